//! Upcast: a sample of the edges goes to the root, which finds a cycle and sends each node its
//! place. In the improved form, a root that finds none in the sample asks for the rest of the
//! edges.

use std::collections::VecDeque;

use super::{Failure, FindCycle, NoCycle, Place, Variant};
use crate::protocols::toolkit::{MARKER_BITS, Tree, items_per_message, longest};
use crate::sim::{COUNT, ID, Node, NodeId, Packer, Scale, wire};
use crate::solvers::cycle::{self, Obstacle, Solution, Strategy};
use crate::solvers::{self, Meter, Stopped};

wire! {
    /// To the parent: the number of nodes in the sender's subtree.
    struct Subtree { size: u32 = COUNT }

    /// To a child: its own address, which is the first of its subtree's.
    struct FirstAddress { address: u32 = COUNT }

    /// What travels up to the root.
    enum Report {
        Edge { node: NodeId = ID, neighbour: NodeId = ID },
        Address { node: NodeId = ID, address: u32 = ID },
    }

    /// `Impossible` is followed by a `Proof`.
    enum Verdict { NotFound, Found, Impossible, SendTheRest }

    enum Proof {
        Exhausted,
        Bridge { node: NodeId = ID, neighbour: NodeId = ID },
        CutVertex { node: NodeId = ID },
        UnequalSides { on_larger: NodeId = ID, larger: u32 = ID },
    }

    /// The place on the cycle of the node with this address.
    struct Seat { address: u32 = ID, index: u32 = ID, successor: NodeId = ID }
}

impl From<Obstacle> for Proof {
    fn from(obstacle: Obstacle) -> Self {
        match obstacle {
            Obstacle::Bridge { ends: [node, neighbour] } => Self::Bridge { node, neighbour },
            Obstacle::CutVertex { node } => Self::CutVertex { node },
            Obstacle::UnequalSides { on_larger, larger } => {
                Self::UnequalSides { on_larger, larger }
            }
        }
    }
}

impl From<Proof> for Failure {
    fn from(proof: Proof) -> Self {
        Self::Witnessed(match proof {
            Proof::Exhausted => return NoCycle::Exhausted.into(),
            Proof::Bridge { node, neighbour } => Obstacle::Bridge { ends: [node, neighbour] },
            Proof::CutVertex { node } => Obstacle::CutVertex { node },
            Proof::UnequalSides { on_larger, larger } => {
                Obstacle::UnequalSides { on_larger, larger }
            }
        })
    }
}

pub(super) fn bits_needed(scale: Scale) -> u32 {
    let report = scale.bits_of::<Report>() + MARKER_BITS;
    longest([report, scale.bits_of::<Proof>(), scale.bits_of::<Seat>()])
}

pub(super) async fn run(
    node: &mut Node,
    tree: &Tree,
    sample: u32,
    program: FindCycle,
) -> Result<Place, Failure> {
    node.phase("upcast");
    node.show_node("parent", tree.parent());
    let addresses = Addresses::assign(node, tree).await;
    let id = node.id();
    let edge_to = |neighbour| Report::Edge { node: id, neighbour };

    let mut rest = node.neighbours().to_vec();
    node.random().shuffle(&mut rest);
    let sample = if tree.is_root() { rest.len() } else { rest.len().min(sample as usize) };
    let mut reports: Vec<Report> = rest.drain(..sample).map(edge_to).collect();
    reports.push(Report::Address { node: id, address: addresses.own });

    let mut known = Vec::new();
    loop {
        node.phase("upcast");
        known.extend(tree.gather(node, reports).await);
        let reply = if tree.is_root() {
            solvers::run(node, |meter| solve(&known, program, meter)).await
        } else {
            Reply::only(Verdict::NotFound)
        };

        node.phase("downcast");
        match tree.share_when_ready(node, reply.verdict).await {
            Verdict::Found => return Ok(addresses.downcast(node, tree, reply.seats).await),
            Verdict::Impossible => {
                let proof = tree.share(node, reply.proof).await;
                return Err(proof.map_or(NoCycle::NotFound.into(), Failure::from));
            }
            Verdict::NotFound => return Err(NoCycle::NotFound.into()),
            Verdict::SendTheRest => {
                reports = rest.drain(..).filter(|&other| id < other).map(edge_to).collect();
            }
        }
    }
}

