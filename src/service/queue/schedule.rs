//! Whose turn it is, and where. It is told the time, and never waits.
//!
//! A slot goes to the job or sweep that has had the least time of late: to a task of its own that is
//! paused, or to its next one in the line. If no slot is free, the task that has had the most is paused.

use std::sync::Arc;
use std::time::Instant;

use uuid::Uuid;

use super::line::{Line, Ticket, Waiting, Work};
use super::site::{Claim, Site};
use super::usage::{Level, Usage};
use crate::interrupt::Interrupt;
use crate::run::executor::Capacity;
use crate::service::budget::{Budget, Reservation};

/// How many in the line are considered for passing the first.
const LOOK_AHEAD: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::service) enum Place {
    Server,
    /// By its place among the executor's workers.
    Worker(usize),
}

/// A task's hold on its site. It must be handed back, to [`Schedule::end`] or [`Schedule::put_back`].
pub(in crate::service) struct Turn {
    pub place: Place,
    /// By this the schedule pauses the task, or stops it.
    pub interrupt: Interrupt,
    ticket: Ticket,
}

pub(in crate::service) struct Start {
    pub work: Work,
    pub turn: Turn,
    /// Of its site's memory.
    pub held: Reservation,
}

struct WorkerSite {
    site: Site,
    /// The last that it told.
    capacity: Option<Capacity>,
    is_up: bool,
}

pub(super) struct Schedule {
    pub line: Line,
    pub server: Site,
    workers: Vec<WorkerSite>,
    usage: Usage,
    charged_until: Instant,
}

impl Schedule {
    pub fn new(slots: usize, budget: Arc<Budget>, workers: usize, now: Instant) -> Self {
        let unseen =
            |_| WorkerSite { site: Site::new(0, Budget::new(0)), capacity: None, is_up: false };
        Self {
            line: Line::default(),
            server: Site::new(slots, budget),
            workers: (0..workers).map(unseen).collect(),
            usage: Usage::new(now),
            charged_until: now,
        }
    }

    /// `None` means that the worker is away.
    pub fn set_capacity(&mut self, index: usize, capacity: Option<Capacity>) {
        let worker = &mut self.workers[index];
        worker.is_up = capacity.is_some();
        if let Some(new) = capacity.filter(|_| capacity != worker.capacity) {
            worker.capacity = Some(new);
            worker.site.slots = new.slots;
            worker.site.budget = Budget::new(new.memory_limit);
        }
    }

    pub fn workers_up(&self) -> usize {
        self.workers.iter().filter(|worker| worker.is_up).count()
    }

    pub fn sites(&self) -> impl Iterator<Item = &Site> {
        [&self.server].into_iter().chain(self.workers.iter().map(|worker| &worker.site))
    }

    fn places(&self) -> impl Iterator<Item = Place> + use<> {
        [Place::Server].into_iter().chain((0..self.workers.len()).map(Place::Worker))
    }

    fn site(&self, place: Place) -> &Site {
        match place {
            Place::Server => &self.server,
            Place::Worker(index) => &self.workers[index].site,
        }
    }

    /// It takes the fields apart, so that the line and the usage can be borrowed beside the site.
    fn parts(&mut self, place: Place) -> (&mut Site, &mut Line, &mut Usage) {
        let site = match place {
            Place::Server => &mut self.server,
            Place::Worker(index) => &mut self.workers[index].site,
        };
        (site, &mut self.line, &mut self.usage)
    }

    /// Whether the mere passing of time can change whose turn it is.
    pub fn is_contended(&self) -> bool {
        let is_awaited =
            |site: &Site| site.running() > 0 && (site.paused() > 0 || !self.line.is_empty());
        self.sites().any(is_awaited)
    }

    /// Pauses and resumes tasks as is due, until one can start. Call it again until it gives none.
    pub fn advance(&mut self, now: Instant) -> Option<Start> {
        self.charge(now);
        self.places().find_map(|place| self.advance_at(place, now))
    }

    fn charge(&mut self, now: Instant) {
        let time = now - std::mem::replace(&mut self.charged_until, now);
        for place in self.places() {
            let (site, _, usage) = self.parts(place);
            site.charge(time, usage);
        }
        self.usage.fade(now);
    }

