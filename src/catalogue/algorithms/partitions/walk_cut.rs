//! `walk-cut`: the community around one node.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::weighing::Weighing;
use crate::catalogue::algorithms::source_input;
use crate::catalogue::{Algorithm, Context, Footprint, Guarantees, Prepared, Setup};
use crate::graph::NodeId;
use crate::graph::read::Label;
use crate::invalid::Invalid;
use crate::protocols::communities::{ChosenSets, Standing, WalkCut};
use crate::report::Guarantee;
use crate::report::answer::{Answer, Level, Levels, Partition};

/// A set that keeps less of its weight inside gets a `reason`.
const CLEAR_SHARE: f64 = 0.5;

#[derive(Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Params {
    /// The node whose community is wanted. By default, the first in label order.
    #[schema(inline)]
    pub(super) source: Option<Label>,
    /// A node passes the walk on once it has this much of it for each edge. A community with over about
    /// 1 / (2·`epsilon`) edge ends needs a lower one.
    #[schema(minimum = 1e-9, maximum = 0.1, default = 1e-5)]
    pub(super) epsilon: Option<f64>,
    /// The share of the walk that stops at each step. A higher one stays nearer to the source.
    #[schema(minimum = 0.001, maximum = 0.9, default = 0.05)]
    pub(super) alpha: Option<f64>,
    /// Whether to use the graph's weights, if it has any.
    #[schema(default = true)]
    pub(super) weights: Option<bool>,
    /// For a trace: a pair weighs the number of these slices of time in which it met. By default 48; 0 leaves
    /// the weights as they are.
    #[schema(maximum = 48)]
    pub(super) slices: Option<u16>,
}

#[derive(Serialize)]
struct Resolved {
    source: Label,
    #[serde(flatten)]
    program: WalkCut,
    #[serde(flatten)]
    weighing: Weighing,
}

impl Algorithm for Params {
    type Program = WalkCut;
    const NAME: &str = "walk-cut";
    const KIND: &str = "communities";
    const PURPOSE: &str = "The community around one node, by a local walk (Andersen, Chung and Lang). Its rounds \
        and messages do not grow with the graph.";
    const GUARANTEES: Guarantees = Guarantees::Own(&[
        Guarantee::Partition,
        Guarantee::WithinComponents,
        Guarantee::NestedSets,
    ]);
    const EXAMPLE: &str = r#""params": {"source": "0"}, "graph": {"generator": {"model": "planted-partition", "n": 120, "blocks": 4, "p": 0.3, "q": 0.015}}"#;

    fn prepare(self, context: &Context) -> Result<Prepared, Invalid> {
        let label = self.source.unwrap_or_else(|| context.label(0));
        let source = context.node("source", &label)?;
        let default = WalkCut::default();
        let program = WalkCut {
            epsilon: Invalid::unless_within(
                "epsilon",
                self.epsilon.unwrap_or(default.epsilon),
                1e-9..=0.1,
            )?,
            alpha: Invalid::unless_within(
                "alpha",
                self.alpha.unwrap_or(default.alpha),
                0.001..=0.9,
            )?,
        };
        let weighing = Weighing::resolve(self.weights, self.slices, true, context)?;

        let setup = Setup {
            program,
            inputs: source_input(Some(source)),
            bits_needed: WalkCut::bits_needed(context.scale),
            footprint: footprint(program, context),
            collect: move |standings: Vec<Standing>| answer(source, &standings),
        };
        let mut prepared =
            Self::prepared(&Resolved { source: label, program, weighing }, context, setup);
        prepared.promises.source = Some(source);
        Ok(weighing.weigh(context, prepared))
    }
}

/// Every node waits, and is in each of the levels. Those that push hold more, and have some 1/ε edge ends.
fn footprint(program: WalkCut, context: &Context) -> Footprint {
    let pushing_share = (2.0 / (program.epsilon * context.scale.edges as f64)).min(1.0);
    let if_pushing = |bytes: f64| (pushing_share * bytes) as u64;
    Footprint { per_node: 450 + if_pushing(1200.0), per_edge: 8 + if_pushing(140.0) }
}

fn answer(source: NodeId, standings: &[Standing]) -> Answer {
    let Some(chosen) = &standings[source as usize].at_source else {
        return Answer::Partition(Partition::default());
    };
    let level = |(place, &resolution): (u8, &f64)| {
        let members = (0..).zip(standings).filter(|(_, standing)| standing.sets > place);
        Level::of_set(resolution, standings.len() as u32, members.map(|(node, _)| node))
    };
    let all = (0..).zip(&chosen.resolutions).map(level).collect();
    let partition = Partition::of_levels(Levels { all, shown: chosen.shown.into() });
    let reason = reason(chosen, partition.communities[0].len());
    Answer::Partition(Partition { seeds: vec![source], reason, is_reason_final: true, ..partition })
}

fn reason(chosen: &ChosenSets, size: usize) -> Option<String> {
    let finding = match size {
        1 => "No set around the source holds together better than chance".into(),
        _ if chosen.inside_share >= CLEAR_SHARE => return None,
        _ => format!(
            "Only {:.0}% of this set's weight stays inside it",
            (100.0 * chosen.inside_share).floor()
        ),
    };
    Some(format!(
        "{finding}. The source may be in no clear community, or in one that is larger than the walk's reach; \
         `walk-cut` with a lower `epsilon` reaches further."
    ))
}
