//! Which searches a component runs, and which partition it keeps. Every node knows the totals that
//! these decisions rest on, so all take the same.

use super::louvain::{Finish, Resolution};
use super::member::Member;
use super::sweep::Pace;
use crate::sim::{Node, NodeId};
use crate::solvers::communities::{Census, has_giant, is_rigid, is_stable, is_tight};

const USUAL: Resolution = Resolution::Fixed(1.0);

/// Parts are grown at this multiple of the resolution, since too small a part is mended by a merge.
const PARTS_FACTOR: f64 = 4.0;

/// A finer partition must hold up at this share of the resolution that fits it.
const TEST_FACTOR: f64 = 0.6;
const TEST_EPOCHS: u32 = 2;
const MAX_REFITS: u32 = 3;

/// With more communities, a step down the ladder changes too little to count.
const MOST_FOR_COARSER: u32 = 24;

/// Greedy search ends at a different local best each time, and on a small graph it is cheap to
/// repeat: there are as many more passes as have this many edges together.
const EDGES_IN_PASSES: u64 = 6_000;
const MAX_PASSES: u64 = 5;

/// A partition, as one node knows it. It is kept boxed, since all that a search holds while it waits
/// is fetched at every wake-up.
struct Found {
    leader: NodeId,
    census: Census,
}

impl Member {
    pub async fn best_modularity(&mut self, node: &mut Node, resolution: f64) -> NodeId {
        let resolution = Resolution::Fixed(resolution);
        let first = self.pass(node, resolution, Pace::Steady).await;
        let passes = spare_passes(node) + 1;
        self.improved(node, first, resolution, passes).await.leader
    }

    /// Resolution 1, unless there are clear grounds for a finer or a coarser partition, or for none.
    pub async fn best_fit(&mut self, node: &mut Node) -> NodeId {
        let first = self.pass(node, USUAL, Pace::Steady).await;
        // Where little is found, a label may have flooded the graph.
        let is_doubtful = has_giant(&first.census) || self.judge().is_weak(&first.census);
        let passes = spare_passes(node).max(is_doubtful.into());
        let usual = self.improved(node, first, USUAL, passes).await;

        let mut other = None;
        // After several passes the nodes may hold another partition than the best, and cannot vouch for it.
        if !self.judge().is_weak(&usual.census) && (passes > 0 || self.may_hide_finer(node).await) {
            other = self.finer(node, &usual.census).await;
        }
        if other.is_none() && self.judge().may_be_part_noise(&usual.census) {
            other = self.coarser(node, &usual.census).await;
        }
        if let Some(other) = other {
            return other.leader;
        }
        let is_noise =
            !self.judge().is_significant(&usual.census) && self.is_noise(node, &usual.census).await;
        if is_noise { self.component.tree.root() } else { usual.leader }
    }

    async fn found(&self, node: &mut Node) -> Box<Found> {
        let census = self.survey(node).await;
        Box::new(Found { leader: self.community.label, census })
    }

    /// Moves and merges never split a community. So each pass cuts the last one's communities into
    /// parts, which are free to join others, as in Leiden.
    async fn pass(&mut self, node: &mut Node, resolution: Resolution, pace: Pace) -> Box<Found> {
        let for_parts = PARTS_FACTOR * self.own_resolution(node, resolution);
        self.regrow(node, for_parts, pace).await;
        self.settle(node, resolution, pace, Finish::Fine).await;
        self.found(node).await
    }

    async fn improved(
        &mut self,
        node: &mut Node,
        mut best: Box<Found>,
        resolution: Resolution,
        passes: u64,
    ) -> Box<Found> {
        let own_resolution = self.own_resolution(node, resolution);
        for _ in 0..passes {
            let next = self.pass(node, resolution, Pace::Careful).await;
            if next.census.modularity(own_resolution) > best.census.modularity(own_resolution) {
                best = next;
            }
        }
        best
    }

