//! A place where tasks run, which is the server or one worker: its slots, its memory, and the tasks that
//! have started there.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use uuid::Uuid;

use super::handle::WorkHandle;
use super::line::{Ticket, Waiting};
use super::room::{Claim, GRACE, Room, Standing};
use super::usage::{Level, SHORTEST_TURN, Usage};
use crate::interrupt::Interrupt;
use crate::service::budget::Budget;

/// A task is paused only for one that has had less time by this part of its own. So long tasks, which lose
/// more of the cache in a pause, take longer turns.
const LEAD_DIVISOR: Level = 16;

pub(super) struct Site {
    pub slots: usize,
    pub budget: Arc<Budget>,
    tasks: Vec<Started>,
}

struct Started {
    claim: Claim,
    owner: Arc<WorkHandle>,
    is_job: bool,
    interrupt: Interrupt,
    state: State,
    worked: Duration,
    is_protected: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Running {
        since: Instant,
    },
    Paused {
        since: Instant,
    },
    /// It has been cancelled, and needs no slot to notice.
    Stopping {
        is_evicted: bool,
    },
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
            matches!(state, State::Paused { .. } | State::Stopping { is_evicted: true });
        self.owner.is_paused.store(self.is_job && waits_for_turn, Ordering::Relaxed);
    }

    fn standing(&self) -> Standing {
        if self.is_protected {
            Standing::Protected
        } else if self.worked < GRACE {
            Standing::New
        } else {
            Standing::Evictable
        }
    }

    fn is_stopping(&self) -> bool {
        matches!(self.state, State::Stopping { .. })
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

    pub fn room(&self) -> Room<'_> {
        let holders = self.tasks.iter().map(|task| (task.claim, task.standing())).collect();
        Room { slots: self.slots, budget: &self.budget, holders }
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
            .map(|task| (usage.level(task.owner.id), task.claim.ticket));
        let (level, ticket) = ranked.max()?;
        Some(Opening { below: level - level / LEAD_DIVISOR, occupant: Some(ticket) })
    }

    /// The paused task that has had the least time, with its level.
    pub fn next_paused(&self, usage: &Usage) -> Option<(Level, Ticket)> {
        let rank = |task: &Started| match task.state {
            State::Paused { since } => Some((usage.level(task.owner.id), since, task.claim.ticket)),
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
            .filter(|task| task.claim.ticket == ticket)
            .for_each(|task| task.set_state(state));
    }

    /// Returns the task's own switch.
    pub fn start(&mut self, claim: Claim, waiting: &Waiting, now: Instant) -> Interrupt {
        let interrupt = Interrupt::default();
        waiting.owner.is_paused.store(false, Ordering::Relaxed);
        self.tasks.push(Started {
            claim,
            owner: waiting.owner.clone(),
            is_job: !waiting.is_sweep(),
            interrupt: interrupt.clone(),
            state: State::Running { since: now },
            worked: Duration::ZERO,
            is_protected: waiting.was_evicted,
        });
        interrupt
    }

    /// Forgets a task that has ended. Returns whether it had been evicted.
    pub fn remove(&mut self, ticket: Ticket) -> bool {
        let removed = self.tasks.extract_if(.., |task| task.claim.ticket == ticket).next();
        removed.is_some_and(|task| task.state == State::Stopping { is_evicted: true })
    }

    /// Cancels the tasks of the owners that `is_meant` accepts.
    pub fn stop(&mut self, is_meant: impl Fn(Uuid) -> bool) {
        for task in self.tasks.iter_mut().filter(|task| is_meant(task.owner.id)) {
            task.set_state(State::Stopping { is_evicted: false });
        }
    }

    pub fn has_unprotected(&self) -> bool {
        self.tasks.iter().any(|task| !task.is_protected)
    }

    /// In the order of the line.
    pub fn evictable(&self) -> Vec<Claim> {
        let mut claims = Vec::from_iter(self.evictable_tasks().map(|task| task.claim));
        claims.sort_by_key(|claim| claim.ticket);
        claims
    }

    fn evictable_tasks(&self) -> impl Iterator<Item = &Started> {
        self.tasks
            .iter()
            .filter(|task| task.standing() == Standing::Evictable && !task.is_stopping())
    }

    pub fn protect(&mut self, claim: Claim) {
        for task in self.tasks.iter_mut().filter(|task| task.claim == claim) {
            task.is_protected = true;
        }
    }

    /// Evicts the task that has worked longest, as the likeliest to be endless. While any task is
    /// stopping it evicts none, since that one's memory may be enough.
    pub fn evict_one(&mut self) {
        let longest = self.evictable_tasks().max_by_key(|task| task.worked);
        if let Some(ticket) = longest.map(|task| task.claim.ticket)
            && !self.tasks.iter().any(Started::is_stopping)
        {
            self.set_state(ticket, State::Stopping { is_evicted: true });
        }
    }
}
