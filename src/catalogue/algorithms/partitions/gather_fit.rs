//! `gather-fit`: Leiden at one node, which gathers the edges.

use serde::Serialize;

use super::FOUR_BLOCKS;
use super::count::{Shares, TOLD_SHARE};
use super::fitting::{self, Fitting, Objective, fitting_and};
use super::periods::{Periods, PeriodsParam, Schedule};
use crate::catalogue::{Algorithm, Collector, Context, Footprint, Guarantees, Prepared, Setup};
use crate::graph::{Graph, Meeting, NodeId, Timetable};
use crate::invalid::Invalid;
use crate::protocols::communities::{ExtendedFit, Findings, FitInput, GatherFit};
use crate::report::Guarantee;
use crate::report::answer::{Answer, Levels, Partition, Period, explain_count, explain_resolution};

/// Declares parameters that start with those of `gather-fit`.
macro_rules! gathering_and {
    ($visibility:vis struct $name:ident { $($more:tt)* }) => {
        fitting_and! {
            $visibility struct $name {
                /// For a trace: `auto` finds when the groups changed, on up to 1,000,000 contacts, and `search` on
                /// any number. `none` does not look. Or a length: a number in the file's units, or such as `1 month`.
                #[schema(inline)]
                pub(super) periods: Option<PeriodsParam>,
                /// The number of communities, or the nearest that the graph allows.
                #[schema(minimum = 1)]
                pub(super) count: Option<u32>,
                /// Compares this many searches, for each node's `confidence`.
                #[schema(minimum = 2, maximum = 50)]
                pub(super) repeats: Option<u32>,
                $($more)*
            }
        }
    };
}
pub(super) use gathering_and;

gathering_and! { pub(crate) struct Params {} }

#[derive(Serialize)]
struct Resolved {
    #[serde(flatten)]
    fitting: fitting::Resolved,
    #[serde(skip_serializing_if = "Option::is_none")]
    periods: Option<PeriodsParam>,
    #[serde(skip_serializing_if = "Option::is_none")]
    count: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    repeats: Option<u32>,
}

const MOST_REPEATS: u32 = 50;

const AT_EACH_NODE: Footprint = Footprint { per_node: 1500, per_edge: 50 };
/// What the root holds while it searches: the graph, a copy with other weights, a rewired copy of that, their
/// contractions, and the partition at each resolution.
const AT_THE_ROOT: Footprint = Footprint { per_node: 300, per_edge: 105 };
/// If the joins start from single nodes, every edge is in two maps and among the offers.
const FOR_A_COUNT: Footprint = Footprint { per_node: 200, per_edge: 100 };
const BYTES_PER_REPEATED_LABEL: u64 = 4;

const GATHERING: &str = "This run is not fully distributed: it gathers each component's edges at one node, \
    which runs Leiden on them. The messages are counted, but that node's search costs no rounds. \
    `partition-fit` gathers nothing.";

impl Algorithm for Params {
    type Program = ExtendedFit;
    const NAME: &str = "gather-fit";
    const KIND: &str = "communities";
    const PURPOSE: &str = "The edges go to one node, which runs Leiden at several resolutions and sends the \
        labels back. It also finds a trace's periods.";
    const GUARANTEES: Guarantees = Guarantees::Own(&[
        Guarantee::Partition,
        Guarantee::AllAssigned,
        Guarantee::Connected,
        Guarantee::OrderedLevels,
        Guarantee::Count,
        Guarantee::Periods,
    ]);
    const EXAMPLE: &str = FOUR_BLOCKS;

