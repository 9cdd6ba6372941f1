//! Where a scene's dots stand.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use fjadra::force::{Collide, Link, ManyBody, Node, PositionX, PositionY, SimulationBuilder};
use serde::Serialize;
use utoipa::ToSchema;

use super::scene::Scene;
use crate::graph::Graph;
use crate::report::Answer;

pub(super) const SIDE: f64 = 1000.0;
pub(super) const TALLEST: f64 = 760.0;

/// The picture of a job as data, for a client that draws it itself.
#[derive(Serialize, ToSchema)]
pub(crate) struct Layout {
    /// All the nodes, or a sample of a large graph's.
    nodes: Vec<PlacedNode>,
    /// Pairs of places in `nodes`.
    #[schema(value_type = Vec<Vec<u32>>)]
    edges: Vec<[usize; 2]>,
    /// Whether a large graph is shown as its communities, each labelled with its size.
    nodes_are_communities: bool,
    /// What is shown, in words.
    caption: String,
}

#[derive(Serialize, ToSchema)]
struct PlacedNode {
    label: String,
    /// From 0 to 1,000.
    x: f64,
    y: f64,
    radius: f64,
    /// As `#rrggbb`.
    colour: String,
}

impl Layout {
    pub fn of(graph: &Graph, answer: &Answer) -> Self {
        let scene = Scene::of(graph, answer);
        let places = scene.places();
        let place = |(dot, [x, y, radius]): (super::scene::Dot, [f64; 3])| {
            let colour = format!("#{:02x}{:02x}{:02x}", dot.colour.0, dot.colour.1, dot.colour.2);
            PlacedNode { label: dot.label, x, y, radius, colour }
        };
        let nodes = scene.dots.into_iter().zip(places).map(place).collect();
        Self {
            nodes,
            edges: scene.edges,
            nodes_are_communities: scene.dots_are_communities,
            caption: scene.caption,
        }
    }
}

impl Scene {
    /// Each dot's x, y and radius, within [`SIDE`] by [`TALLEST`].
    pub fn places(&self) -> Vec<[f64; 3]> {
        let count = self.dots.len() as f64;
        let unit = if self.is_ring {
            (420.0 / count).clamp(1.5, 11.0)
        } else {
            (95.0 / count.sqrt()).clamp(3.2, 13.0)
        };
        let radii: Vec<f64> = self.dots.iter().map(|dot| unit * dot.weight.sqrt()).collect();
        let on_ring = |index: usize| {
            [libm::sin(TAU * index as f64 / count), -libm::cos(TAU * index as f64 / count)]
        };
        let mut points = if self.is_ring {
            (0..self.dots.len()).map(on_ring).collect()
        } else {
            self.by_forces()
        };
        if !self.is_ring {
            lay_flat(&mut points);
        }
        let extent = |axis: usize| {
            points
                .iter()
                .fold([f64::MAX, f64::MIN], |[low, high], p| [low.min(p[axis]), high.max(p[axis])])
        };
        let ([left, right], [top, bottom]) = (extent(0), extent(1));
        let margin = 40.0 + radii.iter().copied().fold(0.0, f64::max);
        let scale = ((SIDE - 3.0 * margin) / (right - left).max(1e-9))
            .min((TALLEST - 2.0 * margin) / (bottom - top).max(1e-9));
        let place = |([x, y], radius): ([f64; 2], f64)| {
            [
                SIDE / 2.0 + (x - f64::midpoint(left, right)) * scale,
                margin + (y - top) * scale,
                radius,
            ]
            .map(|value| (value * 10.0).round() / 10.0)
        };
        points.into_iter().zip(radii).map(place).collect()
    }

    /// Places dots by their distances from far-apart ones. From a random start, forces leave a
    /// grid or a long path twisted.
    fn rough_places(&self) -> impl Iterator<Item = [f64; 2]> {
        let count = self.dots.len();
        let graph =
            Graph::from_edges(count as u32, self.edges.iter().map(|&[a, b]| (a as u32, b as u32)));
        let best =
            |score: &dyn Fn(usize) -> u32| (0..count).max_by_key(|&dot| score(dot)).unwrap_or(0);
        let hub = hops_from(&graph, best(&|dot| graph.neighbours(dot as u32).len() as u32));
        let west = hops_from(&graph, best(&|dot| hub[dot]));
        let east = hops_from(&graph, best(&|dot| west[dot]));
        let north = hops_from(&graph, best(&|dot| west[dot].min(east[dot]) * 2 + hub[dot] / 2));
        let south = hops_from(&graph, best(&|dot| north[dot]));
        (0..count).map(move |dot| {
            let (sin, cos) = libm::sincos(dot as f64);
            let along =
                |from: &[u32], to: &[u32]| 15.0 * (f64::from(from[dot]) - f64::from(to[dot]));
            [along(&west, &east) + 9.0 * cos, along(&north, &south) + 9.0 * sin]
        })
    }

    fn by_forces(&self) -> Vec<[f64; 2]> {
        let groups: Vec<_> = self.dots.iter().map(|dot| dot.group).collect();
        let edges = self.edges.iter().map(|&[a, b]| (a, b));
        let mut degrees = vec![0.0f64; self.dots.len()];
        self.edges.as_flattened().iter().for_each(|&end| degrees[end] += 1.0);
        let pull = |&[a, b]: &[usize; 2]| if groups[a] == groups[b] { 1.0 } else { 0.3 } / degrees[a].min(degrees[b]);
        let pulls: Vec<f64> = self.edges.iter().map(pull).collect();
        let strength = move |_: &_, edge: usize| pulls[edge];
        let room: Vec<f64> = self.dots.iter().map(|dot| 8.0 * dot.weight.sqrt()).collect();
        let (charge, length) =
            if self.dots_are_communities { (-400.0, 70.0) } else { (-45.0, 30.0) };
        let mut simulation = SimulationBuilder::default()
            .build(self.rough_places().map(|[x, y]| Node::default().position(x, y)))
            .add_force("edges", Link::new(edges).strength(strength).distance(length))
            .add_force("charge", ManyBody::new().strength(charge))
            .add_force("room", Collide::new().radius(move |index| room[index]))
            .add_force("x", PositionX::new().strength(0.025))
            .add_force("y", PositionY::new().strength(0.04));
        simulation.step();
        simulation.positions().collect()
    }
}

/// 0 for dots out of reach.
fn hops_from(graph: &Graph, start: usize) -> Vec<u32> {
    let (mut hops, mut queue) = (vec![0; graph.nodes() as usize], VecDeque::from([start]));
    while let Some(dot) = queue.pop_front().filter(|&dot| dot < hops.len()) {
        for next in graph.neighbours(dot as u32).iter().map(|&next| next as usize) {
            if next != start && hops[next] == 0 {
                hops[next] = hops[dot] + 1;
                queue.push_back(next);
            }
        }
    }
    hops
}

/// Turns the points so that their longest direction runs along the page's width.
fn lay_flat(points: &mut [[f64; 2]]) {
    let count = points.len() as f64;
    let [mean_x, mean_y] =
        [0, 1].map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / count);
    let centred = points.iter().map(|[x, y]| [x - mean_x, y - mean_y]);
    let (skew, stretch) = centred
        .fold((0.0, 0.0), |(skew, stretch), [x, y]| (skew + 2.0 * x * y, stretch + x * x - y * y));
    let (sin, cos) = libm::sincos(-libm::atan2(skew, stretch) / 2.0);
    points.iter_mut().for_each(|[x, y]| (*x, *y) = (*x * cos - *y * sin, *x * sin + *y * cos));
}
