use serde_json::{Value, json};

use crate::support::{Server, endless_job, script_job, small_job, sweep_path, with};

fn planted_sweep() -> Value {
    let generator = json!({"model": "planted-partition", "n": 120, "blocks": 2, "p": 0.3});
    json!({"job": {"algorithm": "communities", "graph": {"generator": generator}}, "trials": 4, "seed": 1,
           "vary": {"graph.generator.q": [0.005, 0.3], "algorithm": ["partition-fit", "cdrw"]}})
}

#[test]
fn a_sweep_gives_the_same_rows_even_across_crashes() {
    let mut server = Server::start();
    let sweep = server.post("/sweeps?wait=120", planted_sweep().to_string()).json(201);
    assert_eq!(
        [&sweep["status"], &sweep["done"], &sweep["total"]],
        [&json!("succeeded"), &json!(16), &json!(16)]
    );
    let rows = &sweep["rows"];
    assert_eq!(
        rows[0]["settings"],
        json!({"graph.generator.q": 0.005, "algorithm": "partition-fit"})
    );
    assert_eq!(
        [&rows[0]["success_rate"], &rows[2]["success_rate"], &rows[0]["nmi"]["min"]],
        [1.0, 0.0, 1.0]
    );
    assert_eq!(server.get(&(sweep_path(&sweep) + "?format=csv")).text.lines().count(), 5);

    let again = sweep_path(&server.post("/sweeps", planted_sweep().to_string()).json(201));
    server.restart();
    assert_eq!(&server.get(&(again + "?wait=120")).json(200)["rows"], rows);
    assert_eq!([server.count("/sweeps"), server.count("/jobs")], [2, 0]);
}

#[test]
fn the_rows_of_a_trial_share_their_graph() {
    let request = json!({"job": small_job(1), "vary": [{"network.machines": 2}, {"network.machines": 3}], "trials": 5});
    let rows = &Server::start().post("/sweeps?wait=60", request.to_string()).json(201)["rows"];
    assert_eq!(rows[0]["messages"], rows[1]["messages"]);
    assert!(rows[0]["messages"]["stddev"].as_f64() > Some(0.0));
}

#[test]
fn a_failed_trial_is_counted() {
    let request = json!({"job": small_job(1), "vary": {"limits.rounds": [1, 1000]}, "trials": 3});
    let rows = &Server::start().post("/sweeps?wait=60", request.to_string()).json(201)["rows"];
    assert_eq!([&rows[0]["trials"], &rows[0]["failed"], &rows[1]["failed"]], [3, 3, 0]);
    assert_eq!([&rows[0]["success_rate"], &rows[1]["success_rate"]], [0.0, 1.0]);
}

#[test]
fn a_sweep_makes_way_for_single_jobs_and_can_be_cancelled() {
    let server = Server::with(&["--jobs", "1"]);
    let path = sweep_path(
        &server.post("/sweeps", json!({"job": endless_job(), "trials": 50}).to_string()).json(201),
    );
    server.wait_until(&path, |sweep| sweep["status"] == "running");
    assert_eq!(server.run(&small_job(1))["status"], "succeeded");
    assert_eq!(server.post(&format!("{path}/cancel"), "").json(200)["status"], "cancelled");
    assert_eq!(server.delete(&path).status, 204);
    server.get(&path).problem(404, "not_found");
}

#[test]
fn a_faulty_sweep_is_refused_whole() {
    let server = Server::start();
    for (fields, cause) in [
        (json!({"vary": {"graph.generator.q": [0.1, 7]}}), "q"),
        (json!({"vary": {"graph.generator.q": [0.1], "graph.generator.colour": [1]}}), "colour"),
        (json!({"vary": {"graph.generator.q": []}}), "vary"),
        (json!({"trials": 50_000}), "100"),
    ] {
        let problem = server
            .post("/sweeps", with(planted_sweep(), fields).to_string())
            .problem(422, "invalid_request");
        assert!(problem.to_string().contains(cause), "{problem}");
    }
    assert_eq!(server.count("/sweeps"), 0);
}

#[test]
fn every_experiment_is_an_example_and_is_accepted() {
    let server = Server::with(&["--jobs", "1", "--memory-limit", "8GiB"]);
    let experiments = server.get("/experiments").json(200)["items"].take();
    let experiments = experiments.as_array().unwrap();
    assert_eq!(experiments.len(), std::fs::read_dir("examples/sweeps").unwrap().count());
    let manual = std::fs::read_to_string("docs/experiments.md").unwrap();
    for experiment in experiments {
        let name = experiment["name"].as_str().unwrap();
        assert!(manual.contains(&format!("`{}`", name.trim_end_matches("-large"))), "{name}");
        let sweep = server.post("/sweeps", experiment["request"].to_string()).json(201);
        assert_eq!(server.delete(&sweep_path(&sweep)).status, 204);
    }
}

