//! Labels beside the points of curves. None is left out: one with no room goes where it covers least.

use plotters::style::RGBColor;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::dot_labels::Patch;
use super::placement::Place;
use super::{Canvas, Drawn, font};

const FONT_PIXELS: u32 = 12;
const HALF_CHARACTER_WIDTH: f64 = 3.2;
const HALF_HEIGHT: f64 = 6.5;
const GAP: f64 = 3.0;
/// Steps right and down from the point. Corners come first, since its curve runs to the sides and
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
    pub dot: Place,
    pub text: &'a str,
    pub colour: RGBColor,
}

/// What a chart has drawn, for its labels to keep clear of.
pub(super) struct Labelling<'a> {
    pub labels: Vec<Label<'a>>,
    /// Stretches of curves, and bars.
    pub strokes: Vec<[Pixel; 2]>,
    /// The two ends of the y axis.
    pub top: Pixel,
    pub origin: Pixel,
}

impl Label<'_> {
    fn patch(&self, [right, down]: [f64; 2]) -> Patch {
        let half_width = HALF_CHARACTER_WIDTH * self.text.chars().count() as f64;
        let clearance = self.dot.radius + GAP;
        Patch {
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
        let mut taken = Vec::from_iter(self.labels.iter().map(|label| Patch::under(&label.dot)));
        for label in &self.labels {
            let harm = |patch: &Patch| {
                let covered = taken.iter().filter(|other| patch.overlaps(other)).count();
                let crossed = self.strokes.iter().filter(|&&stroke| crosses(stroke, patch)).count();
                (self.reaches_an_axis(patch), covered, crossed)
            };
            let patches = SIDES.map(|side| kept_within(width, label.patch(side)));
            let Some(patch) = patches.into_iter().min_by_key(harm) else { continue };
            let style = font(FONT_PIXELS, &label.colour).pos(Pos::new(HPos::Center, VPos::Center));
            canvas.draw_text(label.text, &style, (patch.x as i32, patch.y as i32))?;
            taken.push(patch);
        }
        Ok(())
    }

    /// Beyond the axes are their own numbers, and above the chart is its caption.
    fn reaches_an_axis(&self, patch: &Patch) -> bool {
        let ([_, top], [left, bottom]) = (self.top, self.origin);
        patch.x - patch.half_width < left || patch.y < top || patch.y + patch.half_height > bottom
    }
}

fn kept_within(width: f64, patch: Patch) -> Patch {
    Patch { x: patch.x.min(width - patch.half_width).max(patch.half_width), ..patch }
}

/// They meet unless they are apart across, down, or at right angles to the stroke.
fn crosses([from, to]: [Pixel; 2], patch: &Patch) -> bool {
    let (half_across, half_down) = ((to[0] - from[0]) / 2.0, (to[1] - from[1]) / 2.0);
    let around = Patch {
        x: from[0] + half_across,
        y: from[1] + half_down,
        half_width: half_across.abs(),
        half_height: half_down.abs(),
    };
    let off_the_line =
        (half_across * (patch.y - around.y) - half_down * (patch.x - around.x)).abs();
    let reach = around.half_width * patch.half_height + around.half_height * patch.half_width;
    patch.overlaps(&around) && off_the_line <= reach
}
