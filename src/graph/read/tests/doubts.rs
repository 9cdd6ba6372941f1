//! Implausible graphs, and the advice that comes with a warning or a refusal.

use super::{assert_quiet, assert_reads, assert_warns, described, read_with};

#[test]
fn an_implausible_graph_is_questioned() {
    let files = [
        ("a,2024-01-05\nb,2024-01-06\nc,2024-01-06\n", "look like dates"),
        ("line,what,size\n1,x,70\n2,y,9\n3,x,70\n4,z,2.5\n", "row ids"),
        ("Pupil,Best mate,Other mate\na,b,c\nb,c,a\nc,d,b\nd,c,a\n", "`header=true`"),
        ("a a\nb b\nc c\nd d\nd a\n", "4 of the 5 edges"),
        (
            ",a,b,c,Yhteensä\na,0,2,3,5\nb,2,0,4,6\nc,3,4,0,7\nYhteensä,5,6,7,18\n",
            "sum of the others",
        ),
        ("Ann,Bo\nBo,Cy\nann,Cy\n", "`ann` and `Ann`"),
        ("Ann,Bo\nBo,Cy\nＡｎｎ,Cy\n", "width"),
        ("gene_id,assay_id\n1,1\n1,2\n2,1\n", "`sides=two`"),
        ("from,to,cc\na,b,c\nb,c,a\nb,a,c\n", "`columns=source,target,target`"),
        ("a,b,c\nb,c,a\nb,a,c\n", "`format=adjacency-list`"),
        ("uid,mid,score\n1,1,4\n1,2,3\n2,1,5\n", "`sides=two`"),
        ("userId,1,2,3\n1,4,,5\n2,,3,1\n3,2,2,\n", "`format=two-mode-matrix`"),
        ("from,to\nAnn <a@x.org>,b@x.org\nc@x.org,a@x.org\n", "the name before an address"),
        ("from,to\na@x.org,b@x.org; c@x.org\n", "`split=%3B`"),
        ("from,to\n1.23457E+17,a\n", "rounded"),
        (",a,b,c\na,0,2,#DIV/0!\nb,2,0,1\nc,0,1,0\n", "`#DIV/0!`"),
    ];
    for (file, words) in files {
        let warnings =
            read_with(file, "").unwrap_or_else(|error| panic!("{file}: {error}")).notes.warnings;
        assert!(warnings.concat().contains(words), "{file}: {warnings:?}");
    }
}

#[test]
fn the_likelier_reading_is_taken_and_told() {
    let files = [
        ("4 3\n1 2\n2 4\n3 4\n", "counts", "1-2 2-4 3-4"),
        ("3 3 2\na b 5\nb c 7\n", "counts", "a-b b-c"),
        ("a,b\nb\u{200b},c\n\u{200e}c,a\n", "invisible", "a-b a-c b-c"),
        (",a,b,c\nb,2\nc,5,3\nd,1,0,0\n", "triangle", "a-b a-c a-d b-c"),
        (",Ann,Bo,Cy\nAnn,0,2,0\nbo,2,0,1\nCy,0,1,0\n", "matched by their order", "Ann-Bo Bo-Cy"),
        ("userId,movieId\n1,1\n2,1\n", "two kinds", "left:1-right:1 left:2-right:1"),
        (
            "who,whom,from,to\na,b,2020-01-01,2020-06-01\nb,c,2020-06-01,2021-01-01\n",
            "`time=from`",
            "a-b b-c",
        ),
    ];
    for (file, words, expected) in files {
        assert_eq!(described(&assert_warns(file, words).graph), expected);
    }
    assert_reads("4 4\n1 2\n2 4\n3 4\n", "", "1-2 2-4 3-4");
    assert_reads("9 4\n1 2\n2 4\n3 4\n", "", "1-2 2-4 3-4 4-9");
}

#[test]
fn two_sides_get_prefixes_only_where_they_share_labels() {
    let sides = |file, query| {
        let reading = assert_quiet(file, query);
        let sides =
            reading.attributes.get("side").map(|sides| [sides.get(0), sides.get(1)].join(" "));
        (described(&reading.graph), sides.unwrap_or_default())
    };
    assert_eq!(sides("1 1\n", "sides=two"), ("left:1-right:1".into(), "left right".into()));
    assert_eq!(sides("fig ann\n", "sides=two"), ("ann-fig".into(), "right left".into()));
    assert_eq!(sides("% bip\n1 2\n", "sides=one"), ("1-2".into(), String::new()));
    assert_eq!(sides("user_id,friend_id\n1,2\n2,1\n", ""), ("1-2".into(), String::new()));
}

#[test]
fn a_cell_may_list_several_nodes() {
    let file = "from,to,weight\na,b,2\nb,c; a,3\n";
    assert_warns(file, "`split=%3B`");
    let graph = assert_quiet(file, "split=%3B").graph;
    assert_eq!(
        (described(&graph).as_str(), Vec::from_iter(graph.edge_weights())),
        ("a-b b-c", vec![5.0, 3.0])
    );
}

#[test]
fn only_a_margin_may_lack_an_end() {
    for (file, line) in [("from,to,n\na,b,1\n,,2\nb,c,3\n", 3), ("1,2\nSee: below,\n2,3\n", 2)] {
        assert_eq!(read_with(file, "").err().unwrap().line, Some(line), "{file}");
    }
    assert_reads("from,to,n\nTotal,Shell,1\nShell,BP,2\n", "", "BP-Shell Shell-Total");
    assert_reads(
        "from,to\nBank of New York,\na,b\n(x),(x)\n",
        "missing=NA",
        "a-b (x) Bank of New York",
    );
    assert_reads(",a,b,all\na,1,0.2,0.3\nb,0.2,1,0.9\nall,0.3,0.9,1\n", "", "a-all a-b all-b");
    assert_reads(",Sum,b,c\nSum,0,2,3\nb,2,0,4\nc,3,4,0\n", "", "Sum-b Sum-c b-c");
}

#[test]
fn advice_that_would_misread_the_file_is_not_given() {
    // As an adjacency list its weights would be nodes, and its first two fields leave out `d` and `a`.
    let refusal = read_with("a;b;1.5\nb;c;2.5;d\nc;d;3.5;a;4\n", "").err().unwrap();
    assert!(refusal.alternatives.is_empty() && !refusal.to_string().contains("pass"), "{refusal}");
}
