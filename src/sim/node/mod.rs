//! Everything that a node's program can see and do. This file has what a node knows.
//!
//! - [`identity`]: its id and its neighbours', where it has any.
//! - [`send`]: sending messages.
//! - [`link`]: sending over edges that were looked up before, which is faster.
//! - [`inbox`]: reading the messages that have arrived.
//! - [`wait`]: waiting for a round or a message.
//! - [`decide`]: setting its output before it returns.
//! - [`show`]: showing state and phases to whoever watches the run.
//! - [`context`]: the state of a shard, through which its nodes do all this.
//! - `interpreter`: what the interpreter of scripts needs beyond that.
//! - [`lockstep`]: the check that neighbours begin a script's joint steps in the same round.

mod context;
mod decide;
mod identity;
mod inbox;
#[cfg(feature = "scripts")]
mod interpreter;
mod link;
mod lockstep;
mod send;
mod show;
mod wait;

use std::cell::{Cell, Ref};
use std::ops::Deref;
use std::rc::Rc;

pub(super) use self::context::ShardContext;
#[cfg(feature = "scripts")]
pub(crate) use self::context::SharedInterpreter;
pub(super) use self::decide::Outputs;
pub use self::inbox::{Inbox, Messages};
pub(crate) use self::link::Link;
pub(super) use self::lockstep::LockstepCheck;
pub(crate) use self::send::Packer;
pub(super) use self::wait::Wait;
pub(crate) use self::wait::boxed;
use super::{Error, NodeId, Port, Random, Scale};
use crate::random::Purpose;

/// One node's whole view of the network.
///
/// A round is: compute, send, deliver. What a node sends in round r is in its neighbours' inboxes
/// in round r + 1. Each edge carries one message a round in each direction, of 1 to
/// [`bandwidth_bits`](Self::bandwidth_bits) bits; anything more fails the run. That is CONGEST;
/// the [`Builder`](super::Builder) says how the other models differ.
pub struct Node {
    pub(super) context: Rc<ShardContext>,
    random: Random,
    index: NodeId,
    place_in_bin: u16,
    /// The index of its phase in the shard's meter.
    phase: Cell<u16>,
}

impl Node {
    pub(super) fn new(context: Rc<ShardContext>, index: NodeId, place_in_bin: u16) -> Self {
        let random = context.naming.stream_of(index, context.settings.seed);
        Self { context, random, index, place_in_bin, phase: Cell::new(0) }
    }

    /// The network's n and m.
    #[inline]
    pub fn scale(&self) -> Scale {
        self.context.scale
    }

    /// The bits that hold any node id: [`Scale::id_bits`], at hand.
    #[inline]
    pub fn id_bits(&self) -> u32 {
        self.context.id_bits
    }

    /// The largest message that an edge carries.
    #[inline]
    pub fn bandwidth_bits(&self) -> u32 {
        self.context.bandwidth_bits
    }

    /// The current round, from 1. In the asynchronous model nodes have no clock, and it stays 1.
    #[inline]
    pub fn round(&self) -> u64 {
        self.context.clock.get()
    }

    /// This node's own stream, fixed by the seed and its id.
    #[inline]
    pub fn random(&self) -> &Random {
        &self.random
    }

    /// A word that the seed fixes and all nodes know, at no cost: shared randomness.
    pub(crate) fn shared_word(&self) -> u64 {
        self.context.has_shared_randomness.set(true);
        Random::new(self.context.settings.seed, Purpose::Shared, 0).bits(u64::BITS)
    }

    /// This round's neighbours in ascending order. A neighbour's place in it is its [`Port`].
    #[inline]
    pub fn neighbours(&self) -> impl Deref<Target = [NodeId]> + '_ {
        Ref::map(self.context.inboxes.borrow(), |inboxes| inboxes.handles.of(self.index))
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
        let weights = self.context.weights.as_ref()?;
        Some(weights.of(&self.context.inboxes.borrow().handles, self.index))
    }

    /// The port that leads to `node`, if it is a neighbour.
    #[inline]
    pub fn port_to(&self, node: NodeId) -> Option<Port> {
        let edges = &self.context.inboxes.borrow().handles;
        let port = edges.rank_in_list(self.index, node);
        (edges.of(self.index).get(port) == Some(&node)).then_some(port)
    }

    /// What was sent to this node in the round before this one.
    #[inline]
    pub fn inbox(&self) -> Inbox<'_> {
        let ShardContext { inboxes, words, .. } = &*self.context;
        let place = self.place_in_bin.into();
        Inbox { inboxes: inboxes.borrow(), node: self.index, place, words: *words }
    }

    /// Fails the run at the end of this round, unless a node before this one already has.
    pub(crate) fn fail(&self, error: Error) {
        self.context.failure.borrow_mut().get_or_insert(error);
    }
}
