//! Jobs on worker processes, over loopback.

use std::process::Command;

use serde_json::{Value, json};

use crate::support::{
    BINARY, Process, Server, cluster, endless_job, is_simulating, job_path, signal, small_job,
    with, worker,
};

fn on_cluster(request: Value) -> Value {
    with(request, json!({"engine": "cluster"}))
}

#[test]
fn every_algorithm_gives_the_local_result_and_costs() {
    for size in [2, 3] {
        let (server, _workers) = cluster(size, &[]);
        let offers = server.get("/algorithms").json(200);
        let contacts =
            (0..300).map(|at| format!("{},{},{}\n", at * 20, at % 7, (at * at) % 11 + 7));
        let trace = server
            .post("/graphs", "time,source,target\n".to_owned() + &String::from_iter(contacts))
            .json(201);
        let on_trace = json!({"algorithm": "memory-lpa", "graph": {"id": trace["id"]}, "seed": 1});
        let params = json!({"periods": 1500, "count": 3, "repeats": 3});
        let with_periods =
            with(on_trace.clone(), json!({"algorithm": "gather-fit", "params": params}));
        let examples =
            offers["items"].as_array().unwrap().iter().map(|offer| offer["example"].clone());
        for request in examples.chain([on_trace, with_periods]) {
            let request = with(request, json!({"network": {"machines": 4}}));
            let (local, mut spread) = (server.run(&request), server.run(&on_cluster(request)));
            assert_eq!(spread["error"], Value::Null, "{}", local["algorithm"]);
            let bytes = spread["stats"].as_object_mut().unwrap().shift_remove("cluster_bytes");
            assert!(bytes.unwrap().as_u64() > Some(0));
            assert_eq!(spread["stats"], local["stats"], "{}", local["algorithm"]);
            assert_eq!(server.result(&spread), server.result(&local));
        }
    }
}

