//! A sweep's curves: one measure against one setting, with a curve for each value of the others.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;
use serde_json::Value;
use utoipa::IntoParams;

use super::axis::compact;
use super::coverage::{Coverage, caption_of_means, caption_of_rates};
use super::lines::{Lines, Log, Point, Reading};
use super::{Frame, Look, PALETTE, Theme, colour_of};
use crate::invalid::Invalid;
use crate::report::trials::{MEASURES, Row, Spread, varied_paths};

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
    let found = paths
        .iter()
        .find(|&&path| path == given)
        .or_else(|| paths.iter().find(|path| last_part(path) == given));
    found.copied().ok_or_else(|| Invalid::unknown(parameter, given, paths.iter().copied()))
}

/// Adds paths until no two rows share a curve and an x, so that values that only move together
/// with x, as p does with n, do not break a curve up.
fn telling_paths<'a>(rows: &[Row], paths: &[&'a str], x: &'a str) -> Vec<&'a str> {
    let distinct = |paths: &[&str]| {
        BTreeSet::from_iter(
            rows.iter().map(|row| Vec::from_iter(paths.iter().map(|path| row.setting(path)))),
        )
        .len()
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

fn curve_name(row: &Row, paths: &[&str]) -> String {
    let part = |path: &&str| match row.settings.get(*path)? {
        Value::String(name) => Some(name.clone()),
        Value::Number(number) => {
            Some(format!("{} = {}", last_part(path), compact(number.as_f64()?)))
        }
        other => Some(format!("{} = {other}", last_part(path))),
    };
    Vec::from_iter(paths.iter().filter_map(part)).join(", ")
}

/// The place of `item` in `list`, to which it is added if it is new.
fn place_in(list: &mut Vec<String>, item: String) -> usize {
    list.iter().position(|known| *known == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

const MOST_NAMED_CURVES: usize = 2 * PALETTE.len();
const SUCCESS_RATE: &str = "success_rate";
/// The measures that run from 0 to 1.
const SHARES: [&str; 7] = [SUCCESS_RATE, "nmi", "ami", "ari", "f_score", "precision", "recall"];

pub(crate) fn curves(title: &str, rows: &[Row], axes: &Axes) -> Result<String, Invalid> {
    let look = Look::new(axes.width, axes.theme)?;
    let subject = Subject::of(rows, axes)?;
    let lines = subject.lines(rows);

    let named = lines.curve_names.iter().take(MOST_NAMED_CURVES).enumerate();
    let legend = named.filter(|(_, name)| !name.is_empty());
    let frame = Frame {
        title: title.into(),
        caption: subject.caption(rows, &lines),
        legend: legend.map(|(curve, name)| (colour_of(curve), name.clone())).collect(),
    };
    Ok(lines.draw(frame, look, axes.log.unwrap_or_default()))
}

/// What is plotted against what.
struct Subject<'a> {
    path: &'a str,
    measure: &'a str,
    /// The paths that tell curves apart.
    series: Vec<&'a str>,
}

impl<'a> Subject<'a> {
    fn of(rows: &'a [Row], axes: &Axes) -> Result<Self, Invalid> {
        let paths = varied_paths(rows.iter().map(|row| &row.settings));
        let first = paths
            .first()
            .ok_or_else(|| Invalid::at("x", "this sweep varies nothing, so it has no curve"))?;
        let path = find_path("x", axes.x.as_deref().unwrap_or(first), &paths)?;

        let asked = axes.y.as_deref().unwrap_or_else(|| default_measure(rows));
        let asked = asked.trim_end_matches(".mean").trim_end_matches("_mean");
        let measure = find_path("y", asked, &[&MEASURES[..], &[SUCCESS_RATE]].concat())?;

        let series = match &axes.series {
            Some(given) => given
                .split(',')
                .map(|path| find_path("series", path, &paths))
                .collect::<Result<_, _>>()?,
            None => telling_paths(rows, &paths, path),
        };
        Ok(Self { path, measure, series })
    }

    fn spread(&self, row: &Row) -> Option<Spread> {
        if self.measure == SUCCESS_RATE {
            row.success_rate.map(|rate| Spread {
                mean: rate,
                stddev: 0.0,
                min: rate,
                max: rate,
                trials: row.trials,
            })
        } else {
            row.measures.get(self.measure).copied()
        }
    }

    fn coverage(&self, row: &Row) -> Coverage {
        Coverage::of(row, self.spread(row).map_or(0, |spread| spread.trials))
    }

    fn lines(&self, rows: &[Row]) -> Lines<'a> {
        let mut lines = Lines {
            x_title: last_part(self.path),
            y_title: self.measure,
            is_share: SHARES.contains(&self.measure),
            ..Lines::default()
        };
        let is_numeric =
            rows.iter().filter_map(|row| row.settings.get(self.path)).all(Value::is_number);
        for row in rows {
            let Some(setting) = row.settings.get(self.path) else { continue };
            let x = match setting.as_f64() {
                Some(number) if is_numeric => number,
                _ => place_in(&mut lines.x_names, row.setting(self.path)) as f64,
            };
            let curve = place_in(&mut lines.curve_names, curve_name(row, &self.series));
            let reading = self.spread(row).map(|Spread { mean, stddev, min, max, .. }| Reading {
                y: mean,
                low: (mean - stddev).max(min),
                high: (mean + stddev).min(max),
            });
            let coverage = self.coverage(row);
            let (label, is_hollow) = (coverage.label(), coverage.is_doubtful());
            lines.points.push(Point { curve, x, reading, label, is_hollow });
        }
        lines.points.sort_by(|a, b| a.curve.cmp(&b.curve).then(a.x.total_cmp(&b.x)));
        lines
    }

    /// A sentence after a space, if one curve has answers of several algorithms.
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

    fn caption(&self, rows: &[Row], lines: &Lines) -> String {
        let drawn = rows.iter().filter(|row| row.settings.contains_key(self.path));
        let points = Vec::from_iter(drawn.map(|row| self.coverage(row)));
        let mut caption = match self.measure {
            SUCCESS_RATE => caption_of_rates(&points),
            measure => caption_of_means(&points, measure),
        };
        if let undrawn @ 1.. = rows.len() - points.len() {
            let (all, x) = (rows.len(), lines.x_title);
            caption +=
                &format!(" Not drawn, since they do not set {x}: {undrawn} of the {all} rows.");
        }
        caption.extend(self.on_mixed_algorithms(rows));
        if lines
            .points
            .windows(2)
            .any(|pair| pair[0].curve == pair[1].curve && pair[0].x == pair[1].x)
        {
            caption += " Rows that differ in another setting share a curve.";
        }
        let curves = lines.curve_names.len();
        if curves > PALETTE.len() {
            caption += &format!(
                " Of the {curves} curves, those after the first {} are grey",
                PALETTE.len()
            );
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
        assert_eq!(telling_paths(&settings.map(row), &["n", "p", "name"], "n"), ["name"]);
    }
}
