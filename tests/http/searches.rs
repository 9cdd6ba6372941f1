//! The search for a counterexample.

use std::process::Command;

use serde_json::{Value, json};

use crate::support::{BINARY, Server, column, sweep_path, with};

/// A plausible slip in an example, and the nodes of the smallest graph that the search refutes it on.
struct Mistake {
    example: &'static str,
    right: &'static str,
    wrong: &'static str,
    nodes: u64,
}

const fn mistake(
    example: &'static str,
    right: &'static str,
    wrong: &'static str,
    nodes: u64,
) -> Mistake {
    Mistake { example, right, wrong, nodes }
}

const MISTAKES: [Mistake; 18] = [
    mistake("flooding", "next_message(node.n)", "next_message(node.n - 1)", 2),
    mistake("leader-election", "node.n do", "node.n - 1 do", 2),
    mistake("bellman-ford", "announced = distance", "announced = 0", 4),
    mistake("luby", "#joined > 0", "#joined > 1", 2),
    mistake("colouring", "for colour = 0,", "for colour = 1,", 2),
    mistake("matching", "not proposes and #proposals", "#proposals", 3),
    mistake(
        "boruvka",
        "math.min(node.id, neighbour) * node.n + math.max(node.id, neighbour)",
        "node.id * node.n + neighbour",
        4,
    ),
    mistake("label-propagation", "node:random(#best) + 1", "node:random(#best)", 2),
    mistake("lossy-flooding", "m.hops + 1, repeats", "m.hops + 1, 1", 3),
    mistake("cole-vishkin", "for dropped = 5, 3, -1", "for dropped = 5, 4, -1", 4),
    mistake("chang-roberts", "m.id > node.id", "m.id ~= node.id", 3),
    mistake("flood-set", "= 1, args.f + 1", "= 1, args.f", 4),
    mistake("asynchronous-bfs", " or m.hops + 1 < distance", "", 3),
    mistake("alpha-synchroniser", "return missing_acks == 0", "return true", 2),
    mistake("local-gather", "while #rim > 0 do", "while radius < 2 do", 5),
    mistake("clique-boruvka", "if a.weight ~= b.weight then", "if true then", 4),
    mistake("dynamic-flooding", "= 1, node.n - 1", "= 1, node.n - 2", 2),
    mistake("dominating-set", " + if picked == node.id then 1 else 0", "", 4),
];

/// Each example's name, and a search over the graphs that it is written for.
fn searches(server: &Server) -> Vec<(String, Value)> {
    let search = |script: &Value| {
        let name = script["name"].as_str().unwrap().to_owned();
        let (family, trials) = match &*name {
            "cole-vishkin" | "chang-roberts" => ("cycle", 20),
            "flood-set" => ("complete", 3),
            _ => ("connected", 3),
        };
        let job = with(script["example"].clone(), json!({"graph": null}));
        (name, json!({"search": "counterexample", "job": job, "family": family, "trials": trials}))
    };
    server.get("/scripts").json(200)["items"].as_array().unwrap().iter().map(search).collect()
}

fn search_for(source: &str, params: Value) -> Value {
    let job = json!({"algorithm": "script", "params": with(params, json!({"source": source}))});
    json!({"search": "counterexample", "job": job, "seed": 1})
}

#[test]
fn a_mistake_in_any_example_is_refuted_by_a_request_that_fails_again() {
    let server = Server::start();
    let (mut found, mut expected) = (Vec::new(), Vec::new());
    for (name, mut search) in searches(&server) {
        let mistake = MISTAKES.iter().find(|each| each.example == name).expect(&name);
        let source = &mut search["job"]["params"]["source"];
        let mistaken = source.as_str().unwrap().replace(mistake.right, mistake.wrong);
        assert_ne!(*source, mistaken, "{name}");
        *source = mistaken.into();

        let counterexample = &server.sweep(&search)["counterexample"];
        found.push((name.clone(), counterexample["nodes"].as_u64()));
        expected.push((name.clone(), Some(mistake.nodes)));
        if !counterexample.is_null() {
            let job = server.run(&counterexample["request"]);
            let reason = job["error"].get("detail").unwrap_or(&job["summary"]["reason"]);
            assert_eq!(*reason, counterexample["reason"], "{name}");
            assert_eq!(job["error"]["code"], counterexample["error"], "{name}");
            assert_eq!(
                server.get(&format!("/jobs/{}/trace", job["id"].as_str().unwrap())).status,
                200
            );
        }
    }
    assert_eq!(found, expected);
}

fn assert_no_example_is_refuted(max_nodes: u32) {
    let server = Server::start();
    for (name, search) in searches(&server) {
        let sweep = server.sweep(&with(search, json!({"max_nodes": max_nodes})));
        assert_eq!(sweep["counterexample"], Value::Null, "{name}");
        let verdict = sweep["verdict"].as_str().unwrap();
        assert!(verdict.starts_with(&format!("none in {} runs on", sweep["total"])), "{verdict}");
    }
}

#[test]
fn no_example_is_refuted_on_five_nodes() {
    assert_no_example_is_refuted(5);
}

#[test]
#[ignore = "takes 50,000 runs"]
fn no_example_is_refuted_on_seven_nodes() {
    assert_no_example_is_refuted(7);
}

