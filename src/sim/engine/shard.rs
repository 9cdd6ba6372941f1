//! A shard: a range of nodes that shares nothing with the others. This starts its nodes and collects
//! their outputs, which is all that depends on the program's type.

use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::restraints::{until_crash, without_clock};
use super::round::{RoundPlan, RoundReport};
use super::scheduler::{NodeFuture, Scheduler};
use crate::graph::Topology;
use crate::sim::cost::Meter;
use crate::sim::network::delivery::Inboxes;
use crate::sim::network::{Batch, ShardLayout, TurnBuffer};
use crate::sim::node::{Outputs, ShardContext, Wait};
use crate::sim::trace::{EventTracker, StateTracker};
use crate::sim::{
    Interrupt, Naming, Node, NodeFigures, NodeId, Program, Scale, Settings, Unreturned, Words,
};

/// What every shard of a run is built from.
pub(in crate::sim) struct RunSetup<P: Program> {
    pub program: Arc<P>,
    pub inputs: BTreeMap<NodeId, P::Input>,
    pub topology: Topology,
    pub scale: Scale,
    pub layout: ShardLayout,
    pub settings: Settings,
    pub naming: Naming,
    pub interrupt: Interrupt,
    /// The shards that run in this process.
    pub threads: usize,
}

/// What a shard hands back when the run has ended.
#[derive(Serialize, Deserialize)]
pub(in crate::sim) struct ShardOutcome<O> {
    /// `None` for a node that has neither decided nor returned.
    pub outputs: Vec<Option<O>>,
    pub crashed: Vec<NodeId>,
    /// How many nodes keep the run from ending well, and the first few of them.
    pub unfinished: u64,
    pub unreturned: Vec<Unreturned>,
    pub max_node_messages: u64,
    pub wake_ups: u64,
    pub has_shared_randomness: bool,
    pub figures: NodeFigures,
}

pub(in crate::sim) struct Shard<O> {
    scheduler: Scheduler,
    outputs: Rc<Outputs<O>>,
}

impl<O: 'static> Shard<O> {
    pub fn new<P: Program<Output = O>>(setup: &RunSetup<P>, index: usize) -> Self {
        let RunSetup { layout, settings, topology, interrupt, .. } = setup;
        let range = layout.range(index);
        let (edges, snapshots) = topology.open(range.clone(), interrupt);
        let mut inboxes = Inboxes::new(edges, snapshots.is_none(), range.clone(), layout.bin_bits);
        inboxes.map_ports(&setup.naming, settings, 0);
        let outputs: Rc<Outputs<O>> = Rc::new(RefCell::new(range.clone().map(|_| None).collect()));
        let context = Rc::new(setup.context(inboxes, outputs.clone(), range.start));
        // The `Rc` spares the threads from contending for the program's reference count.
        let program = Rc::new(setup.program.clone());
        let start_node = |index: NodeId| {
            let place_in_bin = (index - range.start) % (1 << layout.bin_bits);
            let new_node = || Node::new(context.clone(), index, place_in_bin as u16);
            let input = setup.inputs.get(&index).cloned().unwrap_or_default();
            let (mut node, program) = (new_node(), program.clone());
            let mut future: NodeFuture = Box::pin(async move {
                let output = program.run(&mut node, input).await;
                node.decide(output);
            });
            if settings.delay.is_some() {
                future = without_clock(future, new_node());
            }
            if let Some(crash) = settings.faults.crashes.get(&index) {
                future = until_crash(future, new_node(), crash.clone());
            }
            future
        };
        // An interrupted start leaves nodes out; the first round then reports the interruption.
        let may_go_on = |node: &NodeId| interrupt.check_sometimes(*node as usize).is_ok();
        let futures = range.clone().take_while(may_go_on).map(start_node);
        let scheduler = Scheduler::new(context.clone(), futures, snapshots, layout, index);
        Self { scheduler, outputs }
    }

    /// Runs one round. `batches` comes with one from each shard and leaves with one for each.
    pub fn run_round(&mut self, plan: RoundPlan, batches: &mut Vec<Batch>) -> RoundReport {
        self.scheduler.run_round(plan, batches)
    }

    pub fn finish(self) -> ShardOutcome<O> {
        let Scheduler { context, wake_ups, .. } = &self.scheduler;
        ShardOutcome {
            max_node_messages: context.inboxes.borrow().loads().max().unwrap_or(0),
            unfinished: self.unfinished().count() as u64,
            unreturned: self.first_unreturned(),
            outputs: self.outputs.take(),
            crashed: context.crashed.take(),
            wake_ups: *wake_ups,
            has_shared_randomness: context.has_shared_randomness.get(),
            figures: context.interpreter.get().map(|own| own.take_figures()).unwrap_or_default(),
        }
    }

    /// The nodes that have not returned, but for those that have decided and wait only for a message.
    fn unfinished(&self) -> impl Iterator<Item = (NodeId, Wait)> {
        self.scheduler.unreturned().filter(|&(node, wait)| {
            let place = (node - self.scheduler.context.first_node) as usize;
            wait.since().is_none() || self.outputs.borrow()[place].is_none()
        })
    }

    /// If a node's turn was cut short, it alone is told of, since the others' places say nothing of why.
    fn first_unreturned(&self) -> Vec<Unreturned> {
        let interpreter = self.scheduler.context.interpreter.get();
        let line_of = |node| interpreter?.line_of(node);
        if let Some(node) = interpreter.and_then(|interpreter| interpreter.stopped_node()) {
            return vec![Unreturned { node, since: None, line: line_of(node), was_running: true }];
        }
        let describe = |(node, wait): (NodeId, Wait)| Unreturned {
            node,
            since: wait.since(),
            line: line_of(node),
            was_running: false,
        };
        self.unfinished().take(Unreturned::MOST).map(describe).collect()
    }
}

impl<P: Program> RunSetup<P> {
    /// The context of a shard before round 1.
    fn context(&self, inboxes: Inboxes, outputs: Rc<dyn Any>, first_node: NodeId) -> ShardContext {
        let mut weights = self.topology.weights();
        if let (Some(weights), Some(ports)) = (&mut weights, &inboxes.ports) {
            *weights = Arc::new(ports.reorder(weights, &inboxes.edges));
        }
        ShardContext {
            settings: self.settings.clone(),
            scale: self.scale,
            id_bits: self.scale.id_bits(),
            bandwidth_bits: self.settings.largest_message_bits(),
            naming: self.naming.clone(),
            first_node,
            words: Words::of(self.scale),
            is_static: inboxes.is_static(),
            weights,
            interrupt: self.interrupt.clone(),
            threads: self.threads,
            #[cfg(feature = "scripts")]
            shard_count: self.layout.shards(),
            interpreter: OnceCell::new(),
            round: Cell::new(0),
            clock: Cell::new(0),
            is_traced: Cell::new(false),
            inboxes: RefCell::new(inboxes),
            wait: Cell::new(Wait::NEVER),
            turn_buffer: RefCell::new(TurnBuffer::new(Meter::new(&self.settings, self.scale))),
            outputs,
            crashed: RefCell::default(),
            states: RefCell::new(StateTracker::new(self.settings.state_limit)),
            events: RefCell::new(EventTracker::new()),
            published: RefCell::default(),
            lockstep: RefCell::default(),
            failure: RefCell::default(),
            has_shared_randomness: Cell::new(false),
        }
    }
}
