//! Tables of one edge a row: SNAP, KONECT, Gephi's CSV, networkx, and whatever a spreadsheet saves.

use std::borrow::Cow;

use super::columns::{Columns, stated_roles};
use super::doubts::{self, Counts};
use super::konect::Konect;
use super::spare_column::SpareColumn;
use super::surplus::{Surplus, column_split_at_commas};
use super::{dictionary, integer_rows, unused_columns};
use crate::graph::export::unguarded;
use crate::graph::read::build::{Collector, Separation, Side};
use crate::graph::read::input::Text;
use crate::graph::read::table::{
    Delimiter, EdgeColumns, Fields, Margin, Table, is_missing, is_number, profile,
};
use crate::graph::read::values::EXACT_BELOW;
use crate::graph::read::{Result, invalid};

/// What a writer has done to the labels, and reading undoes.
#[derive(Clone, Copy, PartialEq)]
enum LabelSpelling {
    Plain,
    /// Our own CSV has an apostrophe before what a spreadsheet would run.
    Guarded,
    /// R writes the id 100000 as 1e+05.
    Exponents,
}

impl LabelSpelling {
    fn of(table: &Table) -> Self {
        let is_ours = |header: &Fields| header.iter().take(2).eq(["source", "target"]);
        let is_guarded =
            table.delimiter == Delimiter::Char(b',') && table.header.as_ref().is_some_and(is_ours);
        match table.columns.iter().all(|&column| table.cells(column).all(is_number)) {
            true => Self::Exponents,
            false if is_guarded => Self::Guarded,
            false => Self::Plain,
        }
    }

    #[inline]
    fn undo(self, label: &str) -> Cow<'_, str> {
        match self {
            Self::Plain => label.into(),
            Self::Exponents if matches!(label.as_bytes(), [.., b'e', b'+', _, _]) => {
                let is_whole = |number: &f64| number.fract() == 0.0 && number.abs() < EXACT_BELOW;
                let whole = label.parse().ok().filter(is_whole);
                whole.map_or(label.into(), |number| number.to_string().into())
            }
            _ => unguarded(label).into(),
        }
    }
}

/// Returns the columns that were read. The ends are those `found`, unless `columns` states others.
pub(super) fn read(
    text: &mut Text,
    table: &mut Table,
    found: EdgeColumns,
    konect: Option<Konect>,
    graph: &mut Collector,
) -> Result<EdgeColumns> {
    let stated = graph.options.columns.as_deref().map(|option| stated_roles(table, option));
    let roles = stated.transpose()?.unwrap_or(found);
    table.columns = roles.ends;
    table.columns_are_stated = graph.options.columns.is_some();
    let counts = Counts::of(table, graph);
    if graph.options.split.as_deref() == Some("") {
        return Err(invalid(
            "`split` needs the mark between the labels, such as `%3B` for a semicolon",
        ));
    }

    table.sample.retain(|row| Margin::of(row, roles.ends).is_none());
    let split_column = column_split_at_commas(table);
    if let Some(column) = split_column {
        table.sample.iter_mut().for_each(|row| *row = row.joined_from(column));
    }
    let profiles = profile(table);
    if konect.is_none() {
        doubts::question_ends(table, &profiles, graph);
    }
    let columns = Columns::assign(table, roles, SpareColumn::all(table, &profiles), konect, graph)?;
    drop(profiles);
    graph.times.expect(columns.roles.time.and_then(|place| columns.at(place)?.time_kind));

    let mut reader = RowReader {
        spelling: LabelSpelling::of(table),
        used_cells: columns.count_used(),
        surplus: Surplus::new(&columns),
        columns,
        split_column,
        rows_with_gaps: 0,
    };
    reader.read_all(text, table, counts, graph)?;

    let RowReader { columns, surplus, rows_with_gaps, .. } = reader;
    if konect.is_some_and(|konect| konect.is_directed) {
        graph.directed_edges = graph.pairs.len() as u64;
    }
    if konect.is_some_and(|konect| konect.is_two_sided) {
        graph.separation = Some(Separation::Numbered);
    }
    graph.notes.count(rows_with_gaps, "# row[ has|s have] a missing end, and gave no edge.");
    surplus.account(&mut graph.notes);
    unused_columns::account(&columns, table, surplus.rows_with_extras, graph);

    let weight = columns.roles.weight.filter(|_| graph.will_be_weighted());
    let time = columns.roles.time.filter(|_| graph.times.is_kept(graph.pairs.len()));
    graph.used.weight = weight.and(columns.weight_option());
    Ok(EdgeColumns { time, weight, ..columns.roles })
}

struct RowReader {
    columns: Columns,
    /// How many of a row's cells are read.
    used_cells: usize,
    /// The last column, if its numbers have commas and no quotes.
    split_column: Option<usize>,
    spelling: LabelSpelling,
    surplus: Surplus,
    rows_with_gaps: u64,
}

