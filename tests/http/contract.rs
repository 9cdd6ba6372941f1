//! The OpenAPI document, and everything that is promised to agree with it.

use serde_json::{Value, json};

use crate::support::{Server, job_path};

#[test]
fn the_committed_document_is_the_served_one() {
    let served = format!("{:#}\n", Server::start().get("/openapi.json").json(200));
    if std::env::var_os("UPDATE_OPENAPI").is_some() {
        std::fs::write("openapi/openapi.json", &served).unwrap();
    }
    let committed = std::fs::read_to_string("openapi/openapi.json").unwrap();
    assert!(committed == served, "run `UPDATE_OPENAPI=1 cargo test`, and review the difference");
}

#[track_caller]
fn assert_fits(document: &Value, schema: &str, value: &Value) {
    let schema = json!({"$ref": format!("#/components/schemas/{schema}"), "components": document["components"]});
    if let Err(error) = jsonschema::validate(&schema, value) {
        panic!("{value} breaks {}: {error}", schema["$ref"]);
    }
}

#[test]
fn every_example_runs_and_fits_the_document() {
    let server = Server::start();
    let document = server.get("/openapi.json").json(200);
    let offers = |path| server.get(path).json(200)["items"].as_array().unwrap().clone();
    for algorithm in offers("/algorithms") {
        assert_fits(&document, "JobRequest", &algorithm["example"]);
        let job = server.run(&algorithm["example"]);
        assert_fits(&document, "Job", &job);
        let result = server.result(&job);
        assert_fits(&document, "JobResult", &result);
        assert_eq!(result["kind"], algorithm["kind"]);
        assert_fits(
            &document,
            "Page_RoundBucket",
            &server.get(&(job_path(&job) + "/rounds")).json(200),
        );
    }
    for script in offers("/scripts") {
        assert_fits(&document, "JobRequest", &script["example"]);
        let job = server.run(&script["example"]);
        assert_fits(&document, "Job", &job);
        assert_fits(&document, "JobResult", &server.result(&job));
    }
    for generator in offers("/generators") {
        assert_fits(&document, "GraphBody", &generator["example"]);
        assert_fits(
            &document,
            "Graph",
            &server.post("/graphs", generator["example"].to_string()).json(201),
        );
    }
    for file in std::fs::read_dir("examples/requests").unwrap() {
        let request: Value =
            serde_json::from_slice(&std::fs::read(file.unwrap().path()).unwrap()).unwrap();
        assert_fits(&document, "JobRequest", &request);
        assert_eq!(server.run(&request)["status"], "succeeded");
    }
}

/// A seed fixes everything, in every release: a change here needs a reason that users can be told.
#[test]
fn the_examples_costs_are_pinned() {
    let server = Server::start();
    let cost = |algorithm: &Value| {
        let stats = &server.run(&algorithm["example"])["stats"];
        format!("{} {} {} {}", algorithm["name"], stats["rounds"], stats["messages"], stats["bits"])
    };
    let costs = Vec::from_iter(
        server.get("/algorithms").json(200)["items"].as_array().unwrap().iter().map(cost),
    );
    insta::assert_snapshot!(costs.join("\n"));
}

#[test]
fn the_frameworks_own_errors_are_problems() {
    let server = Server::start();
    server.get("/nothing").problem(404, "not_found");
    server.get("/jobs/7").problem(404, "not_found");
    server.send("PUT", "/jobs", &[], "").problem(405, "method_not_allowed");
    server
        .send("POST", "/jobs", &[("content-type", "multipart/form-data")], "")
        .problem(400, "malformed_request");
    let unknown = server.get("/jobs?state=queued").problem(422, "invalid_parameter");
    assert!(unknown["detail"].as_str().unwrap().contains("`status`"), "{unknown}");
}

#[test]
fn the_interactive_docs_work_offline() {
    let server = Server::start();
    assert!(server.get("/docs").text.contains("swagger-ui-bundle.js"));
    assert_eq!(server.get("/docs/swagger-ui-bundle.js").status, 200);
    assert!(server.get("/docs/swagger-initializer.js").text.contains(r#""validatorUrl": "none""#));
}
