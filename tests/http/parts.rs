//! `roundwise run --part` and `roundwise merge`.

use std::process::{Command, Output};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{BINARY, Server, small_job};

struct Folder(TempDir);

impl Folder {
    /// With `sweep.json`: 3 rows of 7 trials, of which the first row's all fail.
    fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        let job = json!({"algorithm": "communities", "graph": small_job(1)["graph"]});
        let sweep = json!({"job": job, "vary": {"limits.rounds": [1, 9000, 9999]}, "trials": 7});
        folder.write("sweep.json", sweep.to_string());
        folder
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), bytes).unwrap();
    }

    fn command(&self, line: &str) -> Output {
        Command::new(BINARY).args(line.split(' ')).current_dir(self.0.path()).output().unwrap()
    }

    fn run_part(&self, name: &str, flags: &str) {
        let output = self.command(&format!("run sweep.json {flags}"));
        assert!(output.status.success(), "{output:?}");
        self.write(name, output.stdout);
    }

    #[track_caller]
    fn assert_refused(&self, line: &str, cause: &str) {
        let output = self.command(line);
        let complaint = String::from_utf8_lossy(&output.stderr);
        assert!(
            !output.status.success() && output.stdout.is_empty() && complaint.contains(cause),
            "{complaint}"
        );
    }
}

#[test]
fn merged_parts_are_one_whole_run() {
    let folder = Folder::new();
    (1..=4)
        .for_each(|part| folder.run_part(&part.to_string(), &format!("--seed 5 --part {part}/4")));
    let both = |flags: &str| {
        ["run sweep.json --seed 5", "merge sweep.json 3 1 4 2"]
            .map(|line| folder.command(&format!("{line} {flags}")))
    };
    let [whole, merged] = both("--format csv --strict");
    assert_eq!((&merged, whole.status.code()), (&whole, Some(3)));

    let parsed = |output: Output| serde_json::from_slice::<Value>(&output.stdout).unwrap();
    let [whole, merged] = both("--format json").map(parsed);
    for field in ["name", "status", "seed", "done", "total", "warnings", "rows"] {
        assert!(!whole[field].is_null() && merged[field] == whole[field], "{field}");
    }
    let [whole, merged] = both("--trials").map(parsed).map(|mut list| {
        list["items"]
            .as_array_mut()
            .unwrap()
            .iter_mut()
            .for_each(|trial| trial["seconds"] = json!(0));
        list
    });
    assert_eq!((&merged, &whole["items"][20]["number"]), (&whole, &json!(20)));
}

#[test]
fn parts_that_do_not_make_the_whole_are_refused_by_name() {
    let folder = Folder::new();
    folder.assert_refused("run sweep.json --part 1/2", "--seed");
    folder.assert_refused("run sweep.json --part 0/2 --seed 1", "counted from 1");
    folder.run_part("a", "--seed 1 --part 1/2");
    folder.run_part("b", "--seed 1 --part 2/2");
    folder.run_part("third", "--seed 1 --part 2/3");
    folder.run_part("reseeded", "--seed 2 --part 2/2");
    folder.write("empty", "");
    for (parts, cause) in [
        ("a", "missing: 2"),
        ("a b a", "both part 1"),
        ("a third", "third one of 3"),
        ("a reseeded", "reseeded was run with the seed 2"),
        ("a empty", "empty is empty or cut short"),
        ("empty b", "missing: 1"),
        ("empty", "none of the parts"),
        ("a sweep.json", "sweep.json is not what"),
    ] {
        folder.assert_refused(&format!("merge sweep.json {parts}"), cause);
    }
    folder.write("sweep.json", json!({"job": small_job(1), "trials": 21, "seed": 1}).to_string());
    folder.assert_refused("merge sweep.json a b", "a is of another sweep");
    folder.write("sweep.json", json!({"job": small_job(1), "seed": 7}).to_string());
    folder.assert_refused("merge sweep.json a b", "seed 1, and this sweep has 7");
}

#[test]
fn parts_run_on_a_file_give_the_rows_that_a_server_gives_for_its_upload() {
    let edges = include_str!("../../examples/woodland.csv");
    let mut sweep = json!({"job": {"algorithm": "communities"}, "trials": 4, "seed": 3});
    let mut for_workers = sweep.clone();
    for_workers["job"]["engine"] = json!("cluster");
    let folder = Folder::new();
    folder.write("sweep.json", for_workers.to_string());
    folder.write("graph.csv", edges);
    folder.run_part("a", "graph.csv --part 1/2");
    folder.run_part("b", "graph.csv --part 2/2");
    let merged = folder.command("merge sweep.json a b --file graph.csv");

    let server = Server::start();
    sweep["job"]["graph"] =
        json!({"id": server.post("/graphs?name=graph.csv", edges).json(201)["id"]});
    let served = server.sweep(&sweep);
    assert_eq!(serde_json::from_slice::<Value>(&merged.stdout).unwrap()["rows"], served["rows"]);

    folder.write("graph.csv", "a,b\nb,c\n");
    folder.assert_refused("merge sweep.json a b --file graph.csv", "another sweep or graph");
}
