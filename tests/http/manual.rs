//! The manual's curl commands work as written, and its links lead somewhere.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use crate::support::{Server, cluster};

fn pages() -> Vec<(PathBuf, String)> {
    let topics = fs::read_dir("docs").unwrap().map(|entry| entry.unwrap().path());
    let paths = topics.filter(|path| path.is_file()).chain(["README.md".into()]);
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

#[test]
#[ignore = "needs curl and jq"]
fn every_curl_example_succeeds() {
    let (server, _workers) = cluster(2, &[]);
    let mut commands = 0;
    for (path, text) in pages() {
        let blocks = text.split("```sh\n").skip(1).filter_map(|rest| rest.split("```").next());
        let script = String::from_iter(blocks.filter(|block| block.contains("localhost:8080")));
        let strict = "set -e; curl() { command curl -sS --noproxy '*' --fail-with-body \"$@\"; }\n";
        let script = strict.to_owned() + &script.replace("localhost:8080", &server.process.address);
        let output = Command::new("sh").args(["-c", &script]).output().unwrap();
        let printed = String::from_utf8_lossy(&output.stdout);
        assert!(
            output.status.success() && !printed.contains("\"status\":\"failed\""),
            "{}: {printed}",
            path.display()
        );
        commands += script.matches(&server.process.address).count();
    }
    assert!(commands >= 10);
}

#[test]
#[ignore = "needs Python with pandas"]
fn a_sweep_loads_into_pandas() {
    let server = Server::start();
    let page = fs::read_to_string("docs/sweeps.md").unwrap();
    let script = page.split_once("```python\n").unwrap().1.split_once("```").unwrap().0;
    let script = script.replace("localhost:8080", &server.process.address);
    let output =
        Command::new("python3").args(["-c", &script]).env("no_proxy", "*").output().unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    assert!(printed.contains("shingles") && printed.contains("rounds_to_halt"), "{output:?}");
}

#[test]
fn every_local_link_has_its_file() {
    for (path, text) in pages() {
        let targets = text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.contains("://")) {
            assert!(path.parent().unwrap().join(target).exists(), "{}: {target}", path.display());
        }
    }
}
