//! Which lines of a table are comments.

use crate::graph::read::Options;

/// These follow a `#` in a cell whose formula failed. Such a row is data, and not a comment.
const SPREADSHEET_ERRORS: [&str; 7] = ["N/A", "REF!", "VALUE!", "DIV/0!", "NAME?", "NUM!", "NULL!"];

pub(super) struct Comments {
    marks: String,
    pub are_stated: bool,
    /// Some labels start with a mark, as hashtags do.
    pub marks_start_labels: bool,
}

impl Comments {
    pub fn of(options: &Options) -> Self {
        let stated = options.comments.as_deref();
        let marks = if stated == Some("none") { "" } else { stated.unwrap_or("#%") };
        Self { marks: marks.to_owned(), are_stated: stated.is_some(), marks_start_labels: false }
    }

    /// The text after the mark, if `line` is a comment.
    #[inline]
    pub fn body<'a>(&self, line: &'a str) -> Option<&'a str> {
        // A table that is copied from Markdown has a fence around it.
        if line.starts_with("```") {
            return Some("");
        }
        let body = line.trim_start().strip_prefix(|c| self.marks.contains(c))?;
        let is_label = (self.marks_start_labels && body.starts_with(char::is_alphanumeric))
            || SPREADSHEET_ERRORS.iter().any(|error| body.starts_with(error));
        (!is_label).then_some(body)
    }

    pub fn is_hashtag(&self, field: &str) -> bool {
        self.body(field).is_some_and(|body| body.starts_with(char::is_alphanumeric))
    }
}
