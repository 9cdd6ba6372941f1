//! What the rows of an edge list have beside its edges: margins, and cells that are not read.

use super::columns::{Columns, UnforeseenColumns};
use crate::graph::read::build::Collector;
use crate::graph::read::table::{Delimiter, Fields, Margin, Table, is_number};
use crate::graph::read::values::{Number, is_date, is_timestamp};
use crate::graph::read::{Notes, ReadError, Result, counted, excerpt};

/// Rows of one kind, and the first of them.
#[derive(Default)]
pub(super) struct Rows {
    count: u64,
    first: Option<(u64, String)>,
}

impl Rows {
    pub fn add(&mut self, line: u64, row: &Fields) {
        self.count += 1;
        self.first.get_or_insert_with(|| (line, excerpt(&Vec::from_iter(row.iter()).join(","))));
    }

    /// In `what`, `#` stands for the count, as in [`counted`].
    fn sentence(&self, what: &str) -> Option<String> {
        let (line, row) = self.first.as_ref()?;
        Some(format!("{}. The first is line {line}: {row}.", counted(self.count, what)))
    }
}

#[derive(Default)]
pub(super) struct Surplus {
    unforeseen: UnforeseenColumns,
    margins: Rows,
    /// The refusal of a row that is a margin only if no edge follows.
    pending: Option<ReadError>,
    /// Rows with cells that the header and the sample did not lead one to expect.
    cut_short: Rows,
    has_cut_weights: bool,
    pub rejoined: Rows,
    /// How many rows had more than was read of them.
    pub rows_with_extras: u64,
}

impl Surplus {
    pub fn new(columns: &Columns) -> Self {
        Self { unforeseen: columns.unforeseen(), ..Self::default() }
    }

    pub fn pass_over(
        &mut self,
        margin: Margin,
        table: &Table,
        row: &Fields,
        line: u64,
        graph: &Collector,
    ) {
        let must_be_last =
            margin == Margin::Footnote || margin == Margin::NoEnds && !graph.pairs.is_empty();
        if must_be_last && self.pending.is_none() {
            let empty_end = usize::from(!row.get(table.columns[0]).is_empty());
            self.pending = Some(table.lack_of(row, empty_end).on(line));
        }
        self.margins.add(line, row);
    }

    /// Before an edge: refuses an earlier row that was passed over as if it stood below the table.
    #[inline]
    pub fn check_no_gap_above(&mut self) -> Result<()> {
        self.pending.take().map_or(Ok(()), Err)
    }

    /// Whether the rows so far are right only if no edge follows.
    pub fn is_awaiting_the_end(&self) -> bool {
        self.pending.is_some()
    }

    /// Looks at the cells that were not read, of a row that has some.
    pub fn count_extras(&mut self, table: &Table, columns: &Columns, row: &Fields, line: u64) {
        self.rows_with_extras += 1;
        let header_width =
            table.header.as_ref().filter(|_| table.has_header_row).map_or(row.len(), Fields::len);
        let is_unread = |&place: &usize| !row.get(place).is_empty() && !columns.uses(place);
        let is_value = |place: usize| is_number(row.get(place)) || is_date(row.get(place));
        let is_beyond_header = (header_width..row.len()).any(|place| is_unread(&place));
        if is_beyond_header || self.unforeseen.within(row.len()).filter(is_unread).any(is_value) {
            self.cut_short.add(line, row);
            let after_weight = columns.roles.weight.map_or("", |place| row.get(place + 1));
            self.has_cut_weights |=
                table.delimiter == Delimiter::Char(b',') && is_number(after_weight);
        }
    }

    pub fn account(&self, notes: &mut Notes) {
        let margins = "# row[ has units, totals or a footnote, and was|s have units, totals or footnotes, and were] passed over";
        notes.routine.extend(self.margins.sentence(margins));
        let cut_short = "# row[ has|s have] more cells than the header or the first rows, and those were not read";
        notes.warnings.extend(self.cut_short.sentence(cut_short));
        notes.is_misread |= self.has_cut_weights;
        let rejoined = "# row[ is|s are] wider than the header, as if the last number had a comma and no quotes. \
            Its pieces were joined again";
        notes.warnings.extend(self.rejoined.sentence(rejoined));
    }
}

/// The header's last column, if the sampled rows show that its numbers were split at their commas.
pub(super) fn column_split_at_commas(table: &Table) -> Option<usize> {
    let last = table.header.as_ref().filter(|_| table.has_header_row)?.len().checked_sub(1)?;
    let mut wider = table.sample.iter().filter(|row| row.width() > last + 1).peekable();
    // A timestamp without a name is a column of its own.
    let is_time = |cell: &str| cell.len() == 10 && cell.parse().is_ok_and(is_timestamp);
    let is_split = |row: &Fields| {
        Number::parse(row.joined_from(last).get(last)).is_some() && !is_time(row.get(last + 1))
    };
    let is_possible = table.delimiter == Delimiter::Char(b',') && !table.columns.contains(&last);
    (is_possible && wider.peek().is_some() && wider.all(is_split)).then_some(last)
}
