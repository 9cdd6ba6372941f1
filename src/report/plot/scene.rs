//! What a picture of an answer shows: which nodes and edges, in which colours.

use std::collections::{BTreeMap, VecDeque};

use plotters::style::RGBColor;

use super::axis::compact;
use super::{GREY, PALETTE, colour_of, grouped};
use crate::graph::{Graph, NodeId};
use crate::report::answer::{groups, membership};
use crate::report::check::probability;
use crate::report::{Answer, NodeValues};

const MOST_NODES: usize = 1500;
const SAMPLED_NODES: usize = 400;
const MOST_EDGES: usize = 6000;
const MOST_COMMUNITIES: usize = 40;

pub(super) struct Dot {
    pub label: String,
    pub colour: RGBColor,
    /// Dots of one group are drawn nearer to each other.
    pub group: Option<u32>,
    /// Its area, relative to a node's.
    pub weight: f64,
}

#[derive(Default)]
pub(super) struct Scene {
    pub dots: Vec<Dot>,
    pub edges: Vec<[usize; 2]>,
    /// Edges that are part of the answer.
    pub marked: Vec<[usize; 2]>,
    /// The dots are in the order of a cycle, and stand on a circle.
    pub is_ring: bool,
    pub dots_are_communities: bool,
    pub caption: String,
    pub legend: Vec<(RGBColor, String)>,
}

/// From pale yellow at 0 to deep blue at 1.
fn shade(share: f64) -> RGBColor {
    const STOPS: [[f64; 3]; 4] =
        [[236.0, 214.0, 92.0], [88.0, 184.0, 140.0], [43.0, 112.0, 176.0], [30.0, 30.0, 98.0]];
    let along = share.clamp(0.0, 0.999) * 3.0;
    let [from, to] = [STOPS[along as usize], STOPS[along as usize + 1]];
    let [r, g, b] = [0, 1, 2]
        .map(|channel| (from[channel] + (to[channel] - from[channel]) * along.fract()) as u8);
    RGBColor(r, g, b)
}

fn group_legend(groups: &[Vec<NodeId>], noun: &str, rest: &str) -> Vec<(RGBColor, String)> {
    let entry = |(index, members): (usize, &Vec<NodeId>)| {
        (colour_of(index), format!("{noun} {index}: {}", grouped(members.len() as u64)))
    };
    let entries = groups.iter().take(PALETTE.len()).enumerate().map(entry);
    entries.chain((!rest.is_empty()).then(|| (GREY, rest.to_owned()))).collect()
}

