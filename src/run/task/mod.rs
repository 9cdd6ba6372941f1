//! A job or a trial as one value, and the one way to run it.
//!
//! A [`Task`] holds all that its result depends on, and can be serialised, so whoever prepares it need
//! not be the one who runs it. [`execute`] simulates and checks, and [`recording`] writes the trace,
//! in the shapes of [`lines`].

mod execute;
mod lines;
mod recording;

use std::time::Instant;

use serde::{Deserialize, Serialize};

pub(super) use self::execute::Placement;
pub(crate) use self::execute::{Caller, TaskOutcome};
pub(crate) use self::lines::{ActivityLine, LogLine, StateLine, TraceLine};
pub(crate) use self::recording::Recording;
use super::error::{Result, RunError};
use super::input::{GraphFacts, GraphInput, LoadedGraph};
use super::job::{Progress, Timing};
use super::request::{GraphChoice, JobRequest};
use crate::interrupt::Interrupt;

#[derive(Serialize, Deserialize)]
pub(crate) struct Task {
    /// Its seed has been fixed.
    pub request: JobRequest,
    /// `None` generates the graph from the spec in the request.
    pub graph: Option<GraphInput>,
}

impl Task {
    /// Loads the graph, simulates, and checks the answer.
    pub(super) fn run(self, placement: Placement, mut caller: Caller) -> TaskOutcome {
        let Self { request, graph } = self;
        #[cfg(test)]
        assert_ne!(request.seed, Some(Self::PANICKING_SEED), "an injected failure");
        if let Ok(Some(limit)) = request.time_limit() {
            caller.interrupt = caller.interrupt.with_time_limit(limit);
        }
        let mut outcome = TaskOutcome::default();

        let loading = Progress { phase: "load".into(), ..Progress::default() };
        (caller.on_progress)(&loading);
        outcome.report.progress = Some(loading);
        let start = Instant::now();
        let loaded = load(&request, graph, &caller.interrupt);
        let load_seconds = start.elapsed().as_secs_f64();
        outcome.report.timing = Some(Timing { load_seconds, ..Timing::default() });

        match loaded {
            Ok((facts, loaded)) => {
                let solved = outcome.solve(&request, &facts, &loaded, placement, caller);
                outcome.report.error = solved.err();
                outcome.loaded = Some(loaded);
            }
            Err(error) => outcome.report.error = Some(error.into()),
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
    use crate::run::{Spool, UploadedFiles};

    fn result_of(task: Task) -> Value {
        let caller = Caller::unobserved(Interrupt::default());
        let TaskOutcome { report, resolved, .. } = task.run(Placement::Threads(1), caller);
        assert_eq!(report.error, None);
        json!([report.summary, report.stats, resolved])
    }

    fn assert_same_after_serialising(task: Task) -> Value {
        let copy = serde_json::from_str(&serde_json::to_string(&task).unwrap()).unwrap();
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
        assert_same_after_serialising(Task { request: request(spec), graph: None });

        let files = UploadedFiles {
            file: Spool::in_memory(
                "source,target,weight\na,b,9\nb,c,9\nc,a,9\nc,d,1\nd,e,9\ne,f,9\nf,d,9\n",
            ),
            truth: Some(Spool::in_memory("node,community\na,1\nb,1\nc,1\nd,2\ne,2\nf,2\n")),
            options: <_>::default(),
        };
        let graph = Some(files.into_input(1 << 30).unwrap());
        let result = assert_same_after_serialising(Task { request: request(Value::Null), graph });
        assert!(result[0].to_string().contains(r#""nmi":1.0"#), "{result}");
    }
}