    fn prepare(self, context: &Context) -> Result<Prepared, Invalid> {
        let Self { objective, resolution, weights, slices, periods, count, repeats } = self;
        let fitting = Fitting { objective, resolution, weights, slices }.resolve(context)?;
        let periods = Periods::resolve(periods, context)?;
        count.map(|count| Invalid::unless_within("count", count, 1..=u32::MAX)).transpose()?;
        repeats
            .map(|repeats| Invalid::unless_within("repeats", repeats, 2..=MOST_REPEATS))
            .transpose()?;

        let (weighing, resolution) = (fitting.weighing, fitting.resolution);
        let (search, schedule) = periods.plan(weighing, context.graph);
        let (timetable, meetings) =
            schedule.map(|Schedule { timetable, meetings }| (timetable, meetings)).unzip();
        let shares = context.graph.zip(count).map(|(graph, count)| Shares::of(graph, count));
        let component_sizes = shares.as_ref().map(Shares::component_sizes).unwrap_or_default();
        let told_share = (component_sizes.len() > 1).then_some(TOLD_SHARE);

        let objective = resolution.map_or(GatherFit::Fitted, GatherFit::Modularity);
        let program = ExtendedFit { objective, repeats, periods: search };
        let trace =
            context.graph.zip(timetable).map(|(graph, timetable)| (graph.clone(), timetable));
        let setup = Setup {
            bits_needed: program.bits_needed(context.scale),
            program,
            inputs: inputs(context.scale.nodes, shares, meetings),
            footprint: AT_EACH_NODE,
            collect: FindingsCollector { objective, resolution, count, component_sizes, trace },
        };
        let resolved = Resolved { fitting, periods: periods.param.clone(), count, repeats };
        let prepared = Self::prepared(&resolved, context, setup).with_notes([GATHERING]);
        let mut prepared = weighing.weigh(context, prepared);
        prepared.promises.count = count;
        prepared.promises.has_periods = periods.are_wanted();

        let for_repeats = Footprint {
            per_node: BYTES_PER_REPEATED_LABEL * u64::from(repeats.unwrap_or(0)),
            per_edge: 0,
        };
        let at_the_root = [AT_THE_ROOT, for_repeats, periods.footprint(context)]
            .into_iter()
            .chain(count.map(|_| FOR_A_COUNT));
        prepared.resources.gathered_bytes = at_the_root.map(|part| part.bytes(context.scale)).sum();
        Ok(prepared.with_notes(periods.notes).with_notes(told_share))
    }
}

fn inputs(
    nodes: u32,
    shares: Option<Shares>,
    meetings: Option<Vec<Vec<Meeting>>>,
) -> Vec<(NodeId, FitInput)> {
    if shares.is_none() && meetings.is_none() {
        return Vec::new();
    }
    let mut meetings = meetings.into_iter().flatten();
    let input = |node| {
        let count = shares.as_ref().map(|shares| shares.at(node));
        (node, FitInput { count, meetings: meetings.next().unwrap_or_default() })
    };
    (0..nodes).map(input).collect()
}

struct FindingsCollector {
    objective: GatherFit,
    /// The one that was asked for.
    resolution: Option<f64>,
    count: Option<u32>,
    /// With a `count`.
    component_sizes: Vec<u32>,
    /// With periods.
    trace: Option<(Graph, Timetable)>,
}

impl Collector<Findings> for FindingsCollector {
    fn answer(self, findings: Vec<Findings>) -> Answer {
        let members = Vec::from_iter(findings.iter().map(|found| &found.membership));
        let choices = members.iter().filter_map(|member| member.choice);
        let reason = match self.count {
            Some(count) => Some(explain_count(count, &self.component_sizes, choices)),
            None => explain_resolution(self.resolution, choices),
        };
        let periods =
            self.trace.map(|(graph, timetable)| Period::all_of(&graph, &timetable, &findings));
        Answer::Partition(Partition {
            reason,
            is_reason_final: self.count.is_some(),
            periods: periods.unwrap_or_default(),
            confidences: findings.iter().filter_map(|found| found.confidence).collect(),
            stability: mean_stability(&findings),
            ..Partition::of_levels(Levels::of(&members, &self.objective.resolutions()))
        })
    }
}

/// Each component that has edges counts by its nodes.
fn mean_stability(findings: &[Findings]) -> Option<f64> {
    let (mut sum, mut total) = (0.0, 0.0);
    for root in findings {
        if let Some((found, choice)) = root.at_root.as_ref().zip(root.membership.choice) {
            sum += found.stability? * f64::from(choice.nodes);
            total += f64::from(choice.nodes);
        }
    }
    (total > 0.0).then(|| sum / total)
}
