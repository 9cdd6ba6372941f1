//! Who may call, and the conventions that every client leans on.

use serde_json::{Value, json};

use crate::support::{Server, job_path, small_job};

#[test]
fn a_key_guards_all_but_the_public_pages() {
    let server = Server::with(&["--api-key", "open-sesame"]);
    for path in ["/health", "/openapi.json", "/docs/", "/", "/web/main.js"] {
        assert_eq!(server.get(path).status, 200, "{path}");
    }
    for path in ["/jobs", "/graphs", "/sweeps", "/metrics", "/algorithms"] {
        server.get(path).problem(401, "unauthorized");
        let with = |key| server.send("GET", path, &[("authorization", key)], "").status;
        assert_eq!([with("Bearer open-sesame"), with("Bearer open-sesam")], [200, 401]);
    }
}

#[test]
fn listening_beyond_loopback_without_a_key_is_warned_of() {
    assert!(Server::with(&["--listen", "0.0.0.0:0"]).process.early_log.contains("--api-key"));
    assert!(!Server::start().process.early_log.contains("--api-key"));
}

#[test]
fn another_sites_page_can_neither_write_nor_read() {
    let server = Server::with(&["--cors-origin", "https://friend.example"]);
    let submit =
        |origin| server.send("POST", "/jobs", &[("origin", origin)], small_job(1).to_string());
    submit("https://stranger.example").problem(403, "forbidden_origin");
    submit("null").problem(403, "forbidden_origin");
    assert_eq!(submit("null").headers["connection"], "close");
    assert_eq!(server.count("/jobs"), 0);
    assert_eq!(submit(&server.url).status, 201);
    assert_eq!(
        submit("https://friend.example").headers["access-control-allow-origin"],
        "https://friend.example"
    );

    let read = |header| server.send("GET", "/jobs", &[header], "");
    assert!(
        !read(("origin", "https://stranger.example"))
            .headers
            .contains_key("access-control-allow-origin")
    );
    read(("host", "rebound.example")).problem(403, "forbidden_host");
}

#[test]
fn a_repeated_key_gives_the_same_job_even_after_a_restart() {
    let mut server = Server::start();
    let submit = |server: &Server, seed| {
        server.send("POST", "/jobs", &[("idempotency-key", "once")], small_job(seed).to_string())
    };
    let first = submit(&server, 1).json(201);
    server.restart();
    assert_eq!(submit(&server, 1).json(201)["id"], first["id"]);
    submit(&server, 2).problem(422, "idempotency_key_reused");
    assert_eq!(server.count("/jobs"), 1);
}

#[test]
fn lists_are_paged_newest_first_and_filtered() {
    let server = Server::start();
    let jobs = Vec::from_iter((0..5).map(|seed| server.run(&small_job(seed))));
    let (mut seeds, mut page) = (Vec::new(), json!({}));
    while page.get("next") != Some(&Value::Null) {
        let cursor = page["next"].as_str().map_or(String::new(), |next| format!("&cursor={next}"));
        page = server.get(&format!("/jobs?limit=2{cursor}")).json(200);
        seeds.extend(page["items"].as_array().unwrap().iter().map(|job| job["seed"].clone()));
    }
    assert_eq!(seeds, [4, 3, 2, 1, 0]);
    let of_graph = format!("graph_id={}", jobs[2]["graph_id"].as_str().unwrap());
    let filters =
        ["status=succeeded", "status=failed", "algorithm=bfs", "algorithm=cdrw", &of_graph];
    assert_eq!(filters.map(|filter| server.count(&format!("/jobs?{filter}"))), [5, 0, 5, 0, 1]);
}

#[test]
fn events_follow_a_job_to_its_end() {
    let server = Server::start();
    let mut request = crate::support::endless_job();
    request["limits"] = json!({"seconds": 1});
    let events = server.get(&(server.submit(&request) + "/events")).text;
    let mut names = Vec::from_iter(events.lines().filter_map(|line| line.strip_prefix("event: ")));
    names.dedup();
    assert_eq!(names, ["job", "progress", "done"]);
    assert!(events.contains("time_limit"));
}

#[test]
fn replies_carry_ids_and_are_compressed_and_counted() {
    let server = Server::with(&["--log-format", "json"]);
    let job = server.run(&small_job(1));
    let reply = server.send("GET", &job_path(&job), &[("accept-encoding", "gzip")], "");
    assert!(reply.headers.contains_key("x-request-id"));
    assert_eq!(reply.headers["content-encoding"], "gzip");
    let (metrics, messages) = (server.get("/metrics").text, &job["stats"]["messages"]);
    assert!(
        metrics.contains(&format!("roundwise_simulated_messages_total {messages}\n")),
        "{metrics}"
    );
}
