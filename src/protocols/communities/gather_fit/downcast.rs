//! The labels' way back. Level by level they come in the order of the upcast, as runs of equal
//! labels. Each node keeps the first label of a level, and splits the rest among its subtrees.

use std::collections::VecDeque;

use super::upcast::Subtree;
use crate::protocols::toolkit::{items_per_message, longest, next_from};
use crate::sim::{Node, NodeId, Packer, Received, Scale, bits_for, wire};

const LEVEL_BITS: u32 = 3;
const WIDTH_BITS: u32 = 5;

wire! {
    /// The header of the downcast: how many levels follow, and the widths of a run's fields.
    struct Layout {
        levels: u8 = LEVEL_BITS,
        /// The level that is the answer.
        shown: u8 = LEVEL_BITS,
        label_bits: u32 = WIDTH_BITS,
        length_bits: u32 = WIDTH_BITS,
    }

    struct Run(layout: Layout) { label: u32 = layout.label_bits, length: u32 = layout.length_bits }
}

pub(super) fn bits_needed(scale: Scale) -> u32 {
    longest([scale.bits_of::<Layout>(), scale.id_bits() + scale.count_bits()])
}

/// A node's own labels.
pub(super) struct Labels {
    /// The level that is the answer.
    pub shown: usize,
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

    let mut router = Router::start(node, layout, subtrees);
    for piece in runs().flat_map(|run| run.chunks(longest_run(length_bits))) {
        router.route(Run { label: piece[0], length: piece.len() as u32 });
    }
    router.run(node, None).await
}

/// Any other node's part.
pub(super) async fn receive(node: &mut Node, parent: NodeId, subtrees: Vec<Subtree>) -> Labels {
    let layout = next_from(node, parent, ()).await;
    Router::start(node, layout, subtrees).run(node, Some(parent)).await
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
struct ChildQueue {
    subtree: Subtree,
    runs: VecDeque<Run>,
    /// The levels that have been routed to it in full.
    levels: u8,
    is_ready: bool,
}

/// Splits the stream of runs that comes to a node into its own labels and a stream for each child.
struct Router {
    layout: Layout,
    runs_per_message: usize,
    own: Vec<u32>,
    queues: Vec<ChildQueue>,
    /// The child that the next label is for, and how many it has had in this level; `None` if the
    /// next label is this node's own.
    turn: Option<(usize, u32)>,
    /// The queues that have a full message, or their last.
    ready: Vec<usize>,
}

impl Router {
    fn start(node: &Node, layout: Layout, subtrees: Vec<Subtree>) -> Self {
        subtrees.iter().for_each(|subtree| node.tell(subtree.link.port(), layout));
        let queue =
            |subtree| ChildQueue { subtree, runs: VecDeque::new(), levels: 0, is_ready: false };
        Self {
            layout,
            runs_per_message: items_per_message::<Run>(node, layout, 0),
            own: Vec::with_capacity(layout.levels.into()),
            queues: subtrees.into_iter().map(queue).collect(),
            turn: None,
            ready: Vec::new(),
        }
    }

    async fn run(mut self, node: &mut Node, parent: Option<NodeId>) -> Labels {
        loop {
            let has_all = self.own.len() == usize::from(self.layout.levels) && self.turn.is_none();
            if !self.ready.is_empty() {
                node.next_round().await;
            } else if has_all {
                return Labels { shown: self.layout.shown.into(), by_level: self.own };
            } else {
                node.next_message().await;
            }
            if let Some(parent) = parent {
                node.inbox().from(parent).into_iter().for_each(|runs| self.hear(runs));
            }
            self.send_ready(node);
        }
    }

    fn hear(&mut self, mut message: Received) {
        while message.remaining() > 0 {
            self.route(message.read_given(self.layout));
        }
    }

    fn route(&mut self, Run { label, mut length }: Run) {
        while length > 0 {
            let Some((place, had)) = self.turn else {
                self.own.push(label);
                self.pass_turn_to(0);
                length -= 1;
                continue;
            };
            let queue = &mut self.queues[place];
            let share = length.min(queue.subtree.size - had);
            queue.runs.push_back(Run { label, length: share });
            length -= share;

            let has_level = had + share == queue.subtree.size;
            queue.levels += u8::from(has_level);
            if !queue.is_ready && queue.can_send(self.layout, self.runs_per_message) {
                queue.is_ready = true;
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
        self.turn = (place < self.queues.len()).then_some((place, 0));
    }

    fn send_ready(&mut self, node: &Node) {
        self.ready.retain(|&place| {
            let queue = &mut self.queues[place];
            let runs = queue.runs.drain(..self.runs_per_message.min(queue.runs.len()));
            let message = Packer::new(node).list(runs, self.layout).finish();
            node.send(queue.subtree.link.port(), &message);
            queue.is_ready = queue.can_send(self.layout, self.runs_per_message);
            queue.is_ready
        });
    }
}

impl ChildQueue {
    fn can_send(&self, layout: Layout, runs_per_message: usize) -> bool {
        self.runs.len() >= runs_per_message || self.levels == layout.levels && !self.runs.is_empty()
    }
}
