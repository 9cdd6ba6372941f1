//! A sweep's own measures, its fits, and its figure for a paper.

use std::process::Command;

use serde_json::{Value, json};

use crate::support::{BINARY, Server, column, sweep_path};

/// Each node measures its degree, so `ends.sum` is twice the edges.
fn over_complete_graphs() -> Value {
    let source = "local Hello = message('hello', {})
        function run(node)
            node:measure('ends', #node.neighbours)
            node:phase('greet')
            node:broadcast(Hello {})
            return node.id % args.kinds
        end";
    let checker =
        "function check(graph) measure('area', 3 * graph.n ^ 2) return graph.n > 2, 'tiny' end";
    json!({
        "job": {"algorithm": "script", "params": {"source": source, "checker": checker}, "graph": {"generator": {"model": "complete"}}},
        "vary": {"graph.generator.n": [2, 4, 8, 16], "params.args.kinds": [1, 2]}, "trials": 2, "seed": 1,
    })
}

fn is_near(value: &Value, expected: f64) -> bool {
    (value.as_f64().unwrap() - expected).abs() < 1e-9
}

#[test]
fn every_measure_reaches_the_trials_the_rows_and_their_tables() {
    let server = Server::start();
    let sweep = server.sweep(&over_complete_graphs());
    let row = &sweep["rows"][3];
    let means = [
        &row["measures"]["ends.sum"],
        &row["measures"]["check.area"],
        &row["phase_costs"]["phase.greet.messages"],
        &row["distinct_count"],
        &row["edges"],
    ];
    assert_eq!(means.map(|spread| spread["mean"].as_f64().unwrap()), [12.0, 48.0, 12.0, 2.0, 6.0]);
    assert_eq!(row["checked"], true);

    let trial = &server.get(&(sweep_path(&sweep) + "/trials")).json(200)["items"][3];
    assert_eq!([&trial["nodes"], &trial["edges"], &trial["max_degree"]], [4, 6, 3]);
    assert_eq!(
        (&trial["measures"]["ends"]["max"], &trial["check_measures"]),
        (&json!(3.0), &json!({"area": 48.0}))
    );

    for (route, suffix) in [("/trials?format=csv", ""), ("?format=csv", "_mean")] {
        let text = server.get(&(sweep_path(&sweep) + route)).text;
        let lines = Vec::from_iter(text.lines().map(|line| Vec::from_iter(line.split(','))));
        assert!(lines.iter().all(|line| line.len() == lines[0].len()));
        let cell = |name| {
            lines[4][lines[0].iter().position(|head| *head == format!("{name}{suffix}")).unwrap()]
        };
        let names =
            ["ends.sum", "check.area", "phase.greet.messages", "distinct_count", "max_degree"];
        assert_eq!(names.map(cell), ["12", "48", "12", "2", "3"]);
    }
}

#[test]
fn a_row_says_when_nothing_judged_its_answers() {
    let job = json!({"algorithm": "script", "params": {"source": "function run() return 1 end"}, "graph": {"edges": [[1, 2]]}});
    let vary = json!([{}, {"params.check": "colouring"}, {"params.checker": "function inputs() return {} end"}, {"algorithm": "bfs", "params": null}]);
    let sweep = Server::start().sweep(&json!({"job": job, "vary": vary, "trials": 1}));
    assert_eq!(column(&sweep["rows"], "checked"), json!([false, true, false, true]));
}

#[test]
fn a_fit_is_of_each_curves_successful_trials_with_and_without_a_server() {
    let server = Server::start();
    let path = sweep_path(&server.sweep(&over_complete_graphs()));
    let fits = server.get(&format!("{path}/fit?x=nodes&y=check.area")).json(200)["items"].take();
    assert_eq!(column(&fits, "label"), json!(["kinds = 1", "kinds = 2"]));
    let fit = &fits[0];
    assert!(
        is_near(&fit["exponent"], 2.0)
            && is_near(&fit["low"], 2.0)
            && is_near(&fit["constant"], 3.0),
        "{fit}"
    );
    assert_eq!(
        [&fit["trials"], &fit["left_out"], &fit["laws"][0]["law"]],
        [&json!(6), &json!(2), &json!("x²")]
    );
    let by_edges = &server.get(&format!("{path}/fit?x=edges&y=ends.sum")).json(200)["items"][1];
    assert!(
        is_near(&by_edges["exponent"], 1.0) && is_near(&by_edges["constant"], 2.0),
        "{by_edges}"
    );
    for query in ["y=success_rate", "y=ends.median", "x=diameter"] {
        server.get(&format!("{path}/fit?{query}")).problem(422, "invalid_parameter");
    }

    let folder = tempfile::tempdir().unwrap();
    let (request, figure) = (folder.path().join("sweep.json"), folder.path().join("figure.svg"));
    std::fs::write(&request, over_complete_graphs().to_string()).unwrap();
    let axes = "x=nodes&y=check.area&fit=best";
    let mut command = Command::new(BINARY);
    let output = command
        .arg("run")
        .arg(request)
        .args(["--fit", "--axes", axes, "--plot"])
        .arg(&figure)
        .output();
    assert_eq!(serde_json::from_slice::<Value>(&output.unwrap().stdout).unwrap()["fit"], fits);
    assert_eq!(
        std::fs::read_to_string(figure).unwrap(),
        server.get(&format!("{path}/plot.svg?{axes}")).text
    );
}

#[test]
fn the_messages_of_chang_and_roberts_grow_like_n_log_n() {
    let server = Server::start();
    let params = json!({"source": include_str!("../../examples/scripts/chang-roberts.luau"), "check": "leader", "oriented": true});
    let job = json!({"algorithm": "script", "params": params, "network": {"ids": "shuffled"}, "graph": {"generator": {"model": "cycle"}}});
    let sweep = server
        .sweep(&json!({"job": job, "vary": {"graph.generator.n": [16, 64, 256, 1024]}, "seed": 1}));
    let fit = &server.get(&(sweep_path(&sweep) + "/fit?y=messages")).json(200)["items"][0];
    assert_eq!(fit["laws"][0]["law"], "x log x", "{fit}");
}

#[test]
fn a_figure_has_the_users_words_its_law_and_marks_that_differ_in_grey() {
    let server = Server::start();
    let path = sweep_path(&server.sweep(&over_complete_graphs()));
    let figure =
        |query: &str| server.get(&format!("{path}/plot.svg?x=n&y=check.area&{query}")).text;
    let plain = figure("fit=power&bars=ci95&title=Ours+%3C3&x_label=size&y_label=cells");
    for words in [
        "Ours &lt;3",
        "\nsize\n",
        "\ncells\n",
        "kinds = 2: 3 n^2.00 (95%: 2.00 to 2.00)",
        "95% intervals",
        "<polygon",
    ] {
        assert!(plain.contains(words), "{words}: {plain}");
    }
    let printed = figure("fit=best&print=true");
    assert!(printed.contains(r#"width="336""#) && printed.contains("kinds = 1: 3 n²"), "{printed}");
    assert!(
        printed.contains("<desc>Means of 2 trials") && !printed.contains("#2B66C4"),
        "{printed}"
    );
}

#[test]
fn a_sweep_over_stored_graphs_names_them() {
    let server = Server::start();
    let upload = |(name, edges): (&str, &str)| {
        server.post(&format!("/graphs?name={name}"), edges).json(201)["id"].take()
    };
    let ids = [("pair", "a b\n"), ("line", "a b\nb c\n"), ("line", "a b\nb c\nc d\n")].map(upload);
    let sweep =
        server.sweep(&json!({"job": {"algorithm": "bfs"}, "vary": {"graph.id": ids}, "trials": 1}));
    assert_eq!(column(&sweep["rows"], "graph_name"), json!(["pair", "line", "line (2)"]));
    assert_eq!(sweep["name"], "bfs over graph");
    let figure = server.get(&(sweep_path(&sweep) + "/plot.svg")).text;
    assert!(figure.contains("line (2)") && !figure.contains(&ids[0].as_str().unwrap()[..6]));
    assert!(server.get(&(sweep_path(&sweep) + "?format=csv")).text.contains(",line (2),"));
    assert_eq!(
        server.get(&(sweep_path(&sweep) + "/fit?x=edges")).json(200)["items"][0]["trials"],
        3
    );
}
