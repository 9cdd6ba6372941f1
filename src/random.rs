//! The random streams behind every seeded result.

use std::cell::Cell;

/// What a stream is for. The numbers are part of every stored result: never change one.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Node = 1,
    Generator = 2,
    Machine = 3,
    Snapshot = 4,
    PairProbability = 5,
    Sources = 6,
    Trial = 7,
    Death = 8,
    Shared = 9,
    Loss = 10,
    Search = 11,
    Ids = 12,
    Ports = 13,
    Delay = 14,
    Crashes = 15,
    AnonymousNode = 16,
    Weights = 17,
    #[cfg_attr(not(feature = "scripts"), allow(dead_code, reason = "only a checker draws inputs"))]
    Inputs = 18,
    Case = 19,
}

/// A xoroshiro128++ stream (Blackman and Vigna), seeded by SplitMix64.
///
/// The sampling methods are our own, so that a seed gives the same values in every release.
#[derive(Clone, Debug)]
pub struct Random {
    state: Cell<[u64; 2]>,
}

const GOLDEN_GAMMA: u64 = 0x9e37_79b9_7f4a_7c15;

/// SplitMix64's output function: a bijection that scatters nearby inputs.
pub(crate) fn mix(value: u64) -> u64 {
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}

impl Random {
    pub(crate) fn new(seed: u64, purpose: Purpose, index: u64) -> Self {
        let family = mix(mix(seed.wrapping_add(GOLDEN_GAMMA)) ^ purpose as u64);
        let key = mix(family.wrapping_add(index.wrapping_mul(GOLDEN_GAMMA)));
        let first = key.wrapping_add(GOLDEN_GAMMA);
        Self { state: Cell::new([mix(first), mix(first.wrapping_add(GOLDEN_GAMMA))]) }
    }

    /// The stream of one part of a solver's search, which may run on any thread.
    pub(crate) fn for_search(key: u64, part: u64) -> Self {
        Self::new(key, Purpose::Search, part)
    }

    #[inline]
    fn next(&self) -> u64 {
        let [low, high] = self.state.get();
        let mixed = high ^ low;
        self.state.set([low.rotate_left(49) ^ mixed ^ (mixed << 21), mixed.rotate_left(28)]);
        low.wrapping_add(high).rotate_left(17).wrapping_add(low)
    }

    /// A uniform value of `width` bits, from 1 to 64.
    #[inline]
    pub fn bits(&self, width: u32) -> u64 {
        self.next() >> (64 - width)
    }

    /// A uniform value below `bound`, without bias (Lemire's method). It is 0 when `bound` is 0.
    #[inline]
    pub fn below(&self, bound: u64) -> u64 {
        loop {
            let wide = u128::from(self.next()) * u128::from(bound);
            if wide as u64 >= bound || wide as u64 >= bound.wrapping_neg() % bound {
                return (wide >> 64) as u64;
            }
        }
    }

    /// A uniform value in [0, 1).
    #[inline]
    pub fn fraction(&self) -> f64 {
        // By way of a signed number, which the processor converts in one step.
        self.bits(53) as i64 as f64 / (1u64 << 53) as f64
    }

    /// True with the given probability.
    #[inline]
    pub fn chance(&self, probability: f64) -> bool {
        self.fraction() < probability
    }

    /// A uniform choice, or `None` from an empty slice.
    pub fn choose<T: Copy>(&self, items: &[T]) -> Option<T> {
        (!items.is_empty()).then(|| items[self.below(items.len() as u64) as usize])
    }

    /// Puts `items` in a uniformly random order.
    pub fn shuffle<T>(&self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last as u64 + 1) as usize);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_the_reference_generator() {
        let random = Random { state: Cell::new([1, 2]) };
        let outputs = [random.next(), random.next(), random.next()];
        assert_eq!(outputs, [393_217, 669_327_710_093_319, 1_732_421_326_133_921_491]);
    }

    #[test]
    fn bounded_values_are_uniform() {
        let random = Random::new(1, Purpose::Node, 0);
        let mut counts = [0; 6];
        for _ in 0..60_000 {
            counts[random.below(6) as usize] += 1;
        }
        assert!(counts.iter().all(|count| (9_600..10_400).contains(count)), "{counts:?}");
        assert_eq!(random.below(0), 0);
    }
}
