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

/// The `graph` field for a file, uploaded with these options.
fn upload(server: &Server, options: &str, file: &str) -> Value {
    json!({"id": server.post(&format!("/graphs?{options}"), file).json(201)["id"]})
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
            assert_eq!(summary["sizes"], json!(sizes));
            assert_eq!(summary["reason"].is_null(), sizes.len() == 2, "{summary}");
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
    let low = json!({"objective": "modularity", "resolution": 0.01});
    let joined = reasons(json!({"model": "cycle", "n": 9}), low);
    assert!(joined.iter().all(|reason| reason.starts_with("No split")), "{joined:?}");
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
fn the_size_and_the_parameters_pick_the_algorithm() {
    let server = Server::start();
    let picked = |graph: Value, params: Value| {
        let request = json!({"algorithm": "communities", "graph": graph, "params": params});
        server.post("/jobs/estimate", request.to_string()).json(200)["resolved"]["algorithm"]
            .clone()
    };
    let with_edges = |m: u64| json!({"generator": {"model": "gnm", "n": 100_000, "m": m}});
    assert_eq!(picked(with_edges(20_000_000), json!({})), "gather-fit");
    assert_eq!(picked(with_edges(60_000_000), json!({})), "partition-fit");

    let trace = upload(&server, "", "time,source,target\n0,a,b\n9,b,c\n");
    assert_eq!(picked(trace.clone(), json!({})), "gather-fit");
    assert_eq!(picked(trace.clone(), json!({"objective": "modularity"})), "gather-fit");
    assert_eq!(picked(trace.clone(), json!({"objective": "fitted", "window": 5})), "memory-lpa");

    let mixed = json!({"objective": "modularity", "passes": 2});
    let request = json!({"algorithm": "communities", "graph": trace, "params": mixed});
    server.post("/jobs/estimate", request.to_string()).problem(422, "invalid_request");
}

#[test]
fn a_partition_that_is_not_that_of_resolution_1_says_why() {
    let server = Server::start();
    let probabilities = [[0.1, 0.005], [0.005, 0.1]];
    let giant = json!({"model": "sbm", "sizes": [900, 100], "probabilities": probabilities});
    for (graph, params, words) in [
        (ring_of_cliques(30, 4), json!({}), "Resolution 1 joins some"),
        (json!({"generator": giant}), json!({}), "kept whole"),
        (ring_of_cliques(9, 4), json!({"objective": "modularity", "resolution": 2}), "as asked"),
    ] {
        for summary in summaries(&server, &graph, &params, 1) {
            assert!(summary["reason"].as_str().unwrap().contains(words), "{summary}");
        }
    }

    let job = server.run(&json!({"algorithm": "communities", "graph": ring_of_cliques(30, 4)}));
    let shown = server.get(&format!("{}/result?level={}", job_path(&job), job["summary"]["level"]));
    assert_eq!(shown.json(200)["reason"], job["summary"]["reason"]);
}

#[test]
fn maximised_modularity_is_never_below_that_of_one_community() {
    let server = Server::start();
    let dense = json!({"model": "planted-partition", "n": 120, "blocks": 4, "p": 1, "q": 0.82});
    let params = json!({"objective": "modularity"});
    for summary in
        (1..6).flat_map(|seed| summaries(&server, &json!({"generator": dense}), &params, seed))
    {
        assert!(summary["quality"]["modularity"].as_f64().unwrap() >= 0.0, "{summary}");
    }
}

#[test]
fn the_seed_does_not_change_the_level() {
    let server = Server::start();
    // Near these mixings, a finer level is about as well supported as that of resolution 1.
    for mu in [0.62, 0.66, 0.7, 0.74] {
        let generator = json!({"model": "lfr", "n": 1000, "mu": mu, "max_community": 60});
        let graph = server.post("/graphs", json!({"generator": generator, "seed": 1}).to_string());
        let graph = json!({"id": graph.json(201)["id"]});
        let resolutions = Vec::from_iter((1..6).map(|seed| {
            let job =
                server.run(&json!({"algorithm": "communities", "graph": graph, "seed": seed}));
            let level = job["summary"]["level"].as_u64().unwrap() as usize;
            job["summary"]["levels"][level]["resolution"].as_f64().unwrap()
        }));
        assert!(resolutions.iter().all(|&each| each == resolutions[0]), "{mu}: {resolutions:?}");
    }
}

/// As the manual says, the resolution is the whole graph's.
#[test]
fn a_small_component_of_a_large_graph_stays_whole() {
    let server = Server::start();
    let count = |copies: u32| {
        let cliques = (0..8 * copies).flat_map(|a| (a / 4 * 4..a).map(move |b| [a, b]));
        let bridges = (0..copies).map(|copy| [8 * copy + 3, 8 * copy + 4]);
        let graph = json!({"edges": Vec::from_iter(cliques.chain(bridges))});
        summaries(&server, &graph, &json!({}), 1)[0]["community_count"].clone()
    };
    assert_eq!([count(1), count(10)], [2, 10]);
}

/// Two groups of six whose members meet in each of 12 weeks. Each member also passes all of the other
/// group once, and has one long talk with one of them.
fn weekly_meetings() -> String {
    let mut file = String::from("time,source,target\n");
    let pairs = || (0..12).flat_map(|a| (0..a).map(move |b| (a, b)));
    for week in 0..12 {
        for (a, b) in pairs().filter(|(a, b)| a / 6 == b / 6 || (a + b) % 12 == week) {
            file += &format!("{},p{a},p{b}\n", 1000 * week);
        }
    }
    for minute in 0..600 {
        file += &format!("{},p{},p{}\n", 1 + minute, minute / 100, minute / 100 + 6);
    }
    file
}

#[test]
fn a_trace_is_weighed_by_its_slices() {
    let server = Server::start();
    let trace = upload(&server, "", &weekly_meetings());
    let counted = upload(&server, "weight=count", &weekly_meetings());
    let run = |graph: &Value, params: Value| {
        let request =
            json!({"algorithm": "communities", "graph": graph, "params": params, "seed": 1});
        let job = server.run(&request);
        (job["resolved"]["params"]["slices"].clone(), job["summary"]["sizes"].clone())
    };
    assert_eq!(run(&trace, json!({"slices": 12})), (json!(12), json!([6, 6])));
    assert_eq!(run(&trace, json!({})).0, 48);
    // The union is a complete graph, and by their counts the long talks outweigh the groups.
    assert_eq!(run(&trace, json!({"weights": false})), (json!(0), json!([12])));
    assert_eq!(run(&counted, json!({})), (json!(0), json!(vec![2; 6])));

    let request = json!({"algorithm": "communities", "graph": ring_of_cliques(3, 3), "params": {"slices": 4}});
    server.post("/jobs", request.to_string()).problem(422, "invalid_request");
}

#[test]
fn hubs_in_a_trace_keep_their_contacts() {
    let server = Server::start();
    let rows = (0..12).map(|time| format!("{time},hub{},caller{time}\n", time % 2));
    let trace = upload(&server, "", &format!("time,source,target\n{}", String::from_iter(rows)));
    for summary in summaries(&server, &trace, &json!({}), 1) {
        assert_eq!(summary["sizes"], json!([7, 7]));
    }
}
