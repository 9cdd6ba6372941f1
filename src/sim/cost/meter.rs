//! Counting what one shard's nodes send in a round.

use std::borrow::Cow;
use std::mem::take;

use serde::{Deserialize, Serialize};

use super::machines::{LinkLoads, MachineTraffic};
use crate::sim::{Scale, Settings};

/// The phase of a node that has named none. It has the index 0 in every meter.
pub(super) const FIRST_PHASE: &str = "main";

/// What was counted in one round, by one shard or by several.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(in crate::sim) struct RoundCost {
    /// An entry for each phase that sent anything.
    pub(super) traffic: Vec<PhaseTraffic>,
    /// An entry for each phase whose number of nodes changed.
    pub(super) growth: Vec<PhaseGrowth>,
    pub(super) max_message_bits: u32,
    pub(super) lost_messages: u64,
    pub(super) machine_traffic: MachineTraffic,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct PhaseTraffic {
    pub phase: Cow<'static, str>,
    pub messages: u64,
    pub bits: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct PhaseGrowth {
    pub phase: Cow<'static, str>,
    /// The nodes that entered the phase, less those that left it.
    pub nodes: i64,
}

impl RoundCost {
    /// Adds the counts of another shard.
    pub fn merge(&mut self, other: Self) {
        for theirs in other.traffic {
            match self.traffic.iter_mut().find(|ours| ours.phase == theirs.phase) {
                Some(ours) => {
                    ours.messages += theirs.messages;
                    ours.bits += theirs.bits;
                }
                None => self.traffic.push(theirs),
            }
        }
        for theirs in other.growth {
            match self.growth.iter_mut().find(|ours| ours.phase == theirs.phase) {
                Some(ours) => ours.nodes += theirs.nodes,
                None => self.growth.push(theirs),
            }
        }
        self.max_message_bits = self.max_message_bits.max(other.max_message_bits);
        self.lost_messages += other.lost_messages;
        self.machine_traffic.messages += other.machine_traffic.messages;
        self.machine_traffic.bits_by_link.extend(other.machine_traffic.bits_by_link);
    }

    /// A copy with only the messages and bits of each phase.
    pub fn traffic_only(&self) -> Self {
        Self { traffic: self.traffic.clone(), ..Self::default() }
    }

    #[inline]
    pub fn messages(&self) -> u64 {
        self.traffic.iter().map(|traffic| traffic.messages).sum()
    }
}

/// One shard's counts for the current round.
pub(in crate::sim) struct Meter {
    /// Every phase that the shard's nodes have named. A node and its messages refer to one by its
    /// index.
    phases: Vec<PhaseCounts>,
    max_message_bits: u32,
    pub lost_messages: u64,
    /// Present if the cost in the k-machine model is counted.
    pub link_loads: Option<LinkLoads>,
}

#[derive(Default)]
struct PhaseCounts {
    name: Cow<'static, str>,
    messages: u64,
    bits: u64,
    growth: i64,
}

impl Meter {
    pub fn new(settings: &Settings, scale: Scale) -> Self {
        let phases = vec![PhaseCounts { name: FIRST_PHASE.into(), ..<_>::default() }];
        let link_loads = settings.machines.map(|k| LinkLoads::new(k, settings, scale));
        Self { phases, max_message_bits: 0, lost_messages: 0, link_loads }
    }

    /// Counts `messages` of `bits` each, for the phase with this index.
    #[inline(always)]
    pub fn count(&mut self, phase: usize, bits: u32, messages: u64) {
        let phase = &mut self.phases[phase];
        phase.messages += messages;
        phase.bits += messages * u64::from(bits);
        self.max_message_bits = self.max_message_bits.max(bits);
    }

    pub fn phase_name(&self, phase: usize) -> Cow<'static, str> {
        self.phases[phase].name.clone()
    }

    /// Moves a node from the phase with the index `from` to the one called `name`, and returns its
    /// index.
    pub fn change_phase(&mut self, from: u16, name: Cow<'static, str>) -> u16 {
        // Most names are literals, which are found by their address without comparing any text.
        let same_literal = self.phases.iter().position(|phase| std::ptr::eq(&*phase.name, &*name));
        let known = same_literal.or_else(|| self.phases.iter().position(|p| p.name == name));
        let to = known.unwrap_or_else(|| {
            self.phases.push(PhaseCounts { name, ..<_>::default() });
            self.phases.len() - 1
        }) as u16;
        self.phases[usize::from(from)].growth -= 1;
        self.phases[usize::from(to)].growth += 1;
        to
    }

    /// Returns the round's counts, and sets them back to zero.
    #[inline]
    pub fn end_round(&mut self) -> RoundCost {
        let (mut traffic, mut growth) = (Vec::new(), Vec::new());
        for phase in &mut self.phases {
            if phase.messages > 0 {
                let (messages, bits) = (take(&mut phase.messages), take(&mut phase.bits));
                traffic.push(PhaseTraffic { phase: phase.name.clone(), messages, bits });
            }
            if phase.growth != 0 {
                let nodes = take(&mut phase.growth);
                growth.push(PhaseGrowth { phase: phase.name.clone(), nodes });
            }
        }
        RoundCost {
            traffic,
            growth,
            max_message_bits: take(&mut self.max_message_bits),
            lost_messages: take(&mut self.lost_messages),
            machine_traffic: self.link_loads.as_mut().map(LinkLoads::drain).unwrap_or_default(),
        }
    }
}
