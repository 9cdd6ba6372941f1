//! An axis that may be linear, logarithmic or a list of names, chosen at run time.

use std::collections::BTreeSet;
use std::f64::consts::LN_2;
use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::report::plot::{Canvas, Drawn, FAINT, INK, MUTED, Precision, font, shortened};

const PIXELS_PER_DIGIT: u32 = 9;
const PIXELS_PER_LETTER: u32 = 8;
const LONGEST_UPRIGHT_NAME: usize = 24;
/// The margins beside a chart.
const LEAST_LEFT: u32 = 74;
const RIGHT: u32 = 28;

#[derive(Clone)]
pub(super) struct Axis {
    range: Range<f64>,
    is_log: bool,
    ticks: Vec<f64>,
    precision: Precision,
    /// The names that stand at 0, 1 and so on; empty on an axis of numbers.
    names: Vec<String>,
}

impl Axis {
    pub fn linear(low: f64, high: f64) -> Self {
        let range = if high > low { low..high } else { low - 0.5..low + 0.5 };
        let ticks = RangedCoordf64::from(range.clone()).key_points(8);
        Self::of_numbers(range, false, ticks)
    }

    /// An axis for the values from `low` to `high`, with a little room at both ends.
    pub fn around(low: f64, high: f64, is_log: bool) -> Self {
        if !is_log {
            let room = (high - low) * 0.04;
            return Self::linear(low - room, high + room);
        }
        // The values may be so far apart that their ratio is no finite number.
        let width = if high > low { libm::log(high) - libm::log(low) } else { LN_2 };
        let room = libm::exp(0.05 * width);
        let range = (low / room).max(0f64.next_up())..(high * room).min(f64::MAX);
        let multiples: &[f64] = if high / low > 2000.0 { &[1.0] } else { &[1.0, 2.0, 5.0] };
        let decades = (libm::log10(range.start).floor() as i32..=libm::log10(range.end) as i32)
            .map(|power| libm::pow(10.0, power.into()));
        let ticks =
            decades.flat_map(|decade| multiples.iter().map(move |multiple| decade * multiple));
        let mut ticks = Vec::from_iter(ticks.filter(|tick| range.contains(tick)));
        if ticks.len() < 2 {
            ticks = RangedCoordf64::from(range.clone()).key_points(6);
        }
        Self::of_numbers(range, is_log, ticks)
    }

    fn of_numbers(range: Range<f64>, is_log: bool, ticks: Vec<f64>) -> Self {
        Self { range, is_log, precision: Precision::of_ticks(&ticks), ticks, names: Vec::new() }
    }

    pub fn of_names(names: Vec<String>) -> Self {
        let step = names.len().div_ceil(10).max(1);
        let ticks = (0..names.len()).step_by(step).map(|place| place as f64).collect();
        let range = -0.5..names.len() as f64 - 0.5;
        Self { names, ..Self::of_numbers(range, false, ticks) }
    }

    /// Leaves only the ticks at whole numbers.
    pub fn of_counts(mut self) -> Self {
        self.ticks.retain(|tick| tick.fract() == 0.0);
        self
    }

    /// Leaves only as many ticks as have room for their labels in `pixels`.
    fn fitted(mut self, pixels: u32) -> Self {
        const LEAST_PIXELS_PER_TICK: u32 = 56;
        let numbers = if self.names.is_empty() { self.longest_label() } else { 0 };
        let per_tick = LEAST_PIXELS_PER_TICK.max(PIXELS_PER_DIGIT * (numbers + 1));
        let step = self.ticks.len().div_ceil((pixels / per_tick).max(1) as usize).max(1);
        self.ticks = self.ticks.into_iter().step_by(step).collect();
        let longest = ((pixels / PIXELS_PER_LETTER) as usize / self.ticks.len().max(1)).max(2);
        self.names = told_apart(&self.names, longest);
        self
    }

    /// Names that do not fit side by side on a page of this `width` stand upright, and need this many more
    /// pixels under the axis. It is 0 if they fit, or if there are too many even for that.
    pub fn extra_height(&self, width: u32) -> u32 {
        const PIXELS_PER_UPRIGHT_NAME: u32 = 14;
        let (room, count) = (width - LEAST_LEFT - RIGHT, self.names.len() as u32);
        let longest = self.names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
        let length = PIXELS_PER_LETTER * longest.min(LONGEST_UPRIGHT_NAME) as u32;
        let needs_turning = length * count > room && PIXELS_PER_UPRIGHT_NAME * count <= room;
        if needs_turning { length * 7 / 8 } else { 0 }
    }

    /// The axis with a bare tick for each name, and the names, for the caller to write.
    fn without_names(self) -> (Self, Vec<String>) {
        let ticks = (0..self.names.len()).map(|place| place as f64).collect();
        let names = told_apart(&self.names, LONGEST_UPRIGHT_NAME);
        (Self { ticks, names: vec![String::new(); names.len()], ..self }, names)
    }

    /// In characters.
    fn longest_label(&self) -> u32 {
        let labels = self.ticks.iter().map(|tick| self.format_ext(tick));
        labels.map(|label| label.chars().count() as u32).max().unwrap_or(0)
    }

