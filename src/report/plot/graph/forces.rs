//! Settles dots by forces: edges pull, and dots push each other away.

use std::collections::BTreeMap;

use fjadra::force::{Collide, Link, ManyBody, Node, PositionX, PositionY, SimulationBuilder};

use crate::graph::Graph;
use crate::report::check::distances_from;

type Point = [f64; 2];

const FULL_STEPS: usize = 300;
const FEWEST_STEPS: usize = 20;
/// The dots times the steps that a layout may take, which is about a second's work.
const WORK: usize = 200_000;
/// Beyond this many dots the steps are too few to untangle groups, so they start apart.
const FEW_DOTS: usize = 1000;
/// The radius that a dot of area 1 keeps clear around its centre.
const ROOM: f64 = 8.0;
/// The same for the dots of a group that starts as a disc.
const ROOM_IN_DISC: f64 = 11.0;
/// Dots that turn by this angle, one after the other, fill a disc evenly.
const GOLDEN_ANGLE: f64 = 2.399_963;

/// A dot, as the forces see it.
pub(super) struct Body {
    /// Dots of one group are drawn nearer to each other.
    pub group: Option<u32>,
    pub area: f64,
}

impl Body {
    /// The radius within which no other dot comes.
    pub fn room(&self) -> f64 {
        ROOM * self.area.sqrt()
    }
}

pub(super) fn settle(bodies: &[Body], edges: &[[usize; 2]]) -> Vec<Point> {
    let graph =
        Graph::from_edges(bodies.len() as u32, edges.iter().map(|&[a, b]| (a as u32, b as u32)));
    let is_large = bodies.len() > FEW_DOTS;
    let is_grouped = bodies.iter().filter(|body| body.group.is_some()).count() > bodies.len() / 2
        && bodies.iter().any(|body| body.group != bodies[0].group);
    let start = match is_large && is_grouped {
        true => in_discs(bodies, edges, &graph),
        false => by_distances(&graph),
    };

    let pull_across = if is_large { 0.08 } else { 0.3 };
    let pull = |&[a, b]: &[usize; 2]| {
        let strength = if bodies[a].group == bodies[b].group { 1.0 } else { pull_across };
        strength / f64::from(graph.degree(a as u32).min(graph.degree(b as u32)))
    };
    let pulls = Vec::from_iter(edges.iter().map(pull));
    let rooms = Vec::from_iter(bodies.iter().map(Body::room));
    let length = |&[a, b]: &[usize; 2]| 14.0 + rooms[a] + rooms[b];
    let lengths = Vec::from_iter(edges.iter().map(length));
    let links = Link::new(edges.iter().map(|&[a, b]| (a, b)))
        .strength(move |_: &_, edge: usize| pulls[edge])
        .distance(move |_: &_, edge: usize| lengths[edge]);

    // A large picture is held together more, or its stray dots would leave the rest tiny.
    let gravity = if is_large { 0.06 } else { 0.03 };
    let steps = (WORK / bodies.len().max(1)).clamp(FEWEST_STEPS, FULL_STEPS);
    let mut simulation = SimulationBuilder::default()
        .with_alpha_decay(1.0 - libm::pow(0.003, 1.0 / steps as f64))
        .build(start.into_iter().map(|[x, y]| Node::default().position(x, y)))
        .add_force("edges", links)
        .add_force("charge", ManyBody::new().strength(-45.0))
        .add_force("x", PositionX::new().strength(gravity * 0.8))
        .add_force("y", PositionY::new().strength(gravity * 1.3));
    if !is_large {
        simulation = simulation.add_force("room", Collide::new().radius(move |dot| rooms[dot]));
    }
    simulation.tick(steps);
    simulation.positions().collect()
}

/// Settles the groups as if they were dots, and fills each one's disc from its best-connected member out.
fn in_discs(bodies: &[Body], edges: &[[usize; 2]], graph: &Graph) -> Vec<Point> {
    let mut by_group = BTreeMap::<_, Vec<usize>>::new();
    for (dot, body) in bodies.iter().enumerate() {
        by_group.entry(body.group).or_default().push(dot);
    }
    let mut disc_of = vec![0; bodies.len()];
    for (disc, members) in by_group.values().enumerate() {
        members.iter().for_each(|&dot| disc_of[dot] = disc);
    }
    let mut links = Vec::from_iter(edges.iter().map(|ends| ends.map(|end| disc_of[end])));
    links.retain(|[a, b]| a != b);
    links.iter_mut().for_each(|ends| ends.sort_unstable());
    links.sort_unstable();
    links.dedup();
    let disc = |members: &Vec<usize>| Body { group: None, area: 4.0 * members.len() as f64 };
    let centres = settle(&Vec::from_iter(by_group.values().map(disc)), &links);

    let mut points = vec![[0.0; 2]; bodies.len()];
    for (mut members, [x, y]) in by_group.into_values().zip(centres) {
        members.sort_by_key(|&dot| std::cmp::Reverse(graph.degree(dot as u32)));
        for (rank, dot) in members.into_iter().enumerate() {
            let radius = ROOM_IN_DISC * (rank as f64).sqrt();
            let (sin, cos) = libm::sincos(GOLDEN_ANGLE * rank as f64);
            points[dot] = [x + radius * cos, y + radius * sin];
        }
    }
    points
}

/// Places dots by their distances from far-apart ones. From a random start, forces leave a grid or a
/// long path twisted.
fn by_distances(graph: &Graph) -> Vec<Point> {
    // The hops to each dot from the one with the highest score, and 0 to those out of its reach.
    let hops_from_best = |score: &dyn Fn(usize) -> u32| {
        let best = (0..graph.nodes()).max_by_key(|&dot| score(dot as usize));
        let hops = distances_from(graph, Vec::from_iter(best));
        Vec::from_iter(hops.into_iter().map(Option::unwrap_or_default))
    };
    let hub = hops_from_best(&|dot| graph.degree(dot as u32));
    let west = hops_from_best(&|dot| hub[dot]);
    let east = hops_from_best(&|dot| west[dot]);
    let north = hops_from_best(&|dot| west[dot].min(east[dot]) * 2 + hub[dot] / 2);
    let south = hops_from_best(&|dot| north[dot]);

    // Dots at equal distances are spread over a disc, so that none starts on top of another.
    let mut crowds = BTreeMap::<[i64; 2], f64>::new();
    let place = |dot: usize| {
        let along = |from: &[u32], to: &[u32]| i64::from(from[dot]) - i64::from(to[dot]);
        let cell = [along(&west, &east), along(&north, &south)];
        let rank = crowds.entry(cell).or_default();
        *rank += 1.0;
        let radius = ROOM * rank.sqrt();
        let (sin, cos) = libm::sincos(GOLDEN_ANGLE * dot as f64);
        [15.0 * cell[0] as f64 + radius * cos, 15.0 * cell[1] as f64 + radius * sin]
    };
    (0..graph.nodes() as usize).map(place).collect()
}
