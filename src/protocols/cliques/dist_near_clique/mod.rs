//! DistNearClique, by Brakerski and Patt-Shamir.
//!
//! ```text
//! repeat:
//!     each node joins the sample with probability sample_size / n
//!     each component of the sample builds a tree of at most cap nodes, and tells its neighbours
//!         who is in it
//!     for every subset X of each component, all at once, each of those nodes works out:
//!         whether it is in K(X): it adjoins all but a 2ε² share of X
//!         how many of its neighbours are in K(X), from their bits
//!         |K(X)|, which the root adds up and sends down
//!         whether it is in T(X): it is in K(X), and adjoins all but an ε share of K(X)
//!     each root adds up every |T(X)|, and announces the largest
//!     each node sides with one component, whose T(X) is refined if that is asked for, and counted
//! vote among the sets of all repetitions
//! ```
//!
//! Invariants:
//!
//! - Every step but refining takes a number of rounds that the parameters fix. So all nodes stay in
//!   step without a tree over the graph.
//! - A set is returned only if its count shows it to be dense enough.
//!
//! The files:
//!
//! - `sample.rs`: the sample's components and their trees.
//! - `subsets.rs`: vectors with an entry for each subset, and how they are sent.

mod sample;
mod subsets;

use serde::{Deserialize, Serialize};

use self::sample::SampleComponent;
use self::subsets::{RootList, SubsetBits, VectorSchedule};
use super::Wanted;
use super::territory::decision::decide;
use super::territory::{self, Territory, TreePosition};
use crate::protocols::toolkit::{Links, Tree, longest};
use crate::sim::{COUNT, Node, Program, Scale, Wire, wire};

wire! {
    /// |K(X)|, for each subset X in turn.
    struct SizeOfK { size: u64 = COUNT }

    /// The subset with the largest T(X).
    struct Best(component_cap: u32) { subset: u32 = component_cap, size: u64 = COUNT }
}

/// A component's largest T(X), as one node sees it. The node sides with the greatest of these.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Offer {
    is_own_component: bool,
    is_member: bool,
    size: u64,
    component: usize,
}

/// For each subset X of each component of a small random sample, K(X) is the nodes that adjoin
/// nearly all of X, and T(X) those in K(X) that adjoin nearly all of K(X). The largest T(X) wins.
///
/// # What nodes know
/// To refine without a time bound, a random word that all share, for an election.
///
/// # Rounds
/// O(2^cap) a repetition, whatever n and D are.
///
/// # Messages
/// O(2^cap · m / bandwidth) a repetition.
///
/// # Reference
/// Brakerski and Patt-Shamir, *Distributed Discovery of Large Near-Cliques*. `docs/near-cliques.md`
/// lists each departure from it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DistNearClique {
    /// Which sets are wanted.
    pub wanted: Wanted,
    /// The expected number of sampled nodes.
    pub sample_size: f64,
    /// A larger component of the sample is trimmed to this, from 1 to [`MAX_CAP`](Self::MAX_CAP).
    pub component_cap: u32,
    /// The paper's boosting: independent samples, with one decision at the end.
    pub repetitions: u32,
    /// Peel and grow each candidate. Each repetition then ends at a barrier of O(D) rounds or,
    /// under a time bound, after a fixed share of it.
    pub refine: bool,
    /// The paper's time bound: work that might not end by this round is not begun.
    pub time_bound: Option<u64>,
}

impl Default for DistNearClique {
    fn default() -> Self {
        let wanted = Wanted::default();
        Self {
            wanted,
            sample_size: 8.0,
            component_cap: 8,
            repetitions: 8,
            refine: false,
            time_bound: None,
        }
    }
}

impl DistNearClique {
    /// The largest `component_cap`: a node then keeps vectors of a million entries.
    pub const MAX_CAP: u32 = 20;

    fn schedule(&self) -> VectorSchedule {
        VectorSchedule { cap: self.component_cap, expected_sample: self.sample_size }
    }

    pub(crate) fn bits_needed(&self, scale: Scale) -> u32 {
        longest([
            Tree::bits_needed(scale),
            sample::bits_needed(scale),
            self.schedule().bits_needed(scale),
            Best::bits(scale, self.component_cap),
            territory::bits_needed(scale),
        ])
    }

    fn exploration_rounds(&self, node: &Node) -> u64 {
        let (schedule, cap) = (self.schedule(), self.component_cap);
        let vectors = schedule.exchange_rounds(node) + 3 * schedule.pipeline_rounds(node, 1 << cap);
        sample::rounds(cap) + vectors + u64::from(cap) + 2
    }
}

impl Program for DistNearClique {
    type Input = ();
    type Output = Option<u64>;

    async fn run(&self, node: &mut Node, _: ()) -> Option<u64> {
        let timetable = self.timetable(node).await;
        let mut candidates = Vec::with_capacity(timetable.repetitions as usize);
        for _ in 0..timetable.repetitions {
            let explored_by = node.round() + self.exploration_rounds(node);
            let (place, is_member) = self.explore(node).await.unzip();
            let is_member = is_member == Some(true);
            let mut territory =
                Territory::form(node, place, self.component_cap, is_member, self.wanted).await;
            if let Refining::For(rounds) = timetable.refining {
                territory.deadline = explored_by + rounds;
            }
            if self.refine {
                territory.peel(node).await;
                territory.grow(node).await;
            }
            candidates.push(territory.conclude(node).await);
            match &timetable.refining {
                Refining::Not => {}
                Refining::UntilDone(global) => global.barrier(node).await,
                Refining::For(rounds) => {
                    let closing = CLOSING_PASSES * self.pass_rounds();
                    node.sleep_until(explored_by + rounds + closing).await;
                }
            }
        }
        decide(node, candidates).await
    }
}

