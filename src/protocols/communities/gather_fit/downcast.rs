//! The labels' way back. They come in the order of the upcast, as runs of equal words: first a word for
//! every node, and then any further ones in the same way. Each node keeps the first word of each such
//! column, and splits the rest among its subtrees.

use smallvec::SmallVec;

use super::layout::{Columns, Labels, Layout, Run, RunWidths};
use super::upcast::Subtree;
use crate::protocols::toolkit::{items_per_message, next_from};
use crate::sim::{Node, NodeId, Packer, Received};

/// The root's part.
pub(super) async fn send(node: &mut Node, subtrees: Vec<Subtree>, columns: &Columns<'_>) -> Labels {
    let (layout, runs) = Layout::with_runs(node, columns);
    let mut router = Router::start(node, layout, columns.extras.is_some(), subtrees);
    runs.into_iter().for_each(|run| router.route(run));
    router.run(node, None).await;
    layout.labels(node, &router.own)
}

/// Any other node's part.
pub(super) async fn receive(
    node: &mut Node,
    parent: NodeId,
    subtrees: Vec<Subtree>,
    has_extras: bool,
) -> Labels {
    let layout: Layout = next_from(node, parent, has_extras).await;
    let mut router = Router::start(node, layout, has_extras, subtrees);
    router.run(node, Some(parent)).await;
    layout.labels(node, &router.own)
}

/// A subtree, and the runs that wait to go to it.
struct ChildQueue {
    subtree: Subtree,
    /// Most children are leaves, whose one run then needs no allocation.
    runs: SmallVec<[Run; 1]>,
    /// How many of `runs` have been sent.
    sent: usize,
    /// The columns that have yet to be routed to it in full.
    columns_left: usize,
    is_ready: bool,
}

/// Splits the stream of runs that comes to a node into its own words and a stream for each child.
struct Router {
    widths: RunWidths,
    runs_per_message: usize,
    columns: usize,
    own: SmallVec<[u64; 2]>,
    queues: Vec<ChildQueue>,
    /// The child that the next word is for, and how many it has had in this column; `None` if the
    /// next word is this node's own.
    turn: Option<(usize, u32)>,
    /// The queues that have a full message, or their last.
    ready: SmallVec<[usize; 2]>,
}

impl Router {
    fn start(node: &Node, layout: Layout, has_extras: bool, subtrees: Vec<Subtree>) -> Self {
        let header = node.pack(layout, has_extras);
        subtrees.iter().for_each(|subtree| node.send_over(&[subtree.link], &header));
        let (widths, columns) = (layout.run_widths(node), layout.words(node));
        let queue = |subtree| ChildQueue {
            subtree,
            runs: SmallVec::new(),
            sent: 0,
            columns_left: columns,
            is_ready: false,
        };
        Self {
            widths,
            runs_per_message: items_per_message::<Run>(node, widths, 0),
            columns,
            own: SmallVec::new(),
            queues: subtrees.into_iter().map(queue).collect(),
            turn: None,
            ready: SmallVec::new(),
        }
    }

    async fn run(&mut self, node: &mut Node, parent: Option<NodeId>) {
        loop {
            let has_all = self.own.len() == self.columns && self.turn.is_none();
            if !self.ready.is_empty() {
                node.next_round().await;
            } else if has_all {
                return;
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
            self.route(message.read_given(self.widths));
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
            queue.runs.push(Run { label, length: share });
            length -= share;

            let has_column = had + share == queue.subtree.size;
            queue.columns_left -= usize::from(has_column);
            if !queue.is_ready && queue.can_send(self.runs_per_message) {
                queue.is_ready = true;
                self.ready.push(place);
            }
            if has_column {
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
        self.ready.retain(|&mut place| {
            let queue = &mut self.queues[place];
            queue.send(node, self.widths, self.runs_per_message);
            queue.is_ready = queue.can_send(self.runs_per_message);
            queue.is_ready
        });
    }
}

impl ChildQueue {
    fn can_send(&self, runs_per_message: usize) -> bool {
        let waiting = self.runs.len() - self.sent;
        waiting >= runs_per_message || self.columns_left == 0 && waiting > 0
    }

    fn send(&mut self, node: &Node, widths: RunWidths, runs_per_message: usize) {
        let end = self.runs.len().min(self.sent + runs_per_message);
        let message = Packer::new(node).list(self.runs[self.sent..end].iter().copied(), widths);
        node.send_over(&[self.subtree.link], &message.finish());
        self.sent = end;
        // Sent runs are dropped once they are the majority, so that each run is moved once on average.
        if 2 * self.sent > self.runs.len() {
            self.runs.drain(..self.sent);
            self.sent = 0;
        }
    }
}
