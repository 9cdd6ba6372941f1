//! Makes the graph of the pairs that were read, once their nodes have ids.

use super::directions::Listing;
use super::plausibility;
use crate::graph::adjacency::EdgeRows;
use crate::graph::labels::Labels;
use crate::graph::read::{Mirrored, Notes, Result};
use crate::graph::{Contacts, Graph, NodeId, TimeScale};
use crate::interrupt::Interrupt;

pub(super) struct Parts {
    pub labels: Labels,
    pub pairs: Vec<[NodeId; 2]>,
    /// One for each pair. A pair with NaN is left out.
    pub weights: Option<Vec<f64>>,
    pub times: Option<(Vec<f64>, TimeScale)>,
    /// For a pair that is listed both ways: the caller's rule, and the format's.
    pub stated: Option<Mirrored>,
    pub implied: Option<Mirrored>,
    /// A matrix's diagonal is no sign of a misreading.
    pub is_matrix: bool,
}

impl Parts {
    pub fn assemble(mut self, notes: &mut Notes, interrupt: &Interrupt) -> Result<Graph> {
        self.drop_weightless();
        let Self { labels, pairs, weights, times, stated, implied, is_matrix } = self;
        let (rows, mut dropped) = EdgeRows::from_pairs(labels.len(), &pairs, interrupt)?;
        notes.count(dropped.self_loops, "# self-loop[ was|s were] dropped.");
        if !is_matrix {
            plausibility::question_self_loops(dropped.self_loops, pairs.len(), notes);
        }

        let own_weights = weights.as_deref().unwrap_or_default();
        let contacts = times.map(|(times, scale)| Contacts::new(&pairs, times, own_weights, scale));
        if let Some(contacts) = &contacts {
            let count = contacts.span().count;
            let trace = "This is a trace of # contact[|s]; its edges are the pairs that ever met.";
            notes.count(count, trace);
            let repeats = pairs.len() as u64 - dropped.self_loops - count;
            notes.count(repeats, "# contact[ was|s were] listed twice for one time.");
            // An edge is the sum of its contacts, whichever way each went.
            (dropped.duplicates, dropped.mirrored) = (0, 0);
        }

        let Some(weights) = weights else {
            drop(pairs);
            notes.count(dropped.duplicates, "# duplicate edge[ was|s were] dropped.");
            notes.count(
                dropped.mirrored,
                "# edge[ was|s were] listed in both directions; direction was dropped, and each counts once.",
            );
            return Ok(Graph::new(labels, rows.mirror(interrupt)?).with_contacts(contacts));
        };
        let added = "# duplicate edge[ adds its weight|s add their weights] to the first.";
        notes.count(dropped.duplicates, added);
        let edges = rows.mirror(interrupt)?;
        let mirrored = dropped.mirrored;
        let listing =
            Listing { edges: &edges, pairs: &pairs, weights: &weights, mirrored, stated, implied };
        let weights = listing.weigh(notes, interrupt)?;
        let graph = Graph::new(labels, edges).with_weights(weights).with_contacts(contacts);
        if is_matrix {
            plausibility::question_totals(&graph, notes);
        }
        Ok(graph)
    }

    fn drop_weightless(&mut self) {
        fn keep_weighed<T>(list: &mut Vec<T>, weights: &[f64]) {
            let mut weights = weights.iter();
            list.retain(|_| weights.next().is_some_and(|weight| !weight.is_nan()));
        }
        let Some(weights) = &mut self.weights else { return };
        keep_weighed(&mut self.pairs, weights);
        if let Some((times, _)) = &mut self.times {
            keep_weighed(times, weights);
        }
        weights.retain(|weight| !weight.is_nan());
    }
}
