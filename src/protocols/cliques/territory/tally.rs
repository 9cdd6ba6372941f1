//! What a territory adds up in each pass.

use crate::sim::{COUNT, ID, NodeId, Scale, VOLUME, Wire, wire};

pub(super) const NOISE_BITS: u32 = 8;

wire! {
    /// The set's size and edge ends, and the [`Rank`] of the node that was asked for.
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

/// The random bits that break ties between ranks. A whole rank must fit in 64 bits.
pub(super) fn noise_bits(scale: Scale) -> u32 {
    NOISE_BITS.min(64 - 2 * scale.id_bits())
}

/// How well a node is tied to the set. Noise and then the id break ties, so no two nodes have the
/// same.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    /// How many of its neighbours are in the set.
    pub inside: u64,
    pub noise: u32,
    pub node: NodeId,
}

impl Rank {
    /// `inside`, with the tie-breakers as its fraction.
    pub fn as_real(self, scale: Scale) -> f64 {
        let fraction_bits = noise_bits(scale) + scale.id_bits();
        let fraction = u64::from(self.noise) << scale.id_bits() | u64::from(self.node);
        (self.inside << fraction_bits | fraction) as f64 / (1u64 << fraction_bits) as f64
    }
}

impl Tally {
    pub fn new(size: u64, ends: u64, Rank { inside, noise, node }: Rank) -> Self {
        Self { size, ends, node, noise, inside }
    }

    pub fn rank(self) -> Rank {
        Rank { inside: self.inside, noise: self.noise, node: self.node }
    }

    /// The members' mean of [`Rank::as_real`], whose fraction is ½ on average.
    pub fn mean_rank(self) -> f64 {
        self.ends as f64 / self.size as f64 + 0.5
    }

    pub fn weakest_member(self) -> Option<Rank> {
        (self.size > 0).then(|| self.rank())
    }

    pub fn strongest_outsider(self) -> Option<Rank> {
        (self.inside > 0).then(|| self.rank())
    }

    pub fn combine(self, other: Self, extreme: Extreme) -> Self {
        let rank = match extreme {
            Extreme::WeakestMember => self.rank().min(other.rank()),
            _ => self.rank().max(other.rank()),
        };
        Self::new(self.size + other.size, self.ends + other.ends, rank)
    }
}

/// Which node's rank a pass looks for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extreme {
    WeakestMember,
    StrongestOutsider,
    /// This node does not put itself forward, but passes on the strongest outsider that others do.
    Neither,
}
