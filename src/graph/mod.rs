//! Simple undirected graphs: read from files, generated from a spec, or built from edges.

// - `read/` reads graph files, `generate/` makes graphs from a spec, and `export/` writes them.
// - `adjacency.rs` holds the neighbour lists, and `sparse.rs` builds those of one dynamic step faster.
// - `labels.rs`, `weights.rs`, `attributes.rs`, `truth.rs` and `contacts.rs` hold what else a graph has.
// - `topology.rs` gives a simulation its edges, fixed or new in every step.
// - `slices.rs` weighs a trace's pairs by the slices of time in which they met.
// - `times.rs` says what a trace's times mean, and `calendar.rs` cuts them into periods of one length.
// - `timetable.rs` tells each node when it met its neighbours.
// - `components.rs` finds connected components, and `shape.rs` counts them and the degrees.
// - `orientation.rs` says which way is forward on a ring, a path or a tree.
// - `packed.rs` is the form in which a graph is stored.

mod adjacency;
mod attributes;
mod calendar;
mod components;
mod contacts;
pub(crate) mod export;
pub(crate) mod generate;
mod labels;
mod orientation;
pub(crate) mod packed;
pub(crate) mod read;
mod shape;
mod slices;
mod sparse;
mod times;
mod timetable;
mod topology;
mod truth;
mod weights;

use std::borrow::Cow;
use std::io::{Read, Seek};
use std::sync::Arc;

pub(crate) use self::adjacency::Adjacency;
pub(crate) use self::attributes::{Attributes, NodeAttribute};
pub(crate) use self::calendar::{Calendar, Length, TimeReading, split_offset};
pub(crate) use self::components::{DisjointSets, components, count_components};
pub(crate) use self::contacts::{Contacts, Window};
pub(crate) use self::labels::{Labels, TextList};
pub(crate) use self::orientation::orient;
pub(crate) use self::shape::{Degrees, Shape};
pub(crate) use self::times::{Span, TimeKind, TimeScale};
pub(crate) use self::timetable::{Meeting, Pooling, Timetable};
pub(crate) use self::topology::{Snapshots, Topology};
pub(crate) use self::truth::Truth;
pub(crate) use self::weights::Weights;
use crate::interrupt::{Interrupt, Interrupted};

/// A node's number, from 0 to n − 1. Ids follow the sorted labels.
pub type NodeId = u32;

/// The most nodes, and the most edges, that a graph can have.
pub(crate) const MAX_SIZE: u64 = (1 << 31) - 1;

const UNINTERRUPTED: &str = "nobody else holds the interrupt";

/// A simple, undirected graph with a text label on each node, and perhaps a weight on each edge.
///
/// A simulation on a dynamic graph sees new edges in every round. Here, a contact trace shows the
/// union of its contacts, and an endless generator shows no edges.
#[derive(Clone, Debug)]
pub struct Graph {
    labels: Labels,
    adjacency: Arc<Adjacency>,
    weights: Option<Arc<Weights>>,
    dynamics: Option<Dynamics>,
    /// Whether it was generated as a tree with the root 0, which its shape cannot tell if it is a path.
    pub(crate) is_rooted: bool,
}

#[derive(Clone, Debug)]
enum Dynamics {
    Trace(Arc<Contacts>),
    Endless(Arc<generate::Planted>),
}

/// Why a graph could not be read or generated.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    fn new(cause: impl ToString) -> Self {
        Self(cause.to_string())
    }
}

impl Graph {
    /// A graph on the nodes `0..nodes`. Self-loops and repeated edges are dropped.
    ///
    /// # Panics
    /// If an edge names a node that is not below `nodes`, or there are 2^31 nodes or more.
    pub fn from_edges(nodes: u32, edges: impl IntoIterator<Item = (NodeId, NodeId)>) -> Self {
        let pairs: Vec<[NodeId; 2]> = edges.into_iter().map(Into::into).collect();
        assert!(u64::from(nodes).max(pairs.len() as u64) <= MAX_SIZE, "the graph is too large");
        assert!(pairs.iter().flatten().all(|&node| node < nodes), "an edge names a missing node");
        let adjacency = Adjacency::from_pairs(nodes, pairs, &Interrupt::default());
        Self::numbered(adjacency.expect(UNINTERRUPTED))
    }

    /// [`from_edges`](Self::from_edges) with weights. Those of a repeated edge add up.
    ///
    /// # Panics
    /// As `from_edges` does, and if a weight is not positive and finite.
    pub fn from_weighted_edges(
        nodes: u32,
        edges: impl IntoIterator<Item = (NodeId, NodeId, f64)>,
    ) -> Self {
        let (pairs, weights): (Vec<_>, Vec<_>) =
            edges.into_iter().map(|(a, b, weight)| ([a, b], weight)).unzip();
        assert!(
            weights.iter().all(|&weight| weight > 0.0 && weight.is_finite()),
            "a weight is not positive"
        );
        let graph = Self::from_edges(nodes, pairs.iter().map(|&pair| pair.into()));
        let weights = Weights::of_pairs(
            &graph.adjacency,
            pairs.into_iter().zip(weights),
            &Interrupt::default(),
        );
        graph.with_weights(weights.expect(UNINTERRUPTED))
    }

    /// Reads a file in any format that the service takes, and returns it with the notes on what
    /// was dropped or assumed, and then any warnings.
    pub fn read(mut file: impl Read + Seek) -> Result<(Self, Vec<String>), Error> {
        let reading = read::read_graph(&mut file, &<_>::default(), &read::Limits::none());
        reading
            .map(|reading| {
                (reading.graph, [reading.notes.routine, reading.notes.warnings].concat())
            })
            .map_err(Error::new)
    }

