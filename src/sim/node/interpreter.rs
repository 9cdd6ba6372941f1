//! What an interpreter needs of a node, beyond what a program sees. It must pass none of it on.

use std::any::Any;
use std::borrow::Cow;
use std::rc::Rc;

use crate::sim::network::fate::Losses;
use crate::sim::{Error, Format, Interrupt, Message, Node, NodeId, Shown};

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

    /// Enters this node in the round's [roll call](crate::sim::roll_call). The run fails with `complaint`
    /// unless each of `neighbours` that has not crashed enters with the same one.
    pub(crate) fn expect_in_step(
        &self,
        line: Option<u32>,
        complaint: &'static str,
        neighbours: impl Iterator<Item = NodeId>,
    ) {
        // Steps take no round at a node without edges, so its entries could pile up without end.
        if self.degree() == 0 {
            return;
        }
        let alive = neighbours.filter(|&neighbour| !self.has_crashed_by(neighbour, self.round()));
        self.station.tray.borrow_mut().roll_call.add(self.id, line, complaint, alive);
    }

    pub(crate) fn is_network_reliable(&self) -> bool {
        self.station.faults.loss == 0.0 && self.station.faults.crashes.is_empty()
    }

    /// Whether `node` does nothing in `round`, since it crashes then or earlier.
    pub(crate) fn has_crashed_by(&self, node: NodeId, round: u64) -> bool {
        self.station.faults.crashes.get(&node).is_some_and(|&crash| crash <= round)
    }

    /// Whether the network loses what this node sends to `neighbour` in `round`.
    pub(crate) fn loses_message(&self, neighbour: NodeId, round: u64) -> bool {
        let losses = Losses::in_round(round, self.station.faults.loss, self.station.seed);
        losses.is_some_and(|losses| losses.strike(self.id, neighbour))
    }

    /// Fails the run at the end of this round, unless a node before this one already has.
    pub(crate) fn fail(&self, error: Error) {
        self.station.tray.borrow_mut().interruption.get_or_insert(error);
    }
}
