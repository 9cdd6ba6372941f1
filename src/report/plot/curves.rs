//! A sweep's curves: one measure against one setting, with a curve for each value of the others.

use std::collections::BTreeSet;

use plotters::prelude::*;
use serde::Deserialize;
use serde_json::Value;
use utoipa::{IntoParams, ToSchema};

use super::axis::{Axis, chart, compact};
use super::{Frame, Look, PALETTE, Theme, colour_of};
use crate::invalid::Invalid;
use crate::report::trials::{MEASURES, Row, Spread, varied_paths};

#[derive(Clone, Copy, Default, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum Log {
    #[default]
    Auto,
    None,
    X,
    Y,
    Xy,
}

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

pub(crate) fn curves(title: &str, rows: &[Row], axes: &Axes) -> Result<String, Invalid> {
    let look = Look::new(axes.width, axes.theme)?;
    let paths = varied_paths(rows.iter().map(|row| &row.settings));
    let first = paths
        .first()
        .ok_or_else(|| Invalid::at("x", "this sweep varies nothing, so it has no curve"))?;
    let x = find_path("x", axes.x.as_deref().unwrap_or(first), &paths)?;
    // The trials that release 0.1.0 ran have only `rounds`.
    let is_old = |row: &Row| {
        row.measures.contains_key("rounds") && !row.measures.contains_key("rounds_to_halt")
    };
    let y = axes.y.as_deref().unwrap_or(if rows.iter().any(is_old) {
        "rounds"
    } else {
        "rounds_to_halt"
    });
    let y = find_path(
        "y",
        y.trim_end_matches(".mean").trim_end_matches("_mean"),
        &[&MEASURES[..], &["success_rate"]].concat(),
    )?;
    let series = match &axes.series {
        Some(given) => given
            .split(',')
            .map(|path| find_path("series", path, &paths))
            .collect::<Result<_, _>>()?,
        None => telling_paths(rows, &paths, x),
    };
    let is_numeric = rows.iter().filter_map(|row| row.settings.get(x)).all(Value::is_number);
    let (mut names, mut x_names, mut points) = (Vec::new(), Vec::new(), Vec::new());
    for row in rows {
        let rate =
            row.success_rate.map(|rate| Spread { mean: rate, stddev: 0.0, min: rate, max: rate });
        let spread = if y == "success_rate" { rate } else { row.measures.get(y).copied() };
        let Some((setting, spread)) = row.settings.get(x).zip(spread) else { continue };
        let along = setting
            .as_f64()
            .filter(|_| is_numeric)
            .unwrap_or_else(|| place_in(&mut x_names, row.setting(x)) as f64);
        let bar = [
            (spread.mean - spread.stddev).max(spread.min),
            (spread.mean + spread.stddev).min(spread.max),
        ];
        points.push(Point {
            curve: place_in(&mut names, curve_name(row, &series)),
            x: along,
            y: spread.mean,
            bar,
        });
    }
    points.sort_by(|a, b| a.curve.cmp(&b.curve).then(a.x.total_cmp(&b.x)));
    let trials = rows.iter().map(|row| row.trials).max().unwrap_or(0);
    let caption = match y {
        _ if points.is_empty() => format!("No trial has a value of {y}."),
        "success_rate" => format!("The share of {trials} trials that succeeded."),
        _ => format!(
            "Means of {trials} trials; bars are one standard deviation, within the range seen."
        ),
    };
    let legend =
        names.into_iter().take(2 * PALETTE.len()).enumerate().filter(|(_, name)| !name.is_empty());
    let frame = Frame {
        title: title.into(),
        caption,
        legend: legend.map(|(curve, name)| (colour_of(curve), name)).collect(),
    };
    Ok(draw(&frame, look, &points, ([last_part(x), y], x_names), axes.log.unwrap_or_default()))
}

struct Point {
    curve: usize,
    x: f64,
    y: f64,
    bar: [f64; 2],
}

fn axis(values: impl Iterator<Item = f64>, is_log: Option<bool>, wide_ratio: f64) -> Axis {
    let [low, high] = values
        .map(|value| [value; 2])
        .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
        .unwrap_or([0.0, 1.0]);
    Axis::around(low, high, low > 0.0 && is_log.unwrap_or(high >= wide_ratio * low))
}

fn draw(
    frame: &Frame,
    look: Look,
    points: &[Point],
    ([x_name, y_name], x_names): ([&str; 2], Vec<String>),
    log: Log,
) -> String {
    let is_log = |own| (log != Log::Auto).then_some(log == own || log == Log::Xy);
    let is_share = ["success_rate", "nmi", "ami", "ari", "f_score", "precision", "recall"]
        .contains(&y_name)
        && is_log(Log::Y) != Some(true);
    let y = axis(
        points
            .iter()
            .flat_map(|point| point.bar)
            .chain([0.0, 1.0].into_iter().filter(|_| is_share)),
        is_log(Log::Y),
        30.0,
    );
    let is_line = x_names.is_empty();
    let x = if is_line {
        axis(points.iter().map(|point| point.x), is_log(Log::X), 8.0)
    } else {
        Axis::of_names(x_names)
    };
    let curves: Vec<&[Point]> = points.chunk_by(|a, b| a.curve == b.curve).collect();
    frame.render(look, if look.is_narrow() { 300 } else { 400 }, |canvas| {
        let mut chart = chart(canvas, (x, x_name), (y.clone(), y_name))?;
        for (index, curve) in curves.iter().enumerate() {
            let colour = colour_of(curve[0].curve);
            if is_line {
                chart.draw_series(LineSeries::new(
                    curve.iter().map(|point| (point.x, point.y)),
                    colour.stroke_width(2),
                ))?;
            }
            let with_bars = curve.iter().filter(|point| point.bar[0] < point.bar[1]);
            chart.draw_series(with_bars.map(|p| {
                ErrorBar::new_vertical(
                    p.x,
                    y.clamp(p.bar[0]),
                    p.y,
                    y.clamp(p.bar[1]),
                    colour.filled(),
                    7,
                )
            }))?;
            // Earlier curves have larger dots, so that a curve under another still shows.
            let radius = 3.5 + (curves.len() - 1 - index).min(5) as f64 * 0.9;
            chart.draw_series(
                curve.iter().map(|point| Circle::new((point.x, point.y), radius, colour.filled())),
            )?;
        }
        Ok(())
    })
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
