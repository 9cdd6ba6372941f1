use std::fmt::Write;

use proptest::prelude::*;

use super::read_with;
use crate::graph::{Graph, export};
use crate::testing::seeded_cases;

/// In the order of the edges; none for an unweighted graph.
fn weights_of(graph: &Graph) -> Vec<f64> {
    if graph.is_weighted() { graph.edge_weights().collect() } else { Vec::new() }
}

#[test]
fn every_format_gives_its_weights() {
    let graphml = r#"<graphml><key id="d1" for="edge" attr.name="weight"><default>3</default></key><graph>
        <edge source="1" target="2"><data key="d1">2.5</data></edge><edge source="2" target="3"/></graph></graphml>"#;
    let files = [
        ("1 2 2.5\n2 3 3\n", ""),
        ("Source,Target,Type,Weight\n1,2,Undirected,2.5\n2,3,Undirected,3\n", ""),
        ("from;to;weight\n1;2;2,5\n2;3;3\n", ""),
        ("1 2 {'weight': 2.5}\n2 3 {'colour': 'red', 'weight': np.float64(3.0)}\n", ""),
        ("% sym posweighted\n1 2 2.5 1700000000\n2 3 3 1700000001\n", ""),
        ("2.5 1 2\n3 2 3\n", "columns=weight,source,target"),
        ("source,target,calls\n1,2,2.5\n2,3,3\n", "weight=calls"),
        ("1 2 2\n2 1 0.5\n2 3 1\n2 3 2\n3 3 9\n", ""),
        ("%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 2.5\n3 2 3e0\n", ""),
        ("p sp 3 2\na 1 2 2.5\na 2 3 3\n", ""),
        ("*Vertices 3\n*Edges\n1 2 2.5\n2 3 3\n", ""),
        ("graph [ edge [ source 1 target 2 value 2.5 ] edge [ source 2 target 3 value 3 ] ]", ""),
        (graphml, ""),
        (
            r#"{"nodes": [], "links": [{"source": "1", "target": "2", "weight": 2.5}, {"source": "2", "target": "3", "weight": 3}]}"#,
            "",
        ),
        (r#"{"edges": [["1", "2", 2.5], ["2", "3", 3]]}"#, ""),
    ];
    for (file, query) in files {
        let reading = read_with(file, query).unwrap_or_else(|error| panic!("{file}: {error}"));
        assert_eq!(weights_of(&reading.graph), [2.5, 3.0], "{file}");
        assert_eq!(reading.warnings, [""; 0], "{file}");
    }
    let metis = read_with("3 2 1\n2 4\n1 4 3 7\n2 7\n", "format=metis").unwrap();
    assert_eq!(weights_of(&metis.graph), [4.0, 7.0]);
}

#[test]
fn repeats_are_weights_only_if_asked() {
    let weights = |query| weights_of(&read_with("a b\nb a\na b\nb c\n", query).unwrap().graph);
    assert_eq!([weights(""), weights("weight=count")], [vec![], vec![3.0, 1.0]]);
    assert!(!read_with("a b 2\nb c 3\n", "weight=none").unwrap().graph.is_weighted());
}

#[test]
fn an_unusable_weight_is_a_warning_or_if_asked_for_a_refusal() {
    for (cell, cause) in
        [("0", "not positive"), ("-1", "not positive"), ("", "no weight"), ("n/a", "not a number")]
    {
        let file = format!("source,target,weight\na,b,2\nb,c,{cell}\nc,d,1\n");
        let reading = read_with(&file, "").unwrap();
        assert!(!reading.graph.is_weighted() && reading.warnings[0].contains(cause), "{file}");
        let refusal = read_with(&file, "weight=weight").err().unwrap();
        assert!(refusal.line == Some(3) && refusal.to_string().contains(cause), "{refusal}");
    }
}

#[test]
fn times_and_other_columns_are_not_weights() {
    let times = read_with("1 2 1700000000\n2 3 1700000060\n", "").unwrap();
    assert!(!times.graph.is_weighted() && times.warnings[0].contains("times"));
    for file in ["source,target,year\n1,2,5\n2,3,6\n", "1 2 5 7\n2 3 6 8\n"] {
        assert!(!read_with(file, "").unwrap().graph.is_weighted(), "{file}");
    }
}

proptest! {
    #![proptest_config(seeded_cases(100))]
    #[test]
    fn weights_survive_export_and_reordering(
        mut edges in prop::collection::vec((0..6u32, 6..12u32, 1e-9..1e9f64), 1..40),
    ) {
        let read = |edges: &[(u32, u32, f64)]| {
            let mut file = "source,target,weight\n".to_owned();
            edges.iter().for_each(|(a, b, weight)| writeln!(file, "{a},{b},{weight}").unwrap());
            read_with(file, "").unwrap().graph
        };
        let graph = read(&edges);
        edges.reverse();
        prop_assert_eq!(weights_of(&read(&edges)), weights_of(&graph));

        let mut exported = Vec::new();
        export::as_graphml(&graph, &[], &mut exported).unwrap();
        prop_assert_eq!(weights_of(&read_with(exported, "").unwrap().graph), weights_of(&graph));
    }
}

#[test]
fn a_lone_column_that_could_be_the_weights_is_warned_of_with_advice_that_works() {
    let file = |name: &str| format!("source,target,{name}\na,b,2\nb,c,5\n");
    for (name, advice) in [("paid", "weight=paid"), ("calls & texts", "weight=3")] {
        let warnings = read_with(file(name), "").unwrap().warnings;
        assert!(warnings[0].contains(&format!("`{advice}`")), "{warnings:?}");
        let again = read_with(file(name), advice).unwrap();
        assert!(again.graph.is_weighted() && again.warnings.is_empty());
    }
    let two = read_with("u,v,latency,capacity\na,b,2,9\nb,c,5,7\n", "").unwrap();
    assert!(two.warnings[0].contains("`weight=latency`"));
    assert_eq!(read_with(file("call_id"), "").unwrap().warnings, [""; 0]);
}
