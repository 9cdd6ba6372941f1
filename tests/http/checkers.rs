//! A script's own measures, and its checker.

use serde_json::{Value, json};

use crate::support::{Server, cluster, job_path, with};

const OWN_ID: &str = "function run(node) return node.id end";

fn job(source: &str, checker: &str) -> Value {
    let graph = json!({"edges": [["a", "b", 5], ["b", "c", 2], ["a", "c", 9], ["c", "d", 1]]});
    json!({"algorithm": "script", "params": {"source": source, "checker": checker}, "graph": graph, "seed": 1})
}

fn with_params(job: Value, params: Value) -> Value {
    let params = with(job["params"].clone(), params);
    with(job, json!({"params": params}))
}

fn shipped(name: &str) -> String {
    std::fs::read_to_string(format!("examples/checkers/{name}.luau")).unwrap()
}

#[test]
fn measures_add_up_at_each_node_whatever_becomes_of_it_and_wherever_it_runs() {
    let source = "function run(node)
        node:measure('load', node.id)
        node:decide(0)
        node:measure('load', 0.1)
        if node.id == 7 then node:measure('rare', -2) end
        node:next_message()
    end";
    let request = json!({
        "algorithm": "script", "params": {"source": source, "checker": "function check(graph, _, stats) measure('load', graph.n + stats.measures.rare.sum) return true end"},
        "network": {"crashes": [{"node": 3, "round": 1}, {"node": 4, "round": 1, "reaches": []}]},
        "graph": {"generator": {"model": "path", "n": 10}}, "seed": 1,
    });
    let (server, _workers) = cluster(2, &[]);
    let summary = &server.run(&request)["summary"];
    let load = &summary["measures"]["load"];
    assert!((load["sum"].as_f64().unwrap() - 42.9).abs() < 1e-9, "{load}");
    assert_eq!([&load["min"], &load["max"], &load["nodes"]], [&json!(0.1), &json!(9.1), &json!(9)]);
    assert_eq!(
        summary["measures"]["rare"],
        json!({"sum": -2.0, "mean": -2.0, "min": -2.0, "max": -2.0, "nodes": 1})
    );
    assert_eq!(summary["check_measures"], json!({"load": 8.0}));
    assert_eq!(server.run(&with(request, json!({"engine": "cluster"})))["summary"], *summary);
}

#[test]
fn a_checker_sees_the_graph_under_the_ids_of_the_run() {
    let checker = "function check(graph, values, stats)
        print(graph.n, graph.m, graph.ids, graph:neighbours(20), graph:weight(40, 30), graph:weight(40, 10))
        print(graph:distances(40), graph:distances(40, {[40] = {20}, [20] = {10}}))
        print(values[30], graph:input(30), graph:has_crashed(10), values[10], stats.messages)
        return false, 'no', {graph.ids[2]}
    end";
    let request = with_params(
        job("function run(node) return {[node.id] = true} end", checker),
        json!({"inputs": {"b": "x"}}),
    );
    let network = json!({"ids": {"a": 40, "b": 30, "c": 20, "d": 10}, "crashes": [{"node": "d", "round": 1}]});
    let job = Server::start().run(&with(request, json!({"network": network})));
    let printed = [
        "4 4 {10, 20, 30, 40} {10, 30, 40} 5 nil",
        "{[10] = 8, [20] = 7, [30] = 5, [40] = 0} {[10] = 10, [20] = 9, [40] = 0}",
        "{[30] = true} x true nil 0",
    ];
    assert_eq!(
        job["resolved"]["notes"],
        json!(printed.map(|line| format!("The checker prints: {line}")))
    );
    let summary = &job["summary"];
    assert_eq!(
        [&summary["valid"], &summary["reason"], &summary["witnesses"]],
        [&json!(false), &json!("no"), &json!(["c"])]
    );
}

#[test]
fn drawn_inputs_follow_the_seed_give_way_to_the_jobs_own_and_reach_the_checks() {
    let server = Server::start();
    let checker = "function inputs(graph, random)
        local all = {}
        for _, id in graph.ids do all[id] = {[id] = random(1e9)} end
        return all
    end";
    let source = "function run(node) return {node.input[node.id] or 'given', node:random(1e9)} end";
    let request = with_params(job(source, checker), json!({"inputs": {"d": {}}}));
    let values =
        |seed: u64| server.solve(&with(request.clone(), json!({"seed": seed})))["values"].take();
    let first = values(1);
    assert!(first == values(1) && first["a"][0] != values(2)["a"][0]);
    assert!(first["a"][0].is_u64() && first["a"][0] != first["a"][1] && first["d"][0] == "given");

    let two_sources = job(
        "function run(node) return if node.input then 0 else 1 end",
        "function inputs() return {[0] = true, [2] = true} end",
    );
    let job =
        server.run(&with_params(two_sources, json!({"check": "distances", "weights": false})));
    assert_eq!(job["summary"]["valid"], true);
    assert!(job["resolved"]["notes"].to_string().contains("`a` gets true; `c` gets true."));
}

