//! The files are read, or refused, as their tables say.

use serde_json::{Value, json};

use super::{bytes, table, upload};
use crate::support::{Server, graph_path};

#[test]
#[ignore = "needs ROUNDWISE_TEST_DATA"]
fn every_file_has_its_listed_counts() {
    let server = Server::start();
    for row in &table("files.tsv") {
        let graph = upload(&server, row).json(201);
        for count in ["nodes", "edges", "components"] {
            assert_eq!(graph[count].to_string(), row[count], "{count} of {}", row["file"]);
        }
        assert_eq!(graph["warnings"], json!([]), "{}", row["file"]);
        let loops = &row["self_loops_dropped"];
        assert_eq!(
            graph["notes"].to_string().contains(&format!("\"{loops} self-loop")),
            loops != "0",
            "{graph}"
        );
    }
}

#[test]
#[ignore = "needs ROUNDWISE_TEST_DATA"]
fn every_case_is_read_or_refused_as_listed() {
    let server = Server::start();
    for row in table("cases.tsv") {
        let reply = server.post("/graphs", bytes(&format!("cases/{}", row["file"])));
        if let Some(refusal) = row["labels_or_refusal"].strip_prefix("refuse: ") {
            let (cause, line) = refusal.split_once(" on ").unwrap();
            assert_eq!(reply.problem(422, "invalid_file")["detail"], format!("{line}: {cause}"));
            continue;
        }
        let graph = reply.json(201);
        assert_eq!(graph["edges"].to_string(), row["edges"], "{}", row["file"]);
        let tree = server.solve(&json!({"algorithm": "bfs", "graph": {"id": graph["id"]}}));
        let mut labels = Vec::from_iter(tree["distances"].as_object().unwrap().keys().cloned());
        let mut expected: Vec<String> = serde_json::from_str(&row["labels_or_refusal"]).unwrap();
        labels.sort();
        expected.sort();
        assert_eq!(labels, expected);
        let is_accounted_for =
            graph["weighted"] == true || graph["notes"].to_string().contains("ignored");
        assert!(!row["also"].contains("a note") || is_accounted_for, "{graph}");
    }
}

#[test]
#[ignore = "needs ROUNDWISE_TEST_DATA"]
fn no_listed_misreading_happens() {
    let server = Server::start();
    let post = |name: &str| server.post("/graphs", bytes(&format!("misreads/{name}")));
    let sorted = |mut groups: Vec<Vec<String>>| {
        groups.iter_mut().for_each(|group| group.sort());
        groups.sort();
        groups
    };
    for row in table("misreads.tsv") {
        let (file, also) = (&row["file"], &row["also"]);
        if let Some((_, listed)) = also.split_once("; communities ") {
            let path = graph_path(&post("graph-for-truth.csv").json(201)) + "/truth";
            server.send("PUT", &path, &[], bytes(&format!("misreads/{file}"))).json(200);
            let found =
                serde_json::from_value(server.get(&path).json(200)["communities"].take()).unwrap();
            assert_eq!(
                sorted(found),
                sorted(serde_json::from_str(listed.split(';').next().unwrap()).unwrap()),
                "{file}"
            );
            continue;
        }

        let reply = post(file);
        // The table dates from when DOT was refused.
        if file.ends_with(".dot") {
            assert_eq!(reply.json(201)["edges"], 2);
            continue;
        }
        if let Some(cause) = row["labels_or_refusal"].strip_prefix("refuse: ") {
            let is_read_instead = also.starts_with("or reading") && reply.text.contains("matrix\"");
            assert!(
                is_read_instead || reply.status == 422 && reply.text.contains(cause),
                "{file}: {}",
                reply.text
            );
            continue;
        }
        if also.contains("a refusal that names the format") {
            assert!(reply.problem(422, "unsupported_file")["detail"].to_string().contains("LGL"));
            continue;
        }
        let graph = reply.json(201);
        if also.contains("a warning") && graph["warnings"] != json!([]) {
            continue;
        }
        assert_eq!(
            (graph["edges"].to_string(), &graph["warnings"]),
            (row["edges"].clone(), &json!([])),
            "{file}"
        );
        let tree = server.solve(&json!({"algorithm": "bfs", "graph": {"id": graph["id"]}}));
        let labels = Vec::from_iter(tree["distances"].as_object().unwrap().keys().cloned());
        assert_eq!(
            sorted(vec![labels]),
            sorted(vec![serde_json::from_str(&row["labels_or_refusal"]).unwrap()]),
            "{file}"
        );
    }
    let ring = server.get(&(graph_path(&post("metis-regular.graph").json(201)) + "/edges")).text;
    assert_eq!(ring, "1\t2\n1\t5\n2\t3\n3\t4\n4\t5\n");
}