/// Searches the edges that have reached the root.
fn solve(known: &[Report], program: FindCycle, meter: &Meter) -> Result<Reply, Stopped> {
    let scale = meter.node.scale();
    let mut edges = Vec::new();
    let mut addresses = vec![0; scale.nodes as usize];
    for &report in known {
        match report {
            Report::Edge { node: a, neighbour: b } => edges.push([a.min(b), a.max(b)]),
            Report::Address { node, address } => addresses[node as usize] = address,
        }
    }
    edges.sort_unstable();
    edges.dedup();

    let has_all = edges.len() as u64 == scale.edges;
    let strategy = match program.variant {
        Variant::Paper => Strategy::Paper,
        Variant::Improved if has_all => Strategy::Full { effort: program.effort },
        Variant::Improved => Strategy::Brief,
    };
    Ok(match cycle::solve(edges, strategy, meter)? {
        Solution::Cycle(cycle) => {
            let seat = |index: usize| Seat {
                address: addresses[cycle[index] as usize],
                index: index as u32,
                successor: cycle[(index + 1) % cycle.len()],
            };
            Reply { seats: (0..cycle.len()).map(seat).collect(), ..Reply::only(Verdict::Found) }
        }
        _ if strategy == Strategy::Brief => Reply::only(Verdict::SendTheRest),
        Solution::None if has_all => Reply::impossible(Proof::Exhausted),
        Solution::Obstructed(obstacle) if has_all => Reply::impossible(obstacle.into()),
        _ => Reply::only(Verdict::NotFound),
    })
}

/// What the root sends back down the tree.
struct Reply {
    verdict: Verdict,
    /// If a cycle was found, each node's place on it.
    seats: Vec<Seat>,
    proof: Option<Proof>,
}

impl Reply {
    fn only(verdict: Verdict) -> Self {
        Self { verdict, seats: Vec::new(), proof: None }
    }

    fn impossible(proof: Proof) -> Self {
        Self { proof: Some(proof), ..Self::only(Verdict::Impossible) }
    }
}

/// The tree's nodes are numbered in preorder, so that a node can route a message down by knowing
/// only its children's ranges.
struct Addresses {
    own: u32,
    /// Where each child's range starts.
    starts: Vec<u32>,
    subtree: u32,
}

impl Addresses {
    async fn assign(node: &mut Node, tree: &Tree) -> Self {
        let turn = node.round() + u64::from(tree.height());
        node.sleep_until(turn - u64::from(tree.depth())).await;
        let mut starts = Vec::new();
        let mut subtree = 1;
        tree.read_children(node, |_, mut message| {
            starts.push(subtree);
            subtree += message.read::<Subtree>().size;
        });
        tree.tell_parent(node, Subtree { size: subtree });

        node.sleep_until(turn + u64::from(tree.depth())).await;
        let given = tree.read_parent(node, |mut message| message.read::<FirstAddress>());
        let own = given.map_or(0, |first| first.address);
        for (start, child) in starts.iter_mut().zip(tree.children()) {
            *start += own;
            node.tell(child.port(), FirstAddress { address: *start });
        }
        node.sleep_until(turn + u64::from(tree.height())).await;
        Self { own, starts, subtree }
    }

    /// The child whose range holds `address`; `None` for this node's own.
    fn child_with(&self, address: u32) -> Option<usize> {
        self.starts.partition_point(|&start| start <= address).checked_sub(1)
    }

    /// Routes each seat from the root to its node, and returns this node's. All nodes leave
    /// together.
    async fn downcast(&self, node: &mut Node, tree: &Tree, mut arrived: Vec<Seat>) -> Place {
        let fitting = items_per_message::<Seat>(node, (), 0);
        let mut queues = vec![VecDeque::new(); self.starts.len()];
        let mut place = Place { index: 0, predecessor: 0, successor: 0 };
        let mut undelivered = self.subtree as usize;
        while undelivered > 0 {
            for seat in arrived.drain(..) {
                if let Some(child) = self.child_with(seat.address) {
                    queues[child].push_back(seat);
                } else {
                    place = Place { index: seat.index, successor: seat.successor, ..place };
                    place.show(node);
                    undelivered -= 1;
                }
            }
            for (queue, child) in queues.iter_mut().zip(tree.children()) {
                let count = queue.len().min(fitting);
                if count > 0 {
                    let seats = Packer::new(node).list(queue.drain(..count), ()).finish();
                    node.send(child.port(), &seats);
                    undelivered -= count;
                }
            }

            if undelivered > 0 && queues.iter().all(VecDeque::is_empty) {
                node.next_message().await;
            } else {
                node.next_round().await;
            }
            // A lone marker is from a parent that has finished, and already waits at the barrier.
            tree.read_parent(node, |mut message| {
                while message.remaining() > MARKER_BITS {
                    arrived.push(message.read());
                }
            });
        }
        tree.barrier(node).await;
        place
    }
}
