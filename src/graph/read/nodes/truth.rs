//! Truth files: nodes and their known communities, as a table or as JSON.

use std::collections::BTreeMap;

use serde_json::value::RawValue;

use super::node_table;
use super::node_table::{NodeFinder, column_asked_for, describe_column, find_node, node_column};
use crate::graph::read::build::Memberships;
use crate::graph::read::formats::{Label, is_json, scalar};
use crate::graph::read::input::{Source, Text};
use crate::graph::read::table::{
    COMMUNITY_NAMES, ColumnProfile, Confidence, Fields, MEMBERSHIPS, Table, column_named, profile,
    rank,
};
use crate::graph::read::{
    ColumnKind, Limits, Notes, Options, ReadingOptions, Result, ambiguous, invalid,
};
use crate::graph::{Labels, Truth};

// Points for a column as that of the communities; `rank` has the margins.
const NAMED: f64 = 6.0;
const FIRST_WITHOUT_HEADER: f64 = 3.0;
const FIRST: f64 = 2.0;
const ALL_THE_SAME: f64 = -5.0;
const EACH_ALONE: f64 = -12.0;

/// The most that parsed JSON takes for each byte of its text.
const JSON_EXPANSION: u64 = 24;

pub(super) fn read(
    text: &mut Text,
    &Source { options, limits, .. }: &Source,
    labels: &Labels,
    notes: &mut Notes,
) -> Result<Truth> {
    let mut truth = TruthBuilder {
        finder: NodeFinder::new(labels),
        memberships: Memberships::new(labels.len(), options),
    };
    if is_json(text.ahead()) {
        read_json(text, limits, &mut truth)?;
    } else {
        let mut table = node_table::open(text, labels, options, notes)?;
        let is_unstated = options.columns.is_none() && options.column.is_none();
        if is_unstated && lists_members(&table, labels) {
            read_lists(text, &mut table, &mut truth)?;
            notes.add("Each row was read as the members of one community.");
        } else {
            table.columns = choose_columns(&table, labels, options, notes)?;
            table.columns_are_stated = options.columns.is_some();
            read_pairs(text, &mut table, &mut truth)?;
        }
        table.note_skipped(notes);
    }
    truth.finder.finish(!truth.memberships.is_empty(), "a community", "truth", notes)?;
    Ok(truth.memberships.finish(notes))
}

struct TruthBuilder<'a> {
    finder: NodeFinder<'a>,
    memberships: Memberships<'a>,
}

impl TruthBuilder<'_> {
    fn add(&mut self, label: &str, community: &str) -> Result<()> {
        self.finder.node(label).map_or(Ok(()), |node| self.memberships.assign(node, community))
    }
}

/// Whether nearly all cells are nodes, and either none recurs or the rows differ much in length.
fn lists_members(table: &Table, labels: &Labels) -> bool {
    let cells =
        Vec::from_iter(table.sample.iter().flat_map(Fields::iter).filter(|cell| !cell.is_empty()));
    let nodes = cells.iter().filter(|cell| find_node(labels, cell).is_some()).count();
    let are_nodes = 10 * nodes >= 9 * cells.len();
    let widths = hashbrown::HashSet::<usize>::from_iter(table.sample.iter().map(Fields::width));
    let has_several_in_a_row = widths.iter().any(|&width| width > 1);
    table.header.is_none()
        && are_nodes
        && has_several_in_a_row
        && (ColumnProfile::of(cells.into_iter()).is_distinct() || widths.len() > 2)
}

fn read_lists(text: &mut Text, table: &mut Table, truth: &mut TruthBuilder) -> Result<()> {
    table.columns_are_stated = true;
    for (number, lone) in table.take_title_if(|row| row.width() == 1).iter().enumerate() {
        truth.add(lone.get(0), &format!("above {number}"))?;
    }
    let mut row = Fields::default();
    while let Some(line) = table.next_row(text, &mut row)? {
        let mut members = row.iter().filter(|cell| !cell.is_empty());
        members
            .try_for_each(|member| truth.add(member, &format!("line {line}")))
            .map_err(|error| error.on(line))?;
    }
    Ok(())
}

fn read_pairs(text: &mut Text, table: &mut Table, truth: &mut TruthBuilder) -> Result<()> {
    let mut row = Fields::default();
    while let Some(line) = table.next_row(text, &mut row)? {
        let mut add = || match row.len() > table.columns[1] {
            true => truth.add(table.required(&row, 0)?, row.get(table.columns[1])),
            false => table.required(&row, 1).map(drop),
        };
        add().map_err(|error| error.on(line))?;
    }
    Ok(())
}

