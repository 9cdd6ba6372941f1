//! GEXF, Gephi's own format.

use quick_xml::events::BytesStart;

use super::{ClosedElement, Declarations, Elements, XmlFormat, add_contact, attribute, required};
use crate::graph::export::SIGNATURE;
use crate::graph::read::build::{Collector, RecordValues};
use crate::graph::read::{Result, second_graph};

#[derive(Default)]
pub(crate) struct Gexf {
    seen: Elements,
    /// Whether the open `<attributes>` are those of edges, and the name of the last one.
    is_declaring_edges: bool,
    last_attribute: String,
    /// Of the open edge: the starts of its spells, and those of the weights that it has for a time, each
    /// with the attribute's name.
    spells: RecordValues,
    timed_weights: RecordValues,
    weight_starts: RecordValues,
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
                graph.weights.is_one_implied = true;
                if attribute(element, "mode")?.as_deref() == Some("dynamic") && !self.seen.is_ours {
                    graph.notes.add(
                        "An edge counts at each time at which it starts. When it ends, and when nodes are there, \
                         was ignored.",
                    );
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
                self.add_spells(element)?;
            }
            "spell" | "slice" if self.seen.edge.is_some() => self.add_spells(element)?,
            "attvalue" => {
                let id = attribute(element, "for")?.map_or_else(|| required(element, "id"), Ok)?;
                let (name, value) = (self.seen.for_edges.name(&id), required(element, "value")?);
                let is_another =
                    self.timed_weights.iter().next().is_some_and(|(first, _)| first != name);
                let is_timed_weight = self.seen.edge.is_some()
                    && may_have_times(element)
                    && !is_another
                    && graph.weights.option.rank_of(name).is_some();
                match if is_timed_weight { start_of(element)? } else { None } {
                    Some(start) => {
                        self.timed_weights.push(name, &value)?;
                        self.weight_starts.push("", &start)?;
                    }
                    None => self.seen.add_value(&id, &value)?,
                }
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
            "edge" => self.close_edge(graph)?,
            _ => {}
        }
        Ok(())
    }
}

/// Most elements have no times, and each look-up parses all of an element's attributes.
fn may_have_times(element: &BytesStart) -> bool {
    ["start", "timestamp", "intervals"].iter().any(|name| element.contains(name))
}

/// When an edge, a spell or a value begins, if it says.
fn start_of(element: &BytesStart) -> Result<Option<String>> {
    let found =
        ["start", "startopen", "timestamp"].into_iter().map(|name| attribute(element, name));
    found.filter_map(Result::transpose).next().transpose()
}

impl Gexf {
    /// Version 1.3 may also list them, as `timestamps="<[1, 2]>"` or `intervals="<[1, 2]; [5, 6]>"`.
    fn add_spells(&mut self, element: &BytesStart) -> Result<()> {
        if !may_have_times(element) {
            return Ok(());
        }
        let start = start_of(element)?.unwrap_or_default();
        let timestamps = attribute(element, "timestamps")?.unwrap_or_default();
        let intervals = attribute(element, "intervals")?.unwrap_or_default();
        let firsts = intervals.split(';').filter_map(|interval| interval.split(',').next());
        let times = timestamps.split(',').chain(firsts).chain([start.as_str()]);
        let times = times.map(|time| time.trim_matches(['<', '>', '[', ']', '(', ' ']));
        times.filter(|time| !time.is_empty()).try_for_each(|time| self.spells.push("", time))
    }

    fn close_edge(&mut self, graph: &mut Collector) -> Result<()> {
        let own = self.seen.edge.take().unwrap_or_default();
        let [spells, weights, starts] =
            [&mut self.spells, &mut self.timed_weights, &mut self.weight_starts]
                .map(std::mem::take);
        if weights.iter().next().is_none() {
            let times = Vec::from_iter(spells.iter().map(|(_, time)| time));
            return self.seen.finish_edge(&own, &times, graph);
        }
        // Each weight that it has for a time is a contact.
        for (place, (weight, (_, start))) in weights.iter().zip(starts.iter()).enumerate() {
            add_contact(place, start, graph)?;
            graph.describe([weight]);
        }
        graph.describe(own.iter());
        Ok(())
    }

    fn declaring(&mut self) -> &mut Declarations {
        if self.is_declaring_edges { &mut self.seen.for_edges } else { &mut self.seen.for_nodes }
    }
}
