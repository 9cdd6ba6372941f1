//! A sweep's curves: one measure against one setting, with a curve for each value of the others.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;
use serde_json::Value;
use utoipa::IntoParams;

use super::coverage::{Coverage, caption_of_means, caption_of_rates};
use super::lines::{Estimate, LineChart, Log, Point};
use crate::invalid::Invalid;
use crate::report::plot::{Frame, PALETTE, PageStyle, Precision, Theme, colour_of};
use crate::report::sweep::{MEASURES, Row, Spread, varied_paths};

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct Axes {
    /// A varied path, or just its last part. By default, the first.
    x: Option<String>,
    /// A measure or `success_rate`. By default `rounds_to_halt`.
    y: Option<String>,
    /// The logarithmic axes. By default, those whose values span a wide range.
    #[param(inline)]
    log: Option<Log>,
    /// The paths that tell curves apart, separated by commas. By default, as few as do.
    series: Option<String>,
    /// A value of `y` to draw as a dashed line, such as the one that a paper claims.
    reference: Option<f64>,
    /// Exponents, separated by commas. For each, a dashed power law is drawn through the first point.
    slopes: Option<String>,
    /// In pixels. Text keeps its size.
    #[param(minimum = 280, maximum = 2000, default = 800)]
    width: Option<u32>,
    #[param(inline)]
    theme: Option<Theme>,
}

fn last_part(path: &str) -> &str {
    path.rsplit('.').next().unwrap_or(path)
}

fn find_path<'a>(parameter: &str, given: &str, paths: &[&'a str]) -> Result<&'a str, Invalid> {
    let exact = paths.iter().find(|&&path| path == given);
    let found = exact.or_else(|| paths.iter().find(|path| last_part(path) == given));
    found.copied().ok_or_else(|| Invalid::unknown(parameter, given, paths.iter().copied()))
}

/// Chooses the paths that tell curves apart. It adds one only while two rows share a curve and an x, so
/// that a value that moves together with x, as p does with n, does not break a curve up.
fn distinguishing_paths<'a>(rows: &[Row], paths: &[&'a str], x: &'a str) -> Vec<&'a str> {
    let distinct = |paths: &[&str]| {
        let settings = |row: &Row| Vec::from_iter(paths.iter().map(|path| row.setting(path)));
        BTreeSet::from_iter(rows.iter().map(settings)).len()
    };
    let mut chosen = vec![x];
    chosen.extend(paths.iter().filter(|&&path| path == "label" && path != x));
    loop {
        let with = |path: &'a str| distinct(&[&chosen[..], &[path]].concat());
        let helpful = paths.iter().copied().filter(|&path| with(path) > distinct(&chosen));
        match helpful.min_by_key(|&path| (distinct(&[path]), std::cmp::Reverse(with(path)))) {
            Some(path) => chosen.push(path),
            None => return chosen.split_off(1),
        }
    }
}

/// A path that tells curves apart, and how its numbers are written in their names.
struct Series<'a> {
    path: &'a str,
    precision: Precision,
}

impl<'a> Series<'a> {
    fn of(path: &'a str, rows: &[Row]) -> Self {
        let numbers = rows.iter().filter_map(|row| row.settings.get(path)?.as_f64());
        Self { path, precision: Precision::among(&Vec::from_iter(numbers)) }
    }
}

fn curve_name(row: &Row, series: &[Series]) -> String {
    let part = |Series { path, precision }: &Series| match row.settings.get(*path)? {
        Value::String(name) => Some(name.clone()),
        Value::Number(number) => {
            Some(format!("{} = {}", last_part(path), precision.write(number.as_f64()?)))
        }
        other => Some(format!("{} = {other}", last_part(path))),
    };
    Vec::from_iter(series.iter().filter_map(part)).join(", ")
}

