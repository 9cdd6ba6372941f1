//! What stands around a drawing: a title and an explanation above, and a legend below.

use plotters::prelude::*;

use super::{Canvas, Drawn, INK, MUTED, PageStyle, font, shortened};

const MARGIN: u32 = 16;
const LEGEND_ROW: u32 = 22;
/// A swatch, with the gap before its text.
const SWATCH_WIDTH: u32 = 18;
/// Between two entries of a legend.
const LEGEND_GAP: u32 = 18;
const LEGEND_PIXELS: u32 = 15;
const PRINTED_LEGEND_PIXELS: u32 = 13;
const MOST_LEGEND_LINES: usize = 3;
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

fn wrapped<'a>(
    words: impl IntoIterator<Item = &'a str>,
    limit: usize,
    most_lines: usize,
) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in words {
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

/// The parts of a legend's text between tabs, which stay on one line unless they are longer than `limit`.
fn phrases(text: &str, limit: usize) -> Vec<&str> {
    let parts = |phrase| match str::chars(phrase).count() > limit {
        true => phrase.split_whitespace().collect(),
        false => vec![phrase],
    };
    text.split('\t').flat_map(parts).collect()
}

impl Frame {
    /// The whole SVG, in which `draw` fills a canvas of `height` pixels.
    pub fn render(
        &self,
        page: PageStyle,
        height: u32,
        draw: impl FnOnce(&Canvas) -> Drawn,
    ) -> String {
        let swatch = |canvas: &Canvas, entry: usize, (x, y): (i32, i32)| {
            canvas.draw(&Rectangle::new([(x, y), (x + 12, y + 12)], self.legend[entry].0.filled()))
        };
        let texts = self.legend.iter().map(|(_, text)| &**text).collect();
        self.render_with(Keys { texts, width: SWATCH_WIDTH, draw: &swatch }, page, height, draw)
    }

    /// The same with another legend than its own.
    pub fn render_with(
        &self,
        keys: Keys,
        page: PageStyle,
        height: u32,
        draw: impl FnOnce(&Canvas) -> Drawn,
    ) -> String {
        let (heading, top) = self.heading(page);
        let legend = keys.entries(page, top + height);
        let last_line = legend.iter().flatten().last();
        let bottom = last_line.map_or(top + height, |line| line.y + LEGEND_ROW + 6);

        let mut svg = String::new();
        let canvas = SVGBackend::with_string(&mut svg, (page.width, bottom)).into_drawing_area();
        let drawn = (|| {
            canvas.fill(&WHITE)?;
            for Text { words, pixels, colour, x, y } in
                heading.iter().chain(legend.iter().flatten())
            {
                canvas.draw_text(words, &font(*pixels, colour), (*x as i32, *y as i32))?;
            }
            for (entry, lines) in legend.iter().enumerate() {
                let corner = |first: &Text| ((first.x - keys.width) as i32, first.y as i32);
                lines.first().map_or(Ok(()), |first| (keys.draw)(&canvas, entry, corner(first)))?;
            }
            draw(&canvas.margin(top, bottom - top - height, 0, 0))?;
            canvas.present()
        })();
        drawn.expect("drawing into a string cannot fail");
        drop(canvas);
        if page.is_for_print
            && let Some(end) = svg.rfind("</svg>")
        {
            svg.insert_str(end, &self.description());
        }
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
        for (text, pixels, colour, most_lines) in
            [title].into_iter().chain((!page.is_for_print).then_some(caption))
        {
            for words in wrapped(
                text.split_whitespace(),
                characters_in(page.width - MARGIN, pixels),
                most_lines,
            ) {
                lines.push(Text { words, pixels, colour, x: MARGIN, y });
                y += pixels + 6;
            }
        }
        (lines, y + 4)
    }

    /// The caption as an element that is not drawn.
    fn description(&self) -> String {
        let text = shortened(&self.caption, usize::MAX);
        format!("<desc>{}</desc>\n", quick_xml::escape::partial_escape(text))
    }
}

/// A legend: its texts, and what stands before each.
pub(super) struct Keys<'a> {
    /// A tab is a space at which a line should break, if it must.
    pub texts: Vec<&'a str>,
    /// Of a key, with the gap before its text.
    pub width: u32,
    pub draw: &'a DrawKey<'a>,
}

/// Draws the key of the entry at a place in the legend, from its upper left corner.
type DrawKey<'a> = dyn Fn(&Canvas, usize, (i32, i32)) -> Drawn + 'a;

impl Keys<'_> {
    /// The lines of each entry's text. The entries flow in rows from `top` down.
    fn entries(&self, page: PageStyle, top: u32) -> Vec<Vec<Text>> {
        let pixels = if page.is_for_print { PRINTED_LEGEND_PIXELS } else { LEGEND_PIXELS };
        let room = characters_in(page.width - self.width - LEGEND_GAP, pixels);
        let mut entries = Vec::new();
        let (mut x, mut y) = (MARGIN, top + 2);
        for text in &self.texts {
            let lines = wrapped(phrases(text, room), room, MOST_LEGEND_LINES);
            let characters = text.chars().count().min(room) as f64;
            let width = self.width + LEGEND_GAP + (character_width(pixels) * characters) as u32;
            if x > MARGIN && x + width > page.width {
                (x, y) = (MARGIN, y + LEGEND_ROW);
            }
            let place = |(words, line): (String, u32)| {
                let (x, y) = (x + self.width, y + line * LEGEND_ROW);
                Text { words, pixels, colour: INK, x, y }
            };
            let lines = Vec::from_iter(lines.into_iter().zip(0..).map(place));
            (x, y) = (x + width, lines.last().map_or(y, |last| last.y));
            entries.push(lines);
        }
        entries
    }
}
