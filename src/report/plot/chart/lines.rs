//! Draws curves of points with error bars and labels.

use plotters::prelude::*;
use serde::Deserialize;
use utoipa::ToSchema;

use super::axis::{Axis, Chart, chart};
use super::point_labels::{Label, Labelling};
use crate::report::plot::{Canvas, Disc, Drawn, Frame, MUTED, PageStyle, colour_of};

/// By default an axis is logarithmic if its largest value is this many times its least.
const WIDE_X: f64 = 8.0;
const WIDE_Y: f64 = 30.0;
/// Over a logarithmic x, a linear y would make linear growth look exponential.
const WIDE_Y_OVER_LOG_X: f64 = 5.0;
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
    /// A place in [`LineChart::curve_names`].
    pub curve: usize,
    pub x: f64,
    /// Without one, the point is a cross on the x axis, and breaks its curve.
    pub estimate: Option<Estimate>,
    pub label: String,
    pub is_hollow: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Estimate {
    pub y: f64,
    /// The ends of its bar.
    pub low: f64,
    pub high: f64,
}

#[derive(Default)]
pub(super) struct LineChart<'a> {
    /// They are sorted by curve, and then from left to right.
    pub points: Vec<Point>,
    pub curve_names: Vec<String>,
    /// What stands at x = 0, 1 and so on; empty if x is a number.
    pub x_names: Vec<String>,
    pub x_title: &'a str,
    pub y_title: &'a str,
    /// Whether y is a share, for which a linear axis shows all from 0 to 1.
    pub is_share: bool,
    /// A height at which a dashed line is drawn.
    pub reference: Option<f64>,
    /// The exponents of dashed power laws through the first point.
    pub slopes: Vec<f64>,
}

