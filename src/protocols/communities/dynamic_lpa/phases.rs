//! The rules of [`DynamicLpa`](super::DynamicLpa), and how long each holds.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::sim::Scale;

/// The phases of [`DynamicLpa`](super::DynamicLpa) and their lengths.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Schedule {
    /// Elects sources for about this many communities, and needs no q.
    Default(u32),
    /// Elects sources, and takes exactly the steps in the paper's table for this q.
    Tuned(f64),
    /// Starts from one given source in each community, with the paper's phase length for this q.
    GivenSources(f64),
}

/// How a node changes its label at the end of a window, in which labels are frozen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rule {
    /// An unlabelled node takes a label if it heard only that one.
    Spread,
    /// Any node takes a label if it heard only that one.
    Unique,
    /// A node takes the smallest label that it heard or has.
    Min,
    /// A node takes the label that it heard most often, and of several such the smallest.
    Majority,
}

/// The labels of one window, as far as its rule needs them.
pub(super) struct HeardLabels {
    /// The smallest and the largest label. While none has been heard, `least` is above `most`.
    least: u32,
    most: u32,
    /// How often each label was heard. It is kept only for [`Rule::Majority`].
    counts: SmallVec<[Count; 2]>,
}

struct Count {
    label: u32,
    times: u32,
}

impl HeardLabels {
    pub fn nothing() -> Self {
        Self { least: u32::MAX, most: 0, counts: SmallVec::new() }
    }

    pub fn is_nothing(&self) -> bool {
        self.least > self.most
    }

    #[inline(always)]
    pub fn add(&mut self, label: u32, rule: Rule) {
        self.least = self.least.min(label);
        self.most = self.most.max(label);
        if rule == Rule::Majority {
            match self.counts.iter_mut().find(|count| count.label == label) {
                Some(count) => count.times += 1,
                None => self.counts.push(Count { label, times: 1 }),
            }
        }
    }
}

impl Rule {
    #[inline]
    pub fn apply(self, own: Option<u32>, heard: &HeardLabels) -> Option<u32> {
        let only = (heard.least == heard.most).then_some(heard.least);
        match self {
            _ if heard.is_nothing() => own,
            Self::Spread => own.or(only),
            Self::Unique => only.or(own),
            Self::Min => Some(own.map_or(heard.least, |own| own.min(heard.least))),
            Self::Majority => {
                let commonest = heard.counts.iter().max_by_key(|count| (count.times, !count.label));
                commonest.map(|count| count.label)
            }
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Phase {
    pub name: &'static str,
    pub rule: Rule,
    pub windows: u32,
    /// The steps of each window.
    pub steps: u32,
}

/// What replaces the constants that a schedule has for its q.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tuning {
    /// The paper's c: a phase has ⌊c · lg n⌋ steps, and at least 3.
    pub phase_length: Option<f64>,
    /// The expected sources, in multiples of log₂ n.
    pub source_rate: Option<f64>,
}

/// A column of the paper's Table 1.
struct Column {
    /// L, the length of a phase, in tenths of lg n.
    tenths: u32,
    /// Sources, in multiples of log₂ n.
    sources: u32,
    /// Whether the phase `min` has two windows, and not one.
    splits_min: bool,
}

impl Column {
    /// The nearest of q = n^−3/2, n^−5/3 and n^−2.
    fn nearest(q: f64, scale: Scale) -> Self {
        match -libm::log(q) / libm::log(scale.nodes.into()) {
            1.83.. => Self { tenths: 5, sources: 3, splits_min: true },
            1.58.. => Self { tenths: 6, sources: 6, splits_min: true },
            _ => Self { tenths: 9, sources: 2, splits_min: false },
        }
    }

    fn length(&self, scale: Scale, tuning: Tuning) -> u32 {
        // A product such as 0.6 · 15 must not fall just short of its whole number.
        let given = |c: f64| (c * f64::from(scale.id_bits()) + 1e-9) as u32;
        tuning.phase_length.map_or(self.tenths * scale.id_bits() / 10, given).max(3)
    }
}

impl Schedule {
    /// Each node's chance of being a source, if sources are elected.
    pub(super) fn source_chance(self, scale: Scale, tuning: Tuning) -> Option<f64> {
        let multiple = match self {
            Self::Default(communities) => communities.max(4),
            Self::Tuned(q) => Column::nearest(q, scale).sources,
            Self::GivenSources(_) => return None,
        };
        let nodes = f64::from(scale.nodes);
        Some(tuning.source_rate.unwrap_or(multiple.into()) * libm::log2(nodes.max(2.0)) / nodes)
    }

    pub(super) fn phase(self, index: usize, scale: Scale, tuning: Tuning) -> Option<Phase> {
        let phase = |name, rule, windows, steps| Phase { name, rule, windows, steps };
        let first = |steps| phase("sources", Rule::Spread, 1, steps);
        let spread = |windows| phase("spread", Rule::Spread, windows, 1);
        let last = |steps| phase("majority", Rule::Majority, 1, steps);
        let min = |steps| phase("min", Rule::Min, 1, steps);
        let phases = match self {
            Self::Default(_) => {
                let log = scale.id_bits();
                let votes = phase("majority", Rule::Majority, log.div_ceil(3), 3);
                [first(log), spread(log.div_ceil(2)), min(log), votes, last(log)]
            }
            Self::Tuned(q) => {
                let column = Column::nearest(q, scale);
                let length = column.length(scale, tuning);
                let window = 3 * length / 2;
                let second = if column.splits_min { window / 2 } else { 0 };
                let spreading = spread(5 * length - 3 * window);
                [first(window), spreading, min(window - second), min(second), last(window)]
            }
            Self::GivenSources(q) => {
                let length = Column::nearest(q, scale).length(scale, tuning);
                // Three windows share the phase's length, the longer ones first.
                let longer = phase("unique", Rule::Unique, length % 3, length / 3 + 1);
                let shorter = phase("unique", Rule::Unique, 3 - length % 3, length / 3);
                [first(length), spread(2 * length), longer, shorter, last(length)]
            }
        };
        phases.get(index).copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tuned_schedule_takes_the_papers_steps() {
        let table_1 = [None; 3];
        let table_3 = [1.0, 0.4, 0.4].map(Some);
        for (nodes, lengths, expected) in [
            (20_000, table_1, [66, 46, 36]),
            (2_560_000, table_1, [96, 66, 56]),
            (20_000, table_3, [76, 31, 31]),
            (1_280_000, table_3, [106, 41, 41]),
        ] {
            let steps = |(exponent, phase_length): (f64, Option<f64>)| {
                let schedule = Schedule::Tuned(f64::from(nodes).powf(-exponent));
                let tuning = Tuning { phase_length, source_rate: None };
                let phases = (0..)
                    .map_while(|index| schedule.phase(index, Scale { nodes, edges: 0 }, tuning));
                1 + phases.map(|phase| phase.windows * phase.steps).sum::<u32>()
            };
            assert_eq!(
                Vec::from_iter([1.5, 5.0 / 3.0, 2.0].into_iter().zip(lengths).map(steps)),
                expected
            );
        }
    }
}
