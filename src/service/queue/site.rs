//! A place where tasks run, which is the server or one worker: its slots, its memory, and the tasks that
//! have started there.
//!
//! A paused task keeps its memory, so tasks that never end could take it all. A task is therefore *brief*
//! for its first [`PROBATION`], and may start in any memory that is free. After that it is *lasting*, and
//! stays only if it leaves room for brief ones.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use uuid::Uuid;

use super::handle::WorkHandle;
use super::line::{Ticket, Waiting};
use super::usage::{Level, SHORTEST_TURN, Usage};
use crate::interrupt::Interrupt;
use crate::service::budget::Budget;

pub(super) const PROBATION: Duration = Duration::from_millis(250);
/// Beyond the slots. Each task that has started has a thread, and a script a process too.
const MOST_LASTING: usize = 96;
const MOST_STARTED: usize = 128;
/// Lasting tasks leave a quarter of the memory, but no more than this.
const MOST_LEFT_FOR_BRIEF: u64 = 512 << 20;
/// A task gives way to one that is behind it by its level over this. So long tasks, which lose more of
/// the cache in a pause, take longer turns.
const LEVELS_PER_LEAD: Level = 16;

pub(super) struct Site {
    pub slots: usize,
    pub budget: Arc<Budget>,
    tasks: Vec<Started>,
}

struct Started {
    /// The place in the line from which it started.
    ticket: Ticket,
    owner: Arc<WorkHandle>,
    is_job: bool,
    bytes: u64,
    interrupt: Interrupt,
    state: State,
    worked: Duration,
    is_lasting: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Running {
        since: Instant,
    },
    Paused {
        since: Instant,
    },
    /// It has been cancelled, and needs no slot to notice. `is_long` if that was for want of room to last.
    Stopping {
        is_long: bool,
    },
}

/// A task that has not started.
#[derive(Clone, Copy)]
pub(super) struct Claim {
    pub ticket: Ticket,
    pub bytes: u64,
}

/// A slot that can be had by work whose level is under `below`.
pub(super) struct Opening {
    pub below: Level,
    /// The task that must be paused for it.
    occupant: Option<Ticket>,
}

impl Started {
    fn set_state(&mut self, state: State) {
        self.state = state;
        match state {
            State::Running { .. } => self.interrupt.resume(),
            State::Paused { .. } => self.interrupt.pause(),
            State::Stopping { .. } => self.interrupt.cancel(),
        }
        let waits_for_turn =
            matches!(state, State::Paused { .. } | State::Stopping { is_long: true });
        self.owner.is_paused.store(self.is_job && waits_for_turn, Ordering::Relaxed);
    }

    fn is_running(&self) -> bool {
        matches!(self.state, State::Running { .. })
    }

    fn is_paused(&self) -> bool {
        matches!(self.state, State::Paused { .. })
    }
}

impl Site {
    pub fn new(slots: usize, budget: Arc<Budget>) -> Self {
        Self { slots, budget, tasks: Vec::new() }
    }

    pub fn running(&self) -> usize {
        self.tasks.iter().filter(|task| task.is_running()).count()
    }

    pub fn paused(&self) -> usize {
        self.tasks.iter().filter(|task| task.is_paused()).count()
    }

    pub fn paused_jobs(&self) -> usize {
        self.tasks.iter().filter(|task| task.is_job && task.is_paused()).count()
    }

    pub fn tasks_of(&self, owner: Uuid) -> usize {
        self.tasks.iter().filter(|task| task.owner.id == owner).count()
    }

    pub fn is_full(&self) -> bool {
        self.tasks.len() >= self.slots + MOST_STARTED
    }

    /// Counts `time` against every task that runs.
    pub fn charge(&mut self, time: Duration, usage: &mut Usage) {
        for task in self.tasks.iter_mut().filter(|task| task.is_running()) {
            task.worked += time;
            usage.add(task.owner.id, time);
        }
    }

    /// A free slot, or else that of the task that has had the most time.
    pub fn opening(&self, usage: &Usage, now: Instant) -> Option<Opening> {
        if self.running() < self.slots {
            return Some(Opening { below: Level::MAX, occupant: None });
        }
        let has_had_turn = |task: &&Started| matches!(task.state, State::Running { since } if now - since >= SHORTEST_TURN);
        let ranked = self
            .tasks
            .iter()
            .filter(has_had_turn)
            .map(|task| (usage.level(task.owner.id), task.ticket));
        let (level, ticket) = ranked.max()?;
        Some(Opening { below: level - level / LEVELS_PER_LEAD, occupant: Some(ticket) })
    }

