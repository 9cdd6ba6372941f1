//! One round of a shard: finding the nodes that wake, and running them. It is the same for every
//! program.
//!
//! For each bin in which a node may wake, in ascending order, the scheduler
//! 1. has the bin's messages sorted into inboxes,
//! 2. lists the nodes whose wait is over,
//! 3. polls each of them, hands what it has sent to the outbox, and notes what it waits for next.
//!
//! So nodes run in the order of their indices, which keeps every batch in the order of its senders.

use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Waker};

use super::round::{RoundPlan, RoundReport};
use super::timers::TimerWheel;
use crate::graph::Snapshots;
use crate::interrupt::Interrupted;
use crate::prefetch::prefetch;
use crate::sim::network::delivery::{BroadcastMode, Inboxes};
use crate::sim::network::{Batch, BinList, BinSet, Outbox, ShardLayout};
use crate::sim::node::{ShardContext, Wait};
use crate::sim::{Error, NodeId};

/// A node's running program, which leaves its output with the shard.
pub(super) type NodeFuture = Pin<Box<dyn Future<Output = ()>>>;

struct Task {
    /// `None` once the node has returned.
    future: Option<NodeFuture>,
    wait: Wait,
}

impl Task {
    #[inline(always)]
    fn prefetch(&self) {
        if let Some(future) = &self.future {
            prefetch(&**future);
        }
    }
}

/// A node's future is fetched into the cache this many turns before its own.
const LOOK_AHEAD: usize = 3;
/// Checking the time limit would be a large share of a quiet round, so it is done once in this many
/// bins.
const BINS_BETWEEN_CHECKS: u64 = 16;

pub(super) struct Scheduler {
    pub context: Rc<ShardContext>,
    outbox: Outbox,
    /// In a dynamic graph, the source of each round's edges.
    snapshots: Option<Snapshots>,
    first_node: NodeId,
    bin_bits: u32,
    /// The nodes, by their place in the shard.
    tasks: Vec<Task>,
    /// The nodes that have not yet returned.
    running: u64,
    pub wake_ups: u64,
    /// The current bin's nodes that have a turn in this round.
    waking: BinList,
    /// For each bin that has not yet run in this round, the nodes that have asked to wake in it.
    due_now: Vec<BinSet>,
    /// The nodes that wait for the next round.
    due_next: Vec<u32>,
    /// The nodes that wait for a later round.
    timers: TimerWheel,
    /// The bins in which a node may wake in this round.
    bins: Vec<u32>,
    bins_since_check: u64,
}

impl Scheduler {
    pub fn new(
        context: Rc<ShardContext>,
        futures: impl Iterator<Item = NodeFuture>,
        snapshots: Option<Snapshots>,
        layout: &ShardLayout,
        shard: usize,
    ) -> Self {
        let tasks = Vec::from_iter(
            futures.map(|future| Task { future: Some(future), wait: Wait::until(1) }),
        );
        let range = layout.range(shard);
        Self {
            first_node: range.start,
            bin_bits: layout.bin_bits,
            running: range.len() as u64,
            wake_ups: 0,
            due_next: (0..tasks.len() as u32).collect(),
            waking: BinList::default(),
            due_now: vec![BinSet::default(); range.len().div_ceil(1 << layout.bin_bits)],
            timers: TimerWheel::new(),
            bins: Vec::new(),
            bins_since_check: BINS_BETWEEN_CHECKS,
            outbox: Outbox::new(layout.clone(), shard, &context.settings, context.scale.nodes),
            tasks,
            context,
            snapshots,
        }
    }

    pub fn run_round(&mut self, plan: RoundPlan, batches: &mut Vec<Batch>) -> RoundReport {
        let RoundPlan { round, trace_room } = plan;
        self.context.round.set(round);
        let is_synchronous = self.outbox.is_synchronous();
        self.context.clock.set(if is_synchronous { round } else { 1 });
        self.context.is_traced.set(trace_room > 0);
        self.outbox.begin_round(round, trace_room);
        let interrupted = self.run_nodes(round, batches).err().map(Error::from);

        let mut next_timer = self.next_awaited_round(round);
        if !is_synchronous {
            next_timer = next_timer.into_iter().chain(self.outbox.release_delayed()).min();
        }
        let Self { context, outbox, .. } = self;
        context.inboxes.borrow_mut().close(batches, &mut outbox.router.pool);
        outbox.router.end_round(batches);
        RoundReport {
            round,
            cost: context.turn_buffer.borrow_mut().meter.end_round(),
            trace: std::mem::take(&mut outbox.trace),
            states: context.states.borrow_mut().end_round(),
            events: context.events.borrow_mut().end_round(),
            published: context.published.take(),
            lockstep: context.lockstep.take(),
            next_timer,
            running: self.running,
            error: outbox.violation.take().or_else(|| context.failure.take()).or(interrupted),
        }
    }

    #[inline]
    fn next_awaited_round(&mut self, round: u64) -> Option<u64> {
        if !self.due_next.is_empty() {
            return Some(round + 1);
        }
        let tasks = &self.tasks;
        self.timers.next_awaited_round(|task, later| tasks[task as usize].wait.round() == later)
    }

    /// The nodes that have not returned, in order, each with its wait.
    pub fn unreturned(&self) -> impl Iterator<Item = (NodeId, Wait)> {
        let tasks = (self.first_node..).zip(&self.tasks);
        tasks.filter(|(_, task)| task.future.is_some()).map(|(node, task)| (node, task.wait))
    }

