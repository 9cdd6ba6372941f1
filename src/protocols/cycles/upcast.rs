//! Upcast: a sample of the edges goes to the root, which finds a cycle and sends each node its place.

use std::collections::VecDeque;

use super::solver::{self, Effort, Solution};
use super::{NoCycle, Place, Variant};
use crate::protocols::toolkit::{Tree, items_per_message, largest};
use crate::sim::{Message, Node, NodeId};

const NOT_FOUND: u64 = 0;
const FOUND: u64 = 1;
const EXHAUSTED: u64 = 2;
const SEND_THE_REST: u64 = 3;

pub(super) async fn run(
    node: &mut Node,
    tree: &Tree,
    sample: u32,
    variant: Variant,
) -> Result<Place, NoCycle> {
    node.phase("upcast");
    let addresses = Addresses::assign(node, tree).await;
    let (id, bits) = (u64::from(node.id()), [1, node.id_bits(), node.id_bits()]);
    let mut rest = node.neighbours().to_vec();
    node.random().shuffle(&mut rest);
    let sample = if tree.is_root() { rest.len() } else { rest.len().min(sample as usize) };
    // An item is an edge, or with its flag set, a node's address.
    let mut items: Vec<_> = rest.drain(..sample).map(|other| [0, id, other.into()]).collect();
    items.push([1, id, addresses.own.into()]);
    let mut known = Vec::new();
    loop {
        node.phase("upcast");
        known.extend(tree.upcast(node, items, bits).await);
        let (verdict, places) = match tree.is_root() {
            true => Box::pin(decide(node, &known, variant)).await,
            false => (NOT_FOUND, Vec::new()),
        };
        node.phase("downcast");
        match tree.announce(node, [verdict], [2]).await {
            [FOUND] => return Ok(addresses.downcast(node, tree, places).await),
            [EXHAUSTED] => return Err(NoCycle::Exhausted),
            [SEND_THE_REST] => {
                items = rest
                    .drain(..)
                    .map(|other| [0, id, other.into()])
                    .filter(|edge| id < edge[2])
                    .collect()
            }
            _ => return Err(NoCycle::NotFound),
        }
    }
}

/// The root's verdict and, for a cycle, each node's address, index and successor.
async fn decide(node: &mut Node, known: &[[u64; 3]], variant: Variant) -> (u64, Vec<[u64; 3]>) {
    let edges = known
        .iter()
        .filter(|item| item[0] == 0)
        .map(|&[_, a, b]| [a.min(b) as NodeId, a.max(b) as NodeId]);
    let mut edges: Vec<_> = edges.collect();
    edges.sort_unstable();
    edges.dedup();
    let has_all = edges.len() as u64 == node.scale().edges;
    let effort = match variant {
        Variant::Paper => Effort::Paper,
        Variant::Improved if has_all => Effort::Full,
        Variant::Improved => Effort::Brief,
    };
    let cycle = match solver::solve(node, edges, effort).await {
        Solution::Cycle(cycle) => cycle,
        _ if effort == Effort::Brief => return (SEND_THE_REST, Vec::new()),
        Solution::None if has_all => return (EXHAUSTED, Vec::new()),
        _ => return (NOT_FOUND, Vec::new()),
    };
    let mut addresses = vec![0; cycle.len()];
    known
        .iter()
        .filter(|item| item[0] == 1)
        .for_each(|&[_, id, address]| addresses[id as usize] = address);
    let place = |index: usize| {
        [addresses[cycle[index] as usize], index as u64, cycle[(index + 1) % cycle.len()].into()]
    };
    (FOUND, (0..cycle.len()).map(place).collect())
}

/// The tree's nodes numbered in preorder, so that a relay needs no more than its children's ranges.
struct Addresses {
    own: u32,
    /// Where each child's range starts.
    starts: Vec<u32>,
    subtree: u32,
}

impl Addresses {
    async fn assign(node: &mut Node, tree: &Tree) -> Self {
        let (turn, bits) = (node.round() + u64::from(tree.height()), node.scale().count_bits());
        node.sleep_until(turn - u64::from(tree.depth())).await;
        let (mut starts, mut subtree) = (Vec::new(), 1);
        tree.read_children(node, |_, mut size| {
            starts.push(subtree);
            subtree += size.take(bits) as u32;
        });
        tree.send_up(node, &Message::of(subtree.into(), bits));
        node.sleep_until(turn + u64::from(tree.depth())).await;
        let own = tree.read_parent(node, |mut address| address.take(bits) as u32).unwrap_or(0);
        for (start, child) in starts.iter_mut().zip(tree.children()) {
            *start += own;
            node.send(child.port(), &Message::of((*start).into(), bits));
        }
        node.sleep_until(turn + u64::from(tree.height())).await;
        Self { own, starts, subtree }
    }

    async fn downcast(&self, node: &mut Node, tree: &Tree, mut arrived: Vec<[u64; 3]>) -> Place {
        let widths = [node.id_bits(); 3];
        let mut queues = vec![VecDeque::new(); self.starts.len()];
        let (mut place, mut undelivered) =
            (Place { index: 0, predecessor: 0, successor: 0 }, self.subtree as usize);
        while undelivered > 0 {
            for item @ [address, index, successor] in arrived.drain(..) {
                match self
                    .starts
                    .partition_point(|&start| u64::from(start) <= address)
                    .checked_sub(1)
                {
                    Some(child) => queues[child].push_back(item),
                    None => {
                        (place.index, place.successor) = (index as u32, successor as NodeId);
                        undelivered -= 1;
                    }
                }
            }
            for (queue, child) in
                queues.iter_mut().zip(tree.children()).filter(|(queue, _)| !queue.is_empty())
            {
                let (mut message, count) =
                    (Message::default(), queue.len().min(items_per_message(node, widths, 0)));
                queue.drain(..count).for_each(|item| message.put_all(item, widths));
                node.send(child.port(), &message);
                undelivered -= count;
            }
            match undelivered > 0 && queues.iter().all(VecDeque::is_empty) {
                true => node.next_message().await,
                false => node.next_round().await,
            }
            // A lone bit is from a parent that has finished, and already waits in the join.
            tree.read_parent(node, |mut message| {
                while message.remaining() > 1 {
                    arrived.push(message.unpack(widths));
                }
            });
        }
        tree.join(node, [0], [1], largest).await;
        place
    }
}
