//! A shard: a range of nodes that shares nothing with the others. This starts its nodes and collects
//! their outputs, which is all that depends on the program's type.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;
use std::task::Poll;

use serde::{Deserialize, Serialize};

use super::round::{RoundPlan, RoundReport};
use super::scheduler::{NodeFuture, Scheduler};
use crate::graph::Topology;
use crate::sim::cost::Meter;
use crate::sim::network::delivery::Inboxes;
use crate::sim::network::{Batch, ShardLayout, TurnBuffer};
use crate::sim::node::{ShardContext, Wait};
use crate::sim::trace::{EventTracker, StateTracker};
use crate::sim::{Interrupt, Node, NodeId, Program, Scale, Settings, Unreturned, Words};

/// What every shard of a run is built from.
pub(in crate::sim) struct RunSetup<P: Program> {
    pub program: Arc<P>,
    pub inputs: BTreeMap<NodeId, P::Input>,
    pub topology: Topology,
    pub scale: Scale,
    pub layout: ShardLayout,
    pub settings: Settings,
    pub interrupt: Interrupt,
    /// The shards that run in this process.
    pub threads: usize,
}

/// What a shard hands back when the run has ended.
#[derive(Serialize, Deserialize)]
pub(in crate::sim) struct ShardOutcome<O> {
    /// `None` for a node that has not returned.
    pub outputs: Vec<Option<O>>,
    /// The first few of those.
    pub unreturned: Vec<Unreturned>,
    pub max_node_messages: u64,
    pub wake_ups: u64,
    pub has_shared_randomness: bool,
}

type Outputs<O> = Rc<RefCell<Vec<Option<O>>>>;

/// What the futures of a shard's nodes have in common. One `Rc` keeps each future small, and spares
/// the threads from contending for the program's reference count.
struct Common<P: Program> {
    program: Arc<P>,
    outputs: Outputs<P::Output>,
    first_node: NodeId,
}

pub(in crate::sim) struct Shard<O> {
    scheduler: Scheduler,
    outputs: Outputs<O>,
}

impl<O: 'static> Shard<O> {
    pub fn new<P: Program<Output = O>>(setup: &RunSetup<P>, index: usize) -> Self {
        let RunSetup { layout, settings, topology, interrupt, .. } = setup;
        let range = layout.range(index);
        let (edges, snapshots) = topology.open(range.clone(), interrupt);
        let is_static = snapshots.is_none();
        let inboxes = Inboxes::new(edges, is_static, range.clone(), layout.bin_bits);
        let context = Rc::new(setup.context(inboxes));
        let outputs: Outputs<O> = Rc::new(RefCell::new(range.clone().map(|_| None).collect()));
        let program = setup.program.clone();
        let common = Rc::new(Common { program, outputs: outputs.clone(), first_node: range.start });
        let start_node = |id: NodeId| {
            let place_in_bin = (id - range.start) % (1 << layout.bin_bits);
            let mut node = Node::new(context.clone(), id, place_in_bin as u16);
            let input = setup.inputs.get(&id).cloned().unwrap_or_default();
            let common = common.clone();
            let future: NodeFuture = Box::pin(async move {
                let output = common.program.run(&mut node, input).await;
                let place = (node.id() - common.first_node) as usize;
                common.outputs.borrow_mut()[place] = Some(output);
            });
            match settings.faults.crashes.get(&id) {
                Some(&round) => until_crash(future, Node::new(context.clone(), id, 0), round),
                None => future,
            }
        };
        // An interrupted start leaves nodes out; the first round then reports the interruption.
        let may_go_on = |id: &NodeId| interrupt.check_sometimes(*id as usize).is_ok();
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
            outputs: self.outputs.take(),
            unreturned: self.first_unreturned(),
            wake_ups: *wake_ups,
            has_shared_randomness: context.has_shared_randomness.get(),
        }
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
        self.scheduler.unreturned().take(Unreturned::MOST).map(describe).collect()
    }
}

impl<P: Program> RunSetup<P> {
    /// The context of a shard before round 1.
    fn context(&self, inboxes: Inboxes) -> ShardContext {
        ShardContext {
            settings: self.settings.clone(),
            scale: self.scale,
            id_bits: self.scale.id_bits(),
            words: Words::of(self.scale),
            is_static: inboxes.is_static(),
            weights: self.topology.weights(),
            interrupt: self.interrupt.clone(),
            threads: self.threads,
            #[cfg(feature = "scripts")]
            shard_count: self.layout.shards(),
            interpreter: OnceCell::new(),
            round: Cell::new(0),
            is_traced: Cell::new(false),
            inboxes: RefCell::new(inboxes),
            wait: Cell::new(Wait::NEVER),
            turn_buffer: RefCell::new(TurnBuffer::new(Meter::new(&self.settings, self.scale))),
            states: RefCell::new(StateTracker::new(self.settings.state_limit)),
            events: RefCell::new(EventTracker::new()),
            published: RefCell::default(),
            lockstep: RefCell::default(),
            failure: RefCell::default(),
            has_shared_randomness: Cell::new(false),
        }
    }
}

/// Runs `future` until `node` crashes at the start of `round`. The node is woken for that, if it
/// sleeps.
fn until_crash(mut future: NodeFuture, node: Node, round: u64) -> NodeFuture {
    Box::pin(std::future::poll_fn(move |task| {
        if node.round() >= round {
            node.show("crashed", true);
            return Poll::Ready(());
        }
        let progress = future.as_mut().poll(task);
        node.context.wait.update(|wait| wait.no_later_than(round));
        progress
    }))
}
