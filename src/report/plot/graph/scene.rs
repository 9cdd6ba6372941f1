//! How each kind of answer colours the nodes, and which edges it marks.

use std::collections::HashMap;

use plotters::style::RGBColor;

use super::overview::overview;
use super::selection::{Edges, Selector};
use super::{Dot, Scene};
use crate::graph::{Graph, NodeId};
use crate::report::answer::{
    Answer, Distribution, Groups, NodeValues, Partition, Tree, labelled_groups, probability,
};
use crate::report::check::named_edges;
use crate::report::plot::{GREY, PALETTE, colour_of, compact, with_commas};

pub(super) fn scene_of(selector: Selector, answer: &Answer) -> Scene {
    let scene = coloured_by(selector, answer);
    Scene { marked: marked_in(&scene, selector, answer), ..scene }
}

/// The graph with no answer on it. A sample lies around `starts`.
pub(super) fn plain_scene(selector: Selector, starts: &[NodeId]) -> Scene {
    of_nodes(selector, selector.nodes(starts), |_| plain(PALETTE[0]))
}

/// The edges of `answer` that `scene` has both ends of, as pairs of places among its dots.
pub(super) fn marked_in(scene: &Scene, selector: Selector, answer: &Answer) -> Vec<[usize; 2]> {
    if scene.dots_are_communities {
        return Vec::new();
    }
    let places = HashMap::<_, _>::from_iter(scene.dots.iter().map(|dot| dot.node).zip(0..));
    let drawn = |[a, b]: [NodeId; 2]| Some([*places.get(&a)?, *places.get(&b)?]);
    edges_of(selector.graph, answer).filter_map(drawn).take(selector.capacity.edges).collect()
}

/// The edges that are part of an answer.
fn edges_of<'a>(graph: &Graph, answer: &'a Answer) -> Box<dyn Iterator<Item = [NodeId; 2]> + 'a> {
    match answer {
        Answer::Tree(tree) => {
            Box::new((0..).zip(&tree.parents).filter_map(|(node, parent)| Some([node, (*parent)?])))
        }
        Answer::Cycle(search) => {
            let cycle = search.nodes();
            Box::new(cycle.iter().zip(cycle.iter().cycle().skip(1)).map(|(&a, &b)| [a, b]))
        }
        Answer::Verdict(verdict) => Box::new(verdict.claimed.iter().copied()),
        Answer::Values(values) => Box::new(named_edges(graph, values).into_iter().flatten()),
        Answer::Distribution(_) | Answer::Partition(_) | Answer::NearCliques(_) => {
            Box::new(std::iter::empty())
        }
    }
}

fn coloured_by(selector: Selector, answer: &Answer) -> Scene {
    match answer {
        Answer::Tree(tree) => of_tree(selector, tree),
        Answer::Distribution(walk) => of_distribution(selector, walk),
        Answer::Partition(partition) => of_partition(selector, partition),
        Answer::Cycle(search) => match &search.outcome {
            Ok(cycle) => of_cycle(selector, cycle),
            Err(_) => plain_scene(selector, &[]),
        },
        Answer::Verdict(_) => Scene {
            legend: vec![(PALETTE[1], "claimed edges".into())],
            ..plain_scene(selector, &[])
        },
        Answer::NearCliques(found) => {
            let mut scene =
                of_groups(selector, Groups { members: &found.sets, numbers: None }, "set");
            scene.legend.push((GREY, "the rest".into()));
            scene
        }
        Answer::Values(values) => of_values(selector, values),
    }
}

fn of_tree(selector: Selector, tree: &Tree) -> Scene {
    let depth = tree.depth();
    let colour = |distance: u32| shade(1.0 - f64::from(distance) / f64::from(depth.max(1)));
    let legend = vec![(colour(0), "root".into()), (colour(depth), format!("distance {depth}"))];
    let root = tree.distances.iter().position(|&distance| distance == Some(0)).unwrap_or(0);
    let paint = |node: NodeId| plain(tree.distances[node as usize].map_or(GREY, colour));
    Scene { legend, ..of_nodes(selector, selector.nodes(&[root as NodeId]), paint) }
}

fn of_distribution(selector: Selector, walk: &Distribution) -> Scene {
    let most = probability(walk.masses.iter().copied().max().unwrap_or(1));
    let paint = |node: NodeId| match walk.masses[node as usize] {
        0 => plain(GREY),
        mass => plain(shade((probability(mass) / most).sqrt())),
    };
    let legend = vec![
        (shade(1.0), format!("probability {}", compact(most))),
        (shade(0.0), "nearly 0".into()),
        (GREY, "0".into()),
    ];
    Scene { legend, ..of_nodes(selector, selector.nodes(&[walk.source]), paint) }
}

fn of_partition(selector: Selector, partition: &Partition) -> Scene {
    let communities = partition.groups();
    if communities.members.len() > 1 && selector.opened.is_none() && !selector.has_room_for_all() {
        return overview(selector, communities);
    }
    let mut scene = of_groups(selector, communities, "community");
    if communities.members.len() > scene.legend.len() || !partition.unassigned.is_empty() {
        scene.legend.push((GREY, "smaller or unassigned".into()));
    }
    scene
}

fn of_cycle(selector: Selector, cycle: &[NodeId]) -> Scene {
    let legend = vec![(PALETTE[1], "the cycle".into()), (GREY, "other edges".into())];
    let scene = of_nodes(selector, selector.nodes_along(cycle), |_| plain(PALETTE[0]));
    Scene { is_ring: true, legend, ..scene }
}

