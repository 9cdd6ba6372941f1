//! Merging communities. Each proposes to the larger neighbour that suits it best. One that gets a
//! better proposal than its own stays, and takes in as many suitors as still gain together.

use super::member::{Member, TIE, community_widths};
use super::model::{Community, Model};
use crate::protocols::toolkit::largest;
use crate::sim::{Message, Node, Scale};

/// Priorities and other reals travel as the top bits of their floating-point form.
const REAL_BITS: u32 = 15;

fn shortened(real: f64) -> u64 {
    ((real as f32).to_bits() >> (31 - REAL_BITS)).into()
}

fn lengthened(bits: u64) -> f64 {
    f32::from_bits((bits as u32) << (31 - REAL_BITS)).into()
}

/// A rival's label, size and volume, and the edges to it: it lacks a node, and an edge has two ends.
fn rival_widths(scale: Scale) -> [u32; 4] {
    [scale.id_bits(), scale.id_bits(), scale.volume_bits(), scale.volume_bits() - 1]
}

pub(super) fn bits_needed(scale: Scale) -> u32 {
    (rival_widths(scale).iter().sum::<u32>() + 1).max(scale.id_bits() + 3 * REAL_BITS)
}

/// A community's wish to join `target`.
#[derive(Clone, Copy)]
struct Proposal {
    target: u64,
    priority: u64,
    /// The suitor's volume over its edges to the target, so that summing over them gives it back.
    volume_per_edge: u64,
    /// The volume of other suitors that would cancel the gain.
    slack: u64,
}

impl Member {
    /// Returns whether any community of the component had something to gain.
    pub async fn merge(&mut self, node: &mut Node, model: Model) -> bool {
        node.phase("merge");
        if self.rivals.is_none() {
            self.rivals = Some(self.count_rivals(node).await);
        }
        let proposal =
            self.best_proposal(model).map(|p| [p.target, p.priority, p.volume_per_edge, p.slack]);
        let widths = [node.id_bits(), REAL_BITS, REAL_BITS, REAL_BITS];
        let [target, priority, volume_per_edge, slack] =
            self.tree.announce(node, proposal.unwrap_or_default(), widths).await;
        let proposal =
            (priority > 0).then_some(Proposal { target, priority, volume_per_edge, slack });
        if self.component.join(node, [proposal.is_some().into()], [1], largest).await == [0] {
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
        let host = accepted_by.map(|host| [host.label, host.size, host.volume].map(u64::from));
        if let Some(host) = self.tree.all_reduce(node, host, community_widths(node), largest).await
        {
            let [label, size, volume] = host.map(|field| field as u32);
            self.adopt(node, self.joined(Community { label, size, volume }, self.community));
        }
        node.next_round().await;
        self.listen(node);
        true
    }

    /// The leader learns each larger community nearby, and the number of edges to it.
    async fn count_rivals(&self, node: &mut Node) -> Box<[[u64; 4]]> {
        let rank = |community: &Community| (community.volume, community.label);
        let larger = self.around.iter().filter(|other| rank(other) > rank(&self.community));
        let own =
            larger.map(|other| [other.label, other.size, other.volume, 1].map(u64::from)).collect();
        let add_edges = |a: [u64; 4], b: [u64; 4]| [a[0], a[1], a[2], a[3] + b[3]];
        self.tree.upcast_by_key(node, own, rival_widths(node.scale()), add_edges).await.into()
    }

    /// Gains are ranked relative to their noise, which keeps growth balanced.
    fn best_proposal(&self, model: Model) -> Option<Proposal> {
        let own = self.community;
        let proposals = self.rivals.iter().flatten().filter_map(|&[label, size, volume, edges]| {
            let gain = model.merge_gain(
                edges,
                own,
                Community { label: label as u32, size: size as u32, volume: volume as u32 },
            );
            (gain > TIE).then(|| Proposal {
                target: label,
                priority: shortened(gain / (f64::from(own.volume) * volume as f64).sqrt()),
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
            let message = Message::pack([priority, volume_per_edge, slack], [REAL_BITS; 3]);
            let ports =
                (0..self.around.len()).filter(|&port| u64::from(self.around[port].label) == target);
            ports.for_each(|port| node.send(port, &message));
        }
        node.next_round().await;
        let suitors: Vec<_> =
            node.inbox().iter().map(|mut m| (m.port(), m.unpack([REAL_BITS; 3]))).collect();
        let volume = suitors.iter().map(|(_, [_, share, _])| lengthened(*share)).sum::<f64>();
        let own =
            suitors.iter().map(|(_, [priority, ..])| [*priority, volume.round() as u64]).max();
        let combine = |a: [u64; 2], b: [u64; 2]| [a[0].max(b[0]), a[1] + b[1]];
        let widths = [REAL_BITS, node.scale().volume_bits() + 1];
        let [best, volume] =
            self.tree.all_reduce(node, own, widths, combine).await.unwrap_or_default();
        if proposal.is_some_and(|own| own.priority > best) {
            return true;
        }
        for (port, [priority, _, slack]) in suitors {
            if priority == best
                || (lengthened(slack) >= volume as f64
                    && 2.0 * lengthened(priority) >= lengthened(best))
            {
                node.send(port, &Message::of(1, 1));
            }
        }
        false
    }
}
