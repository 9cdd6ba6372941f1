//! Each node learns the graph on its out-neighbours, which holds every clique that starts at it.

use crate::protocols::toolkit::items_per_message;
use crate::sim::{ID, Node, NodeId, Packer, Port, Received, wire};
use crate::solvers::clique::{CliqueSearch, Matrix};

wire! {
    /// The sender has no use for the receiver's list.
    struct Decline;

    /// An item of the sender's list.
    struct OutNeighbour { node: NodeId = ID }
}

pub(super) struct Neighbourhood {
    /// The ports to the out-neighbours. A vertex of the search is a place in this list.
    pub ports: Vec<Port>,
    /// `None` if the out-neighbours are too many to search.
    pub search: Option<CliqueSearch>,
}

/// Limits on a list of out-neighbours.
#[derive(Clone, Copy)]
pub(super) struct ListLengths {
    /// No list in the component is longer.
    pub longest: usize,
    /// A node with a longer list does not learn the edges among it.
    pub most_held: usize,
}

impl Neighbourhood {
    /// Each node pipelines its list of out-neighbours to its in-neighbours.
    pub async fn learn(node: &mut Node, ports: Vec<Port>, lengths: ListLengths) -> Self {
        node.phase("lists");
        let own = Vec::from_iter(ports.iter().map(|&port| node.neighbours()[port]));
        let is_held = own.len() <= lengths.most_held;
        if own.len() < 2 || !is_held {
            ports.iter().for_each(|&port| node.tell(port, Decline));
        }
        node.next_round().await;
        let listeners = listeners(node, &ports);

        let fitting = items_per_message::<OutNeighbour>(node, (), 0);
        let end = node.round() + lengths.longest.div_ceil(fitting) as u64;
        let mut pieces = own.chunks(fitting).filter(|_| !listeners.is_empty());
        let mut matrix = Matrix::without_edges(if is_held { own.len() } else { 0 });
        let filter = BloomFilter::of(&own);
        while node.round() < end {
            if let Some(piece) = pieces.next() {
                let items = piece.iter().map(|&node| OutNeighbour { node });
                let message = Packer::new(node).list(items, ()).finish();
                listeners.iter().for_each(|&port| node.send(port, &message));
                node.next_round().await;
            } else {
                node.next_message_or(end).await;
            }
            node.inbox().iter().for_each(|piece| note_edges(&mut matrix, &own, &filter, piece));
        }

        node.checkpoint().await;
        Self { ports, search: is_held.then(|| CliqueSearch::new(matrix)) }
    }

    /// The largest clique found that starts at this node.
    pub fn best_size(&self) -> u32 {
        1 + self.search.as_ref().map_or(0, CliqueSearch::best_size)
    }

    /// No clique that starts at this node is larger.
    pub fn bound(&self) -> u32 {
        1 + self.search.as_ref().map_or(self.ports.len() as u32, CliqueSearch::bound)
    }
}

/// The ports to the in-neighbours that have not just declined.
fn listeners(node: &Node, out_ports: &[Port]) -> Vec<Port> {
    let mut listens = vec![true; node.degree()];
    out_ports.iter().for_each(|&port| listens[port] = false);
    node.inbox().iter().for_each(|decline| listens[decline.port()] = false);
    (0..listens.len()).filter(|&port| listens[port]).collect()
}

/// Rules out most ids that are not on a short list, without reading the list.
struct BloomFilter([u64; 8]);

impl BloomFilter {
    fn of(ids: &[NodeId]) -> Self {
        let mut words = [0; 8];
        ids.iter().for_each(|&id| words[id as usize / 64 % 8] |= 1 << (id % 64));
        Self(words)
    }

    fn may_hold(&self, id: NodeId) -> bool {
        self.0[id as usize / 64 % 8] >> (id % 64) & 1 == 1
    }
}

/// Joins the sender to each node that is both in `piece` of its list and in `own`. Both are
/// ascending.
fn note_edges(matrix: &mut Matrix, own: &[NodeId], filter: &BloomFilter, mut piece: Received) {
    let place_of = |id: NodeId| own.partition_point(|&other| other < id);
    let (mut sender, mut place) = (None, None);
    while piece.remaining() > 0 {
        let OutNeighbour { node } = piece.read();
        if !filter.may_hold(node) {
            continue;
        }
        let place = place.get_or_insert_with(|| place_of(node));
        while own.get(*place).is_some_and(|&other| other < node) {
            *place += 1;
        }
        if own.get(*place) == Some(&node) {
            matrix.join(*sender.get_or_insert_with(|| place_of(piece.sender())), *place);
        }
    }
}
