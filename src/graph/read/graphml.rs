//! GraphML, streamed. Only XML's five built-in entities are resolved; no other is ever expanded.

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::collector::Collector;
use super::error::{Fault, ReadError, Result, excerpt, invalid};
use super::options::{MAX_LABEL_BYTES, MAX_NESTING};
use super::text::Text;
use super::weighing::Candidate;

#[derive(Default)]
struct Record {
    id: String,
    label: String,
    name: String,
    community: String,
}

/// The ids of the `<key>` elements whose data is wanted.
#[derive(Default)]
struct Keys {
    label: Option<String>,
    name: Option<String>,
    community: Option<String>,
    /// With how well each fits. networkx declares one for whole weights and another for the rest.
    weights: Vec<(String, Option<u8>)>,
    default_weight: Candidate,
    /// The last key that was declared, whose `<default>` may follow.
    last: String,
}

impl Keys {
    fn weight_rank(&self, key: &str) -> Option<u8> {
        self.weights.iter().find(|(id, _)| id == key).and_then(|&(_, rank)| rank)
    }
}

#[derive(Default)]
struct Parser {
    keys: Keys,
    depth: usize,
    /// The open `<node>` elements: a node may hold a graph.
    nodes: Vec<Record>,
    /// The key of the open `<data>` element, its depth, and its text so far.
    data: Option<(String, usize, String)>,
    /// Of the open `<edge>`, if there is one.
    weight: Option<Candidate>,
    is_directed: bool,
    graphs: u32,
}

pub(super) fn read(text: &mut Text, graph: &mut Collector) -> Result<()> {
    let mut reader = Reader::from_reader(text);
    reader.config_mut().expand_empty_elements = true;
    let (mut parser, mut buffer) = (Parser::default(), Vec::new());
    loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer);
        let text = reader.get_mut();
        text.record_bytes.set(0);
        let handled = match event {
            Err(error) => Err(text.stream_fault.take().unwrap_or_else(|| not_xml(error))),
            Ok(Event::Eof) if parser.depth == 0 => return Ok(()),
            Ok(Event::Eof) => Err(invalid("the file ends inside an element")),
            Ok(Event::Start(element)) => parser.open(&element, graph),
            Ok(Event::End(element)) => parser.close(element.local_name().into_inner(), graph),
            Ok(Event::Text(content)) => parser.add_text(&content.xml10_content()),
            Ok(Event::CData(content)) => parser.add_text(&content.xml10_content()),
            Ok(Event::GeneralRef(entity)) => {
                resolve(&entity).and_then(|text| parser.add_text(&text))
            }
            Ok(_) => Ok(()),
        };
        handled.map_err(|error| error.on(text.line + 1))?;
    }
}

fn not_xml(error: impl std::fmt::Display) -> ReadError {
    invalid(format!("the XML is not well formed, or uses an entity of its own: {error}"))
}

fn resolve(entity: &BytesRef) -> Result<String> {
    let character = entity.resolve_char_ref().map_err(not_xml)?.map(String::from);
    let built_in = || resolve_xml_entity(entity).map(String::from);
    let refused =
        || invalid(format!("the entity {} is not expanded; write out its text", excerpt(entity)));
    character.or_else(built_in).ok_or_else(refused)
}

fn attribute(element: &BytesStart, name: &str) -> Result<Option<String>> {
    let Some(found) = element.try_get_attribute(name).map_err(not_xml)? else { return Ok(None) };
    Ok(Some(found.normalized_value(XmlVersion::Implicit1_0).map_err(not_xml)?.into_owned()))
}

fn required(element: &BytesStart, name: &str) -> Result<String> {
    let kind = element.local_name().into_inner();
    attribute(element, name)?.ok_or_else(|| invalid(format!("a <{kind}> has no `{name}`")))
}

