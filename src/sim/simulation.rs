//! Setting up a run, stepping through it, and collecting what it leaves.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::cost::ledger::Ledger;
use super::engine::Engine;
use super::engine::round::{Clock, RoundReport};
use super::engine::shard::Blueprint;
use super::engine::threads::LocalEngine;
use super::network::batch::Layout;
use super::{
    Error, Faults, Interrupt, MAX_BANDWIDTH_BITS, MAX_MACHINES, MAX_ROUNDS, NodeId, Program,
    RoundBucket, Scale, SentMessage, Settings, StateChange, Statistics,
};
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
    stand_in: Option<fn() -> P::Output>,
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
        Self { program, inputs, topology, settings, threads: 1, interrupt, stand_in: None }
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
        self.stand_in = Some(P::Output::default);
        self
    }

    /// Fails the run if its [`rounds_to_halt`](Statistics::rounds_to_halt) would be more than this.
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
        let engine = LocalEngine::start(Blueprint {
            program: Arc::new(self.program),
            inputs: self.inputs,
            scale: Scale::of(&self.topology),
            layout: Layout::new(&self.topology, self.threads),
            topology: self.topology,
            settings: self.settings.clone(),
            interrupt: self.interrupt,
        });
        Simulation { stand_in: self.stand_in, ..Simulation::on(Box::new(engine), &self.settings) }
    }

    /// Runs to the end.
    pub fn run(self) -> Outcome<P::Output> {
        self.start().finish()
    }
}

/// A run in progress, whose nodes each return an `O`.
pub struct Simulation<O> {
    engine: Box<dyn Engine<O>>,
    clock: Clock,
    ledger: Ledger,
    busiest_phase: Option<usize>,
    published: Vec<(NodeId, u64)>,
    end: Option<Result<(), Error>>,
    /// The output of a crashed node. Without it, such a node is left out of the outputs.
    stand_in: Option<fn() -> O>,
}

/// What an observer sees after a round.
#[derive(Debug)]
#[non_exhaustive]
pub struct Step<'a> {
    /// The round that has just run.
    pub round: u64,
    /// The phase that sent the most in the last round in which anything was sent.
    pub phase: Option<&'a str>,
    /// The cost so far, without `max_node_messages`.
    pub statistics: &'a Statistics,
    /// What nodes published in this round.
    pub published: &'a [(NodeId, u64)],
}

/// What a run leaves. The costs are there even when it failed.
#[derive(Debug)]
#[non_exhaustive]
pub struct Outcome<O> {
    /// What each node returned, in id order.
    pub outputs: Result<Vec<O>, Error>,
    /// In a run that did not fail, the nodes that crashed before they could return.
    pub crashed: Vec<NodeId>,
    /// The exact cost.
    pub statistics: Statistics,
    /// The traffic over time, in at most 2,000 buckets that sum to the totals.
    pub rounds: Vec<RoundBucket>,
    /// The recorded messages, by round and then by sender.
    pub trace: Vec<SentMessage>,
    /// The recorded changes of what nodes show, by round and then by node.
    pub states: Vec<StateChange>,
    /// How often a node's program was resumed: the simulator's work, and no cost in the model.
    pub(crate) wake_ups: u64,
    /// Whether any node read the random word that all share.
    pub(crate) has_shared_randomness: bool,
}

/// A part of the trace and the states.
#[cfg(feature = "server")]
pub(crate) struct Recorded {
    pub messages: Vec<SentMessage>,
    pub states: Vec<StateChange>,
}

impl<O> Simulation<O> {
    pub(super) fn on(engine: Box<dyn Engine<O>>, settings: &Settings) -> Self {
        Self {
            engine,
            clock: Clock::new(settings),
            ledger: Ledger::new(settings),
            busiest_phase: None,
            published: Vec::new(),
            end: None,
            stand_in: None,
        }
    }

    /// Runs the next round in which anything happens. `None` means that the run has ended.
    pub fn step(&mut self) -> Option<Step<'_>> {
        if self.end.is_some() {
            return None;
        }
        let plan = self.clock.plan();
        let mut report = self
            .engine
            .run_round(plan)
            .unwrap_or_else(|error| RoundReport { error: Some(error), ..RoundReport::default() });
        report.close_roll_call();
        if let Some(Error::Script { .. }) = report.error {
            // A shard stops at its first failure, so the rest of the round depends on the split.
            report = RoundReport { round: report.round, error: report.error, ..<_>::default() };
        }
        self.busiest_phase = self.ledger.record(&mut report).or(self.busiest_phase);
        self.end = match self.clock.advance(&report) {
            Ok(true) => None,
            ended => Some(ended.map(drop)),
        };
        self.published = report.published;
        let statistics = &self.ledger.statistics;
        let phase = self.busiest_phase.map(|index| statistics.phases[index].name.as_str());
        Some(Step { round: plan.round, phase, statistics, published: &self.published })
    }

    /// Hands over what has been recorded since the last call, so that it need not stay in memory.
    #[cfg(feature = "server")]
    #[inline]
    pub(crate) fn take_recorded(&mut self) -> Option<Recorded> {
        let Ledger { trace, states, .. } = &mut self.ledger;
        let has_any = !trace.is_empty() || !states.is_empty();
        has_any
            .then(|| Recorded { messages: std::mem::take(trace), states: std::mem::take(states) })
    }

    /// Runs whatever rounds are left.
    pub fn finish(mut self) -> Outcome<O> {
        while self.step().is_some() {}
        let rounds = self.ledger.take_buckets();
        let Ledger { mut statistics, trace, states, .. } = self.ledger;
        let mut wake_ups = 0;
        let mut has_shared_randomness = false;
        let remains = self.engine.finish().map(|(remains, cluster_bytes)| {
            statistics.cluster_bytes = cluster_bytes;
            wake_ups = remains.iter().map(|shard| shard.wake_ups).sum();
            has_shared_randomness = remains.iter().any(|shard| shard.has_shared_randomness);
            let busiest_nodes = remains.iter().map(|shard| shard.max_node_messages);
            statistics.max_node_messages = busiest_nodes.max().unwrap_or(0);
            remains.into_iter().flat_map(|shard| shard.outputs)
        });
        let mut crashed = Vec::new();
        let or_stand_in = |(node, output): (NodeId, Option<O>)| {
            if output.is_none() {
                crashed.push(node);
            }
            output.or_else(|| self.stand_in.map(|make| make()))
        };
        let outputs = self.end.unwrap_or(Ok(())).and(remains);
        let outputs = outputs.map(|all| (0..).zip(all).filter_map(or_stand_in).collect());
        Outcome {
            outputs,
            crashed,
            statistics,
            rounds,
            trace,
            states,
            wake_ups,
            has_shared_randomness,
        }
    }
}
