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
        let min = values.iter().copied().reduce(f64::min)?;
        let max = values.iter().copied().reduce(f64::max)?;
        // Rounding could otherwise put the mean of equal values beside them.
        let mean = (values.iter().sum::<f64>() / values.len() as f64).clamp(min, max);
        let squares: f64 = values.iter().map(|value| (value - mean) * (value - mean)).sum();
        let stddev = (squares / (values.len() - 1).max(1) as f64).sqrt();
        Some(Self { mean, stddev, min, max, trials: values.len() as u32 })
    }
}
