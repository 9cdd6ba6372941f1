//! SVG pictures: the graph coloured by its answer, traffic over time, and a sweep's curves.

#[path = "chart/axis.rs"]
mod axis;
#[path = "chart/coverage.rs"]
mod coverage;
#[path = "chart/curves.rs"]
mod curves;
#[path = "graph/dot_labels.rs"]
mod dot_labels;
#[path = "graph/forces.rs"]
mod forces;
mod frame;
#[path = "graph/layout.rs"]
mod layout;
#[path = "chart/lines.rs"]
mod lines;
#[path = "style.rs"]
mod look;
#[path = "graph/overview.rs"]
mod overview;
#[path = "graph/picture.rs"]
mod picture;
#[path = "graph/placement.rs"]
mod placement;
#[path = "chart/point_labels.rs"]
mod point_labels;
#[path = "graph/scene.rs"]
mod scene;
#[path = "graph/selection.rs"]
mod selection;
#[path = "chart/traffic.rs"]
mod traffic;

use plotters::coord::Shift;
use plotters::prelude::*;

pub(crate) use self::curves::{Axes, curves};
use self::frame::Frame;
pub(crate) use self::layout::{Layout, LayoutRequest};
pub(crate) use self::look::{Look, Theme};
pub(crate) use self::picture::picture;
pub(crate) use self::selection::Capacity;
pub(crate) use self::traffic::traffic;

const INK: RGBColor = RGBColor(0x1d, 0x25, 0x30);
const MUTED: RGBColor = RGBColor(0x56, 0x61, 0x70);
const FAINT: RGBColor = RGBColor(0xe3, 0xe7, 0xec);
/// For nodes without a group, and groups beyond the palette.
const GREY: RGBColor = RGBColor(0xb4, 0xbb, 0xc5);

/// The first few differ in lightness too, for readers who cannot tell red from green.
const PALETTE: [RGBColor; 12] = [
    RGBColor(0x2b, 0x66, 0xc4),
    RGBColor(0xe8, 0x80, 0x1a),
    RGBColor(0x1a, 0x9c, 0x74),
    RGBColor(0xc4, 0x2b, 0x4a),
    RGBColor(0x6e, 0xc3, 0xf0),
    RGBColor(0x7b, 0x3f, 0xa8),
    RGBColor(0xe6, 0xc6, 0x19),
    RGBColor(0x7a, 0x4b, 0x24),
    RGBColor(0xf2, 0x93, 0xc8),
    RGBColor(0x14, 0x2b, 0x57),
    RGBColor(0x9c, 0xd1, 0x5a),
    RGBColor(0x4f, 0x5d, 0x16),
];

fn colour_of(group: usize) -> RGBColor {
    PALETTE.get(group).copied().unwrap_or(GREY)
}

type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

fn font(pixels: u32, colour: &RGBColor) -> TextStyle<'_> {
    // plotters takes a line's height, which it holds to be 1.24 times the font's size.
    ("sans-serif", f64::from(pixels) * 1.24).into_font().color(colour)
}

/// At most `limit` characters, and none that XML cannot hold.
fn shortened(text: &str, limit: usize) -> String {
    let fit = text
        .chars()
        .map(|c| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c });
    match text.chars().count() > limit {
        true => fit.take(limit - 1).chain(['…']).collect(),
        false => fit.collect(),
    }
}

/// With commas between thousands.
fn grouped(count: u64) -> String {
    let digits = count.to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    Vec::from_iter(groups).join(",")
}
