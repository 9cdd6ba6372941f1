//! The graph, coloured by its answer.

use plotters::prelude::*;

use super::dot_labels;
use super::placement::{Place, SIDE};
use super::scene::Scene;
use super::selection::{Capacity, Selector};
use super::{Canvas, Drawn, Frame, Look, MUTED, PALETTE};
use crate::graph::Graph;
use crate::report::{Answer, cycles};

/// More labels would hide the dots.
const MOST_LABELS: usize = 64;
/// Room under the lowest dot, for its label.
const BOTTOM_PIXELS: u32 = 30;

pub(crate) fn picture(title: &str, graph: &Graph, answer: &Answer, look: Look) -> String {
    let mut scene =
        Scene::of(Selector { graph, capacity: Capacity::PICTURE, opened: None }, answer);
    let in_pixels = |value: f64| value * f64::from(look.width) / SIDE;
    let scaled = |Place { x, y, radius }| Place {
        x: in_pixels(x),
        y: in_pixels(y),
        radius: in_pixels(radius),
    };
    let places = Vec::from_iter(scene.places().into_iter().map(scaled));
    let bottoms = places.iter().map(|place| (place.y + place.radius) as u32 + BOTTOM_PIXELS);
    let height = bottoms.max().unwrap_or(0);

    let frame = Frame {
        title: title.into(),
        caption: scene.caption.clone() + &bad_news(answer, graph).unwrap_or_default(),
        legend: std::mem::take(&mut scene.legend),
    };
    frame.render(look, height, |canvas| {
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

fn pixel(place: &Place) -> (i32, i32) {
    (place.x.round() as i32, place.y.round() as i32)
}

fn draw_edges(canvas: &Canvas, edges: &[[usize; 2]], places: &[Place], style: ShapeStyle) -> Drawn {
    for ends in edges {
        canvas.draw(&PathElement::new(ends.map(|end| pixel(&places[end])), style))?;
    }
    Ok(())
}

/// The more edges there are, the paler each is.
fn faint(edges: usize) -> ShapeStyle {
    MUTED.mix((6.0 / (edges as f64).sqrt()).clamp(0.08, 0.45)).stroke_width(1)
}

/// For the answer's own edges. A breadth-first tree's stay quiet, since the colours are its answer.
fn marking(scene: &Scene, answer: &Answer) -> ShapeStyle {
    if scene.is_ring || matches!(answer, Answer::Verdict { .. } | Answer::Values(_)) {
        PALETTE[1].stroke_width(4)
    } else {
        MUTED.stroke_width(2)
    }
}

/// A sentence after a space, for an answer whose picture would look like a good one's.
fn bad_news(answer: &Answer, graph: &Graph) -> Option<String> {
    let news = match answer {
        Answer::Cycle(Err(reason)) => format!("No cycle; {}", cycles::explain(*reason).1),
        Answer::Obstructed(obstacle) => {
            format!("No cycle; {}", cycles::name_obstacle(graph, *obstacle))
        }
        Answer::Verdict { flaw, .. } => {
            format!("The claim is false: {}", cycles::describe((*flaw)?))
        }
        Answer::Values(values) => {
            format!("The answer is invalid: {}", values.counterexample.as_ref()?.reason)
        }
        _ => return None,
    };
    Some(format!(" {news}."))
}
