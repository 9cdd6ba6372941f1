//! The models of the textbook, held to its known results.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::support::{Server, job_path, with};

fn example(server: &Server, name: &str) -> Value {
    let listed = server.get("/scripts").json(200);
    let mut scripts = listed["items"].as_array().unwrap().iter();
    scripts.find(|script| script["name"] == name).unwrap()["example"].clone()
}

fn generated(model: &str, n: u64) -> Value {
    json!({"generator": {"model": model, "n": n}})
}

/// The one row of a sweep that runs `job` on many seeds.
fn over_seeds(server: &Server, job: &Value, trials: u32) -> Value {
    server.sweep(&json!({"job": job, "trials": trials, "seed": 1}))["rows"][0].take()
}

fn lines(server: &Server, job: &Value, part: &str) -> Vec<Value> {
    let text = server.get(&format!("{}/{part}", job_path(job))).text;
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn on_a_path(params: Value, network: Value) -> Value {
    let graph = json!({"edges": [["a", "b"], ["b", "c"]]});
    json!({"algorithm": "script", "params": params, "network": network, "graph": graph, "seed": 1})
}

#[test]
fn chang_and_roberts_send_what_the_textbook_says() {
    let server = Server::start();
    let job = with(example(&server, "chang-roberts"), json!({"graph": generated("cycle", 100)}));
    for delay in [Value::Null, json!({"max": 4})] {
        for (ids, messages) in [("sorted", 199), ("reversed", 5050)] {
            let job =
                server.run(&with(job.clone(), json!({"network": {"ids": ids, "delay": delay}})));
            assert_eq!(
                (&job["summary"]["valid"], &job["stats"]["messages"]),
                (&json!(true), &json!(messages))
            );
        }
    }
    let row = over_seeds(&server, &job, 300);
    let expected = 100.0 * (1..=100).map(|k| 1.0 / f64::from(k)).sum::<f64>();
    assert!((row["messages"]["mean"].as_f64().unwrap() / expected - 1.0).abs() < 0.02, "{row}");
    assert_eq!(row["success_rate"], 1.0);
    assert!(row["time"]["max"].as_f64() <= Some(100.0), "{row}");
}

#[test]
fn cole_and_vishkin_take_almost_the_same_rounds_at_any_size() {
    let server = Server::start();
    let rounds = [10, 101, 1000, 100_000].map(|n| {
        let job = server
            .run(&with(example(&server, "cole-vishkin"), json!({"graph": generated("cycle", n)})));
        assert_eq!(job["summary"]["valid"], true);
        assert!(job["summary"]["distinct_count"].as_u64() <= Some(3));
        job["stats"]["rounds_to_halt"].as_u64().unwrap()
    });
    assert!(rounds.is_sorted() && rounds[3] <= rounds[0] + 2, "{rounds:?}");
}

#[test]
fn cheats_that_lean_on_sorted_ids_fail_with_sparse_ones() {
    let server = Server::start();
    for (value, check) in [("node.id % 2", "colouring"), ("0", "leader")] {
        let params =
            json!({"source": format!("function run(node) return {value} end"), "check": check});
        let job = json!({"algorithm": "script", "params": params, "graph": generated("cycle", 24)});
        assert_eq!(over_seeds(&server, &job, 20)["success_rate"], 1.0);
        let sparse = with(job, json!({"network": {"ids": "sparse"}}));
        assert_eq!(over_seeds(&server, &sparse, 20)["success_rate"], 0.0);
    }
}

#[test]
fn flood_set_needs_all_its_rounds() {
    let server = Server::start();
    for crashes in 1..=3 {
        let mut job = example(&server, "flood-set");
        job["network"]["random_crashes"]["count"] = json!(crashes);
        job["params"]["args"]["f"] = json!(crashes);
        assert_eq!(over_seeds(&server, &job, 2000)["success_rate"], 1.0);
        job["params"]["args"]["f"] = json!(crashes - 1);
        // Half of the seeds give a chain, and a fifth of those start at the least input.
        let rate = over_seeds(&server, &job, 200)["success_rate"].as_f64().unwrap();
        assert!((0.75..0.96).contains(&rate), "{crashes}: {rate}");
    }
}

#[test]
fn delays_fool_a_plain_flood_but_not_the_two_protocols_that_allow_for_them() {
    const NAIVE: &str = "local News = message('news', {hops = 'count'})
        function run(node)
            local hops = if node.input then 0 else node:next_message()[1].hops + 1
            node:broadcast(News {hops = hops})
            return hops
        end";
    let server = Server::start();
    let graph = json!({"generator": {"model": "gnp", "n": 30, "p": 0.3}});
    let mut naive =
        with(example(&server, "asynchronous-bfs"), json!({"graph": graph, "network": null}));
    naive["params"]["source"] = json!(NAIVE);
    assert_eq!(over_seeds(&server, &naive, 20)["success_rate"], 1.0);
    for delay in
        [json!({"max": 7}), json!({"max": 7, "fifo": false}), json!({"max": 7, "per": "edge"})]
    {
        let delayed = json!({"graph": graph, "network": {"delay": delay}});
        let rate =
            |job| over_seeds(&server, &with(job, delayed.clone()), 10)["success_rate"].take();
        assert_eq!(rate(naive.clone()), 0.0);
        assert_eq!(rate(example(&server, "asynchronous-bfs")), 1.0);
        assert_eq!(rate(example(&server, "alpha-synchroniser")), 1.0);
    }
}

#[test]
fn nothing_but_chance_breaks_the_symmetry_of_an_oriented_anonymous_ring() {
    let digest = |start: &str| {
        format!(
            "local Word = message('word', {{value = 20}})
            function run(node)
                local digest = {start}
                for _ = 1, node.n do
                    for _, port in node.neighbours do node:send(port, Word {{value = (digest + port) % 999983}}) end
                    for _, m in node:next_round() do digest = (digest * 31 + m.value * m.from) % 999983 end
                end
                return digest
            end"
        )
    };
    let server = Server::start();
    let distinct = |start, is_oriented, seed| {
        let params = json!({"source": digest(start), "oriented": is_oriented});
        let job = json!({"algorithm": "script", "params": params, "network": {"ids": "anonymous"}, "seed": seed});
        server.run(&with(job, json!({"graph": generated("cycle", 13)})))["summary"]["distinct_count"].as_u64().unwrap()
    };
    assert!((0..10).all(|seed| distinct("node.forward", true, seed) == 1));
    assert!(distinct("node:random(1000)", true, 1) > 1 && distinct("1", false, 1) > 1);
}

#[test]
fn ids_and_ports_are_served_judged_and_named() {
    let server = Server::start();
    let source = "function run(node) return if not node.input then node.forward else nil end";
    let params = json!({"source": source, "check": "spanning-tree", "oriented": true});
    let ids = json!({"a": 30, "b": 281_474_976_710_655_u64, "c": 2});
    let parents = json!({"a": "b", "b": "c", "c": null});
    for (network, field, names, values) in [
        (json!({"ids": ids}), "ids", ids.clone(), json!({"a": ids["b"], "b": 2, "c": null})),
        (
            json!({"ids": "anonymous"}),
            "ports",
            json!({"a": ["b"], "b": ["c", "a"], "c": ["b"]}),
            json!({"a": 1, "b": 1, "c": null}),
        ),
    ] {
        let job = server.run(&with(on_a_path(params.clone(), network), json!({"trace": true})));
        let result = server.result(&job);
        assert_eq!(
            (&result["valid"], &result[field], &result["values"]),
            (&json!(true), &names, &values)
        );
        let named =
            |query: &str| server.get(&format!("{}/result?named=true{query}", job_path(&job)));
        assert_eq!(named("").json(200)["values"], parents);
        assert!(named("&format=csv").text.lines().nth(1).unwrap().starts_with("a,b"));
        let first = &lines(&server, &job, "activity")[0];
        assert_eq!(first.get("id").or(first.get("ports")), Some(&names["a"]));
    }

    let rooted_twice = with(params, json!({"inputs": {"a": true}}));
    let job = server.run(&on_a_path(rooted_twice, json!({"ids": "reversed"})));
    let reason = "`a` (id 2) and `b` (id 1) are neighbours, but the tree does not connect them";
    assert_eq!(job["summary"]["reason"], reason);
    let grouped =
        json!({"source": "function run(node) return node.id // 2 end", "check": "communities"});
    let result = server.solve(&on_a_path(grouped, json!({"ids": "reversed"})));
    assert_eq!((&result["communities"][0], &result["ids"]["a"]), (&json!(["b", "c"]), &json!(2)));
}

#[test]
fn consensus_binds_the_crashed_and_colours_are_counted() {
    let server = Server::start();
    let reason = |params: Value, network| {
        let job = server.run(&on_a_path(params, network));
        job["summary"]["reason"].as_str().unwrap_or("valid").to_owned()
    };
    let crash = json!({"crashes": [{"node": "a", "round": 2}]});
    for (body, expected) in [
        ("return 2", "valid"),
        ("return {}", "valid"),
        ("node:decide(nil) node:decide(1) node:next_round() return 1", "valid"),
        ("return 3", "`a` (id 0) decided 3, which is no node's input"),
        ("return if node.id < 2 then 1 else nil", "`c` (id 2) survives, and has no value"),
        ("node:decide(2) return 1", "`a` (id 0) decided 2, and later changed its decision"),
        (
            "node:decide(math.min(node.id + 1, 2)) node:next_round()",
            "`a` (id 0) decided 1 before it crashed, but `b` (id 1) decided 2",
        ),
    ] {
        let source = format!("function run(node) {body} end");
        let params =
            json!({"source": source, "check": "consensus", "inputs": {"a": 1, "b": 2.0, "c": {}}});
        assert_eq!(reason(params, crash.clone()), expected, "{body}");
    }
    for (most, expected) in
        [(json!(3), "valid"), (json!("max_degree + 1"), "valid"), (json!(2), "there are 3 colours")]
    {
        let params = json!({"source": "function run(node) return node.id end", "check": "colouring", "max_colours": most});
        assert!(reason(params, Value::Null).starts_with(expected));
    }
}

#[test]
fn a_partial_crash_and_a_quiet_end_show_in_the_result_and_the_recordings() {
    let server = Server::start();
    let source = "local Hello = message('hello', {})
        function run(node)
            node:decide(0)
            if node.id == 1 then node:broadcast(Hello {}) end
            while true do node:decide(#node:next_message()) end
        end";
    let network =
        json!({"crashes": [{"node": "b", "round": 1, "reaches": ["c"]}], "delay": {"max": 1}});
    let job =
        server.run(&with(on_a_path(json!({"source": source}), network), json!({"trace": true})));
    let result = server.result(&job);
    assert_eq!(
        (&result["values"], &result["crashed"]),
        (&json!({"a": 0, "b": 0, "c": 1}), &json!(["b"]))
    );
    assert_eq!((&job["stats"]["messages"], &job["stats"]["time"]), (&json!(1), &json!(1.0)));
    assert!(job["resolved"]["notes"][0].as_str().unwrap().contains("do not know that it is over"));
    let trace = lines(&server, &job, "trace");
    assert_eq!((trace.len(), &trace[0]["to"], &trace[0]["arrives"]), (1, &json!("c"), &json!(2)));
    let activity = lines(&server, &job, "activity");
    assert!(activity.contains(&json!({"round": 1, "node": "b", "reaches": ["c"]})));
    assert!(activity.contains(&json!({"round": 2, "node": "c", "decided": true, "value": 1})));
}

#[test]
fn a_dynamic_script_has_each_round_s_neighbours() {
    let server = Server::start();
    let contacts = "time,source,target\n0,a,b\n10,b,c\n10,b,d\n20,c,d\n";
    let graph = server.post("/graphs", contacts).json(201);
    let source = "local Name = message('name', {id = 'id'})
        function run(node)
            local seen = {}
            for round = 1, 3 do
                seen[round] = node.neighbours
                node:broadcast(Name {id = node.id})
                for place, m in node:next_round() do assert(m.id == m.from and m.id == seen[round][place]) end
            end
            return seen
        end";
    let params = json!({"source": source, "dynamic": true, "window": 10});
    let job = json!({"algorithm": "script", "params": params, "graph": {"id": graph["id"]}});
    assert_eq!(server.solve(&job)["values"]["b"], json!([[0], [2, 3], []]));
    let reversed = with(job, json!({"network": {"ids": "reversed"}}));
    assert_eq!(server.solve(&reversed)["values"]["b"], json!([[3], [0, 1], []]));

    let mut anonymous =
        with(example(&server, "dynamic-flooding"), json!({"network": {"ids": "anonymous"}}));
    assert_eq!(server.run(&anonymous)["summary"]["valid"], true);
    anonymous["params"]["check"] = json!("colouring");
    server.post("/jobs", anonymous.to_string()).problem(422, "invalid_request");
}

#[test]
fn a_dynamic_script_follows_its_file_as_a_schedule() {
    let server = Server::start();
    let contacts = "time,source,target\n0.1,a,b\n0.3,a,c\n0.3,a,b\n0.4,b,c\n";
    let graph = server.post("/graphs", contacts).json(201);
    let source = "function run(node)
        local degrees = {}
        for round = 1, 5 do degrees[round] = #node.neighbours node:next_round() end
        return degrees
    end";
    let params = json!({"source": source, "dynamic": true});
    let job = json!({"algorithm": "script", "params": params, "graph": {"id": graph["id"]}});
    assert_eq!(server.solve(&job)["values"]["a"], json!([1, 2, 0, 1, 2]));
    let in_windows = |length: f64| {
        let params = with(params.clone(), json!({"window": length}));
        with(job.clone(), json!({"params": params}))
    };
    assert_eq!(server.solve(&in_windows(0.1))["values"]["a"], json!([1, 0, 2, 0, 1]));
    let too_fine = server.run(&in_windows(1e-8));
    assert!(too_fine["error"]["detail"].as_str().unwrap().contains("lengthen it"), "{too_fine}");
}

#[test]
fn what_makes_no_sense_is_refused_at_its_field() {
    let server = Server::start();
    let mut details = BTreeSet::new();
    let mut assert_refused = |request: Value, pointer: &str| {
        let problem = server.post("/jobs", request.to_string()).problem(422, "invalid_request");
        assert_eq!(problem["pointer"], pointer, "{problem}");
        assert!(details.insert(problem["detail"].to_string()), "{problem}");
    };
    let script = json!({"source": "function run() end"});
    for (network, field) in [
        (json!({"model": "local", "bandwidth_bits": 9}), "bandwidth_bits"),
        (json!({"model": "local", "machines": 2}), "machines"),
        (json!({"model": "clique", "ids": "sparse"}), "ids"),
        (json!({"bandwidth_bits": 9, "bandwidth_log_n": 2}), "bandwidth_log_n"),
        (json!({"bandwidth_log_n": 9000}), "bandwidth_log_n"),
        (json!({"delay": {"max": 0}}), "delay/max"),
        (json!({"delay": {"max": 2}, "machines": 2}), "machines"),
        (json!({"ids": "random"}), "ids"),
        (json!({"ids": {"a": 1, "b": 2}}), "ids"),
        (json!({"ids": {"a": 1, "b": 2, "c": 1}}), "ids"),
        (json!({"ids": {"a": -1}}), "ids"),
        (json!({"crashes": [{"node": "a", "round": 1, "reaches": ["x"]}]}), "crashes/0/reaches"),
    ] {
        assert_refused(on_a_path(script.clone(), network), &format!("/network/{field}"));
    }
    for (params, field) in [
        (json!({"without": ["n"]}), "without"),
        (json!({"dynamic": true}), "dynamic"),
        (json!({"window": 5}), "dynamic"),
        (json!({"max_colours": 3}), "max_colours"),
        (json!({"check": "colouring", "max_colours": "n"}), "max_colours"),
    ] {
        let request = on_a_path(with(script.clone(), params), json!({"model": "clique"}));
        assert_refused(request, &format!("/params/{field}"));
    }

    let built_in = |network| with(on_a_path(Value::Null, network), json!({"algorithm": "bfs"}));
    for (field, value) in [
        ("model", json!("local")),
        ("broadcast_only", json!(true)),
        ("ids", json!("shuffled")),
        ("delay", json!({"max": 1})),
        ("random_crashes", json!({"count": 1})),
        ("bandwidth_log_n", json!(1)),
    ] {
        assert_refused(built_in(json!({field: value})), &format!("/network/{field}"));
    }
    let job =
        server.run(&built_in(json!({"model": "congest", "ids": "sorted", "bandwidth_log_n": 9})));
    assert_eq!(job["stats"]["bandwidth_bits"], 18);
}
