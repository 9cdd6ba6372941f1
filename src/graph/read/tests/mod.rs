mod containers;
mod dialects;
mod doubts;
mod layouts;
mod node_tables;
mod records;
mod times;
mod weights;

use std::io::{Cursor, Write};

use proptest::prelude::*;

use super::*;
use crate::graph::{Graph, export, packed};
use crate::testing::seeded_cases;

fn read_with(bytes: impl AsRef<[u8]>, query: &str) -> Result<Reading> {
    let options = serde_urlencoded::from_str(query).unwrap();
    let limits = Limits { unpacked_bytes: 40 << 20, memory_bytes: 100 << 20, ..Limits::none() };
    read_graph(&mut Cursor::new(bytes), &options, &limits)
}

/// Every edge as `a-b`, then every isolated node.
fn described(graph: &Graph) -> String {
    let edges = graph.edge_list().map(|[a, b]| format!("{}-{}", graph.label(a), graph.label(b)));
    let alone = (0..graph.nodes()).filter(|&node| graph.neighbours(node).is_empty());
    Vec::from_iter(edges.chain(alone.map(|node| graph.label(node).into()))).join(" ")
}

#[track_caller]
fn assert_reads(bytes: impl AsRef<[u8]>, query: &str, expected: &str) {
    let shown = String::from_utf8_lossy(bytes.as_ref()).into_owned();
    let reading = read_with(bytes, query).unwrap_or_else(|error| panic!("{shown:?}: {error}"));
    assert_eq!(described(&reading.graph), expected, "{shown:?}");
}

/// Returns the reading, which has one warning, with these words.
#[track_caller]
fn assert_warns(file: &str, words: &str) -> Reading {
    let reading = read_with(file, "").unwrap_or_else(|error| panic!("{file}: {error}"));
    let warnings = &reading.notes.warnings;
    assert!(matches!(&warnings[..], [only] if only.contains(words)), "{file}: {warnings:?}");
    reading
}

/// Returns the reading, which has no warning.
#[track_caller]
fn assert_quiet(file: &str, query: &str) -> Reading {
    let reading = read_with(file, query).unwrap_or_else(|error| panic!("{file}: {error}"));
    assert_eq!(reading.notes.warnings, [""; 0], "{file}");
    reading
}

#[test]
fn every_form_of_a_table_gives_the_same_graph() {
    let forms = [
        "1 2\n2 3\n",
        "1 2\n2 3",
        "  1\t 2 \r\n\r\n2 3\r\n\x1a",
        "1\t2\r2 3\r",
        "\u{feff}SOURCE ; Target\n1;2\n;\n2;3\n",
        "# a comment, with commas\n% another\n1,2\n#7,8\n2,3\n",
        "My network\n\nfrom,to\n\"1\", \"2\"\n2,3,\n",
        "Exported on 1 May by Ann\n1 2\n2 3\n",
        "Our club\nsource target\n1 2\n2 3\n",
        "weight,Target,Source\n0.5,2,1\n7,3,2\n",
        "# weight source target\n5 1 2\n7 2 3\n",
        "Person,Friend\n1,2\n2,3\n",
        ",0,1\n0,1,2\n1,2,3\n",
        "\"from\" \"to\"\n\"1\" 1 2\n\"2\" 2 3\n",
        "sep=|\n1|2\n2|3\n",
        "1 2 0,5\n2 3 1,5\n",
        "1 2\t9\n2 3\t9\n",
        "1;2;0,5\n2;3;1,5\n",
        "1,2,x;y\n2,3,y;z\n",
        "1 2 {'a': 1, 'b': 2}\n2 3 {}\n",
        "1 2 # the first\n2 3\n",
        "source,target\n1,2\nsource,target\n2,3\n",
        "source,target,note\n1,2,\"two\nlines\"\n2,3,\n",
    ];
    for form in forms {
        assert_reads(form, "", "1-2 2-3");
    }
    assert_reads("1\t2\n".repeat(2000) + "2 3\n", "", "1-2 2-3");
}

