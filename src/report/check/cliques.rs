//! The checks of near-cliques, and of a claim that no clique is larger than some bound.

use super::counting::count_once;
use super::rejection::{Rejection, require};
use crate::graph::{Graph, NodeId, components};
use crate::interrupt::Interrupt;
use crate::report::answer::{NearCliques, groups, membership};

/// The search for a larger clique may take this many steps, and so many more for each edge.
const WORK: u64 = 50_000_000;
const WORK_PER_EDGE: u64 = 200;
/// The search recurses once for each member of a clique, and must fit on a stack of ordinary size.
const DEEPEST: usize = 1000;

/// Returns each set's density.
pub(super) fn check_sets(graph: &Graph, found: &NearCliques) -> Result<Vec<f64>, Rejection> {
    let NearCliques { sets, epsilon, .. } = found;
    count_once(graph, sets.iter().flatten())?;
    require(sets.is_sorted_by(|a, b| a.len() >= b.len()), "the sets do not come largest first")?;
    let set_of = membership(graph.nodes(), sets);
    let density_of = |(set, members): (u32, &Vec<NodeId>)| {
        let ends = members.iter().flat_map(|&member| graph.neighbours(member));
        let inside = ends.filter(|&&other| set_of[other as usize] == Some(set)).count();
        density(inside as u64, members.len())
    };
    let densities = Vec::from_iter((0..).zip(sets).map(density_of));
    let is_dense = |&density: &f64| density >= 1.0 - epsilon;
    require(densities.iter().all(is_dense), "a set is not dense enough")?;
    Ok(densities)
}

/// A graph that is dense enough must be one set. Otherwise, so must each component that is.
pub(super) fn check_dense_components_are_whole(
    graph: &Graph,
    found: &NearCliques,
    min_size: u32,
) -> Result<(), Rejection> {
    let NearCliques { sets, epsilon, .. } = found;
    let is_wanted = |members: &[NodeId]| {
        let ends: u64 = members.iter().map(|&member| u64::from(graph.degree(member))).sum();
        members.len() >= min_size as usize && density(ends, members.len()) >= 1.0 - epsilon
    };
    let everyone = Vec::from_iter(0..graph.nodes());
    let parts = if is_wanted(&everyone) {
        vec![everyone]
    } else {
        groups(components(graph, |_, _| true).into_iter().map(Some))
    };
    let set_of = membership(graph.nodes(), sets);
    let is_a_set = |part: &Vec<NodeId>| {
        set_of[part[0] as usize].is_some_and(|set| sets[set as usize] == *part)
    };
    let holds = parts.iter().filter(|part| is_wanted(part)).all(is_a_set);
    require(holds, "a component is dense enough, but is not one set")
}

/// The share of pairs that are edges, among `size` nodes whose edges to each other have `ends` ends.
fn density(ends: u64, size: usize) -> f64 {
    ends as f64 / (size * size.saturating_sub(1)) as f64
}

