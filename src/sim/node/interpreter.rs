//! What the interpreter of scripts needs of a node, beyond what a program sees. A script must learn
//! nothing from it: the run's faults, for one, serve only to explain why a run fails.

use std::any::Any;
use std::borrow::Cow;
use std::rc::Rc;

use super::Node;
use super::context::SharedInterpreter;
use crate::sim::network::fate::{Fate, Fates};
use crate::sim::{Error, EventKind, Format, Message, NodeEvent, NodeId, Shown};

impl Node {
    /// One value for all the nodes of this shard, made when the first asks for it. It must hold no
    /// [`Node`] between their turns, or the shard would never be freed.
    pub(crate) fn shared_in_shard<T: SharedInterpreter>(&self, make: impl FnOnce() -> T) -> Rc<T> {
        let shared: Rc<dyn Any> = self.context.interpreter.get_or_init(|| Rc::new(make())).clone();
        shared.downcast().expect("a run has one interpreter")
    }

    pub(crate) fn shard_count(&self) -> usize {
        self.context.shard_count
    }

    /// A copy that acts for this node in one turn, and must then be [taken back](Self::take_back).
    pub(crate) fn lend(&self) -> Self {
        Self {
            context: self.context.clone(),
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
        if self.is_watched() {
            self.record(name.to_owned().into(), value);
        }
    }

    /// Records what this node does, if the run is traced.
    #[inline]
    pub(crate) fn record_event(&self, kind: impl FnOnce() -> EventKind) {
        if self.is_watched() {
            let event = NodeEvent { round: self.round(), node: self.id, kind: kind() };
            self.context.events.borrow_mut().add(event);
        }
    }

    /// Lets a trace decode `message`.
    pub(crate) fn attach_format(&self, message: &mut Message, format: &Format) {
        if self.is_traced() {
            message.format = Some(self.register(format.clone()));
        }
    }

    /// Whether this node has sent anything in this round.
    pub(crate) fn has_sent(&self) -> bool {
        !self.context.turn_buffer.borrow().outgoing.is_empty()
    }

    /// Says that this node begins a [joint step](super::lockstep). The run fails with `complaint`
    /// unless each of `neighbours` that has not crashed says so in this round too, with the same
    /// complaint.
    pub(crate) fn begin_joint_step(
        &self,
        line: Option<u32>,
        complaint: &'static str,
        neighbours: impl Iterator<Item = NodeId>,
    ) {
        // At a node without edges a step takes no round, so a loop of steps would fill the memory.
        if self.degree() == 0 {
            return;
        }
        let alive = neighbours.filter(|&neighbour| !self.has_crashed_by(neighbour, self.round()));
        self.context.lockstep.borrow_mut().add(self.id, line, complaint, alive);
    }

    pub(crate) fn is_network_reliable(&self) -> bool {
        let faults = &self.context.settings.faults;
        Fates::all_arrive(faults) && faults.crashes.is_empty()
    }

    /// Whether `node` does nothing in `round`, since it crashes then or earlier.
    pub(crate) fn has_crashed_by(&self, node: NodeId, round: u64) -> bool {
        let crashes = &self.context.settings.faults.crashes;
        crashes.get(&node).is_some_and(|&crash| crash <= round)
    }

    /// Whether the network loses what this node sends to `neighbour` in `round`.
    pub(crate) fn loses_message(&self, neighbour: NodeId, round: u64) -> bool {
        let settings = &self.context.settings;
        !Fates::all_arrive(&settings.faults)
            && Fates::in_round(round, settings).of(self.id, neighbour) == Fate::Lost
    }

    /// Fails the run at the end of this round, unless a node before this one already has.
    pub(crate) fn fail(&self, error: Error) {
        self.context.failure.borrow_mut().get_or_insert(error);
    }
}