/// Unless the values name edges, each of the commonest values has a colour.
fn of_values(selector: Selector, values: &NodeValues) -> Scene {
    const LONGEST_LEGEND_CHARS: usize = 16;
    let texts = Vec::from_iter(values.of_survivors());
    let nodes = selector.nodes(values.counterexample.as_ref().map_or(&[], |each| &each.nodes));
    if values.claim.as_ref().is_some_and(|claim| claim.check.is_about_edges()) {
        let paint = |node: NodeId| plain(texts[node as usize].map_or(GREY, |_| PALETTE[0]));
        let legend = vec![(PALETTE[1], "the edges that the nodes chose".into())];
        return Scene { legend, ..of_nodes(selector, nodes, paint) };
    }

    let mut commonest = labelled_groups(texts.iter().copied());
    let has_more = commonest.len() > PALETTE.len() || texts.contains(&None);
    commonest.truncate(PALETTE.len());
    let entry = |(place, (text, members)): (usize, &(&str, Vec<NodeId>))| {
        let start = String::from_iter(text.chars().take(LONGEST_LEGEND_CHARS));
        (colour_of(place), format!("{start}: {}", with_commas(members.len() as u64)))
    };
    let mut legend = Vec::from_iter(commonest.iter().enumerate().map(entry));
    legend.extend(has_more.then(|| (GREY, "rarer values, or crashed".into())));
    let paint = |node: NodeId| {
        let place = commonest.iter().position(|(text, _)| texts[node as usize] == Some(text));
        plain(place.map_or(GREY, colour_of))
    };
    Scene { legend, ..of_nodes(selector, nodes, paint) }
}

/// Gives each group a colour, and calls it `noun` in the legend. A sample starts in the largest three.
fn of_groups(selector: Selector, groups: Groups, noun: &str) -> Scene {
    let from_each = selector.capacity.sampled_nodes / 4;
    let starts =
        groups.members.iter().take(3).flat_map(|members| members.iter().copied().take(from_each));
    let nodes = selector.nodes(&Vec::from_iter(starts));
    let group_of = groups.membership(selector.graph.nodes());
    let paint = |node: NodeId| {
        let group = group_of[node as usize];
        Paint { colour: group.map_or(GREY, |group| colour_of(group as usize)), group }
    };
    let entry = |(number, members): (u32, &[NodeId])| {
        (
            colour_of(number as usize),
            format!("{noun} {number}: {}", with_commas(members.len() as u64)),
        )
    };
    let coloured = groups.numbered().filter(|&(number, _)| (number as usize) < PALETTE.len());
    let legend = coloured.map(entry).collect();
    Scene { legend, ..of_nodes(selector, nodes, paint) }
}

/// What the answer decides of a node's [`Dot`].
struct Paint {
    colour: RGBColor,
    group: Option<u32>,
}

fn plain(colour: RGBColor) -> Paint {
    Paint { colour, group: None }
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

/// A dot for each of `nodes`, with the edges among them and no legend.
fn of_nodes(selector: Selector, nodes: Vec<NodeId>, paint: impl Fn(NodeId) -> Paint) -> Scene {
    let graph = selector.graph;
    let mut places = vec![None; graph.nodes() as usize];
    (0..).zip(&nodes).for_each(|(place, &node)| places[node as usize] = Some(place));
    let edges = selector.edges(&nodes, &places, |a, b| paint(a).group == paint(b).group);

    let dot = |node| {
        let Paint { colour, group } = paint(node);
        Dot { node, label: graph.label(node).into(), colour, group, area: 1.0 }
    };
    Scene {
        caption: caption(selector, &nodes, &edges),
        dots: nodes.into_iter().map(dot).collect(),
        edges: edges.drawn,
        ..Scene::default()
    }
}

/// The caption says all that the picture leaves out.
fn caption(selector: Selector, nodes: &[NodeId], edges: &Edges) -> String {
    let count = |count: usize| with_commas(count as u64);
    let (shown_nodes, all_nodes) = (count(nodes.len()), with_commas(selector.graph.nodes().into()));
    let (shown_edges, all_edges) = (count(edges.drawn.len()), with_commas(edges.total));
    let their_edges = match edges.drawn.len() as u64 {
        drawn if drawn < edges.total => {
            format!("a sample of {shown_edges} of their {all_edges} edges")
        }
        1 => "1 edge".into(),
        _ => format!("{shown_edges} edges"),
    };
    let Some(members) = selector.opened else {
        return match nodes.len() {
            shown if shown < selector.graph.nodes() as usize => format!(
                "Too large to draw whole: a sample of {shown_nodes} of its {all_nodes} nodes, and {their_edges}."
            ),
            1 => "1 node.".into(),
            _ => format!("{all_nodes} nodes and {their_edges}."),
        };
    };

    let inside = nodes.iter().filter(|node| members.binary_search(node).is_ok()).count();
    let (shown_members, all_members) = (count(inside), count(members.len()));
    let drawn = match inside < members.len() {
        true => format!("{shown_members} of its {all_members} members, the best-connected first"),
        false if inside == 1 => "Its 1 member".into(),
        false => format!("Its {shown_members} members"),
    };
    match nodes.len() - inside {
        0 => format!("{drawn}, and {their_edges}. All other nodes are left out."),
        1 => format!(
            "{drawn}; 1 outside neighbour of those that have none inside; and {their_edges}."
        ),
        others => format!(
            "{drawn}; {} outside neighbours of those that have none inside; and {their_edges}.",
            count(others)
        ),
    }
}