/// Searches for a clique of more than `bound` nodes, on plain lists. Returns whether it ruled one
/// out within its budget.
pub(super) fn check_bound(
    graph: &Graph,
    bound: u32,
    interrupt: &Interrupt,
) -> Result<bool, Rejection> {
    let mut search = CliqueSearch::new(graph, interrupt);
    let is_in_core = core_of_degree(graph, bound);
    let rank = |node: NodeId| (graph.degree(node), node);
    for first in (0..graph.nodes()).filter(|&node| is_in_core[node as usize]) {
        let is_later = |other: &NodeId| is_in_core[*other as usize] && rank(*other) > rank(first);
        let later = graph.neighbours(first).iter().copied().filter(is_later).collect();
        if !search.rules_out(later, bound as usize, 1)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Holds `sets` to be at most one, around `source`. Returns whether a search ruled out, within its budget, a
/// clique of more than `bound` nodes that holds `source`.
pub(super) fn check_around(
    graph: &Graph,
    source: NodeId,
    sets: &[Vec<NodeId>],
    bound: u32,
    interrupt: &Interrupt,
) -> Result<bool, Rejection> {
    let holds = sets.len() <= 1 && sets.iter().all(|set| set.contains(&source));
    require(holds, "the answer is not one set that holds the source")?;
    CliqueSearch::new(graph, interrupt).rules_out(
        graph.neighbours(source).to_vec(),
        bound as usize,
        1,
    )
}

/// Whether each node is in the k-core: what is left once no node has under `degree` neighbours.
fn core_of_degree(graph: &Graph, degree: u32) -> Vec<bool> {
    let mut degrees = Vec::from_iter((0..graph.nodes()).map(|n| graph.degree(n)));
    let mut leaving = Vec::from_iter((0..graph.nodes()).filter(|&n| degrees[n as usize] < degree));
    while let Some(node) = leaving.pop() {
        for &neighbour in graph.neighbours(node) {
            if degrees[neighbour as usize] == degree {
                leaving.push(neighbour);
            }
            degrees[neighbour as usize] -= 1;
        }
    }
    degrees.into_iter().map(|left| left >= degree).collect()
}

struct CliqueSearch<'a> {
    graph: &'a Graph,
    interrupt: &'a Interrupt,
    work_left: u64,
}

impl<'a> CliqueSearch<'a> {
    fn new(graph: &'a Graph, interrupt: &'a Interrupt) -> Self {
        Self { graph, interrupt, work_left: WORK + WORK_PER_EDGE * graph.edges() }
    }

    /// Returns whether it showed in time that `nodes` hold no clique of `size`. If it finds one, it
    /// rejects the answer.
    fn rules_out(
        &mut self,
        nodes: Vec<NodeId>,
        size: usize,
        depth: usize,
    ) -> Result<bool, Rejection> {
        require(size > 0, "a clique is larger than the upper bound")?;
        if nodes.len() < size {
            return Ok(true);
        }
        self.interrupt.check()?;
        // Each pair costs a binary search.
        self.work_left = self.work_left.saturating_sub(4 * nodes.len().pow(2) as u64);
        if self.work_left == 0 || depth > DEEPEST {
            return Ok(false);
        }

        // A clique has at most one node of each colour, so one of `size` nodes has a node beyond the
        // first `size - 1` colours.
        let mut classes = self.colour_classes(nodes).into_iter();
        let mut earlier = Vec::from_iter(classes.by_ref().take(size - 1).flatten());
        for last in classes.flatten() {
            let adjoining = earlier.iter().copied().filter(|&node| self.graph.has_edge(last, node));
            if !self.rules_out(adjoining.collect(), size - 1, depth + 1)? {
                return Ok(false);
            }
            earlier.push(last);
        }
        Ok(true)
    }

    /// Colours `nodes` greedily, so that no edge is within a class.
    fn colour_classes(&self, nodes: Vec<NodeId>) -> Vec<Vec<NodeId>> {
        let mut classes: Vec<Vec<NodeId>> = Vec::new();
        for node in nodes {
            let is_apart = |class: &&mut Vec<NodeId>| {
                !class.iter().any(|&other| self.graph.has_edge(node, other))
            };
            match classes.iter_mut().find(is_apart) {
                Some(class) => class.push(node),
                None => classes.push(vec![node]),
            }
        }
        classes
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{clique_number, random_graph, seeded_cases};

    proptest! {
        #![proptest_config(seeded_cases(200))]
        #[test]
        fn a_bound_passes_only_if_it_is_true(nodes in 1..25u32, density in 0..20u32, seed in 0..999u64) {
            let graph = random_graph(nodes, nodes * density, seed);
            let check = |bound| check_bound(&graph, bound, &Interrupt::default());
            prop_assert_eq!(check(clique_number(&graph)), Ok(true));
            prop_assert!(check(clique_number(&graph) - 1).is_err());
        }
    }

    #[test]
    fn a_search_that_runs_out_verifies_nothing() {
        let graph = Graph::generate(r#"{"model": "gnp", "n": 300, "p": 0.9}"#, 1).unwrap();
        assert_eq!(check_bound(&graph, 50, &Interrupt::default()), Ok(false));
    }
}
