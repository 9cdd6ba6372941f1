//! Things kept for later rounds.

use std::collections::BTreeMap;

/// Nearly all waits are shorter than this, and need no search.
const NEAR_ROUNDS: u64 = u64::BITS as u64;

/// A `T` for each round to come that has been asked for.
pub(in crate::sim) struct Calendar<T> {
    today: u64,
    /// By the round's remainder, with a bit in `used` for each that is in use.
    near: Box<[T; NEAR_ROUNDS as usize]>,
    used: u64,
    far: BTreeMap<u64, T>,
}

impl<T: Default> Default for Calendar<T> {
    fn default() -> Self {
        let near = Box::new(std::array::from_fn(|_| T::default()));
        Self { today: 0, near, used: 0, far: BTreeMap::new() }
    }
}

impl<T: Default> Calendar<T> {
    /// The entry of a round that is not past.
    #[inline(always)]
    pub fn at(&mut self, round: u64) -> &mut T {
        if round - self.today >= NEAR_ROUNDS {
            return self.far_at(round);
        }
        self.used |= 1 << (round % NEAR_ROUNDS);
        &mut self.near[(round % NEAR_ROUNDS) as usize]
    }

    #[inline(never)]
    fn far_at(&mut self, round: u64) -> &mut T {
        self.far.entry(round).or_default()
    }

    /// The first round that has an entry.
    pub fn next_round(&self) -> Option<u64> {
        match self.used.rotate_right((self.today % NEAR_ROUNDS) as u32) {
            0 => self.far.first_key_value().map(|(&round, _)| round),
            from_today => Some(self.today + u64::from(from_today.trailing_zeros())),
        }
    }

    /// Moves on to `round`, which must not be past the [next](Self::next_round), and takes its entry.
    #[inline]
    pub fn turn_to(&mut self, round: u64) -> Option<T> {
        self.today = round;
        while let Some(first) = self.far.first_entry()
            && first.key() - round < NEAR_ROUNDS
        {
            let (soon, entry) = first.remove_entry();
            *self.at(soon) = entry;
        }
        let bit = 1 << (round % NEAR_ROUNDS);
        let entry = (self.used & bit != 0).then(|| std::mem::take(self.at(round)));
        self.used &= !bit;
        entry
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded_cases(200))]
        #[test]
        fn it_agrees_with_a_map(steps in prop::collection::vec((1..200u64, 0..90u64), 1..150)) {
            let (mut calendar, mut map) = (Calendar::<Vec<u64>>::default(), BTreeMap::<u64, Vec<u64>>::new());
            let mut today = 0;
            for (wait, stride) in steps {
                calendar.at(today + wait).push(stride);
                map.entry(today + wait).or_default().push(stride);
                prop_assert_eq!(calendar.next_round(), map.keys().next().copied());
                today = calendar.next_round().unwrap().min(today + stride / 8);
                prop_assert_eq!(calendar.turn_to(today), map.remove(&today));
            }
        }
    }
}
