//! Tables whose first two columns are not the ends, and tables that only look so.

use super::{Fault, assert_reads, described, read_with};

const FRIENDS: &str = "ann-bo ann-cy bo-cy cy-di";

/// Four edges among friends, each written by `row` from its number and its two ends.
fn friends(head: &str, row: fn(usize, &str, &str) -> String) -> String {
    let edges = [("ann", "bo"), ("bo", "cy"), ("ann", "cy"), ("cy", "di")];
    let rows = edges.iter().enumerate().map(|(number, (a, b))| row(number, a, b) + "\n");
    head.to_owned() + &String::from_iter(rows)
}

/// It is read so without a warning, and its `reading` reads it the same way.
#[track_caller]
fn assert_clear(file: &str, expected: &str) {
    let reading = read_with(file, "").unwrap_or_else(|error| panic!("{file}: {error}"));
    assert_eq!(
        (described(&reading.graph).as_str(), &reading.notes.warnings[..]),
        (expected, &[][..]),
        "{file}"
    );
    let again = read_with(file, &serde_urlencoded::to_string(&reading.options).unwrap()).unwrap();
    assert_eq!(
        (&again.options, &again.graph.weights),
        (&reading.options, &reading.graph.weights),
        "{file}"
    );
    assert_eq!(
        (described(&again.graph).as_str(), again.graph.contacts()),
        (expected, reading.graph.contacts())
    );
}

#[test]
fn the_ends_are_found_among_other_columns() {
    let files = [
        friends("\"V1\" \"V2\"\n", |row, a, b| format!("\"{}\" \"{a}\" \"{b}\"", 7 * row + 2)),
        friends("from,to\n", |row, a, b| format!("{},{a},{b}", row + 1)),
        friends("", |row, a, b| format!("{}\t{a}\t{b}", row + 1)),
        friends("0;1;2\n", |row, a, b| format!("{a};{b};{row}.5")),
        friends(",0,1\n", |row, a, b| format!("{row},{a},{b}")),
        friends("", |_, a, b| format!("{a} -> {b}")),
        friends("", |row, a, b| format!("{a},{},{b}", ["likes", "knows"][row % 2])),
        friends("head\trelation\ttail\n", |row, a, b| format!("{a}\tr{row}\t{b}")),
        friends("who,verb,whom\n", |_, a, b| format!("{a},met,{b}")),
        friends("Call,Source Name,Minutes,Destination Name\n", |row, a, b| {
            format!("c{row},{a},3,{b}")
        }),
        friends("start_time,end_time,srcUser,dstUser\n", |row, a, b| {
            format!("{row},{row},{a},{b}")
        }),
        friends("name,friend,pos_x,pos_y\n", |row, a, b| format!("{a},{b},{row},{}", row + 9)),
        friends("pos_x,pos_y,name,friend\n", |row, a, b| format!("{row}.5,{row}.7,{a},{b}")),
        friends("source,target,date,time\n", |row, a, b| {
            format!("{a},{b},2024-05-1{row},09:3{row}")
        }),
        friends("source,target,time\n", |_, a, b| format!("{a},{b},noon")),
        friends("", |_, a, b| format!("('{a}', '{b}')")),
        friends("", |row, a, b| format!("{a} {0} {b} {0} 2.5", 1 + row / 3)),
        friends(",,Drawing,,Other\nVertex 1,Vertex 2,Color,Width,Weight\n", |_, a, b| {
            format!("{a},{b},,,2")
        }),
        friends("from,to,,\nfrom,to,weight,note\n", |_, a, b| format!("{a},{b},2,")),
        friends("from,to,amount\n,,EUR\n", |_, a, b| format!("{a},{b},2"))
            + "Total,,8\nSource: our survey,,\n",
        friends("", |_, a, b| format!("{a} {b} \"x, y\"")),
    ];
    files.iter().for_each(|file| assert_clear(file, FRIENDS));
    assert_clear("0,0,1\n1,0,2\n2,1,2\n3,2,3\n4,1,3\n", "0-1 0-2 1-2 1-3 2-3");
    assert_clear("(0, 0),(0, 1)\n(0, 1),(1, 1)\n", "(0, 0)-(0, 1) (0, 1)-(1, 1)");
    assert_clear("[1, 2],\n[2, 3],\n", "1-2 2-3");
    assert_clear("from,to\n199999,2e+05\n200000,7\n", "7-200000 199999-200000");
}

