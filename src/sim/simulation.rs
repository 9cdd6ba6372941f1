//! Stepping through a run, and collecting its outcome.

use super::cost::{Ledger, RoundBucket, Statistics};
use super::engine::{Clock, Engine, Finished, RoundReport};
use super::trace::{Recorded, Recorder, SentMessage, StateChange};
use super::{Error, Naming, NodeFigures, NodeId, Settings, Unreturned};

/// A run in progress, whose nodes each return an `O`.
pub struct Simulation<O> {
    engine: Box<dyn Engine<O>>,
    clock: Clock,
    naming: Naming,
    ledger: Ledger,
    recorder: Recorder,
    /// What nodes published in the last round.
    published: Vec<(NodeId, u64)>,
    /// How the run ended, once it has.
    end: Option<Result<(), Error>>,
    /// Makes the output of a node that crashed undecided. Without it, such a node is left out of the outputs.
    crashed_output: Option<fn() -> O>,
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
    /// What each node returned or last decided, in the graph's order.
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
    /// In a run that failed, the first few nodes that had not returned. One whose turn was cut short leads.
    pub(crate) unreturned: Vec<Unreturned>,
    /// How often a node's program was resumed: the simulator's work, and no cost in the model.
    pub(crate) wake_ups: u64,
    /// Whether any node read the random word that all share.
    pub(crate) has_shared_randomness: bool,
    /// Whether the run ended well with nodes that had decided and not returned.
    pub(crate) has_fallen_quiet: bool,
    /// What a script's nodes have measured, the crashed ones included.
    pub(crate) figures: NodeFigures,
}

impl<O> Simulation<O> {
    pub(super) fn new(
        engine: Box<dyn Engine<O>>,
        settings: &Settings,
        naming: Naming,
        crashed_output: Option<fn() -> O>,
    ) -> Self {
        Self {
            engine,
            clock: Clock::new(settings),
            naming,
            ledger: Ledger::new(settings),
            recorder: Recorder::new(settings),
            published: Vec::new(),
            end: None,
            crashed_output,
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
        report.check_lockstep(&self.naming);
        report.discard_if_a_script_failed();
        self.end = self.clock.advance(&report).break_value();
        self.ledger.record(report.round, &mut report.cost);
        self.recorder.record(report.trace, &report.states, &mut self.ledger.statistics);
        self.recorder.record_events(report.events, &mut self.ledger.statistics);
        self.published = report.published;
        let (phase, statistics) = (self.ledger.busiest_phase(), &self.ledger.statistics);
        Some(Step { round: plan.round, phase, statistics, published: &self.published })
    }

    /// Hands over what has been recorded since the last call, so that it need not stay in memory.
    #[inline]
    pub(crate) fn take_recorded(&mut self) -> Option<Recorded> {
        self.recorder.take()
    }

    /// Runs whatever rounds are left.
    pub fn finish(mut self) -> Outcome<O> {
        while self.step().is_some() {}
        let Recorded { messages: trace, states, .. } = self.recorder.take().unwrap_or_default();
        let (mut statistics, rounds) = self.ledger.finish();
        let mut end = self.end.unwrap_or(Ok(()));
        let (mut shards, cluster_bytes) = match self.engine.finish() {
            Ok(Finished { shards, cluster_bytes }) => (shards, cluster_bytes),
            Err(error) => {
                // Without the shards, nothing tells a stall from a run that has fallen quiet.
                if end.as_ref().err().is_none_or(is_stall) {
                    end = Err(error);
                }
                (Vec::new(), None)
            }
        };
        statistics.cluster_bytes = cluster_bytes;
        let busiest_nodes = shards.iter().map(|shard| shard.max_node_messages);
        statistics.max_node_messages = busiest_nodes.max().unwrap_or(0);

        // The clock sees only that no node can wake again. That is a stall unless they have all decided.
        let waiting = shards.iter().map(|shard| shard.unfinished).sum();
        let has_fallen_quiet = waiting == 0 && end.as_ref().is_err_and(is_stall);
        match end {
            _ if has_fallen_quiet => end = Ok(()),
            Err(Error::Stalled { round, .. }) => end = Err(Error::Stalled { round, waiting }),
            _ => {}
        }

        let mut unreturned =
            Vec::from_iter(shards.iter().flat_map(|shard| shard.unreturned.clone()));
        unreturned.sort_by_key(|each| !each.was_running);
        unreturned.truncate(Unreturned::MOST);
        let mut crashed = Vec::new();
        if end.is_ok() {
            crashed.extend(shards.iter().flat_map(|shard| &shard.crashed));
            crashed.sort_unstable();
        }
        let wake_ups = shards.iter().map(|shard| shard.wake_ups).sum();
        let has_shared_randomness = shards.iter().any(|shard| shard.has_shared_randomness);
        let mut figures = NodeFigures::new();
        for (name, of_shard) in
            shards.iter_mut().flat_map(|shard| std::mem::take(&mut shard.figures))
        {
            figures.entry(name).or_default().extend(of_shard);
        }
        let or_crashed =
            |output: Option<O>| output.or_else(|| self.crashed_output.map(|make| make()));
        let outputs = shards.into_iter().flat_map(|shard| shard.outputs).filter_map(or_crashed);
        Outcome {
            outputs: end.map(|()| outputs.collect()),
            crashed,
            statistics,
            rounds,
            trace,
            states,
            unreturned,
            wake_ups,
            has_shared_randomness,
            has_fallen_quiet,
            figures,
        }
    }
}

fn is_stall(error: &Error) -> bool {
    matches!(error, Error::Stalled { .. })
}