    /// The paused task that has had the least time, with its level.
    pub fn next_paused(&self, usage: &Usage) -> Option<(Level, Ticket)> {
        let rank = |task: &Started| match task.state {
            State::Paused { since } => Some((usage.level(task.owner.id), since, task.ticket)),
            _ => None,
        };
        self.tasks.iter().filter_map(rank).min().map(|(level, _, ticket)| (level, ticket))
    }

    pub fn vacate(&mut self, opening: &Opening, now: Instant) {
        if let Some(ticket) = opening.occupant {
            self.set_state(ticket, State::Paused { since: now });
        }
    }

    pub fn resume(&mut self, ticket: Ticket, now: Instant) {
        self.set_state(ticket, State::Running { since: now });
    }

    fn set_state(&mut self, ticket: Ticket, state: State) {
        self.tasks
            .iter_mut()
            .filter(|task| task.ticket == ticket)
            .for_each(|task| task.set_state(state));
    }

    /// Returns the task's own switch.
    pub fn start(&mut self, claim: Claim, waiting: &Waiting, now: Instant) -> Interrupt {
        let interrupt = Interrupt::default();
        waiting.owner.is_paused.store(false, Ordering::Relaxed);
        self.tasks.push(Started {
            ticket: claim.ticket,
            owner: waiting.owner.clone(),
            is_job: !waiting.is_sweep(),
            bytes: claim.bytes,
            interrupt: interrupt.clone(),
            state: State::Running { since: now },
            worked: Duration::ZERO,
            is_lasting: waiting.is_long,
        });
        interrupt
    }

    /// Forgets a task that has ended. Returns whether it had been stopped for want of room to last.
    pub fn remove(&mut self, ticket: Ticket) -> bool {
        let removed = self.tasks.extract_if(.., |task| task.ticket == ticket).next();
        removed.is_some_and(|task| task.state == State::Stopping { is_long: true })
    }

    /// Cancels the tasks of the owners that `is_meant` accepts.
    pub fn stop(&mut self, is_meant: impl Fn(Uuid) -> bool) {
        for task in self.tasks.iter_mut().filter(|task| is_meant(task.owner.id)) {
            task.set_state(State::Stopping { is_long: false });
        }
    }

    /// A task that has run through its probation, and has not been judged yet.
    pub fn past_probation(&self) -> Option<Claim> {
        let is_due =
            |task: &&Started| task.is_running() && !task.is_lasting && task.worked >= PROBATION;
        self.tasks.iter().find(is_due).map(|task| Claim { ticket: task.ticket, bytes: task.bytes })
    }

    /// Lets a task last, or stops it so that it can start afresh once there is room.
    pub fn judge(&mut self, task: Claim, blocked: Option<Claim>) {
        if !self.may_last(task, blocked) {
            return self.set_state(task.ticket, State::Stopping { is_long: true });
        }
        self.tasks
            .iter_mut()
            .filter(|started| started.ticket == task.ticket)
            .for_each(|started| started.is_lasting = true);
    }

    /// `blocked` is the first in line that lacks memory. As many tasks as there are slots may always
    /// last, so long as they do not keep that one out.
    pub fn may_last(&self, task: Claim, blocked: Option<Claim>) -> bool {
        let lasting = || self.tasks.iter().filter(|task| task.is_lasting);
        let (count, bytes) = (lasting().count(), lasting().map(|task| task.bytes).sum::<u64>());
        let limit = self.budget.limit;
        let most_bytes = limit - (limit / 4).min(MOST_LEFT_FOR_BRIEF);
        let leaves_room = count < self.slots + MOST_LASTING && bytes + task.bytes <= most_bytes;
        (count < self.slots || leaves_room)
            && !blocked.is_some_and(|blocked| self.would_delay(task, blocked, lasting()))
    }

    /// Whether a task may start before one that has waited longer, but lacks memory. It may if it cannot
    /// delay that one, or if that one waits for lasting work anyway.
    pub fn may_pass(&self, task: Claim, blocked: Claim) -> bool {
        let brief = self.tasks.iter().filter(|task| !task.is_lasting).map(|task| task.bytes);
        !self.would_delay(task, blocked, self.tasks.iter())
            || !self.budget.has_room_without(blocked.bytes, brief)
    }

    /// Whether `blocked` would still lack memory once all that were before it in line had ended.
    fn would_delay<'a>(
        &self,
        task: Claim,
        blocked: Claim,
        others: impl Iterator<Item = &'a Started>,
    ) -> bool {
        let later = others.filter(|other| other.ticket > blocked.ticket).map(|other| other.bytes);
        task.ticket > blocked.ticket
            && !self.budget.fit_together(later.chain([task.bytes, blocked.bytes]))
    }
}
