//! Distances from a source, checked against Dijkstra's algorithm.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use serde_json::Value;

use super::survivors::Survivors;
use super::{Verdict, refuted};
use crate::graph::NodeId;

/// An `f64` holds every whole number below this, so sums of whole weights are exact.
const EXACT_BELOW: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
const UNREACHED: f64 = f64::INFINITY;

/// Measures from `sources`, or if there are none, from the one node of each component that returned 0.
pub(super) fn check(graph: &Survivors, sources: &[NodeId]) -> Verdict {
    let mut claimed = vec![UNREACHED; graph.id_limit() as usize];
    for node in graph.nodes() {
        claimed[node as usize] = match graph.value(node) {
            Value::Null | Value::Bool(false) => UNREACHED,
            Value::Number(distance) => distance.as_f64().unwrap_or(UNREACHED),
            _ => {
                return graph.wrong_form(node, "a distance, or nil for a node that is not reached");
            }
        };
    }
    let sources = match sources {
        [] => at_distance_zero(graph, &claimed)?,
        given => given.iter().copied().filter(|&source| graph.contains(source)).collect(),
    };

    let Some((node, distance)) = first_difference(graph, &sources, &claimed) else { return Ok(()) };
    let (name, value) = (graph.name(node), graph.quote(node));
    let mut reason = match distance {
        UNREACHED => format!("{name} returned {value}, but no path leads to it from a source"),
        _ => format!("{name} returned {value}, but its distance is {distance}"),
    };
    if graph.uses_weights
        && first_difference(&graph.without_weights(), &sources, &claimed).is_none()
    {
        reason += "; the values are right as hops, which `weights: false` checks";
    }
    refuted([node], reason)
}

fn at_distance_zero(graph: &Survivors, claimed: &[f64]) -> Verdict<Vec<NodeId>> {
    let component_of = graph.components();
    let mut source_of = vec![None; component_of.len()];
    let at_zero = || graph.nodes().filter(|&node| claimed[node as usize] == 0.0);
    for node in at_zero() {
        source_of[component_of[node as usize] as usize].get_or_insert(node);
    }
    let sources = Vec::from_iter(source_of.iter().flatten().copied());

    // Edges that weigh nothing can put further nodes at distance 0.
    let distances = shortest(graph, &sources);
    if let Some(node) = at_zero().find(|&node| distances[node as usize] > 0.0)
        && let Some(source) = source_of[component_of[node as usize] as usize]
    {
        let [a, b] = graph.names([source, node]);
        let reason = format!(
            "{a} and {b} are both at distance 0, as only a source may be; if both are meant to be sources, give them the input `true`"
        );
        return refuted([source, node], reason);
    }
    if sources.is_empty() {
        refuted([], "no surviving node is at distance 0".into())
    } else {
        Ok(sources)
    }
}

/// The nearest node whose claim is wrong, with its true distance.
fn first_difference(
    graph: &Survivors,
    sources: &[NodeId],
    claimed: &[f64],
) -> Option<(NodeId, f64)> {
    let distances = shortest(graph, sources);
    let are_weights_whole = graph.edges().all(|(_, weight)| weight.fract() == 0.0);
    // A script may add a path's weights in another order. Each of the under n additions, its own and
    // ours, can be off by half of `EPSILON`.
    let relative_tolerance = f64::from(graph.id_limit()) * f64::EPSILON;
    let is_right = |distance: f64, claim: f64| match distance {
        UNREACHED => claim == UNREACHED,
        ..EXACT_BELOW if are_weights_whole => claim == distance,
        _ => (distance - claim).abs() <= relative_tolerance * distance,
    };
    let all = graph.nodes().map(|node| (node, distances[node as usize]));
    let wrong = all.filter(|&(node, distance)| !is_right(distance, claimed[node as usize]));
    wrong.min_by(|(_, a), (_, b)| a.total_cmp(b))
}

fn shortest(graph: &Survivors, sources: &[NodeId]) -> Vec<f64> {
    let mut distances = vec![UNREACHED; graph.id_limit() as usize];
    sources.iter().for_each(|&source| distances[source as usize] = 0.0);
    // The queue holds the bits of each distance, since floats that are not negative sort as their bits do.
    let mut queue = BinaryHeap::from_iter(sources.iter().map(|&source| Reverse((0, source))));
    while let Some(Reverse((bits, node))) = queue.pop() {
        let distance = f64::from_bits(bits);
        if distance > distances[node as usize] {
            continue;
        }
        for (other, weight) in graph.neighbours(node) {
            if distance + weight < distances[other as usize] {
                distances[other as usize] = distance + weight;
                queue.push(Reverse(((distance + weight).to_bits(), other)));
            }
        }
    }
    distances
}
