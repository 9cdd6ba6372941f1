//! Rotation and extension of one path.

use super::pruning::{Choices, Incident, State};
use crate::sim::{NodeId, Random};
use crate::solvers::meter::Meter;

const OFF_PATH: u32 = u32::MAX;
/// The work of a step, beside any reversing.
const STEP_WORK: u64 = 16;
/// A walk that has taken this many steps a node is stuck, and a restart does better.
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
        Some(self.positions[node as usize])
            .filter(|&position| position != OFF_PATH)
            .map(|p| p as usize)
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
pub(super) async fn rotate_blindly(
    choices: &Choices,
    meter: &mut Meter<'_>,
) -> Option<Vec<NodeId>> {
    let (mut path, mut is_used) = (Path::new(choices.nodes()), vec![false; choices.edge_count()]);
    path.extend(meter.node.id());
    loop {
        let unused: Vec<_> =
            choices.around(path.head()).filter(|next| !is_used[next.edge as usize]).collect();
        let Incident { neighbour: next, edge, .. } = meter.node.random().choose(&unused)?;
        is_used[edge as usize] = true;
        match path.position(next) {
            None => path.extend(next),
            Some(0) if path.is_complete() => return Some(path.order),
            Some(pivot) => {
                let work = path.reverse_from(pivot + 1);
                meter.spend(work).await;
            }
        }
    }
}

/// Steps that follow the taken edges, and never break one.
pub(super) async fn rotate_with_care(
    choices: &Choices,
    meter: &mut Meter<'_>,
) -> Option<Vec<NodeId>> {
    let nodes = choices.nodes();
    let free = (0..nodes).map(|node| choices.open[node] + choices.taken[node]).collect();
    let mut walk = Walk { choices, path: Path::new(nodes), free };
    let starts: Vec<_> =
        (0..nodes as NodeId).filter(|&node| choices.taken[node as usize] < 2).collect();
    let Some(start) = meter.node.random().choose(&starts) else { return choices.cycle() };
    walk.visit(start);
    for _ in 0..STEPS_PER_NODE * nodes {
        if walk.path.is_complete() && walk.can_go_on_from(walk.path.head()) {
            return Some(walk.path.order);
        }
        let work = walk.step(meter.node.random());
        if !meter.spend(work).await {
            break;
        }
    }
    None
}

struct Walk<'a> {
    choices: &'a Choices,
    path: Path,
    /// Each node's usable neighbours off the path.
    free: Vec<u32>,
}

impl<'a> Walk<'a> {
    fn usable(&self, node: NodeId) -> impl Iterator<Item = Incident> + use<'a> {
        self.choices.around(node).filter(|edge| edge.state != State::Dropped)
    }

    fn visit(&mut self, node: NodeId) {
        self.path.extend(node);
        for edge in self.usable(node) {
            self.free[edge.neighbour as usize] -= 1;
        }
    }

    /// Whether a head at `node` could extend the path or, if that is complete, close it.
    fn can_go_on_from(&self, node: NodeId) -> bool {
        match self.path.is_complete() {
            true => self
                .choices
                .between(node, self.path.order[0])
                .is_some_and(|edge| edge.state != State::Dropped),
            false => self.free[node as usize] > 0,
        }
    }

    /// Returns the work.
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
        let may_break_after = |&pivot: &usize| {
            pivot + 2 < order.len()
                && self
                    .choices
                    .between(order[pivot], order[pivot + 1])
                    .is_some_and(|edge| edge.state == State::Open)
        };
        let pivots: Vec<_> = self
            .usable(head)
            .filter_map(|edge| self.path.position(edge.neighbour))
            .filter(may_break_after)
            .collect();
        let promising =
            pivots.iter().copied().filter(|&pivot| self.can_go_on_from(order[pivot + 1])).max();
        let pivot =
            promising.or_else(|| random.choose(&pivots).filter(|_| !random.chance(TURNING_CHANCE)));
        self.path.reverse_from(pivot.map_or(0, |pivot| pivot + 1))
    }
}