#[test]
fn each_trial_is_listed_and_can_be_repeated_as_a_job() {
    let server = Server::start();
    let job = json!({"algorithm": "hamiltonian-cycle", "graph": {"generator": {"model": "gnp", "n": 30}}});
    let request =
        json!({"job": job, "vary": {"graph.generator.p": [0.17, 0.6]}, "trials": 6, "seed": 1});
    let sweep = server.post("/sweeps?wait=60", request.to_string()).json(201);
    let path = sweep_path(&sweep);
    let trials = server.get(&format!("{path}/trials")).json(200)["items"].take();
    let trials = trials.as_array().unwrap();
    for trial in trials {
        let mut job = with(job.clone(), json!({"seed": trial["seed"]}));
        job["graph"]["generator"]["p"] = trial["settings"]["graph.generator.p"].clone();
        let job = server.run(&job);
        assert!(trial["seconds"].is_f64() && trial["success"] == job["summary"]["found"]);
        for count in ["rounds_to_halt", "max_node_messages"] {
            assert_eq!(trial[count].as_f64(), job["stats"][count].as_f64());
        }
    }

    let found = Vec::from_iter(trials.iter().step_by(2).filter(|trial| trial["success"] == true));
    let messages = found.iter().map(|trial| trial["messages"].as_f64().unwrap()).sum::<f64>();
    let row = &sweep["rows"][0];
    assert!((1..6).contains(&found.len()) && row["successful"]["trials"] == found.len());
    assert_eq!(row["successful"]["messages"]["mean"], messages / found.len() as f64);
    assert_ne!(row["successful"]["messages"], row["messages"]);

    let page = server.get(&format!("{path}/trials?limit=5&cursor=3")).json(200);
    assert_eq!((&page["items"], &page["next"]), (&json!(trials[3..8]), &json!("8")));
    assert_eq!(server.get(&format!("{path}/trials?format=csv")).text.lines().count(), 13);
}

#[test]
fn a_sweeps_request_gives_the_same_rows_again() {
    let server = Server::start();
    let request = json!({"job": small_job(1), "vary": [{"network.machines": 2}, {}]});
    let sweep = server.post("/sweeps?wait=60", request.to_string()).json(201);
    let again = server.get(&(sweep_path(&sweep) + "/request")).text;
    assert_eq!(server.post("/sweeps?wait=60", again).json(201)["rows"], sweep["rows"]);
}

#[test]
fn trials_that_share_a_stored_graph_keep_its_truth_and_give_its_memory_back() {
    let server = Server::with(&["--jobs", "1"]);
    let parts = [("file", "a b\nb c\na c\nx y\ny z\nx z\n"), ("truth", "a 1\nb 1\nx 2\ny 2\n")];
    let graph = server.post_form("/graphs", &parts).json(201);
    let job = json!({"algorithm": "communities", "graph": {"id": graph["id"]}});
    let sweep = server.post("/sweeps?wait=60", json!({"job": job, "trials": 5}).to_string());
    let row = &sweep.json(201)["rows"][0];
    assert_eq!((&row["trials"], &row["nmi"]["min"]), (&json!(5), &json!(1.0)));
    server.wait_for_rest();
}

#[test]
fn a_repeated_key_gives_the_same_sweep_even_after_a_restart() {
    let mut server = Server::start();
    let submit = |server: &Server, trials: u32| {
        let request = json!({"job": small_job(1), "trials": trials}).to_string();
        server.send("POST", "/sweeps", &[("idempotency-key", "once")], request)
    };
    let first = submit(&server, 1).json(201);
    server.restart();
    assert_eq!(submit(&server, 1).json(201)["id"], first["id"]);
    submit(&server, 2).problem(422, "idempotency_key_reused");
    assert_eq!(server.count("/sweeps"), 1);
}

#[test]
fn a_name_that_is_too_long_is_refused() {
    let server = Server::start();
    let named = |length| json!({"job": small_job(1), "name": "é".repeat(length)}).to_string();
    assert_eq!(
        server.post("/sweeps", named(201)).problem(422, "invalid_request")["pointer"],
        "/name"
    );
    assert_eq!(server.post("/sweeps", named(200)).json(201)["name"], "é".repeat(200));
}

#[test]
fn a_sweep_that_three_crashes_ended_says_so() {
    let mut server = Server::start();
    let path =
        sweep_path(&server.post("/sweeps", json!({"job": endless_job()}).to_string()).json(201));
    for _ in 0..3 {
        assert_eq!(
            server.wait_until(&path, |sweep| sweep["status"] == "running")["error"],
            Value::Null
        );
        server.restart();
    }
    let sweep = server.get(&path).json(200);
    assert_eq!([&sweep["status"], &sweep["error"]["code"]], ["failed", "interrupted"]);
    assert!(sweep["warnings"][0].to_string().contains("died 3 times"));
}

#[test]
fn the_rows_of_a_sweep_share_their_script() {
    let server = Server::with(&["--memory-limit", "1GiB"]);
    let source = format!("function run() while true do end end --{}", "x".repeat(47_000));
    let request = json!({"job": script_job(&source), "vary": {"seed": Vec::from_iter(0..500)}});
    // Unshared, two of them would pass the 43 MiB that all sweeps may keep.
    (0..2).for_each(|_| drop(server.post("/sweeps", request.to_string()).json(201)));
}
