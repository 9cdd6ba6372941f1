//! METIS files: a line of counts, then one line of neighbours for each node.

use super::numbers::{number, numbered_node};
use crate::graph::read::build::Collector;
use crate::graph::read::input::{Text, lines_of};
use crate::graph::read::{Result, invalid};
use crate::random::mix;

struct Header {
    nodes: u64,
    edges: u64,
    /// How many fields of a line give the node's own size and weights, before its neighbours.
    leading_fields: usize,
    has_edge_weights: bool,
}

fn header(line: &str) -> Result<Header> {
    let mut fields = line.split_whitespace();
    let nodes = number(fields.next(), "the number of nodes")?;
    let edges = number(fields.next(), "the number of edges")?;
    let flags = number(fields.next().or(Some("0")), "the format code")?;
    if ![0, 1, 10, 11, 100, 101, 110, 111].contains(&flags) {
        return Err(invalid(format!("{flags} is not a METIS format code")));
    }
    let weights = number(fields.next().or(Some("1")), "the number of node weights")?;
    let leading_fields = (flags / 100).saturating_add(flags / 10 % 10 * weights) as usize;
    Ok(Header { nodes, edges, leading_fields, has_edge_weights: flags % 10 == 1 })
}

pub(crate) fn is_metis_ending(ending: &str) -> bool {
    ["graph", "metis"].contains(&ending)
}

/// METIS has no mark of its own. This is whether the start of a file is worth trying as one: a line
/// of counts, and then not simply pairs, unless the counts are those of rings.
pub(crate) fn could_be_metis(start: &str) -> bool {
    let mut lines = lines_of(start.trim_start()).filter(|line| !line.starts_with('%')).take(1000);
    let is_numeric =
        |line: &str| line.bytes().all(|byte| byte.is_ascii_digit() || b" \t.".contains(&byte));
    let Some(Ok(counts)) = lines.next().filter(|line| is_numeric(line)).map(header) else {
        return false;
    };
    counts.nodes == counts.edges || lines.any(|line| line.split_whitespace().count() != 2)
}

/// Unless the file is named as METIS or stated to be, it must have a line for every node.
pub(super) fn read(text: &mut Text, ending: &str, graph: &mut Collector) -> Result<()> {
    let (mut known, mut node) = (None::<Header>, 0);
    // Each edge is listed from both ends. Its hash is added at one end and subtracted at the other,
    // so `balance` ends as 0 if the two listings agree.
    let (mut mentions, mut balance) = (0u64, 0u64);
    while let Some((line_number, line)) = text.next_line()? {
        let mut read_line = || -> Result<()> {
            let is_blank = line.trim().is_empty();
            match &known {
                _ if line.trim_start().starts_with('%') => {}
                None if is_blank => {}
                None => graph.check_memory(known.insert(header(line)?).nodes, 0)?,
                Some(header) if u64::from(node) == header.nodes && is_blank => {}
                Some(header) if u64::from(node) == header.nodes => {
                    let cause = format!("there are more lines than the {node} declared nodes");
                    return Err(invalid(cause));
                }
                Some(header) => {
                    node += 1;
                    let mut fields = line.split_whitespace().skip(header.leading_fields);
                    while let Some(field) = fields.next() {
                        let weight = if header.has_edge_weights { fields.next() } else { None };
                        let other = numbered_node(Some(field), header.nodes)?;
                        let hash =
                            mix(u64::from(node.min(other)) << 32 | u64::from(node.max(other)));
                        mentions += 1;
                        balance = balance.wrapping_add(hash.wrapping_mul(node.cmp(&other) as u64));
                        if node <= other {
                            graph.pair([node, other])?;
                            graph.weigh_unnamed(weight);
                        }
                    }
                }
            }
            Ok(())
        };
        read_line().map_err(|error| error.on(line_number))?;
    }
    let header = known.ok_or_else(|| invalid("the METIS header is missing"))?;
    let (listed, declared) = (graph.pairs.len() as u64, header.edges);
    if balance != 0 || (listed != declared && mentions != declared) {
        return Err(invalid(format!(
            "a METIS file lists each edge from both ends, but its {declared} declared edges do \
             not match its {mentions} entries"
        ))
        .on(text.line));
    }
    if u64::from(node) + 1 < header.nodes
        && graph.options.format.is_none()
        && !is_metis_ending(ending)
    {
        return Err(invalid("the file has fewer lines than its declared nodes").on(text.line));
    }
    graph.declare_numbered(header.nodes)?;
    if header.leading_fields > 0 {
        let ignored = "# node[ has a weight|s have weights], which were ignored.";
        graph.notes.count(header.nodes, ignored);
    }
    Ok(())
}
