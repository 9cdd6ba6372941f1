//! Trials that fail, are invalid or give up show in a sweep's rows, warnings and plots.

use std::process::Command;

use serde_json::{Value, json};

use crate::support::{BINARY, Server, job_path, sweep_path};

const TRIALS: usize = 20;

/// In about `args.fails` of its trials it raises an error, and in `args.errs` it returns a clash.
fn unsteady_colouring() -> Value {
    let source = "function run(node)
        if node.id == 0 and node:random() < args.fails then error('unlucky') end
        if node.id == 0 and node:random() < args.errs then return 1 end
        return node.id
    end";
    let row = |n: u32, fails: f64, errs: f64| json!({"graph.generator.n": n, "params.args": {"fails": fails, "errs": errs}});
    json!({
        "job": {"algorithm": "script", "params": {"source": source, "check": "colouring"}, "graph": {"generator": {"model": "path"}}},
        "vary": [row(4, 0.0, 0.0), row(5, 0.3, 0.0), row(6, 0.0, 0.3), row(7, 1.0, 0.0)],
        "trials": TRIALS, "seed": 1,
    })
}

/// The words of a picture, each line or label on its own.
fn texts(svg: &str) -> Vec<&str> {
    let elements = svg.split("</text>").filter_map(|part| part.rsplit_once('>'));
    elements.map(|(_, text)| text.trim()).collect()
}

#[test]
fn failed_and_invalid_trials_are_counted_explained_and_marked() {
    let server = Server::start();
    let sweep = server.post("/sweeps?wait=60", unsteady_colouring().to_string()).json(201);
    let path = sweep_path(&sweep);
    let trials = server.get(&format!("{path}/trials")).json(200);
    let with_reason = |row: usize, reason: &str| {
        let of_row = trials["items"].as_array().unwrap().iter().skip(row).step_by(4);
        of_row.filter(|trial| trial["reason"] == reason).count()
    };
    let failure = "line 2, node `0`, round 1: unlucky";
    let clash = "`0` and `1` are neighbours, and both have the colour 1";
    let (failed, invalid) = (with_reason(1, failure), with_reason(2, clash));
    assert!((1..TRIALS).contains(&failed) && (1..TRIALS).contains(&invalid));
    assert_eq!(
        json!([trials["items"][0]["reason"], trials["items"][3]["error"]]),
        json!([null, "script_error"])
    );

    let counts =
        |row: &Value| json!([row["failed"], row["invalid"], row["rounds_to_halt"]["trials"]]);
    let counted = TRIALS - failed;
    assert_eq!(
        Value::from_iter(sweep["rows"].as_array().unwrap().iter().map(counts)),
        json!([[0, 0, 20], [failed, 0, counted], [0, invalid, 20], [20, 0, null]])
    );
    let warnings: [String; 2] = serde_json::from_value(sweep["warnings"].clone()).unwrap();
    let all_failed = failed + TRIALS;
    assert!(
        warnings[0].starts_with(&format!("{all_failed} of 80 trials failed"))
            && warnings[0].contains(failure)
    );
    assert!(
        warnings[1].starts_with(&format!("{invalid} of 80 trials gave an invalid"))
            && warnings[1].contains(clash)
    );

    let table = server.get(&format!("{path}/trials?format=csv")).text;
    assert!(table.lines().next().unwrap().contains(",solved_by,reason,nodes,"));
    assert_eq!(table.matches(&format!(",\"{clash}\",")).count(), invalid);

    for width in [280, 800] {
        let plot = server.get(&format!("{path}/plot.svg?x=n&width={width}")).text;
        let texts = texts(&plot);
        for label in [
            "20".into(),
            format!("{counted} of 20"),
            format!("20, {invalid} invalid"),
            "0 of 20".into(),
        ] {
            assert!(texts.contains(&label.as_str()), "{label}: {texts:?}");
        }
        let words = texts.join(" ");
        assert!(words.contains(&format!("Means of {counted} to 20 trials")), "{words}");
        assert!(words.contains(&format!("leave out {all_failed} trials that failed, and include {invalid} trials that gave an invalid answer")));
        assert!(words.contains("A cross on the axis is a setting with no value at all."));
        let is_ring = |line: &&str| line.starts_with("<circle") && line.contains("fill=\"none\"");
        assert_eq!(plot.lines().filter(is_ring).count(), 2);
    }
}

#[test]
fn searches_that_give_up_are_told_from_those_that_succeed() {
    let server = Server::start();
    let job = json!({"algorithm": "dra", "params": {"variant": "paper"}, "graph": {"generator": {"model": "regular", "n": 60}}});
    let request =
        json!({"job": job, "vary": {"graph.generator.degree": [3, 58]}, "trials": 3, "seed": 1});
    let sweep = server.post("/sweeps?wait=60", request.to_string()).json(201);
    assert_eq!([&sweep["rows"][0]["gave_up"], &sweep["rows"][1]["gave_up"]], [3, 0]);
    assert!(sweep["warnings"][0].as_str().unwrap().starts_with("3 of 6 trials gave up"));
    for measure in ["rounds_to_halt", "success_rate"] {
        let plot = server.get(&format!("{}/plot.svg?y={measure}", sweep_path(&sweep))).text;
        assert!(texts(&plot).contains(&"3, 3 gave up"));
    }
}

