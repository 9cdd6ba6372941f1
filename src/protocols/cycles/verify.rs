//! Checking a claimed Hamiltonian cycle, of which each node knows only its own edges.

use serde::{Deserialize, Serialize};

use crate::protocols::toolkit::{Links, Tree, largest, smallest};
use crate::sim::{Message, Node, NodeId, Port, Program, Scale, mix};

/// Decides whether the claimed edges form a Hamiltonian cycle. A node's input lists the other ends
/// of its claimed edges, and every node returns the verdict.
///
/// After the degrees are checked, fragments merge along claimed edges as in a minimum spanning
/// tree until they have √n nodes, and the root then merges the few that are left. That is
/// Õ(D + √n) rounds and Õ(m) messages.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct VerifyCycle;

/// Why claimed edges are not a Hamiltonian cycle.
// Stored results hold the variant's number: only add at the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Flaw {
    /// A claimed edge is not in the graph.
    NotAnEdge,
    /// A node does not have exactly two claimed edges.
    WrongDegree,
    /// They form several cycles.
    SeveralCycles,
}

const FLAWS: [Flaw; 3] = [Flaw::NotAnEdge, Flaw::WrongDegree, Flaw::SeveralCycles];
const WEIGHT_BITS: u32 = 16;

impl VerifyCycle {
    pub(crate) fn bits_needed(scale: Scale) -> u32 {
        Tree::bits_needed(scale).max(WEIGHT_BITS)
    }
}

impl Program for VerifyCycle {
    type Input = Vec<NodeId>;
    type Output = Result<(), Flaw>;

    async fn run(&self, node: &mut Node, claimed: Vec<NodeId>) -> Self::Output {
        node.phase("elect");
        let global = Tree::elect(node, &Links::all()).await;
        node.phase("degrees");
        let ports = own_ports(node, claimed).await;
        let flaw = ports.err().map(|flaw| [flaw as u64]);
        if let Some([flaw]) = global.all_reduce(node, flaw, [2], smallest).await {
            return Err(FLAWS[flaw as usize]);
        }
        if global.size() < node.scale().nodes {
            return Err(Flaw::SeveralCycles);
        }
        node.phase("fragments");
        let joints = grow_fragments(node, &global, ports?).await;
        let joints = global.upcast(node, joints, [node.id_bits(); 2]).await;
        let is_one = global.is_root() && is_one_ring(joints);
        if global.announce(node, [is_one.into()], [1]).await == [1] {
            Ok(())
        } else {
            Err(Flaw::SeveralCycles)
        }
    }
}

/// The two claimed ports, if they are edges and their other ends claim them too.
async fn own_ports(node: &mut Node, mut claimed: Vec<NodeId>) -> Result<[Port; 2], Flaw> {
    claimed.sort_unstable();
    claimed.dedup();
    let ports: Vec<Port> = claimed.iter().filter_map(|&other| node.port_to(other)).collect();
    ports.iter().for_each(|&port| node.send(port, &Message::of(1, 1)));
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
async fn grow_fragments(node: &mut Node, global: &Tree, ports: [Port; 2]) -> Vec<[u64; 2]> {
    let (mut is_inside, id_bits) = ([false; 2], node.id_bits());
    let ends = ports.map(|port| node.neighbours()[port]);
    // Scrambled weights keep the chains of merges short.
    let weights = ends.map(|end| {
        mix(u64::from(end.min(node.id())) << 32 | u64::from(end.max(node.id())))
            >> (64 - WEIGHT_BITS)
    });
    loop {
        let links =
            Links::only(node, (0..2).filter(|&side| is_inside[side]).map(|side| ports[side]));
        let mut fragment = Tree::elect(node, &links).await;
        let [height] = global.join(node, [fragment.height().into()], [id_bits], largest).await;
        fragment.keep_schedule_of(height as u32);
        let label = u64::from(fragment.root());
        ports.iter().for_each(|&port| node.send(port, &Message::of(label, id_bits)));
        node.next_round().await;
        let labels: Vec<u64> =
            node.inbox().iter().map(|mut message| message.take(id_bits)).collect();

        let is_small = fragment.size() < node.scale().nodes.isqrt();
        let outgoing = || (0..2).filter(|&side| is_small && labels[side] != label);
        let lightest = outgoing().map(|side| [weights[side]]).min();
        let lightest = fragment.all_reduce(node, lightest, [WEIGHT_BITS], smallest).await;
        for side in outgoing().filter(|&side| Some([weights[side]]) == lightest) {
            is_inside[side] = true;
            node.send(ports[side], &Message::of(1, 1));
        }
        node.next_round().await;
        node.inbox()
            .iter()
            .for_each(|choice| is_inside[usize::from(choice.sender() == ends[1])] = true);
        if !global.any(node, lightest.is_some()).await {
            let joints =
                labels.into_iter().filter(|&other| label < other).map(|other| [label, other]);
            return joints.chain(fragment.is_root().then_some([label; 2])).collect();
        }
    }
}

/// Whether merging the fragments along their joints leaves just one.
fn is_one_ring(joints: Vec<[u64; 2]>) -> bool {
    let mut parents =
        std::collections::BTreeMap::from_iter(joints.iter().flatten().map(|&label| (label, label)));
    let mut fragments = parents.len();
    for joint in joints {
        let [a, b] = joint.map(|label| {
            std::iter::successors(Some(label), |at| Some(parents[at]).filter(|next| next != at))
                .last()
        });
        if let Some((a, b)) = a.zip(b).filter(|(a, b)| a != b) {
            parents.insert(a.max(b), a.min(b));
            fragments -= 1;
        }
    }
    fragments == 1
}
