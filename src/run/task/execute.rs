//! Simulating a task on its loaded graph, and checking the answer.

use serde::{Deserialize, Serialize};

use super::checker::TaskChecker;
use super::notes::{FALLEN_QUIET, SHARED_RANDOMNESS, note_on_crashes, note_on_unseen_contacts};
use super::recording::{Recorder, Sink};
use super::spools::{Recording, RecordingSpools};
use crate::catalogue::{Backend, Callbacks, DrawnInputs, Environment, Simulated};
use crate::graph::{Labels, Shape};
use crate::interrupt::{Interrupt, Interrupted};
use crate::report::answer::{NodeNames, Ruling};
use crate::report::{self, Answer, Checked, ExactnessWatch, GraphSize, NodeMeasure, Summary};
use crate::run::as_json;
use crate::run::error::RunError;
use crate::run::input::{GraphFacts, LoadedGraph};
use crate::run::job::{Failure, Progress, Report, Resolved};
use crate::run::plan::Plan;
use crate::run::request::JobRequest;
use crate::sim::cluster::Cluster;
use crate::sim::{Ids, RoundBucket, Step, anonymous_ports};

/// Where a task's nodes run.
#[derive(Clone, Copy)]
pub(crate) enum Placement<'a> {
    /// On at most this many threads of this process.
    Threads(usize),
    Cluster(&'a Cluster),
}

impl<'a> Placement<'a> {
    fn backend_for(self, plan: &Plan) -> Result<Backend<'a>, Failure> {
        match self {
            Self::Cluster(cluster) if cluster.addresses.is_empty() => {
                let detail = "the job asks for the cluster, and the server has since been started \
                              without `--workers`; restart it with them, or run the job locally";
                Err(Failure::new("no_workers", detail))
            }
            Self::Cluster(cluster) => Ok(Backend::Workers {
                cluster,
                bytes_each: plan.worker_bytes(cluster.addresses.len()),
            }),
            Self::Threads(threads) => Ok(Backend::Threads(plan.threads(threads))),
        }
    }
}

/// How whoever runs a task follows it and stops it.
pub(crate) struct Caller<'a> {
    pub interrupt: Interrupt,
    pub on_progress: &'a dyn Fn(&Progress),
    pub on_recorded: Sink<'a>,
}

impl Caller<'_> {
    /// A caller that wants neither progress nor a trace, as for a trial.
    pub fn unobserved(interrupt: Interrupt) -> Self {
        Self { interrupt, on_progress: &|_| {}, on_recorded: &|_, _| {} }
    }
}

/// Everything that a run leaves, whether or not it succeeded.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct TaskOutcome {
    /// The graph, if it was loaded in this process.
    #[serde(skip)]
    pub loaded: Option<LoadedGraph>,
    pub shape: Option<Shape>,
    /// It is there once the graph has been loaded.
    pub size: Option<GraphSize>,
    #[serde(with = "as_json")]
    pub resolved: Option<Resolved>,
    #[serde(with = "as_json")]
    pub report: Report,
    pub answer: Option<Checked>,
    pub rounds: Option<Vec<RoundBucket>>,
    #[serde(skip)]
    pub recording: Option<Recording>,
}

impl TaskOutcome {
    /// The outcome of a task that could not begin.
    pub fn failed(failure: Failure) -> Self {
        Self { report: Report::of_failure(failure), ..Self::default() }
    }

    /// Adds what the run has recorded. A run whose recording could not be written has failed.
    pub fn with_recording(mut self, spools: RecordingSpools) -> Self {
        // Without statistics the run never began, or its process died in mid-line.
        if self.report.stats.is_none() {
            return self;
        }
        match spools.finish() {
            Ok(recording) => self.recording = recording,
            Err(error) => {
                self.report.error.get_or_insert(Failure::of_writing(error));
                (self.answer, self.report.summary) = (None, None);
            }
        }
        self
    }

