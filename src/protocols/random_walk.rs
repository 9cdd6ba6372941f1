//! The distribution of a random walk, by flooding probability mass.

use serde::{Deserialize, Serialize};

use crate::sim::{Message, Node, Program};

/// The exact distribution of the simple random walk from the node whose input is `true`.
///
/// Each node returns its mass, of [`TOTAL_MASS`](Self::TOTAL_MASS) in all. A step takes one round
/// and at most 2m messages of 62 bits. It is the walk that CDRW runs.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct RandomWalk {
    steps: u64,
}

impl RandomWalk {
    pub(crate) const MASS_BITS: u32 = 62;
    /// The mass that stands for probability 1.
    pub const TOTAL_MASS: u64 = 1 << Self::MASS_BITS;

    /// A walk of this many steps.
    pub fn new(steps: u64) -> Self {
        Self { steps }
    }
}

impl Program for RandomWalk {
    type Input = bool;
    type Output = u64;

    async fn run(&self, node: &mut Node, is_source: bool) -> u64 {
        node.phase("walk");
        let mut mass = if is_source { Self::TOTAL_MASS } else { 0 };
        while node.round() <= self.steps {
            mass = spread(node, mass, Self::MASS_BITS);
            node.next_message_or(self.steps.saturating_add(1)).await;
            mass += arrived(node, Self::MASS_BITS);
        }
        mass
    }
}

/// Sends each neighbour an equal share of `mass`, at most 2^`bits`, and returns the remainder.
#[inline]
pub(super) fn spread(node: &Node, mass: u64, bits: u32) -> u64 {
    let degree = node.degree() as u64;
    let share = mass.checked_div(degree).unwrap_or(0);
    if share > 0 {
        // A share of 0 is never sent, so one less than the share fits even for the whole mass.
        node.broadcast(&Message::of(share - 1, bits));
    }
    mass - share * degree
}

/// The mass that the neighbours have just spread to this node.
#[inline]
pub(super) fn arrived(node: &Node, bits: u32) -> u64 {
    node.inbox().iter().map(|mut message| message.take(bits) + 1).sum()
}
