//! Community detection. Each node returns a label that it shares with its community.

mod cdrw;
mod dynamic_lpa;
mod gather_fit;
mod memory_lpa;
mod mixing;
mod parallel_walks;
mod partition_fit;
mod phases;
mod selection;
mod sizes;

pub use self::cdrw::{Cdrw, SizeSearch};
pub use self::dynamic_lpa::DynamicLpa;
pub use self::gather_fit::{GatherFit, Membership};
pub use self::memory_lpa::{Memory, MemoryLpa};
pub use self::partition_fit::PartitionFit;
pub use self::phases::{Schedule, Tuning};

use crate::sim::{Node, NodeId, Random, wire};

wire! {
    /// What the propagation protocols say in each step.
    struct Label { label: u32 }
}

/// Long enough that two nodes seldom draw the same.
fn random_label(random: &Random) -> u32 {
    random.bits(u32::BITS) as u32
}

/// Hands a new label to the observer, who notes when all are right, and to the replay.
#[inline]
fn display(node: &Node, label: u32) {
    node.publish(label.into());
    node.show("label", label);
}

/// Ties go to the lowest.
fn commonest(labels: &mut [NodeId]) -> Option<NodeId> {
    labels.sort_unstable();
    labels.chunk_by(|a, b| a == b).rev().max_by_key(|run| run.len()).map(|run| run[0])
}
