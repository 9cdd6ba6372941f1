//! What a job says beside its answer: its guarantees, its warnings, and what its counts leave out.

use serde_json::{Value, json};

use crate::support::{Server, cluster, graph_path, job_path, with};

fn script_on_a_path(body: &str) -> Value {
    let params = json!({"source": format!("function run(node)\n{body}\nend")});
    json!({"algorithm": "script", "params": params, "graph": {"generator": {"model": "path", "n": 6}}, "seed": 1})
}

#[test]
fn a_node_out_of_step_fails_the_job_alike_here_and_on_a_cluster() {
    let (server, _workers) = cluster(2, &[]);
    let sum_after = |delay: &str| {
        script_on_a_path(&format!("local t = node:elect()\n{delay}\nreturn t:sum(1)"))
    };
    for engine in ["local", "cluster"] {
        let run = |delay: &str| server.run(&with(sum_after(delay), json!({"engine": engine})));
        let in_step = server.result(&run("node:next_round()"));
        assert!(in_step["values"].as_object().unwrap().values().all(|total| total == 6));

        for (late, first_to_miss_it) in [(5, "4"), (3, "2")] {
            let job = run(&format!("if node.id == {late} then node:next_round() end"));
            let error = &job["error"];
            assert_eq!(
                json!([job["status"], error["code"], error["line"], error["node"]]),
                json!(["failed", "script_error", 4, first_to_miss_it])
            );
        }
    }
}

#[test]
fn the_limit_on_the_rounds_to_halt_counts_silent_rounds() {
    let (server, _workers) = cluster(2, &[]);
    for engine in ["local", "cluster"] {
        let run = |body, limits| {
            let job = server
                .run(&with(script_on_a_path(body), json!({"limits": limits, "engine": engine})));
            json!([job["error"]["code"], job["stats"]["rounds_to_halt"]])
        };
        let (sleep, tick) = ("node:sleep_until(1000)", "while true do node:next_round() end");
        assert_eq!(run(sleep, json!({"rounds_to_halt": 50})), json!(["round_limit", 50]));
        assert_eq!(run(tick, json!({"rounds_to_halt": 50})), json!(["round_limit", 50]));
        assert_eq!(run(sleep, json!({"rounds_to_halt": 999})), json!([null, 999]));
        assert_eq!(run(sleep, json!({"rounds": 50})), json!([null, 999]));
    }
    let too_high = with(script_on_a_path(""), json!({"limits": {"rounds_to_halt": 1u64 << 53}}));
    let problem = server.post("/jobs", too_high.to_string()).json(422);
    assert_eq!(problem["pointer"], "/limits/rounds_to_halt");
}

#[test]
fn each_algorithm_lists_its_guarantees() {
    let server = Server::start();
    let offers = server.get("/algorithms").json(200);
    let offers = offers["items"].as_array().unwrap();
    assert!(offers.iter().all(|offer| offer["guarantees"][0].is_string()));
    let of = |name: &str| {
        offers.iter().find(|offer| offer["name"] == name).unwrap()["guarantees"].to_string()
    };
    assert!(of("partition-fit").contains("is connected") && !of("cdrw").contains("is connected"));
    assert!(of("near-clique").contains("`min_size`"));
    assert!(
        of("communities")
            .contains("level. This holds when it runs `gather-fit` or `partition-fit`.")
    );
}

#[test]
fn communities_that_are_not_connected_are_counted() {
    let server = Server::start();
    let mut request = script_on_a_path("return ({1, 2, 1, 3, 3, 2})[node.id + 1]");
    request["params"]["check"] = "communities".into();
    let summary = &server.run(&request)["summary"];
    assert_eq!([&summary["community_count"], &summary["disconnected_count"]], [3, 2]);

    let generator =
        json!({"model": "dynamic-planted-partition", "n": 20, "blocks": 2, "p": 1, "q": 0});
    let endless =
        server.run(&json!({"algorithm": "communities", "graph": {"generator": generator}}));
    assert_eq!(endless["summary"].get("disconnected_count"), None);
}

#[test]
fn a_run_that_ends_before_its_trace_says_so() {
    let server = Server::start();
    let contacts = (0..30).map(|time| format!("{time},{},{}\n", time % 5, (time + 1) % 5));
    let trace = server
        .post("/graphs", "time,source,target\n".to_owned() + &String::from_iter(contacts))
        .json(201);
    let notes_after = |steps: u32| {
        let params = json!({"window": 1, "steps": steps});
        let request =
            json!({"algorithm": "memory-lpa", "params": params, "graph": {"id": trace["id"]}});
        server.run(&request)["resolved"]["notes"].to_string()
    };
    assert!(notes_after(29).contains("after 29 of the trace's 30 windows"));
    assert!(!notes_after(30).contains("later contacts"));
}

