//! TSPLIB's Hamiltonian cycle problems, as edge lists or adjacency lists.

use super::numbers::{number, numbered_node};
use crate::graph::read::build::Collector;
use crate::graph::read::input::Text;
use crate::graph::read::{Result, excerpt, invalid};

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Keywords,
    Edges,
    Other,
}

/// The upper-case keyword that starts `line`, and the value after its colon.
pub(super) fn keyword(line: &str) -> (String, &str) {
    let (key, value) = line.split_once(':').unwrap_or((line, ""));
    (key.trim().to_uppercase(), value.trim())
}

pub(super) fn read(text: &mut Text, graph: &mut Collector) -> Result<()> {
    let (mut nodes, mut section, mut is_adjacency) = (None, Section::Keywords, false);
    let (mut source, mut other_lines, mut has_edges) = (None, 0, false);
    text.for_each_line(|line| {
        if line.starts_with(char::is_alphabetic) {
            let (key, value) = keyword(line);
            section = Section::Keywords;
            match key.as_str() {
                "TYPE" if !value.eq_ignore_ascii_case("HCP") => {
                    let kind = excerpt(value);
                    return Err(invalid(format!("only TSPLIB's type HCP is a graph, not {kind}")));
                }
                "DIMENSION" if nodes.is_none() => {
                    graph.declare_numbered(*nodes.insert(number(Some(value), "DIMENSION")?))?;
                }
                "EDGE_DATA_FORMAT" => is_adjacency = value.eq_ignore_ascii_case("ADJ_LIST"),
                "EDGE_DATA_SECTION" => (section, has_edges) = (Section::Edges, true),
                _ if key.starts_with("FIXED_EDGES") || key.ends_with("_SECTION") => {
                    section = Section::Other
                }
                _ => {}
            }
            return Ok(());
        }
        if section != Section::Edges {
            other_lines += u64::from(line != "-1");
            return Ok(());
        }
        let nodes = nodes.ok_or_else(|| invalid("DIMENSION must come before the edges"))?;
        for field in line.split_whitespace() {
            match (field, source) {
                ("-1", None) => section = Section::Other,
                ("-1", Some(_)) if is_adjacency => source = None,
                (_, None) => source = Some(numbered_node(Some(field), nodes)?),
                (_, Some(from)) => {
                    graph.pair([from, numbered_node(Some(field), nodes)?])?;
                    source = source.filter(|_| is_adjacency);
                }
            }
        }
        match source {
            Some(node) if !is_adjacency => {
                Err(invalid(format!("the edge from {node} has no other end")))
            }
            _ => Ok(()),
        }
    })?;
    if !has_edges || section == Section::Edges {
        let cause = "EDGE_DATA_SECTION is missing, or ends without -1 or EOF";
        return Err(invalid(cause).on(text.line));
    }
    let ignored = "# line[ was|s were] ignored outside the edges, such as fixed edges.";
    graph.notes.count(other_lines, ignored);
    Ok(())
}
