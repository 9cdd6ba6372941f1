//! The counts that people quote, and the papers' own forms of their algorithms.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::support::{Server, job_path};

fn run(server: &Server, algorithm: &str, params: Value, generator: Value) -> Value {
    let graph = json!({"generator": generator});
    let job =
        server.run(&json!({"algorithm": algorithm, "params": params, "graph": graph, "seed": 1}));
    assert_eq!(job["status"], "succeeded", "{job}");
    job
}

fn phase<'a>(job: &'a Value, name: &str) -> &'a Value {
    job["stats"]["phases"].as_array().unwrap().iter().find(|phase| phase["name"] == name).unwrap()
}

#[test]
fn silence_that_carries_the_answer_is_counted() {
    let server = Server::start();
    let counts = |job: Value| {
        ["rounds", "rounds_to_halt"].map(|count| job["stats"][count].as_u64().unwrap())
    };
    let ring = json!({"model": "cycle", "n": 1000});
    assert_eq!(counts(run(&server, "dra", json!({}), ring.clone())), [4502, 5502]);
    let [rounds, to_halt] =
        counts(run(&server, "dist-near-clique", json!({"sample_size": 0}), ring));
    assert!(rounds == 0 && to_halt > 1000, "{to_halt}");
    assert_eq!(
        counts(run(&server, "bfs", json!({"source": 0}), json!({"model": "path", "n": 3}))),
        [3, 3]
    );
}

#[test]
fn every_election_is_booked_as_one() {
    let server = Server::start();
    for algorithm in ["dhc1", "dhc2"] {
        let graph = json!({"generator": {"model": "gnp", "n": 80, "p": 0.7}});
        let job = server.run(&json!({"algorithm": algorithm, "params": {"colours": 4}, "graph": graph, "trace": true}));
        let trace = server.get(&(job_path(&job) + "/trace")).text;
        let lines = trace.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
        let of_elections = lines.filter(|line| {
            ["wave", "echo", "done"].iter().any(|kind| line["message"]["kind"] == *kind)
        });
        assert_eq!(phase(&job, "elect")["messages"], of_elections.count());
    }
}

#[test]
fn refining_keeps_to_the_time_bound() {
    let server = Server::start();
    let bounded = |bound: u64, generator: Value| {
        let job = run(
            &server,
            "dist-near-clique",
            json!({"refine": true, "time_bound": bound}),
            generator,
        );
        assert!(job["stats"]["rounds_to_halt"].as_u64().unwrap() <= bound, "{job}");
        job["summary"]["recall"].clone()
    };
    bounded(100, json!({"model": "path", "n": 1000}));
    bounded(1000, json!({"model": "path", "n": 1000}));
    assert_eq!(
        bounded(
            3000,
            json!({"model": "planted-clique", "n": 200, "size": 80, "density": 1, "p": 0.1})
        ),
        1.0
    );
}

#[test]
fn the_leader_changes_with_the_seed() {
    let server = Server::start();
    let root = |seed: u64| {
        let graph = json!({"generator": {"model": "cycle", "n": 50}});
        let tree = server.solve(&json!({"algorithm": "bfs", "graph": graph, "seed": seed}));
        tree["distances"]
            .as_object()
            .unwrap()
            .iter()
            .find(|(_, distance)| **distance == 0)
            .unwrap()
            .0
            .clone()
    };
    assert!(BTreeSet::from_iter((0..20).map(root)).len() > 10);
}

#[test]
fn the_papers_dra_counts_its_steps() {
    let job = run(
        &Server::start(),
        "dra",
        json!({"variant": "paper"}),
        json!({"model": "complete", "n": 60}),
    );
    let steps = phase(&job, "step");
    assert!(job["summary"]["found"] == true && steps["messages"] == steps["rounds"]);
    assert!((60..7 * 60 * 4).contains(&steps["messages"].as_u64().unwrap()));
}

#[test]
fn cdrw_scores_each_community_and_is_faster_in_parallel() {
    let server = Server::start();
    let blocks =
        json!({"model": "planted-partition", "n": 800, "blocks": 4, "p": 0.12, "q": 0.0005});
    let forms = [json!({}), json!({"delta_from_conductance": true}), json!({"communities": 4})];
    let [one_by_one, by_conductance, parallel] =
        forms.map(|params| run(&server, "cdrw", params, blocks.clone()));
    for job in [&one_by_one, &by_conductance, &parallel] {
        let seeded = job["summary"]["seeded"].as_array().unwrap();
        assert_eq!(seeded.len(), 4, "{job}");
        for each in seeded {
            assert_eq!([&each["precision"], &each["recall"]], [1.0; 2]);
            assert!((2..20).contains(&each["mixing_time"].as_u64().unwrap()), "{each}");
        }
    }
    assert!(
        (0.005..0.02).contains(&by_conductance["resolved"]["params"]["delta"].as_f64().unwrap())
    );
    let rounds = |job: &Value| job["stats"]["rounds_to_halt"].as_u64().unwrap();
    assert!(3 * rounds(&parallel) < rounds(&one_by_one));
}

#[test]
fn each_kind_of_edge_has_its_own_death_rate() {
    let server = Server::start();
    let generator = json!({"model": "edge-markovian", "n": 201, "blocks": 2, "p": 0.1, "q": 0.1, "death": 1, "death_between": 0.000001});
    let graph =
        server.post("/graphs", json!({"generator": generator, "seed": 1}).to_string()).json(201);
    let path = crate::support::graph_path(&graph);
    let block = server.get(&format!("{path}/truth")).json(200)["communities"][0].take();
    let is_inside = |line: &String| {
        let ends = line.split('\t').filter(|&end| block.as_array().unwrap().contains(&json!(end)));
        ends.count() != 1
    };
    let [(inside, between), (inside_later, between_later)] = [1, 2].map(|step| {
        let edges = server.get(&format!("{path}/edges?step={step}")).text;
        edges.lines().map(str::to_owned).partition::<BTreeSet<_>, _>(is_inside)
    });
    assert!(between == between_later && between.len() > 800);
    assert!(inside.is_disjoint(&inside_later) && inside_later.len() > 800);
}