    fn run_nodes(&mut self, round: u64, batches: &mut [Batch]) -> Result<(), Interrupted> {
        self.check_interrupt()?;
        let context = self.context.clone();
        let mode = self.open_inboxes(round, batches)?;
        self.list_bins(round, mode);
        for index in 0..self.bins.len() {
            self.check_interrupt()?;
            let bin = self.bins[index];
            let places = context.inboxes.borrow().places(bin);
            let mut due = std::mem::take(&mut self.due_now[bin as usize]);
            if mode != BroadcastMode::InPlace {
                let pool = &mut self.outbox.router.pool;
                context.inboxes.borrow_mut().sort_bin(bin, batches, &mut due, pool);
            }
            if mode != BroadcastMode::Push {
                due.insert_below(places.len());
            }
            self.list_waking(places.start, &due, round);
            self.run_waking(&context, places.start, round);
        }
        Ok(())
    }

    /// Lists those among `candidates` whose wait is over. The bin starts at the task `first`.
    fn list_waking(&mut self, first: usize, candidates: &BinSet, round: u64) {
        let (inboxes, tasks) = (self.context.inboxes.borrow(), &self.tasks[first..]);
        self.waking.clear();
        if inboxes.mode == BroadcastMode::InPlace {
            self.waking.extend_if(candidates.iter(), |place| {
                let (wait, node) = (tasks[place].wait, self.first_node + (first + place) as u32);
                wait.round() == round || (wait.or_message() && inboxes.has_any_in_place(node))
            });
        } else {
            self.waking.extend_if(candidates.iter(), |place| {
                let wait = tasks[place].wait;
                (wait.round() == round) | (wait.or_message() & inboxes.has_sorted(place))
            });
        }
        self.wake_ups += self.waking.len() as u64;
    }

    fn run_waking(&mut self, context: &ShardContext, first: usize, round: u64) {
        let inboxes = &*context.inboxes.borrow();
        for soon in self.waking.iter().take(LOOK_AHEAD) {
            self.tasks[first + soon].prefetch();
        }
        for turn in 0..self.waking.len() {
            if let Some(later) = self.waking.get(turn + LOOK_AHEAD) {
                self.tasks[first + later].prefetch();
            }
            if let Some(place) = self.waking.get(turn) {
                self.resume(context, inboxes, (first + place) as u32, round);
            }
        }
    }

    /// Gives the task at `index` its turn: runs it until it waits, and sends its messages.
    #[inline(always)]
    fn resume(&mut self, context: &ShardContext, inboxes: &Inboxes, index: u32, round: u64) {
        let task = &mut self.tasks[index as usize];
        let Some(future) = &mut task.future else { return };
        let has_returned = future.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_ready();

        let mut turn = context.turn_buffer.borrow_mut();
        let wait = context.wait.replace(Wait::NEVER);
        if !turn.outgoing.is_empty() {
            let node = self.first_node + index;
            inboxes.add_load(node, self.outbox.send_turn(node, inboxes, &mut turn));
        }

        let is_timer_set = std::mem::replace(&mut task.wait, wait).round() == wait.round();
        if has_returned {
            *task = Task { future: None, wait: Wait::NEVER };
            self.running -= 1;
        } else if wait.round() == round + 1 {
            self.due_next.push(index);
        } else if wait.round() == Wait::NO_ROUND {
            task.wait = wait.begun_in(round);
        } else if !is_timer_set {
            self.timers.set(wait.round(), index);
        }
    }

    fn check_interrupt(&mut self) -> Result<(), Interrupted> {
        self.bins_since_check += 1;
        if self.bins_since_check < BINS_BETWEEN_CHECKS {
            return Ok(());
        }
        self.bins_since_check = 0;
        self.context.interrupt.check()
    }

    /// Takes in the round's edges and messages, and lists the bins that have envelopes to sort.
    fn open_inboxes(
        &mut self,
        round: u64,
        batches: &[Batch],
    ) -> Result<BroadcastMode, Interrupted> {
        let mut inboxes = self.context.inboxes.borrow_mut();
        if let Some(snapshots) = &mut self.snapshots {
            // A shard that slept through the last round has not seen its edges, and needs them only
            // if a message came over them.
            let has_messages = batches.iter().any(|batch| !batch.is_empty());
            inboxes.previous_edges =
                if has_messages { snapshots.at(round - 1)? } else { inboxes.edges.clone() };
            inboxes.edges = snapshots.at(round)?;
            inboxes.map_ports(&self.context.naming, &self.context.settings, round);
            // Making a snapshot can take long, so the time limit is checked again at once.
            self.bins_since_check += BINS_BETWEEN_CHECKS;
        }
        self.bins.clear();
        inboxes.open(batches, &mut self.bins, &mut self.outbox.router.pool);
        Ok(inboxes.mode)
    }

    /// Completes the list of the bins in which a node may wake, and puts it in order.
    fn list_bins(&mut self, round: u64, mode: BroadcastMode) {
        let timers = self.timers.advance_to(round);
        if mode == BroadcastMode::Push {
            // Timers are set in many rounds, and so in no order. A bit for each saves sorting them.
            self.due_next.iter().chain(&timers).for_each(|&task| {
                let bin = task >> self.bin_bits;
                let due = &mut self.due_now[bin as usize];
                if due.is_empty() {
                    self.bins.push(bin);
                }
                due.insert((task - (bin << self.bin_bits)) as usize);
            });
            self.bins.sort_unstable();
            self.bins.dedup();
        } else {
            // A broadcast may have reached any node, so every node's wait is looked at.
            self.bins.clear();
            self.bins.extend(0..self.tasks.len().div_ceil(1 << self.bin_bits) as u32);
        }
        self.due_next.clear();
    }
}