#[test]
fn a_job_and_a_sweep_repeat_their_graphs_warnings() {
    let server = Server::start();
    for (file, cause) in [
        ("source,target,weight\na,b,2\nb,c,0\nc,a,3\n", "`zeros=keep`"),
        ("source,target,value,cost\na,b,2,5\nb,c,1,6\nc,a,3,4\n", "`weight=value`"),
    ] {
        let parts = [("algorithm", "communities"), ("file", file)];
        let queued = server.post_form("/jobs", &parts).json(201);
        let graph = server.get(&graph_path(&json!({"id": queued["graph_id"]}))).json(200);
        assert!(graph["warnings"][0].as_str().unwrap().contains(cause), "{graph}");

        let ended = server.get(&format!("{}?wait=60", job_path(&queued))).json(200);
        let listed = &server.get("/jobs").json(200)["items"][0];
        assert_eq!([&queued, &ended, listed].map(|job| &job["warnings"]), [&graph["warnings"]; 3]);

        let sweep = json!({"job": {"algorithm": "bfs", "graph": {"id": graph["id"]}}, "trials": 1});
        let sweep = server.post("/sweeps?wait=60", sweep.to_string()).json(201);
        assert!(sweep["warnings"][0].as_str().unwrap().contains(cause), "{sweep}");
    }
    assert_eq!(server.run(&script_on_a_path(""))["warnings"], json!([]));
}

#[test]
fn the_notes_say_what_is_gathered_and_what_the_nodes_are_told_for_free() {
    const TOPICS: [&str; 6] =
        ["since", "gathers", "Leiden", "shared randomness", "of the generator", "from the truth"];
    let server = Server::start();
    let dense = json!({"model": "gnp", "n": 60, "p": 0.7});
    let ring = json!({"model": "cycle", "n": 30});
    let blocks = json!({"model": "planted-partition", "n": 60, "blocks": 2, "p": 0.5, "q": 0.02});
    let changing =
        json!({"model": "dynamic-planted-partition", "n": 60, "blocks": 2, "p": 0.2, "q": 0.001});
    let lasting = with(changing.clone(), json!({"model": "edge-markovian", "death": 0.5}));
    let script = |body: &str| json!({"source": format!("function run(node) {body} end")});
    for (algorithm, params, generator, expected) in [
        (
            "communities",
            json!({}),
            &blocks,
            &["since", "gathers", "Leiden", "shared randomness"][..],
        ),
        ("partition-fit", json!({}), &blocks, &["shared randomness"]),
        ("hamiltonian-cycle", json!({}), &ring, &["since", "gathers", "shared randomness"]),
        ("hamiltonian-cycle", json!({}), &dense, &["since", "gathers", "shared randomness"]),
        ("upcast", json!({"variant": "paper"}), &dense, &["gathers", "shared randomness"]),
        ("dra", json!({}), &dense, &["shared randomness"]),
        (
            "cdrw",
            json!({"delta_from_conductance": true}),
            &blocks,
            &["shared randomness", "from the truth"],
        ),
        ("dynamic-lpa", json!({}), &changing, &["of the generator"]),
        ("dynamic-lpa", json!({"communities": 2, "p": 0.2}), &changing, &[]),
        (
            "dynamic-lpa",
            json!({"schedule": "two-sources"}),
            &changing,
            &["of the generator", "from the truth"],
        ),
        ("memory-lpa", json!({}), &changing, &[]),
        ("memory-lpa", json!({}), &lasting, &["of the generator"]),
        ("bfs", json!({}), &ring, &["shared randomness"]),
        ("bfs", json!({"source": 0}), &ring, &[]),
        ("script", script("node:elect()"), &ring, &["shared randomness"]),
        ("script", script("local elect = 1"), &ring, &[]),
    ] {
        let request = json!({"algorithm": algorithm, "params": params, "graph": {"generator": generator}, "seed": 1});
        let notes = server.run(&request)["resolved"]["notes"].to_string();
        let topics = Vec::from_iter(TOPICS.into_iter().filter(|topic| notes.contains(topic)));
        assert_eq!(topics, expected, "{request}: {notes}");
    }
}
