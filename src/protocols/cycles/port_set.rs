//! A set of a node's ports.

use crate::sim::{Port, Random};

pub(super) struct PortSet {
    words: Box<[u64]>,
    len: u32,
}

impl PortSet {
    pub fn empty(degree: usize) -> Self {
        Self { words: vec![0; degree.div_ceil(64)].into(), len: 0 }
    }

    pub fn set(&mut self, port: Port, is_in: bool) {
        let (word, bit) = (&mut self.words[port / 64], 1 << (port % 64));
        self.len = self.len + u32::from(is_in) - u32::from(*word & bit != 0);
        *word = if is_in { *word | bit } else { *word & !bit };
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// A uniform choice.
    pub fn choose(&self, random: &Random) -> Option<Port> {
        let mut rank = random.below(self.len.into()) as u32;
        for (index, &word) in self.words.iter().enumerate() {
            if rank < word.count_ones() {
                let without_lower = (0..rank).fold(word, |rest, _| rest & (rest - 1));
                return Some(64 * index + without_lower.trailing_zeros() as usize);
            }
            rank -= word.count_ones();
        }
        None
    }
}