#[test]
fn traces_limits_and_cancel_work_as_they_do_locally() {
    let (server, _workers) = cluster(2, &[]);
    let traced = with(small_job(1), json!({"trace": true}));
    let recording = |request| {
        let job = job_path(&server.run(&request));
        ["trace", "states"].map(|part| server.get(&format!("{job}/{part}")).text)
    };
    let on_workers = recording(on_cluster(traced.clone()));
    assert!(on_workers[0].contains(r#""kind":"echo""#) && on_workers[1].contains("distance"));
    assert_eq!(on_workers, recording(traced));

    let limited = server.run(&with(on_cluster(endless_job()), json!({"limits": {"rounds": 40}})));
    assert_eq!(
        (&limited["error"]["code"], &limited["stats"]["rounds"]),
        (&json!("round_limit"), &json!(40))
    );
    let path = server.submit(&on_cluster(endless_job()));
    server.wait_until(&path, is_simulating);
    assert_eq!(server.post(&(path + "/cancel"), "").json(200)["status"], "cancelled");

    let tiny =
        json!({"algorithm": "bfs", "graph": {"edges": [["a", "b"]]}, "params": {"source": "a"}});
    let (server, _more_workers_than_nodes) = cluster(3, &[]);
    assert_eq!(server.run(&on_cluster(tiny))["stats"]["messages"], 2);
}

#[test]
fn a_lost_worker_is_named_and_may_come_back() {
    let (server, mut workers) = cluster(2, &[]);
    let address = workers[1].address.clone();
    let fails_after = |harm: &mut dyn FnMut()| {
        let path = server.submit(&on_cluster(endless_job()));
        server.wait_until(&path, is_simulating);
        harm();
        let error = &server.get(&(path + "?wait=60")).json(200)["error"];
        assert_eq!(
            (&error["code"], &error["worker"]),
            (&json!("worker_failed"), &json!(address)),
            "{error}"
        );
    };
    let succeeds = || assert_eq!(server.run(&on_cluster(small_job(1)))["error"], Value::Null);

    fails_after(&mut || workers[1].kill());
    assert_eq!(server.run(&on_cluster(small_job(1)))["error"]["worker"], address);
    workers[1] = worker(&address, &[]);
    succeeds();

    let process = workers[1].child.id();
    fails_after(&mut || signal(process, "STOP"));
    signal(process, "CONT");
    succeeds();
}

#[test]
fn a_worker_wants_its_key_and_a_cluster_wants_workers() {
    let guarded = worker("127.0.0.1:0", &["--api-key", "open-sesame"]);
    let error_with = |key: &str| {
        let server = Server::with(&["--workers", &guarded.address, "--api-key", key]);
        let (bearer, body) = (format!("Bearer {key}"), on_cluster(small_job(1)).to_string());
        server.send("POST", "/jobs?wait=60", &[("authorization", &bearer)], body).json(201)["error"]
            .clone()
    };
    assert_eq!(error_with("open-sesame"), Value::Null);
    assert!(error_with("open-barley")["detail"].as_str().unwrap().contains("key"));
    Server::start()
        .post("/jobs", on_cluster(small_job(1)).to_string())
        .problem(422, "invalid_request");
}

#[test]
fn a_job_waits_for_a_workers_memory_unless_it_can_never_fit() {
    let narrow = worker("127.0.0.1:0", &["--memory-limit", "25MiB"]);
    let server = Server::with(&["--workers", &narrow.address, "--jobs", "2"]);
    let first = server.submit(&on_cluster(endless_job()));
    server.wait_until(&first, is_simulating);
    let second = server.submit(&on_cluster(small_job(1)));
    assert_eq!(server.get(&format!("{second}?wait=3")).json(200)["status"], "running");
    server.post(&(first + "/cancel"), "").json(200);
    assert_eq!(server.get(&(second + "?wait=60")).json(200)["status"], "succeeded");

    let large =
        with(small_job(1), json!({"graph": {"generator": {"model": "cycle", "n": 50_000}}}));
    assert!(
        server.run(&on_cluster(large))["error"]["detail"].to_string().contains("--memory-limit")
    );
}

#[test]
fn a_restart_without_workers_is_named_as_the_cause() {
    let (server, _workers) = cluster(1, &[]);
    let path = server.submit(&on_cluster(endless_job()));
    let folder = server.folder.clone();
    drop(server);
    let error = &Server::on(folder, &[]).get(&(path + "?wait=60")).json(200)["error"];
    assert!(error["code"] == "no_workers" && error["detail"].to_string().contains("--workers"));
}

#[test]
#[cfg(unix)]
fn a_worker_whose_file_was_replaced_runs_no_child_of_another_version() {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let file = folder.path().join("roundwise");
    std::fs::hard_link(BINARY, &file).unwrap();
    let worker = Process::start(Command::new(&file).args(["worker", "--listen", "127.0.0.1:0"]));
    // A shell writes it, since a file that this process has had open may not be run just yet.
    let upgrade = r#"rm "$0"; printf '#!/bin/sh\necho roundwise 9.9.9\n' > "$0"; chmod +x "$0""#;
    assert!(Command::new("sh").args(["-c", upgrade]).arg(&file).status().unwrap().success());

    let job = Server::with(&["--workers", &worker.address]).run(&on_cluster(small_job(1)));
    assert!(job["error"]["detail"].to_string().contains("9.9.9; restart it"), "{job}");
}

#[test]
fn a_job_too_large_for_the_server_is_admitted_on_workers() {
    let (server, _workers) = cluster(4, &["--memory-limit", "500MiB"]);
    let request =
        json!({"algorithm": "cdrw", "graph": {"generator": {"model": "cycle", "n": 200_000}}});
    let is_admitted = |request: Value| {
        server.post("/jobs/estimate", request.to_string()).json(200)["admitted"].clone()
    };
    assert_eq!([is_admitted(request.clone()), is_admitted(on_cluster(request))], [false, true]);
}
