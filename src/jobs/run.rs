//! Running one job from its graph to its checked answer. Nothing here touches the database.

use std::time::Instant;

use super::input::{Facts, Loaded};
use super::plan::Plan;
use super::refusal::Refusal;
use super::request::JobRequest;
use crate::graph::Topology;
use crate::interrupt::{Interrupt, Interrupted};
use crate::report::{self, Answer, ExactnessWatch, Rejection, Summary};
use crate::sim::cluster::{Cluster, Portable};
use crate::sim::{self, Builder, NodeId, Outcome, RoundBucket, SentMessage, Settings, Simulation};
use crate::store::{Failure, Progress, Report, Resolved, StoreError, Timing};

/// The code of a run that was cancelled, which is not reported as a failure.
pub(super) const CANCELLED: &str = "cancelled";

/// What the caller lends to a run.
pub(super) struct Host<'a> {
    pub threads: usize,
    pub interrupt: Interrupt,
    /// The workers to run on, if not here.
    pub cluster: Option<&'a Cluster>,
    pub on_progress: &'a mut dyn FnMut(&Progress),
}

/// Everything that a run leaves, whether or not it succeeded.
#[derive(Default)]
pub(super) struct Run {
    pub resolved: Option<Resolved>,
    pub report: Report,
    pub answer: Option<Answer>,
    pub rounds: Option<Vec<RoundBucket>>,
    pub trace: Option<Vec<SentMessage>>,
}

/// Loads the graph, simulates, and checks. The graph comes back unless loading failed.
pub(super) fn run(
    request: &JobRequest,
    facts: &Facts,
    load: impl FnOnce(&Interrupt) -> Result<Loaded, Refusal>,
    mut host: Host,
) -> (Run, Option<Loaded>) {
    if let Ok(Some(limit)) = request.time_limit() {
        host.interrupt = host.interrupt.with_time_limit(limit);
    }
    let (mut run, start) = (Run::default(), Instant::now());
    (host.on_progress)(
        run.report.progress.insert(Progress { phase: "load".into(), ..<_>::default() }),
    );
    let loaded = load(&host.interrupt).map_err(Failure::from);
    run.report.timing =
        Some(Timing { load_seconds: start.elapsed().as_secs_f64(), run_seconds: 0.0 });
    let solved = loaded
        .as_ref()
        .map_err(Clone::clone)
        .and_then(|loaded| solve(request, facts, loaded, host, &mut run));
    run.report.error = solved.err();
    (run, loaded.ok())
}

fn solve(
    request: &JobRequest,
    facts: &Facts,
    loaded: &Loaded,
    mut host: Host,
    run: &mut Run,
) -> Result<(), Failure> {
    let (graph, truth) = (&loaded.graph, loaded.truth.as_ref());
    let mut plan = Plan::new(request, &facts.measured(graph), graph.labels(), Some(loaded))
        .map_err(Refusal::from)?;
    run.resolved = Some(plan.resolved());
    host.threads = plan.threads(host.threads);
    let watch = truth
        .filter(|_| plan.recipe.is_dynamic)
        .map(|truth| ExactnessWatch::new(truth, graph.nodes()));
    let worker_bytes = host.cluster.map_or(0, |cluster| plan.worker_bytes(cluster.addresses.len()));
    let mut stage = Stage {
        worker_bytes,
        topology: plan.recipe.take_topology(graph),
        settings: plan.settings,
        host,
        watch,
        run,
    };
    let mut answer = (plan.recipe.launch)(&mut stage)?;
    report::check(graph, &mut answer, &stage.host.interrupt)?;
    let first_exact_step = stage.watch.and_then(|watch| watch.first_exact_step);
    run.report.summary = Some(Summary::of(&answer, graph, truth, first_exact_step));
    run.answer = Some(answer);
    Ok(())
}

