//! The search at one resolution: epochs of merges, moves and regrouping, until they bring no more.

use super::member::Member;
use super::sweep::{Pace, Sweep};
use crate::sim::Node;
use crate::solvers::communities::has_giant;

const MAX_EPOCHS: u32 = 60;
const POLISHING_SWEEPS: u32 = 2;

/// The length of a sweep: in an epoch, from nodes that are alone, and if a label is to fill its block.
const MOVING_ROUNDS: u64 = 8;
const GROWING_ROUNDS: u64 = 10;
const FLOODING_ROUNDS: u64 = 20;

/// By how many levels moves and lost parents are expected to deepen a tree in an epoch.
const DRIFT: u32 = 3;

/// How long to go on.
#[derive(Clone, Copy)]
pub(super) enum Finish {
    Rough,
    Fine,
}

impl Finish {
    /// An epoch is idle if it raises modularity by less than this share.
    fn least_gain(self) -> f64 {
        match self {
            Self::Rough => 3e-3,
            Self::Fine => 3e-4,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Resolution {
    /// Of the whole graph's modularity.
    Fixed(f64),
    /// That of the model which fits the partition so far, but at least the usual one.
    Fitted,
}

impl Member {
    /// Modularity is defined by the whole graph, in which other components' weights are taken to be
    /// like this one's. So in a component, it is modularity at a lower resolution.
    pub fn own_resolution(&self, node: &Node, resolution: Resolution) -> f64 {
        let share_of_edges = self.component.edges / node.scale().edges as f64;
        match resolution {
            Resolution::Fixed(resolution) => resolution * share_of_edges,
            Resolution::Fitted => {
                let rates = self.component.census.rates(self.component.edges);
                rates.map_or(1.0, |rates| rates.resolution()).max(share_of_edges)
            }
        }
    }

    /// Dissolves every community, and lets smaller ones grow inside each.
    pub async fn regrow(&mut self, node: &mut Node, resolution: f64, pace: Pace) {
        self.dissolve(node);
        self.grow(node, resolution, pace).await;
    }

    /// The same, for the communities that have just dissolved.
    pub async fn grow(&mut self, node: &mut Node, resolution: f64, pace: Pace) {
        self.hear_of_dissolving(node).await;
        let rounds = match pace {
            Pace::Hasty => FLOODING_ROUNDS,
            Pace::Steady | Pace::Careful => GROWING_ROUNDS,
        };
        self.sweep(node, Sweep { crowding: resolution / self.component.volume, rounds, pace })
            .await;
        self.regroup(node, rounds as u32 / 2 + 1).await;
    }

    pub async fn settle(
        &mut self,
        node: &mut Node,
        resolution: Resolution,
        pace: Pace,
        finish: Finish,
    ) {
        let mut idle_epochs = 0;
        for _ in 0..MAX_EPOCHS {
            let resolution = self.own_resolution(node, resolution);
            let before = self.component.census.modularity(resolution);
            let has_merged = self.epoch(node, resolution, pace).await;

            let gain = self.component.census.modularity(resolution) - before;
            idle_epochs =
                if gain > finish.least_gain() * before.abs() { 0 } else { idle_epochs + 1 };
            // A slight merge can open the way to a large one.
            let is_hopeful = has_merged && matches!(finish, Finish::Fine);
            if idle_epochs > u32::from(is_hopeful) {
                break;
            }
        }
    }

    /// A low resolution draws the doubtful nodes to the larger side. This lets them move at the one
    /// that fits the partition. Beside a giant that would take them to its satellites instead.
    pub async fn polish(&mut self, node: &mut Node) {
        let census = self.component.census;
        let Some(rates) = census.rates(self.component.edges).filter(|_| !has_giant(&census)) else {
            return;
        };
        let crowding = rates.resolution().min(1.0) / self.component.volume;
        for _ in 0..POLISHING_SWEEPS {
            self.sweep(node, Sweep { crowding, rounds: MOVING_ROUNDS, pace: Pace::Hasty }).await;
            self.regroup(node, DRIFT).await;
        }
    }

    /// Returns whether any communities merged.
    pub async fn epoch(&mut self, node: &mut Node, resolution: f64, pace: Pace) -> bool {
        let crowding = resolution / self.component.volume;
        let guest_levels = self.merge(node, crowding).await;
        self.sweep(node, Sweep { crowding, rounds: MOVING_ROUNDS, pace }).await;
        // A community that joins at its host's edge can reach twice its own height beyond that.
        self.regroup(node, DRIFT + 2 * guest_levels.unwrap_or(0)).await;
        guest_levels.is_some()
    }
}
