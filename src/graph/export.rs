//! Writing graphs, and values on their nodes, for other tools to read.

use std::borrow::Cow;
use std::io::{Result, Write};

use super::{Graph, Labels, NodeId};

/// One value for some of the nodes.
pub(crate) struct Attribute {
    pub name: &'static str,
    pub values: Values,
}

pub(crate) enum Values {
    Integers(Vec<Option<u32>>),
    Reals(Vec<f64>),
    /// Other nodes, written as their labels.
    Nodes(Vec<Option<NodeId>>),
}

impl Attribute {
    fn of<'a>(&self, node: NodeId, labels: &'a Labels) -> Option<Cow<'a, str>> {
        let index = node as usize;
        match &self.values {
            Values::Integers(values) => Some(values[index]?.to_string().into()),
            Values::Reals(values) => Some(values[index].to_string().into()),
            Values::Nodes(values) => Some(labels.get(values[index]?)),
        }
    }
}

/// `source<TAB>target` lines, without a header.
pub(crate) fn edges_as_tsv(graph: &Graph, out: &mut dyn Write) -> Result<()> {
    let cell = |node| quoted_if(graph.label(node), '\t');
    graph.edge_list().try_for_each(|[a, b]| writeln!(out, "{}\t{}", cell(a), cell(b)))
}

pub(crate) fn edges_as_csv(graph: &Graph, out: &mut dyn Write) -> Result<()> {
    writeln!(out, "source,target")?;
    let cell = |node| csv_cell(graph.label(node));
    graph.edge_list().try_for_each(|[a, b]| writeln!(out, "{},{}", cell(a), cell(b)))
}

/// A row for every node, with an empty cell where it has no value.
pub(crate) fn nodes_as_csv(
    labels: &Labels,
    attributes: &[Attribute],
    out: &mut dyn Write,
) -> Result<()> {
    write!(out, "node")?;
    attributes.iter().try_for_each(|attribute| write!(out, ",{}", attribute.name))?;
    for node in 0..labels.len() {
        write!(out, "\n{}", csv_cell(labels.get(node)))?;
        for attribute in attributes {
            write!(out, ",{}", csv_cell(attribute.of(node, labels).unwrap_or_default()))?;
        }
    }
    writeln!(out)
}

pub(crate) fn as_graphml(
    graph: &Graph,
    attributes: &[Attribute],
    out: &mut dyn Write,
) -> Result<()> {
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns">"#)?;
    for Attribute { name, values } in attributes {
        let kind = match values {
            Values::Integers(_) => "int",
            Values::Reals(_) => "double",
            Values::Nodes(_) => "string",
        };
        writeln!(out, r#"<key id="{name}" for="node" attr.name="{name}" attr.type="{kind}"/>"#)?;
    }
    writeln!(out, r#"<graph edgedefault="undirected">"#)?;
    let id = |node| xml_text(graph.label(node));
    for node in 0..graph.nodes() {
        write!(out, r#"<node id="{}">"#, id(node))?;
        for attribute in attributes {
            if let Some(value) = attribute.of(node, graph.labels()) {
                write!(out, r#"<data key="{}">{}</data>"#, attribute.name, xml_text(value))?;
            }
        }
        writeln!(out, "</node>")?;
    }
    for [a, b] in graph.edge_list() {
        writeln!(out, r#"<edge source="{}" target="{}"/>"#, id(a), id(b))?;
    }
    writeln!(out, "</graph>\n</graphml>")
}

/// Quotes text that a reader would otherwise split, trim or take for a comment.
fn quoted_if(text: Cow<str>, delimiter: char) -> Cow<str> {
    let needs_quotes = text.contains([delimiter, '"', '\n', '\r']) || text.starts_with(['#', '%']);
    if needs_quotes { format!("\"{}\"", text.replace('"', "\"\"")).into() } else { text }
}

/// A leading apostrophe makes a spreadsheet show text that it would otherwise run as a formula.
pub(crate) fn csv_cell(text: Cow<str>) -> Cow<str> {
    let is_negative_number = text.starts_with('-') && text.parse::<f64>().is_ok_and(f64::is_finite);
    let would_run =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    let text = if would_run && !is_negative_number { format!("'{text}").into() } else { text };
    // Where the semicolon is the separator, a spreadsheet would start a new cell at one.
    let separator = if text.contains(';') { ';' } else { ',' };
    quoted_if(text, separator)
}

/// Tabs and line ends are escaped too, since a parser turns them into spaces in an attribute.
pub(crate) fn xml_text(text: Cow<str>) -> Cow<str> {
    let escaped = quick_xml::escape::escape(text);
    if !escaped.contains(['\t', '\n', '\r']) {
        return escaped;
    }
    escaped.replace('\t', "&#9;").replace('\n', "&#10;").replace('\r', "&#13;").into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_neutralised() {
        let cells = [
            ("=SUM(A1,B1)", "\"'=SUM(A1,B1)\""),
            ("@ann", "'@ann"),
            ("+1", "'+1"),
            ("-2+3", "'-2+3"),
            ("-2", "-2"),
            ("a;=1", "\"a;=1\""),
            ("say \"hi\"", "\"say \"\"hi\"\"\""),
        ];
        for (label, cell) in cells {
            assert_eq!(csv_cell(label.into()), cell);
        }
    }
}
