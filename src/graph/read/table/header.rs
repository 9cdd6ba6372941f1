//! Works out from a table's first lines where its title ends, and whether it has a header.

use hashbrown::HashSet;

use super::column_names::is_nomination_name;
use super::fields::{Fields, is_number};
use super::margins::Margin;
use super::rows::{Line, MOST_TITLE_LINES, Row};
use super::vocabulary::{
    Vocabulary, is_generic, is_missing, is_placeholder, normalised, twin_columns,
};
use crate::graph::read::values::is_date;
use crate::graph::read::{Options, ReadingOptions, Result, ambiguous, excerpt};

/// A table's first rows, by what they are.
pub(super) struct Sections<'a> {
    pub title: &'a [Row<'a>],
    pub header: Option<&'a Row<'a>>,
    pub data: &'a [Row<'a>],
}

pub(super) fn split_sections<'a>(
    rows: &'a [Row<'a>],
    vocabulary: &Vocabulary,
    options: &Options,
) -> Result<Sections<'a>> {
    let recognised = known_header(rows, vocabulary);
    let title_rows = match recognised.filter(|_| options.header != Some(false)) {
        _ if options.skip.is_some() => 0,
        Some(header) => check_title(rows, header, vocabulary)?,
        None => title_length(rows),
    };
    let (title, rest) = rows.split_at(title_rows);

    let detect = || recognised == Some(title_rows) || looks_like_header(title, rest, vocabulary);
    Ok(match rest {
        [header, data @ ..] if options.header.unwrap_or_else(detect) => {
            Sections { title, header: Some(header), data }
        }
        data => Sections { title, header: None, data },
    })
}

/// The place of a header in known words. Where its cells are merged over several rows, that of the last.
fn known_header(rows: &[Row], vocabulary: &Vocabulary) -> Option<usize> {
    let columns_of =
        |(place, row): (usize, &Row)| Some((place, vocabulary.recognise(&row.fields)?));
    let (first, columns) = rows.iter().take(MOST_TITLE_LINES).enumerate().find_map(columns_of)?;
    let has_same_names = |row: &&Row| {
        columns.iter().all(|&column| row.fields.get(column) == rows[first].fields.get(column))
    };
    Some(first + rows[first + 1..].iter().take_while(has_same_names).count())
}

/// Returns `header`, since the rows above a recognised header are a title. It refuses the table if
/// they could just as well be data.
fn check_title(rows: &[Row], header: usize, vocabulary: &Vocabulary) -> Result<usize> {
    let Row { line: Line { number: header_line, .. }, fields: names } = &rows[header];
    let columns = vocabulary.recognise(names).unwrap_or([0, 1]);
    let is_numeric = |row: &Fields| columns.iter().all(|&column| is_number(row.get(column)));
    let numeric_body = rows[header + 1..].iter().all(|row| is_numeric(&row.fields));
    let could_be_data = |row: &Fields| {
        row.width() == names.width()
            && row.filled() == names.filled()
            && is_numeric(row) >= numeric_body
            && vocabulary.recognise(row).is_none()
    };
    let Some(Row { line, .. }) = rows[..header].iter().find(|row| could_be_data(&row.fields))
    else {
        return Ok(header);
    };
    let (shown, skip) = (excerpt(line.text), *header_line as u32 - 1);
    let cause = format!("{shown} looks like data, but line {header_line} looks like the header");
    let titled = ReadingOptions { skip: Some(skip), ..<_>::default() };
    let bare = ReadingOptions { header: Some(false), ..<_>::default() };
    let offers =
        [titled.described("a table under a title"), bare.described("a table without a header")];
    Err(ambiguous(cause).offering(offers).on(line.number))
}

/// Counts the rows of a title: leading rows of one cell, and above a table of numbers, rows of
/// words of another width.
fn title_length(rows: &[Row]) -> usize {
    let is_numeric =
        |row: &Fields| row.iter().take(2).filter(|field| is_number(field)).count() == 2;
    let words =
        rows.iter().take(MOST_TITLE_LINES).take_while(|row| !is_numeric(&row.fields)).count();
    let numbers = &rows[words..];
    let width = numbers.first().filter(|_| numbers.iter().all(|row| is_numeric(&row.fields)));
    let is_title = |row: &Fields| {
        let is_lone_cell = row.filled() < 2 && !(row.len() > 1 && row.iter().any(is_number));
        is_lone_cell || width.is_some_and(|first| first.fields.width() != row.width())
    };
    // R gives its column of row names no cell in the header.
    let is_short_header = |Row { line, fields: row }: &Row| {
        let is_of_names = line.text.starts_with('"')
            || is_placeholder(row)
            || twin_columns(row).is_some()
            || row.iter().all(is_generic);
        row.filled() > 1
            && width.is_some_and(|first| first.fields.width() == row.width() + 1)
            && (is_of_names || row.width() + words == rows.len())
    };
    let is_in_title = |row: &&Row| is_title(&row.fields) && !is_short_header(row);
    let title = rows[..words].iter().take_while(is_in_title).count();
    if title == rows.len() { 0 } else { title + usize::from(starts_with_band(&rows[title..])) }
}