    pub fn is_log(&self) -> bool {
        self.is_log
    }

    pub fn clamp(&self, value: f64) -> f64 {
        value.clamp(self.range.start, self.range.end)
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (first, last): (i32, i32)) -> i32 {
        let [value, start, end] = [*value, self.range.start, self.range.end]
            .map(|v| if self.is_log { libm::log(v) } else { v });
        first + ((value - start) / (end - start) * f64::from(last - first)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        self.ticks.clone()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        self.names.get(*value as usize).map_or_else(|| self.precision.write(*value), String::clone)
    }
}

/// Cuts names to `longest` characters. If that would make two the same, their common start goes first.
fn told_apart(names: &[String], longest: usize) -> Vec<String> {
    let cut = Vec::from_iter(names.iter().map(|name| shortened(name, longest)));
    if BTreeSet::from_iter(&cut).len() == names.len() {
        return cut;
    }
    let shared_with_first =
        |name: &String| name.chars().zip(names[0].chars()).take_while(|(a, b)| a == b).count();
    let common = names.iter().map(shared_with_first).min().unwrap_or(0);
    let rest = |name: &String| String::from_iter(name.chars().skip(common));
    let ends =
        Vec::from_iter(names.iter().map(|name| shortened(&format!("…{}", rest(name)), longest)));
    if common > 0 && BTreeSet::from_iter(&ends).len() == names.len() {
        return ends;
    }
    // Their places in the sweep's order are all that is left to tell them by.
    (1..)
        .zip(names)
        .map(|(place, name)| shortened(&format!("{place}: {name}"), longest.max(5)))
        .collect()
}

pub(super) type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Axis, Axis>>;

/// An empty chart with its grid and the names of its axes.
pub(super) fn chart<'a, 'b>(
    canvas: &'a Canvas<'b>,
    (x, x_name): (Axis, &str),
    (y, y_name): (Axis, &str),
) -> Drawn<Chart<'a, 'b>> {
    const BOTTOM: u32 = 46;
    let (width, height) = canvas.dim_in_pixel();
    let left = (28 + PIXELS_PER_DIGIT * y.longest_label()).clamp(LEAST_LEFT, width / 2);
    let extra_height = x.extra_height(width);
    let (x, upright_names) = match extra_height {
        0 => (x.fitted(width - left - RIGHT), Vec::new()),
        _ => x.without_names(),
    };
    let mut builder = ChartBuilder::on(canvas);
    let mut chart = builder
        .margin(10)
        .margin_right(RIGHT)
        .x_label_area_size(BOTTOM + extra_height)
        .y_label_area_size(left)
        .build_cartesian_2d(x, y)?;

    // A long name gets smaller type before it is cut. It is centred on its axis, which is off the centre.
    let rooms = [(x_name, width - left), (y_name, height - BOTTOM - extra_height)];
    let fitting_pixels = |(name, room): (&str, u32)| 2 * room / name.chars().count().max(1) as u32;
    let pixels = rooms.map(fitting_pixels).into_iter().min().unwrap_or(0).clamp(10, 15);
    let [x_name, y_name] = rooms.map(|(name, room)| shortened(name, (2 * room / pixels) as usize));
    let mut mesh = chart.configure_mesh();
    mesh.light_line_style(TRANSPARENT).bold_line_style(FAINT).axis_style(MUTED);
    mesh.label_style(font(14, &MUTED))
        .axis_desc_style(font(pixels, &INK))
        .x_desc(x_name)
        .y_desc(y_name)
        .draw()?;

    let upright = font(13, &MUTED)
        .transform(FontTransform::Rotate270)
        .pos(Pos::new(HPos::Right, VPos::Center));
    for (place, name) in upright_names.iter().enumerate() {
        let (across, down) = pixel_of((place as f64, chart.y_range().start), canvas, &chart);
        canvas.draw_text(name, &upright, (across, down + 8))?;
    }
    Ok(chart)
}

/// Where a place in the chart lies on the chart's canvas.
pub(super) fn pixel_of(place: (f64, f64), canvas: &Canvas, chart: &Chart) -> (i32, i32) {
    let ((across, down), (left, top)) = (chart.backend_coord(&place), canvas.get_base_pixel());
    (across - left, down - top)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_ticks_read_the_same() {
        for (low, high) in
            [(20_000.0, 20_002.0), (0.10001, 0.10002), (1e9, 1e9 + 3.0), (30.0, 40.0)]
        {
            for is_log in [false, true] {
                let axis = Axis::around(low, high, is_log).fitted(600);
                let labels = Vec::from_iter(axis.ticks.iter().map(|tick| axis.format_ext(tick)));
                assert!(labels.len() > 1, "{low} {labels:?}");
                assert_eq!(BTreeSet::from_iter(&labels).len(), labels.len(), "{labels:?}");
            }
        }
        assert!(Axis::around(1e-310, 1e5, true).ticks.len() < 400);
        let names = ["planted-partition".into(), "planted-clique".into()];
        assert_eq!(told_apart(&names, 8), ["…partit…", "…clique"]);
    }
}
