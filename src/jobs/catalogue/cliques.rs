//! Near-cliques.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::recipe::{Footprint, Parts};
use super::{Algorithm, Context, Recipe};
use crate::invalid::Invalid;
use crate::protocols::cliques::{DistNearClique, PeelGrow, Shingles, Wanted};
use crate::report::Answer;
use crate::sim::{MAX_ROUNDS, Program};

const PLANTED_SET: &str = r#""graph": {"generator": {"model": "planted-clique", "n": 100, "size": 30, "density": 0.98, "p": 0.04}}"#;
const MAX_REPETITIONS: u32 = 1000;
/// What a node keeps of each repetition until the decision.
const BYTES_PER_CANDIDATE: u64 = 100;

fn wanted(epsilon: &mut Option<f64>, min_size: &mut Option<u32>) -> Result<Wanted, Invalid> {
    let default = Wanted::default();
    Ok(Wanted {
        epsilon: Invalid::unless_within(
            "epsilon",
            *epsilon.get_or_insert(default.epsilon),
            0.0..=0.99,
        )?,
        min_size: Invalid::unless_within(
            "min_size",
            *min_size.get_or_insert(default.min_size),
            2..=u32::MAX,
        )?,
    })
}

fn repetitions(given: &mut Option<u32>, default: u32) -> Result<u32, Invalid> {
    Invalid::unless_within("repetitions", *given.get_or_insert(default), 1..=MAX_REPETITIONS)
}

fn recipe<A: Algorithm<Program: Program<Output = Option<u64>>>>(
    params: &A,
    context: &Context,
    (program, Wanted { epsilon, .. }): (A::Program, Wanted),
    bits_needed: u32,
    footprint: Footprint,
) -> Recipe {
    let collect = move |labels: Vec<_>| Answer::near_cliques(&labels, epsilon);
    Recipe::new(
        params,
        context,
        Parts { program, inputs: Vec::new(), bits_needed, footprint, collect },
    )
}

/// The parameters of `near-clique` and of `shingles`.
#[derive(Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct PlainParams<const IS_SHINGLES: bool> {
    /// The share of a set's pairs that may be missing; 0 asks for true cliques.
    #[schema(minimum = 0, maximum = 0.99, default = 0.2)]
    epsilon: Option<f64>,
    /// The fewest nodes in a set.
    #[schema(minimum = 2, default = 3)]
    min_size: Option<u32>,
}

pub(super) type BestNearClique = PlainParams<false>;
pub(super) type ShinglesParams = PlainParams<true>;

impl Algorithm for BestNearClique {
    type Program = PeelGrow;
    const NAME: &str = "near-clique";
    const KIND: &str = "near_cliques";
    const PURPOSE: &str =
        "Finds large sets in which nearly every pair is an edge, by the best algorithm for that.";
    const EXAMPLE: &str = PLANTED_SET;

    fn prepare(self, context: &Context) -> Result<Recipe, Invalid> {
        let Self { epsilon, min_size } = self;
        PeelGrowParams { epsilon, min_size, repetitions: None, fill: None, swaps: None }
            .prepare(context)
    }
}

impl Algorithm for ShinglesParams {
    type Program = Shingles;
    const NAME: &str = "shingles";
    const KIND: &str = "near_cliques";
    const PURPOSE: &str =
        "The four-round baseline of Brakerski and Patt-Shamir, which misses many near-cliques.";
    const EXAMPLE: &str = PLANTED_SET;

    fn prepare(mut self, context: &Context) -> Result<Recipe, Invalid> {
        let wanted = wanted(&mut self.epsilon, &mut self.min_size)?;
        let footprint = Footprint { per_node: 350, per_edge: 4 };
        Ok(recipe(
            &self,
            context,
            (Shingles { wanted }, wanted),
            Shingles::bits_needed(context.scale),
            footprint,
        ))
    }
}

