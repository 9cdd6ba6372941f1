//! A scene as data, for a client that draws it itself.

use std::collections::BTreeMap;

use plotters::style::RGBColor;
use serde::Serialize;
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::placement::place_dots;
use super::scene::{marked_in, plain_scene, scene_of};
use super::selection::{Capacity, Selector};
use super::{Dot, Scene};
use crate::graph::{Graph, NodeId};
use crate::invalid::Invalid;
use crate::report::answer::{Answer, membership};
use crate::report::export::AnswerColumn;
use crate::report::plot::Disc;

/// The picture of a job as data, for a client that draws it itself.
#[derive(Serialize, ToSchema)]
pub(crate) struct Layout {
    /// All the nodes, or a sample of a large graph's.
    nodes: Vec<PlacedNode>,
    /// Pairs of places in `nodes`.
    #[schema(value_type = Vec<Vec<u32>>)]
    edges: Vec<[usize; 2]>,
    /// For a weighted graph with up to 200 edges drawn: the weight of each of `edges`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(required = false)]
    weights: Vec<f64>,
    /// Pairs of places for the edges that are part of the answer, such as a tree's or a cycle's.
    #[schema(value_type = Vec<Vec<u32>>)]
    marked: Vec<[usize; 2]>,
    /// With `beside`: the same for that job's answer.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Vec<Vec<u32>>>, nullable = false)]
    other_marked: Option<Vec<[usize; 2]>>,
    /// Whether a large graph is shown as its communities, each labelled with its size.
    nodes_are_communities: bool,
    /// How many nodes the whole graph has.
    graph_nodes: u32,
    /// What is shown, and what is left out, in words.
    caption: String,
}

#[derive(Serialize, ToSchema)]
struct PlacedNode {
    label: String,
    /// Its place among the sorted labels, by which programs know it. For a community, that of its `hub`.
    id: u32,
    /// From 0 to 1,000.
    x: f64,
    y: f64,
    radius: f64,
    /// As `#rrggbb`.
    colour: String,
    /// In the whole graph. For a community, that of its `hub`.
    degree: u32,
    /// As in the job's list of nodes.
    #[schema(value_type = Value)]
    value: Box<RawValue>,
    /// For a community: its member with the highest degree.
    #[serde(skip_serializing_if = "Option::is_none")]
    hub: Option<String>,
    /// For a node of a result with `levels`: its community in each. The list ends where nested sets no
    /// longer hold it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(required = false)]
    levels: Vec<u32>,
    /// For a node of a job with `repeats`: as in its list of nodes.
    #[serde(skip_serializing_if = "Option::is_none")]
    confidence: Option<f64>,
    /// With `beside`: its value in that job. For a community, that of most of its members.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Value>)]
    other: Option<Box<RawValue>>,
}

pub(crate) struct LayoutRequest<'a> {
    pub capacity: Capacity,
    /// The place of the only community to draw.
    pub community: Option<u32>,
    /// Whether the graph is the first step of an endless one.
    pub is_one_step: bool,
    /// Another answer on the same graph.
    pub beside: Option<&'a Answer>,
}

impl Layout {
    pub fn of(graph: &Graph, answer: &Answer, request: LayoutRequest) -> Result<Self, Invalid> {
        let opened = request.community.map(|place| answer.group(place)).transpose()?;
        let selector = Selector { graph, capacity: request.capacity, opened };
        let scene = scene_of(selector, answer);
        let mut layout = Self::of_scene(graph, &scene, request.is_one_step);
        let column = AnswerColumn::of(answer, graph.nodes());
        for (node, dot) in layout.nodes.iter_mut().zip(&scene.dots) {
            node.value = column.get(dot.node);
            node.confidence =
                answer.confidence_of(dot.node).filter(|_| !scene.dots_are_communities);
        }
        if let Some(period) = answer.shown_period() {
            layout.caption +=
                &format!(" The edges are the pairs that met in period {}.", period.place);
        }

        if let (false, Answer::Partition(partition)) = (scene.dots_are_communities, answer) {
            for level in partition.all_levels() {
                let community_of = membership(graph.nodes(), &level.communities());
                for (node, dot) in layout.nodes.iter_mut().zip(&scene.dots) {
                    node.levels.extend(community_of[dot.node as usize]);
                }
            }
        }
        if let Some(other) = request.beside {
            let column = AnswerColumn::of(other, graph.nodes());
            let representatives = representatives(&scene, graph, answer, other);
            for (node, representative) in layout.nodes.iter_mut().zip(representatives) {
                node.other = Some(column.get(representative));
            }
            layout.other_marked = Some(marked_in(&scene, selector, other));
        }
        Ok(layout)
    }

