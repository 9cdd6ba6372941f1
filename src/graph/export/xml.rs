//! GraphML and GEXF, which lose nothing.

use std::borrow::Cow;
use std::io::{Result, Write};

use jiff::Timestamp;

use super::{Attribute, Values};
use crate::graph::Graph;
use crate::graph::contacts::{Contact, Contacts};
use crate::graph::times::{SECONDS_PER_DAY, TimeKind, TimeScale};

/// Marks our own files, in which a node's id is its label whatever its attributes say.
pub(crate) const SIGNATURE: &str = "Roundwise";
/// The edge attribute that lists the times of a trace's contacts.
pub(crate) const TIMES: &str = "times";
/// The one that lists their weights, in the same order.
pub(crate) const CONTACT_WEIGHTS: &str = "contact_weights";

const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

/// An edge, as it is written.
struct Edge<'a> {
    ends: [Cow<'a, str>; 2],
    weight: Option<f64>,
    /// In a trace, its contacts and their weights.
    contacts: &'a [(Contact, f64)],
}

fn for_each_edge(graph: &Graph, mut write: impl FnMut(Edge) -> Result<()>) -> Result<()> {
    let mut contacts = Vec::from_iter(graph.weighted_contacts());
    contacts.sort_by_key(|(contact, _)| contact.pair);
    let mut by_edge = contacts.chunk_by(|(a, _), (b, _)| a.pair == b.pair);
    graph.edge_list().zip(graph.edge_weights()).try_for_each(|(ends, weight)| {
        write(Edge {
            ends: ends.map(|end| xml_text(graph.label(end))),
            weight: graph.is_weighted().then_some(weight),
            contacts: by_edge.next().unwrap_or_default(),
        })
    })
}

/// The names of the edge attributes that list a trace's contacts.
fn contact_lists(graph: &Graph) -> &'static [&'static str] {
    match graph.contacts() {
        None => &[],
        Some(_) if graph.is_weighted() => &[TIMES, CONTACT_WEIGHTS],
        Some(_) => &[TIMES],
    }
}

/// The value of one of the [`contact_lists`].
fn listed(graph: &Graph, name: &str, contacts: &[(Contact, f64)]) -> String {
    let scale = graph.contacts().map(|contacts| contacts.scale).unwrap_or_default();
    let item = |(contact, weight): &(Contact, f64)| {
        if name == TIMES { scale.spell(contact.time) } else { weight.to_string() }
    };
    Vec::from_iter(contacts.iter().map(item)).join(" ")
}

/// An answer's attributes go by their names. The graph's own can have any name, and so are numbered.
fn ids(attributes: &[Attribute]) -> Vec<String> {
    let id = |(place, attribute): (usize, &Attribute)| match attribute.values {
        Values::Texts(_) => format!("a{place}"),
        _ => attribute.name.clone(),
    };
    attributes.iter().enumerate().map(id).collect()
}

