//! The plot of a sweep's [`Curves`]: its points, its fitted laws, and the caption that explains them.

use std::collections::{BTreeMap, BTreeSet};

use super::coverage::{Coverage, caption_of_means, caption_of_rates};
use super::lines::{Estimate, FittedLine, LineChart, Log, Point};
use super::marks::{Mark, Pen};
use super::query::{Axes, Bars, FitKind};
use crate::invalid::Invalid;
use crate::report::numbers::three_digits;
use crate::report::plot::{Frame, PALETTE};
use crate::report::sweep::{Abscissa, CurveFit, Curves, Law, Row, place_in, t_for_95_percent};

const MOST_NAMED_CURVES: usize = 2 * PALETTE.len();
/// The measures that run from 0 to 1.
const SHARES: [&str; 7] = ["success_rate", "nmi", "ami", "ari", "f_score", "precision", "recall"];

pub(crate) struct SweepPlot<'a> {
    /// The sweep's.
    pub name: &'a str,
    pub rows: &'a [Row],
    pub curves: &'a Curves,
    /// One for each curve if the axes ask for a fit, and otherwise none.
    pub fits: &'a [CurveFit],
    pub axes: &'a Axes,
}

impl SweepPlot<'_> {
    pub fn draw(&self) -> Result<String, Invalid> {
        let Self { curves, axes, .. } = *self;
        let page = axes.page()?;
        let coverages = Vec::from_iter(curves.rows(self.rows).map(|(_, row)| self.coverage(row)));
        let mut lines = LineChart {
            pens: (0..curves.names.len())
                .map(|curve| Pen::of(curve, axes.is_for_print()))
                .collect(),
            x_title: axes.x_label.as_deref().unwrap_or(curves.x.name()),
            y_title: axes.y_label.as_deref().unwrap_or(&curves.y),
            is_share: SHARES.contains(&&*curves.y),
            reference: axes.reference,
            slopes: axes.slopes()?,
            fitted: self.fits.iter().map(|fit| self.fitted_line(fit)).collect(),
            ..LineChart::default()
        };
        self.add_points(&mut lines, &coverages);

        let own_name = if axes.is_for_print() { "" } else { self.name };
        let frame = Frame {
            title: axes.title.as_deref().unwrap_or(own_name).into(),
            caption: self.caption(&coverages, &lines),
            legend: Vec::new(),
        };
        let named = (0..curves.names.len().min(MOST_NAMED_CURVES))
            .map(|curve| (curve, self.legend_of(curve)));
        let legend = Vec::from_iter(named.filter(|(_, text)| !text.is_empty()));
        // A law of growth is judged best where a power is a straight line.
        let usual_log = if self.fits.is_empty() { Log::Auto } else { Log::Xy };
        let svg = lines.draw(frame, &legend, page, axes.log.unwrap_or(usual_log));
        Ok(if axes.is_for_print() { self.with_raised_exponents(svg) } else { svg })
    }

    fn coverage(&self, row: &Row) -> Coverage {
        let counted = match self.curves.is_of_success_rate() {
            true => row.trials,
            false => row.spread(&self.curves.y).map_or(0, |spread| spread.trials),
        };
        Coverage::of(row, counted)
    }

    fn estimate(&self, row: &Row) -> Option<Estimate> {
        let bars = self.axes.bars.unwrap_or_default();
        if self.curves.is_of_success_rate() {
            let rate = row.success_rate?;
            return Some(match bars {
                Bars::Stddev => Estimate { y: rate, low: rate, high: rate },
                Bars::Ci95 => wilson_interval(rate, row.trials),
            });
        }
        let spread = row.spread(&self.curves.y)?;
        let (y, stddev) = (spread.mean, spread.stddev);
        Some(match bars {
            Bars::Ci95 if spread.trials > 1 => {
                let margin =
                    t_for_95_percent(spread.trials - 1) * stddev / f64::from(spread.trials).sqrt();
                Estimate { y, low: y - margin, high: y + margin }
            }
            _ => Estimate {
                y,
                low: (y - stddev).max(spread.min),
                high: (y + stddev).min(spread.max),
            },
        })
    }

    fn add_points(&self, lines: &mut LineChart, coverages: &[Coverage]) {
        let is_numeric = self.curves.has_numeric_x(self.rows);
        for ((curve, row), coverage) in self.curves.rows(self.rows).zip(coverages) {
            let x = match &self.curves.x {
                Abscissa::Setting(path) if !is_numeric => {
                    place_in(&mut lines.x_names, row.name_of_setting(path)) as f64
                        + self.aside(curve)
                }
                number => number.of_row(row).unwrap_or_default(),
            };
            let is_hollow = coverage.is_doubtful();
            let label = if self.axes.is_for_print() && !is_hollow {
                String::new()
            } else {
                coverage.label()
            };
            lines.points.push(Point { curve, x, estimate: self.estimate(row), label, is_hollow });
        }
        lines.points.sort_by(|a, b| a.curve.cmp(&b.curve).then(a.x.total_cmp(&b.x)));
    }

    /// On an axis of names, the curves' points stand side by side, since no lines join them.
    fn aside(&self, curve: usize) -> f64 {
        const SHARE_OF_A_NAME: f64 = 0.6;
        SHARE_OF_A_NAME * ((curve as f64 + 0.5) / self.curves.names.len() as f64 - 0.5)
    }

    fn fitted_line(&self, fit: &CurveFit) -> Option<FittedLine> {
        match self.axes.fit? {
            FitKind::Power => {
                Some(FittedLine { constant: fit.constant?, law: Law::power(fit.exponent?) })
            }
            FitKind::Best => {
                fit.laws.first().map(|best| FittedLine { constant: best.constant, law: best.law })
            }
        }
    }

    /// What stands for x in a formula: the user's own label, if that is as short as a symbol.
    fn variable(&self) -> &str {
        const LONGEST_SYMBOL_CHARS: usize = 3;
        let is_symbol = |label: &&str| (1..=LONGEST_SYMBOL_CHARS).contains(&label.chars().count());
        self.axes.x_label.as_deref().filter(is_symbol).unwrap_or(self.curves.x.name())
    }

    /// Sets the fitted exponents as superscripts, which plotters cannot draw.
    fn with_raised_exponents(&self, mut svg: String) -> String {
        for exponent in self.fits.iter().filter_map(|fit| fit.exponent) {
            let raised = format!(r#"<tspan dy="-5" font-size="10">{exponent:.2}</tspan>"#);
            let back_down = format!("{raised}<tspan dy=\"5\">\u{a0}</tspan>");
            svg = svg.replace(&format!("^{exponent:.2} "), &back_down);
            svg = svg.replace(&format!("^{exponent:.2}\n"), &raised);
        }
        svg
    }

    /// A fitted law as a formula, such as `0.93 n^1.50 (95%: 1.48 to 1.52)`.
    fn formula(&self, fit: &CurveFit) -> Option<String> {
        let FittedLine { constant, law } = self.fitted_line(fit)?;
        let (constant, variable) = (three_digits(constant), self.variable());
        if self.axes.fit == Some(FitKind::Best) {
            let law = law.written_in(variable).replace("log", "log₂");
            return Some(if law == "1" { constant } else { format!("{constant} {law}") });
        }
        let interval =
            fit.low.zip(fit.high).map(|(low, high)| format!("\t(95%: {low:.2} to {high:.2})"));
        Some(format!("{constant} {variable}^{:.2}{}", fit.exponent?, interval.unwrap_or_default()))
    }

    fn legend_of(&self, curve: usize) -> String {
        let name = &self.curves.names[curve];
        let Some(fit) = self.fits.get(curve) else { return name.clone() };
        let formula = self.formula(fit).unwrap_or_else(|| "no fit".into());
        if name.is_empty() { formula } else { format!("{name}:\t{formula}") }
    }

    fn caption(&self, points: &[Coverage], lines: &LineChart) -> String {
        let mut caption = match self.curves.is_of_success_rate() {
            true => caption_of_rates(points, self.axes),
            false => caption_of_means(points, &self.curves.y, self.axes),
        };
        let x = self.curves.x.name();
        if let undrawn @ 1.. = self.rows.len() - points.len() {
            let all = self.rows.len();
            let lack =
                if matches!(self.curves.x, Abscissa::Size(_)) { "have no" } else { "do not set" };
            caption += &format!(" Not drawn, since they {lack} {x}: {undrawn} of the {all} rows.");
        }
        caption.extend(self.on_fits());
        caption.extend(self.on_doubtful_fits());
        caption.extend(lines.reference.map(|value| format!(" The dashed line is at {value}.")));
        if lines.anchor().is_some() && !lines.slopes.is_empty() {
            let laws = Vec::from_iter(lines.slopes.iter().map(|slope| format!("{x}^{slope}")));
            caption += &format!(" Dashed, from the first point: {}.", laws.join(" and "));
        }
        caption.extend(self.on_mixed_algorithms());
        caption.extend(self.on_unchecked_rows());
        let coincide = |pair: &[Point]| pair[0].curve == pair[1].curve && pair[0].x == pair[1].x;
        if lines.points.windows(2).any(coincide) {
            caption += " Rows that differ in another setting share a curve.";
        }
        caption.extend(self.on_many_curves());
        caption
    }

    fn on_fits(&self) -> Option<String> {
        let laws = match self.axes.fit? {
            FitKind::Power => "power laws, fitted",
            FitKind::Best => "the usual laws that fit best,",
        };
        let trials: u32 = self.fits.iter().map(|fit| fit.trials).sum();
        let left_out = match self.fits.iter().map(|fit| fit.left_out).sum::<u32>() {
            0 => String::new(),
            count => format!("; they leave out {count} that were no success or not above 0"),
        };
        Some(format!(
            " The lines are {laws} by least squares on the logarithms of {trials} trials{left_out}."
        ))
    }

    fn on_doubtful_fits(&self) -> Option<String> {
        let (count, doubt) = match self.axes.fit? {
            FitKind::Best => (
                self.fits.iter().filter(|fit| fit.has_no_usual_law()).count(),
                "a power with a free exponent fits clearly better",
            ),
            FitKind::Power => (
                self.fits.iter().filter(|fit| fit.warning.is_some()).count(),
                "the points miss the law by more than their trials differ, so the interval is too narrow",
            ),
        };
        (count > 0).then(|| format!(" For {count} of the curves, {doubt}."))
    }

    fn on_unchecked_rows(&self) -> Option<String> {
        let drawn = Vec::from_iter(self.curves.rows(self.rows).map(|(_, row)| row.checked));
        match drawn.iter().filter(|&&is_checked| !is_checked).count() {
            0 => None,
            count if count == drawn.len() => Some(" The answers were not checked.".into()),
            count => Some(format!(" At {count} of the points, the answers were not checked.")),
        }
    }

    /// A sentence for the caption, if one curve has answers of several algorithms.
    fn on_mixed_algorithms(&self) -> Option<String> {
        // Where x is the algorithm, the axis says so itself.
        if matches!(&self.curves.x, Abscissa::Setting(path) if path == "algorithm") {
            return None;
        }
        let mut by_curve = BTreeMap::<usize, BTreeSet<&str>>::new();
        for (curve, row) in self.curves.rows(self.rows) {
            by_curve.entry(curve).or_default().extend(row.solved_by.keys().map(String::as_str));
        }
        let mixed = by_curve.into_values().filter(|algorithms| algorithms.len() > 1).flatten();
        let names = Vec::from_iter(BTreeSet::from_iter(mixed)).join(", ");
        (!names.is_empty())
            .then(|| format!(" A curve joins the answers of several algorithms: {names}."))
    }

    fn on_many_curves(&self) -> Option<String> {
        let count = self.curves.names.len();
        let (distinct, fate) = match self.axes.is_for_print() {
            true => (Mark::ALL.len(), "repeat their marks"),
            false => (PALETTE.len(), "are grey"),
        };
        let unnamed = match count {
            ..=MOST_NAMED_CURVES => String::new(),
            _ => format!(", and only the first {MOST_NAMED_CURVES} are named"),
        };
        (count > distinct).then(|| {
            format!(" Of the {count} curves, those after the first {distinct} {fate}{unnamed}.")
        })
    }
}

/// The 95% interval of a share (Wilson, 1927), which has a width even where all trials agree.
fn wilson_interval(share: f64, trials: u32) -> Estimate {
    const NORMAL_95: f64 = 1.959_964;
    let weight = NORMAL_95 * NORMAL_95 / f64::from(trials);
    let centre = (share + weight / 2.0) / (1.0 + weight);
    let margin = (weight * share * (1.0 - share) + weight * weight / 4.0).sqrt() / (1.0 + weight);
    Estimate { y: share, low: (centre - margin).max(0.0), high: (centre + margin).min(1.0) }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// These are two of the examples in Newcombe (1998).
    #[test]
    fn the_interval_of_a_share_is_wilsons() {
        for (share, trials, ends) in
            [(81.0 / 263.0, 263, [0.2553, 0.3662]), (0.0, 20, [0.0, 0.1611])]
        {
            let Estimate { low, high, .. } = wilson_interval(share, trials);
            assert!((low - ends[0]).abs() < 1e-4 && (high - ends[1]).abs() < 1e-4, "{low} {high}");
        }
    }
}
