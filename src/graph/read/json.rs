//! JSON, streamed: node-link files, inline edges, and generator requests.

use std::cell::Cell;
use std::fmt;
use std::io::{self, BufReader, Read};

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::collector::Collector;
use super::error::{Fault, ReadError, Result, excerpt, invalid};
use super::options::{Format, MAX_NESTING};
use super::text::Text;
use super::weighing::Candidate;

/// A node's label: a string, or a number taken digit for digit.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Label(pub String);

impl<'de> Deserialize<'de> for Label {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = Box::<RawValue>::deserialize(deserializer)?;
        let label = scalar(&raw).filter(|_| !matches!(raw.get(), "true" | "false"));
        let wrong = || format!("a label must be a string or a number, not {}", excerpt(raw.get()));
        label.map(Self).ok_or_else(|| de::Error::custom(wrong()))
    }
}

impl utoipa::PartialSchema for Label {
    fn schema() -> utoipa::openapi::RefOr<utoipa::openapi::Schema> {
        use utoipa::openapi::schema::{ObjectBuilder, SchemaType, Type};
        let kinds = SchemaType::from_iter([Type::String, Type::Number]);
        ObjectBuilder::new().schema_type(kinds).description(Some("A node's label.")).into()
    }
}

impl utoipa::ToSchema for Label {}

fn scalar(raw: &RawValue) -> Option<String> {
    match raw.get().as_bytes().first()? {
        b'"' => serde_json::from_str(raw.get()).ok(),
        b'{' | b'[' | b'n' => None,
        _ => Some(raw.get().to_owned()),
    }
}

pub(super) enum Content {
    Graph(Format),
    /// An object with `generator`, and perhaps `seed`.
    Request(serde_json::Value),
}

pub(super) fn read(text: &mut Text, graph: &mut Collector) -> Result<Content> {
    let record_bytes = text.record_bytes.clone();
    let mut document =
        Document { graph, record_bytes: &record_bytes, seen: <_>::default(), fault: None };
    let guard = BufReader::new(NestingGuard { text, nesting: Nesting::default() });
    let mut parser = serde_json::Deserializer::from_reader(guard);
    let parsed = parser.deserialize_any(&mut document).and_then(|()| parser.end());
    if let Err(error) = parsed {
        let fault = if error.is_data() { Fault::Invalid } else { Fault::NotJson };
        let own = document.fault.or(text.stream_fault.take());
        let line = error.line().max(1) as u64;
        return Err(own.unwrap_or(ReadError::new(fault, error.to_string())).on(line));
    }
    document.finish()
}

#[derive(Default)]
struct Seen {
    nodes: bool,
    edges: bool,
    directed: bool,
    /// Node records that have no `id`.
    anonymous: usize,
    /// Edge ends that are not whole numbers.
    named_ends: bool,
    /// The name and community of each anonymous node.
    records: Vec<[String; 2]>,
    request: serde_json::Map<String, serde_json::Value>,
    unknown_key: Option<String>,
}

struct Document<'a, 'b> {
    graph: &'a mut Collector<'b>,
    record_bytes: &'a Cell<usize>,
    seen: Seen,
    fault: Option<ReadError>,
}

impl<'de> Visitor<'de> for &mut Document<'_, '_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object with `edges`, `nodes` or `generator`")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, edges: A) -> Result<(), A::Error> {
        self.seen.edges = true;
        Items { document: self, are_nodes: false }.visit_seq(edges)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while let Some(key) = map.next_key::<String>()? {
            match key.as_str() {
                "nodes" | "edges" | "links" => {
                    let are_nodes = key == "nodes";
                    let seen = if are_nodes { &mut self.seen.nodes } else { &mut self.seen.edges };
                    *seen = true;
                    map.next_value_seed(Items { document: self, are_nodes })?;
                }
                "generator" | "seed" => drop(self.seen.request.insert(key, map.next_value()?)),
                _ => {
                    let value: Box<RawValue> = map.next_value()?;
                    self.seen.directed |= key == "directed" && value.get() == "true";
                    self.seen.unknown_key.get_or_insert(key);
                }
            }
        }
        Ok(())
    }
}

struct Items<'a, 'b, 'c> {
    document: &'a mut Document<'b, 'c>,
    are_nodes: bool,
}

impl<'de> DeserializeSeed<'de> for Items<'_, '_, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for Items<'_, '_, '_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(if self.are_nodes { "a list of nodes" } else { "a list of edges" })
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        let Self { document, are_nodes } = self;
        let mut index = 0u64;
        while let Some(item) = items.next_element::<Box<RawValue>>()? {
            document.record_bytes.set(0);
            if let Err(mut fault) =
                if are_nodes { document.node(&item) } else { document.edge(&item) }
            {
                let kind = if are_nodes { "node" } else { "edge" };
                fault.cause = format!("{kind} {index}: {}", fault.cause);
                document.fault = Some(fault);
                return Err(de::Error::custom(""));
            }
            index += 1;
        }
        Ok(())
    }
}

type Attributes<'a> = std::collections::BTreeMap<String, &'a RawValue>;

struct Link<'a> {
    source: Label,
    target: Label,
    attributes: Attributes<'a>,
}

