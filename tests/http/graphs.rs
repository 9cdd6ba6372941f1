use serde_json::json;

use crate::support::{Server, graph_path, job_path};

#[test]
fn a_graph_is_stored_described_exported_and_deleted() {
    let server = Server::start();
    let created = server.post("/graphs?name=club", "from,to\nb,=a\n=a,b\n10,9\nc,c\n");
    let graph = created.json(201);
    let path = graph_path(&graph);
    assert_eq!(created.headers["location"], path);
    assert_eq!(server.get(&path).json(200), graph);
    let described =
        ["name", "nodes", "edges", "components", "degree", "source"].map(|field| &graph[field]);
    assert_eq!(
        json!(described),
        json!(["club", 5, 2, 3, {"min": 0, "mean": 0.8, "max": 1}, {"format": "delimited"}])
    );
    assert_eq!(graph["notes"].as_array().unwrap().len(), 3);
    assert_eq!(server.get(&format!("{path}/edges")).text, "9\t10\n=a\tb\n");
    assert_eq!(
        server.get(&format!("{path}/edges?format=csv")).text,
        "source,target\n9,10\n'=a,b\n"
    );
    let copy =
        server.post("/graphs", server.get(&format!("{path}/edges?format=graphml")).text).json(201);
    assert_eq!((&copy["nodes"], &copy["edges"]), (&json!(5), &json!(2)));

    let job = server.run(&json!({"algorithm": "bfs", "graph": {"id": graph["id"]}}));
    server.delete(&path).problem(409, "graph_in_use");
    assert_eq!(server.delete(&format!("{path}?cascade=true")).status, 204);
    server.get(&path).problem(404, "not_found");
    server.get(&job_path(&job)).problem(404, "not_found");
}

#[test]
fn a_truth_is_uploaded_and_used() {
    let server = Server::start();
    let graph = server
        .post("/graphs", r#"{"edges": [["a", "b"], ["c", "d"], ["d", "e"], ["c", "e"]]}"#)
        .json(201);
    let path = graph_path(&graph) + "/truth";
    server.get(&path).problem(404, "no_truth");
    let updated = server.send("PUT", &path, &[], "a x\nb x\nc y\nd y\ne y\nf y\n").json(200);
    assert!(updated["notes"].to_string().contains("1 node in the truth is not in the graph"));
    assert_eq!(server.get(&path).json(200), json!({"communities": [["c", "d", "e"], ["a", "b"]]}));
    let quality = &server
        .solve(&json!({"algorithm": "cdrw", "graph": {"id": graph["id"]}, "seed": 1}))["quality"];
    assert_eq!(
        *quality,
        json!({"modularity": 0.375, "conductance": 0.0, "nmi": 1.0, "ami": 1.0, "ari": 1.0, "f_score": 1.0, "exact": true})
    );
}

#[test]
fn a_jobs_generated_graph_is_the_one_that_its_seed_gives() {
    let server = Server::start();
    let spec = json!({"model": "planted-partition", "n": 40, "blocks": 2, "p": 0.5, "q": 0.1});
    let direct =
        server.post("/graphs", json!({"generator": spec, "seed": 3}).to_string()).json(201);
    let job = server.run(&json!({"algorithm": "bfs", "graph": {"generator": spec}, "seed": 3}));
    let implied = server.get(&format!("/graphs/{}", job["graph_id"].as_str().unwrap())).json(200);
    assert_eq!((&implied["edges"], &implied["source"]), (&direct["edges"], &direct["source"]));
    for part in ["/edges", "/truth"] {
        assert_eq!(
            server.get(&(graph_path(&implied) + part)).text,
            server.get(&(graph_path(&direct) + part)).text
        );
    }
}

#[test]
fn a_refused_graph_names_its_fault_and_stores_nothing() {
    let server = Server::with(&["--max-upload", "1KiB"]);
    assert_eq!(server.post("/graphs", "1 2\n2 3\n4\n").problem(422, "invalid_file")["line"], 3);
    let stripped = server.post("/graphs", "1 22 33 4").problem(422, "ambiguous_file");
    assert!(stripped["detail"].as_str().unwrap().contains("--data-binary"));
    let spec = r#"{"generator": {"model": "gnp", "n": 9, "p": 2}}"#;
    assert_eq!(
        server.post("/graphs", spec).problem(422, "invalid_request")["pointer"],
        "/generator/p"
    );
    server.post("/graphs", r#"{"edges": [[1, 2]"#).problem(400, "malformed_json");
    server.post("/graphs?formt=gml", "1 2\n").problem(422, "invalid_parameter");
    server.post("/graphs", "1 2\n".repeat(300)).problem(413, "too_large");
    assert_eq!(server.count("/graphs"), 0);
}
