//! A job or a trial as one value, and the one way to run it.
//!
//! A [`Task`] holds all that its result depends on, and can be serialised, so whoever prepares it need
//! not be the one who runs it. [`execute`] simulates and checks, and [`recording`] writes the trace,
//! in the shapes of [`lines`]. Whoever wants the trace collects it in [`spools`]. [`notes`] words what a run
//! has to tell of itself, and [`checker`] calls a user's own.

mod checker;
mod execute;
mod lines;
mod notes;
mod recording;
mod spools;

use std::panic::{AssertUnwindSafe, catch_unwind};

use serde::{Deserialize, Serialize};

pub(super) use self::execute::Placement;
pub(crate) use self::execute::{Caller, TaskOutcome};
pub(crate) use self::lines::{ActivityLine, LogLine, StateLine, TraceLine};
pub(crate) use self::spools::{Recording, RecordingPart, RecordingSpools};
use super::as_json;
use super::error::{Result, RunError};
use super::input::{GraphFacts, GraphInput, LoadedGraph};
use super::job::{Failure, Progress, Timing};
use super::plan::useful_threads;
use super::request::{GraphChoice, JobRequest};
use crate::graph::Shape;
use crate::interrupt::Interrupt;
use crate::report::GraphSize;

#[derive(Serialize, Deserialize)]
pub(crate) struct Task {
    /// Its seed has been fixed.
    #[serde(with = "as_json")]
    pub request: JobRequest,
    /// `None` generates the graph from the spec in the request.
    pub graph: Option<GraphInput>,
    /// The memory that it was admitted with.
    pub memory_bytes: u64,
    pub keep: Keep,
}

/// What a task's outcome has beside its report.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Keep {
    /// Nothing more, as for a trial.
    ReportOnly,
    /// The answer, and the traffic over time.
    Answer,
    /// Those, and the shape of a graph that has never been generated.
    AnswerAndShape,
}

impl Task {
    /// The most threads that its graph has work for, found without loading it.
    pub(super) fn useful_threads(&self) -> Result<usize> {
        let facts = match &self.graph {
            Some(input) => GraphFacts::of(&input.record),
            None => GraphFacts::of(&generated_input(&self.request)?.record),
        };
        Ok(useful_threads(facts?.scale))
    }

    /// Loads the graph, simulates, and checks the answer. A panic fails this task alone.
    pub(super) fn run(self, placement: Placement, caller: Caller) -> TaskOutcome {
        catch_unwind(AssertUnwindSafe(|| self.load_and_solve(placement, caller))).unwrap_or_else(
            |_| {
                TaskOutcome::failed(Failure::new("internal", "an internal error: the run panicked"))
            },
        )
    }

    fn load_and_solve(self, placement: Placement, mut caller: Caller) -> TaskOutcome {
        let Self { request, graph, keep, .. } = self;
        #[cfg(test)]
        assert_ne!(request.seed, Some(Self::PANICKING_SEED), "an injected failure");
        if let Ok(Some(limit)) = request.time_limit() {
            caller.interrupt = caller.interrupt.with_time_limit(limit);
        }
        let interrupt = caller.interrupt.clone();
        let mut outcome = TaskOutcome::default();

        (caller.on_progress)(&Progress::loading());
        outcome.report.progress = Some(Progress::loading());
        let start = interrupt.now();
        let loaded = load(&request, graph, &interrupt);
        let load_seconds = (interrupt.now() - start).as_secs_f64();
        outcome.report.timing = Some(Timing { load_seconds, ..Timing::default() });

        match loaded {
            Ok((facts, loaded)) => {
                outcome.size = Some(GraphSize::of(&loaded.graph));
                outcome.report.error =
                    outcome.solve(request, &facts, &loaded, placement, caller).err();
                if keep == Keep::AnswerAndShape && interrupt.reason_to_stop().is_none() {
                    outcome.shape = Some(Shape::of(&loaded.graph));
                }
                outcome.loaded = Some(loaded);
            }
            Err(error) => outcome.report.error = Some(error.into()),
        }
        if keep == Keep::ReportOnly {
            (outcome.answer, outcome.rounds) = (None, None);
        }
        outcome
    }

    #[cfg(test)]
    pub const PANICKING_SEED: u64 = 666_666;
}

fn load(
    request: &JobRequest,
    given: Option<GraphInput>,
    interrupt: &Interrupt,
) -> Result<(GraphFacts, LoadedGraph)> {
    let input = given.map_or_else(|| generated_input(request), Ok)?;
    Ok((GraphFacts::of(&input.record)?, input.load(interrupt)?))
}

fn generated_input(request: &JobRequest) -> Result<GraphInput> {
    let graph = request.graph.as_ref().ok_or(RunError::Damaged)?;
    match graph.choice(request.seed.unwrap_or(0), None)? {
        GraphChoice::Generated(record) => Ok(GraphInput::generated(*record)),
        GraphChoice::Stored(_) | GraphChoice::Inline(_) => Err(RunError::Damaged),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;
    use crate::graph::read::Limits;
    use crate::run::{Spool, UploadedFiles};

    fn result_of(task: Task) -> Value {
        let caller = Caller::unobserved(Interrupt::default());
        let TaskOutcome { report, resolved, .. } = task.run(Placement::Threads(1), caller);
        assert_eq!(report.error, None);
        json!([report.summary, report.stats, resolved])
    }

    fn assert_same_after_serialising(request: JobRequest, graph: Option<GraphInput>) -> Value {
        let task = Task { request, graph, memory_bytes: 0, keep: Keep::Answer };
        let copy = postcard::from_bytes(&postcard::to_stdvec(&task).unwrap()).unwrap();
        let result = result_of(task);
        assert_eq!(result_of(copy), result);
        result
    }

    #[test]
    fn a_task_gives_the_same_result_after_it_has_been_serialised() {
        let request = |graph: Value| {
            let request = json!({"algorithm": "communities", "seed": 3, "graph": graph});
            serde_json::from_value(request).unwrap()
        };
        let spec = json!({"generator": {"model": "gnp", "n": 40, "p": 0.2}});
        assert_same_after_serialising(request(spec), None);

        let files = UploadedFiles {
            file: Spool::in_memory(
                "source,target,weight\na,b,9\nb,c,9\nc,a,9\nc,d,1\nd,e,9\ne,f,9\nf,d,9\n",
            ),
            truth: Some(Spool::in_memory("node,community\na,1\nb,1\nc,1\nd,2\ne,2\nf,2\n")),
            options: <_>::default(),
        };
        let graph = Some(files.into_input(&Limits::none()).unwrap());
        let result = assert_same_after_serialising(request(Value::Null), graph);
        assert!(result[0].to_string().contains(r#""nmi":1.0"#), "{result}");
    }
}
