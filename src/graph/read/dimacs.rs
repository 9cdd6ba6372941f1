//! DIMACS files: a `p` line, then `e` edges or `a` arcs. PACE's bare pairs are read too.

use super::collector::{Collector, number, numbered_node};
use super::error::{Result, excerpt, invalid};
use super::text::Text;

pub(super) fn is_problem_line(line: &str) -> bool {
    let kinds = ["edge", "edges", "col", "clq", "sp", "max", "min", "asn", "tw", "ds", "td", "cep"];
    matches!(Vec::from_iter(line.split_whitespace().take(5))[..], ["p", kind, nodes, ..]
        if kinds.contains(&&*kind.to_lowercase()) && nodes.bytes().all(|b| b.is_ascii_digit()))
}

pub(super) fn read(text: &mut Text, graph: &mut Collector) -> Result<()> {
    let (mut size, mut node_lines) = (None, 0);
    text.for_each_line(|line| {
        let mut fields = line.split_whitespace().peekable();
        let kind = fields.next_if(|first| !first.starts_with(|c: char| c.is_ascii_digit()));
        match (kind, size) {
            _ if line.starts_with(['c', '%', '#']) => {}
            (Some("p"), None) => {
                let nodes = number(fields.nth(1), "the number of nodes")?;
                size = Some((nodes, number(fields.next(), "the number of edges")?));
                graph.declare_numbered(nodes)?;
            }
            (None | Some("e" | "a"), Some((nodes, _))) => {
                graph.pair([
                    numbered_node(fields.next(), nodes)?,
                    numbered_node(fields.next(), nodes)?,
                ])?;
                graph.directed_edges += u64::from(kind == Some("a"));
                graph.weigh_unnamed(fields.next())?;
            }
            (Some("n" | "v" | "d" | "x"), Some(_)) => node_lines += 1,
            (_, None) => return Err(invalid("the `p` line must come before the edges")),
            _ => return Err(invalid(format!("{} is not a DIMACS edge line", excerpt(line)))),
        }
        Ok(())
    })?;
    let (_, declared) = size.ok_or_else(|| invalid("the `p` line is missing"))?;
    let found = graph.pairs.len() as u64;
    // Some published files count each edge from both ends.
    if found < declared && 2 * found != declared {
        let cause =
            format!("the `p` line declares {declared} edges, but the file ends after {found}");
        return Err(invalid(cause).on(text.line));
    }
    if found != declared {
        graph
            .notes
            .add(format!("The `p` line declares {declared} edges, and the file lists {found}."));
    }
    graph.notes.count(node_lines, "# line[ of node values was|s of node values were] ignored.");
    Ok(())
}
