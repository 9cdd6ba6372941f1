mod faults;
mod interface;
mod isolation;
mod lists;
mod models;
mod pool;
mod tree;

use serde_json::Value;

use super::{Knowledge, Returned, Script};
use crate::graph::Graph;
use crate::sim::{Builder, Error, Outcome};

fn script(source: &str) -> Script {
    let args = r#"{"limit": 10, "list": [1, {"inner": 2}], "weak": {"__mode": "v"}}"#;
    let knowledge = Knowledge { max_degree: Some(2), without: Vec::new() };
    Script { source: source.into(), args: args.to_owned().into(), heap_bytes: 16 << 20, knowledge }
}

fn path(nodes: u32) -> Graph {
    Graph::from_edges(nodes, (1..nodes).map(|node| (node - 1, node)))
}

/// A script on one line of a test is the body of its `run`.
fn in_run(body: &str) -> String {
    format!("local Word = message('word', {{value = 8}})\nfunction run(node)\n{body}\nend")
}

#[track_caller]
fn values_of(outcome: Outcome<Returned>) -> Value {
    let parsed = |each: Returned| serde_json::from_str::<Value>(&each.json).unwrap();
    outcome.outputs.unwrap().into_iter().map(parsed).collect()
}

/// On a path of three, and the same whether or not its nodes share an interpreter.
#[track_caller]
fn values(source: &str) -> Value {
    let on = |threads| Builder::new(&path(3), script(source)).threads(threads).run();
    let together = values_of(on(1));
    assert_eq!(together, values_of(on(3)), "{source}");
    together
}

/// The node, the round, the line and the cause.
#[track_caller]
fn failure(source: &str) -> String {
    let [together, apart] = [1, 3].map(|threads| {
        match Builder::new(&path(3), script(source)).threads(threads).run().outputs {
            Err(Error::Script { node, round, line, cause, is_about_bandwidth }) => {
                let class = if is_about_bandwidth { " bandwidth" } else { "" };
                format!("node {node} round {round} line {}{class}: {cause}", line.unwrap_or(0))
            }
            other => panic!("{source}: {other:?}"),
        }
    });
    assert_eq!(together, apart, "{source}");
    together
}

#[track_caller]
fn assert_failures(cases: &[(&str, &str)]) {
    for (body, expected) in cases {
        let failure = failure(&in_run(body));
        assert!(failure.contains(expected), "{body}: {failure}");
    }
}
