//! What tells a community from the others: its best-connected members and commonest attributes.

use std::cmp::Reverse;
use std::collections::HashMap;

use serde::Serialize;
use utoipa::ToSchema;

use super::paging::{PageRange, best_connected};
use super::roles::Roles;
use crate::graph::{Graph, NodeAttribute, NodeId};
use crate::report::answer::Groups;

const LISTED: usize = 5;
const LISTED_NEIGHBOURS: usize = 10;

/// A community, or a near-clique.
#[derive(Serialize, ToSchema)]
pub(crate) struct CommunityProfile {
    /// Its place in the result, from 0; in a period, its number.
    community: u32,
    size: usize,
    /// The five with the highest degree.
    members: Vec<String>,
    /// The commonest value of each attribute, for the five in which most members share one.
    attributes: Vec<SharedValue>,
    /// The ten others to which its edges weigh most, the closest first.
    neighbours: Vec<Tie>,
}

#[derive(Serialize, ToSchema)]
struct Tie {
    community: u32,
    /// Of all the edges between the two; without weights, their number.
    weight: f64,
}

#[derive(Serialize, ToSchema)]
struct SharedValue {
    name: String,
    value: String,
    /// The members that have it.
    nodes: usize,
}

pub(crate) fn profiles(
    graph: &Graph,
    attributes: &[NodeAttribute],
    groups: Groups,
    range: PageRange,
) -> Vec<CommunityProfile> {
    let roles = Roles::new(graph, groups);
    let profile = |(community, members): (u32, &[NodeId])| {
        let mut shared =
            Vec::from_iter(attributes.iter().filter_map(|each| commonest(each, members)));
        shared.sort_by_key(|value| Reverse(value.nodes));
        shared.truncate(LISTED);
        let best = best_connected(graph, members.to_vec(), LISTED);
        let closest = roles.closest(members).into_iter().take(LISTED_NEIGHBOURS);
        CommunityProfile {
            community,
            size: members.len(),
            members: best.into_iter().map(|node| graph.label(node).into()).collect(),
            attributes: shared,
            neighbours: closest.map(|(community, weight)| Tie { community, weight }).collect(),
        }
    };
    groups.numbered().skip(range.start).take(range.length).map(profile).collect()
}

/// The value that most members have; `None` if no two agree, as when the attribute is a name.
fn commonest(attribute: &NodeAttribute, members: &[NodeId]) -> Option<SharedValue> {
    let mut counts = HashMap::<&str, usize>::new();
    for &member in members {
        *counts.entry(attribute.values.get(member as usize)).or_default() += 1;
    }
    counts.remove("");
    let (value, nodes) =
        counts.into_iter().min_by_key(|&(value, nodes)| (Reverse(nodes), value))?;
    (nodes > 1).then(|| SharedValue { name: attribute.name.clone(), value: value.into(), nodes })
}
