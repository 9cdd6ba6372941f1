//! Vectors with an entry for each subset X of a sampled component, and moving them through the
//! bandwidth. Subset X is the number whose bits are its members' places in the component's list.

use std::hint::select_unpredictable;

use smallvec::SmallVec;

use super::sample::SampleComponent;
use crate::protocols::toolkit::items_per_message;
use crate::sim::{ID, Node, NodeId, Packer, Scale, Wire, bits_for, wire};

wire! {
    /// Words of a node's vector for the component of `root` follow.
    struct Membership(index_bits: u32) { root: NodeId = ID, first_word: u32 = index_bits }

    /// One bit for each of up to 64 subsets.
    struct Word(subsets: u32) { bits: u64 = subsets }

    /// For one subset: a member's sum over its subtree, or an outsider's own bit.
    struct Sum(width: u32) { nodes: u64 = width }
}

/// One bit for each subset.
#[derive(Clone)]
pub(super) struct SubsetBits(Vec<u64>);

impl SubsetBits {
    pub fn from_fn(subsets: usize, is_set: impl Fn(usize) -> bool) -> Self {
        let word = |index: usize| {
            (64 * index..subsets.min(64 * index + 64))
                .fold(0, |word, x| word | u64::from(is_set(x)) << (x % 64))
        };
        Self((0..subsets.div_ceil(64)).map(word).collect())
    }

    pub fn clear(&mut self, subset: usize) {
        self.0[subset / 64] &= !(1 << (subset % 64));
    }

    pub fn get(&self, subset: usize) -> bool {
        self.0[subset / 64] >> (subset % 64) & 1 == 1
    }
}

/// A count for each subset, kept as one [`SubsetBits`] for each binary digit, so that adding a
/// neighbour's vector costs a few operations for 64 subsets.
pub(super) struct SubsetCounts {
    digits: usize,
    words: Vec<u64>,
}

/// The digits that every addition updates. A carry seldom goes further, and a branch on where it
/// stops among these could not be predicted.
const LOW_DIGITS: usize = 6;

impl SubsetCounts {
    #[inline]
    fn add(&mut self, index: usize, word: u64) {
        let add_to = |carry: u64, digit: &mut u64| std::mem::replace(digit, *digit ^ carry) & carry;
        let (low, high) = self.words[index * self.digits..][..self.digits].split_at_mut(LOW_DIGITS);
        let carry = low.iter_mut().fold(word, add_to);
        if carry != 0 {
            high.iter_mut().fold(carry, add_to);
        }
    }

    pub fn get(&self, subset: usize) -> u64 {
        let digits = self.words[subset / 64 * self.digits..][..self.digits].iter();
        digits.rev().fold(0, |count, digit| count << 1 | digit >> (subset % 64) & 1)
    }
}

/// A word of a neighbour's vector.
struct HeardWord {
    /// The place of its component among those that this node knows.
    known: u32,
    index: u32,
    bits: u64,
}

impl SampleComponent {
    pub fn subsets(&self) -> usize {
        1 << self.members.len()
    }
}

/// The fixed schedule of the steps that move vectors, for components of up to `cap` nodes.
#[derive(Clone, Copy)]
pub(super) struct VectorSchedule {
    pub cap: u32,
    pub expected_sample: f64,
}

impl VectorSchedule {
    fn index_bits(self) -> u32 {
        self.cap.saturating_sub(6)
    }

    /// The bandwidth for one word of a vector.
    pub fn bits_needed(self, scale: Scale) -> u32 {
        Membership::bits(scale, self.index_bits()) + Word::bits(scale, 1 << self.cap.min(6))
    }

    fn words_per_message(self, node: &Node) -> usize {
        items_per_message::<Word>(node, 64, Membership::bits(node.scale(), self.index_bits()))
    }