/// Where a recipe's program is simulated.
pub(super) struct Stage<'a, 'b> {
    pub topology: Topology,
    pub settings: Settings,
    /// On a cluster, the memory that each worker needs.
    pub worker_bytes: u64,
    pub host: Host<'b>,
    pub watch: Option<ExactnessWatch<'a>>,
    pub run: &'a mut Run,
}

/// Progress is passed on once in this many rounds or messages.
const WORK_BETWEEN_REPORTS: u64 = 4096;

impl Stage<'_, '_> {
    pub fn simulate<P: Portable>(
        &mut self,
        algorithm: &str,
        program: P,
        inputs: Vec<(NodeId, P::Input)>,
    ) -> Result<Vec<P::Output>, Failure> {
        let (start, Host { threads, interrupt, cluster, .. }) = (Instant::now(), &self.host);
        let simulation = if let Some(cluster) = cluster {
            cluster.start(
                (algorithm, &program, &inputs),
                (&self.topology, &self.settings),
                self.worker_bytes,
                interrupt,
            )?
        } else {
            let builder =
                Builder::with_settings(self.topology.clone(), program, self.settings.clone());
            let builder = inputs
                .into_iter()
                .fold(builder, |builder, (node, input)| builder.input(node, input));
            builder.threads(*threads).interrupt(interrupt.clone()).start()
        };
        let Outcome { outputs, statistics, rounds, trace } = self.follow(simulation);
        let report = &mut self.run.report;
        report.timing.get_or_insert_default().run_seconds = start.elapsed().as_secs_f64();
        let phase = statistics.phases.last().map(|phase| phase.name.clone()).unwrap_or_default();
        report.progress =
            Some(Progress { phase, round: statistics.rounds, messages: statistics.messages });
        report.stats = Some(statistics);
        self.run.rounds = Some(rounds);
        self.run.trace = (self.settings.trace_limit > 0).then_some(trace);
        Ok(outputs?)
    }

    fn follow<O>(&mut self, mut simulation: Simulation<O>) -> Outcome<O> {
        let (mut steps, mut next_report) = (0, 0);
        while let Some(step) = simulation.step() {
            let messages = step.statistics.messages;
            self.watch.iter_mut().for_each(|watch| watch.observe(step.round, step.published));
            steps += 1;
            if steps + messages >= next_report {
                next_report = steps + messages + WORK_BETWEEN_REPORTS;
                let phase = step.phase.unwrap_or("start").to_owned();
                (self.host.on_progress)(&Progress { phase, round: step.round, messages });
            }
        }
        simulation.finish()
    }
}

impl From<sim::Error> for Failure {
    fn from(error: sim::Error) -> Self {
        let code = match error {
            sim::Error::BandwidthExceeded { .. } => "bandwidth_exceeded",
            sim::Error::RoundLimit { .. } => "round_limit",
            sim::Error::TimeLimit => "time_limit",
            sim::Error::Cancelled => CANCELLED,
            sim::Error::Stalled { .. } => "stalled",
            sim::Error::Worker { ref address, .. } => {
                return Self {
                    worker: Some(address.clone()),
                    ..Self::new("worker_failed", &error)
                };
            }
        };
        Self::new(code, error)
    }
}

impl From<Interrupted> for Failure {
    fn from(reason: Interrupted) -> Self {
        sim::Error::from(reason).into()
    }
}

impl From<Rejection> for Failure {
    fn from(rejection: Rejection) -> Self {
        match rejection {
            Rejection::Interrupted(reason) => reason.into(),
            Rejection::Wrong(_) => Self::new("wrong_answer", rejection),
        }
    }
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        let code = match refusal {
            Refusal::Interrupted(reason) => return reason.into(),
            Refusal::Invalid(_) => "invalid_request",
            Refusal::NeverFits { .. } => "memory_limit",
            Refusal::Store(StoreError::DiskFull) => "disk_full",
            _ => "internal",
        };
        Self::new(code, refusal)
    }
}
