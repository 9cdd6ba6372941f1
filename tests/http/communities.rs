//! What `communities` and its two algorithms must find.

use serde_json::{Value, json};

use crate::support::{Server, job_path};

const ALGORITHMS: [&str; 2] = ["gather-fit", "partition-fit"];

/// The summaries of both algorithms.
fn summaries(server: &Server, graph: &Value, params: &Value, seed: u32) -> [Value; 2] {
    ALGORITHMS.map(|algorithm| {
        let job = server
            .run(&json!({"algorithm": algorithm, "graph": graph, "params": params, "seed": seed}));
        assert_eq!(job["status"], "succeeded", "{job}");
        job["summary"].clone()
    })
}

fn ring_of_cliques(count: u32, size: u32) -> Value {
    let inside = (0..count * size).flat_map(|a| (a / size * size..a).map(move |b| [a, b]));
    let between = (1..=count).map(|next| [next * size - 1, next % count * size]);
    json!({"edges": Vec::from_iter(inside.chain(between))})
}

#[test]
fn planted_structure_is_found_exactly() {
    let server = Server::start();
    let generators = [
        json!({"model": "planted-partition", "n": 600, "blocks": 3, "p": 0.5, "q": 0.3}),
        json!({"model": "lfr", "n": 1500, "mu": 0.4, "min_community": 20, "max_community": 50}),
        json!({"model": "sbm", "sizes": [400, 100], "probabilities": [[0.1, 0.01], [0.01, 0.15]]}),
    ];
    for generator in generators {
        for summary in summaries(&server, &json!({"generator": generator}), &json!({}), 1) {
            assert_eq!(summary["quality"]["exact"], true, "{generator}: {summary}");
            assert_eq!(summary["quality"]["ami"], 1.0);
        }
    }
}

#[test]
fn a_giant_block_is_not_cut_up() {
    let probabilities = [[0.1, 0.005], [0.005, 0.1]];
    let generator = json!({"model": "sbm", "sizes": [900, 100], "probabilities": probabilities});
    for summary in summaries(&Server::start(), &json!({"generator": generator}), &json!({}), 1) {
        assert_eq!(summary["community_count"], 2, "{summary}");
        assert!(summary["quality"]["nmi"].as_f64().unwrap() > 0.95, "{summary}");
    }
}

#[test]
fn small_cliques_are_communities() {
    let server = Server::start();
    let triangles = json!({"edges": [[0, 1], [1, 2], [0, 2], [2, 3], [3, 4], [4, 5], [3, 5]]});
    for (graph, sizes) in [(triangles, vec![3; 2]), (ring_of_cliques(30, 4), vec![4; 30])] {
        for summary in (1..4).flat_map(|seed| summaries(&server, &graph, &json!({}), seed)) {
            assert_eq!((&summary["sizes"], &summary["reason"]), (&json!(sizes), &Value::Null));
        }
    }
}

#[test]
fn ordered_ids_do_not_stall_the_merges() {
    let params = json!({"objective": "modularity"});
    for summary in summaries(&Server::start(), &ring_of_cliques(1000, 5), &params, 1) {
        assert!(summary["quality"]["modularity"].as_f64().unwrap() > 0.975, "{summary}");
    }
}

#[test]
fn one_community_comes_with_its_reason() {
    let server = Server::start();
    let reasons = |generator: Value, params: Value| {
        summaries(&server, &json!({"generator": generator}), &params, 1).map(|summary| {
            assert_eq!(summary["community_count"], 1);
            summary["reason"].as_str().unwrap().to_owned()
        })
    };
    let [gathered, distributed] = reasons(json!({"model": "gnp", "n": 300, "p": 0.05}), json!({}));
    assert!(gathered.contains("rewired copies") && distributed.contains("random graph"));
    let complete =
        reasons(json!({"model": "complete", "n": 9}), json!({"objective": "modularity"}));
    assert!(complete.iter().all(|reason| reason.starts_with("No split")), "{complete:?}");
}

#[test]
fn any_level_can_be_read_with_its_own_scores() {
    let server = Server::start();
    let graph = json!({"generator": {"model": "gnp", "n": 200, "p": 0.05}});
    let job = server.run(&json!({"algorithm": "communities", "graph": graph, "seed": 1}));
    assert_eq!(job["resolved"]["algorithm"], "gather-fit");
    let levels = job["summary"]["levels"].as_array().unwrap();
    assert!(levels.len() > 3 && job["summary"]["level"] == 0 && levels[0]["resolution"] == 0.0);
    assert!(
        levels.is_sorted_by(|a, b| a["community_count"].as_u64() < b["community_count"].as_u64())
    );

    let at = |level: usize| server.get(&format!("{}/result?level={level}", job_path(&job)));
    for (place, level) in levels.iter().enumerate() {
        let result = at(place).json(200);
        assert_eq!(result["level"], place);
        assert_eq!(result["communities"].as_array().unwrap().len(), level["community_count"]);
        assert_eq!(result["quality"]["modularity"], level["modularity"]);
    }
    at(levels.len()).problem(422, "invalid_request");
}

#[test]
fn the_size_and_the_objective_pick_the_algorithm() {
    let server = Server::start();
    let picked = |graph: Value, params: Value| {
        let request = json!({"algorithm": "communities", "graph": graph, "params": params});
        server.post("/jobs/estimate", request.to_string()).json(200)["resolved"]["algorithm"]
            .clone()
    };
    let with_edges = |m: u64| json!({"generator": {"model": "gnm", "n": 100_000, "m": m}});
    assert_eq!(picked(with_edges(5_000_000), json!({})), "gather-fit");
    assert_eq!(picked(with_edges(20_000_000), json!({})), "partition-fit");

    let trace =
        json!({"id": server.post("/graphs", "time,source,target\n0,a,b\n9,b,c\n").json(201)["id"]});
    assert_eq!(picked(trace.clone(), json!({})), "memory-lpa");
    assert_eq!(picked(trace, json!({"objective": "modularity"})), "gather-fit");
}
