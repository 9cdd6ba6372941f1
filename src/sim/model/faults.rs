//! Lost messages and crashes, and the schedules of crashes that a seed draws.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Model;
use crate::graph::{Adjacency, Snapshots, Topology};
use crate::interrupt::{Interrupt, Interrupted};
use crate::random::{Purpose, Random};
use crate::sim::NodeId;

/// The message loss and the crashes of a run. By default there are none.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Faults {
    /// The probability that a message is lost.
    pub loss: f64,
    pub crashes: BTreeMap<NodeId, Crash>,
    /// The most crashes that are still [to be drawn](Self::draw_crashes).
    pub undrawn_crashes: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Crash {
    pub round: u64,
    /// With `None` the node does nothing in that round. Otherwise it takes a last turn, of whose messages
    /// only those to these nodes are sent. They ascend.
    pub reaches: Option<Arc<[NodeId]>>,
}

impl Crash {
    pub fn clean(round: u64) -> Self {
        Self { round, reaches: None }
    }

    pub fn reaching(round: u64, nodes: impl IntoIterator<Item = NodeId>) -> Self {
        let mut nodes = Vec::from_iter(nodes);
        nodes.sort_unstable();
        nodes.dedup();
        Self { round, reaches: Some(nodes.into()) }
    }
}

impl Faults {
    /// Of several crashes of one node, the first to come counts.
    pub fn crash(&mut self, node: NodeId, crash: Crash) {
        let moment = |crash: &Crash| (crash.round, crash.reaches.is_some());
        if self.crashes.get(&node).is_none_or(|known| moment(&crash) < moment(known)) {
            self.crashes.insert(node, crash);
        }
    }

    /// The receivers that `node` still reaches, if it crashes in the middle of `round`.
    pub fn last_reach(&self, node: NodeId, round: u64) -> Option<&[NodeId]> {
        self.crashes.get(&node).filter(|crash| crash.round == round)?.reaches.as_deref()
    }

    /// Draws the crashes that are left to the seed, adds them, and returns them in the order of their
    /// rounds. They leave at least one node alive.
    pub fn draw_crashes(
        &mut self,
        topology: &Topology,
        model: Model,
        seed: u64,
        interrupt: &Interrupt,
    ) -> Result<Vec<(NodeId, Crash)>, Interrupted> {
        let nodes = topology.nodes();
        let most = std::mem::take(&mut self.undrawn_crashes).min(nodes.saturating_sub(1));
        if most == 0 {
            return Ok(Vec::new());
        }
        let (edges, snapshots) = topology.open(0..nodes, interrupt);
        let random = Random::new(seed, Purpose::Crashes, 0);
        let mut adversary = Adversary { random, model, edges, snapshots, interrupt };
        let is_chain = adversary.random.chance(0.5);
        let drawn = if is_chain { adversary.chain(most)? } else { adversary.scattered(most)? };
        for (node, crash) in &drawn {
            self.crash(*node, crash.clone());
        }
        Ok(drawn)
    }
}

struct Adversary<'a> {
    random: Random,
    model: Model,
    edges: Arc<Adjacency>,
    snapshots: Option<Snapshots>,
    interrupt: &'a Interrupt,
}

impl Adversary<'_> {
    /// The nodes that `node` can send to in `round`. Rounds are asked for in ascending order.
    fn receivers(&mut self, node: NodeId, round: u64) -> Result<Vec<NodeId>, Interrupted> {
        self.interrupt.check()?;
        if self.model == Model::Clique {
            return Ok((0..self.edges.nodes()).filter(|&other| other != node).collect());
        }
        if let Some(snapshots) = &mut self.snapshots {
            self.edges = snapshots.at(round)?;
        }
        Ok(self.edges.of(node).to_vec())
    }

    /// One node crashes in each round, and reaches only the next, or in the end one survivor. This hides a
    /// value for as long as it can be hidden, which scattered crashes almost never do. Where a node has
    /// no living neighbour, the chain ends early.
    fn chain(&mut self, length: u32) -> Result<Vec<(NodeId, Crash)>, Interrupted> {
        let mut has_crashed = vec![false; self.edges.nodes() as usize];
        let mut node = self.random.below(has_crashed.len() as u64) as NodeId;
        let mut crashes = Vec::new();
        for round in 1..=length.into() {
            let mut alive = self.receivers(node, round)?;
            alive.retain(|&other| !has_crashed[other as usize]);
            let Some(next) = self.random.choose(&alive) else { break };
            crashes.push((node, Crash::reaching(round, [next])));
            has_crashed[node as usize] = true;
            node = next;
        }
        Ok(crashes)
    }

    /// From 1 to `most` nodes crash, each in one of the first `most` + 1 rounds, and reaching each
    /// receiver by the toss of a coin.
    fn scattered(&mut self, most: u32) -> Result<Vec<(NodeId, Crash)>, Interrupted> {
        let mut nodes = Vec::from_iter(0..self.edges.nodes());
        self.random.shuffle(&mut nodes);
        nodes.truncate(1 + self.random.below(most.into()) as usize);
        let with_round = |node| (1 + self.random.below(u64::from(most) + 1), node);
        let mut schedule = Vec::from_iter(nodes.into_iter().map(with_round));
        schedule.sort_unstable();

        let mut crashes = Vec::new();
        for (round, node) in schedule {
            let mut reached = self.receivers(node, round)?;
            reached.retain(|_| self.random.chance(0.5));
            crashes.push((node, Crash::reaching(round, reached)));
        }
        Ok(crashes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Graph;

    #[test]
    fn half_of_the_schedules_are_chains_and_all_keep_to_their_bounds() {
        let graph = Graph::generate(r#"{"model": "grid", "rows": 5, "columns": 5}"#, 0).unwrap();
        let mut chains = 0;
        for seed in 0..400 {
            let mut faults = Faults { undrawn_crashes: 3, ..Faults::default() };
            let interrupt = Interrupt::default();
            let drawn = faults.draw_crashes(&graph.topology(), Model::Congest, seed, &interrupt);
            let drawn = drawn.unwrap();
            assert!((1..=3).contains(&drawn.len()) && faults.crashes.len() == drawn.len());
            for (node, Crash { round, reaches }) in &drawn {
                assert!((1..=4).contains(round));
                assert!(reaches.as_ref().unwrap().iter().all(|&to| graph.has_edge(*node, to)));
            }
            if let [(_, first), (b, second), (c, third)] = &drawn[..]
                && [first, second] == [&Crash::reaching(1, [*b]), &Crash::reaching(2, [*c])]
                && let (3, Some([last])) = (third.round, third.reaches.as_deref())
            {
                assert!(!faults.crashes.contains_key(last));
                chains += 1;
            }
        }
        assert!((170..230).contains(&chains), "{chains}");
    }
}
