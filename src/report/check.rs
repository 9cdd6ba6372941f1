//! Checks an answer against the graph by a plain method, which shares nothing with the protocols.

use std::collections::VecDeque;

use super::answer::Level;
use super::rejection::{Rejection, count_once, require};
use super::{Answer, cliques, cycles};
use crate::graph::{Graph, NodeId, components};
use crate::interrupt::Interrupt;

/// It also fills in the densities of near-cliques, which it has to count anyway, whether it
/// could verify their bound, and the verdict on a script's values.
pub(crate) fn check(
    graph: &Graph,
    answer: &mut Answer,
    interrupt: &Interrupt,
) -> Result<(), Rejection> {
    match answer {
        Answer::Tree { source, distances, parents } => {
            check_tree(graph, *source, distances, parents)
        }
        Answer::Distribution { source, steps, masses } => {
            check_walk(graph, *source, *steps, masses, interrupt)
        }
        Answer::Communities { communities, unassigned, .. } => {
            let listed = count_once(graph, communities.iter().flatten().chain(&*unassigned))?;
            require(listed == graph.nodes(), "a node is neither in a community nor unassigned")
        }
        Answer::Levels { communities, levels, .. } => {
            let listed = count_once(graph, communities.iter().flatten())?;
            require(listed == graph.nodes(), "a node is in no community")?;
            levels.iter().try_for_each(|level| check_level(graph, level))
        }
        Answer::Cycle(cycle) => cycles::check_cycle(graph, cycle),
        Answer::Verdict { claimed, flaw } => cycles::check_verdict(graph, claimed, *flaw),
        Answer::Obstructed(obstacle) => cycles::check_obstacle(graph, *obstacle),
        Answer::Values(values) => {
            values.judge(graph);
            Ok(())
        }
        Answer::NearCliques { epsilon, sets, densities } => {
            *densities = cliques::check_sets(graph, sets, *epsilon)?;
            Ok(())
        }
        Answer::BoundedCliques { epsilon, sets, densities, upper_bound, is_bound_verified } => {
            *densities = cliques::check_sets(graph, sets, *epsilon)?;
            *is_bound_verified = cliques::check_bound(graph, *upper_bound, interrupt)?;
            Ok(())
        }
    }
}

fn check_level(graph: &Graph, level: &Level) -> Result<(), Rejection> {
    let labels = &level.labels;
    require(labels.len() == graph.nodes() as usize, "a level does not label every node")?;
    let lowest = components(graph, |a, b| labels[a as usize] == labels[b as usize]);
    let pieces = (0..).zip(&lowest).filter(|(node, lowest)| node == *lowest).count();
    require(pieces == level.community_count() as usize, "a community is not connected")
}

fn check_tree(
    graph: &Graph,
    source: Option<NodeId>,
    distances: &[Option<u32>],
    parents: &[Option<NodeId>],
) -> Result<(), Rejection> {
    let roots: Vec<NodeId> =
        (0..).zip(distances).filter(|(_, d)| **d == Some(0)).map(|(n, _)| n).collect();
    if let Some(source) = source {
        require(roots == [source], "the source is not the only root")?;
    } else {
        let leaders = components(graph, |_, _| true);
        let rooted = count_once(graph, roots.iter().map(|&root| &leaders[root as usize]))?;
        let count = (0..).zip(&leaders).filter(|(node, leader)| node == *leader).count();
        require(rooted as usize == count, "a component has no root")?;
    }
    let mut expected = vec![None; graph.nodes() as usize];
    roots.iter().for_each(|&root| expected[root as usize] = Some(0));
    let mut queue = VecDeque::from(roots);
    while let Some(node) = queue.pop_front() {
        let next = expected[node as usize].map(|distance| distance + 1);
        for &neighbour in graph.neighbours(node) {
            if expected[neighbour as usize].is_none() {
                expected[neighbour as usize] = next;
                queue.push_back(neighbour);
            }
        }
    }
    require(expected == distances, "a distance is wrong")?;
    let is_right =
        |(node, parent): (NodeId, &Option<NodeId>)| match (*parent, distances[node as usize]) {
            (Some(parent), Some(distance @ 1..)) => {
                graph.has_edge(node, parent) && distances[parent as usize] == Some(distance - 1)
            }
            (parent, distance) => parent.is_none() && distance.unwrap_or(0) == 0,
        };
    require(
        (0..).zip(parents).all(is_right),
        "a parent is not a neighbour one step nearer the root",
    )
}

