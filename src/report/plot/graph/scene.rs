//! What a picture of an answer shows: which nodes and edges, in which colours.

use plotters::style::RGBColor;

use super::axis::compact;
use super::selection::{Edges, Selector};
use super::{GREY, PALETTE, colour_of, grouped};
use crate::graph::NodeId;
use crate::report::answer::{groups, membership};
use crate::report::check::probability;
use crate::report::{Answer, NodeValues};

pub(super) struct Dot {
    /// For a community, its best-connected member.
    pub node: NodeId,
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
    pub fn of(selector: Selector, answer: &Answer) -> Self {
        if let Some(communities) = answer.partition()
            && communities.len() > 1
            && selector.opened.is_none()
            && !selector.has_room_for_all()
        {
            return Self::of_communities(selector, communities);
        }
        match answer {
            Answer::Communities { communities, .. } | Answer::Levels { communities, .. } => {
                let rest = if communities.len() > PALETTE.len() || !answer.unassigned().is_empty() {
                    "smaller or unassigned"
                } else {
                    ""
                };
                Self {
                    legend: group_legend(communities, "community", rest),
                    ..Self::of_groups(selector, communities)
                }
            }
            Answer::NearCliques { sets, .. } | Answer::BoundedCliques { sets, .. } => Self {
                legend: group_legend(sets, "set", "the rest"),
                ..Self::of_groups(selector, sets)
            },
            Answer::Tree { distances, parents, .. } => {
                let depth = distances.iter().flatten().copied().max().unwrap_or(0);
                let colour =
                    |distance: u32| shade(1.0 - f64::from(distance) / f64::from(depth.max(1)));
                let root = distances.iter().position(|&distance| distance == Some(0)).unwrap_or(0)
                    as NodeId;
                let tree = (0..).zip(parents).filter_map(|(node, parent)| Some([node, (*parent)?]));
                let scene = Self::of_nodes(selector, selector.nodes(&[root]), tree, |node| {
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
                    ..Self::of_nodes(selector, selector.nodes(&[*source]), [], |node| {
                        (colour(masses[node as usize]), None)
                    })
                }
            }
            Answer::Cycle(Ok(cycle)) => {
                let is_whole = selector.has_room_for_all();
                let shown = cycle
                    [..if is_whole { cycle.len() } else { selector.capacity.sampled_nodes }]
                    .to_vec();
                let steps = cycle.iter().zip(cycle.iter().cycle().skip(1)).map(|(&a, &b)| [a, b]);
                let legend = vec![(PALETTE[1], "the cycle".into()), (GREY, "other edges".into())];
                Self {
                    is_ring: true,
                    legend,
                    ..Self::of_nodes(selector, shown, steps, |_| (PALETTE[0], None))
                }
            }
            Answer::Cycle(Err(_)) | Answer::Obstructed(_) => {
                Self::of_nodes(selector, selector.nodes(&[]), [], |_| (PALETTE[0], None))
            }
            Answer::Values(values) => Self::of_values(selector, values),
            Answer::Verdict { claimed, .. } => {
                let scene =
                    Self::of_nodes(selector, selector.nodes(&[]), claimed.iter().copied(), |_| {
                        (PALETTE[0], None)
                    });
                Self { legend: vec![(PALETTE[1], "claimed edges".into())], ..scene }
            }
        }
    }

    /// The edges that the values name, or else the commonest values as colours.
    fn of_values(selector: Selector, values: &NodeValues) -> Self {
        const LONGEST_LEGEND_CHARS: usize = 16;
        let texts = Vec::from_iter(values.texts());
        let nodes = selector.nodes(values.counterexample.as_ref().map_or(&[], |each| &each.nodes));
        if let Some(edges) = values.named_edges(selector.graph) {
            let colour = |node: NodeId| texts[node as usize].map_or(GREY, |_| PALETTE[0]);
            let legend = vec![(PALETTE[1], "the edges that the nodes chose".into())];
            return Self {
                legend,
                ..Self::of_nodes(selector, nodes, edges, |node| (colour(node), None))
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
        Self { legend, ..Self::of_nodes(selector, nodes, [], look) }
    }

    fn of_groups(selector: Selector, groups: &[Vec<NodeId>]) -> Self {
        let group_of = membership(selector.graph.nodes(), groups);
        let starts =
            Vec::from_iter(groups.iter().take(3).flat_map(|members| {
                members.iter().copied().take(selector.capacity.sampled_nodes / 4)
            }));
        let look = |node: NodeId| {
            (
                group_of[node as usize].map_or(GREY, |group| colour_of(group as usize)),
                group_of[node as usize],
            )
        };
        Self::of_nodes(selector, selector.nodes(&starts), [], look)
    }

    fn of_nodes(
        selector: Selector,
        nodes: Vec<NodeId>,
        marked: impl IntoIterator<Item = [NodeId; 2]>,
        look: impl Fn(NodeId) -> (RGBColor, Option<u32>),
    ) -> Self {
        let graph = selector.graph;
        let mut places = vec![None; graph.nodes() as usize];
        (0..).zip(&nodes).for_each(|(place, &node)| places[node as usize] = Some(place));
        let edges = selector.edges(&nodes, &places, |a, b| look(a).1 == look(b).1);
        let caption = caption(selector, &nodes, &edges);

        let place = |node: NodeId| places[node as usize].map(|place| place as usize);
        let marked = marked.into_iter().filter_map(|[a, b]| Some([place(a)?, place(b)?]));
        let dot = |node| {
            let (colour, group) = look(node);
            Dot { node, label: graph.label(node).into(), colour, group, weight: 1.0 }
        };
        Self {
            dots: nodes.into_iter().map(dot).collect(),
            edges: edges.drawn,
            marked: marked.take(selector.capacity.edges).collect(),
            caption,
            ..Self::default()
        }
    }
}

/// Says all that is left out.
fn caption(selector: Selector, nodes: &[NodeId], edges: &Edges) -> String {
    let count = |count: usize| grouped(count as u64);
    let all_nodes = grouped(selector.graph.nodes().into());
    let their_edges = match edges.drawn.len() as u64 {
        drawn if drawn < edges.total => {
            format!("a sample of {} of their {} edges", grouped(drawn), grouped(edges.total))
        }
        1 => "1 edge".into(),
        drawn => format!("{} edges", grouped(drawn)),
    };
    let Some(members) = selector.opened else {
        return match nodes.len() < selector.graph.nodes() as usize {
            true => format!(
                "Too large to draw whole: a sample of {} of its {all_nodes} nodes, and {their_edges}.",
                count(nodes.len())
            ),
            false if nodes.len() == 1 => "1 node.".into(),
            false => format!("{all_nodes} nodes and {their_edges}."),
        };
    };

    let inside = nodes.iter().filter(|node| members.binary_search(node).is_ok()).count();
    let drawn = match inside < members.len() {
        true => format!(
            "{} of its {} members, the best-connected first",
            count(inside),
            count(members.len())
        ),
        false => format!("Its {} members", count(inside)),
    };
    match nodes.len() - inside {
        0 => format!("{drawn}, and {their_edges}. All other nodes are left out."),
        others => format!(
            "{drawn}; {} outside neighbours of those that have none inside; and {their_edges}.",
            count(others)
        ),
    }
}
