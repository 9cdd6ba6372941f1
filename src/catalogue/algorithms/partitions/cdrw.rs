//! `cdrw`.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::algorithm::Algorithm;
use super::context::Context;
use super::guarantees::Guarantees;
use super::recipe::{Footprint, Parts, Recipe, source_input};
use crate::graph::read::Label;
use crate::invalid::Invalid;
use crate::protocols::communities::{Cdrw, SizeSearch};
use crate::report::{Answer, Guarantee, least_conductance};

/// Every node holds some ten walks for each.
const MAX_COMMUNITIES: u32 = 256;
/// A random graph's best cut is about any into halves.
const CONDUCTANCE_OF_ONE_BLOCK: f64 = 0.5;

const TOLD_CONDUCTANCE: &str = "The nodes are told `delta` from the truth, at no cost: it is the least \
    conductance of a true community.";

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Params {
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
                return Err(Invalid::at(
                    "delta",
                    "give `delta` or `delta_from_conductance`, not both",
                ));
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

/// The paper takes it as an input, and so it is one here.
fn conductance(context: &Context) -> Result<Option<f64>, Invalid> {
    if !context.has_truth {
        let detail =
            "`delta_from_conductance` needs a graph with a truth; give its conductance as `delta`";
        return Err(Invalid::at("delta_from_conductance", detail));
    }
    let least =
        |(graph, truth)| least_conductance(graph, truth).unwrap_or(CONDUCTANCE_OF_ONE_BLOCK);
    Ok(context.graph.zip(context.truth).map(least))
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

    fn prepare(self, context: &Context) -> Result<Recipe, Invalid> {
        let source = context.optional_node("source", self.source.as_ref())?;
        let is_told_conductance = self.delta_from_conductance == Some(true);
        let resolved = self.resolve(context)?;
        let Resolved { delta, search, communities, .. } = resolved;
        let program = Cdrw {
            delta: delta.unwrap_or(0.0),
            search,
            only_source: source.is_some(),
            communities,
        };

        let per_node = 2000 + Cdrw::probe_bytes(context.scale).max(program.walk_bytes());
        let parts = Parts {
            program,
            inputs: source_input(source),
            bits_needed: Cdrw::bits_needed(context.scale),
            footprint: Footprint { per_node, per_edge: 16 },
            collect: |seeds: Vec<_>| Answer::seeded_communities(&seeds),
        };
        let mut recipe = Self::recipe(&resolved, context, parts);
        recipe.publishes_mixing_times = true;
        recipe.promises.source = source;
        Ok(recipe.with_notes(is_told_conductance.then_some(TOLD_CONDUCTANCE)))
    }
}
