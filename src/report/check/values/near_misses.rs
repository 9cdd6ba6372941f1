//! Each check of a script's values against brute force, on right answers and on every answer that
//! is one value from right. The brute force follows the manual's words, and shares no code with it.

use serde_json::{Value, json};

use super::judge;
use crate::graph::{Graph, NodeId};
use crate::random::{Purpose, Random};
use crate::report::answer::{Check, Claim, NodeValues};
use crate::testing::{Tally, choices, hops, near_misses, orders, random_graph};

const NODES: u32 = 5;
/// Large enough that a relative tolerance would hide an error of 1.
const HEAVY: u64 = 10_000_000_000;
const RIGHT_ANSWERS_PER_NETWORK: usize = 5;

/// A small weighted graph, of which the last node may have crashed.
#[derive(Debug)]
struct Network {
    graph: Graph,
    survivors: Vec<NodeId>,
    /// Among the survivors, each with its weight.
    edges: Vec<([NodeId; 2], u64)>,
}

impl Network {
    fn drawn(seed: u32) -> Self {
        let random = Random::new(seed.into(), Purpose::Generator, 1);
        let weigh = |ends| (ends, HEAVY + random.below(3));
        let all = Vec::from_iter(random_graph(NODES, 3 + seed, seed.into()).edge_list().map(weigh));
        let weighted = all.iter().map(|&([a, b], weight)| (a, b, weight as f64));
        let survivors = Vec::from_iter(0..NODES - u32::from(seed.is_multiple_of(3)));
        let is_left =
            |(ends, _): &([NodeId; 2], u64)| ends.iter().all(|end| survivors.contains(end));
        let edges = all.iter().copied().filter(is_left).collect();
        Self { graph: Graph::from_weighted_edges(NODES, weighted), survivors, edges }
    }

    fn has_edge(&self, a: NodeId, b: NodeId) -> bool {
        self.edges.iter().any(|(ends, _)| *ends == [a, b] || *ends == [b, a])
    }

    fn neighbours(&self, node: NodeId) -> Vec<NodeId> {
        (0..NODES).filter(|&other| self.has_edge(node, other)).collect()
    }

    fn all(&self, holds: impl Fn(NodeId) -> bool) -> bool {
        self.survivors.iter().copied().all(holds)
    }

    /// The survivors that a value names, where naming a crashed neighbour is naming nobody. `None` if
    /// it has the wrong form, or names a stranger.
    fn named(&self, node: NodeId, value: &Value) -> Option<Vec<NodeId>> {
        let ids: Vec<NodeId> = match value {
            Value::Null | Value::Bool(false) => Vec::new(),
            Value::Array(_) => serde_json::from_value(value.clone()).ok()?,
            _ => Vec::from_iter(Some(value.as_u64()? as NodeId).filter(|&id| id != node)),
        };
        let are_neighbours = ids.iter().all(|id| self.graph.neighbours(node).contains(id));
        are_neighbours.then(|| ids.into_iter().filter(|id| self.survivors.contains(id)).collect())
    }

    /// Each set of edges that connects what the graph connects, with no edge to spare.
    fn spanning_forests(&self) -> Vec<Vec<([NodeId; 2], u64)>> {
        let reachable_pairs = |edges: &[([NodeId; 2], u64)]| {
            let hops =
                hops(NODES, |a, b| edges.iter().any(|(ends, _)| *ends == [a.min(b), a.max(b)]));
            hops.iter().flatten().flatten().count()
        };
        let in_or_out = Vec::from_iter(self.edges.iter().map(|&edge| vec![None, Some(edge)]));
        let subsets =
            choices(&in_or_out).into_iter().map(|set| Vec::from_iter(set.into_iter().flatten()));
        let in_graph = reachable_pairs(&self.edges);
        let mut spanning = Vec::from_iter(subsets.filter(|set| reachable_pairs(set) == in_graph));
        let fewest = spanning.iter().map(Vec::len).min();
        spanning.retain(|set| Some(set.len()) == fewest);
        spanning
    }
}

/// Every form that any check takes, and some that none does.
fn every_value() -> Vec<Value> {
    let in_or_out = Vec::from_iter((0..NODES).map(|id| vec![None, Some(id)]));
    let lists =
        choices(&in_or_out).into_iter().map(|ids| Value::from_iter(ids.into_iter().flatten()));
    let others = [json!(null), json!(true), json!(false), json!("1"), json!(0.5), json!(-1)];
    (0..=NODES).map(Value::from).chain(lists).chain(others).collect()
}

