//! A node's view of the messages sent to it in the last round.

use std::cell::Ref;
use std::slice;

use super::delivery::{Letter, Mail, Mode, SLOTS_AHEAD};
use super::message::Cell;
use super::{NodeId, Received, Wire, Words};
use crate::prefetch::fetch_line;

/// The messages that have just arrived, in the order of their senders' ids.
///
/// They are gone when the node next waits, whether or not it read them.
pub struct Inbox<'a> {
    pub(super) mail: Ref<'a, Mail>,
    pub(super) node: NodeId,
    pub(super) place: usize,
    pub(super) words: Words,
}

impl Inbox<'_> {
    /// The messages, lowest sender first.
    #[inline(always)]
    pub fn iter(&self) -> Messages<'_> {
        let mail = &*self.mail;
        let neighbours = mail.carried_by.of(self.node);
        let source = if mail.mode == Mode::InPlace {
            Source::Slots {
                slots: &mail.slots,
                port: 0,
                soon: mail.carried_by.beyond(self.node, SLOTS_AHEAD),
            }
        } else {
            let [start, end] = mail.spans[self.place];
            Source::Letters(mail.letters[start as usize..end as usize].iter())
        };
        Messages { source, neighbours, spill: &mail.spill, words: self.words }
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
    neighbours: &'a [NodeId],
    spill: &'a [u64],
    words: Words,
}

enum Source<'a> {
    /// `soon` has the senders whose slots the next nodes will read.
    Slots {
        slots: &'a [Cell],
        port: usize,
        soon: &'a [NodeId],
    },
    Letters(slice::Iter<'a, Letter>),
}

#[inline(always)]
fn open<'a>(
    letter: Letter,
    neighbours: &'a [NodeId],
    spill: &'a [u64],
    words: Words,
) -> Received<'a> {
    let (sender, port, cell) = (letter.sender(), letter.port(), letter.cell);
    Received { sender, port, neighbours, cell, spill, taken: 0, words }
}

impl<'a> Iterator for Messages<'a> {
    type Item = Received<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Received<'a>> {
        let letter = match &mut self.source {
            Source::Letters(letters) => *letters.next()?,
            Source::Slots { slots, port, soon } => loop {
                let sender = *self.neighbours.get(*port)?;
                fetch_line(slots.as_ptr().wrapping_add(soon[*port] as usize));
                let letter = Letter::new(sender, *port as u32, slots[sender as usize]);
                *port += 1;
                if letter.cell != 0 {
                    break letter;
                }
            },
        };
        Some(open(letter, self.neighbours, self.spill, self.words))
    }

    /// Chooses the source once, outside the loop: sums and counts are the engine's hottest path.
    #[inline(always)]
    fn fold<T, F: FnMut(T, Received<'a>) -> T>(self, mut total: T, mut add: F) -> T {
        let Self { source, neighbours, spill, words } = self;
        match source {
            Source::Letters(letters) => {
                for &letter in letters {
                    total = add(total, open(letter, neighbours, spill, words));
                }
            }
            Source::Slots { slots, port, soon } => {
                for ((&sender, &later), port) in
                    neighbours[port..].iter().zip(soon).zip(port as u32..)
                {
                    fetch_line(slots.as_ptr().wrapping_add(later as usize));
                    let cell = slots[sender as usize];
                    if cell != 0 {
                        total = add(
                            total,
                            open(Letter::new(sender, port, cell), neighbours, spill, words),
                        );
                    }
                }
            }
        }
        total
    }
}
