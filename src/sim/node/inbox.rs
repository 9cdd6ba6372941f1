//! A node's view of the messages sent to it in the last round.

use std::cell::Ref;
use std::slice;

use crate::graph::Adjacency;
use crate::prefetch::fetch_line;
use crate::sim::message::bits::Cell;
use crate::sim::network::batch::LARGEST_BIN;
use crate::sim::network::delivery::{Letter, Mail, Mode, SLOTS_AHEAD};
use crate::sim::{NodeId, Received, Wire, Words};

/// The messages that have just arrived, in the order of their senders' ids.
///
/// They are gone when the node next waits, whether or not it read them.
pub struct Inbox<'a> {
    pub(in crate::sim) mail: Ref<'a, Mail>,
    pub(in crate::sim) node: NodeId,
    pub(in crate::sim) place: usize,
    pub(in crate::sim) words: Words,
}

impl Inbox<'_> {
    /// The messages, lowest sender first.
    #[inline(always)]
    pub fn iter(&self) -> Messages<'_> {
        let mail = &*self.mail;
        let source = if mail.mode == Mode::InPlace {
            Source::Slots {
                slots: &mail.slots,
                neighbours: mail.carried_by.of(self.node),
                port: 0,
                soon: mail.carried_by.beyond(self.node, SLOTS_AHEAD),
            }
        } else {
            let [start, end] = mail.spans[self.place % LARGEST_BIN];
            Source::Letters(mail.letters[start as usize..end as usize].iter())
        };
        Messages { source, opener: self.opener() }
    }

    /// A short cut to an inbox's only message. `None` says nothing about what it holds.
    #[inline(always)]
    pub(crate) fn single(&self) -> Option<Received<'_>> {
        let [start, end] = self.mail.spans[self.place % LARGEST_BIN];
        let is_single = end - start == 1 && self.mail.mode != Mode::InPlace;
        is_single.then(|| self.opener().open(self.mail.letters[start as usize]))
    }

    #[inline(always)]
    fn opener(&self) -> Opener<'_> {
        let Mail { carried_by, spill, .. } = &*self.mail;
        Opener { receiver: self.node, carried_by, spill, words: self.words }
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
    opener: Opener<'a>,
}

enum Source<'a> {
    /// `soon` has the senders whose slots the next nodes will read.
    Slots {
        slots: &'a [Cell],
        neighbours: &'a [NodeId],
        port: usize,
        soon: &'a [NodeId],
    },
    Letters(slice::Iter<'a, Letter>),
}

/// What all the messages of an inbox have in common.
#[derive(Clone, Copy)]
struct Opener<'a> {
    receiver: NodeId,
    carried_by: &'a Adjacency,
    spill: &'a [u64],
    words: Words,
}

impl<'a> Opener<'a> {
    #[inline(always)]
    fn open(self, letter: Letter) -> Received<'a> {
        let Self { receiver, carried_by, spill, words } = self;
        let (sender, port, cell) = (letter.sender(), letter.port(), letter.cell);
        Received { sender, port, receiver, carried_by, cell, spill, taken: 0, words }
    }
}

impl<'a> Iterator for Messages<'a> {
    type Item = Received<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Received<'a>> {
        let letter = match &mut self.source {
            Source::Letters(letters) => *letters.next()?,
            Source::Slots { slots, neighbours, port, soon } => loop {
                let sender = *neighbours.get(*port)?;
                fetch_line(slots.as_ptr().wrapping_add(soon[*port] as usize));
                let letter = Letter::new(sender, *port as u32, slots[sender as usize]);
                *port += 1;
                if letter.cell != 0 {
                    break letter;
                }
            },
        };
        Some(self.opener.open(letter))
    }

    /// Chooses the source once, outside the loop: sums and counts are the engine's hottest path.
    #[inline(always)]
    fn fold<T, F: FnMut(T, Received<'a>) -> T>(self, mut total: T, mut add: F) -> T {
        let Self { source, opener } = self;
        match source {
            Source::Letters(letters) => {
                for &letter in letters {
                    total = add(total, opener.open(letter));
                }
            }
            Source::Slots { slots, neighbours, port, soon } => {
                for ((&sender, &later), port) in
                    neighbours[port..].iter().zip(soon).zip(port as u32..)
                {
                    fetch_line(slots.as_ptr().wrapping_add(later as usize));
                    let cell = slots[sender as usize];
                    if cell != 0 {
                        total = add(total, opener.open(Letter::new(sender, port, cell)));
                    }
                }
            }
        }
        total
    }
}