#[test]
fn strict_turns_an_invalid_answer_or_a_failed_trial_into_status_3() {
    let folder = tempfile::tempdir().unwrap();
    let run = |request: &Value, flags: &[&str]| {
        let file = folder.path().join("request.json");
        std::fs::write(&file, request.to_string()).unwrap();
        let output = Command::new(BINARY).arg("run").arg(file).args(flags).output().unwrap();
        assert!(!output.stdout.is_empty());
        (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
    };
    let sweep_of_row = |row: usize| {
        let mut sweep = unsteady_colouring();
        sweep["vary"] = json!([sweep["vary"][row]]);
        sweep
    };
    let job_with = |args: Value| {
        let mut job = unsteady_colouring()["job"].take();
        job["graph"]["generator"]["n"] = 4.into();
        job["params"]["args"] = args;
        job
    };

    for (request, complaint) in [
        (sweep_of_row(1), "trials failed"),
        (sweep_of_row(2), "trials gave an invalid answer"),
        (job_with(json!({"fails": 0, "errs": 1})), "the answer is invalid: `0` and `1`"),
    ] {
        for (flags, status) in [(&["--format", "csv"][..], 0), (&["--strict"], 3)] {
            let (code, errors) = run(&request, flags);
            assert!(code == status && errors.contains(complaint), "{flags:?}: {code}, {errors}");
        }
    }
    for request in [sweep_of_row(0), job_with(json!({"fails": 0, "errs": 0}))] {
        assert_eq!(run(&request, &["--strict"]), (0, String::new()));
    }
    assert_eq!(run(&job_with(json!({"fails": 1})), &["--strict"]).0, 1);
}

#[test]
fn a_sweep_says_which_algorithm_answered_each_trial() {
    let server = Server::start();
    let sweep_of = |algorithm: &str, params: Value| {
        let graph = json!({"generator": {"model": "regular", "n": 60}});
        let job = json!({"algorithm": algorithm, "params": params, "graph": graph});
        let request = json!({"job": job, "vary": {"graph.generator.degree": [4, 58]}, "trials": 3, "seed": 1});
        let sweep = server.post("/sweeps?wait=60", request.to_string()).json(201);
        let plot = server.get(&format!("{}/plot.svg", sweep_path(&sweep))).text;
        (sweep, texts(&plot).join(" "))
    };
    let answers = |sweep: &Value| {
        let rows = sweep["rows"].as_array().unwrap().iter();
        Value::from_iter(rows.map(|row| json!([row["solved_by"], row["fell_back"]])))
    };

    let (picking, words) = sweep_of("hamiltonian-cycle", json!({}));
    assert_eq!(answers(&picking), json!([[{"upcast": 3}, 0], [{"insertion": 3}, 0]]));
    assert!(words.contains("several algorithms: insertion, upcast."), "{words}");

    let (falling_back, words) = sweep_of("dra", json!({"variant": "paper", "fallback": true}));
    assert_eq!(answers(&falling_back), json!([[{"upcast": 3}, 3], [{"dra": 3}, 0]]));
    assert!(falling_back["warnings"][0].as_str().unwrap().starts_with("3 of 6 trials fell back"));
    assert!(words.contains("3, 3 fell back"), "{words}");
}

#[test]
fn an_empty_partition_is_no_success_and_a_set_that_is_mostly_unplanted_is_warned_of() {
    let server = Server::start();
    let warnings = |job: Value| {
        let request = json!({"job": job, "trials": 2, "seed": 1});
        server.post("/sweeps?wait=60", request.to_string()).json(201)["warnings"].to_string()
    };
    let graph = json!({"generator": {"model": "gnp", "n": 30, "p": 0.3}});
    let no_sources =
        json!({"algorithm": "dynamic-lpa", "params": {"source_rate": 0}, "graph": graph});
    assert!(warnings(no_sources).contains("2 of 2 trials gave up"));
    let graph = json!({"generator": {"model": "planted-clique", "n": 60, "size": 5, "density": 1, "p": 0.9}});
    assert!(
        warnings(json!({"algorithm": "near-clique", "graph": graph}))
            .contains("under half is planted")
    );
}

#[test]
fn a_jobs_pictures_say_when_it_has_no_good_answer() {
    let server = Server::start();
    let words = |request: Value, view: &str| {
        let plot = server.get(&format!("{}/plot.svg?view={view}", job_path(&server.run(&request))));
        texts(&plot.text).join(" ")
    };
    let path = json!({"generator": {"model": "path", "n": 9}});
    let cut_short = json!({"algorithm": "bfs", "graph": path, "limits": {"rounds_to_halt": 5}});
    assert!(words(cut_short, "traffic").contains("did not finish"));
    assert!(
        !words(json!({"algorithm": "bfs", "graph": path}), "traffic").contains("did not finish")
    );
    assert!(words(json!({"algorithm": "dra", "graph": path}), "graph").contains("none exists"));
    let params = json!({"source": "function run() return 0 end", "check": "colouring"});
    assert!(
        words(json!({"algorithm": "script", "params": params, "graph": path}), "graph")
            .contains("is invalid")
    );
}
