//! How much time each job and each sweep has had of late. Whoever has had the least goes next.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use uuid::Uuid;

/// No task is paused before it has had this much of its turn.
pub(super) const SHORTEST_TURN: Duration = Duration::from_millis(50);
/// Past time is forgotten by halves. Otherwise a job that has run for an hour would wait for an hour
/// behind each newcomer that never ends.
const HALF_LIFE: Duration = Duration::from_secs(10);

/// Recent time, in whole [`SHORTEST_TURN`]s. Work on one level goes in the order in which it waits.
pub(super) type Level = u64;

pub(super) struct Usage {
    recent: HashMap<Uuid, Duration>,
    halved_at: Instant,
}

impl Usage {
    pub fn new(now: Instant) -> Self {
        Self { recent: HashMap::new(), halved_at: now }
    }

    pub fn level(&self, owner: Uuid) -> Level {
        self.recent.get(&owner).map_or(0, |time| time.div_duration_f64(SHORTEST_TURN) as Level)
    }

    pub fn add(&mut self, owner: Uuid, time: Duration) {
        *self.recent.entry(owner).or_default() += time;
    }

    /// It also drops the work that has ended, whose time falls to nothing.
    pub fn fade(&mut self, now: Instant) {
        if now - self.halved_at >= HALF_LIFE {
            self.halved_at = now;
            self.recent.values_mut().for_each(|time| *time /= 2);
            self.recent.retain(|_, time| *time >= SHORTEST_TURN);
        }
    }
}
