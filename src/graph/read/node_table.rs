//! Tables with a row for each node: truths, and attributes. The graph's labels show which column
//! names the nodes.

use unicode_normalization::UnicodeNormalization;

use super::error::{Result, excerpt, invalid};
use super::fields::Fields;
use super::layout::{Column, profile};
use super::limits::Limits;
use super::notes::{Notes, counted};
use super::options::Options;
use super::records::Records;
use super::table::Table;
use super::text::{Text, lines_of};
use super::vocabulary::MEMBERSHIPS;
use crate::graph::export::unguarded;
use crate::graph::{Attributes, Labels, NodeId};

/// Finds nodes by label, and counts the labels that the graph lacks.
pub(super) struct Finder<'a> {
    labels: &'a Labels,
    strangers: u64,
    first_stranger: Option<String>,
}

/// Also where a program has respelled the label.
pub(super) fn find(labels: &Labels, label: &str) -> Option<NodeId> {
    let with_other_accents = || {
        let spellings: [String; 2] = [label.nfc().collect(), label.nfd().collect()];
        spellings.iter().find_map(|spelling| labels.find(spelling))
    };
    let as_whole_number = || {
        labels.find(&label.parse::<f64>().ok().filter(|_| label.contains(['.', 'e']))?.to_string())
    };
    labels
        .find(label)
        .or_else(|| labels.find(unguarded(label)))
        .or_else(with_other_accents)
        .or_else(as_whole_number)
}

impl<'a> Finder<'a> {
    pub fn new(labels: &'a Labels) -> Self {
        Self { labels, strangers: 0, first_stranger: None }
    }

    pub fn node(&mut self, label: &str) -> Option<NodeId> {
        let node = find(self.labels, label);
        if node.is_none() {
            self.strangers += 1;
            self.first_stranger.get_or_insert_with(|| excerpt(label));
        }
        node
    }

    /// Refuses a `file` that gave no node of the graph `what`.
    pub fn finish(
        self,
        has_given_any: bool,
        what: &str,
        file: &str,
        notes: &mut Notes,
    ) -> Result<()> {
        if !has_given_any {
            let ours = excerpt(&self.labels.get(0));
            let theirs = self
                .first_stranger
                .map(|stranger| format!(", and this file's like {stranger}"))
                .unwrap_or_default();
            return Err(invalid(format!(
                "no row gives {what} to a node of the graph, whose labels are like {ours}{theirs}"
            )));
        }
        if let Some(stranger) = self.first_stranger {
            let start = counted(
                self.strangers,
                &format!("# node[ in the {file} is|s in the {file} are] not"),
            );
            notes.add(format!("{start} in the graph, such as {stranger}."));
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
    let first_line = lines_of(text.preview()).next().unwrap_or("");
    let mut cells = first_line
        .split(|c: char| c.is_whitespace() || ",;|".contains(c))
        .map(|cell| cell.trim_matches('"'));
    let header = match cells.next() {
        _ if options.skip.is_some() => None,
        // pandas leaves the name of its index empty.
        Some("") if first_line.trim_start_matches('"').starts_with([',', ';', '\t']) => Some(true),
        // A first row that names a node of the graph is data, however much it looks like a header.
        Some(first) if labels.find(first).is_some() => Some(false),
        _ => None,
    };
    let options = Options { header: options.header.or(header), ..options.clone() };
    let mut table = Table::open(text, &options, &MEMBERSHIPS, notes)?;

    let names_a_node = |row: &Fields| row.iter().any(|cell| find(labels, cell).is_some());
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
        && table
            .sample
            .iter()
            .all(|row| row.width() <= header.len() + 1 && row.len() == header.len() + 1)
        && table.sample.iter().any(|row| row.width() > header.len())
    {
        table.header = Some(header.after_an_empty_cell());
    }
    Ok(table)
}

/// The column with the most of the graph's labels. Those under a header such as `id` count double.
pub(super) fn node_column(table: &Table, columns: &[Column], labels: &Labels) -> usize {
    let rank = |&place: &usize| {
        let known =
            columns[place].values.iter().filter(|value| find(labels, value).is_some()).count();
        let name = table.name_of(place).unwrap_or("");
        let is_named = MEMBERSHIPS.names_the_first(name);
        (
            known * (1 + usize::from(is_named)),
            is_named,
            !MEMBERSHIPS.is_neither(name),
            std::cmp::Reverse(place),
        )
    };
    (0..columns.len()).max_by_key(rank).unwrap_or(0)
}

/// A column by its name in the header, or by its number from 1.
pub(super) fn column_asked_for(table: &Table, option: &str, asked: &str) -> Result<usize> {
    let names = Vec::from_iter(table.header.iter().flat_map(Fields::iter));
    let by_name = names
        .iter()
        .position(|&name| name == asked)
        .or_else(|| names.iter().position(|name| name.eq_ignore_ascii_case(asked)));
    let by_number =
        || asked.parse::<usize>().ok()?.checked_sub(1).filter(|&place| place < table.width);
    by_name.or_else(by_number).ok_or_else(|| {
        let listed = String::from_iter(names.iter().take(20).map(|name| excerpt(name) + ", "));
        invalid(format!(
            "`{option}` must be {listed}a number from 1 to {}, not {}",
            table.width,
            excerpt(asked)
        ))
    })
}

pub(super) fn describe(table: &Table, column: usize) -> String {
    let name =
        table.name_of(column).map(|name| format!(" ({})", excerpt(name))).unwrap_or_default();
    format!("column {}{name}", column + 1)
}

/// Every column but the nodes' becomes an attribute. `columns` may name the nodes' column.
pub(super) fn read_attributes(
    text: &mut Text,
    labels: &Labels,
    options: &Options,
    limits: &Limits,
    notes: &mut Notes,
) -> Result<Attributes> {
    let mut table = open(text, labels, options, notes)?;
    let own = match &options.columns {
        Some(asked) => column_asked_for(&table, "columns", asked)?,
        None => node_column(&table, &profile(&table), labels),
    };
    table.columns = [own, usize::from(own == 0)];
    let unnamed = |place: usize| {
        if table.header.is_some() { String::new() } else { format!("column{}", place + 1) }
    };
    let names = Vec::from_iter(
        (0..table.width)
            .map(|place| table.name_of(place).map_or_else(|| unnamed(place), str::to_owned)),
    );

    let (mut finder, mut records, mut nodes) =
        (Finder::new(labels), Records::default(), Vec::new());
    let (mut has_row, mut row) = (vec![false; labels.len() as usize], Fields::default());
    while let Some(line) = table.next_row(text, &mut row)? {
        let label = table.required(&row, 0).map_err(|error| error.on(line))?;
        let Some(node) = finder.node(label) else { continue };
        if std::mem::replace(&mut has_row[node as usize], true) {
            return Err(invalid(format!("the node {} has a second row", excerpt(label))).on(line));
        }
        let others = names.iter().zip(row.iter()).enumerate().filter(|&(place, _)| place != own);
        records.add(others.map(|(_, (name, value))| (name.as_str(), unguarded(value))));
        nodes.push(node);
        limits.check_memory("the table", records.bytes(labels.len().into()))?;
    }
    let attributes = records.into_attributes(&nodes, labels, notes);
    finder.finish(!attributes.names().is_empty(), "an attribute", "table", notes)?;
    table.note_skipped(notes);
    notes.add(format!("The nodes were read from {}.", describe(&table, own)));
    Ok(attributes)
}
