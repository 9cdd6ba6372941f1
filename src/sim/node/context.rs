//! The state that a shard's nodes share with its scheduler.

use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use super::lockstep::LockstepCheck;
use super::wait::Wait;
use crate::graph::Weights;
use crate::sim::network::TurnBuffer;
use crate::sim::network::delivery::Inboxes;
use crate::sim::trace::{EventTracker, StateTracker};
use crate::sim::{Error, Interrupt, Naming, NodeFigures, NodeId, Scale, Settings, Words};

/// The part of a shard that its nodes reach through [`Node`](super::Node). One node runs at a time.
pub(in crate::sim) struct ShardContext {
    // These are fixed for the run.
    pub settings: Settings,
    pub scale: Scale,
    pub id_bits: u32,
    pub bandwidth_bits: u32,
    pub naming: Naming,
    pub first_node: NodeId,
    pub words: Words,
    /// Whether the graph has the same edges in every round.
    pub is_static: bool,
    /// They go with the nodes' lists of handles.
    pub weights: Option<Arc<Weights>>,
    pub interrupt: Interrupt,
    /// The shards that run in this process.
    pub threads: usize,
    #[cfg(feature = "scripts")]
    pub shard_count: usize,
    /// Only a run of scripts has one.
    pub interpreter: OnceCell<Rc<dyn SharedInterpreter>>,

    // The scheduler writes these, and nodes read them.
    pub round: Cell<u64>,
    /// The round as the nodes see it.
    pub clock: Cell<u64>,
    /// Whether the trace still takes messages.
    pub is_traced: Cell<bool>,
    pub inboxes: RefCell<Inboxes>,

    // Nodes write these, and the scheduler reads them after each turn.
    pub wait: Cell<Wait>,
    pub turn_buffer: RefCell<TurnBuffer>,

    // Nodes write these, and the engine reads them after each round, or when the run ends.
    /// The shard's [`Outputs`](super::Outputs), whose type depends on the program.
    pub outputs: Rc<dyn Any>,
    pub crashed: RefCell<Vec<NodeId>>,
    pub states: RefCell<StateTracker>,
    pub events: RefCell<EventTracker>,
    pub published: RefCell<Vec<(NodeId, u64)>>,
    pub lockstep: RefCell<LockstepCheck>,
    /// Why a node has stopped the run: its script failed, or it noticed an interrupt.
    pub failure: RefCell<Option<Error>>,
    /// Whether any node has read the [shared word](super::Node::shared_word).
    pub has_shared_randomness: Cell<bool>,
}

/// The interpreter of a shard's scripts, which can tell where they stand once the run has ended.
pub(crate) trait SharedInterpreter: Any {
    /// The node whose turn was cut short, if one was.
    fn stopped_node(&self) -> Option<NodeId>;

    fn line_of(&self, node: NodeId) -> Option<u32>;

    /// What the shard's nodes have measured.
    fn take_figures(&self) -> NodeFigures;
}
