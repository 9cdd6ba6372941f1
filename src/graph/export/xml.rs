//! GraphML and GEXF, which lose nothing.

use std::borrow::Cow;
use std::io::{Result, Write};

use super::{Attribute, Values};
use crate::graph::{Graph, NodeId};

/// Marks our own files, in which a node's id is its label whatever its attributes say.
pub(crate) const SIGNATURE: &str = "Roundwise";
/// The edge attribute that lists the times of a trace's contacts.
pub(crate) const TIMES: &str = "times";

const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

/// An edge, as it is written.
struct Edge<'a> {
    ends: [Cow<'a, str>; 2],
    weight: Option<f64>,
    times: Option<String>,
}

fn for_each_edge(graph: &Graph, mut write: impl FnMut(Edge) -> Result<()>) -> Result<()> {
    let contacts = graph.contacts().map(|contacts| contacts.by_pair()).unwrap_or_default();
    let mut meetings = contacts.chunk_by(|a, b| a.1 == b.1);
    let listed = |contacts: &[(f64, [NodeId; 2])]| {
        Vec::from_iter(contacts.iter().map(|(time, _)| time.to_string())).join(" ")
    };
    graph.edge_list().zip(graph.edge_weights()).try_for_each(|(ends, weight)| {
        write(Edge {
            ends: ends.map(|end| xml_text(graph.label(end))),
            weight: graph.is_weighted().then_some(weight),
            times: meetings.next().map(listed),
        })
    })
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
    // igraph finds its nodes by `name`.
    let needs_name = attributes.iter().all(|attribute| attribute.name != "name");
    if needs_name {
        declare("name", "node", "name", "string")?;
    }
    ids.iter()
        .zip(attributes)
        .try_for_each(|(id, attribute)| declare(id, "node", &attribute.name, attribute.kind()))?;
    if graph.is_weighted() {
        declare("weight", "edge", "weight", "double")?;
    }
    if graph.contacts().is_some() {
        declare(TIMES, "edge", TIMES, "string")?;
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
        if needs_name {
            write!(out, r#"<data key="name">{label}</data>"#)?;
        }
        writeln!(out, "</node>")?;
    }
    for_each_edge(graph, |Edge { ends: [source, target], weight, times }| {
        write!(out, r#"<edge source="{source}" target="{target}""#)?;
        if weight.is_none() && times.is_none() {
            return writeln!(out, "/>");
        }
        write!(out, ">")?;
        weight.map_or(Ok(()), |weight| write!(out, r#"<data key="weight">{weight}</data>"#))?;
        times.map_or(Ok(()), |times| write!(out, r#"<data key="{TIMES}">{times}</data>"#))?;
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
    writeln!(out, r#"<graph defaultedgetype="undirected" mode="static">"#)?;
    let ids = ids(attributes);
    writeln!(out, r#"<attributes class="node">"#)?;
    for (id, attribute) in ids.iter().zip(attributes) {
        let (title, kind) =
            (xml_text(attribute.name.as_str().into()), attribute.kind().replace("int", "integer"));
        writeln!(out, r#"<attribute id="{id}" title="{title}" type="{kind}"/>"#)?;
    }
    writeln!(out, "</attributes>")?;
    if graph.contacts().is_some() {
        writeln!(
            out,
            r#"<attributes class="edge"><attribute id="{TIMES}" title="{TIMES}" type="string"/></attributes>"#
        )?;
    }

    writeln!(out, "<nodes>")?;
    for node in 0..graph.nodes() {
        write!(out, r#"<node id="{0}" label="{0}"><attvalues>"#, xml_text(graph.label(node)))?;
        for (id, attribute) in ids.iter().zip(attributes) {
            if let Some(value) = attribute.of(node, graph.labels()) {
                write!(out, r#"<attvalue for="{id}" value="{}"/>"#, xml_text(value))?;
            }
        }
        writeln!(out, "</attvalues></node>")?;
    }
    writeln!(out, "</nodes>\n<edges>")?;
    let mut count = 0u64;
    for_each_edge(graph, |Edge { ends: [source, target], weight, times }| {
        write!(out, r#"<edge id="{count}" source="{source}" target="{target}""#)?;
        count += 1;
        weight.map_or(Ok(()), |weight| write!(out, r#" weight="{weight}""#))?;
        match times {
            Some(times) => writeln!(
                out,
                r#"><attvalues><attvalue for="{TIMES}" value="{times}"/></attvalues></edge>"#
            ),
            None => writeln!(out, "/>"),
        }
    })?;
    writeln!(out, "</edges>\n</graph>\n</gexf>")
}

/// Tabs and line ends are escaped too, since a parser turns them into spaces in an attribute.
fn xml_text(text: Cow<str>) -> Cow<str> {
    let escaped = quick_xml::escape::escape(text);
    if !escaped.contains(['\t', '\n', '\r']) {
        return escaped;
    }
    escaped.replace('\t', "&#9;").replace('\n', "&#10;").replace('\r', "&#13;").into()
}
