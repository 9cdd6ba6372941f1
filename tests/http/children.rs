//! Scripts run in child processes, which fail alone and end with their server.

use serde_json::{Value, json};

use crate::support::{
    Server, endless_script, eventually, memory_of, parent_of, script_job, signal, small_job,
};

fn quick_script() -> Value {
    script_job("function run(node) return node.id end")
}

/// Returns the job's path and its child.
fn start_endless(server: &Server) -> (String, u32) {
    let before = server.process.children();
    let path = server.submit(&endless_script());
    server.wait_until(&path, |job| job["progress"]["phase"] == "load");
    (path, server.process.children().into_iter().find(|child| !before.contains(child)).unwrap())
}

#[test]
fn killing_a_child_fails_only_its_task() {
    let server = Server::with(&["--jobs", "1"]);
    let [(killed, child), (spared, _)] = [(); 2].map(|()| start_endless(&server));
    signal(child, "KILL");
    let error = &server.get(&(killed + "?wait=60")).json(200)["error"];
    assert!(
        error["code"] == "crashed" && error["detail"].to_string().contains("SIGKILL"),
        "{error}"
    );
    assert_eq!(server.run(&quick_script())["status"], "succeeded");
    assert_eq!(server.get(&spared).json(200)["status"], "running");
}

#[test]
fn a_child_is_kept_for_the_next_script_and_is_not_missed_if_it_dies_meanwhile() {
    let server = Server::start();
    server.solve(&small_job(1));
    assert_eq!(server.process.children(), [0; 0]);
    server.solve(&quick_script());
    let kept = server.process.children();
    server.solve(&quick_script());
    assert_eq!((server.process.children(), kept.len()), (kept.clone(), 1));

    signal(kept[0], "KILL");
    eventually(|| std::fs::read_dir(format!("/proc/{}/task", kept[0])).unwrap().count() == 1);
    eventually(|| parent_of(kept[0]).is_none());
    assert_eq!(server.solve(&quick_script())["values"]["3"], json!(3));
}

#[test]
fn a_grown_child_idles_with_little_memory_and_is_kept_only_for_as_large_a_script() {
    let server = Server::with(&["--threads", "1"]);
    let mut large = quick_script();
    large["graph"]["generator"]["n"] = json!(20_000);
    server.solve(&large);
    let grown = server.process.children();
    assert!(memory_of(grown[0], "VmHWM") > 24 << 20);
    eventually(|| memory_of(grown[0], "RssAnon") < 8 << 20);
    server.solve(&large);
    assert_eq!(server.process.children(), grown);

    server.solve(&quick_script());
    assert_eq!((parent_of(grown[0]), server.process.children().len()), (None, 1));
}

#[test]
fn a_kept_child_does_not_read_a_large_task_under_a_small_ones_cap() {
    let server = Server::start();
    server.solve(&quick_script());
    let mut large = script_job("function run() return #args.numbers end");
    large["params"]["args"] = json!({"numbers": vec![0; 1_000_000]});
    assert_eq!(server.solve(&large)["values"]["0"], json!(1_000_000));
}

#[test]
fn a_child_that_has_frozen_does_not_hold_up_a_cancel() {
    let server = Server::start();
    let (path, child) = start_endless(&server);
    signal(child, "STOP");
    server.post(&format!("{path}/cancel"), "").json(200);
    assert_eq!(server.get(&(path + "?wait=60")).json(200)["status"], "cancelled");
    assert_eq!(parent_of(child), None);
}

#[test]
fn children_end_with_their_server_whether_they_run_wait_or_idle() {
    let mut server = Server::with(&["--jobs", "1"]);
    (0..2).for_each(|_| drop(start_endless(&server)));
    server.solve(&quick_script());
    let children = server.process.children();
    assert_eq!(children.len(), 3);
    server.process.kill();
    eventually(|| children.iter().all(|&child| parent_of(child).is_none()));
}

#[test]
fn a_stop_that_reaches_the_children_too_fails_no_job() {
    let mut server = Server::start();
    let (path, child) = start_endless(&server);
    let both = format!("kill -TERM {child} {}", server.process.child.id());
    assert!(std::process::Command::new("sh").args(["-c", &both]).status().unwrap().success());
    assert!(server.process.child.wait().unwrap().success());
    server.restart();
    server.wait_until(&path, |job| job["status"] == "running");
}
