//! Draws curves of points with error bars and labels.

use plotters::prelude::*;
use serde::Deserialize;
use utoipa::ToSchema;

use super::axis::{Axis, Chart, chart, pixel_of};
use super::marks::{Pen, straightened};
use super::point_labels::{Label, Labelling};
use crate::report::plot::{Canvas, Disc, Drawn, Frame, Keys, MUTED, PageStyle};
use crate::report::sweep::Law;

/// By default an axis is logarithmic if its largest value is this many times its least.
const WIDE_X: f64 = 8.0;
const WIDE_Y: f64 = 30.0;
/// Over a logarithmic x, a linear y would make linear growth look exponential.
const WIDE_Y_OVER_LOG_X: f64 = 5.0;
const BAR_PIXELS: u32 = 7;
const KEY_PIXELS: u32 = 46;
const LEAST_RADIUS: f64 = 4.0;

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
    /// A place in [`LineChart::pens`].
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

#[derive(Clone, Copy)]
pub(super) struct FittedLine {
    pub constant: f64,
    pub law: Law,
}

#[derive(Default)]
pub(super) struct LineChart<'a> {
    /// They are sorted by curve, and then from left to right.
    pub points: Vec<Point>,
    /// One for each curve.
    pub pens: Vec<Pen>,
    /// By curve, the law that is drawn in place of joining its points. It is empty without a fit.
    pub fitted: Vec<Option<FittedLine>>,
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
    /// `legend` has the curves that are named, each with its text.
    pub fn draw(
        &self,
        mut frame: Frame,
        legend: &[(usize, String)],
        page: PageStyle,
        log: Log,
    ) -> String {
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

        let keys = Keys {
            texts: legend.iter().map(|(_, text)| &**text).collect(),
            width: KEY_PIXELS,
            draw: &|canvas, entry, corner| self.draw_key(canvas, legend[entry].0, corner),
        };
        let height = if page.is_narrow() { 300 } else { 400 } + x.extra_height(page.width);
        frame.render_with(keys, page, height, |canvas| {
            let mut chart = chart(canvas, (x, self.x_title), (y.clone(), self.y_title))?;
            self.draw_guides(&mut chart)?;
            self.draw_curves(canvas, &mut chart, &y)?;
            // A hollow point is the larger, and goes first so that it hides no full one.
            let (hollow, full): (Vec<_>, Vec<_>) =
                self.points.iter().partition(|point| point.is_hollow);
            for point in hollow.into_iter().chain(full) {
                self.draw_point(canvas, &chart, &y, point)?;
            }
            self.labelling(canvas, &chart, &y).draw(canvas)
        })
    }

    /// A dot that later curves would cover is larger, so that it still shows.
    fn radius(&self, point: &Point) -> f64 {
        let least = if point.is_hollow { 6.0 } else { LEAST_RADIUS };
        let covers = |other: &&Point| {
            other.curve > point.curve && other.x == point.x && other.is_as_high_as(point)
        };
        least + self.points.iter().filter(covers).count().min(5) as f64 * 1.5
    }

    fn labelling(&self, canvas: &Canvas, chart: &Chart, y: &Axis) -> Labelling<'_> {
        let pixel = |place| <[i32; 2]>::from(pixel_of(place, canvas, chart)).map(f64::from);
        let mut labels = Vec::new();
        let mut strokes = Vec::new();
        for point in &self.points {
            let [across, down] = pixel(point.centre(y));
            let dot = Disc { x: across, y: down, radius: self.radius(point) };
            labels.push(Label { dot, text: &point.label, colour: self.pens[point.curve].colour });
            let bar =
                |Estimate { low, high, .. }| [low, high].map(|end| pixel((point.x, y.clamp(end))));
            strokes.extend(point.estimate.map(bar));
        }
        for (_, places) in self.lines(y) {
            strokes.extend(places.windows(2).map(|pair| [pair[0], pair[1]].map(pixel)));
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
            Vec::from_iter(estimates.clone().flat_map(|estimate| [estimate.y, estimate.high]));
        values.extend(self.reference);
        values.extend(self.fitted_samples().flat_map(|(_, samples)| samples).map(|(_, y)| y));
        if self.is_share && is_log != Some(true) {
            values.extend([0.0, 1.0]);
        }
        // An interval of a positive mean can reach below 0. On a logarithmic axis its bar runs to the edge.
        let lows = estimates.map(|estimate| estimate.low);
        let with = |lows: Vec<f64>| values.iter().copied().chain(lows);
        let above_zero =
            axis(with(lows.clone().filter(|&low| low > 0.0).collect()), is_log, wide_ratio);
        if above_zero.is_log() {
            above_zero
        } else {
            axis(with(lows.collect()), Some(false), wide_ratio)
        }
    }

    /// The point that power laws start from, if they can be drawn.
    pub fn anchor(&self) -> Option<(f64, f64)> {
        let first = self.points.iter().find_map(|point| Some((point.x, point.estimate?.y)));
        first.filter(|&(x, y)| self.x_names.is_empty() && x > 0.0 && y > 0.0)
    }

    fn draw_guides(&self, chart: &mut Chart) -> Drawn {
        let (across, up) = (chart.x_range(), chart.y_range());
        let mut guides =
            Vec::from_iter(self.reference.map(|y| vec![(across.start, y), (across.end, y)]));
        if let Some((first_x, first_y)) = self.anchor() {
            let law = |&slope: &f64| {
                let points = steps_between(first_x, across.end)
                    .map(|x| (x, first_y * libm::pow(x / first_x, slope)));
                points.take_while(|(_, y)| up.contains(y)).collect()
            };
            guides.extend(self.slopes.iter().map(law));
        }
        for guide in guides {
            chart.draw_series(DashedLineSeries::new(guide, 6, 5, MUTED.stroke_width(1)))?;
        }
        Ok(())
    }

    /// Each curve's line: its fitted law if it has one, and otherwise the joins between its points.
    fn lines(&self, y: &Axis) -> Vec<(usize, Vec<(f64, f64)>)> {
        let fitted = |curve: usize| self.fitted.get(curve).copied().flatten();
        let joined = self.stretches().filter(|stretch| fitted(stretch[0].curve).is_none());
        let centres = |stretch: &[Point]| stretch.iter().map(|point| point.centre(y)).collect();
        let mut lines = Vec::from_iter(joined.map(|stretch| (stretch[0].curve, centres(stretch))));
        for (curve, mut samples) in self.fitted_samples() {
            samples.retain(|(_, height)| y.range().contains(height));
            lines.push((curve, samples));
        }
        lines.retain(|(_, places)| places.len() > 1);
        lines
    }

    /// Each fitted law at many values of x, across its curve's points.
    fn fitted_samples(&self) -> impl Iterator<Item = (usize, Vec<(f64, f64)>)> {
        self.points.chunk_by(|a, b| a.curve == b.curve).filter_map(|points| {
            let curve = points[0].curve;
            let FittedLine { constant, law } = (*self.fitted.get(curve)?)?;
            let first = points.iter().find(|point| point.x > 0.0)?.x;
            let samples = steps_between(first, points.last()?.x).map(|x| (x, constant * law.at(x)));
            Some((curve, samples.filter(|(_, y)| y.is_normal() && *y > 0.0).collect()))
        })
    }

    fn draw_curves(&self, canvas: &Canvas, chart: &mut Chart, y: &Axis) -> Drawn {
        for (curve, places) in self.lines(y) {
            let path =
                Vec::from_iter(places.into_iter().map(|place| pixel_of(place, canvas, chart)));
            let is_fitted = self.fitted.get(curve).is_some_and(Option::is_some);
            self.pens[curve]
                .draw_line(canvas, if is_fitted { straightened(&path) } else { path })?;
        }
        let bar = |point: &Point| {
            let estimate = point.estimate.filter(|estimate| estimate.low < estimate.high)?;
            let [low, high] = [estimate.low, estimate.high].map(|end| y.clamp(end));
            let style = self.pens[point.curve].colour.filled();
            Some(ErrorBar::new_vertical(point.x, low, estimate.y, high, style, BAR_PIXELS))
        };
        chart.draw_series(self.points.iter().filter_map(bar))?;
        Ok(())
    }

    fn draw_point(&self, canvas: &Canvas, chart: &Chart, y: &Axis, point: &Point) -> Drawn {
        let centre = pixel_of(point.centre(y), canvas, chart);
        let (radius, pen) = (self.radius(point), self.pens[point.curve]);
        match point.estimate {
            Some(_) => pen.draw_mark(canvas, centre, radius, point.is_hollow),
            None => canvas.draw(&Cross::new(centre, radius, pen.colour.stroke_width(2))),
        }
    }

    /// A sample of a curve's line, with its mark.
    fn draw_key(&self, canvas: &Canvas, curve: usize, (left, top): (i32, i32)) -> Drawn {
        let (length, middle) = (KEY_PIXELS as i32 - 6, top + 6);
        self.pens[curve].draw_line(canvas, vec![(left, middle), (left + length, middle)])?;
        self.pens[curve].draw_mark(canvas, (left + length / 2, middle), LEAST_RADIUS, false)
    }
}

/// Values from `first` to `last`, both positive, each the same multiple of the one before.
fn steps_between(first: f64, last: f64) -> impl Iterator<Item = f64> {
    const STEPS: u32 = 64;
    (0..=STEPS).map(move |step| first * libm::pow(last / first, f64::from(step) / f64::from(STEPS)))
}

impl Point {
    fn is_as_high_as(&self, other: &Self) -> bool {
        let [own, others] =
            [self, other].map(|point| point.estimate.map_or(0.0, |estimate| estimate.y));
        (own - others).abs() <= 0.02 * own.abs()
    }

    fn centre(&self, y: &Axis) -> (f64, f64) {
        (self.x, self.estimate.map_or(y.range().start, |estimate| estimate.y))
    }
}

fn axis(values: impl Iterator<Item = f64> + Clone, is_log: Option<bool>, wide_ratio: f64) -> Axis {
    let low = values.clone().reduce(f64::min).unwrap_or(0.0);
    let high = values.reduce(f64::max).unwrap_or(1.0);
    Axis::around(low, high, low > 0.0 && is_log.unwrap_or(high >= wide_ratio * low))
}
