//! A tabu search among cliques. It proves nothing, but reaches what branching has no time for.

use super::bits;
use super::branching::Incumbent;
use super::matrix::Matrix;
use crate::sim::Random;
use crate::solvers::{Meter, Stopped};

/// The bits of each vertex's count of the members that it does not adjoin.
pub(super) const COUNT_BITS: usize = 12;
/// A vertex that is pushed out stays out for this many moves, and up to as many more.
const TENURE: u64 = 5;
/// The moves without a larger clique after which a random vertex is forced in.
const PATIENCE: u64 = 200;
/// A move is charged `WORD_WORK` steps for each word of a set, and `MOVE_WORK` beside that.
const WORD_WORK: u64 = 24;
const MOVE_WORK: u64 = 40;

struct TabuSearch<'a> {
    matrix: &'a Matrix,
    everyone: Vec<u64>,
    members: Vec<u64>,
    size: usize,
    /// How many members each vertex does not adjoin. A word has one bit of 64 such counts, so that
    /// all 64 change at once.
    misses: Vec<[u64; COUNT_BITS]>,
    tabu_until: Vec<u64>,
    moves: u64,
    options: Vec<usize>,
}

/// Moves from clique to clique until the budget runs out.
pub(super) fn search(
    matrix: &Matrix,
    incumbent: &mut Incumbent,
    meter: &Meter,
) -> Result<(), Stopped> {
    let mut tabu = TabuSearch::new(matrix);
    let mut peak = 0;
    let mut give_up_at = 0;
    loop {
        let random = meter.node.random();
        let next = if tabu.moves < give_up_at { tabu.cheapest_newcomer(random) } else { None };
        tabu.bring_in(next.unwrap_or_else(|| random.below(matrix.size() as u64) as usize), random);

        if next.is_none() || tabu.size > peak {
            peak = tabu.size;
            give_up_at = tabu.moves + PATIENCE;
        }
        if tabu.size > incumbent.to_beat {
            incumbent.set(bits::members(&tabu.members).map(|member| member as u32));
        }
        meter.spend(MOVE_WORK + WORD_WORK * matrix.words() as u64 + tabu.options.len() as u64)?;
        if meter.is_exhausted() {
            return Ok(());
        }
    }
}

impl<'a> TabuSearch<'a> {
    fn new(matrix: &'a Matrix) -> Self {
        Self {
            matrix,
            everyone: bits::all_below(matrix.size()),
            members: vec![0; matrix.words()],
            size: 0,
            misses: vec![[0; COUNT_BITS]; matrix.words()],
            tabu_until: vec![0; matrix.size()],
            moves: 0,
            options: Vec::new(),
        }
    }

    /// A vertex that adjoins all the members or, failing that, all but one.
    fn cheapest_newcomer(&mut self, random: &Random) -> Option<usize> {
        self.list_options(|lowest_bits| !lowest_bits);
        if self.options.is_empty() {
            self.list_options(|lowest_bits| lowest_bits);
        }
        random.choose(&self.options)
    }

    /// Lists the outsiders that are not tabu and miss at most one member. `pick` gets the lowest
    /// bits of 64 counts, and returns which of those vertices to keep.
    fn list_options(&mut self, pick: impl Fn(u64) -> u64) {
        self.options.clear();
        for (place, counts) in self.misses.iter().enumerate() {
            let miss_several = counts[1..].iter().fold(0, |any, bits| any | bits);
            let outsiders = self.everyone[place] & !self.members[place];
            let fitting = bits::in_word(place, outsiders & !miss_several & pick(counts[0]));
            self.options.extend(fitting.filter(|&vertex| self.tabu_until[vertex] <= self.moves));
        }
    }

    /// Adds `newcomer` to the clique. The members that it does not adjoin leave, and become tabu.
    fn bring_in(&mut self, newcomer: usize, random: &Random) {
        self.moves += 1;
        if bits::contains(&self.members, newcomer) {
            return;
        }
        for (place, adjoined) in self.matrix.row(newcomer).iter().enumerate() {
            for leaver in bits::in_word(place, self.members[place] & !adjoined) {
                bits::remove(&mut self.members, leaver);
                self.size -= 1;
                self.recount(leaver, |bits| !bits);
                self.tabu_until[leaver] = self.moves + TENURE + random.below(TENURE + 1);
            }
        }
        bits::insert(&mut self.members, newcomer);
        self.size += 1;
        self.recount(newcomer, |bits| bits);
    }

    /// Adds or subtracts 1 at every vertex that misses `member`. `carries` says which bits pass a
    /// carry on: the set ones to add, and the clear ones to subtract.
    #[inline]
    fn recount(&mut self, member: usize, carries: impl Fn(u64) -> u64) {
        for (counts, adjoined) in self.misses.iter_mut().zip(self.matrix.row(member)) {
            let mut carry = !adjoined;
            for bits in counts {
                let next_carry = carry & carries(*bits);
                *bits ^= carry;
                carry = next_carry;
            }
        }
    }
}
