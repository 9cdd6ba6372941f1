//! Student's t distribution, for the intervals of means and of exponents.

use std::f64::consts::FRAC_PI_2;

/// The t for which the interval from −t to t holds 95% of the distribution. `freedom` is at least 1.
pub(crate) fn t_for_95_percent(freedom: u32) -> f64 {
    let (mut low, mut high) = (0.0, FRAC_PI_2);
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = f64::midpoint(low, high);
        if share_within(middle, freedom) < 0.95 { low = middle } else { high = middle }
    }
    f64::from(freedom).sqrt() * libm::tan(low)
}

/// The share between −t and t, where t is √freedom · tan(angle). For whole degrees of freedom it is a
/// finite sum (Abramowitz and Stegun, 26.7.3 and 26.7.4).
fn share_within(angle: f64, freedom: u32) -> f64 {
    let (sine, cosine) = libm::sincos(angle);
    let is_odd = freedom % 2 == 1;
    let mut term = if is_odd { cosine } else { 1.0 };
    let mut sum = 0.0;
    for power in (freedom % 2..freedom - 1).step_by(2) {
        sum += term;
        term *= cosine * cosine * f64::from(power + 1) / f64::from(power + 2);
    }
    if is_odd { (angle + sine * sum) / FRAC_PI_2 } else { sine * sum }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_matches_the_tables() {
        let tables =
            [(1, 12.7062), (2, 4.3027), (3, 3.1824), (10, 2.2281), (29, 2.0452), (99_998, 1.96)];
        for (freedom, t) in tables {
            assert!((t_for_95_percent(freedom) - t).abs() < 1e-4, "{freedom}");
        }
    }
}
