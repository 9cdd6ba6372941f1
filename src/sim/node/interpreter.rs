//! What the interpreter of scripts needs of a node, beyond what a program sees. A script must learn
//! nothing from it: the run's faults, for one, serve only to explain why a run fails.

use std::any::Any;
use std::borrow::Cow;
use std::rc::Rc;

use super::Node;
use super::context::SharedInterpreter;
use crate::sim::network::fate::{Address, Losses};
use crate::sim::{Format, Message, Naming, NodeId, Settings, Shown};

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

    pub(crate) fn settings(&self) -> &Settings {
        &self.context.settings
    }

    pub(crate) fn naming(&self) -> &Naming {
        &self.context.naming
    }

    pub(crate) fn is_graph_static(&self) -> bool {
        self.context.is_static
    }

    /// The round that is running, also where nodes have no clock.
    pub(crate) fn true_round(&self) -> u64 {
        self.context.round.get()
    }

    /// Lets a trace decode `message`.
    pub(crate) fn attach_format(&self, message: &mut Message, format: &Format) {
        if self.is_traced() {
            message.format = Some(self.register(format.clone()));
        }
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
        let indices = neighbours.filter_map(|neighbour| self.index_of(neighbour));
        let alive = indices.filter(|&index| !self.has_index_crashed_by(index, self.round()));
        self.context.lockstep.borrow_mut().add(self.index, line, complaint, alive);
    }

    pub(crate) fn is_network_reliable(&self) -> bool {
        let faults = &self.settings().faults;
        faults.loss == 0.0 && faults.crashes.is_empty()
    }

    /// Whether `neighbour` crashes in `round` or earlier.
    pub(crate) fn has_crashed_by(&self, neighbour: NodeId, round: u64) -> bool {
        self.index_of(neighbour).is_some_and(|index| self.has_index_crashed_by(index, round))
    }

    fn has_index_crashed_by(&self, index: NodeId, round: u64) -> bool {
        self.settings().faults.crashes.get(&index).is_some_and(|crash| crash.round <= round)
    }

    /// Whether a synchronous network loses what this node sends to `neighbour` in `round`.
    pub(crate) fn loses_message(&self, neighbour: NodeId, round: u64) -> bool {
        let Settings { seed, faults, .. } = self.settings();
        let is_lost = |to| {
            Losses::in_round(round, *seed, faults).include(Address {
                from: self.index,
                to,
                number: 0,
            })
        };
        faults.loss > 0.0 && self.index_of(neighbour).is_some_and(is_lost)
    }
}
