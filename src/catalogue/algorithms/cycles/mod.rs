//! The algorithms for Hamiltonian cycles, and what the searches among them share.
//!
//! - [`hamiltonian_cycle`] picks one of the searches.
//! - [`dra`], [`dhc`] and [`insertion`] are the distributed searches.
//! - [`upcast`] searches at one node.
//! - [`verify_cycle`] tests a cycle that the client gives.

pub(super) mod dhc;
pub(super) mod dra;
pub(super) mod hamiltonian_cycle;
pub(super) mod insertion;
pub(super) mod upcast;
pub(super) mod verify_cycle;

use serde::Serialize;

use super::{effort, mean_degree};
use crate::catalogue::{Algorithm, Context, Footprint, Prepared, Setup};
use crate::invalid::Invalid;
use crate::protocols::cycles::{FindCycle, FindCycleOrWitness, Method, Variant};
use crate::report::answer::{Answer, CycleSearch};
use crate::sim::Scale;

/// The graph of the examples.
const DENSE_GRAPH: &str = r#""graph": {"generator": {"model": "gnp", "n": 60, "p": 0.4}}"#;

/// The figures that the paper's thresholds are written in.
struct Density {
    nodes: f64,
    /// The natural logarithm of the number of nodes.
    log: f64,
    mean_degree: f64,
}

impl Density {
    fn of(scale: Scale) -> Self {
        let nodes = f64::from(scale.nodes);
        Self { nodes, log: libm::log(nodes.max(2.0)), mean_degree: mean_degree(scale) }
    }
}

/// The resolved parameters that the distributed searches share.
#[derive(Clone, Copy, Serialize)]
struct SearchParams {
    variant: Variant,
    fallback: bool,
    effort: f64,
}

impl SearchParams {
    fn new(
        variant: Option<Variant>,
        fallback: Option<bool>,
        effort: Option<f64>,
    ) -> Result<Self, Invalid> {
        Ok(Self {
            variant: variant.unwrap_or_default(),
            fallback: fallback.unwrap_or_default(),
            effort: effort::resolve(effort)?,
        })
    }

    fn program(self, method: Method) -> FindCycle {
        let Self { variant, fallback, effort } = self;
        FindCycle { method, variant, fallback, effort }
    }
}

fn prepare_search<A: Algorithm<Program = FindCycleOrWitness>>(
    resolved: &impl Serialize,
    context: &Context,
    program: FindCycle,
) -> Prepared {
    let setup = Setup {
        program: FindCycleOrWitness(program),
        inputs: Vec::new(),
        bits_needed: FindCycle::bits_needed(context.scale),
        footprint: footprint(program),
        collect: |outputs| Answer::Cycle(CycleSearch::of_outputs(outputs)),
    };
    A::prepared(resolved, context, setup).with_notes(note_on_gathering(program))
}

fn note_on_gathering(program: FindCycle) -> Option<&'static str> {
    match (program.method, program.variant) {
        (Method::Upcast(_), Variant::Paper) => Some(
            "This run is not fully distributed: it gathers a sample of the edges at one node. The \
             messages are counted, but that node's search costs no rounds.",
        ),
        (Method::Upcast(_), _) => Some(
            "This run is not fully distributed: it gathers a sample of the edges at one node, and all \
             of them if the sample gives no cycle. The messages are counted, but that node's search \
             costs no rounds.",
        ),
        _ => program.fallback.then_some(
            "If the search gives up, `upcast` takes over, which gathers edges at one node and searches \
             them there at no cost in rounds. The phase `upcast` in `stats` shows that it did.",
        ),
    }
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
