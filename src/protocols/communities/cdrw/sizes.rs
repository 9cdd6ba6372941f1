//! The sizes of set on which CDRW tests whether a walk has mixed.

use std::ops::Range;
use std::sync::LazyLock;

use crate::sim::bits_for;

/// For each value of lg n, the sizes from it until past n, growing by 1 + 1/(8e).
static SEQUENCES: LazyLock<Vec<Vec<u64>>> = LazyLock::new(|| {
    let sequence = |log: u32| {
        let next = |&size: &u64| (size < 1 << log).then(|| (size * 1046).div_ceil(1000));
        std::iter::successors(Some(log.max(1).into()), next).collect()
    };
    (0..=u32::BITS).map(sequence).collect()
});

/// The set sizes that are tried in a component: its sequence, cut off at its number of nodes.
#[derive(Clone, Copy)]
pub(super) struct Sizes {
    pub nodes: u64,
    pub volume: u64,
    count: usize,
}

impl Sizes {
    pub fn new(nodes: u64, volume: u64) -> Self {
        let uncounted = Self { nodes, volume, count: 0 };
        Self { count: uncounted.sequence().partition_point(|&size| size < nodes) + 1, ..uncounted }
    }

    pub fn log(self) -> u32 {
        bits_for(self.nodes - 1)
    }

    /// A walk that has not stopped after this many steps has mixed as far as it will.
    pub fn most_steps(self) -> u32 {
        4 * self.log()
    }

    pub fn count(self) -> usize {
        self.count
    }

    pub fn get(self, index: usize) -> u64 {
        self.sequence()[index].min(self.nodes)
    }

    pub fn iter(self) -> impl Iterator<Item = u64> {
        (0..self.count).map(move |index| self.get(index))
    }

    /// The indices of the sizes from `least` to `most`, and perhaps of the last size besides.
    pub fn between(self, least: f64, most: f64) -> Range<usize> {
        let all_but_last = &self.sequence()[..self.count - 1];
        let start = all_but_last.partition_point(|&size| size < least as u64);
        let end = all_but_last.partition_point(|&size| size <= most as u64);
        start..if end == all_but_last.len() { self.count } else { end }
    }

    fn sequence(self) -> &'static [u64] {
        &SEQUENCES[self.log() as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_run_from_the_logarithm_to_n_and_a_range_misses_none() {
        assert_eq!(Vec::from_iter(Sizes::new(1, 0).iter()), [1]);
        assert_eq!(Vec::from_iter(Sizes::new(8, 0).iter()), [3, 4, 5, 6, 7, 8]);
        let sizes = Sizes::new(1000, 0);
        for (least, most) in [(-5.0, 9.0), (10.0, 10.0), (40.5, 300.0), (990.0, f64::INFINITY)] {
            let range = sizes.between(least, most);
            for (index, size) in sizes.iter().enumerate() {
                assert!(range.contains(&index) || !(least..=most).contains(&(size as f64)));
            }
        }
    }
}
