//! What the near-clique algorithms share: which sets are wanted, and how often to look for them.

use super::recipe::{Footprint, Parts, Recipe};
use crate::invalid::Invalid;
use crate::protocols::cliques::Wanted;
use crate::report::Answer;
use crate::sim::Program;

const MAX_REPETITIONS: u32 = 1000;
/// What a node keeps of each repetition until the decision.
pub(super) const BYTES_PER_CANDIDATE: u64 = 100;

pub(super) fn wanted(epsilon: Option<f64>, min_size: Option<u32>) -> Result<Wanted, Invalid> {
    let default = Wanted::default();
    let epsilon = epsilon.unwrap_or(default.epsilon);
    Invalid::unless_within("epsilon", epsilon, 0.0..=0.99)?;
    let min_size = min_size.unwrap_or(default.min_size);
    Invalid::unless_within("min_size", min_size, 2..=u32::MAX)?;
    Ok(Wanted { epsilon, min_size })
}

pub(super) fn repetitions(given: Option<u32>, default: u32) -> Result<u32, Invalid> {
    Invalid::unless_within("repetitions", given.unwrap_or(default), 1..=MAX_REPETITIONS)
}

/// The same recipe, with its sets held to the size that is `wanted`.
pub(super) fn promising(wanted: Wanted, mut recipe: Recipe) -> Recipe {
    recipe.promises.min_size = wanted.min_size;
    recipe
}

/// For a program whose nodes each return the label of their set.
pub(super) fn parts<P: Program<Output = Option<u64>>>(
    program: P,
    wanted: Wanted,
    bits_needed: u32,
    footprint: Footprint,
) -> Parts<P, impl FnOnce(Vec<Option<u64>>) -> Answer + Send + 'static> {
    let collect = move |labels: Vec<_>| Answer::near_cliques(&labels, wanted.epsilon);
    Parts { program, inputs: Vec::new(), bits_needed, footprint, collect }
}
