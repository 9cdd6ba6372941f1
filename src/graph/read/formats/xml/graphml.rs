//! GraphML.

use quick_xml::events::BytesStart;

use super::{ClosedElement, Declarations, Elements, XmlFormat, attribute, required};
use crate::graph::export::SIGNATURE;
use crate::graph::read::build::{Collector, RecordValues};
use crate::graph::read::{Result, invalid, second_graph};

#[derive(Default)]
pub(crate) struct Graphml {
    seen: Elements,
    /// The name and the `for` of the last key, whose `<default>` may follow.
    last_key: (String, Option<String>),
    data: Option<OpenData>,
    /// The depths of the open `<graph>` and `<port>` elements, whose data are neither a node's nor an edge's.
    other_owners: Vec<usize>,
}

/// A `<data>` element whose end has not come yet.
struct OpenData {
    key: String,
    depth: usize,
    /// Then it holds a drawing or the like, and no value.
    has_elements: bool,
}

impl XmlFormat for Graphml {
    const ROOT: &str = "graphml";

    fn open(&mut self, element: &BytesStart, depth: usize, graph: &mut Collector) -> Result<()> {
        if let Some(data) = &mut self.data {
            data.has_elements = true;
            return Ok(());
        }
        match element.local_name().into_inner() {
            "key" => self.declare_key(element)?,
            "graph" if depth == 2 && self.seen.has_had_graph => return Err(second_graph()),
            "graph" => {
                self.seen.has_had_graph = true;
                self.other_owners.push(depth);
                self.seen.is_directed =
                    attribute(element, "edgedefault")?.as_deref() == Some("directed");
            }
            "node" => self.seen.nodes.push((required(element, "id")?, RecordValues::default())),
            "edge" => {
                let directed = attribute(element, "directed")?.map(|value| value == "true");
                graph.directed_edges += u64::from(directed.unwrap_or(self.seen.is_directed));
                graph.edge(&required(element, "source")?, &required(element, "target")?)?;
                self.seen.edge = Some(RecordValues::default());
            }
            "port" => self.other_owners.push(depth),
            "hyperedge" => return Err(invalid("hyperedges cannot be read as a simple graph")),
            "data" => {
                let key = required(element, "key")?;
                self.data = Some(OpenData { key, depth, has_elements: false });
            }
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, element: ClosedElement, graph: &mut Collector) -> Result<()> {
        let ClosedElement { name, content, depth } = element;
        if let Some(data) = self.data.take_if(|data| data.depth == depth) {
            let is_ignored = data.has_elements || self.other_owners.last() == Some(&(depth - 1));
            return if is_ignored { Ok(()) } else { self.seen.add_value(&data.key, content) };
        }
        match name {
            // yEd keeps a node's name in its drawing.
            "NodeLabel" if let Some((_, node)) = self.seen.nodes.last_mut() => {
                node.push("name", content)?
            }
            "EdgeLabel" if let Some(edge) = &mut self.seen.edge => edge.push("label", content)?,
            _ if self.data.is_some() => {}
            "default" => {
                let (name, owner) = &self.last_key;
                for declared in declarations_for(owner, &mut self.seen) {
                    declared.defaults.push(name, content)?;
                }
            }
            "desc" if depth == 2 && content == SIGNATURE => self.seen.mark_as_ours(graph),
            "graph" | "port" => drop(self.other_owners.pop()),
            "edge" => {
                let own = self.seen.edge.take().unwrap_or_default();
                self.seen.finish_edge(&own, &[], graph)?;
            }
            "node" => self.seen.close_node(graph)?,
            _ => {}
        }
        Ok(())
    }
}

/// The lists to which a key belongs whose `for` is `owner`.
fn declarations_for<'a>(
    owner: &Option<String>,
    seen: &'a mut Elements,
) -> Vec<&'a mut Declarations> {
    match owner.as_deref() {
        None | Some("all") => vec![&mut seen.for_nodes, &mut seen.for_edges],
        Some("node") => vec![&mut seen.for_nodes],
        Some("edge") => vec![&mut seen.for_edges],
        Some(_) => Vec::new(),
    }
}

impl Graphml {
    fn declare_key(&mut self, element: &BytesStart) -> Result<()> {
        let id = required(element, "id")?;
        let name = attribute(element, "attr.name")?.unwrap_or_else(|| id.clone());
        let owner = attribute(element, "for")?;
        for declared in declarations_for(&owner, &mut self.seen) {
            declared.add(&id, &name)?;
        }
        self.last_key = (name, owner);
        Ok(())
    }
}
