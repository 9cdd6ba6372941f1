//! Whose turn it is, and where. It is told the time, and never waits.
//!
//! A slot goes to the job or sweep that has had the least time of late: to a task of its own that is
//! paused, or to its next one in the line. If no slot is free, the task that has had the most is paused.

use std::cell::LazyCell;
use std::sync::Arc;
use std::time::Instant;

use uuid::Uuid;

use super::line::{Line, Ticket, Waiting, Work};
use super::room::{Claim, Room};
use super::site::Site;
use super::usage::{Level, Usage};
use crate::interrupt::Interrupt;
use crate::run::executor::WorkerCapacity;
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
    capacity: Option<WorkerCapacity>,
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
    pub fn set_capacity(&mut self, index: usize, capacity: Option<WorkerCapacity>) {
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
        let is_awaited = |site: &Site| {
            let has_rivals = site.paused() > 0 || !self.line.is_empty();
            site.running() > 0 && (has_rivals || site.has_unprotected())
        };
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
        self.protect_or_evict(place);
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

    /// Protects the evictable tasks that there is room for, and evicts one if other work lacks its memory.
    fn protect_or_evict(&mut self, place: Place) {
        if self.site(place).evictable().is_empty() {
            return;
        }
        for task in self.site(place).evictable() {
            let room = self.site(place).room();
            if room.may_protect(task, || self.first_awaiting(place, &room)) {
                self.parts(place).0.protect(task);
            }
        }
        let site = self.site(place);
        let room = site.room();
        let needs_eviction = |(waiting, claim): (&Waiting, Claim)| {
            // A sweep that has a trial going is not worth another's work, or its own.
            let is_idle = site.tasks_of(waiting.owner.id) == 0;
            is_idle && !room.can_start(claim) && room.could_start_after_evictions(claim)
        };
        if site.budget.is_awaited() || self.startable(place, &room).any(needs_eviction) {
            self.parts(place).0.evict_one();
        }
    }

    /// Of the tasks that wait to be protected, the first in line.
    fn first_awaiting(&self, place: Place, room: &Room) -> Option<Claim> {
        // A task that has never run may well end within its grace, unless it cannot even start.
        let in_line = self.claims(place).take(LOOK_AHEAD).find_map(|(waiting, claim)| {
            (waiting.was_evicted || !room.can_start(claim)).then_some(claim)
        });
        in_line.into_iter().chain(self.site(place).evictable()).min_by_key(|claim| claim.ticket)
    }

    /// Reserves memory for whoever in the line has had the least time, if that is under `below`.
    fn admit(&self, place: Place, below: Level) -> Option<(Claim, Reservation)> {
        let site = self.site(place);
        let room = site.room();
        if room.is_full() {
            return None;
        }
        let ranked = self
            .startable(place, &room)
            .map(|(waiting, claim)| (self.usage.level(waiting.owner.id), claim));
        let mut ranked = Vec::from_iter(ranked.filter(|&(level, _)| level < below));
        ranked.sort_by_key(|&(level, _)| level);
        ranked
            .into_iter()
            .find_map(|(_, claim)| Some((claim, site.budget.try_reserve(claim.bytes)?)))
    }

    /// The first in line that may start at this place as soon as they have a slot and memory.
    fn startable<'a>(
        &'a self,
        place: Place,
        room: &'a Room,
    ) -> impl Iterator<Item = (&'a Waiting, Claim)> {
        let first_awaiting = LazyCell::new(|| self.first_awaiting(place, room));
        let is_ready = |&(waiting, claim): &(&Waiting, Claim)| {
            !waiting.was_evicted || room.may_protect(claim, || *first_awaiting)
        };
        let ready = Vec::from_iter(self.claims(place).filter(is_ready).take(LOOK_AHEAD));
        let blocked = ready.iter().map(|&(_, claim)| claim).find(|&claim| !room.can_start(claim));
        let may_pass = move |claim| blocked.is_none_or(|blocked| room.may_pass(claim, blocked));
        ready.into_iter().filter(move |&(_, claim)| may_pass(claim))
    }

    /// Those in line that have a next task for this place.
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
            (!is_held_back).then_some(claim)
        };
        self.line.iter().filter_map(move |waiting| Some((waiting, claim_of(waiting)?)))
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
            Place::Server => {
                let fits_none = self.workers.iter().all(|worker| takes(worker) == Some(false));
                (fits_none && !self.workers.is_empty()).then_some(needs.memory_bytes)
            }
        }
    }

    /// For a task that has ended.
    pub fn end(&mut self, turn: Turn, now: Instant) {
        self.remove(turn, now);
    }

    /// For a task that has stopped without a result, and is to start afresh.
    pub fn put_back(&mut self, turn: Turn, work: Work, now: Instant) {
        let was_evicted = self.remove(turn, now);
        match work {
            Work::Job(job) => self.line.add_job(job, was_evicted),
            Work::Trial(trial) => {
                self.line.give_back(trial.sweep.handle.id, trial.number, was_evicted)
            }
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
