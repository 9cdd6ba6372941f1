//! Which tasks may have a site's memory.
//!
//! A paused task keeps its memory, so tasks that never end could take it all. So a task has one of three
//! [standings](Standing):
//!
//! - It is *new* for the first [`GRACE`] of its work, and may start in any memory that is free.
//! - Then it is *protected*, and keeps its memory to its end, if that leaves a share for new tasks.
//! - Until it can be protected, it is *evictable*: it goes on, but is stopped when other work lacks its
//!   memory. It then starts afresh, as a protected task, so it is evicted only once.
//!
//! Small work may pass large work that waits. Two rules keep it from doing so for ever:
//!
//! - A task is protected only if it leaves room for the first in line that waits to be protected.
//! - A task starts only if it cannot delay the first in line that lacks memory.

use std::time::Duration;

use super::line::Ticket;
use crate::service::budget::Budget;

pub(super) const GRACE: Duration = Duration::from_millis(250);
/// Beyond the slots. Each task that has started has a thread, and a script a process too.
const MOST_PROTECTED: usize = 96;
const MOST_STARTED: usize = 128;
/// Protected tasks leave a quarter of the memory, but no more than this.
const MOST_LEFT_FOR_NEW: u64 = 512 << 20;
/// What a script on a small graph is admitted with.
const LEAST_LEFT_FOR_NEW: u64 = 32 << 20;

/// The memory that a task has or wants, with its place in the line.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Claim {
    pub ticket: Ticket,
    pub bytes: u64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Standing {
    New,
    Evictable,
    Protected,
}

/// A site's memory, as its tasks hold it now.
pub(super) struct Room<'a> {
    pub slots: usize,
    pub budget: &'a Budget,
    pub holders: Vec<(Claim, Standing)>,
}

impl Room<'_> {
    fn held_by(&self, is_meant: impl Fn(Standing) -> bool) -> impl Iterator<Item = Claim> {
        let meant = self.holders.iter().filter(move |&&(_, standing)| is_meant(standing));
        meant.map(|&(claim, _)| claim)
    }

    fn protected(&self) -> impl Iterator<Item = Claim> {
        self.held_by(|standing| standing == Standing::Protected)
    }

    pub fn is_full(&self) -> bool {
        self.holders.len() >= self.slots + MOST_STARTED
    }

    pub fn can_start(&self, task: Claim) -> bool {
        !self.is_full() && self.budget.has_room(task.bytes)
    }

    pub fn could_start_after_evictions(&self, task: Claim) -> bool {
        let evictable = self.held_by(|standing| standing == Standing::Evictable);
        self.budget.has_room_without(task.bytes, evictable.map(|claim| claim.bytes))
    }

    /// Whether `task` could be protected beside those that are.
    fn can_protect(&self, task: Claim) -> bool {
        self.can_protect_together(self.protected().chain([task]))
    }

    /// Whether `task` can be protected, and would not keep the `first_awaiting` protection from it.
    pub fn may_protect(&self, task: Claim, first_awaiting: impl FnOnce() -> Option<Claim>) -> bool {
        self.can_protect(task)
            && first_awaiting().is_none_or(|first| self.leaves_room_to_protect(task, first))
    }

    /// Whether `earlier` could still be protected beside `task`, once all before it in line had ended.
    fn leaves_room_to_protect(&self, task: Claim, earlier: Claim) -> bool {
        let later = self.protected().filter(|other| other.ticket > earlier.ticket);
        task.ticket <= earlier.ticket || self.can_protect_together(later.chain([task, earlier]))
    }

    /// One task need leave nothing, or the largest job could never be protected. As many as there are
    /// slots need leave only the least, so that large jobs still fill the cores.
    fn can_protect_together(&self, tasks: impl Iterator<Item = Claim>) -> bool {
        let sizes = Vec::from_iter(tasks.map(|task| task.bytes));
        let limit = self.budget.limit;
        let most_bytes = limit - (limit / 4).min(MOST_LEFT_FOR_NEW);
        let leaves_share =
            sizes.len() <= self.slots + MOST_PROTECTED && sizes.iter().sum::<u64>() <= most_bytes;
        let leaves_least =
            self.budget.fit_together(sizes.iter().copied().chain([LEAST_LEFT_FOR_NEW]));
        sizes.len() == 1 || (leaves_least && (sizes.len() <= self.slots || leaves_share))
    }

    /// Whether `task` may start before `blocked`, which lacks memory.
    pub fn may_pass(&self, task: Claim, blocked: Claim) -> bool {
        let later = self.held_by(|_| true).filter(|other| other.ticket > blocked.ticket);
        let fits_beside =
            self.budget.fit_together(later.chain([task, blocked]).map(|claim| claim.bytes));
        // If it waits for a protected task, it can evict this one when that has ended.
        let unprotected = self.held_by(|standing| standing != Standing::Protected);
        let waits_for_protected =
            !self.budget.has_room_without(blocked.bytes, unprotected.map(|claim| claim.bytes));
        task.ticket <= blocked.ticket || fits_beside || waits_for_protected
    }
}
