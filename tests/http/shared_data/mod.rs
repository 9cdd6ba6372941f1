//! Tests on the public data sets, which are not part of the project. `ROUNDWISE_TEST_DATA` names
//! their folder, and `cargo test -- --ignored` runs them.

mod algorithms;
mod questions;
mod reading;

use std::collections::HashMap;
use std::path::PathBuf;

use serde_json::{Value, json};

use crate::support::{Reply, Server, graph_path};

fn bytes(file: &str) -> Vec<u8> {
    let folder =
        PathBuf::from(std::env::var_os("ROUNDWISE_TEST_DATA").expect("set ROUNDWISE_TEST_DATA"));
    std::fs::read(folder.join(file)).unwrap()
}

type Row = HashMap<String, String>;

fn table(file: &str) -> Vec<Row> {
    let text = String::from_utf8(bytes(file)).unwrap();
    let mut lines = text.lines().map(|line| line.split('\t').map(str::to_owned));
    let header = lines.next().unwrap();
    lines.map(|cells| header.clone().zip(cells).collect()).collect()
}

fn upload(server: &Server, row: &Row) -> Reply {
    server.post(&format!("/graphs?{}", row["upload_options"]), bytes(&row["file"]))
}

/// The `graph` field for a listed file, stored with its truth.
fn stored(server: &Server, name: &str) -> Value {
    let row = table("files.tsv").into_iter().find(|row| row["file"].contains(name)).unwrap();
    let graph = upload(server, &row).json(201);
    if !row["truth"].is_empty() {
        server.send("PUT", &(graph_path(&graph) + "/truth"), &[], bytes(&row["truth"])).json(200);
    }
    json!({"id": graph["id"]})
}

/// The `graph` field for a file in `questions/`, stored with its truth if it has one for each node.
fn question(server: &Server, file: &str, has_truth: bool) -> Value {
    let graph = server.post("/graphs", bytes(&format!("questions/{file}"))).json(201);
    if has_truth {
        let truth = format!("questions/{}.truth.csv", file.split('.').next().unwrap());
        server.send("PUT", &(graph_path(&graph) + "/truth"), &[], bytes(&truth)).json(200);
    }
    json!({"id": graph["id"]})
}
