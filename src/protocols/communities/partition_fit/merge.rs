//! Merging communities. Each proposes to the larger neighbour with which it gains most.
//!
//! ```text
//! each community adds up its links by larger neighbouring community, and its leader picks a target
//! the component meets, and stops here if no community proposes
//! members send the proposal over their edges to the target
//! each community finds the best priority and the total volume of the proposals that it got
//! if its own proposal outranks them, it accepts none; otherwise it stays, and accepts the best and
//!     any other of nearly that priority which still gains if all the proposers join
//! a community that was accepted takes the target's label, and tells its neighbours
//! ```
//!
//! The messages' names show in traces, and so are fixed. In them a *rival* is a possible target, a *suit*
//! is a proposal on its way to the target, and the *suitors* are the communities that propose to one.

use super::component::Component;
use super::member::Member;
use super::neighbours::Community;
use super::real::{Real, Rough};
use crate::protocols::toolkit::{Keyed, MARKER_BITS, longest};
use crate::sim::{COUNT, ID, Node, NodeId, Port, Scale, mix, wire};

/// Priorities are raised by a random share of up to this. Equal ones along a chain of communities
/// would let only the last merge.
const JITTER: f64 = 0.1;

/// A neighbour's volume is known only roughly. So one with this share of a community's own volume
/// counts as larger, or else two near equals could each wait for the other to propose.
const NEARLY_AS_LARGE: f64 = 0.95;

/// A proposal is accepted beside the best one only if it has this share of that one's priority.
const NEARLY_AS_GOOD: f64 = 0.5;

