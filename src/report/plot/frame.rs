//! What stands around a drawing: a title and an explanation above, and a legend below.

use plotters::prelude::*;

use super::{Canvas, Drawn, INK, MUTED, PageStyle, font, shortened};

const MARGIN: u32 = 16;
const LEGEND_ROW: u32 = 22;
/// The width of a legend's swatch, with the gaps on both its sides.
const LEGEND_KEY: u32 = 36;
const LEGEND_PIXELS: u32 = 15;
const MOST_TITLE_LINES: usize = 4;

pub(super) struct Frame {
    pub title: String,
    pub caption: String,
    pub legend: Vec<(RGBColor, String)>,
}

struct Text {
    words: String,
    pixels: u32,
    colour: RGBColor,
    x: u32,
    y: u32,
}

/// No font is at hand, so widths are estimated.
fn character_width(pixels: u32) -> f64 {
    0.56 * f64::from(pixels)
}

fn characters_in(width: u32, pixels: u32) -> usize {
    (f64::from(width) / character_width(pixels)) as usize
}

fn wrapped(text: &str, limit: usize, most_lines: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        let is_last = lines.len() == most_lines;
        match lines.last_mut() {
            Some(line) if is_last || line.chars().count() + word.chars().count() < limit => {
                line.push(' ');
                line.push_str(word);
            }
            _ => lines.push(word.into()),
        }
    }
    lines.iter().map(|line| shortened(line, limit)).collect()
}

impl Frame {
    /// The whole SVG, in which `draw` fills a canvas of `height` pixels.
    pub fn render(
        &self,
        page: PageStyle,
        height: u32,
        draw: impl FnOnce(&Canvas) -> Drawn,
    ) -> String {
        let (heading, top) = self.heading(page);
        let legend = self.legend_entries(page, top + height);
        let bottom = legend.last().map_or(top + height, |entry| entry.y + LEGEND_ROW + 6);

        let mut svg = String::new();
        let canvas = SVGBackend::with_string(&mut svg, (page.width, bottom)).into_drawing_area();
        let drawn = (|| {
            canvas.fill(&WHITE)?;
            for Text { words, pixels, colour, x, y } in heading.iter().chain(&legend) {
                canvas.draw_text(words, &font(*pixels, colour), (*x as i32, *y as i32))?;
            }
            for ((colour, _), entry) in self.legend.iter().zip(&legend) {
                let (x, y) = (entry.x as i32, entry.y as i32);
                canvas.draw(&Rectangle::new([(x - 18, y), (x - 6, y + 12)], colour.filled()))?;
            }
            draw(&canvas.margin(top, bottom - top - height, 0, 0))?;
            canvas.present()
        })();
        drawn.expect("drawing into a string cannot fail");
        drop(canvas);
        page.recoloured(svg)
    }

    /// The lines of the title and the caption, and the height that they take.
    fn heading(&self, page: PageStyle) -> (Vec<Text>, u32) {
        let title_pixels = if page.is_narrow() { 16 } else { 20 };
        let mut lines = Vec::new();
        let mut y = 10;
        // A caption says what the picture leaves out, so none of it may be left out itself.
        let title = (&self.title, title_pixels, INK, MOST_TITLE_LINES);
        let caption = (&self.caption, 14, MUTED, usize::MAX);
        for (text, pixels, colour, most_lines) in [title, caption] {
            for words in wrapped(text, characters_in(page.width - MARGIN, pixels), most_lines) {
                lines.push(Text { words, pixels, colour, x: MARGIN, y });
                y += pixels + 6;
            }
        }
        (lines, y + 4)
    }

    /// The legend's texts, which flow in rows from `top` down.
    fn legend_entries(&self, page: PageStyle, top: u32) -> Vec<Text> {
        let longest = characters_in(page.width - LEGEND_KEY, LEGEND_PIXELS);
        let mut entries = Vec::new();
        let (mut x, mut y) = (MARGIN, top + 2);
        for (_, text) in &self.legend {
            let words = shortened(text, longest);
            let width =
                LEGEND_KEY + (character_width(LEGEND_PIXELS) * words.chars().count() as f64) as u32;
            if x > MARGIN && x + width > page.width {
                (x, y) = (MARGIN, y + LEGEND_ROW);
            }
            let after_swatch = x + LEGEND_KEY / 2;
            entries.push(Text { words, pixels: LEGEND_PIXELS, colour: INK, x: after_swatch, y });
            x += width;
        }
        entries
    }
}
