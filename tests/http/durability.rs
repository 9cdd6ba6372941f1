//! Crashes, stops and a full disk lose nothing that was acknowledged.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::process::Command;
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::{
    BINARY, Client, Server, endless_job, graph_path, is_simulating, job_path, small_job,
};

fn scrambled(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(value)
}

/// Submits jobs and graphs until the server is gone, and returns what it acknowledged.
fn submit_until_killed(client: &Client) -> Vec<(Value, Value)> {
    let create = |path, body: Value| {
        Some(client.try_send("POST", path, &[], body.to_string().as_bytes()).ok()?.json(201))
    };
    let pair = |seed: u64| {
        Some((
            create("/jobs", small_job(seed % 8))?,
            create("/graphs", json!({"edges": [[seed, "hub"]]}))?,
        ))
    };
    (0..).map_while(pair).collect()
}

#[test]
fn thirty_kills_lose_nothing_and_change_no_result() {
    let (mut server, mut acknowledged) = (Server::start(), Vec::new());
    for round in 0..30_u64 {
        let client = server.client.clone();
        thread::scope(|scope| {
            let clients = [(); 3].map(|()| scope.spawn(|| submit_until_killed(&client)));
            thread::sleep(Duration::from_millis(10 + scrambled(round) % 70));
            server.process.kill();
            acknowledged.extend(clients.into_iter().flat_map(|client| client.join().unwrap()));
        });
        server.restart();
    }
    assert!(!acknowledged.is_empty());
    let undisturbed = Server::start();
    let expected = Vec::from_iter((0..8).map(|seed| undisturbed.solve(&small_job(seed))));
    for (job, graph) in acknowledged {
        assert_eq!(server.get(&graph_path(&graph)).json(200), graph);
        let job = server.get(&(job_path(&job) + "?wait=60")).json(200);
        if job["error"]["code"] != "interrupted" {
            assert_eq!(server.result(&job), expected[job["seed"].as_u64().unwrap() as usize]);
        }
    }
}

#[test]
fn a_job_interrupted_three_times_fails() {
    let mut server = Server::start();
    let path = server.submit(&endless_job());
    for _ in 0..3 {
        server.wait_until(&path, is_simulating);
        server.restart();
    }
    assert_eq!(server.get(&path).json(200)["error"]["code"], "interrupted");
}

#[test]
fn a_clean_stop_is_not_held_against_a_job() {
    let mut server = Server::start();
    let path = server.submit(&endless_job());
    for _ in 0..4 {
        server.wait_until(&path, is_simulating);
        server.process.signal("TERM");
        assert!(server.process.child.wait().unwrap().success());
        server.restart();
    }
    server.wait_until(&path, is_simulating);
}

#[test]
fn a_second_server_on_the_same_folder_is_refused() {
    let server = Server::start();
    let second = Command::new(BINARY)
        .args(["--listen", "127.0.0.1:0", "--data"])
        .arg(server.data())
        .output()
        .unwrap();
    let complaint = String::from_utf8_lossy(&second.stderr);
    assert!(!second.status.success() && complaint.contains("another"), "{complaint}");
}

fn bulky_edges(seed: u64) -> String {
    let label = |edge, end| scrambled((seed, edge, end)) >> 24;
    (0..10_000).map(|edge| format!("n{:x} n{:x}\n", label(edge, 0), label(edge, 1))).collect()
}

#[test]
fn a_full_disk_is_a_507_and_deleting_makes_room() {
    let server = Server::limited("-f 8000", &[]);
    let mut stored = Vec::new();
    let refusal = (0..200).map(|seed| server.post("/graphs", bulky_edges(seed))).find(|reply| {
        stored.extend((reply.status == 201).then(|| graph_path(&reply.json(201))));
        reply.status != 201
    });
    refusal.unwrap().problem(507, "disk_full");
    assert_eq!(server.count("/graphs"), stored.len());
    stored.iter().for_each(|path| assert_eq!(server.delete(path).status, 204));
    server.post("/graphs", bulky_edges(0)).json(201);
    assert_eq!(server.run(&small_job(1))["status"], "succeeded");
}

#[test]
fn deleting_frees_disk_space() {
    let server = Server::start();
    let used = || {
        std::fs::read_dir(server.data())
            .unwrap()
            .map(|file| file.unwrap().metadata().unwrap().len())
            .sum::<u64>()
    };
    let empty = used();
    let graphs =
        Vec::from_iter((0..10).map(|seed| server.post("/graphs", bulky_edges(seed)).json(201)));
    let full = used();
    graphs.iter().for_each(|graph| assert_eq!(server.delete(&graph_path(graph)).status, 204));
    assert!(used() < empty + (full - empty) / 4, "{empty}, {full}, {}", used());
}
