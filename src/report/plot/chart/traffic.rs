//! Messages over time, stacked by phase.

use plotters::prelude::*;

use super::axis::{Axis, chart};
use super::{Frame, Look, colour_of, grouped};
use crate::sim::{RoundBucket, Statistics};

const MOST_COLUMNS: usize = 230;

/// `has_finished` is false for a run that failed or was cancelled.
pub(crate) fn traffic(
    algorithm: &str,
    has_finished: bool,
    stats: &Statistics,
    buckets: &[RoundBucket],
    look: Look,
) -> String {
    let columns: Vec<&[RoundBucket]> =
        buckets.chunks(buckets.len().div_ceil(MOST_COLUMNS).max(1)).collect();
    let ends = |column: &[RoundBucket]| {
        [column[0].first_round, column[column.len() - 1].last_round + 1]
            .map(|round| round as f64 - 0.5)
    };
    let rate = |column: &[RoundBucket], messages: &dyn Fn(&RoundBucket) -> u64| {
        column.iter().map(messages).sum::<u64>() as f64 / (ends(column)[1] - ends(column)[0])
    };
    let peak =
        columns.iter().map(|column| rate(column, &|bucket| bucket.messages)).fold(1.0, f64::max);
    let rounds = stats.rounds_to_halt.unwrap_or(stats.rounds);
    let mut caption =
        format!("{} messages in {} rounds.", grouped(stats.messages), grouped(rounds));
    if !has_finished {
        caption += " The job did not finish, so this is only its start.";
    }
    if let Some([start, end]) =
        columns.first().map(|first| ends(first)).filter(|[start, end]| end - start > 1.0)
    {
        caption +=
            &format!(" Each column is the mean of {} rounds.", grouped((end - start) as u64));
    }
    let legend = stats
        .phases
        .iter()
        .enumerate()
        .filter(|(_, phase)| phase.messages > 0)
        .map(|(index, phase)| (colour_of(index), phase.name.clone()))
        .collect();
    Frame { title: format!("Traffic of {algorithm}"), caption, legend }.render(
        look,
        330,
        |canvas| {
            let x = Axis::linear(0.5, rounds.max(1) as f64 + 0.5).of_counts();
            let mut chart =
                chart(canvas, (x, "round"), (Axis::linear(0.0, 1.04 * peak), "messages a round"))?;
            for column in &columns {
                let ([start, end], mut base) = (ends(column), 0.0);
                for phase in 0..stats.phases.len() {
                    let top = base + rate(column, &|bucket| bucket.phase_messages[phase]);
                    if top > base {
                        chart.draw_series([Rectangle::new(
                            [(start, base), (end, top)],
                            colour_of(phase).filled(),
                        )])?;
                    }
                    base = top;
                }
            }
            Ok(())
        },
    )
}