const TOTAL_MASS: u64 = 1 << 62;

pub(super) fn probability(mass: u64) -> f64 {
    mass as f64 / TOTAL_MASS as f64
}

fn check_walk(
    graph: &Graph,
    source: NodeId,
    steps: u64,
    masses: &[u64],
    interrupt: &Interrupt,
) -> Result<(), Rejection> {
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
    let is_close = |(&mass, expected): (&u64, f64)| (probability(mass) - expected).abs() < 1e-7;
    require(
        masses.iter().zip(expected).all(is_close),
        "a probability differs from the plain walk's",
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The path 0–1–2, and the lone node 3.
    fn verdict(mut answer: Answer) -> Result<(), Rejection> {
        check(&Graph::from_edges(4, [(0, 1), (1, 2)]), &mut answer, &Interrupt::default())
    }

    #[test]
    fn a_wrong_tree_is_caught() {
        let tree = |source, last: u32, parent| Answer::Tree {
            source,
            distances: vec![Some(0), Some(1), Some(last), None],
            parents: vec![None, Some(0), Some(parent), None],
        };
        assert_eq!(verdict(tree(Some(0), 2, 1)), Ok(()));
        for wrong in
            [tree(Some(0), 3, 1), tree(Some(0), 2, 0), tree(Some(1), 2, 1), tree(None, 2, 1)]
        {
            assert!(verdict(wrong).is_err());
        }
    }

    #[test]
    fn a_wrong_walk_is_caught() {
        let half = TOTAL_MASS / 2;
        let walk =
            |masses: [u64; 4]| Answer::Distribution { source: 0, steps: 2, masses: masses.into() };
        assert_eq!(verdict(walk([half, 0, half, 0])), Ok(()));
        assert!(verdict(walk([half, half, 0, 0])).is_err());
        assert!(verdict(walk([half, 0, half, 1])).is_err());
    }

    #[test]
    fn sets_must_be_dense_and_disjoint() {
        let sets = |epsilon, sets: &[&[NodeId]]| {
            verdict(Answer::NearCliques {
                epsilon,
                sets: sets.iter().map(|set| set.to_vec()).collect(),
                densities: Vec::new(),
            })
        };
        assert_eq!(sets(0.34, &[&[0, 1, 2]]), Ok(()));
        assert!(sets(0.33, &[&[0, 1, 2]]).is_err() && sets(0.5, &[&[0, 1], &[1, 2]]).is_err());
    }

    #[test]
    fn the_communities_of_every_level_must_be_connected() {
        let with_finer = |labels: [u32; 4]| {
            let level = |labels: [u32; 4]| Level { resolution: 1.0, labels: labels.into() };
            let levels = vec![level([0, 0, 0, 1]), level(labels)];
            Answer::Levels { communities: vec![vec![0, 1, 2], vec![3]], levels, shown: 0 }
        };
        assert_eq!(verdict(with_finer([0, 0, 1, 2])), Ok(()));
        assert!(verdict(with_finer([0, 1, 0, 2])).is_err());
    }

    #[test]
    fn communities_must_partition_the_nodes() {
        let split = |second: &[NodeId]| Answer::Communities {
            communities: vec![vec![0, 1], second.to_vec()],
            unassigned: vec![3],
            seeds: Vec::new(),
        };
        assert_eq!(verdict(split(&[2])), Ok(()));
        assert!(verdict(split(&[1])).is_err() && verdict(split(&[])).is_err());
    }
}
