//! A delimited table: edge lists and truth files are both read through this.

use super::error::{ReadError, Result, ambiguous, excerpt, invalid};
use super::fields::{Delimiter, Fields, is_number};
use super::limits::MAX_LINE_BYTES;
use super::notes::{Notes, counted};
use super::options::{Format, Options};
use super::reading::{Alternative, ReadingOptions};
use super::sniff::{self, Line};
use super::text::{Text, lines_of};
use super::vocabulary::{EDGES, Vocabulary, normalised};

const SAMPLE_LINES: usize = 1000;

pub(crate) struct Table {
    pub delimiter: Delimiter,
    pub header: Option<Fields>,
    /// The header is a row of its own, and not a comment.
    pub has_header_row: bool,
    /// The first rows of data, and the line on which they start.
    pub sample: Vec<Fields>,
    pub is_sampled_whole: bool,
    pub starts_with_quote: bool,
    pub first_line: u64,
    /// Where the two main columns are.
    pub columns: [usize; 2],
    /// The caller chose the columns, so rows of another width are no sign of a misreading.
    pub columns_are_stated: bool,
    /// The number of fields in the first row of data or the header, whichever is more.
    pub width: usize,
    roles: [&'static str; 2],
    /// The lines above the table, as written and as fields.
    title: Vec<(String, Fields)>,
    tabs_may_be_spaces: bool,
    comments: Comments,
    comment_lines: u64,
    repeated_headers: u64,
    joined: String,
}

#[derive(Clone)]
struct Comments {
    marks: String,
    are_stated: bool,
    /// Some labels start with a mark, as hashtags do.
    marks_start_labels: bool,
}

/// These follow a `#` in a cell whose formula failed. Such a row is data, and not a comment.
const SPREADSHEET_ERRORS: [&str; 7] = ["N/A", "REF!", "VALUE!", "DIV/0!", "NAME?", "NUM!", "NULL!"];

impl Comments {
    /// The text after the mark, if `line` is a comment.
    #[inline]
    fn body<'a>(&self, line: &'a str) -> Option<&'a str> {
        let body = line.trim_start().strip_prefix(|c| self.marks.contains(c))?;
        let is_label = (self.marks_start_labels && body.starts_with(char::is_alphanumeric))
            || SPREADSHEET_ERRORS.iter().any(|error| body.starts_with(error));
        (!is_label).then_some(body)
    }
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
        let marks = match options.comments.as_deref() {
            Some("none") => "",
            marks => marks.unwrap_or("#%"),
        };
        let comments = Comments {
            marks: marks.to_owned(),
            are_stated: options.comments.is_some(),
            marks_start_labels: false,
        };
        let table = Self::study(text, options, names, comments, notes)?;
        while text.line + 1 < table.first_line && text.next_line()?.is_some() {}
        Ok(table)
    }

    fn study(
        text: &Text,
        options: &Options,
        vocabulary: &Vocabulary,
        mut comments: Comments,
        notes: &mut Notes,
    ) -> Result<Self> {
        let mut all = (text.line + 1..).zip(lines_of(text.preview())).peekable();
        let excel_hint = all.next_if(|line| line.1.trim_matches('"').starts_with("sep="));
        let hinted = excel_hint.map(|line| &line.1.trim_matches('"')[4..]);
        let all = all.filter(|line| !line.1.trim().is_empty());
        let sample = |comments: &Comments| -> Vec<Line> {
            all.clone().filter(|line| comments.body(line.1).is_none()).take(SAMPLE_LINES).collect()
        };
        let delimiter = match options.delimiter.as_deref().or(hinted) {
            Some(stated) => Delimiter::parse(stated)?,
            None => sniff::delimiter(&sample(&comments), vocabulary),
        };
        let is_hashtag = |field: &str| {
            comments.body(field).is_some_and(|body| body.starts_with(char::is_alphanumeric))
        };
        comments.marks_start_labels = !comments.are_stated
            && sample(&comments)
                .iter()
                .any(|line| is_hashtag(Fields::of(line.1, delimiter).get(1)));
        let rows = sample(&comments).into_iter().map(|line| (line, Fields::of(line.1, delimiter)));
        let rows: Vec<_> = rows.filter(|row| row.1.filled() > 0 || row.0.1.contains('"')).collect();

        let (title, has_header) =
            sniff::start_of_data(&rows, vocabulary, options.header, options.skip.is_none())?;
        let header_row = rows.get(title).filter(|_| has_header);
        let data = rows.get(title + usize::from(has_header)..).unwrap_or(&[]);
        let first_line = match header_row {
            Some(((number, _), _)) => number + 1,
            None => data.first().map_or(text.line + 1, |row| row.0.0),
        };
        let above = || all.clone().take_while(|line| line.0 < first_line);
        let preamble: Vec<&str> = above().filter_map(|line| comments.body(line.1)).collect();
        if let Some(((number, line), _)) = header_row {
            notes.add(format!("Line {number} was read as the header: {}.", excerpt(line)));
        }
        let data_width = data.first().map_or(0, |row| row.1.len());
        let commented_header =
            preamble.last().map(|body| Fields::of(body, delimiter)).filter(|row| {
                vocabulary.recognise(row).is_some()
                    && row.len() == data_width
                    && options.header.is_none()
            });
        let header = header_row.map(|row| row.1.clone()).or(commented_header);
        let named =
            |header| vocabulary.recognise(header).unwrap_or_else(|| vocabulary.guess(header));
        // A row whose quotes run over several lines cannot be split here.
        let whole_rows = data
            .iter()
            .filter(|((_, line), _)| !line.contains(",\"") || line.matches('"').count() % 2 == 0);
        Ok(Self {
            has_header_row: header_row.is_some(),
            is_sampled_whole: text.decoder.ended && rows.len() < SAMPLE_LINES,
            starts_with_quote: data
                .first()
                .is_some_and(|((_, line), row)| line.starts_with('"') && is_number(row.get(0))),
            title: rows[..title]
                .iter()
                .map(|((_, line), row)| ((*line).to_owned(), row.clone()))
                .collect(),
            delimiter,
            columns: header.as_ref().map_or([0, 1], named),
            columns_are_stated: false,
            width: data_width.max(header.as_ref().map_or(0, Fields::len)),
            header,
            sample: whole_rows.map(|row| row.1.clone()).collect(),
            first_line,
            roles: vocabulary.roles,
            tabs_may_be_spaces: delimiter == Delimiter::Char(b'\t')
                && options.delimiter.is_none()
                && !data.iter().any(|row| row.0.1.contains(' ')),
            comments,
            comment_lines: preamble.len() as u64,
            repeated_headers: 0,
            joined: String::new(),
        })
    }

    /// The header's name for a column, if it has one.
    pub fn name_of(&self, column: usize) -> Option<&str> {
        self.header.as_ref().map(|header| header.get(column)).filter(|name| !name.is_empty())
    }

    /// A list of roles that are all in the header goes by their names. One more word makes it go by
    /// their places, where the two differ.
    pub fn by_places(&self, roles: String) -> String {
        let names = Vec::from_iter(self.header.iter().flat_map(Fields::iter).map(normalised));
        let found =
            roles.split(',').map(|role| names.iter().position(|name| *name == normalised(role)));
        let is_misleading = found
            .collect::<Option<Vec<_>>>()
            .is_some_and(|found| !found.iter().copied().eq(0..found.len()));
        if is_misleading { roles + ",rest" } else { roles }
    }

    /// Gives back the lines that were taken for a title, if all of them are data after all.
    pub fn take_title_if(&mut self, is_data: impl Fn(&Fields) -> bool) -> Vec<Fields> {
        let count =
            if self.title.iter().all(|(_, row)| is_data(row)) { self.title.len() } else { 0 };
        self.title.drain(..count).map(|(_, row)| row).collect()
    }

    /// The columns that the `columns` option gives to each of `roles`.
    pub fn stated_columns<const N: usize>(
        &self,
        option: &str,
        roles: [&str; N],
    ) -> Result<[Option<usize>; N]> {
        let given: Vec<String> = option.split(',').map(normalised).collect();
        let in_header =
            |name: &String| self.header.as_ref()?.iter().position(|cell| normalised(cell) == *name);
        let as_number = |name: &String| name.parse::<usize>().ok()?.checked_sub(1);
        let looked_up: Option<Vec<usize>> =
            given.iter().map(|name| in_header(name).or_else(|| as_number(name))).collect();
        let places = roles.map(|role| given.iter().position(|name| name == role));
        let columns = match looked_up {
            _ if places[0].is_some() && places[1].is_some() => places
                .map(|place| place.map(|place| looked_up.as_ref().map_or(place, |c| c[place]))),
            Some(columns) if columns.len() == 2 => std::array::from_fn(|i| columns.get(i).copied()),
            Some(columns) if columns.len() == N => {
                std::array::from_fn(|i| Some(columns[(i + 1) % N]))
            }
            _ => [None; N],
        };
        if columns[0] == columns[1] {
            let [first, second] = self.roles;
            return Err(invalid(format!(
                "`columns` must give each column's role, as in `{first},{second}`, or the header \
                 names or numbers of those two, not {}",
                excerpt(option)
            )));
        }
        Ok(columns)
    }

    /// The column that the `columns` option gives to a further role, if it names that role.
    pub fn stated_column(&self, option: &str, role: &str) -> Option<usize> {
        let given: Vec<String> = option.split(',').map(normalised).collect();
        let place = given.iter().position(|name| name == role)?;
        let in_header =
            |name: &String| self.header.as_ref()?.iter().position(|cell| normalised(cell) == *name);
        let looked_up: Option<Vec<usize>> = given.iter().map(in_header).collect();
        Some(looked_up.map_or(place, |columns| columns[place]))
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
        for _ in 0..100 {
            let Some((_, line)) = text.next_line()? else { break };
            self.joined.extend(["\n", line]);
            if self.joined.len() > MAX_LINE_BYTES {
                break;
            }
            if line.contains('"') && row.split(&self.joined, self.delimiter) {
                return Ok(());
            }
        }
        Err(invalid("a quote opens here and is not closed within 100 lines"))
    }

    /// Among text labels, `#rust,go` may be a row as well as a comment.
    fn check_comment(&self, line: &str, body: &str) -> Result<()> {
        let Some(first) = self.sample.first().filter(|_| !self.comments.are_stated) else {
            return Ok(());
        };
        let offer = |marks: &str, what| {
            Alternative::new(
                ReadingOptions { comments: Some(marks.into()), ..<_>::default() },
                what,
            )
        };
        if body.starts_with(char::is_alphanumeric)
            && !is_number(first.get(0))
            && Fields::of(line, self.delimiter).width() == first.width()
        {
            return Err(ambiguous(format!(
                "{} may be a comment or a row whose label starts with that mark; pass \
                 `comments=none` to read it, or `comments=%23%25` to skip it",
                excerpt(line)
            ))
            .offering([offer("none", "a row"), offer("#%", "a comment")]));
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
        if is_harmless { Ok(()) } else { Err(self.uneven(row)) }
    }

    #[cold]
    fn uneven(&self, row: &Fields) -> ReadError {
        let role = |column| {
            self.columns.iter().position(|&own| own == column).map_or("_", |role| self.roles[role])
        };
        let columns =
            Vec::from_iter((0..=self.columns[0].max(self.columns[1])).map(role)).join(",");
        let mut cause = format!(
            "this row has {} fields where the table has {}; put quotes around labels that hold the delimiter",
            row.width(),
            self.width
        );
        let mut offers = Vec::new();
        if self.roles == EDGES.roles && self.header.is_none() {
            cause += ", pass `format=adjacency-list` if each row is a node and all its neighbours";
            offers.push(Alternative::new(
                ReadingOptions::of_format(Format::AdjacencyList),
                "an adjacency list",
            ));
        }
        cause += &format!(
            ", or pass `columns={columns}` to read two fields of every row and drop the rest"
        );
        offers.push(Alternative::new(
            ReadingOptions { columns: Some(columns), ..<_>::default() },
            "two fields of every row",
        ));
        ambiguous(cause).offering(offers)
    }

    /// The field of the first or second role, which must not be empty.
    #[inline]
    pub fn required<'a>(&self, row: &'a Fields, role: usize) -> Result<&'a str> {
        match row.get(self.columns[role]) {
            "" if row.len() <= self.columns[role] => Err(invalid(format!(
                "the {} is missing after {}",
                self.roles[role],
                excerpt(row.get(row.len() - 1))
            ))),
            "" => Err(invalid(format!("empty {}", self.roles[role]))),
            field => Ok(field),
        }
    }

    pub fn note_skipped(&self, notes: &mut Notes) {
        if let Some((first, _)) = self.title.first() {
            let start = counted(self.title.len() as u64, "# line[ was|s were] skipped as a title");
            notes.add(format!("{start}: {}.", excerpt(first)));
        }
        notes.count(self.comment_lines, "# comment line[ was|s were] skipped.");
        notes.count(
            self.repeated_headers,
            "# repeat[ of the header was|s of the header were] skipped.",
        );
    }
}
