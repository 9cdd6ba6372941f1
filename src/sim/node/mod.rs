//! Everything that a node's program can see and do.

pub(super) mod inbox;
#[cfg(feature = "scripts")]
mod interpreter;
pub(super) mod link;
pub(super) mod lockstep;
pub(super) mod send;
pub(super) mod wait;

use std::borrow::Cow;
use std::cell::{Cell, Ref, RefCell};
use std::ops::Deref;
use std::rc::Rc;
use std::sync::Arc;

use crate::graph::Weights;
use crate::interrupt::Interrupt;
use crate::random::Purpose;
use crate::sim::message::Format;
use crate::sim::message::bits::FormatId;
use crate::sim::network::delivery::Mail;
use crate::sim::network::outgoing::{EVERYONE, Posting};
use crate::sim::network::turn_buffer::Tray;
use crate::sim::node::wait::{Pause, Wait};
use crate::sim::{Inbox, Message, NodeId, Port, Random, Scale, Shown, StateChange, Words};

/// The part of a shard that its nodes reach through [`Node`].
pub(in crate::sim) struct Station {
    pub scale: Scale,
    pub id_bits: u32,
    pub words: Words,
    pub is_static: bool,
    pub bandwidth_bits: u32,
    pub seed: u64,
    pub weights: Option<Arc<Weights>>,
    /// Whether the trace still takes messages.
    pub is_traced: Cell<bool>,
    /// Whether what nodes show is recorded.
    pub is_watched: bool,
    pub interrupt: Interrupt,
    /// Whether any node has read the [shared word](Node::shared_word).
    pub has_shared_randomness: Cell<bool>,
    /// The round that is being run.
    pub round: Cell<u64>,
    /// Set by the running node just before it yields.
    pub wait: Cell<Wait>,
    pub mail: RefCell<Mail>,
    pub tray: RefCell<Tray>,
    #[cfg(feature = "scripts")]
    pub shard_count: usize,
    #[cfg(feature = "scripts")]
    pub faults: crate::sim::Faults,
    #[cfg(feature = "scripts")]
    pub interpreter: std::cell::OnceCell<Rc<dyn std::any::Any>>,
}

/// One node's whole view of the network.
///
/// A round is: compute, send, deliver. What a node sends in round r is in its neighbours' inboxes
/// in round r + 1. Each edge carries one message a round in each direction, of 1 to
/// [`bandwidth_bits`](Self::bandwidth_bits) bits; anything more fails the run.
pub struct Node {
    pub(in crate::sim) station: Rc<Station>,
    pub(in crate::sim) random: Random,
    pub(in crate::sim) id: NodeId,
    pub(in crate::sim) place_in_bin: u16,
    pub(in crate::sim) phase: Cell<u16>,
}

impl Node {
    pub(in crate::sim) fn new(station: Rc<Station>, id: NodeId, place_in_bin: u16) -> Self {
        let random = Random::new(station.seed, Purpose::Node, id.into());
        Self { station, random, id, place_in_bin, phase: Cell::new(0) }
    }

    /// This node's id, from 0 to n − 1.
    #[inline]
    pub fn id(&self) -> NodeId {
        self.id
    }

    /// The network's n and m.
    #[inline]
    pub fn scale(&self) -> Scale {
        self.station.scale
    }

    /// The bits that hold any node id: [`Scale::id_bits`], at hand.
    #[inline]
    pub fn id_bits(&self) -> u32 {
        self.station.id_bits
    }

    /// The largest message that an edge carries.
    #[inline]
    pub fn bandwidth_bits(&self) -> u32 {
        self.station.bandwidth_bits
    }

    /// The current round, from 1.
    #[inline]
    pub fn round(&self) -> u64 {
        self.station.round.get()
    }

    /// This node's own stream, fixed by the seed and its id.
    #[inline]
    pub fn random(&self) -> &Random {
        &self.random
    }

    /// A word that the seed fixes and all nodes know, at no cost: shared randomness.
    pub(crate) fn shared_word(&self) -> u64 {
        self.station.has_shared_randomness.set(true);
        Random::new(self.station.seed, Purpose::Shared, 0).bits(u64::BITS)
    }

