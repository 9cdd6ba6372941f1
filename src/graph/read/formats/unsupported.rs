//! Text formats that are not read. Each is refused by name, with what to save instead.

use hashbrown::HashSet;

use crate::graph::read::input::filled_lines;
use crate::graph::read::table::is_number;
use crate::graph::read::{Result, unsupported};

const SAMPLE_LINES: usize = 5000;
const SAVE_INSTEAD: &str = "save the graph as GraphML, or as a CSV of edges";

/// `ending` is that of the file's name, in lower case.
pub(super) fn refuse_text(start: &str, ending: &str) -> Result<()> {
    let lines = Vec::from_iter(filled_lines(start).take(SAMPLE_LINES));
    let first =
        lines.iter().find(|line| !line.starts_with(['#', '%'])).unwrap_or(&"").to_lowercase();
    let is_drawing = ["╙", "╟", "+-- "].iter().any(|mark| first.starts_with(mark));
    let formats = [
        (first.starts_with("(tlp"), "a Tulip TLP file"),
        (first.starts_with("*node data") || first.starts_with("*tie data"), "a NetDraw VNA file"),
        (first.starts_with("33d32945"), "a SteinLib STP file"),
        (is_mermaid(&first), "a Mermaid diagram"),
        (first.starts_with("[,1]"), "a matrix as R prints it"),
        (first.starts_with("@startuml"), "a PlantUML diagram"),
        (first.starts_with("@relation "), "an ARFF table"),
        (is_rdf(&first), "an RDF file"),
        (is_query(&first), "a script in SQL or Cypher"),
        (is_yaml(&first), "a YAML file"),
        (first.starts_with('(') && first.ends_with(';') && first.contains(','), "a Newick tree"),
        (is_ucinet(&first, &lines), "a UCINET DL file"),
        (is_graph6(&lines), "a graph6 or sparse6 file"),
        (ending == "lgl" || is_lgl(&lines), "an LGL file"),
        (ending == "tgf" || is_tgf(&lines), "a TGF (Trivial Graph Format) file"),
        (first.starts_with("nodedef>") || first.starts_with("edgedef>"), "a GDF file"),
        (first == "leda.graph", "a LEDA file"),
        (first.starts_with("p cnf "), "a DIMACS CNF formula"),
        (is_multiline_list(&lines), "networkx's multiline adjacency list"),
        (is_drawing, "a drawing of a graph in text"),
        (first.starts_with("[(") || first.starts_with("edgeview("), "a printed Python list"),
        (first.starts_with("\\documentclass") || first.starts_with("\\begin{"), "a LaTeX drawing"),
    ];
    let found = formats.into_iter().find(|(is_it, _)| *is_it);
    found.map_or(Ok(()), |(_, what)| Err(unsupported(what, SAVE_INSTEAD)))
}

fn is_mermaid(first: &str) -> bool {
    let words = Vec::from_iter(first.trim_end_matches(';').split_whitespace().take(3));
    matches!(words[..], ["graph" | "flowchart", "td" | "tb" | "bt" | "lr" | "rl"])
}

/// Turtle starts with its prefixes. N-Triples is read as a table, with the relation between the ends.
fn is_rdf(first: &str) -> bool {
    ["@prefix ", "@base "].iter().any(|start| first.starts_with(start))
}

fn is_query(first: &str) -> bool {
    let starts =
        ["create table ", "insert into ", "drop table ", "create (", "merge (", "-- mysql dump"];
    starts.iter().any(|start| first.starts_with(start))
}

fn is_yaml(first: &str) -> bool {
    first.starts_with("!!python/") || ["nodes:", "edges:", "links:", "graph:"].contains(&first)
}

fn is_ucinet(first: &str, lines: &[&str]) -> bool {
    let gives_size = |line: &&str| {
        let line = line.to_lowercase().replace(' ', "");
        line.contains("n=") || line.contains("nr=")
    };
    first.split([' ', '\t', ',']).next() == Some("dl") && lines.iter().take(3).any(gives_size)
}

