//! Fits a law of growth to each of a sweep's curves, by least squares on the logarithms of its trials.

use serde::Serialize;
use utoipa::ToSchema;

use super::curves::Curves;
use super::row::Row;
use super::student::t_for_95_percent;
use super::trial::Trial;
use crate::invalid::Invalid;

/// A law y = constant · f(x), in which only the constant is free. Its logarithms are to base 2.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Law {
    name: &'static str,
    power_of_x: f64,
    power_of_log: f64,
}

const LAWS: [Law; 7] = [
    Law::new("1", 0.0, 0.0),
    Law::new("log x", 0.0, 1.0),
    Law::new("log² x", 0.0, 2.0),
    Law::new("√x", 0.5, 0.0),
    Law::new("x", 1.0, 0.0),
    Law::new("x log x", 1.0, 1.0),
    Law::new("x²", 2.0, 0.0),
];

impl Law {
    const fn new(name: &'static str, power_of_x: f64, power_of_log: f64) -> Self {
        Self { name, power_of_x, power_of_log }
    }

    pub fn power(exponent: f64) -> Self {
        Self::new("", exponent, 0.0)
    }

    /// f(x).
    pub fn at(self, x: f64) -> f64 {
        libm::pow(x, self.power_of_x) * libm::pow(libm::log2(x), self.power_of_log)
    }

    /// Such as `n log n`, for the variable `n`.
    pub fn written_in(self, variable: &str) -> String {
        self.name.replace('x', variable)
    }
}

impl Serialize for Law {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name)
    }
}

/// The power law y = constant · x^exponent that suits one curve best.
#[derive(Clone, Debug, Default, Serialize, ToSchema)]
pub(crate) struct CurveFit {
    /// The curve's name in the plot; empty if it is the only one.
    pub label: String,
    /// Null unless the trials have at least two values of x.
    #[schema(required)]
    pub exponent: Option<f64>,
    /// The lower end of the exponent's 95% interval, which needs three trials.
    #[schema(required)]
    pub low: Option<f64>,
    /// Its upper end.
    #[schema(required)]
    pub high: Option<f64>,
    #[schema(required)]
    pub constant: Option<f64>,
    /// The power law's error, as in `laws`.
    #[schema(required)]
    pub error: Option<f64>,
    /// The trials that the fit is of.
    pub trials: u32,
    /// The curve's other trials: those that were no success, or whose x or y is missing or not above 0.
    pub left_out: u32,
    /// The usual laws, from the least error up. Those with a logarithm need every x to be above 1.
    pub laws: Vec<LawFit>,
    /// Why there is no exponent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<&'static str>,
    /// Why the interval is too narrow, with a wider one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub warning: Option<String>,
}

impl CurveFit {
    /// Whether even the best of the usual laws is clearly worse than the power, as for n^1.5.
    pub(crate) fn has_no_usual_law(&self) -> bool {
        /// A power has a free exponent, and so nearly always fits a little better. This is about twice the
        /// gain that chance exceeds once in twenty.
        const CLEAR_GAIN: f64 = 8.0;
        const NEGLIGIBLE_ERROR: f64 = 0.01;
        let Some((of_power, best)) = self.error.zip(self.laws.first()) else { return false };
        let gain = f64::from(self.trials - 2) * ((best.error / of_power).powi(2) - 1.0);
        best.error > NEGLIGIBLE_ERROR && gain > CLEAR_GAIN
    }
}

/// y = constant · law, with logarithms to base 2.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub(crate) struct LawFit {
    /// `1`, `log x`, `log² x`, `√x`, `x`, `x log x` or `x²`.
    #[schema(value_type = String)]
    pub law: Law,
    pub constant: f64,
    /// The root mean square of ln(y / fitted y), so 0.05 is about 5%.
    pub error: f64,
}

#[derive(Clone, Copy)]
struct Sample {
    x: f64,
    y: f64,
}

/// Collects each curve's trials.
pub(crate) struct Fitter<'a> {
    curves: &'a Curves,
    rows: &'a [Row],
    samples: Vec<Vec<Sample>>,
    left_out: Vec<u32>,
}

impl<'a> Fitter<'a> {
    /// A sample, in a list that grows by doubling, and in the copies that are sorted and averaged.
    pub const BYTES_PER_TRIAL: u64 = 5 * size_of::<Sample>() as u64;