#[test]
fn both_the_check_and_the_checker_must_hold() {
    let server = Server::start();
    for (check, verdict, valid, start) in [
        ("colouring", "true", true, ""),
        ("colouring", "false, 'mine'", false, "mine"),
        ("leader", "true", false, "`a`"),
        ("leader", "false, 'mine'", false, "`a`"),
        ("communities", "false, 'mine'", false, "mine"),
    ] {
        let checker = format!("function check() return {verdict} end");
        let summary =
            &server.run(&with_params(job(OWN_ID, &checker), json!({"check": check})))["summary"];
        assert_eq!(summary["valid"], valid, "{check} {verdict}");
        assert_eq!(summary["refuted_by_checker"] == true, start == "mine" && check == "colouring");
        assert!(summary["reason"].as_str().unwrap_or_default().starts_with(start), "{summary}");
    }
}

#[test]
fn a_checkers_faults_name_its_own_line() {
    let server = Server::start();
    let problem = server
        .post("/jobs", job(OWN_ID, "\nfunction check(").to_string())
        .problem(422, "invalid_request");
    assert_eq!((&problem["pointer"], &problem["line"]), (&json!("/params/checker"), &json!(2)));
    for (body, line, cause) in [
        ("return nil + 1", 3, "attempt to perform arithmetic"),
        ("graph:neighbours(9)", 3, "`neighbours` was given 9, which is no node's id"),
        ("graph.neighbours(0)", 3, "with a colon"),
        ("measure('a.b', 1)", 3, "without a dot"),
        ("measure('size', 0 / 0)", 3, "not NaN"),
        ("local t = {} t[t] = 1", 3, "a key must be"),
        ("return os.time()", 3, "attempt to index nil"),
        ("", 2, "must return true, or false and a reason, not nil"),
        ("return false, 'no', {77}", 2, "the witness 77"),
    ] {
        let error =
            &server.run(&job(OWN_ID, &format!("\nfunction check(graph)\n{body}\nend")))["error"];
        assert_eq!(
            (&error["code"], &error["line"]),
            (&json!("checker_error"), &json!(line)),
            "{error}"
        );
        assert!(error["detail"].as_str().unwrap().contains(cause), "{error}");
    }
    assert!(server.run(&job(OWN_ID, "local x = 1"))["error"].to_string().contains("must define"));
    let forged =
        job("function run(node) node:measure('check', 1) end", "function check() return true end");
    assert_eq!(server.run(&forged)["error"]["code"], "script_error");
}

#[test]
fn a_checker_is_held_to_the_jobs_time_and_memory() {
    let server = Server::start();
    for endless in [
        "function check()\nwhile true do pcall(error) end end",
        "function inputs()\nwhile true do end end",
    ] {
        let error =
            &server.run(&with(job(OWN_ID, endless), json!({"limits": {"seconds": 0.3}})))["error"];
        assert_eq!(error["code"], "time_limit");
        assert!(error["detail"].as_str().unwrap().ends_with("in the checker at line 2"), "{error}");
    }
    let greedy = "function check() local all = {} while true do pcall(function() table.insert(all, table.create(1e4, 0)) end) end end";
    let error = &server.run(&job(OWN_ID, greedy))["error"];
    assert!(error["detail"].as_str().unwrap().contains("it ran out of memory"), "{error}");
}

#[test]
fn the_shipped_checkers_tell_right_from_wrong() {
    let server = Server::start();
    for (name, by_id, stretch, witnesses, measures) in [
        ("vertex-cover", "{true, false, true, false}", 3, json!(null), json!({"size": 2.0})),
        ("vertex-cover", "{true, true, false, false}", 3, json!(["c", "d"]), json!(null)),
        ("dominating-set", "{false, false, true, false}", 3, json!(null), json!({"size": 1.0})),
        ("dominating-set", "{true, false, false, false}", 3, json!(["d"]), json!(null)),
        (
            "spanner-stretch",
            "{{1, 2}, {0}, {3}, {}}",
            7,
            json!(null),
            json!({"size": 3.0, "stretch": 7.0}),
        ),
        (
            "spanner-stretch",
            "{{1, 2}, {0}, {3}, {}}",
            6,
            json!(["b", "c"]),
            json!({"size": 3.0, "stretch": 7.0}),
        ),
        ("spanner-stretch", "{{3}, {}, {}, {}}", 3, json!(["a"]), json!(null)),
    ] {
        let source = format!("function run(node) return ({by_id})[node.id + 1] end");
        let request =
            with_params(job(&source, &shipped(name)), json!({"args": {"stretch": stretch}}));
        let summary = &server.run(&request)["summary"];
        assert_eq!(summary["valid"], witnesses.is_null(), "{name} {by_id}");
        assert_eq!(
            (&summary["witnesses"], &summary["check_measures"]),
            (&witnesses, &measures),
            "{name} {by_id}"
        );
    }
}

#[test]
fn a_form_takes_a_checker_as_a_part() {
    let server = Server::start();
    let parts = [
        ("script", OWN_ID),
        ("checker", "function check() return false, 'never' end"),
        ("file", "a b\n"),
    ];
    let job = server.post_form("/jobs?wait=60", &parts).json(201);
    assert_eq!(server.result(&job)["reason"], "never");
    assert!(server.get(&(job_path(&job) + "/plot.svg")).text.contains("never"));
}
