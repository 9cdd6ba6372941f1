//! Disjoint cliques. Each node offers its clique to the members, and one that they all prefer is
//! formed. Those who lost offer again, among the nodes that are still free.

use super::neighbourhood::Neighbourhood;
use crate::protocols::toolkit::{Children, Link, Tree};
use crate::sim::{COUNT, Node, NodeId, Port, Scale, mix, wire};

const PASSES: u64 = 8;
const PASS: [Step; 4] = [Step::Offer, Step::Accept, Step::Form, Step::Join];

wire! {
    enum Vote {
        Offer { size: u32 = COUNT },
        Accept,
        Formed { size: u32 = COUNT },
        /// The sender has joined a clique, and so is not free for others.
        Taken,
    }
}

pub(super) fn bits_needed(scale: Scale) -> u32 {
    scale.bits_of::<Vote>()
}

#[derive(Clone, Copy)]
enum Step {
    Offer,
    Accept,
    Form,
    Join,
}

/// The clique that a node is in.
pub(super) struct FormedClique {
    /// A star around the node that offered it.
    pub tree: Tree,
    pub size: u32,
}

/// Returns this node's clique of at least `least` nodes, after a fixed number of rounds. The
/// largest clique of a component is formed in the first pass.
pub(super) async fn form_cliques(
    node: &mut Node,
    neighbourhood: &Neighbourhood,
    least: u32,
) -> Option<FormedClique> {
    node.phase("vote");
    let start = node.round();
    let end = start + PASSES * PASS.len() as u64;
    let mut voter = Voter {
        neighbourhood,
        least,
        is_free: Vec::new(),
        invited: Vec::new(),
        is_promised: false,
        clique: None,
    };
    if neighbourhood.best_size() >= least {
        voter.is_free = vec![true; neighbourhood.ports.len()];
        voter.choose();
    }
    while node.round() < end {
        match PASS[(node.round() - start) as usize % PASS.len()] {
            // The first inbox is from the step before the vote.
            Step::Offer if node.round() == start => voter.offer(node),
            Step::Offer => {
                voter.choose_again(node);
                voter.offer(node);
            }
            Step::Accept => voter.accept(node),
            Step::Form => voter.form(node),
            Step::Join => {
                if voter.join(node) {
                    break;
                }
            }
        }
        if voter.invited.is_empty() {
            node.next_message_or(end).await;
        } else {
            node.next_round().await;
        }
    }
    node.sleep_until(end).await;
    voter.clique
}

struct Voter<'a> {
    neighbourhood: &'a Neighbourhood,
    least: u32,
    /// Whether each out-neighbour is still in no clique.
    is_free: Vec<bool>,
    /// The ports to the other members of the clique that this node offers.
    invited: Vec<Port>,
    /// Whether it has accepted another's offer in this pass.
    is_promised: bool,
    clique: Option<FormedClique>,
}

impl Voter<'_> {
    fn size(&self) -> u32 {
        self.invited.len() as u32 + 1
    }

    /// Chooses another clique if a member of the last has been taken. A node that had none worth
    /// offering is not asked, since it would find none among fewer neighbours.
    fn choose_again(&mut self, node: &Node) {
        if self.invited.is_empty() {
            return;
        }
        let mut has_lost_a_member = false;
        for taken in &node.inbox() {
            if let Ok(place) = self.neighbourhood.ports.binary_search(&taken.port()) {
                self.is_free[place] = false;
                has_lost_a_member |= self.invited.contains(&taken.port());
            }
        }
        if has_lost_a_member {
            self.choose();
        }
    }

    fn choose(&mut self) {
        let Some(search) = &self.neighbourhood.search else { return };
        let members = search.clique_among(|place| self.is_free[place]);
        self.invited = members.into_iter().map(|place| self.neighbourhood.ports[place]).collect();
        if self.size() < self.least {
            self.invited.clear();
        }
        self.invited.sort_unstable();
    }

    fn offer(&self, node: &Node) {
        self.tell_invited(node, Vote::Offer { size: self.size() });
    }

    fn accept(&mut self, node: &Node) {
        // With ties going to the higher id, a chain of equal cliques would yield one in each pass.
        let rank = |size: u32, from: NodeId| (size, mix(from.into()));
        let inbox = node.inbox();
        let offers = inbox.iter().filter_map(|mut message| match message.read() {
            Vote::Offer { size } => Some((rank(size, message.sender()), message.port())),
            _ => None,
        });
        let better = offers.max().filter(|(best, _)| *best > rank(self.size(), node.id()));
        self.is_promised = better.is_some();
        if let Some((_, port)) = better {
            node.tell(port, Vote::Accept);
        }
    }

    fn form(&mut self, node: &Node) {
        if self.is_promised || self.invited.is_empty() {
            return;
        }
        if node.inbox().iter().count() == self.invited.len() {
            let members = self.invited.iter().map(|&port| Link::at(node, port)).collect();
            let tree = Tree::assembled(node.id(), None, members, 0, 1);
            self.clique = Some(FormedClique { tree, size: self.size() });
            self.tell_invited(node, Vote::Formed { size: self.size() });
        }
    }

    /// Joins the clique that has just formed with this node, if any. Returns whether the node is in
    /// one.
    fn join(&mut self, node: &Node) -> bool {
        for mut message in &node.inbox() {
            if let Vote::Formed { size } = message.read() {
                let root = Link::of(&message);
                let tree = Tree::assembled(root.neighbour, Some(root), Children::new(), 1, 1);
                self.clique = Some(FormedClique { tree, size });
            }
        }
        if self.clique.is_some() {
            node.tell_all(Vote::Taken);
        }
        self.clique.is_some()
    }

    fn tell_invited(&self, node: &Node, vote: Vote) {
        self.invited.iter().for_each(|&port| node.tell(port, vote));
    }
}
