//! Users' own protocols.

use std::process::Command;

use serde_json::{Value, json};

use crate::support::{BINARY, Server, cluster, job_path, small_job, sweep_path, with, worker};

const LUBY: &str = include_str!("../../examples/scripts/luby.luau");
const FLOODING: &str = include_str!("../../examples/scripts/flooding.luau");

fn on_a_path(params: Value) -> Value {
    json!({"algorithm": "script", "params": params, "graph": {"edges": [["a", "b"], ["b", "c"]]}})
}

fn examples(server: &Server) -> Vec<Value> {
    let listed = server.get("/scripts").json(200);
    listed["items"].as_array().unwrap().iter().map(|script| script["example"].clone()).collect()
}

fn rows(server: &Server, sweep: Value) -> Vec<Value> {
    let sweep = server.post("/sweeps?wait=120", sweep.to_string()).json(201);
    assert_eq!(server.get(&format!("{}/plot.svg", sweep_path(&sweep))).status, 200);
    sweep["rows"].as_array().unwrap().clone()
}

#[test]
fn every_example_passes_its_check_on_twenty_seeds_and_awkward_graphs() {
    let server = Server::start();
    let weighted = (0..60)
        .map(|at| json!([at % 23, at * at % 31 + 23 * (at % 2), 0.1 * f64::from(1 + at % 7)]));
    let generated = [
        json!({"model": "gnp", "n": 1, "p": 0}),
        json!({"model": "gnp", "n": 30, "p": 0.05}),
        json!({"model": "path", "n": 17}),
        json!({"model": "complete", "n": 9}),
    ];
    let mut graphs = generated.map(|generator| json!({"generator": generator})).to_vec();
    graphs.push(json!({"edges": Vec::from_iter(weighted)}));
    graphs.push(json!({"edges": Vec::from_iter((1..12).map(|leaf| [11 - leaf, 11]))}));

    let rings = [3, 4, 5, 64].map(|n| json!({"generator": {"model": "cycle", "n": n}}));

    let examples = examples(&server);
    let files = std::fs::read_dir("examples/scripts").unwrap();
    let names = files.map(|file| file.unwrap().file_name().into_string().unwrap());
    let scripts = names.filter(|name| name.ends_with(".luau") && !name.ends_with(".d.luau"));
    assert_eq!(examples.len(), scripts.count());
    for job in examples {
        let is_scored = job["params"]["check"] == "communities";
        let others = match (&job["params"]["oriented"], job["params"]["check"].as_str()) {
            (Value::Bool(true), _) => &rings[..],
            // These need a complete graph, or one that changes.
            (_, Some("consensus")) => &[],
            _ => &graphs[..],
        };
        let vary = json!({"graph": ([others, &[job["graph"].clone()]].concat())});
        for row in rows(&server, json!({"job": job, "vary": vary, "trials": 20, "seed": 1})) {
            let least = if is_scored && row["nmi"].is_object() { 0.5 } else { 1.0 };
            assert!(
                row["success_rate"].as_f64() >= Some(least),
                "{}: {row}",
                job["params"]["source"]
            );
        }
    }
}

#[test]
fn values_are_served_by_label_and_a_failed_check_is_a_result() {
    let server = Server::start();
    let source = "function run(node) return node.input or args.others end";
    let params =
        json!({"source": source, "args": {"others": "x, y"}, "inputs": {"b": {"k": [1.5]}}});
    let job = server.run(&on_a_path(params.clone()));
    let result = server.result(&job);
    assert_eq!(result["values"], json!({"a": "x, y", "b": {"k": [1.5]}, "c": "x, y"}));
    assert_eq!((&result["kind"], result.get("valid")), (&json!("values"), None));
    let part = |name: &str| server.get(&format!("{}/{name}", job_path(&job)));
    assert_eq!(part("result?format=csv").text.lines().nth(1), Some("a,\"x, y\""));
    assert!(
        part("plot.svg").text.contains("x, y") && part("result?format=gexf").text.contains("x, y")
    );

    let unknown = on_a_path(with(params, json!({"inputs": {"z": 1}})));
    assert_eq!(
        server.post("/jobs", unknown.to_string()).problem(422, "invalid_request")["pointer"],
        "/params/inputs"
    );

    let broken = json!({"source": "function run() return true end", "check": "independent-set"});
    let result = server.solve(&on_a_path(broken));
    assert_eq!((&result["valid"], &result["witnesses"]), (&json!(false), &json!(["a", "b"])));
    assert_eq!(
        result["reason"],
        "`a` (id 0) and `b` (id 1) are neighbours, and both are in the set"
    );
}

