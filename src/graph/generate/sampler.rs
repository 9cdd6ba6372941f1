//! The steps that the models share: choosing pairs, hiding groups, and collecting edges.

use std::ops::Range;

use super::{Forecast, Generated};
use crate::graph::Graph;
use crate::graph::adjacency::EdgeRows;
use crate::interrupt::{Interrupt, Interrupted};
use crate::random::Random;

/// What a [`Sampler`] draws from.
pub(in crate::graph) trait Draws {
    /// Of a uniform value in (0, 1].
    fn logarithm(&self) -> f64;
}

impl Draws for Random {
    #[inline]
    fn logarithm(&self) -> f64 {
        libm::log(1.0 - self.fraction())
    }
}

/// Picks each of a long run of candidates with one probability, by drawing the gaps between picks
/// (Batagelj and Brandes). The cost follows the picks, not the candidates.
pub(in crate::graph) struct Sampler<'a, D = Random> {
    random: &'a D,
    interrupt: &'a Interrupt,
    /// 1 / ln(1 − probability).
    scale: f64,
    gap: u64,
    work: usize,
}

impl<'a, D: Draws> Sampler<'a, D> {
    pub fn new(probability: f64, random: &'a D, interrupt: &'a Interrupt) -> Self {
        let scale = 1.0 / libm::log1p(-probability);
        let mut sampler = Self { random, interrupt, scale, gap: u64::MAX, work: 0 };
        if probability > 0.0 {
            sampler.gap = sampler.draw_gap();
        }
        sampler
    }

    #[inline]
    fn draw_gap(&self) -> u64 {
        (self.random.logarithm() * self.scale) as u64
    }

    /// Goes on through the next `candidates`.
    #[inline]
    pub fn sample(
        &mut self,
        candidates: Range<u64>,
        mut pick: impl FnMut(u64),
    ) -> Result<(), Interrupted> {
        let mut next = candidates.start.min(candidates.end);
        loop {
            self.work += 1;
            self.interrupt.check_sometimes(self.work)?;
            if self.gap >= candidates.end - next {
                self.gap -= candidates.end - next;
                return Ok(());
            }
            next += self.gap;
            pick(next);
            next += 1;
            self.gap = self.draw_gap();
        }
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
