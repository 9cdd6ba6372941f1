//! How the labels are packed for their way down.
//!
//! A node's labels at several levels are put side by side in a *word*, which the nodes on the way pass on
//! whole. Most often one word holds them all. Consecutive nodes with equal words are sent as one run.

use super::LEVELS;
use crate::protocols::toolkit::longest;
use crate::sim::{Node, Scale, Wire, wire};
use crate::solvers::communities::Fit;

/// The standard levels, and the answer if it is none of them.
pub(super) const MOST_LEVELS: usize = LEVELS + 1;
const LEVEL_BITS: u32 = 3;
const WIDTH_BITS: u32 = 5;
const EXTRAS_BITS: u32 = 9;

wire! {
    /// The header of the downcast: how many levels follow, and the widths of their fields.
    pub(super) struct Layout(has_extras: bool) {
        levels: u8 = LEVEL_BITS,
        /// The level that is the answer.
        shown: u8 = LEVEL_BITS,
        /// The width of each level's labels, with the first level's in the lowest five bits.
        label_bits: u32 = MOST_LEVELS as u32 * WIDTH_BITS,
        length_bits: u32 = WIDTH_BITS,
        /// How many numbers follow a node's levels, and the width of each.
        extras: u32 = EXTRAS_BITS * u32::from(has_extras),
        extra_bits: u32 = WIDTH_BITS * u32::from(has_extras),
    }

    /// The next `length` nodes have the word `label`.
    pub(super) struct Run(widths: RunWidths) {
        pub label: u64 = widths.word,
        pub length: u32 = widths.length,
    }
}

#[derive(Clone, Copy)]
pub(super) struct RunWidths {
    word: u32,
    length: u32,
}

/// `widest_extra` is the most bits of an extra, in a run that can have them.
pub(super) fn bits_needed(scale: Scale, widest_extra: Option<u32>) -> u32 {
    let widest_label = widest_extra.unwrap_or(scale.id_bits());
    longest([Layout::bits(scale, widest_extra.is_some()), widest_label + scale.count_bits()])
}

/// A node's own labels.
pub(super) struct Labels {
    pub standard: [u32; LEVELS],
    pub answer: u32,
    pub extras: Vec<u32>,
}

/// What the root sends. Each list has a number for every node, in the order of the upcast.
pub(super) struct Columns<'a> {
    levels: Vec<&'a [u32]>,
    /// The place of the answer in `levels`.
    shown: usize,
    /// `None` in a run that can have none.
    pub extras: Option<Vec<&'a [u32]>>,
}

impl<'a> Columns<'a> {
    /// The answer is a level of its own only if it is none of the standard ones.
    pub fn of(fit: &'a Fit, extras: Option<Vec<&'a [u32]>>) -> Self {
        let mut levels = Vec::from_iter(fit.standard.iter().map(|level| level.labels()));
        let answer = fit.shown.labels();
        let shown = levels.iter().position(|&level| level == answer).unwrap_or_else(|| {
            levels.push(answer);
            LEVELS
        });
        Self { levels, shown, extras }
    }
}

/// Where one level's label lies among a node's words.
#[derive(Clone, Copy)]
struct Slot {
    word: usize,
    shift: u32,
    width: u32,
}

impl Layout {
    /// The layout for these columns, and the runs to send.
    pub fn with_runs(node: &Node, Columns { levels, shown, extras }: &Columns) -> (Self, Vec<Run>) {
        let extras = extras.as_deref().unwrap_or_default();
        let width = |labels: &[u32]| u32::BITS - labels.iter().max().unwrap_or(&0).leading_zeros();
        let label_bits =
            levels.iter().rev().fold(0, |all, labels| all << WIDTH_BITS | width(labels));
        let mut layout = Self {
            levels: levels.len() as u8,
            shown: *shown as u8,
            label_bits,
            length_bits: 0,
            extras: extras.len() as u32,
            extra_bits: extras.iter().map(|numbers| width(numbers)).max().unwrap_or(0),
        };

        let mut columns = vec![vec![0; levels[0].len()]; layout.words(node)];
        for (slot, labels) in layout.slots(node).zip(levels.iter().chain(extras)) {
            let words = columns[slot.word].iter_mut().zip(*labels);
            words.for_each(|(word, &label)| *word |= u64::from(label).unbounded_shl(slot.shift));
        }

        let equal_words = || columns.iter().flat_map(|words| words.chunk_by(|a, b| a == b));
        let lengths = equal_words().map(<[u64]>::len);
        layout.length_bits = best_length_bits(lengths, layout.run_widths(node).word, node.scale());
        let pieces = equal_words().flat_map(|run| run.chunks(longest_run(layout.length_bits)));
        (layout, pieces.map(|piece| Run { label: piece[0], length: piece.len() as u32 }).collect())
    }

    /// The slot of each level, and then of each extra. A word takes levels for as long as a run of any length still fits in a message.
    fn slots(self, node: &Node) -> impl Iterator<Item = Slot> {
        let room = (node.bandwidth_bits() - node.scale().count_bits()).min(u64::BITS);
        let mut last = Slot { word: 0, shift: 0, width: 0 };
        let width_of =
            move |level| self.label_bits >> (level * WIDTH_BITS) & ((1 << WIDTH_BITS) - 1);
        let of_levels = (0..u32::from(self.levels)).map(width_of);
        of_levels.chain((0..self.extras).map(move |_| self.extra_bits)).map(move |width| {
            let shift = last.shift + last.width;
            last = if shift + width <= room {
                Slot { word: last.word, shift, width }
            } else {
                Slot { word: last.word + 1, shift: 0, width }
            };
            last
        })
    }

    /// The words that each node gets.
    pub fn words(self, node: &Node) -> usize {
        self.slots(node).last().map_or(0, |slot| slot.word + 1)
    }

    pub fn run_widths(self, node: &Node) -> RunWidths {
        let word = self.slots(node).map(|slot| slot.shift + slot.width).max().unwrap_or(0);
        RunWidths { word, length: self.length_bits }
    }

    /// The labels in a node's own `words`.
    pub fn labels(self, node: &Node, words: &[u64]) -> Labels {
        let read = |Slot { word, shift, width }| {
            (words[word].unbounded_shr(shift) & ((1 << width) - 1)) as u32
        };
        let mut numbers = self.slots(node).map(read);
        let mut by_level = [0; MOST_LEVELS];
        by_level[..self.levels.into()].fill_with(|| numbers.next().unwrap_or(0));
        let standard = std::array::from_fn(|level| by_level[level]);
        Labels { standard, answer: by_level[usize::from(self.shown)], extras: numbers.collect() }
    }
}

fn longest_run(length_bits: u32) -> usize {
    (1 << length_bits) - 1
}

/// The width at which runs of these lengths take the fewest bits.
fn best_length_bits(lengths: impl Iterator<Item = usize>, word_bits: u32, scale: Scale) -> u32 {
    let mut pieces_by_width = vec![0; scale.count_bits() as usize];
    for length in lengths {
        for (width, pieces) in (1..).zip(&mut pieces_by_width) {
            *pieces += if length >> width == 0 { 1 } else { length.div_ceil(longest_run(width)) };
        }
    }
    let total_bits = |&(width, pieces): &(u32, usize)| pieces * (word_bits + width) as usize;
    (1..).zip(pieces_by_width).min_by_key(total_bits).map_or(1, |(width, _)| width)
}