#[test]
fn errors_name_the_line_the_node_and_the_round() {
    let server = Server::start();
    let unreadable = on_a_path(json!({"source": "function run(node)\nreturn 1 +\nend"}));
    assert_eq!(
        server.post("/jobs", unreadable.to_string()).problem(422, "invalid_request")["line"],
        3
    );
    let sweep = json!({"job": unreadable}).to_string();
    assert_eq!(server.post("/sweeps", sweep).problem(422, "invalid_request")["line"], 3);

    let source = "function run(node)\nnode:next_round()\nassert(node.id < 1, 'no')\nend";
    let error = json!({
        "code": "script_error", "detail": "line 3, node `b`, round 2: no", "line": 3, "node": "b", "round": 2,
    });
    assert_eq!(server.run(&on_a_path(json!({"source": source})))["error"], error);
    let narrow =
        with(on_a_path(json!({"source": LUBY})), json!({"network": {"bandwidth_bits": 32}}));
    assert_eq!(server.run(&narrow)["error"]["code"], "bandwidth_exceeded");
}

#[test]
fn a_script_comes_as_a_part_of_a_form_or_a_file_on_the_command_line() {
    let server = Server::start();
    let graph = std::fs::read_to_string("examples/woodland.csv").unwrap();
    let params = r#"{"check": "independent-set"}"#;
    let parts = [("script", LUBY), ("file", &graph), ("params", params), ("seed", "7")];
    let job = server.post_form("/jobs?wait=60", &parts).json(201);
    assert_eq!(job["summary"]["valid"], true);
    server
        .post_form("/jobs", &[&parts[..], &[("algorithm", "bfs")]].concat())
        .problem(422, "invalid_request");

    let run =
        |arguments: &[&str]| Command::new(BINARY).arg("run").args(arguments).output().unwrap();
    let printed = run(&[
        "examples/scripts/luby.luau",
        "examples/woodland.csv",
        "--seed",
        "7",
        "--params",
        params,
    ]);
    let printed: Value = serde_json::from_slice(&printed.stdout).unwrap();
    assert_eq!((&printed["result"], &printed["stats"]), (&server.result(&job), &job["stats"]));
    for (lone, advice) in [
        ("examples/scripts/luby.luau", "graph's file"),
        ("examples/woodland.csv", "run communities"),
    ] {
        assert!(String::from_utf8(run(&[lone]).stderr).unwrap().contains(advice));
    }
}

#[test]
fn a_runaway_script_fails_only_its_own_job() {
    let server = Server::with(&["--memory-limit", "128MiB", "--jobs", "2"]);
    let hoarding = "function run() local t = {} while true do table.insert(t, {}) end end";
    let failed = server.run(&on_a_path(json!({"source": hoarding})));
    assert!(failed["error"]["detail"].as_str().unwrap().contains("memory_mib"), "{failed}");

    let spinning = on_a_path(json!({"source": "function run() while true do pcall(run) end end"}));
    let path = server.submit(&spinning);
    server.wait_until(&path, |job| job["status"] == "running");
    assert_eq!(server.run(&small_job(1))["status"], "succeeded");
    assert_eq!(server.post(&format!("{path}/cancel"), "").json(200)["status"], "cancelled");
    let limited = server.run(&with(spinning, json!({"limits": {"seconds": 0.05}})));
    assert_eq!(limited["error"]["code"], "time_limit");
}

