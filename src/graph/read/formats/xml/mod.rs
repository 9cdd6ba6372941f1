//! What GraphML and GEXF share: streamed XML, and the records of nodes and edges in it. No entity that
//! a file declares is ever expanded.
//!
//! - `graphml.rs` and `gexf.rs` each give the elements of one format their meaning.

mod gexf;
mod graphml;

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

pub(super) use self::gexf::Gexf;
pub(super) use self::graphml::Graphml;
use crate::graph::export::TIMES;
use crate::graph::read::build::{BestWeight, Collector, RecordValues};
use crate::graph::read::input::Text;
use crate::graph::read::table::finite_number;
use crate::graph::read::{
    MAX_LINE_BYTES, MAX_NESTING, ReadError, Result, excerpt, invalid, too_deep, too_long,
    unsupported,
};

/// One kind of XML. `depth` is 1 for the root.
pub(super) trait XmlFormat: Default {
    const ROOT: &str;

    fn open(&mut self, element: &BytesStart, depth: usize, graph: &mut Collector) -> Result<()>;

    fn close(&mut self, element: ClosedElement, graph: &mut Collector) -> Result<()>;
}

pub(super) struct ClosedElement<'a> {
    name: &'a str,
    /// The text since the last tag that opened.
    content: &'a str,
    depth: usize,
}

pub(super) fn read<F: XmlFormat>(text: &mut Text, graph: &mut Collector) -> Result<()> {
    let mut format = F::default();
    let mut reader = Reader::from_reader(text);
    reader.config_mut().expand_empty_elements = true;
    let (mut buffer, mut content, mut depth) = (Vec::new(), String::new(), 0);
    loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer);
        let text = reader.get_mut();
        text.record_bytes.set(0);
        let handled = match event {
            Err(error) => Err(text.stream_fault.take().unwrap_or_else(|| not_xml(error))),
            Ok(Event::Eof) if depth == 0 => return Ok(()),
            Ok(Event::Eof) => Err(invalid("the file ends inside an element")),
            Ok(Event::Start(element)) => {
                depth += 1;
                content.clear();
                check_place::<F>(&element, depth).and_then(|()| format.open(&element, depth, graph))
            }
            Ok(Event::End(element)) => {
                let name = element.local_name().into_inner();
                let closed = ClosedElement { name, content: &content, depth };
                depth -= 1;
                format.close(closed, graph)
            }
            Ok(Event::Text(more)) => append(&mut content, &more.xml10_content()),
            Ok(Event::CData(more)) => append(&mut content, &more.xml10_content()),
            Ok(Event::GeneralRef(entity)) => {
                resolve(&entity).and_then(|more| append(&mut content, &more))
            }
            Ok(_) => Ok(()),
        };
        handled.map_err(|error| error.on(text.line + 1))?;
    }
}

fn check_place<F: XmlFormat>(element: &BytesStart, depth: usize) -> Result<()> {
    match element.local_name().into_inner() {
        _ if depth > MAX_NESTING => Err(too_deep()),
        other if depth == 1 && other != F::ROOT => {
            let what = format!("XML of the kind {}", excerpt(other));
            Err(unsupported(&what, "save it as GraphML, GEXF or CSV"))
        }
        _ => Ok(()),
    }
}

fn append(content: &mut String, more: &str) -> Result<()> {
    content.push_str(more);
    if content.len() > MAX_LINE_BYTES { Err(too_long("an element's text")) } else { Ok(()) }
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

pub(super) fn attribute(element: &BytesStart, name: &str) -> Result<Option<String>> {
    let Some(found) = element.try_get_attribute(name).map_err(not_xml)? else { return Ok(None) };
    Ok(Some(found.normalized_value(XmlVersion::Implicit1_0).map_err(not_xml)?.into_owned()))
}

pub(super) fn required(element: &BytesStart, name: &str) -> Result<String> {
    let kind = element.local_name().into_inner();
    attribute(element, name)?.ok_or_else(|| invalid(format!("a <{kind}> has no `{name}`")))
}

/// What a file has declared of its attributes: their names by id, and their defaults by name.
#[derive(Default)]
pub(super) struct Declarations {
    names: hashbrown::HashMap<String, String>,
    bytes: usize,
    pub defaults: RecordValues,
}

impl Declarations {
    pub fn add(&mut self, id: &str, name: &str) -> Result<()> {
        self.bytes += id.len() + name.len() + 2 * size_of::<(String, String)>();
        self.names.insert(id.to_owned(), name.to_owned());
        if self.bytes > MAX_LINE_BYTES { Err(too_long("the list of attributes")) } else { Ok(()) }
    }

    /// An attribute that was not declared goes by its id.
    pub fn name<'a>(&'a self, id: &'a str) -> &'a str {
        self.names.get(id).map_or(id, String::as_str)
    }
}

/// What both formats keep track of between elements.
#[derive(Default)]
pub(super) struct Elements {
    for_nodes: Declarations,
    for_edges: Declarations,
    /// The ids and values of the open `<node>` elements, of which one may hold others.
    nodes: Vec<(String, RecordValues)>,
    /// The values of the open `<edge>`.
    edge: Option<RecordValues>,
    has_had_graph: bool,
    /// Whether an edge is directed unless it says otherwise.
    is_directed: bool,
    /// Whether the file is one of our own exports.
    is_ours: bool,
}

impl Elements {
    /// In our own exports a node's id is its label, whatever its attributes say.
    fn mark_as_ours(&mut self, graph: &mut Collector) {
        self.is_ours = true;
        graph.name_attributes = &[];
    }

    /// Gives the open edge, or else the open node, a value of the attribute `id`.
    fn add_value(&mut self, id: &str, value: &str) -> Result<()> {
        match (&mut self.edge, self.nodes.last_mut()) {
            (Some(edge), _) => edge.push(self.for_edges.name(id), value),
            (None, Some((_, node))) => node.push(self.for_nodes.name(id), value),
            (None, None) => Ok(()),
        }
    }

    fn close_node(&mut self, graph: &mut Collector) -> Result<()> {
        let (id, own) = self.nodes.pop().unwrap_or_default();
        graph.record(&id, own.iter().chain(self.for_nodes.defaults.iter()))
    }

    /// Gives the last edge its weight from its `own` values; and in one of our exports, its times.
    fn finish_edge(&self, own: &RecordValues, graph: &mut Collector) -> Result<()> {
        let mut weight = BestWeight::default();
        let values = own.iter().chain(self.for_edges.defaults.iter());
        for (name, value) in values.filter(|(_, value)| !value.trim().is_empty()) {
            weight.offer(graph.weights.option.rank_of(name), value);
        }
        graph.weigh(weight.text())?;

        let lists = own.iter().filter(|&(name, _)| self.is_ours && name == TIMES);
        let times = lists.flat_map(|(_, times)| times.split_whitespace());
        graph.time_last_pair(times.map(|time| {
            finite_number(time).ok_or_else(|| invalid(format!("{} is not a time", excerpt(time))))
        }))
    }
}
