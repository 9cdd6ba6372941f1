//! Delimited tables. Edge lists, matrices and tables of nodes are all read through [`Table`].
//!
//! What the caller has not stated is worked out from a sample of the first rows:
//!
//! - `sample.rs` takes that sample as `rows.rs`, without the lines that `comments.rs` recognises.
//! - `delimiter.rs` detects the delimiter, and `fields.rs` splits a row at it.
//! - `header.rs` finds the title and the header, by the column names in `vocabulary.rs`.
//! - `margins.rs` recognises the rows of units and totals.
//! - `profile.rs` describes each column's cells, and `column_names.rs` says what its name means.
//! - `layout/` chooses among edge lists, adjacency lists and matrices, and the columns of the ends.
//! - `stated_columns.rs` resolves the options that name columns.

mod column_names;
mod comments;
mod delimiter;
mod fields;
mod header;
mod layout;
mod margins;
mod profile;
mod rows;
mod sample;
mod stated_columns;
mod vocabulary;

pub(super) use self::column_names::{
    Kinship, is_amount_name, is_category_name, is_clock_name, is_coordinate_name, is_distance_name,
    is_end_name, is_id_name, is_start_name, is_weight_name, kinship, suggests_time, time_name_rank,
};
use self::comments::Comments;
pub(super) use self::fields::{Delimiter, Fields, is_number};
use self::header::{Sections, split_sections};
pub(super) use self::layout::{
    Confidence, EdgeColumns, LayoutChoice, MatrixLayout, TableLayout, adds_up, cell_value,
    choose_layout, has_colons, has_layers, has_weights_between, is_blank, is_same_label,
    is_total_row, rank, split_at_colon, without_stars,
};
pub(super) use self::margins::Margin;
pub(super) use self::profile::{ColumnProfile, PairProfile, profile};
use self::rows::{Line, MOST_JOINED_LINES, Row};
use self::sample::{SAMPLE_LINES, Sample};
pub(super) use self::stated_columns::column_numbered;
use self::vocabulary::Vocabulary;
pub(crate) use self::vocabulary::is_missing;
pub(super) use self::vocabulary::{
    COMMUNITY_NAMES, EDGES, MEMBERSHIPS, MISSING_MARKS, column_named, is_placeholder, named_pairs,
    normalised,
};
use super::input::{Text, lines_of};
use super::{
    Alternative, Format, MAX_LINE_BYTES, Notes, Options, ReadError, ReadingOptions, Result,
    ambiguous, counted, excerpt, invalid,
};

pub(crate) struct Table {
    pub delimiter: Delimiter,
    pub header: Option<Fields>,
    /// Whether the header is a row of its own, and not a comment.
    pub has_header_row: bool,
    /// The first rows of data. They start on `first_line`.
    pub sample: Vec<Fields>,
    pub is_sampled_whole: bool,
    pub starts_with_quote: bool,
    pub first_line: u64,
    /// The two main columns: an edge's ends, or a node and its community. `roles` has their names.
    pub columns: [usize; 2],
    /// The caller chose the columns, so rows of another width are no sign of a misreading.
    pub columns_are_stated: bool,
    /// The number of fields in the first row of data or the header, whichever is more.
    pub width: usize,
    pub roles: [&'static str; 2],
    /// The lines above the table.
    title: Vec<TitleLine>,
    tabs_may_be_spaces: bool,
    comments: Comments,
    comment_lines: u64,
    repeated_headers: u64,
    joined: String,
}

struct TitleLine {
    text: String,
    fields: Fields,
}

impl Table {
    /// Studies the start of `text`, and leaves it at the first row of data.
    pub fn open(
        text: &mut Text,
        options: &Options,
        names: &Vocabulary,
        notes: &mut Notes,
    ) -> Result<Self> {
        let skip = options.skip.unwrap_or(0);
        while text.line < skip.into() && text.next_line()?.is_some() {}
        notes.count(text.line, "# line[ was|s were] skipped, as `skip` asked.");
        let table = Self::from_sample(text, options, names, notes)?;
        while text.line + 1 < table.first_line && text.next_line()?.is_some() {}
        Ok(table)
    }

