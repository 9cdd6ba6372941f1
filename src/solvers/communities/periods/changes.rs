//! The search for the slices at which the communities change.
//!
//! ```text
//! start with a period for each slice
//! settle: move each cut to where its two sides' models fit best; remove the cuts that do not pay, those
//!     that lose most first and no two beside each other; repeat until all pay
//! try new cuts inside each period, since a slight change shows only once the periods are long
//! settle again
//! ```
//!
//! A cut *pays* if its two sides' own partitions describe them so much better than the partition of both together
//! as makes up for naming the nodes that differ.

use std::collections::BTreeMap;
use std::ops::Range;

use super::dating::{best_cut, first_ticks};
use super::history::History;
use super::model::{Evidence, Model};
use super::movers::evidence_of_moves;
use super::transition::Transition;
use crate::sim::{Pooling, Random};
use crate::solvers::{Stopped, Workers};

/// A change must save this many times what it costs to name.
const MARGIN: f64 = 1.5;
/// Any change costs these nats, and this share of naming all nodes afresh. Among many places for a cut, one would
/// otherwise pay by chance.
const LEAST_COST: f64 = 5.0;
const LEAST_SHARE: f64 = 0.05;
/// Communities have dissolved where less than this share of their modularity is left.
const DISSOLVED: f64 = 0.1;
/// New cuts start from these places in a period, in eighths of it.
const FIRST_GUESSES: [usize; 5] = [1, 2, 4, 6, 7];

/// The first tick of each period.
pub(super) fn starts_of_periods(
    history: &History,
    pooling: Pooling,
    key: u64,
    workers: Workers,
) -> Result<Vec<u16>, Stopped> {
    let evidence = Evidence::of(history, pooling);
    let cuts = Vec::from_iter(0..=evidence.slices.len());
    let workers = workers.for_steps(history.meeting_count());
    let mut search = CutSearch { evidence: &evidence, key, workers, cuts, models: BTreeMap::new() };
    search.settle()?;
    search.add_cuts()?;
    search.settle()?;

    let periods =
        search.cuts.windows(2).map(|ends| (ends[0]..ends[1], search.model(ends[0], ends[1])));
    Ok(first_ticks(&evidence, &Vec::from_iter(periods)))
}

struct CutSearch<'a> {
    evidence: &'a Evidence<'a>,
    /// Each model has a stream of its own, made from this.
    key: u64,
    workers: Workers<'a>,
    /// The first slice of each period, and then the number of slices.
    cuts: Vec<usize>,
    /// By the first slice and the end.
    models: BTreeMap<[usize; 2], Model>,
}

/// A cut, with the start of the period before it and the end of the one after.
#[derive(Clone, Copy)]
struct Cut {
    start: usize,
    at: usize,
    end: usize,
}

impl Cut {
    fn sides(self) -> [[usize; 2]; 2] {
        [[self.start, self.at], [self.at, self.end]]
    }
}

