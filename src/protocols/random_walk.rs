//! The distribution of a random walk, by flooding probability mass.

use serde::{Deserialize, Serialize};

use crate::sim::{Node, Program, Scale, Wire, wire};

wire! {
    /// A share of 0 is never sent, so one less than the share fits even for the whole mass.
    pub(super) struct Mass(mass_bits: u32) { share_less_one: u64 = mass_bits }
}

/// The exact distribution of the simple random walk from a source. It is the walk that CDRW runs.
/// Each node returns its mass, of [`TOTAL_MASS`](Self::TOTAL_MASS) in all.
///
/// # What nodes know
/// Whether they are the source, which is the node whose input is `true`.
///
/// # Rounds
/// One for each step.
///
/// # Messages
/// At most 2m a step, of 62 bits.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct RandomWalk {
    steps: u64,
}

impl RandomWalk {
    const MASS_BITS: u32 = 62;
    /// The mass that stands for probability 1.
    pub const TOTAL_MASS: u64 = 1 << Self::MASS_BITS;

    /// A walk of this many steps.
    pub fn new(steps: u64) -> Self {
        Self { steps }
    }

    pub(crate) fn bits_needed(scale: Scale) -> u32 {
        Mass::bits(scale, Self::MASS_BITS)
    }
}

impl Program for RandomWalk {
    type Input = bool;
    type Output = u64;

    async fn run(&self, node: &mut Node, is_source: bool) -> u64 {
        node.phase("walk");
        let mut mass = if is_source { Self::TOTAL_MASS } else { 0 };
        loop {
            node.show("probability", mass as f64 / Self::TOTAL_MASS as f64);
            if node.round() > self.steps {
                return mass;
            }
            mass = spread(node, mass, Self::MASS_BITS);
            node.next_message_or(self.steps.saturating_add(1)).await;
            mass += arrived(node, Self::MASS_BITS);
        }
    }
}

/// Sends each neighbour an equal share of `mass`, at most 2^`bits`, and returns the remainder.
#[inline]
pub(super) fn spread(node: &Node, mass: u64, bits: u32) -> u64 {
    let degree = node.degree() as u64;
    let share = mass.checked_div(degree).unwrap_or(0);
    if share > 0 {
        node.broadcast(&node.pack(Mass { share_less_one: share - 1 }, bits));
    }
    mass - share * degree
}

/// The mass that the neighbours have just spread to this node.
#[inline]
pub(super) fn arrived(node: &Node, bits: u32) -> u64 {
    node.inbox().iter().map(|mut message| message.read_given::<Mass>(bits).share_less_one + 1).sum()
}
