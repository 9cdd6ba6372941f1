//! Tells a file's format from its first lines.

use serde_json::value::RawValue;

use super::unsupported::refuse_text;
use super::{dimacs, dot, hcp};
use crate::graph::read::input::filled_lines;
use crate::graph::read::{Format, Result};

/// The most lines of text above a Pajek file's first section.
const PAJEK_TITLE_LINES: usize = 3;
const PAJEK_SECTIONS: [&str; 5] = ["*vertices", "*network", "*edges", "*arcs", "*links"];

/// `ending` is that of the file's name. A table's layout is settled later.
pub(crate) fn format_of(start: &str, ending: &str) -> Result<Format> {
    let start = start.trim_start();
    let uncommented = || filled_lines(start).filter(|line| !line.starts_with(['%', '#']));
    let is_commented_json = uncommented().find(|line| !line.starts_with("//")).is_some_and(is_json);
    let gives_dimension = |line: &str| line.contains(':') && hcp::keyword(line).0 == "DIMENSION";

    Ok(if is_json_lines(start) {
        Format::JsonLines
    } else if is_json(start) || is_commented_json {
        Format::NodeLink
    } else if begins(start, &["<?xml", "<!", "<graphml", "<gexf", "<html", "<svg"]) {
        if root_of(start) == Some("gexf") { Format::Gexf } else { Format::Graphml }
    } else if start.starts_with('%')
        && begins(start.trim_start_matches(['%', ' ']), &["MatrixMarket"])
    {
        Format::MatrixMarket
    } else if uncommented().take(PAJEK_TITLE_LINES + 1).any(|line| begins(line, &PAJEK_SECTIONS)) {
        Format::Pajek
    } else if dimacs::has_problem_line(uncommented().filter(|line| !line.starts_with('c'))) {
        Format::Dimacs
    } else if filled_lines(start).take(20).any(gives_dimension) {
        Format::Hcp
    } else if dot::opens_a_graph(start) {
        Format::Dot
    } else if opens_gml_graph(uncommented()) {
        Format::Gml
    } else {
        refuse_text(start, ending)?;
        Format::Delimited
    })
}

/// Whether `text` starts with one of `words`, in any case.
fn begins(text: &str, words: &[&str]) -> bool {
    words
        .iter()
        .any(|word| text.get(..word.len()).is_some_and(|own| own.eq_ignore_ascii_case(word)))
}

fn root_of(xml: &str) -> Option<&str> {
    let outside_comments = xml.split("<!--").enumerate().map(|(place, piece)| match place {
        0 => piece,
        _ => piece.split_once("-->").map_or("", |(_, rest)| rest),
    });
    let tag = outside_comments
        .flat_map(|piece| piece.split('<').skip(1))
        .find(|tag| tag.starts_with(char::is_alphabetic))?;
    tag.split([' ', '>', '\n', '\r', '\t']).next()?.rsplit(':').next()
}

/// Whether the first line is a whole JSON value with another under it, or is a single edge.
fn is_json_lines(start: &str) -> bool {
    let mut lines = filled_lines(start);
    let Some(first) = lines.next().filter(|line| line.starts_with(['{', '['])) else {
        return false;
    };
    let is_whole = || serde_json::from_str::<&RawValue>(&first.replace("NaN", "0")).is_ok();
    match lines.next() {
        Some(next) => next.starts_with(['{', '[']) && is_whole(),
        None => {
            first.starts_with('{')
                && !first.contains('[')
                && first.matches('{').count() == 1
                && first.contains("\"source\"")
        }
    }
}

/// Looks at two characters, since a label may start with a bracket too, as in `[deleted],ann`.
pub(crate) fn is_json(start: &str) -> bool {
    let mut marks = start.chars().filter(|c| !c.is_whitespace());
    matches!(
        [marks.next(), marks.next()],
        [Some('{'), None | Some('"' | '\'' | '}')] | [Some('['), Some('[' | '{' | ']')]
    )
}

/// Whether `graph [` is among the first words.
fn opens_gml_graph<'a>(lines: impl Iterator<Item = &'a str>) -> bool {
    let words: Vec<&str> = lines.take(12).flat_map(str::split_whitespace).take(60).collect();
    words.array_windows().any(|&[word, next]| {
        begins(word, &["graph["]) || word.eq_ignore_ascii_case("graph") && next.starts_with('[')
    })
}
