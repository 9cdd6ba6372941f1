//! Previews, attributes and truths, from the upload to the export.

use std::io::Write;

use serde_json::{Value, json};

use crate::support::{Server, graph_path, job_path};

#[test]
fn a_preview_shows_the_reading_and_stores_nothing() {
    let server = Server::start();
    let file = "call,from_user,to_user,weight\n900,ann,bo,2\n901,bo,cy,3\n";
    let preview = server.post("/graphs/preview", file).json(200);
    let reading = json!({"format": "delimited", "delimiter": ",", "header": true, "columns": "_,source,target,weight", "weight": "weight"});
    assert_eq!(preview["reading"], reading);
    assert_eq!(
        preview["columns"][1],
        json!({"name": "from_user", "kind": "text", "distinct": 2, "role": "source"})
    );
    assert_eq!(preview["rows"][1], json!(["901", "bo", "cy", "3"]));
    assert_eq!(server.get("/graphs").json(200)["items"], json!([]));
    assert_eq!(server.post("/graphs", file).json(201)["reading"], reading);
}

#[test]
fn an_ambiguous_file_has_the_same_alternatives_in_a_preview_and_a_refusal() {
    let server = Server::start();
    let file = "0.5 1 2\n1.5 2 3\n";
    let preview = server.post("/graphs/preview", file).json(200);
    let refusal = server.post("/graphs", file).problem(422, "ambiguous_file");
    assert_eq!(
        (&preview["reading"], &preview["alternatives"]),
        (&Value::Null, &refusal["alternatives"])
    );
    assert_eq!(refusal["alternatives"][1]["reading"]["columns"], "time,source,target");
}

#[test]
fn the_start_of_a_file_is_enough_for_a_preview() {
    let server = Server::start();
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    (0..20_000).for_each(|row| writeln!(gzip, "a{row},b{}", row % 97).unwrap());
    let starts = [
        (gzip.finish().unwrap()[..9000].to_vec(), "delimited"),
        ("source,target\na0,b0\na1".into(), "delimited"),
        (r#"<graphml><graph><edge source="a0" target="b0"/><edge sou"#.into(), "graphml"),
    ];
    for (start, format) in starts {
        let preview = server.post("/graphs/preview", start).json(200);
        assert_eq!(
            (&preview["reading"]["format"], &preview["rows"][0]),
            (&json!(format), &json!(["a0", "b0"]))
        );
    }
}

#[test]
fn attributes_are_kept_added_to_and_given_back() {
    let server = Server::start();
    let file = json!({"nodes": [{"id": "@ann", "community": "x"}, {"id": "bo", "community": "y"}], "links": [["@ann", "bo"]]});
    let graph = server.post("/graphs", file.to_string()).json(201);
    let put = |part: &str, body: &str| server.send("PUT", &(graph_path(&graph) + part), &[], body);
    assert_eq!(
        put("/attributes", "id,age\nbo,7\n").json(200)["attributes"],
        json!(["age", "community"])
    );
    assert_eq!(put("/truth?column=community", "").json(200)["has_truth"], true);
    put("/truth?column=side", "").problem(422, "invalid_file");

    let job = server.run(&json!({"algorithm": "communities", "graph": {"id": graph["id"]}}));
    assert_eq!(job["summary"]["quality"]["exact"], false);
    let result = |query: &str| server.get(&format!("{}/result?{query}", job_path(&job))).text;
    assert_eq!(result("format=csv"), "node,community\n'@ann,0\nbo,0\n");
    assert_eq!(
        result("format=csv&attributes=true"),
        "node,community,age,community_\n'@ann,0,,x\nbo,0,7,y\n"
    );
    let copy = server.post("/graphs", result("format=gexf")).json(201);
    assert_eq!(copy["attributes"], json!(["age", "community", "community_"]));

    let as_csv = |graph: &Value| server.get(&(graph_path(graph) + "/edges?format=csv")).text;
    let copy = server.post("/graphs", as_csv(&graph)).json(201);
    assert_eq!(server.get(&(graph_path(&copy) + "/edges")).text, "@ann\tbo\n");
}