impl LineChart<'_> {
    pub fn draw(&self, mut frame: Frame, page: PageStyle, log: Log) -> String {
        let x = if self.x_names.is_empty() {
            let x = axis(self.points.iter().map(|point| point.x), log.covers(Log::X), WIDE_X);
            if self.points.iter().all(|point| point.x.fract() == 0.0) { x.of_counts() } else { x }
        } else {
            Axis::of_names(self.x_names.clone())
        };
        let y =
            self.y_axis(log.covers(Log::Y), if x.is_log() { WIDE_Y_OVER_LOG_X } else { WIDE_Y });

        for (name, axis, log_axis) in [("x", &x, Log::X), ("y", &y, Log::Y)] {
            if axis.is_log() {
                frame.caption += &format!(" The {name} axis is logarithmic.");
            } else if log.covers(log_axis) == Some(true) {
                frame.caption += &format!(
                    " The {name} axis is linear, since not all its values are positive numbers."
                );
            }
        }

        frame.render(page, if page.is_narrow() { 300 } else { 400 }, |canvas| {
            let mut chart = chart(canvas, (x, self.x_title), (y.clone(), self.y_title))?;
            self.draw_guides(&mut chart)?;
            self.draw_curves(&mut chart, &y)?;
            // A hollow point is the larger, and goes first so that it hides no full one.
            let (hollow, full): (Vec<_>, Vec<_>) =
                self.points.iter().partition(|point| point.is_hollow);
            for point in hollow.into_iter().chain(full) {
                self.draw_point(&mut chart, &y, point)?;
            }
            self.labelling(canvas, &chart, &y).draw(canvas)
        })
    }

    /// Earlier curves have larger dots, so that a curve under another still shows.
    fn radius(&self, point: &Point) -> f64 {
        let least = if point.is_hollow { 6.0 } else { 3.5 };
        least + (self.curve_names.len() - 1 - point.curve).min(5) as f64 * 0.9
    }

    fn labelling(&self, canvas: &Canvas, chart: &Chart, y: &Axis) -> Labelling<'_> {
        let (left, top) = canvas.get_base_pixel();
        let pixel = |place: (f64, f64)| {
            let (across, down) = chart.backend_coord(&place);
            [f64::from(across - left), f64::from(down - top)]
        };
        let mut labels = Vec::new();
        let mut strokes = Vec::new();
        for point in &self.points {
            let [across, down] = pixel(point.centre(y));
            let dot = Disc { x: across, y: down, radius: self.radius(point) };
            labels.push(Label { dot, text: &point.label, colour: colour_of(point.curve) });
            let bar =
                |Estimate { low, high, .. }| [low, high].map(|end| pixel((point.x, y.clamp(end))));
            strokes.extend(point.estimate.map(bar));
        }
        for stretch in self.stretches() {
            let ends = |pair: &[Point]| [&pair[0], &pair[1]].map(|point| pixel(point.centre(y)));
            strokes.extend(stretch.windows(2).map(ends));
        }
        let on_y_axis = |height| pixel((chart.x_range().start, height));
        Labelling {
            labels,
            strokes,
            top: on_y_axis(y.range().end),
            origin: on_y_axis(y.range().start),
        }
    }

    /// The points, in runs that a line joins.
    fn stretches(&self) -> impl Iterator<Item = &[Point]> {
        self.points.chunk_by(|a, b| {
            self.x_names.is_empty() && a.curve == b.curve && a.estimate.and(b.estimate).is_some()
        })
    }

    fn y_axis(&self, is_log: Option<bool>, wide_ratio: f64) -> Axis {
        let estimates = self.points.iter().filter_map(|point| point.estimate);
        let mut values =
            Vec::from_iter(estimates.flat_map(|estimate| [estimate.low, estimate.high]));
        values.extend(self.reference);
        if self.is_share && is_log != Some(true) {
            values.extend([0.0, 1.0]);
        }
        axis(values.into_iter(), is_log, wide_ratio)
    }

    /// The point that power laws start from, if they can be drawn.
    pub fn anchor(&self) -> Option<(f64, f64)> {
        let first = self.points.iter().find_map(|point| Some((point.x, point.estimate?.y)));
        first.filter(|&(x, y)| self.x_names.is_empty() && x > 0.0 && y > 0.0)
    }

    fn draw_guides(&self, chart: &mut Chart) -> Drawn {
        const SAMPLES: u32 = 64;
        let (across, up) = (chart.x_range(), chart.y_range());
        let mut guides =
            Vec::from_iter(self.reference.map(|y| vec![(across.start, y), (across.end, y)]));
        if let Some((first_x, first_y)) = self.anchor() {
            let law = |&slope: &f64| {
                let factors = (0..=SAMPLES).map(|step| {
                    libm::pow(across.end / first_x, f64::from(step) / f64::from(SAMPLES))
                });
                let points =
                    factors.map(|factor| (first_x * factor, first_y * libm::pow(factor, slope)));
                points.take_while(|(_, y)| up.contains(y)).collect()
            };
            guides.extend(self.slopes.iter().map(law));
        }
        for guide in guides {
            chart.draw_series(DashedLineSeries::new(guide, 6, 5, MUTED.stroke_width(1)))?;
        }
        Ok(())
    }

    fn draw_curves(&self, chart: &mut Chart, y: &Axis) -> Drawn {
        for stretch in self.stretches().filter(|stretch| stretch.len() > 1) {
            let centres = stretch.iter().map(|point| point.centre(y));
            let style = colour_of(stretch[0].curve).stroke_width(2);
            chart.draw_series(LineSeries::new(centres, style))?;
        }
        let bar = |point: &Point| {
            let estimate = point.estimate.filter(|estimate| estimate.low < estimate.high)?;
            let [low, high] = [estimate.low, estimate.high].map(|end| y.clamp(end));
            let style = colour_of(point.curve).filled();
            Some(ErrorBar::new_vertical(point.x, low, estimate.y, high, style, BAR_PIXELS))
        };
        chart.draw_series(self.points.iter().filter_map(bar))?;
        Ok(())
    }

    fn draw_point(&self, chart: &mut Chart, y: &Axis, point: &Point) -> Drawn {
        let (centre, radius, colour) =
            (point.centre(y), self.radius(point), colour_of(point.curve));
        if point.estimate.is_none() {
            chart.draw_series([Cross::new(centre, radius, colour.stroke_width(2))])?;
        } else if point.is_hollow {
            let ring = [WHITE.filled(), colour.stroke_width(2)];
            chart.draw_series(ring.map(|style| Circle::new(centre, radius, style)))?;
        } else {
            chart.draw_series([Circle::new(centre, radius, colour.filled())])?;
        }
        Ok(())
    }
}

impl Point {
    fn centre(&self, y: &Axis) -> (f64, f64) {
        (self.x, self.estimate.map_or(y.range().start, |estimate| estimate.y))
    }
}

fn axis(values: impl Iterator<Item = f64> + Clone, is_log: Option<bool>, wide_ratio: f64) -> Axis {
    let low = values.clone().reduce(f64::min).unwrap_or(0.0);
    let high = values.reduce(f64::max).unwrap_or(1.0);
    Axis::around(low, high, low > 0.0 && is_log.unwrap_or(high >= wide_ratio * low))
}
