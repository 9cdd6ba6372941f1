//! The checks that a job may ask for on a script's values. A check that fails gives a counterexample.
//!
//! - [`survivors`]: the graph without its crashed nodes, which is what the checks look at.
//! - [`local`]: independent sets, colourings, matchings and leaders.
//! - [`distances`]: shortest paths.
//! - [`forests`]: spanning trees, and minimum ones.
//! - [`cycle`]: a Hamiltonian cycle.
//! - [`consensus`]: one value for all, which also binds the nodes that crashed after deciding.
//!
//! To add one, add a variant at the end of [`Check`] and an arm to [`judge`], and compare it with
//! brute force in `near_misses.rs`.

mod consensus;
mod cycle;
mod distances;
mod forests;
mod local;
#[cfg(test)]
mod near_misses;
mod survivors;
#[cfg(test)]
mod tests;

use self::survivors::Survivors;
use crate::graph::{Graph, NodeId};
use crate::report::answer::{Check, Claim, Counterexample, NodeValues};

type Verdict<T = ()> = Result<T, Counterexample>;

fn refuted<T>(nodes: impl Into<Vec<NodeId>>, reason: String) -> Verdict<T> {
    Err(Counterexample { reason, nodes: nodes.into() })
}

/// Holds the values to what the job claims of them, if it claims anything.
pub(super) fn judge(graph: &Graph, values: &NodeValues) -> Verdict {
    let Some(Claim { check, sources, .. }) = &values.claim else { return Ok(()) };
    let survivors = &Survivors::new(graph, values);
    match check {
        Check::Leader => local::leader(survivors),
        Check::Distances => distances::check(survivors, sources),
        Check::SpanningTree => forests::spanning(survivors).map(drop),
        Check::MinimumSpanningTree => forests::minimum(survivors),
        Check::IndependentSet => local::independent_set(survivors),
        Check::Matching => local::matching(survivors),
        Check::Colouring => local::colouring(survivors, values.evidence.max_colours),
        Check::Cycle => cycle::check(survivors),
        Check::Consensus => consensus::check(survivors, &values.evidence),
        // Any values are a partition, and they are scored as communities.
        Check::Communities => Ok(()),
    }
}

/// The edges that the values name, if their check is one about edges.
pub(crate) fn named_edges(graph: &Graph, values: &NodeValues) -> Option<Vec<[NodeId; 2]>> {
    let check = values.claim.as_ref()?.check;
    let survivors = Survivors::new(graph, values);
    let of_node = |node| {
        survivors.named(node).unwrap_or_default().into_iter().map(move |other| [node, other])
    };
    check.is_about_edges().then(|| survivors.nodes().flat_map(of_node).collect())
}
