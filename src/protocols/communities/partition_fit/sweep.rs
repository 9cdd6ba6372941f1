//! Nodes moving on their own, each to the best community nearby.

use smallvec::SmallVec;

use super::member::{Community, Member, Neighbour};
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
    /// The weight of the node's edges into it.
    links: f64,
    /// What its volume may have come to since it was last counted.
    feared_volume: f64,
}

impl Member {
    /// Nodes move for some rounds, each with probability ½ a round so that neighbours seldom move
    /// at once. A node with nothing new to consider sleeps.
    pub async fn sweep(&mut self, node: &mut Node, sweep: Sweep) {
        node.phase("move");
        let end = node.round() + sweep.rounds;
        let mut has_news = true;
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
    }

    fn better_community(&self, node: &Node, sweep: Sweep) -> Option<Candidate> {
        let price = sweep.crowding * self.strength;
        let leaving = self.leaving_weight();
        let rest = (self.community.volume.get() - self.strength).max(0.0);
        let mut best_appeal = self.strength - leaving - price * rest + TIE * self.strength;
        if best_appeal >= leaving {
            return None;
        }

        let mut best = None;
        // A leader's id is its community's label, so only others can leave to be alone.
        if best_appeal < 0.0 && !self.tree.is_root() && self.community.label != node.id() {
            let community = Community { label: node.id(), volume: Real::default() };
            (best_appeal, best) =
                (0.0, Some(Candidate { community, links: 0.0, feared_volume: 0.0 }));
        }
        let mut others: SmallVec<[&Neighbour; 64]> =
            self.around.iter().filter(|other| !self.is_inside(other) && !other.is_barred).collect();
        others.sort_unstable_by_key(|neighbour| neighbour.community.label);
        let salt = node.random().bits(64);
        for members in others.chunk_by(|a, b| a.community.label == b.community.label) {
            let candidate = self.candidate(members, sweep.pace, salt);
            let appeal = candidate.links - price * candidate.feared_volume;
            if appeal > best_appeal {
                (best_appeal, best) = (appeal, Some(candidate));
            }
        }
        best
    }

    /// `members` are the neighbours that are in one community.
    fn candidate(&self, members: &[&Neighbour], pace: Pace, salt: u64) -> Candidate {
        let (mut links, mut new_links) = (0.0, 0.0);
        let mut community = members[0].community;
        for member in members {
            links += f64::from(member.weight);
            new_links += if member.is_adrift { f64::from(member.weight) } else { 0.0 };
            // Estimates grow as news of a community spreads, so the largest is the latest.
            community = community.max(member.community);
        }
        let mean_degree = 2.0 * self.component.edges / f64::from(self.component.tree.size());
        let growth = 1.0 + (mean_degree.sqrt() - 1.0) * pace.caution() * new_links / links;
        // Without some doubt, everyone would at first pick the same few nodes of least degree.
        let lot = mix(salt ^ u64::from(community.label)) as f64 / u64::MAX as f64;
        let doubt = if members.len() == 1 { 1.0 + lot / 2.0 } else { 1.0 };
        Candidate { community, links, feared_volume: community.volume.get() * growth * doubt }
    }
}
