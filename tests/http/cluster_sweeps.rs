//! A cluster's sweep sends each trial whole to one worker.

use serde_json::{Value, json};

use crate::support::{
    Process, Server, cluster, endless_script, eventually, script_job, small_job, sweep_path, with,
    worker,
};

fn on(engine: &str, mut sweep: Value) -> Value {
    sweep["job"]["engine"] = json!(engine);
    with(sweep, json!({"seed": 1}))
}

fn walks(trials: u32) -> Value {
    let graph = json!({"generator": {"model": "gnp", "n": 300, "p": 0.05}});
    json!({"job": {"algorithm": "random-walk", "params": {"steps": 300}, "graph": graph}, "trials": trials})
}

fn server_of(workers: &[&Process], flags: &[&str]) -> Server {
    let addresses = Vec::from_iter(workers.iter().map(|worker| worker.address.as_str())).join(",");
    Server::with(&[&["--workers", &addresses], flags].concat())
}

#[test]
fn workers_give_the_rows_of_a_local_sweep() {
    let (server, _workers) = cluster(2, &[]);
    let stored = server.post("/graphs", "a,b,3\nb,c,1\nc,a,2\nc,d,9\n").json(201);
    let script = |source: &str| script_job(source)["params"].take();
    let rows = json!([
        {"algorithm": "communities"},
        {"algorithm": "communities", "graph": {"id": stored["id"]}},
        {"algorithm": "script", "params": script("function run(node) return node:random(9) end")},
        {"algorithm": "script", "params": script("function run(node) error('no') end")},
    ]);
    let request = json!({"job": small_job(1), "vary": rows, "trials": 6});
    let [local, spread] =
        ["local", "cluster"].map(|engine| server.sweep(&on(engine, request.clone())));
    assert_eq!([&spread["rows"], &spread["warnings"]], [&local["rows"], &local["warnings"]]);
    assert_eq!([&local["rows"][2]["success_rate"], &local["rows"][3]["success_rate"]], [1.0, 0.0]);
}

#[test]
fn an_outage_is_not_a_result_and_the_sweep_says_what_it_waits_for() {
    let (server, mut workers) = cluster(1, &[]);
    let address = workers[0].address.clone();
    let path = sweep_path(&server.post("/sweeps", on("cluster", walks(60)).to_string()).json(201));
    for done in [2, 20] {
        server.wait_until(&path, |sweep| sweep["done"].as_u64() >= Some(done));
        workers[0].kill();
        let waiting =
            server.wait_until(&path, |sweep| sweep["warnings"].to_string().contains(&address));
        assert_eq!(waiting["status"], "running");
        workers[0] = worker(&address, &[]);
    }
    let sweep = server.get(&(path + "?wait=300")).json(200);
    assert_eq!(
        [&sweep["rows"], &sweep["warnings"]],
        [&server.sweep(&on("local", walks(60)))["rows"], &json!([])]
    );
}

#[test]
fn the_workers_that_are_there_take_the_trials_of_one_that_is_not() {
    let (server, mut workers) = cluster(2, &[]);
    workers[0].kill();
    assert_eq!(server.sweep(&on("cluster", walks(8)))["rows"][0]["success_rate"], 1.0);
}

#[test]
fn a_trial_is_split_only_if_it_fits_on_no_worker() {
    let graph = json!({"generator": {"model": "gnm", "n": 100_000, "m": 200_000}});
    let job = json!({"algorithm": "shingles", "graph": graph});
    let request = json!({"job": job, "trials": 2});
    let (roomy, _workers) = cluster(3, &[]);
    let estimate = |job: Value| roomy.post("/jobs/estimate", job.to_string()).json(200);
    let whole = estimate(job.clone())["memory_bytes"].as_u64().unwrap();
    let share =
        estimate(with(job, json!({"engine": "cluster"})))["worker_memory_bytes"].as_u64().unwrap();
    assert!(share < whole / 20 * 19, "{share} of {whole}");
    let rows = roomy.sweep(&on("local", request.clone()))["rows"].take();

    let narrow = [(); 3].map(|()| worker("127.0.0.1:0", &["--memory-limit", &share.to_string()]));
    let server = server_of(&narrow.each_ref(), &[]);
    assert_eq!(server.sweep(&on("cluster", request.clone()))["rows"], rows);

    // This server could not even hold the graph, so only the one large worker can have run it.
    let large = worker("127.0.0.1:0", &[]);
    let server = server_of(&[&narrow[0], &large], &["--memory-limit", "6MiB"]);
    assert_eq!(server.sweep(&on("cluster", request))["rows"], rows);
}

#[test]
fn a_workers_share_is_held_to_the_workers_limit_and_not_to_the_servers() {
    let (server, _workers) = cluster(2, &["--memory-limit", "12MiB"]);
    let request = with(small_job(1), json!({"engine": "cluster"}));
    let estimate = server.post("/jobs/estimate", request.to_string()).json(200);
    assert!(
        estimate["admitted"] == true && estimate["worker_memory_bytes"].as_u64() > Some(12 << 20)
    );
    assert_eq!(server.run(&request)["status"], "succeeded");
}

#[test]
fn sweeps_take_turns_on_a_worker_and_a_cancel_reaches_it() {
    let only = worker("127.0.0.1:0", &["--jobs", "1"]);
    let server = server_of(&[&only], &[]);
    let endless = on("cluster", json!({"job": endless_script()}));
    let path = sweep_path(&server.post("/sweeps", endless.to_string()).json(201));
    eventually(|| server.metric("jobs_running") == 1);
    assert_eq!(server.sweep(&on("cluster", walks(3)))["rows"][0]["success_rate"], 1.0);
    assert_eq!(server.post(&(path + "/cancel"), "").json(200)["done"], 0);
    server.wait_for_rest();
}

#[test]
fn a_trial_that_no_worker_will_run_fails_with_the_cause() {
    let refusing = worker("127.0.0.1:0", &["--scripts", "off"]);
    let request = on("cluster", json!({"job": script_job("function run() end"), "trials": 2}));
    let sweep = server_of(&[&refusing], &[]).sweep(&request);
    assert!(
        sweep["rows"][0]["failed"] == 2 && sweep["warnings"].to_string().contains("--scripts on"),
        "{sweep}"
    );
}

#[test]
fn a_sweep_waits_while_its_server_is_without_workers() {
    let (server, mut workers) = cluster(1, &[]);
    workers[0].kill();
    let path = sweep_path(&server.post("/sweeps", on("cluster", walks(3)).to_string()).json(201));
    let folder = server.folder.clone();
    drop(server);
    let server = Server::on(folder, &[]);
    server.solve(&small_job(1));
    let sweep = server.get(&path).json(200);
    assert!(sweep["done"] == 0 && sweep["warnings"].to_string().contains("--workers"), "{sweep}");
}