impl CutSearch<'_> {
    fn model(&self, start: usize, end: usize) -> &Model {
        &self.models[&[start, end]]
    }

    fn inner_cuts(&self) -> Vec<Cut> {
        let around = |cuts: &[usize]| Cut { start: cuts[0], at: cuts[1], end: cuts[2] };
        self.cuts.windows(3).map(around).collect()
    }

    /// Finds those of the models that are not known yet.
    fn fit(&mut self, stretches: impl IntoIterator<Item = [usize; 2]>) -> Result<(), Stopped> {
        let mut new =
            Vec::from_iter(stretches.into_iter().filter(|ends| !self.models.contains_key(ends)));
        new.sort_unstable();
        new.dedup();
        let Self { evidence, key, workers, .. } = *self;
        let models = workers.map(new.len(), |place| {
            let [start, end] = new[place];
            let random = Random::for_search(key, ((start as u64) << u32::BITS) + end as u64);
            evidence.fit(start..end, &random, workers.alone())
        })?;
        self.models.extend(new.into_iter().zip(models));
        Ok(())
    }

    /// Finds each period's model, and drops those that neither a period nor two together have a use for.
    fn fit_periods(&mut self) -> Result<(), Stopped> {
        let cuts = &self.cuts;
        self.models.retain(|ends, _| ends.iter().all(|end| cuts.contains(end)));
        self.fit(Vec::from_iter(self.cuts.windows(2).map(|ends| [ends[0], ends[1]])))
    }

    fn settle(&mut self) -> Result<(), Stopped> {
        loop {
            // Every other cut at a time, so that the far ends of its two sides stay where they are.
            for parity in 0..2 {
                self.fit_periods()?;
                for (place, cut) in
                    self.inner_cuts().into_iter().enumerate().skip(parity).step_by(2)
                {
                    self.cuts[place + 1] = self.moved(cut).at;
                }
            }
            self.fit_periods()?;

            let cuts = self.inner_cuts();
            self.fit(cuts.iter().map(|cut| [cut.start, cut.end]))?;
            let mut losing = Vec::from_iter(cuts.into_iter().map(|cut| (self.gain(cut), cut)));
            losing.retain(|&(gain, _)| gain <= 0.0);
            if losing.is_empty() {
                return Ok(());
            }
            losing.sort_by(|(a, _), (b, _)| a.total_cmp(b));
            for (_, Cut { start, at, end }) in losing {
                if self.cuts.contains(&start) && self.cuts.contains(&end) {
                    self.cuts.retain(|&other| other != at);
                }
            }
        }
    }

    /// Cuts each period where that pays most, and then its two sides.
    fn add_cuts(&mut self) -> Result<(), Stopped> {
        let mut open = Vec::from_iter(self.cuts.windows(2).map(|ends| [ends[0], ends[1]]));
        while let Some([start, end]) = open.pop() {
            let guesses = FIRST_GUESSES.map(|eighths| start + (end - start) * eighths / 8);
            let guesses =
                guesses.into_iter().filter(|&at| at > start).map(|at| Cut { start, at, end });
            let mut cuts = Vec::from_iter(guesses);
            self.fit(cuts.iter().flat_map(|cut| cut.sides()))?;
            cuts.iter_mut().for_each(|cut| *cut = self.moved(*cut));
            self.fit(cuts.iter().flat_map(|cut| cut.sides()))?;

            let gains = cuts.into_iter().map(|cut| (self.gain(cut), cut));
            let best =
                gains.filter(|&(gain, _)| gain > 0.0).max_by(|(a, _), (b, _)| a.total_cmp(b));
            if let Some((_, cut)) = best {
                self.cuts.insert(self.cuts.partition_point(|&other| other < cut.at), cut.at);
                open.extend(cut.sides());
            }
            self.fit_periods()?;
        }
        Ok(())
    }

    /// The cut at the slice where the models of its two sides fit best.
    fn moved(&self, cut: Cut) -> Cut {
        let Cut { start, at, end } = cut;
        let models = [self.model(start, at), self.model(at, end)];
        let slices = &self.evidence.slices[start..end];
        Cut { at: start + best_cut(self.evidence, slices, models, at - start), ..cut }
    }

    /// The nats by which the cut shortens the description; it pays if they are above 0.
    fn gain(&self, Cut { start, at, end }: Cut) -> f64 {
        let (before, after, both) =
            (self.model(start, at), self.model(at, end), self.model(start, end));
        let under_both = |slices: Range<usize>| self.evidence.tally(slices, &both.labels);
        let (both_before, both_after) = (under_both(start..at), under_both(at..end));

        // Each side has rates of its own, so that a busy hour in which all mix more is no change. But rates that
        // fall to chance say that the communities are gone.
        let has_dissolved = before.is_whole()
            && both_before.modularity() < DISSOLVED * both_after.modularity()
            || after.is_whole() && both_after.modularity() < DISSOLVED * both_before.modularity();
        let uncut = if has_dissolved {
            both.tally.saving()
        } else {
            both_before.saving() + both_after.saving()
        };
        let saved = before.tally.saving() + after.tally.saving() - uncut;
        let sides = [(start..at, &before.labels[..]), (at..end, &after.labels[..])];
        let transition = Transition::between(&before.labels, &after.labels);
        // That communities merge or split is no matter of single nodes.
        let saved = if transition.has_merge_or_split() {
            saved
        } else {
            evidence_of_moves(self.evidence, sides, &transition).min(saved)
        };
        let dispersion = (before.dispersion * before.tally.total()
            + after.dispersion * after.tally.total())
            / both.tally.total();

        let afresh = before.naming_cost.max(after.naming_cost);
        let cost = transition.cost() + LEAST_COST + LEAST_SHARE * afresh;
        saved / dispersion - MARGIN * cost
    }
}
