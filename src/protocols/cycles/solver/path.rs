//! Rotation and extension of one path.

use super::Meter;
use super::pruning::{Choices, State};
use crate::sim::{NodeId, Random};

const OFF_PATH: u32 = u32::MAX;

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
        (self.order.len() - start) as u64 + 16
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
            choices.around(path.head()).filter(|entry| !is_used[entry.1 as usize]).collect();
        let (next, edge, _) = meter.node.random().choose(&unused)?;
        is_used[edge as usize] = true;
        match path.position(next) {
            None => path.extend(next),
            Some(0) if path.is_complete() => return Some(path.order),
            Some(pivot) => drop(meter.spend(path.reverse_from(pivot + 1)).await),
        }
    }
}

/// Up to 50n steps that follow the taken edges, and never break one.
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
    for _ in 0..50 * nodes {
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

impl Walk<'_> {
    fn usable(&self, node: NodeId) -> impl Iterator<Item = (NodeId, State)> + use<'_> {
        let around = self.choices.around(node).map(|(other, _, state)| (other, state));
        around.filter(|entry| entry.1 != State::Dropped)
    }

    fn visit(&mut self, node: NodeId) {
        self.path.extend(node);
        let usable = self.choices.around(node).filter(|entry| entry.2 != State::Dropped);
        usable.for_each(|(other, ..)| self.free[other as usize] -= 1);
    }

    /// Whether a head at `node` could extend the path or, if that is complete, close it.
    fn can_go_on_from(&self, node: NodeId) -> bool {
        match self.path.is_complete() {
            true => self
                .choices
                .between(node, self.path.order[0])
                .is_some_and(|edge| edge.1 != State::Dropped),
            false => self.free[node as usize] > 0,
        }
    }

    /// Returns the work.
    fn step(&mut self, random: &Random) -> u64 {
        let head = self.path.head();
        let off_path = self.usable(head).filter(|&(other, _)| self.path.position(other).is_none());
        let urgency = |&(other, state): &(NodeId, State)| {
            (state != State::Taken, self.free[other as usize], random.bits(8))
        };
        if let Some((next, _)) = off_path.min_by_key(urgency) {
            self.visit(next);
            return 16;
        }
        let order = &self.path.order;
        let may_break_after = |&pivot: &usize| {
            pivot + 2 < order.len()
                && self
                    .choices
                    .between(order[pivot], order[pivot + 1])
                    .is_some_and(|edge| edge.1 == State::Open)
        };
        let pivots: Vec<_> = self
            .usable(head)
            .filter_map(|(other, _)| self.path.position(other))
            .filter(may_break_after)
            .collect();
        let promising =
            pivots.iter().copied().filter(|&pivot| self.can_go_on_from(order[pivot + 1])).max();
        let pivot = promising.or_else(|| random.choose(&pivots).filter(|_| !random.chance(0.1)));
        self.path.reverse_from(pivot.map_or(0, |pivot| pivot + 1))
    }
}
