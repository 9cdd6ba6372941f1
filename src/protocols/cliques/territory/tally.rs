//! What a territory adds up in each pass.

use crate::sim::{COUNT, ID, NodeId, Scale, VOLUME, Wire, wire};

pub(super) const NOISE_BITS: u32 = 8;

wire! {
    /// The set's size and edge ends, and the [`Standing`] of the node that was asked for.
    #[derive(Default)]
    pub(super) struct Tally(noise_bits: u32) {
        pub size: u64 = COUNT,
        pub ends: u64 = VOLUME,
        pub node: NodeId = ID,
        noise: u32 = noise_bits,
        inside: u64 = ID,
    }
}

pub fn bits_needed(scale: Scale) -> u32 {
    Tally::bits(scale, noise_bits(scale))
}

/// A standing must fit in 64 bits.
pub(super) fn noise_bits(scale: Scale) -> u32 {
    NOISE_BITS.min(64 - 2 * scale.id_bits())
}

/// How well a node is tied to the set. No two nodes have the same.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Standing {
    /// Its neighbours in the set.
    pub inside: u64,
    pub noise: u32,
    pub node: NodeId,
}

impl Standing {
    /// `inside`, with the tie-breakers as its fraction.
    pub fn as_real(self, scale: Scale) -> f64 {
        let fraction_bits = noise_bits(scale) + scale.id_bits();
        let fraction = u64::from(self.noise) << scale.id_bits() | u64::from(self.node);
        (self.inside << fraction_bits | fraction) as f64 / (1u64 << fraction_bits) as f64
    }
}

impl Tally {
    pub fn new(size: u64, ends: u64, Standing { inside, noise, node }: Standing) -> Self {
        Self { size, ends, node, noise, inside }
    }

    pub fn standing(self) -> Standing {
        Standing { inside: self.inside, noise: self.noise, node: self.node }
    }

    /// Of the members, as in [`Standing::as_real`].
    pub fn mean_standing(self) -> f64 {
        self.ends as f64 / self.size as f64 + 0.5
    }

    pub fn weakest_member(self) -> Option<Standing> {
        (self.size > 0).then(|| self.standing())
    }

    pub fn strongest_outsider(self) -> Option<Standing> {
        (self.inside > 0).then(|| self.standing())
    }

    pub fn combine(self, other: Self, extreme: Extreme) -> Self {
        let standing = match extreme {
            Extreme::WeakestMember => self.standing().min(other.standing()),
            _ => self.standing().max(other.standing()),
        };
        Self::new(self.size + other.size, self.ends + other.ends, standing)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extreme {
    WeakestMember,
    StrongestOutsider,
    /// The strongest outsider other than this node.
    StrongestOther,
}