    async fn coarser(&mut self, node: &mut Node, usual: &Census) -> Option<Box<Found>> {
        if !(3..=MOST_FOR_COARSER).contains(&usual.communities) {
            return None;
        }
        let half = self.stepped_down(node, 0.5).await;
        if self.has_mended_a_giant(node, usual, &half.census).await {
            return Some(half);
        }
        if !self.judge().is_weak(usual) {
            return None;
        }
        let quarter = self.stepped_down(node, 0.25).await;
        let is_better = |found: &Found| self.judge().is_clearly_shorter(&found.census, usual);
        let evidence = |found: &Found| found.census.evidence(self.component.edges);
        [half, quarter]
            .into_iter()
            .filter(|found| is_better(found))
            .max_by(|a, b| evidence(a).total_cmp(&evidence(b)))
    }

    async fn stepped_down(&mut self, node: &mut Node, resolution: f64) -> Box<Found> {
        self.settle(node, Resolution::Fixed(resolution), Pace::Careful, Finish::Rough).await;
        self.polish(node).await;
        self.found(node).await
    }

    /// If every merge would have gained at the resolution that fits the partition, and no community is
    /// too loose for it, then a search at that resolution could have ended just here.
    async fn may_hide_finer(&self, node: &mut Node) -> bool {
        let is_doubtful =
            f64::from(self.merges_hold_to) < self.own_resolution(node, Resolution::Fitted);
        self.component.tree.any(node, is_doubtful).await || self.is_too_loose(node).await.is_some()
    }

    /// The partition at the resolution that fits it. In a graph without a scale of its own that is
    /// a fine one that means nothing, so it has to hold up at a much lower resolution too.
    async fn finer(&mut self, node: &mut Node, usual: &Census) -> Option<Box<Found>> {
        self.regrow(node, self.own_resolution(node, Resolution::Fitted), Pace::Hasty).await;
        self.settle(node, Resolution::Fitted, Pace::Steady, Finish::Rough).await;
        let fitted = self.found(node).await;
        if is_alike(&fitted.census, usual) && self.is_too_loose(node).await.is_none() {
            return None;
        }

        let is_plain = is_rigid(&fitted.census, &self.tested(node, &fitted.census).await?)
            && is_tight(&fitted.census);
        let best = self.refitted(node, fitted).await;
        let is_finer = best.census.communities > usual.communities;
        (is_plain && is_finer || self.judge().is_stronger(&best.census, usual)).then_some(best)
    }

    /// What a lower resolution makes of the fitted partition, unless it changes it much.
    async fn tested(&mut self, node: &mut Node, fitted: &Census) -> Option<Census> {
        let lowered = TEST_FACTOR * self.own_resolution(node, Resolution::Fitted);
        let lowered = lowered.max(self.own_resolution(node, USUAL));
        let mut tested = *fitted;
        for _ in 0..TEST_EPOCHS {
            let has_merged = self.epoch(node, lowered, Pace::Steady).await;
            tested = self.survey(node).await;
            if !is_stable(fitted, &tested) {
                return None;
            }
            if !has_merged {
                break;
            }
        }
        Some(tested)
    }

    /// Settles the fitted partition, and lets the communities that are too loose for it form again
    /// while that helps.
    async fn refitted(&mut self, node: &mut Node, mut best: Box<Found>) -> Box<Found> {
        for refit in 0..=MAX_REFITS {
            if refit > 0 {
                let Some(is_loose) = self.is_too_loose(node).await else { break };
                let for_parts = 2.0 * self.own_resolution(node, Resolution::Fitted);
                if is_loose {
                    self.dissolve(node);
                }
                self.grow(node, for_parts, Pace::Steady).await;
            }
            self.settle(node, Resolution::Fitted, Pace::Steady, Finish::Fine).await;
            let next = self.found(node).await;
            if next.census.evidence(self.component.edges)
                > best.census.evidence(self.component.edges)
            {
                best = next;
            } else if refit > 0 {
                break;
            }
        }
        best
    }
}

/// Whether two searches have ended at one partition, but for a few doubtful nodes.
fn is_alike(a: &Census, b: &Census) -> bool {
    const MOST_DIFFERENCE: f64 = 1e-3;
    let is_near = |a: f64, b: f64| (a - b).abs() <= MOST_DIFFERENCE * a;
    a.communities == b.communities
        && is_near(a.inside, b.inside)
        && is_near(a.by_chance, b.by_chance)
}

fn spare_passes(node: &Node) -> u64 {
    (EDGES_IN_PASSES / node.scale().edges).min(MAX_PASSES)
}
