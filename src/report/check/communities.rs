//! Partitions: that they are ones, how they lie in the graph, and how their levels are ordered.

use crate::graph::{Graph, NodeId, components};
use crate::report::answer::{Level, membership};
use crate::report::rejection::{Rejection, count_once, require};

pub(super) fn check_partition(
    graph: &Graph,
    communities: &[Vec<NodeId>],
    unassigned: &[NodeId],
) -> Result<(), Rejection> {
    let listed = count_once(graph, communities.iter().flatten().chain(unassigned))?;
    require(listed == graph.nodes(), "a node is neither in a community nor unassigned")?;
    require(communities.iter().all(|members| !members.is_empty()), "a community is empty")
}

/// The communities whose members cannot all reach each other without leaving it.
pub(crate) fn count_disconnected(graph: &Graph, communities: &[Vec<NodeId>]) -> u32 {
    let community_of = membership(graph.nodes(), communities);
    let pieces = components(graph, |a, b| community_of[a as usize] == community_of[b as usize]);
    count_divided(communities, &pieces)
}

/// The communities with members in several pieces. `pieces` has each node's.
fn count_divided(communities: &[Vec<NodeId>], pieces: &[NodeId]) -> u32 {
    let is_divided = |members: &&Vec<NodeId>| {
        members.windows(2).any(|pair| pieces[pair[0] as usize] != pieces[pair[1] as usize])
    };
    communities.iter().filter(is_divided).count() as u32
}

pub(super) fn check_connected(
    graph: &Graph,
    communities: &[Vec<NodeId>],
    levels: &[Level],
) -> Result<(), Rejection> {
    const OTHERWISE: &str = "a community is not connected";
    require(count_disconnected(graph, communities) == 0, OTHERWISE)?;
    for level in levels {
        require_partition(graph, level)?;
        let labels = &level.labels;
        let lowest = components(graph, |a, b| labels[a as usize] == labels[b as usize]);
        let pieces = (0..).zip(&lowest).filter(|(node, lowest)| node == *lowest).count();
        require(pieces == level.community_count() as usize, OTHERWISE)?;
    }
    Ok(())
}

pub(super) fn check_within_components(
    graph: &Graph,
    communities: &[Vec<NodeId>],
) -> Result<(), Rejection> {
    let divided = count_divided(communities, &components(graph, |_, _| true));
    require(divided == 0, "a community has nodes of two components")
}

pub(super) fn check_around(source: NodeId, communities: &[Vec<NodeId>]) -> Result<(), Rejection> {
    let holds = matches!(communities, [only] if only.contains(&source));
    require(holds, "the answer is not one community that holds the source")
}

pub(super) fn check_levels(
    graph: &Graph,
    communities: &[Vec<NodeId>],
    levels: &[Level],
    shown: u32,
) -> Result<(), Rejection> {
    levels.iter().try_for_each(|level| require_partition(graph, level))?;
    let is_coarser = |a: &Level, b: &Level| {
        a.community_count() < b.community_count() && a.resolution < b.resolution
    };
    require(levels.is_sorted_by(is_coarser), "the levels do not go from coarse to fine")?;
    let is_shown = |level: &Level| level.communities() == communities;
    require(levels.get(shown as usize).is_some_and(is_shown), "the answer is not the level shown")
}

/// A number that no node has would be counted as a community, and could hide one in two pieces.
fn require_partition(graph: &Graph, level: &Level) -> Result<(), Rejection> {
    require(level.labels.len() == graph.nodes() as usize, "a level does not label every node")?;
    let mut is_used = vec![false; level.community_count() as usize];
    level.labels.iter().for_each(|&label| is_used[label as usize] = true);
    require(!is_used.contains(&false), "a level has an empty community")
}
