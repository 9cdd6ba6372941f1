//! What the searches for a Hamiltonian cycle share.

use serde::Serialize;

use super::algorithm::Algorithm;
use super::context::Context;
use super::recipe::{Footprint, Parts, Recipe};
use crate::protocols::cycles::{FindCycle, Method, Variant};
use crate::report::Answer;
use crate::sim::Scale;

/// The figures that the paper's thresholds are written in.
pub(super) struct Density {
    pub nodes: f64,
    /// ln n.
    pub log: f64,
    pub mean_degree: f64,
}

impl Density {
    pub fn of(scale: Scale) -> Self {
        let nodes = f64::from(scale.nodes);
        Self {
            nodes,
            log: libm::log(nodes.max(2.0)),
            mean_degree: 2.0 * scale.edges as f64 / nodes,
        }
    }
}

/// The resolved parameters of a search that has no others.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Search {
    variant: Variant,
    fallback: bool,
}

impl Search {
    pub fn new(variant: Option<Variant>, fallback: Option<bool>) -> Self {
        Self { variant: variant.unwrap_or_default(), fallback: fallback.unwrap_or_default() }
    }

    pub fn by(self, method: Method) -> FindCycle {
        FindCycle { method, variant: self.variant, fallback: self.fallback }
    }
}

pub(super) fn recipe<A: Algorithm<Program = FindCycle>>(
    resolved: &impl Serialize,
    context: &Context,
    program: FindCycle,
) -> Recipe {
    let parts = Parts {
        program,
        inputs: Vec::new(),
        bits_needed: FindCycle::bits_needed(context.scale),
        footprint: footprint(program),
        collect: Answer::cycle,
    };
    Recipe { is_sequential: program.method == Method::Dra, ..A::recipe(resolved, context, parts) }
}

fn footprint(program: FindCycle) -> Footprint {
    const WITH_ALL_AT_THE_ROOT: Footprint = Footprint { per_node: 2600, per_edge: 100 };
    let per_edge = match program.method {
        _ if program.fallback => return WITH_ALL_AT_THE_ROOT,
        Method::Upcast(_) => return WITH_ALL_AT_THE_ROOT,
        Method::Dra => 4,
        Method::Insertion => 12,
        Method::Dhc1(_) => 20,
        Method::Dhc2(_) => 56,
    };
    Footprint { per_node: 2000, per_edge }
}
