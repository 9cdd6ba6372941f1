//! What an interpreter needs of a node, beyond what a program sees. It must pass none of it on.

use std::any::Any;
use std::borrow::Cow;
use std::rc::Rc;

use super::message::{stamp_of, stamped};
use super::{Error, Format, Interrupt, Message, Node, Received, Shown};

impl Node {
    /// One value for all the nodes of this shard, made when the first asks for it. It must hold no
    /// [`Node`] between their turns, or the shard would never be freed.
    pub(crate) fn shared_in_shard<T: Any>(&self, make: impl FnOnce() -> T) -> Rc<T> {
        let shared = self.station.interpreter.get_or_init(|| Rc::new(make()));
        shared.clone().downcast().expect("a run has one interpreter")
    }

    pub(crate) fn shard_count(&self) -> usize {
        self.station.shard_count
    }

    pub(crate) fn interrupt(&self) -> &Interrupt {
        &self.station.interrupt
    }

    /// A copy that acts for this node in one turn, and must then be [taken back](Self::take_back).
    pub(crate) fn lend(&self) -> Self {
        Self {
            station: self.station.clone(),
            random: self.random.clone(),
            phase: self.phase.clone(),
            ..*self
        }
    }

    pub(crate) fn take_back(&mut self, lent: Self) {
        *self = lent;
    }

    pub(crate) fn phase_named(&self, name: String) {
        self.enter_phase(Cow::Owned(name));
    }

    pub(crate) fn show_named(&self, name: &str, value: Shown) {
        if self.station.is_watched {
            self.record(name.to_owned().into(), value);
        }
    }

    /// Lets a trace decode `message`.
    pub(crate) fn describe(&self, message: &mut Message, format: &Format) {
        if self.is_traced() {
            message.format = Some(self.register(format.clone()));
        }
    }

    /// Whether this node has sent anything in this round.
    pub(crate) fn has_sent(&self) -> bool {
        !self.station.tray.borrow().postings.is_empty()
    }

    /// Marks all that this node has sent in this round. A stamp is not paid for, so whoever reads
    /// one may do nothing with it but fail the run.
    pub(crate) fn stamp_sent(&self, stamp: u32) {
        let tray = &mut *self.station.tray.borrow_mut();
        for posting in &mut tray.postings {
            posting.cell = stamped(posting.cell, &mut tray.spill, stamp);
        }
    }

    /// Fails the run at the end of this round, unless a node before this one already has.
    pub(crate) fn fail(&self, error: Error) {
        self.station.tray.borrow_mut().interruption.get_or_insert(error);
    }
}

impl Received<'_> {
    /// 0 unless its sender [stamped](Node::stamp_sent) it.
    pub(crate) fn stamp(&self) -> u32 {
        stamp_of(self.cell, self.spill)
    }
}
