//! Formats with node records: their names, their attributes, and the way back out.

use proptest::prelude::*;
use serde_json::json;

use super::{assert_reads, read_with};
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
        assert_eq!(
            (attributes.names(), ages.get(0), ages.get(1)),
            (vec!["age".into()], "7", "30"),
            "{file}"
        );
    }
}

#[test]
fn variants_of_the_line_formats_are_read() {
    let files = [
        "{\"src\": 1, \"dst\": 2}\n{\"src\": 2, \"dst\": 3, \"note\": NaN}\n",
        "[1, 2]\n[2, 3]\n",
        "My network\n*Vertices 3\n*Links\n1 2\n2 3\n",
        "*Vertices\n0 \"1\"\n1 \"2\"\n2 \"3\"\n*Edges\n0 1\n1 2\n",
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
        export::edges_as_csv(&graph, export::Columns { weight: true, time: true }, &mut exports[2]).unwrap();
        for exported in exports {
            let copy = read_with(exported, "").unwrap().graph;
            prop_assert_eq!((&copy.labels, copy.contacts()), (&graph.labels, graph.contacts()));
            prop_assert!(copy.edge_weights().zip(graph.edge_weights()).all(|(a, b)| (a - b).abs() < 1e-9));
        }
    }
}
