use serde_json::{Value, json};

use crate::support::{Server, graph_path};

fn planted(model: &str, more: Value) -> Value {
    let mut spec = json!({"model": model, "n": 2000, "blocks": 2, "p": 0.0025, "q": 0.0000002});
    spec.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    json!({"generator": spec})
}

#[test]
fn every_schedule_finds_the_planted_blocks() {
    let server = Server::start();
    let independent = |more| planted("dynamic-planted-partition", more);
    let markovian = planted("edge-markovian", json!({"death": 0.5}));
    let cases = [
        ("dynamic-lpa", json!({"schedule": "tuned"}), independent(json!({}))),
        ("dynamic-lpa", json!({"schedule": "two-sources"}), independent(json!({"p": 0.004}))),
        ("dynamic-lpa", json!({"unknown_p": true}), independent(json!({"p": 0.001}))),
        ("dynamic-lpa", json!({"link_proc": true}), independent(json!({"p_max": 0.005}))),
        ("dynamic-lpa", json!({}), independent(json!({"blocks": 4}))),
        ("dynamic-lpa", json!({}), markovian.clone()),
        ("communities", json!({}), markovian),
        ("memory-lpa", json!({"memory": "decayed"}), independent(json!({}))),
    ];
    for (algorithm, params, graph) in cases {
        let job = server
            .run(&json!({"algorithm": algorithm, "params": params, "graph": graph, "seed": 1}));
        assert_eq!(job["summary"]["quality"]["exact"], true, "{job}");
        assert!(
            job["summary"]["first_exact_step"].as_u64().unwrap()
                <= job["stats"]["rounds"].as_u64().unwrap()
        );
    }
}

#[test]
fn an_endless_graph_is_exported_by_step_and_refused_by_static_algorithms() {
    let server = Server::start();
    let graph = server
        .post("/graphs", planted("dynamic-planted-partition", json!({})).to_string())
        .json(201);
    assert_eq!((&graph["dynamic"], &graph["edges"]), (&json!(true), &Value::Null));
    let edges = |query: &str| server.get(&format!("{}/edges{query}", graph_path(&graph)));
    edges("").problem(422, "invalid_request");
    let job = server.run(
        &json!({"algorithm": "memory-lpa", "params": {"steps": 2}, "graph": {"id": graph["id"]}}),
    );
    let [first, second] = ["?step=1", "?step=2"].map(|query| edges(query).text);
    assert!(
        first != second
            && job["stats"]["messages"] == 2 * (first.lines().count() + second.lines().count())
    );
    let refusal =
        server.post("/jobs", json!({"algorithm": "bfs", "graph": {"id": graph["id"]}}).to_string());
    assert!(
        refusal.problem(422, "invalid_request")["detail"]
            .as_str()
            .unwrap()
            .contains("needs a static graph")
    );
}

#[test]
fn a_trace_is_replayed_in_windows_or_taken_as_its_union() {
    let server = Server::start();
    let graph = server.post("/graphs", "time,source,target\n25,b,c\n0,a,b\n3,a,b\n").json(201);
    assert_eq!(
        graph["contacts"],
        json!({"count": 3, "first_time": 0.0, "last_time": 25.0, "time_kind": "number"})
    );
    let run = |algorithm, params| {
        server.run(&json!({"algorithm": algorithm, "params": params, "graph": {"id": graph["id"]}}))
    };
    let replayed = run("memory-lpa", json!({"window": 10, "passes": 3}));
    assert_eq!(
        (&replayed["stats"]["rounds"], &replayed["stats"]["messages"]),
        (&json!(6), &json!(12))
    );
    let union = run("bfs", json!({"source": "a"}));
    assert!(
        union["summary"]["depth"] == 2
            && union["resolved"]["notes"][0].as_str().unwrap().contains("union")
    );
}
