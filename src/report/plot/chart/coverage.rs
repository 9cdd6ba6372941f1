//! Which trials a point of a sweep's plot stands for, as its label and the caption tell it.

use std::collections::BTreeMap;

use super::query::{Axes, Bars};
use crate::plural::counted;
use crate::report::sweep::{Row, Shortfall};

/// The trials behind one point.
pub(super) struct Coverage {
    /// The trials that have ended.
    ended: u32,
    /// The trials that gave the point a value.
    counted: u32,
    /// The trials that make the point doubtful, by what became of them.
    doubts: BTreeMap<Shortfall, u32>,
    fell_back: u32,
}

impl Coverage {
    pub fn of(row: &Row, counted: u32) -> Self {
        let is_doubtful =
            |(shortfall, _): &(Shortfall, u32)| Shortfall::DOUBTFUL.contains(shortfall);
        let doubts = row.shortfalls.clone().into_iter().filter(is_doubtful).collect();
        Self { ended: row.trials, counted, doubts, fell_back: row.fell_back.unwrap_or(0) }
    }

    pub fn is_doubtful(&self) -> bool {
        self.counted < self.ended || !self.doubts.is_empty() || self.fell_back > 0
    }

    /// The text beside the point, such as `20`, `15 of 20` or `20, 3 invalid`.
    pub fn label(&self) -> String {
        let mut label = self.counted.to_string();
        let is_partial = self.counted < self.ended;
        if is_partial {
            label += &format!(" of {}", self.ended);
        }
        for (&shortfall, count) in &self.doubts {
            let word = match shortfall {
                Shortfall::Failed if is_partial => continue,
                Shortfall::Failed => "failed",
                Shortfall::Invalid => "invalid",
                Shortfall::GaveUp => "gave up",
                Shortfall::NoCycleExists => "no cycle",
                Shortfall::Missed | Shortfall::Unrecorded => "unsuccessful",
            };
            label += &format!(", {count} {word}");
        }
        if self.fell_back > 0 {
            label += &format!(", {} fell back", self.fell_back);
        }
        label
    }
}

/// The caption of a plot of means.
pub(super) fn caption_of_means(points: &[Coverage], measure: &str, axes: &Axes) -> String {
    let counted = if axes.is_for_print() { "" } else { ", counted beside each point" };
    let bars = match axes.bars.unwrap_or_default() {
        Bars::Stddev => "one standard deviation, within the range seen",
        Bars::Ci95 => "95% intervals of the means",
    };
    let mut caption = match trials_at_a_point(points) {
        Some(trials) => format!("Means of {trials}{counted}; bars are {bars}."),
        None => format!("No trial has a value of {measure}."),
    };

    let failed = total(points, Shortfall::Failed);
    let uncounted = points.iter().map(|point| point.ended - point.counted).sum::<u32>();
    // A failed trial still has the size of its graph.
    let failed = failed.min(uncounted);
    let without_value = uncounted - failed;
    let mut left_out = Vec::from_iter(phrase(failed, Shortfall::Failed.predicate()));
    left_out.extend(phrase(without_value, &format!("had no {measure}")));
    // A trial that gave up may be one of those without a value.
    let include = if without_value > 0 { "may include" } else { "include" };
    let doubts = [("leave out", left_out), (include, doubtful_answers(points))];
    let doubts = doubts.iter().filter(|(_, trials)| !trials.is_empty());
    let doubts =
        Vec::from_iter(doubts.map(|(verb, trials)| format!("{verb} {}", trials.join(" and "))));
    if !doubts.is_empty() {
        caption += &format!(" The means {}.", doubts.join(", and "));
    }
    caption + &key_to_marks(points)
}

/// The caption of a plot of success rates.
pub(super) fn caption_of_rates(points: &[Coverage], axes: &Axes) -> String {
    let Some(trials) = trials_at_a_point(points) else { return "No trial has ended.".into() };
    let place = if axes.is_for_print() { "at" } else { "beside" };
    let mut caption =
        format!("The share of trials that succeeded, out of the {trials} {place} each point.");
    if axes.bars == Some(Bars::Ci95) {
        caption += " Bars are Wilson's 95% intervals.";
    }
    let failed = phrase(total(points, Shortfall::Failed), Shortfall::Failed.predicate());
    let doubts = Vec::from_iter(failed.into_iter().chain(doubtful_answers(points)));
    if !doubts.is_empty() {
        caption += &format!(" In all, the points include {}.", doubts.join(" and "));
    }
    caption + &key_to_marks(points)
}

/// A phrase for each kind of doubtful trial that ran to its end.
fn doubtful_answers(points: &[Coverage]) -> Vec<String> {
    let shortfalls = Shortfall::DOUBTFUL.into_iter().filter(|&each| each != Shortfall::Failed);
    let fell_back = points.iter().map(|point| point.fell_back).sum();
    let phrases = shortfalls.filter_map(|each| phrase(total(points, each), each.predicate()));
    phrases.chain(phrase(fell_back, "fell back on upcast")).collect()
}

fn key_to_marks(points: &[Coverage]) -> String {
    let mut key = String::new();
    if points.iter().any(|point| point.counted > 0 && point.is_doubtful()) {
        key += " Points with such trials are hollow.";
    }
    if points.iter().any(|point| point.counted == 0) {
        key += " A cross on the axis is a setting with no value at all.";
    }
    key
}

/// The trials of the points that have any, as in `20 trials` or `15 to 20 trials`.
fn trials_at_a_point(points: &[Coverage]) -> Option<String> {
    let counts = points.iter().map(|point| point.counted).filter(|&count| count > 0);
    let (least, most) = (counts.clone().min()?, counts.max()?);
    Some(if least == most { trials(most) } else { format!("{least} to {}", trials(most)) })
}

fn total(points: &[Coverage], shortfall: Shortfall) -> u32 {
    points.iter().filter_map(|point| point.doubts.get(&shortfall)).sum()
}

/// A phrase such as `5 trials that failed`, unless there are none.
fn phrase(count: u32, predicate: &str) -> Option<String> {
    (count > 0).then(|| format!("{} that {predicate}", trials(count)))
}

fn trials(count: u32) -> String {
    counted(count.into(), "# trial[|s]")
}
