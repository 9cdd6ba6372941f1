//! A largest clique of a graph that is given as lists of neighbours, and may be too large for one matrix.

use super::{CliqueSearch, MAX_VERTICES, Matrix};
use crate::solvers::{Meter, Stopped};

/// A graph with up to this many vertices is one search.
const MOST_SEARCHED_WHOLE: usize = 1024;

pub(crate) struct LargestClique {
    pub vertices: Vec<u32>,
    /// No clique is larger.
    pub bound: u32,
}

/// The cliques that have `first`, if there is one, and otherwise only vertices of `others`.
struct Part {
    first: Option<u32>,
    /// In ascending order.
    others: Vec<u32>,
}

/// Spends about `work` steps. `neighbours` has each edge at both its ends, in ascending order.
pub(crate) fn largest_clique(
    neighbours: &[Vec<u32>],
    work: u64,
    meter: &Meter,
) -> Result<LargestClique, Stopped> {
    let mut best = LargestClique { vertices: Vec::new(), bound: 0 };
    let mut parts = parts(neighbours);
    // The first pass is greedy. It sets a size to beat, and leaves few parts to share the work.
    for work in [0, work] {
        let share = work / parts.len().max(1) as u64;
        let mut open = Vec::new();
        for part in parts {
            meter.check()?;
            let bound = part.search(neighbours, &mut best.vertices, share, meter)?;
            open.push((bound, part));
        }
        let found = best.vertices.len() as u32;
        open.retain(|&(bound, _)| bound > found);
        best.bound = open.iter().map(|&(bound, _)| bound).max().unwrap_or(found);
        parts = open.into_iter().map(|(_, part)| part).collect();
    }
    Ok(best)
}

/// In a large graph, each vertex has the cliques in which it has the lowest degree. It has at most √(2m) others.
fn parts(neighbours: &[Vec<u32>]) -> Vec<Part> {
    let vertices = 0..neighbours.len() as u32;
    if neighbours.len() <= MOST_SEARCHED_WHOLE {
        return vec![Part { first: None, others: vertices.collect() }];
    }
    let rank = |vertex: u32| (neighbours[vertex as usize].len(), vertex);
    let part_of = |first: u32| {
        let later =
            neighbours[first as usize].iter().copied().filter(|&other| rank(other) > rank(first));
        Part { first: Some(first), others: later.collect() }
    };
    vertices.map(part_of).collect()
}

impl Part {
    /// Replaces `best` by any larger clique that it finds. Returns a size that none of its cliques exceeds.
    fn search(
        &self,
        neighbours: &[Vec<u32>],
        best: &mut Vec<u32>,
        work: u64,
        meter: &Meter,
    ) -> Result<u32, Stopped> {
        let given = u32::from(self.first.is_some());
        let size = given + self.others.len() as u32;
        if size as usize <= best.len() || self.others.len() > MAX_VERTICES {
            return Ok(size);
        }
        let mut matrix = Matrix::without_edges(self.others.len());
        for (place, &vertex) in self.others.iter().enumerate() {
            let adjoins = |&other: &usize| {
                neighbours[vertex as usize].binary_search(&self.others[other]).is_ok()
            };
            (0..place).filter(adjoins).for_each(|other| matrix.join(place, other));
        }

        let mut search = CliqueSearch::new(matrix);
        if work > 0 {
            search.resume((best.len() as u32).saturating_sub(given), work, meter)?;
        }
        if (given + search.best_size()) as usize > best.len() {
            let found = search.clique_among(|_| true).into_iter().map(|place| self.others[place]);
            *best = found.chain(self.first).collect();
        }
        Ok(given + search.bound())
    }
}
