//! The mean and the spread of some values.

use serde::Serialize;
use utoipa::ToSchema;

/// One measure over the trials that have it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema)]
pub(crate) struct Spread {
    pub mean: f64,
    /// The sample standard deviation; 0 for a single trial.
    pub stddev: f64,
    pub min: f64,
    pub max: f64,
    /// The trials that it covers.
    pub trials: u32,
}

impl Spread {
    pub(super) fn of(values: &[f64]) -> Option<Self> {
        let mut sums = SpreadSums::default();
        values.iter().for_each(|&value| sums.add(value));
        values.iter().for_each(|&value| sums.add_deviation(value));
        sums.spread()
    }
}

/// Makes a [`Spread`] in two passes over the values, without keeping them. A single pass would round
/// the standard deviation differently from the figures that stored sweeps have always shown.
#[derive(Clone, Copy)]
pub(super) struct SpreadSums {
    count: u32,
    sum: f64,
    min: f64,
    max: f64,
    squared_deviations: f64,
}

impl Default for SpreadSums {
    fn default() -> Self {
        Self {
            count: 0,
            sum: 0.0,
            min: f64::INFINITY,
            max: f64::NEG_INFINITY,
            squared_deviations: 0.0,
        }
    }
}

impl SpreadSums {
    /// The first pass.
    pub fn add(&mut self, value: f64) {
        self.count += 1;
        self.sum += value;
        self.min = self.min.min(value);
        self.max = self.max.max(value);
    }

    /// The second pass, over the same values.
    pub fn add_deviation(&mut self, value: f64) {
        let deviation = value - self.mean();
        self.squared_deviations += deviation * deviation;
    }

    /// Rounding could put the plain mean of equal values beside them.
    fn mean(&self) -> f64 {
        (self.sum / f64::from(self.count)).max(self.min).min(self.max)
    }

    pub fn spread(&self) -> Option<Spread> {
        let Self { count, min, max, .. } = *self;
        let stddev = (self.squared_deviations / f64::from(count.checked_sub(1)?.max(1))).sqrt();
        Some(Spread { mean: self.mean(), stddev, min, max, trials: count })
    }
}