    fn advance_at(&mut self, place: Place, now: Instant) -> Option<Start> {
        while let Some(task) = self.site(place).past_probation() {
            let blocked = self.first_blocked(place);
            self.parts(place).0.judge(task, blocked);
        }
        loop {
            let site = self.site(place);
            let opening = site.opening(&self.usage, now)?;
            let paused = site.next_paused(&self.usage).filter(|&(level, _)| level < opening.below);
            let admitted = self.admit(place, paused.map_or(opening.below, |(level, _)| level));

            let (site, line, _) = self.parts(place);
            if let Some((claim, held)) = admitted {
                site.vacate(&opening, now);
                let waiting = line.iter().find(|waiting| waiting.ticket == claim.ticket)?;
                let turn = Turn {
                    place,
                    interrupt: site.start(claim, waiting, now),
                    ticket: claim.ticket,
                };
                return Some(Start { work: line.take(claim.ticket)?, turn, held });
            }
            let (_, ticket) = paused?;
            site.vacate(&opening, now);
            site.resume(ticket, now);
        }
    }

    /// Reserves memory for whoever in the line has had the least time, if that is under `below`.
    fn admit(&self, place: Place, below: Level) -> Option<(Claim, Reservation)> {
        let site = self.site(place);
        let ranked = self
            .claims(place)
            .map(|(waiting, claim)| (self.usage.level(waiting.owner.id), waiting, claim));
        let mut ranked = Vec::from_iter(ranked.filter(|&(level, ..)| level < below));
        if ranked.is_empty() || site.is_full() {
            return None;
        }
        ranked.sort_by_key(|&(level, ..)| level);
        let blocked = self.first_blocked(place);
        let may_start = |waiting: &Waiting, claim: Claim| match waiting.is_long {
            true => site.may_last(claim, blocked),
            false => blocked.is_none_or(|blocked| site.may_pass(claim, blocked)),
        };
        let mut allowed =
            ranked.into_iter().filter(|&(_, waiting, claim)| may_start(waiting, claim));
        allowed.find_map(|(.., claim)| Some((claim, site.budget.try_reserve(claim.bytes)?)))
    }

    fn first_blocked(&self, place: Place) -> Option<Claim> {
        self.claims(place)
            .map(|(_, claim)| claim)
            .find(|claim| !self.site(place).budget.has_room(claim.bytes))
    }

    /// The first in line whose next task is for this place, and wants only a slot and memory.
    fn claims(&self, place: Place) -> impl Iterator<Item = (&Waiting, Claim)> {
        let site = self.site(place);
        let claim_of = move |waiting: &Waiting| {
            let claim = Claim { ticket: waiting.ticket, bytes: self.bytes_at(place, waiting)? };
            let is_held_back = waiting.is_sweep() && {
                // A stream of large trials would keep a request waiting for memory until it gave up.
                let is_in_the_way =
                    site.budget.is_awaited() && claim.bytes > site.budget.light_limit();
                is_in_the_way || site.tasks_of(waiting.owner.id) >= site.slots
            };
            (!is_held_back && (!waiting.is_long || site.may_last(claim, None))).then_some(claim)
        };
        self.line
            .iter()
            .filter_map(move |waiting| Some((waiting, claim_of(waiting)?)))
            .take(LOOK_AHEAD)
    }

    /// The memory that a next task takes at this place, if it may run there. A cluster's trial is split
    /// from the server only if every worker is there, and none can take it whole.
    fn bytes_at(&self, place: Place, waiting: &Waiting) -> Option<u64> {
        let needs = waiting.needs()?;
        let Some(whole) = needs.whole else {
            return (place == Place::Server).then_some(needs.memory_bytes);
        };
        let takes =
            |worker: &WorkerSite| Some(worker.capacity.filter(|_| worker.is_up)?.takes(whole));
        match place {
            Place::Worker(index) => takes(&self.workers[index])?.then_some(whole.memory_bytes),
            Place::Server => self
                .workers
                .iter()
                .all(|worker| takes(worker) == Some(false))
                .then_some(needs.memory_bytes),
        }
    }

    /// For a task that has ended.
    pub fn end(&mut self, turn: Turn, now: Instant) {
        self.remove(turn, now);
    }

    /// For a task that has stopped without a result, and is to start afresh.
    pub fn put_back(&mut self, turn: Turn, work: Work, now: Instant) {
        let is_long = self.remove(turn, now);
        match work {
            Work::Job(job) => self.line.add_job(job, is_long),
            Work::Trial(trial) => self.line.give_back(trial.sweep.handle.id, trial.number, is_long),
        }
    }

    fn remove(&mut self, turn: Turn, now: Instant) -> bool {
        self.charge(now);
        self.parts(turn.place).0.remove(turn.ticket)
    }

    /// Cancels the tasks of the owners that `is_meant` accepts.
    pub fn stop(&mut self, is_meant: impl Fn(Uuid) -> bool) {
        self.places().for_each(|place| self.parts(place).0.stop(&is_meant));
    }
}
