//! When a change happened, given the models before it and after it.

use std::ops::Range;

use super::history::{PairMeeting, TICKS_PER_SLICE};
use super::model::{Evidence, Model};

/// A meeting speaks for one model by at most these nats. A node that belongs to two communities is put in one
/// by each model, and its few meetings would otherwise outvote the many of a merge.
const STRONGEST_VOTE: f64 = 2.0;

/// How many of `steps`, which are slices or ticks, the first of the two models best takes. Each takes at
/// least one, and the number stays at `current` unless another is better.
pub(super) fn best_cut(
    evidence: &Evidence,
    steps: &[Vec<PairMeeting>],
    models: [&Model; 2],
    current: usize,
) -> usize {
    let [first, second] = models;
    let (before, after) =
        (evidence.log_rate_under(first, second), evidence.log_rate_under(second, first));
    let vote = |meeting: &PairMeeting| {
        f64::from(meeting.weight)
            * (before(meeting) - after(meeting)).clamp(-STRONGEST_VOTE, STRONGEST_VOTE)
    };
    let mut lead = 0.0;
    let leads = Vec::from_iter(steps[..steps.len() - 1].iter().map(|step| {
        lead += step.iter().map(vote).sum::<f64>();
        lead
    }));
    let better =
        |best: usize, count: usize| if leads[count - 1] > leads[best - 1] { count } else { best };
    (1..steps.len()).fold(current, better)
}

/// The first tick of each of the `periods`, which are given as their slices. A change is looked for in the slice
/// before its cut and in the one after.
pub(super) fn first_ticks(evidence: &Evidence, periods: &[(Range<usize>, &Model)]) -> Vec<u16> {
    let history = evidence.history;
    // The first period starts with the whole trace, since a component's first meeting is no change.
    let mut starts = vec![0];
    for pair in periods.windows(2) {
        let [(_, before), (slices, after)] = pair else { continue };
        let cut = evidence.first_ticks[slices.start];
        let earliest = evidence.first_ticks[slices.start - 1].max(starts[starts.len() - 1]);
        let ticks = Vec::from_iter(history.ticks_with_meetings(earliest..cut + TICKS_PER_SLICE));
        let steps = Vec::from_iter(ticks.iter().map(|&tick| evidence.count(&history.ticks[tick])));
        let current = ticks.partition_point(|&tick| tick < cut);
        starts.push(ticks[best_cut(evidence, &steps, [before, after], current)]);
    }
    starts.into_iter().map(|tick| tick as u16).collect()
}