/// Answers from which the right ones are picked, and the brute force that picks them.
struct Problem<'a> {
    candidates: Vec<Vec<Value>>,
    is_right: Box<BruteForce<'a>>,
}

type BruteForce<'a> = dyn Fn(&[Value]) -> bool + 'a;

fn compare_with_brute_force(check: Check, problem: impl Fn(&Network) -> Problem) {
    let mut tally = Tally::default();
    for network in (0..18).map(Network::drawn) {
        let Problem { candidates, is_right } = problem(&network);
        let right = Vec::from_iter(candidates.iter().filter(|values| is_right(values)));
        for answer in right.iter().step_by(right.len() / RIGHT_ANSWERS_PER_NETWORK + 1) {
            let numbers = answer.iter().filter_map(Value::as_i64);
            let off_by_one = numbers.flat_map(|number| [number - 1, number + 1]).map(Value::from);
            let replacements = Vec::from_iter(every_value().into_iter().chain(off_by_one));
            for values in near_misses(answer, &replacements) {
                let claim = Claim { check, uses_weights: true, sources: vec![0] };
                let returned = (0..).zip(values.iter().map(Value::to_string));
                let judged = NodeValues::new(NODES, returned, Some(claim));
                let is_accepted = judge(&network.graph, &judged).is_ok();
                tally.compare(is_accepted, is_right(&values), (&network, &values));
            }
        }
    }
    tally.require_both_verdicts();
}

/// Every answer in which each survivor returns one of its `options`.
fn answers_from(network: &Network, options: impl Fn(NodeId) -> Vec<Value>) -> Vec<Vec<Value>> {
    choices(&Vec::from_iter(network.survivors.iter().map(|&node| options(node))))
}

#[test]
fn independent_set() {
    compare_with_brute_force(Check::IndependentSet, |network| Problem {
        candidates: answers_from(network, |_| vec![json!(true), json!(false)]),
        is_right: Box::new(|values| {
            network.all(|node| {
                let adjoins_a_member =
                    network.neighbours(node).iter().any(|&id| values[id as usize] == true);
                match values[node as usize] {
                    Value::Bool(true) => !adjoins_a_member,
                    Value::Bool(false) | Value::Null => adjoins_a_member,
                    _ => false,
                }
            })
        }),
    });
}

#[test]
fn colouring() {
    compare_with_brute_force(Check::Colouring, |network| Problem {
        candidates: answers_from(network, |_| (0..4).map(Value::from).collect()),
        is_right: Box::new(|values| {
            let differ =
                |([a, b], _): &([NodeId; 2], u64)| values[*a as usize] != values[*b as usize];
            !values.contains(&Value::Null) && network.edges.iter().all(differ)
        }),
    });
}

#[test]
fn matching() {
    compare_with_brute_force(Check::Matching, |network| Problem {
        candidates: answers_from(network, |node| {
            network.neighbours(node).into_iter().map(Value::from).chain([Value::Null]).collect()
        }),
        is_right: Box::new(|values| {
            let partners = |node: NodeId| network.named(node, &values[node as usize]);
            network.all(|node| match partners(node).as_deref() {
                Some([]) => {
                    network.neighbours(node).into_iter().all(|id| partners(id) != Some(vec![]))
                }
                Some(&[partner]) => partners(partner) == Some(vec![node]),
                _ => false,
            })
        }),
    });
}

#[test]
fn leader() {
    compare_with_brute_force(Check::Leader, |network| {
        let hops = hops(NODES, |a, b| network.has_edge(a, b));
        let flags = answers_from(network, |_| vec![json!(true), json!(false)]);
        let ids = answers_from(network, |_| (0..NODES).map(Value::from).collect());
        let is_right = move |values: &[Value]| {
            let agrees = |node: NodeId, leader: NodeId| match &values[node as usize] {
                Value::Bool(leads) => *leads == (node == leader),
                Value::Null => node != leader,
                id => *id == leader,
            };
            let together = |a: NodeId, b: NodeId| hops[a as usize][b as usize].is_some();
            let leads =
                |leader| network.all(|node| !together(node, leader) || agrees(node, leader));
            network.all(|node| {
                network.survivors.iter().any(|&other| together(node, other) && leads(other))
            })
        };
        Problem { candidates: [flags, ids].concat(), is_right: Box::new(is_right) }
    });
}