    fn from_sample(
        text: &Text,
        options: &Options,
        vocabulary: &Vocabulary,
        notes: &mut Notes,
    ) -> Result<Self> {
        let sample = Sample::of(text, options, vocabulary)?;
        let delimiter = sample.delimiter;
        let Sections { title, header: header_row, data } =
            split_sections(&sample.rows, vocabulary, options)?;

        let mut first_line = data.first().map_or(text.line + 1, |row| row.line.number);
        if let Some(Row { line: Line { number, text }, .. }) = header_row {
            notes.add(format!("Line {number} was read as the header: {}.", excerpt(text)));
            first_line = number + lines_of(text).count() as u64;
        }

        // SNAP's files name their columns in the last comment.
        let preamble = sample.comments_above(first_line);
        let data_width = data.first().map_or(0, |row| row.fields.len());
        let names_the_columns = |row: &Fields| {
            options.header.is_none()
                && row.len() == data_width
                && vocabulary.recognise(row).is_some()
        };
        let last_comment = preamble.last().map(|body| Fields::of(body, delimiter));
        let header =
            header_row.map(|row| row.fields.clone()).or(last_comment.filter(names_the_columns));
        let named =
            |header| vocabulary.recognise(header).unwrap_or_else(|| vocabulary.guess(header));

        let title_line =
            |row: &Row| TitleLine { text: row.line.text.to_owned(), fields: row.fields.clone() };
        Ok(Self {
            delimiter,
            columns: header.as_ref().map_or([0, 1], named),
            columns_are_stated: false,
            width: data_width.max(header.as_ref().map_or(0, Fields::len)),
            header,
            has_header_row: header_row.is_some(),
            sample: data.iter().map(|row| row.fields.clone()).collect(),
            is_sampled_whole: text.decoder.ended && sample.rows.len() < SAMPLE_LINES,
            starts_with_quote: data.first().is_some_and(Row::starts_with_quoted_number),
            first_line,
            roles: vocabulary.roles,
            title: title.iter().map(title_line).collect(),
            tabs_may_be_spaces: delimiter == Delimiter::Char(b'\t')
                && options.delimiter.is_none()
                && !data.iter().any(|row| row.line.text.contains(' ')),
            comments: sample.comments,
            comment_lines: preamble.len() as u64,
            repeated_headers: 0,
            joined: String::new(),
        })
    }

    /// The header's name for a column, if it has one.
    pub fn name_of(&self, column: usize) -> Option<&str> {
        self.header.as_ref().map(|header| header.get(column)).filter(|name| !name.is_empty())
    }

    /// A column's name, or else its number from 1.
    pub fn heading(&self, column: usize) -> String {
        self.name_of(column).map_or_else(|| (column + 1).to_string(), str::to_owned)
    }

    /// The sampled cells of a column.
    pub fn cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.sample.iter().map(move |row| row.get(column))
    }

    /// Whether the table has a title, each line of which is one word.
    pub fn has_title_of_words(&self) -> bool {
        !self.title.is_empty() && self.title.iter().all(|line| line.fields.is_one_word())
    }

    /// Returns the lines that were taken for a title, if all of them are data after all.
    pub fn take_title_if(&mut self, is_data: impl Fn(&Fields) -> bool) -> Vec<Fields> {
        if !self.title.iter().all(|line| is_data(&line.fields)) {
            return Vec::new();
        }
        self.title.drain(..).map(|line| line.fields).collect()
    }

    /// Reads the next row of data into `row`, and returns its line.
    #[inline]
    pub fn next_row(&mut self, text: &mut Text, row: &mut Fields) -> Result<Option<u64>> {
        while let Some((number, line)) = text.next_line()? {
            if let Some(body) = self.comments.body(line) {
                self.check_comment(line, body).map_err(|error| error.on(number))?;
                self.comment_lines += 1;
                continue;
            }
            // Edits by hand leave a space where the other rows have a tab.
            let is_spaced = self.tabs_may_be_spaces && !line.contains('\t');
            if !row.split(line, if is_spaced { Delimiter::Spaces } else { self.delimiter }) {
                self.joined.replace_range(.., line);
                self.join_quoted_lines(text, row).map_err(|error| error.on(number))?;
            }
            if self.header.as_ref() == Some(row) {
                self.repeated_headers += 1;
            } else if row.width() > 0 {
                self.check_width(row).map_err(|error| error.on(number))?;
                return Ok(Some(number));
            }
        }
        Ok(None)
    }

    fn join_quoted_lines(&mut self, text: &mut Text, row: &mut Fields) -> Result<()> {
        for _ in 0..MOST_JOINED_LINES {
            let Some((_, line)) = text.next_line()? else { break };
            self.joined.extend(["\n", line]);
            if self.joined.len() > MAX_LINE_BYTES {
                break;
            }
            if line.contains('"') && row.split(&self.joined, self.delimiter) {
                return Ok(());
            }
        }
        Err(invalid(format!(
            "a quote opens here and is not closed within {MOST_JOINED_LINES} lines"
        )))
    }

