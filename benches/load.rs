//! The server under many clients, over loopback: jobs a second, and reads while the cores are busy.

#[path = "../tests/support/mod.rs"]
mod support;

use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use serde_json::json;
use support::{Client, Server, endless_job, is_simulating, job_path, small_job, with};

const CLIENTS: usize = 64;
const JOBS: u64 = 10_000;
const READS: usize = 2000;

/// Any reply but a 201, and any job that does not succeed, ends the benchmark.
fn jobs_per_second(server: &Server) -> f64 {
    let (started, taken) = (Instant::now(), AtomicU64::new(0));
    let submit = || {
        let client = Client::to(&server.process.address);
        let seeds =
            (0..).map(|_| taken.fetch_add(1, Ordering::Relaxed)).take_while(|&seed| seed < JOBS);
        seeds.for_each(|seed| assert_eq!(client.run(&small_job(seed))["status"], "succeeded"));
    };
    thread::scope(|scope| (0..CLIENTS).for_each(|_| _ = scope.spawn(submit)));
    JOBS as f64 / started.elapsed().as_secs_f64()
}

/// The 99th percentile.
fn slow_read(server: &Server, path: &str) -> Duration {
    let timed = |_| {
        let started = Instant::now();
        assert_eq!(server.get(path).status, 200);
        started.elapsed()
    };
    let mut times = Vec::from_iter((0..READS).map(timed));
    times.sort();
    times[READS * 99 / 100]
}

fn main() {
    let server = Server::start();
    let rate = jobs_per_second(&server);
    println!("{CLIENTS} clients, {JOBS} small jobs: {rate:.0} completed a second (target 1,000)");

    let path = job_path(&server.run(&small_job(0)));
    let idle = slow_read(&server, &path);
    let large = json!({"graph": {"generator": {"model": "gnm", "n": 100_000, "m": 1_000_000}}});
    for _ in 0..thread::available_parallelism().map_or(2, usize::from) {
        server.wait_until(&server.submit(&with(endless_job(), large.clone())), is_simulating);
    }
    let busy = slow_read(&server, &path);
    println!(
        "reading a job, 99th percentile: {idle:.1?} idle, {busy:.1?} with every core busy (target 50ms)"
    );
}
