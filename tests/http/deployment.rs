//! Behind a proxy, in containers, and in an operator's hands.

use std::fs;
use std::net::{TcpListener, TcpStream};
use std::process::Command;
use std::sync::Arc;

use tempfile::TempDir;

use crate::support::{BINARY, Client, Process, Server, eventually, job_path, small_job, worker};

#[test]
fn a_page_on_an_allowed_name_may_write_whatever_host_the_proxy_passes_on() {
    let server = Server::with(&["--allow-host", "graphs.example:8443,any.example,localhost"]);
    let own = server.process.address.as_str();
    for (host, origin, status) in [
        ("graphs.example:8443", "https://graphs.example:8443", 201),
        ("graphs.example", "https://graphs.example:8443", 201),
        (own, "https://graphs.example:8443", 201),
        (own, "https://any.example", 201),
        ("any.example", "https://any.example:8443", 201),
        ("graphs.example:9000", "https://graphs.example:9000", 403),
        (own, "https://graphs.example", 403),
        ("any.example:8080", "http://any.example:9000", 403),
        (own, "http://localhost:9000", 403),
        ("graphs.example", "https://stranger.example", 403),
    ] {
        let reply = server.send("POST", "/graphs", &[("host", host), ("origin", origin)], "a b\n");
        assert_eq!(reply.status, status, "{host}, {origin}");
    }
}

/// Runs the manual's `location` block in a real nginx, on a free port in front of `server`.
fn nginx(folder: &TempDir, port: u16, server: &Server) -> Process {
    let manual = fs::read_to_string("docs/operating.md").unwrap();
    let block = manual.split_once("```nginx\n").unwrap().1.split_once("```").unwrap().0;
    let block = block.replace("127.0.0.1:8080", &server.process.address);
    let scratch = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
        .map(|kind| format!("{kind}_temp_path {kind};"));
    let configuration = format!(
        "daemon off; master_process off; pid pid; events {{}}
         http {{ access_log off; {} server {{ listen 127.0.0.1:{port}; {block} }} }}",
        scratch.concat()
    );
    fs::write(folder.path().join("nginx.conf"), configuration).unwrap();
    let mut command = Command::new("nginx");
    command.args(["-e", "stderr", "-c", "nginx.conf", "-p"]).arg(folder.path());
    let address = format!("127.0.0.1:{port}");
    let child = command.spawn().unwrap();
    eventually(|| TcpStream::connect(&address).is_ok());
    Process { child, address, early_log: String::new(), request_log: <_>::default() }
}

#[test]
#[ignore = "needs nginx"]
fn everything_works_behind_nginx_under_a_path() {
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let public = format!("graphs.example:{port}");
    let (server, folder) = (Server::with(&["--allow-host", &public]), TempDir::new().unwrap());
    let proxy = nginx(&folder, port, &server);
    let browser = Client::to(&proxy.address);
    let origin = format!("http://{public}");
    let send = |method, path: &str, body: &str| {
        browser.send(method, path, &[("host", &public), ("origin", &origin)], body)
    };

    let page = send("GET", "/roundwise/", "").text;
    let links = page.split('=').filter_map(|rest| rest.strip_prefix('"')?.split('"').next());
    let links =
        Vec::from_iter(links.filter(|link| link.contains("web/") || link.contains("docs/")));
    assert!(links.len() >= 4);
    for link in links {
        assert!(
            !link.starts_with('/') && send("GET", &format!("/roundwise/{link}"), "").status == 200
        );
    }
    assert_eq!(send("GET", "/roundwise/docs", "").status, 200);
    assert!(
        send("GET", "/roundwise/docs/swagger-initializer.js", "").text.contains("../openapi.json")
    );
    assert_eq!(
        send("GET", "/roundwise/openapi.json", "").json(200)["servers"][0]["url"],
        "/roundwise"
    );

    let long = String::from_iter((0..300_000).map(|node| format!("{node} {}\n", node + 1)));
    assert_eq!(send("POST", "/roundwise/graphs", &long).json(201)["edges"], 300_000);
    let created = send("POST", "/roundwise/jobs?wait=60", &small_job(1).to_string());
    let location = created.headers["location"].to_str().unwrap();
    assert_eq!(location, format!("/roundwise{}", job_path(&created.json(201))));
    assert!(send("GET", &format!("{location}/events"), "").text.contains("event: done"));
    assert_eq!(send("DELETE", location, "").status, 204);
}

#[test]
fn a_request_is_logged_by_its_id() {
    let server = Server::start();
    let reply = server.get("/jobs");
    let parts = [reply.headers["x-request-id"].to_str().unwrap(), "/jobs", "status=200"];
    eventually(|| {
        parts.iter().all(|part| server.process.request_log.lock().unwrap().contains(part))
    });
}

/// As process 1 it would get no signal that it does not handle, and one that is handled exits with 0.
#[test]
fn a_worker_handles_sigterm() {
    let mut worker = worker("127.0.0.1:0", &[]);
    worker.signal("TERM");
    assert!(worker.child.wait().unwrap().success());
}

#[test]
fn the_compose_profile_shares_out_one_default_limit() {
    let compose = fs::read_to_string("compose.yaml").unwrap();
    let limits = compose.lines().filter(|line| line.contains("- ROUNDWISE_MEMORY_LIMIT="));
    let share =
        |line: &str| line.trim_end_matches('}').rsplit(['+', '-']).next().unwrap().to_owned();
    let bytes = |share: &str| Server::with(&["--memory-limit", share]).metric("memory_limit_bytes");
    let [server, worker] = Vec::from_iter(limits.map(|line| bytes(&share(line))))[..] else {
        panic!()
    };
    assert!(server + 2 * worker <= bytes("") + 2);
}

#[test]
fn a_backup_under_writes_restores_whole() {
    let server = Server::start();
    let job = server.run(&small_job(1));
    let restored = Arc::new(TempDir::new().unwrap());
    let mut backup = Command::new(BINARY);
    backup.arg("backup").arg(restored.path().join("roundwise.db")).arg("--data").arg(server.data());
    let mut copying = backup.spawn().unwrap();
    while copying.try_wait().unwrap().is_none() {
        server.submit(&small_job(2));
    }
    assert!(copying.wait().unwrap().success());
    assert!(String::from_utf8_lossy(&backup.output().unwrap().stderr).contains("exists already"));
    assert_eq!(Server::on(restored, &[]).result(&job), server.result(&job));
}

#[test]
fn a_generators_name_in_a_job_is_limited_like_any_other() {
    let server = Server::start();
    let submit = |length: usize| {
        server.post(&format!("/jobs?name={}", "x".repeat(length)), small_job(1).to_string())
    };
    submit(201).problem(422, "invalid_request");
    assert_eq!(submit(200).json(201)["status"], "queued");
}
