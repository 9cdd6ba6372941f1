//! Weights, from the upload to the answer.

use serde_json::{Value, json};

use crate::support::{Server, graph_path};

/// A complete graph whose four teams show only in its weights.
fn teams(server: &Server, unit: f64) -> Value {
    let weight = |a: u32, b: u32| unit * if a % 4 == b % 4 { 3.0 } else { 1.0 };
    let edges = (0..32).flat_map(|a| (0..a).map(move |b| json!([a, b, weight(a, b)])));
    let graph =
        server.post("/graphs", json!({"edges": Vec::from_iter(edges)}).to_string()).json(201);
    let truth = String::from_iter((0..32).map(|node| format!("{node} {}\n", node % 4)));
    server.send("PUT", &(graph_path(&graph) + "/truth"), &[], truth).json(200);
    assert_eq!(graph["weighted"], true);
    json!({"id": graph["id"]})
}

#[test]
fn teams_are_found_in_any_unit_unless_weights_are_turned_off() {
    let server = Server::start();
    for graph in [1.0, 1e-200, 1e200].map(|unit| teams(&server, unit)) {
        for algorithm in ["gather-fit", "partition-fit"] {
            let run = |params| {
                server.run(
                    &json!({"algorithm": algorithm, "graph": graph, "params": params, "seed": 1}),
                )
            };
            let quality = &run(json!({}))["summary"]["quality"];
            assert_eq!(quality["exact"], true, "{algorithm}");
            // Of a node's 45 units, 21 are inside its team.
            assert!((quality["modularity"].as_f64().unwrap() - (21.0 / 45.0 - 0.25)).abs() < 1e-12);
            assert!((quality["conductance"].as_f64().unwrap() - 24.0 / 45.0).abs() < 1e-12);

            let blind = run(json!({"weights": false}));
            assert_eq!(blind["summary"]["community_count"], 1);
            assert!(blind["resolved"]["notes"].to_string().contains("ignores the graph's weights"));
        }
    }
}

#[test]
fn an_algorithm_that_ignores_weights_says_so() {
    let server = Server::start();
    let job = server.run(&json!({"algorithm": "random-walk", "graph": teams(&server, 1.0)}));
    assert_eq!(
        job["resolved"]["notes"],
        json!(["`random-walk` ignores the graph's weights in this run."])
    );
}

#[test]
fn tables_have_weights_only_if_asked() {
    let server = Server::start();
    let graph = server.post("/graphs", "source,target,weight\na,b,0.1\nb,c,2\nc,b,1\n").json(201);
    let edges = |query: &str| server.get(&format!("{}/edges{query}", graph_path(&graph))).text;
    assert!(edges("").ends_with("a\tb\nb\tc\n"));
    assert_eq!(edges("?format=csv&weights=true"), "source,target,weight\na,b,0.1\nb,c,3\n");
}