impl Scene {
    pub fn of(graph: &Graph, answer: &Answer) -> Self {
        match answer {
            Answer::Communities { communities, .. } | Answer::Levels { communities, .. }
                if graph.nodes() as usize > MOST_NODES && communities.len() > 1 =>
            {
                Self::of_communities(graph, communities)
            }
            Answer::Communities { communities, .. } | Answer::Levels { communities, .. } => {
                let rest = if communities.len() > PALETTE.len() || !answer.unassigned().is_empty() {
                    "smaller or unassigned"
                } else {
                    ""
                };
                Self {
                    legend: group_legend(communities, "community", rest),
                    ..Self::of_groups(graph, communities)
                }
            }
            Answer::NearCliques { sets, .. } | Answer::BoundedCliques { sets, .. } => Self {
                legend: group_legend(sets, "set", "the rest"),
                ..Self::of_groups(graph, sets)
            },
            Answer::Tree { distances, parents, .. } => {
                let depth = distances.iter().flatten().copied().max().unwrap_or(0);
                let colour =
                    |distance: u32| shade(1.0 - f64::from(distance) / f64::from(depth.max(1)));
                let root = distances.iter().position(|&distance| distance == Some(0)).unwrap_or(0)
                    as NodeId;
                let tree = (0..).zip(parents).filter_map(|(node, parent)| Some([node, (*parent)?]));
                let scene = Self::of_nodes(graph, sample(graph, &[root]), tree, |node| {
                    (distances[node as usize].map_or(GREY, colour), None)
                });
                Self {
                    legend: vec![
                        (colour(0), "root".into()),
                        (colour(depth), format!("distance {depth}")),
                    ],
                    ..scene
                }
            }
            Answer::Distribution { source, masses, .. } => {
                let most = probability(masses.iter().copied().max().unwrap_or(1));
                let colour = |mass: u64| {
                    if mass == 0 { GREY } else { shade((probability(mass) / most).sqrt()) }
                };
                let legend = vec![
                    (shade(1.0), format!("probability {}", compact(most))),
                    (shade(0.0), "nearly 0".into()),
                    (GREY, "0".into()),
                ];
                Self {
                    legend,
                    ..Self::of_nodes(graph, sample(graph, &[*source]), [], |node| {
                        (colour(masses[node as usize]), None)
                    })
                }
            }
            Answer::Cycle(Ok(cycle)) => {
                let shown = cycle
                    [..if cycle.len() > MOST_NODES { SAMPLED_NODES } else { cycle.len() }]
                    .to_vec();
                let steps = cycle.iter().zip(cycle.iter().cycle().skip(1)).map(|(&a, &b)| [a, b]);
                let legend = vec![(PALETTE[1], "the cycle".into()), (GREY, "other edges".into())];
                Self {
                    is_ring: true,
                    legend,
                    ..Self::of_nodes(graph, shown, steps, |_| (PALETTE[0], None))
                }
            }
            Answer::Cycle(Err(_)) | Answer::Obstructed(_) => {
                Self::of_nodes(graph, sample(graph, &[]), [], |_| (PALETTE[0], None))
            }
            Answer::Values(values) => Self::of_values(graph, values),
            Answer::Verdict { claimed, .. } => {
                let scene =
                    Self::of_nodes(graph, sample(graph, &[]), claimed.iter().copied(), |_| {
                        (PALETTE[0], None)
                    });
                Self { legend: vec![(PALETTE[1], "claimed edges".into())], ..scene }
            }
        }
    }

    /// The edges that the values name, or else the commonest values as colours.
    fn of_values(graph: &Graph, values: &NodeValues) -> Self {
        const LONGEST_LEGEND_CHARS: usize = 16;
        let texts = Vec::from_iter(values.texts());
        let nodes = sample(graph, values.counterexample.as_ref().map_or(&[], |each| &each.nodes));
        if let Some(edges) = values.named_edges(graph) {
            let colour = |node: NodeId| texts[node as usize].map_or(GREY, |_| PALETTE[0]);
            let legend = vec![(PALETTE[1], "the edges that the nodes chose".into())];
            return Self {
                legend,
                ..Self::of_nodes(graph, nodes, edges, |node| (colour(node), None))
            };
        }

        let mut commonest = groups(&texts);
        let has_more = commonest.len() > PALETTE.len() || texts.contains(&None);
        commonest.truncate(PALETTE.len());
        let entry = |(place, (text, members)): (usize, &(&str, Vec<NodeId>))| {
            let start = String::from_iter(text.chars().take(LONGEST_LEGEND_CHARS));
            (colour_of(place), format!("{start}: {}", grouped(members.len() as u64)))
        };
        let mut legend = Vec::from_iter(commonest.iter().enumerate().map(entry));
        legend.extend(has_more.then(|| (GREY, "rarer values, or crashed".into())));
        let place_of = |node: NodeId| {
            commonest.iter().position(|(text, _)| texts[node as usize] == Some(text))
        };
        let look = |node| (place_of(node).map_or(GREY, colour_of), None);
        Self { legend, ..Self::of_nodes(graph, nodes, [], look) }
    }

    fn of_groups(graph: &Graph, groups: &[Vec<NodeId>]) -> Self {
        let group_of = membership(graph.nodes(), groups);
        let starts = Vec::from_iter(
            groups
                .iter()
                .take(3)
                .flat_map(|members| members.iter().copied().take(SAMPLED_NODES / 4)),
        );
        let look = |node: NodeId| {
            (
                group_of[node as usize].map_or(GREY, |group| colour_of(group as usize)),
                group_of[node as usize],
            )
        };
        Self::of_nodes(graph, sample(graph, &starts), [], look)
    }

