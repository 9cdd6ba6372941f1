//! The edges' way to the root, as lists of neighbours.
//!
//! A node sends its own list, and then each child's lists without a break. So every subtree is one
//! stretch of what the root receives, and the labels can come back without any ids.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::entry::{EntryWidths, PackedEntry};
use crate::protocols::toolkit::{Link, Tree, items_per_message};
use crate::sim::{Node, Packer, Scale, Wire, wire};

wire! {
    /// Follows the entries of each message.
    struct Trailer { is_last: bool }
}

pub(super) fn bits_needed(scale: Scale, widths: EntryWidths) -> u32 {
    PackedEntry::bits(scale, widths) + scale.bits_of::<Trailer>()
}

/// A child, and the nodes in its subtree.
#[derive(Clone, Copy)]
pub(super) struct Subtree {
    pub link: Link,
    pub size: u32,
}

pub(super) struct Gathered {
    /// At the root, every list; elsewhere nothing.
    pub entries: Vec<PackedEntry>,
    /// In the order in which their lists were passed on.
    pub subtrees: Vec<Subtree>,
}

/// Sends `own_list` and then the children's lists to the parent. Every message but a node's last is
/// full.
pub(super) async fn upcast(
    node: &mut Node,
    tree: &Tree,
    own_list: Vec<PackedEntry>,
    widths: EntryWidths,
) -> Gathered {
    let mut outgoing = VecDeque::from(own_list);
    let fitting = items_per_message::<PackedEntry>(node, widths, node.scale().bits_of::<Trailer>());
    let mut inflow = Inflow::new(tree.children().len());
    loop {
        let has_all = inflow.finished == tree.children().len();
        let can_send = |outgoing: &VecDeque<_>| has_all || outgoing.len() >= fitting;
        if tree.is_root() && has_all {
            break;
        } else if !tree.is_root() && can_send(&outgoing) {
            let is_last = has_all && outgoing.len() <= fitting;
            let entries = std::iter::from_fn(|| outgoing.pop_front()).take(fitting);
            let message = Packer::new(node).list(entries, widths);
            tree.send_up(node, &message.fields(Trailer { is_last }, ()).finish());
            if is_last {
                break;
            }
        }

        if !tree.is_root() && can_send(&outgoing) {
            node.next_round().await;
        } else {
            node.next_message().await;
        }
        inflow.hear(node, tree, widths);
        inflow.pass_on(&mut outgoing);
    }

    let Inflow { streams, order, .. } = inflow;
    let subtree =
        |child: usize| Subtree { link: tree.children()[child], size: streams[child].lists };
    let entries = if tree.is_root() { outgoing.into() } else { Vec::new() };
    Gathered { entries, subtrees: order.into_iter().map(subtree).collect() }
}

/// What one child has sent.
#[derive(Clone, Default)]
struct Stream {
    /// Most children are leaves with a short list, which then needs no allocation.
    waiting: SmallVec<[PackedEntry; 5]>,
    lists: u32,
    has_ended: bool,
}

struct Inflow {
    /// By child.
    streams: Vec<Stream>,
    /// The children in the order in which they first sent, which is that in which their lists are
    /// passed on.
    order: Vec<usize>,
    /// How many of those have been passed on to their end.
    finished: usize,
}

impl Inflow {
    fn new(children: usize) -> Self {
        Self {
            streams: vec![Stream::default(); children],
            order: Vec::with_capacity(children),
            finished: 0,
        }
    }

    fn hear(&mut self, node: &Node, tree: &Tree, widths: EntryWidths) {
        let trailer_bits = node.scale().bits_of::<Trailer>();
        let entry_bits = PackedEntry::bits(node.scale(), widths);
        tree.read_children(node, |child, mut message| {
            let stream = &mut self.streams[child];
            if stream.lists == 0 {
                self.order.push(child);
            }
            for _ in 0..(message.remaining() - trailer_bits) / entry_bits {
                let entry: PackedEntry = message.read_given(widths);
                stream.lists += u32::from(entry.opens_list());
                stream.waiting.push(entry);
            }
            stream.has_ended = message.read::<Trailer>().is_last;
        });
    }

    fn pass_on(&mut self, outgoing: &mut VecDeque<PackedEntry>) {
        while let Some(&child) = self.order.get(self.finished) {
            let stream = &mut self.streams[child];
            outgoing.extend(&stream.waiting[..]);
            stream.waiting.clear();
            if !stream.has_ended {
                return;
            }
            stream.waiting = SmallVec::new();
            self.finished += 1;
        }
    }
}
