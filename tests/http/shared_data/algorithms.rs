//! The algorithms and their pictures on real graphs.

use serde_json::{Value, json};

use super::{bytes, question, stored, table};
use crate::support::{Server, job_path};

/// A job succeeds only if its answer passes the plain check, which `report` has tests of its own for.
#[test]
#[ignore = "needs ROUNDWISE_TEST_DATA"]
fn the_basic_algorithms_pass_their_checks_on_real_graphs() {
    let server = Server::start();
    for name in ["karate", "email-Eu-core", "CA-GrQc", "cora"] {
        let graph = stored(&server, name);
        for algorithm in ["bfs", "random-walk", "cdrw"] {
            let job = server.run(&json!({"algorithm": algorithm, "graph": graph, "seed": 1}));
            assert_eq!(job["status"], "succeeded", "{job}");
            assert!(algorithm != "cdrw" || job["summary"]["unassigned_count"] == 0);
        }
    }
}

/// The mean over some seeds of one number in a job's summary.
fn mean(server: &Server, mut request: Value, pointer: &str, seeds: u32) -> f64 {
    let mut score = |seed| {
        request["seed"] = json!(seed);
        server.run(&request)["summary"].pointer(pointer).and_then(Value::as_f64).unwrap()
    };
    (1..=seeds).map(&mut score).sum::<f64>() / f64::from(seeds)
}

/// Leiden's figures are those of `benches/communities.py`.
#[test]
#[ignore = "needs ROUNDWISE_TEST_DATA"]
fn communities_keep_up_with_leiden_on_real_graphs() {
    let server = Server::start();
    let leiden = [
        ("karate", 0.671, 0.4198),
        ("dolphins.gml", 0.55, 0.526),
        ("football", 0.856, 0.6045),
        ("email", 0.541, 0.4167),
        ("cora.cites", 0.44, 0.8244),
        ("news_2cl_2", 0.334, 0.3399),
    ];
    for (name, ami, modularity) in leiden {
        let graph = stored(&server, name);
        for (algorithm, gap) in [("gather-fit", 0.003), ("partition-fit", 0.01)] {
            let fitted =
                mean(&server, json!({"algorithm": algorithm, "graph": graph}), "/quality/ami", 3);
            let request = json!({"algorithm": algorithm, "params": {"objective": "modularity"}, "graph": graph});
            let maximised = mean(&server, request, "/quality/modularity", 3);
            assert!(
                fitted > ami - 0.05 && maximised > modularity - gap,
                "{algorithm}, {name}: {fitted}, {maximised}"
            );
        }
    }
    let quakers = stored(&server, "quaker-edges");
    for algorithm in ["gather-fit", "partition-fit"] {
        let request = json!({"algorithm": algorithm, "graph": quakers});
        assert!(mean(&server, request, "/quality/modularity", 3) > 0.57, "{algorithm}");
    }
}

/// The least AMI of amazon-sample is Leiden's, less 0.02.
#[test]
#[ignore = "needs ROUNDWISE_TEST_DATA"]
fn the_default_holds_on_weighted_and_dated_files_for_every_seed() {
    let server = Server::start();
    for (file, score, least) in [
        ("dblp-author-venue.csv", "ami", 0.7),
        ("highschool-2011.csv.gz", "ami", 0.85),
        ("amazon-sample.csv", "ami", 0.872),
        ("uk-parliament.csv", "ami", 0.9),
        ("us-airlines.csv", "modularity", 0.34),
        ("english-league.csv.gz", "modularity", 0.15),
    ] {
        let graph = question(&server, file, score == "ami");
        for seed in 1..=20 {
            let job =
                server.run(&json!({"algorithm": "communities", "graph": graph, "seed": seed}));
            let reached = job["summary"]["quality"][score].as_f64().unwrap();
            assert!(reached >= least, "{file}, seed {seed}: {reached}");
        }
    }
}

#[test]
#[ignore = "needs ROUNDWISE_TEST_DATA"]
fn the_default_keeps_the_groups_of_small_weighted_and_dated_files_apart() {
    let server = Server::start();
    // A node's group is its number divided by `size`. u54 has no edge in its own.
    for (file, size, most) in
        [("skewed-weights", 8, 8), ("dated-edge-list", 20, 3), ("similarity-high-floor", 8, 3)]
    {
        let graph = server.post("/graphs", bytes(&format!("values/{file}.csv"))).json(201);
        let request = json!({"algorithm": "communities", "graph": {"id": graph["id"]}, "seed": 1});
        let found: Vec<Vec<String>> =
            serde_json::from_value(server.solve(&request)["communities"].take()).unwrap();
        assert!(found.len() <= most, "{file}: {found:?}");
        for members in &found {
            let placed = members.iter().filter(|label| *label != "u54");
            let groups =
                Vec::from_iter(placed.map(|label| label[1..].parse::<u32>().unwrap() / size));
            assert!(groups.iter().all(|&group| group == groups[0]), "{file}: {members:?}");
        }
    }
}

