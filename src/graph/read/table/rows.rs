//! A table's first lines, before it is known which are its title, its header and its data.

use super::fields::{Fields, is_number};

/// The most lines that a title may take.
pub(super) const MOST_TITLE_LINES: usize = 20;

#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    /// The line's number, from 1.
    pub number: u64,
    pub text: &'a str,
}

/// A line, split at the table's delimiter.
pub(super) struct Row<'a> {
    pub line: Line<'a>,
    pub fields: Fields,
}

impl Row<'_> {
    /// Whether the line is a whole row, which it is not if its quotes run on to the next.
    pub fn is_whole(&self) -> bool {
        !self.line.text.contains(",\"") || self.line.text.matches('"').count().is_multiple_of(2)
    }

    /// R writes a row's name as a quoted number.
    pub fn starts_with_quoted_number(&self) -> bool {
        self.line.text.starts_with('"') && is_number(self.fields.get(0))
    }
}
