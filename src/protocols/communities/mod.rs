//! Community detection. Each node returns a label that it shares with its community.

mod cdrw;
mod dynamic_lpa;
mod gather_fit;
mod memory_lpa;
mod partition_fit;

pub use self::cdrw::{Cdrw, SizeSearch};
pub use self::dynamic_lpa::{DynamicLpa, Schedule, Tuning};
pub use self::gather_fit::{GatherFit, Membership};
pub use self::memory_lpa::{Memory, MemoryLpa};
pub use self::partition_fit::PartitionFit;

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

#[cfg(test)]
mod tests {
    use std::fmt::Debug;

    use super::*;
    use crate::graph::Graph;
    use crate::sim::{Builder, Program, Statistics};

    fn assert_same_when_traced<P>(graph: &Graph, program: P)
    where
        P: Program<Output: PartialEq + Debug> + Copy,
    {
        let plain = Builder::new(graph, program).threads(2).run();
        let traced = Builder::new(graph, program).trace(1).run();
        let costs =
            Statistics { trace_truncated: false, states_truncated: false, ..traced.statistics };
        assert_eq!(plain.outputs.unwrap(), traced.outputs.unwrap());
        assert_eq!(plain.statistics, costs);
    }

    #[test]
    fn tracing_changes_no_answer_and_no_count() {
        for spec in [
            r#"{"model": "planted-partition", "n": 1200, "blocks": 4, "p": 0.05, "q": 0.001}"#,
            r#"{"model": "lfr", "n": 300, "mu": 0.4}"#,
            r#"{"model": "gnp", "n": 120, "p": 0.015}"#,
            r#"{"model": "cycle", "n": 30}"#,
        ] {
            let graph = Graph::generate(spec, 1).unwrap();
            assert_same_when_traced(&graph, PartitionFit::Fitted);
            assert_same_when_traced(&graph, Cdrw::default());
            assert_same_when_traced(&graph, Cdrw { communities: Some(4), ..Cdrw::default() });
            if graph.nodes() < 200 {
                assert_same_when_traced(
                    &graph,
                    Cdrw { search: SizeSearch::Binary, ..Cdrw::default() },
                );
            }
        }
    }
}
