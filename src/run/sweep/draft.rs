//! Checking every row of a sweep before it is accepted.
//!
//! A row can be checked only against its graph, and where graphs are kept is the caller's business. So
//! [`Draft::new`] lists the graphs, the caller finds them, and [`Draft::plan`] takes what it found.

use std::collections::HashMap;

use serde::Serialize;
use uuid::Uuid;

use super::record::SweepRecord;
use super::request::{Expanded, ExpandedRow, Settings, SweepRequest, in_row};
use super::search::SearchRow;
use crate::invalid::Invalid;
use crate::run::error::Result;
use crate::run::executor::Executor;
use crate::run::input::{GraphOutline, MAX_NAME_CHARS, check_name};
use crate::run::job::Status;
use crate::run::request::{GraphRequest, JobRequest, seed_or_draw, to_json};
use crate::run::timestamp::now;

pub(crate) struct Draft {
    request: SweepRequest,
    pub seed: u64,
    /// The request's own, or its default.
    trials: u32,
    total: u32,
    rows: Vec<Row>,
    /// Each graph once, however many rows use it.
    pub graphs: Vec<RowGraph>,
}

/// Stored sweeps hold a list of these as JSON.
#[derive(Serialize)]
struct Row {
    settings: Settings,
    /// Once the row is planned, its graph is an id or a generator.
    request: JobRequest,
    /// On the server, for a trial that runs there or is split over all workers.
    memory_bytes: u64,
    /// On a cluster, for a trial that runs whole on one worker.
    #[serde(skip_serializing_if = "Option::is_none")]
    whole_bytes: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    search: Option<SearchRow>,
    #[serde(skip)]
    graph_index: usize,
}

pub(crate) struct RowGraph {
    pub request: GraphRequest,
    first_row: Settings,
}

impl RowGraph {
    /// Whether each trial draws its own, so that there is no one graph to keep.
    pub fn is_generated(&self) -> bool {
        self.request.generator.is_some()
    }

    /// A fault in this graph, as seen from the sweep's request.
    pub fn locate(&self, fault: Invalid) -> Invalid {
        in_row(fault.inside("graph"), &self.first_row)
    }
}

/// A sweep whose rows have all passed their checks, in the form in which it is stored.
pub(crate) struct PlannedSweep {
    pub record: SweepRecord,
    /// With its name, seed and number of trials filled in.
    pub request_json: String,
    pub rows_json: String,
}

impl Draft {
    pub fn new(request: SweepRequest) -> Result<Self> {
        request.name.as_deref().map(check_name).transpose()?;
        let Expanded { rows, trials, total } = request.expand()?;
        let job_seed = rows.first().and_then(|row| row.request.seed);
        let seed = seed_or_draw(request.seed.or(job_seed))?;
        let mut draft = Self { request, seed, trials, total, rows: Vec::new(), graphs: Vec::new() };
        let mut graph_indices = HashMap::new();
        for ExpandedRow { settings, mut request, search } in rows {
            let locate = |fault| in_row(fault, &settings);
            let no_graph = || locate(Invalid::at("graph", "the job needs a `graph`"));
            let graph = request.graph.take().ok_or_else(no_graph)?;
            let own_seed = request.seed.filter(|_| settings.contains_key("seed"));
            request.seed = Some(seed_or_draw(own_seed.or(Some(seed))).map_err(locate)?);

            let graph_index = *graph_indices.entry(to_json(&graph)).or_insert(draft.graphs.len());
            if graph_index == draft.graphs.len() {
                draft.graphs.push(RowGraph { request: graph, first_row: settings.clone() });
            }
            draft.rows.push(Row {
                settings,
                request,
                memory_bytes: 0,
                whole_bytes: None,
                search,
                graph_index,
            });
        }
        Ok(draft)
    }

    /// For a sweep without a server. Every engine gives the same rows.
    pub(super) fn ignore_engine(&mut self) {
        self.rows.iter_mut().for_each(|row| row.request.engine = None);
    }

    /// `outlines` has an entry for each of [`graphs`](Self::graphs), in their order.
    pub fn plan(mut self, outlines: &[GraphOutline], executor: &Executor) -> Result<PlannedSweep> {
        for row in &mut self.rows {
            let (graph, outline) = (&self.graphs[row.graph_index], &outlines[row.graph_index]);
            let estimate = executor
                .admit_trial(&row.request, outline)
                .map_err(|error| error.map_invalid(|fault| in_row(fault, &row.settings)))?;
            row.memory_bytes = estimate.memory_bytes;
            row.whole_bytes = estimate.whole_bytes;
            row.request.graph = Some(match graph.is_generated() {
                true => graph.request.clone(),
                false => GraphRequest::stored(outline.record.id),
            });
        }

        let name = self.request.name.clone().unwrap_or_else(|| self.rows[0].sweep_name());
        let record = SweepRecord {
            id: Uuid::new_v4(),
            name,
            status: Status::Queued,
            error: None,
            seed: self.seed,
            done: 0,
            total: self.total,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            created_at: now(),
            finished_at: None,
        };
        if self.request.is_search() {
            self.request.set_limits(self.rows[0].request.limits);
        }
        let request = self.request.completed(&record, self.trials);
        Ok(PlannedSweep { record, request_json: to_json(&request), rows_json: to_json(&self.rows) })
    }
}

impl Row {
    fn sweep_name(&self) -> String {
        if self.search.is_some() {
            return format!("search for a counterexample to {}", self.request.algorithm);
        }
        let is_comparison = self.settings.contains_key("algorithm");
        let subject = if is_comparison { "algorithms" } else { &self.request.algorithm };
        let paths =
            self.settings.keys().filter(|path| !["algorithm", "label"].contains(&path.as_str()));
        let nouns = paths.filter_map(|path| path.trim_end_matches(".id").rsplit('.').next());
        let varied = Vec::from_iter(nouns).join(", ");
        let name = format!("{subject} over {}", if varied.is_empty() { "seeds" } else { &varied });
        name.chars().take(MAX_NAME_CHARS).collect()
    }
}