    /// The rounds of [`exchange`](Self::exchange), which has room for two full components and many
    /// small ones.
    pub fn exchange_rounds(self, node: &Node) -> u64 {
        let messages = (1usize << self.index_bits()).div_ceil(self.words_per_message(node));
        2 * messages as u64 + self.expected_sample.ceil() as u64
    }

    fn counts_per_message(node: &Node) -> usize {
        items_per_message::<Sum>(node, node.scale().count_bits(), 0)
    }

    pub fn pipeline_rounds(self, node: &Node, length: usize) -> u64 {
        u64::from(self.cap) + length.div_ceil(Self::counts_per_message(node)) as u64
    }

    /// Sends each component's bits to all neighbours, and counts theirs. A vector that does not fit
    /// in the schedule is cleared, which leaves this node out of that component's sets.
    pub async fn exchange(
        self,
        node: &mut Node,
        components: &[SampleComponent],
        vectors: &mut [SubsetBits],
    ) -> Vec<SubsetCounts> {
        let end = node.round() + self.exchange_rounds(node);
        let fitting = self.words_per_message(node);
        let digits = LOW_DIGITS.max(bits_for(node.degree() as u64) as usize);
        let mut outgoing = Vec::new();
        for (component, vector) in components.iter().zip(vectors.iter_mut()) {
            let pieces = vector.0.chunks(fitting).enumerate();
            let pieces = pieces.filter(|(_, words)| words.iter().any(|&word| word != 0));
            if (outgoing.len() + pieces.clone().count()) as u64 > end - node.round() {
                vector.0.fill(0);
                continue;
            }
            let subsets_per_word = component.subsets().min(64) as u32;
            for (piece, words) in pieces {
                let first_word = (piece * fitting) as u32;
                let header = Membership { root: component.place.root, first_word };
                let words = words.iter().map(|&bits| Word { bits });
                let message = Packer::new(node).fields(header, self.index_bits());
                outgoing.push(message.list(words, subsets_per_word).finish());
            }
        }

        let zeros = |words: usize| SubsetCounts { digits, words: vec![0; words * digits] };
        let mut counts = Vec::from_iter(vectors.iter().map(|bits| zeros(bits.0.len())));
        while node.round() < end && !components.is_empty() {
            if let Some(message) = outgoing.pop() {
                node.broadcast(&message);
            }
            node.next_message_or(if outgoing.is_empty() { end } else { node.round() + 1 }).await;
            for HeardWord { known, index, bits } in self.words_heard(node, components) {
                counts[known as usize].add(index as usize, bits);
            }
        }
        node.sleep_until(end).await;
        counts
    }

    /// The words that have just come for any of `components`.
    fn words_heard(self, node: &Node, components: &[SampleComponent]) -> Vec<HeardWord> {
        const UNKNOWN: u32 = u32::MAX;
        let roots: SmallVec<[NodeId; 8]> =
            components.iter().map(|known| known.place.root).collect();
        let (roots, index_bits) = (&roots[..], self.index_bits());
        let mut heard = Vec::with_capacity(node.degree() + 1);
        for mut message in &node.inbox() {
            // Which component a neighbour speaks of cannot be predicted, so no branch depends on it.
            let Membership { root, first_word } = message.read_given(index_bits);
            let known = (0..).zip(roots).fold(UNKNOWN, |known, (place, &other)| {
                select_unpredictable(other == root, place, known)
            });
            let mut index = first_word;
            while message.remaining() > 0 {
                let Word { bits } = message.read_given(message.remaining().min(64));
                heard.push(HeardWord { known, index, bits });
                heard.truncate(heard.len() - usize::from(known == UNKNOWN));
                index += 1;
            }
        }
        heard
    }

