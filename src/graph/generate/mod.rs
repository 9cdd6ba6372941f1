//! Graphs from a spec and a seed, each in time linear in its size.
//!
//! A stored graph is only its spec, so what a model does with its random stream is promised: a
//! change needs a new [`VERSION`], with the old behaviour kept for graphs stored under the old one.
//!
//! A new model implements [`Model`], and is entered in [`MODELS`]. The models are in:
//!
//! - `fixed.rs`: paths, cycles, complete graphs, grids, tori, hypercubes and barbells.
//! - `trees.rs`: random and balanced trees, and stars.
//! - `small.rs`: every connected graph of up to 7 nodes.
//! - `uniform.rs`: G(n, p) and G(n, m).
//! - `regular.rs`: random regular graphs.
//! - `geometric.rs`: points in a square, joined by distance.
//! - `attachment.rs`: preferential attachment.
//! - `blocks.rs`: block models and planted cliques.
//! - `lfr.rs`: the LFR benchmark.
//! - `endless.rs`: planted partitions whose edges change in every step.
//!
//! They share these steps:
//!
//! - `sampler.rs` picks candidates with one probability, by the gaps that `gaps.rs` draws.
//! - `equal_blocks.rs` picks pairs inside and between blocks of one size.
//! - `pairing.rs` joins nodes of given degrees at random.
//! - `power_law.rs` is the distribution of LFR's degrees and sizes.
//! - `weights.rs` gives the edges of any static model random weights.

mod attachment;
mod blocks;
mod endless;
mod equal_blocks;
mod fixed;
mod gaps;
mod geometric;
mod lfr;
mod pairing;
mod power_law;
mod regular;
mod sampler;
mod small;
#[cfg(test)]
mod tests;
mod trees;
mod uniform;
mod weights;

use serde::de::DeserializeOwned;
use serde_json::Value;
use utoipa::PartialSchema;

pub(crate) use self::endless::{Evolution, Planted, Rates};
pub(crate) use self::small::{MOST_SMALL_NODES, SmallGraph};
pub(crate) use self::weights::RandomWeights;
use super::{Graph, MAX_SIZE, Truth};
use crate::interrupt::{Interrupt, Interrupted};
use crate::invalid::{Invalid, decode};
use crate::random::{Purpose, Random};

pub(crate) const VERSION: u32 = 1;

/// What a spec will produce, known before anything is allocated.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Forecast {
    pub nodes: u32,
    /// The expected number.
    pub edges: f64,
    pub has_truth: bool,
    /// For a graph that changes for ever, whose `edges` are those of one step.
    pub endless: Option<Rates>,
    /// Bytes for each edge at the peak of generating.
    pub peak_bytes_per_edge: u64,
    /// The same for each node, beyond what loading any graph takes.
    pub peak_bytes_per_node: u64,
}