#[test]
#[ignore = "needs ROUNDWISE_TEST_DATA"]
fn the_community_cases_hold() {
    let server = Server::start();
    let solve = |name: &str| {
        let graph = server.post("/graphs", bytes(&format!("cases/{name}"))).json(201);
        server.solve(&json!({"algorithm": "communities", "graph": {"id": graph["id"]}, "seed": 1}))
    };
    let triangles = solve("isolated-nodes.clq");
    assert_eq!(triangles["communities"], json!([["1", "2", "3"], ["5", "6", "7"], ["4"], ["8"]]));
    assert_eq!(triangles["quality"]["modularity"], 0.5);
    let alone = solve("no-edges.clq");
    assert_eq!(
        (&alone["community_count"], &alone["quality"]["modularity"]),
        (&json!(3), &Value::Null)
    );
    assert_eq!(solve("lpa-bipartite.txt")["quality"]["modularity"], 0.0);
    assert_eq!(solve("seed-ties.txt"), solve("seed-ties.txt"));
}

#[test]
#[ignore = "needs ROUNDWISE_TEST_DATA"]
fn every_hamiltonian_file_is_solved_and_its_cycle_verified() {
    let server = Server::start();
    for name in ["alb1000", "alb4000", "fhcp_graph2", "fhcp_graph109"] {
        let graph = stored(&server, name);
        let result =
            server.solve(&json!({"algorithm": "hamiltonian-cycle", "graph": graph, "seed": 1}));
        let cycle = result["cycle"].as_array().unwrap();
        let edges = Vec::from_iter(cycle.iter().zip(cycle.iter().cycle().skip(1)));
        let verdict = server.solve(
            &json!({"algorithm": "verify-cycle", "params": {"edges": edges}, "graph": graph}),
        );
        assert_eq!(verdict["valid"], true, "{name}");
    }
}

#[test]
#[ignore = "needs ROUNDWISE_TEST_DATA"]
fn the_maximum_clique_is_found() {
    let server = Server::start();
    let solve = |name: &str, params: Value| {
        let graph = stored(&server, name);
        server.solve(
            &json!({"algorithm": "near-clique", "params": params, "graph": graph, "seed": 1}),
        )
    };
    for row in table("files.tsv") {
        let Some(maximum) = row["known_optimum"].strip_prefix("maximum clique ") else { continue };
        let is_beyond_proof = row["file"].contains("gen400");
        let result = solve(&row["file"], json!({"epsilon": 0}));
        assert_eq!(result["sets"][0]["size"].to_string(), maximum, "{}", row["file"]);
        assert_eq!(result["optimal"], !is_beyond_proof, "{}", row["file"]);
    }
    let loose = solve("facebook-pages.csv", json!({"epsilon": 0.1}));
    assert!(loose["sets"][0]["size"].as_u64() >= Some(63));
}

#[test]
#[ignore = "needs ROUNDWISE_TEST_DATA"]
fn communities_are_found_in_contact_traces() {
    let server = Server::start();
    for (name, least) in [("primaryschool", 0.85), ("highschool", 0.82), ("workplace", 0.78)] {
        let nmi = mean(
            &server,
            json!({"algorithm": "communities", "graph": stored(&server, name)}),
            "/quality/nmi",
            20,
        );
        assert!(nmi >= least, "{name}: {nmi}");
    }
}

#[test]
#[ignore = "needs ROUNDWISE_TEST_DATA"]
fn a_picture_with_sampled_edges_isolates_only_nodes_that_have_none() {
    let server = Server::start();
    let graph = stored(&server, "email-Eu-core.txt");
    let job = server.run(&json!({"algorithm": "communities", "graph": graph, "seed": 1}));
    let layout = server.get(&format!("{}/layout", job_path(&job))).json(200);
    assert!(layout["caption"].as_str().unwrap().contains("a sample of"));

    let edges: Vec<[usize; 2]> = serde_json::from_value(layout["edges"].clone()).unwrap();
    for (place, node) in layout["nodes"].as_array().unwrap().iter().enumerate() {
        assert_eq!(edges.as_flattened().contains(&place), node["degree"] != 0, "{node}");
    }
}