    /// For a job that has no answer. A sample of a large graph lies around the nodes `at_fault`.
    pub fn without_answer(
        graph: &Graph,
        at_fault: &[NodeId],
        capacity: Capacity,
        is_one_step: bool,
    ) -> Self {
        let scene = plain_scene(Selector { graph, capacity, opened: None }, at_fault);
        Self::of_scene(graph, &scene, is_one_step)
    }

    /// Its nodes have no values yet.
    fn of_scene(graph: &Graph, scene: &Scene, is_one_step: bool) -> Self {
        let placed = |(dot, Disc { x, y, radius }): (&Dot, Disc)| {
            let RGBColor(red, green, blue) = dot.colour;
            PlacedNode {
                label: dot.label.clone(),
                id: dot.node,
                x,
                y,
                radius,
                colour: format!("#{red:02x}{green:02x}{blue:02x}"),
                degree: graph.degree(dot.node),
                value: Box::default(),
                hub: scene.dots_are_communities.then(|| graph.label(dot.node).into()),
                levels: Vec::new(),
                confidence: None,
                other: None,
            }
        };
        let mut caption = scene.caption.clone();
        if is_one_step {
            caption += " The edges are those of the first step.";
        } else if graph.contacts().is_some() {
            caption += " An edge stands for all of a pair's contacts.";
        }
        Self {
            nodes: scene.dots.iter().zip(place_dots(scene)).map(placed).collect(),
            edges: scene.edges.clone(),
            weights: weights_in(scene, graph).unwrap_or_default(),
            marked: scene.marked.clone(),
            other_marked: None,
            nodes_are_communities: scene.dots_are_communities,
            graph_nodes: graph.nodes(),
            caption,
        }
    }
}

fn weights_in(scene: &Scene, graph: &Graph) -> Option<Vec<f64>> {
    /// Among more edges, their weights could not be read.
    const MOST_EDGES: usize = 200;
    if scene.dots_are_communities || scene.edges.len() > MOST_EDGES {
        return None;
    }
    let weight = |ends: &[usize; 2]| {
        let [node, other] = ends.map(|place| scene.dots[place].node);
        Some(graph.weights(node)?[graph.neighbours(node).binary_search(&other).ok()?])
    };
    scene.edges.iter().map(weight).collect()
}

/// For each dot, the node whose value in `other` it shows.
fn representatives(scene: &Scene, graph: &Graph, answer: &Answer, other: &Answer) -> Vec<NodeId> {
    let (true, Some(ours), Some(theirs)) =
        (scene.dots_are_communities, answer.partition(), other.grouping())
    else {
        return scene.dots.iter().map(|dot| dot.node).collect();
    };
    let group_of = theirs.membership(graph.nodes());
    let of_majority = |members: &Vec<NodeId>| {
        let mut counts = BTreeMap::<_, u32>::new();
        members.iter().for_each(|&node| *counts.entry(group_of[node as usize]).or_default() += 1);
        members.iter().copied().max_by_key(|&node| counts[&group_of[node as usize]])
    };
    ours.members[..scene.dots.len()].iter().filter_map(of_majority).collect()
}
