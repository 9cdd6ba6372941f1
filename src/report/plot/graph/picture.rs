//! Draws a scene as SVG.

use plotters::prelude::*;

use super::placement::{WIDTH, place_dots};
use super::scene::scene_of;
use super::selection::{Capacity, Selector};
use super::{Scene, dot_labels};
use crate::graph::Graph;
use crate::report::answer::Answer;
use crate::report::plot::{Canvas, Disc, Drawn, Frame, MUTED, PALETTE, PageStyle};

/// With more dots than this, none has a label, since the labels would hide them.
const MOST_LABELS: usize = 64;
/// Room under the lowest dot, for its label.
const BOTTOM_PIXELS: u32 = 30;

pub(crate) fn picture(title: &str, graph: &Graph, answer: &Answer, page: PageStyle) -> String {
    let mut scene = scene_of(Selector { graph, capacity: Capacity::PICTURE, opened: None }, answer);
    let in_pixels = |value: f64| value * f64::from(page.width) / WIDTH;
    let scaled = |Disc { x, y, radius }| Disc {
        x: in_pixels(x),
        y: in_pixels(y),
        radius: in_pixels(radius),
    };
    let places = Vec::from_iter(place_dots(&scene).into_iter().map(scaled));
    let bottoms = places.iter().map(|place| (place.y + place.radius) as u32 + BOTTOM_PIXELS);
    let height = bottoms.max().unwrap_or(0);

    let frame = Frame {
        title: title.into(),
        caption: scene.caption.clone() + &caveat(answer, graph).unwrap_or_default(),
        legend: std::mem::take(&mut scene.legend),
    };
    frame.render(page, height, |canvas| {
        draw_edges(canvas, &scene.edges, &places, faint(scene.edges.len()))?;
        draw_edges(canvas, &scene.marked, &places, marking(&scene, answer))?;
        for (dot, place) in scene.dots.iter().zip(&places) {
            canvas.draw(&Circle::new(pixel(place), place.radius.round(), dot.colour.filled()))?;
        }
        if scene.dots.len() <= MOST_LABELS {
            dot_labels::draw(canvas, &scene, &places)?;
        }
        Ok(())
    })
}

fn pixel(place: &Disc) -> (i32, i32) {
    (place.x.round() as i32, place.y.round() as i32)
}

fn draw_edges(canvas: &Canvas, edges: &[[usize; 2]], places: &[Disc], style: ShapeStyle) -> Drawn {
    for ends in edges {
        canvas.draw(&PathElement::new(ends.map(|end| pixel(&places[end])), style))?;
    }
    Ok(())
}

/// The more edges there are, the paler each is.
fn faint(edges: usize) -> ShapeStyle {
    MUTED.mix((6.0 / (edges as f64).sqrt()).clamp(0.08, 0.45)).stroke_width(1)
}

/// The style of the answer's own edges. A breadth-first tree's are grey, since its colours matter more.
fn marking(scene: &Scene, answer: &Answer) -> ShapeStyle {
    if scene.is_ring || matches!(answer, Answer::Verdict(_) | Answer::Values(_)) {
        PALETTE[1].stroke_width(4)
    } else {
        MUTED.stroke_width(2)
    }
}

/// A sentence for the caption, where the picture of a bad answer would look like that of a good one.
fn caveat(answer: &Answer, graph: &Graph) -> Option<String> {
    let caveat = match answer {
        Answer::Cycle(search) => format!("No cycle; {}", search.reason(graph)?),
        Answer::Verdict(verdict) => format!("The claim is false: {}", verdict.reason()?),
        Answer::Values(values) => {
            format!("The answer is invalid: {}", values.counterexample.as_ref()?.reason)
        }
        _ => return None,
    };
    Some(format!(" {caveat}."))
}
