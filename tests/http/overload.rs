//! Too much, too large and too slow: each is refused or waits, and the server lives.

use std::io::{Read, Write};
use std::net::TcpStream;

use flate2::write::GzEncoder;
use serde_json::{Value, json};

use crate::support::{Server, endless_job, is_simulating, small_job, with};

fn on(generator: Value) -> Value {
    json!({"algorithm": "bfs", "graph": {"generator": generator}})
}

#[test]
fn what_can_never_fit_is_refused() {
    let server =
        Server::limited("-d 2097152", &["--memory-limit", "1GiB", "--max-upload", "64MiB"]);
    let complete = on(json!({"model": "complete", "n": 1_000_000}));
    let huge = on(json!({"model": "gnp", "n": 1_000_000_000_000_u64, "p": 0.5}));
    for request in [complete, huge] {
        assert_eq!(server.post("/jobs", request.to_string()).status, 422);
    }
    let large = on(json!({"model": "cycle", "n": 50_000_000})).to_string();
    server.post("/jobs", &large).problem(422, "memory_limit");
    let estimate = server.post("/jobs/estimate", &large).json(200);
    assert!(estimate["admitted"] == false && estimate["memory_bytes"].as_u64() > Some(1 << 30));

    let mut member = GzEncoder::new(Vec::new(), <_>::default());
    member.write_all(format!("#{}\n", "x".repeat(1 << 20)).as_bytes()).unwrap();
    server.post("/graphs", member.finish().unwrap().repeat(100)).problem(413, "too_large");
    let detail = server.post("/graphs", "x".repeat(20 << 20)).text;
    assert!(detail.contains("16 MiB"), "{detail}");
    let nested = format!("{{\"edges\": {}{}}}", "[".repeat(100_000), "]".repeat(100_000));
    for path in ["/graphs", "/jobs", "/sweeps"] {
        server.post(path, &nested).problem(413, "too_large");
    }
    assert_eq!(server.count("/jobs") + server.count("/graphs"), 0);
    assert_eq!(server.run(&small_job(1))["status"], "succeeded");
}

#[test]
fn a_job_that_fits_later_waits_for_memory() {
    let large =
        with(endless_job(), json!({"graph": {"generator": {"model": "cycle", "n": 100_000}}}));
    let estimate = Server::start().post("/jobs/estimate", large.to_string()).json(200);
    let limit = (estimate["memory_bytes"].as_u64().unwrap() * 3 / 2).to_string();
    let server = Server::with(&["--memory-limit", &limit, "--jobs", "2"]);
    let [first, second] = [(); 2].map(|()| server.submit(&large));
    server.wait_until(&first, is_simulating);
    assert_eq!(server.get(&second).json(200)["status"], "queued");
    server.post(&(first + "/cancel"), "").json(200);
    server.wait_until(&second, is_simulating);
}

#[test]
fn a_full_queue_says_when_to_come_back() {
    let server = Server::with(&["--jobs", "1", "--max-queue", "1"]);
    server.wait_until(&server.submit(&endless_job()), is_simulating);
    let waiting = server.submit(&endless_job());
    let refusal = server.post("/jobs", small_job(2).to_string());
    refusal.problem(429, "queue_full");
    assert_eq!(refusal.headers["retry-after"], "5");
    server.post(&(waiting + "/cancel"), "").json(200);
    server.submit(&small_job(2));
}

#[test]
fn a_stalled_upload_times_out() {
    let server = Server::with(&["--upload-timeout", "1"]);
    let mut socket = TcpStream::connect(&server.process.address).unwrap();
    socket
        .write_all(b"POST /graphs HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99\r\n\r\na b\n")
        .unwrap();
    let mut status_line = [0; 12];
    socket.read_exact(&mut status_line).unwrap();
    assert_eq!(&status_line, b"HTTP/1.1 408");
    assert_eq!(server.count("/graphs"), 0);
}
