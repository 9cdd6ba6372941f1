//! Positions in blocks of equal size, and picking pairs of them.

use std::ops::Range;

use super::sampler::Sampler;
use super::{node_count, pairs_among};
use crate::interrupt::{Interrupt, Interrupted};
use crate::invalid::Invalid;
use crate::random::Random;

/// `nodes` positions in `count` blocks whose sizes differ by at most one.
#[derive(Clone, Copy, Debug)]
pub(super) struct EqualBlocks {
    pub nodes: u64,
    pub count: u64,
}

impl EqualBlocks {
    pub fn checked(nodes: u64, count: u64) -> Result<Self, Invalid> {
        node_count("n", nodes)?;
        Ok(Self { nodes, count: Invalid::unless_within("blocks", count, 1..=nodes)? })
    }

    pub fn ranges(self) -> impl Iterator<Item = Range<u64>> {
        let start = move |block: u64| block * self.nodes / self.count;
        (0..self.count).map(move |block| start(block)..start(block + 1))
    }

    /// The place among the [`ranges`](Self::ranges) of the one that holds `position`.
    pub fn block_of(self, position: u64) -> u64 {
        ((position + 1) * self.count - 1) / self.nodes
    }

    pub fn expected_edges(self, inside: f64, across: f64) -> f64 {
        let (size, larger) = (self.nodes / self.count, self.nodes % self.count);
        let pairs_inside = self.count * pairs_among(size) + larger * size;
        pairs_inside as f64 * inside + (pairs_among(self.nodes) - pairs_inside) as f64 * across
    }

    /// Picks pairs of positions, in order, with the first probability inside a block and the second
    /// across two. `pick` is told which kind it has.
    pub fn sample(
        self,
        [inside, across]: [f64; 2],
        (random, stop): (&Random, &Interrupt),
        mut pick: impl FnMut(u64, u64, bool),
    ) -> Result<(), Interrupted> {
        let mut inside = Sampler::new(inside, random, stop);
        let mut across = Sampler::new(across, random, stop);
        // Rows are not visited one by one, since in a sparse graph most have one pick or none.
        for (index, block) in self.ranges().enumerate() {
            stop.check_sometimes(index)?;
            let (size, width) = (block.end - block.start, self.nodes - block.end);
            let inside_pair = |after| in_triangle(after).map(|back| block.end - 1 - back);
            let across_pair =
                |after| [block.end - 1 - after / width, self.nodes - 1 - after % width];
            let mut next_inside = inside.skip_to_pick(pairs_among(size));
            let mut next_across = across.skip_to_pick(size * width);
            loop {
                // Both draw from one stream, so they must take turns as the rows come.
                let crossing = next_across.map(across_pair);
                let last_row = crossing.map_or(block.end, |[row, _]| row);
                while let Some(after) = next_inside
                    && let [row, other] = inside_pair(after)
                    && row <= last_row
                {
                    pick(row, other, true);
                    inside.draw_next_gap()?;
                    next_inside = inside.skip_to_pick(after);
                }
                let Some((after, [row, other])) = next_across.zip(crossing) else { break };
                pick(row, other, false);
                across.draw_next_gap()?;
                next_across = across.skip_to_pick(after);
            }
        }
        Ok(())
    }
}

/// The pair at `index` among [1, 0], [2, 0], [2, 1], [3, 0] and so on.
#[inline]
fn in_triangle(index: u64) -> [u64; 2] {
    let mut row = (0.5 + (2.0 * index as i64 as f64 + 0.25).sqrt()) as i64 as u64;
    // Beyond 2^50 pairs, rounding can put the root in the next row on either side.
    row -= u64::from(pairs_among(row) > index);
    row += u64::from(pairs_among(row + 1) <= index);
    [row, index - pairs_among(row)]
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::random::Purpose;

    #[test]
    fn a_triangle_has_its_corners_however_large() {
        for row in (1..32).flat_map(|bits| [(1 << bits) - 1, 1 << bits, 3 << (bits - 1)]) {
            assert_eq!(in_triangle(pairs_among(row)), [row, 0]);
            assert_eq!(in_triangle(pairs_among(row + 1) - 1), [row, row - 1]);
        }
    }

    /// The way of release 0.1.0, on which stored specs depend.
    fn row_by_row(blocks: EqualBlocks, rates: [f64; 2], random: &Random) -> Vec<[u64; 2]> {
        let (stop, mut pairs) = (Interrupt::default(), Vec::new());
        let [mut inside, mut across] = rates.map(|rate| Sampler::new(rate, random, &stop));
        for block in blocks.ranges() {
            for row in block.clone() {
                inside.sample(row + 1..block.end, |other| pairs.push([row, other])).unwrap();
                across.sample(block.end..blocks.nodes, |other| pairs.push([row, other])).unwrap();
            }
        }
        pairs
    }

    proptest! {
        #![proptest_config(crate::testing::seeded_cases(300))]
        #[test]
        fn the_picks_are_those_of_going_row_by_row(
            nodes in 1..80u64,
            count in 1..12u64,
            rates in prop::array::uniform2(prop::sample::select(vec![0.0, 0.002, 0.05, 0.6, 1.0])),
            seed in 0..99u64,
        ) {
            let blocks = EqualBlocks { nodes, count: count.min(nodes) };
            let stream = || Random::new(seed, Purpose::Generator, 0);
            let mut pairs = Vec::new();
            let pick = |a, b, is_inside| {
                assert_eq!(is_inside, blocks.block_of(a) == blocks.block_of(b));
                pairs.push([a, b]);
            };
            blocks.sample(rates, (&stream(), &Interrupt::default()), pick).unwrap();
            prop_assert_eq!(pairs, row_by_row(blocks, rates, &stream()));
        }
    }
}
