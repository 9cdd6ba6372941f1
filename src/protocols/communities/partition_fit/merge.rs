//! Merging communities. Each proposes to the larger neighbour that suits it best. One that gets a
//! better proposal than its own stays, and takes in as many suitors as still gain together.

use super::member::{Member, Rival, TIE};
use super::model::{Community, Model};
use crate::protocols::toolkit::{MARKER_BITS, longest};
use crate::sim::{ID, Node, Scale, VOLUME, wire};

/// Priorities and other reals travel as the top bits of their floating-point form.
const REAL_BITS: u32 = 15;

fn shortened(real: f64) -> u64 {
    ((real as f32).to_bits() >> (31 - REAL_BITS)).into()
}

fn lengthened(bits: u64) -> f64 {
    f32::from_bits((bits as u32) << (31 - REAL_BITS)).into()
}

wire! {
    /// A community's wish to join `target`. With priority 0 it has none.
    #[derive(Default)]
    struct Proposal {
        target: u32 = ID,
        priority: u64 = REAL_BITS,
        /// The suitor's volume over its edges to the target, so that summing over them gives it back.
        volume_per_edge: u64 = REAL_BITS,
        /// The volume of other suitors that would cancel the gain.
        slack: u64 = REAL_BITS,
    }

    /// A proposal, over an edge to its target.
    struct Suit { priority: u64 = REAL_BITS, volume_per_edge: u64 = REAL_BITS, slack: u64 = REAL_BITS }

    #[derive(Default)]
    struct Suitors { best_priority: u64 = REAL_BITS, volume: u64 = VOLUME + 1 }

    struct Accepted;
}

pub(super) fn bits_needed(scale: Scale) -> u32 {
    longest([scale.bits_of::<Rival>() + MARKER_BITS, scale.bits_of::<Proposal>()])
}

impl Member {
    /// Returns whether any community of the component had something to gain.
    pub async fn merge(&mut self, node: &mut Node, model: Model) -> bool {
        node.phase("merge");
        if self.rivals.is_none() {
            self.rivals = Some(self.count_rivals(node).await);
        }
        let proposal = self.best_proposal(model).unwrap_or_default();
        let proposal = self.tree.share_when_ready(node, proposal).await;
        let proposal = (proposal.priority > 0).then_some(proposal);
        if !self.component.meet_and_ask(node, proposal.is_some()).await {
            return false;
        }
        let is_leaving = self.court(node, proposal).await;

        node.next_round().await;
        let accepted_by = node
            .inbox()
            .iter()
            .next()
            .filter(|_| is_leaving)
            .map(|reply| self.around[reply.port()]);
        if let Some(host) = self.tree.reduce(node, accepted_by, Ord::max).await {
            self.adopt(node, self.joined(host, self.community));
        }
        node.next_round().await;
        self.listen(node);
        true
    }

    /// The leader learns each larger community nearby, and the number of edges to it.
    async fn count_rivals(&self, node: &mut Node) -> Box<[Rival]> {
        let rank = |community: &Community| (community.volume, community.label);
        let larger = self.around.iter().filter(|other| rank(other) > rank(&self.community));
        let own = larger.map(|&Community { label, size, volume }| Rival {
            label,
            size,
            volume,
            edges: 1,
        });
        self.tree.given(()).gather_by_key(node, own.collect()).await.into()
    }

    /// Gains are ranked relative to their noise, which keeps growth balanced.
    fn best_proposal(&self, model: Model) -> Option<Proposal> {
        let own = self.community;
        let proposals =
            self.rivals.iter().flatten().filter_map(|&Rival { label, size, volume, edges }| {
                let gain = model.merge_gain(edges, own, Community { label, size, volume });
                (gain > TIE).then(|| Proposal {
                    target: label,
                    priority: shortened(gain / (f64::from(own.volume) * f64::from(volume)).sqrt()),
                    volume_per_edge: shortened(f64::from(own.volume) / edges as f64),
                    slack: shortened(
                        f64::from(own.volume) + gain / (model.crowding * f64::from(own.volume)),
                    ),
                })
            });
        proposals.max_by_key(|proposal| proposal.priority)
    }

    /// Sends this community's proposal over its edges to the target, and answers those that came.
    /// Returns whether its own proposal stands.
    async fn court(&self, node: &mut Node, proposal: Option<Proposal>) -> bool {
        if let Some(Proposal { target, priority, volume_per_edge, slack }) = proposal {
            let message = node.pack(Suit { priority, volume_per_edge, slack }, ());
            let ports = (0..self.around.len()).filter(|&port| self.around[port].label == target);
            ports.for_each(|port| node.send(port, &message));
        }
        node.next_round().await;
        let suitors: Vec<_> =
            node.inbox().iter().map(|mut m| (m.port(), m.read::<Suit>())).collect();
        let volume = suitors.iter().map(|(_, suit)| lengthened(suit.volume_per_edge)).sum::<f64>();
        let best_here = suitors.iter().map(|(_, suit)| suit.priority).max();
        let own =
            best_here.map(|best_priority| Suitors { best_priority, volume: volume.round() as u64 });
        let combine = |a: Suitors, b: Suitors| Suitors {
            best_priority: a.best_priority.max(b.best_priority),
            volume: a.volume + b.volume,
        };
        let Suitors { best_priority: best, volume } =
            self.tree.reduce(node, own, combine).await.unwrap_or_default();
        if proposal.is_some_and(|own| own.priority > best) {
            return true;
        }
        for (port, Suit { priority, slack, .. }) in suitors {
            if priority == best
                || (lengthened(slack) >= volume as f64
                    && 2.0 * lengthened(priority) >= lengthened(best))
            {
                node.tell(port, Accepted);
            }
        }
        false
    }
}
