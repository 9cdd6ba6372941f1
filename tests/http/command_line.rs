//! `roundwise run`, against the server's answers.

use std::process::{Command, Output};

use serde_json::Value;

use crate::support::{BINARY, Server};

fn run(arguments: &[&str]) -> Output {
    Command::new(BINARY).arg("run").args(arguments).output().unwrap()
}

#[test]
fn a_request_gives_what_the_server_gives() {
    let (server, file) = (Server::start(), "examples/requests/planted-communities.json");
    let job = server.post("/jobs?wait=120", std::fs::read(file).unwrap()).json(201);
    let printed: Value = serde_json::from_slice(&run(&[file]).stdout).unwrap();
    assert_eq!((&printed["stats"], &printed["result"]), (&job["stats"], &server.result(&job)));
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
