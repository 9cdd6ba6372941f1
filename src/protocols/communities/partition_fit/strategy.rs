//! Which searches a component runs, and which partition it keeps. Every node knows the totals that
//! these decisions rest on, so all nodes decide alike. The partition at resolution 1 is the *usual*
//! one.

use serde::{Deserialize, Serialize};

use super::component::Resolution;
use super::louvain::{Convergence, Louvain};
use super::moves::Caution;
use super::survey::{has_random_giant, has_uneven_weights, is_loose, is_noise, survey};
use crate::protocols::communities::choice::ComponentChoice;
use crate::sim::{Node, NodeId};
use crate::solvers::communities::{
    Criteria, Grounds, PartitionTotals, Rates, has_giant, is_rigid, is_stable, is_tight,
};

const USUAL: Resolution = Resolution::Fixed(1.0);

/// Parts are grown at this multiple of the resolution, since too small a part is mended by a merge.
const PARTS_FACTOR: f64 = 4.0;

/// A finer partition must hold up at this share of the resolution that fits it.
const TEST_FACTOR: f64 = 0.6;
const TEST_EPOCHS: u32 = 2;
const MAX_REFITS: u32 = 3;

/// With more communities than this, halving the resolution changes too little to be worth trying.
const MOST_FOR_COARSER: u32 = 24;

/// Greedy search ends at a different local best each time, and on a small graph it is cheap to
/// repeat: there are as many more passes as have this many edges together.
const EDGES_IN_PASSES: u64 = 6_000;
const MAX_PASSES: u64 = 5;

/// A partition that a search has found, as one node knows it. It is kept in a box, since all that a
/// node's future holds is fetched into the cache at every wake-up.
struct Found {
    leader: NodeId,
    totals: PartitionTotals,
}

/// Where a node ends up.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Placement {
    pub leader: NodeId,
    /// At a component's root, if the resolution was fitted.
    pub choice: Option<ComponentChoice>,
}

/// Steers a search from one resolution to the next.
pub(super) struct Strategy {
    pub search: Louvain,
}

impl Strategy {
    pub async fn best_modularity(&mut self, node: &mut Node, resolution: f64) -> NodeId {
        let resolution = Resolution::Fixed(resolution);
        let first = self.pass(node, resolution, Caution::Medium).await;
        let best = self.best_of_passes(node, first, resolution, spare_passes(node) + 1).await;

        // In a dense graph, moves that are made at once can end worse than no split at all.
        let component = &self.search.component;
        let resolved = component.resolve(node, resolution);
        let is_worse_than_whole = best.totals.modularity(resolved) < 1.0 - resolved;
        if is_worse_than_whole { component.tree.root() } else { best.leader }
    }

    /// The usual partition, unless there are clear grounds for a finer or a coarser one, or for none.
    pub async fn best_fit(&mut self, node: &mut Node) -> Placement {
        let first = self.pass(node, USUAL, Caution::Medium).await;
        // Where little is found, a label may have flooded the graph.
        let is_doubtful = has_giant(&first.totals) || self.criteria().is_weak(&first.totals);
        let passes = spare_passes(node).max(is_doubtful.into());
        let usual = self.best_of_passes(node, first, USUAL, passes).await;

        // `may_hide_finer` tests the last pass's partition, which after several may not be the best.
        if !self.criteria().is_weak(&usual.totals)
            && (passes > 0 || self.may_hide_finer(node).await)
            && let Some(finer) = self.finer(node, &usual.totals).await
        {
            let resolution = self.whole_resolution(node, &finer);
            let grounds = match finer.totals.communities > usual.totals.communities {
                _ if resolution == 1.0 => Grounds::Usual,
                true => Grounds::Finer,
                false => Grounds::Coarser,
            };
            return self.placement(finer.leader, grounds, resolution);
        }
        if self.criteria().may_be_part_noise(&usual.totals)
            && let Some((coarser, grounds, resolution)) = self.coarser(node, &usual.totals).await
        {
            return self.placement(coarser.leader, grounds, resolution);
        }
        let is_noise = !self.criteria().is_significant(&usual.totals)
            && usual.totals.communities > 1
            && is_noise(node, &self.search, &usual.totals).await;
        if !is_noise {
            self.placement(usual.leader, Grounds::Usual, 1.0)
        } else if has_uneven_weights(node, &self.search.component.tree).await {
            // Heavy weights, or weights that are all high, can hide real communities from that test.
            self.placement(usual.leader, Grounds::Weak, 1.0)
        } else {
            self.placement(self.search.component.tree.root(), Grounds::NoStructure, 0.0)
        }
    }

