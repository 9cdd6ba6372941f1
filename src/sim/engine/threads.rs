//! Runs a simulation's shards in this process: the first on the caller's thread, the rest on
//! threads of their own that sleep through every round in which their shard has nothing to do.

use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::thread::{self, JoinHandle};

use crate::sim::engine::Engine;
use crate::sim::engine::round::{RoundPlan, RoundReport};
use crate::sim::engine::shard::{Blueprint, Remains, Shard};
use crate::sim::engine::spin_receive::EagerReceiver;
use crate::sim::network::batch::Batch;
use crate::sim::{Error, Program};

struct Helper<O> {
    orders: Sender<(RoundPlan, Vec<Batch>)>,
    reports: EagerReceiver<(RoundReport, Vec<Batch>)>,
    thread: Option<JoinHandle<Remains<O>>>,
}

/// What is known of a shard between rounds.
struct Lane {
    batches: Vec<Batch>,
    next_alarm: Option<u64>,
    running: u64,
    busy: bool,
}

pub(in crate::sim) struct LocalEngine<O> {
    own: Shard<O>,
    helpers: Vec<Helper<O>>,
    lanes: Vec<Lane>,
}

impl<O: Send + 'static> LocalEngine<O> {
    pub fn start<P: Program<Output = O>>(blueprint: Blueprint<P>) -> Self {
        let shards = blueprint.layout.shards();
        let blueprint = Arc::new(blueprint);
        let helpers = (1..shards).map(|index| Helper::start(blueprint.clone(), index)).collect();
        let lane = |_| Lane {
            batches: vec![Batch::default(); shards],
            next_alarm: Some(1),
            running: 0,
            busy: false,
        };
        Self { own: Shard::new(&blueprint, 0), helpers, lanes: (0..shards).map(lane).collect() }
    }

    /// Turns each shard's batches to the others into its batches from the others.
    fn exchange(&mut self) {
        for later in 1..self.lanes.len() {
            let (earlier_lanes, rest) = self.lanes.split_at_mut(later);
            for (earlier, lane) in earlier_lanes.iter_mut().enumerate() {
                std::mem::swap(&mut lane.batches[later], &mut rest[0].batches[earlier]);
            }
        }
    }
}

impl<O: Send + 'static> Engine<O> for LocalEngine<O> {
    fn run_round(&mut self, plan: RoundPlan) -> Result<RoundReport, Error> {
        for (helper, lane) in self.helpers.iter().zip(&mut self.lanes[1..]) {
            lane.busy = lane.next_alarm == Some(plan.round)
                || lane.batches.iter().any(|batch| !batch.is_empty());
            if lane.busy {
                // A helper that has gone has panicked, which its missing report shows below.
                let _ = helper.orders.send((plan, std::mem::take(&mut lane.batches)));
            }
        }
        let mut merged = self.own.run_round(plan, &mut self.lanes[0].batches);
        for (helper, lane) in self.helpers.iter_mut().zip(&mut self.lanes[1..]) {
            let mut report = RoundReport::default();
            if lane.busy {
                (report, lane.batches) = helper.report();
                (lane.next_alarm, lane.running) = (report.next_alarm, report.running);
            }
            merged.merge(RoundReport {
                next_alarm: lane.next_alarm,
                running: lane.running,
                ..report
            });
        }
        self.exchange();
        Ok(merged)
    }

    fn finish(self: Box<Self>) -> Result<(Vec<Remains<O>>, Option<u64>), Error> {
        let threads: Vec<_> = self.helpers.into_iter().filter_map(|helper| helper.thread).collect();
        let mut remains = vec![self.own.finish()];
        remains.extend(threads.into_iter().map(join));
        Ok((remains, None))
    }
}

impl<O: Send + 'static> Helper<O> {
    fn start<P: Program<Output = O>>(blueprint: Arc<Blueprint<P>>, index: usize) -> Self {
        let (orders, incoming) = mpsc::channel::<(RoundPlan, Vec<Batch>)>();
        let (outgoing, reports) = mpsc::channel();
        let thread = thread::spawn(move || {
            let mut shard = Shard::new(&blueprint, index);
            let mut incoming = EagerReceiver::new(incoming);
            while let Some((plan, mut batches)) = incoming.receive() {
                let report = shard.run_round(plan, &mut batches);
                let _ = outgoing.send((report, batches));
            }
            shard.finish()
        });
        Self { orders, reports: EagerReceiver::new(reports), thread: Some(thread) }
    }

    fn report(&mut self) -> (RoundReport, Vec<Batch>) {
        self.reports.receive().unwrap_or_else(|| {
            self.thread.take().map(join);
            unreachable!("a helper only stops early by panicking, and joining it passes that on")
        })
    }
}

fn join<T>(thread: JoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
