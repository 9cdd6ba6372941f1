//! `roundwise run`, against the server's answers.

use std::process::{Command, Output};

use serde_json::{Value, json};

use crate::support::{BINARY, Server, job_path, small_job, sweep_path};

fn run(arguments: &[&str]) -> Output {
    Command::new(BINARY).arg("run").args(arguments).output().unwrap()
}

#[test]
fn a_request_gives_what_the_server_gives() {
    let (server, file) = (Server::start(), "examples/requests/planted-communities.json");
    let job = server.post("/jobs?wait=120", std::fs::read(file).unwrap()).json(201);
    let printed: Value = serde_json::from_slice(&run(&[file]).stdout).unwrap();
    assert_eq!(printed["version"], job["version"]);
    let table = server.get(&(job_path(&job) + "/result?format=csv")).text;
    assert_eq!(run(&[file, "--format", "csv"]).stdout, table.as_bytes());
    assert_eq!((&printed["stats"], &printed["result"]), (&job["stats"], &server.result(&job)));
}

#[test]
fn a_period_or_a_level_is_printed_as_the_server_gives_it() {
    let (server, file) = (Server::start(), "examples/feeders.csv");
    let graph = server.post("/graphs", std::fs::read(file).unwrap()).json(201);
    let job =
        server.run(&json!({"algorithm": "communities", "graph": {"id": graph["id"]}, "seed": 1}));
    let served = |query: &str| server.get(&format!("{}/result?{query}", job_path(&job)));
    let printed = |flags: &str| {
        run(&Vec::from_iter(
            ["communities", file, "--seed", "1"].into_iter().chain(flags.split(' ')),
        ))
    };
    for (flags, query) in [
        ("--format csv --period all --roles", "format=csv&period=all&roles=true"),
        ("--format csv --level all", "format=csv&level=all"),
    ] {
        assert_eq!(String::from_utf8(printed(flags).stdout).unwrap(), served(query).text);
    }
    let second: Value = serde_json::from_slice(&printed("--period 1").stdout).unwrap();
    assert_eq!(second["result"], served("period=1").json(200));
    assert!(String::from_utf8_lossy(&printed("--period 9").stderr).contains("from 0 to 2"));
}

