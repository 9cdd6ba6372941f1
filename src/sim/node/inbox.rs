//! A node's view of the messages sent to it in the last round.

use std::cell::Ref;
use std::slice;

use crate::graph::Adjacency;
use crate::prefetch::fetch_line;
use crate::sim::message::payload::Payload;
use crate::sim::network::LARGEST_BIN;
use crate::sim::network::delivery::{BroadcastMode, Inboxes, Incoming, SLOTS_AHEAD};
use crate::sim::{NodeId, Received, Wire, Words};

/// The messages that have just arrived, in the order of their senders' ids.
///
/// They are gone when the node next waits, whether or not it read them.
pub struct Inbox<'a> {
    pub(super) inboxes: Ref<'a, Inboxes>,
    pub(super) node: NodeId,
    /// The node's place in its bin.
    pub(super) place: usize,
    pub(super) words: Words,
}

impl Inbox<'_> {
    /// The messages, lowest sender first.
    #[inline(always)]
    pub fn iter(&self) -> Messages<'_> {
        let inboxes = &*self.inboxes;
        let source = if inboxes.mode == BroadcastMode::InPlace {
            Source::Slots {
                slots: &inboxes.slots,
                neighbours: inboxes.previous_edges.of(self.node),
                port: 0,
                soon: inboxes.previous_edges.beyond(self.node, SLOTS_AHEAD),
            }
        } else {
            let [start, end] = inboxes.spans[self.place % LARGEST_BIN];
            Source::Sorted(inboxes.incoming[start as usize..end as usize].iter())
        };
        Messages { source, context: self.context() }
    }

    /// A fast way to an inbox's only message. After `None` the caller must still iterate, since the
    /// inbox may hold any number of messages, one included.
    #[inline(always)]
    pub(crate) fn single(&self) -> Option<Received<'_>> {
        let [start, end] = self.inboxes.spans[self.place % LARGEST_BIN];
        let is_single = end - start == 1 && self.inboxes.mode != BroadcastMode::InPlace;
        is_single.then(|| self.context().open(self.inboxes.incoming[start as usize]))
    }

    #[inline(always)]
    fn context(&self) -> InboxContext<'_> {
        let Inboxes { previous_edges, spill, .. } = &*self.inboxes;
        InboxContext { receiver: self.node, previous_edges, spill, words: self.words }
    }

    /// Each message as an `M`, lowest sender first.
    ///
    /// # Panics
    /// If one is not.
    #[inline(always)]
    pub fn read<M: Wire<Given = ()>>(&self) -> impl Iterator<Item = M> {
        self.iter().map(|mut message| message.read())
    }

    /// The message from one neighbour, if it sent any.
    #[inline(always)]
    pub fn from(&self, sender: NodeId) -> Option<Received<'_>> {
        self.iter().find(|message| message.sender() == sender)
    }
}

impl<'a> IntoIterator for &'a Inbox<'_> {
    type Item = Received<'a>;
    type IntoIter = Messages<'a>;

    #[inline(always)]
    fn into_iter(self) -> Messages<'a> {
        self.iter()
    }
}

/// The iterator of an [`Inbox`].
pub struct Messages<'a> {
    source: Source<'a>,
    context: InboxContext<'a>,
}

enum Source<'a> {
    /// The neighbours' broadcasts, read in place from `port` on. `soon` has the senders whose slots
    /// will be read a little later, to be prefetched.
    Slots { slots: &'a [Payload], neighbours: &'a [NodeId], port: usize, soon: &'a [NodeId] },
    /// Messages that delivery has sorted into this node's inbox.
    Sorted(slice::Iter<'a, Incoming>),
}

/// What all the messages of an inbox have in common.
#[derive(Clone, Copy)]
struct InboxContext<'a> {
    receiver: NodeId,
    previous_edges: &'a Adjacency,
    spill: &'a [u64],
    words: Words,
}

impl<'a> InboxContext<'a> {
    #[inline(always)]
    fn open(self, message: Incoming) -> Received<'a> {
        let Self { receiver, previous_edges, spill, words } = self;
        let (sender, port, payload) = (message.sender(), message.port(), message.payload);
        Received { sender, port, receiver, previous_edges, payload, spill, taken: 0, words }
    }
}

impl<'a> Iterator for Messages<'a> {
    type Item = Received<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Received<'a>> {
        let message = match &mut self.source {
            Source::Sorted(incoming) => *incoming.next()?,
            Source::Slots { slots, neighbours, port, soon } => loop {
                let sender = *neighbours.get(*port)?;
                fetch_line(slots.as_ptr().wrapping_add(soon[*port] as usize));
                let message = Incoming::new(sender, *port as u32, slots[sender as usize]);
                *port += 1;
                if message.payload != 0 {
                    break message;
                }
            },
        };
        Some(self.context.open(message))
    }

    /// Chooses the source once, outside the loop: sums and counts are the engine's hottest path.
    #[inline(always)]
    fn fold<T, F: FnMut(T, Received<'a>) -> T>(self, mut total: T, mut add: F) -> T {
        let Self { source, context } = self;
        match source {
            Source::Sorted(incoming) => {
                for &message in incoming {
                    total = add(total, context.open(message));
                }
            }
            Source::Slots { slots, neighbours, port, soon } => {
                for ((&sender, &later), port) in
                    neighbours[port..].iter().zip(soon).zip(port as u32..)
                {
                    fetch_line(slots.as_ptr().wrapping_add(later as usize));
                    let payload = slots[sender as usize];
                    if payload != 0 {
                        total = add(total, context.open(Incoming::new(sender, port, payload)));
                    }
                }
            }
        }
        total
    }
}
