//! A tabu search among cliques. It proves nothing, but reaches what branching has no time for.

use super::bits;
use super::branching::Record;
use super::matrix::Matrix;
use crate::sim::Random;
use crate::solvers::meter::Meter;

/// The bits of a count of members.
pub(super) const COUNT_BITS: usize = 12;
/// A vertex that is pushed out stays out for this many moves, and up to as many more.
const BAN: u64 = 5;
/// The moves without a larger clique after which a random vertex is forced in.
const PATIENCE: u64 = 200;
/// The work of a move, for each word of a set and beside that.
const WORD_WORK: u64 = 24;
const MOVE_WORK: u64 = 40;

struct Walk<'a> {
    matrix: &'a Matrix,
    everyone: Vec<u64>,
    members: Vec<u64>,
    size: usize,
    /// How many members each vertex does not adjoin. A word has one bit of 64 such counts, so that
    /// all 64 change at once.
    misses: Vec<[u64; COUNT_BITS]>,
    banned_until: Vec<u64>,
    moves: u64,
    options: Vec<usize>,
}

/// Walks until the meter runs out.
pub(super) async fn search(matrix: &Matrix, record: &mut Record<'_>, meter: &mut Meter<'_>) {
    let mut walk = Walk::new(matrix);
    let mut peak = 0;
    let mut give_up_at = 0;
    loop {
        let random = meter.node.random();
        let next = if walk.moves < give_up_at { walk.cheapest_newcomer(random) } else { None };
        walk.bring_in(next.unwrap_or_else(|| random.below(matrix.size() as u64) as usize), random);

        if next.is_none() || walk.size > peak {
            peak = walk.size;
            give_up_at = walk.moves + PATIENCE;
        }
        if walk.size > record.to_beat {
            record.set(bits::members(&walk.members).map(|member| member as u32));
        }
        let work = MOVE_WORK + WORD_WORK * matrix.words() as u64 + walk.options.len() as u64;
        if !meter.spend(work).await {
            return;
        }
    }
}

impl<'a> Walk<'a> {
    fn new(matrix: &'a Matrix) -> Self {
        Self {
            matrix,
            everyone: bits::all_below(matrix.size()),
            members: vec![0; matrix.words()],
            size: 0,
            misses: vec![[0; COUNT_BITS]; matrix.words()],
            banned_until: vec![0; matrix.size()],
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

    /// Of the outsiders that miss one member at most, those that `pick` keeps by their counts.
    fn list_options(&mut self, pick: impl Fn(u64) -> u64) {
        self.options.clear();
        for (place, counts) in self.misses.iter().enumerate() {
            let miss_several = counts[1..].iter().fold(0, |any, bits| any | bits);
            let outsiders = self.everyone[place] & !self.members[place];
            let fitting = bits::in_word(place, outsiders & !miss_several & pick(counts[0]));
            self.options.extend(fitting.filter(|&vertex| self.banned_until[vertex] <= self.moves));
        }
    }

    /// The members that it does not adjoin leave.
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
                self.banned_until[leaver] = self.moves + BAN + random.below(BAN + 1);
            }
        }
        bits::insert(&mut self.members, newcomer);
        self.size += 1;
        self.recount(newcomer, |bits| bits);
    }

    /// Steps the counts of all who miss `member`: up if a set bit carries, and down if a clear one does.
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
