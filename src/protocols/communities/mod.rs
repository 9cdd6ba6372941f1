//! Community detection. Each node returns a label that it shares with its community.
//!
//! For static graphs:
//!
//! - `gather_fit/`: [`GatherFit`], in which one node collects the graph and runs Leiden.
//! - `partition_fit/`: [`PartitionFit`], a fully distributed search after Louvain.
//! - `choice.rs`: what those two tell of the resolution that they chose.
//! - `cdrw/`: [`Cdrw`], which finds the sets on which random walks mix.
//! - `walk_cut/`: [`WalkCut`], which finds the community around one node.
//!
//! For dynamic graphs:
//!
//! - `dynamic_lpa/`: [`DynamicLpa`], label propagation in five phases.
//! - `memory_lpa.rs`: [`MemoryLpa`], label propagation with a memory.
//! - `labels.rs`: the labels that those two send.

mod cdrw;
mod choice;
mod dynamic_lpa;
mod gather_fit;
mod labels;
mod memory_lpa;
mod partition_fit;
mod walk_cut;

pub use self::cdrw::{Cdrw, SizeSearch};
pub(crate) use self::choice::ComponentChoice;
pub use self::dynamic_lpa::{DynamicLpa, Schedule, Tuning};
pub(crate) use self::gather_fit::{
    CONFIDENCE_PARTS, ExtendedFit, Findings, FitInput, PeriodSearch,
};
pub use self::gather_fit::{GatherFit, Membership};
pub use self::memory_lpa::{Memory, MemoryLpa};
pub use self::partition_fit::PartitionFit;
pub(crate) use self::partition_fit::{Placement, WithChoice};
pub(crate) use self::walk_cut::{ChosenSets, Standing, WalkCut};
pub(crate) use crate::solvers::communities::Grounds;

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
