//! The graph, coloured by its answer.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::placement::{Place, SIDE};
use super::scene::Scene;
use super::selection::{Capacity, Selector};
use super::{Frame, INK, Look, MUTED, PALETTE, font, shortened};
use crate::graph::Graph;
use crate::report::Answer;

const MOST_LABELS: usize = 64;

pub(crate) fn picture(title: &str, graph: &Graph, answer: &Answer, look: Look) -> String {
    let mut scene =
        Scene::of(Selector { graph, capacity: Capacity::PICTURE, opened: None }, answer);
    let width = f64::from(look.width);
    let scaled = |Place { x, y, radius }| [x, y, radius].map(|value| value * width / SIDE);
    let places = Vec::from_iter(scene.places().into_iter().map(scaled));
    let at = |dot: usize| (places[dot][0].round() as i32, places[dot][1].round() as i32);
    let height = places.iter().map(|[_, y, radius]| (y + radius) as u32 + 30).max().unwrap_or(0);
    let frame = Frame {
        title: title.into(),
        caption: scene.caption.clone(),
        legend: std::mem::take(&mut scene.legend),
    };
    frame.render(look, height, |canvas| {
        let faint =
            MUTED.mix((6.0 / (scene.edges.len() as f64).sqrt()).clamp(0.08, 0.45)).stroke_width(1);
        let marked =
            if scene.is_ring || matches!(answer, Answer::Verdict { .. } | Answer::Values(_)) {
                PALETTE[1].stroke_width(4)
            } else {
                MUTED.stroke_width(2)
            };
        for (edges, style) in [(&scene.edges, faint), (&scene.marked, marked)] {
            edges
                .iter()
                .try_for_each(|&[a, b]| canvas.draw(&PathElement::new([at(a), at(b)], style)))?;
        }
        for (index, dot) in scene.dots.iter().enumerate() {
            canvas.draw(&Circle::new(at(index), places[index][2].round(), dot.colour.filled()))?;
        }
        let mut taken: Vec<[f64; 4]> =
            places.iter().map(|&[x, y, radius]| [x, y, radius * 0.8, radius * 0.8]).collect();
        for (dot, &place) in
            scene.dots.iter().zip(&places).filter(|_| scene.dots.len() <= MOST_LABELS)
        {
            let label = shortened(&dot.label, 18);
            if let Some(spot) = free_spot(
                place,
                label.chars().count(),
                scene.is_ring.then_some(f64::from(height) / 2.0),
                width,
                &taken,
            ) {
                canvas.draw_text(
                    &label,
                    &font(13, &INK).pos(Pos::new(HPos::Center, VPos::Center)),
                    (spot[0] as i32, spot[1] as i32),
                )?;
                taken.push(spot);
            }
        }
        Ok(())
    })
}

/// A box beside a dot, as centre and half sizes, that covers nothing drawn so far. A label with no
/// room is left out. On a ring, labels go outside.
fn free_spot(
    [x, y, radius]: [f64; 3],
    characters: usize,
    ring_middle: Option<f64>,
    page_width: f64,
    taken: &[[f64; 4]],
) -> Option<[f64; 4]> {
    let (half_width, half_height) = (3.7 * characters as f64 + 1.0, 7.0);
    let outwards = ring_middle.map(|middle| libm::atan2(y - middle, x - page_width / 2.0));
    let angles = outwards.into_iter().chain(
        [0.0, 4.0, 6.0, 2.0, 7.0, 1.0, 5.0, 3.0]
            .map(|eighths| eighths * std::f64::consts::FRAC_PI_4),
    );
    let beside = |angle: f64| {
        [
            x + libm::cos(angle) * (radius + half_width + 2.0),
            y + libm::sin(angle) * (radius + half_height + 2.0),
            half_width,
            half_height,
        ]
    };
    let overlap = |a: &[f64; 4], b: &[f64; 4]| {
        (a[0] - b[0]).abs() < a[2] + b[2] && (a[1] - b[1]).abs() < a[3] + b[3]
    };
    let is_on_page = |spot: &[f64; 4]| (half_width..page_width - half_width).contains(&spot[0]);
    angles
        .map(beside)
        .find(|spot| is_on_page(spot) && !taken.iter().any(|other| overlap(spot, other)))
}