/// Whether the first row is a band of headings over the header, each above a group of columns.
fn starts_with_band(rows: &[Row]) -> bool {
    let [Row { fields: band, .. }, Row { fields: header, .. }, data @ ..] = rows else {
        return false;
    };
    let recurs = || {
        let headings = HashSet::<&str>::from_iter(band.iter().filter(|cell| !cell.is_empty()));
        rows[1..].iter().flat_map(|row| row.fields.iter()).any(|cell| headings.contains(cell))
    };
    band.len() == header.len()
        && band.filled() + 1 < header.filled()
        && !band.iter().chain(header.iter()).any(is_number)
        && (band.get(0).is_empty() || data.iter().any(|row| row.fields.iter().any(is_number)))
        && !recurs()
}

/// Whether the first of `rows` names the columns, in words that the vocabulary does not know.
fn looks_like_header(title: &[Row], rows: &[Row], vocabulary: &Vocabulary) -> bool {
    let [Row { line, fields: first }, below @ ..] = rows else { return false };
    let is_data = |row: &&Fields| Margin::of(row, [0, 1]).is_none();
    let body = &Vec::from_iter(below.iter().map(|row| &row.fields).filter(is_data));
    if body.is_empty() {
        return false;
    }
    let is_delimited = line.text.contains([',', ';', '\t', '"']);
    let is_numeric_column = |column: usize| {
        let cells = body
            .iter()
            .map(|row| row.get(column))
            .filter(|cell| !cell.is_empty() && !is_missing(cell));
        cells.clone().next().is_some() && cells.clone().all(|cell| is_number(cell) || is_date(cell))
    };
    // pandas and R leave the name of their column of row numbers empty.
    if first.get(0).is_empty() && first.width() > 2 && is_numeric_column(0) {
        return true;
    }
    if is_placeholder(first) && is_delimited && has_placeholder_header(first, body) {
        return true;
    }
    let is_short = body.len() > 1 && body.iter().all(|row| row.len() == first.len() + 1);
    if is_short && first.len() > 1 && !first.iter().any(is_number) {
        return true;
    }
    let names = vocabulary.guess(first).map(|column| first.get(column));
    let recurs = body.iter().any(|row| row.iter().any(|cell| names.contains(&cell)));
    if recurs || names.iter().any(|name| name.is_empty() || is_number(name)) {
        return false;
    }
    let is_word = |cell: &str| {
        let is_missing_value =
            ["", "na", "nan", "null", "none", "inf"].contains(&&*normalised(cell));
        !is_number(cell) && !is_date(cell) && !is_missing_value
    };
    let word_over_numbers =
        (0..first.width()).any(|c| is_word(first.get(c)) && is_numeric_column(c));
    let are_twins = twin_columns(first).is_some_and(|(_, stem)| {
        let shares_stem = |cell: &str| normalised(cell).starts_with(&stem);
        (stem.len() > 2 || stem == "id" || stem == "v")
            && !body.iter().any(|row| row.iter().any(shares_stem))
    });
    // A column of a few recurring words, such as relations, would have one of them in a row of data.
    let stands_out = |column: usize| {
        let values = HashSet::<&str>::from_iter(body.iter().map(|row| row.get(column)));
        !values.contains("")
            && 3 * values.len() <= body.len()
            && is_word(first.get(column))
            && !values.contains(first.get(column))
    };
    let names_categories = first.width() > 2 && (0..first.width().min(16)).any(stands_out);
    // Among nodes without edges, the lone cells above it are no title.
    let follows_title = !title.is_empty() && body.iter().all(|row| row.width() > 1);
    word_over_numbers
        || names_categories
        || are_twins
        || follows_title
        || first.width() > 2 && first.iter().skip(1).all(is_nomination_name)
        || names.into_iter().all(is_generic)
}

/// Whether a first row such as pandas' `0,1` is a header. It is taken for an edge unless the rows
/// below show otherwise.
fn has_placeholder_header(first: &Fields, body: &[&Fields]) -> bool {
    let is_unlike_below = |column: usize| {
        let cells = || body.iter().map(|row| row.get(column));
        cells().all(|cell| !is_number(cell) || cell.contains('.'))
            && cells().any(|cell| !cell.is_empty())
    };
    let is_listed_again = first.len() > 2 && body[0].iter().take(2).eq(first.iter().take(2));
    if is_number(first.get(1)) {
        (0..first.len()).any(is_unlike_below) || is_listed_again
    } else {
        !body.iter().any(|row| row.get(0) == first.get(1) || row.get(1) == first.get(1))
    }
}
