//! Random geometric graphs: points in the unit square, joined if they are near each other.

use std::f64::consts::{PI, SQRT_2};

use serde::Deserialize;
use utoipa::ToSchema;

use super::sampler::in_order;
use super::{Built, Forecast, Model, node_count, pairs_among};
use crate::graph::NodeId;
use crate::interrupt::{Interrupt, Interrupted};
use crate::invalid::Invalid;
use crate::random::Random;

/// A point, its copy in its cell, and that cell's start.
const BYTES_PER_POINT: u64 = 16 + 24 + 8;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Geometric {
    /// The number of nodes.
    #[schema(minimum = 1)]
    n: u64,
    /// Two points are joined if they are at most this far apart. The square's side is 1.
    #[schema(minimum = 0, maximum = 2)]
    radius: f64,
}

type Point = [f64; 2];

/// The chance that two uniform points of the unit square are within `radius`, after Ghosh (1951).
fn chance_of_edge(radius: f64) -> f64 {
    let square = radius * radius;
    match radius {
        ..=1.0 => square * (PI - 8.0 / 3.0 * radius + square / 2.0),
        ..SQRT_2 => {
            let angle = libm::asin(1.0 / radius) - libm::acos(1.0 / radius);
            1.0 / 3.0 - square * (2.0 + square / 2.0 - 2.0 * angle)
                + 4.0 / 3.0 * (2.0 * square + 1.0) * (square - 1.0).sqrt()
        }
        _ => 1.0,
    }
}

impl Model for Geometric {
    fn forecast(&self) -> Result<Forecast, Invalid> {
        let nodes = node_count("n", self.n)?;
        let radius = Invalid::unless_within("radius", self.radius, 0.0..=2.0)?;
        let edges = pairs_among(self.n) as f64 * chance_of_edge(radius);
        Ok(Forecast { peak_bytes_per_node: BYTES_PER_POINT, ..Forecast::in_order(nodes, edges) })
    }

    fn build(&self, plan: Forecast, random: &Random, stop: &Interrupt) -> Built {
        let points =
            Vec::from_iter((0..plan.nodes).map(|_| [random.fraction(), random.fraction()]));
        let cells = Cells::new(&points, self.radius, stop)?;
        in_order(plan, stop, |rows| {
            let mut near = Vec::new();
            for (low, &[x, y]) in (0..).zip(&points) {
                stop.check_sometimes(low as usize * 16)?;
                for &(other, [other_x, other_y]) in cells.around([x, y]) {
                    let (across, up) = (other_x - x, other_y - y);
                    if other > low && across * across + up * up <= self.radius * self.radius {
                        near.push(other);
                    }
                }
                near.sort_unstable();
                near.drain(..).for_each(|high| rows.push(low, high));
            }
            Ok(())
        })
    }
}

/// The points by the cells of a grid. A cell is wider than the radius, so a point's neighbours are all in
/// the nine cells around it.
struct Cells {
    per_side: usize,
    /// Where each cell begins in `points`, row by row, and then where the last one ends.
    starts: Vec<u32>,
    points: Vec<(NodeId, Point)>,
}

impl Cells {
    fn new(points: &[Point], radius: f64, stop: &Interrupt) -> Result<Self, Interrupted> {
        /// So that rounding cannot put two neighbours two cells apart.
        const MARGIN: f64 = 1.001;
        let per_side = ((1.0 / (MARGIN * radius)) as usize).clamp(1, points.len().isqrt());
        let starts = vec![0; per_side * per_side + 1];
        let mut cells = Self { per_side, starts, points: vec![(0, [0.0; 2]); points.len()] };
        for &point in points {
            let cell = cells.cell_of(point);
            cells.starts[cell] += 1;
        }
        // Each cell is filled from its end, which leaves `starts` at its beginning.
        for cell in 1..cells.starts.len() {
            cells.starts[cell] += cells.starts[cell - 1];
        }
        for (node, &point) in (0..).zip(points) {
            stop.check_sometimes(node as usize)?;
            let cell = cells.cell_of(point);
            cells.starts[cell] -= 1;
            cells.points[cells.starts[cell] as usize] = (node, point);
        }
        Ok(cells)
    }

    fn column_and_row(&self, point: Point) -> [usize; 2] {
        point.map(|place| ((place * self.per_side as f64) as usize).min(self.per_side - 1))
    }

    fn cell_of(&self, point: Point) -> usize {
        let [column, row] = self.column_and_row(point);
        row * self.per_side + column
    }

    fn around(&self, point: Point) -> impl Iterator<Item = &(NodeId, Point)> {
        let nearby = |line: usize| line.saturating_sub(1)..(line + 2).min(self.per_side);
        let [columns, rows] = self.column_and_row(point).map(nearby);
        rows.flat_map(move |row| {
            let start_of = |column| self.starts[row * self.per_side + column] as usize;
            &self.points[start_of(columns.start)..start_of(columns.end)]
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Graph;
    use crate::random::Purpose;

    #[test]
    fn the_edges_are_those_that_comparing_all_pairs_finds() {
        for radius in [0.0, 0.03, 0.1, 0.25, 0.5, 1.2, 2.0] {
            let random = Random::new(5, Purpose::Generator, 0);
            let points = Vec::from_iter((0..300).map(|_| [random.fraction(), random.fraction()]));
            let is_near = |&[a, b]: &[NodeId; 2]| {
                let ([ax, ay], [bx, by]) = (points[a as usize], points[b as usize]);
                libm::hypot(ax - bx, ay - by) <= radius
            };
            let pairs = (0..300).flat_map(|a| (a + 1..300).map(move |b| [a, b]));
            let spec = format!(r#"{{"model": "geometric", "n": 300, "radius": {radius}}}"#);
            let graph = Graph::generate(&spec, 5).unwrap();
            assert!(graph.edge_list().eq(pairs.filter(is_near)), "{radius}");
            let share = graph.edges() as f64 / pairs_among(300) as f64;
            assert!((share - chance_of_edge(radius)).abs() < 0.03, "{radius}: {share}");
        }
    }
}
