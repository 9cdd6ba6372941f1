//! Sending messages of declared types.

use crate::sim::message::{Format, Wire};
use crate::sim::{Message, Node, NodeId, Port};

impl Node {
    /// Sends a declared message over one edge.
    ///
    /// # Panics
    /// The run panics if there is no such port.
    #[inline(always)]
    pub fn tell(&self, port: Port, message: impl Wire<Given = ()>) {
        self.send(port, &self.pack(message, ()));
    }

    /// Sends a declared message to the neighbour with this id.
    ///
    /// # Panics
    /// If it is not a neighbour.
    #[inline]
    pub fn tell_to(&self, neighbour: NodeId, message: impl Wire<Given = ()>) {
        self.send_to(neighbour, &self.pack(message, ()));
    }

    /// Sends a declared message over every edge. It counts as one message for each neighbour.
    #[inline(always)]
    pub fn tell_all(&self, message: impl Wire<Given = ()>) {
        self.broadcast(&self.pack(message, ()));
    }

    /// The bits of a declared message, for [`send`](Self::send) or [`broadcast`](Self::broadcast).
    /// This is how to send a type whose widths depend on something `given`.
    #[inline(always)]
    pub fn pack<M: Wire>(&self, value: M, given: M::Given) -> Message {
        let mut message = Message::default();
        value.put(&mut message, self.station.words, given);
        if self.is_traced() {
            message.format = self.register_format_of::<M>(given);
        }
        message
    }

    #[cold]
    fn register_format_of<M: Wire>(
        &self,
        given: M::Given,
    ) -> Option<crate::sim::message::bits::FormatId> {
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

    /// Only the first part may be an enum.
    #[inline(always)]
    pub fn fields<M: Wire>(mut self, value: M, given: M::Given) -> Self {
        value.put(&mut self.message, self.node.station.words, given);
        if self.node.is_traced() {
            self.parts.push(M::format(self.node.scale(), given));
        }
        self
    }

    /// A list has no length: it ends where the message does, less the fields that follow it.
    #[inline(always)]
    pub fn list<M: Wire>(mut self, items: impl IntoIterator<Item = M>, given: M::Given) -> Self {
        let words = self.node.station.words;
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

#[cold]
fn joined(parts: Vec<Option<Format>>) -> Option<Format> {
    parts.into_iter().reduce(|first, next| Some(first?.followed_by(&next?)))?
}
