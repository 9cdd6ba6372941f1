//! The search for a largest clique that a node runs on the graph among some of its neighbours.
//!
//! - `matrix.rs`: the graph as rows of bits, with greedy cliques and colourings.
//! - `branching.rs`: branch and bound, which can prove a clique to be the largest.
//! - `tabu.rs`: a tabu search, for where branching does not finish.
//! - `lists.rs`: the search of a graph that may be too large for one matrix.
//! - `bits.rs`: sets of vertices.

mod bits;
mod branching;
mod lists;
mod matrix;
mod tabu;

use self::branching::{Branching, Incumbent};
pub(crate) use self::lists::{LargestClique, largest_clique};
pub(crate) use self::matrix::Matrix;
use super::{Meter, Stopped};

/// The elementary steps that the searches of one component may take at effort 1: some seconds' worth.
pub(crate) const WORK: f64 = 1.5e9;
/// The tabu search's counters have no room for more.
pub(crate) const MAX_VERTICES: usize = (1 << tabu::COUNT_BITS) - 1;

/// A search that is continued in stages, and between them knows its best clique and an upper bound.
pub(crate) struct CliqueSearch {
    /// Renumbered with the densest part first, which suits both the greedy choice and the
    /// colouring.
    matrix: Matrix,
    /// Each vertex's number in the matrix that was given.
    numbers: Vec<u32>,
    best: Vec<u32>,
    bound: u32,
    branching: Option<Box<Branching>>,
}

impl CliqueSearch {
    /// Starts with a greedy clique and a greedy bound.
    pub fn new(given: Matrix) -> Self {
        // In a sparse graph nearly every neighbourhood has no edge, so that case is kept cheap.
        if given.has_no_edge() {
            let size = given.size() as u32;
            let (numbers, best) = ((0..size).collect(), (0..size.min(1)).collect());
            return Self { matrix: given, numbers, best, bound: size.min(1), branching: None };
        }
        let numbers = given.densest_first();
        let matrix = given.renumbered(&numbers);
        let best = matrix.greedy_clique(bits::all_below(matrix.size()));
        Self { bound: matrix.greedy_colours(), matrix, numbers, best, branching: None }
    }

    pub fn best_size(&self) -> u32 {
        self.best.len() as u32
    }

    /// No clique is larger.
    pub fn bound(&self) -> u32 {
        self.bound
    }

    /// Spends about `work` steps on a clique of more than `to_beat` vertices, or on ruling one out.
    pub fn resume(&mut self, to_beat: u32, work: u64, meter: &Meter) -> Result<(), Stopped> {
        let Self { matrix, best, branching, .. } = self;
        let mut incumbent = Incumbent { to_beat: best.len().max(to_beat as usize), clique: best };

        meter.set_budget(work / 2);
        let exact =
            branching.get_or_insert_with(|| Branching::new(matrix, incumbent.to_beat).into());
        if exact.resume(matrix, &mut incumbent, meter)? {
            self.bound = self.bound.min(incumbent.to_beat as u32);
            *branching = None;
            return Ok(());
        }
        meter.set_budget(work / 2);
        tabu::search(matrix, &mut incumbent, meter)
    }

    /// The best clique if all of it is free, and otherwise a greedy one among the free vertices.
    pub fn clique_among(&self, is_free: impl Fn(usize) -> bool) -> Vec<usize> {
        let number = |&vertex: &u32| self.numbers[vertex as usize] as usize;
        if self.best.iter().map(number).all(&is_free) {
            return self.best.iter().map(number).collect();
        }
        let mut free = vec![0; self.matrix.words()];
        for (vertex, &number) in self.numbers.iter().enumerate() {
            if is_free(number as usize) {
                bits::insert(&mut free, vertex);
            }
        }
        self.matrix.greedy_clique(free).iter().map(number).collect()
    }
}
