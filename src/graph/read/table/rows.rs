//! A table's first lines, before it is known which are its title, its header and its data.

use super::fields::{Fields, is_number};

/// The most lines that a title may take.
pub(super) const MOST_TITLE_LINES: usize = 20;
/// The most lines over which one row's quotes may run.
pub(super) const MOST_JOINED_LINES: usize = 100;

/// A line, with any further ones over which its quotes run.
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
    /// R writes a row's name as a quoted number.
    pub fn starts_with_quoted_number(&self) -> bool {
        self.line.text.starts_with('"') && is_number(self.fields.get(0))
    }
}