    /// Generates a graph from the JSON spec that the service takes.
    ///
    /// ```
    /// let grid = roundwise::graph::Graph::generate(r#"{"model": "grid", "rows": 2, "columns": 3}"#, 0)?;
    /// assert_eq!((grid.nodes(), grid.edges()), (6, 7));
    /// # Ok::<(), roundwise::graph::Error>(())
    /// ```
    pub fn generate(spec: &str, seed: u64) -> Result<Self, Error> {
        let spec = serde_json::from_str(spec).map_err(Error::new)?;
        let generator = generate::Generator::parse(&spec).map_err(Error::new)?;
        let generated = generator.run(seed, &Interrupt::default()).map_err(Error::new)?;
        Ok(generated.graph)
    }

    fn new(labels: Labels, adjacency: Adjacency) -> Self {
        Self {
            labels,
            adjacency: Arc::new(adjacency),
            weights: None,
            dynamics: None,
            is_rooted: false,
        }
    }

    fn numbered(adjacency: Adjacency) -> Self {
        Self::new(Labels::Consecutive { first: 0, count: adjacency.nodes() }, adjacency)
    }

    /// n.
    pub fn nodes(&self) -> u32 {
        self.adjacency.nodes()
    }

    /// m.
    pub fn edges(&self) -> u64 {
        self.adjacency.edge_count()
    }

    /// The neighbours of `node`, in ascending order.
    #[inline]
    pub fn neighbours(&self, node: NodeId) -> &[NodeId] {
        self.adjacency.of(node)
    }

    /// Whether its edges have weights.
    pub fn is_weighted(&self) -> bool {
        self.weights.is_some()
    }

    /// The weights of the edges to the [`neighbours`](Self::neighbours) of `node`, if it has any.
    pub fn weights(&self, node: NodeId) -> Option<&[f64]> {
        Some(self.weights.as_ref()?.of(&self.adjacency, node))
    }

    /// The label of `node`, as its file spelled it.
    pub fn label(&self, node: NodeId) -> Cow<'_, str> {
        self.labels.get(node)
    }

    /// The node with this label.
    pub fn find(&self, label: &str) -> Option<NodeId> {
        self.labels.find(label)
    }

    pub(crate) fn degree(&self, node: NodeId) -> u32 {
        self.neighbours(node).len() as u32
    }

    /// Whether it has the same labels and edges, whatever their weights.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        self.labels == other.labels && self.adjacency == other.adjacency
    }

    pub(crate) fn has_edge(&self, a: NodeId, b: NodeId) -> bool {
        self.neighbours(a).binary_search(&b).is_ok()
    }

    pub(crate) fn edge_list(&self) -> impl Iterator<Item = [NodeId; 2]> + '_ {
        self.adjacency.edges()
    }

    /// The weight of each edge of [`edge_list`](Self::edge_list); 1 in an unweighted graph.
    pub(crate) fn edge_weights(&self) -> impl Iterator<Item = f64> + '_ {
        let own = self.weights.iter().flat_map(|weights| weights.by_edge(&self.adjacency));
        own.chain(std::iter::repeat(1.0)).take(self.edges() as usize)
    }

    fn with_weights(self, weights: Weights) -> Self {
        Self { weights: Some(Arc::new(weights)), ..self }
    }

    fn rooted(self) -> Self {
        Self { is_rooted: true, ..self }
    }

    /// The next node forward from each node, or else a node whose component is no ring, path or tree.
    #[cfg(any(test, feature = "scripts"))]
    pub(crate) fn orientation(&self) -> Result<Vec<Option<NodeId>>, NodeId> {
        orient(&self.adjacency, self.is_rooted)
    }

    pub(crate) fn max_degree(&self) -> u32 {
        (0..self.nodes()).map(|node| self.degree(node)).max().unwrap_or(0)
    }

    pub(crate) fn labels(&self) -> &Labels {
        &self.labels
    }

    pub(crate) fn with_contacts(self, contacts: Option<Contacts>) -> Self {
        Self { dynamics: contacts.map(|contacts| Dynamics::Trace(Arc::new(contacts))), ..self }
    }

    pub(crate) fn contacts(&self) -> Option<&Contacts> {
        if let Some(Dynamics::Trace(contacts)) = &self.dynamics { Some(contacts) } else { None }
    }

    pub(crate) fn is_endless(&self) -> bool {
        matches!(self.dynamics, Some(Dynamics::Endless(_)))
    }

    /// What a simulation runs over by default.
    pub(crate) fn topology(&self) -> Topology {
        match &self.dynamics {
            None => self.union(),
            Some(Dynamics::Endless(planted)) => Topology::Planted(planted.clone()),
            Some(Dynamics::Trace(contacts)) => {
                let windows = contacts.windows(Window::Pairs(Window::default_pairs(self.nodes())));
                Topology::Windows { nodes: self.nodes(), windows: Arc::new(windows) }
            }
        }
    }

    pub(crate) fn union(&self) -> Topology {
        Topology::Static { edges: self.adjacency.clone(), weights: self.weights.clone() }
    }

    pub(crate) fn sampled(&self, probability: f64, seed: u64) -> Topology {
        Topology::Sampled { edges: self.adjacency.clone(), probability, seed }
    }

    /// One step of a dynamic graph, counted from 1, as a static graph.
    pub(crate) fn snapshot(self, step: u64, interrupt: &Interrupt) -> Result<Self, Interrupted> {
        let adjacency = self.topology().snapshot(step, interrupt)?;
        Ok(Self { adjacency, weights: None, dynamics: None, ..self })
    }
}
