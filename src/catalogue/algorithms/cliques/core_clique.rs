//! `core-clique`: a maximum clique, and near-cliques that grow from cliques.

use serde::Serialize;

use super::{PLANTED_SET, resolve_wanted, with_min_size};
use crate::catalogue::algorithms::effort;
use crate::catalogue::{Algorithm, Context, Footprint, Guarantees, Prepared, Setup};
use crate::invalid::Invalid;
use crate::protocols::cliques::{CoreClique, Finding, Wanted};
use crate::report::Guarantee;
use crate::report::answer::{Answer, NearCliques};
use crate::sim::Scale;

/// Declares parameters that start with those of `core-clique`. Serde cannot refuse unknown fields beside a
/// flattened struct.
macro_rules! clique_search_and {
    ($visibility:vis struct $name:ident { $($more:tt)* }) => {
        #[derive(serde::Deserialize, utoipa::ToSchema)]
        #[serde(deny_unknown_fields)]
        $visibility struct $name {
            /// The share of a set's pairs that may be missing; 0 asks for true cliques.
            #[schema(minimum = 0, maximum = 0.99, default = 0.2)]
            pub(super) epsilon: Option<f64>,
            /// The fewest nodes in a set.
            #[schema(minimum = 2, default = 3)]
            pub(super) min_size: Option<u32>,
            /// Multiplies the budget of the nodes' searches, which is some seconds' worth.
            #[schema(exclusive_minimum = 0, maximum = 1000000, default = 1)]
            pub(super) effort: Option<f64>,
            $($more)*
        }
    };
}
pub(super) use clique_search_and;

clique_search_and! { pub(crate) struct Params {} }

#[derive(Serialize)]
struct Resolved {
    #[serde(flatten)]
    wanted: Wanted,
    effort: f64,
}

impl Algorithm for Params {
    type Program = CoreClique;
    const NAME: &str = "core-clique";
    const KIND: &str = "near_cliques";
    const PURPOSE: &str = "Each node searches its few neighbours in deeper cores, which finds a maximum clique \
        of a sparse graph and proves it. Near-cliques grow from the cliques.";
    const GUARANTEES: Guarantees = Guarantees::Own(&[
        Guarantee::DenseSets,
        Guarantee::MinSize,
        Guarantee::DenseComponentsWhole,
        Guarantee::CliqueBound,
    ]);
    const EXAMPLE: &str = PLANTED_SET;

    fn prepare(self, context: &Context) -> Result<Prepared, Invalid> {
        let wanted = resolve_wanted(self.epsilon, self.min_size)?;
        let effort = effort::resolve(self.effort)?;

        let program = CoreClique { wanted, effort };
        let setup = Setup {
            program,
            inputs: Vec::new(),
            bits_needed: CoreClique::bits_needed(context.scale),
            footprint: footprint(program, context.scale),
            collect: move |findings: Vec<Finding>| {
                Answer::NearCliques(NearCliques::of_findings(&findings, wanted.epsilon))
            },
        };
        Ok(with_min_size(wanted, Self::prepared(&Resolved { wanted, effort }, context, setup)))
    }
}

/// A node holds a square table of bits on its neighbours in deeper cores, of which it has at most √(2m).
fn footprint(program: CoreClique, scale: Scale) -> Footprint {
    let row_bits = (2 * scale.edges).isqrt().min(program.most_held() as u64);
    Footprint { per_node: 2600, per_edge: 70 + row_bits / 8 }
}
