//! Formats with node records: their names, their attributes, and the way back out.

use proptest::prelude::*;
use serde_json::json;

use super::{Reading, assert_reads, read_with};
use crate::graph::export;
use crate::testing::seeded_cases;

#[test]
fn each_gives_its_names_and_attributes() {
    let files = [
        r#"<gexf><graph><attributes class="node"><attribute id="0" title="age"><default>30</default></attribute></attributes>
           <nodes><node id="0" label="René"><attvalues><attvalue for="0" value="7"/></attvalues></node><node id="1" label="bo"/></nodes>
           <edges><edge source="0" target="1"/></edges></graph></gexf>"#,
        r#"<graphml><key id="n" for="node" attr.name="name"/><key id="g" for="graph" attr.name="name"/>
           <key id="a" for="node" attr.name="age"/><graph><data key="g">club</data>
           <node id="0"><data key="n">René</data><data key="a">7</data></node>
           <node id="1"><data key="n">bo</data><data key="a">30</data></node><edge source="0" target="1"/></graph></graphml>"#,
        r#"graph [ node [ id 0 label "Ren&eacute;" age 7 ] node [ id 1 label "bo" age 30 ] edge [ source 0 target 1 ] ]"#,
        r#"{"nodes": [{"id": 5, "name": "René", "age": 7, "x": NaN}, {"id": 6, "name": "bo", "age": 30}],
            "links": [{"source": "René", "target": "bo", "cost": -Infinity}]}"#,
        r#"{"nodes": [{"id": 1, "name": "René", "age": 7}, {"id": 2, "name": "bo", "age": 30}], "links": [{"source": 0, "target": 1}]}"#,
        r#"{"elements": {"nodes": [{"data": {"id": "René", "age": 7}}, {"data": {"id": "bo", "age": 30}}],
            "edges": [{"data": {"source": "René", "target": "bo"}}]}}"#,
        r#"[{"data": {"id": "René", "age": 7}}, {"data": {"id": "e", "source": "René", "target": "bo"}}, {"data": {"id": "bo", "age": 30}}]"#,
    ];
    for file in files {
        assert_reads(file, "", "René-bo");
        let attributes = read_with(file, "").unwrap().attributes;
        let ages = attributes.get("age").unwrap();
        let mut names = attributes.names();
        names.retain(|name| name != "id");
        assert_eq!((names, ages.get(0), ages.get(1)), (vec!["age".into()], "7", "30"), "{file}");
    }
}

