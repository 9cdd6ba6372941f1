//! Where a scene's dots stand on the page.

use std::f64::consts::TAU;

use super::Scene;
use super::forces::{Body, settle};
use crate::report::plot::Disc;

/// Every dot is within this width and this height.
pub(super) const WIDTH: f64 = 1000.0;
const HEIGHT: f64 = 760.0;

pub(super) fn place_dots(scene: &Scene) -> Vec<Disc> {
    let count = scene.dots.len() as f64;
    let bodies =
        Vec::from_iter(scene.dots.iter().map(|dot| Body { group: dot.group, area: dot.area }));
    let on_ring = |index: usize| {
        let (sin, cos) = libm::sincos(TAU * index as f64 / count);
        [sin, -cos]
    };
    let (points, node_radius) = match scene.is_ring {
        true => ((0..bodies.len()).map(on_ring).collect(), (420.0 / count).clamp(1.5, 11.0)),
        false => (lay_flat(settle(&bodies, &scene.edges)), (95.0 / count.sqrt()).clamp(3.2, 13.0)),
    };

    let extent = |axis: usize| {
        let along = points.iter().map(|point| point[axis]);
        [along.clone().fold(f64::MAX, f64::min), along.fold(f64::MIN, f64::max)]
    };
    let ([left, right], [top, bottom]) = (extent(0), extent(1));
    let margin =
        40.0 + node_radius * bodies.iter().map(|body| body.area.sqrt()).fold(0.0, f64::max);
    let scale = ((WIDTH - 3.0 * margin) / (right - left).max(1e-9))
        .min((HEIGHT - 2.0 * margin) / (bottom - top).max(1e-9));

    let rounded = |value: f64| (value * 100.0).round() / 100.0;
    let place = |(&[x, y], body): (&[f64; 2], &Body)| {
        let room = if scene.dots_are_communities { body.room() * scale } else { f64::MAX };
        Disc {
            x: rounded(WIDTH / 2.0 + (x - f64::midpoint(left, right)) * scale),
            y: rounded(margin + (y - top) * scale),
            radius: rounded((node_radius * body.area.sqrt()).min(room)),
        }
    };
    points.iter().zip(&bodies).map(place).collect()
}

/// Turns the points so that their longest direction runs along the page's width.
fn lay_flat(points: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    let count = points.len() as f64;
    let [mean_x, mean_y] =
        [0, 1].map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / count);
    let centred = points.iter().map(|[x, y]| [x - mean_x, y - mean_y]);
    let (skew, stretch) = centred
        .fold((0.0, 0.0), |(skew, stretch), [x, y]| (skew + 2.0 * x * y, stretch + x * x - y * y));
    let (sin, cos) = libm::sincos(-libm::atan2(skew, stretch) / 2.0);
    points.into_iter().map(|[x, y]| [x * cos - y * sin, x * sin + y * cos]).collect()
}
