//! The checks of a partition: that it is one, how it lies in the graph, and the order of its levels.

use super::counting::count_once;
use super::rejection::{Rejection, require};
use crate::graph::{Graph, NodeId, components, count_components};
use crate::report::answer::{Level, Partition, membership};

pub(super) fn check_partition(graph: &Graph, partition: &Partition) -> Result<(), Rejection> {
    let Partition { communities, unassigned, .. } = partition;
    let listed = count_once(graph, communities.iter().flatten().chain(unassigned))?;
    require(listed == graph.nodes(), "a node is neither in a community nor unassigned")?;
    require(communities.iter().all(|members| !members.is_empty()), "a community is empty")
}

/// Counts the communities whose members cannot all reach each other without leaving it.
pub(crate) fn count_disconnected(graph: &Graph, communities: &[Vec<NodeId>]) -> u32 {
    let community_of = membership(graph.nodes(), communities);
    let lowest = components(graph, |a, b| community_of[a as usize] == community_of[b as usize]);
    count_divided(communities, &lowest)
}

/// Counts the communities that have members in several components.
fn count_divided(communities: &[Vec<NodeId>], component_of: &[NodeId]) -> u32 {
    let is_split =
        |pair: &[NodeId]| component_of[pair[0] as usize] != component_of[pair[1] as usize];
    communities.iter().filter(|members| members.windows(2).any(is_split)).count() as u32
}

pub(super) fn check_connected(graph: &Graph, partition: &Partition) -> Result<(), Rejection> {
    const OTHERWISE: &str = "a community is not connected";
    for level in partition.all_levels() {
        check_level_is_partition(graph, level)?;
        let labels = &level.labels;
        let lowest = components(graph, |a, b| labels[a as usize] == labels[b as usize]);
        require(count_components(&lowest) == level.community_count(), OTHERWISE)?;
    }
    // An answer that is one of the levels has been checked with them.
    let holds = is_shown_level(partition) || count_disconnected(graph, &partition.communities) == 0;
    require(holds, OTHERWISE)
}

pub(super) fn check_within_components(
    graph: &Graph,
    partition: &Partition,
) -> Result<(), Rejection> {
    let divided = count_divided(&partition.communities, &components(graph, |_, _| true));
    require(divided == 0, "a community has nodes of two components")
}

pub(super) fn check_around(source: Option<NodeId>, partition: &Partition) -> Result<(), Rejection> {
    let Some(source) = source else { return Ok(()) };
    let holds = matches!(&partition.communities[..], [only] if only.contains(&source));
    require(holds, "the answer is not one community that holds the source")
}

pub(super) fn check_levels(graph: &Graph, partition: &Partition) -> Result<(), Rejection> {
    let levels = partition.all_levels();
    levels.iter().try_for_each(|level| check_level_is_partition(graph, level))?;
    let is_coarser = |a: &Level, b: &Level| {
        a.community_count() < b.community_count() && a.resolution < b.resolution
    };
    require(levels.is_sorted_by(is_coarser), "the levels do not go from coarse to fine")?;
    require(is_shown_level(partition), "the answer is not the level shown")
}

pub(super) fn check_nested(
    graph: &Graph,
    source: Option<NodeId>,
    partition: &Partition,
) -> Result<(), Rejection> {
    let levels = partition.all_levels();
    for level in levels {
        let is_one_set =
            level.labels.len() == graph.nodes() as usize && level.community_count() == 1;
        let holds_source =
            source.is_some_and(|source| level.labels.get(source as usize) == Some(&0));
        require(is_one_set && holds_source, "a level is not one set that holds the source")?;
    }
    let encloses = |wider: &Level, narrower: &Level| {
        wider.labels != narrower.labels
            && wider
                .by_node()
                .zip(narrower.by_node())
                .all(|(outer, inner)| outer.is_some() || inner.is_none())
    };
    require(levels.is_sorted_by(encloses), "a level does not lie within the one before")?;
    require(is_shown_level(partition), "the answer is not the level shown")
}

pub(super) fn check_count(
    graph: &Graph,
    count: Option<u32>,
    partition: &Partition,
) -> Result<(), Rejection> {
    let Some(count) = count else { return Ok(()) };
    let nearest = count.clamp(count_components(&components(graph, |_, _| true)), graph.nodes());
    require(
        partition.communities.len() == nearest as usize,
        "the number of communities is not `count`",
    )
}

fn is_shown_level(partition: &Partition) -> bool {
    partition.shown_level().is_some_and(|level| level.communities() == partition.communities)
}

/// A label that no node has would be counted as a community, and could hide one that is in two pieces.
fn check_level_is_partition(graph: &Graph, level: &Level) -> Result<(), Rejection> {
    let labels_all =
        level.labels.len() == graph.nodes() as usize && !level.labels.contains(&Level::OUTSIDE);
    require(labels_all, "a level does not label every node")?;
    let mut is_used = vec![false; level.community_count() as usize];
    level.labels.iter().for_each(|&label| is_used[label as usize] = true);
    require(!is_used.contains(&false), "a level has an empty community")
}
