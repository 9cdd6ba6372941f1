//! A random stream that is read ahead of its use.
//!
//! Sampling branches on each logarithm, and so waits for one after another. Taken many at a time
//! they overlap. The values and their order are the stream's own.

use std::cell::Cell;

use super::sampler::Draws;
use crate::random::Random;

const BATCH: usize = 128;
/// No logarithm of a draw is above 0.
const NOT_YET: f64 = 1.0;

pub(super) struct Lookahead {
    random: Random,
    /// Every draw this many after one that needs its logarithm is expected to need it too.
    stride: usize,
    next: Cell<usize>,
    fractions: [Cell<f64>; BATCH],
    logarithms: [Cell<f64>; BATCH],
}

impl Lookahead {
    pub fn new(random: Random, stride: usize) -> Self {
        let empty = || std::array::from_fn(|_| Cell::new(NOT_YET));
        Self { random, stride, next: Cell::new(BATCH), fractions: empty(), logarithms: empty() }
    }

    /// The place of the next draw.
    #[inline]
    fn advance(&self) -> usize {
        if self.next.get() == BATCH {
            self.refill();
        }
        self.next.replace(self.next.get() + 1) % BATCH
    }

    #[inline(never)]
    fn refill(&self) {
        self.fractions.iter().for_each(|fraction| fraction.set(self.random.fraction()));
        self.logarithms.iter().for_each(|logarithm| logarithm.set(NOT_YET));
        self.next.set(0);
    }

    #[inline(never)]
    fn take_logarithms_from(&self, first: usize) {
        for place in (first..BATCH).step_by(self.stride) {
            self.logarithms[place].set(libm::log(1.0 - self.fractions[place].get()));
        }
    }

    #[inline]
    pub fn fraction(&self) -> f64 {
        self.fractions[self.advance()].get()
    }
}

impl Draws for Lookahead {
    #[inline]
    fn logarithm(&self) -> f64 {
        let place = self.advance();
        if self.logarithms[place].get() == NOT_YET {
            self.take_logarithms_from(place);
        }
        self.logarithms[place].get()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Purpose;

    #[test]
    fn it_gives_what_the_stream_would_in_any_mix_of_draws() {
        let [plain, mix] = [1, 2].map(|seed| Random::new(seed, Purpose::Snapshot, 0));
        let ahead = Lookahead::new(plain.clone(), 2);
        for _ in 0..2000 {
            match mix.chance(0.5) {
                true => assert_eq!(ahead.fraction(), plain.fraction()),
                false => assert_eq!(ahead.logarithm(), plain.logarithm()),
            }
        }
    }
}
