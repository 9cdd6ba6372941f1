//! Numbers as a picture, or the name of a curve, shows them.

use std::collections::BTreeSet;

pub(super) fn with_commas(count: u64) -> String {
    let digits = count.to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    Vec::from_iter(groups).join(",")
}

/// The number with at most four significant digits, with k, M or G if it is large.
pub(super) fn compact(value: f64) -> String {
    with_digits(value, USUAL_DIGITS)
}

/// For a fitted constant, whose further digits mean nothing.
pub(super) fn three_digits(value: f64) -> String {
    with_digits(value, 3)
}

const USUAL_DIGITS: usize = 4;
/// These tell any two floats apart.
const MOST_DIGITS: usize = 17;

/// Writes numbers as [`compact`] does, but with as many digits as tell `values` apart.
#[derive(Clone, Copy)]
pub(super) struct Precision(usize);

impl Precision {
    pub fn among(values: &[f64]) -> Self {
        let count_with = |digits| {
            BTreeSet::from_iter(values.iter().map(|&value| with_digits(value, digits))).len()
        };
        let distinct = count_with(MOST_DIGITS);
        Self(
            (USUAL_DIGITS..MOST_DIGITS)
                .find(|&digits| count_with(digits) == distinct)
                .unwrap_or(MOST_DIGITS),
        )
    }

    /// For ticks in ascending order, each of which must also be written as it is, and not just unlike the next.
    pub fn of_ticks(ticks: &[f64]) -> Self {
        let gap = ticks.windows(2).map(|pair| pair[1] - pair[0]).fold(f64::INFINITY, f64::min);
        let tolerance = |tick: f64| (gap / 1000.0).max(8.0 * f64::EPSILON * tick.abs());
        let is_true = |digits, tick: f64| (rounded(tick, digits) - tick).abs() <= tolerance(tick);
        let are_true = |&digits: &usize| ticks.iter().all(|&tick| is_true(digits, tick));
        Self((USUAL_DIGITS..MOST_DIGITS).find(are_true).unwrap_or(MOST_DIGITS))
    }

    pub fn write(self, value: f64) -> String {
        with_digits(value, self.0)
    }
}

fn rounded(value: f64, digits: usize) -> f64 {
    // Adding 0 turns −0 into 0.
    format!("{value:.*e}", digits - 1).parse::<f64>().unwrap_or(value) + 0.0
}

fn with_digits(value: f64, digits: usize) -> String {
    let rounded = |value: f64| rounded(value, digits);
    match value.abs() {
        1e12.. => format!("{:e}", rounded(value)),
        // 20001 is easier to read than 20.001k.
        1e4..1e7 if digits > USUAL_DIGITS => rounded(value).to_string(),
        1e9.. => format!("{}G", rounded(value / 1e9)),
        1e6.. => format!("{}M", rounded(value / 1e6)),
        1e4.. => format!("{}k", rounded(value / 1e3)),
        1e-4.. => rounded(value).to_string(),
        1e-16.. => format!("{:e}", rounded(value)),
        _ => "0".into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn close_values_get_the_digits_that_tell_them_apart() {
        let written = |values: [f64; 2]| values.map(|value| Precision::among(&values).write(value));
        assert_eq!(written([20_000.0, 20_001.0]), ["20000", "20001"]);
        assert_eq!(written([0.10001, 0.10002]), ["0.10001", "0.10002"]);
        assert_eq!(written([20_000.0, 0.123456]), ["20k", "0.1235"]);
        let ticks = [1000.0, 1002.5, 1005.0];
        assert_eq!(Precision::of_ticks(&ticks).write(ticks[1]), "1002.5");
    }
}
