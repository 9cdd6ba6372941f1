//! `dist-near-clique`: a large near-clique, from a sample of the nodes.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{
    BYTES_PER_CANDIDATE, PLANTED_SET, resolve_repetitions, resolve_wanted, setup_of_search,
    with_min_size,
};
use crate::catalogue::{Algorithm, Context, Footprint, Guarantees, Prepared};
use crate::invalid::Invalid;
use crate::protocols::cliques::{DistNearClique, Wanted};
use crate::report::Guarantee;
use crate::sim::{MAX_ROUNDS, Scale};

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Params {
    /// The share of a set's pairs that may be missing.
    #[schema(minimum = 0, maximum = 0.99, default = 0.2)]
    epsilon: Option<f64>,
    /// The fewest nodes in a set.
    #[schema(minimum = 2, default = 3)]
    min_size: Option<u32>,
    /// The expected number of sampled nodes.
    #[schema(minimum = 0, maximum = 1000, default = 8)]
    sample_size: Option<f64>,
    /// The most nodes in a component of the sample. Rounds and memory double with each one more.
    #[schema(minimum = 1, maximum = 20, default = 8)]
    component_cap: Option<u32>,
    /// Boosting: independent samples, with one decision at the end.
    #[schema(minimum = 1, maximum = 1000, default = 8)]
    repetitions: Option<u32>,
    /// Peel and grow each candidate.
    #[schema(default = false)]
    refine: Option<bool>,
    /// The round by which it must end, with whatever it has found by then.
    time_bound: Option<u64>,
}

#[derive(Serialize)]
struct Resolved {
    #[serde(flatten)]
    wanted: Wanted,
    sample_size: f64,
    component_cap: u32,
    repetitions: u32,
    refine: bool,
    time_bound: Option<u64>,
}

impl Params {
    fn resolve(self) -> Result<Resolved, Invalid> {
        let default = DistNearClique::default();
        let wanted = resolve_wanted(self.epsilon, self.min_size)?;
        let sample_size = self.sample_size.unwrap_or(default.sample_size);
        Invalid::unless_within("sample_size", sample_size, 0.0..=1000.0)?;
        let component_cap = self.component_cap.unwrap_or(default.component_cap);
        Invalid::unless_within("component_cap", component_cap, 1..=DistNearClique::MAX_CAP)?;
        let repetitions = resolve_repetitions(self.repetitions, default.repetitions)?;
        let time_bound = self.time_bound;
        Invalid::unless_within("time_bound", time_bound.unwrap_or(0), 0..=MAX_ROUNDS)?;
        let refine = self.refine.unwrap_or_default();
        Ok(Resolved { wanted, sample_size, component_cap, repetitions, refine, time_bound })
    }
}

impl Resolved {
    fn program(&self) -> DistNearClique {
        let Self { wanted, sample_size, component_cap, repetitions, refine, time_bound } = *self;
        DistNearClique { wanted, sample_size, component_cap, repetitions, refine, time_bound }
    }

    fn footprint(&self, scale: Scale) -> Footprint {
        let full_components = (2.0 + self.sample_size / f64::from(self.component_cap)) as u64;
        // For each subset of a component, a node holds one bit, a count of its neighbours, and part of a
        // message.
        let bits_per_subset = u64::from(scale.id_bits() + 10);
        let vectors = full_components * (1 << self.component_cap) * bits_per_subset / 8;
        let candidates = BYTES_PER_CANDIDATE * u64::from(self.repetitions);
        Footprint { per_node: 1600 + candidates + vectors, per_edge: 40 }
    }
}

const FEWER_REPETITIONS: &str = "Only the repetitions that fit in `time_bound` are run, which may be fewer \
    than `repetitions`.";

impl Algorithm for Params {
    type Program = DistNearClique;
    const NAME: &str = "dist-near-clique";
    const KIND: &str = "near_cliques";
    const PURPOSE: &str = "DistNearClique (Brakerski and Patt-Shamir): finds a near-clique that holds a constant share \
        of the nodes, in constant time.";
    const GUARANTEES: Guarantees =
        Guarantees::Own(&[Guarantee::DenseSets, Guarantee::MinSize, Guarantee::TimeBound]);
    const EXAMPLE: &str = PLANTED_SET;

    fn prepare(self, context: &Context) -> Result<Prepared, Invalid> {
        let resolved = self.resolve()?;
        let program = resolved.program();
        let bits_needed = program.bits_needed(context.scale);
        let footprint = resolved.footprint(context.scale);
        let setup = setup_of_search(program, resolved.wanted, bits_needed, footprint);
        let mut prepared =
            with_min_size(resolved.wanted, Self::prepared(&resolved, context, setup));
        prepared.promises.time_bound = resolved.time_bound;
        Ok(prepared.with_notes(resolved.time_bound.map(|_| FEWER_REPETITIONS)))
    }
}
