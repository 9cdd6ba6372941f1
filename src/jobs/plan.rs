//! A checked request: the algorithm with all its parameters, its settings and its memory.

use super::catalogue::{self, Context, Recipe};
use super::input::{Facts, Loaded, Timeline};
use super::request::JobRequest;
use crate::graph::Labels;
use crate::invalid::Invalid;
use crate::sim::Settings;
use crate::store::Resolved;

/// Stacks, buffers, and whatever else does not grow with the graph.
const FIXED_BYTES: u64 = 4 << 20;
/// A recorded message, and its line before it is compressed.
const BYTES_PER_TRACED_MESSAGE: u64 = 200;

pub(super) struct Plan {
    pub recipe: Recipe,
    pub settings: Settings,
    facts: Facts,
}

impl Plan {
    /// `loaded` is absent at submission.
    pub fn new(
        request: &JobRequest,
        facts: &Facts,
        labels: &Labels,
        loaded: Option<&Loaded>,
    ) -> Result<Self, Invalid> {
        let context = Context {
            scale: facts.scale,
            timeline: facts.timeline,
            has_truth: facts.has_truth,
            labels,
            graph: loaded.map(|loaded| &loaded.graph),
            truth: loaded.and_then(|loaded| loaded.truth.as_ref()),
            seed: request.seed.unwrap_or(0),
        };
        let entry = catalogue::find(&request.algorithm)?;
        let mut recipe =
            entry.prepare(&request.params, &context).map_err(|invalid| invalid.inside("params"))?;
        match facts.timeline {
            Timeline::Trace(_) if !recipe.is_dynamic => {
                recipe.notes.push(
                    "The algorithm is static, so it runs on the union of the trace's contacts."
                        .into(),
                );
            }
            Timeline::Endless(_) if !recipe.is_dynamic => {
                let detail = format!(
                    "`{}` needs a static graph, and this generator's edges change for ever; choose `communities`, \
                     `dynamic-lpa` or `memory-lpa`",
                    entry.name
                );
                return Err(Invalid::at("algorithm", detail));
            }
            _ => {}
        }
        request.time_limit()?;
        let settings = request.settings(recipe.scale, recipe.bits_needed)?;
        Ok(Self { recipe, settings, facts: facts.clone() })
    }

    pub fn resolved(&self) -> Resolved {
        let Recipe { algorithm, params, notes, .. } = &self.recipe;
        Resolved {
            algorithm: (*algorithm).to_owned(),
            params: params.clone(),
            notes: notes.clone(),
        }
    }

    /// An upper estimate of the peak, with the nodes on at most `threads` threads.
    pub fn memory_bytes(&self, threads: usize) -> u64 {
        let (settings, scale) = (&self.settings, self.recipe.scale);
        let shards = self.threads(threads) as u64;
        let machine_tables = settings.machines.map_or(0, |k| 24 * u64::from(k).pow(2));
        let per_shard = 36 * u64::from(scale.nodes) + machine_tables;
        let wide_messages =
            u64::from(settings.bandwidth_bits.saturating_sub(scale.default_bandwidth_bits()));
        let trace = settings.trace_limit as u64 * (BYTES_PER_TRACED_MESSAGE + wide_messages / 2);
        let simulation =
            self.recipe.footprint.bytes(scale) + u64::from(scale.nodes) * wide_messages / 2;
        let running = self.facts.resident_bytes() + simulation + shards * per_shard + trace;
        FIXED_BYTES + running.max(self.facts.loading_bytes())
    }

    /// On a small graph, handing a round to another thread takes longer than running it.
    pub fn threads(&self, available: usize) -> usize {
        const WORK_PER_THREAD: u64 = 50_000;
        let work = self.recipe.scale.edges + 4 * u64::from(self.recipe.scale.nodes);
        if self.recipe.is_sequential {
            1
        } else {
            available.min((work / WORK_PER_THREAD) as usize).max(1)
        }
    }
}