    /// This round's neighbours in ascending order. A neighbour's place in it is its [`Port`].
    #[inline]
    pub fn neighbours(&self) -> impl Deref<Target = [NodeId]> + '_ {
        Ref::map(self.station.mail.borrow(), |mail| mail.links.of(self.id))
    }

    /// The number of neighbours.
    #[inline]
    pub fn degree(&self) -> usize {
        self.neighbours().len()
    }

    /// In a weighted graph, the weights of this node's edges by port. Telling one to a node that is
    /// not on that edge costs bits, like anything else.
    #[inline]
    pub fn weights(&self) -> Option<&[f64]> {
        let weights = self.station.weights.as_ref()?;
        Some(weights.of(&self.station.mail.borrow().links, self.id))
    }

    /// The port that leads to `node`, if it is a neighbour.
    #[inline]
    pub fn port_to(&self, node: NodeId) -> Option<Port> {
        let links = &self.station.mail.borrow().links;
        let port = links.rank_in_list(self.id, node);
        (links.of(self.id).get(port) == Some(&node)).then_some(port)
    }

    /// What was sent to this node in the round before this one.
    #[inline]
    pub fn inbox(&self) -> Inbox<'_> {
        let Station { mail, words, .. } = &*self.station;
        Inbox { mail: mail.borrow(), node: self.id, place: self.place_in_bin.into(), words: *words }
    }

    /// Sends packed bits over one edge; [`tell`](Self::tell) sends a declared message.
    ///
    /// # Panics
    /// The run panics if there is no such port.
    #[inline(always)]
    pub fn send(&self, port: Port, message: &Message) {
        let neighbour = self.neighbours()[port];
        self.post(neighbour, message);
    }

    /// Sends a message to the neighbour with this id.
    ///
    /// # Panics
    /// If it is not a neighbour.
    pub fn send_to(&self, neighbour: NodeId, message: &Message) {
        assert!(self.port_to(neighbour).is_some(), "messages go to neighbours only");
        self.post(neighbour, message);
    }

    /// Sends the same message over every edge. It counts as one message for each neighbour.
    #[inline(always)]
    pub fn broadcast(&self, message: &Message) {
        self.post(EVERYONE, message);
    }

    #[inline(always)]
    fn post(&self, receiver: NodeId, message: &Message) {
        let mut tray = self.station.tray.borrow_mut();
        let cell = message.to_cell(&mut tray.spill);
        tray.postings.push(Posting::new(cell, receiver, message.bits(), self.phase.get()));
        if let Some(format) = message.format {
            tray.note_format(receiver, format);
        }
    }

    #[inline(always)]
    pub(in crate::sim) fn is_traced(&self) -> bool {
        self.station.is_traced.get()
    }

    pub(in crate::sim) fn register(&self, format: Format) -> FormatId {
        self.station.tray.borrow_mut().formats.id_of(format.into())
    }

    /// Whether what it shows is recorded. Nothing but showing may depend on this.
    #[inline(always)]
    pub(crate) fn is_watched(&self) -> bool {
        self.station.is_watched
    }

    /// Shows a piece of this node's state by name. A traced run records the value at the end of
    /// each round in which it changed; any other run skips the call. No node can read it.
    #[inline(always)]
    pub fn show(&self, name: &'static str, value: impl Into<Shown>) {
        if self.station.is_watched {
            self.record(name.into(), value.into());
        }
    }

    /// [`show`](Self::show) for a node's id, or for none.
    #[inline(always)]
    pub fn show_node(&self, name: &'static str, node: impl Into<Option<NodeId>>) {
        if self.station.is_watched {
            self.record(name.into(), node.into().map_or(Shown::Nothing, Shown::Node));
        }
    }

    #[cold]
    pub(in crate::sim) fn record(&self, name: Cow<'static, str>, value: Shown) {
        let change = StateChange { round: self.round(), node: self.id, name, value };
        self.station.tray.borrow_mut().showcase.show(change);
    }

    /// Books what this node sends from now on, and the rounds that it takes, under `name` in the statistics.
    pub fn phase(&self, name: &'static str) {
        self.enter_phase(Cow::Borrowed(name));
    }

    pub(in crate::sim) fn enter_phase(&self, name: Cow<'static, str>) {
        self.phase.set(self.station.tray.borrow_mut().change_phase(self.phase.get(), name));
    }

    /// Shows a provisional output to whoever watches the run. No node can read it.
    pub fn publish(&self, value: u64) {
        self.station.tray.borrow_mut().published.push((self.id, value));
    }

    /// Waits for the next round.
    #[inline]
    pub fn next_round(&mut self) -> impl Future<Output = ()> + '_ {
        self.wait(Wait::until(self.round() + 1))
    }

    /// Waits for the next round in which the inbox is not empty.
    #[inline]
    pub fn next_message(&mut self) -> impl Future<Output = ()> + '_ {
        self.wait(Wait::for_message_or(Wait::NO_ROUND))
    }

    /// Waits for a message, but no longer than until `round`.
    #[inline]
    pub fn next_message_or(&mut self, round: u64) -> impl Future<Output = ()> + '_ {
        self.wait(Wait::for_message_or(round))
    }

    /// Sleeps until `round`, missing whatever arrives before it. A round that has come is no wait.
    #[inline]
    pub fn sleep_until(&mut self, round: u64) -> impl Future<Output = ()> + '_ {
        self.wait(Wait::until(round))
    }

    /// Lets cancelling and the time limit through, inside long local work. It takes no round.
    pub fn checkpoint(&mut self) -> impl Future<Output = ()> + '_ {
        let stop = self.station.interrupt.check().err();
        if let Some(reason) = stop {
            self.station.tray.borrow_mut().interruption = Some(reason.into());
        }
        self.wait(if stop.is_some() { Wait::NEVER } else { Wait::until(0) })
    }

    /// Whether a [`checkpoint`](Self::checkpoint) would stop the node, for work that cannot await.
    pub(crate) fn must_stop(&self) -> bool {
        self.station.interrupt.check().is_err()
    }

    #[inline(always)]
    fn wait(&mut self, wait: Wait) -> Pause {
        self.station.wait.set(wait);
        Pause { is_over: wait.round() <= self.round() }
    }
}
