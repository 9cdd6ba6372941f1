//! GraphML.

use quick_xml::events::BytesStart;

use super::{Declarations, Values, XmlFormat, attribute, required, second_graph};
use crate::graph::export::SIGNATURE;
use crate::graph::read::build::Collector;
use crate::graph::read::{Result, invalid};

#[derive(Default)]
pub(crate) struct Graphml {
    for_nodes: Declarations,
    for_edges: Declarations,
    /// The name and the `for` of the last key, whose `<default>` may follow.
    last_key: (String, Option<String>),
    /// The ids and data of the open `<node>` elements: a node may hold a graph.
    nodes: Vec<(String, Values)>,
    /// The data of the open `<edge>`.
    edge: Option<Values>,
    /// The key and the depth of the open `<data>`, and whether it has elements inside.
    data: Option<(String, usize, bool)>,
    /// The depths of the open `<graph>` elements.
    graphs: Vec<usize>,
    has_had_graph: bool,
    is_directed: bool,
    is_ours: bool,
}

impl XmlFormat for Graphml {
    const ROOT: &str = "graphml";

    fn open(&mut self, element: &BytesStart, depth: usize, graph: &mut Collector) -> Result<()> {
        if let Some((_, _, has_elements)) = &mut self.data {
            *has_elements = true;
            return Ok(());
        }
        match element.local_name().into_inner() {
            "key" => self.declare_key(element)?,
            "graph" if depth == 2 && self.has_had_graph => return Err(second_graph()),
            "graph" => {
                self.has_had_graph = true;
                self.graphs.push(depth);
                self.is_directed =
                    attribute(element, "edgedefault")?.as_deref() == Some("directed");
            }
            "node" => self.nodes.push((required(element, "id")?, Values::default())),
            "edge" => {
                let directed = attribute(element, "directed")?.map(|value| value == "true");
                graph.directed_edges += u64::from(directed.unwrap_or(self.is_directed));
                graph.edge(&required(element, "source")?, &required(element, "target")?)?;
                self.edge = Some(Values::default());
            }
            "hyperedge" => return Err(invalid("hyperedges cannot be read as a simple graph")),
            "data" => self.data = Some((required(element, "key")?, depth, false)),
            _ => {}
        }
        Ok(())
    }

    fn close(
        &mut self,
        name: &str,
        content: &str,
        depth: usize,
        graph: &mut Collector,
    ) -> Result<()> {
        if let Some((key, _, has_elements)) =
            self.data.take_if(|(_, own_depth, _)| *own_depth == depth)
        {
            let is_of_graph = self.graphs.last() == Some(&(depth - 1));
            return match (&mut self.edge, self.nodes.last_mut()) {
                _ if has_elements || is_of_graph => Ok(()),
                (Some(edge), _) => edge.push(self.for_edges.name(&key), content),
                (None, Some((_, node))) => node.push(self.for_nodes.name(&key), content),
                (None, None) => Ok(()),
            };
        }
        match name {
            // yEd keeps a node's name in its drawing.
            "NodeLabel" => {
                self.nodes.last_mut().map_or(Ok(()), |(_, node)| node.push("name", content))?
            }
            _ if self.data.is_some() => {}
            "default" => {
                let (name, owner) = &self.last_key;
                for (kind, declared) in
                    [("node", &mut self.for_nodes), ("edge", &mut self.for_edges)]
                {
                    if applies(owner, kind) {
                        declared.defaults.push(name, content)?;
                    }
                }
            }
            "desc" if depth == 2 && content == SIGNATURE => {
                self.is_ours = true;
                graph.name_attributes = &[];
            }
            "graph" => drop(self.graphs.pop()),
            "edge" => self.for_edges.finish_edge(
                &self.edge.take().unwrap_or_default(),
                self.is_ours,
                graph,
            )?,
            "node" => {
                let (id, own) = self.nodes.pop().unwrap_or_default();
                graph.record(&id, own.iter().chain(self.for_nodes.defaults.iter()))?;
            }
            _ => {}
        }
        Ok(())
    }
}

fn applies(owner: &Option<String>, kind: &str) -> bool {
    owner.as_deref().is_none_or(|owner| owner == kind || owner == "all")
}

impl Graphml {
    fn declare_key(&mut self, element: &BytesStart) -> Result<()> {
        let id = required(element, "id")?;
        let name = attribute(element, "attr.name")?.unwrap_or_else(|| id.clone());
        let owner = attribute(element, "for")?;
        for (kind, declared) in [("node", &mut self.for_nodes), ("edge", &mut self.for_edges)] {
            if applies(&owner, kind) {
                declared.add(&id, &name)?;
            }
        }
        self.last_key = (name, owner);
        Ok(())
    }
}
