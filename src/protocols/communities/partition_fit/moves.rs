//! The step in which nodes move on their own, each to the best community among its neighbours'.

use super::component::Component;
use super::member::Member;
use super::neighbours::{Community, Group, for_each_group};
use super::real::Real;
use crate::sim::{Node, mix};

/// A gain below this share of a node's strength is a tie, and the node stays.
const TIE: f64 = 1e-5;

/// Volumes go stale while nodes move, and a label that seems small can flood a dense graph. So a node that
/// sees newcomers in a community takes it to have grown elsewhere too. The caution says by how much.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Caution {
    Low,
    Medium,
    High,
}

impl Caution {
    /// The growth that is assumed of a community of newcomers, as a share of √(mean degree) − 1.
    fn assumed_growth(self) -> f64 {
        match self {
            Self::Low => 0.03,
            Self::Medium => 0.3,
            Self::High => 1.0,
        }
    }
}

/// A community that a node could move to.
struct Destination {
    community: Community,
    /// What its volume may have come to since it was last counted.
    assumed_volume: f64,
}

/// One node's part in the step. The *gain* of being in a community is the weight of the node's edges
/// into it, less `price` times its volume without the node.
pub(super) struct Moves<'a> {
    member: &'a mut Member,
    component: &'a Component,
    price: f64,
    caution: Caution,
}

impl<'a> Moves<'a> {
    pub fn new(
        member: &'a mut Member,
        component: &'a Component,
        resolution: f64,
        caution: Caution,
    ) -> Self {
        Self { price: resolution / component.volume * member.strength, member, component, caution }
    }

    /// A node considers a move with probability ½ a round, so that neighbours seldom move at once.
    /// One that has heard nothing since it last considered sleeps.
    pub async fn run(&mut self, node: &mut Node, rounds: u64) {
        node.phase("move");
        let end = node.round() + rounds;
        let mut has_news = self.gain_to_beat().is_some();
        while node.round() < end {
            if has_news && node.random().bits(1) == 1 {
                has_news = false;
                if let Some(destination) = self.better_community(node) {
                    self.move_to(node, &destination);
                }
            }
            match has_news {
                true => node.next_round().await,
                false => node.next_message_or(end).await,
            }
            has_news |= self.member.neighbours.listen(node);
        }
    }

    fn move_to(&mut self, node: &Node, destination: &Destination) {
        let Self { member, component, .. } = self;
        let with_this_node = |volume: f64| Community {
            label: destination.community.label,
            volume: Real::new((volume + member.strength).min(component.volume)),
        };
        // Others are told the assumed volume, so that it compounds as the label spreads.
        let assumed = with_this_node(destination.assumed_volume);
        member.community = with_this_node(destination.community.volume.get());
        member.announce(node, assumed);
        member.merge_resolution_limit = f32::INFINITY;
    }

    /// The gain of staying, unless it is so high that no other community could beat it.
    fn gain_to_beat(&self) -> Option<f64> {
        let Member { strength, community, .. } = *self.member;
        let leaving = self.member.leaving_weight();
        let rest = (community.volume.get() - strength).max(0.0);
        let gain = strength - leaving - self.price * rest + TIE * strength;
        (gain < leaving).then_some(gain)
    }

    fn better_community(&self, node: &Node) -> Option<Destination> {
        let Self { member, component, price, caution } = self;
        let mut best_gain = self.gain_to_beat()?;
        let mut best = None;
        // A leader's id is its community's label, so only others can leave to be alone.
        if best_gain < 0.0 && !member.tree.is_root() && member.community.label != node.id() {
            best_gain = 0.0;
            best =
                Some(Destination { community: Community::empty(node.id()), assumed_volume: 0.0 });
        }

        let mean_degree = 2.0 * component.edges / f64::from(component.tree.size());
        let most_growth = (mean_degree.sqrt() - 1.0) * caution.assumed_growth();
        let salt = node.random().bits(64);
        for_each_group(&member.neighbours.by_port, |group| {
            if group.links <= best_gain || group.community.label == member.community.label {
                return;
            }
            let assumed_volume = assumed_volume(group, most_growth, salt);
            let gain = group.links - price * assumed_volume;
            if gain > best_gain {
                best_gain = gain;
                best = Some(Destination { community: group.community, assumed_volume });
            }
        });
        best
    }
}

/// `most_growth` is the share by which a community of only newcomers is taken to have grown.
fn assumed_volume(group: &Group, most_growth: f64, salt: u64) -> f64 {
    let growth = 1.0 + most_growth * group.new_links / group.links;
    // Without some noise, everyone would at first pick the same few nodes of least degree.
    let draw = f64::from(mix(salt ^ u64::from(group.community.label)) as u32) / f64::from(u32::MAX);
    let noise = if group.members == 1 { 1.0 + draw / 2.0 } else { 1.0 };
    group.community.volume.get() * growth * noise
}
