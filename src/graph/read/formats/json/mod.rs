//! JSON, streamed: node-link and Cytoscape files, JSON Lines, inline edges, and generator requests.
//!
//! - `stream.rs` limits the nesting of the text, and replaces what Python writes but JSON lacks.
//! - `value.rs` reads single labels and edges.

mod stream;
mod value;

use std::cell::Cell;
use std::fmt;
use std::io::BufReader;

use hashbrown::{HashMap, HashSet};
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

pub(crate) use self::stream::Nesting;
use self::stream::{SanitisedText, Sanitiser};
pub(crate) use self::value::{Label, scalar};
use self::value::{Link, flat_object, node_id};
use crate::graph::read::build::{Collector, Key};
use crate::graph::read::input::Text;
use crate::graph::read::{Fault, Format, ReadError, Result, counted, excerpt, invalid};

/// Reads JSON Lines, which has one edge a line.
pub(super) fn read_lines(text: &mut Text, graph: &mut Collector) -> Result<()> {
    let mut sanitised = Vec::new();
    text.for_each_line(|line| {
        sanitised.clear();
        Sanitiser::default().sanitise(line.as_bytes(), &mut sanitised)?;
        Link::parse(&String::from_utf8_lossy(&sanitised))?.add_to(graph)
    })
}

/// Returns a request for a generator, if the file is that and no graph.
pub(super) fn read(text: &mut Text, graph: &mut Collector) -> Result<Option<serde_json::Value>> {
    graph.name_attributes = &["name", "label"];
    let record_bytes = text.record_bytes.clone();
    let mut document =
        Document { graph, record_bytes: &record_bytes, seen: <_>::default(), fault: None };
    let sanitised = BufReader::new(SanitisedText::new(text));
    let mut parser = serde_json::Deserializer::from_reader(sanitised);
    let parsed = parser.deserialize_any(&mut document).and_then(|()| parser.end());
    if let Err(error) = parsed {
        let fault = if error.is_data() { Fault::Invalid } else { Fault::NotJson };
        let own = document.fault.or(text.stream_fault.take());
        let line = error.line().max(1) as u64;
        return Err(own.unwrap_or(ReadError::new(fault, error.to_string())).on(line));
    }
    if let Seen { nodes: false, edges: false, is_cytoscape: false, unknown_key: None, .. } =
        document.seen
        && !document.seen.request.is_empty()
    {
        return Ok(Some(document.seen.request.into()));
    }
    graph.used.format = Some(document.finish()?);
    Ok(None)
}