#[test]
fn losses_and_crashes_are_traced_and_only_scripts_take_them() {
    let server = Server::start();
    let flood = on_a_path(json!({"source": FLOODING, "check": "distances"}));
    let crashes = json!({"network": {"crashes": [{"node": "b", "round": 2}]}, "trace": true});
    let job = server.run(&with(flood.clone(), crashes.clone()));
    let result = server.result(&job);
    assert_eq!(
        json!([result["values"], result["crashed"], result["valid"]]),
        json!([{"a": 0, "c": null}, ["b"], true])
    );
    let states = server.get(&format!("{}/states", job_path(&job))).text;
    assert_eq!(states.lines().last(), Some(r#"{"round":2,"node":"b","state":{"crashed":true}}"#));

    let loss = json!({"network": {"loss": 1}, "trace": true});
    let job = server.run(&with(flood.clone(), loss.clone()));
    assert_eq!(json!([job["stats"]["messages"], job["stats"]["lost_messages"]]), json!([1, 1]));
    assert_eq!(job["summary"]["reason"], "`b` (id 1) returned nil, but its distance is 1");
    assert!(server.get(&format!("{}/trace", job_path(&job))).text.ends_with("\"lost\":true}\n"));

    let refusal =
        |request: Value| server.post("/jobs", request.to_string()).problem(422, "invalid_request");
    for faults in [crashes, loss] {
        let built_in = with(with(flood.clone(), faults), json!({"algorithm": "bfs", "params": {}}));
        assert!(refusal(built_in)["detail"].as_str().unwrap().contains("reliable network"));
    }
    let unknown = json!({"network": {"crashes": [{"node": "z", "round": 1}]}});
    assert_eq!(refusal(with(flood.clone(), unknown))["pointer"], "/network/crashes/0/node");
    assert_eq!(refusal(with(flood, json!({"network": {"loss": 1.5}})))["pointer"], "/network/loss");
}

#[test]
fn in_a_sweep_a_script_stands_beside_a_built_in_and_validity_is_success() {
    let server = Server::start();
    let script = json!({"source": FLOODING, "check": "distances"});
    let vary = json!([
        {"algorithm": "bfs", "params": {"source": 0}},
        {"algorithm": "script", "params": script},
        {"algorithm": "script", "params": script, "network.loss": 0.9},
    ]);
    let job = json!({"graph": {"generator": {"model": "gnp", "n": 50, "p": 0.2}}});
    let rows = rows(&server, json!({"job": job, "vary": vary, "trials": 4, "seed": 1}));
    assert_eq!(rows[0]["messages"], rows[1]["messages"]);
    assert_eq!(
        Vec::from_iter(rows.iter().map(|row| row["success_rate"].as_f64().unwrap())),
        [1.0, 1.0, 0.0]
    );
}

#[test]
fn workers_give_the_same_result_and_the_same_error() {
    let (server, _workers) = cluster(2, &[]);
    let faulty = json!({"network": {"loss": 0.1, "crashes": [{"node": "30", "round": 2}]}});
    let tree = "function run(node) return node:elect():sum(node.id) end";
    let failing = "function run(node) assert(node.id == 0) end";
    let mut requests = examples(&server);
    requests.push(with(requests[3].clone(), faulty));
    requests.extend([tree, failing].map(|source| on_a_path(json!({"source": source}))));
    for request in requests {
        let request = with(request, json!({"trace": true}));
        let [local, mut spread] = ["local", "cluster"]
            .map(|engine| server.run(&with(request.clone(), json!({"engine": engine, "seed": 3}))));
        spread["stats"].as_object_mut().unwrap().remove("cluster_bytes");
        assert_eq!((&local["stats"], &local["error"]), (&spread["stats"], &spread["error"]));
        for part in ["trace", "states", "activity"] {
            let recording = |job| server.get(&format!("{}/{part}", job_path(job))).text;
            assert_eq!(recording(&local), recording(&spread));
        }
        if local["error"].is_null() {
            assert_eq!(server.result(&local), server.result(&spread));
        }
    }
}

#[test]
fn scripts_can_be_turned_off() {
    let request = on_a_path(json!({"source": LUBY}));
    let server = Server::with(&["--scripts", "off"]);
    server.post("/jobs", request.to_string()).problem(403, "scripts_disabled");
    server.post("/sweeps", json!({"job": request}).to_string()).problem(403, "scripts_disabled");
    assert_eq!(server.run(&small_job(1))["status"], "succeeded");

    let worker = worker("127.0.0.1:0", &["--scripts", "off"]);
    let server = Server::with(&["--workers", &worker.address]);
    let job = server.run(&with(request, json!({"engine": "cluster"})));
    assert!(job["error"]["detail"].as_str().unwrap().contains("--scripts on"), "{job}");
}

#[test]
fn a_queued_script_does_not_run_once_scripts_are_off() {
    let mut server = Server::start();
    let path = server.submit(&on_a_path(json!({"source": "while true do end"})));
    server.process.kill();
    let server = Server::on(server.folder.clone(), &["--scripts", "off"]);
    assert_eq!(
        server.get(&format!("{path}?wait=60")).json(200)["error"]["code"],
        "scripts_disabled"
    );
}

/// Fused, `a - floor(a / b) * b` gives -5.6e-17 here, as it would on ARM without our compiler flag.
#[test]
fn a_remainder_is_rounded_the_same_on_every_machine() {
    let source = "function run(node) return (1 + node.id) % 0.1 end";
    let values = &Server::start().solve(&on_a_path(json!({"source": source})))["values"];
    assert_eq!(values["a"].as_f64(), Some(0.0));
}
