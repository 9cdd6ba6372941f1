//! Works out from a table's first lines how it is delimited.

use super::fields::{Delimiter, Fields, has_bare, has_odd_quotes, inside_brackets, is_number};
use super::rows::{Line, MOST_TITLE_LINES};
use super::vocabulary::Vocabulary;
use crate::graph::read::values::Time;

const MARKS: [u8; 4] = *b"\t;,|";

pub(super) fn detect_delimiter(lines: &[Line], vocabulary: &Vocabulary) -> Delimiter {
    if !lines.is_empty() && lines.iter().all(|line| inside_brackets(line.text).is_some()) {
        return Delimiter::Tuple;
    }
    // A name such as `std::fmt` has them too, but then something else parts it from the next.
    let has_only_colons = |line: &Line| {
        line.text.contains("::")
            && !line.text.trim().bytes().any(|byte| byte == b' ' || MARKS.contains(&byte))
    };
    if !lines.is_empty() && lines.iter().all(has_only_colons) {
        return Delimiter::TwoColons;
    }
    let whole_rows = lines.iter().filter(|line| !has_odd_quotes(line.text));
    let split =
        |delimiter| Vec::from_iter(whole_rows.clone().map(|line| Fields::of(line.text, delimiter)));
    let has_header = |rows: &[Fields]| {
        rows.iter().take(MOST_TITLE_LINES).any(|row| vocabulary.recognise(row).is_some())
    };
    let by_spaces = split(Delimiter::Spaces);
    let mut candidates = Vec::new();
    let lines_with = |mark: u8| lines.iter().filter(|line| has_bare(line.text, mark)).count();
    for mark in MARKS.into_iter().filter(|&mark| lines_with(mark) > 0) {
        let rows = split(Delimiter::Char(mark));
        let title = rows.iter().take_while(|row| row.filled() < 2).count();
        let (body, split_rows) =
            (rows.len() - title, rows.iter().filter(|row| row.len() > 1).count());
        let needs_spaces = |(own, spaced): (&Fields, &Fields)| own.len() < 2 && spaced.len() > 1;
        // Where some rows have spaces in place of the tab, both delimit.
        if mark == b'\t' && rows[title..].iter().zip(&by_spaces[title..]).any(needs_spaces) {
            continue;
        }
        if has_header(&rows) {
            return Delimiter::Char(mark);
        }
        let cuts_quotes = |row: &Fields| row.iter().any(has_odd_quotes);
        let is_incidental = by_spaces[title..].iter().all(|row| is_only_in_extras(row, mark))
            || rows[title..].iter().all(cuts_quotes) && !by_spaces.iter().any(cuts_quotes);
        if body > 0 && title <= body && 2 * split_rows > body && (mark == b'\t' || !is_incidental) {
            candidates.push((mark, rows));
        }
    }
    // In `a,b,x;y` and `Lee, A;Ray, B` the delimiter is the one that leaves the labels whole. A comma
    // in a number or a date is no sign of one.
    let marks: Vec<u8> = candidates.iter().map(|candidate| candidate.0).collect();
    let leaves_labels_whole = |(mark, rows): &&(u8, Vec<Fields>)| {
        let firsts = rows.iter().flat_map(|row| row.iter().take(2));
        let is_value =
            |cell: &str| *mark != b',' && cell.contains(',') && Time::parse(cell).is_some();
        let labels = firsts.filter(|cell| !is_value(cell));
        *mark == b'\t' || !labels.flat_map(str::bytes).any(|byte| marks.contains(&byte))
    };
    let best = candidates.iter().find(leaves_labels_whole).or(candidates.first());
    let spaces_inside_tabs = |rows: &[Fields]| {
        rows.iter().all(|row| row.get(0).contains(' ') && row.get(0).split(' ').all(is_number))
    };
    match best {
        Some((b'\t', rows)) if spaces_inside_tabs(rows) => Delimiter::Spaces,
        Some((mark, _)) => Delimiter::Char(*mark),
        // In an adjacency list most rows may have one field.
        None => {
            let is_likelier = |&mark: &u8| lines_with(mark) > lines_with(b' ') + lines_with(b'\t');
            MARKS.into_iter().find(is_likelier).map_or(Delimiter::Spaces, Delimiter::Char)
        }
    }
}

/// Whether `mark` only occurs after two space-separated labels, as the comma in `1 2 0,5` does.
fn is_only_in_extras(row: &Fields, mark: u8) -> bool {
    let has_mark = |field: &str| field.as_bytes().contains(&mark);
    let in_numbers = row.iter().filter(|field| has_mark(field)).all(is_number);
    let labels = || row.iter().take(2);
    !labels().any(has_mark) && (in_numbers || labels().all(is_number))
}
