//! Labels beside a picture's dots, where they cover nothing. One with no room is left out.

use std::f64::consts::FRAC_PI_4;

use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::placement::Place;
use super::scene::Scene;
use super::{Canvas, Drawn, INK, font, shortened};

const FONT_PIXELS: u32 = 13;
const HALF_CHARACTER_WIDTH: f64 = 3.7;
const HALF_HEIGHT: f64 = 7.0;
const GAP: f64 = 2.0;
const LONGEST: usize = 18;
/// A label may cover the corners of the square around a dot.
const DOT_SHARE: f64 = 0.8;
/// In eighths of a turn, clockwise from the right: the sides first, and then the corners.
const DIRECTIONS: [f64; 8] = [0.0, 4.0, 6.0, 2.0, 7.0, 1.0, 5.0, 3.0];

/// A rectangle, by its centre.
pub(super) struct Patch {
    pub x: f64,
    pub y: f64,
    pub half_width: f64,
    pub half_height: f64,
}

impl Patch {
    pub fn under(&Place { x, y, radius }: &Place) -> Self {
        Self { x, y, half_width: radius * DOT_SHARE, half_height: radius * DOT_SHARE }
    }

    fn beside(dot: &Place, label: &str, angle: f64) -> Self {
        let half_width = HALF_CHARACTER_WIDTH * label.chars().count() as f64 + 1.0;
        Self {
            x: dot.x + libm::cos(angle) * (dot.radius + half_width + GAP),
            y: dot.y + libm::sin(angle) * (dot.radius + HALF_HEIGHT + GAP),
            half_width,
            half_height: HALF_HEIGHT,
        }
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        (self.x - other.x).abs() < self.half_width + other.half_width
            && (self.y - other.y).abs() < self.half_height + other.half_height
    }

    fn fits_across(&self, width: f64) -> bool {
        (self.half_width..width - self.half_width).contains(&self.x)
    }
}

pub(super) fn draw(canvas: &Canvas, scene: &Scene, places: &[Place]) -> Drawn {
    let (width, height) = canvas.dim_in_pixel();
    let (width, height) = (f64::from(width), f64::from(height));
    let style = font(FONT_PIXELS, &INK).pos(Pos::new(HPos::Center, VPos::Center));
    let mut taken = Vec::from_iter(places.iter().map(Patch::under));
    for (dot, place) in scene.dots.iter().zip(places) {
        let label = shortened(&dot.label, LONGEST);
        let outwards =
            scene.is_ring.then(|| libm::atan2(place.y - height / 2.0, place.x - width / 2.0));
        let angles = outwards.into_iter().chain(DIRECTIONS.map(|eighths| eighths * FRAC_PI_4));
        let is_free = |patch: &Patch| {
            patch.fits_across(width) && !taken.iter().any(|other| patch.overlaps(other))
        };
        if let Some(patch) = angles.map(|angle| Patch::beside(place, &label, angle)).find(is_free) {
            canvas.draw_text(&label, &style, (patch.x as i32, patch.y as i32))?;
            taken.push(patch);
        }
    }
    Ok(())
}