pub(crate) fn as_graphml(
    graph: &Graph,
    attributes: &[Attribute],
    out: &mut dyn Write,
) -> Result<()> {
    writeln!(out, "{DECLARATION}")?;
    writeln!(
        out,
        r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><desc>{SIGNATURE}</desc>"#
    )?;
    let ids = ids(attributes);
    let mut declare = |id: &str, owner: &str, name: &str, kind: &str| {
        let name = xml_text(name.into());
        writeln!(out, r#"<key id="{id}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>"#)
    };
    // igraph finds its nodes by `name`. It also keeps their ids, unless there is an attribute `id`.
    let is_free = |name: &&str| attributes.iter().all(|attribute| attribute.name != *name);
    let keys = if is_free(&"id") { &["name"][..] } else { &["name", "label", "value"] };
    let label_key = keys.iter().copied().find(is_free);
    if let Some(key) = label_key {
        declare(key, "node", key, "string")?;
    }
    ids.iter()
        .zip(attributes)
        .try_for_each(|(id, attribute)| declare(id, "node", &attribute.name, attribute.kind()))?;
    if graph.is_weighted() {
        declare("weight", "edge", "weight", "double")?;
    }
    for name in contact_lists(graph) {
        declare(name, "edge", name, "string")?;
    }

    writeln!(out, r#"<graph edgedefault="undirected">"#)?;
    for node in 0..graph.nodes() {
        let label = xml_text(graph.label(node));
        write!(out, r#"<node id="{label}">"#)?;
        for (id, attribute) in ids.iter().zip(attributes) {
            if let Some(value) = attribute.of(node, graph.labels()) {
                write!(out, r#"<data key="{id}">{}</data>"#, xml_text(value))?;
            }
        }
        if let Some(key) = label_key {
            write!(out, r#"<data key="{key}">{label}</data>"#)?;
        }
        writeln!(out, "</node>")?;
    }
    for_each_edge(graph, |Edge { ends: [source, target], weight, contacts }| {
        write!(out, r#"<edge source="{source}" target="{target}""#)?;
        if weight.is_none() && contacts.is_empty() {
            return writeln!(out, "/>");
        }
        write!(out, ">")?;
        weight.map_or(Ok(()), |weight| write!(out, r#"<data key="weight">{weight}</data>"#))?;
        for name in contact_lists(graph) {
            write!(out, r#"<data key="{name}">{}</data>"#, listed(graph, name, contacts))?;
        }
        writeln!(out, "</edge>")
    })?;
    writeln!(out, "</graph>\n</graphml>")
}

/// Version 1.2, which networkx reads as well as Gephi.
pub(crate) fn as_gexf(graph: &Graph, attributes: &[Attribute], out: &mut dyn Write) -> Result<()> {
    writeln!(out, "{DECLARATION}")?;
    writeln!(
        out,
        r#"<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2"><meta><creator>{SIGNATURE}</creator></meta>"#
    )?;
    let timeline = Timeline::of(graph);
    let mode = match timeline {
        None => r#"mode="static""#,
        Some(Timeline::Days) => r#"mode="dynamic" timeformat="date""#,
        Some(Timeline::Numbers { .. }) => r#"mode="dynamic" timeformat="double""#,
    };
    writeln!(out, r#"<graph defaultedgetype="undirected" {mode}>"#)?;
    let ids = ids(attributes);
    writeln!(out, r#"<attributes class="node">"#)?;
    for (id, attribute) in ids.iter().zip(attributes) {
        let (title, kind) =
            (xml_text(attribute.name.as_str().into()), attribute.kind().replace("int", "integer"));
        writeln!(out, r#"<attribute id="{id}" title="{title}" type="{kind}"/>"#)?;
    }
    writeln!(out, "</attributes>")?;
    if timeline.is_some() {
        write!(out, r#"<attributes class="edge">"#)?;
        for name in contact_lists(graph) {
            write!(out, r#"<attribute id="{name}" title="{name}" type="string"/>"#)?;
        }
        writeln!(out, "</attributes>")?;
    }

    writeln!(out, "<nodes>")?;
    let names = attributes.iter().find(|attribute| attribute.name.eq_ignore_ascii_case("label"));
    for node in 0..graph.nodes() {
        let name = names.and_then(|names| names.of(node, graph.labels()));
        let [id, label] = [None, name].map(|text| xml_text(text.unwrap_or(graph.label(node))));
        write!(out, r#"<node id="{id}" label="{label}"><attvalues>"#)?;
        for (id, attribute) in ids.iter().zip(attributes) {
            if let Some(value) = attribute.of(node, graph.labels()) {
                write!(out, r#"<attvalue for="{id}" value="{}"/>"#, xml_text(value))?;
            }
        }
        writeln!(out, "</attvalues></node>")?;
    }
    writeln!(out, "</nodes>\n<edges>")?;
    let mut count = 0u64;
    for_each_edge(graph, |Edge { ends: [source, target], weight, contacts }| {
        write!(out, r#"<edge id="{count}" source="{source}" target="{target}""#)?;
        count += 1;
        weight.map_or(Ok(()), |weight| write!(out, r#" weight="{weight}""#))?;
        let Some(timeline) = timeline else { return writeln!(out, "/>") };
        write!(out, "><attvalues>")?;
        for name in contact_lists(graph) {
            write!(out, r#"<attvalue for="{name}" value="{}"/>"#, listed(graph, name, contacts))?;
        }
        write!(out, "</attvalues><spells>")?;
        for (contact, _) in contacts {
            write!(out, r#"<spell start="{0}" end="{0}"/>"#, timeline.spell(contact.time))?;
        }
        writeln!(out, "</spells></edge>")
    })?;
    writeln!(out, "</edges>\n</graph>\n</gexf>")
}

/// How GEXF shows a trace's times. networkx reads no dates that have a time of day.
#[derive(Clone, Copy)]
enum Timeline {
    Days,
    Numbers { scale: TimeScale },
}

impl Timeline {
    fn of(graph: &Graph) -> Option<Self> {
        let Contacts { list, scale, .. } = graph.contacts()?;
        let are_days = scale.kind == TimeKind::Date
            && scale.origin == 0.0
            && list.iter().all(|contact| contact.time % SECONDS_PER_DAY == 0.0);
        Some(if are_days { Self::Days } else { Self::Numbers { scale: *scale } })
    }

    fn spell(self, time: f64) -> String {
        match self {
            Self::Numbers { scale } => scale.spell(time),
            Self::Days => {
                let midnight = Timestamp::from_second(time as i64).unwrap_or_default();
                midnight.strftime("%F").to_string()
            }
        }
    }
}

/// Tabs and line ends are escaped too, since a parser turns them into spaces in an attribute.
fn xml_text(text: Cow<str>) -> Cow<str> {
    let escaped = quick_xml::escape::escape(text);
    if !escaped.contains(['\t', '\n', '\r']) {
        return escaped;
    }
    escaped.replace('\t', "&#9;").replace('\n', "&#10;").replace('\r', "&#13;").into()
}
