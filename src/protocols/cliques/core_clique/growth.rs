//! From cliques to larger sets that are dense as a whole.

use super::order::Cores;
use super::vote::FormedClique;
use crate::protocols::cliques::Wanted;
use crate::protocols::cliques::territory::Territory;
use crate::protocols::cliques::territory::decision::CandidateSet;
use crate::protocols::cliques::territory::seeding::{self, attach};
use crate::protocols::toolkit::{Children, Links, Tree};
use crate::sim::Node;

/// How often the largest cliques that have not grown yet get a territory.
const REPETITIONS: u32 = 6;

#[derive(Clone, Copy)]
pub(super) struct Growth<'a> {
    pub component: &'a Tree,
    pub wanted: Wanted,
    /// The size of the largest clique.
    pub found: u32,
    /// Whether some node had too many out-neighbours to search, so that a clique may be incomplete.
    pub is_search_partial: bool,
}

impl Growth<'_> {
    /// The size of the smallest clique that is worth growing. A single edge is worth it only if
    /// there is no triangle.
    pub fn least_seed(self) -> u32 {
        (self.found / 2).max(self.found.clamp(2, 3))
    }

    /// Returns the cliques as they are, and the sets into which the best of them grow within two
    /// hops.
    pub async fn around_cliques(
        self,
        node: &mut Node,
        clique: Option<FormedClique>,
    ) -> Vec<CandidateSet> {
        let root = clique.as_ref().map(|clique| clique.tree.root());
        let own = clique
            .as_ref()
            .filter(|clique| clique.tree.is_root() && clique.size >= self.least_seed());
        let mut degree_in_clique = own.map(|clique| clique.size - 1);
        let mut candidates = vec![self.as_candidate(node, clique)];

        let repetitions = if self.wanted.epsilon > 0.0 { REPETITIONS } else { 1 };
        for _ in 0..repetitions {
            let place = attach(node, degree_in_clique).await;
            if place.is_some_and(|place| place.depth == 0) {
                degree_in_clique = None;
            }
            let is_member = place.is_some_and(|place| Some(place.root) == root);
            let mut territory =
                Territory::form(node, place, seeding::HEIGHT, is_member, self.wanted).await;
            if self.is_search_partial {
                territory.complete_clique(node).await;
            }
            if self.wanted.epsilon > 0.0 {
                territory.fill(node).await;
            }
            candidates.push(territory.conclude(node).await);
            if !self.component.meet_and_ask(node, degree_in_clique.is_some()).await {
                break;
            }
        }
        candidates
    }

    fn as_candidate(self, node: &Node, clique: Option<FormedClique>) -> CandidateSet {
        let Some(FormedClique { tree, size }) = clique else {
            let tree = Tree::assembled(node.id(), None, Children::new(), 0, 1);
            return CandidateSet { tree, size: None };
        };
        CandidateSet { tree, size: (size >= self.wanted.min_size).then_some(size.into()) }
    }

    /// What is left of the inner cores once they are peeled down to a dense set, and filled up
    /// again. That finds sets which are wider than two hops, or hold no large clique.
    pub async fn peel_cores(self, node: &mut Node, cores: &Cores, innermost: u32) -> CandidateSet {
        // A dense set as large as the innermost core number has a mean degree of twice this.
        let outermost = (1.0 - self.wanted.epsilon) * f64::from(innermost) / 2.0;
        let is_inner = |core: u32| f64::from(core) >= outermost;
        let ports = (0..node.degree()).filter(|&port| is_inner(cores.own.min(cores.around[port])));
        let links = Links::only(node, ports);

        node.phase("elect");
        let tree = Tree::elect_at_random(node, &links).await;
        let mut territory = Territory::whole(node, tree, links, self.wanted);
        territory.peel_until_dense(node).await;
        territory.fill(node).await;
        let mut candidate = territory.conclude(node).await;
        self.component.synchronise(node, &mut candidate.tree).await;
        candidate
    }
}
