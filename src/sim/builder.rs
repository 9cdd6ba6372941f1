//! Setting up a run.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::engine::{RunSetup, ThreadEngine};
use super::network::ShardLayout;
use super::settings::{MAX_BANDWIDTH_BITS, MAX_ROUNDS, Settings};
use super::{
    Crash, Delay, Ids, Interrupt, MAX_ID, MAX_MACHINES, Model, NodeId, Outcome, Program, Scale,
    Simulation,
};
use crate::graph::{Graph, Topology, orient};

/// A simulation being set up; see [`Builder::new`].
///
/// The model is CONGEST unless it is changed. The ready [`protocols`](crate::protocols) are written for it,
/// with the ids 0 to n − 1 and no faults, and may panic or stall in another.
#[must_use]
pub struct Builder<P: Program> {
    program: P,
    inputs: BTreeMap<NodeId, P::Input>,
    topology: Topology,
    /// Whether the graph was generated as a tree with the root 0.
    is_rooted: bool,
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
        let settings = Settings::congest(Scale::of(&topology).default_bandwidth_bits());
        Self { is_rooted: graph.is_rooted, ..Self::with_settings(topology, program, settings) }
    }

    pub(crate) fn with_settings(topology: Topology, program: P, settings: Settings) -> Self {
        let (inputs, interrupt) = Default::default();
        Self {
            program,
            inputs,
            topology,
            is_rooted: false,
            settings,
            threads: 1,
            interrupt,
            crashed_output: None,
        }
    }

    /// As a job sets it for a script.
    #[cfg(all(test, feature = "scripts"))]
    pub(crate) fn hiding_ranks(mut self) -> Self {
        self.settings.hides_ranks = true;
        self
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

    /// Sets the bandwidth to `factor` times ⌈log₂ n⌉.
    ///
    /// # Panics
    /// If that is above [`MAX_BANDWIDTH_BITS`].
    pub fn bandwidth_log_n(self, factor: u32) -> Self {
        let bits = factor.saturating_mul(Scale::of(&self.topology).id_bits());
        self.bandwidth_bits(bits)
    }

    /// Says where a node may send, and how much.
    pub fn model(mut self, model: Model) -> Self {
        self.settings.model = model;
        self
    }

    /// Fails the run if a node sends in any other way than by a broadcast.
    pub fn broadcast_only(mut self) -> Self {
        self.settings.is_broadcast_only = true;
        self
    }

    /// Makes the model asynchronous. A node may then send several messages over an edge at once, and fails
    /// the run if it waits for anything but a [message](super::Node::next_message).
    pub fn delay(mut self, delay: Delay) -> Self {
        self.settings.delay = Some(delay);
        self
    }

    /// Gives the nodes other ids, or none. [`Ids::of_nodes`] tells which.
    ///
    /// # Panics
    /// If given ids are not one for each node, distinct, and at most [`MAX_ID`].
    pub fn ids(mut self, ids: Ids) -> Self {
        if let Ids::Given(given) = &ids {
            let fitting = BTreeSet::from_iter(given.iter().filter(|&&id| id <= MAX_ID));
            let nodes = self.topology.nodes() as usize;
            assert!(given.len() == nodes && fitting.len() == nodes, "each node needs its own id");
        }
        self.settings.ids = ids;
        self
    }

    /// Tells each node which way is [forward](super::Node::forward): along a ring or a path, or to its
    /// parent in a tree. For an anonymous node that is port 0.
    ///
    /// # Panics
    /// If the graph changes, or has a component of another shape.
    pub fn oriented(mut self) -> Self {
        let forward =
            self.topology.fixed_edges().and_then(|edges| orient(edges, self.is_rooted).ok());
        self.settings.forward =
            forward.expect("only rings, paths and trees can be oriented").into();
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

    /// Loses each message with this probability, as the seed decides. It is still paid for.
    ///
    /// # Panics
    /// Unless it is from 0 to 1.
    pub fn loss(mut self, probability: f64) -> Self {
        assert!((0.0..=1.0).contains(&probability), "the loss must be from 0 to 1");
        self.settings.faults.loss = probability;
        self
    }

    /// Stops `node` at the start of `round`, unless it has returned by then. It is listed in
    /// [`Outcome::crashed`], and its output is what it had decided, or else the default.
    pub fn crash(mut self, node: NodeId, round: u64) -> Self
    where
        P::Output: Default,
    {
        self.settings.faults.crash(node, Crash::clean(round));
        self.crashed_output = Some(P::Output::default);
        self
    }

    /// A [`crash`](Self::crash) in the middle of `round`. The node still takes its turn, but of its messages
    /// only those to `reaches` are sent, and what it decides or returns after its first does not count.
    pub fn crash_reaching(
        mut self,
        node: NodeId,
        round: u64,
        reaches: impl IntoIterator<Item = NodeId>,
    ) -> Self
    where
        P::Output: Default,
    {
        self.settings.faults.crash(node, Crash::reaching(round, reaches));
        self.crashed_output = Some(P::Output::default);
        self
    }

    /// Has the seed draw up to `count` such crashes, in the first `count` + 1 rounds. For half of all seeds
    /// they form a chain, in which each reaches only the next.
    pub fn random_crashes(mut self, count: u32) -> Self
    where
        P::Output: Default,
    {
        self.settings.faults.undrawn_crashes = count;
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
    ///
    /// # Panics
    /// If the settings make no sense together, as with anonymous nodes in the clique.
    pub fn start(mut self) -> Simulation<P::Output> {
        let nodes = self.topology.nodes();
        if let Some(conflict) = self.settings.conflict(nodes, self.topology.fixed_edges().is_none())
        {
            panic!("`{}` cannot be so: {}", conflict.field, conflict.reason);
        }
        let Settings { model, seed, .. } = self.settings;
        // If the draw is interrupted, the first round reports that.
        let _ = self.settings.faults.draw_crashes(&self.topology, model, seed, &self.interrupt);
        let naming = self.settings.naming(nodes);
        let layout = ShardLayout::new(&self.topology, self.threads);
        let engine = ThreadEngine::start(RunSetup {
            program: Arc::new(self.program),
            inputs: self.inputs,
            threads: layout.shards(),
            scale: Scale::of(&self.topology),
            layout,
            topology: self.topology,
            settings: self.settings.clone(),
            naming: naming.clone(),
            interrupt: self.interrupt,
        });
        Simulation::new(Box::new(engine), &self.settings, naming, self.crashed_output)
    }

    /// [Starts](Self::start), and runs to the end.
    pub fn run(self) -> Outcome<P::Output> {
        self.start().finish()
    }
}
