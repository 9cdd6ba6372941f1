//! Labels beside a picture's dots, where they cover nothing. One with no room is left out.

use std::f64::consts::FRAC_PI_4;

use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::Scene;
use crate::report::plot::{Canvas, Disc, Drawn, INK, Rect, font, shortened};

const FONT_PIXELS: u32 = 13;
const HALF_CHARACTER_WIDTH: f64 = 3.7;
const HALF_HEIGHT: f64 = 7.0;
const GAP: f64 = 2.0;
const LONGEST: usize = 18;
/// The directions in which a label is tried, in eighths of a turn clockwise from the right.
const DIRECTIONS: [f64; 8] = [0.0, 4.0, 6.0, 2.0, 7.0, 1.0, 5.0, 3.0];

/// The room that `label` takes, in the direction of `angle` from its dot.
fn beside(dot: &Disc, label: &str, angle: f64) -> Rect {
    let half_width = HALF_CHARACTER_WIDTH * label.chars().count() as f64 + 1.0;
    let x = dot.x + libm::cos(angle) * (dot.radius + half_width + GAP);
    let y = dot.y + libm::sin(angle) * (dot.radius + HALF_HEIGHT + GAP);
    Rect { x, y, half_width, half_height: HALF_HEIGHT }
}

pub(super) fn draw(canvas: &Canvas, scene: &Scene, places: &[Disc]) -> Drawn {
    let (width, height) = canvas.dim_in_pixel();
    let (width, height) = (f64::from(width), f64::from(height));
    let style = font(FONT_PIXELS, &INK).pos(Pos::new(HPos::Center, VPos::Center));
    let mut taken = Vec::from_iter(places.iter().map(Rect::under));
    for (dot, place) in scene.dots.iter().zip(places) {
        let label = shortened(&dot.label, LONGEST);
        let outwards =
            scene.is_ring.then(|| libm::atan2(place.y - height / 2.0, place.x - width / 2.0));
        let angles = outwards.into_iter().chain(DIRECTIONS.map(|eighths| eighths * FRAC_PI_4));
        let is_free = |rect: &Rect| {
            let fits_across = (rect.half_width..width - rect.half_width).contains(&rect.x);
            fits_across && !taken.iter().any(|other| rect.overlaps(other))
        };
        if let Some(rect) = angles.map(|angle| beside(place, &label, angle)).find(is_free) {
            canvas.draw_text(&label, &style, (rect.x as i32, rect.y as i32))?;
            taken.push(rect);
        }
    }
    Ok(())
}
