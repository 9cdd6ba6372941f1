//! A trace's periods as a flow diagram: a column of communities for each, and bands for the nodes between them.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::{Canvas, Drawn, FAINT, Frame, GREY, INK, MUTED, PALETTE, PageStyle, colour_of, font};
use crate::report::answer::Period;
use crate::report::score::PeriodSummary;

/// This many communities have bars of their own, and the rest share one.
const MOST_BARS: usize = 20;
/// The text of a band from every bar to every bar of the next column, in a string that grows by doubling.
pub(crate) const BYTES_PER_PERIOD: u64 = 2 * 300 * (MOST_BARS as u64 + 1).pow(2);
const DIAGRAM_PIXELS: f64 = 260.0;
/// Room for two lines of text under the columns.
const AXIS_PIXELS: u32 = 44;
const GAP_PIXELS: f64 = 4.0;
const WIDEST_BAR: f64 = 26.0;
const TEXT_PIXELS: u32 = 12;
const CHARACTER_PIXELS: f64 = 7.0;
/// A band is drawn in so many straight pieces.
const CURVE_STEPS: u32 = 12;

/// A community, or the small ones together. That order is the one in which they are stacked.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Bar {
    Community(u32),
    Rest,
}

impl Bar {
    fn colour(self) -> RGBColor {
        if let Self::Community(number) = self { colour_of(number as usize) } else { GREY }
    }
}

/// One period, ready to draw.
struct Column {
    bar_of: Vec<Option<Bar>>,
    /// Each bar's top and its height, in pixels.
    bars: BTreeMap<Bar, (f64, f64)>,
}

impl Column {
    fn of(period: &Period, drawn: &BTreeSet<u32>, nodes: u32, pixels_per_node: f64) -> Self {
        let mut bar_of = vec![None; nodes as usize];
        let mut bars = BTreeMap::<Bar, (f64, f64)>::new();
        for (number, members) in period.groups().numbered() {
            let bar = if drawn.contains(&number) { Bar::Community(number) } else { Bar::Rest };
            members.iter().for_each(|&member| bar_of[member as usize] = Some(bar));
            bars.entry(bar).or_default().1 += members.len() as f64 * pixels_per_node;
        }
        let mut next_top = GAP_PIXELS;
        for (top, height) in bars.values_mut() {
            *top = next_top;
            next_top += *height + GAP_PIXELS;
        }
        Self { bar_of, bars }
    }
}

/// `chosen` is the place of a period to mark. The columns share the whole width equally, so that a client can
/// tell which of them a click is on.
pub(crate) fn flow_diagram(
    title: &str,
    nodes: u32,
    periods: &[Period],
    summaries: &[PeriodSummary],
    chosen: Option<u32>,
    page: PageStyle,
) -> String {
    let room = |(period, summary): (&Period, &PeriodSummary)| {
        let gaps = period.communities.len().min(MOST_BARS + 1) + 1;
        (DIAGRAM_PIXELS - gaps as f64 * GAP_PIXELS) / f64::from(summary.nodes)
    };
    let pixels_per_node = periods.iter().zip(summaries).map(room).fold(f64::INFINITY, f64::min);
    let step = f64::from(page.width) / periods.len() as f64;
    let diagram = Diagram { step, half_bar: (step / 3.0).min(WIDEST_BAR) / 2.0, pixels_per_node };

    let height = DIAGRAM_PIXELS as u32 + AXIS_PIXELS;
    let drawn = largest_communities(periods);
    frame(title, periods, &drawn).render(page, height, |canvas| {
        if let Some(place) = chosen {
            let [left, right] = [place, place + 1].map(|edge| (f64::from(edge) * step) as i32);
            canvas.draw(&Rectangle::new([(left, 0), (right, height as i32)], FAINT.filled()))?;
        }
        let mut before = None;
        for (place, period) in periods.iter().enumerate() {
            let column = Column::of(period, &drawn, nodes, pixels_per_node);
            before
                .iter()
                .try_for_each(|before| diagram.draw_bands(canvas, before, &column, place))?;
            diagram.draw_bars(canvas, &column, place)?;
            before = Some(column);
        }
        diagram.draw_times(canvas, summaries)
    })
}

/// The numbers of those that have the most nodes at some time. They are the same for every period, since one that
/// merely fell out of a period's largest would look as if it had dissolved.
fn largest_communities(periods: &[Period]) -> BTreeSet<u32> {
    let all = periods.iter().flat_map(|period| period.groups().numbered());
    let mut ranked = Vec::from_iter(all.map(|(number, members)| (Reverse(members.len()), number)));
    ranked.sort_unstable();
    let mut largest = BTreeSet::new();
    for (_, number) in ranked {
        if largest.len() < MOST_BARS {
            largest.insert(number);
        }
    }
    largest
}

