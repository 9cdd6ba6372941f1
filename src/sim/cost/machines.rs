//! The k-machine model: nodes are hashed to machines, and only links between machines cost.

use serde::{Deserialize, Serialize};

use crate::random::{Purpose, Random};
use crate::sim::network::batch::Layout;
use crate::sim::{NodeId, bits_for};

/// The most machines that costs can be counted for; each shard keeps a k × k table.
pub const MAX_MACHINES: u32 = 1024;

/// What crossed between machines in one round. A link may be listed once for each shard.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(in crate::sim) struct Crossings {
    pub messages: u64,
    pub bits_by_link: Vec<(u32, u64)>,
}

impl Crossings {
    /// The bits on the busiest link.
    pub fn heaviest_load(&mut self) -> u64 {
        self.bits_by_link.sort_unstable();
        let links = self.bits_by_link.chunk_by(|a, b| a.0 == b.0);
        links.map(|shares| shares.iter().map(|share| share.1).sum()).max().unwrap_or(0)
    }
}

/// Adds up one shard's bits on each directed machine link.
pub(in crate::sim) struct LinkLoads {
    machines: u32,
    homes: Vec<u16>,
    /// Many nodes share a link, so each message must name its sender and its receiver.
    address_bits: u32,
    bits: Vec<u64>,
    used: Vec<u32>,
    messages: u64,
}

impl LinkLoads {
    pub fn new(machines: u32, seed: u64, layout: &Layout) -> Self {
        let nodes = layout.range(layout.shards() - 1).end;
        let home = |node| Random::new(seed, Purpose::Machine, node).below(machines.into()) as u16;
        Self {
            machines,
            homes: (0..u64::from(nodes)).map(home).collect(),
            address_bits: 2 * bits_for(nodes.saturating_sub(1).into()),
            bits: vec![0; (machines * machines) as usize],
            used: Vec::new(),
            messages: 0,
        }
    }

    pub fn add(&mut self, from: NodeId, to: NodeId, bits: u32) {
        let [from, to] = [from, to].map(|node| u32::from(self.homes[node as usize]));
        if from != to {
            let link = from * self.machines + to;
            if self.bits[link as usize] == 0 {
                self.used.push(link);
            }
            self.bits[link as usize] += u64::from(bits + self.address_bits);
            self.messages += 1;
        }
    }

    pub fn drain(&mut self) -> Crossings {
        let take = |link: u32| (link, std::mem::take(&mut self.bits[link as usize]));
        let bits_by_link = self.used.drain(..).map(take).collect();
        Crossings { messages: std::mem::take(&mut self.messages), bits_by_link }
    }
}
