//! Branch and bound with a colouring bound, on sets of bits. It can stop at any step and go on later.

use super::bits;
use super::matrix::Matrix;
use crate::solvers::{Meter, Stopped};

/// The steps that a branch is charged, beside those of its colouring.
const BRANCH_WORK: u64 = 16;

pub(super) struct Branching {
    /// The clique that is being extended.
    chosen: Vec<u32>,
    /// One set for each prefix of `chosen`: the vertices that extend it, less those already tried.
    candidates: Vec<u64>,
    /// Of each of those sets, the vertices that are still to be tried. The others take too few
    /// colours to hold a better clique among themselves.
    untried: Vec<u64>,
    scratch: Vec<u64>,
}

/// The best clique that this search has found, and the size that a new one must exceed. That size
/// may come from another node's clique.
pub(super) struct Incumbent<'a> {
    pub clique: &'a mut Vec<u32>,
    pub to_beat: usize,
}

impl Incumbent<'_> {
    pub fn set(&mut self, clique: impl IntoIterator<Item = u32>) {
        self.clique.clear();
        self.clique.extend(clique);
        self.to_beat = self.clique.len();
    }
}

impl Branching {
    pub fn new(matrix: &Matrix, to_beat: usize) -> Self {
        let mut branching = Self {
            chosen: Vec::new(),
            candidates: bits::all_below(matrix.size()),
            untried: Vec::new(),
            scratch: vec![0; matrix.words()],
        };
        branching.find_branches(matrix, to_beat);
        branching
    }

    /// Returns whether the search is complete, so that no clique beats the incumbent.
    pub fn resume(
        &mut self,
        matrix: &Matrix,
        incumbent: &mut Incumbent,
        meter: &Meter,
    ) -> Result<bool, Stopped> {
        loop {
            let top = self.chosen.len() * matrix.words();
            let Some(vertex) = bits::highest(&self.untried[top..]) else {
                if self.chosen.pop().is_none() {
                    return Ok(true);
                }
                self.candidates.truncate(top);
                self.untried.truncate(top);
                continue;
            };

            self.choose(matrix, vertex);
            let is_maximal = bits::is_empty(&self.candidates[top + matrix.words()..]);
            if is_maximal && self.chosen.len() > incumbent.to_beat {
                incumbent.set(self.chosen.iter().copied());
            }
            let coloured = self.find_branches(matrix, incumbent.to_beat);
            meter.spend(BRANCH_WORK + coloured * (matrix.words() as u64 + 2))?;
            if meter.is_exhausted() {
                return Ok(false);
            }
        }
    }

    fn choose(&mut self, matrix: &Matrix, vertex: usize) {
        let top = self.chosen.len() * matrix.words();
        bits::remove(&mut self.untried[top..], vertex);
        bits::remove(&mut self.candidates[top..], vertex);
        self.candidates.extend_from_within(top..);
        bits::intersect(&mut self.candidates[top + matrix.words()..], matrix.row(vertex));
        self.chosen.push(vertex as u32);
    }

    /// Pushes the candidates that colouring cannot rule out on `untried`, and returns how many it
    /// ruled out.
    fn find_branches(&mut self, matrix: &Matrix, to_beat: usize) -> u64 {
        let top = self.chosen.len() * matrix.words();
        self.untried.extend_from_slice(&self.candidates[top..]);
        let harmless_colours = to_beat.saturating_sub(self.chosen.len());
        let classes = (0..harmless_colours)
            .map(|_| matrix.take_colour_class(&mut self.untried[top..], &mut self.scratch));
        classes.take_while(|&taken| taken > 0).sum()
    }
}
