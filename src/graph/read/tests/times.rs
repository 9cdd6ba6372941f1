//! Contact traces: where their times are, and how they come back.

use super::{assert_quiet, assert_warns, described};
use crate::graph::Graph;
use crate::graph::export::{self, Columns, Escape};

/// Each contact as `source,target,weight,time`.
fn contacts_of(graph: &Graph) -> String {
    let mut table = Vec::new();
    export::edges_as_csv(graph, Columns { weight: true, time: true }, Escape::Nothing, &mut table)
        .unwrap();
    Vec::from_iter(String::from_utf8(table).unwrap().lines().skip(1)).join(" ")
}

#[test]
fn every_format_gives_its_times() {
    let gexf = |edges: &str| format!(r#"<gexf><graph mode="dynamic">{edges}</graph></gexf>"#);
    let files = [
        "from,to,n,sent\na,b,2,\"Thu, 1 Jan 1970 01:01:00 +0100\"\nb,a,3,\"Thu, 1 Jan 1970 00:02:00 GMT\"\n".into(),
        "from,to,weight,time\na,b,2,0:01\na,b,3,12:02 AM\n".into(),
        "date,time,from,to,weight\n1970-01-01,00:01,a,b,2\n1970-01-01,00:02,a,b,3\n".into(),
        "Datum;Uhrzeit;Von;An;Betrag\n01.01.1970;00:01;a;b;2\n01.01.1970;00:02;a;b;3\n".into(),
        "time,u,v,n\n1970-01-01T00:01Z,a,b,2\n1970-01-01T00:02Z,a,b,3\n".into(),
        "from,to,start,end,weight\na,b,60,70,2\na,b,120,125,3\n".into(),
        "t,from,to,note,weight\n60,a,b,\"two\nlines\",2\n120,a,b,\"x\ny\",3\n".into(),
        "% sym posweighted\na b 2 60\na b 3 120\n".into(),
        "a b {'weight': 2, 'time': 60}\na b {'weight': 3, 'time': 120}\n".into(),
        r#"[{"source": "a", "target": "b", "t": 60, "value": 2}, {"source": "a", "target": "b", "t": 120, "value": 3}]"#.into(),
        gexf(r#"<edge source="a" target="b" weight="2" start="60"/><edge source="a" target="b" weight="3" timestamp="120"/>"#),
        gexf(r#"<edge source="a" target="b"><attvalue for="weight" value="2" start="60"/><attvalue for="weight" value="3" start="120"/></edge>"#),
    ];
    for file in files {
        assert_eq!(contacts_of(&assert_quiet(&file, "").graph), "a,b,2,60 a,b,3,120", "{file}");
    }
    let spells = gexf(
        r#"<edge source="a" target="b" weight="5"><spells><spell start="1"/><spell start="4"/></spells></edge>"#,
    );
    assert_eq!(contacts_of(&assert_quiet(&spells, "").graph), "a,b,2.5,1 a,b,2.5,4");
}

#[test]
fn nanoseconds_keep_every_digit() {
    let spellings = [
        ["1700000000000000001", "1700000000000000008"],
        ["1700000000.000000001", "1700000000.000000008"],
    ];
    for [first, second] in spellings {
        let graph = assert_quiet(&format!("t,from,to\n{second},a,b\n{first},a,b\n"), "").graph;
        assert_eq!(contacts_of(&graph), format!("a,b,1,{first} a,b,1,{second}"));
    }
    let dates = "t,from,to\n2023-11-14 22:13:20.000000001,a,b\n2023-11-14 22:13:20.000000008,a,b\n";
    assert_eq!(
        contacts_of(&assert_quiet(dates, "").graph),
        "a,b,1,1700000000.000000001 a,b,1,1700000000.000000008"
    );
    assert_warns("t,from,to\n1600000000000000001,a,b\n1700000000000000007,a,b\n", "rounded");
}

#[test]
fn one_bad_time_costs_one_time() {
    let graph = assert_warns("from,to,time\na,b,7\nb,c,soon\nc,d,5\n", "`soon`").graph;
    assert_eq!(contacts_of(&graph), "b,c,1,5 c,d,1,5 a,b,1,7");
    assert!(
        assert_warns("from,to,date\na,b,0\nb,c,2024-01-01\nc,d,2024-01-02\n", "`0`")
            .graph
            .contacts()
            .is_some()
    );
    let graph = assert_warns("from,to,date\na,b,week 1\nb,c,week 2\n", "were not used").graph;
    assert_eq!((described(&graph).as_str(), graph.contacts()), ("a-b b-c", None));
}

#[test]
fn times_that_are_dropped_are_warned_of_with_advice_that_works() {
    let files = [
        ("a b 2 1262304000\nb c 3 1262390400\n", "columns=source,target,weight,time"),
        ("from,to,calls,year\na,b,2,2019\nb,c,3,2020\n", "time=year"),
        ("a b {'weight': 2, 'since': 2019}\nb c {'weight': 3, 'since': 2020}\n", "time=since"),
    ];
    for (file, advice) in files {
        let reading = super::read_with(file, "").unwrap();
        assert!(reading.notes.warnings.concat().contains(&format!("`{advice}`")), "{file}");
        let graph = assert_quiet(file, advice).graph;
        assert!(graph.contacts().is_some() && graph.edge_weights().eq([2.0, 3.0]), "{file}");
    }
    let only_ends =
        super::read_with("who,whom,date\na,b,2024-05-31\n", "columns=who,whom").unwrap();
    assert!(only_ends.notes.warnings[0].contains("`time=date`"));
    assert_warns("from,to,sent\na,b,1/2/24\nb,c,3/4/24\n", "`dates=month-first`");
}

#[test]
fn gexf_shows_a_trace_as_a_timeline() {
    let graph = assert_quiet("from,to,date\na,b,2024-05-31\n", "").graph;
    let mut file = Vec::new();
    export::as_gexf(&graph, &[], &mut file).unwrap();
    let file = String::from_utf8(file).unwrap();
    assert!(file.contains(r#"mode="dynamic" timeformat="date""#), "{file}");
    assert!(file.contains(r#"<spell start="2024-05-31" end="2024-05-31"/>"#), "{file}");
}
