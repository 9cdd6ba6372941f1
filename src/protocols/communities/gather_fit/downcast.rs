//! The labels' way back. Level by level they come in the order of the upcast, as runs of equal
//! labels; each node keeps the first of a level, and deals the rest out to its subtrees.

use std::collections::VecDeque;

use super::upcast::Subtree;
use crate::protocols::toolkit::{Link, longest};
use crate::sim::{Node, Packer, Received, Scale, Wire, bits_for, wire};

const LEVEL_BITS: u32 = 3;
const WIDTH_BITS: u32 = 5;

wire! {
    /// Goes ahead of the runs.
    pub(super) struct Layout {
        levels: u8 = LEVEL_BITS,
        /// The level that is the answer.
        pub shown: u8 = LEVEL_BITS,
        label_bits: u32 = WIDTH_BITS,
        length_bits: u32 = WIDTH_BITS,
    }

    struct Run(layout: Layout) { label: u32 = layout.label_bits, length: u32 = layout.length_bits }
}

pub(super) fn bits_needed(scale: Scale) -> u32 {
    longest([scale.bits_of::<Layout>(), scale.id_bits() + scale.count_bits()])
}

/// What a node is left with.
pub(super) struct Labels {
    pub layout: Layout,
    pub by_level: Vec<u32>,
}

/// The root's part. Each level has a label for every node, in the order of the upcast.
pub(super) async fn send(
    node: &mut Node,
    subtrees: Vec<Subtree>,
    levels: &[&[u32]],
    shown: usize,
) -> Labels {
    let runs = || levels.iter().flat_map(|labels| labels.chunk_by(|a, b| a == b));
    let label_bits = bits_for(runs().map(|run| run[0]).max().unwrap_or(0).into());
    let length_bits = best_length_bits(runs().map(<[u32]>::len), label_bits, node.scale());
    let layout = Layout { levels: levels.len() as u8, shown: shown as u8, label_bits, length_bits };

    let mut dealer = Dealer::start(node, layout, subtrees);
    for piece in runs().flat_map(|run| run.chunks(longest_run(length_bits))) {
        dealer.deal(Run { label: piece[0], length: piece.len() as u32 });
    }
    dealer.run(node, None).await
}

/// Any other node's part.
pub(super) async fn receive(node: &mut Node, parent: Link, subtrees: Vec<Subtree>) -> Labels {
    let layout = loop {
        node.next_message().await;
        if let Some(mut message) = node.inbox().from(parent.neighbour) {
            break message.read();
        }
    };
    Dealer::start(node, layout, subtrees).run(node, Some(parent)).await
}

fn longest_run(length_bits: u32) -> usize {
    (1 << length_bits) - 1
}

/// The width at which runs of these lengths take the fewest bits.
fn best_length_bits(lengths: impl Iterator<Item = usize>, label_bits: u32, scale: Scale) -> u32 {
    let mut pieces_by_width = vec![0; scale.count_bits() as usize];
    for length in lengths {
        for (width, pieces) in (1..).zip(&mut pieces_by_width) {
            *pieces += if length >> width == 0 { 1 } else { length.div_ceil(longest_run(width)) };
        }
    }
    let total_bits = |&(width, pieces): &(u32, usize)| pieces * (label_bits + width) as usize;
    (1..).zip(pieces_by_width).min_by_key(total_bits).map_or(1, |(width, _)| width)
}

/// A subtree, and the runs that wait to go to it.
struct Hand {
    subtree: Subtree,
    runs: VecDeque<Run>,
    /// The levels that have been dealt to it in full.
    levels: u8,
    is_ready: bool,
}

struct Dealer {
    layout: Layout,
    runs_per_message: usize,
    own: Vec<u32>,
    hands: Vec<Hand>,
    /// The hand whose turn it is, and how many labels it has had in this level; none when the next
    /// label is this node's own.
    turn: Option<(usize, u32)>,
    /// The hands that have a full message, or their last.
    ready: Vec<usize>,
}

impl Dealer {
    fn start(node: &Node, layout: Layout, subtrees: Vec<Subtree>) -> Self {
        subtrees.iter().for_each(|subtree| node.tell(subtree.link.port(), layout));
        let hand = |subtree| Hand { subtree, runs: VecDeque::new(), levels: 0, is_ready: false };
        let fitting = node.bandwidth_bits() / Run::bits(node.scale(), layout);
        Self {
            layout,
            runs_per_message: fitting.max(1) as usize,
            own: Vec::with_capacity(layout.levels.into()),
            hands: subtrees.into_iter().map(hand).collect(),
            turn: None,
            ready: Vec::new(),
        }
    }

    async fn run(mut self, node: &mut Node, parent: Option<Link>) -> Labels {
        loop {
            let has_all = self.own.len() == usize::from(self.layout.levels) && self.turn.is_none();
            if !self.ready.is_empty() {
                node.next_round().await;
            } else if has_all {
                return Labels { layout: self.layout, by_level: self.own };
            } else {
                node.next_message().await;
            }
            if let Some(parent) = parent {
                node.inbox().from(parent.neighbour).into_iter().for_each(|runs| self.hear(runs));
            }
            self.send_ready(node);
        }
    }

    fn hear(&mut self, mut message: Received) {
        while message.remaining() > 0 {
            self.deal(message.read_given(self.layout));
        }
    }

    fn deal(&mut self, Run { label, mut length }: Run) {
        while length > 0 {
            let Some((place, had)) = self.turn else {
                self.own.push(label);
                self.pass_turn_to(0);
                length -= 1;
                continue;
            };
            let hand = &mut self.hands[place];
            let share = length.min(hand.subtree.size - had);
            hand.runs.push_back(Run { label, length: share });
            length -= share;

            let has_level = had + share == hand.subtree.size;
            hand.levels += u8::from(has_level);
            if !hand.is_ready && hand.can_send(self.layout, self.runs_per_message) {
                hand.is_ready = true;
                self.ready.push(place);
            }
            if has_level {
                self.pass_turn_to(place + 1);
            } else {
                self.turn = Some((place, had + share));
            }
        }
    }

    fn pass_turn_to(&mut self, place: usize) {
        self.turn = (place < self.hands.len()).then_some((place, 0));
    }

    fn send_ready(&mut self, node: &Node) {
        self.ready.retain(|&place| {
            let hand = &mut self.hands[place];
            let runs = hand.runs.drain(..self.runs_per_message.min(hand.runs.len()));
            let message = Packer::new(node).list(runs, self.layout).finish();
            node.send(hand.subtree.link.port(), &message);
            hand.is_ready = hand.can_send(self.layout, self.runs_per_message);
            hand.is_ready
        });
    }
}

impl Hand {
    fn can_send(&self, layout: Layout, runs_per_message: usize) -> bool {
        self.runs.len() >= runs_per_message || self.levels == layout.levels && !self.runs.is_empty()
    }
}
