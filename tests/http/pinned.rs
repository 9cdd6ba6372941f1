//! A seed fixes everything, so a change to these snapshots needs a reason that users can be told.

use serde_json::{Value, json};

use crate::support::{Server, digest, job_path};

const DIGEST_LENGTH: usize = 8;

/// The settings that take other paths through an algorithm's code than its defaults do.
fn variants() -> Vec<(&'static str, Value)> {
    vec![
        ("bfs", json!({"source": 0})),
        ("gather-fit", json!({"objective": "modularity", "resolution": 2})),
        ("gather-fit", json!({"count": 5, "repeats": 4})),
        ("ego-clique", json!({"source": 1, "epsilon": 0})),
        ("partition-fit", json!({"objective": "modularity", "resolution": 2})),
        ("cdrw", json!({"source": 0, "search": "binary"})),
        ("cdrw", json!({"communities": 3})),
        ("memory-lpa", json!({"memory": "none"})),
        ("dynamic-lpa", json!({"schedule": "tuned", "phase_length": 1, "source_rate": 3})),
        ("memory-lpa", json!({"memory": "recent", "new_links_only": true})),
        ("dynamic-lpa", json!({"schedule": "tuned", "link_proc": true, "wait": 2})),
        ("dynamic-lpa", json!({"schedule": "two-sources", "sources": [0, 9], "unknown_p": true})),
        ("dra", json!({"variant": "paper"})),
        ("dhc1", json!({"variant": "paper", "colours": 3})),
        ("dhc1", json!({"colours": 4})),
        ("dhc2", json!({"variant": "paper", "colours": 3})),
        ("dhc2", json!({"delta": 0.5, "fallback": true})),
        ("upcast", json!({"variant": "paper"})),
        ("upcast", json!({"sample_size": 1})),
        ("verify-cycle", json!({"edges": Vec::from_iter((0..40).map(|a| [a, (a + 1) % 40]))})),
        ("core-clique", json!({"epsilon": 0})),
        ("peel-grow", json!({"epsilon": 0, "swaps": 10, "fill": true, "repetitions": 2})),
        ("dist-near-clique", json!({"refine": true, "component_cap": 7, "time_bound": 900})),
    ]
}

fn graphs() -> [(&'static str, Value); 4] {
    [
        ("dense", json!({"model": "gnp", "n": 64, "p": 0.8})),
        (
            "blocks",
            json!({"model": "planted-partition", "n": 60, "blocks": 3, "p": 0.5, "q": 0.05}),
        ),
        ("scattered", json!({"model": "gnp", "n": 50, "p": 0.04})),
        ("ring", json!({"model": "cycle", "n": 40})),
    ]
}

/// The counts, and digests of the answer and of every bit sent.
fn outline(server: &Server, request: &Value) -> String {
    let job = server.run(request);
    assert_eq!(job["status"], "succeeded", "{job}");
    let part = |name: &str| server.get(&format!("{}/{name}", job_path(&job))).text;
    let short = |text: &str| digest(text)[..DIGEST_LENGTH].to_owned();

    let answer = short(&(job["resolved"].to_string() + &part("result?format=csv")));
    let trace = part("trace");
    let undecoded = trace.lines().filter_map(|line| line.split(r#","phase""#).next());
    let payloads = short(&String::from_iter(undecoded));
    let stats = &job["stats"];
    let counts =
        ["rounds_to_halt", "rounds", "messages", "bits"].map(|count| stats[count].to_string());
    format!("{} {answer} {payloads}", counts.join(" "))
}

fn examples(server: &Server) -> Vec<Value> {
    server.get("/scripts").json(200)["items"].as_array().unwrap().clone()
}

/// Whether an example needs a model, a kind of graph or inputs of its own.
fn has_its_own_setting(script: &Value) -> bool {
    let needs = ["/example/network/model", "/example/params/oriented", "/example/params/inputs"];
    needs.iter().any(|pointer| script.pointer(pointer).is_some())
}

/// Every algorithm with its defaults, the variants, and the example scripts that run on any graph.
fn cases(server: &Server) -> Vec<(String, Value)> {
    let offers = server.get("/algorithms").json(200);
    let names = offers["items"].as_array().unwrap().iter().map(|offer| offer["name"].as_str());
    let defaults = names.flatten().filter(|&name| name != "script").map(|name| (name, json!({})));
    let examples = examples(server).into_iter().filter(|script| !has_its_own_setting(script));
    let scripts = examples.map(|script| ("script", script["example"]["params"].clone()));
    defaults
        .chain(variants())
        .chain(scripts)
        .map(|(name, params)| (name.to_owned(), params))
        .collect()
}

#[test]
fn what_a_job_resolved_can_be_sent_back_for_the_same_result() {
    let server = Server::start();
    let contacts =
        (0..900).map(|at| format!("{},{},{}\n", at * 20, at % 40, (at * at / 7 + 1 + at) % 40));
    let trace = "time,source,target\n".to_owned() + &String::from_iter(contacts);
    let blocks = json!({"generator": graphs()[1].1});
    let stored = [trace, blocks.to_string()].map(|body| server.post("/graphs", body).json(201));
    let on_blocks_alone = ("cdrw".to_owned(), json!({"delta_from_conductance": true}));
    let everywhere = cases(&server)
        .into_iter()
        .flat_map(|case| [(case.clone(), &stored[0]), (case, &stored[1])]);

    for ((algorithm, params), graph) in everywhere.chain([(on_blocks_alone, &stored[1])]) {
        let run = |algorithm: &Value, params: &Value| {
            let graph = json!({"id": graph["id"]});
            server
                .run(&json!({"algorithm": algorithm, "params": params, "graph": graph, "seed": 2}))
        };
        let first = run(&json!(algorithm), &params);
        let again = run(&first["resolved"]["algorithm"], &first["resolved"]["params"]);
        assert_eq!(first["status"], "succeeded", "{first}");
        // The notes say how the parameters came about, and now they were given.
        for part in ["/resolved/algorithm", "/resolved/params", "/stats", "/summary"] {
            assert_eq!(again.pointer(part), first.pointer(part), "{algorithm} with {params}");
        }
    }
}

#[test]
fn every_variants_answer_and_costs_are_pinned() {
    let server = Server::start();
    let mut lines = Vec::new();
    for (algorithm, params) in cases(&server) {
        let settings = Vec::from_iter(params.as_object().unwrap().keys().map(String::as_str));
        lines.push(format!("{algorithm} [{}]", settings.join(", ")));
        for (name, generator) in graphs() {
            let request = json!({
                "algorithm": algorithm, "params": params, "graph": {"generator": generator},
                "seed": 3, "trace": true,
            });
            lines.push(format!("  {name}: {}", outline(&server, &request)));
        }
    }
    insta::assert_snapshot!(lines.join("\n"));
}

/// These pin the draws of ids, ports, delays and crashes too.
#[test]
fn each_model_is_pinned_and_can_be_run_again_from_what_it_resolved() {
    let server = Server::start();
    let mut lines = Vec::new();
    for script in examples(&server).into_iter().filter(has_its_own_setting) {
        let mut request = script["example"].clone();
        request["trace"] = json!(true);
        if script["name"] == "asynchronous-bfs" {
            request["network"]["ids"] = json!("anonymous");
        }
        let first = outline(&server, &request);
        request["params"] = server.run(&request)["resolved"]["params"].take();
        assert_eq!(outline(&server, &request), first);
        lines.push(format!("{}: {first}", script["name"].as_str().unwrap()));
    }
    insta::assert_snapshot!(lines.join("\n"));
}
