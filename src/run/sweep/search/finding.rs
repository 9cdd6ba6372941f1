//! What a search reports: a counterexample, or how far it looked without finding one.

use serde::Serialize;
use serde_json::{Value, json};
use utoipa::ToSchema;

use super::cases::{Case, Family, SearchRow};
use crate::graph::Graph;
use crate::plural::counted;
use crate::report::Trial;
use crate::run::request::JobRequest;

pub(in crate::run::sweep) const UNCHECKED: &str = "Nothing judges the answers, so the search can find only \
    errors, stalls and limits. Give the job a `check`, or a `checker` that defines `check`.";

/// Any other failure, such as the checker's own, says nothing against the protocol.
const PROTOCOLS_FAULTS: [&str; 7] = [
    "script_error",
    "bandwidth_exceeded",
    "stalled",
    "round_limit",
    "time_limit",
    "memory_limit",
    "wrong_answer",
];

/// The first trial of a search that failed.
#[derive(Serialize, ToSchema)]
pub(crate) struct Counterexample {
    /// The number of its graph's nodes.
    nodes: u32,
    /// The number of its graph's edges.
    edges: u64,
    /// What is wrong with its answer, or why it has none.
    reason: String,
    /// The code of its failure; null if it ran to its end, and its answer did not pass the check.
    #[schema(required)]
    error: Option<String>,
    /// Each edge as its two labels, and its weight if it has one.
    #[schema(value_type = Vec<Vec<crate::graph::read::Label>>)]
    edge_list: Vec<Value>,
    /// A body for `POST /jobs` that repeats the failure, with a trace.
    request: JobRequest,
}

impl Counterexample {
    /// `request` is that of the trial's row, with the trial's seed.
    pub(in crate::run::sweep) fn new(
        trial: &Trial,
        case: Case,
        mut request: JobRequest,
    ) -> Option<Self> {
        let graph = Graph::generate(&case.generator.to_string(), request.seed?).ok()?;
        let edge = |([a, b], weight): ([u32; 2], f64)| match graph.is_weighted() {
            true => json!([a.to_string(), b.to_string(), weight as u64]),
            false => json!([a.to_string(), b.to_string()]),
        };
        case.apply_to(&mut request);
        Some(Self {
            nodes: graph.nodes(),
            edges: graph.edges(),
            reason: trial.reason.clone().unwrap_or_default(),
            error: trial.error.clone(),
            edge_list: graph.edge_list().zip(graph.edge_weights()).map(edge).collect(),
            request: JobRequest { trace: Some(true), ..request },
        })
    }

    pub(in crate::run::sweep) fn verdict(&self, runs: u32) -> String {
        let size = [counted(self.nodes.into(), "# node[|s]"), counted(self.edges, "# edge[|s]")]
            .join(" and ");
        let is_the_protocols =
            self.error.as_deref().is_none_or(|code| PROTOCOLS_FAULTS.contains(&code));
        let what = if is_the_protocols {
            "a counterexample of"
        } else {
            "a run that it could not judge, on"
        };
        format!("{what} {size}, in run {runs}: {}", self.reason)
    }
}

/// `has_tried_all` is false for a search that is still running, or was cancelled.
pub(in crate::run::sweep) fn verdict_of_none(
    rows: &[SearchRow],
    runs: u32,
    has_tried_all: bool,
) -> String {
    let runs = counted(runs.into(), "# run[|s]");
    let (true, Some(first), Some(last)) = (has_tried_all, rows.first(), rows.last()) else {
        return format!("none in {runs} so far");
    };
    let graphs = match first.family {
        Family::Connected => "connected graphs",
        Family::Cycle => "cycles",
        Family::Path => "paths",
        Family::Tree => "trees",
        Family::Complete => "complete graphs",
    };
    let sizes = match first.nodes == last.nodes {
        true => counted(last.nodes.into(), "# node[|s]"),
        false => format!("{} to {} nodes", first.nodes, last.nodes),
    };
    let weighted = if first.is_weighted() { "weighted" } else { "unweighted" };
    format!("none in {runs} on {weighted} {graphs} of {sizes}, which is no proof")
}
