//! Edges and nodes as tables.

use std::borrow::Cow;
use std::io::{Result, Write};

use super::Attribute;
use crate::graph::{Graph, Labels, NodeId};

/// What an exported edge list has beside the two ends.
#[derive(Clone, Copy, Default)]
pub(crate) struct Columns {
    /// In an unweighted graph every weight is 1.
    pub weight: bool,
    /// For a trace, which then has a row for each contact. Those of an edge share its weight equally.
    pub time: bool,
}

/// `source<TAB>target` lines. There is a header only with times, which would not be known without.
pub(crate) fn edges_as_tsv(graph: &Graph, columns: Columns, out: &mut dyn Write) -> Result<()> {
    if columns.time {
        writeln!(out, "{}", header(columns).join("\t"))?;
    }
    edge_rows(graph, columns, '\t', |label| quoted_if(label, '\t'), out)
}

pub(crate) fn edges_as_csv(graph: &Graph, columns: Columns, out: &mut dyn Write) -> Result<()> {
    writeln!(out, "{}", header(columns).join(","))?;
    edge_rows(graph, columns, ',', csv_cell, out)
}

fn header(columns: Columns) -> Vec<&'static str> {
    let extras = [columns.weight.then_some("weight"), columns.time.then_some("time")];
    ["source", "target"].into_iter().chain(extras.into_iter().flatten()).collect()
}

fn edge_rows(
    graph: &Graph,
    columns: Columns,
    delimiter: char,
    cell: fn(Cow<str>) -> Cow<str>,
    out: &mut dyn Write,
) -> Result<()> {
    let mut write_row = |[a, b]: [NodeId; 2], weight: f64, time: Option<f64>| {
        write!(out, "{}{delimiter}{}", cell(graph.label(a)), cell(graph.label(b)))?;
        let mut numbers = columns.weight.then_some(weight).into_iter().chain(time);
        numbers.try_for_each(|number| write!(out, "{delimiter}{number}"))?;
        writeln!(out)
    };
    let mut edges = graph.edge_list().zip(graph.edge_weights());
    let Some(contacts) = graph.contacts().filter(|_| columns.time) else {
        return edges.try_for_each(|(ends, weight)| write_row(ends, weight, None));
    };

    let by_pair = contacts.by_pair();
    let counts = by_pair.chunk_by(|a, b| a.1 == b.1).map(<[_]>::len);
    let shares = Vec::from_iter(
        edges.zip(counts).map(|((ends, weight), count)| (ends, weight / count as f64)),
    );
    let share_of = |ends| {
        shares.binary_search_by_key(&ends, |&(ends, _)| ends).map_or(1.0, |place| shares[place].1)
    };
    let mut rows = contacts.in_order().iter();
    rows.try_for_each(|&(time, ends)| write_row(ends, share_of(ends), Some(time)))
}

/// A row for every node, with an empty cell where it has no value.
pub(crate) fn nodes_as_csv(
    labels: &Labels,
    attributes: &[Attribute],
    out: &mut dyn Write,
) -> Result<()> {
    write!(out, "node")?;
    attributes
        .iter()
        .try_for_each(|attribute| write!(out, ",{}", csv_cell(attribute.name.as_str().into())))?;
    for node in 0..labels.len() {
        write!(out, "\n{}", csv_cell(labels.get(node)))?;
        for attribute in attributes {
            write!(out, ",{}", csv_cell(attribute.of(node, labels).unwrap_or_default()))?;
        }
    }
    writeln!(out)
}

/// Quotes text that a reader would otherwise split, trim or take for a comment.
fn quoted_if(text: Cow<str>, delimiter: char) -> Cow<str> {
    let needs_quotes =
        text.contains([delimiter, '"', '\n', '\r']) || text.starts_with(['#', '%', '(', '{']);
    if needs_quotes { format!("\"{}\"", text.replace('"', "\"\"")).into() } else { text }
}

/// A leading apostrophe makes a spreadsheet show text that it would otherwise run as a formula.
pub(crate) fn csv_cell(text: Cow<str>) -> Cow<str> {
    let text = if needs_guard(&text) { format!("'{text}").into() } else { text };
    // Where the semicolon is the separator, a spreadsheet would start a new cell at one.
    let separator = if text.contains(';') { ';' } else { ',' };
    quoted_if(text, separator)
}

/// Text that already has apostrophes gets one more, so that [`unguarded`] can tell.
fn needs_guard(text: &str) -> bool {
    let bare = text.trim_start_matches('\'');
    let is_negative_number = bare.starts_with('-') && bare.parse::<f64>().is_ok_and(f64::is_finite);
    let would_run =
        bare.starts_with(['\t', '\r']) || bare.trim_start().starts_with(['=', '+', '-', '@']);
    would_run && !is_negative_number
}

/// Without the apostrophe that [`csv_cell`] adds.
#[inline]
pub(crate) fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(cell)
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
