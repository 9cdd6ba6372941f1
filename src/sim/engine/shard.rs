//! A range of nodes that shares nothing with the others: starting them, and what they leave.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;
use std::task::Poll;

use serde::{Deserialize, Serialize};

use crate::graph::Topology;
use crate::interrupt::Interrupt;
use crate::sim::engine::round::{RoundPlan, RoundReport};
use crate::sim::engine::scheduler::{Life, Scheduler};
use crate::sim::network::batch::{Batch, Layout};
use crate::sim::network::delivery::Mail;
use crate::sim::network::turn_buffer::Tray;
use crate::sim::node::Station;
use crate::sim::node::wait::Wait;
use crate::sim::{Node, NodeId, Program, Scale, Settings, Words};

/// What every shard of a run is built from.
pub(in crate::sim) struct Blueprint<P: Program> {
    pub program: Arc<P>,
    pub inputs: BTreeMap<NodeId, P::Input>,
    pub topology: Topology,
    pub scale: Scale,
    pub layout: Layout,
    pub settings: Settings,
    pub interrupt: Interrupt,
}

/// What a shard leaves behind.
#[derive(Serialize, Deserialize)]
pub(in crate::sim) struct Remains<O> {
    /// `None` for a node that has not returned.
    pub outputs: Vec<Option<O>>,
    pub max_node_messages: u64,
    pub wake_ups: u64,
    pub has_shared_randomness: bool,
}

type Outputs<O> = Rc<RefCell<Vec<Option<O>>>>;

/// What a shard's nodes have in common, under one reference count that no other thread touches.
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
    pub fn new<P: Program<Output = O>>(blueprint: &Blueprint<P>, index: usize) -> Self {
        let Blueprint { layout, settings, topology, scale, interrupt, .. } = blueprint;
        let range = layout.range(index);
        let (links, snapshots) = topology.open(range.clone(), interrupt);
        let station = Rc::new(Station {
            scale: *scale,
            id_bits: scale.id_bits(),
            words: Words::of(*scale),
            is_static: snapshots.is_none(),
            bandwidth_bits: settings.bandwidth_bits,
            seed: settings.seed,
            weights: topology.weights(),
            is_traced: Cell::new(false),
            is_watched: settings.state_limit > 0,
            interrupt: interrupt.clone(),
            has_shared_randomness: Cell::new(false),
            round: Cell::new(0),
            wait: Cell::new(Wait::NEVER),
            mail: RefCell::new(Mail::new(
                links,
                snapshots.is_none(),
                range.clone(),
                layout.bin_bits,
            )),
            tray: RefCell::new(Tray::new(settings)),
            #[cfg(feature = "scripts")]
            shard_count: layout.shards(),
            #[cfg(feature = "scripts")]
            faults: settings.faults.clone(),
            #[cfg(feature = "scripts")]
            interpreter: std::cell::OnceCell::new(),
        });
        let outputs: Outputs<O> = Rc::new(RefCell::new(range.clone().map(|_| None).collect()));
        let common = Rc::new(Common {
            program: blueprint.program.clone(),
            outputs: outputs.clone(),
            first_node: range.start,
        });
        let start_node = |id: NodeId| {
            let place_in_bin = (id - range.start) % (1 << layout.bin_bits);
            let mut node = Node::new(station.clone(), id, place_in_bin as u16);
            let input = blueprint.inputs.get(&id).cloned().unwrap_or_default();
            let common = common.clone();
            let mut program: Life = Box::pin(async move {
                let output = common.program.run(&mut node, input).await;
                common.outputs.borrow_mut()[(node.id() - common.first_node) as usize] =
                    Some(output);
            });
            if let Some(&round) = settings.faults.crashes.get(&id) {
                program = crashing(program, Node::new(station.clone(), id, 0), round);
            }
            program
        };
        // An interrupted start leaves nodes out; the first round then reports the interruption.
        let unhindered = |id: &NodeId| interrupt.check_sometimes(*id as usize).is_ok();
        let lives = range.clone().take_while(unhindered).map(start_node);
        let scheduler = Scheduler::new(station.clone(), lives, snapshots, layout, index, settings);
        Self { scheduler, outputs }
    }

    /// Runs one round. `batches` comes with one from each shard and leaves with one for each.
    pub fn run_round(&mut self, plan: RoundPlan, batches: &mut Vec<Batch>) -> RoundReport {
        self.scheduler.run_round(plan, batches)
    }

    pub fn finish(self) -> Remains<O> {
        Remains {
            max_node_messages: self.scheduler.station.mail.borrow().loads().max().unwrap_or(0),
            outputs: self.outputs.take(),
            wake_ups: self.scheduler.wake_ups,
            has_shared_randomness: self.scheduler.station.has_shared_randomness.get(),
        }
    }
}

/// `life`, cut short at the start of `round`.
fn crashing(mut life: Life, node: Node, round: u64) -> Life {
    Box::pin(std::future::poll_fn(move |context| {
        if node.round() >= round {
            node.show("crashed", true);
            return Poll::Ready(());
        }
        let progress = life.as_mut().poll(context);
        node.station.wait.update(|wait| wait.no_later_than(round));
        progress
    }))
}
