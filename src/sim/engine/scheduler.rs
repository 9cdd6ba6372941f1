//! One round of a shard: which nodes wake, and running them. It is the same for every program.

use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Waker};

use crate::graph::Snapshots;
use crate::interrupt::Interrupted;
use crate::prefetch::prefetch;
use crate::sim::engine::round::{RoundPlan, RoundReport};
use crate::sim::engine::timers::Calendar;
use crate::sim::network::batch::{Batch, Layout};
use crate::sim::network::bin_set::{BinList, BinSet};
use crate::sim::network::delivery::{Mail, Mode};
use crate::sim::network::outbox::Outbox;
use crate::sim::node::Station;
use crate::sim::node::wait::Wait;
use crate::sim::{Error, NodeId, Settings};

/// A node's program, which leaves its output with the shard.
pub(in crate::sim) type Life = Pin<Box<dyn Future<Output = ()>>>;

struct Task {
    program: Option<Life>,
    wait: Wait,
}

impl Task {
    #[inline(always)]
    fn prefetch(&self) {
        if let Some(program) = &self.program {
            prefetch(&**program);
        }
    }
}

/// How many nodes before its turn a node's state is fetched into the cache.
const LOOK_AHEAD: usize = 3;
/// Reading the clock would be a large share of a quiet round, so it waits for this many bins.
const BINS_BETWEEN_CHECKS: u64 = 16;

pub(in crate::sim) struct Scheduler {
    pub station: Rc<Station>,
    outbox: Outbox,
    snapshots: Option<Snapshots>,
    first_node: NodeId,
    bin_bits: u32,
    tasks: Vec<Task>,
    running: u64,
    pub wake_ups: u64,
    /// The current bin's nodes that have a turn in this round.
    waking: BinList,
    due_now: Vec<u32>,
    due_next: Vec<u32>,
    /// Nodes by the later round that they wait for. A node woken early leaves its entry behind.
    alarms: Calendar<Vec<u32>>,
    bins: Vec<u32>,
    bins_since_check: u64,
}

impl Scheduler {
    pub fn new(
        station: Rc<Station>,
        lives: impl Iterator<Item = Life>,
        snapshots: Option<Snapshots>,
        layout: &Layout,
        shard: usize,
        settings: &Settings,
    ) -> Self {
        let tasks =
            Vec::from_iter(lives.map(|life| Task { program: Some(life), wait: Wait::until(1) }));
        let range = layout.range(shard);
        Self {
            first_node: range.start,
            bin_bits: layout.bin_bits,
            running: range.len() as u64,
            wake_ups: 0,
            due_next: (0..tasks.len() as u32).collect(),
            waking: BinList::default(),
            due_now: Vec::new(),
            alarms: Calendar::default(),
            bins: Vec::new(),
            bins_since_check: BINS_BETWEEN_CHECKS,
            outbox: Outbox::new(layout.clone(), shard, settings),
            tasks,
            station,
            snapshots,
        }
    }

    pub fn run_round(&mut self, plan: RoundPlan, batches: &mut Vec<Batch>) -> RoundReport {
        self.station.round.set(plan.round);
        self.station.is_traced.set(plan.trace_room > 0);
        self.outbox.begin_round(plan);
        let interrupted = self.run_nodes(plan.round, batches).err();
        self.station.mail.borrow_mut().close(batches, &mut self.outbox.pool);
        // The emptied lists of broadcasts go out again, so that only one set of them ever grows.
        for (incoming, outgoing) in batches.iter_mut().zip(&mut self.outbox.batches) {
            std::mem::swap(&mut incoming.broadcasts, &mut outgoing.broadcasts);
        }

        let mut report = self.outbox.end_round(&mut self.station.tray.borrow_mut());
        std::mem::swap(batches, &mut self.outbox.batches);
        report.round = plan.round;
        report.running = self.running;
        report.error = report.error.or(interrupted.map(Error::from));
        report.next_alarm = match self.due_next.is_empty() {
            true => self.alarms.next_round(),
            false => Some(plan.round + 1),
        };
        report
    }

    fn run_nodes(&mut self, round: u64, batches: &mut [Batch]) -> Result<(), Interrupted> {
        self.check_interrupt()?;
        self.collect_due(round);
        let station = self.station.clone();
        let mode = self.open_mail(round, batches)?;
        let mut next_due = 0;
        for index in 0..self.bins.len() {
            self.check_interrupt()?;
            let bin = self.bins[index];
            let places = self.station.mail.borrow().places(bin);
            let mut due = BinSet::default();
            if mode != Mode::InPlace {
                self.station.mail.borrow_mut().sort_bin(
                    bin,
                    batches,
                    &mut due,
                    &mut self.outbox.pool,
                );
            }
            if mode == Mode::Push {
                while let Some(&task) = self.due_now.get(next_due)
                    && task >> self.bin_bits == bin
                {
                    due.insert(task as usize - places.start);
                    next_due += 1;
                }
            } else {
                due.insert_below(places.len());
            }
            self.list_waking(places.start, &due, round);
            self.run_waking(&station, places.start, round);
        }
        Ok(())
    }

