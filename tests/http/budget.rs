//! Everything that holds memory draws on `--memory-limit`.

use std::io::{Read, Write};

use serde_json::{Value, json};

use crate::support::{Server, digest, eventually, graph_path, job_path, small_job, with};

const MEBIBYTE: u64 = 1 << 20;

fn estimate(server: &Server, request: &Value) -> u64 {
    server.post("/jobs/estimate", request.to_string()).json(200)["memory_bytes"].as_u64().unwrap()
}

#[test]
fn a_short_sweep_that_would_expand_beyond_the_limit_is_refused() {
    let server = Server::limited("-d 1048576", &["--memory-limit", "256MiB"]);
    let graph = json!({"edges": Vec::from_iter((0..5000).map(|node| [node, node + 1]))});
    let sweep = |seeds: u32| {
        let vary = json!({"graph": [graph], "seed": Vec::from_iter(0..seeds)});
        server.post(
            "/sweeps",
            json!({"job": {"algorithm": "bfs"}, "vary": vary, "trials": 1}).to_string(),
        )
    };
    let refusal = sweep(1000).problem(422, "memory_limit");
    assert!(refusal["detail"].as_str().unwrap().contains("give its `id`"));
    assert_eq!(sweep(10).json(201)["rows"].as_array().unwrap().len(), 10);
}

/// Traced, over 300 nodes whose labels have 1,000 bytes that do not compress well.
fn walk_on_long_labels(server: &Server, steps: u64) -> Value {
    let label =
        |node: u32| String::from_iter((0..16).map(|part| digest(&format!("{node} {part}"))));
    let labels = Vec::from_iter((0..300).map(|node| label(node)[..1000].to_owned()));
    let edges = Vec::from_iter(
        (0..900).map(|at| [&labels[at % 300], &labels[(at * 7 + at / 300 + 1) % 300]]),
    );
    let graph = server.post("/graphs", json!({"edges": edges}).to_string()).json(201);
    json!({"algorithm": "random-walk", "params": {"steps": steps}, "graph": {"id": graph["id"]}, "trace": true})
}

#[test]
#[cfg(target_os = "linux")]
fn a_trace_stays_within_an_estimate_that_follows_its_graph() {
    let server = Server::start();
    let on_one_edge = json!({"algorithm": "bfs", "graph": {"edges": [[1, 2]]}, "trace": true});
    assert!(estimate(&server, &on_one_edge) < 10 * MEBIBYTE);

    let request = walk_on_long_labels(&server, 20);
    let for_code_and_download = 16 * MEBIBYTE;
    let allowed = server.process.peak_bytes() + estimate(&server, &request) + for_code_and_download;
    let job = server.run(&request);
    let trace = server.get(&(job_path(&job) + "/trace")).text;
    assert_eq!(trace.lines().count(), job["stats"]["messages"]);
    assert!(trace.len() as u64 > 40 * MEBIBYTE && server.process.peak_bytes() < allowed);
}

#[test]
fn writing_a_trace_heeds_the_time_limit_a_cancel_and_a_stop() {
    let mut server = Server::start();
    let request = walk_on_long_labels(&server, 600);
    let limited = server.run(&with(request.clone(), json!({"limits": {"seconds": 0.2}})));
    assert_eq!(limited["error"]["code"], "time_limit");
    assert_eq!(limited["stats"]["trace_truncated"], true);

    let path = server.submit(&request);
    let is_running = |job: &Value| job["status"] == "running";
    for _ in 0..4 {
        server.wait_until(&path, is_running);
        server.process.signal("TERM");
        assert!(server.process.child.wait().unwrap().success());
        server.restart();
    }
    server.wait_until(&path, is_running);
    assert_eq!(server.post(&(path + "/cancel"), "").json(200)["status"], "cancelled");
}

#[test]
#[cfg(target_os = "linux")]
fn unread_downloads_are_counted_and_leave_room_for_a_small_job() {
    let server = Server::with(&["--memory-limit", "128MiB"]);
    let generator = json!({"generator": {"model": "gnm", "n": 20_000, "m": 600_000}});
    let path = graph_path(&server.post("/graphs", generator.to_string()).json(201));
    let download = format!("{path}/edges?format=graphml");
    let unread = Vec::from_iter((0..100).map(|_| server.ask("GET", &download)));
    eventually(|| server.metric("memory_reserved_bytes") > 100 * MEBIBYTE);
    assert_eq!(server.run(&small_job(1))["status"], "succeeded");
    drop(unread);
    server.wait_for_rest();
    assert!(server.process.peak_bytes() < 192 * MEBIBYTE);
}

#[test]
fn a_form_whose_boundary_never_comes_is_not_buffered() {
    for (max_upload, status) in [("2GiB", "400"), ("100kB", "413")] {
        let server = Server::with(&["--max-upload", max_upload]);
        let mut socket = server.connect(
            "POST /graphs HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\
             Content-Type: multipart/form-data; boundary=never\r\n\r\n",
        );
        let chunk = format!("10000\r\n{}\r\n", "x".repeat(0x10000));
        let sent = (0..1000).take_while(|_| socket.write_all(chunk.as_bytes()).is_ok()).count();
        let mut status_line = [0; 12];
        socket.read_exact(&mut status_line).unwrap();
        assert!(sent < 1000 && status_line.ends_with(status.as_bytes()), "{sent}, {status_line:?}");
    }
    let long = String::from_iter((0..300_000).map(|node| format!("{node} {}\n", node + 1)));
    assert_eq!(
        Server::start().post_form("/graphs", &[("file", &long)]).json(201)["edges"],
        300_000
    );
}

/// The peak there is 172 MB, and the run is far too long for a test.
#[test]
fn cdrws_estimate_covers_its_peak_on_a_path() {
    let request =
        json!({"algorithm": "cdrw", "graph": {"generator": {"model": "path", "n": 32_000}}});
    assert!(estimate(&Server::start(), &request) > 170_000_000);
}