pub(crate) struct Generated {
    pub graph: Graph,
    pub truth: Option<Truth>,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum GenerateError {
    #[error(transparent)]
    Interrupted(#[from] Interrupted),
    /// A fault in the spec that only the drawn graph shows.
    #[error(transparent)]
    Invalid(#[from] Invalid),
}

type Built = Result<Generated, Interrupted>;

trait Model: Send + Sync {
    /// Checks the fields.
    fn forecast(&self) -> Result<Forecast, Invalid>;

    /// Called only with the model's own forecast.
    fn build(&self, plan: Forecast, random: &Random, stop: &Interrupt) -> Built;
}

/// One entry in the list of models.
pub(crate) struct ModelEntry {
    pub name: &'static str,
    pub purpose: &'static str,
    /// Fields that make a small graph.
    example: &'static str,
    pub schema: fn() -> utoipa::openapi::RefOr<utoipa::openapi::Schema>,
    decode: fn(&Value) -> Result<Box<dyn Model>, Invalid>,
    pub takes_weights: bool,
}

const fn entry<M: Model + DeserializeOwned + PartialSchema + 'static>(
    name: &'static str,
    purpose: &'static str,
    example: &'static str,
) -> ModelEntry {
    let decode = |fields: &Value| Ok(Box::new(decode::<M>(fields)?) as Box<dyn Model>);
    ModelEntry { name, purpose, example, schema: M::schema, decode, takes_weights: true }
}

impl ModelEntry {
    /// A whole spec that makes a small graph.
    pub fn example(&self) -> Value {
        let spec = format!(r#"{{"model": "{}", {}"#, self.name, &self.example[1..]);
        serde_json::from_str(&spec).expect("a test runs every example")
    }

    /// Marks a model that has no fixed edges to give weights to.
    const fn endless(self) -> Self {
        Self { takes_weights: false, ..self }
    }
}

pub(crate) static MODELS: &[ModelEntry] = &[
    entry::<blocks::PlantedPartition>(
        "planted-partition",
        "Equal blocks, dense inside and sparse between: communities with a known answer.",
        r#"{"n": 240, "blocks": 4, "p": 0.2, "q": 0.005}"#,
    ),
    entry::<blocks::BlockModel>(
        "sbm",
        "The stochastic block model: blocks of any sizes, with a probability for each pair of them.",
        r#"{"sizes": [60, 100], "probabilities": [[0.3, 0.005], [0.005, 0.2]]}"#,
    ),
    entry::<lfr::Lfr>(
        "lfr",
        "The LFR benchmark: communities with a known answer, and power laws for sizes and degrees.",
        r#"{"n": 500, "mu": 0.3, "average_degree": 12, "max_degree": 30}"#,
    ),
    entry::<uniform::Gnp>(
        "gnp",
        "The Erdős–Rényi graph: each pair is an edge with the same probability.",
        r#"{"n": 200, "p": 0.1}"#,
    ),
    entry::<uniform::Gnm>(
        "gnm",
        "A uniform choice among the graphs with exactly m edges.",
        r#"{"n": 200, "m": 1000}"#,
    ),
    entry::<regular::Regular>(
        "regular",
        "A random graph in which every node has the same degree.",
        r#"{"n": 200, "degree": 6}"#,
    ),
    entry::<fixed::Path>("path", "Nodes in a line, in label order.", r#"{"n": 20}"#),
    entry::<fixed::Cycle>("cycle", "Nodes in a ring, in label order.", r#"{"n": 20}"#),
    entry::<fixed::Complete>("complete", "Every pair of nodes is an edge.", r#"{"n": 12}"#),
    entry::<fixed::Grid>(
        "grid",
        "A rectangular lattice, numbered row by row.",
        r#"{"rows": 8, "columns": 10}"#,
    ),
    entry::<blocks::PlantedClique>(
        "planted-clique",
        "A dense set hidden in a random graph.",
        r#"{"n": 200, "size": 40, "density": 0.98, "p": 0.05}"#,
    ),
    entry::<blocks::ShinglesTrap>(
        "shingles-trap",
        "A clique that the shingles algorithm cannot find (Brakerski and Patt-Shamir, Figure 1).",
        r#"{"n": 80, "fraction": 0.5}"#,
    ),
    entry::<endless::DynamicPlantedPartition>(
        "dynamic-planted-partition",
        "Planted blocks whose edges are drawn afresh in every step, for ever.",
        r#"{"n": 300, "blocks": 2, "p": 0.01, "p_max": 0.03, "q": 0.00001}"#,
    )
    .endless(),
    entry::<endless::EdgeMarkovian>(
        "edge-markovian",
        "Planted blocks whose edges are born and die at random, for ever.",
        r#"{"n": 300, "blocks": 2, "p": 0.02, "q": 0.00001, "death": 0.5}"#,
    )
    .endless(),
    entry::<trees::Tree>(
        "tree",
        "A uniformly random tree, or a balanced one. Node 0 is its root.",
        r#"{"n": 40}"#,
    ),
    entry::<trees::Star>("star", "Node 0, joined to every other.", r#"{"n": 12}"#),
    entry::<fixed::Torus>(
        "torus",
        "A grid whose rows and columns are closed into rings.",
        r#"{"rows": 6, "columns": 8}"#,
    ),
    entry::<fixed::Hypercube>(
        "hypercube",
        "Two nodes are joined if their numbers differ in one bit.",
        r#"{"dimension": 5}"#,
    ),
    entry::<fixed::Barbell>(
        "barbell",
        "Two cliques with a path between them: a bottleneck.",
        r#"{"clique": 8, "path": 4}"#,
    ),
    entry::<geometric::Geometric>(
        "geometric",
        "Random points in the unit square, joined within a radius, like radios.",
        r#"{"n": 200, "radius": 0.12}"#,
    ),
    entry::<attachment::BarabasiAlbert>(
        "barabasi-albert",
        "Preferential attachment: each new node joins earlier ones, in proportion to their degrees.",
        r#"{"n": 200, "m": 2}"#,
    ),
    entry::<small::Small>(
        "small",
        "One of the 996 connected graphs of up to 7 nodes.",
        r#"{"index": 500}"#,
    ),
];

/// A spec whose fields have been checked.
pub(crate) struct Generator {
    model: Box<dyn Model>,
    pub forecast: Forecast,
    pub weights: Option<RandomWeights>,
}

impl Generator {
    pub fn parse(spec: &Value) -> Result<Self, Invalid> {
        let mut fields = spec.clone();
        let name = fields.as_object_mut().and_then(|fields| fields.shift_remove("model"));
        let names = MODELS.iter().map(|entry| entry.name);
        let Some(Value::String(name)) = name else {
            let names = Vec::from_iter(names).join(", ");
            return Err(Invalid::at("model", format!("a generator needs a `model`: {names}")));
        };
        let weights = fields.as_object_mut().and_then(|fields| fields.shift_remove("weights"));
        let entry = MODELS.iter().find(|entry| entry.name == name);
        let model =
            (entry.ok_or_else(|| Invalid::unknown("model", &name, names))?.decode)(&fields)?;
        let mut forecast = model.forecast()?;
        // The margin covers the spread of a random count around its expectation.
        if forecast.edges > 0.99 * MAX_SIZE as f64 {
            let edges = forecast.edges;
            let detail = format!("this makes {edges:.0} edges; a graph holds about 2.1 billion");
            return Err(Invalid::whole(detail));
        }
        let weights = forecast.add_weights(&weights.unwrap_or_default())?;
        Ok(Self { model, forecast, weights })
    }

    pub fn run(&self, seed: u64, interrupt: &Interrupt) -> Result<Generated, GenerateError> {
        let random = Random::new(seed, Purpose::Generator, 0);
        let mut generated = self.model.build(self.forecast, &random, interrupt)?;
        if let Some(weights) = self.weights {
            let random = Random::new(seed, Purpose::Weights, 0);
            generated.graph = weights.draw(generated.graph, &random, interrupt)?;
        }
        Ok(generated)
    }
}

impl Forecast {
    /// For a model that lists its edges in order.
    fn in_order(nodes: u32, edges: f64) -> Self {
        Self {
            nodes,
            edges,
            has_truth: false,
            endless: None,
            peak_bytes_per_edge: 12,
            peak_bytes_per_node: 0,
        }
    }

    /// Checks a spec's `weights`, which may be null, and allows for their memory.
    fn add_weights(&mut self, given: &Value) -> Result<Option<RandomWeights>, Invalid> {
        let weights: Option<RandomWeights> =
            decode(given).map_err(|fault| fault.inside("weights"))?;
        let Some(weights) = weights else { return Ok(None) };
        if self.endless.is_some() {
            let detail =
                "`weights` is for static graphs, and this generator's edges change for ever";
            return Err(Invalid::at("weights", detail));
        }
        weights.choices(self.edges as u64)?;
        self.peak_bytes_per_edge += weights.peak_bytes_per_edge();
        Ok(Some(weights))
    }

    /// Room for the edges, with a margin for chance.
    pub fn edge_bound(&self) -> u64 {
        (self.edges + 6.0 * self.edges.sqrt()) as u64
    }
}

fn node_count(field: &str, nodes: u64) -> Result<u32, Invalid> {
    Ok(Invalid::unless_within(field, nodes, 1..=MAX_SIZE)? as u32)
}

fn probability(field: &str, value: f64) -> Result<f64, Invalid> {
    Invalid::unless_within(field, value, 0.0..=1.0)
}

fn pairs_among(nodes: u64) -> u64 {
    nodes * nodes.saturating_sub(1) / 2
}