#[test]
fn every_format_gives_the_same_graph() {
    let files = [
        "%%MatrixMarket matrix coordinate real general\n% c\n4 4 2\n1 2 0.5\n3 2 1\n",
        "c hello\np edge 4 2\ne 1 2\ne 2 3\n",
        "NAME : x\nTYPE : HCP\nDIMENSION : 4\nEDGE_DATA_SECTION\n 1 2\n2 3\n-1\nEOF\n",
        "DIMENSION: 4\nEDGE_DATA_FORMAT: ADJ_LIST\nEDGE_DATA_SECTION\n2 1 3 -1\n-1\n",
        "% metis\n4 2 1\n2 7\n1 7 3 9\n2 9\n\n",
        "*Vertices 4\n*Arcs\n1 2 1\n*Edgeslist\n3 2\n",
        "*vertices 4\n*matrix\n0 1 0 0\n1 0 1 0\n0 1 0 0\n0 0 0 0\n",
        "graph[node[id 1]node[id 2]node[id 3]node[id 4]edge[source 1 target 2]edge[source 3 target 2]] ",
        r#"<graphml><graph><edge source="1" target="2"/><edge source="2" target="3"/>
           <node id="1"/><node id="2"/><node id="3"/><node id="4"/></graph></graphml>"#,
        r#"{"links": [{"source": 1, "target": 2}, {"source": 2, "target": "3"}], "directed": false,
            "nodes": [{"id": 1}, {"id": 2}, {"id": 3}, {"id": 4}]}"#,
        r#"{"edges": [[1, 2], ["2", 3], [4, 4]]}"#,
        "/* drawn */ graph G {\n1 -- 2 -- 3 // a path\n4\n}\n",
    ];
    for file in files {
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        gzip.write_all(file.as_bytes()).unwrap();
        let utf16 = format!("\u{feff}{file}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let zipped = zip_of(&[("__MACOSX/g", "x"), ("g", file)]);
        for bytes in
            [file.into(), file.replace('\n', "\r").into(), gzip.finish().unwrap(), utf16, zipped]
        {
            assert_reads(bytes, "", "1-2 2-3 4");
        }
    }
}

