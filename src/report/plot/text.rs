//! Words and numbers as a picture shows them.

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

pub(super) fn with_commas(count: u64) -> String {
    let digits = count.to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    Vec::from_iter(groups).join(",")
}

/// The number with at most four significant digits, with k, M or G if it is large.
pub(super) fn compact(value: f64) -> String {
    let rounded = |value: f64| format!("{value:.3e}").parse::<f64>().unwrap_or(value) + 0.0;
    match value.abs() {
        1e12.. => format!("{:e}", rounded(value)),
        1e9.. => format!("{}G", rounded(value / 1e9)),
        1e6.. => format!("{}M", rounded(value / 1e6)),
        1e4.. => format!("{}k", rounded(value / 1e3)),
        1e-4.. => rounded(value).to_string(),
        1e-16.. => format!("{:e}", rounded(value)),
        _ => "0".into(),
    }
}
