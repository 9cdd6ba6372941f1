//! What GraphML and GEXF share: streamed XML, and the records of nodes and edges in it. No entity that
//! a file declares is ever expanded.
//!
//! - `graphml.rs` and `gexf.rs` each give the elements of one format their meaning.

mod gexf;
mod graphml;

use std::borrow::Cow;

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

pub(super) use self::gexf::Gexf;
pub(super) use self::graphml::Graphml;
use crate::graph::export::{CONTACT_WEIGHTS, TIMES};
use crate::graph::read::build::{Collector, RecordValues};
use crate::graph::read::input::Text;
use crate::graph::read::values::Number;
use crate::graph::read::{
    MAX_LABEL_BYTES, MAX_LINE_BYTES, MAX_NESTING, ReadError, Result, excerpt, invalid, too_deep,
    too_long, unsupported,
};

/// An edge's contacts each get at most this many of its attributes.
const MOST_REPEATED: usize = 64;

/// One kind of XML. `depth` is 1 for the root.
pub(super) trait XmlFormat: Default {
    const ROOT: &str;

    fn open(&mut self, element: &BytesStart, depth: usize, graph: &mut Collector) -> Result<()>;

    fn close(&mut self, element: ClosedElement, graph: &mut Collector) -> Result<()>;
}

pub(super) struct ClosedElement<'a> {
    name: &'a str,
    /// Its text; if it has children, that before the first of them.
    content: &'a str,
    depth: usize,
}

pub(super) fn read<F: XmlFormat>(text: &mut Text, graph: &mut Collector) -> Result<()> {
    let mut format = F::default();
    let mut reader = Reader::from_reader(text);
    reader.config_mut().expand_empty_elements = true;
    let (mut buffer, mut content) = (Vec::new(), String::new());
    // For each open element: its text before its first child, once it has one.
    let mut leading_texts: Vec<Option<String>> = Vec::new();
    loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer);
        let text = reader.get_mut();
        text.record_bytes.set(0);
        let depth = leading_texts.len();
        let handled = match event {
            Err(error) => Err(text.stream_fault.take().unwrap_or_else(|| not_xml(error))),
            Ok(Event::Eof) if depth == 0 => return Ok(()),
            Ok(Event::Eof) => Err(invalid("the file ends inside an element")),
            Ok(Event::Start(element)) => {
                if let Some(parents @ None) = leading_texts.last_mut() {
                    let text = Some(content.trim()).filter(|text| text.len() <= MAX_LABEL_BYTES);
                    *parents = Some(text.unwrap_or_default().into());
                }
                leading_texts.push(None);
                content.clear();
                let depth = depth + 1;
                check_place::<F>(&element, depth).and_then(|()| format.open(&element, depth, graph))
            }
            Ok(Event::End(element)) => {
                let name = element.local_name().into_inner();
                let leading_text = leading_texts.pop().flatten();
                let content = leading_text.as_deref().unwrap_or(&content);
                format.close(ClosedElement { name, content, depth }, graph)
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

    /// Gives the last edge its `own` values, and makes it a contact at each of `times`, if there are any.
    fn finish_edge(&self, own: &RecordValues, times: &[&str], graph: &mut Collector) -> Result<()> {
        let values = own.iter().chain(self.for_edges.defaults.iter());
        if !self.is_ours {
            return share_among_contacts(values, times, graph);
        }

        // Our own exports list an edge's contacts, and unless release 0.2.0 wrote them, the contacts' weights.
        let [times, weights] = [TIMES, CONTACT_WEIGHTS].map(|wanted| {
            let lists = own.iter().filter(|&(name, _)| name == wanted);
            Vec::from_iter(lists.flat_map(|(_, list)| list.split_whitespace()))
        });
        if weights.is_empty() || weights.len() != times.len() {
            return share_among_contacts(values.filter(|&(name, _)| name != TIMES), &times, graph);
        }
        for (place, (time, weight)) in times.into_iter().zip(weights).enumerate() {
            add_contact(place, time, graph)?;
            graph.describe([("weight", weight)]);
        }
        Ok(())
    }
}

/// Gives the last edge these `values`. With several `times`, each is a contact with an equal share of its weight.
fn share_among_contacts<'a>(
    values: impl Iterator<Item = (&'a str, &'a str)>,
    times: &[&str],
    graph: &mut Collector,
) -> Result<()> {
    if times.len() < 2 {
        times.iter().for_each(|time| graph.time(time));
        graph.describe(values);
        return Ok(());
    }
    let option = graph.weights.option;
    // A share goes on as text, since it is only there that one attribute wins the role.
    let share = |(name, value): (&'a str, &'a str)| {
        let weight = option.rank_of(name).and(Number::parse(value.trim()));
        let share = weight.map(|weight| format!("{:e}", weight.alone() / times.len() as f64));
        (name, share.map_or(Cow::from(value), Cow::from))
    };
    let shares = Vec::from_iter(values.take(MOST_REPEATED).map(share));
    for (place, time) in times.iter().enumerate() {
        add_contact(place, time, graph)?;
        graph.describe(shares.iter().map(|(name, value)| (*name, &**value)));
    }
    Ok(())
}

/// Makes the last edge a contact at `time`. Each after the first, at `place` 0, repeats its pair.
fn add_contact(place: usize, time: &str, graph: &mut Collector) -> Result<()> {
    if let Some(&pair) = graph.pairs.last().filter(|_| place > 0) {
        graph.pair(pair)?;
    }
    graph.time(time);
    Ok(())
}