fn zip_of(files: &[(&str, &str)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(content.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn labels_stay_as_spelled() {
    let files = [
        ("007 7\n7 7.0\n", "7-007 7-7.0"),
        ("c#1 f#\nf# go\n", "c#1-f# f#-go"),
        ("go,#rust\n#rust,#zig\n", "#rust-#zig #rust-go"),
        ("Lee, A;Ray, B\nRay, B;Oh, C\n", "Lee, A-Ray, B Oh, C-Ray, B"),
        ("Ann Lee\tBo\nBo\tCy Oh\n", "Ann Lee-Bo Bo-Cy Oh"),
        ("u,v\nv,w\n", "u-v v-w"),
        ("#N/A\t2\n2\t3\n", "2-3 2-#N/A"),
        ("node1 node2\nnode3 node4\n", "node1-node2 node3-node4"),
        ("gene_a,gene_b\ntp53,mdm2\n", "mdm2-tp53"),
        ("a,Zoe\u{308}\nb,Zo\u{eb}\n", "Zoë-a Zoë-b"),
        ("% bip\n1 1\n1 2\n", "left:1-right:1 left:1-right:2"),
        ("[deleted],ann\nann,bo\n", "[deleted]-ann ann-bo"),
        ("2000000000 5\n18446744073709551617 5\n", "5-2000000000 5-18446744073709551617"),
        (r#"{"edges": [[18446744073709551617, 1.50]]}"#, "18446744073709551617-1.50"),
    ];
    for (file, expected) in files {
        assert_reads(file, "", expected);
    }
    assert_reads(b"Zo\xeb,\x80\n", "", "Zoë-€");
    assert_reads(b"\xc4\xe0,a\n", "encoding=windows-1251", "a-Да");
}

#[test]
fn records_give_names_and_a_truth() {
    let gml = r#"graph [ node [ id 5 label "A&amp;M" side 1 ] node [ id 6 label "B" side 2 ]
                 edge [ source 5 target 6 ] ]"#;
    assert_reads(gml, "", "A&M-B");
    assert_reads(gml, "labels=id", "5-6");
    assert_reads(gml.replace("A&amp;M", "B"), "", "5-6");
    assert_eq!(read_with(gml, "truth=side").unwrap().truth.unwrap().communities(), [[0], [1]]);
    for link in [r#"{"source": 1, "target": 0}"#, r#"{"source": "b", "target": "a"}"#] {
        assert_reads(
            format!(r#"{{"nodes": [{{"name": "b"}}, {{"name": "a"}}], "links": [{link}]}}"#),
            "",
            "a-b",
        );
    }
}

#[test]
fn options_settle_what_is_ambiguous() {
    let files = [
        ("a b\nAnn Lee Bo\n", 2, "columns=source,target", "Ann-Lee a-b"),
        ("1 2 3 4\n2 3\n", 2, "columns=1,2", "1-2 2-3"),
        ("a,b\n#c,d\n", 2, "comments=none", "#c-d a-b"),
        ("a,b\n#c,d\n", 2, "comments=%23", "a-b"),
        ("by,Ann\nsource,target\na,b\n", 1, "skip=1", "a-b"),
        ("0.5 1 2\n1.5 2 3\n", 1, "columns=weight,source,target", "1-2 2-3"),
        ("1 22 3", 1, "columns=source,target", "1-22"),
    ];
    for (file, line, query, expected) in files {
        let refusal = read_with(file, "").err().unwrap();
        assert_eq!((refusal.fault, refusal.line), (Fault::Ambiguous, Some(line)), "{file}");
        assert!(refusal.to_string().contains(query.split('=').next().unwrap()), "{refusal}");
        assert_reads(file, query, expected);
    }
}

#[test]
fn refusals_name_the_line_and_the_cause() {
    let laughs =
        "<!DOCTYPE g [<!ENTITY a \"aa\">]>\n<graphml><graph><node id=\"&a;\"/></graph></graphml>";
    let refusals: [(Vec<u8>, &str); 17] = [
        ("// saved today\n{\"edges\": [[1, 2]]}".into(), "line 1: expected value"),
        ("Source,Target\nant,bee\nbee,\n".into(), "line 3: empty target"),
        ("1 2\n3\n4 5\n".into(), "line 2: the target is missing"),
        ("a,b\n\"c,d\n".into(), "line 2: a quote opens"),
        ("# nodes1 22 3".into(), "--data-binary"),
        (b"\xc3\xa9 a\nb \xe9\n".into(), "line 2: the file looks like UTF-8"),
        ("p edge 2 1\ne 1 3\n".into(), "line 2: node 3 is outside"),
        ("p edge 9 3\ne 1 3\n".into(), "declares 3 edges"),
        ("p edge 2000000000 0\n".into(), "memory limit"),
        ("%%MatrixMarket matrix coordinate\n3 3 2\n1 2\n".into(), "declares 2 entries"),
        (laughs.into(), "line 2: the XML is not well formed, or uses an entity"),
        (format!("{{\"nodes\": [], \"x\": {}", "[".repeat(100_000)).into(), "nesting"),
        (vec![b'a'; 17 << 20], "longer than the limit of 16 MiB"),
        (r#"{"edgs": []}"#.into(), "unknown field `edgs`"),
        (b"\x89PNG\r\n".into(), "an image"),
        (zip_of(&[("[Content_Types].xml", "")]), "save the edges as CSV"),
        (zip_of(&[("a", "1 2"), ("b", "1 2")]), "a zip of 2 files"),
    ];
    for (file, expected) in refusals {
        let refusal = read_with(file, "").err().expect(expected).to_string();
        assert!(refusal.contains(expected), "{refusal}");
    }
}

#[test]
fn nothing_is_dropped_in_silence() {
    let notes = read_with("# c\n1 2 x\n2 1 x\n1 2 x\n3 3 x\n", "").unwrap().notes.routine.join(" ");
    for said in
        ["1 comment line", "in 4 rows", "1 self-loop", "1 duplicate", "1 edge was listed in both"]
    {
        assert!(notes.contains(said), "{notes}");
    }
}

#[test]
fn a_trace_is_asked_for_by_a_header_or_an_option() {
    let traces = [
        ("60 1 2\n0 2 3\n60 2 1\n", "columns=time,source,target"),
        ("Source,Target,Timestamp\n2,3,1970-01-01\n1,2,1970-01-01T01:01:00+01:00\n", ""),
        ("date,from,to\n1970/01/01 00:01,1,2\n1 Jan 1970,3,2\n", ""),
        ("t\ti\tj\n1970-01-01 00:01\t1\t2\n1970-01-01 00:00\t3\t2\n", ""),
    ];
    for (file, query) in traces {
        let graph = read_with(file, query).unwrap().graph;
        let contacts = graph.contacts().unwrap();
        assert_eq!((contacts.span().last_time, described(&graph).as_str()), (60.0, "1-2 2-3"));
        assert_eq!(contacts.windows(crate::graph::Window::Time(10.0)), [[[1, 2]], [[0, 1]]]);
    }
    let bare = read_with(traces[0].0, "").unwrap();
    assert!(
        bare.graph.contacts().is_none()
            && bare.notes.routine.concat().contains("edges between columns 1 and 2")
    );
    assert!(read_with(traces[1].0, "columns=source,target").unwrap().graph.contacts().is_none());
    assert_eq!(read_with("date,from,to\n01/02/2024,a,b\n", "").err().unwrap().line, Some(2));
}

#[test]
fn a_truth_file_gets_the_same_care() {
    let graph = read_with("a b\nb c\n", "").unwrap().graph;
    let files = [
        "a 1\nb 1\nc x\nstranger 1\n",
        "\u{feff}Community;Node\r\nred;a\r\nblue;c\r\nred;b\r\n",
        r#"{"communities": [["c"], ["a", "b"]]}"#,
    ];
    let read =
        |file| read_truth(&mut Cursor::new(file), graph.labels(), &<_>::default(), &Limits::none());
    for file in files {
        assert_eq!(read(file).unwrap().0.communities(), [vec![0, 1], vec![2]], "{file}");
    }
    assert!(
        read(files[0])
            .unwrap()
            .1
            .routine
            .concat()
            .contains("1 node in the truth is not in the graph")
    );
    assert_eq!(read("a 1\na 2\n").unwrap_err().line, Some(2));
}

const FRAGMENTS: &[&str] = &[
    "\n",
    "\r",
    " ",
    "\t",
    ",",
    ";",
    "\"",
    "#",
    "%",
    "{",
    "}",
    "[",
    "]",
    "0",
    "1",
    "2",
    "-1",
    "é",
    ":",
    "99999999999999999999",
    "4294967296",
    "source",
    "target",
    "time",
    "sep=",
    "% bip\n",
    "p edge ",
    "e ",
    "%%MatrixMarket\n",
    "*Vertices ",
    "*Matrix\n",
    "*Arcs\n",
    "DIMENSION:",
    "EDGE_DATA_SECTION\n",
    "graph [",
    "node [",
    "id ",
    "<graphml>",
    "<node id=\"",
    "\">",
    "</node>",
    "<data key=\"k\">",
    "&",
    "{\"nodes\":[",
    "\"links\":[",
    "{\"source\":0,\"target\":1}",
    "\u{feff}",
    "(",
    ")",
    "'",
    "NA",
    "NaN",
    "1e+05",
    "01/02/2024",
    "->",
    "a",
    "<gexf><graph>",
    "<edge source=\"0\" target=\"1\">",
    "</edge>",
    "{\"elements\":",
    "{\"data\":",
    "*Links\n",
    "0,1,1\n",
    "0 1\n",
    "digraph{",
    "subgraph cluster",
    "--",
    "=",
    "<",
    "Total",
    "weight",
    "1.200",
    "0x1p",
    "9:30",
    " PM",
    "Mon, ",
    "1700000000000000001",
    "\u{200b}",
];

fn labelled_edges() -> impl Strategy<Value = Vec<[String; 2]>> {
    let label = prop_oneof!["[0-9]{1,2}", "[ab<>&\"' \t\n\r=#,é]{1,3}"];
    prop::collection::vec([label.clone(), label], 1..20)
}

proptest! {
    #![proptest_config(seeded_cases(4000))]
    #[test]
    fn no_input_panics_a_reader(
        pieces in prop::collection::vec(prop::sample::select(FRAGMENTS), 0..25),
        noise in prop::collection::vec(any::<u8>(), 0..4),
        format in prop::sample::select(vec![
            "", "format=delimited", "format=mtx", "format=dimacs", "format=hcp", "format=metis",
            "format=pajek", "format=gml", "format=graphml", "format=json", "header=true&columns=3,1",
            "format=adjacency-list", "format=matrix", "format=two-mode-matrix", "format=sif", "format=gexf",
            "format=json-lines", "format=matrix&header=true", "missing=NA", "format=dot", "sides=two", "split=,",
            "zeros=keep&weight=3", "time=3", "columns=9,7",
        ]),
    ) {
        let mut bytes = pieces.concat().into_bytes();
        bytes.extend(noise.into_iter().skip(2));
        let labels = &crate::graph::Labels::Consecutive { first: 0, count: 3 };
        let (options, limits) = (&Options::default(), &Limits { memory_bytes: 100 << 20, ..Limits::none() });
        let file = &mut Cursor::new(bytes.clone());
        let others = [
            preview(file, options, limits).err(),
            read_truth(file, labels, options, limits).err(),
            read_attributes(file, labels, options, limits).err(),
        ];
        prop_assert!(others.iter().flatten().all(|refusal| !refusal.cause.is_empty()));
        match read_with(bytes, format) {
            Ok(reading) => prop_assert!(reading.graph.nodes() > 0),
            Err(refusal) => prop_assert!(!refusal.cause.is_empty()),
        }
    }
}

proptest! {
    #![proptest_config(seeded_cases(200))]
    #[test]
    fn graphml_and_storage_lose_nothing(edges in labelled_edges()) {
        let graph = read_with(serde_json::json!({"edges": edges}).to_string(), "").unwrap().graph;
        let mut exported = Vec::new();
        export::as_graphml(&graph, &[], &mut exported).unwrap();
        let labels = packed::unpack(&packed::pack(graph.labels())).unwrap();
        let unpacked = Graph::unpack(labels, graph.pack_edges(), &<_>::default()).unwrap();
        for copy in [read_with(exported, "").unwrap().graph, unpacked] {
            prop_assert_eq!((&copy.labels, &copy.adjacency), (&graph.labels, &graph.adjacency));
        }
    }

    #[test]
    fn the_order_of_rows_and_columns_changes_nothing(
        (rows, shuffled) in prop::collection::vec(["[0-9a-c]{1,2}", "[0-9a-c]{1,2}"], 8..40)
            .prop_flat_map(|rows| (Just(rows.clone()), Just(rows).prop_shuffle())),
    ) {
        let straight: String = rows.iter().map(|[a, b]| format!("{a} {b}\n")).collect();
        let swapped: String = shuffled.iter().map(|[a, b]| format!("{b} {a}\n")).collect();
        let [a, b] = [straight, swapped].map(|file| read_with(file, "").unwrap().graph);
        prop_assert_eq!((a.labels, a.adjacency), (b.labels, b.adjacency));
    }
}