#[test]
fn the_first_failure_is_reported_however_many_trials_run_at_once() {
    // The first graphs of five nodes pass slowly, so that later ones fail before they have ended.
    let source = "function run(node)
        if node.n == 5 and node.m == 4 then for _ = 1, 2e5 do end end
        assert(node.n < 5 or node.m < 5, 'too large') end";
    let search = search_for(source, json!({}));
    let [alone, together] = ["1", "8"].map(|jobs| {
        let mut server = Server::with(&["--jobs", jobs]);
        let sweep = server.sweep(&search);
        server.restart();
        assert_eq!(server.get(&sweep_path(&sweep)).json(200), sweep);
        assert_eq!(server.count(&(sweep_path(&sweep) + "/trials")), 484);
        json!([sweep["done"], sweep["total"], sweep["counterexample"], sweep["rows"]])
    });
    assert_eq!(alone, together);
    // Three seeds for each of 2 + 12 + 144 orders of ids and 3 trees, and then the one that fails.
    assert_eq!((&alone[0], &alone[1]), (&json!(484), &json!(484)));
    assert_eq!((&alone[2]["nodes"], &alone[2]["edges"]), (&json!(5), &json!(5)));
    assert_eq!(alone[2]["edge_list"].as_array().unwrap().len(), 5);

    let folder = tempfile::tempdir().unwrap();
    let script = folder.path().join("protocol.luau");
    std::fs::write(&script, source).unwrap();
    let flags = ["--counterexample", "--seed", "1", "--strict"];
    let output = Command::new(BINARY).arg("run").arg(script).args(flags).output().unwrap();
    let printed: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((&printed["counterexample"], output.status.code()), (&alone[2], Some(3)));
}

#[test]
fn an_input_visits_every_place_and_meets_every_id() {
    let server = Server::start();
    let source = "function run(node) assert(not (node.input and node.id == 3 and #node.neighbours == 1)) end";
    let found =
        &server.sweep(&search_for(source, json!({"inputs": {"0": true}})))["counterexample"];
    assert_eq!((&found["nodes"], &found["request"]["network"]["ids"]["0"]), (&json!(4), &json!(3)));

    let late = with(
        search_for("function run() end", json!({"inputs": {"5": 1}})),
        json!({"family": "path"}),
    );
    let sweep = server.sweep(&late);
    assert_eq!(column(&sweep["rows"], "settings"), json!([{"nodes": 6}, {"nodes": 7}]));
    assert!(sweep["warnings"][0].as_str().unwrap().starts_with("Nothing judges the answers"));
}

#[test]
fn graphs_have_weights_if_the_script_its_check_or_its_checker_is_about_them() {
    let server = Server::start();
    let idle = "function run() return 1 end";
    for (source, params, is_weighted) in [
        ("-- no node:weight here\nfunction run() return ':weight' end", json!({}), false),
        ("function run(node) return node.weight(node, node.neighbours[1]) end", json!({}), true),
        (
            "function run(node) return node:weight(node.neighbours[1]) end",
            json!({"weights": false}),
            false,
        ),
        (
            "function run(node) return node.neighbours end",
            json!({"check": "minimum-spanning-tree"}),
            true,
        ),
        (idle, json!({"checker": "function check(g) return g:weight(0, 1) > 0 end"}), true),
    ] {
        let sweep = server.sweep(&with(search_for(source, params), json!({"max_nodes": 2})));
        let graphs = if is_weighted { "weighted" } else { "unweighted" };
        assert_eq!(
            sweep["verdict"],
            format!("none in 6 runs on {graphs} connected graphs of 2 nodes, which is no proof")
        );
    }
    let broken = server.sweep(&search_for(idle, json!({"checker": "function check() end"})));
    assert!(broken["verdict"].as_str().unwrap().starts_with("a run that it could not judge"));
}

#[test]
fn a_protocol_that_never_ends_meets_a_limit_that_its_trial_keeps() {
    let server = Server::start();
    let sweep = server.sweep(&search_for(
        "function run(node) while true do node:next_round() end end",
        json!({}),
    ));
    assert_eq!(sweep["counterexample"]["error"], "round_limit");
    let request = server.get(&(sweep_path(&sweep) + "/request")).json(200);
    assert_eq!(request["job"]["limits"]["rounds_to_halt"], 10_000);
    assert_eq!(server.sweep(&request)["counterexample"], sweep["counterexample"]);
}

#[test]
fn a_search_that_makes_no_sense_is_refused_with_its_cause() {
    let server = Server::start();
    let search = search_for("function run() end", json!({}));
    let job = |fields| json!({"job": with(search["job"].clone(), fields)});
    let params =
        |params| job(json!({"params": with(json!({"source": "function run() end"}), params)}));
    for (change, pointer) in [
        (json!({"vary": {"seed": [1]}}), "/vary"),
        (json!({"max_nodes": 8}), "/max_nodes"),
        (json!({"min_nodes": 0}), "/min_nodes"),
        (json!({"trials": 100}), "/trials"),
        (json!({"search": null, "family": "tree"}), "/family"),
        (job(json!({"graph": {"edges": [[1, 2]]}})), "/job/graph"),
        (params(json!({"oriented": true})), "/family"),
        (params(json!({"inputs": {"a": 1}})), "/job"),
    ] {
        let reply = server.post("/sweeps", with(search.clone(), change).to_string());
        assert_eq!(reply.problem(422, "invalid_request")["pointer"], pointer);
    }
}
