//! The search for a largest clique that a node runs on the graph among some of its neighbours.

mod bits;
mod branching;
mod matrix;
mod tabu;

use self::branching::{Branching, Record};
pub(crate) use self::matrix::Matrix;
use super::meter::Meter;
use crate::sim::Node;

pub(crate) const MAX_VERTICES: usize = (1 << tabu::COUNT_BITS) - 1;

#[derive(Default)]
pub(crate) struct CliqueSearch {
    /// With the densest part first, which suits both the greedy choice and the colouring.
    matrix: Matrix,
    /// The number that each vertex came with.
    names: Vec<u32>,
    best: Vec<u32>,
    bound: u32,
    branching: Option<Box<Branching>>,
}

impl CliqueSearch {
    /// Starts with a greedy clique and a greedy bound.
    pub fn new(given: Matrix) -> Self {
        // In a sparse graph that is nearly every neighbourhood.
        if given.has_no_edge() {
            let size = given.size() as u32;
            let (names, best) = ((0..size).collect(), (0..size.min(1)).collect());
            return Self { matrix: given, names, best, bound: size.min(1), branching: None };
        }
        let names = given.densest_first();
        let matrix = given.renumbered(&names);
        let best = matrix.greedy_clique(bits::all_below(matrix.size()));
        Self { bound: matrix.greedy_colours(), matrix, names, best, branching: None }
    }

    pub fn best_size(&self) -> u32 {
        self.best.len() as u32
    }

    /// No clique is larger.
    pub fn bound(&self) -> u32 {
        self.bound
    }

    /// Spends about `work` steps on a clique of more than `to_beat` vertices, or on ruling one out.
    pub async fn go_on(&mut self, node: &mut Node, to_beat: u32, work: u64) {
        let Self { matrix, best, branching, .. } = self;
        let mut record = Record { to_beat: best.len().max(to_beat as usize), clique: best };
        let mut meter = Meter { node, left: work / 2 };

        let exact = branching.get_or_insert_with(|| Branching::new(matrix, record.to_beat).into());
        if exact.go_on(matrix, &mut record, &mut meter).await {
            self.bound = self.bound.min(record.to_beat as u32);
            *branching = None;
        } else {
            meter.left = work / 2;
            tabu::search(matrix, &mut record, &mut meter).await;
        }
    }

    /// The best clique if all of it is free, and otherwise a greedy one among the free vertices.
    pub fn clique_among(&self, is_free: impl Fn(usize) -> bool) -> Vec<usize> {
        let name = |&vertex: &u32| self.names[vertex as usize] as usize;
        if self.best.iter().map(name).all(&is_free) {
            return self.best.iter().map(name).collect();
        }
        let mut free = vec![0; self.matrix.words()];
        for (vertex, &name) in self.names.iter().enumerate() {
            if is_free(name as usize) {
                bits::insert(&mut free, vertex);
            }
        }
        self.matrix.greedy_clique(free).iter().map(name).collect()
    }
}
