//! Words as a picture shows them.

use plotters::prelude::*;

pub(super) fn font(pixels: u32, colour: &RGBColor) -> TextStyle<'_> {
    // plotters takes a line's height, which it holds to be 1.24 times the font's size.
    ("sans-serif", f64::from(pixels) * 1.24).into_font().color(colour)
}

/// The text with at most `limit` characters, and with a space for each that XML cannot hold.
pub(super) fn shortened(text: &str, limit: usize) -> String {
    let fit = text
        .chars()
        .map(|c| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c });
    match text.chars().count() > limit {
        true => fit.take(limit - 1).chain(['…']).collect(),
        false => fit.collect(),
    }
}
