//! SVG pictures: the graph coloured by its answer, traffic over time, and a sweep's curves.

mod axis;
mod curves;
mod layout;
mod picture;
mod scene;
mod traffic;

use plotters::coord::Shift;
use plotters::prelude::*;

pub(crate) use self::curves::{Axes, curves};
pub(crate) use self::layout::Layout;
pub(crate) use self::picture::picture;
pub(crate) use self::traffic::traffic;

const WIDTH: u32 = 800;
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

const TITLE_HEIGHT: u32 = 60;
const LEGEND_ROW: u32 = 22;

/// What stands around a drawing: a title and a line of explanation above, and a legend below.
struct Frame {
    title: String,
    caption: String,
    legend: Vec<(RGBColor, String)>,
}

impl Frame {
    fn render(&self, height: u32, draw: impl FnOnce(&Canvas) -> Drawn) -> String {
        let places = self.legend_places();
        let legend_height = places.last().map_or(0, |place| place.1 + LEGEND_ROW + 8);
        let mut svg = String::new();
        let canvas =
            SVGBackend::with_string(&mut svg, (WIDTH, TITLE_HEIGHT + height + legend_height))
                .into_drawing_area();
        let drawn = (|| {
            canvas.fill(&WHITE)?;
            canvas.draw_text(&shortened(&self.title, 72), &font(20, &INK), (16, 10))?;
            canvas.draw_text(&shortened(&self.caption, 112), &font(14, &MUTED), (16, 37))?;
            for ((colour, text), (x, y)) in self.legend.iter().zip(places) {
                let (x, y) = (x as i32, (TITLE_HEIGHT + height + y) as i32);
                canvas.draw(&Rectangle::new([(x, y + 2), (x + 12, y + 14)], colour.filled()))?;
                canvas.draw_text(&shortened(text, 100), &font(15, &INK), (x + 18, y + 2))?;
            }
            draw(&canvas.margin(TITLE_HEIGHT, legend_height, 0, 0))?;
            canvas.present()
        })();
        drawn.expect("drawing into a string cannot fail");
        drop(canvas);
        svg
    }

    /// Entries flow in rows. No font is at hand, so their widths are estimated.
    fn legend_places(&self) -> Vec<(u32, u32)> {
        let mut next = (16, 0);
        let place = |(_, text): &(RGBColor, String)| {
            let width = 36 + 8 * text.chars().count().min(100) as u32;
            let here = if next.0 > 16 && next.0 + width > WIDTH {
                (16, next.1 + LEGEND_ROW)
            } else {
                next
            };
            next = (here.0 + width, here.1);
            here
        };
        self.legend.iter().map(place).collect()
    }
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