    pub fn new(curves: &'a Curves, rows: &'a [Row]) -> Result<Self, Invalid> {
        if curves.is_of_success_rate() {
            let detail =
                "a fit is of the successful trials, so it needs another `y` than `success_rate`";
            return Err(Invalid::at("y", detail));
        } else if !curves.has_numeric_x(rows) {
            let detail = format!(
                "a fit needs numbers for `x`, and `{}` has other values; try `x=nodes` or `x=edges`",
                curves.x.name()
            );
            return Err(Invalid::at("x", detail));
        }
        let count = curves.names.len();
        Ok(Self { curves, rows, samples: vec![Vec::new(); count], left_out: vec![0; count] })
    }

    pub fn add(&mut self, row: usize, trial: &Trial) {
        let Some(curve) = self.curves.of_row[row] else { return };
        match (self.curves.x.of_trial(&self.rows[row], trial), trial.measure(&self.curves.y)) {
            (Some(x), Some(y)) if trial.is_success && x > 0.0 && y > 0.0 => {
                self.samples[curve].push(Sample { x, y });
            }
            _ => self.left_out[curve] += 1,
        }
    }

    /// In the order of the curves.
    pub fn finish(self) -> Vec<CurveFit> {
        let of_curve = |(curve, label): (usize, &String)| CurveFit {
            label: label.clone(),
            left_out: self.left_out[curve],
            ..fit_with_warning(&self.samples[curve])
        };
        self.curves.names.iter().enumerate().map(of_curve).collect()
    }
}

fn mean(samples: &[Sample], of: impl Fn(&Sample) -> f64) -> f64 {
    samples.iter().map(of).sum::<f64>() / samples.len() as f64
}

/// The interval takes every trial for fresh evidence on the law. That is false if the means at each x miss
/// the law by far more than their trials differ, as when a run has no chance in it, or the curve bends.
fn fit_with_warning(samples: &[Sample]) -> CurveFit {
    /// Of the two mean squares in the test for lack of fit. Chance alone seldom gives as much.
    const SUSPECT_RATIO: f64 = 6.0;
    const ROUNDING: f64 = 1e-9;
    let fitted = fit(samples);
    let mut by_x = samples.to_vec();
    by_x.sort_by(|a, b| a.x.total_cmp(&b.x));
    let mut means = Vec::new();
    let mut within = 0.0;
    for repeats in by_x.chunk_by(|a, b| a.x == b.x) {
        let centre = mean(repeats, |each| libm::log(each.y));
        within += repeats.iter().map(|each| (libm::log(each.y) - centre).powi(2)).sum::<f64>();
        means.push(Sample { x: repeats[0].x, y: libm::exp(centre) });
    }

    let of_means = fit(&means);
    let (Some(error), Some(low), Some(high)) = (fitted.error, of_means.low, of_means.high) else {
        return fitted;
    };
    let (trials, sizes) = (samples.len() as f64, means.len() as f64);
    let lack_of_fit = (trials * error * error - within) / (sizes - 2.0);
    let is_suspect = error > ROUNDING && lack_of_fit * (trials - sizes) > SUSPECT_RATIO * within;
    let warning = is_suspect.then(|| {
        format!(
            "The points miss the power law by more than their trials differ, so the interval is too narrow. \
             With one mean for each x, it is {low:.2} to {high:.2}."
        )
    });
    CurveFit { warning, ..fitted }
}

fn fit(samples: &[Sample]) -> CurveFit {
    let trials = samples.len() as u32;
    let (log_x, log_y) = (|each: &Sample| libm::log(each.x), |each: &Sample| libm::log(each.y));
    if samples.iter().all(|each| log_x(each) == log_x(&samples[0])) {
        let reason = "a fit needs successful trials with a y above 0 at two or more values of x";
        return CurveFit { trials, reason: Some(reason), ..CurveFit::default() };
    }
    let (centre_x, centre_y) = (mean(samples, log_x), mean(samples, log_y));
    let variance = mean(samples, |each| (log_x(each) - centre_x).powi(2));
    let covariance = mean(samples, |each| (log_x(each) - centre_x) * (log_y(each) - centre_y));
    let exponent = covariance / variance;
    let power = fit_constant(samples, Law::power(exponent));
    let margin = (trials > 2).then(|| {
        let freedom = trials - 2;
        t_for_95_percent(freedom) * power.error / (variance * f64::from(freedom)).sqrt()
    });

    let has_logarithms = samples.iter().all(|each| each.x > 1.0);
    let possible = LAWS.into_iter().filter(|law| has_logarithms || law.power_of_log == 0.0);
    let mut laws = Vec::from_iter(possible.map(|law| fit_constant(samples, law)));
    laws.sort_by(|a, b| a.error.total_cmp(&b.error));
    CurveFit {
        exponent: Some(exponent),
        low: margin.map(|margin| exponent - margin),
        high: margin.map(|margin| exponent + margin),
        constant: Some(power.constant),
        error: Some(power.error),
        trials,
        laws,
        ..CurveFit::default()
    }
}

