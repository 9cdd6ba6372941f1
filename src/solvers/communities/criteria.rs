//! Which of the partitions at several resolutions to show.
//!
//! On real graphs with known groups the shortest description is, on the whole, no better a guide
//! than resolution 1, and now and then far worse. So the partition at resolution 1, called the
//! usual one, is left only on clear grounds.

use super::network::Network;
use super::totals::PartitionTotals;
use super::weights::effective_edges;

/// A partition is stable if halving or doubling the resolution changes its communities' typical
/// volume by less than this factor. In a graph without a scale of its own the factor is 1.3 to 2.
const STABLE: f64 = 1.15;
/// A partition is rigid if it changes by less than this factor, which allows for only a few nodes.
const RIGID: f64 = 1.02;

/// A coarser description must be shorter by this many nats for each node.
const CLEAR_GAIN: f64 = 0.25;

/// A partition is weak unless it saves this many times what it costs to name.
const STRONG: f64 = 1.25;
/// Pieces of a random giant cost more to name than they save. So a partition that saves this many
/// times its cost has none.
const BEYOND_DOUBT: f64 = 4.0;

/// The tests that depend on the size of the graph.
#[derive(Clone, Copy)]
pub(crate) struct Criteria {
    pub nodes: f64,
    pub edges: f64,
    /// The number of equal edges that would say as much as the weighted ones. A few heavy edges make
    /// any partition look strong, so one that is to replace the usual one must be strong with these.
    pub effective_edges: f64,
}

impl Criteria {
    pub(super) fn of(network: &Network) -> Self {
        let effective_edges = effective_edges(network);
        Self { nodes: network.nodes().into(), edges: network.edge_count() as f64, effective_edges }
    }

    /// The place of a finer level to show among `levels`, coarsest first, where `usual` is resolution 1.
    /// Unless the network `is_main`, that level must be rigid: nearly any small component has a stable one.
    pub(super) fn best_finer(
        self,
        levels: &[PartitionTotals],
        usual: usize,
        is_main: bool,
    ) -> Option<usize> {
        let holds = |place: usize, test: fn(&PartitionTotals, &PartitionTotals) -> bool| {
            let beside = [place - 1, place + 1].into_iter().filter_map(|other| levels.get(other));
            beside.into_iter().any(|other| test(&levels[place], other))
        };
        let is_usual_rigid = holds(usual, is_rigid);
        let is_better = |&place: &usize| {
            let (level, usual_level) = (&levels[place], &levels[usual]);
            let is_newly_rigid = holds(place, is_rigid) && !is_usual_rigid;
            let is_steady = if is_main { holds(place, is_stable) } else { is_newly_rigid };
            level.communities > usual_level.communities
                && (is_newly_rigid && is_tight(level)
                    || is_steady && self.is_stronger(level, usual_level))
        };
        self.best_of(levels, (usual + 1..levels.len()).filter(is_better))
    }

    /// The same for a coarser level.
    pub(super) fn best_coarser(self, levels: &[PartitionTotals], usual: usize) -> Option<usize> {
        let is_better = |&place: &usize| self.is_clearly_shorter(&levels[place], &levels[usual]);
        self.best_of(levels, (0..usual).filter(is_better))
    }

    /// The one of `places` whose level has the most evidence.
    fn best_of(
        self,
        levels: &[PartitionTotals],
        places: impl Iterator<Item = usize>,
    ) -> Option<usize> {
        let evidence = |&place: &usize| levels[place].evidence(self.edges);
        places.max_by(|a, b| evidence(a).total_cmp(&evidence(b)))
    }

    /// Whether the partition saves more than the best one of a random graph, which saves a little
    /// less than it costs to name.
    pub fn is_significant(self, totals: &PartitionTotals) -> bool {
        totals.saving(self.effective_edges) > 0.9 * totals.naming_cost
    }

    /// Whether `other` is not weak, and has more evidence than the usual partition.
    pub fn is_stronger(self, other: &PartitionTotals, usual: &PartitionTotals) -> bool {
        self.is_strong(other) && other.evidence(self.edges) > usual.evidence(self.edges)
    }

    /// Whether the usual partition is weak, and the coarser one has much more evidence.
    pub fn is_clearly_shorter(self, coarser: &PartitionTotals, usual: &PartitionTotals) -> bool {
        let gain = coarser.evidence(self.edges) - usual.evidence(self.edges);
        let pays =
            if has_giant(coarser) { self.is_strong(coarser) } else { self.is_significant(coarser) };
        self.is_weak(usual) && coarser.communities > 1 && pays && gain > CLEAR_GAIN * self.nodes
    }

    /// Whether the usual partition does worse than one with a giant, which has `share` of the
    /// volume, and whose satellites are real. It remains to see if the giant is like a random graph.
    pub fn may_have_cut_a_giant(
        self,
        usual: &PartitionTotals,
        coarser: &PartitionTotals,
        share: f64,
    ) -> bool {
        // Small blocks are far denser than one rate for all communities allows, so they get their own.
        let rest = 1.0 - share;
        let inside_rest = rest - (1.0 - coarser.inside) / 2.0;
        let saving = self.effective_edges * inside_rest * libm::log(inside_rest / (rest * rest));
        share > 0.5
            && (2..usual.communities).contains(&coarser.communities)
            && coarser.evidence(self.edges) > usual.evidence(self.edges)
            && inside_rest > 0.0
            && saving > STRONG * coarser.naming_cost
    }

    /// Whether some of the communities could be meaningless pieces of a random giant.
    pub fn may_be_part_noise(self, totals: &PartitionTotals) -> bool {
        totals.saving(self.edges) < BEYOND_DOUBT * totals.naming_cost
    }

    pub(super) fn is_strong(self, totals: &PartitionTotals) -> bool {
        totals.saving(self.effective_edges) >= STRONG * totals.naming_cost
    }

    pub fn is_weak(self, totals: &PartitionTotals) -> bool {
        totals.saving(self.edges) < STRONG * totals.naming_cost
    }
}

/// Whether one community has most of the volume. Such a partition is cheap to name, so it needs
/// stronger evidence.
pub(crate) fn has_giant(totals: &PartitionTotals) -> bool {
    totals.by_chance > 2.0 / 3.0
}

/// Whether most edges are inside communities. Cliques of three or four nodes cost more to name than
/// they save, however plain they are, so a partition that is rigid and tight needs no evidence.
pub(crate) fn is_tight(totals: &PartitionTotals) -> bool {
    totals.inside > 0.5
}

fn differ_by_less(a: f64, b: f64, factor: f64) -> bool {
    a.max(b) < factor * a.min(b)
}

pub(crate) fn is_stable(a: &PartitionTotals, b: &PartitionTotals) -> bool {
    differ_by_less(a.by_chance, b.by_chance, STABLE)
        && differ_by_less(a.naming_cost, b.naming_cost, STABLE.sqrt())
}

pub(crate) fn is_rigid(a: &PartitionTotals, b: &PartitionTotals) -> bool {
    differ_by_less(a.by_chance, b.by_chance, RIGID)
        && differ_by_less(a.communities.into(), b.communities.into(), RIGID)
}
