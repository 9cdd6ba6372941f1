//! Merging communities. Each proposes to the larger neighbour that suits it best. One that gets a
//! better proposal than its own stays, and takes in as many suitors as still gain together.

use super::member::{Community, Member};
use super::real::{Real, Rough};
use crate::protocols::toolkit::{Keyed, MARKER_BITS, longest};
use crate::sim::{COUNT, ID, Node, NodeId, Scale, mix, wire};

/// Priorities are raised by a random share of up to this. Equal ones along a chain of communities
/// would let only the last merge.
const JITTER: f64 = 0.1;

/// What is known of a neighbour's volume is a little off. So this share of a community's own counts
/// as larger, or else two near equals could each wait for the other.
const NEARLY_AS_LARGE: f64 = 0.95;

wire! {
    /// A larger community nearby, and the weight of the edges to it. Two fit in a message.
    struct Rival { label: NodeId = ID, volume: Real<14>, links: Real<18> }

    /// A community's wish to join `target`. With priority 0 it has none.
    #[derive(Default)]
    struct Proposal {
        target: NodeId = ID,
        priority: Rough,
        /// The suitor's volume over its links to the target, so that summing over them gives it back.
        volume_per_link: Rough,
        /// The volume of all suitors together that would cancel this one's gain.
        slack: Rough,
    }

    /// A proposal, over an edge to its target.
    struct Suit { priority: Rough, volume_per_link: Rough, slack: Rough }

    #[derive(Default)]
    struct Suitors { best_priority: Rough, volume: Real }

    struct Accepted;

    /// Of the communities that propose; 0 if none does.
    #[derive(PartialOrd, Ord)]
    struct Tallest { levels: u32 = COUNT }
}

impl Keyed for Rival {
    fn key(self) -> u64 {
        self.label.into()
    }

    fn combine(self, other: Self) -> Self {
        Self { volume: self.volume.max(other.volume), links: self.links + other.links, ..self }
    }
}

pub(super) fn bits_needed(scale: Scale) -> u32 {
    longest([scale.bits_of::<Rival>() + MARKER_BITS, scale.bits_of::<Proposal>()])
}

impl Member {
    /// If any community of the component had something to gain, returns the most levels in the tree
    /// of such a one.
    pub async fn merge(&mut self, node: &mut Node, crowding: f64) -> Option<u32> {
        node.phase("merge");
        let rivals = self.count_rivals(node).await;
        let proposal = self.best_proposal(node, rivals, crowding).unwrap_or_default();
        let proposal = self.tree.share_when_ready(node, proposal).await;
        let proposal = (proposal.priority > Rough::default()).then_some(proposal);
        let own = Tallest { levels: proposal.map_or(0, |_| self.tree.height() + 1) };
        let tallest = self.component.tree.meet(node, own, Ord::max).await;
        if tallest.levels == 0 {
            return None;
        }
        let is_leaving = self.court(node, proposal).await;

        node.next_round().await;
        let reply = node.inbox().iter().next().filter(|_| is_leaving).map(|reply| reply.port());
        let accepted_by = reply.map(|port| self.around[port].community);
        let host = self.tree.reduce(node, accepted_by, Ord::max).await;
        if let Some((host, own)) = host.zip(proposal) {
            let limit = self.component.volume / (own.volume_per_link.get() * host.volume.get());
            self.merges_hold_to = self.merges_hold_to.min(limit as f32);
            let joined = Community { volume: host.volume + self.community.volume, ..host };
            self.change_together(node, joined, true);
        }
        node.next_round().await;
        self.listen(node);
        Some(tallest.levels)
    }

    /// The leader learns each larger community nearby, and the links to it.
    async fn count_rivals(&self, node: &mut Node) -> Vec<Rival> {
        let least_volume = self.community.volume.get() * NEARLY_AS_LARGE;
        let outside = self.around.iter().filter(|neighbour| !self.is_inside(neighbour));
        let larger = outside.filter(|neighbour| neighbour.community.volume.get() >= least_volume);
        let own = larger.map(|neighbour| Rival {
            label: neighbour.community.label,
            volume: Real::new(neighbour.community.volume.get()),
            links: Real::new(neighbour.weight.into()),
        });
        self.tree.given(()).gather_by_key(node, own.collect()).await
    }

    /// Gains are ranked over the fourth root of the two volumes. A plain gain lets the largest
    /// community swallow the rest, and the square root favours pairs of tiny ones.
    fn best_proposal(&self, node: &Node, rivals: Vec<Rival>, crowding: f64) -> Option<Proposal> {
        let own_volume = self.community.volume.get();
        let proposals = rivals.into_iter().filter_map(|Rival { label, volume, links }| {
            let gain = links.get() - crowding * own_volume * volume.get();
            let priority = gain / (own_volume * volume.get()).sqrt().sqrt();
            (gain > 0.0).then(|| Proposal {
                target: label,
                priority: Rough::new(priority * (1.0 + JITTER * node.random().fraction())),
                volume_per_link: Rough::new(own_volume / links.get()),
                slack: Rough::new(own_volume + gain / (crowding * own_volume)),
            })
        });
        proposals.max_by_key(|proposal| proposal.priority)
    }

    /// Sends this community's proposal over its edges to the target, and answers those that came.
    /// Returns whether its own proposal stands.
    async fn court(&self, node: &mut Node, proposal: Option<Proposal>) -> bool {
        if let Some(Proposal { target, priority, volume_per_link, slack }) = proposal {
            let message = node.pack(Suit { priority, volume_per_link, slack }, ());
            let ports =
                (0..self.around.len()).filter(|&port| self.around[port].community.label == target);
            ports.for_each(|port| node.send(port, &message));
        }
        node.next_round().await;
        let suits =
            Vec::from_iter(node.inbox().iter().map(|mut suit| (suit.port(), suit.read::<Suit>())));
        let only = |&(port, suit): &(usize, Suit)| Suitors {
            best_priority: suit.priority,
            volume: Real::new(suit.volume_per_link.get() * f64::from(self.around[port].weight)),
        };
        let own = suits.iter().map(only).reduce(Suitors::joined);
        let all = self.tree.reduce(node, own, Suitors::joined).await.unwrap_or_default();
        if proposal.is_some_and(|own| self.outranks(own, all.best_priority)) {
            return true;
        }

        for (port, Suit { priority, slack, .. }) in suits {
            let fits_with_the_rest =
                slack.get() >= all.volume.get() && 2.0 * priority.get() >= all.best_priority.get();
            if priority == all.best_priority || fits_with_the_rest {
                node.tell(port, Accepted);
            }
        }
        false
    }

    /// Of two that propose to each other with one priority, one must leave.
    fn outranks(&self, own: Proposal, best_suit: Rough) -> bool {
        let rank = |label: NodeId| mix(label.into());
        own.priority > best_suit
            || own.priority == best_suit && rank(self.community.label) < rank(own.target)
    }
}

impl Suitors {
    fn joined(self, other: Self) -> Self {
        Self {
            best_priority: self.best_priority.max(other.best_priority),
            volume: self.volume + other.volume,
        }
    }
}