    /// Adds up each component's bits at its root. A member returns its subtree's sums.
    pub async fn sum_up(
        self,
        node: &mut Node,
        components: &[SampleComponent],
        vectors: &[SubsetBits],
    ) -> Vec<u64> {
        let (start, fitting) = (node.round(), Self::counts_per_message(node));
        let end = start + self.pipeline_rounds(node, 1 << self.cap);
        let own = components.iter().zip(vectors).find(|(component, _)| component.is_own);
        let mut sums = own.map_or(Vec::new(), |(own, bits)| {
            Vec::from_iter((0..own.subsets()).map(|x| u64::from(bits.get(x))))
        });
        // Deeper nodes send first, so that a piece reaches the parent as the parent's own is due.
        let first_turn = |of: &SampleComponent| start + u64::from(self.cap - of.place.depth);
        let piece = |node: &Node, of: &SampleComponent| {
            let first = node.round().checked_sub(first_turn(of))? as usize * fitting;
            (first < of.subsets()).then(|| first..of.subsets().min(first + fitting))
        };
        let done_by = |of| first_turn(of) + of.subsets().div_ceil(fitting) as u64;
        let busy_until = components.iter().map(done_by).max().unwrap_or(0).min(end);
        while node.round() < busy_until {
            if let Some(piece) = own.and_then(|(own, _)| piece(node, own)) {
                for mut message in &node.inbox() {
                    let width = message.remaining() / piece.len() as u32;
                    for sum in &mut sums[piece.clone()] {
                        *sum += message.read_given::<Sum>(width).nodes;
                    }
                }
            }
            for (component, bits) in components.iter().zip(vectors) {
                let Some((parent, piece)) = component.place.parent.zip(piece(node, component))
                else {
                    continue;
                };
                let entry = |x: usize| if component.is_own { sums[x] } else { bits.get(x).into() };
                let width = if component.is_own { node.scale().count_bits() } else { 1 };
                if piece.clone().any(|x| entry(x) > 0) {
                    let piece = piece.map(|x| Sum { nodes: entry(x) });
                    node.send(parent.port(), &Packer::new(node).list(piece, width).finish());
                }
            }
            node.next_round().await;
        }
        node.sleep_until(end).await;
        sums
    }

    /// Gives each component's list to all that know of the component.
    /// Its items are handed to `read` with their component and index, so that nobody has to keep them.
    pub async fn send_down<M: Wire>(
        self,
        node: &mut Node,
        components: &[SampleComponent],
        list: RootList<'_, M>,
        mut read: impl FnMut(usize, usize, M),
    ) {
        let RootList { at_root, longest, given } = list;
        let start = node.round();
        let fitting = items_per_message::<M>(node, given, 0);
        let end = start + u64::from(self.cap) + longest.div_ceil(fitting) as u64;
        let as_root = components.iter().position(|component| component.place.parent.is_none());
        let mut piece = Vec::new();
        while node.round() < end && !components.is_empty() {
            let turn = (node.round() - start) as usize;
            let mut pass_on = |known: usize, piece: &[M]| {
                let first = (turn - components[known].place.depth as usize) * fitting;
                for (index, &value) in (first..).zip(piece) {
                    read(known, index, value);
                }
                if components[known].is_own {
                    node.broadcast(&Packer::new(node).list(piece.iter().copied(), given).finish());
                }
            };

            let own_piece = as_root.zip(at_root.chunks(fitting).nth(turn));
            if let Some((known, piece)) = own_piece {
                pass_on(known, piece);
            }
            // What comes in the first round belongs to the step before.
            if turn > 0 {
                for mut message in &node.inbox() {
                    let known = components.iter().position(|of| of.has_parent(message.sender()));
                    let Some(known) = known else { continue };
                    piece.clear();
                    while message.remaining() > 0 {
                        piece.push(message.read_given(given));
                    }
                    pass_on(known, &piece);
                }
            }
            node.next_message_or(if own_piece.is_some() { node.round() + 1 } else { end }).await;
        }
        node.sleep_until(end).await;
    }
}

/// A list that each component's root sends down.
pub(super) struct RootList<'a, M: Wire> {
    pub at_root: &'a [M],
    /// The most items that any component can have, which sets the schedule.
    pub longest: usize,
    pub given: M::Given,
}
