//! Nodes moving on their own, each to the best community nearby.

use super::member::{Community, Member};
use super::neighbours::{Group, for_each_group};
use super::real::Real;
use crate::sim::{Node, mix};

/// A gain below this share of a node's strength is a tie, which keeps what is.
const TIE: f64 = 1e-5;

/// How nodes move in one sweep.
#[derive(Clone, Copy)]
pub(super) struct Sweep {
    /// The resolution over the volume: what two units of volume pay to be together.
    pub crowding: f64,
    pub rounds: u64,
    pub pace: Pace,
}

/// Volumes go stale in a sweep, and a label that seems small can flood a dense graph. So a node that
/// sees newcomers in a community takes it to have grown elsewhere too. The pace says how much.
#[derive(Clone, Copy)]
pub(super) enum Pace {
    Hasty,
    Steady,
    Careful,
}

impl Pace {
    /// The growth that is feared of a community of newcomers, as a share of √(mean degree).
    fn caution(self) -> f64 {
        match self {
            Self::Hasty => 0.03,
            Self::Steady => 0.3,
            Self::Careful => 1.0,
        }
    }
}

/// A community nearby, as one node sees it.
struct Candidate {
    community: Community,
    /// What its volume may have come to since it was last counted.
    feared_volume: f64,
}

impl Member {
    /// Nodes move for some rounds, each with probability ½ a round so that neighbours seldom move
    /// at once. A node with nothing new to consider sleeps.
    pub async fn sweep(&mut self, node: &mut Node, sweep: Sweep) {
        node.phase("move");
        let end = node.round() + sweep.rounds;
        let mut has_news = self.appeal_to_beat(sweep).is_some();
        while node.round() < end {
            if has_news && node.random().bits(1) == 1 {
                has_news = false;
                if let Some(candidate) = self.better_community(node, sweep) {
                    self.join(node, &candidate);
                }
            }
            match has_news {
                true => node.next_round().await,
                false => node.next_message_or(end).await,
            }
            has_news |= self.listen(node);
        }
    }

    fn join(&mut self, node: &Node, host: &Candidate) {
        let with_this_node = |volume: f64| Community {
            label: host.community.label,
            volume: Real::new((volume + self.strength).min(self.component.volume)),
        };
        // Others are told the feared volume, so that it compounds as the label spreads.
        let feared = with_this_node(host.feared_volume);
        self.community = with_this_node(host.community.volume.get());
        self.announce(node, feared);
        self.merges_hold_to = f32::INFINITY;
    }

    /// The appeal of staying, unless no other community could have more.
    fn appeal_to_beat(&self, sweep: Sweep) -> Option<f64> {
        let leaving = self.leaving_weight();
        let rest = (self.community.volume.get() - self.strength).max(0.0);
        let price = sweep.crowding * self.strength;
        let appeal = self.strength - leaving - price * rest + TIE * self.strength;
        (appeal < leaving).then_some(appeal)
    }

    fn better_community(&self, node: &Node, sweep: Sweep) -> Option<Candidate> {
        let mut best_appeal = self.appeal_to_beat(sweep)?;
        let mut best = None;
        // A leader's id is its community's label, so only others can leave to be alone.
        if best_appeal < 0.0 && !self.tree.is_root() && self.community.label != node.id() {
            let community = Community { label: node.id(), volume: Real::default() };
            best_appeal = 0.0;
            best = Some(Candidate { community, feared_volume: 0.0 });
        }

        let price = sweep.crowding * self.strength;
        let mean_degree = 2.0 * self.component.edges / f64::from(self.component.tree.size());
        let most_growth = (mean_degree.sqrt() - 1.0) * sweep.pace.caution();
        let salt = node.random().bits(64);
        for_each_group(&self.around, |group| {
            if group.links <= best_appeal || group.community.label == self.community.label {
                return;
            }
            let feared_volume = feared_volume(group, most_growth, salt);
            let appeal = group.links - price * feared_volume;
            if appeal > best_appeal {
                best_appeal = appeal;
                best = Some(Candidate { community: group.community, feared_volume });
            }
        });
        best
    }
}

/// `most_growth` is the share by which a community of only newcomers is taken to have grown.
fn feared_volume(group: &Group, most_growth: f64, salt: u64) -> f64 {
    let growth = 1.0 + most_growth * group.new_links / group.links;
    // Without some doubt, everyone would at first pick the same few nodes of least degree.
    let lot = f64::from(mix(salt ^ u64::from(group.community.label)) as u32) / f64::from(u32::MAX);
    let doubt = if group.members == 1 { 1.0 + lot / 2.0 } else { 1.0 };
    group.community.volume.get() * growth * doubt
}
