//! A graph that is too large to draw, as a dot for each community.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::scene::{Dot, Scene};
use super::selection::Selector;
use super::{colour_of, grouped};
use crate::graph::{Graph, NodeId};
use crate::report::answer::membership;
use crate::report::directory::best_connected;

const LINKS: usize = 3;
/// The areas of the largest dot and of the least, relative to a node's.
const LARGEST_AREA: f64 = 12.0;
const LEAST_AREA: f64 = 0.4;

impl Scene {
    pub(super) fn of_communities(
        Selector { graph, capacity, .. }: Selector,
        all: &[Vec<NodeId>],
    ) -> Self {
        let shown = &all[..all.len().min(capacity.communities)];
        let dot = |(index, members): (usize, &Vec<NodeId>)| Dot {
            node: best_connected(graph, members.clone(), 1)[0],
            label: grouped(members.len() as u64),
            colour: colour_of(index),
            group: None,
            weight: (LARGEST_AREA * members.len() as f64 / shown[0].len() as f64).max(LEAST_AREA),
        };
        let which = match grouped(all.len() as u64) {
            count if shown.len() < all.len() => {
                format!("one of the largest {} of {count} communities", grouped(shown.len() as u64))
            }
            count => format!("one of the {count} communities"),
        };
        let nodes = grouped(graph.nodes().into());
        Self {
            dots: shown.iter().enumerate().map(dot).collect(),
            edges: strongest_links(graph, shown),
            dots_are_communities: true,
            caption: format!(
                "{nodes} nodes are too many to draw: each dot is {which}, with its size. It is joined to the \
                 {LINKS} of them with which it shares the most edges."
            ),
            ..Self::default()
        }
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
        others
            .filter(|&other| other != own)
            .for_each(|other| *shared.entry(other).or_default() += 1);

        let mut ranked = Vec::from_iter(shared);
        ranked.sort_by_key(|&(_, edges)| Reverse(edges));
        links.extend(
            ranked.into_iter().take(LINKS).map(|(other, _)| [own.min(other), own.max(other)]),
        );
    }
    links.sort_unstable();
    links.dedup();
    links
}