    fn placement(&self, leader: NodeId, grounds: Grounds, resolution: f64) -> Placement {
        let tree = &self.search.component.tree;
        let choice = ComponentChoice { grounds, resolution, nodes: tree.size() };
        Placement { leader, choice: tree.is_root().then_some(choice) }
    }

    /// Moves and merges never split a community. So each pass cuts the last one's communities into
    /// parts, which are free to join others, as in Leiden.
    async fn pass(
        &mut self,
        node: &mut Node,
        resolution: Resolution,
        caution: Caution,
    ) -> Box<Found> {
        self.search.member.dissolve(node);
        let for_parts = PARTS_FACTOR * self.search.component.resolve(node, resolution);
        self.search.grow(node, for_parts, caution).await;
        self.search.converge(node, resolution, caution, Convergence::Fine).await;
        self.found(node).await
    }

    /// The partition of the highest modularity, among `best` and those of `passes` more passes.
    async fn best_of_passes(
        &mut self,
        node: &mut Node,
        mut best: Box<Found>,
        resolution: Resolution,
        passes: u64,
    ) -> Box<Found> {
        for _ in 0..passes {
            let next = self.pass(node, resolution, Caution::High).await;
            let resolved = self.search.component.resolve(node, resolution);
            if next.totals.modularity(resolved) > best.totals.modularity(resolved) {
                best = next;
            }
        }
        best
    }

    /// The partition at resolution ½ or ¼, if it keeps a random giant whole or has much more evidence.
    async fn coarser(
        &mut self,
        node: &mut Node,
        usual: &PartitionTotals,
    ) -> Option<(Box<Found>, Grounds, f64)> {
        if !(3..=MOST_FOR_COARSER).contains(&usual.communities) {
            return None;
        }
        let half = self.coarsen(node, 0.5).await;
        if has_random_giant(node, &self.search, usual, &half.totals).await {
            return Some((half, Grounds::Giant, 0.5));
        }
        if !self.criteria().is_weak(usual) {
            return None;
        }
        let quarter = self.coarsen(node, 0.25).await;
        [(half, Grounds::Coarser, 0.5), (quarter, Grounds::Coarser, 0.25)]
            .into_iter()
            .filter(|(found, ..)| self.criteria().is_clearly_shorter(&found.totals, usual))
            .max_by(|(a, ..), (b, ..)| self.evidence(a).total_cmp(&self.evidence(b)))
    }

    async fn coarsen(&mut self, node: &mut Node, resolution: f64) -> Box<Found> {
        self.search
            .converge(node, Resolution::Fixed(resolution), Caution::High, Convergence::Rough)
            .await;
        self.search.polish(node).await;
        self.found(node).await
    }

    /// Whether a search at the resolution that fits the partition could end elsewhere. It need not be run
    /// if every merge would have gained at that resolution too, and no community is loose.
    async fn may_hide_finer(&self, node: &mut Node) -> bool {
        let fitted = self.fitted_resolution(node);
        let is_doubtful = f64::from(self.search.member.merge_resolution_limit) < fitted;
        self.search.component.tree.any(node, is_doubtful).await
            || is_loose(node, &self.search).await.is_some()
    }

