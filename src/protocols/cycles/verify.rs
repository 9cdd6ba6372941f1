//! Checking a claimed Hamiltonian cycle, of which each node knows only its own edges.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::protocols::toolkit::{Links, MARKER_BITS, Tree, longest};
use crate::sim::{ID, Node, NodeId, Port, Program, Scale, mix, wire};

/// Decides whether the claimed edges form a Hamiltonian cycle. Every node returns the verdict.
///
/// After the degrees are checked, fragments merge along claimed edges as in a minimum spanning tree
/// until they have √n nodes, and the root then merges the few that are left.
///
/// # What nodes know
/// A node's input lists the other ends of its claimed edges. All share a random word, for
/// elections.
///
/// # Rounds
/// Õ(D + √n).
///
/// # Messages
/// Õ(m).
///
/// # Reference
/// It follows Fathi's dissertation; see `docs/cycles.md`.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct VerifyCycle;

wire! {
    /// Why claimed edges are not a Hamiltonian cycle.
    // Stored results hold the variant's number: only add at the end.
    #[derive(PartialOrd, Ord, Serialize, Deserialize)]
    #[non_exhaustive]
    pub enum Flaw {
        /// A claimed edge is not in the graph.
        NotAnEdge,
        /// A node does not have exactly two claimed edges.
        WrongDegree,
        /// They form several cycles.
        SeveralCycles,
    }

    /// The sender claims this edge.
    struct Claim;


    struct Fragment { leader: NodeId = ID }

    /// A fragment's lightest outgoing edge.
    #[derive(PartialOrd, Ord)]
    struct Lightest { weight: u16 }

    /// The sender's fragment merges over this edge.
    struct Merge;

    /// An edge between two fragments; or, with the same leader twice, a fragment.
    struct Joint { lower: NodeId = ID, higher: NodeId = ID }

    struct Verdict { is_one_cycle: bool }
}

impl VerifyCycle {
    pub(crate) fn bits_needed(scale: Scale) -> u32 {
        longest([
            Tree::bits_needed(scale),
            scale.bits_of::<Lightest>(),
            scale.bits_of::<Joint>() + MARKER_BITS,
        ])
    }
}

impl Program for VerifyCycle {
    type Input = Vec<NodeId>;
    type Output = Result<(), Flaw>;

    async fn run(&self, node: &mut Node, claimed: Vec<NodeId>) -> Self::Output {
        let verdict = verify(node, claimed).await;
        node.show("is_valid", verdict.is_ok());
        verdict
    }
}

async fn verify(node: &mut Node, claimed: Vec<NodeId>) -> Result<(), Flaw> {
    node.phase("elect");
    let global = Tree::elect_at_random(node, &Links::all()).await;

    node.phase("degrees");
    let ports = own_ports(node, claimed).await;
    if let Some(flaw) = global.reduce(node, ports.err(), Ord::min).await {
        return Err(flaw);
    }
    if global.size() < node.scale().nodes {
        return Err(Flaw::SeveralCycles);
    }

    node.phase("fragments");
    let joints = grow_fragments(node, &global, ports?).await;
    let joints = global.gather(node, joints).await;
    let verdict = Verdict { is_one_cycle: global.is_root() && is_connected(joints) };
    let verdict = global.share_when_ready(node, verdict).await;
    if verdict.is_one_cycle { Ok(()) } else { Err(Flaw::SeveralCycles) }
}

/// The two claimed ports, if they are edges and their other ends claim them too.
async fn own_ports(node: &mut Node, mut claimed: Vec<NodeId>) -> Result<[Port; 2], Flaw> {
    claimed.sort_unstable();
    claimed.dedup();
    let ports: Vec<Port> = claimed.iter().filter_map(|&other| node.port_to(other)).collect();
    ports.iter().for_each(|&port| node.tell(port, Claim));
    node.next_round().await;
    match ports[..] {
        _ if ports.len() < claimed.len() => Err(Flaw::NotAnEdge),
        [first, second] if node.inbox().iter().map(|claim| claim.sender()).eq(claimed) => {
            Ok([first, second])
        }
        _ => Err(Flaw::WrongDegree),
    }
}

/// Merges each small fragment over its lightest outgoing edge, until none is left. It returns this
/// node's share of the fragments' graph: its edges between them, and at a leader, the fragment.
async fn grow_fragments(node: &mut Node, global: &Tree, ports: [Port; 2]) -> Vec<Joint> {
    let mut is_inside = [false; 2];
    let ends = ports.map(|port| node.neighbours()[port]);
    let weights = ends.map(|end| scrambled_weight(node.id(), end));
    loop {
        let links =
            Links::only(node, (0..2).filter(|&side| is_inside[side]).map(|side| ports[side]));
        let mut fragment = Tree::elect_at_random(node, &links).await;
        global.synchronise(node, &mut fragment).await;

        let own = fragment.root();
        node.show_node("fragment", own);
        ports.iter().for_each(|&port| node.tell(port, Fragment { leader: own }));
        node.next_round().await;
        let leaders: Vec<NodeId> = node.inbox().read().map(|Fragment { leader }| leader).collect();

        let is_small = fragment.size() < node.scale().nodes.isqrt();
        let outgoing = || (0..2).filter(|&side| is_small && leaders[side] != own);
        let lightest = outgoing().map(|side| weights[side]).min();
        let lightest = fragment.reduce(node, lightest, Ord::min).await;
        for side in outgoing().filter(|&side| Some(weights[side]) == lightest) {
            is_inside[side] = true;
            node.tell(ports[side], Merge);
        }
        node.next_round().await;
        for merge in &node.inbox() {
            is_inside[usize::from(merge.sender() == ends[1])] = true;
        }

        if !global.any(node, lightest.is_some()).await {
            let higher = leaders.into_iter().filter(|&other| own < other);
            let itself = fragment.is_root().then_some(own);
            return higher.chain(itself).map(|higher| Joint { lower: own, higher }).collect();
        }
    }
}

/// Scrambled weights keep the chains of merges short.
fn scrambled_weight(a: NodeId, b: NodeId) -> Lightest {
    let edge = u64::from(a.min(b)) << 32 | u64::from(a.max(b));
    Lightest { weight: (mix(edge) >> (u64::BITS - u16::BITS)) as u16 }
}

/// Whether merging the fragments along their joints leaves just one.
fn is_connected(joints: Vec<Joint>) -> bool {
    let leaders = joints.iter().flat_map(|joint| [joint.lower, joint.higher]);
    let mut parents = BTreeMap::from_iter(leaders.map(|leader| (leader, leader)));
    let mut fragments = parents.len();
    for Joint { lower, higher } in joints {
        let [a, b] = [lower, higher].map(|mut leader| {
            while parents[&leader] != leader {
                leader = parents[&leader];
            }
            leader
        });
        if a != b {
            parents.insert(a.max(b), a.min(b));
            fragments -= 1;
        }
    }
    fragments == 1
}