/// The most passes that a territory runs after its deadline, the last count included.
const CLOSING_PASSES: u64 = 3;
/// Under a time bound, refining gets at least this many passes, or the repetition is left out.
const FEWEST_PASSES: u64 = 4;

/// How the repetitions are fitted into the time.
struct Timetable {
    repetitions: u64,
    refining: Refining,
}

/// How nodes get back in step after refining, which takes longer in some territories than in
/// others.
enum Refining {
    Not,
    /// All wait at a barrier on this tree.
    UntilDone(Box<Tree>),
    /// All wait this many rounds. No time bound could cover electing a tree, which takes O(D).
    For(u64),
}

impl DistNearClique {
    /// The rounds that it takes to count a set, or to vote on one.
    fn pass_rounds(&self) -> u64 {
        2 * u64::from(self.component_cap) + 1
    }

    async fn timetable(&self, node: &mut Node) -> Timetable {
        let (wanted, pass) = (u64::from(self.repetitions), self.pass_rounds());
        let explore_and_vote = self.exploration_rounds(node) + pass;
        match self.time_bound {
            bound if !self.refine => {
                let fitting = bound.map_or(wanted, |bound| bound / (explore_and_vote + pass));
                Timetable { repetitions: wanted.min(fitting), refining: Refining::Not }
            }
            None => {
                node.phase("elect");
                let global = Box::pin(Tree::elect_at_random(node, &Links::all())).await;
                Timetable { repetitions: wanted, refining: Refining::UntilDone(global.into()) }
            }
            Some(bound) => {
                let fixed = explore_and_vote + CLOSING_PASSES * pass;
                let repetitions = wanted.min(bound / (fixed + FEWEST_PASSES * pass));
                let spare = (bound / repetitions.max(1)).saturating_sub(fixed);
                // Peeling about halves what is left to do in each pass.
                let ample = (FEWEST_PASSES + 3 * u64::from(node.id_bits())) * pass;
                Timetable { repetitions, refining: Refining::For(spare.min(ample)) }
            }
        }
    }

    /// Returns this node's position in the component that it sides with, and whether it is in that
    /// one's T(X).
    async fn explore(&self, node: &mut Node) -> Option<(TreePosition, bool)> {
        node.phase("sample");
        let is_sampled = node.random().chance(self.sample_size / f64::from(node.scale().nodes));
        node.show("is_sampled", is_sampled);
        let mut components = sample::components(node, is_sampled, self.component_cap).await;
        components.sort_by_key(|component| std::cmp::Reverse(component.members.len()));

        node.phase("explore");
        node.checkpoint().await;
        let schedule = self.schedule();
        let mut in_k: Vec<SubsetBits> =
            components.iter().map(|component| self.membership_of_k(node, component)).collect();
        let neighbours_in_k = schedule.exchange(node, &components, &mut in_k).await;
        let sizes = schedule.sum_up(node, &components, &in_k).await;
        let sizes = Vec::from_iter(sizes.into_iter().map(|size| SizeOfK { size }));
        let mut in_t = in_k;
        let narrow = |known: usize, x: usize, SizeOfK { size }| {
            let inside = || neighbours_in_k[known].get(x) + 1;
            if in_t[known].get(x) && !self.wanted.is_enough(inside(), size) {
                in_t[known].clear(x);
            }
        };
        let list = RootList { at_root: &sizes, longest: 1 << self.component_cap, given: () };
        schedule.send_down(node, &components, list, narrow).await;
        drop(neighbours_in_k);

        node.phase("choose");
        let sizes = schedule.sum_up(node, &components, &in_t).await;
        let all = (0..).zip(sizes).map(|(subset, size)| Best { subset, size });
        let best = all.max_by_key(|best| best.size);
        let mut offers = Vec::new();
        let note = |component: usize, _, Best { subset, size }| {
            let is_own_component = components[component].is_own;
            let is_member = in_t[component].get(subset as usize);
            offers.push(Offer { is_own_component, is_member, size, component });
        };
        let list = RootList { at_root: best.as_slice(), longest: 1, given: self.component_cap };
        schedule.send_down(node, &components, list, note).await;
        let offer = offers.into_iter().max()?;
        Some((components[offer.component].place, offer.is_member))
    }

    /// For each subset X, whether this node is in K(X). A node counts as its own neighbour, and the
    /// empty subset admits nobody.
    fn membership_of_k(&self, node: &Node, component: &SampleComponent) -> SubsetBits {
        let adjoins = |member: &u32| *member == node.id() || node.port_to(*member).is_some();
        let members = component.members.iter().rev();
        let adjoined = members.fold(0, |mask, member| mask << 1 | usize::from(adjoins(member)));
        let strict =
            Wanted { epsilon: 2.0 * self.wanted.epsilon * self.wanted.epsilon, ..self.wanted };
        let least =
            |size: u64| (1..=size).find(|&count| strict.is_enough(count, size)).unwrap_or(1) as u32;
        let needed: Vec<u32> = (0..=component.members.len() as u64).map(least).collect();
        SubsetBits::from_fn(component.subsets(), |x| {
            (x & adjoined).count_ones() >= needed[x.count_ones() as usize]
        })
    }
}
