//! Draws curves of points with error bars.

use plotters::prelude::*;
use serde::Deserialize;
use utoipa::ToSchema;

use super::axis::{Axis, Chart, chart};
use super::{Drawn, Frame, Look, colour_of};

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
            for (place, curve) in curves.iter().enumerate() {
                // Earlier curves have larger dots, so that a curve under another still shows.
                let radius = 3.5 + (curves.len() - 1 - place).min(5) as f64 * 0.9;
                self.draw_curve(&mut chart, &y, curve, radius)?;
            }
            Ok(())
        })
    }

    fn y_axis(&self, is_log: Option<bool>) -> Axis {
        let mut values =
            Vec::from_iter(self.points.iter().flat_map(|point| [point.low, point.high]));
        if self.is_share && is_log != Some(true) {
            values.extend([0.0, 1.0]);
        }
        axis(values.into_iter(), is_log, WIDE_Y)
    }

    fn draw_curve(&self, chart: &mut Chart, y: &Axis, curve: &[Point], radius: f64) -> Drawn {
        let colour = colour_of(curve[0].curve);
        let centres = curve.iter().map(|point| (point.x, point.y));
        if self.x_names.is_empty() {
            chart.draw_series(LineSeries::new(centres.clone(), colour.stroke_width(2)))?;
        }
        let bar = |point: &Point| {
            let [low, high] = [point.low, point.high].map(|end| y.clamp(end));
            ErrorBar::new_vertical(point.x, low, point.y, high, colour.filled(), BAR_PIXELS)
        };
        chart.draw_series(curve.iter().filter(|point| point.low < point.high).map(bar))?;
        chart.draw_series(centres.map(|centre| Circle::new(centre, radius, colour.filled())))?;
        Ok(())
    }
}

fn axis(values: impl Iterator<Item = f64> + Clone, is_log: Option<bool>, wide_ratio: f64) -> Axis {
    let low = values.clone().reduce(f64::min).unwrap_or(0.0);
    let high = values.reduce(f64::max).unwrap_or(1.0);
    Axis::around(low, high, low > 0.0 && is_log.unwrap_or(high >= wide_ratio * low))
}
