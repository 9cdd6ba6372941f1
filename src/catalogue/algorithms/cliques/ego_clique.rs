//! `ego-clique`: the largest clique that holds one node, and the near-clique that grows from it.

use serde::Serialize;

use super::core_clique::clique_search_and;
use super::{PLANTED_SET, resolve_wanted, with_min_size};
use crate::catalogue::algorithms::{effort, source_input};
use crate::catalogue::{Algorithm, Context, Footprint, Guarantees, Prepared, Setup};
use crate::graph::read::Label;
use crate::invalid::Invalid;
use crate::protocols::cliques::{EgoClique, EgoFinding, Wanted};
use crate::report::Guarantee;
use crate::report::answer::{Answer, CliqueBound, NearCliques};

clique_search_and! {
    pub(crate) struct Params {
        /// Find only the largest set that holds this node. For `ego-clique` it is by default the first in label order.
        #[schema(inline)]
        pub(super) source: Option<Label>,
    }
}

#[derive(Serialize)]
struct Resolved {
    #[serde(flatten)]
    wanted: Wanted,
    effort: f64,
    source: Label,
}

/// The source may adjoin every node, and then holds every edge in its lists.
const AT_THE_SOURCE: Footprint = Footprint { per_node: 100, per_edge: 24 };

const GATHERING: &str = "The source gathers the edges among its neighbours. The messages are counted, but its \
    search costs no rounds.";

impl Algorithm for Params {
    type Program = EgoClique;
    const NAME: &str = "ego-clique";
    const KIND: &str = "near_cliques";
    const PURPOSE: &str = "The largest clique that holds one node, with proof. A near-clique grows from it. Only \
        the nodes within two hops take part.";
    const GUARANTEES: Guarantees =
        Guarantees::Own(&[Guarantee::DenseSets, Guarantee::MinSize, Guarantee::CliqueAroundSource]);
    const EXAMPLE: &str = PLANTED_SET;

    fn prepare(self, context: &Context) -> Result<Prepared, Invalid> {
        let wanted = resolve_wanted(self.epsilon, self.min_size)?;
        let effort = effort::resolve(self.effort)?;
        let label = self.source.unwrap_or_else(|| context.label(0));
        let source = context.node("source", &label)?;

        let setup = Setup {
            program: EgoClique { wanted, effort },
            inputs: source_input(Some(source)),
            bits_needed: EgoClique::bits_needed(context.scale),
            footprint: Footprint { per_node: 1200, per_edge: 60 },
            collect: move |findings: Vec<EgoFinding>| {
                let labels = findings.iter().map(|finding| finding.is_member.then_some(0));
                let found = NearCliques::of_labels(labels, wanted.epsilon);
                let bound = findings[source as usize]
                    .upper_bound
                    .map(|size| CliqueBound { size, is_verified: false });
                Answer::NearCliques(NearCliques { bound, source: Some(source), ..found })
            },
        };
        let mut prepared =
            Self::prepared(&Resolved { wanted, effort, source: label }, context, setup);
        prepared.promises.source = Some(source);
        prepared.resources.gathered_bytes = AT_THE_SOURCE.bytes(context.scale);
        Ok(with_min_size(wanted, prepared).with_notes([GATHERING]))
    }
}