    fn of_nodes(
        graph: &Graph,
        nodes: Vec<NodeId>,
        marked: impl IntoIterator<Item = [NodeId; 2]>,
        look: impl Fn(NodeId) -> (RGBColor, Option<u32>),
    ) -> Self {
        let places: BTreeMap<NodeId, usize> = nodes.iter().copied().zip(0..).collect();
        let place = |[a, b]: [NodeId; 2]| Some([*places.get(&a)?, *places.get(&b)?]);
        let around = |&node: &NodeId| {
            graph
                .neighbours(node)
                .iter()
                .filter(move |&&other| node < other)
                .map(move |&other| [node, other])
        };
        let all: Vec<_> = nodes.iter().flat_map(around).filter_map(place).collect();
        let edges: Vec<_> =
            all.iter().copied().step_by(all.len().div_ceil(MOST_EDGES).max(1)).collect();
        let [node_count, edge_count] = [graph.nodes().into(), graph.edges()].map(grouped);
        let caption = if nodes.len() < graph.nodes() as usize {
            format!(
                "Too large to draw whole: a sample of {} of its {node_count} nodes.",
                nodes.len()
            )
        } else if edges.len() < all.len() {
            format!(
                "{node_count} nodes, and a sample of {} of its {edge_count} edges.",
                grouped(edges.len() as u64)
            )
        } else {
            format!("{node_count} nodes and {edge_count} edges.")
        };
        let dot = |node| Dot {
            label: graph.label(node).into(),
            colour: look(node).0,
            group: look(node).1,
            weight: 1.0,
        };
        let marked = marked.into_iter().filter_map(place).take(MOST_EDGES).collect();
        Self {
            dots: nodes.into_iter().map(dot).collect(),
            edges,
            marked,
            caption,
            ..Self::default()
        }
    }

    /// The largest communities, each joined to the three with which it shares the most edges.
    fn of_communities(graph: &Graph, all: &[Vec<NodeId>]) -> Self {
        let shown = &all[..all.len().min(MOST_COMMUNITIES)];
        let group_of = membership(graph.nodes(), shown);
        let mut edges = Vec::new();
        for (index, members) in shown.iter().enumerate() {
            let mut shared = vec![0u64; shown.len()];
            let ends = members.iter().flat_map(|&member| graph.neighbours(member));
            ends.filter_map(|&other| group_of[other as usize])
                .for_each(|other| shared[other as usize] += 1);
            let mut others = Vec::from_iter(
                (0..shown.len()).filter(|&other| other != index && shared[other] > 0),
            );
            others.sort_by_key(|&other| std::cmp::Reverse(shared[other]));
            edges.extend(
                others.into_iter().take(3).map(|other| [index.min(other), index.max(other)]),
            );
        }
        edges.sort_unstable();
        edges.dedup();
        let dot = |(index, members): (usize, &Vec<NodeId>)| {
            let weight = (12.0 * members.len() as f64 / shown[0].len() as f64).max(0.4);
            Dot {
                label: grouped(members.len() as u64),
                colour: colour_of(index),
                group: None,
                weight,
            }
        };
        let [nodes, count] = [graph.nodes().into(), all.len() as u64].map(grouped);
        let caption = format!(
            "{nodes} nodes are too many to draw: each dot is a community with its size, the largest {} of {count}.",
            shown.len()
        );
        Self {
            dots: shown.iter().enumerate().map(dot).collect(),
            edges,
            dots_are_communities: true,
            caption,
            ..Self::default()
        }
    }
}

/// Every node of a small graph; and of a large one, those nearest to `starts`.
fn sample(graph: &Graph, starts: &[NodeId]) -> Vec<NodeId> {
    if graph.nodes() as usize <= MOST_NODES {
        return (0..graph.nodes()).collect();
    }
    let (mut queue, mut others) = (VecDeque::from(starts.to_vec()), 0..);
    let mut chosen = std::collections::BTreeSet::new();
    while chosen.len() < SAMPLED_NODES {
        let Some(node) = queue.pop_front().or_else(|| others.next()) else { break };
        if chosen.insert(node) {
            queue.extend(graph.neighbours(node).iter().take(SAMPLED_NODES));
        }
    }
    chosen.into_iter().collect()
}
