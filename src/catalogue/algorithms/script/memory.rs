//! The memory of a script. Nothing is known of one but its network, and the limits of its sandbox.

use crate::catalogue::resources::Resources;
use crate::catalogue::{Footprint, NetworkKind};
use crate::script::{
    LONGEST_MESSAGE_BITS, MOST_MEASURES, MOST_SHOWN_NAMES, Script, VALUE_BYTES_PER_NEIGHBOUR,
    value_bytes_per_node,
};
use crate::sim::{LOG_BYTES, MAX_BANDWIDTH_BITS, Model, Scale};

pub(super) const MIB: u64 = 1 << 20;
pub(super) const MOST_MIB: u64 = 1 << 24;
/// A shard's Luau interpreter, with its compiler at work.
const INTERPRETER_BYTES: u64 = 4 * MIB;
/// A large graph is not refused for all that its model would allow, since few protocols use that.
const MOST_ADDED_FOR_THE_MODEL: u64 = 512 * MIB;

/// Enough for each node to have a coroutine with some state, and to keep a message from each neighbour.
pub(super) fn default_mib(scale: Scale, network: NetworkKind) -> u64 {
    let (nodes, edges) = (u64::from(scale.nodes), scale.edges);
    let for_the_model = match network.model {
        // Every node learns the whole graph.
        Model::Local => (256 * nodes).saturating_mul(nodes + edges),
        // Every node hears from every other.
        Model::Clique => (256 * nodes).saturating_mul(nodes),
        // An edge has a few dozen messages on their way.
        Model::Congest if network.is_delayed => 4096 * edges,
        Model::Congest => 0,
    };
    let bytes = 16 * MIB + 4000 * nodes + 512 * edges + for_the_model.min(MOST_ADDED_FOR_THE_MODEL);
    bytes.div_ceil(MIB).min(MOST_MIB)
}

/// Its interpreter, its own copy of the graph's labels, ids and ports, and the inputs that it may draw.
pub(super) fn checker_bytes(script: &Script, scale: Scale) -> u64 {
    /// An input is held by the checker, by the run, and parsed for the check of consensus.
    const COPIES_OF_INPUTS: u64 = 3;
    let footprint = Footprint {
        per_node: 400 + COPIES_OF_INPUTS * value_bytes_per_node(scale),
        per_edge: 24 + 2 * COPIES_OF_INPUTS * VALUE_BYTES_PER_NEIGHBOUR,
    };
    INTERPRETER_BYTES + script.heap_bytes + footprint.bytes(scale)
}

pub(super) fn resources(script: &Script, scale: Scale, network: NetworkKind) -> Resources {
    /// A value is held as its node returned it, in the answer, and packed for storing.
    const COPIES_OF_VALUES: u64 = 3;
    /// In its shard's map, and in the lists in which it is handed over.
    const BYTES_PER_FIGURE: u64 = 48;
    let figures = if script.source.contains("measure") { MOST_MEASURES as u64 } else { 0 };
    let heap_share = script.heap_bytes.div_ceil(scale.nodes.max(1).into());
    let footprint = Footprint {
        per_node: 500
            + heap_share
            + BYTES_PER_FIGURE * figures
            + COPIES_OF_VALUES * value_bytes_per_node(scale),
        per_edge: 250 + 2 * COPIES_OF_VALUES * VALUE_BYTES_PER_NEIGHBOUR,
    };
    let may_send_lists = script.source.contains("list");
    Resources {
        shard_bytes: INTERPRETER_BYTES,
        flooding_bits: if may_send_lists { MAX_BANDWIDTH_BITS } else { LONGEST_MESSAGE_BITS },
        mail_bytes: if network.has_unbounded_mail { script.heap_bytes } else { 0 },
        // Going to sleep or returning is recorded like one more value.
        shown_per_node: MOST_SHOWN_NAMES as u64 + 1,
        // The lines themselves, and the compressors of the log and the activity.
        log_bytes: LOG_BYTES as u64 + 2 * MIB,
        ..Resources::of(footprint)
    }
}
