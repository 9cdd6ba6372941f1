//! Long work pauses so that other work gets a turn.

use serde_json::{Value, json};

use crate::support::{
    Server, cluster, endless_job, endless_script, eventually, is_paused, is_simulating, job_path,
    script_job, small_job, sweep_path, with,
};

fn tiny_sweep() -> Value {
    json!({"job": small_job(1), "trials": 5})
}

/// Each of its turns computes for a while, and draws from the node's random stream.
fn busy_script(loops: u32) -> Value {
    script_job(&format!(
        "local Word = message('word', {{ value = 32 }})
        function run(node)
            local sum = 0
            for _ = 1, 5 do
                for step = 1, {loops} do sum = (sum * 31 + step) % 2 ^ 32 end
                node:broadcast(Word {{ value = (sum + node:random(1000)) % 2 ^ 32 }})
                for _, m in node:next_round() do sum += m.value end
            end
            return sum
        end"
    ))
}

#[test]
fn thirty_endless_scripts_stop_nobody_even_if_they_want_all_the_memory() {
    for memory_limit in ["4GiB", "256MiB"] {
        let mut server = Server::with(&["--jobs", "2", "--memory-limit", memory_limit]);
        let endless = Vec::from_iter((0..30).map(|_| server.submit(&endless_script())));
        for _ in 0..2 {
            assert_eq!(server.run(&small_job(1))["status"], "succeeded");
            assert_eq!(
                server.run(&script_job("function run() return 1 end"))["status"],
                "succeeded"
            );
            assert_eq!(server.sweep(&tiny_sweep())["rows"][0]["success_rate"], 1.0);
            assert!(server.metric("jobs_running") <= 2 && server.metric("jobs_paused") > 0);
            server.restart();
        }
        for path in endless {
            assert_eq!(server.post(&(path + "/cancel"), "").json(200)["status"], "cancelled");
        }
        server.wait_for_rest();
    }
}

#[test]
fn pausing_changes_no_result_or_count() {
    let graph = json!({"generator": {"model": "gnm", "n": 30_000, "m": 150_000}});
    let built_in = json!({"algorithm": "communities", "graph": graph, "seed": 1});
    let (server, _workers) = cluster(2, &["--jobs", "1", "--threads", "2"]);
    let on_cluster = |request: &Value| with(request.clone(), json!({"engine": "cluster"}));
    let traced = with(busy_script(1_000_000), json!({"trace": true}));
    let outcome = |job: &Value| {
        let mut stats = job["stats"].clone();
        stats.as_object_mut().unwrap().shift_remove("cluster_bytes");
        (stats, server.result(job), server.get(&(job_path(job) + "/trace")).text)
    };
    for request in [built_in, traced] {
        let alone = outcome(&server.run(&request));
        for request in [on_cluster(&request), request] {
            let path = server.submit(&request);
            // Newcomers have had less time, so they take its slot.
            let rivals = [(); 2].map(|()| server.submit(&endless_script()));
            server.wait_until(&path, is_paused);
            rivals.iter().for_each(|rival| assert_eq!(server.delete(rival).status, 204));
            let job = server.get(&(path + "?wait=300")).json(200);
            assert!(outcome(&job) == alone && !is_paused(&job), "{job}");
        }
    }
}

#[test]
fn a_wait_for_a_turn_does_not_count_against_the_time_limit() {
    let server = Server::with(&["--jobs", "1"]);
    let limited = |request| server.submit(&with(request, json!({"limits": {"seconds": 0.4}})));
    for path in [endless_job(), endless_script(), endless_job(), endless_script()].map(limited) {
        let job = server.get(&(path + "?wait=60")).json(200);
        assert_eq!(job["error"]["code"], "time_limit");
        let [start, end] = ["started_at", "finished_at"]
            .map(|field| job[field].as_str().unwrap().parse::<jiff::Timestamp>().unwrap());
        // The four took turns, so each was there for well over its own time.
        assert!(end.duration_since(start).as_secs_f64() > 0.6, "{job}");
    }
}

#[test]
fn neither_an_endless_sweep_nor_a_job_that_waits_for_memory_blocks_a_sweep() {
    let server = Server::with(&["--jobs", "2"]);
    let endless = server.post("/sweeps", json!({"job": endless_script()}).to_string()).json(201);
    eventually(|| server.metric("jobs_running") == 2);
    assert_eq!(server.sweep(&tiny_sweep())["status"], "succeeded");
    assert_eq!(server.get(&sweep_path(&endless)).json(200)["done"], 0);

    let server = Server::with(&["--jobs", "8", "--memory-limit", "128MiB"]);
    let large =
        with(endless_job(), json!({"graph": {"generator": {"model": "cycle", "n": 150_000}}}));
    server.wait_until(&server.submit(&large), is_simulating);
    let waiting = server.submit(&large);
    assert_eq!(server.sweep(&tiny_sweep())["status"], "succeeded");
    let job = server.get(&waiting).json(200);
    assert!(
        job["status"] == "queued" && job["waiting"].to_string().contains("It waits for"),
        "{job}"
    );
}

#[test]
fn the_operators_ceiling_holds_for_jobs_and_trials_and_is_named() {
    let (server, _workers) = cluster(1, &["--max-seconds", "0.3"]);
    let detail_with = |seconds: Value| {
        let job = server.run(&with(endless_script(), json!({"limits": {"seconds": seconds}})));
        assert_eq!(job["error"]["code"], "time_limit");
        job["error"]["detail"].to_string()
    };
    assert!(detail_with(Value::Null).contains("`--max-seconds` sets to 0.3"));
    assert!(detail_with(json!(1000)).contains("--max-seconds"));
    assert!(!detail_with(json!(0.1)).contains("--max-seconds"));

    let request =
        json!({"job": endless_job(), "vary": {"engine": ["local", "cluster"]}, "trials": 1});
    for row in server.sweep(&request)["rows"].as_array().unwrap() {
        assert_eq!(row["errors"], json!({"time_limit": 1}));
    }
}

#[test]
fn an_evicted_job_says_so_and_ends_with_the_same_result_once_there_is_room() {
    let server = Server::with(&["--jobs", "2", "--memory-limit", "80MiB"]);
    let request = busy_script(5_000_000);
    let alone = server.solve(&request);
    let protected = server.submit(&endless_script());
    server.wait_until(&protected, |job| job["status"] == "running");
    let evicted = server.submit(&request);
    let newcomer = server.submit(&endless_script());
    server.wait_until(&evicted, |job| job["waiting"].to_string().contains("start afresh"));
    [protected, newcomer].iter().for_each(|job| assert_eq!(server.delete(job).status, 204));
    let job = server.get(&(evicted + "?wait=300")).json(200);
    assert!(server.result(&job) == alone && job.get("waiting").is_none(), "{job}");
}

#[test]
fn the_operators_ceiling_on_memory_holds_for_jobs_and_trials() {
    let server = Server::with(&["--memory-limit", "1GiB", "--max-job-memory", "100MiB"]);
    let mut request = script_job("function run() return 1 end");
    server.solve(&request);
    request["params"]["memory_mib"] = json!(500);
    for (path, body) in [("/jobs", request.clone()), ("/sweeps", json!({"job": request}))] {
        let refusal = server.post(path, body.to_string()).json(422);
        assert!(refusal["detail"].to_string().contains("the limit is 100.0 MiB"), "{refusal}");
    }
}
