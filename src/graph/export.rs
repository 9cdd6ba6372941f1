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

/// The columns of an exported edge list.
#[derive(Clone, Copy)]
pub(crate) enum Columns {
    Ends,
    /// In an unweighted graph every weight is 1.
    EndsAndWeight,
}

/// `source<TAB>target` lines, without a header.
pub(crate) fn edges_as_tsv(graph: &Graph, columns: Columns, out: &mut dyn Write) -> Result<()> {
    edge_rows(graph, columns, '\t', |label| quoted_if(label, '\t'), out)
}

pub(crate) fn edges_as_csv(graph: &Graph, columns: Columns, out: &mut dyn Write) -> Result<()> {
    match columns {
        Columns::Ends => writeln!(out, "source,target")?,
        Columns::EndsAndWeight => writeln!(out, "source,target,weight")?,
    }
    edge_rows(graph, columns, ',', csv_cell, out)
}

fn edge_rows(
    graph: &Graph,
    columns: Columns,
    delimiter: char,
    cell: fn(Cow<str>) -> Cow<str>,
    out: &mut dyn Write,
) -> Result<()> {
    for ([a, b], weight) in graph.edge_list().zip(graph.edge_weights()) {
        write!(out, "{}{delimiter}{}", cell(graph.label(a)), cell(graph.label(b)))?;
        match columns {
            Columns::Ends => writeln!(out)?,
            Columns::EndsAndWeight => writeln!(out, "{delimiter}{weight}")?,
        }
    }
    Ok(())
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
    if graph.is_weighted() {
        writeln!(out, r#"<key id="weight" for="edge" attr.name="weight" attr.type="double"/>"#)?;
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
    for ([a, b], weight) in graph.edge_list().zip(graph.edge_weights()) {
        write!(out, r#"<edge source="{}" target="{}""#, id(a), id(b))?;
        if graph.is_weighted() {
            writeln!(out, r#"><data key="weight">{weight}</data></edge>"#)?;
        } else {
            writeln!(out, "/>")?;
        }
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