/// These are refused, as the table allows, with these words.
const REFUSED_VALUES: [(&str, &str); 4] = [
    ("format-unnamed.tlp", "Tulip"),
    ("two-row-edges.csv", "each column is an edge"),
    ("cytoscape-edge-table.csv", "Cytoscape"),
    ("damaged.tar.gz", "damaged"),
];

#[test]
#[ignore = "needs ROUNDWISE_TEST_DATA"]
fn every_listed_value_is_read_right() {
    let server = Server::start();
    for row in table("values.tsv") {
        let file = &row["file"];
        let post =
            |query| server.post(&format!("/graphs{query}"), bytes(&format!("values/{file}")));
        let mut reply = post("");
        if let Some((_, words)) = REFUSED_VALUES.iter().find(|(refused, _)| refused == file) {
            assert!(reply.status == 422 && reply.text.contains(words), "{file}: {}", reply.text);
            continue;
        }
        if file == "several-targets.csv" {
            assert!(reply.json(201)["warnings"].to_string().contains("`split=%3B`"));
            reply = post("?split=%3B");
        }

        let graph = reply.json(201);
        assert_eq!(
            [&graph["nodes"], &graph["edges"]].map(Value::to_string),
            [&*row["nodes"], &row["edges"]],
            "{file}"
        );
        assert!(row["is_trace"].is_empty() || graph["dynamic"] == true, "{file}");
        assert!(
            !row["right"].contains("with a warning") || graph["warnings"] != json!([]),
            "{file}"
        );
        // Its ratings may be the weights.
        let total = if file == "two-id-spaces.csv" { "26" } else { &row["total_weight"] };
        assert_eq!(graph["weighted"], !total.is_empty(), "{file}");
        if let Ok(total) = total.parse::<f64>() {
            let edges = server.get(&(graph_path(&graph) + "/edges?weights=true")).text;
            let weights =
                edges.lines().map(|line| line.rsplit('\t').next().unwrap().parse::<f64>().unwrap());
            assert!((weights.sum::<f64>() - total).abs() < 1e-6, "{file}: {edges}");
        }
    }
}

#[test]
#[ignore = "needs ROUNDWISE_TEST_DATA"]
fn traces_and_truths_need_no_option_and_get_no_warning() {
    let server = Server::start();
    for row in table("files.tsv").iter().filter(|row| !row["truth"].is_empty()) {
        let is_trace = row["file"].starts_with("contacts/");
        let graph = if is_trace {
            server.post("/graphs", bytes(&row["file"]))
        } else {
            upload(&server, row)
        }
        .json(201);
        let graph = server
            .send("PUT", &(graph_path(&graph) + "/truth"), &[], bytes(&row["truth"]))
            .json(200);
        assert_eq!(
            (graph["nodes"].to_string(), graph["edges"].to_string()),
            (row["nodes"].clone(), row["edges"].clone())
        );
        assert_eq!(
            (&graph["dynamic"], &graph["warnings"]),
            (&json!(is_trace), &json!([])),
            "{}",
            row["file"]
        );
    }
}
