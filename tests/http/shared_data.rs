//! Tests on the public data sets, which are not part of the project. `ROUNDWISE_TEST_DATA` names
//! their folder, and `cargo test -- --ignored` runs them.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::PathBuf;

use serde_json::{Value, json};

use crate::support::{Reply, Server, column, graph_path, job_path, with};

fn bytes(file: &str) -> Vec<u8> {
    let folder =
        PathBuf::from(std::env::var_os("ROUNDWISE_TEST_DATA").expect("set ROUNDWISE_TEST_DATA"));
    std::fs::read(folder.join(file)).unwrap()
}

type Row = HashMap<String, String>;

fn table(file: &str) -> Vec<Row> {
    let text = String::from_utf8(bytes(file)).unwrap();
    let mut lines = text.lines().map(|line| line.split('\t').map(str::to_owned));
    let header = lines.next().unwrap();
    lines.map(|cells| header.clone().zip(cells).collect()).collect()
}

fn upload(server: &Server, row: &Row) -> Reply {
    server.post(&format!("/graphs?{}", row["upload_options"]), bytes(&row["file"]))
}

/// The `graph` field for a listed file, stored with its truth.
fn stored(server: &Server, name: &str) -> Value {
    let row = table("files.tsv").into_iter().find(|row| row["file"].contains(name)).unwrap();
    let graph = upload(server, &row).json(201);
    if !row["truth"].is_empty() {
        server.send("PUT", &(graph_path(&graph) + "/truth"), &[], bytes(&row["truth"])).json(200);
    }
    json!({"id": graph["id"]})
}

#[test]
#[ignore = "needs ROUNDWISE_TEST_DATA"]
fn every_file_has_its_listed_counts() {
    let server = Server::start();
    for row in &table("files.tsv") {
        let graph = upload(&server, row).json(201);
        for count in ["nodes", "edges", "components"] {
            assert_eq!(graph[count].to_string(), row[count], "{count} of {}", row["file"]);
        }
        assert_eq!(graph["warnings"], json!([]), "{}", row["file"]);
        let loops = &row["self_loops_dropped"];
        assert_eq!(
            graph["notes"].to_string().contains(&format!("\"{loops} self-loop")),
            loops != "0",
            "{graph}"
        );
    }
}

#[test]
#[ignore = "needs ROUNDWISE_TEST_DATA"]
fn every_case_is_read_or_refused_as_listed() {
    let server = Server::start();
    for row in table("cases.tsv") {
        let reply = server.post("/graphs", bytes(&format!("cases/{}", row["file"])));
        if let Some(refusal) = row["labels_or_refusal"].strip_prefix("refuse: ") {
            let (cause, line) = refusal.split_once(" on ").unwrap();
            assert_eq!(reply.problem(422, "invalid_file")["detail"], format!("{line}: {cause}"));
            continue;
        }
        let graph = reply.json(201);
        assert_eq!(graph["edges"].to_string(), row["edges"], "{}", row["file"]);
        let tree = server.solve(&json!({"algorithm": "bfs", "graph": {"id": graph["id"]}}));
        let mut labels = Vec::from_iter(tree["distances"].as_object().unwrap().keys().cloned());
        let mut expected: Vec<String> = serde_json::from_str(&row["labels_or_refusal"]).unwrap();
        labels.sort();
        expected.sort();
        assert_eq!(labels, expected);
        let is_accounted_for =
            graph["weighted"] == true || graph["notes"].to_string().contains("ignored");
        assert!(!row["also"].contains("a note") || is_accounted_for, "{graph}");
    }
}

