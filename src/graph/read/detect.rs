//! Tells a file's format from its first lines.

use super::error::{Fault, ReadError, Result};
use super::options::Format;
use super::text::lines_of;
use super::{dimacs, hcp};

pub(super) fn format_of(start: &str) -> Result<Format> {
    let start = start.trim_start();
    let lines = lines_of(start).map(str::trim).filter(|line| !line.is_empty());
    let mut uncommented = lines.clone().filter(|line| !line.starts_with(['%', '#']));
    let first = uncommented.clone().next().unwrap_or("");
    let begins = |text: &str, word: &str| {
        text.get(..word.len()).is_some_and(|t| t.eq_ignore_ascii_case(word))
    };
    let is_dimacs_comment = |line: &&str| line.starts_with('c');

    let is_commented_json =
        uncommented.clone().find(|line| !line.starts_with("//")).is_some_and(is_json);

    Ok(if is_json(start) || is_commented_json {
        Format::NodeLink
    } else if ["<?xml", "<!", "<graphml", "<gexf", "<html", "<svg"]
        .iter()
        .any(|tag| begins(start, tag))
    {
        Format::Graphml
    } else if start.starts_with('%') && begins(start.trim_start_matches(['%', ' ']), "MatrixMarket")
    {
        Format::MatrixMarket
    } else if begins(first, "*vertices") || begins(first, "*network") {
        Format::Pajek
    } else if uncommented
        .clone()
        .find(|line| !is_dimacs_comment(line))
        .is_some_and(dimacs::is_problem_line)
    {
        Format::Dimacs
    } else if lines.take(20).any(|line| line.contains(':') && hcp::keyword(line).0 == "DIMENSION") {
        Format::Hcp
    } else if opens_list(uncommented.clone(), "graph", "[") {
        Format::Gml
    } else if uncommented.next().is_some_and(is_dot) {
        let cause = "this is a Graphviz DOT file; save the graph as GraphML or an edge list";
        return Err(ReadError::new(Fault::Unsupported, cause));
    } else {
        Format::Delimited
    })
}

/// A label may start with a bracket too, as in `[deleted],ann`.
fn is_json(start: &str) -> bool {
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

fn is_dot(line: &str) -> bool {
    ["graph", "digraph", "strict"].iter().any(|word| line.starts_with(word))
        && line.contains(" {")
        && !line.contains("{'")
        && !line.ends_with("{}")
}

/// METIS has no mark of its own, so its name must hint at it.
pub(super) fn is_named_metis(name: &str) -> bool {
    let name = name.to_lowercase();
    [".graph", ".metis"].iter().any(|suffix| name.trim_end_matches(".gz").ends_with(suffix))
}