impl RowReader {
    fn read_all(
        &mut self,
        text: &mut Text,
        table: &mut Table,
        counts: Option<Counts>,
        graph: &mut Collector,
    ) -> Result<()> {
        // A first row that may be the counts waits until the others have shown whether it is.
        let mut first_row = Fields::default();
        let first_line =
            if counts.is_some() { table.next_row(text, &mut first_row)? } else { None };

        let is_plain = self.used_cells == 2
            && table.width == 2
            && table.columns == [0, 1]
            && graph.options.missing.is_none();
        let mut row = Fields::default();
        loop {
            if is_plain && !self.surplus.is_awaiting_the_end() {
                integer_rows::read(text, table.delimiter, graph)?;
            }
            let Some(line) = table.next_row(text, &mut row)? else { break };
            if let Some(column) = self.split_column.filter(|column| row.width() > column + 1) {
                self.surplus.rejoined.add(line, &row);
                row = row.joined_from(column);
            }
            match self.margin_of(&row, graph) {
                Some(margin) => self.surplus.pass_over(margin, table, &row, line, graph),
                None => {
                    self.surplus.check_no_gap_above()?;
                    self.read(table, &row, line, graph).map_err(|error| error.on(line))?;
                }
            }
        }

        match counts.zip(first_line) {
            Some((counts, line)) if counts.are_confirmed(&first_row, line, graph) => {}
            Some((_, line)) => self.read(table, &first_row, line, graph)?,
            None => doubts::question_first_row(table, graph),
        }
        Ok(())
    }

    #[inline]
    fn margin_of(&self, row: &Fields, graph: &Collector) -> Option<Margin> {
        let EdgeColumns { ends, more_targets, .. } = self.columns.roles;
        Margin::of(row, ends).filter(|margin| match margin {
            Margin::Total => true,
            Margin::Units => graph.pairs.is_empty(),
            // Where an empty end is allowed, such a row is data.
            Margin::NoEnds => !graph.options.marks_missing(""),
            Margin::Footnote => !graph.options.marks_missing("") && more_targets == 0,
        })
    }

    #[inline]
    fn read(
        &mut self,
        table: &Table,
        row: &Fields,
        line: u64,
        graph: &mut Collector,
    ) -> Result<()> {
        if self.columns.is_time_named {
            graph.times.line = Some(line);
        }
        let roles = self.columns.roles;
        let end = |role: usize| match row.get(roles.ends[role]) {
            "" if !graph.options.marks_missing("") => table.required(row, role),
            cell => Ok(cell),
        };
        let source = end(0)?;
        if roles.more_targets == 0 {
            self.add_edges([source, end(1)?], row, graph)?;
        } else {
            // In a survey, one may make fewer choices than there are columns, or none.
            if !graph.options.marks_missing(source) {
                graph.declare_on(Side::Left, &self.spelling.undo(source))?;
            }
            let targets =
                roles.further_targets().chain([roles.ends[1]]).map(|place| row.get(place));
            for target in targets.filter(|target| !target.is_empty()) {
                self.add_edges([source, target], row, graph)?;
            }
        }

        let has_remark = !row.tail.is_empty() && row.dictionary().is_empty();
        if has_remark || row.len() > self.used_cells && row.filled() > self.used_cells {
            self.surplus.count_extras(table, &self.columns, row, line);
        }
        Ok(())
    }

    /// Each of the two cells may list several labels.
    #[inline]
    fn add_edges(&mut self, cells: [&str; 2], row: &Fields, graph: &mut Collector) -> Result<()> {
        let Some(mark) = graph.options.split.as_deref().filter(|_| !cells.contains(&"")) else {
            return self.add_edge(cells, row, graph);
        };
        let [sources, targets] = cells.map(|cell| listed_in(cell, mark));
        for &source in &sources {
            for &target in &targets {
                self.add_edge([source, target], row, graph)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn add_edge(&mut self, ends: [&str; 2], row: &Fields, graph: &mut Collector) -> Result<()> {
        let ends = ends.map(|end| self.spelling.undo(end));
        if ends.iter().any(|end| graph.options.marks_missing(end)) {
            self.rows_with_gaps += 1;
            for (side, end) in [Side::Left, Side::Right].into_iter().zip(ends) {
                if !graph.options.marks_missing(&end) {
                    graph.declare_on(side, &end)?;
                }
            }
            return Ok(());
        }

        graph.edge(&ends[0], &ends[1])?;
        let Columns { roles, clock, direction, .. } = &self.columns;
        if let Some(column) = roles.weight {
            graph.weigh(row.get(column));
        }
        match (roles.time, clock.filter(|&clock| !is_missing(row.get(clock)))) {
            (Some(date), Some(clock)) => {
                graph.time(format!("{} {}", row.get(date), row.get(clock)).trim())
            }
            (Some(column), None) => graph.time(row.get(column)),
            (None, _) => {}
        }
        let attributes = row.dictionary();
        if !attributes.is_empty() {
            graph.describe(dictionary::entries(attributes));
        }
        let says_directed = |column| row.get(column).eq_ignore_ascii_case("directed");
        graph.directed_edges += u64::from(direction.is_some_and(says_directed));
        Ok(())
    }
}

/// The labels in a cell that has `mark` between them; or the cell, if it has only marks. pandas writes a
/// list as `['a', 'b']`.
fn listed_in<'a>(cell: &'a str, mark: &str) -> Vec<&'a str> {
    let list = cell.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    let is_padding = |c: char| c.is_whitespace() || list.is_some() && (c == '\'' || c == '"');
    let labels = list.unwrap_or(cell).split(mark).map(|label| label.trim_matches(is_padding));
    let labels = Vec::from_iter(labels.filter(|label| !label.is_empty()));
    if labels.is_empty() && list.is_none() { vec![cell] } else { labels }
}
