//! Truth files and tables of attributes.

use std::io::Cursor;

use super::{Limits, Notes, Result, read_attributes, read_truth, read_with};

fn truth_in(file: &str, query: &str) -> Result<(Vec<Vec<u32>>, Notes)> {
    let graph = read_with("a b\nb c\nc d\n", "").unwrap().graph;
    let options = serde_urlencoded::from_str(query).unwrap();
    let (truth, notes) =
        read_truth(&mut Cursor::new(file), graph.labels(), &options, &Limits::none())?;
    Ok((truth.communities(), notes))
}

#[test]
fn the_column_of_communities_is_found() {
    let files = [
        "a b\nc d\n",
        "Id,Label,side\na,A,x\nb,B,x\nc,C,y\nd,D,y\n",
        "Id,Label,degree,modularity_class\na,a,1,0\nb,b,2,0\nc,c,2,1\nd,d,1,1\n",
        ",person,side\n0,a,x\n1,b,x\n2,c,y\n3,d,y\n",
        "side\tperson\nx\ta\nx\tb\ny\tc\ny\td\n",
        "\"x\"\n\"a\" 1\n\"b\" 1\n\"c\" 2\n\"d\" 2\n",
        ",0\na,0\nb,0.0\nc,1\nd,1\n",
        "a,Zoe\u{308}\nb,Zo\u{eb}\nc,y\nd,y\n",
        r#"{"a": 0, "b": 0, "c": "y", "d": "y"}"#,
        r#"{"x": ["a", "b"], "y": ["c", "d"]}"#,
        r#"[["a", "b"], ["c", "d"]]"#,
    ];
    for file in files {
        let (communities, notes) =
            truth_in(file, "").unwrap_or_else(|error| panic!("{file}: {error}"));
        assert_eq!((communities, notes.warnings), (vec![vec![0, 1], vec![2, 3]], vec![]), "{file}");
    }
}

#[test]
fn a_doubt_is_told_and_an_option_settles_it() {
    let file = "id,sex,side\na,f,x\nb,m,x\nc,f,y\nd,m,NA\n";
    assert!(truth_in(file, "").unwrap().1.warnings[0].contains("`column=3`"));
    assert_eq!(truth_in(file, "column=side").unwrap().0, [vec![0, 1], vec![2]]);
    assert_eq!(truth_in(file, "column=3&missing=none").unwrap().0.len(), 3);
}

#[test]
fn the_other_columns_of_a_node_table_are_attributes() {
    let graph = read_with("1 2\n2 3\n", "").unwrap().graph;
    let read = |file| {
        read_attributes(&mut Cursor::new(file), graph.labels(), &<_>::default(), &Limits::none())
    };
    let (attributes, notes) = read("age,id,town\n2,3,Ulm\n40,1,\n9,77,Bar\n").unwrap();
    let values = |name| [0, 1, 2].map(|node| attributes.get(name).unwrap().get(node));
    assert_eq!([values("age"), values("town")], [["40", "", "2"], ["", "", "Ulm"]]);
    assert!(notes.routine.concat().contains("1 node in the table is not in the graph"));
    assert_eq!(read("id,age\n1,2\n1,3\n").unwrap_err().line, Some(3));
}