#[test]
fn lists_that_only_look_doubtful_raise_no_question() {
    let files = [
        ("0 1 5\n0 2 3\n0 3 1\n0 4 2\n", "0-1 0-2 0-3 0-4"),
        ("1 2 3\n2 3 1\n3 4 2\n", "1-2 2-3 3-4"),
        ("1 0 2\n2 0 1\n3 1 2\n4 1 3\n5 2 1\n", "0-1 0-2 1-3 1-4 2-5"),
        ("1 101 5\n1 102 3\n2 101 4\n3 103 1\n", "1-101 1-102 2-101 3-103"),
        ("1000 7 5\n2000 8 5\n3000 7 1\n3000 91 1\n", "7-1000 7-3000 8-2000 91-3000"),
        ("1,fig,5\n2,fig,1\n2,yam,2\n3,yam,1\n", "1-fig 2-fig 2-yam 3-yam"),
        ("ann,fig,fruit\nbo,fig,fruit\nbo,yam,root\n", "ann-fig bo-fig bo-yam"),
        ("id,parent\nb,a\nc,a\nd,c\n", "a-b a-c c-d"),
        ("source,target\n1,2,5\n2,3,7\n", "1-2 2-3"),
        ("1 2 5\n2 3 1\n1 3 4\n", "1-2 1-3 2-3"),
    ];
    files.into_iter().for_each(|(file, expected)| assert_clear(file, expected));
}

#[test]
fn a_first_column_of_times_makes_a_trace() {
    let files = [
        ("20 7 8\n20 8 9\n40 7 9\n100 7 8\n", "7-8 7-9 8-9"),
        ("1700000007,ann,bo\n1700000003,bo,cy\n", "ann-bo bo-cy"),
        ("2024-05-31\t1\t2\tx\n2024-06-01\t2\t3\ty\n", "1-2 2-3"),
    ];
    for (file, expected) in files {
        assert_clear(file, expected);
        assert!(read_with(file, "").unwrap().graph.contacts().is_some(), "{file}");
    }
}

#[test]
fn a_late_day_over_twelve_settles_the_dates() {
    let first_time = |last: &str, query| {
        let file = "date,from,to\n".to_owned() + &"02/01/1970,a,b\n".repeat(1500) + last + ",b,c\n";
        read_with(file, query)
            .map(|reading| reading.graph.contacts().unwrap().span().first_time / 86_400.0)
    };
    assert_eq!(first_time("13/05/1970", ""), Ok(1.0));
    assert_eq!(first_time("05/13/1970", ""), Ok(31.0));
    assert_eq!(first_time("05/06/1970", "").unwrap_err().fault, Fault::Ambiguous);
    assert_eq!(first_time("05/06/1970", "dates=month-first"), Ok(31.0));
}

#[test]
fn lists_of_neighbours_and_matrices_are_read_whole() {
    let files = [
        "ann,bo,cy\nbo,cy\ncy,di\n",
        "ann: bo cy\nbo: cy\ncy: di\n",
        "# made by a program\nann bo cy\nbo cy\ncy di\ndi\n",
        "ann\tpp\tbo\tcy\nbo\tpd\tcy\ncy\tpp\tdi\n",
        ",ann,bo,cy,di\nann,0,1,1,0\nbo,1,0,1,0\ncy,1,1,0,1\ndi,0,0,1,0\n",
        "who;ann;bo;cy;di\ndi;;;1;\nann;;1;1;\nbo;;;1;\ncy;;;;\n",
        "ann bo cy di\n0 1 1 0\n1 0 1 0\n1 1 0 1\n0 0 1 0\n",
        "\"ann\" \"bo\" \"cy\" \"di\"\n\"ann\" 0 1 1 0\n\"bo\" 1 0 1 0\n\"cy\" 1 1 0 1\n\"di\" 0 0 1 0\n",
        "pupil,friend1,friend2\nann,bo,cy\nbo,cy,\ndi,cy,\n",
        "Name,First choice,Second choice\nann,bo,cy\nbo,cy,ann\ncy,di,bo\ndi,cy,\n",
        "Sent,Name,Class,Friend 1,Friend 2\nx,ann,7a,bo,cy\ny,bo,7a,,cy\nz,di,7b,cy,\nz,cy,7b,,\n",
        "ann: bo, cy\nbo: cy, ann\ncy: di, bo\n",
        "```\n,ann,bo,cy,di\nann,,x,x,\nbo,x,,x,\ncy,x,x,,x\ndi,,,x,\n```\n",
        "ann;bo;1.5;cy;2\nbo;cy;3\ncy;di;1\n",
        "Row Labels,ann,bo,cy,di,Grand Total\nann,,2,3,,5\nbo,2,,4,,6\ncy,3,4,,1,8\ndi,,,1,,1\nGrand Total,5,6,8,1,20\n",
        "ann,0,1,1,0\nbo,1,0,1,0\ncy,1,1,0,1\ndi,0,0,1,0\n",
    ];
    files.iter().for_each(|file| assert_clear(file, FRIENDS));
    assert_clear("(0, 0) (0, 1) (1, 0)\n(0, 1)\n(1, 0)\n", "(0, 0)-(0, 1) (0, 0)-(1, 0)");
    assert_clear("0 1 3\n1 0 2\n2 1 3\n3 2 0\n", "0-1 0-3 1-2 2-3");
    assert_clear("0 1 1\n1 0 0\n1 0 0\n", "0-1 0-2");
    assert_clear("0 1 2 3\n1 2\n2\n3\n4\n", "0-1 0-2 0-3 1-2 4");
    assert_clear("name,fair,gala\nann,1,0\nbo,1,1\ncy,0,0\n", "ann-fair bo-fair bo-gala cy");
    assert_clear("1,0,1\n0,1,0\n", "left:0-right:0 left:0-right:2 left:1-right:1");
    assert_clear("p1\nq1\tpp\tq2\nr1\n", "q1-q2 p1 r1");
    assert_clear("p1\nq1 binds q2\nr1\nr2\n", "q1-q2 p1 r1 r2");
    assert_clear("4 4\n2 4\n1 3\n2 4\n1 3\n", "1-2 1-4 2-3 3-4");

    let symmetric = read_with(",a,b,c\na,0,2.5,1\nb,2.5,0,0\nc,1,0,0\n", "").unwrap().graph;
    assert_eq!(Vec::from_iter(symmetric.edge_weights()), [2.5, 1.0]);
}

