//! A timer wheel: the nodes that wait for each later round.

use std::collections::BTreeMap;

/// The rounds that the wheel covers. Nearly all waits are shorter than this, and need no search.
const NEAR_ROUNDS: u64 = u64::BITS as u64;

/// The nodes are named by their places in their shard.
pub(super) struct TimerWheel {
    now: u64,
    /// The timers of the next rounds, each at its round modulo [`NEAR_ROUNDS`].
    near: Box<[Vec<u32>; NEAR_ROUNDS as usize]>,
    /// A bit for each entry of `near` that is not empty.
    used: u64,
    /// The timers of later rounds, which move to `near` as their round approaches.
    far: BTreeMap<u64, Vec<u32>>,
}

impl TimerWheel {
    pub fn new() -> Self {
        Self { now: 0, near: Box::new([const { Vec::new() }; _]), used: 0, far: BTreeMap::new() }
    }

    /// Sets a timer for a round that is not past.
    #[inline(always)]
    pub fn set(&mut self, round: u64, node: u32) {
        let is_near = round - self.now < NEAR_ROUNDS;
        let nodes = if is_near { self.near_at(round) } else { self.far_at(round) };
        nodes.push(node);
    }

    /// The first round for which a node still waits. A node that a message wakes first leaves its timer
    /// behind, and such timers are dropped on the way: they must not keep a run from ending.
    #[inline]
    pub fn next_awaited_round(&mut self, awaits: impl Fn(u32, u64) -> bool) -> Option<u64> {
        loop {
            let round = self.next_round()?;
            let is_near = round - self.now < NEAR_ROUNDS;
            let nodes = if is_near { self.near_at(round) } else { self.far_at(round) };
            while nodes.pop_if(|&mut node| !awaits(node, round)).is_some() {}
            if !nodes.is_empty() {
                return Some(round);
            } else if is_near {
                self.used &= !(1 << (round % NEAR_ROUNDS));
            } else {
                self.far.remove(&round);
            }
        }
    }

    /// The first round that has a timer.
    fn next_round(&self) -> Option<u64> {
        match self.used.rotate_right((self.now % NEAR_ROUNDS) as u32) {
            0 => self.far.first_key_value().map(|(&round, _)| round),
            from_now => Some(self.now + u64::from(from_now.trailing_zeros())),
        }
    }

    /// Moves on to `round`, which must not be past the [next](Self::next_round), and takes its timers.
    #[inline]
    pub fn advance_to(&mut self, round: u64) -> Vec<u32> {
        self.now = round;
        while let Some(first) = self.far.first_entry()
            && first.key() - round < NEAR_ROUNDS
        {
            let (soon, nodes) = first.remove_entry();
            *self.near_at(soon) = nodes;
        }
        self.used &= !(1 << (round % NEAR_ROUNDS));
        std::mem::take(&mut self.near[(round % NEAR_ROUNDS) as usize])
    }

    #[inline(always)]
    fn near_at(&mut self, round: u64) -> &mut Vec<u32> {
        self.used |= 1 << (round % NEAR_ROUNDS);
        &mut self.near[(round % NEAR_ROUNDS) as usize]
    }

    #[inline(never)]
    fn far_at(&mut self, round: u64) -> &mut Vec<u32> {
        self.far.entry(round).or_default()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded_cases(200))]
        #[test]
        fn it_agrees_with_a_map(steps in prop::collection::vec((1..200u64, 0..90u32), 1..150)) {
            let (mut wheel, mut map) = (TimerWheel::new(), BTreeMap::<u64, Vec<u32>>::new());
            let mut now = 0;
            for (wait, stride) in steps {
                wheel.set(now + wait, stride);
                map.entry(now + wait).or_default().push(stride);
                prop_assert_eq!(wheel.next_round(), map.keys().next().copied());
                now = wheel.next_round().unwrap().min(now + u64::from(stride / 8));
                prop_assert_eq!(wheel.advance_to(now), map.remove(&now).unwrap_or_default());
            }
        }
    }
}
