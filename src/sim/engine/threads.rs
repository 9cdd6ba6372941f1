//! Runs a simulation's shards in this process: the first on the caller's thread, the rest on
//! threads of their own that sleep through every round in which their shard has nothing to do.

use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::thread::{self, JoinHandle};

use super::round::{RoundPlan, RoundReport};
use super::shard::{RunSetup, Shard, ShardOutcome};
use super::spin_receive::SpinReceiver;
use super::{Engine, Finished};
use crate::sim::network::Batch;
use crate::sim::{Error, Program};

/// The thread of one shard. The shard's batches go to it with each plan, and come back with the report.
struct ShardThread<O> {
    plans: Sender<(RoundPlan, Vec<Batch>)>,
    reports: SpinReceiver<(RoundReport, Vec<Batch>)>,
    handle: Option<JoinHandle<ShardOutcome<O>>>,
}

/// What the engine keeps of a shard between rounds.
#[derive(Clone)]
struct ShardStatus {
    batches: Vec<Batch>,
    /// This and `running` are from the last round that the shard ran.
    next_timer: Option<u64>,
    running: u64,
    /// Whether it runs in the current round.
    is_busy: bool,
}

pub(in crate::sim) struct ThreadEngine<O> {
    /// The first shard, which runs on the caller's thread.
    own: Shard<O>,
    /// One for each of the other shards.
    threads: Vec<ShardThread<O>>,
    shards: Vec<ShardStatus>,
}

impl<O: Send + 'static> ThreadEngine<O> {
    pub fn start<P: Program<Output = O>>(setup: RunSetup<P>) -> Self {
        let count = setup.layout.shards();
        let setup = Arc::new(setup);
        let threads = (1..count).map(|index| ShardThread::start(setup.clone(), index)).collect();
        let batches = vec![Batch::default(); count];
        let status = ShardStatus { batches, next_timer: Some(1), running: 0, is_busy: false };
        Self { own: Shard::new(&setup, 0), threads, shards: vec![status; count] }
    }

    /// Turns each shard's batches to the others into its batches from the others.
    fn exchange(&mut self) {
        for later in 1..self.shards.len() {
            let (earlier_shards, rest) = self.shards.split_at_mut(later);
            for (earlier, shard) in earlier_shards.iter_mut().enumerate() {
                std::mem::swap(&mut shard.batches[later], &mut rest[0].batches[earlier]);
            }
        }
    }
}

impl<O: Send + 'static> Engine<O> for ThreadEngine<O> {
    fn run_round(&mut self, plan: RoundPlan) -> Result<RoundReport, Error> {
        for (thread, shard) in self.threads.iter().zip(&mut self.shards[1..]) {
            shard.is_busy = shard.next_timer == Some(plan.round)
                || shard.batches.iter().any(|batch| !batch.is_empty());
            if shard.is_busy {
                // A thread that has gone has panicked, which its missing report shows below.
                let _ = thread.plans.send((plan, std::mem::take(&mut shard.batches)));
            }
        }
        let mut merged = self.own.run_round(plan, &mut self.shards[0].batches);
        for (thread, shard) in self.threads.iter_mut().zip(&mut self.shards[1..]) {
            let mut report = RoundReport::default();
            if shard.is_busy {
                (report, shard.batches) = thread.report();
                (shard.next_timer, shard.running) = (report.next_timer, report.running);
            }
            let ShardStatus { next_timer, running, .. } = *shard;
            merged.merge(RoundReport { next_timer, running, ..report });
        }
        self.exchange();
        Ok(merged)
    }

    fn finish(self: Box<Self>) -> Result<Finished<O>, Error> {
        // This drops the channels, which lets all the threads finish at once.
        let handles = Vec::from_iter(self.threads.into_iter().filter_map(|thread| thread.handle));
        let mut shards = vec![self.own.finish()];
        shards.extend(handles.into_iter().map(join));
        Ok(Finished { shards, cluster_bytes: None })
    }
}

impl<O: Send + 'static> ShardThread<O> {
    fn start<P: Program<Output = O>>(setup: Arc<RunSetup<P>>, index: usize) -> Self {
        let (plans, incoming) = mpsc::channel::<(RoundPlan, Vec<Batch>)>();
        let (outgoing, reports) = mpsc::channel();
        let handle = thread::spawn(move || {
            let mut shard = Shard::new(&setup, index);
            let mut incoming = SpinReceiver::new(incoming);
            while let Some((plan, mut batches)) = incoming.receive() {
                let report = shard.run_round(plan, &mut batches);
                let _ = outgoing.send((report, batches));
            }
            shard.finish()
        });
        Self { plans, reports: SpinReceiver::new(reports), handle: Some(handle) }
    }

    fn report(&mut self) -> (RoundReport, Vec<Batch>) {
        self.reports.receive().unwrap_or_else(|| {
            self.handle.take().map(join);
            unreachable!("a shard only stops early by panicking, and joining it passes that on")
        })
    }
}

fn join<T>(thread: JoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
