//! Sending: packed bits, declared messages, and several declared values in one message.

use super::Node;
use crate::sim::message::{Format, FormatId, Message, Wire};
use crate::sim::network::{EVERYONE, Outgoing};
use crate::sim::{Model, NodeId, Port};

impl Node {
    /// Sends packed bits over one edge; [`tell`](Self::tell) sends a declared message.
    ///
    /// # Panics
    /// The run panics if there is no such port.
    #[inline(always)]
    pub fn send(&self, port: Port, message: &Message) {
        let neighbour = self.neighbours()[port];
        self.push(neighbour, message);
    }

    /// Sends a message to the neighbour with this id, or in the clique to any node.
    ///
    /// # Panics
    /// If it is no such node.
    pub fn send_to(&self, neighbour: NodeId, message: &Message) {
        assert!(self.can_send_to(neighbour), "messages go to neighbours only");
        self.push(neighbour, message);
    }

    /// Sends the same message over every edge, or in the clique to all other nodes. It counts as one
    /// message for each receiver.
    #[inline(always)]
    pub fn broadcast(&self, message: &Message) {
        self.push(EVERYONE, message);
    }

    /// Sends a declared message over one edge.
    ///
    /// # Panics
    /// The run panics if there is no such port.
    #[inline(always)]
    pub fn tell(&self, port: Port, message: impl Wire<Given = ()>) {
        self.send(port, &self.pack(message, ()));
    }

    /// [`send_to`](Self::send_to) for a declared message.
    ///
    /// # Panics
    /// If it is no such node.
    #[inline]
    pub fn tell_to(&self, neighbour: NodeId, message: impl Wire<Given = ()>) {
        self.send_to(neighbour, &self.pack(message, ()));
    }

    /// [`broadcast`](Self::broadcast) for a declared message.
    #[inline(always)]
    pub fn tell_all(&self, message: impl Wire<Given = ()>) {
        self.broadcast(&self.pack(message, ()));
    }

    /// The bits of a declared message, for [`send`](Self::send) or [`broadcast`](Self::broadcast).
    /// This is how to send a type whose widths depend on something `given`.
    #[inline(always)]
    pub fn pack<M: Wire>(&self, value: M, given: M::Given) -> Message {
        let mut message = Message::default();
        value.put(&mut message, self.context.words, given);
        if self.is_traced() {
            message.format = self.register_format_of::<M>(given);
        }
        message
    }

    #[inline]
    pub(crate) fn is_in_clique(&self) -> bool {
        self.context.settings.model == Model::Clique
    }

    #[inline]
    pub(crate) fn can_send_to(&self, node: NodeId) -> bool {
        if self.is_in_clique() { node < self.scale().nodes } else { self.port_to(node).is_some() }
    }

    /// Whether this node has sent anything in this round.
    pub(crate) fn has_sent(&self) -> bool {
        !self.context.turn_buffer.borrow().outgoing.is_empty()
    }

    #[inline(always)]
    fn push(&self, receiver: NodeId, message: &Message) {
        let mut turn = self.context.turn_buffer.borrow_mut();
        let payload = message.to_payload(&mut turn.spill);
        turn.outgoing.push(Outgoing::new(payload, receiver, message.bits(), self.phase.get()));
        if let Some(format) = message.format {
            turn.note_format(format);
        }
    }

    #[inline(always)]
    pub(super) fn is_traced(&self) -> bool {
        self.context.is_traced.get()
    }

    /// The number by which a message can refer to `format`.
    pub(super) fn register(&self, format: Format) -> FormatId {
        self.context.turn_buffer.borrow_mut().formats.id_of(format.into())
    }

    #[cold]
    fn register_format_of<M: Wire>(&self, given: M::Given) -> Option<FormatId> {
        M::format(self.scale(), given).map(|format| self.register(format))
    }
}

/// Packs several declared values into one message. The first of them names its kind.
pub(crate) struct Packer<'a> {
    node: &'a Node,
    message: Message,
    /// In a traced run, the format of each part; a raw part has none.
    parts: Vec<Option<Format>>,
}

impl<'a> Packer<'a> {
    #[inline(always)]
    pub fn new(node: &'a Node) -> Self {
        Self { node, message: Message::default(), parts: Vec::new() }
    }

    /// Appends a value. A trace can decode the message only if no part but the first is an enum.
    #[inline(always)]
    pub fn fields<M: Wire>(mut self, value: M, given: M::Given) -> Self {
        value.put(&mut self.message, self.node.context.words, given);
        if self.node.is_traced() {
            self.parts.push(M::format(self.node.scale(), given));
        }
        self
    }

    /// Appends a list. Its length is not sent: it ends where only the fields that follow it are left.
    #[inline(always)]
    pub fn list<M: Wire>(mut self, items: impl IntoIterator<Item = M>, given: M::Given) -> Self {
        let words = self.node.context.words;
        for item in items {
            item.put(&mut self.message, words, given);
        }
        if self.node.is_traced() {
            self.parts.push(M::format(self.node.scale(), given).map(Format::listed));
        }
        self
    }

    #[inline(always)]
    pub fn finish(mut self) -> Message {
        if !self.parts.is_empty() {
            self.message.format = joined(self.parts).map(|format| self.node.register(format));
        }
        self.message
    }
}

/// The format of the whole message, if each part has one.
#[cold]
fn joined(parts: Vec<Option<Format>>) -> Option<Format> {
    parts.into_iter().reduce(|first, next| first?.followed_by(&next?))?
}
