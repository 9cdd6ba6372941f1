use serde_json::{Value, json};

use crate::support::{Server, endless_job, is_simulating, job_path, small_job};

#[test]
fn flooding_a_path_costs_three_rounds_and_four_messages() {
    let server = Server::start();
    let parts = [
        ("algorithm", "bfs"),
        ("params", r#"{"source": "a"}"#),
        ("trace", "true"),
        ("file", "a,b\nb,c\nx,y\n"),
    ];
    let job = server.post_form("/jobs?wait=60", &parts).json(201);
    // x and y learn that they are out of reach only in round n.
    let phases =
        json!([{"name": "flood", "elapsed_rounds": 4, "rounds": 3, "messages": 4, "bits": 4}]);
    let stats = json!({"rounds_to_halt": 4, "rounds": 3, "messages": 4, "bits": 4, "bandwidth_bits": 96, "max_message_bits": 1,
        "max_node_messages": 4, "trace_truncated": false, "phases": phases});
    assert_eq!(job["stats"], stats);
    let result = server.result(&job);
    assert_eq!(result["distances"], json!({"a": 0, "b": 1, "c": 2}));
    assert_eq!(result["parents"], json!({"a": null, "b": "a", "c": "b"}));
    let part = |name: &str| server.get(&format!("{}/{name}", job_path(&job)));
    assert_eq!(
        part("result?format=csv").text,
        "node,distance,parent\na,0,\nb,1,a\nc,2,b\nx,,\ny,,\n"
    );
    assert!(
        part("result?format=graphml")
            .text
            .contains(r#"<node id="c"><data key="distance">2</data>"#)
    );
    let first: Value = serde_json::from_str(part("trace").text.lines().next().unwrap()).unwrap();
    assert_eq!(
        first,
        json!({"round": 1, "from": "a", "to": "b", "bits": 1, "payload": "1", "phase": "flood",
            "message": {"kind": "flood", "fields": {}}})
    );
    let states = [
        json!({"round": 1, "node": "a", "state": {"distance": 0, "parent": null}}),
        json!({"round": 2, "node": "b", "state": {"distance": 1, "parent": "a"}}),
        json!({"round": 3, "node": "c", "state": {"distance": 2, "parent": "b"}}),
    ];
    assert_eq!(Vec::from_iter(part("states").text.lines()), states.map(|line| line.to_string()));
    let untraced = job_path(&server.run(&small_job(1)));
    server.get(&(untraced + "/states")).problem(409, "no_trace");
    assert_eq!(part("rounds").json(200)["items"][1]["messages"], 2);
}

#[test]
fn cdrw_finds_planted_blocks_by_either_search() {
    let server = Server::start();
    let graph = json!({"generator": {"model": "planted-partition", "n": 400, "blocks": 2, "p": 0.1, "q": 0.001}});
    let run = |params| {
        server.run(&json!({"algorithm": "cdrw", "params": params, "graph": graph, "seed": 7}))
    };
    let [probes, binary, local] =
        [json!({}), json!({"search": "binary"}), json!({"source": 5})].map(run);
    assert_eq!(probes["summary"]["quality"]["f_score"], 1.0);
    assert_eq!(
        probes["resolved"]["params"],
        json!({"delta": 0.05, "delta_from_conductance": false, "communities": null, "source": null, "search": "probes"})
    );
    assert_eq!(server.result(&probes), server.result(&binary));
    assert!(
        binary["stats"]["rounds"].as_u64().unwrap()
            > 10 * probes["stats"]["rounds"].as_u64().unwrap()
    );
    assert_eq!(
        (&local["summary"]["sizes"], &local["summary"]["unassigned_count"]),
        (&json!([200]), &json!(200))
    );
}

#[test]
fn a_limit_fails_the_job_and_keeps_its_statistics() {
    let server = Server::start();
    for (limits, code) in
        [(json!({"rounds": 10}), "round_limit"), (json!({"seconds": 0.5}), "time_limit")]
    {
        let mut request = endless_job();
        request["limits"] = limits;
        let job = server.run(&request);
        assert_eq!((&job["status"], &job["error"]["code"]), (&json!("failed"), &json!(code)));
        assert!(
            code != "round_limit"
                || (job["stats"]["rounds"] == 10 && job["stats"]["messages"] == 110)
        );
        server.get(&(job_path(&job) + "/result")).problem(409, "no_result");
    }
}

#[test]
fn queued_and_running_jobs_can_be_cancelled_and_deleted() {
    let server = Server::with(&["--jobs", "1"]);
    let [running, queued, deleted] = [(); 3].map(|()| server.submit(&endless_job()));
    server.wait_until(&running, is_simulating);
    server.get(&format!("{running}/result")).problem(409, "not_finished");
    for path in [&queued, &running] {
        assert_eq!(server.post(&format!("{path}/cancel"), "").json(200)["status"], "cancelled");
    }
    server.wait_until(&deleted, is_simulating);
    assert_eq!(server.delete(&deleted).status, 204);
    let next = server.run(&json!({"algorithm": "bfs", "graph": {"edges": [[1, 2]]}}));
    assert_eq!(next["status"], "succeeded");
    server.post(&(job_path(&next) + "/cancel"), "").problem(409, "already_ended");
}

#[test]
fn everything_survives_a_restart_and_unfinished_jobs_finish() {
    let mut server = Server::with(&["--jobs", "1"]);
    let quick = json!({"algorithm": "cdrw", "graph": {"edges": [[1, 2], [2, 3]]}, "seed": 1, "trace": true});
    let done = server.run(&quick);
    let graph = format!("/graphs/{}", done["graph_id"].as_str().unwrap());
    let parts = ["", "/result", "/rounds", "/trace"].map(|part| job_path(&done) + part);
    let read_all = |server: &Server| {
        Vec::from_iter(parts.iter().chain([&graph]).map(|path| server.get(path).text))
    };
    let before = read_all(&server);
    let mut slow = endless_job();
    slow["params"]["steps"] = json!(20_000);
    let (running, queued) = (server.submit(&slow), server.submit(&quick));
    server.wait_until(&running, |job| job["status"] != "queued");

    server.restart();
    assert_eq!(read_all(&server), before);
    assert_eq!(server.get(&format!("{running}?wait=120")).json(200)["stats"]["rounds"], 20_000);
    assert_eq!(server.get(&format!("{queued}?wait=120")).json(200)["stats"], done["stats"]);
}

#[test]
fn a_refused_job_names_its_fault_and_stores_nothing() {
    let server = Server::start();
    let faults = [
        (json!({"algorithm": "louvain"}), "/algorithm", "cdrw"),
        (json!({"sede": 1}), "/sede", "`seed`"),
        (json!({"params": {"detla": 1}}), "/params/detla", "`delta`"),
        (json!({"params": {"search": "linear"}}), "/params/search", "`probes`"),
        (json!({"params": {"source": "z"}}), "/params/source", "no node `z`"),
        (
            json!({"graph": {"generator": {"model": "gnp", "n": 5, "p": 2}}}),
            "/graph/generator/p",
            "from 0 to 1",
        ),
        (json!({"graph": {"edges": [[1, 2], [3]]}}), "/graph/edges", "edge 1"),
        (json!({"graph": null}), "/graph", "needs one graph"),
        (json!({"seed": 1u64 << 53}), "/seed", "9007199254740991"),
        (json!({"network": {"bandwidth_bits": 4}}), "/network/bandwidth_bits", "at least"),
        (json!({"engine": "cluster"}), "/engine", "--workers"),
    ];
    for (change, pointer, cause) in faults {
        let mut request = json!({"algorithm": "cdrw", "graph": {"edges": [[1, 2]]}});
        request.as_object_mut().unwrap().extend(change.as_object().unwrap().clone());
        let problem = server.post("/jobs", request.to_string()).problem(422, "invalid_request");
        assert!(
            problem["pointer"] == pointer && problem["detail"].as_str().unwrap().contains(cause),
            "{problem}"
        );
    }
    let missing =
        json!({"algorithm": "bfs", "graph": {"id": "00000000-0000-4000-8000-000000000000"}});
    server.post("/jobs", missing.to_string()).problem(404, "not_found");
    server.post("/jobs", "{").problem(400, "malformed_json");
    server
        .post_form("/jobs", &[("algorithm", "bfs"), ("file", "a,b\nc,\n")])
        .problem(422, "invalid_file");
    assert_eq!([server.count("/jobs"), server.count("/graphs")], [0, 0]);
}

/// Among eight blocks a walk leaks so fast that a stricter mixing test would never pass.
#[test]
fn cdrw_finds_one_block_among_eight() {
    let generator = json!({"model": "planted-partition", "n": 8192, "blocks": 8, "p": 20.0 / 1024.0, "q": 0.1 / 1024.0});
    let server = Server::start();
    for seed in 1..=3 {
        let request = json!({"algorithm": "cdrw", "params": {"source": 0}, "graph": {"generator": generator}, "seed": seed});
        assert_eq!(server.solve(&request)["communities"][0].as_array().unwrap().len(), 1024);
    }
}
