//! Each curve's colour, mark and dashes. The last two tell curves apart on a page that is printed in grey.

use plotters::element::DashedPathElement;
use plotters::prelude::*;

use crate::report::plot::{Canvas, Drawn, INK, colour_of};

#[derive(Clone, Copy)]
pub(super) enum Mark {
    Circle,
    /// Its corners, around a centre at 0 and with a radius of about 1.
    Polygon(&'static [[f64; 2]]),
}

impl Mark {
    pub const ALL: [Self; 6] = [
        Self::Circle,
        Self::Polygon(&[[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]]),
        Self::Polygon(&[[0.0, -1.4], [1.3, 0.9], [-1.3, 0.9]]),
        Self::Polygon(&[[0.0, -1.4], [1.2, 0.0], [0.0, 1.4], [-1.2, 0.0]]),
        Self::Polygon(&[[0.0, 1.4], [1.3, -0.9], [-1.3, -0.9]]),
        Self::Polygon(&[[1.4, 0.0], [-0.9, 1.3], [-0.9, -1.3]]),
    ];
}

/// The lengths of a dash and of a gap, in pixels. There are fewer of them than marks, so that a mark
/// comes again with other dashes.
const DASHES: [Option<[u32; 2]>; 5] =
    [None, Some([9, 4]), Some([2, 4]), Some([16, 5]), Some([5, 8])];

type Pixel = (i32, i32);

#[derive(Clone, Copy)]
pub(super) struct Pen {
    pub colour: RGBColor,
    mark: Mark,
    dashes: Option<[u32; 2]>,
}

impl Pen {
    pub fn of(curve: usize, is_black: bool) -> Self {
        Self {
            colour: if is_black { INK } else { colour_of(curve) },
            mark: Mark::ALL[curve % Mark::ALL.len()],
            dashes: DASHES[curve % DASHES.len()],
        }
    }

    pub fn draw_line(self, canvas: &Canvas, path: Vec<Pixel>) -> Drawn {
        let style = self.colour.stroke_width(2);
        match self.dashes {
            Some([dash, gap]) => canvas.draw(&DashedPathElement::new(path, dash, gap, style)),
            None => canvas.draw(&PathElement::new(path, style)),
        }
    }

    pub fn draw_mark(self, canvas: &Canvas, centre: Pixel, radius: f64, is_hollow: bool) -> Drawn {
        let fill = if is_hollow { WHITE } else { self.colour }.filled();
        let outline = is_hollow.then(|| self.colour.stroke_width(2));
        let Mark::Polygon(corners) = self.mark else {
            let mut styles = [fill].into_iter().chain(outline);
            return styles.try_for_each(|style| canvas.draw(&Circle::new(centre, radius, style)));
        };
        let offset = |distance: f64| (distance * radius).round() as i32;
        let place = |&[right, down]: &[f64; 2]| (centre.0 + offset(right), centre.1 + offset(down));
        let mut corners = Vec::from_iter(corners.iter().map(place));
        canvas.draw(&Polygon::new(corners.clone(), fill))?;
        // The outline goes on past its start, so that its first corner is joined like the others.
        corners.extend_from_within(..2);
        outline.map_or(Ok(()), |style| canvas.draw(&PathElement::new(corners, style)))
    }
}
