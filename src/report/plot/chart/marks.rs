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

/// The lengths of a dash and of a gap, in pixels. There is one more of them than of marks, so that a mark
/// comes again with other dashes.
const DASHES: [Option<[u32; 2]>; 7] =
    [None, Some([9, 4]), Some([2, 4]), Some([18, 4]), Some([5, 8]), Some([4, 2]), Some([2, 9])];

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

/// The path without the points that are within a pixel of a straight line, by the method of Douglas and
/// Peucker. Places are rounded to whole pixels, so a line through many of them would wobble.
pub(super) fn straightened(path: &[Pixel]) -> Vec<Pixel> {
    let [first, between @ .., last] = path else { return path.to_vec() };
    let from_first = |&(x, y): &Pixel| (f64::from(x - first.0), f64::from(y - first.1));
    let (across, down) = from_first(last);
    let offset = |point: &Pixel| {
        let (x, y) = from_first(point);
        (across * y - down * x).abs() / libm::hypot(across, down).max(1.0)
    };
    let needed = (1..).zip(between).filter(|(_, point)| offset(point) > 1.0);
    match needed.max_by(|(_, a), (_, b)| offset(a).total_cmp(&offset(b))) {
        Some((place, _)) => {
            [&straightened(&path[..=place])[..], &straightened(&path[place..])[1..]].concat()
        }
        None => vec![*first, *last],
    }
}