#[test]
fn ids_are_kept_when_names_become_the_labels() {
    let ids = |file| {
        let attributes = read_with(file, "").unwrap().attributes;
        attributes.get("id").map(|ids| [0, 1].map(|node| ids.get(node).to_owned()))
    };
    assert_eq!(
        ids(r#"graph [ node [ id 5 label "bo" ] node [ id 9 label "ann" ] ]"#).unwrap(),
        ["9", "5"]
    );
    assert_eq!(ids(r#"{"nodes": [{"name": "bo"}, {"name": "ann"}], "links": []}"#), None);
}

#[test]
fn a_label_is_its_own_nodes() {
    let yed = |name| {
        format!(
            r#"<node id="n{name}"><data key="d"><y:NodeLabel>{name}<y:Model><y:P/></y:Model></y:NodeLabel></data></node>"#
        )
    };
    let ported = |name| {
        format!(
            r#"<node id="n{name}"><port name="p"><data key="label">{name}'s</data></port><data key="label">{name}</data></node>"#
        )
    };
    for node in [yed, ported] {
        assert_reads(
            format!("<graphml><graph>{}{}</graph></graphml>", node("Ann"), node("Bo")),
            "",
            "Ann Bo",
        );
    }
    let tuples = r#"{"nodes": [{"id": [0, "a"]}, {"id": [1, [2]]}], "links": [{"source": [0, "a"], "target": [1, [2]]}]}"#;
    assert_reads(tuples, "", "(0, 'a')-(1, (2,))");
}

#[test]
fn dot_is_read_as_graphviz_reads_it() {
    let file = r#"# made by cpp
        strict digraph "a { name" {
            graph [rankdir=LR]; nodesep = 0.5; node [shape=box]
            a:east:n -> {b; "c" + "d"} -> e [weight=2, color="red;blue"]
            subgraph cluster_west { edge [weight=3] f, g -> <h<b>i</b>>; f [shape=oval] }
            -1.5 -> "say \"hi\"" /* weighs 1 */
        }"#;
    assert_reads(file, "", r#"-1.5-say "hi" a-b a-cd b-e cd-e f-h<b>i</b> g-h<b>i</b>"#);
    let Reading { graph, attributes, notes, .. } = read_with(file, "").unwrap();
    assert_eq!(Vec::from_iter(graph.edge_weights()), [1.0, 2.0, 2.0, 2.0, 2.0, 3.0, 3.0]);
    let of = |label, name| attributes.get(name).unwrap().get(graph.find(label).unwrap() as usize);
    assert_eq!(
        [of("f", "shape"), of("g", "shape"), of("g", "cluster"), of("a", "cluster")],
        ["oval", "box", "cluster_west", ""]
    );
    assert_eq!(notes.warnings, [""; 0]);

    assert_reads("graph{0[label=Ann]1[label=Bo]0--1}", "", "Ann-Bo");
    assert_reads("graph theory {}\ntheory proof {}\n", "", "graph-theory proof-theory");
    let refusal = read_with("graph {\na -- b\nc -- ;\n}", "").err().unwrap();
    assert_eq!(refusal.to_string(), "line 3: DOT needs a name here, not `;`");
    let defaults = String::from_iter((0..256).map(|name| format!("a{name}=1 ")));
    let copies = String::from_iter((0..20_000).map(|node| format!("node[] n{node} ")));
    let refusal = read_with(format!("graph {{ node[{defaults}] {copies} }}"), "").err().unwrap();
    assert!(refusal.line.is_some() && refusal.cause.contains("memory"), "{refusal}");
    assert!(
        read_with(format!("graph {}", "{".repeat(9999)), "")
            .err()
            .unwrap()
            .cause
            .contains("nesting")
    );
}

#[test]
fn variants_of_the_line_formats_are_read() {
    let files = [
        "{\"src\": 1, \"dst\": 2}\n{\"src\": 2, \"dst\": 3, \"note\": NaN}\n",
        "[1, 2]\n[2, 3]\n",
        "My network\n*Vertices 3\n*Links\n1 2\n2 3\n",
        "*Vertices\n0 \"1\"\n1 \"2\"\n2 \"3\"\n*Edges\n0 1\n1 2\n",
        "*Vertices 3\n*Arcs\n1: 1 2\n2: 2 3\n",
        "%%MatrixMarket matrix coordinate pattern symmetric\n% 2024 12 31\n3 3 2\n2 1\n3 2\n",
        "<!-- by <a tool> -->\n<gexf><graph><edge source='1' target='2'/><edge source='2' target='3'/></graph></gexf>",
        "p graph 3 2\ne 1 2\ne 2 3\n",
        "%%MatrixMarket matrix coordinate integer symmetric\n% 3 3 2\n2 1 1\n3 2 1\n",
    ];
    files.iter().for_each(|file| assert_reads(file, "", "1-2 2-3"));
    assert_reads(r#"graph [ node [ id 0 label "A&M &#233;" ] ]"#, "", "A&M é");
}

proptest! {
    #![proptest_config(seeded_cases(200))]
    #[test]
    fn graphml_and_gexf_give_back_what_they_were_given(
        nodes in prop::collection::btree_map(
            "[0-9]{1,2}|[ab<>&\"' \t\n=é]{1,3}",
            prop::collection::btree_map("name|label|times|a0|[xy<\"é]{1,2}", "[0-9]{1,2}|[ab<&\"\n.é]{0,3}", 0..4),
            2..8,
        ),
        edges in prop::collection::vec((0..8usize, 0..8usize, 1e-3..1e3f64), 0..12),
        is_weighted: bool,
    ) {
        let ids = Vec::from_iter(nodes.keys());
        let link = |&(a, b, weight): &(usize, usize, f64)| {
            json!({"source": ids[a % ids.len()], "target": ids[b % ids.len()], "weight": is_weighted.then_some(weight)})
        };
        let records = nodes.iter().map(|(id, values)| json!({"id": id, "attributes": values}));
        let file = json!({"nodes": Vec::from_iter(records), "links": Vec::from_iter(edges.iter().map(link))});
        let first = read_with(file.to_string(), "labels=id").unwrap();

        let attributes = export::beside_the_graphs(Vec::new(), first.attributes.clone());
        for write in [export::as_graphml, export::as_gexf] {
            let mut exported = Vec::new();
            write(&first.graph, &attributes, &mut exported).unwrap();
            let copy = read_with(exported, "").unwrap();
            prop_assert_eq!((&copy.graph.labels, &copy.graph.adjacency), (&first.graph.labels, &first.graph.adjacency));
            prop_assert_eq!((&copy.graph.weights, &copy.attributes), (&first.graph.weights, &first.attributes));
        }
    }

    #[test]
    fn a_trace_comes_back_from_every_export(
        contacts in prop::collection::vec((0..5u32, "'{0,2}[@=(a-c][a,)]?", "[x-z]", 1..9u32), 1..20),
    ) {
        let quoted = |(time, a, b, weight): &(u32, String, String, u32)| format!("\"{a}\",{b},{time},{weight}\n");
        let graph = read_with("from,to,time,weight\n".to_owned() + &String::from_iter(contacts.iter().map(quoted)), "").unwrap().graph;
        let mut exports = [const { Vec::new() }; 3];
        export::as_graphml(&graph, &[], &mut exports[0]).unwrap();
        export::as_gexf(&graph, &[], &mut exports[1]).unwrap();
        export::edges_as_csv(&graph, export::Columns { weight: true, time: true }, export::Escape::Formulas, &mut exports[2]).unwrap();
        for exported in exports {
            let copy = read_with(exported, "").unwrap().graph;
            prop_assert_eq!((&copy.labels, copy.contacts()), (&graph.labels, graph.contacts()));
            prop_assert!(copy.edge_weights().zip(graph.edge_weights()).all(|(a, b)| (a - b).abs() < 1e-9));
        }
    }
}
