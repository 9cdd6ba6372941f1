//! The schedule, on a clock of the test's own.

use std::time::{Duration, Instant};

use proptest::prelude::*;

use super::*;
use crate::service::budget::Reservation;

const MIB: u64 = 1 << 20;
const ENDLESS: Duration = Duration::MAX;

struct Job {
    handle: Arc<WorkHandle>,
    length: Duration,
    /// Since its last start.
    worked: Duration,
    started: Option<(Turn, Reservation)>,
    starts: u32,
    ended_at: Option<Duration>,
}

/// Jobs that work whenever the schedule lets them.
struct Simulation {
    schedule: Schedule,
    slots: usize,
    jobs: Vec<Job>,
    start: Instant,
    elapsed: Duration,
}

impl Simulation {
    fn new(slots: usize, memory_mib: u64) -> Self {
        let start = Instant::now();
        let schedule = Schedule::new(slots, Budget::new(memory_mib * MIB), 0, start);
        Self { schedule, slots, jobs: Vec::new(), start, elapsed: Duration::ZERO }
    }

    fn submit(&mut self, mib: u64, length: Duration) -> usize {
        let handle = WorkHandle::new(Uuid::new_v4(), mib * MIB);
        self.schedule.line.add_job(handle.clone(), false);
        self.jobs.push(Job {
            handle,
            length,
            worked: Duration::ZERO,
            started: None,
            starts: 0,
            ended_at: None,
        });
        self.jobs.len() - 1
    }

    fn run_for(&mut self, seconds: f64) {
        let end = self.elapsed + Duration::from_secs_f64(seconds);
        while self.elapsed < end {
            self.give_turns();
            self.elapsed += TICK;
            self.work();
        }
    }

    fn give_turns(&mut self) {
        while let Some(Start { work, turn, held }) =
            self.schedule.advance(self.start + self.elapsed)
        {
            let job = self.jobs.iter_mut().find(|job| job.handle.id == work.owner().id).unwrap();
            (job.started, job.worked) = (Some((turn, held)), Duration::ZERO);
            job.starts += 1;
        }
    }

    fn work(&mut self) {
        let now = self.start + self.elapsed;
        let mut working = 0;
        for job in &mut self.jobs {
            let Some((turn, held)) = job.started.take() else { continue };
            if turn.interrupt.reason_to_stop().is_some() {
                self.schedule.put_back(turn, Work::Job(job.handle.clone()), now);
                continue;
            }
            let is_paused = turn.interrupt.is_paused();
            assert_eq!(is_paused, job.handle.progress().is_some_and(|progress| progress.paused));
            if !is_paused {
                working += 1;
                job.worked += TICK;
            }
            if job.worked < job.length {
                job.started = Some((turn, held));
            } else {
                job.ended_at = Some(self.elapsed);
                self.schedule.end(turn, now);
            }
        }
        assert!(working <= self.slots);
    }

    /// Submits a job, and tells whether it ends within `seconds`.
    fn ends_within(&mut self, mib: u64, length: Duration, seconds: f64) -> bool {
        let job = self.submit(mib, length);
        self.run_for(seconds);
        self.jobs[job].ended_at.is_some()
    }
}

fn millis(count: u64) -> Duration {
    Duration::from_millis(count)
}

#[test]
fn a_short_job_passes_endless_ones_even_if_they_want_all_the_memory_or_all_the_threads() {
    for (endless, memory_mib) in [(30, 16_000), (30, 256), (4, 128), (4, 80), (300, 16_000)] {
        let mut class = Simulation::new(2, memory_mib);
        (0..endless).for_each(|_| _ = class.submit(29, ENDLESS));
        // Each of them is tried first, and catches up after the last halving of past time.
        class.run_for(f64::from(endless) * 0.3 + 7.0);
        assert!(class.ends_within(29, millis(200), 0.3), "{endless} in {memory_mib} MiB");
    }
}

#[test]
fn endless_jobs_share_the_time_evenly() {
    let mut class = Simulation::new(2, 1000);
    (0..5).for_each(|_| _ = class.submit(10, ENDLESS));
    class.run_for(100.0);
    assert!(class.jobs.iter().all(|job| (38..=42).contains(&job.worked.as_secs())));
}

#[test]
fn an_old_job_is_not_kept_waiting_for_as_long_as_it_has_run() {
    let mut class = Simulation::new(1, 1000);
    let old = class.submit(10, ENDLESS);
    class.run_for(600.0);
    class.submit(10, ENDLESS);
    class.run_for(60.0);
    assert!(class.jobs[old].worked > Duration::from_secs(620));
}

#[test]
fn a_stream_of_jobs_does_not_keep_a_large_one_out() {
    for length in [millis(100), millis(900)] {
        let mut class = Simulation::new(4, 1000);
        class.submit(300, length);
        let large = class.submit(800, millis(100));
        for _ in 0..20 {
            class.submit(300, length);
            class.run_for(length.as_secs_f64() / 2.0);
        }
        assert!(class.jobs[large].ended_at.is_some_and(|time| time < 3 * length), "{length:?}");
    }
}

#[test]
fn a_job_that_waits_for_memory_holds_up_none_that_fits_beside_it() {
    let mut class = Simulation::new(8, 1000);
    class.submit(600, ENDLESS);
    let waiting = class.submit(600, millis(100));
    assert!(class.ends_within(100, millis(2000), 2.1));
    assert!(class.jobs[waiting].started.is_none());
}

#[test]
fn a_job_that_cannot_be_protected_goes_on_while_nobody_lacks_its_memory() {
    for endless_mib in [&[25; 30][..], &[5, 256]] {
        let mut class = Simulation::new(2, 256);
        endless_mib.iter().for_each(|&mib| _ = class.submit(mib, ENDLESS));
        class.run_for(10.0);
        assert!(class.ends_within(5, millis(3000), 20.0));
    }
}

#[test]
fn a_stream_of_long_jobs_does_not_keep_an_evicted_one_out() {
    let mut class = Simulation::new(2, 4096);
    (0..6).for_each(|_| _ = class.submit(50, millis(2000)));
    class.run_for(1.0);
    let large = class.submit(3400, millis(2000));
    for _ in 0..12 {
        // They come in threes, so more than the slots are always there.
        (0..3).for_each(|_| _ = class.submit(200, millis(2000)));
        class.run_for(3.0);
    }
    assert!(class.jobs[large].starts == 2 && class.jobs[large].ended_at.is_some());
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn every_job_that_can_end_does_and_gives_its_memory_back(
        slots in 1..4_usize,
        arrivals in prop::collection::vec((1..1000_u64, 10..1500_u64, 0..300_u32), 1..25),
    ) {
        let mut class = Simulation::new(slots, 1000);
        for (mib, length, pause) in arrivals {
            class.submit(mib, millis(length));
            class.run_for(f64::from(pause) / 1000.0);
        }
        // At worst they run one at a time, and each is evicted once, just before its end.
        let most: Duration = class.jobs.iter().map(|job| 2 * job.length + room::GRACE).sum();
        class.run_for(most.as_secs_f64());
        prop_assert!(class.jobs.iter().all(|job| job.ended_at.is_some()));
        prop_assert!(class.jobs.iter().all(|job| job.starts <= 2));
        prop_assert_eq!(class.schedule.server.budget.reserved(), 0);
    }
}
