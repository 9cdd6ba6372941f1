//! Labels beside the points of curves. None is left out: one with no room goes where it covers least.

use plotters::style::RGBColor;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::report::plot::{Canvas, Disc, Drawn, Rect, font};

const FONT_PIXELS: u32 = 12;
const HALF_CHARACTER_WIDTH: f64 = 3.2;
const HALF_HEIGHT: f64 = 6.5;
const GAP: f64 = 3.0;
/// The places in which a label is tried, as steps right and down from its point. Corners come first, since its curve runs to the sides and
/// its bar up and down.
const SIDES: [[f64; 2]; 8] = [
    [1.0, -1.0],
    [1.0, 1.0],
    [-1.0, -1.0],
    [-1.0, 1.0],
    [1.0, 0.0],
    [-1.0, 0.0],
    [0.0, -1.0],
    [0.0, 1.0],
];

/// A place on the canvas, in pixels right and down.
pub(super) type Pixel = [f64; 2];

pub(super) struct Label<'a> {
    pub dot: Disc,
    pub text: &'a str,
    pub colour: RGBColor,
}

/// What a chart has drawn, for its labels to keep clear of.
pub(super) struct Labelling<'a> {
    pub labels: Vec<Label<'a>>,
    /// The segments of the curves, and the error bars.
    pub strokes: Vec<[Pixel; 2]>,
    /// The two ends of the y axis.
    pub top: Pixel,
    pub origin: Pixel,
}

impl Label<'_> {
    fn rect(&self, [right, down]: [f64; 2]) -> Rect {
        let half_width = HALF_CHARACTER_WIDTH * self.text.chars().count() as f64;
        let clearance = self.dot.radius + GAP;
        Rect {
            x: self.dot.x + right * (clearance + half_width),
            y: self.dot.y + down * (clearance + HALF_HEIGHT),
            half_width,
            half_height: HALF_HEIGHT,
        }
    }
}

impl Labelling<'_> {
    pub fn draw(&self, canvas: &Canvas) -> Drawn {
        let width = f64::from(canvas.dim_in_pixel().0);
        let mut taken = Vec::from_iter(self.labels.iter().map(|label| Rect::under(&label.dot)));
        for label in self.labels.iter().filter(|label| !label.text.is_empty()) {
            let harm = |rect: &Rect| {
                let covered = taken.iter().filter(|other| rect.overlaps(other)).count();
                let crossed = self.strokes.iter().filter(|&&stroke| crosses(stroke, rect)).count();
                (self.reaches_an_axis(rect), covered, crossed)
            };
            let rects = SIDES.map(|side| kept_within(width, label.rect(side)));
            let Some(rect) = rects.into_iter().min_by_key(harm) else { continue };
            let style = font(FONT_PIXELS, &label.colour).pos(Pos::new(HPos::Center, VPos::Center));
            canvas.draw_text(label.text, &style, (rect.x as i32, rect.y as i32))?;
            taken.push(rect);
        }
        Ok(())
    }

    /// A label must stay inside the chart, since the axes' numbers and the caption are around it.
    fn reaches_an_axis(&self, rect: &Rect) -> bool {
        let ([_, top], [left, bottom]) = (self.top, self.origin);
        rect.x - rect.half_width < left || rect.y < top || rect.y + rect.half_height > bottom
    }
}

fn kept_within(width: f64, rect: Rect) -> Rect {
    Rect { x: rect.x.min(width - rect.half_width).max(rect.half_width), ..rect }
}

/// A stroke meets a rectangle unless there is a gap between them across, down, or at right angles to the
/// stroke.
fn crosses([from, to]: [Pixel; 2], rect: &Rect) -> bool {
    let (half_across, half_down) = ((to[0] - from[0]) / 2.0, (to[1] - from[1]) / 2.0);
    let around = Rect {
        x: from[0] + half_across,
        y: from[1] + half_down,
        half_width: half_across.abs(),
        half_height: half_down.abs(),
    };
    let off_the_line = (half_across * (rect.y - around.y) - half_down * (rect.x - around.x)).abs();
    let reach = around.half_width * rect.half_height + around.half_height * rect.half_width;
    rect.overlaps(&around) && off_the_line <= reach
}