#[derive(Default)]
struct Seen {
    nodes: bool,
    edges: bool,
    directed: bool,
    is_cytoscape: bool,
    /// Node records that have no `id`, and so go by their position.
    anonymous: usize,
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
        Items { document: self, are_nodes: None }.visit_seq(edges)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while let Some(key) = map.next_key::<String>()? {
            match key.as_str() {
                "nodes" | "edges" | "links" => {
                    let are_nodes = key == "nodes";
                    let seen = if are_nodes { &mut self.seen.nodes } else { &mut self.seen.edges };
                    *seen = true;
                    map.next_value_seed(Items { document: self, are_nodes: Some(are_nodes) })?;
                }
                "elements" => {
                    self.seen.is_cytoscape = true;
                    map.next_value_seed(&mut *self)?;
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

/// Cytoscape's `elements` are `nodes` and `edges`, or one list of both.
impl<'de> DeserializeSeed<'de> for &mut Document<'_, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

struct Items<'a, 'b, 'c> {
    document: &'a mut Document<'b, 'c>,
    /// `None` in a list of both, where each item must show which it is.
    are_nodes: Option<bool>,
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
        let are_nodes = self.are_nodes == Some(true);
        formatter.write_str(if are_nodes { "a list of nodes" } else { "a list of edges" })
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        let Self { document, are_nodes } = self;
        let mut index = 0u64;
        while let Some(item) = items.next_element::<Box<RawValue>>()? {
            document.record_bytes.set(0);
            let are_nodes = are_nodes.unwrap_or_else(|| document.is_cytoscape_node(&item));
            let added = match are_nodes {
                true => document.node(&item),
                false => Link::parse(item.get()).and_then(|link| link.add_to(document.graph)),
            };
            if let Err(mut fault) = added {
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

impl Document<'_, '_> {
    fn is_cytoscape_node(&mut self, item: &RawValue) -> bool {
        let is_element = item.get().starts_with('{') && item.get().contains("\"data\"");
        let is_node = is_element
            && flat_object(item.get())
                .is_some_and(|data| data.contains_key("id") && !data.contains_key("source"));
        self.seen.is_cytoscape |= is_node;
        self.seen.nodes |= is_node;
        is_node
    }

    fn node(&mut self, item: &RawValue) -> Result<()> {
        let Some(mut object) = flat_object(item.get()) else {
            let id = scalar(item).ok_or_else(|| invalid("a node must be an object or a label"))?;
            return self.graph.record(&id, []);
        };
        let id = object.remove("id").or_else(|| object.remove("key")).and_then(node_id);
        self.seen.anonymous += usize::from(id.is_none());
        let id = id.unwrap_or_else(|| self.graph.declared.len().to_string());
        // A list or an object is kept as its JSON.
        let text = |value: &RawValue| {
            scalar(value).or_else(|| (value.get() != "null").then(|| value.get().to_owned()))
        };
        let values = Vec::from_iter(
            object.iter().filter_map(|(name, value)| Some((name.as_str(), text(value)?))),
        );
        self.graph.record(&id, values.iter().map(|(name, value)| (*name, value.as_str())))
    }

    fn finish(mut self) -> Result<Format> {
        if self.seen.is_cytoscape {
            self.resolve_ends()?;
            return Ok(Format::Cytoscape);
        }
        if !self.seen.nodes {
            if let Some(key) = &self.seen.unknown_key {
                return Err(invalid(format!(
                    "unknown field {}; expected `edges`, or `generator` and `seed`, or the `nodes` \
                     and `links` of a node-link file. From pandas, write `orient=\"records\"`",
                    excerpt(key)
                )));
            }
            if !self.seen.edges || !self.seen.request.is_empty() {
                return Err(invalid("give either `edges`, or `generator` and perhaps `seed`"));
            }
            return Ok(Format::InlineEdges);
        }
        if !self.seen.edges {
            return Err(invalid("a node-link file needs `links` or `edges` beside its `nodes`"));
        }
        if self.seen.directed {
            self.graph.directed_edges = self.graph.pairs.len() as u64;
        }
        self.resolve_ends()?;
        Ok(Format::NodeLink)
    }

    /// Links may give nodes by id, by name, or by their position in `nodes`.
    fn resolve_ends(&mut self) -> Result<()> {
        let graph = &mut *self.graph;
        let count = graph.declared.len();
        graph.are_ids_made_up = self.seen.anonymous > 0;
        if self.seen.anonymous > 0 && self.seen.anonymous < count {
            return Err(invalid("some nodes have an `id` and some do not"));
        }
        let ids = HashSet::<Key>::from_iter(graph.declared.iter().copied());
        let ends = HashSet::<Key>::from_iter(graph.pairs.as_flattened().iter().copied());
        let unknown_ends = ends.difference(&ids).count();
        if unknown_ends == 0 || count == 0 {
            return Ok(());
        }

        if ends.iter().all(|&end| (end as usize) < count) {
            for end in graph.pairs.as_flattened_mut() {
                *end = graph.declared[*end as usize];
            }
            graph.notes.add(
                "Some links name no node's id, so all were read as positions in `nodes`, from 0.",
            );
        } else if let Some(id_of) =
            ["name", "label"].into_iter().find_map(|name| ids_by_name(graph, name, &ends))
        {
            graph.pairs.as_flattened_mut().iter_mut().for_each(|end| *end = id_of[end]);
            graph.forget_unused_labels()?;
        } else if self.seen.anonymous > 0 {
            return Err(invalid(format!(
                "a link names neither a node nor a position among the {count} nodes"
            )));
        } else {
            let start = counted(unknown_ends as u64, "# end[ of a link is|s of links are]");
            graph.notes.warn(format!("{start} not among the `nodes`, and became new ones. Links must give ids, names or positions."));
        }
        Ok(())
    }
}

/// The id for each of `ends`, if each is one node's value of the attribute `field`.
fn ids_by_name(graph: &Collector, field: &str, ends: &HashSet<Key>) -> Option<HashMap<Key, Key>> {
    let named: HashMap<&str, Key> =
        graph.records.column(field)?.zip(graph.declared.iter().copied()).collect();
    let id_of = |&end: &Key| Some((end, *named.get(&*graph.interner.label(end))?));
    ends.iter().map(id_of).collect::<Option<_>>().filter(|_| named.len() == graph.declared.len())
}
