//! GEXF, Gephi's own format.

use quick_xml::events::BytesStart;

use super::{Declarations, Values, XmlFormat, attribute, required, second_graph};
use crate::graph::export::SIGNATURE;
use crate::graph::read::Result;
use crate::graph::read::build::Collector;

#[derive(Default)]
pub(crate) struct Gexf {
    for_nodes: Declarations,
    for_edges: Declarations,
    /// Whether the open `<attributes>` are those of edges, and the name of the last one.
    is_declaring_edges: bool,
    last_attribute: String,
    /// The ids and values of the open `<node>` elements: a node may hold others.
    nodes: Vec<(String, Values)>,
    edge: Option<Values>,
    has_had_graph: bool,
    is_directed: bool,
    is_ours: bool,
}

impl XmlFormat for Gexf {
    const ROOT: &str = "gexf";

    fn open(&mut self, element: &BytesStart, _: usize, graph: &mut Collector) -> Result<()> {
        match element.local_name().into_inner() {
            "graph" if self.has_had_graph => return Err(second_graph()),
            "graph" => {
                self.has_had_graph = true;
                self.is_directed =
                    attribute(element, "defaultedgetype")?.as_deref() == Some("directed");
                if attribute(element, "mode")?.as_deref() == Some("dynamic") {
                    graph.notes.add("The times at which nodes and edges are there were ignored.");
                }
            }
            "attributes" => {
                self.is_declaring_edges = attribute(element, "class")?.as_deref() == Some("edge")
            }
            "attribute" => {
                let id = required(element, "id")?;
                let name = attribute(element, "title")?.unwrap_or_else(|| id.clone());
                self.declaring().add(&id, &name)?;
                self.last_attribute = name;
            }
            "node" => {
                let mut values = Values::default();
                // Ours repeats the id there, and may have an attribute of that name.
                if let Some(label) = attribute(element, "label")?.filter(|_| !self.is_ours) {
                    values.push("label", &label)?;
                }
                self.nodes.push((required(element, "id")?, values));
            }
            "edge" => {
                let kind = attribute(element, "type")?;
                graph.directed_edges +=
                    u64::from(kind.map_or(self.is_directed, |kind| kind == "directed"));
                graph.edge(&required(element, "source")?, &required(element, "target")?)?;
                let weight = attribute(element, "weight")?;
                let mut values = Values::default();
                weight.map_or(Ok(()), |weight| values.push("weight", &weight))?;
                self.edge = Some(values);
            }
            "attvalue" => {
                let id = attribute(element, "for")?.map_or_else(|| required(element, "id"), Ok)?;
                let value = required(element, "value")?;
                match (&mut self.edge, self.nodes.last_mut()) {
                    (Some(edge), _) => edge.push(self.for_edges.name(&id), &value)?,
                    (None, Some((_, node))) => node.push(self.for_nodes.name(&id), &value)?,
                    (None, None) => {}
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, name: &str, content: &str, _: usize, graph: &mut Collector) -> Result<()> {
        match name {
            "creator" if content == SIGNATURE => {
                self.is_ours = true;
                graph.name_attributes = &[];
            }
            "default" => {
                let name = std::mem::take(&mut self.last_attribute);
                self.declaring().defaults.push(&name, content)?;
            }
            "node" => {
                let (id, own) = self.nodes.pop().unwrap_or_default();
                graph.record(&id, own.iter().chain(self.for_nodes.defaults.iter()))?;
            }
            "edge" => {
                // Gephi leaves out a weight of 1.
                let own = self.edge.take().unwrap_or_default();
                if own
                    .iter()
                    .chain(self.for_edges.defaults.iter())
                    .any(|(name, _)| self.is_ours || graph.weights.option.rank_of(name).is_some())
                {
                    self.for_edges.finish_edge(&own, self.is_ours, graph)?;
                }
            }
            _ => {}
        }
        Ok(())
    }
}

impl Gexf {
    fn declaring(&mut self) -> &mut Declarations {
        if self.is_declaring_edges { &mut self.for_edges } else { &mut self.for_nodes }
    }
}
