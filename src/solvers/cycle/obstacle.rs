//! What rules out a Hamiltonian cycle in linear time, where a search would take for ever.

use serde::{Deserialize, Serialize};

use super::pruning::EdgeStates;
use crate::sim::NodeId;

/// A reason why a graph has no Hamiltonian cycle, with its witness.
// Stored results hold this shape: only add variants, and only at the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Obstacle {
    Bridge {
        ends: [NodeId; 2],
    },
    CutVertex {
        node: NodeId,
    },
    /// The graph is bipartite, and the side that holds `on_larger` has `larger` nodes.
    UnequalSides {
        on_larger: NodeId,
        larger: u32,
    },
}

/// What a depth-first search knows of a node.
#[derive(Clone, Copy)]
struct Visit {
    depth: u32,
    /// The least depth that its subtree reaches by one edge outside the tree.
    low_point: u32,
}

/// One depth-first search from node 0, after Hopcroft and Tarjan. Of several obstacles it prefers a
/// bridge, which says more than that its ends are cut vertices.
pub(super) fn find(graph: &EdgeStates) -> Option<Obstacle> {
    let mut visits = vec![None; graph.nodes()];
    visits[0] = Some(Visit { depth: 0, low_point: 0 });
    let mut path = vec![(0, graph.around(0))];
    let mut is_bipartite = true;
    let mut children_of_root = 0;
    let mut cut_vertex = None;

    while let Some((node, edges)) = path.last_mut() {
        let node: NodeId = *node;
        let own = visits[node as usize]?;
        if let Some(next) = edges.next().map(|edge| edge.neighbour) {
            match visits[next as usize] {
                None => {
                    let depth = own.depth + 1;
                    visits[next as usize] = Some(Visit { depth, low_point: depth });
                    path.push((next, graph.around(next)));
                }
                Some(other) if other.depth + 1 < own.depth => {
                    is_bipartite &= other.depth % 2 != own.depth % 2;
                    let low_point = own.low_point.min(other.depth);
                    visits[node as usize] = Some(Visit { low_point, ..own });
                }
                Some(_) => {}
            }
            continue;
        }

        path.pop();
        let Some(&(parent, _)) = path.last() else { break };
        let above = visits[parent as usize].as_mut()?;
        above.low_point = above.low_point.min(own.low_point);
        children_of_root += u32::from(above.depth == 0);
        if own.low_point > above.depth {
            return Some(Obstacle::Bridge { ends: [parent.min(node), parent.max(node)] });
        }
        if own.low_point == above.depth && (above.depth > 0 || children_of_root > 1) {
            cut_vertex.get_or_insert(Obstacle::CutVertex { node: parent });
        }
    }
    cut_vertex.or_else(|| unequal_sides(&visits).filter(|_| is_bipartite))
}

/// In a bipartite graph, the sides are the nodes of even and of odd depth.
fn unequal_sides(visits: &[Option<Visit>]) -> Option<Obstacle> {
    let mut sides = [Vec::new(), Vec::new()];
    for (node, visit) in (0..).zip(visits) {
        sides[visit.as_ref()?.depth as usize % 2].push(node);
    }
    let larger = sides.iter().find(|side| 2 * side.len() > visits.len())?;
    Some(Obstacle::UnequalSides { on_larger: larger[0], larger: larger.len() as u32 })
}