#[test]
fn a_missing_value_is_no_hub_in_silence() {
    let file = "from,to\nann,bo\ncy,NULL\n#N/A,di\n";
    assert!(read_with(file, "").unwrap().notes.warnings[0].contains("`missing=%23N/A,NULL`"));
    assert_reads(file, "missing=%23N/A,NULL", "ann-bo cy di");
    assert_reads("from,to\nann,bo\ncy,\n", "missing=NA", "ann-bo cy");
    let pivot = ",a,b,(blank)\na,,2,1\nb,2,,1\n(blank),1,1,\n";
    assert!(read_with(pivot, "").unwrap().notes.warnings[0].contains("`missing=%28blank%29`"));
    assert_reads(pivot, "missing=%28blank%29", "a-b");
    assert!(read_with(file, "missing=none").unwrap().notes.warnings.is_empty());
}

#[test]
fn every_alternative_of_a_refusal_reads() {
    let files = [
        "0.5 1 2\n1.5 2 3\n",
        "Ann Lee Bo Ray\nBo Ray Cy Oh\n",
        "a b\nAnn Lee Bo\n",
        "a,b\n#c,d\n",
        "by,Ann\nsource,target\na,b\n",
        "date,from,to\n01/02/2024,a,b\n",
        "name,fair,gala,quiz\nann,3,1,2\nbo,1,2,5\n",
        "1 22 3",
        "1 2 5\n2 3 7\n3 1 9 4 8\n3 5 6\n",
    ];
    for file in files {
        let refusal = read_with(file, "").err().expect(file);
        assert!(refusal.fault == Fault::Ambiguous && !refusal.alternatives.is_empty(), "{file}");
        for alternative in refusal.alternatives {
            let query = serde_urlencoded::to_string(&alternative.reading).unwrap();
            assert!(read_with(file, &query).is_ok(), "{file} with {query}");
        }
    }
}

#[test]
fn what_is_not_read_is_refused_by_name() {
    let files = [
        ("node,name,club\nn1,Ann,a\nn2,Bo,b\n", "a table of nodes"),
        ("(tlp \"2.3\"\n(nodes 0 1)\n)\n", "Tulip"),
        ("graph TD\nA --> B\n", "Mermaid"),
        ("0,1,2,2,3\n1,2,0,3,4\n", "on its side"),
        ("source a b c c d\ntarget b c a d e\n", "on its side"),
        ("a,b,c,c\nb,c,a,d\n", "on its side"),
        ("SUID,name,weight\n7,Ann (pp) Bo,1\n8,Bo (pp) Cy,2\n", "Cytoscape"),
        ("DL N=3\nformat = edgelist1\ndata:\n1 2\n", "UCINET"),
        ("Ch\n", "graph6"),
        ("# a\nb\nc\n# b\nc\n", "LGL"),
        ("1 Ann\n2 Bo\n#\n1 2\n", "TGF"),
        ("nodedef>name VARCHAR\na\n", "GDF"),
        ("PAR1\x15\x04", "Parquet"),
        ("a 2\nb {}\nc {}\nb 0\n", "multiline"),
        ("*Vertices 2\n*Ties\n1 2\n", "`*Ties`"),
    ];
    for (file, name) in files {
        let refusal = read_with(file, "").err().expect(name).to_string();
        assert!(refusal.contains(name), "{refusal}");
    }
}
