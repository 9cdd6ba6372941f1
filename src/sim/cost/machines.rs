//! The k-machine model: nodes are hashed to machines, and only the traffic between machines is paid
//! for.

use serde::{Deserialize, Serialize};

use crate::random::{Purpose, Random};
use crate::sim::{NodeId, Scale, Settings};

/// The most machines that costs can be counted for; each shard keeps a k × k table.
pub const MAX_MACHINES: u32 = 1024;

/// What crossed between machines in one round.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct MachineTraffic {
    pub messages: u64,
    /// Links by their number, each with the bits that one shard sent over it. So a link may be listed
    /// once for each shard.
    pub bits_by_link: Vec<(u32, u64)>,
}

impl MachineTraffic {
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
    /// The machine of each node.
    homes: Vec<u16>,
    /// Many nodes share a link, so each message must name its sender and its receiver.
    address_bits: u32,
    /// The bits on each link, whose number is `from * machines + to`.
    bits: Vec<u64>,
    /// The links that have carried anything in this round.
    used: Vec<u32>,
    messages: u64,
}

impl LinkLoads {
    pub fn new(machines: u32, settings: &Settings, scale: Scale) -> Self {
        let seed = settings.seed;
        let home = |node| Random::new(seed, Purpose::Machine, node).below(machines.into()) as u16;
        Self {
            machines,
            homes: (0..u64::from(scale.nodes)).map(home).collect(),
            address_bits: 2 * settings.ids.bits(scale.nodes),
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

    pub(super) fn drain(&mut self) -> MachineTraffic {
        let take = |link: u32| (link, std::mem::take(&mut self.bits[link as usize]));
        let bits_by_link = self.used.drain(..).map(take).collect();
        MachineTraffic { messages: std::mem::take(&mut self.messages), bits_by_link }
    }
}