#[test]
fn a_file_is_read_and_faults_are_named() {
    let output = run(&["bfs", "examples/woodland.csv", "--params", r#"{"source": "Alder"}"#]);
    let printed: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(printed["result"]["distances"]["Birch"], 1);
    for (arguments, cause) in
        [(["bfs", "missing.csv"], "missing.csv"), (["dfs", "examples/woodland.csv"], "cdrw")]
    {
        let output = run(&arguments);
        assert!(
            !output.status.success() && String::from_utf8_lossy(&output.stderr).contains(cause)
        );
    }
}

#[test]
fn a_run_on_a_file_takes_limits_and_a_network() {
    let flood = |flags: &[&str]| {
        let output =
            run(&[&["examples/scripts/flooding.luau", "examples/woodland.csv"], flags].concat());
        (serde_json::from_slice::<Value>(&output.stdout).unwrap_or_default(), output)
    };
    assert_eq!(flood(&["--limits", r#"{"rounds_to_halt": 1}"#]).0["error"]["code"], "round_limit");
    assert_eq!(flood(&["--network", r#"{"bandwidth_bits": 9}"#]).0["stats"]["bandwidth_bits"], 9);
    let (_, misspelt) = flood(&["--limits", r#"{"round": 1}"#]);
    assert!(String::from_utf8_lossy(&misspelt.stderr).contains("`rounds_to_halt`"));
}

#[test]
fn a_table_for_a_program_has_its_labels_as_they_are() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("mentions.csv");
    std::fs::write(&file, "@ann,@bo\n").unwrap();
    let table = |flags: &[&str]| {
        let arguments = ["communities", file.to_str().unwrap(), "--format", "csv"];
        String::from_utf8(run(&[&arguments[..], flags].concat()).stdout).unwrap()
    };
    assert_eq!(table(&[]), "node,community\n'@ann,0\n'@bo,0\n");
    assert_eq!(table(&["--escape", "false"]), "node,community\n@ann,0\n@bo,0\n");
}

#[test]
fn dropped_weights_are_warned_of_in_every_format() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("ratings.csv");
    std::fs::write(&file, "source,target,score,cost\na,b,2,5\nb,c,1,6\nc,a,3,4\n").unwrap();
    for format in ["csv", "json"] {
        let arguments = ["communities", file.to_str().unwrap(), "--format", format];
        let output = run(&arguments);
        assert!(String::from_utf8_lossy(&output.stderr).contains("`weight=score`"));
        for advice in ["weight=score", "weight=none"] {
            assert!(run(&[&arguments[..], &["--read", advice]].concat()).stderr.is_empty());
        }
    }
}

#[test]
fn a_sweep_gives_the_rows_that_the_server_gives() {
    let request =
        json!({"job": small_job(1), "vary": {"graph.generator.n": [20, 40]}, "trials": 3});
    let server = Server::start();
    let sweep = server.post("/sweeps?wait=60", request.to_string()).json(201);
    let file = server.data().join("sweep.json");
    std::fs::write(&file, request.to_string()).unwrap();
    let file = file.to_str().unwrap();

    let printed: Value = serde_json::from_slice(&run(&[file]).stdout).unwrap();
    assert_eq!(printed["rows"], sweep["rows"]);
    let table = server.get(&(sweep_path(&sweep) + "?format=csv")).text;
    assert_eq!(run(&[file, "--format", "csv"]).stdout, table.as_bytes());
    assert_eq!(
        run(&[file, "--trials", "--format", "csv"]).stdout.split(|&byte| byte == b'\n').count(),
        8
    );
}

/// Runs a sweep with nowhere to put a temporary file.
fn run_sweep(request: &Value, flags: &[&str]) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("sweep.json");
    std::fs::write(&file, request.to_string()).unwrap();
    let mut command = Command::new(BINARY);
    command.env("TMPDIR", folder.path().join("missing")).current_dir(folder.path());
    let output = command.arg("run").arg(&file).args(flags).output().unwrap();
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    output
}

#[test]
fn a_sweep_needs_no_database_and_is_the_same_with_any_threads_and_memory() {
    let rows = json!([
        {"graph": {"edges": [["a", "b"], ["b", "c"], ["c", "d"]]}, "params": {"source": "a"}},
        {"graph": {"generator": {"model": "path", "n": 9}}, "params": {"source": 0}},
    ]);
    let request = json!({"job": {"algorithm": "bfs"}, "vary": rows, "trials": 7, "seed": 1});
    let rows_with = |flags: &[&str]| {
        serde_json::from_slice::<Value>(&run_sweep(&request, flags).stdout).unwrap()["rows"].take()
    };
    let rows = rows_with(&["--threads", "1"]);
    assert_eq!([&rows[0]["trials"], &rows[1]["trials"]], [7, 7]);
    assert!(rows[0]["messages"]["max"].as_f64() < rows[1]["messages"]["min"].as_f64());
    assert_eq!(rows_with(&["--threads", "4"]), rows);
    // One trial fits in this at a time.
    assert_eq!(rows_with(&["--threads", "4", "--memory-limit", "6MiB"]), rows);
}

#[test]
fn a_sweep_without_a_server_refuses_a_stored_graph() {
    let graph = json!({"id": "00000000-0000-4000-8000-000000000000"});
    let output = run_sweep(&json!({"job": {"algorithm": "bfs", "graph": graph}}), &[]);
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("`id` needs the server"));
}

#[test]
fn an_empty_variable_counts_as_not_set() {
    let mut command = Command::new(BINARY);
    command.envs(
        ["API_KEY", "SCRIPTS", "MAX_SECONDS", "JOBS"].map(|name| (format!("ROUNDWISE_{name}"), "")),
    );
    let server = Server::launched(command, tempfile::tempdir().unwrap().into(), &[]);
    assert_eq!(server.count("/jobs"), 0);
}

#[test]
fn recordings_go_to_files_as_the_server_gives_them() {
    let (server, folder) = (Server::start(), tempfile::tempdir().unwrap());
    let path = |name: &str| folder.path().join(name).to_str().unwrap().to_owned();
    let source = "local Ping = message('ping', {})
        function run(node) node:broadcast(Ping {}) print(node.id) node:show {x = 1} return node.forward end";
    let request = json!({
        "algorithm": "script", "params": {"source": source, "oriented": true, "check": "spanning-tree"}, "seed": 1,
        "network": {"ids": "sparse", "delay": {"max": 4}}, "graph": {"edges": [["a", "b"]]}, "trace": true,
    });
    std::fs::write(path("request.json"), request.to_string()).unwrap();
    let parts = ["trace", "states", "activity", "log"];
    let flags = parts.map(|part| [format!("--{part}"), path(part)]).concat();
    let arguments = [vec![path("request.json"), "--named".into()], flags].concat();
    let output = run(&Vec::from_iter(arguments.iter().map(String::as_str)));
    let printed: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(printed["result"]["values"], json!({"a": "b", "b": null}));
    let job = job_path(&server.run(&request));
    for part in parts {
        let written = std::fs::read_to_string(path(part)).unwrap();
        assert!(
            !written.is_empty() && written == server.get(&format!("{job}/{part}")).text,
            "{part}"
        );
    }

    let onto_its_request = run(&[&path("request.json"), "--trace", &path("request.json")]);
    assert!(String::from_utf8_lossy(&onto_its_request.stderr).contains("is in use by this run"));
    assert_eq!(std::fs::read_to_string(path("request.json")).unwrap(), request.to_string());
}