#[test]
#[ignore = "needs ROUNDWISE_TEST_DATA"]
fn no_listed_misreading_happens() {
    let server = Server::start();
    let post = |name: &str| server.post("/graphs", bytes(&format!("misreads/{name}")));
    let sorted = |mut groups: Vec<Vec<String>>| {
        groups.iter_mut().for_each(|group| group.sort());
        groups.sort();
        groups
    };
    for row in table("misreads.tsv") {
        let (file, also) = (&row["file"], &row["also"]);
        if let Some((_, listed)) = also.split_once("; communities ") {
            let path = graph_path(&post("graph-for-truth.csv").json(201)) + "/truth";
            server.send("PUT", &path, &[], bytes(&format!("misreads/{file}"))).json(200);
            let found =
                serde_json::from_value(server.get(&path).json(200)["communities"].take()).unwrap();
            assert_eq!(
                sorted(found),
                sorted(serde_json::from_str(listed.split(';').next().unwrap()).unwrap()),
                "{file}"
            );
            continue;
        }

        let reply = post(file);
        // The table dates from when DOT was refused.
        if file.ends_with(".dot") {
            assert_eq!(reply.json(201)["edges"], 2);
            continue;
        }
        if let Some(cause) = row["labels_or_refusal"].strip_prefix("refuse: ") {
            let is_read_instead = also.starts_with("or reading") && reply.text.contains("matrix\"");
            assert!(
                is_read_instead || reply.status == 422 && reply.text.contains(cause),
                "{file}: {}",
                reply.text
            );
            continue;
        }
        if also.contains("a refusal that names the format") {
            assert!(reply.problem(422, "unsupported_file")["detail"].to_string().contains("LGL"));
            continue;
        }
        let graph = reply.json(201);
        if also.contains("a warning") && graph["warnings"] != json!([]) {
            continue;
        }
        assert_eq!(
            (graph["edges"].to_string(), &graph["warnings"]),
            (row["edges"].clone(), &json!([])),
            "{file}"
        );
        let tree = server.solve(&json!({"algorithm": "bfs", "graph": {"id": graph["id"]}}));
        let labels = Vec::from_iter(tree["distances"].as_object().unwrap().keys().cloned());
        assert_eq!(
            sorted(vec![labels]),
            sorted(vec![serde_json::from_str(&row["labels_or_refusal"]).unwrap()]),
            "{file}"
        );
    }
    let ring = server.get(&(graph_path(&post("metis-regular.graph").json(201)) + "/edges")).text;
    assert_eq!(ring, "1\t2\n1\t5\n2\t3\n3\t4\n4\t5\n");
}

/// These are refused, as the table allows, with these words.
const REFUSED_VALUES: [(&str, &str); 4] = [
    ("format-unnamed.tlp", "Tulip"),
    ("two-row-edges.csv", "each column is an edge"),
    ("cytoscape-edge-table.csv", "Cytoscape"),
    ("damaged.tar.gz", "damaged"),
];

#[test]
#[ignore = "needs ROUNDWISE_TEST_DATA"]
fn every_listed_value_is_read_right() {
    let server = Server::start();
    for row in table("values.tsv") {
        let file = &row["file"];
        let post =
            |query| server.post(&format!("/graphs{query}"), bytes(&format!("values/{file}")));
        let mut reply = post("");
        if let Some((_, words)) = REFUSED_VALUES.iter().find(|(refused, _)| refused == file) {
            assert!(reply.status == 422 && reply.text.contains(words), "{file}: {}", reply.text);
            continue;
        }
        if file == "several-targets.csv" {
            assert!(reply.json(201)["warnings"].to_string().contains("`split=%3B`"));
            reply = post("?split=%3B");
        }

        let graph = reply.json(201);
        assert_eq!(
            [&graph["nodes"], &graph["edges"]].map(Value::to_string),
            [&*row["nodes"], &row["edges"]],
            "{file}"
        );
        assert!(row["is_trace"].is_empty() || graph["dynamic"] == true, "{file}");
        assert!(
            !row["right"].contains("with a warning") || graph["warnings"] != json!([]),
            "{file}"
        );
        // Its ratings may be the weights.
        let total = if file == "two-id-spaces.csv" { "26" } else { &row["total_weight"] };
        assert_eq!(graph["weighted"], !total.is_empty(), "{file}");
        if let Ok(total) = total.parse::<f64>() {
            let edges = server.get(&(graph_path(&graph) + "/edges?weights=true")).text;
            let weights =
                edges.lines().map(|line| line.rsplit('\t').next().unwrap().parse::<f64>().unwrap());
            assert!((weights.sum::<f64>() - total).abs() < 1e-6, "{file}: {edges}");
        }
    }
}

#[test]
#[ignore = "needs ROUNDWISE_TEST_DATA"]
fn traces_and_truths_need_no_option_and_get_no_warning() {
    let server = Server::start();
    for row in table("files.tsv").iter().filter(|row| !row["truth"].is_empty()) {
        let is_trace = row["file"].starts_with("contacts/");
        let graph = if is_trace {
            server.post("/graphs", bytes(&row["file"]))
        } else {
            upload(&server, row)
        }
        .json(201);
        let graph = server
            .send("PUT", &(graph_path(&graph) + "/truth"), &[], bytes(&row["truth"]))
            .json(200);
        assert_eq!(
            (graph["nodes"].to_string(), graph["edges"].to_string()),
            (row["nodes"].clone(), row["edges"].clone())
        );
        assert_eq!(
            (&graph["dynamic"], &graph["warnings"]),
            (&json!(is_trace), &json!([])),
            "{}",
            row["file"]
        );
    }
}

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