/// Returns the column of the nodes and that of the communities.
fn choose_columns(
    table: &Table,
    labels: &Labels,
    options: &Options,
    notes: &mut Notes,
) -> Result<[usize; 2]> {
    let columns = profile(table);
    let [node, community] = match (&options.columns, &options.column) {
        (Some(both), _) => {
            table.stated_columns(both, MEMBERSHIPS.roles)?.map(|column| column.unwrap_or(0))
        }
        (None, Some(asked)) => {
            [node_column(table, &columns, labels), column_asked_for(table, "column", asked)?]
        }
        (None, None) => {
            let node = node_column(table, &columns, labels);
            [node, community_column(table, &columns, node, notes)?]
        }
    };
    let [of_nodes, of_communities] = [node, community].map(|place| describe_column(table, place));
    if columns.get(community).is_some_and(has_only_singletons) {
        notes.warn(format!(
            "In {of_communities} each node is alone in its community. `column` names another."
        ));
    }
    notes.add(format!(
        "The nodes were read from {of_nodes}, and their communities from {of_communities}."
    ));
    Ok([node, community])
}

fn has_only_singletons(column: &ColumnProfile) -> bool {
    column.filled > 2 && column.values.len() == column.filled
}

fn community_column(
    table: &Table,
    columns: &[ColumnProfile],
    node: usize,
    notes: &mut Notes,
) -> Result<usize> {
    let is_unfit = |column: &ColumnProfile| {
        has_only_singletons(column)
            || matches!(column.kind, ColumnKind::Decimal | ColumnKind::Empty)
    };
    let others = || (0..columns.len()).filter(|&place| place != node);
    let first =
        others().find(|&place| !is_unfit(&columns[place]) && columns[place].values.len() > 1);
    let names: Fields = (0..columns.len())
        .map(|place| table.name_of(place).filter(|_| !is_unfit(&columns[place])).unwrap_or(""))
        .collect();
    let named = column_named(&names, COMMUNITY_NAMES).or_else(|| column_named(&names, "label"));
    let score = |&place: &usize| {
        let column = &columns[place];
        let first_points = if table.header.is_some() { FIRST } else { FIRST_WITHOUT_HEADER };
        NAMED * f64::from(named == Some(place))
            + first_points * f64::from(first == Some(place))
            + ALL_THE_SAME * f64::from(column.values.len() == 1)
            + EACH_ALONE * f64::from(is_unfit(column))
    };

    let mut candidates = Vec::from_iter(others());
    let confidence = rank(&mut candidates, score);
    let [best, next, ..] = candidates[..] else { return Ok(candidates[0]) };
    let [first, second] = [best, next].map(|place| describe_column(table, place));
    if confidence == Confidence::Tie {
        let offer = |&place: &usize| {
            let reading =
                ReadingOptions { column: Some((place + 1).to_string()), ..<_>::default() };
            reading.described(format!("communities in {}", describe_column(table, place)))
        };
        let cause = format!("the communities could be in {first} or in {second}");
        let offers = candidates.iter().take(5).map(offer);
        return Err(ambiguous(cause).offering(offers).on(table.first_line));
    } else if confidence == Confidence::Likely {
        notes.warn(format!(
            "The communities were read from {first}. If they are in {second}, pass `column={}`.",
            next + 1
        ));
    }
    Ok(best)
}

/// Reads lists of members, alone, by name or under `communities`; or an object of each node's
/// community.
fn read_json(text: &mut Text, limits: &Limits, truth: &mut TruthBuilder) -> Result<()> {
    let json =
        text.rest(|bytes| limits.check_memory("the truth", JSON_EXPANSION * bytes as u64))?;
    let malformed = |error: serde_json::Error| {
        invalid(format!(
            "a truth in JSON is lists of members, or an object of each node's community: {error}"
        ))
    };
    let mut add_lists = |lists: &str| {
        let lists: Vec<Vec<Label>> = serde_json::from_str(lists).map_err(malformed)?;
        for (number, members) in lists.iter().enumerate() {
            members.iter().try_for_each(|member| truth.add(&member.0, &number.to_string()))?;
        }
        Ok(())
    };
    if json.trim_start().starts_with('[') {
        return add_lists(json);
    }
    let object: BTreeMap<String, &RawValue> = serde_json::from_str(json).map_err(malformed)?;
    if let Some(lists) = object.get("communities").filter(|value| value.get().starts_with('[')) {
        return add_lists(lists.get());
    }
    for (key, value) in &object {
        if value.get().starts_with(['[', '{']) {
            let members: Vec<Label> = serde_json::from_str(value.get()).map_err(malformed)?;
            members.iter().try_for_each(|member| truth.add(&member.0, key))?;
        } else {
            truth.add(key, &scalar(value).unwrap_or_default())?;
        }
    }
    Ok(())
}
