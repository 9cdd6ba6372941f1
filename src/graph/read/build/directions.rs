//! What a pair weighs that a file lists in both directions.
//!
//! Mail from Ann to Bo and from Bo to Ann adds up. A symmetric matrix, or a road that is listed both
//! ways, says one thing twice. The second kind of file shows in that most of its pairs are listed both
//! ways, and nearly all of those with one weight. Small counts often agree by chance, so they are taken for
//! that kind only if every pair is listed both ways.

use crate::graph::read::{Mirrored, Notes, ReadingOptions, Result, counted};
use crate::graph::{Adjacency, NodeId, Weights};
use crate::interrupt::Interrupt;

/// Two weights that differ by less than this share are one, computed in two orders.
const ROUNDING: f64 = 1e-9;
/// The least share of the pairs listed both ways that must have one weight.
const NEARLY_ALL: f64 = 0.9;
/// In a small file, one pair with two weights is a slip if this many others have one.
const SOME: u64 = 3;

pub(super) struct Listing<'a> {
    pub edges: &'a Adjacency,
    pub pairs: &'a [[NodeId; 2]],
    pub weights: &'a [f64],
    /// How many edges are listed in both directions.
    pub mirrored: u64,
    /// The rule that the caller has stated, and the one that the format implies.
    pub stated: Option<Mirrored>,
    pub implied: Option<Mirrored>,
}

impl Listing<'_> {
    pub fn weigh(&self, notes: &mut Notes, interrupt: &Interrupt) -> Result<Weights> {
        let listed = || self.pairs.iter().copied().zip(self.weights.iter().copied());
        let known = self.stated.or(self.implied);
        let is_mostly_mirrored = 2 * self.mirrored >= self.edges.edge_count();
        if self.mirrored == 0
            || known == Some(Mirrored::Sum)
            || known.is_none() && !is_mostly_mirrored
        {
            self.note(Mirrored::Sum, notes);
            return Ok(Weights::of_pairs(self.edges, listed(), interrupt)?);
        }

        let upward =
            Weights::of_pairs(self.edges, listed().filter(|([a, b], _)| a < b), interrupt)?;
        let downward =
            Weights::of_pairs(self.edges, listed().filter(|([a, b], _)| a > b), interrupt)?;
        let both_ways = || upward.by_edge(self.edges).zip(downward.by_edge(self.edges));
        let is_mirrored = |up: f64, down: f64| up > 0.0 && down > 0.0;
        let differs =
            |&(up, down): &(f64, f64)| is_mirrored(up, down) && (up - down).abs() > ROUNDING * up;
        let differing = both_ways().filter(differs).count() as u64;
        let agreeing = self.mirrored - differing;
        let do_agree = agreeing as f64 >= NEARLY_ALL * self.mirrored as f64
            || differing == 1 && agreeing >= SOME;
        let are_counts =
            3 * self.weights.iter().filter(|&&weight| weight == 1.0).count() > self.weights.len();
        let is_symmetric = do_agree && (!are_counts || self.mirrored == self.edges.edge_count());
        let rule = known.unwrap_or(if is_symmetric { Mirrored::Mean } else { Mirrored::Sum });

        self.note(rule, notes);
        if rule == Mirrored::Mean && differing > 0 && self.stated.is_none() {
            let sentence = "# pair[ has|s have] a different weight in each direction, and [was|were] given the mean.";
            let sum = ReadingOptions { mirrored: Some(Mirrored::Sum), ..<_>::default() };
            notes.doubt(
                counted(differing, sentence),
                [sum.described("the sum of every pair's two")],
            );
        }
        let joined = both_ways().map(|(up, down)| match rule {
            Mirrored::Mean if is_mirrored(up, down) => up.midpoint(down),
            _ => up + down,
        });
        Ok(Weights::of_edges(self.edges, joined))
    }

    fn note(&self, rule: Mirrored, notes: &mut Notes) {
        let outcome = match rule {
            Mirrored::Sum => "the two weights add up; `mirrored=mean` takes their mean",
            Mirrored::Mean => "the weight counts once",
        };
        let sentence = "# edge[ was|s were] listed in both directions; direction was dropped, and";
        notes.count(self.mirrored, &format!("{sentence} {outcome}."));
    }
}
