//! Rotation and extension of one path.

use super::pruning::{EdgeStates, Incident, State};
use crate::sim::{NodeId, Random};
use crate::solvers::{Meter, Stopped};

const OFF_PATH: u32 = u32::MAX;
/// What a step is charged, beside one for each node that it reverses.
const STEP_WORK: u64 = 16;
/// A search that has taken this many steps for each node is stuck, and a restart does better.
const STEPS_PER_NODE: usize = 50;
/// How often a head without a promising pivot turns the whole path round, to free the other end.
const TURNING_CHANCE: f64 = 0.1;

struct Path {
    order: Vec<NodeId>,
    positions: Vec<u32>,
}

impl Path {
    fn new(nodes: usize) -> Self {
        Self { order: Vec::with_capacity(nodes), positions: vec![OFF_PATH; nodes] }
    }

    fn head(&self) -> NodeId {
        self.order[self.order.len() - 1]
    }

    fn position(&self, node: NodeId) -> Option<usize> {
        let position = self.positions[node as usize];
        (position != OFF_PATH).then_some(position as usize)
    }

    fn is_complete(&self) -> bool {
        self.order.len() == self.positions.len()
    }

    fn extend(&mut self, node: NodeId) {
        self.positions[node as usize] = self.order.len() as u32;
        self.order.push(node);
    }

    /// Reverses the path from `start` on, and returns the work.
    fn reverse_from(&mut self, start: usize) -> u64 {
        self.order[start..].reverse();
        for (position, &node) in (start as u32..).zip(&self.order[start..]) {
            self.positions[node as usize] = position;
        }
        (self.order.len() - start) as u64 + STEP_WORK
    }
}

/// The paper's algorithm: the head takes a random unused edge, until it has none.
pub(super) fn rotate_at_random(
    graph: &EdgeStates,
    meter: &Meter,
) -> Result<Option<Vec<NodeId>>, Stopped> {
    let (mut path, mut is_used) = (Path::new(graph.nodes()), vec![false; graph.edge_count()]);
    path.extend(meter.node.id());
    loop {
        let unused = graph.around(path.head()).filter(|next| !is_used[next.edge as usize]);
        let Some(next) = meter.node.random().choose(&Vec::from_iter(unused)) else {
            return Ok(None);
        };
        is_used[next.edge as usize] = true;
        match path.position(next.neighbour) {
            None => path.extend(next.neighbour),
            Some(0) if path.is_complete() => return Ok(Some(path.order)),
            Some(pivot) => meter.spend(path.reverse_from(pivot + 1))?,
        }
    }
}

/// Extends the path to the neighbour with the fewest ways on, and prefers rotations that let the next
/// head extend or close it. The path follows the edges that pruning has taken, and never breaks one.
pub(super) fn rotate_with_look_ahead(
    graph: &EdgeStates,
    meter: &Meter,
) -> Result<Option<Vec<NodeId>>, Stopped> {
    let nodes = graph.nodes();
    let free = (0..nodes).map(|node| graph.open[node] + graph.taken[node]).collect();
    let mut search = PathSearch { graph, path: Path::new(nodes), free };
    let starts = (0..nodes as NodeId).filter(|&node| graph.taken[node as usize] < 2);
    let Some(start) = meter.node.random().choose(&Vec::from_iter(starts)) else {
        return Ok(graph.cycle());
    };
    search.visit(start);
    for _ in 0..STEPS_PER_NODE * nodes {
        if search.path.is_complete() && search.can_go_on_from(search.path.head()) {
            return Ok(Some(search.path.order));
        }
        meter.spend(search.step(meter.node.random()))?;
        if meter.is_exhausted() {
            break;
        }
    }
    Ok(None)
}

struct PathSearch<'a> {
    graph: &'a EdgeStates,
    path: Path,
    /// Each node's usable neighbours off the path.
    free: Vec<u32>,
}

impl<'a> PathSearch<'a> {
    fn usable(&self, node: NodeId) -> impl Iterator<Item = Incident> + use<'a> {
        self.graph.around(node).filter(|edge| edge.state != State::Dropped)
    }

    fn visit(&mut self, node: NodeId) {
        self.path.extend(node);
        for edge in self.usable(node) {
            self.free[edge.neighbour as usize] -= 1;
        }
    }

    /// Whether a head at `node` could extend the path or, if that is complete, close it.
    fn can_go_on_from(&self, node: NodeId) -> bool {
        if !self.path.is_complete() {
            return self.free[node as usize] > 0;
        }
        let closing = self.graph.between(node, self.path.order[0]);
        closing.is_some_and(|edge| edge.state != State::Dropped)
    }

    /// Extends the path if it can, and otherwise rotates it. Returns the work.
    fn step(&mut self, random: &Random) -> u64 {
        let head = self.path.head();
        let off_path =
            self.usable(head).filter(|edge| self.path.position(edge.neighbour).is_none());
        let urgency = |edge: &Incident| {
            (edge.state != State::Taken, self.free[edge.neighbour as usize], random.bits(8))
        };
        if let Some(next) = off_path.min_by_key(urgency) {
            self.visit(next.neighbour);
            return STEP_WORK;
        }
        let order = &self.path.order;
        let is_open = |a, b| self.graph.between(a, b).is_some_and(|edge| edge.state == State::Open);
        let may_break_after =
            |&pivot: &usize| pivot + 2 < order.len() && is_open(order[pivot], order[pivot + 1]);
        let pivots = self.usable(head).filter_map(|edge| self.path.position(edge.neighbour));
        let pivots = Vec::from_iter(pivots.filter(may_break_after));
        let promising =
            pivots.iter().copied().filter(|&pivot| self.can_go_on_from(order[pivot + 1])).max();
        let pivot =
            promising.or_else(|| random.choose(&pivots).filter(|_| !random.chance(TURNING_CHANCE)));
        self.path.reverse_from(pivot.map_or(0, |pivot| pivot + 1))
    }
}