#[test]
fn distances() {
    compare_with_brute_force(Check::Distances, |network| {
        // Every simple path from node 0 is the start of some order of the nodes.
        let mut shortest: Vec<Option<u64>> = vec![None; network.survivors.len()];
        shortest[0] = Some(0);
        for order in orders(&network.survivors).iter().filter(|order| order[0] == 0) {
            let mut length = 0;
            for step in order.windows(2) {
                let ends = [step[0].min(step[1]), step[0].max(step[1])];
                let Some((_, weight)) = network.edges.iter().find(|edge| edge.0 == ends) else {
                    break;
                };
                length += weight;
                let known = &mut shortest[step[1] as usize];
                *known = Some(known.map_or(length, |known| known.min(length)));
            }
        }
        let right = Vec::from_iter(shortest.into_iter().map(Value::from));
        let is_same = |(value, right): (&Value, &Value)| {
            value == right || (*value == false && right.is_null())
        };
        Problem {
            candidates: vec![right.clone()],
            is_right: Box::new(move |values| values.iter().zip(&right).all(is_same)),
        }
    });
}

/// Whether `values` tell of exactly this forest, by parents, by lists, or by some of each.
fn tells_of(network: &Network, forest: &[([NodeId; 2], u64)], values: &[Value]) -> bool {
    let named = network.survivors.iter().map(|&node| network.named(node, &values[node as usize]));
    let Some(named) = named.collect::<Option<Vec<_>>>() else { return false };
    network.edges.iter().all(|edge @ &([a, b], _)| {
        let mentions =
            [(a, b), (b, a)].iter().filter(|(from, to)| named[*from as usize].contains(to)).count();
        let has_list = values[a as usize].is_array() || values[b as usize].is_array();
        mentions
            == if !forest.contains(edge) {
                0
            } else if has_list {
                2
            } else {
                1
            }
    })
}

fn one_of_the_forests<'a>(
    network: &'a Network,
    forests: Vec<Vec<([NodeId; 2], u64)>>,
) -> Problem<'a> {
    let mut candidates = answers_from(network, |node| {
        network.neighbours(node).into_iter().map(Value::from).chain([Value::Null]).collect()
    });
    candidates
        .retain(|values| forests.iter().take(2).any(|forest| tells_of(network, forest, values)));
    for forest in &forests {
        let list = |&node: &NodeId| {
            let own = forest.iter().filter(|(ends, _)| ends.contains(&node));
            Value::from_iter(own.map(|([a, b], _)| a + b - node))
        };
        candidates.push(network.survivors.iter().map(list).collect());
    }
    let is_right =
        move |values: &[Value]| forests.iter().any(|forest| tells_of(network, forest, values));
    Problem { candidates, is_right: Box::new(is_right) }
}

#[test]
fn spanning_tree() {
    compare_with_brute_force(Check::SpanningTree, |network| {
        one_of_the_forests(network, network.spanning_forests())
    });
}

#[test]
fn minimum_spanning_tree() {
    compare_with_brute_force(Check::MinimumSpanningTree, |network| {
        let weight = |forest: &Vec<(_, u64)>| forest.iter().map(|(_, weight)| weight).sum::<u64>();
        let mut forests = network.spanning_forests();
        let least = forests.iter().map(weight).min();
        forests.retain(|forest| Some(weight(forest)) == least);
        one_of_the_forests(network, forests)
    });
}

#[test]
fn cycle() {
    compare_with_brute_force(Check::Cycle, |network| {
        // For each cycle, each node's two ways to tell of it: its successor, and both its neighbours.
        let mut cycles = Vec::new();
        for order in orders(&network.survivors).iter().filter(|order| order[0] == 0) {
            let ways = |&node: &NodeId| {
                let place = order.iter().position(|&other| other == node)?;
                let [after, before] =
                    [1, order.len() - 1].map(|steps| order[(place + steps) % order.len()]);
                let both = json!([after.min(before), after.max(before)]);
                network.has_edge(node, after).then(|| vec![json!(after), both])
            };
            cycles.extend(network.survivors.iter().map(ways).collect::<Option<Vec<_>>>());
        }
        let candidates = cycles.iter().flat_map(|ways| choices(ways)).collect();
        let is_right = move |values: &[Value]| {
            let tells = |node: NodeId, way: &Value| {
                let value = &values[node as usize];
                value.is_array() == way.is_array()
                    && network.named(node, value) == network.named(node, way)
            };
            cycles.iter().any(|ways| {
                network.all(|node| ways[node as usize].iter().any(|way| tells(node, way)))
            })
        };
        Problem { candidates, is_right: Box::new(is_right) }
    });
}
