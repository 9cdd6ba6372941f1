//! GML: nested lists of keys and values, of which a graph's `node` and `edge` lists matter.

use crate::graph::read::build::{Collector, RecordValues};
use crate::graph::read::input::Text;
use crate::graph::read::{
    MAX_LINE_BYTES, MAX_NESTING, Result, excerpt, invalid, second_graph, too_deep, too_long,
};

#[derive(Default)]
struct Record {
    id: Option<String>,
    values: RecordValues,
    ends: [Option<String>; 2],
}

#[derive(Default)]
struct Parser {
    /// The keys of the lists that are open.
    path: Vec<String>,
    key: Option<String>,
    /// A string that runs on from an earlier line.
    open_string: Option<String>,
    record: Record,
    is_directed: bool,
    graphs: u32,
}

pub(super) fn read(text: &mut Text, graph: &mut Collector) -> Result<()> {
    let mut parser = Parser::default();
    text.for_each_line(|line| parser.read_line(line, graph))?;
    if !parser.path.is_empty() || parser.open_string.is_some() {
        return Err(invalid("the file ends inside a list or a string").on(text.line));
    }
    if parser.is_directed {
        graph.directed_edges = graph.pairs.len() as u64;
    }
    Ok(())
}

impl Parser {
    fn read_line(&mut self, mut rest: &str, graph: &mut Collector) -> Result<()> {
        loop {
            if let Some(mut string) = self.open_string.take() {
                let Some((end, after)) = rest.split_once('"') else {
                    string.extend([rest, " "]);
                    let fits = self.open_string.insert(string).len() <= MAX_LINE_BYTES;
                    return if fits { Ok(()) } else { Err(too_long("a string")) };
                };
                self.value(&unescape(&(string + end)))?;
                rest = after;
            }
            rest = rest.trim_start();
            let ends_word = |c: char| c.is_whitespace() || "[]\"".contains(c);
            let length = match rest.as_bytes().first() {
                None | Some(b'#') => return Ok(()),
                Some(b'[' | b']' | b'"') => 1,
                _ => rest.find(ends_word).unwrap_or(rest.len()),
            };
            let token;
            (token, rest) = rest.split_at(length);
            match token {
                "\"" => self.open_string = Some(String::new()),
                "[" => self.open_list()?,
                "]" => self.close_list(graph)?,
                _ if self.key.is_none() => self.key = Some(token.to_owned()),
                _ => self.value(token)?,
            }
        }
    }

    fn open_list(&mut self) -> Result<()> {
        let key = self.key.take().ok_or_else(|| invalid("`[` needs a key before it"))?;
        self.graphs += u32::from(self.path.is_empty() && key.eq_ignore_ascii_case("graph"));
        self.path.push(key.to_lowercase());
        match self.graphs {
            2.. => Err(second_graph()),
            _ if self.path.len() > MAX_NESTING => Err(too_deep()),
            _ => Ok(()),
        }
    }

    fn close_list(&mut self, graph: &mut Collector) -> Result<()> {
        if let Some(key) = &self.key {
            return Err(invalid(format!("the key {} has no value", excerpt(key))));
        }
        let kind = self.path.pop().ok_or_else(|| invalid("`]` closes no list"))?;
        if self.path != ["graph"] {
            return Ok(());
        }
        let record = std::mem::take(&mut self.record);
        match (kind.as_str(), record.id, &record.ends) {
            ("node", Some(id), _) => graph.record(&id, record.values.iter()),
            ("node", None, _) => Err(invalid("a node has no `id`")),
            ("edge", _, [Some(source), Some(target)]) => {
                graph.edge(source, target)?;
                graph.describe(record.values.iter());
                Ok(())
            }
            ("edge", ..) => Err(invalid("an edge lacks its `source` or `target`")),
            _ => Ok(()),
        }
    }

    fn value(&mut self, value: &str) -> Result<()> {
        let lacks_key = || invalid(format!("the value {} has no key", excerpt(value)));
        let key = self.key.take().ok_or_else(lacks_key)?;
        let record = &mut self.record;
        let is_in_node = self.path.last().is_some_and(|list| list == "node");
        match (self.path.len(), key.to_lowercase().as_str()) {
            (1, "directed") => self.is_directed = value == "1",
            (2, "id") => record.id = Some(value.to_owned()),
            (2, _) if is_in_node => record.values.push(&key, value)?,
            (2, "source") => record.ends[0] = Some(value.to_owned()),
            (2, "target") => record.ends[1] = Some(value.to_owned()),
            (2, _) => record.values.push(&key, value)?,
            _ => {}
        }
        Ok(())
    }
}

/// Resolves entities such as `&eacute;` and `&#233;`. A bare `&`, as in `Texas A&M`, stays.
fn unescape(string: &str) -> String {
    let mut pieces = string.split('&');
    let mut text = pieces.next().unwrap_or("").to_owned();
    for piece in pieces {
        let resolved = piece.split_once(';').and_then(|(name, rest)| {
            Some(quick_xml::escape::unescape(&format!("&{name};")).ok()?.into_owned() + rest)
        });
        text += &resolved.unwrap_or_else(|| format!("&{piece}"));
    }
    text
}