    /// Lists those among `candidates` whose wait is over. The bin starts at the task `first`.
    fn list_waking(&mut self, first: usize, candidates: &BinSet, round: u64) {
        let (mail, tasks) = (self.station.mail.borrow(), &self.tasks[first..]);
        self.waking.clear();
        if mail.mode == Mode::InPlace {
            self.waking.extend_if(candidates.iter(), |place| {
                let (wait, node) = (tasks[place].wait, self.first_node + (first + place) as u32);
                wait.round() == round || (wait.or_message() && mail.has_mail_in_place(node))
            });
        } else {
            self.waking.extend_if(candidates.iter(), |place| {
                let wait = tasks[place].wait;
                (wait.round() == round) | (wait.or_message() & mail.has_letters(place))
            });
        }
        self.wake_ups += self.waking.len() as u64;
    }

    fn run_waking(&mut self, station: &Station, first: usize, round: u64) {
        let mail = &*station.mail.borrow();
        for soon in self.waking.iter().take(LOOK_AHEAD) {
            self.tasks[first + soon].prefetch();
        }
        for turn in 0..self.waking.len() {
            if let Some(later) = self.waking.get(turn + LOOK_AHEAD) {
                self.tasks[first + later].prefetch();
            }
            if let Some(place) = self.waking.get(turn) {
                self.resume(station, mail, (first + place) as u32, round);
            }
        }
    }

    /// Runs the task at `index` until it waits, and sends what it has posted.
    #[inline(always)]
    fn resume(&mut self, station: &Station, mail: &Mail, index: u32, round: u64) {
        let node = self.first_node + index;
        let task = &mut self.tasks[index as usize];
        let Some(program) = &mut task.program else { return };
        let has_returned =
            program.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_ready();

        let mut tray = station.tray.borrow_mut();
        let wait = station.wait.replace(Wait::NEVER);
        if !tray.postings.is_empty() {
            mail.add_load(node, self.outbox.collect(node, &mail.links, &mut tray));
        }

        let is_already_set = std::mem::replace(&mut task.wait, wait).round() == wait.round();
        if has_returned {
            *task = Task { program: None, wait: Wait::NEVER };
            self.running -= 1;
        } else if wait.round() == round + 1 {
            self.due_next.push(index);
        } else if wait.round() != Wait::NO_ROUND && !is_already_set {
            self.alarms.at(wait.round()).push(index);
        }
    }

    fn check_interrupt(&mut self) -> Result<(), Interrupted> {
        self.bins_since_check += 1;
        if self.bins_since_check < BINS_BETWEEN_CHECKS {
            return Ok(());
        }
        self.bins_since_check = 0;
        self.station.interrupt.check()
    }

    fn collect_due(&mut self, round: u64) {
        std::mem::swap(&mut self.due_now, &mut self.due_next);
        self.due_next.clear();
        if let Some(alarms) = self.alarms.turn_to(round) {
            self.due_now.extend(alarms);
            self.due_now.sort();
        }
    }

    /// Takes in the mail, and lists in order the bins in which a node may wake.
    fn open_mail(&mut self, round: u64, batches: &[Batch]) -> Result<Mode, Interrupted> {
        let mut mail = self.station.mail.borrow_mut();
        if let Some(snapshots) = &mut self.snapshots {
            // A shard that slept through the last round has not seen its edges.
            if batches.iter().any(|batch| !batch.is_empty()) {
                mail.carried_by = snapshots.at(round - 1)?;
            } else {
                mail.carried_by = mail.links.clone();
            }
            mail.links = snapshots.at(round)?;
            self.bins_since_check += BINS_BETWEEN_CHECKS;
        }
        self.bins.clear();
        mail.open(batches, &mut self.bins, &mut self.outbox.pool);
        if mail.mode == Mode::Push {
            let same_bin = |a: &u32, b: &u32| a >> self.bin_bits == b >> self.bin_bits;
            self.bins.extend(self.due_now.chunk_by(same_bin).map(|due| due[0] >> self.bin_bits));
            self.bins.sort_unstable();
            self.bins.dedup();
        } else {
            self.bins.clear();
            self.bins.extend(0..self.tasks.len().div_ceil(1 << self.bin_bits) as u32);
        }
        Ok(mail.mode)
    }
}