/// The place of `item` in `list`, to which it is added if it is new.
fn place_in(list: &mut Vec<String>, item: String) -> usize {
    list.iter().position(|known| *known == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

const MOST_NAMED_CURVES: usize = 2 * PALETTE.len();
/// An axis needs room beyond its largest value.
const LARGEST_REFERENCE: f64 = 1e100;
const MOST_SLOPES: usize = 4;
const SUCCESS_RATE: &str = "success_rate";
/// The measures that run from 0 to 1.
const SHARES: [&str; 7] = [SUCCESS_RATE, "nmi", "ami", "ari", "f_score", "precision", "recall"];

pub(crate) fn curves(title: &str, rows: &[Row], axes: &Axes) -> Result<String, Invalid> {
    let page = PageStyle::new(axes.width, axes.theme)?;
    let spec = CurveSpec::of(rows, axes)?;
    let drawn = Vec::from_iter(rows.iter().filter(|row| row.settings.contains_key(spec.path)));
    let coverages = Vec::from_iter(drawn.iter().map(|row| spec.coverage(row)));
    if axes.reference.is_some_and(|value| value.is_nan() || value.abs() > LARGEST_REFERENCE) {
        return Err(Invalid::at("reference", "`reference` must be a number from -1e100 to 1e100"));
    }
    let lines = LineChart {
        reference: axes.reference,
        slopes: slopes_in(axes)?,
        ..spec.lines(&drawn, &coverages)
    };

    let named = lines.curve_names.iter().take(MOST_NAMED_CURVES).enumerate();
    let legend = named.filter(|(_, name)| !name.is_empty());
    let frame = Frame {
        title: title.into(),
        caption: spec.caption(rows, &coverages, &lines),
        legend: legend.map(|(curve, name)| (colour_of(curve), name.clone())).collect(),
    };
    Ok(lines.draw(frame, page, axes.log.unwrap_or_default()))
}

fn slopes_in(axes: &Axes) -> Result<Vec<f64>, Invalid> {
    let texts = axes.slopes.iter().flat_map(|list| list.split(','));
    let slopes: Option<Vec<f64>> = texts
        .map(|text| text.trim().parse().ok().filter(|slope: &f64| slope.is_finite()))
        .collect();
    let detail = || format!("`slopes` must be at most {MOST_SLOPES} numbers, such as `-2,-1`");
    slopes
        .filter(|slopes| slopes.len() <= MOST_SLOPES)
        .ok_or_else(|| Invalid::at("slopes", detail()))
}

/// What is plotted against what.
struct CurveSpec<'a> {
    /// The setting on the x axis.
    path: &'a str,
    measure: &'a str,
    series: Vec<Series<'a>>,
}

impl<'a> CurveSpec<'a> {
    fn of(rows: &'a [Row], axes: &Axes) -> Result<Self, Invalid> {
        let paths = varied_paths(rows.iter().map(|row| &row.settings));
        let no_curve = || Invalid::at("x", "this sweep varies nothing, so it has no curve");
        let first = paths.first().ok_or_else(no_curve)?;
        let path = find_path("x", axes.x.as_deref().unwrap_or(first), &paths)?;

        let asked = axes.y.as_deref().unwrap_or_else(|| default_measure(rows));
        let asked = asked.trim_end_matches(".mean").trim_end_matches("_mean");
        let measure = find_path("y", asked, &[&MEASURES[..], &[SUCCESS_RATE]].concat())?;

        let series: Vec<&str> = match &axes.series {
            Some(given) => given
                .split(',')
                .map(|path| find_path("series", path, &paths))
                .collect::<Result<_, _>>()?,
            None => distinguishing_paths(rows, &paths, path),
        };
        let series = series.into_iter().map(|path| Series::of(path, rows)).collect();
        Ok(Self { path, measure, series })
    }

    fn spread(&self, row: &Row) -> Option<Spread> {
        if self.measure != SUCCESS_RATE {
            return row.measures.get(self.measure).copied();
        }
        let rate = row.success_rate?;
        Some(Spread { mean: rate, stddev: 0.0, min: rate, max: rate, trials: row.trials })
    }

    fn coverage(&self, row: &Row) -> Coverage {
        Coverage::of(row, self.spread(row).map_or(0, |spread| spread.trials))
    }

    /// A point for each of `rows`, all of which set the path of x.
    fn lines(&self, rows: &[&Row], coverages: &[Coverage]) -> LineChart<'a> {
        let mut lines = LineChart {
            x_title: last_part(self.path),
            y_title: self.measure,
            is_share: SHARES.contains(&self.measure),
            ..LineChart::default()
        };
        let is_numeric = rows.iter().all(|row| row.settings[self.path].is_number());
        for (row, coverage) in rows.iter().zip(coverages) {
            let x = match row.settings[self.path].as_f64() {
                Some(number) if is_numeric => number,
                _ => place_in(&mut lines.x_names, row.setting(self.path)) as f64,
            };
            let curve = place_in(&mut lines.curve_names, curve_name(row, &self.series));
            let estimate = self.spread(row).map(|Spread { mean, stddev, min, max, .. }| Estimate {
                y: mean,
                low: (mean - stddev).max(min),
                high: (mean + stddev).min(max),
            });
            let (label, is_hollow) = (coverage.label(), coverage.is_doubtful());
            lines.points.push(Point { curve, x, estimate, label, is_hollow });
        }
        lines.points.sort_by(|a, b| a.curve.cmp(&b.curve).then(a.x.total_cmp(&b.x)));
        lines
    }

    /// A sentence for the caption, if one curve has answers of several algorithms.
    fn on_mixed_algorithms(&self, rows: &[Row]) -> Option<String> {
        // Where x is the algorithm, the axis says so itself.
        if self.path == "algorithm" {
            return None;
        }
        let mut by_curve = BTreeMap::<String, BTreeSet<&str>>::new();
        for row in rows {
            let algorithms = by_curve.entry(curve_name(row, &self.series)).or_default();
            algorithms.extend(row.solved_by.keys().map(String::as_str));
        }
        let mixed = by_curve.into_values().filter(|algorithms| algorithms.len() > 1).flatten();
        let names = Vec::from_iter(BTreeSet::from_iter(mixed)).join(", ");
        (!names.is_empty())
            .then(|| format!(" A curve joins the answers of several algorithms: {names}."))
    }

    fn caption(&self, rows: &[Row], points: &[Coverage], lines: &LineChart) -> String {
        let mut caption = match self.measure {
            SUCCESS_RATE => caption_of_rates(points),
            measure => caption_of_means(points, measure),
        };
        if let undrawn @ 1.. = rows.len() - points.len() {
            let (all, x) = (rows.len(), lines.x_title);
            caption +=
                &format!(" Not drawn, since they do not set {x}: {undrawn} of the {all} rows.");
        }
        caption.extend(lines.reference.map(|value| format!(" The dashed line is at {value}.")));
        if lines.anchor().is_some() && !lines.slopes.is_empty() {
            let laws = lines.slopes.iter().map(|slope| format!("{}^{slope}", lines.x_title));
            caption +=
                &format!(" Dashed, from the first point: {}.", Vec::from_iter(laws).join(" and "));
        }
        caption.extend(self.on_mixed_algorithms(rows));
        let coincide = |pair: &[Point]| pair[0].curve == pair[1].curve && pair[0].x == pair[1].x;
        if lines.points.windows(2).any(coincide) {
            caption += " Rows that differ in another setting share a curve.";
        }
        let curves = lines.curve_names.len();
        if curves > PALETTE.len() {
            let coloured = PALETTE.len();
            caption +=
                &format!(" Of the {curves} curves, those after the first {coloured} are grey");
            caption += &match curves {
                ..=MOST_NAMED_CURVES => ".".into(),
                _ => format!(", and only the first {MOST_NAMED_CURVES} are named."),
            };
        }
        caption
    }
}

/// The trials that release 0.1.0 ran have only `rounds`.
fn default_measure(rows: &[Row]) -> &'static str {
    let is_old = |row: &Row| {
        row.measures.contains_key("rounds") && !row.measures.contains_key("rounds_to_halt")
    };
    if rows.iter().any(is_old) { "rounds" } else { "rounds_to_halt" }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn values_that_move_with_x_do_not_split_curves() {
        let settings = [(100, 0.2, "a"), (200, 0.1, "a"), (100, 0.2, "b"), (200, 0.1, "b")];
        let row = |(n, p, name)| {
            Row::of(json!({"n": n, "p": p, "name": name}).as_object().unwrap().clone(), &[])
        };
        assert_eq!(distinguishing_paths(&settings.map(row), &["n", "p", "name"], "n"), ["name"]);
    }
}