    /// Among text labels, `#rust,go` may be a row as well as a comment.
    fn check_comment(&self, line: &str, body: &str) -> Result<()> {
        let Some(first) = self.sample.first().filter(|_| !self.comments.are_stated) else {
            return Ok(());
        };
        let offer = |marks: &str, what| {
            ReadingOptions { comments: Some(marks.into()), ..<_>::default() }.described(what)
        };
        if body.starts_with(char::is_alphanumeric)
            && !is_number(first.get(0))
            && Fields::of(line, self.delimiter).width() == first.width()
        {
            let cause = format!(
                "{} may be a comment, or a row whose label starts with that mark",
                excerpt(line)
            );
            return Err(
                ambiguous(cause).offering([offer("none", "a row"), offer("#%", "a comment")])
            );
        }
        Ok(())
    }

    /// A row of another width often means that a label holds the delimiter.
    #[inline]
    fn check_width(&self, row: &Fields) -> Result<()> {
        if row.len() == self.width || self.columns_are_stated || row.width() <= 2 && self.width <= 3
        {
            return Ok(());
        }
        let only_numbers_follow = self.columns.iter().all(|&column| column < 2)
            && row.iter().skip(2).all(|field| field.is_empty() || is_number(field));
        let is_harmless = match (self.header.is_some(), self.delimiter) {
            _ if row.width() < 2 => true,
            (_, Delimiter::Char(_)) if row.width() <= self.width && self.header.is_some() => true,
            (_, Delimiter::Char(_)) if row.len() > self.width && row.width() <= self.width => true,
            (true, _) => only_numbers_follow,
            (false, _) => only_numbers_follow && row.width().max(self.width) <= 3,
        };
        if is_harmless { Ok(()) } else { Err(self.uneven_row_error(row)) }
    }

    #[cold]
    fn uneven_row_error(&self, row: &Fields) -> ReadError {
        let role = |column| {
            self.columns.iter().position(|&own| own == column).map_or("_", |role| self.roles[role])
        };
        let columns =
            Vec::from_iter((0..=self.columns[0].max(self.columns[1])).map(role)).join(",");
        let cause = format!(
            "this row has {} fields where the table has {}; a label or a number that holds the delimiter needs \
             quotes around it",
            row.width(),
            self.width
        );
        let two_fields = ReadingOptions { columns: Some(columns), ..<_>::default() };
        let two_fields = two_fields.described("two fields of every row, without the rest");
        let list = ReadingOptions::of_format(Format::AdjacencyList);
        let is_odd = |row: &Fields| row.width() % 2 == 1;
        let offers = if self.roles != EDGES.roles || self.header.is_some() {
            vec![two_fields]
        } else if self.width > 1
            && is_odd(row)
            && self
                .sample
                .iter()
                .all(|row| is_odd(row) && (row.width() == 1 || is_number(row.get(2))))
        {
            let weighted = ReadingOptions { weight: Some("weight".into()), ..list };
            vec![
                weighted
                    .described("a node, and then its neighbours with their weights, in each row"),
            ]
        } else {
            vec![list.described("a node and all its neighbours in each row"), two_fields]
        };
        ambiguous(cause).offering(offers)
    }

    /// The field of the first or second role, which must not be empty.
    #[inline]
    pub fn required<'a>(&self, row: &'a Fields, role: usize) -> Result<&'a str> {
        match row.get(self.columns[role]) {
            "" => Err(self.lack_of(row, role)),
            field => Ok(field),
        }
    }

    /// The refusal of a row that lacks that field.
    #[cold]
    pub fn lack_of(&self, row: &Fields, role: usize) -> ReadError {
        let (column, role) = (self.columns[role], self.roles[role]);
        if row.len() <= column {
            invalid(format!("the {role} is missing after {}", excerpt(row.get(row.len() - 1))))
        } else if self.roles == EDGES.roles {
            empty_end(role)
        } else {
            invalid(format!("empty {role}"))
        }
    }

    pub fn note_skipped(&self, notes: &mut Notes) {
        if let Some(first) = self.title.first() {
            let start = counted(self.title.len() as u64, "# line[ was|s were] skipped as a title");
            notes.add(format!("{start}: {}.", excerpt(&first.text)));
        }
        notes.count(self.comment_lines, "# comment line[ was|s were] skipped.");
        notes.count(
            self.repeated_headers,
            "# repeat[ of the header was|s of the header were] skipped.",
        );
    }
}

fn empty_end(role: &str) -> ReadError {
    let gaps = ReadingOptions { missing: Some("NA".into()), ..<_>::default() };
    let gaps = gaps.described("a table in which a row with an empty end gives no edge");
    match role {
        "source" => {
            invalid("empty source; if it stands for the one above it, fill the column down")
                .offering([gaps])
        }
        // Programs match on these words, so the option is not quoted after them.
        _ => invalid(format!("empty {role}")).offering([Alternative { advice: None, ..gaps }]),
    }
}
