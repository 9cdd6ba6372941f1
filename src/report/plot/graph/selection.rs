//! Which nodes and edges a picture has room for. A node that has an edge never looks isolated.

use std::collections::{BTreeSet, VecDeque};

use crate::graph::{Graph, NodeId};
use crate::random::mix;
use crate::report::explore::best_connected;

#[derive(Clone, Copy)]
pub(crate) struct Capacity {
    /// A graph with up to this many nodes is drawn whole.
    pub nodes: usize,
    /// Of a larger graph, about this many nodes are drawn.
    pub sampled_nodes: usize,
    pub edges: usize,
    pub communities: usize,
}

impl Capacity {
    /// What can be told apart in a still picture.
    pub const PICTURE: Self =
        Self { nodes: 1500, sampled_nodes: 400, edges: 6000, communities: 40 };
    /// What a client that can zoom is given.
    pub const FULL: Self =
        Self { nodes: 10_000, sampled_nodes: 3000, edges: 50_000, communities: 1000 };

    /// The most memory for a picture of `graph`, its layout and its text.
    pub fn bytes(self, graph: &Graph) -> u64 {
        let nodes = u64::from(graph.nodes()).min(self.nodes as u64);
        (1 << 20) + 1500 * nodes + 200 * graph.edges().min(self.edges as u64)
    }
}

/// The edges among some nodes, as pairs of their places.
pub(super) struct Edges {
    pub drawn: Vec<[usize; 2]>,
    pub total: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Selector<'a> {
    pub graph: &'a Graph,
    pub capacity: Capacity,
    /// The members of the one community that is asked for.
    pub opened: Option<&'a [NodeId]>,
}

impl Selector<'_> {
    pub fn has_room_for_all(&self) -> bool {
        self.graph.nodes() as usize <= self.capacity.nodes
    }

    /// The members of the opened community, if there is one. Otherwise every node of a small graph, or
    /// those of a large one that are nearest to `starts`.
    pub fn nodes(&self, starts: &[NodeId]) -> Vec<NodeId> {
        match self.opened {
            Some(members) => self.members(members),
            None if self.has_room_for_all() => (0..self.graph.nodes()).collect(),
            None => self.nearest(starts),
        }
    }

    /// The nodes of a `cycle` in its order: all of them in a small graph, and the first few in a large one.
    pub fn nodes_along(&self, cycle: &[NodeId]) -> Vec<NodeId> {
        let room = if self.has_room_for_all() { cycle.len() } else { self.capacity.sampled_nodes };
        cycle[..room].to_vec()
    }

    fn members(&self, members: &[NodeId]) -> Vec<NodeId> {
        let room = self.capacity.nodes;
        if members.len() <= room {
            return self.with_a_neighbour_each(members.iter().copied().collect());
        }
        // The other half of the room is for the neighbours that they may need.
        let best = best_connected(self.graph, members.to_vec(), room / 2);
        self.with_a_neighbour_each(best.into_iter().collect())
    }

    fn nearest(&self, starts: &[NodeId]) -> Vec<NodeId> {
        let room = self.capacity.sampled_nodes;
        let mut queue = VecDeque::from(starts.to_vec());
        let mut others = 0..;
        let mut chosen = BTreeSet::new();
        while chosen.len() < room {
            let Some(node) = queue.pop_front().or_else(|| others.next()) else { break };
            if chosen.insert(node) && queue.len() < room * 16 {
                queue.extend(self.graph.neighbours(node).iter().take(room));
            }
        }
        self.with_a_neighbour_each(chosen)
    }

    /// Adds one neighbour for each node that has none among them: a fellow member, if there is one.
    fn with_a_neighbour_each(&self, mut chosen: BTreeSet<NodeId>) -> Vec<NodeId> {
        let members = self.opened.unwrap_or_default();
        for node in chosen.clone() {
            let neighbours = self.graph.neighbours(node);
            if !neighbours.iter().any(|other| chosen.contains(other)) {
                let fellow = neighbours.iter().find(|other| members.binary_search(other).is_ok());
                chosen.extend(fellow.or(neighbours.first()));
            }
        }
        chosen.into_iter().collect()
    }

    /// Samples the edges among `nodes`, whose places in that list are in `places`. A node that the sample
    /// leaves without an edge gets one more, to a neighbour for which `are_close` holds if there is one.
    pub fn edges(
        &self,
        nodes: &[NodeId],
        places: &[Option<u32>],
        are_close: impl Fn(NodeId, NodeId) -> bool,
    ) -> Edges {
        let around = |node: NodeId| {
            let neighbours = self.graph.neighbours(node).iter();
            neighbours.filter_map(|&other| Some((other, places[other as usize]? as usize)))
        };
        let total = nodes.iter().map(|&node| around(node).count() as u64).sum::<u64>() / 2;
        // The sample is by hash, since taking every so many edges would keep only one direction of a grid.
        let is_sampled = |a: NodeId, b: NodeId| {
            mix(u64::from(a) << 32 | u64::from(b)) % total < self.capacity.edges as u64
        };

        let mut drawn = Vec::new();
        for (place, &node) in nodes.iter().enumerate() {
            let sampled =
                around(node).filter(|&(other, _)| node < other && is_sampled(node, other));
            drawn.extend(sampled.map(|(_, other_place)| [place, other_place]));
        }

        let mut has_edge = vec![false; nodes.len()];
        drawn.as_flattened().iter().for_each(|&end| has_edge[end] = true);
        for (place, &node) in nodes.iter().enumerate() {
            if !has_edge[place]
                && let Some((_, other_place)) =
                    around(node).min_by_key(|&(other, _)| !are_close(node, other))
            {
                drawn.push([place, other_place]);
                has_edge[other_place] = true;
            }
        }
        Edges { drawn, total }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TINY: Capacity = Capacity { nodes: 60, sampled_nodes: 20, edges: 10, communities: 1 };

    #[test]
    fn no_sample_makes_a_node_look_isolated() {
        let scattered = Vec::from_iter((0..200).step_by(7));
        let many = Vec::from_iter((0..200).step_by(2));
        for (nodes, opened) in
            [(60, None), (200, None), (200, Some(&scattered[..])), (200, Some(&many))]
        {
            let spec = format!(r#"{{"model": "gnm", "n": {nodes}, "m": {}}}"#, 2 * nodes);
            let graph = &Graph::generate(&spec, 1).unwrap();
            let selector = Selector { graph, capacity: TINY, opened };
            let chosen = selector.nodes(&scattered);
            let places = Vec::from_iter(
                (0..nodes).map(|node| chosen.binary_search(&node).ok().map(|place| place as u32)),
            );
            let Edges { drawn, total } = selector.edges(&chosen, &places, |_, _| true);

            assert!(chosen.len() <= TINY.nodes && drawn.len() as u64 <= total);
            assert!(drawn.iter().all(|&[a, b]| graph.has_edge(chosen[a], chosen[b])));
            for (place, &node) in chosen.iter().enumerate() {
                assert_eq!(drawn.as_flattened().contains(&place), graph.degree(node) > 0);
            }
        }
    }
}
