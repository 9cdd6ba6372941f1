use std::fmt::Write;

use proptest::prelude::*;

use super::{assert_quiet, assert_warns, described, read_with};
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
        ("source,target,Freq\n1,2,2.5\n2,3,3\n", ""),
        ("call_id,from,to,total_amount\n7,1,2,$2.50\n9,2,3,$3\n", ""),
        ("1 2 250%\n2 3 0x1.8p+1\n", ""),
        ("graph { 1 -- 2 [label=2.5]; 2 -- 3 [label=3, penwidth=9] }", "weight=label"),
        ("strict graph { 1 -- 2 [weight=9]; 2 -- 3 [weight=3]; 2 -- 1 [weight=2.5] }", ""),
        ("Von;An;Betrag\n1;2;2,50 EUR\n2;3;3,-\n", ""),
        ("s,t,w\n1,2,2.5\n2,3,3\n", ""),
        ("1::2::2.5\n2::3::3\n", ""),
        (",1,2,3\n1,1,2.5**,\n2,2.5**,1,3*\n3,,3*,1\n", ""),
        ("1 2 2.5\n2 1 2.5\n3 2 3\n2 3 3\n", ""),
        ("p sp 3 3\na 1 2 2.5\na 2 1 2.5\na 2 3 3\n", ""),
        ("*Vertices 3\n*Matrix\n0 2.5 0\n2.5 0 3\n0 3 0\n", ""),
        ("1 2 1.5\n2 1 3.5\n2 3 3\n", "mirrored=mean"),
        (
            r#"{"nodes": [], "links": [{"source": "1", "target": "2", "weight": 2.5}, {"source": "2", "target": "3", "weight": 3}]}"#,
            "",
        ),
        (r#"{"edges": [["1", "2", 2.5], ["2", "3", 3]]}"#, ""),
    ];
    for (file, query) in files {
        let reading = read_with(file, query).unwrap_or_else(|error| panic!("{file}: {error}"));
        assert_eq!(weights_of(&reading.graph), [2.5, 3.0], "{file}");
        assert_eq!(reading.notes.warnings, [""; 0], "{file}");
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
fn one_bad_value_costs_one_value() {
    let file = |cell| format!("source,target,weight\na,b,2\nb,c,{cell}\nc,d,3\n");
    let cells = [
        ("0", "`zeros=keep`"),
        ("-1", "negative"),
        ("", "no weight"),
        ("n/a", "`n/a`"),
        ("1e999", "`1e999`"),
    ];
    for (cell, words) in cells {
        let reading = assert_warns(&file(cell), words);
        let is_left_out = ["0", "-1"].contains(&cell);
        let expected: &[f64] = if is_left_out { &[2.0, 3.0] } else { &[2.0, 1.0, 3.0] };
        assert_eq!((reading.graph.nodes(), &weights_of(&reading.graph)[..]), (4, expected));
        let again = read_with(file(cell), &serde_urlencoded::to_string(&reading.options).unwrap());
        assert_eq!(weights_of(&again.unwrap().graph), expected);
    }
    assert_eq!(weights_of(&assert_quiet(&file("0"), "zeros=keep").graph), [2.0, 0.0, 3.0]);
    assert_eq!(weights_of(&assert_quiet(&file("0"), "zeros=omit").graph), [2.0, 3.0]);

    let laplacian = assert_warns(",a,b,c\na,1,-1,0\nb,-1,2,-1\nc,0,-1,1\n", "every edge was kept");
    assert_eq!(described(&laplacian.graph), "a-b b-c");
    assert!(!assert_warns("source,target,weight\na,b,\nb,c,\n", "no values").graph.is_weighted());
}

#[test]
fn a_doubtful_column_of_weights_is_warned_of() {
    assert!(assert_warns("from,to,battery\na,b,80\nb,c,75\n", "`weight=none`").graph.is_weighted());
    assert!(assert_warns("from,to,cost\na,b,80\nb,c,75\n", "closer tie").graph.is_weighted());
    assert_warns("from,to,road\na,b,12 km\nb,c,7km\n", "words after them");
    let yed = |ends, weight| {
        format!(r#"<edge {ends}><data key="d"><y:EdgeLabel>{weight}</y:EdgeLabel></data></edge>"#)
    };
    let edges = yed("source='a' target='b'", 2) + &yed("source='b' target='c'", 5);
    assert_warns(&format!("<graphml><graph>{edges}</graph></graphml>"), "`weight=label`");
}

#[test]
fn one_attribute_has_the_weights_of_a_whole_file() {
    let edges = r#"<edge source="a" target="b"><attvalue for="value" value="100"/></edge>
        <edge source="b" target="c" weight="2"><attvalue for="value" value="100"/></edge>"#;
    let gexf = assert_quiet(&format!("<gexf><graph>{edges}</graph></gexf>"), "");
    assert_eq!(weights_of(&gexf.graph), [1.0, 2.0]);
    let lines =
        "{\"source\": 1, \"target\": 2, \"km\": 5}\n{\"source\": 2, \"target\": 3, \"km\": 7}\n";
    assert_warns(lines, "`weight=km`");
    assert_eq!(weights_of(&assert_quiet(lines, "weight=km").graph), [5.0, 7.0]);
}

#[test]
fn a_late_number_settles_the_spelling_of_those_before_it() {
    let file = |last| "from;to;weight\n".to_owned() + &"a;b;1.200\n".repeat(1500) + "b;c;" + last;
    assert_eq!(weights_of(&assert_quiet(&file("0,5\nb;c;1,5"), "").graph), [1_800_000.0, 2.0]);
    assert!((weights_of(&assert_quiet(&file("0.5"), "").graph)[0] - 1800.0).abs() < 1e-6);
    assert_eq!(weights_of(&assert_warns(&file("950"), "`decimal=point`").graph)[0], 1_800_000.0);
    assert_eq!(
        weights_of(&assert_quiet("a b 1.200\nb c 950\n", "decimal=point").graph),
        [1.2, 950.0]
    );
}

#[test]
fn a_reading_repeats_what_was_guessed() {
    let files = [
        ("source;target;weight;time\na;b;1.200;1.125\nb;c;950;0.5\na;b;950;1125\n", ""),
        ("source,target,weight,time\na,b,1.125,1.200\nb,c,2.375,50\n", ""),
        ("source,target,n,when\na,b,2,01/02/2024\nb,c,3,03/04/2024\n", ""),
        ("a b 3 {'weight': 2}\nb c 4 {'weight': 5}\n", ""),
        ("source,target,weight\n1,1,5\n2,2,3\n", "sides=two"),
    ];
    for (file, query) in files {
        let first = read_with(file, query).unwrap();
        let again =
            read_with(file, &serde_urlencoded::to_string(&first.options).unwrap()).unwrap().graph;
        assert!(first.graph.is_weighted(), "{file}");
        assert_eq!(
            (weights_of(&again), again.contacts()),
            (weights_of(&first.graph), first.graph.contacts()),
            "{file}"
        );
    }
    assert_eq!(read_with(files[0].0, "").unwrap().graph.contacts().unwrap().span().count, 3);
}

#[test]
fn counts_that_agree_by_chance_add_up() {
    let mail = "a b 1\nb a 1\nb c 1\nc b 1\nc d 1\n";
    assert_eq!(weights_of(&assert_quiet(mail, "").graph), [2.0, 2.0, 1.0]);
    let roads = "a b 5\nb a 5\nb c 7\nc b 7\nc d 2\nd c 2\nd e 4\ne d 6\ne f 9\n";
    assert_eq!(weights_of(&assert_warns(roads, "`mirrored=sum`").graph), [5.0, 7.0, 2.0, 5.0, 9.0]);
}

#[test]
fn no_cell_is_cut_off_in_silence() {
    let split = assert_warns("source,target,weight\na,b,1,5\nb,c,2\nc,a,2,25\n", "joined again");
    assert_eq!(weights_of(&split.graph), [1.5, 2.25, 2.0]);
    assert_warns(&("1 2\n".repeat(1500) + "2 3 7\n"), "line 1501");
    assert_warns(&("from,to,size\n".to_owned() + &"a,b,\n".repeat(1500) + "b,c,7\n"), "line 1502");
    let refusal =
        read_with("source,target,weight,kind\nb,a,2,y\na,b,1,5,x\nb,c,2,25,y\n", "").err().unwrap();
    assert!(!refusal.to_string().contains("pass `"), "{refusal}");
}

#[test]
fn times_and_other_columns_are_not_weights() {
    let times = read_with("1 2 1700000000\n2 3 1700000060\n", "").unwrap();
    assert!(!times.graph.is_weighted() && times.notes.warnings[0].contains("times"));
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
fn a_column_that_is_dropped_is_warned_of_with_advice_that_works() {
    let files = [
        ("u,v,latency,capacity\na,b,2,9\nb,c,5,7\n", "weight=latency"),
        ("from,to,weight,calls & texts\na,b,9,2\nb,c,7,5\n", "weight=4"),
        ("from,to,layer\na,b,2\nb,c,5\n", "weight=layer"),
        ("a b 2 9\nb c 5 7\n", "weight=3"),
    ];
    for (file, advice) in files {
        assert_warns(file, &format!("`{advice}`"));
        assert_eq!(weights_of(&assert_quiet(file, advice).graph), [2.0, 5.0]);
        assert!(!assert_quiet(file, "weight=none").graph.is_weighted());
    }
    assert!(!assert_quiet("from,to,call_id,book\na,b,2,1\nb,c,5,1\n", "").graph.is_weighted());
}
