//! A table's first rows, from which all that the caller has not stated is worked out.

use super::comments::Comments;
use super::delimiter::detect_delimiter;
use super::fields::{Delimiter, Fields, has_odd_quotes};
use super::rows::{Line, MOST_JOINED_LINES, Row};
use super::vocabulary::Vocabulary;
use crate::graph::read::input::{Text, lines_of};
use crate::graph::read::{Options, Result};

pub(super) const SAMPLE_LINES: usize = 1000;

pub(super) struct Sample<'a> {
    pub delimiter: Delimiter,
    pub comments: Comments,
    /// The rows, with any title and header, but without comments and empty rows.
    pub rows: Vec<Row<'a>>,
    start: TextStart<'a>,
}

impl<'a> Sample<'a> {
    pub fn of(text: &'a Text, options: &Options, vocabulary: &Vocabulary) -> Result<Self> {
        let start = TextStart { text: text.lines_ahead(), first_number: text.line + 1 };
        let mut comments = Comments::of(options);

        let lines = start.uncommented(&comments);
        let delimiter = match options.delimiter.as_deref().or(start.excel_hint()) {
            Some(stated) => Delimiter::parse(stated)?,
            None => detect_delimiter(&lines, vocabulary),
        };

        let split = |lines: Vec<Line<'a>>| {
            let rows = lines
                .into_iter()
                .map(|line| Row { line, fields: Fields::of(line.text, delimiter) });
            Vec::from_iter(
                rows.filter(|row| row.fields.filled() > 0 || row.line.text.contains('"')),
            )
        };
        let mut rows = split(lines);

        // If a second label starts with a comment's mark, a first one may too.
        if !comments.are_stated && rows.iter().any(|row| comments.is_hashtag(row.fields.get(1))) {
            comments.marks_start_labels = true;
            rows = split(start.uncommented(&comments));
        }
        Ok(Self { delimiter, comments, rows, start })
    }

    /// What the comments before line `number` say.
    pub fn comments_above(&self, number: u64) -> Vec<&'a str> {
        let above = self.start.lines().take_while(|line| line.number < number);
        above.filter_map(|line| self.comments.body(line.text)).collect()
    }
}

/// The part of a text that is in memory.
#[derive(Clone, Copy)]
struct TextStart<'a> {
    text: &'a str,
    first_number: u64,
}

impl<'a> TextStart<'a> {
    /// Excel takes its delimiter from a first line such as `sep=;`.
    fn excel_hint(self) -> Option<&'a str> {
        lines_of(self.text).next()?.trim_matches('"').strip_prefix("sep=")
    }

    /// The lines, without Excel's hint and blank ones.
    fn lines(self) -> impl Iterator<Item = Line<'a>> + Clone {
        let numbered = (self.first_number..).zip(lines_of(self.text));
        numbered
            .skip(usize::from(self.excel_hint().is_some()))
            .map(|(number, text)| Line { number, text })
            .filter(|line| !line.text.trim().is_empty())
    }

    fn uncommented(self, comments: &Comments) -> Vec<Line<'a>> {
        let mut lines = self.lines();
        let mut rows = Vec::new();
        while let Some(line) = lines.next().filter(|_| rows.len() < SAMPLE_LINES) {
            if comments.body(line.text).is_some() {
                continue;
            }
            let mut later =
                lines.clone().take(if opens_a_quote(line.text) { MOST_JOINED_LINES } else { 0 });
            match later.position(|line| has_odd_quotes(line.text)).and_then(|last| lines.nth(last))
            {
                Some(last) => rows.push(Line { text: self.spanning(line.text, last.text), ..line }),
                None => rows.push(line),
            }
        }
        rows
    }

    /// The text from the start of one of its lines to the end of a later one.
    fn spanning(self, first: &str, last: &str) -> &'a str {
        let offset = |line: &str| line.as_ptr().addr() - self.text.as_ptr().addr();
        &self.text[offset(first)..offset(last) + last.len()]
    }
}

/// Whether a field starts with a quote that the line does not close. In `5" disk`, none does.
fn opens_a_quote(line: &str) -> bool {
    let starts_a_field = |(place, _)| {
        let before = line[..place].trim_end_matches(' ');
        before.is_empty() || before.ends_with([',', ';', '\t', '|'])
    };
    has_odd_quotes(line) && line.match_indices('"').any(starts_a_field)
}
