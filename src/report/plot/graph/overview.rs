//! A graph that is too large to draw, as a dot for each community.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::selection::Selector;
use super::{Dot, Scene};
use crate::graph::{Graph, NodeId};
use crate::report::answer::{Groups, membership};
use crate::report::explore::best_connected;
use crate::report::plot::{colour_of, with_commas};

/// Each community is joined to this many others.
const LINKS: usize = 3;
/// The areas of the largest dot and of the least, relative to a node's.
const LARGEST_AREA: f64 = 12.0;
const LEAST_AREA: f64 = 0.4;

pub(super) fn overview(selector: Selector, groups: Groups) -> Scene {
    let all = groups.members;
    let Selector { graph, capacity, .. } = selector;
    let shown = &all[..all.len().min(capacity.communities)];
    let dot = |(number, members): (u32, &[NodeId])| Dot {
        node: best_connected(graph, members.to_vec(), 1)[0],
        label: with_commas(members.len() as u64),
        colour: colour_of(number as usize),
        group: None,
        area: (LARGEST_AREA * members.len() as f64 / shown[0].len() as f64).max(LEAST_AREA),
    };
    let [nodes, largest, count] =
        [graph.nodes() as usize, shown.len(), all.len()].map(|count| with_commas(count as u64));
    let which = match shown.len() < all.len() {
        true => format!("one of the largest {largest} of {count} communities"),
        false => format!("one of the {count} communities"),
    };
    Scene {
        dots: groups.numbered().take(shown.len()).map(dot).collect(),
        edges: strongest_links(graph, shown),
        dots_are_communities: true,
        caption: format!(
            "{nodes} nodes are too many to draw: each dot is {which}, with its size. It is joined to the \
             {LINKS} of them with which it shares the most edges."
        ),
        ..Scene::default()
    }
}

/// Joins each group to those with which it shares the most edges.
fn strongest_links(graph: &Graph, groups: &[Vec<NodeId>]) -> Vec<[usize; 2]> {
    let group_of = membership(graph.nodes(), groups);
    let mut links = Vec::new();
    for (own, members) in groups.iter().enumerate() {
        let mut shared = BTreeMap::<usize, u64>::new();
        let ends = members.iter().flat_map(|&member| graph.neighbours(member));
        let others = ends.filter_map(|&end| Some(group_of[end as usize]? as usize));
        for other in others.filter(|&other| other != own) {
            *shared.entry(other).or_default() += 1;
        }

        let mut ranked = Vec::from_iter(shared);
        ranked.sort_by_key(|&(_, edges)| Reverse(edges));
        ranked.truncate(LINKS);
        links.extend(ranked.into_iter().map(|(other, _)| [own.min(other), own.max(other)]));
    }
    links.sort_unstable();
    links.dedup();
    links
}
