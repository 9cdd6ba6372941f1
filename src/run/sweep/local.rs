//! A sweep in this process, with nothing stored.

use std::ops::Range;
use std::sync::mpsc;
use std::thread;

use super::draft::{Draft, PlannedSweep};
use super::outline::{RowTexts, SweepGraph};
use super::plan::{SweepPlan, measure_trial};
use super::record::SweepRecord;
use super::request::SweepRequest;
use super::results::Trials;
use crate::interrupt::Interrupt;
use crate::invalid::Invalid;
use crate::report::Trial;
use crate::run::error::{Result, RunError};
use crate::run::executor::{Executor, allocator};
use crate::run::input::{GraphInput, GraphRecord, UploadedFiles};
use crate::run::job::Status;
use crate::run::request::{GraphChoice, GraphRequest};
use crate::run::task::{Caller, Task, TaskOutcome};
use crate::run::timestamp::now;

fn open(
    graph: &GraphRequest,
    given: Option<&GraphInput>,
    seed: u64,
    executor: &Executor,
) -> Result<GraphInput> {
    match graph.choice(seed, None)? {
        GraphChoice::Generated(record) => Ok(GraphInput::generated(*record)),
        GraphChoice::Inline(file) => {
            let files = UploadedFiles { file, truth: None, options: <_>::default() };
            files.into_input(&executor.reading_limits()).map_err(RunError::in_inline_edges)
        }
        GraphChoice::Stored(id) => {
            let detail = "a graph's `id` needs the server; without it, give a file, `edges` or a `generator`";
            let given = given.filter(|given| given.record.id == id);
            Ok(given.ok_or_else(|| Invalid::at("id", detail))?.clone())
        }
    }
}

pub(crate) struct LocalSweep<'a> {
    pub planned: PlannedSweep,
    plan: SweepPlan,
    graphs: Vec<GraphInput>,
    executor: &'a Executor,
}

impl<'a> LocalSweep<'a> {
    /// Checks every row, and runs nothing. A `given` graph takes the place of the job's.
    pub fn new(
        mut request: SweepRequest,
        given: Option<GraphInput>,
        executor: &'a Executor,
    ) -> Result<Self> {
        if let Some(given) = &given {
            request.set_stored_graph(given.record.id);
        }
        RunError::unless_rows_fit(request.expanded_bytes(), executor.memory_limit)?;
        let mut draft = Draft::new(request)?;
        draft.ignore_engine();
        let mut graphs = Vec::new();
        for graph in &draft.graphs {
            let opened = open(&graph.request, given.as_ref(), draft.seed, executor);
            graphs.push(opened.map_err(|error| error.map_invalid(|fault| graph.locate(fault)))?);
        }
        let outlines = graphs.iter().map(GraphInput::outline).collect::<Result<Vec<_>>>()?;
        let planned = draft.plan(&outlines, executor)?;
        Ok(Self { plan: SweepPlan::new(&planned.rows_json)?, planned, graphs, executor })
    }

    /// The sweep as it ends with these trials, which are in the order of their numbers.
    pub fn results(&self, ended: Vec<(u32, Trial)>) -> Result<Trials> {
        let records = self.graphs.iter().map(|graph| &graph.record);
        let outline = |graph: &GraphRecord| SweepGraph {
            id: graph.id,
            name: graph.name.clone(),
            warnings: graph.all_warnings(),
        };
        let PlannedSweep { record, rows_json, .. } = &self.planned;
        let last = ended.iter().find(|(_, trial)| self.plan.ends_with(trial));
        let total = last.map_or(record.total, |(number, _)| number + 1);
        let record = SweepRecord {
            status: Status::Succeeded,
            total,
            finished_at: Some(now()),
            ..record.clone()
        };
        Trials::new(record, RowTexts::new(rows_json)?, ended, &Vec::from_iter(records.map(outline)))
    }

    /// Starts these trials in order, with as many at once as there are threads and memory for, and
    /// none after one that ends a search.
    /// `on_progress` is told how many have ended.
    pub fn run(&self, numbers: Range<u32>, on_progress: &dyn Fn(usize)) -> Vec<(u32, Trial)> {
        let Executor { threads, memory_limit, .. } = *self.executor;
        let (sender, endings) = mpsc::channel();
        let mut pending = numbers.peekable();
        let mut running: Vec<u32> = Vec::new();
        let mut ended = Vec::new();
        let has_room = |running: &[u32], next: &u32| {
            let bytes =
                running.iter().chain([next]).map(|&trial| self.plan.needs(trial).memory_bytes);
            running.len() < threads && bytes.sum::<u64>() <= memory_limit
        };
        thread::scope(|scope| {
            loop {
                on_progress(ended.len());
                let already_started = running.len();
                // Planning has made sure that any trial fits by itself.
                while let Some(number) = pending.next_if(|next| has_room(&running, next)) {
                    running.push(number);
                }
                let side_by_side = running.len();
                for &number in &running[already_started..] {
                    let sender = sender.clone();
                    scope.spawn(move || {
                        let trial = self.run_one(number, side_by_side);
                        let _ = sender.send((number, trial));
                    });
                }
                if running.is_empty() {
                    break;
                }
                let (number, trial) = endings.recv().expect("this thread holds a sender");
                running.retain(|&other| other != number);
                if trial.as_ref().is_some_and(|trial| self.plan.ends_with(trial)) {
                    pending = Range::default().peekable();
                }
                ended.extend(trial.map(|trial| (number, trial)));
            }
        });
        ended.sort_unstable_by_key(|&(number, _)| number);
        ended
    }

    fn run_one(&self, number: u32, side_by_side: usize) -> Option<Trial> {
        let caller = Caller::unobserved(Interrupt::default());
        let trial = measure_trial(&match self.task(number) {
            Ok(task) => self.executor.run(task, side_by_side, caller),
            Err(error) => TaskOutcome::failed(error.into()),
        });
        allocator::trim_after_task(
            self.plan.needs(number).memory_bytes,
            self.executor.memory_limit,
        );
        trial
    }

    fn task(&self, number: u32) -> Result<Task> {
        let task = self.plan.task(number)?;
        let id = task.request.stored_graph();
        let graph = self.graphs.iter().find(|graph| Some(graph.record.id) == id).cloned();
        Ok(Task { graph, ..task })
    }
}
