//! Draws curves of points with error bars and labels.

use plotters::prelude::*;
use serde::Deserialize;
use utoipa::ToSchema;

use super::axis::{Axis, Chart, chart};
use super::placement::Place;
use super::{Canvas, Drawn, Frame, Look, colour_of, dot_labels};

/// By default an axis is logarithmic if its largest value is this many times its least.
const WIDE_X: f64 = 8.0;
const WIDE_Y: f64 = 30.0;
const BAR_PIXELS: u32 = 7;

#[derive(Clone, Copy, Default, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub(super) enum Log {
    #[default]
    Auto,
    None,
    X,
    Y,
    Xy,
}

impl Log {
    /// Whether `axis` is to be logarithmic, unless that is left to its values.
    fn covers(self, axis: Self) -> Option<bool> {
        (self != Self::Auto).then_some(self == axis || self == Self::Xy)
    }
}

pub(super) struct Point {
    /// A place in [`Lines::curve_names`].
    pub curve: usize,
    pub x: f64,
    /// Without one, the point is a cross on the x axis, and breaks its curve.
    pub reading: Option<Reading>,
    pub label: String,
    pub is_hollow: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub y: f64,
    /// The ends of its bar.
    pub low: f64,
    pub high: f64,
}

#[derive(Default)]
pub(super) struct Lines<'a> {
    /// By curve, and then from left to right.
    pub points: Vec<Point>,
    pub curve_names: Vec<String>,
    /// What stands at x = 0, 1 and so on; empty if x is a number.
    pub x_names: Vec<String>,
    pub x_title: &'a str,
    pub y_title: &'a str,
    /// A linear y axis then shows all from 0 to 1.
    pub is_share: bool,
}

impl Lines<'_> {
    pub fn draw(&self, frame: &Frame, look: Look, log: Log) -> String {
        let y = self.y_axis(log.covers(Log::Y));
        let x = if self.x_names.is_empty() {
            axis(self.points.iter().map(|point| point.x), log.covers(Log::X), WIDE_X)
        } else {
            Axis::of_names(self.x_names.clone())
        };

        let curves = Vec::from_iter(self.points.chunk_by(|a, b| a.curve == b.curve));
        frame.render(look, if look.is_narrow() { 300 } else { 400 }, |canvas| {
            let mut chart = chart(canvas, (x, self.x_title), (y.clone(), self.y_title))?;
            let mut labels = Vec::new();
            for (place, curve) in curves.iter().enumerate() {
                // Earlier curves have larger dots, so that a curve under another still shows.
                let radius = 3.5 + (curves.len() - 1 - place).min(5) as f64 * 0.9;
                self.draw_curve(&mut chart, &y, curve, radius)?;
                labels.extend(curve.iter().map(|point| point.label_on(canvas, &chart, &y, radius)));
            }
            dot_labels::draw_all(canvas, &labels)
        })
    }

    fn y_axis(&self, is_log: Option<bool>) -> Axis {
        let readings = self.points.iter().filter_map(|point| point.reading);
        let mut values = Vec::from_iter(readings.flat_map(|reading| [reading.low, reading.high]));
        if self.is_share && is_log != Some(true) {
            values.extend([0.0, 1.0]);
        }
        axis(values.into_iter(), is_log, WIDE_Y)
    }

    fn draw_curve(&self, chart: &mut Chart, y: &Axis, curve: &[Point], radius: f64) -> Drawn {
        let colour = colour_of(curve[0].curve);
        if self.x_names.is_empty() {
            for stretch in curve.split(|point| point.reading.is_none()) {
                let centres = stretch.iter().map(|point| point.centre(y));
                chart.draw_series(LineSeries::new(centres, colour.stroke_width(2)))?;
            }
        }
        for point in curve {
            let centre = point.centre(y);
            let Some(reading) = point.reading else {
                chart.draw_series([Cross::new(centre, radius + 1.0, colour.stroke_width(2))])?;
                continue;
            };
            if reading.low < reading.high {
                let [low, high] = [reading.low, reading.high].map(|end| y.clamp(end));
                let bar = ErrorBar::new_vertical(
                    point.x,
                    low,
                    reading.y,
                    high,
                    colour.filled(),
                    BAR_PIXELS,
                );
                chart.draw_series([bar])?;
            }
            if point.is_hollow {
                let ring = [WHITE.filled(), colour.stroke_width(2)];
                chart.draw_series(ring.map(|style| Circle::new(centre, radius + 1.0, style)))?;
            } else {
                chart.draw_series([Circle::new(centre, radius, colour.filled())])?;
            }
        }
        Ok(())
    }
}

impl Point {
    fn centre(&self, y: &Axis) -> (f64, f64) {
        (self.x, self.reading.map_or(y.range().start, |reading| reading.y))
    }

    fn label_on(
        &self,
        canvas: &Canvas,
        chart: &Chart,
        y: &Axis,
        radius: f64,
    ) -> dot_labels::Label<'_> {
        let (left, top) = canvas.get_base_pixel();
        let (across, down) = chart.backend_coord(&self.centre(y));
        let dot = Place { x: (across - left).into(), y: (down - top).into(), radius };
        dot_labels::Label { dot, text: &self.label, colour: colour_of(self.curve) }
    }
}

fn axis(values: impl Iterator<Item = f64> + Clone, is_log: Option<bool>, wide_ratio: f64) -> Axis {
    let low = values.clone().reduce(f64::min).unwrap_or(0.0);
    let high = values.reduce(f64::max).unwrap_or(1.0);
    Axis::around(low, high, low > 0.0 && is_log.unwrap_or(high >= wide_ratio * low))
}
