//! A sweep's trials: the request of each, and what is kept of it once it has run.

use std::collections::HashSet;
use std::sync::Arc;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::order::TrialOrder;
use super::request::parse_stored;
use super::search::SearchRow;
use crate::catalogue::SCRIPT;
use crate::report::Trial;
use crate::run::error::Result;
use crate::run::executor::WholeTrial;
use crate::run::job::Report;
use crate::run::request::JobRequest;
use crate::run::task::{Keep, Task, TaskOutcome};

/// The memory that a job or a trial must be given before it starts.
#[derive(Clone, Copy)]
pub(crate) struct Needs {
    /// In this process.
    pub memory_bytes: u64,
    /// For a cluster's trial, which runs whole on one worker if any can take it.
    pub whole: Option<WholeTrial>,
}

#[derive(Deserialize)]
struct StoredRow<'a> {
    #[serde(borrow)]
    request: &'a RawValue,
    memory_bytes: u64,
    whole_bytes: Option<u64>,
    search: Option<SearchRow>,
}

/// A row's request as text, which is far smaller than parsed. It is cut around a script's source, so
/// that the rows can share that.
struct PackedRow {
    before_source: Box<str>,
    source: Arc<str>,
    after_source: Box<str>,
    needs: Needs,
}

/// The JSON of a request's `params.source`, if it is a script's.
fn script_source(request: &str) -> Option<&str> {
    #[derive(Deserialize)]
    struct Request<'a> {
        algorithm: &'a str,
        #[serde(borrow)]
        params: Params<'a>,
    }
    #[derive(Deserialize)]
    struct Params<'a> {
        #[serde(borrow)]
        source: &'a RawValue,
    }

    let Request { algorithm, params } = serde_json::from_str(request).ok()?;
    (algorithm == SCRIPT).then(|| params.source.get())
}

pub(crate) struct SweepPlan {
    rows: Vec<PackedRow>,
    order: TrialOrder,
    pub heap_bytes: u64,
}

impl SweepPlan {
    pub fn new(stored_rows: &str) -> Result<Self> {
        let mut sources = HashSet::<Arc<str>>::new();
        let mut pack = |StoredRow { request, memory_bytes, whole_bytes, .. }| {
            let source = script_source(request.get()).unwrap_or_default();
            let (before, after) = request.get().split_once(source).unwrap_or_default();
            let source = sources.get(source).cloned().unwrap_or_else(|| source.into());
            sources.insert(source.clone());
            let is_script = !source.is_empty();
            let whole = whole_bytes.map(|memory_bytes| WholeTrial { memory_bytes, is_script });
            let needs = Needs { memory_bytes, whole };
            PackedRow { before_source: before.into(), source, after_source: after.into(), needs }
        };
        let stored: Vec<StoredRow> = parse_stored(stored_rows)?;
        let order = TrialOrder::of(stored.iter().map(|row| row.search));
        let rows = Vec::from_iter(stored.into_iter().map(&mut pack));
        let own_bytes = |row: &PackedRow| {
            size_of::<PackedRow>() + row.before_source.len() + row.after_source.len()
        };
        let lengths = rows.iter().map(own_bytes).chain(sources.iter().map(|source| source.len()));
        Ok(Self { heap_bytes: lengths.sum::<usize>() as u64, rows, order })
    }

    pub fn needs_workers(&self) -> bool {
        self.rows.iter().any(|row| row.needs.whole.is_some())
    }

    /// Whether a trial that has ended this way makes all later ones needless.
    pub fn ends_with(&self, trial: &Trial) -> bool {
        self.order.is_search() && trial.is_faulty()
    }

    pub fn needs(&self, trial: u32) -> Needs {
        self.rows[self.order.place(trial).row].needs
    }

    /// A trial's task, with its own seed. Its request has a generator, or the id of a graph that the
    /// caller must add.
    pub fn task(&self, trial: u32) -> Result<Task> {
        let place = self.order.place(trial);
        let PackedRow { before_source, source, after_source, needs } = &self.rows[place.row];
        let mut request: JobRequest =
            parse_stored(&format!("{before_source}{source}{after_source}"))?;
        let row_seed = request.seed.unwrap_or(0);
        if let Some(case) = self.order.case(place, row_seed) {
            case.apply_to(&mut request);
        }
        let seed = Some(place.seed(row_seed));
        // A trial keeps no trace, and tracing changes none of its measures.
        let request = JobRequest { seed, trace: None, ..request };
        Ok(Task { request, graph: None, memory_bytes: needs.memory_bytes, keep: Keep::ReportOnly })
    }
}

/// A trial leaves only its measures: no job, graph or result. One that was cancelled leaves nothing.
pub(crate) fn measure_trial(outcome: &TaskOutcome) -> Option<Trial> {
    let mut trial = match (&outcome.report, &outcome.resolved) {
        (Report { error: Some(failure), .. }, _) if failure.is_cancellation() => return None,
        (Report { error: Some(failure), .. }, _) => {
            Trial::failed(failure.code.clone(), &failure.detail)
        }
        (Report { summary: Some(summary), stats: Some(stats), .. }, Some(resolved)) => {
            Trial::of(&resolved.algorithm, resolved.algorithm == SCRIPT, summary, stats)
        }
        _ => Trial::default(),
    };
    trial.seconds = outcome.report.timing.map(|timing| timing.run_seconds);
    trial.size = outcome.size;
    Some(trial)
}
