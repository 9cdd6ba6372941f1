//! Which rung of a ladder to show.
//!
//! On real graphs with known groups the shortest description is, on the whole, no better a guide
//! than resolution 1, and now and then far worse. So the usual rung is left only on clear grounds.

use super::network::Network;
use super::totals::Census;

/// A partition is stable if halving or doubling the resolution changes its communities' typical
/// volume by less than this factor. In a graph without a scale of its own the factor is 1.3 to 2.
const STABLE: f64 = 1.15;
/// The same, for a partition that does not change at all but for a few nodes.
const RIGID: f64 = 1.02;

/// The nats a node by which a coarser description must be shorter.
const CLEAR_GAIN: f64 = 0.2;

/// A partition is weak unless it saves this many times what it costs to name.
const STRONG: f64 = 1.25;
/// Pieces of a random giant cost more than they save, which keeps a partition's ratio below this.
const BEYOND_DOUBT: f64 = 4.0;

/// Partitions of one graph, for the choice among them.
#[derive(Clone, Copy)]
pub(crate) struct Judge {
    pub nodes: f64,
    pub edges: f64,
}

impl Judge {
    pub(super) fn of(network: &Network) -> Self {
        Self { nodes: network.nodes().into(), edges: network.edge_count() as f64 }
    }

    /// The place of the rung to show among `rungs`, finest first, where `usual` is resolution 1.
    pub(super) fn choose(self, rungs: &[Census], usual: usize) -> usize {
        let holds = |place: usize, test: fn(&Census, &Census) -> bool| {
            let beside = [place.checked_sub(1), Some(place + 1)].into_iter().flatten();
            beside.filter_map(|other| rungs.get(other)).any(|other| test(&rungs[place], other))
        };
        let is_usual_rigid = holds(usual, is_rigid);
        let is_finer_and_better = |&place: &usize| {
            let (rung, usual_rung) = (&rungs[place], &rungs[usual]);
            let is_plain = holds(place, is_rigid) && !is_usual_rigid && is_tight(rung);
            rung.communities > usual_rung.communities
                && (is_plain || holds(place, is_stable) && self.is_stronger(rung, usual_rung))
        };
        let is_coarser_and_better =
            |&place: &usize| self.is_clearly_shorter(&rungs[place], &rungs[usual]);

        let by_evidence = |&a: &usize, &b: &usize| {
            rungs[a].evidence(self.edges).total_cmp(&rungs[b].evidence(self.edges))
        };
        let finer = (0..usual).filter(is_finer_and_better).max_by(by_evidence);
        let coarser = (usual + 1..rungs.len()).filter(is_coarser_and_better).max_by(by_evidence);
        finer.or(coarser).unwrap_or(usual)
    }

    /// The best partition of a random graph saves a little less than it costs.
    pub fn is_significant(self, census: &Census) -> bool {
        census.saving(self.edges) > 0.9 * census.naming_cost
    }

    /// Whether the other partition pays well for itself, and better than the usual one.
    pub fn is_stronger(self, other: &Census, usual: &Census) -> bool {
        !self.is_weak(other) && other.evidence(self.edges) > usual.evidence(self.edges)
    }

    /// Whether the usual partition hardly pays for itself, and the coarser one does much better.
    pub fn is_clearly_shorter(self, coarser: &Census, usual: &Census) -> bool {
        let gain = coarser.evidence(self.edges) - usual.evidence(self.edges);
        let pays =
            if has_giant(coarser) { !self.is_weak(coarser) } else { self.is_significant(coarser) };
        self.is_weak(usual) && coarser.communities > 1 && pays && gain > CLEAR_GAIN * self.nodes
    }

    /// Whether the usual partition does worse than one with a giant, which has `share` of the
    /// volume, and whose satellites are real. It remains to see if the giant is like a random graph.
    pub fn may_have_cut_a_giant(self, usual: &Census, coarser: &Census, share: f64) -> bool {
        // Small blocks are far denser than one rate for all communities allows, so they get their own.
        let rest = 1.0 - share;
        let inside_rest = rest - (1.0 - coarser.inside) / 2.0;
        let saving = self.edges * inside_rest * libm::log(inside_rest / (rest * rest));
        share > 0.5
            && (2..usual.communities).contains(&coarser.communities)
            && coarser.evidence(self.edges) > usual.evidence(self.edges)
            && inside_rest > 0.0
            && saving > STRONG * coarser.naming_cost
    }

    pub fn may_be_part_noise(self, census: &Census) -> bool {
        census.saving(self.edges) < BEYOND_DOUBT * census.naming_cost
    }

    pub fn is_weak(self, census: &Census) -> bool {
        census.saving(self.edges) < STRONG * census.naming_cost
    }
}

/// A giant with a few satellites is cheap to name, so it takes more to be believed.
pub(crate) fn has_giant(census: &Census) -> bool {
    census.by_chance > 2.0 / 3.0
}

/// Cliques of three or four nodes cost more to name than they save, however plain they are. So a
/// rigid partition is taken without the evidence if it holds most of the edges.
pub(crate) fn is_tight(census: &Census) -> bool {
    census.inside > 0.5
}

fn differ_by_less(a: f64, b: f64, factor: f64) -> bool {
    a.max(b) < factor * a.min(b)
}

pub(crate) fn is_stable(a: &Census, b: &Census) -> bool {
    differ_by_less(a.by_chance, b.by_chance, STABLE)
        && differ_by_less(a.naming_cost, b.naming_cost, STABLE.sqrt())
}

pub(crate) fn is_rigid(a: &Census, b: &Census) -> bool {
    differ_by_less(a.by_chance, b.by_chance, RIGID)
        && differ_by_less(a.communities.into(), b.communities.into(), RIGID)
}
