//! Real numbers between two bounds, with a density that falls as a power.

/// Its density is proportional to x^−`exponent`.
#[derive(Clone, Copy)]
pub(super) struct PowerLaw {
    pub exponent: f64,
    pub low: f64,
    pub high: f64,
}

/// A power this near 0 is taken as 0, where the integral of x^(power − 1) is a logarithm.
const NEARLY_ZERO: f64 = 1e-6;

impl PowerLaw {
    /// The law up to `high` whose lower bound, of at least 1, brings it nearest to `mean`.
    pub fn with_mean(exponent: f64, high: f64, mean: f64) -> Self {
        let (mut too_low, mut too_high) = (1.0, high);
        for _ in 0..64 {
            let low = f64::midpoint(too_low, too_high);
            if (Self { exponent, low, high }).mean() < mean {
                too_low = low;
            } else {
                too_high = low;
            }
        }
        Self { exponent, low: too_high, high }
    }

    pub fn mean(self) -> f64 {
        if self.high - self.low < NEARLY_ZERO {
            return self.low;
        }
        self.low * self.integral(2.0 - self.exponent) / self.integral(1.0 - self.exponent)
    }

    /// The value that this share of all values lie below.
    pub fn quantile(self, share: f64) -> f64 {
        let power = 1.0 - self.exponent;
        let area = share * self.integral(power);
        let logarithm =
            if power.abs() < NEARLY_ZERO { area } else { libm::log1p(power * area) / power };
        (self.low * libm::exp(logarithm)).clamp(self.low, self.high)
    }

    /// The integral of x^(`power` − 1), from 1 to `high` / `low`.
    fn integral(self, power: f64) -> f64 {
        let span = libm::log(self.high / self.low);
        if power.abs() < NEARLY_ZERO { span } else { libm::expm1(power * span) / power }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quantiles_have_the_mean_asked_for() {
        for exponent in [0.0, 1.0, 2.0, 2.5] {
            let law = PowerLaw::with_mean(exponent, 50.0, 30.0);
            let total: f64 =
                (0..1000).map(|step| law.quantile((f64::from(step) + 0.5) / 1000.0)).sum();
            assert!((total / 1000.0 - 30.0).abs() < 0.001, "{exponent}");
        }
    }
}
