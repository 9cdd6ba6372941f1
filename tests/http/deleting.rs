//! Deleting: by a client that may hang up, with a job's graph, and by age.

use serde_json::json;

use crate::support::{
    Server, endless_job, eventually, graph_path, job_path, small_job, sweep_path, with,
};

#[test]
fn what_is_deleted_stops_whenever_its_client_hangs_up() {
    let server = Server::start();
    for patience in (0..30).map(|step| std::time::Duration::from_micros(100 * step)) {
        let generator = json!({"generator": {"model": "cycle", "n": 50}});
        let graph = server.post("/graphs", generator.to_string()).json(201);
        let job = with(endless_job(), json!({"graph": {"id": graph["id"]}}));
        let sweep = server.post("/sweeps", json!({"job": endless_job()}).to_string()).json(201);
        server.submit(&job);
        for (path, query) in [
            (server.submit(&endless_job()), ""),
            (graph_path(&graph), "?cascade=true"),
            (sweep_path(&sweep), ""),
        ] {
            let socket = server.ask("DELETE", &format!("{path}{query}"));
            std::thread::sleep(patience);
            drop(socket);
            // A request that was never begun leaves everything as it was, to be deleted again.
            assert!([204, 404].contains(&server.delete(&format!("{path}{query}")).status));
        }
    }
    server.wait_for_rest();
}

#[test]
fn a_job_takes_its_graph_along_only_if_asked_and_unshared() {
    let server = Server::start();
    let kept = server.run(&small_job(1));
    assert_eq!(server.delete(&job_path(&kept)).status, 204);
    assert_eq!(server.count("/graphs"), 1);

    let on_kept = with(small_job(1), json!({"graph": {"id": kept["graph_id"]}}));
    for (path, graphs_left) in [(server.submit(&on_kept), 1), (server.submit(&on_kept), 0)] {
        assert_eq!(server.delete(&(path + "?graph=true")).status, 204);
        assert_eq!(server.count("/graphs"), graphs_left);
    }
}

#[test]
fn only_what_has_ended_and_is_old_and_unused_expires() {
    let server = Server::start();
    server.run(&small_job(1));
    server.post("/sweeps?wait=60", json!({"job": small_job(1), "trials": 1}).to_string()).json(201);
    server.post("/graphs", "a b\n").json(201);
    let unfinished = server.submit(&endless_job());
    let counts = |server: &Server| ["/jobs", "/sweeps", "/graphs"].map(|list| server.count(list));

    let folder = server.folder.clone();
    drop(server);
    assert_eq!(counts(&Server::on(folder.clone(), &["--retain", "1"])), [2, 1, 3]);
    let server = Server::on(folder, &["--retain", "0.000001"]);
    eventually(|| counts(&server) == [1, 0, 1]);
    assert_eq!(server.get(&unfinished).status, 200);
}