#[derive(Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct PeelGrowParams {
    /// The share of a set's pairs that may be missing; 0 asks for true cliques.
    #[schema(minimum = 0, maximum = 0.99, default = 0.2)]
    epsilon: Option<f64>,
    /// The fewest nodes in a set.
    #[schema(minimum = 2, default = 3)]
    min_size: Option<u32>,
    /// How often new seeds are chosen.
    #[schema(minimum = 1, maximum = 1000, default = 8)]
    repetitions: Option<u32>,
    /// Add nodes while the set as a whole stays dense: larger sets, with looser members.
    #[schema(default = false)]
    fill: Option<bool>,
    /// With `epsilon` 0, the passes of local search. By default 400, and fewer above 1,000 nodes.
    #[schema(maximum = 1000000)]
    swaps: Option<u32>,
}

impl Algorithm for PeelGrowParams {
    type Program = PeelGrow;
    const NAME: &str = "peel-grow";
    const KIND: &str = "near_cliques";
    const PURPOSE: &str = "Peels the neighbourhoods of well-connected nodes down to dense sets, and grows those. For \
        real graphs.";
    const EXAMPLE: &str = PLANTED_SET;

    fn prepare(mut self, context: &Context) -> Result<Recipe, Invalid> {
        let wanted = wanted(&mut self.epsilon, &mut self.min_size)?;
        let default_swaps =
            if wanted.epsilon == 0.0 { (400_000 / context.scale.nodes).clamp(10, 400) } else { 0 };
        let program = PeelGrow {
            wanted,
            repetitions: repetitions(&mut self.repetitions, PeelGrow::default().repetitions)?,
            fill: *self.fill.get_or_insert_default(),
            swaps: Invalid::unless_within(
                "swaps",
                *self.swaps.get_or_insert(default_swaps),
                0..=1_000_000,
            )?,
        };
        let footprint = Footprint {
            per_node: 1400 + BYTES_PER_CANDIDATE * u64::from(program.repetitions),
            per_edge: 50,
        };
        Ok(recipe(
            &self,
            context,
            (program, wanted),
            PeelGrow::bits_needed(context.scale),
            footprint,
        ))
    }
}

#[derive(Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct DistNearCliqueParams {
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

impl Algorithm for DistNearCliqueParams {
    type Program = DistNearClique;
    const NAME: &str = "dist-near-clique";
    const KIND: &str = "near_cliques";
    const PURPOSE: &str = "DistNearClique (Brakerski and Patt-Shamir): finds a near-clique that holds a constant share \
        of the nodes, in constant time.";
    const EXAMPLE: &str = PLANTED_SET;

    fn prepare(mut self, context: &Context) -> Result<Recipe, Invalid> {
        let default = DistNearClique::default();
        let cap = *self.component_cap.get_or_insert(default.component_cap);
        let program = DistNearClique {
            wanted: wanted(&mut self.epsilon, &mut self.min_size)?,
            sample_size: Invalid::unless_within(
                "sample_size",
                *self.sample_size.get_or_insert(default.sample_size),
                0.0..=1000.0,
            )?,
            component_cap: Invalid::unless_within(
                "component_cap",
                cap,
                1..=DistNearClique::MAX_CAP,
            )?,
            repetitions: repetitions(&mut self.repetitions, default.repetitions)?,
            refine: *self.refine.get_or_insert_default(),
            time_bound: self
                .time_bound
                .map(|bound| Invalid::unless_within("time_bound", bound, 0..=MAX_ROUNDS))
                .transpose()?,
        };
        // Each subset takes a bit of the node's own, a count of its neighbours, and a share of a message.
        let full_components = (2.0 + program.sample_size / f64::from(cap)) as u64;
        let vectors = full_components * (1 << cap) * u64::from(context.scale.id_bits() + 10) / 8;
        let footprint = Footprint {
            per_node: 1600 + BYTES_PER_CANDIDATE * u64::from(program.repetitions) + vectors,
            per_edge: 40,
        };
        Ok(recipe(
            &self,
            context,
            (program, program.wanted),
            program.bits_needed(context.scale),
            footprint,
        ))
    }
}