impl<'a> Link<'a> {
    /// An object; or a list of the two ends, and perhaps a weight or an object of attributes.
    fn parse(text: &'a str) -> Option<Self> {
        let label = |end: &RawValue| serde_json::from_str(end.get()).ok();
        if text.starts_with('{') {
            let attributes: Attributes = serde_json::from_str(text).ok()?;
            let end = |name, alias| label(attributes.get(name).or(attributes.get(alias))?);
            return Some(Self {
                source: end("source", "from")?,
                target: end("target", "to")?,
                attributes,
            });
        }
        if let Ok((source, target)) = serde_json::from_str(text) {
            return Some(Self { source, target, attributes: Attributes::new() });
        }
        let (source, target, third): (_, _, &RawValue) = serde_json::from_str(text).ok()?;
        let is_weight = third.get() == "null" || third.get().parse::<f64>().is_ok();
        let attributes = match is_weight {
            true => Attributes::from([("weight".to_owned(), third)]),
            false => serde_json::from_str(third.get()).ok()?,
        };
        Some(Self { source, target, attributes })
    }
}

impl Document<'_, '_> {
    fn node(&mut self, item: &RawValue) -> Result<()> {
        let Ok(attributes) = serde_json::from_str::<Attributes>(item.get()) else {
            let id = scalar(item).ok_or_else(|| invalid("a node must be an object or a label"))?;
            return self.graph.record(&id, "", "");
        };
        let get = |key: &str| scalar(attributes.get(key)?);
        let name = get("name").or_else(|| get("label")).unwrap_or_default();
        let community = self.graph.options.truth.as_deref().and_then(get).unwrap_or_default();
        match get("id").or_else(|| get("key")) {
            Some(id) => self.graph.record(&id, &name, &community),
            None => {
                self.seen.anonymous += 1;
                let bytes = 100 + 2 * (name.len() + community.len()) as u64;
                self.seen.records.push([name, community]);
                self.graph.check_memory(self.seen.anonymous as u64, bytes)
            }
        }
    }

    fn edge(&mut self, item: &RawValue) -> Result<()> {
        let text = item.get();
        let link = Link::parse(text).ok_or_else(|| malformed(text))?;
        let (Label(source), Label(target)) = (&link.source, &link.target);
        self.seen.named_ends |= [source, target].iter().any(|end| end.parse::<u32>().is_err());
        self.graph.edge(source, target)?;

        let mut weight = Candidate::default();
        for (name, value) in &link.attributes {
            let rank = self.graph.weighing.wish.rank_of(name);
            if rank.is_some() {
                weight.offer(rank, &scalar(value).unwrap_or_default());
            }
        }
        self.graph.weigh(weight.text())
    }

    fn finish(mut self) -> Result<Content> {
        if !self.seen.nodes {
            if let Some(key) = &self.seen.unknown_key {
                return Err(invalid(format!(
                    "unknown field {}; expected `edges`, or `generator` and `seed`, or the `nodes` \
                     and `links` of a node-link file",
                    excerpt(key)
                )));
            }
            return match (self.seen.edges, self.seen.request.is_empty()) {
                (true, true) => Ok(Content::Graph(Format::InlineEdges)),
                (false, false) => Ok(Content::Request(self.seen.request.into())),
                _ => Err(invalid("give either `edges`, or `generator` and perhaps `seed`")),
            };
        }
        if !self.seen.edges {
            return Err(invalid("a node-link file needs `links` or `edges` beside its `nodes`"));
        }
        if self.seen.directed {
            self.graph.directed_edges = self.graph.pairs.len() as u64;
        }
        self.resolve_positions()?;
        Ok(Content::Graph(Format::NodeLink))
    }

    /// Links may give nodes by id, by name, or by their position in `nodes`.
    fn resolve_positions(&mut self) -> Result<()> {
        let (graph, seen) = (&mut *self.graph, &self.seen);
        if seen.anonymous > 0 && !graph.declared.is_empty() {
            return Err(invalid("some nodes have an `id` and some do not"));
        }
        for (position, [name, community]) in seen.records.iter().enumerate() {
            let id = if seen.named_ends { name.clone() } else { position.to_string() };
            graph.record(&id, name, community)?;
        }
        let count = graph.declared.len() as u32;
        let ends = graph.pairs.as_flattened_mut();
        let are_positions = !seen.named_ends && ends.iter().all(|&end| end < count);
        if seen.anonymous > 0 && !seen.named_ends && !are_positions {
            return Err(invalid(format!("a link names a position beyond the {count} nodes")));
        }
        if are_positions && graph.declared.iter().all(|&id| id >= count) {
            ends.iter_mut().for_each(|end| *end = graph.declared[*end as usize]);
        }
        Ok(())
    }
}

fn malformed(edge: &str) -> ReadError {
    let shown = excerpt(edge);
    invalid(format!("{shown} is neither a pair of labels nor an object with `source` and `target`"))
}

/// Follows the depth of JSON text, since serde_json sets no limit on the values that it skips.
#[derive(Default)]
pub(crate) struct Nesting {
    depth: usize,
    in_string: bool,
    escaped: bool,
}

impl Nesting {
    pub fn follow(&mut self, bytes: &[u8]) -> Result<()> {
        for &byte in bytes {
            match byte {
                _ if self.escaped => self.escaped = false,
                b'"' => self.in_string = !self.in_string,
                b'\\' => self.escaped = self.in_string,
                b'[' | b'{' if !self.in_string => self.depth += 1,
                b']' | b'}' if !self.in_string => self.depth = self.depth.saturating_sub(1),
                _ => {}
            }
            if self.depth > MAX_NESTING {
                return Err(super::too_deep());
            }
        }
        Ok(())
    }
}

struct NestingGuard<'a, 'b> {
    text: &'a mut Text<'b>,
    nesting: Nesting,
}

impl Read for NestingGuard<'_, '_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let count = self.text.read(into)?;
        self.nesting.follow(&into[..count]).map_err(|fault| self.text.fail_stream(fault))?;
        Ok(count)
    }
}
