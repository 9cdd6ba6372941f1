//! What a node tells whoever watches the run: its state, its phase and a provisional output. No other
//! node can read any of it, so it costs no message.

use std::borrow::Cow;

use super::Node;
use crate::sim::{EventKind, NodeEvent, NodeId, Shown, StateChange};

impl Node {
    /// Whether what this node shows is recorded. Nothing but showing may depend on this.
    #[inline(always)]
    pub(crate) fn is_watched(&self) -> bool {
        self.context.settings.state_limit > 0
    }

    /// Shows a piece of this node's state by name. A traced run records the value at the end of
    /// each round in which it changed; any other run skips the call. No node can read it.
    #[inline(always)]
    pub fn show(&self, name: &'static str, value: impl Into<Shown>) {
        if self.is_watched() {
            self.record(name.into(), value.into());
        }
    }

    /// [`show`](Self::show) for a node's id, or for none.
    #[inline(always)]
    pub fn show_node(&self, name: &'static str, node: impl Into<Option<NodeId>>) {
        if self.is_watched() {
            let index = node.into().and_then(|handle| self.index_of(handle));
            self.record(name.into(), index.map_or(Shown::Nothing, Shown::Node));
        }
    }

    #[cold]
    pub(super) fn record(&self, name: Cow<'static, str>, value: Shown) {
        let change = StateChange { round: self.context.round.get(), node: self.index, name, value };
        self.context.states.borrow_mut().show(change);
    }

    /// Records what this node does, if the run is traced.
    #[inline]
    pub(crate) fn record_event(&self, kind: impl FnOnce() -> EventKind) {
        if self.is_watched() {
            let event =
                NodeEvent { round: self.context.round.get(), node: self.index, kind: kind() };
            self.context.events.borrow_mut().add(event);
        }
    }

    /// Counts what this node sends from now on, and the rounds that it takes, under `name` in the
    /// statistics.
    pub fn phase(&self, name: &'static str) {
        self.enter_phase(Cow::Borrowed(name));
    }

    pub(super) fn enter_phase(&self, name: Cow<'static, str>) {
        let meter = &mut self.context.turn_buffer.borrow_mut().meter;
        self.phase.set(meter.change_phase(self.phase.get(), name));
    }

    /// Shows a provisional output to whoever watches the run. No node can read it.
    pub fn publish(&self, value: u64) {
        self.context.published.borrow_mut().push((self.index, value));
    }
}