    pub(super) fn solve(
        &mut self,
        request: JobRequest,
        facts: &GraphFacts,
        loaded: &LoadedGraph,
        placement: Placement,
        caller: Caller,
    ) -> Result<(), Failure> {
        let LoadedGraph { graph, truth } = loaded;
        let mut plan = Plan::new(&request, &facts.measured(graph), graph.labels(), Some(loaded))
            .map_err(RunError::from)?;
        self.resolved = Some(plan.resolved());
        let is_traced = request.trace == Some(true);
        // Its parameters can be as large as the graph, and the plan has its own copy.
        drop(request);

        let backend = placement.backend_for(&plan)?;
        let mut environment = Environment {
            topology: plan.prepared.take_topology(graph),
            settings: plan.settings,
            interrupt: caller.interrupt.clone(),
            backend,
            drawn_inputs: DrawnInputs::new(),
        };
        self.draw_crashes(&mut environment, graph.labels())?;
        let names = names_in(&environment);
        let start_checker = |start| TaskChecker::start(start, graph, &names, &caller.interrupt);
        let checker = plan.prepared.checker.take().map(start_checker).transpose()?;
        if let Some(checker) = &checker {
            environment.drawn_inputs =
                checker.draw_inputs(environment.settings.seed, |note| self.note(note))?;
        }

        let windows = environment.topology.window_count();
        let watched_truth = truth.as_ref().filter(|_| plan.prepared.is_dynamic);
        let mut observer = Observer {
            on_progress: caller.on_progress,
            watch: watched_truth.map(|truth| ExactnessWatch::new(truth, graph.nodes())),
            steps: 0,
            next_report: 0,
        };
        let mut recorder =
            is_traced.then(|| Recorder::new(caller.on_recorded, graph.labels(), &caller.interrupt));
        recorder.iter_mut().for_each(|recorder| recorder.record_names(&names));
        let callbacks = Callbacks {
            on_step: &mut |step| observer.see(&step),
            on_recorded: &mut |round| {
                recorder.iter_mut().for_each(|recorder| recorder.record(round))
            },
        };
        let simulated = (plan.prepared.launch)(environment, callbacks)?;
        let measures = NodeMeasure::each_of(&simulated.figures);
        let answer = self.keep_costs(simulated, graph.labels());
        let recorded = recorder.map_or(Ok(()), |recorder| self.end_recording(recorder));
        // The run's own failure says more than that its recording was cut short.
        let answer = answer?.with_names(names);
        recorded?;

        let statistics = self.report.stats.clone().unwrap_or_default();
        let rounds_to_halt = statistics.rounds_to_halt.unwrap_or(0);
        if let Some(windows) = windows.filter(|&windows| windows > rounds_to_halt) {
            self.note(note_on_unseen_contacts(rounds_to_halt, windows));
        }
        let ruling = match &checker {
            Some(checker) => {
                checker.rule_on(&answer, &statistics, &measures, |note| self.note(note))?
            }
            None => Ruling::default(),
        };
        let (answer, promises) = (answer.into_claimed_kind(), &plan.prepared.promises);
        let mut answer = report::check(graph, answer, rounds_to_halt, promises, &caller.interrupt)?;
        let first_exact_step = observer.watch.and_then(|watch| watch.first_exact_step);
        let mut summary = Summary::of(&answer, graph, truth.as_ref(), first_exact_step);
        answer.keep_objection(ruling.counterexample.clone());
        summary.add_own_findings(measures, ruling, graph);
        self.report.summary = Some(summary);
        self.answer = Some(answer);
        Ok(())
    }

    /// They are drawn here, and not by the simulator, so that the notes can tell of them.
    fn draw_crashes(
        &mut self,
        environment: &mut Environment,
        labels: &Labels,
    ) -> Result<(), Interrupted> {
        let Environment { topology, settings, interrupt, .. } = environment;
        if settings.faults.undrawn_crashes > 0 {
            let drawn =
                settings.faults.draw_crashes(topology, settings.model, settings.seed, interrupt)?;
            self.note(note_on_crashes(&drawn, labels));
        }
        Ok(())
    }

    /// Adds to the plan's notes something that only the run can tell.
    fn note(&mut self, sentence: String) {
        if let Some(resolved) = &mut self.resolved {
            resolved.notes.push(sentence);
        }
    }

    /// They are kept even when there is no answer.
    fn keep_costs(&mut self, simulated: Simulated, labels: &Labels) -> Result<Answer, Failure> {
        let Simulated {
            answer,
            statistics,
            rounds,
            unreturned,
            duration,
            wake_ups,
            has_shared_randomness,
            has_fallen_quiet,
            ..
        } = simulated;
        if has_fallen_quiet {
            self.note(FALLEN_QUIET.into());
        }
        if has_shared_randomness {
            self.note(SHARED_RANDOMNESS.into());
        }
        let timing = self.report.timing.get_or_insert_default();
        timing.run_seconds = duration.as_secs_f64();
        timing.wake_ups = Some(wake_ups);
        self.report.progress = Some(Progress {
            phase: statistics.phases.last().map(|phase| phase.name.clone()).unwrap_or_default(),
            round: statistics.rounds,
            messages: statistics.messages,
            paused: false,
        });
        self.report.stats = Some(statistics);
        self.rounds = Some(rounds);
        answer.map_err(|error| Failure::of_run(error, &unreturned, labels))
    }

    /// A recording that was interrupted is kept as far as it came.
    fn end_recording(&mut self, recorder: Recorder) -> Result<(), Failure> {
        let interruption = recorder.interruption;
        recorder.finish().map_err(Failure::of_writing)?;
        let Some(reason) = interruption else { return Ok(()) };
        if let Some(stats) = &mut self.report.stats {
            stats.trace_truncated = true;
            stats.states_truncated = true;
            stats.activity_truncated = true;
        }
        Err(reason.into())
    }
}

fn names_in(Environment { topology, settings, .. }: &Environment) -> NodeNames {
    if settings.ids == Ids::Sorted {
        return NodeNames::Sorted;
    }
    let ports = || topology.fixed_edges().map(|edges| anonymous_ports(edges, settings));
    match settings.ids.of_nodes(topology.nodes(), settings.seed) {
        Some(ids) => NodeNames::of_ids(ids),
        None => NodeNames::Ports(ports().unwrap_or_default()),
    }
}

/// Progress is passed on once in this many rounds or messages.
const WORK_BETWEEN_REPORTS: u64 = 4096;

/// Follows a simulation round by round.
struct Observer<'a> {
    on_progress: &'a dyn Fn(&Progress),
    watch: Option<ExactnessWatch<'a>>,
    steps: u64,
    next_report: u64,
}

impl Observer<'_> {
    fn see(&mut self, step: &Step) {
        if let Some(watch) = &mut self.watch {
            watch.observe(step.round, step.published);
        }
        self.steps += 1;
        let messages = step.statistics.messages;
        if self.steps + messages >= self.next_report {
            self.next_report = self.steps + messages + WORK_BETWEEN_REPORTS;
            let phase = step.phase.unwrap_or("start").to_owned();
            (self.on_progress)(&Progress { phase, round: step.round, messages, paused: false });
        }
    }
}