impl Parser {
    fn open(&mut self, element: &BytesStart, graph: &mut Collector) -> Result<()> {
        self.depth += 1;
        match element.local_name().into_inner() {
            _ if self.depth > MAX_NESTING => return Err(super::too_deep()),
            "graphml" => {}
            other if self.depth == 1 => {
                let cause = format!(
                    "this is XML of the kind {}; save it as GraphML or CSV",
                    excerpt(other)
                );
                return Err(ReadError::new(Fault::Unsupported, cause));
            }
            // yEd keeps a node's name in its drawing.
            "NodeLabel" if self.data.is_some() => {
                self.data = Some(("NodeLabel".into(), self.depth, String::new()));
            }
            _ if self.data.is_some() => {}
            "key" => self.declare_key(element, graph)?,
            "graph" if self.depth == 2 && self.graphs > 0 => {
                return Err(invalid("the file holds a second graph; upload one at a time"));
            }
            "graph" => {
                self.graphs += 1;
                self.is_directed =
                    attribute(element, "edgedefault")?.as_deref() == Some("directed");
            }
            "node" => self.nodes.push(Record { id: required(element, "id")?, ..Record::default() }),
            "edge" => {
                let directed = attribute(element, "directed")?.map(|value| value == "true");
                graph.directed_edges += u64::from(directed.unwrap_or(self.is_directed));
                graph.edge(&required(element, "source")?, &required(element, "target")?)?;
                self.weight = Some(Candidate::default());
            }
            "default" => self.data = Some((self.keys.last.clone(), self.depth, String::new())),
            "hyperedge" => return Err(invalid("hyperedges cannot be read as a simple graph")),
            "data" => self.data = Some((required(element, "key")?, self.depth, String::new())),
            _ => {}
        }
        Ok(())
    }

    fn declare_key(&mut self, element: &BytesStart, graph: &Collector) -> Result<()> {
        let id = required(element, "id")?;
        let name = attribute(element, "attr.name")?.unwrap_or_else(|| id.clone());
        let owner = attribute(element, "for")?;
        let is_for_edges = owner.as_deref() == Some("edge");
        self.keys.last.clone_from(&id);
        let rank = graph.weighing.wish.rank_of(&name);
        if matches!(owner.as_deref(), None | Some("edge" | "all")) && rank.is_some() {
            self.keys.weights.push((id.clone(), rank));
        }
        if !is_for_edges && graph.is_truth(&name) {
            self.keys.community = Some(id.clone());
        }
        match (is_for_edges, name.to_lowercase().as_str()) {
            (false, "label") => self.keys.label = Some(id),
            (false, "name") => self.keys.name = Some(id),
            _ => {}
        }
        Ok(())
    }

    fn add_text(&mut self, more: &str) -> Result<()> {
        if let Some((_, _, text)) = &mut self.data
            && text.len() <= MAX_LABEL_BYTES
        {
            text.push_str(more);
        }
        Ok(())
    }

    fn close(&mut self, name: &str, graph: &mut Collector) -> Result<()> {
        if let Some((key, _, text)) = self.data.take_if(|data| data.1 == self.depth) {
            let is = |wanted: &Option<String>| wanted.as_ref() == Some(&key);
            let rank = self.keys.weight_rank(&key);
            if name == "default" {
                self.keys.default_weight.offer(rank, &text);
            } else if let Some(weight) = &mut self.weight {
                weight.offer(rank, &text);
            }
            if let Some(node) = self.nodes.last_mut() {
                if is(&self.keys.community) {
                    node.community.clone_from(&text);
                }
                if is(&self.keys.label) {
                    node.label = text;
                } else if is(&self.keys.name) || (key == "NodeLabel" && node.name.is_empty()) {
                    node.name = text;
                }
            }
        } else if name == "edge"
            && self.data.is_none()
            && let Some(own) = self.weight.take()
        {
            let weight = if own.text().is_empty() { &self.keys.default_weight } else { &own };
            graph.weigh(weight.text())?;
        } else if name == "node"
            && self.data.is_none()
            && let Some(node) = self.nodes.pop()
        {
            let name = if node.label.trim().is_empty() { &node.name } else { &node.label };
            graph.record(&node.id, name, &node.community)?;
        }
        self.depth -= 1;
        Ok(())
    }
}
