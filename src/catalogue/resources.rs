//! The memory and the threads that a run needs, from which `run` estimates a job's peak.

use crate::sim::Scale;

/// The peak bytes of a program's state and messages. `benches/memory.py` compares it with real runs.
#[derive(Clone, Copy)]
pub(crate) struct Footprint {
    pub per_node: u64,
    pub per_edge: u64,
}

impl Footprint {
    pub fn bytes(self, scale: Scale) -> u64 {
        let of_nodes = self.per_node.saturating_mul(scale.nodes.into());
        of_nodes.saturating_add(self.per_edge.saturating_mul(scale.edges)).min(1 << 60)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Resources {
    pub footprint: Footprint,
    /// The bytes that a single node may hold beyond the footprint. Any worker may have that node.
    pub gathered_bytes: u64,
    /// The bytes that each shard needs, whatever its nodes.
    pub shard_bytes: u64,
    /// The longest message that the program may send over every edge in every round. It is 0 if the
    /// footprint covers the messages at any bandwidth.
    pub flooding_bits: u32,
    /// Where the model does not bound the messages in flight by the edges, the most bytes that they may have.
    pub mail_bytes: u64,
    /// The most values that a node shows.
    pub shown_per_node: u64,
    /// What each shard of a traced run needs for the lines that its nodes print.
    pub log_bytes: u64,
    /// What a checker needs, in the process that leads the run.
    pub checker_bytes: u64,
    /// More threads than this would only be waited for.
    pub most_threads: usize,
}

impl Resources {
    /// What most built-in algorithms need beside their footprint.
    pub(super) fn of(footprint: Footprint) -> Self {
        Self {
            footprint,
            gathered_bytes: 0,
            shard_bytes: 0,
            flooding_bits: 0,
            mail_bytes: 0,
            shown_per_node: 4,
            log_bytes: 0,
            checker_bytes: 0,
            most_threads: usize::MAX,
        }
    }
}
