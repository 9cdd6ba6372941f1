//! Tells a file's format from its first lines.

use serde_json::value::RawValue;

use super::unsupported::refuse_text;
use super::{dimacs, hcp};
use crate::graph::read::input::lines_of;
use crate::graph::read::{Format, Result};

/// The most lines of text above a Pajek file's first section.
const PAJEK_TITLE_LINES: usize = 3;

/// `ending` is that of the file's name. A table's layout is settled later.
pub(crate) fn format_of(start: &str, ending: &str) -> Result<Format> {
    let start = start.trim_start();
    let lines = lines_of(start).map(str::trim).filter(|line| !line.is_empty());
    let uncommented = lines.clone().filter(|line| !line.starts_with(['%', '#']));
    let begins = |text: &str, word: &str| {
        text.get(..word.len()).is_some_and(|t| t.eq_ignore_ascii_case(word))
    };
    let is_dimacs_comment = |line: &&str| line.starts_with('c');

    let is_commented_json =
        uncommented.clone().find(|line| !line.starts_with("//")).is_some_and(is_json);

    let opens_pajek = |line: &str| {
        ["*vertices", "*network", "*edges", "*arcs", "*links"].iter().any(|word| begins(line, word))
    };

    Ok(if is_json_lines(start) {
        Format::JsonLines
    } else if is_json(start) || is_commented_json {
        Format::NodeLink
    } else if ["<?xml", "<!", "<graphml", "<gexf", "<html", "<svg"]
        .iter()
        .any(|tag| begins(start, tag))
    {
        if root_of(start) == Some("gexf") { Format::Gexf } else { Format::Graphml }
    } else if start.starts_with('%') && begins(start.trim_start_matches(['%', ' ']), "MatrixMarket")
    {
        Format::MatrixMarket
    } else if uncommented.clone().take(PAJEK_TITLE_LINES + 1).any(opens_pajek) {
        Format::Pajek
    } else if dimacs::has_problem_line(uncommented.clone().filter(|line| !is_dimacs_comment(line)))
    {
        Format::Dimacs
    } else if lines.take(20).any(|line| line.contains(':') && hcp::keyword(line).0 == "DIMENSION") {
        Format::Hcp
    } else if opens_list(uncommented.clone(), "graph", "[") {
        Format::Gml
    } else {
        refuse_text(start, ending)?;
        Format::Delimited
    })
}

fn root_of(xml: &str) -> Option<&str> {
    let tag = xml.split('<').skip(1).find(|tag| tag.starts_with(char::is_alphabetic))?;
    tag.split([' ', '>', '\n', '\r', '\t']).next()?.rsplit(':').next()
}

/// A whole value on the first line, with another under it; or a single edge.
fn is_json_lines(start: &str) -> bool {
    let mut lines = lines_of(start).map(str::trim).filter(|line| !line.is_empty());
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

/// A label may start with a bracket too, as in `[deleted],ann`.
pub(crate) fn is_json(start: &str) -> bool {
    let mut marks = start.chars().filter(|c| !c.is_whitespace());
    matches!(
        [marks.next(), marks.next()],
        [Some('{'), None | Some('"' | '\'' | '}')] | [Some('['), Some('[' | '{' | ']')]
    )
}

fn opens_list<'a>(lines: impl Iterator<Item = &'a str>, key: &str, bracket: &str) -> bool {
    let words: Vec<&str> = lines.take(12).flat_map(str::split_whitespace).take(60).collect();
    words.iter().zip(words.iter().skip(1)).any(|(word, next)| {
        let rest = word
            .get(..key.len())
            .filter(|w| w.eq_ignore_ascii_case(key))
            .map(|_| &word[key.len()..]);
        rest.is_some_and(|rest| if rest.is_empty() { next } else { rest }.starts_with(bracket))
    })
}
