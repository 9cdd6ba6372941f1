//! Databases that releases wrote must open whole in every later one.
//!
//! Each folder in `tests/releases` has a database, and what its release answered for every record
//! in it. Never change one: add another with `record_this_release`.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use serde_json::{Map, Value, json};
use tempfile::TempDir;

use crate::support::{
    Server, digest, endless_job, graph_path, is_simulating, small_job, sweep_path, with,
};

const DATABASE: &str = "roundwise.db";
const LONGEST_KEPT_ANSWER: usize = 2000;

/// Short JSON is kept as it is, so that later releases may add fields; the rest, as a digest.
fn answer(server: &Server, path: &str) -> Option<Value> {
    let text = Some(server.get(path)).filter(|reply| reply.status == 200)?.text;
    let is_bulk =
        ["/edges", "/truth", "/trace", "/states", "/rounds"].iter().any(|part| path.contains(part));
    let as_json =
        serde_json::from_str(&text).ok().filter(|_| !is_bulk || text.len() < LONGEST_KEPT_ANSWER);
    Some(as_json.unwrap_or_else(|| digest(&text).into()))
}

fn holds_all_of(now: &Value, then: &Value) -> bool {
    match (now, then) {
        (Value::Object(now), Value::Object(then)) => {
            then.iter().all(|(key, then)| now.get(key).is_some_and(|now| holds_all_of(now, then)))
        }
        (Value::Array(now), Value::Array(then)) => {
            now.len() == then.len()
                && now.iter().zip(then).all(|(now, then)| holds_all_of(now, then))
        }
        _ => now == then,
    }
}

#[test]
fn every_releases_database_reads_back_the_same() {
    for release in fs::read_dir("tests/releases").unwrap().map(|entry| entry.unwrap().path()) {
        let folder = TempDir::new().unwrap();
        fs::copy(release.join(DATABASE), folder.path().join(DATABASE)).unwrap();
        let server = Server::on(Arc::new(folder), &[]);
        let answers: Map<String, Value> =
            serde_json::from_slice(&fs::read(release.join("answers.json")).unwrap()).unwrap();
        assert!(answers.len() > 100);
        for (path, then) in answers {
            let now = answer(&server, &path).unwrap_or_default();
            assert!(holds_all_of(&now, &then), "{path}: {now} was {then}");
        }
        if release.ends_with("0.1.0") {
            for sweep in server.get("/sweeps").json(200)["items"].as_array().unwrap() {
                let path = sweep_path(sweep);
                assert_eq!(server.count(&format!("{path}/trials")), sweep["done"]);
                let again =
                    server.post("/sweeps", server.get(&format!("{path}/request")).text).json(201);
                assert_eq!([&again["total"], &again["seed"]], [&sweep["total"], &sweep["seed"]]);
            }
            let jobs = server.get("/jobs").json(200);
            assert!(!jobs.to_string().contains("rounds_to_halt"));
            let graphs = server.get("/graphs").json(200);
            assert!(
                graphs["items"].as_array().unwrap().iter().all(|graph| graph["weighted"] == false)
            );
        }
    }
}

/// Each example, one traced on a faulty network, and one that fails.
fn store_scripts(server: &Server, examples: &[Value]) {
    examples.iter().for_each(|example| _ = server.solve(example));
    let with_body = |body: &str| {
        let source = format!(
            "local Word = message('word', {{value = 'real'}}) function run(node) {body} end"
        );
        json!({"algorithm": "script", "graph": {"edges": [[1, 2], [2, 3], [3, 4]]}, "params": {"source": source}})
    };
    let gossip = with_body(
        "node:broadcast(Word { value = node.id / 4 })
        local heard = #node:next_round()
        node:show { heard = heard, share = heard / 3, mood = 'calm', is_end = #node.neighbours == 1 }
        return { heard = heard }",
    );
    let network = json!({"loss": 0.3, "crashes": [{"node": "4", "round": 2}]});
    server.solve(&with(gossip, json!({"trace": true, "network": network})));
    assert_eq!(server.run(&with_body("error('no')"))["error"]["code"], "script_error");
}

fn store_every_kind(server: &Server) {
    let examples = |list| {
        Vec::from_iter(
            server.get(list).json(200)["items"]
                .as_array()
                .unwrap()
                .iter()
                .map(|offer| offer["example"].clone()),
        )
    };
    examples("/generators")
        .iter()
        .for_each(|example| _ = server.post("/graphs", example.to_string()).json(201));
    examples("/algorithms").iter().for_each(|example| _ = server.solve(example));
    store_scripts(server, &examples("/scripts"));

    let named = server
        .post("/graphs?name=named", "source,target,weight\nÅ,b,2\nb,c c,1\nb,Å,1\nd,d,1\n")
        .json(201);
    server.send("PUT", &(graph_path(&named) + "/truth"), &[], "Å,x\nb,x\nc c,y\n").json(200);
    let attributes = "node,habitat,age\nÅ,wood,3\nb,marsh,\nc c,wood,12\n";
    server.send("PUT", &(graph_path(&named) + "/attributes"), &[], attributes).json(200);
    let trace =
        server.post("/graphs", "time,source,target\n0,1,2\n20,2,3\n20,1,3\n60,4,5\n").json(201);
    for (graph, algorithm) in
        [(&named, "communities"), (&named, "hamiltonian-cycle"), (&trace, "communities")]
    {
        server.solve(&json!({"algorithm": algorithm, "graph": {"id": graph["id"]}, "trace": true, "network": {"machines": 2}}));
    }
    server.run(&with(endless_job(), json!({"limits": {"rounds": 3}})));
    let cancelled = server.submit(&endless_job());
    server.wait_until(&cancelled, is_simulating);
    server.post(&(cancelled + "/cancel"), "").json(200);
    for job in [small_job(1), json!({"algorithm": "communities", "graph": {"id": named["id"]}})] {
        let sweep = json!({"job": job, "vary": {"limits.rounds": [1, 10_000]}, "trials": 2});
        server.post("/sweeps?wait=60", sweep.to_string()).json(201);
    }
}

/// Does nothing unless `ROUNDWISE_RECORD_RELEASE` names a new folder.
#[test]
#[ignore = "writes into the source tree"]
fn record_this_release() {
    let Some(folder) = std::env::var_os("ROUNDWISE_RECORD_RELEASE") else { return };
    let (mut server, folder, mut answers) = (Server::start(), Path::new(&folder), Vec::new());
    store_every_kind(&server);
    for (list, parts) in [
        ("/graphs", &["", "/edges", "/edges?step=2", "/edges?format=graphml", "/truth"][..]),
        ("/jobs", &["", "/request", "/result", "/result?level=0", "/rounds", "/trace", "/states"]),
        ("/sweeps", &["", "/request", "/trials"]),
    ] {
        for item in server.get(list).json(200)["items"].as_array().unwrap() {
            let paths =
                parts.iter().map(|part| format!("{list}/{}{part}", item["id"].as_str().unwrap()));
            answers.extend(
                paths.filter_map(|path| Some(format!("{path:?}: {}", answer(&server, &path)?))),
            );
        }
    }
    server.process.signal("TERM");
    assert!(server.process.child.wait().unwrap().success());
    fs::create_dir(folder).unwrap();
    fs::copy(server.data().join(DATABASE), folder.join(DATABASE)).unwrap();
    fs::write(folder.join("answers.json"), format!("{{\n{}\n}}\n", answers.join(",\n"))).unwrap();
}
