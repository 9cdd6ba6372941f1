//! Weights, from the upload to the answer.

use serde_json::{Value, json};

use crate::support::{Server, graph_path, job_path};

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

#[test]
fn a_stored_trace_keeps_each_contacts_weight_and_every_digit_of_its_time() {
    let server = Server::start();
    let file = "source,target,weight,time\na,b,2,1700000000000000001\nb,c,4,1700000000000000008\na,b,30,1700000000000000015\n";
    let path = graph_path(&server.post("/graphs", file).json(201));
    assert_eq!(server.get(&format!("{path}/edges?format=csv&weights=true&times=true")).text, file);
    assert_eq!(server.get(&format!("{path}/edges?weights=true")).text, "a\tb\t32\nb\tc\t4\n");
}

#[test]
fn labels_are_guarded_in_csv_unless_a_program_says_not_to() {
    let server = Server::start();
    let graph = server.post("/graphs", "@ann,=bo\n").json(201);
    let edges = |query: &str| server.get(&format!("{}/edges?{query}", graph_path(&graph))).text;
    assert_eq!(edges("format=csv"), "source,target\n'=bo,'@ann\n");
    assert_eq!(edges("format=csv&escape=false"), "source,target\n=bo,@ann\n");
    assert_eq!([edges(""), edges("escape=true")], ["=bo\t@ann\n", "'=bo\t'@ann\n"]);

    let job = server.run(&json!({"algorithm": "communities", "graph": {"id": graph["id"]}}));
    let result = server.get(&format!("{}/result?format=csv&escape=false", job_path(&job))).text;
    assert_eq!(result, "node,community\n=bo,0\n@ann,0\n");
}

#[test]
fn edges_that_weigh_nothing_join_no_communities() {
    let server = Server::start();
    let weight = |a: u32, b: u32| if a % 3 == b % 3 && a < 24 { 5 } else { 0 };
    let edges =
        Vec::from_iter((0..25).flat_map(|a| (0..a).map(move |b| json!([a, b, weight(a, b)]))));
    let run = |edges: Value, algorithm: &str| {
        let graph =
            server.post("/graphs?zeros=keep", json!({"edges": edges}).to_string()).json(201);
        assert_eq!(graph["edges"], edges.as_array().unwrap().len());
        server.run(&json!({"algorithm": algorithm, "graph": {"id": graph["id"]}, "seed": 1}))
    };
    for algorithm in ["gather-fit", "partition-fit"] {
        let modularity = run(json!(edges), algorithm)["summary"]["quality"]["modularity"].as_f64();
        assert!((modularity.unwrap() - 2.0 / 3.0).abs() < 1e-9, "{algorithm}");
        assert_eq!(run(json!([[0, 1, 0], [1, 2, 0], [3, 4, 0]]), algorithm)["status"], "succeeded");
    }
}

#[test]
fn a_node_behind_an_edge_that_weighs_nothing_is_at_distance_0() {
    let server = Server::start();
    let graph = server.post("/graphs?zeros=keep", "a b 0\nb c 2\n").json(201);
    let is_valid = |distances: &str| {
        let source = format!("function run(node) return ({{{distances}}})[node.id + 1] end");
        let params = json!({"source": source, "check": "distances"});
        let job = server
            .run(&json!({"algorithm": "script", "graph": {"id": graph["id"]}, "params": params}));
        job["summary"]["valid"].clone()
    };
    assert_eq!(["0, 0, 2", "0, 0, 0"].map(is_valid), [true, false]);
}
