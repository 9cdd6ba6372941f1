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
    /// For a trace, which then has a row for each contact.
    pub time: bool,
}

/// What is done about text that a spreadsheet would run as a formula.
#[derive(Clone, Copy)]
pub(crate) enum Escape {
    /// It gets an apostrophe before it, which makes a spreadsheet show it.
    Formulas,
    /// It stays as it is, for programs.
    Nothing,
}

impl Escape {
    /// What the option `escape` asks for in a CSV, which is guarded by default.
    pub fn of_csv(option: Option<bool>) -> Self {
        if option == Some(false) { Self::Nothing } else { Self::Formulas }
    }

    /// The same in a tab-separated file, which is not.
    pub fn of_tsv(option: Option<bool>) -> Self {
        Self::of_csv(option.or(Some(false)))
    }

    pub fn csv_cell(self, text: Cow<str>) -> Cow<str> {
        // Where the semicolon is the separator, a spreadsheet would start a new cell at one.
        let separator = if text.contains(';') { ';' } else { ',' };
        quoted_if(self.apply(text), separator)
    }

    fn apply(self, text: Cow<str>) -> Cow<str> {
        match self {
            Self::Formulas if needs_guard(&text) => format!("'{text}").into(),
            _ => text,
        }
    }
}

/// `source<TAB>target` lines. There is a header only with times, which would not be known without.
pub(crate) fn edges_as_tsv(
    graph: &Graph,
    columns: Columns,
    escape: Escape,
    out: &mut dyn Write,
) -> Result<()> {
    if columns.time {
        writeln!(out, "{}", header(columns).join("\t"))?;
    }
    edge_rows(graph, columns, '\t', |label| quoted_if(escape.apply(label), '\t'), out)
}

pub(crate) fn edges_as_csv(
    graph: &Graph,
    columns: Columns,
    escape: Escape,
    out: &mut dyn Write,
) -> Result<()> {
    writeln!(out, "{}", header(columns).join(","))?;
    edge_rows(graph, columns, ',', |label| escape.csv_cell(label), out)
}

fn header(columns: Columns) -> Vec<&'static str> {
    let extras = [columns.weight.then_some("weight"), columns.time.then_some("time")];
    ["source", "target"].into_iter().chain(extras.into_iter().flatten()).collect()
}

fn edge_rows(
    graph: &Graph,
    columns: Columns,
    delimiter: char,
    cell: impl Fn(Cow<str>) -> Cow<str>,
    out: &mut dyn Write,
) -> Result<()> {
    let mut write_row = |[a, b]: [NodeId; 2], weight: f64, time: Option<String>| {
        write!(out, "{}{delimiter}{}", cell(graph.label(a)), cell(graph.label(b)))?;
        if columns.weight {
            write!(out, "{delimiter}{weight}")?;
        }
        if let Some(time) = time {
            write!(out, "{delimiter}{time}")?;
        }
        writeln!(out)
    };
    match graph.contacts().filter(|_| columns.time) {
        Some(contacts) => graph.weighted_contacts().try_for_each(|(contact, weight)| {
            write_row(contact.pair, weight, Some(contacts.scale.spell(contact.time)))
        }),
        None => {
            let mut edges = graph.edge_list().zip(graph.edge_weights());
            edges.try_for_each(|(ends, weight)| write_row(ends, weight, None))
        }
    }
}

/// The line above the [`csv_rows`].
pub(crate) fn csv_header(
    attributes: &[Attribute],
    escape: Escape,
    out: &mut dyn Write,
) -> Result<()> {
    write!(out, "node")?;
    for attribute in attributes {
        write!(out, ",{}", escape.csv_cell(attribute.name.as_str().into()))?;
    }
    writeln!(out)
}

/// A row for every node, with an empty cell where it has no value.
pub(crate) fn csv_rows(
    labels: &Labels,
    attributes: &[Attribute],
    escape: Escape,
    out: &mut dyn Write,
) -> Result<()> {
    for node in 0..labels.len() {
        write!(out, "{}", escape.csv_cell(labels.get(node)))?;
        for attribute in attributes {
            write!(out, ",{}", escape.csv_cell(attribute.of(node, labels).unwrap_or_default()))?;
        }
        writeln!(out)?;
    }
    Ok(())
}

/// Quotes text that a reader would otherwise split, trim or take for a comment.
fn quoted_if(text: Cow<str>, delimiter: char) -> Cow<str> {
    let needs_quotes =
        text.contains([delimiter, '"', '\n', '\r']) || text.starts_with(['#', '%', '(', '{']);
    if needs_quotes { format!("\"{}\"", text.replace('"', "\"\"")).into() } else { text }
}

/// Text that already has apostrophes gets one more, so that [`unguarded`] can tell.
fn needs_guard(text: &str) -> bool {
    let bare = text.trim_start_matches('\'');
    let is_negative_number = bare.starts_with('-') && bare.parse::<f64>().is_ok_and(f64::is_finite);
    let would_run =
        bare.starts_with(['\t', '\r']) || bare.trim_start().starts_with(['=', '+', '-', '@']);
    would_run && !is_negative_number
}

/// Without the apostrophe that [`Escape::Formulas`] adds.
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
            assert_eq!(Escape::Formulas.csv_cell(label.into()), cell);
        }
        assert_eq!(Escape::Nothing.csv_cell("@a,b".into()), "\"@a,b\"");
    }
}
