//! A checked request: the algorithm with all its parameters, its settings and its memory.

use super::input::{GraphFacts, LoadedGraph};
use super::job::Resolved;
use super::json_size::value_bytes;
use super::network::Network;
use super::request::JobRequest;
use crate::catalogue::{self, Context, Footprint, NetworkKind, Prepared, Timeline};
use crate::graph::Labels;
use crate::invalid::Invalid;
use crate::sim::cluster::BUFFERED_REPORTS;
use crate::sim::{Ids, LEAST_MAIL_BYTES, Scale, Settings};

/// Stacks, buffers, and whatever else does not grow with the graph.
const FIXED_BYTES: u64 = 4 << 20;
const WORKER_FIXED_BYTES: u64 = 16 << 20;
const BYTES_PER_ANSWERED_NODE: u64 = 100;
/// A recorded message, in lists that grow by doubling.
const BYTES_PER_TRACED_MESSAGE: u64 = 240;
/// A recorded change of a shown value, and the values that the next is compared with.
const BYTES_PER_STATE_CHANGE: u64 = 500;
/// The compressors and buffers of a trace and its states, and the chunks in which they are stored.
const RECORDER_BYTES: u64 = 4 << 20;
/// The parameters are held as parsed JSON, and again as the algorithm reads them.
const COPIES_OF_PARAMS: u64 = 3;
/// Leaving, arriving and being read, in lists that grow by doubling.
const COPIES_OF_MESSAGES: u64 = 6;
/// The same where the model does not bound the messages. A script's budget for them allows for some of this.
const COPIES_OF_UNBOUNDED_MAIL: u64 = 4;
/// Ids other than sorted ones: their tables, each node's ports, and both again in the answer.
const OTHER_IDS: Footprint = Footprint { per_node: 150, per_edge: 100 };

pub(crate) struct Plan {
    pub prepared: Prepared,
    pub settings: Settings,
    facts: GraphFacts,
    params_bytes: u64,
}

impl Plan {
    /// `loaded` is absent at submission.
    pub fn new(
        request: &JobRequest,
        facts: &GraphFacts,
        labels: &Labels,
        loaded: Option<&LoadedGraph>,
    ) -> Result<Self, Invalid> {
        let seed = request.seed.unwrap_or(0);
        let mut context = Context::new(facts.scale, facts.timeline, facts.has_truth, labels, seed);
        if let Some(LoadedGraph { graph, truth }) = loaded {
            context = context.with_graph(graph, truth.as_ref());
        }
        let entry = catalogue::find(&request.algorithm)?;
        let mut settings = request.settings(facts.scale, labels)?;
        context.network = NetworkKind::of(&settings);
        let mut prepared =
            entry.prepare(&request.params, context).map_err(|invalid| invalid.inside("params"))?;
        match facts.timeline {
            Timeline::Trace { .. } if !prepared.is_dynamic => {
                prepared.notes.push(
                    "The algorithm is static, so it runs on the union of the trace's contacts."
                        .into(),
                );
            }
            Timeline::Endless(_) if !prepared.is_dynamic => {
                let detail = format!(
                    "`{}` needs a static graph, and this generator's edges change for ever; choose `communities`, \
                     `dynamic-lpa`, `memory-lpa` or `script`",
                    entry.name
                );
                return Err(Invalid::at("algorithm", detail));
            }
            _ => {}
        }
        if facts.is_weighted && !prepared.uses_weights {
            let name = prepared.algorithm;
            let scores = if entry.kind == "communities" { " The scores use them." } else { "" };
            prepared
                .notes
                .push(format!("`{name}` ignores the graph's weights in this run.{scores}"));
        }
        request.time_limit()?;
        let no_network = Network::default();
        let network = request.network.as_ref().unwrap_or(&no_network);
        network.require_bandwidth(&request.algorithm, prepared.bits_needed, facts.scale)?;
        if let Some(conflict) = settings.conflict(facts.scale.nodes, prepared.is_dynamic) {
            return Err(Invalid::at(conflict.field, conflict.reason).inside("network"));
        }
        settings.forward = prepared.forward.clone();
        let parsed_bytes =
            value_bytes(&request.params) + network.ids.as_ref().map_or(0, value_bytes);
        let params_bytes = COPIES_OF_PARAMS * parsed_bytes;
        Ok(Self { prepared, settings, facts: facts.clone(), params_bytes })
    }

    pub fn resolved(&self) -> Resolved {
        let Prepared { algorithm, params, notes, .. } = &self.prepared;
        Resolved {
            algorithm: (*algorithm).to_owned(),
            params: serde_json::value::to_raw_value(params).unwrap_or_default(),
            notes: notes.clone(),
        }
    }

    /// An upper estimate of the peak, with the nodes on at most `threads` threads.
    pub fn memory_bytes(&self, threads: usize) -> u64 {
        let simulation = self.node_bytes()
            + self.prepared.resources.gathered_bytes
            + self.prepared.resources.checker_bytes
            + self.threads(threads) as u64 * self.shard_bytes();
        let trace = self.trace_bytes(self.threads(threads), 1);
        FIXED_BYTES
            + self.params_bytes
            + (self.facts.resident_bytes() + simulation + trace).max(self.facts.loading_bytes())
    }