wire! {
    /// A larger community nearby, and the weight of the edges to it. Two fit in a message.
    struct Rival { label: NodeId = ID, volume: Real<14>, links: Real<18> }

    /// A community's wish to join `target`. With priority 0 it has none.
    #[derive(Default)]
    struct Proposal {
        target: NodeId = ID,
        priority: Rough,
        /// The suitor's volume, divided by the weight of its edges to the target. Each receiver multiplies
        /// it by its own edge's weight, so the target's sum is that volume.
        volume_per_link: Rough,
        /// The volume of all suitors together that would cancel this one's gain.
        slack: Rough,
    }

    /// A proposal, over an edge to its target.
    struct Suit { priority: Rough, volume_per_link: Rough, slack: Rough }

    /// The best priority and the total volume of the communities that propose to this one.
    #[derive(Default)]
    struct Suitors { best_priority: Rough, volume: Real }

    /// The answer to a suit that is accepted. One that is refused gets none.
    struct Accepted;

    /// The most levels in the tree of a community that proposes, or 0 if none does.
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

/// Returns the most levels in the tree of any community that proposed, or 0 if none did.
pub(super) async fn merge(
    node: &mut Node,
    member: &mut Member,
    component: &Component,
    resolution: f64,
) -> u32 {
    node.phase("merge");
    let rivals = member.tree.given(()).gather_by_key(node, own_rivals(member)).await;
    let proposal = best_proposal(node, member, rivals, resolution / component.volume);
    let proposal = member.tree.share_when_ready(node, proposal.unwrap_or_default()).await;
    let proposal = (proposal.priority > Rough::default()).then_some(proposal);
    let own = Tallest { levels: proposal.map_or(0, |_| member.tree.height() + 1) };
    let tallest = component.tree.meet(node, own, Ord::max).await;
    if tallest.levels == 0 {
        return 0;
    }
    let is_leaving = exchange_proposals(node, member, proposal).await;

    node.next_round().await;
    let reply = node.inbox().iter().next().filter(|_| is_leaving).map(|reply| reply.port());
    let accepted_by = reply.map(|port| member.neighbours.by_port[port].community);
    let host = member.tree.reduce(node, accepted_by, Ord::max).await;
    if let Some((host, own)) = host.zip(proposal) {
        let limit = component.volume / (own.volume_per_link.get() * host.volume.get());
        member.merge_resolution_limit = member.merge_resolution_limit.min(limit as f32);
        let merged = Community { volume: host.volume + member.community.volume, ..host };
        member.announce_to_outsiders(node, merged);
        member.change_together(merged);
    }
    node.next_round().await;
    member.neighbours.listen(node);
    tallest.levels
}

/// One entry for each edge to a larger community. The tree adds them up on their way to the leader.
fn own_rivals(member: &Member) -> Vec<Rival> {
    let least_volume = member.community.volume.get() * NEARLY_AS_LARGE;
    let outside = member.neighbours.by_port.iter().filter(|other| !member.is_inside(other));
    let larger = outside.filter(|neighbour| neighbour.community.volume.get() >= least_volume);
    let rivals = larger.map(|neighbour| Rival {
        label: neighbour.community.label,
        volume: Real::new(neighbour.community.volume.get()),
        links: Real::new(neighbour.weight.into()),
    });
    rivals.collect()
}

/// A proposal's priority is its gain over the fourth root of the two volumes' product. The plain gain
/// would let the largest community swallow the rest, and the square root would favour pairs of tiny ones.
fn best_proposal(
    node: &Node,
    member: &Member,
    rivals: Vec<Rival>,
    resolution_per_volume: f64,
) -> Option<Proposal> {
    let own_volume = member.community.volume.get();
    let proposals = rivals.into_iter().filter_map(|Rival { label, volume, links }| {
        let gain = links.get() - resolution_per_volume * own_volume * volume.get();
        let priority = gain / (own_volume * volume.get()).sqrt().sqrt();
        (gain > 0.0).then(|| Proposal {
            target: label,
            priority: Rough::new(priority * (1.0 + JITTER * node.random().fraction())),
            volume_per_link: Rough::new(own_volume / links.get()),
            slack: Rough::new(own_volume + gain / (resolution_per_volume * own_volume)),
        })
    });
    proposals.max_by_key(|proposal| proposal.priority)
}

/// Sends this community's proposal over its edges to the target, and answers those that came.
/// Returns whether its own proposal stands, in which case it accepts none.
async fn exchange_proposals(node: &mut Node, member: &Member, proposal: Option<Proposal>) -> bool {
    if let Some(Proposal { target, priority, volume_per_link, slack }) = proposal {
        let message = node.pack(Suit { priority, volume_per_link, slack }, ());
        let ports = member.neighbours.ports(|neighbour| neighbour.community.label == target);
        ports.for_each(|port| node.send(port, &message));
    }
    node.next_round().await;
    let suits = Vec::from_iter(node.inbox().iter().map(|mut suit| (suit.port(), suit.read())));
    let only = |&(port, suit): &(Port, Suit)| {
        let volume = suit.volume_per_link.get() * f64::from(member.neighbours.by_port[port].weight);
        Suitors { best_priority: suit.priority, volume: Real::new(volume) }
    };
    let own = suits.iter().map(only).reduce(Suitors::combine);
    let all = member.tree.reduce(node, own, Suitors::combine).await.unwrap_or_default();
    if proposal.is_some_and(|own| outranks(member.community.label, own, all.best_priority)) {
        return true;
    }

    for (port, Suit { priority, slack, .. }) in suits {
        let fits_with_the_rest = slack.get() >= all.volume.get()
            && priority.get() >= NEARLY_AS_GOOD * all.best_priority.get();
        if priority == all.best_priority || fits_with_the_rest {
            node.tell(port, Accepted);
        }
    }
    false
}

/// Whether the proposal of community `label` beats its best suit. The labels break a tie, so that of
/// two communities that propose to each other with one priority, exactly one leaves.
fn outranks(label: NodeId, own: Proposal, best_suit: Rough) -> bool {
    own.priority > best_suit
        || own.priority == best_suit && mix(label.into()) < mix(own.target.into())
}

impl Suitors {
    fn combine(self, other: Self) -> Self {
        let best_priority = self.best_priority.max(other.best_priority);
        Self { best_priority, volume: self.volume + other.volume }
    }
}
