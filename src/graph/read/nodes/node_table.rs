//! Tables with a row for each node: truths, and attributes. The graph's labels show which column
//! names the nodes.

use unicode_normalization::UnicodeNormalization;

use crate::graph::export::unguarded;
use crate::graph::read::input::{Text, lines_of};
use crate::graph::read::table::{ColumnProfile, Fields, MEMBERSHIPS, Table, column_numbered};
use crate::graph::read::{Notes, Options, Result, counted, excerpt, invalid};
use crate::graph::{Labels, NodeId};

/// Finds nodes by label, and counts the labels that the graph lacks.
pub(super) struct NodeFinder<'a> {
    labels: &'a Labels,
    unknown_labels: u64,
    first_unknown: Option<String>,
}

/// Finds the node of a label, also if a program has respelled it: with a guard against formulas,
/// with other accents, or as a float.
pub(super) fn find_node(labels: &Labels, label: &str) -> Option<NodeId> {
    let with_other_accents = || {
        let spellings: [String; 2] = [label.nfc().collect(), label.nfd().collect()];
        spellings.iter().find_map(|spelling| labels.find(spelling))
    };
    let as_whole_number = || {
        labels.find(&label.parse::<f64>().ok().filter(|_| label.contains(['.', 'e']))?.to_string())
    };
    let exact = labels.find(label).or_else(|| labels.find(unguarded(label)));
    exact.or_else(with_other_accents).or_else(as_whole_number)
}

impl<'a> NodeFinder<'a> {
    pub fn new(labels: &'a Labels) -> Self {
        Self { labels, unknown_labels: 0, first_unknown: None }
    }

    pub fn node(&mut self, label: &str) -> Option<NodeId> {
        let node = find_node(self.labels, label);
        if node.is_none() {
            self.unknown_labels += 1;
            self.first_unknown.get_or_insert_with(|| excerpt(label));
        }
        node
    }

    /// Notes the unknown labels, or refuses the `file` if it gave `what` to no node of the graph.
    pub fn finish(
        self,
        has_given_any: bool,
        what: &str,
        file: &str,
        notes: &mut Notes,
    ) -> Result<()> {
        if !has_given_any {
            let ours = excerpt(&self.labels.get(0));
            let example = |unknown| format!(", and this file's like {unknown}");
            let theirs = self.first_unknown.map(example).unwrap_or_default();
            return Err(invalid(format!(
                "no row gives {what} to a node of the graph, whose labels are like {ours}{theirs}"
            )));
        }
        if let Some(unknown) = self.first_unknown {
            let start = format!("# node[ in the {file} is|s in the {file} are] not");
            let start = counted(self.unknown_labels, &start);
            notes.add(format!("{start} in the graph, such as {unknown}."));
        }
        Ok(())
    }
}

pub(super) fn open(
    text: &mut Text,
    labels: &Labels,
    options: &Options,
    notes: &mut Notes,
) -> Result<Table> {
    let first_line = lines_of(text.lines_ahead()).next().unwrap_or("");
    let first_cell = first_line.split(|c: char| c.is_whitespace() || ",;|".contains(c)).next();
    let header = match first_cell.map(|cell| cell.trim_matches('"')) {
        _ if options.skip.is_some() => None,
        // pandas leaves the name of its index empty.
        Some("") if first_line.trim_start_matches('"').starts_with([',', ';', '\t']) => Some(true),
        // A first row that names a node of the graph is data, however much it looks like a header.
        Some(first) if labels.find(first).is_some() => Some(false),
        _ => None,
    };
    let options = Options { header: options.header.or(header), ..options.clone() };
    let mut table = Table::open(text, &options, &MEMBERSHIPS, notes)?;

    let names_a_node = |row: &Fields| row.iter().any(|cell| find_node(labels, cell).is_some());
    let is_new = |first: &Fields| {
        !table.sample[1..].iter().any(|row| row.iter().zip(first.iter()).any(|(a, b)| a == b))
    };
    if let [first, second, ..] = &table.sample[..]
        && table.header.is_none()
        && options.header.is_none()
        && !names_a_node(first)
        && names_a_node(second)
        && is_new(first)
    {
        let mut header = Fields::default();
        let line = table.next_row(text, &mut header)?.unwrap_or(0);
        notes.add(format!("Line {line} names no node, and was read as the header."));
        table.sample.remove(0);
        table.header = Some(header);
    }
    // R gives its row names no cell in the header.
    if let Some(header) = &table.header
        && table.sample.iter().all(|row| row.len() == header.len() + 1)
        && table.sample.iter().any(|row| row.width() > header.len())
    {
        table.header = Some(header.with_empty_first_cell());
    }
    Ok(table)
}

/// The column with the most of the graph's labels. Those under a header such as `id` count double.
pub(super) fn node_column(table: &Table, columns: &[ColumnProfile], labels: &Labels) -> usize {
    let rank = |&place: &usize| {
        let known =
            columns[place].values.iter().filter(|value| find_node(labels, value).is_some()).count();
        let name = table.name_of(place).unwrap_or("");
        let is_named = MEMBERSHIPS.names_the_first(name);
        let points = known * (1 + usize::from(is_named));
        (points, is_named, !MEMBERSHIPS.is_neither(name), std::cmp::Reverse(place))
    };
    (0..columns.len()).max_by_key(rank).unwrap_or(0)
}

/// A column by its name in the header, or by its number from 1.
pub(super) fn column_asked_for(table: &Table, option: &str, asked: &str) -> Result<usize> {
    let names = Vec::from_iter(table.header.iter().flat_map(Fields::iter));
    let exact = names.iter().position(|&name| name == asked);
    let in_any_case = || names.iter().position(|name| name.eq_ignore_ascii_case(asked));
    let by_number = || column_numbered(asked).filter(|&place| place < table.width);
    exact.or_else(in_any_case).or_else(by_number).ok_or_else(|| {
        let listed = String::from_iter(names.iter().take(20).map(|name| excerpt(name) + ", "));
        let (width, asked) = (table.width, excerpt(asked));
        invalid(format!("`{option}` must be {listed}a number from 1 to {width}, not {asked}"))
    })
}

pub(super) fn describe_column(table: &Table, column: usize) -> String {
    let name =
        table.name_of(column).map(|name| format!(" ({})", excerpt(name))).unwrap_or_default();
    format!("column {}{name}", column + 1)
}