    /// The server's peak on a cluster: the graph, the shares on their way out, and the answer.
    pub fn server_bytes(&self, workers: usize) -> u64 {
        let shares = 2 * workers as u64 * self.share_bytes(workers);
        let answer = BYTES_PER_ANSWERED_NODE * u64::from(self.facts.scale.nodes);
        let trace = self.trace_bytes(workers, BUFFERED_REPORTS as u64 + 2);
        FIXED_BYTES
            + self.params_bytes
            + self.prepared.resources.checker_bytes
            + (self.facts.resident_bytes() + shares.max(answer) + trace)
                .max(self.facts.loading_bytes())
    }

    /// Each worker's peak. Shards are balanced by edges, so one may have more than its share of nodes.
    pub fn worker_bytes(&self, workers: usize) -> u64 {
        let nodes = (self.node_bytes() / workers as u64 / 4 * 5).min(self.node_bytes());
        WORKER_FIXED_BYTES
            + self.prepared.resources.gathered_bytes
            + 2 * self.share_bytes(workers)
            + nodes
            + 3 * self.shard_bytes()
            + self.trace_bytes(1, 2)
    }

    /// The edges with an end among one worker's nodes.
    fn share_bytes(&self, workers: usize) -> u64 {
        let (scale, workers) = (self.facts.scale, workers as u64);
        let weights = if self.prepared.uses_weights { self.facts.weight_bytes() } else { 0 };
        (8 * scale.edges + weights) * (2 * workers - 1) / (workers * workers)
            + 4 * u64::from(scale.nodes)
    }

    /// The bits by which links are wider than usual, which pipelined messages fill.
    fn extra_bits(&self) -> u64 {
        self.settings
            .bandwidth_bits
            .saturating_sub(self.prepared.scale.default_bandwidth_bits())
            .into()
    }

    /// A script can fill every edge in every round.
    fn wide_message_bytes(&self) -> u64 {
        let bits = self.extra_bits().min(self.prepared.resources.flooding_bits.into());
        2 * self.prepared.scale.edges * COPIES_OF_MESSAGES * bits / 8
    }

    fn node_bytes(&self) -> u64 {
        self.prepared.resources.footprint.bytes(self.prepared.scale)
            + self.wide_message_bytes()
            + COPIES_OF_UNBOUNDED_MAIL * self.prepared.resources.mail_bytes
            + if self.settings.ids == Ids::Sorted {
                0
            } else {
                OTHER_IDS.bytes(self.prepared.scale)
            }
            + u64::from(self.prepared.scale.nodes) * self.extra_bits() / 2
    }

    /// What every shard keeps of all nodes: their broadcasts, and in a dynamic graph, their edges.
    fn shard_bytes(&self) -> u64 {
        let Scale { nodes, edges } = self.prepared.scale;
        let snapshots =
            if self.prepared.is_dynamic { 20 * u64::from(nodes) + 36 * edges } else { 0 };
        36 * u64::from(nodes)
            + snapshots
            + self.prepared.resources.shard_bytes
            + self.settings.machines.map_or(0, |k| 24 * u64::from(k).pow(2))
    }

    /// A trace goes to disk as it is made, so only the messages of `rounds` rounds are in memory.
    fn trace_bytes(&self, shards: usize, rounds: u64) -> u64 {
        let Settings { trace_limit, state_limit, .. } = self.settings;
        if trace_limit == 0 {
            return 0;
        }
        // An endless graph's m is only a mean.
        let spread = if self.facts.timeline.rates().is_some() { 2 } else { 1 };
        let edges = spread * self.facts.scale.edges.max(self.prepared.scale.edges);
        let mail_bytes = self.prepared.resources.mail_bytes;
        let in_a_round = 2 * edges + mail_bytes / LEAST_MAIL_BYTES;
        let messages = (in_a_round * rounds).min((shards * trace_limit) as u64);
        let shown = self.prepared.resources.shown_per_node * u64::from(self.prepared.scale.nodes);
        let changes = (shown * rounds).min((shards * state_limit) as u64);
        RECORDER_BYTES
            + shards as u64 * self.prepared.resources.log_bytes
            + messages * (BYTES_PER_TRACED_MESSAGE + self.extra_bits() / 8)
            + mail_bytes * rounds
            + changes * BYTES_PER_STATE_CHANGE
    }

    pub fn threads(&self, available: usize) -> usize {
        available
            .min(useful_threads(self.prepared.scale))
            .min(self.prepared.resources.most_threads)
            .max(1)
    }
}

/// On a small graph, handing a round to another thread takes longer than running it.
pub(super) fn useful_threads(scale: Scale) -> usize {
    const WORK_PER_THREAD: u64 = 50_000;
    let work = scale.edges + 4 * u64::from(scale.nodes);
    (work / WORK_PER_THREAD).max(1) as usize
}
