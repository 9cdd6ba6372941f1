//! Answers that come with a proof: maximum cliques, and graphs without a Hamiltonian cycle.

use serde_json::{Value, json};

use crate::support::Server;

fn solve(server: &Server, algorithm: &str, graph: &Value, params: Value) -> Value {
    server.solve(&json!({"algorithm": algorithm, "graph": graph, "params": params, "seed": 1}))
}

fn complete(nodes: std::ops::Range<u32>) -> impl Iterator<Item = [u32; 2]> {
    let start = nodes.start;
    nodes.flat_map(move |a| (start..a).map(move |b| [b, a]))
}

#[test]
fn a_clique_behind_hubs_is_found_and_proved() {
    let hubs =
        (100..105).flat_map(|hub| (0..100).step_by(7).chain(200..300).map(move |a| [a, hub]));
    let graph = json!({"edges": Vec::from_iter(complete(1..7).chain(hubs).chain([[1, 100]]))});
    let result = solve(&Server::start(), "near-clique", &graph, json!({"epsilon": 0}));
    assert_eq!(result["sets"][0]["nodes"], json!(["1", "2", "3", "4", "5", "6"]));
    assert_eq!(result["upper_bound"], 6);
    assert_eq!([&result["optimal"], &result["upper_bound_verified"]], [true; 2]);
}

#[test]
fn only_a_finished_search_for_a_true_clique_is_optimal() {
    let server = Server::start();
    let graph = json!({"generator": {"model": "gnp", "n": 120, "p": 0.7}});
    let finished = solve(&server, "near-clique", &graph, json!({"epsilon": 0}));
    let maximum = finished["sets"][0]["size"].as_u64();
    assert_eq!(finished["optimal"], true);

    let stopped = solve(&server, "near-clique", &graph, json!({"epsilon": 0, "effort": 1e-7}));
    assert!(stopped["optimal"] == false && stopped["upper_bound"].as_u64() > maximum);
    let loose = solve(&server, "near-clique", &graph, json!({"epsilon": 0.1}));
    assert!(loose["optimal"] == false && loose["sets"][0]["size"].as_u64() > maximum);
    let heuristic = solve(&server, "peel-grow", &graph, json!({"epsilon": 0}));
    assert!(heuristic["optimal"] == false && heuristic["upper_bound"].is_null());
}

#[test]
fn a_graph_that_qualifies_is_its_own_answer() {
    let graph = json!({"generator": {"model": "gnp", "n": 500, "p": 0.81}});
    let result = solve(&Server::start(), "near-clique", &graph, json!({}));
    assert_eq!(result["sets"][0]["size"], 500);
}

#[test]
fn each_obstacle_to_a_cycle_is_named() {
    let server = Server::start();
    let cells = (0..9).flat_map(|row| (0..8).map(move |column| (row, column)));
    let grid = cells.flat_map(|(a, b)| [[9 * a + b, 9 * a + b + 1], [9 * b + a, 9 * b + a + 9]]);
    let bridged = complete(0..30).chain(complete(30..60)).chain([[7, 41]]);
    let pinched = complete(0..30).chain(complete(29..60));
    for (edges, witness) in [
        (Vec::from_iter(grid), "the side of `0` has 41 nodes and the other 40"),
        (Vec::from_iter(bridged), "the edge between `7` and `41` is a bridge"),
        (Vec::from_iter(pinched), "the node `29` is a cut vertex"),
    ] {
        let result = solve(&server, "hamiltonian-cycle", &json!({"edges": edges}), json!({}));
        assert_eq!([&result["exists"], &result["verified"]], [false, true], "{result}");
        assert!(result["reason"].as_str().unwrap().contains(witness), "{result}");
    }
}

#[test]
fn more_effort_settles_what_a_search_gave_up_on() {
    let server = Server::start();
    let petersen = (0..5).flat_map(|i| [[i, (i + 1) % 5], [i, i + 5], [i + 5, (i + 2) % 5 + 5]]);
    let graph = json!({"edges": Vec::from_iter(petersen)});
    for algorithm in ["hamiltonian-cycle", "upcast"] {
        let starved = solve(&server, algorithm, &graph, json!({"effort": 1e-6}));
        assert!(starved["exists"].is_null(), "{starved}");
        assert!(starved["reason"].as_str().unwrap().contains("`effort`"));
        assert_eq!(solve(&server, algorithm, &graph, json!({}))["exists"], false);

        let request = json!({"algorithm": algorithm, "graph": graph, "params": {"effort": 0}});
        server.post("/jobs", request.to_string()).problem(422, "invalid_request");
    }
}