    /// The partition at the resolution that fits it. In a graph without a scale of its own that is
    /// a fine one that means nothing, so it has to hold up at a much lower resolution too.
    async fn finer(&mut self, node: &mut Node, usual: &PartitionTotals) -> Option<Box<Found>> {
        self.search.member.dissolve(node);
        self.search.grow(node, self.fitted_resolution(node), Caution::Low).await;
        self.search.converge(node, Resolution::Fitted, Caution::Medium, Convergence::Rough).await;
        let fitted = self.found(node).await;
        if is_alike(&fitted.totals, usual) && is_loose(node, &self.search).await.is_none() {
            return None;
        }

        let is_rigid = self.test_rigidity(node, &fitted.totals).await?;
        let is_plain = is_rigid && is_tight(&fitted.totals);
        let best = self.refit(node, fitted).await;
        let is_finer = best.totals.communities > usual.communities;
        let is_stronger = self.criteria().is_stronger(&best.totals, usual);
        (is_plain && is_finer || is_stronger).then_some(best)
    }

    /// Runs a few epochs at a lower resolution. Returns `None` if they change the `fitted` partition much,
    /// and otherwise whether it is rigid, which is to say that they have hardly changed it at all.
    async fn test_rigidity(&mut self, node: &mut Node, fitted: &PartitionTotals) -> Option<bool> {
        let lowered = TEST_FACTOR * self.fitted_resolution(node);
        let lowered = lowered.max(self.search.component.resolve(node, USUAL));
        let mut is_unchanged = false;
        for _ in 0..TEST_EPOCHS {
            let has_proposed = self.search.epoch(node, lowered, Caution::Medium).await;
            let tested = survey(node, &self.search).await;
            if !is_stable(fitted, &tested) {
                return None;
            }
            is_unchanged = is_rigid(fitted, &tested);
            if !has_proposed {
                break;
            }
        }
        Some(is_unchanged)
    }

    /// Converges at the fitted resolution, and lets the loose communities form again for as long as that
    /// raises the evidence.
    async fn refit(&mut self, node: &mut Node, mut best: Box<Found>) -> Box<Found> {
        for refits in 0..=MAX_REFITS {
            if refits > 0 {
                let Some(is_loose) = is_loose(node, &self.search).await else { break };
                let for_parts = 2.0 * self.fitted_resolution(node);
                if is_loose {
                    self.search.member.dissolve(node);
                }
                self.search.grow(node, for_parts, Caution::Medium).await;
            }
            self.search
                .converge(node, Resolution::Fitted, Caution::Medium, Convergence::Fine)
                .await;
            let next = self.found(node).await;
            if self.evidence(&next) > self.evidence(&best) {
                best = next;
            } else if refits > 0 {
                break;
            }
        }
        best
    }

    /// The partition that the nodes hold.
    async fn found(&self, node: &mut Node) -> Box<Found> {
        let totals = survey(node, &self.search).await;
        Box::new(Found { leader: self.search.member.community.label, totals })
    }

    fn criteria(&self) -> Criteria {
        self.search.component.criteria()
    }

    fn fitted_resolution(&self, node: &Node) -> f64 {
        self.search.component.resolve(node, Resolution::Fitted)
    }

    /// The resolution that fits `found`, for the modularity of the whole graph, to one decimal place.
    fn whole_resolution(&self, node: &Node, found: &Found) -> f64 {
        let component = &self.search.component;
        let own = found.totals.rates(component.edges).map_or(1.0, Rates::resolution);
        (10.0 * own / component.resolve(node, USUAL)).round().max(10.0) / 10.0
    }

    fn evidence(&self, found: &Found) -> f64 {
        found.totals.evidence(self.search.component.edges)
    }
}

/// Whether two searches have ended at one partition, but for a few doubtful nodes.
fn is_alike(a: &PartitionTotals, b: &PartitionTotals) -> bool {
    const MOST_DIFFERENCE: f64 = 1e-3;
    let is_near = |a: f64, b: f64| (a - b).abs() <= MOST_DIFFERENCE * a;
    a.communities == b.communities
        && is_near(a.inside, b.inside)
        && is_near(a.by_chance, b.by_chance)
}

/// The passes that a graph gets beyond the first, for being small.
fn spare_passes(node: &Node) -> u64 {
    (EDGES_IN_PASSES / node.scale().edges).min(MAX_PASSES)
}
