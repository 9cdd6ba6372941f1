//! What GraphML and GEXF share: streamed XML, and the records of nodes and edges in it. No entity that
//! a file declares is ever expanded.

mod gexf;
mod graphml;

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

pub(super) use self::gexf::Gexf;
pub(super) use self::graphml::Graphml;
use crate::graph::export::TIMES;
use crate::graph::read::build::{BestWeight, Collector};
use crate::graph::read::input::{Text, too_long};
use crate::graph::read::{
    Fault, MAX_LINE_BYTES, MAX_NESTING, ReadError, Result, excerpt, invalid, too_deep,
};

/// One kind of XML. `depth` is 1 for the root.
pub(super) trait XmlFormat: Default {
    const ROOT: &str;

    fn open(&mut self, element: &BytesStart, depth: usize, graph: &mut Collector) -> Result<()>;

    /// `content` is the text since the last tag that opened.
    fn close(
        &mut self,
        name: &str,
        content: &str,
        depth: usize,
        graph: &mut Collector,
    ) -> Result<()>;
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
                depth -= 1;
                format.close(element.local_name().into_inner(), &content, depth + 1, graph)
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
            let cause = format!(
                "this is XML of the kind {}; save it as GraphML, GEXF or CSV",
                excerpt(other)
            );
            Err(ReadError::new(Fault::Unsupported, cause))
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

/// Names and values, within the limit on one record.
#[derive(Default)]
pub(super) struct Values {
    list: Vec<(String, String)>,
    bytes: usize,
}

impl Values {
    pub fn push(&mut self, name: &str, value: &str) -> Result<()> {
        self.bytes += name.len() + value.len() + size_of::<(String, String)>();
        self.list.push((name.to_owned(), value.to_owned()));
        if self.bytes > MAX_LINE_BYTES { Err(too_long("one record")) } else { Ok(()) }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> + Clone {
        self.list.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }
}

/// What a file has declared of its attributes: their names by id, and their defaults by name.
#[derive(Default)]
pub(super) struct Declarations {
    names: hashbrown::HashMap<String, String>,
    bytes: usize,
    pub defaults: Values,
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

    /// Gives the last edge its weight; and in one of our own exports, its times.
    pub fn finish_edge(&self, own: &Values, is_ours: bool, graph: &mut Collector) -> Result<()> {
        let mut weight = BestWeight::default();
        for (name, value) in
            own.iter().chain(self.defaults.iter()).filter(|(_, value)| !value.trim().is_empty())
        {
            weight.offer(graph.weights.option.rank_of(name), value);
        }
        graph.weigh(weight.text())?;

        let times = own
            .iter()
            .filter(|&(name, _)| is_ours && name == TIMES)
            .flat_map(|(_, times)| times.split_whitespace());
        let parse = |time: &str| time.parse().ok().filter(|time: &f64| time.is_finite());
        graph.time_last_pair(times.map(|time| {
            parse(time).ok_or_else(|| invalid(format!("{} is not a time", excerpt(time))))
        }))
    }
}

pub(super) fn second_graph() -> ReadError {
    invalid("the file holds a second graph; upload one at a time")
}
