//! `cdrw`: communities by random walks.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::catalogue::algorithms::source_input;
use crate::catalogue::{Algorithm, Collector, Context, Footprint, Guarantees, Prepared, Setup};
use crate::graph::NodeId;
use crate::graph::read::Label;
use crate::invalid::Invalid;
use crate::protocols::communities::{Cdrw, SizeSearch};
use crate::report::answer::{Answer, Partition};
use crate::report::{Guarantee, least_conductance};

/// Every node holds some ten walks for each community, which limits their number.
const MAX_COMMUNITIES: u32 = 256;
/// What the nodes are told if the truth has one community. A random graph has no cut much better than
/// any into halves.
const CONDUCTANCE_OF_ONE_BLOCK: f64 = 0.5;

const TOLD_CONDUCTANCE: &str = "The nodes are told `delta` from the truth, at no cost: it is the least \
    conductance of a true community.";

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Params {
    /// A walk stops when its mixing set grows by a factor below 1 + `delta`.
    #[schema(minimum = 0, maximum = 1, default = 0.05)]
    delta: Option<f64>,
    /// Instead of `delta`: the paper's, which is the graph's conductance. The nodes are given the
    /// least conductance of a true community, so the graph needs a truth.
    #[schema(default = false)]
    delta_from_conductance: Option<bool>,
    /// The parallel form: find all communities at once, given that there are about this many.
    #[schema(minimum = 1, maximum = 256)]
    communities: Option<u32>,
    /// Find only the community around this node.
    #[schema(inline)]
    source: Option<Label>,
    /// `probes` tests all set sizes at once; `binary` is the paper's search, with its cost.
    #[schema(inline, default = "probes")]
    search: Option<SizeSearch>,
}

#[derive(Serialize)]
struct Resolved {
    /// None until the graph has been loaded, if it is to be its conductance.
    delta: Option<f64>,
    delta_from_conductance: bool,
    communities: Option<u32>,
    source: Option<Label>,
    search: SizeSearch,
}

impl Params {
    fn resolve(self, context: &Context) -> Result<Resolved, Invalid> {
        let default = Cdrw::default();
        let delta = match (self.delta_from_conductance, self.delta) {
            (Some(true), Some(_)) => {
                let detail = "give `delta` or `delta_from_conductance`, not both";
                return Err(Invalid::at("delta", detail));
            }
            (Some(true), None) => conductance(context)?,
            (_, given) => {
                Some(Invalid::unless_within("delta", given.unwrap_or(default.delta), 0.0..=1.0)?)
            }
        };
        if let Some(communities) = self.communities {
            Invalid::unless_within("communities", communities, 1..=MAX_COMMUNITIES)?;
            if self.source.is_some() {
                return Err(Invalid::at("communities", "give `communities` or `source`, not both"));
            }
        }
        Ok(Resolved {
            delta,
            delta_from_conductance: delta.is_none(),
            communities: self.communities,
            source: self.source,
            search: self.search.unwrap_or(default.search),
        })
    }
}

/// The paper takes the graph's conductance as an input, so here it comes from the truth. It is `None` at
/// submission.
fn conductance(context: &Context) -> Result<Option<f64>, Invalid> {
    if !context.has_truth {
        let detail =
            "`delta_from_conductance` needs a graph with a truth; give its conductance as `delta`";
        return Err(Invalid::at("delta_from_conductance", detail));
    }
    let least =
        |(graph, truth)| least_conductance(graph, truth).unwrap_or(CONDUCTANCE_OF_ONE_BLOCK);
    Ok(context.graph.zip(context.ask_for_truth(TOLD_CONDUCTANCE)).map(least))
}

/// A seed publishes the steps after which its walk mixed, and every node returns its community's seed.
#[derive(Default)]
struct SeedCollector {
    mixing_times: BTreeMap<NodeId, u64>,
}

impl Collector<Option<NodeId>> for SeedCollector {
    fn observe(&mut self, published: &[(NodeId, u64)]) {
        self.mixing_times.extend(published.iter().copied());
    }

    fn answer(self, seeds: Vec<Option<NodeId>>) -> Answer {
        let Self { mixing_times } = self;
        Answer::Partition(Partition { mixing_times, ..Partition::of_seeds(&seeds) })
    }
}

impl Algorithm for Params {
    type Program = Cdrw;
    const NAME: &str = "cdrw";
    const KIND: &str = "communities";
    const PURPOSE: &str = "Community detection by random walks (Fathi, Molla and Pandurangan). Exact on \
        well-separated planted blocks; weak on real graphs.";
    const GUARANTEES: Guarantees = Guarantees::Own(&[
        Guarantee::Partition,
        Guarantee::WithinComponents,
        Guarantee::AroundSource,
    ]);
    const EXAMPLE: &str = r#""graph": {"generator": {"model": "planted-partition", "n": 256, "blocks": 2, "p": 0.15, "q": 0.002}}"#;

    fn prepare(self, context: &Context) -> Result<Prepared, Invalid> {
        let source = context.optional_node("source", self.source.as_ref())?;
        let resolved = self.resolve(context)?;
        let Resolved { delta, search, communities, .. } = resolved;
        let only_source = source.is_some();
        let program = Cdrw { delta: delta.unwrap_or(0.0), search, only_source, communities };

        let per_node = 2000 + Cdrw::probe_bytes(context.scale).max(program.walk_bytes());
        let setup = Setup {
            program,
            inputs: source_input(source),
            bits_needed: Cdrw::bits_needed(context.scale),
            footprint: Footprint { per_node, per_edge: 16 },
            collect: SeedCollector::default(),
        };
        let mut prepared = Self::prepared(&resolved, context, setup);
        prepared.promises.source = source;
        Ok(prepared)
    }
}
