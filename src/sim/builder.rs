//! Setting up a run.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::engine::{RunSetup, ThreadEngine};
use super::network::ShardLayout;
use super::settings::{Faults, MAX_BANDWIDTH_BITS, MAX_ROUNDS, Settings};
use super::{Interrupt, MAX_MACHINES, NodeId, Outcome, Program, Scale, Simulation};
use crate::graph::{Graph, Topology};

/// A simulation being set up; see [`Builder::new`].
#[must_use]
pub struct Builder<P: Program> {
    program: P,
    inputs: BTreeMap<NodeId, P::Input>,
    topology: Topology,
    settings: Settings,
    threads: usize,
    interrupt: Interrupt,
    crashed_output: Option<fn() -> P::Output>,
}

impl<P: Program> Builder<P> {
    /// Prepares to run `program` on every node of `graph`, with seed 0, the default bandwidth and
    /// one thread.
    pub fn new(graph: &Graph, program: P) -> Self {
        let topology = graph.topology();
        let settings = Settings {
            seed: 0,
            bandwidth_bits: Scale::of(&topology).default_bandwidth_bits(),
            machines: None,
            round_limit: MAX_ROUNDS,
            halt_limit: None,
            faults: Faults::default(),
            trace_limit: 0,
            state_limit: 0,
        };
        Self::with_settings(topology, program, settings)
    }

    pub(crate) fn with_settings(topology: Topology, program: P, settings: Settings) -> Self {
        let (inputs, interrupt) = Default::default();
        Self { program, inputs, topology, settings, threads: 1, interrupt, crashed_output: None }
    }

    /// Gives one node its private input. The others get the default.
    pub fn input(mut self, node: NodeId, input: P::Input) -> Self {
        self.inputs.insert(node, input);
        self
    }

    /// Fixes every node's random stream.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// Sets the largest message that an edge carries in a round.
    ///
    /// # Panics
    /// If it is above [`MAX_BANDWIDTH_BITS`].
    pub fn bandwidth_bits(mut self, bits: u32) -> Self {
        assert!(bits <= MAX_BANDWIDTH_BITS, "the bandwidth is at most {MAX_BANDWIDTH_BITS} bits");
        self.settings.bandwidth_bits = bits;
        self
    }

    /// Also counts the cost on this many machines.
    ///
    /// # Panics
    /// Unless it is from 1 to [`MAX_MACHINES`].
    pub fn machines(mut self, machines: u32) -> Self {
        assert!((1..=MAX_MACHINES).contains(&machines), "machines must be 1 to {MAX_MACHINES}");
        self.settings.machines = Some(machines);
        self
    }

    /// Loses each message with this probability, as the seed decides. It is still paid for. The
    /// ready [`protocols`](crate::protocols) assume that none is lost, and may panic if one is.
    ///
    /// # Panics
    /// Unless it is from 0 to 1.
    pub fn loss(mut self, probability: f64) -> Self {
        assert!((0.0..=1.0).contains(&probability), "the loss must be from 0 to 1");
        self.settings.faults.loss = probability;
        self
    }

    /// Stops `node` at the start of `round`, unless it has returned by then. Its output is then the
    /// default, and it is listed in [`Outcome::crashed`].
    pub fn crash(mut self, node: NodeId, round: u64) -> Self
    where
        P::Output: Default,
    {
        self.settings.faults.crash(node, round);
        self.crashed_output = Some(P::Output::default);
        self
    }

    /// Fails the run if its [`rounds_to_halt`](super::Statistics::rounds_to_halt) would be more
    /// than this.
    pub fn halt_limit(mut self, rounds: u64) -> Self {
        self.settings.halt_limit = Some(rounds.min(MAX_ROUNDS));
        self
    }

    /// Fails the run when a node sends in a later round than this. Nodes may still wait in silence,
    /// which [`halt_limit`](Self::halt_limit) bounds too.
    pub fn round_limit(mut self, rounds: u64) -> Self {
        self.settings.round_limit = rounds.min(MAX_ROUNDS);
        self
    }

    /// Records the first `limit` messages, and as many changes of the values that nodes show.
    pub fn trace(mut self, limit: usize) -> Self {
        self.settings.trace_limit = limit;
        self.settings.state_limit = limit;
        self
    }

    /// Splits the nodes over this many threads. No result or count depends on it.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = threads.max(1);
        self
    }

    /// Lets the run be cancelled, or stopped at a deadline.
    pub fn interrupt(mut self, interrupt: Interrupt) -> Self {
        self.interrupt = interrupt;
        self
    }

    /// Starts every node, ready for round 1.
    pub fn start(self) -> Simulation<P::Output> {
        let layout = ShardLayout::new(&self.topology, self.threads);
        let engine = ThreadEngine::start(RunSetup {
            program: Arc::new(self.program),
            inputs: self.inputs,
            threads: layout.shards(),
            scale: Scale::of(&self.topology),
            layout,
            topology: self.topology,
            settings: self.settings.clone(),
            interrupt: self.interrupt,
        });
        Simulation::new(Box::new(engine), &self.settings, self.crashed_output)
    }

    /// Runs to the end.
    pub fn run(self) -> Outcome<P::Output> {
        self.start().finish()
    }
}
