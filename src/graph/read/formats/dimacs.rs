//! DIMACS files: a `p` line, then `e` edges or `a` arcs. PACE's bare pairs are read too.

use super::numbers::{number, numbered_node};
use crate::graph::read::build::Collector;
use crate::graph::read::input::Text;
use crate::graph::read::{Mirrored, Result, counted, excerpt, invalid};

/// Whether `lines`, which follow the comments, start with a `p` line of a known kind, or of any kind
/// with an edge line under it.
pub(super) fn has_problem_line<'a>(mut lines: impl Iterator<Item = &'a str>) -> bool {
    let kinds = ["edge", "edges", "col", "clq", "sp", "max", "min", "asn", "tw", "ds", "td", "cep"];
    let words =
        |line: Option<&'a str>| Vec::from_iter(line.unwrap_or("").split_whitespace().take(5));
    let is_count = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
    let ["p", kind, nodes, ..] = words(lines.next())[..] else { return false };
    let has_edge_line =
        matches!(words(lines.next())[..], ["e" | "a" | "n", node, _, ..] if is_count(node));
    is_count(nodes) && (kinds.contains(&&*kind.to_lowercase()) || has_edge_line)
}

pub(super) fn read(text: &mut Text, graph: &mut Collector) -> Result<()> {
    let (mut size, mut node_lines, mut lines_with_more) = (None, 0, 0);
    text.for_each_line(|line| {
        let mut fields = line.split_whitespace().peekable();
        let kind = fields.next_if(|first| !first.starts_with(|c: char| c.is_ascii_digit()));
        match (kind, size) {
            _ if line.starts_with(['c', '%', '#']) => {}
            (Some("p"), None) => {
                // For shortest paths, an arc each way is one road.
                if fields.next_if(|kind| kind.parse::<u64>().is_err()) == Some("sp") {
                    graph.mirrored = Some(Mirrored::Mean);
                }
                let nodes = number(fields.next(), "the number of nodes")?;
                size = Some((nodes, number(fields.next(), "the number of edges")?));
                graph.declare_numbered(nodes)?;
            }
            (None | Some("e" | "a"), Some((nodes, _))) => {
                let source = numbered_node(fields.next(), nodes)?;
                graph.pair([source, numbered_node(fields.next(), nodes)?])?;
                graph.directed_edges += u64::from(kind == Some("a"));
                graph.weigh_unnamed(fields.next());
                lines_with_more += u64::from(fields.next().is_some());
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
        let note = format!("The `p` line declares {declared} edges, and the file lists {found}.");
        graph.notes.add(note);
    }
    if lines_with_more > 0 {
        let sentence = "# edge[ has|s have] several values, of which only the first was read.";
        graph.notes.warn(counted(lines_with_more, sentence));
    }
    graph.notes.count(node_lines, "# line[ of node values was|s of node values were] ignored.");
    Ok(())
}
