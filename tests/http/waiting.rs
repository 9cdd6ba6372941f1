//! Nothing waits for what cannot come, or behind what it need not.

use std::io::Read;

use serde_json::{Value, json};
use sqlx::Connection;

use crate::support::{Server, endless_job, is_simulating, small_job, sweep_path, with};

fn endless_on_cycle(nodes: u32) -> Value {
    with(endless_job(), json!({"graph": {"generator": {"model": "cycle", "n": nodes}}}))
}

#[test]
fn an_inline_job_does_not_wait_for_its_own_memory() {
    let server = Server::with(&["--memory-limit", "64MiB"]);
    let edges = Vec::from_iter((0..200_000).map(|at| [1000 + at % 1000, 2000 + at / 1000]));
    let request =
        json!({"algorithm": "random-walk", "params": {"steps": 1}, "graph": {"edges": edges}});
    assert!(24 * request.to_string().len() > 50 << 20);
    assert_eq!(server.run(&request)["status"], "succeeded");
}

#[test]
fn an_upload_asks_only_for_what_it_needs() {
    let server = Server::with(&["--memory-limit", "64MiB"]);
    server.wait_until(&server.submit(&endless_on_cycle(20_000)), is_simulating);
    let line =
        |at: u32| format!("the-first-end-{:08} the-second-end-{:08}\n", at % 1000, at / 1000);
    let file = String::from_iter((0..360_000).map(line));
    assert!(4 * file.len() > 64 << 20);
    assert_eq!(server.post("/graphs", file).json(201)["edges"], 360_000);
}

#[tokio::test]
async fn an_outside_reader_holds_up_no_write() {
    let server = Server::start();
    let file = server.data().join("roundwise.db");
    let mut reader = sqlx::SqliteConnection::connect(file.to_str().unwrap()).await.unwrap();
    sqlx::raw_sql("BEGIN; SELECT count(*) FROM jobs").execute(&mut reader).await.unwrap();

    // Enough for the log to be due for folding, which the reader prevents.
    let edges = String::from_iter((0..200_000).map(|node| format!("first-{node} second-{node}\n")));
    server.post("/graphs", edges).json(201);
    for seed in 0..3 {
        let job = server.post("/jobs?wait=8", small_job(seed).to_string()).json(201);
        assert_eq!(job["status"], "succeeded");
    }
}

#[test]
fn a_small_job_passes_one_that_waits_for_memory() {
    let server = Server::with(&["--memory-limit", "128MiB", "--jobs", "2"]);
    let large = endless_on_cycle(150_000);
    let sweep = server.post("/sweeps", json!({"job": large, "trials": 5}).to_string()).json(201);
    server.wait_until(&sweep_path(&sweep), |sweep| sweep["status"] == "running");
    let waiting = server.submit(&large);
    let small = server.post("/jobs?wait=60", small_job(1).to_string()).json(201);
    assert_eq!(small["status"], "succeeded");
    assert_eq!(server.get(&waiting).json(200)["status"], "queued");

    assert_eq!(server.delete(&sweep_path(&sweep)).status, 204);
    server.wait_until(&waiting, is_simulating);
}

const IDLE_OR_HALF_SENT: [&str; 4] = [
    "",
    "GET /health HT",
    "GET /health HTTP/1.1\r\nHost: localhost\r\n\r\n",
    "POST /graphs HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99\r\n\r\na b\n",
];

#[test]
fn idle_and_half_sent_connections_are_closed() {
    let server = Server::with(&["--upload-timeout", "1"]);
    for mut socket in IDLE_OR_HALF_SENT.map(|sent| server.connect(sent)) {
        socket.set_read_timeout(Some(std::time::Duration::from_secs(20))).unwrap();
        assert!(socket.read_to_end(&mut Vec::new()).is_ok());
    }
}

#[test]
fn silent_connections_make_way_when_descriptors_run_short() {
    for sent in IDLE_OR_HALF_SENT {
        let server = Server::limited("-n 128", &["--upload-timeout", "1000"]);
        let _silent = Vec::from_iter((0..134).map(|_| server.connect(sent)));
        assert_eq!(server.run(&small_job(1))["status"], "succeeded");
    }
}
