//! Messages over time, stacked by phase.

use plotters::prelude::*;

use super::axis::{Axis, Chart, chart};
use crate::report::plot::{Drawn, Frame, PageStyle, colour_of, with_commas};
use crate::sim::{RoundBucket, Statistics};

const MOST_COLUMNS: usize = 230;

/// The consecutive rounds that one bar stands for.
struct Column<'a>(&'a [RoundBucket]);

impl Column<'_> {
    fn left(&self) -> f64 {
        self.0[0].first_round as f64 - 0.5
    }

    fn right(&self) -> f64 {
        (self.0[self.0.len() - 1].last_round + 1) as f64 - 0.5
    }

    fn rounds(&self) -> f64 {
        self.right() - self.left()
    }

    /// The mean of `messages` a round.
    fn rate(&self, messages: impl Fn(&RoundBucket) -> u64) -> f64 {
        self.0.iter().map(messages).sum::<u64>() as f64 / self.rounds()
    }

    fn draw(&self, chart: &mut Chart, phases: usize) -> Drawn {
        let mut base = 0.0;
        for phase in 0..phases {
            let top = base + self.rate(|bucket| bucket.phase_messages[phase]);
            if top > base {
                let corners = [(self.left(), base), (self.right(), top)];
                chart.draw_series([Rectangle::new(corners, colour_of(phase).filled())])?;
            }
            base = top;
        }
        Ok(())
    }
}

/// `has_finished` is false for a run that failed or was cancelled.
pub(crate) fn traffic(
    algorithm: &str,
    has_finished: bool,
    stats: &Statistics,
    buckets: &[RoundBucket],
    page: PageStyle,
) -> String {
    let columns =
        Vec::from_iter(buckets.chunks(buckets.len().div_ceil(MOST_COLUMNS).max(1)).map(Column));
    let rounds = stats.rounds_to_halt.unwrap_or(stats.rounds);
    let mut caption =
        format!("{} messages in {} rounds.", with_commas(stats.messages), with_commas(rounds));
    if !has_finished {
        caption += " The job did not finish, so this is only its start.";
    }
    if let Some(width) = columns.first().map(Column::rounds).filter(|&width| width > 1.0) {
        caption += &format!(" Each column is the mean of {} rounds.", with_commas(width as u64));
    }
    let sending = stats.phases.iter().enumerate().filter(|(_, phase)| phase.messages > 0);
    let legend = sending.map(|(index, phase)| (colour_of(index), phase.name.clone())).collect();
    let frame = Frame { title: format!("Traffic of {algorithm}"), caption, legend };

    let rates = columns.iter().map(|column| column.rate(|bucket| bucket.messages));
    let x = Axis::linear(0.5, rounds.max(1) as f64 + 0.5).of_counts();
    let y = Axis::linear(0.0, 1.04 * rates.fold(1.0, f64::max));
    frame.render(page, 330, |canvas| {
        let mut chart = chart(canvas, (x, "round"), (y, "messages a round"))?;
        columns.iter().try_for_each(|column| column.draw(&mut chart, stats.phases.len()))
    })
}
