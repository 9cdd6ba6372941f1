//! A sheet's cells as CSV, in which a row keeps its number as a line, and every line has as many cells.
//!
//! The table's first and last column are known only at the end. So each row is written from its own
//! first cell to its last, and padded afterwards, which saves a second pass over the sheet's XML.

use std::collections::BTreeMap;
use std::iter::repeat_n;

use super::merged_cells::MergedCells;

pub(super) struct SheetCsv {
    /// The rows so far, end to end and without their padding.
    text: String,
    rows: Vec<WrittenRow>,
    /// The first and the last column that have a cell in any row.
    first_column: u32,
    last_column: u32,
    /// The row that is not written yet, its cells by column, and their length.
    row: u32,
    cells: BTreeMap<u32, String>,
    cell_bytes: usize,
    /// The line ends that the rows so far need.
    lines: u64,
    merged: MergedCells,
}

struct WrittenRow {
    /// From 0.
    line: u64,
    first_column: u32,
    last_column: u32,
    /// Where its text ends.
    end: usize,
}

impl SheetCsv {
    pub fn new(merged: MergedCells) -> Self {
        Self {
            text: String::new(),
            rows: Vec::new(),
            first_column: u32::MAX,
            last_column: 0,
            row: 0,
            cells: BTreeMap::new(),
            cell_bytes: 0,
            lines: 0,
            merged,
        }
    }

    /// Cells come row by row.
    pub fn add(&mut self, [row, column]: [u32; 2], value: String) {
        if row != self.row {
            self.write_row();
            self.lines += u64::from(row.saturating_sub(self.row).max(1));
            self.row = row;
        }
        self.first_column = self.first_column.min(column);
        self.last_column = self.last_column.max(column);
        self.cell_bytes += value.len();
        self.cells.insert(column, value);
    }

    /// An upper bound on the length of the CSV, if no more cells came.
    pub fn most_text_bytes(&self) -> u64 {
        let width = u64::from(self.last_column.saturating_sub(self.first_column));
        let padding = width.saturating_mul(self.rows.len() as u64 + 2);
        padding.saturating_add((self.text.len() + 2 * self.cell_bytes) as u64 + self.lines)
    }

    /// The memory that [`finish`](Self::finish) would take, with lists that grow by doubling.
    pub fn peak_bytes(&self) -> u64 {
        let unpadded = 2 * (self.text.len() + self.rows.len() * size_of::<WrittenRow>());
        self.most_text_bytes().saturating_add(unpadded as u64)
    }

    /// Returns the CSV, and how many cells were filled from a merged one above them.
    pub fn finish(mut self) -> (String, u64) {
        self.write_row();
        let mut csv = String::with_capacity(self.most_text_bytes() as usize);
        let (mut line, mut start) = (0, 0);
        for row in &self.rows {
            csv.extend(repeat_n('\n', (row.line - line) as usize));
            csv.extend(repeat_n(',', (row.first_column - self.first_column) as usize));
            csv += &self.text[start..row.end];
            csv.extend(repeat_n(',', (self.last_column - row.last_column) as usize));
            (line, start) = (row.line, row.end);
        }
        (csv, self.merged.filled)
    }

    fn write_row(&mut self) {
        if self.cells.is_empty() {
            return;
        }
        self.merged.fill(self.row, &mut self.cells);
        let first_column = self.cells.keys().next().copied().unwrap_or(0);
        let mut last_column = first_column;
        // Popping, unlike clearing, keeps the map's memory for the next row.
        while let Some((column, value)) = self.cells.pop_first() {
            self.text.extend(repeat_n(',', (column - last_column) as usize));
            last_column = column;
            if value.contains([',', '"', '\n', '\r']) || value.starts_with(['(', '{', '[', '<']) {
                self.text.extend(["\"", &value.replace('"', "\"\""), "\""]);
            } else {
                self.text += &value;
            }
        }
        self.cell_bytes = 0;
        let end = self.text.len();
        self.rows.push(WrittenRow { line: self.lines, first_column, last_column, end });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_keep_their_lines_and_are_padded_to_the_widest() {
        let mut csv = SheetCsv::new(MergedCells::default());
        for (place, text) in [([1, 3], "a"), ([3, 2], "b,c"), ([3, 5], "d"), ([4, 4], "e")] {
            csv.add(place, text.into());
        }
        let bound = csv.most_text_bytes();
        let (text, _) = csv.finish();
        assert_eq!(text, "\n,a,,\n\n\"b,c\",,,d\n,,e,");
        assert!(text.len() as u64 <= bound);
    }
}
