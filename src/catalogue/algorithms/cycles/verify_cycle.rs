//! `verify-cycle`: whether the claimed edges are a Hamiltonian cycle.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::catalogue::algorithms::MOST_REPEATED_BYTES;
use crate::catalogue::{Algorithm, Context, Footprint, Guarantees, Prepared, Setup};
use crate::graph::NodeId;
use crate::graph::read::Label;
use crate::invalid::Invalid;
use crate::protocols::cycles::{Flaw, VerifyCycle};
use crate::report::Guarantee;
use crate::report::answer::{Answer, CycleVerdict};

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Params {
    /// The claimed cycle's edges as pairs of labels, in any order. By default, none.
    #[schema(inline, value_type = Option<Vec<Vec<Label>>>)]
    edges: Option<Vec<[Label; 2]>>,
}

#[derive(Serialize)]
struct Resolved {
    #[serde(skip_serializing_if = "Option::is_none")]
    edges: Option<Vec<[Label; 2]>>,
}

impl Params {
    fn claimed(&self, context: &Context) -> Result<Vec<[NodeId; 2]>, Invalid> {
        let mut claimed = Vec::new();
        for (index, [a, b]) in self.edges.iter().flatten().enumerate() {
            let at_index = |fault: Invalid| Invalid::at(&format!("edges/{index}"), fault.detail);
            let find = |label| context.node("edges", label).map_err(at_index);
            claimed.push([find(a)?, find(b)?]);
        }
        Ok(claimed)
    }
}

const GATHERING: &str = "The last step gathers the joints between at most √n fragments of the claim at one \
    node, which decides whether they form one cycle.";
const NOT_REPEATED: &str =
    "The claimed `edges` are too many to repeat here; the job's `/request` has them.";

impl Algorithm for Params {
    type Program = VerifyCycle;
    const NAME: &str = "verify-cycle";
    const KIND: &str = "verdict";
    const PURPOSE: &str =
        "Checks a claimed Hamiltonian cycle, of which each node knows only its own edges.";
    const GUARANTEES: Guarantees = Guarantees::Own(&[Guarantee::TrueVerdict]);
    const EXAMPLE: &str = r#""params": {"edges": [[0, 1], [1, 3], [3, 2], [2, 0]]}, "graph": {"generator": {"model": "complete", "n": 4}}"#;

    fn prepare(self, context: &Context) -> Result<Prepared, Invalid> {
        let claimed = self.claimed(context)?;
        let mut inputs = BTreeMap::<NodeId, Vec<NodeId>>::new();
        for &[a, b] in &claimed {
            inputs.entry(a).or_default().push(b);
            inputs.entry(b).or_default().push(a);
        }

        let setup = Setup {
            program: VerifyCycle,
            inputs: inputs.into_iter().collect(),
            bits_needed: VerifyCycle::bits_needed(context.scale),
            footprint: Footprint { per_node: 1600, per_edge: 8 },
            // Components cannot confer, so each reports the first flaw that it sees itself.
            collect: |verdicts: Vec<Result<(), Flaw>>| {
                let flaw = verdicts.into_iter().filter_map(Result::err).min();
                Answer::Verdict(CycleVerdict { claimed, flaw })
            },
        };
        let edges = self.edges.unwrap_or_default();
        let bytes: usize = edges.as_flattened().iter().map(|Label(label)| label.len() + 4).sum();
        let resolved = Resolved { edges: (bytes <= MOST_REPEATED_BYTES).then_some(edges) };
        let prepared = Self::prepared(&resolved, context, setup).with_notes([GATHERING]);
        Ok(prepared.with_notes(resolved.edges.is_none().then_some(NOT_REPEATED)))
    }
}
