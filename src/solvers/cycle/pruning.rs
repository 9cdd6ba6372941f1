//! Which edges are in the cycle, which are out, and what follows from that. Every step can be undone.

use crate::sim::NodeId;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    Open,
    Taken,
    Dropped,
}

/// The node at which the taken and dropped edges leave no way for a cycle.
pub(super) struct Conflict(pub NodeId);

/// An edge, as one of its ends sees it.
#[derive(Clone, Copy)]
pub(super) struct Incident {
    pub neighbour: NodeId,
    pub edge: u32,
    pub state: State,
}

/// An entry of a node's adjacency list.
#[derive(Clone, Copy)]
struct Adjacent {
    neighbour: NodeId,
    edge: u32,
}

/// An entry of the trail: an edge that has been taken or dropped.
struct Decided {
    edge: u32,
    /// If it was taken, the ends of the path that it made.
    path_ends: [NodeId; 2],
}

/// A graph in which each edge is open, taken into the cycle, or dropped from it.
pub(super) struct EdgeStates {
    edges: Vec<[NodeId; 2]>,
    /// Each node's edges, by ascending neighbour.
    incident: Vec<Vec<Adjacent>>,
    states: Vec<State>,
    /// For each node, how many of its edges are taken, and how many are open.
    pub taken: Vec<u32>,
    pub open: Vec<u32>,
    /// For the end of a path of taken edges, its other end.
    far_end: Vec<NodeId>,
    taken_edges: usize,
    trail: Vec<Decided>,
    to_check: Vec<NodeId>,
}

impl EdgeStates {
    pub fn new(nodes: u32, edges: Vec<[NodeId; 2]>) -> Self {
        let mut incident = vec![Vec::new(); nodes as usize];
        for (edge, &[a, b]) in (0..).zip(&edges) {
            incident[a as usize].push(Adjacent { neighbour: b, edge });
            incident[b as usize].push(Adjacent { neighbour: a, edge });
        }
        Self {
            states: vec![State::Open; edges.len()],
            taken: vec![0; nodes as usize],
            open: incident.iter().map(|around| around.len() as u32).collect(),
            far_end: (0..nodes).collect(),
            taken_edges: 0,
            trail: Vec::new(),
            to_check: (0..nodes).collect(),
            edges,
            incident,
        }
    }

    pub fn nodes(&self) -> usize {
        self.incident.len()
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    pub fn around(&self, node: NodeId) -> impl Iterator<Item = Incident> + Clone {
        self.incident[node as usize].iter().map(|&adjacent| self.with_state(adjacent))
    }

    pub fn between(&self, a: NodeId, b: NodeId) -> Option<Incident> {
        let around = &self.incident[a as usize];
        let index = around.binary_search_by_key(&b, |adjacent| adjacent.neighbour).ok()?;
        Some(self.with_state(around[index]))
    }

    fn with_state(&self, Adjacent { neighbour, edge }: Adjacent) -> Incident {
        Incident { neighbour, edge, state: self.states[edge as usize] }
    }

    /// The cycle, once every node has two taken edges.
    pub fn cycle(&self) -> Option<Vec<NodeId>> {
        let next = |&(previous, node): &(NodeId, NodeId)| {
            let is_onward =
                |edge: &Incident| edge.state == State::Taken && edge.neighbour != previous;
            Some((node, self.around(node).find(is_onward)?.neighbour))
        };
        let walk = std::iter::successors(Some((0, 0)), next).map(|(_, node)| node);
        (self.taken_edges == self.nodes()).then(|| walk.take(self.nodes()).collect())
    }

    /// A node with only two edges left takes both, and one that has taken two drops the rest.
    pub fn prune(&mut self) -> Result<(), Conflict> {
        while let Some(node) = self.to_check.pop() {
            let (taken, open) = (self.taken[node as usize], self.open[node as usize]);
            if taken + open < 2 {
                return Err(Conflict(node));
            }
            let is_decided = open > 0 && (taken == 2 || taken + open == 2);
            if !is_decided {
                continue;
            }
            for index in 0..self.incident[node as usize].len() {
                let edge = self.incident[node as usize][index].edge;
                match self.states[edge as usize] {
                    State::Open if taken == 2 => self.drop_edge(edge),
                    State::Open => self.take(edge)?,
                    _ => {}
                }
            }
        }
        Ok(())
    }

    /// Takes an edge, and drops the one that would close its path into too short a cycle.
    pub fn take(&mut self, edge: u32) -> Result<(), Conflict> {
        let [a, b] = self.edges[edge as usize];
        let ends = [a, b].map(|node| self.far_end[node as usize]);
        let full = [a, b].into_iter().find(|&node| self.taken[node as usize] == 2);
        let closes_early = ends[0] == b && self.taken_edges + 1 < self.nodes();
        if let Some(node) = full.or(closes_early.then_some(a)) {
            return Err(Conflict(node));
        }
        self.decide(edge, State::Taken, ends);
        self.taken[a as usize] += 1;
        self.taken[b as usize] += 1;
        self.taken_edges += 1;
        self.far_end[ends[0] as usize] = ends[1];
        self.far_end[ends[1] as usize] = ends[0];
        if let Some(Incident { edge: closing, state: State::Open, .. }) =
            self.between(ends[0], ends[1])
            && self.taken_edges + 1 < self.nodes()
        {
            self.drop_edge(closing);
        }
        Ok(())
    }

    pub fn drop_edge(&mut self, edge: u32) {
        self.decide(edge, State::Dropped, [0; 2]);
    }

    fn decide(&mut self, edge: u32, state: State, path_ends: [NodeId; 2]) {
        self.states[edge as usize] = state;
        self.trail.push(Decided { edge, path_ends });
        for node in self.edges[edge as usize] {
            self.open[node as usize] -= 1;
            self.to_check.push(node);
        }
    }

    /// A moment that [`undo_to`](Self::undo_to) can return to.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo_to(&mut self, mark: usize) {
        self.to_check.clear();
        for Decided { edge, path_ends } in self.trail.drain(mark..).rev() {
            let was_taken = self.states[edge as usize] == State::Taken;
            self.states[edge as usize] = State::Open;
            self.taken_edges -= usize::from(was_taken);
            for (node, end) in self.edges[edge as usize].into_iter().zip(path_ends) {
                self.open[node as usize] += 1;
                if was_taken {
                    self.taken[node as usize] -= 1;
                    self.far_end[end as usize] = node;
                }
            }
        }
    }
}