fn fit_constant(samples: &[Sample], law: Law) -> LawFit {
    // This is ln(y / f(x)), in a form that a steep law cannot overflow.
    let excess = |&Sample { x, y }: &Sample| {
        let of_log = if law.power_of_log == 0.0 { 0.0 } else { libm::log(libm::log2(x)) };
        libm::log(y) - law.power_of_x * libm::log(x) - law.power_of_log * of_log
    };
    let centre = mean(samples, excess);
    let error = mean(samples, |each| (excess(each) - centre).powi(2)).sqrt();
    LawFit { law, constant: libm::exp(centre), error }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    fn samples(xs: &[f64], y: impl Fn(f64) -> f64) -> Vec<Sample> {
        xs.iter().map(|&x| Sample { x, y: y(x) }).collect()
    }

    #[test]
    fn each_law_is_ranked_first_on_its_own_values() {
        for law in LAWS {
            let fitted = fit(&samples(&[8.0, 32.0, 128.0, 512.0], |x| 3.0 * law.at(x)));
            let best = &fitted.laws[0];
            assert_eq!(best.law, law);
            assert!((best.constant - 3.0).abs() < 1e-9 && best.error < 1e-9);
        }
    }

    #[test]
    fn the_interval_covers_a_planted_exponent_95_times_in_100() {
        let random = Random::for_search(1, 0);
        let normal = || (0..12).map(|_| random.fraction()).sum::<f64>() - 6.0;
        for xs in [vec![10.0, 20.0, 40.0, 80.0], [16.0, 64.0, 256.0].repeat(10)] {
            let is_covered = |_: &u32| {
                let fitted = fit(&samples(&xs, |x| 2.0 * x * x.sqrt() * libm::exp(0.3 * normal())));
                (fitted.low.unwrap()..fitted.high.unwrap()).contains(&1.5)
            };
            let covered = (0..4000).filter(is_covered).count();
            assert!((3750..3850).contains(&covered), "{covered}");
        }
    }

    #[test]
    fn repeats_that_add_no_evidence_are_warned_of() {
        let bumpy = |x: f64| if x == 20.0 { 2.0 * x } else { x };
        let sizes = [10.0, 20.0, 40.0, 80.0];
        let once = fit_with_warning(&samples(&sizes, bumpy));
        let wider = format!("it is {:.2} to {:.2}.", once.low.unwrap(), once.high.unwrap());
        assert_eq!(once.warning, None);
        assert!(
            fit_with_warning(&samples(&sizes.repeat(10), bumpy)).warning.unwrap().ends_with(&wider)
        );
        assert_eq!(fit_with_warning(&samples(&sizes.repeat(10), |x| 3.0 * x)).warning, None);

        let random = Random::for_search(1, 0);
        let noisy = || samples(&sizes.repeat(10), |x| x * (1.0 + random.fraction()));
        assert!((0..200).filter(|_| fit_with_warning(&noisy()).warning.is_some()).count() < 6);
    }

    #[test]
    fn what_the_trials_cannot_tell_is_left_empty() {
        for xs in [&[][..], &[5.0, 5.0, 5.0]] {
            let fitted = fit(&samples(xs, |x| x));
            assert!(fitted.exponent.is_none() && fitted.laws.is_empty() && fitted.reason.is_some());
        }
        let of_two = fit(&samples(&[1.0, 4.0], |x| x));
        assert_eq!((of_two.exponent, of_two.low, of_two.laws.len()), (Some(1.0), None, 4));
    }
}
