//! Running a prepared program, without the caller having to know its type.

use std::time::Duration;

use super::checker::DrawnInputs;
use crate::graph::Topology;
use crate::interrupt::Interrupt;
use crate::report::Answer;
use crate::sim::cluster::{Cluster, Portable};
use crate::sim::{
    self, Builder, NodeFigures, NodeId, Outcome, Program, Recorded, RoundBucket, Settings,
    Simulation, Statistics, Step, Unreturned,
};

/// Where, and under which rules, a program is simulated.
pub(crate) struct Environment<'a> {
    pub topology: Topology,
    pub settings: Settings,
    pub interrupt: Interrupt,
    pub backend: Backend<'a>,
    /// For a script, the inputs that its checker has made.
    #[cfg_attr(not(feature = "scripts"), allow(dead_code, reason = "only a script has a checker"))]
    pub drawn_inputs: DrawnInputs,
}

pub(crate) enum Backend<'a> {
    Threads(usize),
    Workers {
        cluster: &'a Cluster,
        bytes_each: u64,
    },
    /// One thread, on which only some nodes run the program.
    #[cfg(test)]
    AmongStandIns(crate::testing::StandIns),
}

/// What a simulation leaves. The costs are there even when it failed.
pub(crate) struct Simulated {
    pub answer: Result<Answer, sim::Error>,
    pub statistics: Statistics,
    pub rounds: Vec<RoundBucket>,
    pub unreturned: Vec<Unreturned>,
    pub duration: Duration,
    pub wake_ups: u64,
    /// Whether any node read the random word that all share.
    pub has_shared_randomness: bool,
    /// Whether the run ended well with nodes that had decided and not returned.
    pub has_fallen_quiet: bool,
    pub figures: NodeFigures,
}

/// What is called after each round.
pub(crate) struct Callbacks<'a> {
    pub on_step: &'a mut dyn FnMut(Step),
    /// It is called only if the round left something for the trace.
    pub on_recorded: &'a mut dyn FnMut(&Recorded),
}

/// Collects what the nodes return into an answer, and computes nothing.
pub(crate) trait Collector<Output>: Send + 'static {
    /// Sees what the nodes published in one round.
    fn observe(&mut self, _published: &[(NodeId, u64)]) {}

    /// Sees the nodes that crashed, once the run has ended. Those that had not decided have no output.
    fn observe_crashed(&mut self, _crashed: Vec<NodeId>) {}

    fn answer(self, outputs: Vec<Output>) -> Answer;
}

impl<Output, F: FnOnce(Vec<Output>) -> Answer + Send + 'static> Collector<Output> for F {
    fn answer(self, outputs: Vec<Output>) -> Answer {
        self(outputs)
    }
}

/// Runs the simulation. An error means that it never began.
pub(crate) type Launch =
    Box<dyn FnOnce(Environment, Callbacks) -> Result<Simulated, sim::Error> + Send>;

pub(crate) fn launch<P: Portable>(
    algorithm: &'static str,
    program: P,
    inputs: Vec<(NodeId, P::Input)>,
    mut collector: impl Collector<P::Output>,
) -> Launch {
    Box::new(move |environment, callbacks| {
        let clock = environment.interrupt.clone();
        let start = clock.now();
        let mut recording = Duration::ZERO;
        let mut simulation = environment.start(algorithm, program, inputs)?;
        while let Some(step) = simulation.step() {
            collector.observe(step.published);
            (callbacks.on_step)(step);
            if let Some(recorded) = simulation.take_recorded() {
                let start = clock.now();
                (callbacks.on_recorded)(&recorded);
                recording += clock.now() - start;
            }
        }
        let Outcome {
            outputs,
            statistics,
            rounds,
            unreturned,
            wake_ups,
            has_shared_randomness,
            has_fallen_quiet,
            crashed,
            figures,
            ..
        } = simulation.finish();
        let duration = (clock.now() - start).saturating_sub(recording);
        collector.observe_crashed(crashed);
        let answer = outputs.map(|outputs| collector.answer(outputs));
        Ok(Simulated {
            answer,
            statistics,
            rounds,
            unreturned,
            duration,
            wake_ups,
            has_shared_randomness,
            has_fallen_quiet,
            figures,
        })
    })
}

impl Environment<'_> {
    fn start<P: Portable>(
        self,
        algorithm: &str,
        program: P,
        inputs: Vec<(NodeId, P::Input)>,
    ) -> Result<Simulation<P::Output>, sim::Error> {
        let Self { topology, settings, interrupt, backend, .. } = self;
        match backend {
            Backend::Workers { cluster, bytes_each } => cluster.start(
                (algorithm, &program, &inputs),
                (&topology, &settings),
                bytes_each,
                &interrupt,
            ),
            Backend::Threads(threads) => {
                let builder = Builder::with_settings(topology, program, settings);
                Ok(with_inputs(builder, inputs).threads(threads).interrupt(interrupt).start())
            }
            #[cfg(test)]
            Backend::AmongStandIns(stand_ins) => {
                let program = crate::testing::AmongStandIns { program, stand_ins };
                Ok(with_inputs(Builder::with_settings(topology, program, settings), inputs).start())
            }
        }
    }
}

fn with_inputs<P: Program>(builder: Builder<P>, inputs: Vec<(NodeId, P::Input)>) -> Builder<P> {
    inputs.into_iter().fold(builder, |builder, (node, input)| builder.input(node, input))
}
