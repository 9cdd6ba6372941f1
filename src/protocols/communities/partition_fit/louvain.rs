//! The search at one resolution: epochs of merges, moves and regrouping, until they gain no more.

use super::component::{Component, Edges, Resolution, add_up};
use super::member::Member;
use super::merge::merge;
use super::moves::{Caution, Moves};
use super::regroup::regroup;
use crate::protocols::toolkit::Tree;
use crate::sim::Node;
use crate::solvers::communities::{PartitionTotals, has_giant};

const MAX_EPOCHS: u32 = 60;
const POLISHING_STEPS: u32 = 2;

/// The rounds of the moves in an epoch.
const MOVING_ROUNDS: u64 = 8;
/// The rounds of the moves that start from single nodes.
const GROWING_ROUNDS: u64 = 10;
/// The same, where one label is meant to fill a whole planted block.
const FLOODING_ROUNDS: u64 = 20;

/// By how many levels moves and lost parents are expected to deepen a tree in an epoch.
const DRIFT: u32 = 3;

/// How soon a search counts as converged.
#[derive(Clone, Copy)]
pub(super) enum Convergence {
    Rough,
    Fine,
}

impl Convergence {
    /// An epoch is idle if it raises modularity by less than this share.
    fn least_gain(self) -> f64 {
        match self {
            Self::Rough => 3e-3,
            Self::Fine => 3e-4,
        }
    }
}

/// One node's part in the search of its component. All nodes call each method in the same round.
pub(super) struct Louvain {
    pub component: Component,
    pub member: Member,
}

impl Louvain {
    pub async fn start(node: &mut Node) -> Self {
        node.phase("elect");
        let tree = Tree::elect_staggered(node).await;
        let count = Edges::count(node, &tree).await;
        let member = Member::new(node, count.weight_unit());
        let volume = match node.weights() {
            Some(_) => add_up(node, &tree, member.strength).await,
            None => count.ends as f64,
        };
        let (edges, totals) = (count.ends as f64 / 2.0, PartitionTotals::default());
        Self { component: Component { tree, edges, volume, totals }, member }
    }

    /// Lets new communities grow inside each one that has dissolved in this round.
    pub async fn grow(&mut self, node: &mut Node, resolution: f64, caution: Caution) {
        node.phase("move");
        node.next_round().await;
        self.member.neighbours.listen(node);
        // A node that is alone is no newcomer to its community, although its label has changed.
        self.member.neighbours.by_port.iter_mut().for_each(|other| other.is_adrift = false);

        let rounds = if caution == Caution::Low { FLOODING_ROUNDS } else { GROWING_ROUNDS };
        Moves::new(&mut self.member, &self.component, resolution, caution).run(node, rounds).await;
        regroup(node, &mut self.member, &mut self.component, rounds as u32 / 2 + 1).await;
    }

    /// Runs epochs until one is idle, or in a fine search that is still merging, two in a row.
    pub async fn converge(
        &mut self,
        node: &mut Node,
        resolution: Resolution,
        caution: Caution,
        convergence: Convergence,
    ) {
        let mut idle_epochs = 0;
        for _ in 0..MAX_EPOCHS {
            let resolution = self.component.resolve(node, resolution);
            let before = self.component.totals.modularity(resolution);
            let has_proposed = self.epoch(node, resolution, caution).await;

            let gain = self.component.totals.modularity(resolution) - before;
            idle_epochs =
                if gain > convergence.least_gain() * before.abs() { 0 } else { idle_epochs + 1 };
            // A slight merge can open the way to a large one.
            let is_hopeful = has_proposed && matches!(convergence, Convergence::Fine);
            if idle_epochs > u32::from(is_hopeful) {
                break;
            }
        }
    }

    /// A low resolution draws the nodes on a border to the larger side. This lets them move again, at
    /// the resolution that fits the partition. It does nothing if one community is a giant, whose
    /// nodes would then move to the small communities around it.
    pub async fn polish(&mut self, node: &mut Node) {
        let Self { component, member } = self;
        let Some(rates) = component.rates().filter(|_| !has_giant(&component.totals)) else {
            return;
        };
        let resolution = rates.resolution().min(1.0);
        for _ in 0..POLISHING_STEPS {
            Moves::new(member, component, resolution, Caution::Low).run(node, MOVING_ROUNDS).await;
            regroup(node, member, component, DRIFT).await;
        }
    }

    /// Returns whether any community proposed a merge.
    pub async fn epoch(&mut self, node: &mut Node, resolution: f64, caution: Caution) -> bool {
        let proposer_levels = merge(node, &mut self.member, &self.component, resolution).await;
        Moves::new(&mut self.member, &self.component, resolution, caution)
            .run(node, MOVING_ROUNDS)
            .await;
        // A community that joins another at its rim can reach twice its own height beyond that.
        regroup(node, &mut self.member, &mut self.component, DRIFT + 2 * proposer_levels).await;
        proposer_levels > 0
    }
}
