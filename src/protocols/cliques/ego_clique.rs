//! The largest clique that holds one node, and the near-clique that grows from it.
//!
//! ```text
//! the source calls its neighbours, and each of them tells its own that it was called
//! each neighbour pipelines to the source the called nodes that it adjoins
//! the source searches that graph, and tells each neighbour whether it is in the clique
//! if ε > 0: the nodes that adjoin the clique join a territory, in which the set is filled up
//! ```
//!
//! A node that is more than two hops from the source sends nothing, and returns in round 3.

use serde::{Deserialize, Serialize};

use super::Wanted;
use super::territory::{self, Territory, TreePosition, seeding};
use crate::protocols::toolkit::{Link, items_per_message, longest};
use crate::sim::{ID, Node, NodeId, Packer, Program, Scale, wire};
use crate::solvers;
use crate::solvers::clique::{LargestClique, WORK, largest_clique};

/// The round in which the nodes one hop from the source hear of it, and that for two hops.
const FIRST_HOP: u64 = 2;
const SECOND_HOP: u64 = 3;

wire! {
    /// The sender is the source, or one of its neighbours.
    struct Call;

    /// An item of the sender's list. Each edge is listed by its lower end.
    struct CommonNeighbour { node: NodeId = ID }

    /// From the source, whether the receiver is in the clique; from any other node, whether the sender is.
    struct Verdict { is_member: bool }
}

/// Finds a set around the node whose input is `true`. It takes O(Δ) rounds for that node's degree Δ, and some
/// more for each node that a near-clique takes in. No cost depends on what lies beyond three hops.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct EgoClique {
    pub wanted: Wanted,
    /// Multiplies the budget of the source's search.
    pub effort: f64,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct EgoFinding {
    pub is_member: bool,
    /// At the source: no clique that holds it is larger.
    pub upper_bound: Option<u32>,
}

impl Program for EgoClique {
    type Input = bool;
    type Output = EgoFinding;

    async fn run(&self, node: &mut Node, is_source: bool) -> EgoFinding {
        node.phase("call");
        // Boxed, so that the many nodes that are never called need no room for it.
        let finding = if is_source {
            Box::pin(self.as_source(node)).await
        } else {
            node.next_message_or(SECOND_HOP).await;
            let Some(caller) = node.inbox().iter().next().map(|call| Link::of(&call)) else {
                return EgoFinding::default();
            };
            let is_member = match node.round() {
                FIRST_HOP => Box::pin(self.as_neighbour(node, caller)).await,
                _ => self.epsilon_allows_growth() && Box::pin(self.at_two_hops(node)).await,
            };
            EgoFinding { is_member, upper_bound: None }
        };
        node.show("is_member", finding.is_member);
        finding
    }
}

impl EgoClique {
    pub fn bits_needed(scale: Scale) -> u32 {
        longest([scale.bits_of::<Verdict>(), scale.id_bits(), territory::bits_needed(scale)])
    }

    fn epsilon_allows_growth(&self) -> bool {
        self.wanted.epsilon > 0.0
    }

    async fn as_source(&self, node: &mut Node) -> EgoFinding {
        node.tell_all(Call);
        node.sleep_until(SECOND_HOP).await;
        node.phase("lists");
        let lists = hear_lists(node).await;

        node.phase("search");
        let work = (self.effort * WORK) as u64;
        let LargestClique { vertices, bound } =
            solvers::run(node, |meter| largest_clique(&lists, work, meter)).await;
        // A true clique that is too small is no answer, though a near-clique may yet grow from it.
        let is_kept =
            self.epsilon_allows_growth() || vertices.len() as u32 + 1 >= self.wanted.min_size;
        let mut is_in_clique = vec![false; node.degree()];
        vertices.into_iter().for_each(|port| is_in_clique[port as usize] = is_kept);
        for (port, is_member) in is_in_clique.into_iter().enumerate() {
            node.tell(port, Verdict { is_member });
        }

        let upper_bound = Some(bound + 1);
        if !self.epsilon_allows_growth() {
            return EgoFinding { is_member: is_kept, upper_bound };
        }
        node.sleep_until(node.round() + u64::from(seeding::HEIGHT)).await;
        EgoFinding { is_member: self.grow(node, None, 0, true).await, upper_bound }
    }

    async fn as_neighbour(&self, node: &mut Node, source: Link) -> bool {
        node.tell_all(Call);
        node.next_round().await;
        node.phase("lists");
        let higher = Vec::from_iter(
            node.inbox().iter().map(|call| call.sender()).filter(|&other| other > node.id()),
        );
        for piece in higher.chunks(items_per_message::<CommonNeighbour>(node, (), 0)) {
            let items = piece.iter().map(|&node| CommonNeighbour { node });
            node.send_over(&[source], &Packer::new(node).list(items, ()).finish());
            node.next_round().await;
        }

        node.next_message().await;
        node.phase("search");
        let is_member = node.inbox().read().any(|Verdict { is_member }| is_member);
        if !self.epsilon_allows_growth() {
            return is_member;
        }
        node.tell_all(Verdict { is_member });
        node.next_round().await;
        self.grow(node, Some(source), 1, is_member).await
    }

    async fn at_two_hops(&self, node: &mut Node) -> bool {
        node.next_message().await;
        node.phase("search");
        let member = node.inbox().iter().find_map(|mut message| {
            message.read::<Verdict>().is_member.then(|| Link::of(&message))
        });
        member.is_some() && self.grow(node, member, 2, false).await
    }

    /// Returns whether this node is in the set in the end.
    async fn grow(
        &self,
        node: &mut Node,
        parent: Option<Link>,
        depth: u32,
        is_member: bool,
    ) -> bool {
        // There is only one territory, so its nodes need not know the source's id to tell it from others.
        let place = Some(TreePosition { root: 0, parent, depth });
        let mut territory =
            Territory::form(node, place, seeding::HEIGHT, is_member, self.wanted).await;
        territory.fill(node).await;
        territory.conclude(node).await.size.is_some()
    }
}

/// The graph on the source's neighbours, which are numbered by their ports. All lists start in the same
/// round, so they have ended with the first silent one.
async fn hear_lists(node: &mut Node) -> Vec<Vec<u32>> {
    let mut lists = vec![Vec::new(); node.degree()];
    loop {
        node.next_round().await;
        let inbox = node.inbox();
        if inbox.iter().next().is_none() {
            lists.iter_mut().for_each(|list| list.sort_unstable());
            return lists;
        }
        for mut piece in &inbox {
            while piece.remaining() > 0 {
                let Some(other) = node.port_to(piece.read::<CommonNeighbour>().node) else {
                    continue;
                };
                lists[piece.port()].push(other as u32);
                lists[other].push(piece.port() as u32);
            }
        }
    }
}
