//! The steps that the models share: choosing pairs, shuffling, and collecting edges.

use std::ops::Range;

use super::gaps::Gaps;
use super::{Forecast, Generated};
use crate::graph::Graph;
use crate::graph::adjacency::EdgeRows;
use crate::interrupt::{Interrupt, Interrupted};
use crate::random::Random;

/// Picks each of a long run of candidates with one probability, by drawing the gaps between picks
/// (Batagelj and Brandes). The cost follows the picks, not the candidates.
pub(super) struct Sampler<'a> {
    random: &'a Random,
    interrupt: &'a Interrupt,
    gaps: Gaps,
    gap: u64,
    work: usize,
}

impl<'a> Sampler<'a> {
    pub fn new(probability: f64, random: &'a Random, interrupt: &'a Interrupt) -> Self {
        let gaps = Gaps::new(probability);
        let mut sampler = Self { random, interrupt, gaps, gap: u64::MAX, work: 0 };
        if probability > 0.0 {
            sampler.gap = sampler.draw_gap();
        }
        sampler
    }

    #[inline]
    fn draw_gap(&self) -> u64 {
        self.gaps.at(1.0 - self.random.fraction())
    }

    /// Goes on through the next `candidates`.
    #[inline]
    pub fn sample(
        &mut self,
        candidates: Range<u64>,
        mut pick: impl FnMut(u64),
    ) -> Result<(), Interrupted> {
        let mut left = candidates.end.saturating_sub(candidates.start);
        self.check_interrupt()?;
        while let Some(after) = self.skip_to_pick(left) {
            pick(candidates.end - 1 - after);
            self.draw_next_gap()?;
            left = after;
        }
        Ok(())
    }

    /// Goes to the next pick among `left` candidates, and returns how many come after it; or else
    /// goes past them all.
    #[inline]
    pub(super) fn skip_to_pick(&mut self, left: u64) -> Option<u64> {
        if self.gap >= left {
            self.gap -= left;
            return None;
        }
        Some(left - self.gap - 1)
    }

    /// Draws the gap from the current pick to the next.
    #[inline]
    pub(super) fn draw_next_gap(&mut self) -> Result<(), Interrupted> {
        self.gap = self.draw_gap();
        self.check_interrupt()
    }

    #[inline]
    fn check_interrupt(&mut self) -> Result<(), Interrupted> {
        self.work += 1;
        self.interrupt.check_sometimes(self.work)
    }
}

/// [`Random::shuffle`], for slices long enough to need cancelling.
pub(super) fn shuffle<T>(
    items: &mut [T],
    random: &Random,
    interrupt: &Interrupt,
) -> Result<(), Interrupted> {
    for last in (1..items.len()).rev() {
        interrupt.check_sometimes(last)?;
        items.swap(last, random.below(last as u64 + 1) as usize);
    }
    Ok(())
}

/// Builds a graph without a truth from edges that `fill` lists in ascending order.
pub(super) fn in_order(
    forecast: Forecast,
    interrupt: &Interrupt,
    fill: impl FnOnce(&mut EdgeRows) -> Result<(), Interrupted>,
) -> Result<Generated, Interrupted> {
    let mut rows = EdgeRows::with_capacity(forecast.nodes, forecast.edge_bound() as usize);
    fill(&mut rows)?;
    let adjacency = rows.finish(forecast.nodes).mirror(interrupt)?;
    Ok(Generated { graph: Graph::numbered(adjacency), truth: None })
}
