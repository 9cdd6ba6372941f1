//! GEXF, Gephi's own format.

use quick_xml::events::BytesStart;

use super::{ClosedElement, Declarations, Elements, XmlFormat, attribute, required};
use crate::graph::export::SIGNATURE;
use crate::graph::read::build::{Collector, RecordValues};
use crate::graph::read::{Result, second_graph};

#[derive(Default)]
pub(crate) struct Gexf {
    seen: Elements,
    /// Whether the open `<attributes>` are those of edges, and the name of the last one.
    is_declaring_edges: bool,
    last_attribute: String,
}

impl XmlFormat for Gexf {
    const ROOT: &str = "gexf";

    fn open(&mut self, element: &BytesStart, _: usize, graph: &mut Collector) -> Result<()> {
        match element.local_name().into_inner() {
            "graph" if self.seen.has_had_graph => return Err(second_graph()),
            "graph" => {
                self.seen.has_had_graph = true;
                self.seen.is_directed =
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
                let mut values = RecordValues::default();
                // Our own export repeats the id as the label, and may have an attribute called
                // `label` too.
                if let Some(label) = attribute(element, "label")?.filter(|_| !self.seen.is_ours) {
                    values.push("label", &label)?;
                }
                self.seen.nodes.push((required(element, "id")?, values));
            }
            "edge" => {
                let kind = attribute(element, "type")?;
                graph.directed_edges +=
                    u64::from(kind.map_or(self.seen.is_directed, |kind| kind == "directed"));
                graph.edge(&required(element, "source")?, &required(element, "target")?)?;
                let weight = attribute(element, "weight")?;
                let mut values = RecordValues::default();
                weight.map_or(Ok(()), |weight| values.push("weight", &weight))?;
                self.seen.edge = Some(values);
            }
            "attvalue" => {
                let id = attribute(element, "for")?.map_or_else(|| required(element, "id"), Ok)?;
                self.seen.add_value(&id, &required(element, "value")?)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, element: ClosedElement, graph: &mut Collector) -> Result<()> {
        let ClosedElement { name, content, .. } = element;
        match name {
            "creator" if content == SIGNATURE => self.seen.mark_as_ours(graph),
            "default" => {
                let name = std::mem::take(&mut self.last_attribute);
                self.declaring().defaults.push(&name, content)?;
            }
            "node" => self.seen.close_node(graph)?,
            "edge" => {
                // Gephi leaves out a weight of 1.
                let own = self.seen.edge.take().unwrap_or_default();
                let is_weight = |name| graph.weights.option.rank_of(name).is_some();
                let mut values = own.iter().chain(self.seen.for_edges.defaults.iter());
                if values.any(|(name, _)| self.seen.is_ours || is_weight(name)) {
                    self.seen.finish_edge(&own, graph)?;
                }
            }
            _ => {}
        }
        Ok(())
    }
}

impl Gexf {
    fn declaring(&mut self) -> &mut Declarations {
        if self.is_declaring_edges { &mut self.seen.for_edges } else { &mut self.seen.for_nodes }
    }
}
