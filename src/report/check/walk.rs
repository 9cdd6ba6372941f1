//! A random walk's distribution, checked against a walk in floating point.

use super::rejection::{Rejection, require};
use crate::graph::Graph;
use crate::interrupt::Interrupt;
use crate::report::answer::{Distribution, TOTAL_MASS, probability};

/// The bound on rounding grows with the steps, and a very long walk would otherwise pass anything.
const LOOSEST_TOLERANCE: f64 = 1e-7;

pub(super) fn check(
    graph: &Graph,
    walk: &Distribution,
    interrupt: &Interrupt,
) -> Result<(), Rejection> {
    let Distribution { source, steps, ref masses } = *walk;
    let total: u128 = masses.iter().map(|&mass| u128::from(mass)).sum();
    require(total == TOTAL_MASS.into(), "the probabilities do not sum to 1")?;
    let mut expected = vec![0.0; graph.nodes() as usize];
    expected[source as usize] = 1.0;
    let mut shares = expected.clone();
    // A walk from a node without edges stays there.
    let steps = if graph.degree(source) == 0 { 0 } else { steps };
    for _ in 0..steps {
        for (node, share) in (0..).zip(&mut shares) {
            *share = expected[node as usize] / f64::from(graph.degree(node).max(1));
        }
        for (node, value) in (0..).zip(&mut expected) {
            interrupt.check_sometimes(node as usize)?;
            *value = graph.neighbours(node).iter().map(|&other| shares[other as usize]).sum();
        }
    }
    let tolerance = rounding_bound(graph, steps).min(LOOSEST_TOLERANCE);
    let is_close =
        |(&mass, expected): (&u64, f64)| (probability(mass) - expected).abs() <= tolerance;
    let holds = masses.iter().zip(expected).all(is_close);
    require(holds, "a probability differs from the plain walk's")
}

/// The most by which rounding can make the two walks differ. In each step, a node keeps the units of mass that do not
/// divide among its edges, and a sum here is rounded once for each neighbour.
fn rounding_bound(graph: &Graph, steps: u64) -> f64 {
    let max_degree = (0..graph.nodes()).map(|node| graph.degree(node)).max().unwrap_or(0);
    let of_units = probability(4 * graph.edges());
    let of_sums = f64::from(max_degree + 2) * f64::EPSILON;
    (steps + 1) as f64 * (of_units + of_sums)
}