fn frame(title: &str, periods: &[Period], drawn: &BTreeSet<u32>) -> Frame {
    let mut caption = match periods.len() {
        1 => "One period. A bar is a community, as tall as it has nodes.".to_owned(),
        count => format!(
            "{count} periods, each as wide as the next, however long. A bar is a community, as tall as it has \
             nodes, and a dark band is nodes that move."
        ),
    };
    let numbers = || periods.iter().flat_map(|period| &period.numbers);
    if numbers().any(|number| !drawn.contains(number)) {
        caption += &format!(" All but the largest {MOST_BARS} communities share the lowest bar.");
    }
    let has_colour = |number: &u32| drawn.contains(number) && (*number as usize) < PALETTE.len();
    let entry = |number: u32| (colour_of(number as usize), format!("community {number}"));
    let mut legend = Vec::from_iter(drawn.iter().copied().filter(has_colour).map(entry));
    if !numbers().all(has_colour) {
        legend.push((GREY, "others".into()));
    }
    Frame { title: title.into(), caption, legend }
}

/// The sizes of things, in pixels.
struct Diagram {
    /// From one column to the next.
    step: f64,
    half_bar: f64,
    pixels_per_node: f64,
}

impl Diagram {
    fn middle(&self, place: usize) -> f64 {
        (place as f64 + 0.5) * self.step
    }

    fn draw_bars(&self, canvas: &Canvas, column: &Column, place: usize) -> Drawn {
        let middle = self.middle(place);
        for (&bar, &(top, height)) in &column.bars {
            let corners = [
                pixel(middle - self.half_bar, top),
                pixel(middle + self.half_bar, top + height.max(1.0)),
            ];
            canvas.draw(&Rectangle::new(corners, bar.colour().filled()))?;
            if let Bar::Community(number) = bar
                && height > f64::from(TEXT_PIXELS)
                && number.to_string().len() as f64 * CHARACTER_PIXELS < 2.0 * self.half_bar
            {
                let style = font(TEXT_PIXELS, &WHITE).pos(Pos::new(HPos::Center, VPos::Center));
                canvas.draw_text(&number.to_string(), &style, pixel(middle, top + height / 2.0))?;
            }
        }
        Ok(())
    }

    /// The bands that lead into the column at `place`.
    fn draw_bands(&self, canvas: &Canvas, before: &Column, after: &Column, place: usize) -> Drawn {
        let mut counts = BTreeMap::<(Bar, Bar), f64>::new();
        for ends in before.bar_of.iter().zip(&after.bar_of).filter_map(|(from, to)| from.zip(*to)) {
            *counts.entry(ends).or_default() += 1.0;
        }
        let (left, right) =
            (self.middle(place - 1) + self.half_bar, self.middle(place) - self.half_bar);
        // The top of each of these moves down as its bands are laid.
        let (mut leaving, mut arriving) = (before.bars.clone(), after.bars.clone());
        for ((from, to), nodes) in counts {
            let height = nodes * self.pixels_per_node;
            let [start, end] = [(&mut leaving, from), (&mut arriving, to)].map(|(bars, bar)| {
                let (top, _) = bars.entry(bar).or_default();
                std::mem::replace(top, *top + height)
            });
            let edge = |step: u32, below: f64| {
                let along = f64::from(step) / f64::from(CURVE_STEPS);
                let eased = along * along * (3.0 - 2.0 * along);
                pixel(left + along * (right - left), start + eased * (end - start) + below)
            };
            let upper = (0..=CURVE_STEPS).map(|step| edge(step, 0.0));
            let lower = (0..=CURVE_STEPS).rev().map(|step| edge(step, height.max(1.0)));
            let opacity = if from == to { 0.22 } else { 0.65 };
            canvas.draw(&Polygon::new(
                Vec::from_iter(upper.chain(lower)),
                from.colour().mix(opacity),
            ))?;
        }
        Ok(())
    }

    /// The place and the start of as many periods as there is room for.
    fn draw_times(&self, canvas: &Canvas, summaries: &[PeriodSummary]) -> Drawn {
        let longest = summaries.iter().map(|period| period.start.len()).max().unwrap_or(0);
        let width = (longest.max(3) + 1) as f64 * CHARACTER_PIXELS;
        let every = (width / self.step).ceil() as usize;
        let fits = |&(place, _): &(usize, &PeriodSummary)| place + every / 2 < summaries.len();
        for (place, period) in
            summaries.iter().enumerate().skip(every / 2).step_by(every).filter(fits)
        {
            let lines = [(&period.start, &INK, 4.0), (&format!("#{place}"), &MUTED, 22.0)];
            for (text, colour, below) in lines {
                let style = font(TEXT_PIXELS, colour).pos(Pos::new(HPos::Center, VPos::Top));
                canvas.draw_text(
                    text,
                    &style,
                    pixel(self.middle(place), DIAGRAM_PIXELS + below),
                )?;
            }
        }
        Ok(())
    }
}

fn pixel(x: f64, y: f64) -> (i32, i32) {
    (x.round() as i32, y.round() as i32)
}
