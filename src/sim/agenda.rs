//! What nodes have done [ahead of the round](super::ahead), kept until that round comes.

use std::ops::Range;

use super::NodeId;
use super::posting::{PhaseChange, Posting};

/// What one node did early in one round.
pub(super) struct Turn {
    pub node: NodeId,
    /// Whether a message wakes it after this round.
    pub listens: bool,
    postings: Range<u32>,
}

/// What a shard's nodes did early in one round.
#[derive(Default)]
pub(super) struct Page {
    /// Once the round has come, the next is last.
    turns: Vec<Turn>,
    postings: Vec<Posting>,
    spill: Vec<u64>,
    pub phase_changes: Vec<PhaseChange>,
}

impl Page {
    #[inline]
    pub fn add_turn(&mut self, node: NodeId, listens: bool, postings: &[Posting], spill: &[u64]) {
        let start = self.postings.len() as u32;
        self.postings.extend(postings.iter().map(|posting| posting.moved(spill, &mut self.spill)));
        self.turns.push(Turn { node, listens, postings: start..self.postings.len() as u32 });
    }

    /// Once its round has come.
    pub fn put_in_order(&mut self) {
        self.turns.sort_by_key(|turn| turn.node);
        self.turns.reverse();
    }

    #[inline(always)]
    pub fn has_turn_up_to(&self, last: NodeId) -> bool {
        self.turns.last().is_some_and(|turn| turn.node <= last)
    }

    /// Takes the next turn of a node up to `last`, and posts its messages again.
    #[inline]
    pub fn replay_up_to(
        &mut self,
        last: NodeId,
        postings: &mut Vec<Posting>,
        spill: &mut Vec<u64>,
    ) -> Option<Turn> {
        let turn = self.turns.pop_if(|turn| turn.node <= last)?;
        let own = &self.postings[turn.postings.start as usize..turn.postings.end as usize];
        postings.extend(own.iter().map(|posting| posting.moved(&self.spill, spill)));
        Some(turn)
    }
}
