//! A result as JSON. It is written as it goes, since a large one would not fit in memory twice.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::Write;

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use utoipa::ToSchema;

use crate::graph::{Labels, NodeId};
use crate::report::answer::{Answer, NearCliques, NodeNames, Tree, probability};
use crate::report::score::{SetSummary, Summary};

/// A job's whole result: the fields of its summary, and the node lists of its `kind`.
#[derive(ToSchema, Serialize)]
pub(crate) struct JobResult {
    #[serde(flatten)]
    summary: Summary,
    /// `tree`: each reached node's distance from its root.
    distances: Option<BTreeMap<String, u32>>,
    /// `tree`: each reached node's parent, which is null at a root.
    parents: Option<BTreeMap<String, Option<String>>>,
    /// `distribution`: each node's probability.
    probabilities: Option<BTreeMap<String, f64>>,
    /// `communities`: their members, largest first. In a period, each stands at the place of its number instead,
    /// and the list is empty at any number that the period does not have.
    communities: Option<Vec<Vec<String>>>,
    /// `communities`: the nodes in none.
    unassigned: Option<Vec<String>>,
    /// `communities`, with `repeats`: the mean Jaccard overlap of each node's community with its community in
    /// each other search.
    confidence: Option<BTreeMap<String, f64>>,
    /// `cycle`: each node once, in order; empty if none was found.
    cycle: Option<Vec<String>>,
    /// `values`: what each node returned or decided. A node's id in it is its place among the sorted labels, unless
    /// there are `ids` or `ports`.
    #[schema(value_type = Option<HashMap<String, Value>>)]
    values: Option<BTreeMap<String, serde_json::Value>>,
    /// `values`: the nodes that crashed before they returned. Only those that had decided have a value.
    crashed: Option<Vec<String>>,
    /// For a script whose `network.ids` are not sorted: each node's id.
    ids: Option<BTreeMap<String, u64>>,
    /// In their place, for anonymous nodes of a static graph: each node's neighbours, from port 1 on.
    ports: Option<BTreeMap<String, Vec<String>>>,
}

/// Serialises an iterator as a list, without collecting it.
struct List<I>(I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for List<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

/// Serialises one optional value for each node as an object keyed by label.
struct ByLabel<'a, I>(&'a Labels, I);

impl<T: Serialize, I: Iterator<Item = Option<T>> + Clone> Serialize for ByLabel<'_, I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let present = (0..).zip(self.1.clone()).filter_map(|(node, value)| Some((node, value?)));
        serializer.collect_map(present.map(|(node, value)| (self.0.get(node), value)))
    }
}

fn labelled<'a>(
    labels: &'a Labels,
    nodes: &'a [NodeId],
) -> List<impl Iterator<Item = Cow<'a, str>> + Clone> {
    List(nodes.iter().map(|&node| labels.get(node)))
}

/// Writes what [`JobResult`] describes.
pub(crate) fn write_json(
    answer: &Answer,
    summary: &Summary,
    labels: &Labels,
    out: &mut dyn Write,
) -> std::io::Result<()> {
    let mut serializer = serde_json::Serializer::new(out);
    let mut object = serializer.serialize_map(None)?;
    for (key, value) in serde_json::to_value(summary)?.as_object().into_iter().flatten() {
        // The summary has only the largest sets. All of them follow below, with their members.
        if key != "sets" {
            object.serialize_entry(key, value)?;
        }
    }
    match answer {
        Answer::Tree(Tree { distances, parents, .. }) => {
            object.serialize_entry("distances", &ByLabel(labels, distances.iter().copied()))?;
            let parents = distances.iter().zip(parents);
            let parents =
                parents.map(|(reached, parent)| reached.map(|_| parent.map(|p| labels.get(p))));
            object.serialize_entry("parents", &ByLabel(labels, parents))?;
        }
        Answer::Distribution(walk) => {
            let probabilities = walk.masses.iter().map(|&mass| Some(probability(mass)));
            object.serialize_entry("probabilities", &ByLabel(labels, probabilities))?;
        }
        Answer::Partition(partition) => {
            let by_number = partition.groups().by_number();
            let communities = List(by_number.iter().map(|members| labelled(labels, members)));
            object.serialize_entry("communities", &communities)?;
            object.serialize_entry("unassigned", &labelled(labels, &partition.unassigned))?;
            if !partition.confidences.is_empty() {
                let confidences = (0..labels.len()).map(|node| answer.confidence_of(node));
                object.serialize_entry("confidence", &ByLabel(labels, confidences))?;
            }
        }
        Answer::Cycle(search) => {
            object.serialize_entry("cycle", &labelled(labels, search.nodes()))?
        }
        Answer::Verdict(_) => {}
        Answer::Values(values) => {
            object.serialize_entry("values", &ByLabel(labels, values.as_json()))?;
            object.serialize_entry("crashed", &labelled(labels, &values.crashed))?;
        }
        Answer::NearCliques(NearCliques { sets, densities, .. }) => {
            let in_full = |(set, &density): (&Vec<NodeId>, &f64)| {
                let nodes = Some(labelled(labels, set).0.map(String::from).collect());
                SetSummary { size: set.len() as u32, density, nodes }
            };
            object.serialize_entry("sets", &List(sets.iter().zip(densities).map(in_full)))?;
        }
    }
    match answer.names() {
        NodeNames::Ids { by_node, .. } => {
            object.serialize_entry("ids", &ByLabel(labels, by_node.iter().map(Some)))?
        }
        NodeNames::Ports(ports) if !ports.is_empty() => {
            let ports = ports.iter().map(|neighbours| Some(labelled(labels, neighbours)));
            object.serialize_entry("ports", &ByLabel(labels, ports))?
        }
        NodeNames::Sorted | NodeNames::Ports(_) => {}
    }
    Ok(object.end()?)
}

/// Writes `{"communities": [...]}`.
pub(crate) fn write_groups(
    groups: &[Vec<NodeId>],
    labels: &Labels,
    out: &mut dyn Write,
) -> std::io::Result<()> {
    let groups = List(groups.iter().map(|members| labelled(labels, members)));
    Ok(serde_json::to_writer(out, &BTreeMap::from([("communities", groups)]))?)
}
