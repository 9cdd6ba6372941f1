//! The weights of a graph's edges.

use serde::{Deserialize, Serialize};

use super::{Adjacency, NodeId};
use crate::interrupt::{Interrupt, Interrupted};

/// A weight for each entry of an [`Adjacency`], and so each edge's at both of its ends. None is negative.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Weights(Vec<f64>);

impl Weights {
    /// From the pairs that `edges` was built of. The weights of a repeated pair add up.
    pub fn of_pairs(
        edges: &Adjacency,
        pairs: impl Iterator<Item = ([NodeId; 2], f64)>,
        interrupt: &Interrupt,
    ) -> Result<Self, Interrupted> {
        let mut entries = vec![0.0; 2 * edges.edge_count() as usize];
        let mut repeats = Vec::new();
        for (index, ([a, b], weight)) in pairs.enumerate() {
            interrupt.check_sometimes(index)?;
            // A self-loop is in no list.
            let Ok(port) = edges.of(a.min(b)).binary_search(&a.max(b)) else { continue };
            let entry = edges.entries_of(a.min(b)).start + port;
            if entries[entry] == 0.0 {
                entries[entry] = weight;
            } else {
                repeats.push((entry, weight));
            }
        }

        // They are added from the smallest up, so that the order of the rows cannot show.
        repeats.sort_unstable_by_key(|&(entry, _)| entry);
        let mut terms = Vec::new();
        for run in repeats.chunk_by(|(a, _), (b, _)| a == b) {
            let (entry, _) = run[0];
            terms.clear();
            terms.extend(run.iter().map(|&(_, weight)| weight).chain([entries[entry]]));
            terms.sort_unstable_by(f64::total_cmp);
            entries[entry] = terms.iter().sum();
        }
        Ok(Self(entries).mirrored(edges))
    }

    /// From one weight for each edge, in the order of [`Adjacency::edges`].
    pub fn of_edges(edges: &Adjacency, mut weights: impl Iterator<Item = f64>) -> Self {
        let mut entries = vec![0.0; 2 * edges.edge_count() as usize];
        for node in 0..edges.nodes() {
            for (entry, weight) in entries[edges.entries_above(node)].iter_mut().zip(&mut weights) {
                *entry = weight;
            }
        }
        Self(entries).mirrored(edges)
    }

    pub fn of_entries(entries: Vec<f64>) -> Self {
        Self(entries)
    }

    /// Copies each edge's weight from its lower end to its higher.
    fn mirrored(mut self, edges: &Adjacency) -> Self {
        let mut cursors =
            Vec::from_iter((0..edges.nodes()).map(|node| edges.entries_of(node).start));
        for low in 0..edges.nodes() {
            for (entry, &high) in edges.entries_above(low).zip(edges.above(low)) {
                self.0[cursors[high as usize]] = self.0[entry];
                cursors[high as usize] += 1;
            }
        }
        self
    }

    /// In the order of the node's neighbours.
    #[inline]
    pub fn of(&self, edges: &Adjacency, node: NodeId) -> &[f64] {
        &self.0[edges.entries_of(node)]
    }

    /// In the order of [`Adjacency::edges`].
    pub fn by_edge<'a>(&'a self, edges: &'a Adjacency) -> impl Iterator<Item = f64> + 'a {
        (0..edges.nodes()).flat_map(|node| &self.0[edges.entries_above(node)]).copied()
    }

    /// The weights that go with [`Adjacency::filtered`].
    pub fn filtered(&self, edges: &Adjacency, keep: impl Fn(NodeId, NodeId) -> bool) -> Self {
        let mut kept = Vec::new();
        for node in 0..edges.nodes() {
            let entries = edges.of(node).iter().zip(self.of(edges, node));
            kept.extend(
                entries.filter(|&(&other, _)| keep(node, other)).map(|(_, &weight)| weight),
            );
        }
        Self(kept)
    }
}