/// The `graph` field for a file in `questions/`, stored with its truth if it has one for each node.
fn question(server: &Server, file: &str, has_truth: bool) -> Value {
    let graph = server.post("/graphs", bytes(&format!("questions/{file}"))).json(201);
    if has_truth {
        let truth = format!("questions/{}.truth.csv", file.split('.').next().unwrap());
        server.send("PUT", &(graph_path(&graph) + "/truth"), &[], bytes(&truth)).json(200);
    }
    json!({"id": graph["id"]})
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

fn communities_in(server: &Server, file: &str, has_truth: bool) -> Value {
    json!({"algorithm": "communities", "graph": question(server, file, has_truth), "seed": 1})
}

#[test]
#[ignore = "needs ROUNDWISE_TEST_DATA"]
fn a_league_has_its_seasons_and_a_school_one_period() {
    let server = Server::start();
    let school = server.run(&communities_in(&server, "highschool-2011.csv.gz", false));
    assert_eq!(column(&school["summary"]["periods"], "start"), json!(["54120"]));

    let league = server.run(&communities_in(&server, "english-league.csv.gz", false));
    let seasons = Value::from_iter((2000..2020).map(|year| year.to_string()));
    assert_eq!(column(&league["summary"]["periods"], "start"), seasons);
    let truth = String::from_utf8(bytes("questions/english-league.truth.csv")).unwrap();
    let mut divisions = BTreeMap::<_, BTreeSet<&str>>::new();
    for row in truth.lines().skip(1) {
        let [season, club, division] = Vec::from_iter(row.split(','))[..] else { panic!("{row}") };
        divisions.entry((season, division)).or_default().insert(club);
    }
    for ((season, _), clubs) in divisions {
        let place = season.parse::<u32>().unwrap() - 2000;
        let found = server.get(&format!("{}/result?period={place}", job_path(&league))).json(200);
        assert!(
            found["communities"].as_array().unwrap().contains(&json!(clubs)),
            "{season}: {clubs:?}"
        );
    }
}

#[test]
#[ignore = "needs ROUNDWISE_TEST_DATA"]
fn a_count_of_two_parts_the_two_large_parties() {
    let server = Server::start();
    let request =
        with(communities_in(&server, "uk-parliament.csv", true), json!({"params": {"count": 2}}));
    let parties = server.get(&format!("{}/truth", graph_path(&request["graph"]))).json(200);
    let mut parties = parties["communities"].as_array().unwrap().clone();
    parties.sort_by_key(|party| Reverse(party.as_array().unwrap().len()));
    for seed in 1..6 {
        let found = server.solve(&with(request.clone(), json!({"seed": seed})));
        for (party, community) in parties.iter().zip(found["communities"].as_array().unwrap()) {
            let members = party.as_array().unwrap();
            let inside =
                members.iter().filter(|member| community.as_array().unwrap().contains(member));
            assert!(inside.count() * 100 >= 95 * members.len(), "{}", found["sizes"]);
        }
    }
}

#[test]
#[ignore = "needs ROUNDWISE_TEST_DATA"]
fn a_walk_finds_much_of_its_sources_known_group() {
    let server = Server::start();
    let mut scores = Vec::new();
    for name in ["twitter-olympics", "twitter-politics-uk", "openflights", "amazon-sample"] {
        let request = communities_in(&server, &format!("{name}.csv"), true);
        let known = server.get(&format!("{}/truth", graph_path(&request["graph"]))).json(200);
        let groups = known["communities"].as_array().unwrap();
        let nodes = Vec::from_iter(groups.iter().flat_map(|group| group.as_array().unwrap()));
        for source in nodes.iter().step_by(nodes.len().div_ceil(20)) {
            let job = server.run(&with(
                request.clone(),
                json!({"params": {"source": source, "weights": false}}),
            ));
            scores.push(job["summary"]["quality"]["f_score"].as_f64().unwrap());
        }
    }
    assert!(scores.iter().sum::<f64>() >= 0.65 * scores.len() as f64, "{scores:?}");
}

#[test]
#[ignore = "needs ROUNDWISE_TEST_DATA"]
fn a_count_above_the_clear_groups_cuts_off_no_single_nodes() {
    let server = Server::start();
    let request = json!({"algorithm": "communities", "graph": stored(&server, "karate"), "params": {"count": 4}, "seed": 1});
    assert_eq!(server.run(&request)["summary"]["sizes"], json!([12, 11, 6, 5]));
}