/// In graph6 a line is one word, whose first letter gives the number of nodes and so the word's
/// length.
fn is_graph6(lines: &[&str]) -> bool {
    let is_code =
        |code: &[u8]| !code.is_empty() && code.iter().all(|byte| (b'?'..=b'~').contains(byte));
    let is_graph = |line: &&str| match line.as_bytes() {
        [b':' | b'&', code @ ..] => is_code(code),
        code @ [b'~', ..] => is_code(code),
        code @ [first, rest @ ..] if is_code(code) => {
            let nodes = usize::from(first - b'?');
            rest.len() == (nodes * nodes.saturating_sub(1) / 2).div_ceil(6)
        }
        _ => false,
    };
    let Some(first) = lines.first() else { return false };
    [">>graph6<<", ">>sparse6<<", ">>digraph6<<"].iter().any(|mark| first.starts_with(mark))
        || lines.iter().all(is_graph)
}

/// LGL has `# node`, and under it one neighbour a line, perhaps with a weight.
fn is_lgl(lines: &[&str]) -> bool {
    let (heads, rows): (Vec<&str>, Vec<&str>) =
        lines.iter().partition(|line| line.starts_with("# "));
    let rows = Vec::from_iter(rows.iter().map(|row| Vec::from_iter(row.split_whitespace())));
    let is_neighbour = |row: &Vec<&str>| {
        matches!(row[..], [one] if !one.contains([',', ';', '|']))
            || matches!(row[..], [_, weight] if is_number(weight))
    };
    let is_shaped = lines.first().is_some_and(|line| line.starts_with("# "))
        && heads.iter().all(|head| head.split_whitespace().count() == 2)
        && !rows.is_empty()
        && rows.iter().all(is_neighbour);
    let heads_follow_rows =
        || lines.iter().skip_while(|line| line.starts_with('#')).any(|line| line.starts_with("# "));
    let heads_are_labels =
        || heads.iter().take(50).any(|head| rows.iter().any(|row| row[0] == &head[2..]));
    // In a bipartite graph no head is a neighbour, but then the neighbours recur under several.
    let is_many_lists =
        || heads.len() >= 3 && rows.len() < 50 * heads.len() || !is_number(rows[0][0]);
    is_shaped
        && (rows.iter().all(|row| row.len() == 1)
            || heads_follow_rows() && (heads_are_labels() || is_many_lists()))
}

/// TGF has nodes, a lone `#`, and edges between those nodes.
fn is_tgf(lines: &[&str]) -> bool {
    let Some(mark) = lines.iter().position(|&line| line == "#") else { return false };
    let ids: HashSet<&str> =
        lines[..mark].iter().filter_map(|line| line.split_whitespace().next()).collect();
    let is_edge =
        |line: &&str| line.split_whitespace().take(2).filter(|end| ids.contains(end)).count() == 2;
    ids.len() == mark && mark + 1 < lines.len() && lines[mark + 1..].iter().all(is_edge)
}

/// networkx's multiline list has a node and its degree, and under it one neighbour a line with its
/// attributes.
fn is_multiline_list(lines: &[&str]) -> bool {
    let mut rows = lines.iter().filter(|line| !line.starts_with('#')).skip_while(|line| {
        line.ends_with('0') && !line[..line.len() - 1].ends_with(|c: char| c.is_ascii_digit())
    });
    let Some((head, next)) = rows.next().zip(rows.next()) else { return false };
    let degree = head.rsplit([' ', '\t', ',', ';', '|']).next().unwrap_or("");
    let Some((label, _)) = next.split_once('{').filter(|_| next.ends_with('}')) else {
        return false;
    };
    let delimiter = head[..head.len() - degree.len()].chars().last();
    let fields =
        |text: &str| text.split(|c| Some(c) == delimiter).filter(|field| !field.is_empty()).count();
    degree.parse::<u32>().is_ok()
        && label.chars().last() == delimiter
        && (fields(label) == 1
            || fields(label) < fields(head) + 2 && !head.contains('{') && fields(head) > 2)
}
