//! Each check against brute force, on right answers and on those that are one change from right.

use super::{Guarantee, Promises, check};
use crate::graph::{Graph, NodeId};
use crate::interrupt::Interrupt;
use crate::protocols::cycles::{Failure, Flaw, NoCycle, Obstacle};
use crate::protocols::{Bfs, RandomWalk};
use crate::report::answer::{
    Answer, CliqueBound, CycleSearch, CycleVerdict, Distribution, Level, Levels, NearCliques,
    Partition, Period, TOTAL_MASS, Tree,
};
use crate::sim::Builder;
use crate::testing::{Tally, choices, hops, near_misses, orders, random_graph};

const NODES: u32 = 5;

/// From sparse and disconnected to complete.
fn graphs() -> impl Iterator<Item = Graph> {
    (0..24).map(|seed| random_graph(NODES, 3 + seed, seed.into()))
}

fn passes(graph: &Graph, guarantees: &'static [Guarantee], answer: Answer) -> bool {
    let promises = Promises { min_size: 3, ..Promises::of(guarantees) };
    check(graph, answer, 0, &promises, &Interrupt::default()).is_ok()
}

fn is_connected(members: &[NodeId], has_edge: impl Fn(NodeId, NodeId) -> bool) -> bool {
    let hops = hops(NODES, |a, b| members.contains(&a) && members.contains(&b) && has_edge(a, b));
    members.iter().all(|&member| hops[members[0] as usize][member as usize].is_some())
}

fn everyone() -> Vec<NodeId> {
    (0..NODES).collect()
}

/// Every way to put each node in one of two groups, or in none.
fn labellings() -> Vec<Vec<Option<u32>>> {
    choices(&vec![vec![None, Some(0), Some(1)]; NODES as usize])
}

#[test]
fn a_tree_passes_only_if_it_is_breadth_first() {
    let mut tally = Tally::default();
    let numbers = || (0..NODES).map(Some).chain([None]);
    let entries = Vec::from_iter(numbers().flat_map(|a| numbers().map(move |b| (a, b))));
    for (graph, source) in graphs().zip([Some(0), None].into_iter().cycle()) {
        let hops = hops(NODES, |a, b| graph.has_edge(a, b));
        let program = if source.is_some() { Bfs::FromSource } else { Bfs::FromElectedRoots };
        let reached = Builder::new(&graph, program).input(0, true).run().outputs.unwrap();
        let right = Vec::from_iter(reached.iter().map(|node| match node {
            Some(node) => (Some(node.distance), node.parent),
            None => (None, None),
        }));
        for tree in near_misses(&right, &entries) {
            let is_root =
                |node: &usize| source.map_or(tree[*node].0 == Some(0), |id| *node == id as usize);
            let is_right = |node: usize| {
                let to_roots = (0..tree.len()).filter(is_root).filter_map(|root| hops[root][node]);
                match (&Vec::from_iter(to_roots)[..], tree[node]) {
                    ([], entry) => source.is_some() && entry == (None, None),
                    ([0], entry) => entry == (Some(0), None),
                    (&[distance], (claimed, Some(parent))) => {
                        let is_nearer = tree[parent as usize].0 == Some(distance - 1);
                        claimed == Some(distance)
                            && hops[node][parent as usize] == Some(1)
                            && is_nearer
                    }
                    _ => false,
                }
            };
            let (distances, parents) = tree.iter().copied().unzip();
            let answer = Answer::Tree(Tree { source, distances, parents });
            let verdict = passes(&graph, &[Guarantee::BreadthFirstTree], answer);
            tally.compare(verdict, (0..tree.len()).all(is_right), (&graph, &tree));
        }
    }
    tally.require_both_verdicts();
}

#[test]
fn a_walk_fails_if_a_trillionth_of_it_is_misplaced() {
    const SPECK: u64 = TOTAL_MASS / 1_000_000_000_000;
    for (graph, steps) in graphs().zip(0..) {
        let walk = |masses| Answer::Distribution(Distribution { source: 0, steps, masses });
        let passes = |masses| passes(&graph, &[Guarantee::WalkDistribution], walk(masses));
        let right =
            Builder::new(&graph, RandomWalk::new(steps)).input(0, true).run().outputs.unwrap();
        assert!(passes(right.clone()));

        let from = right.iter().position(|&mass| mass > SPECK).unwrap();
        for to in (0..right.len()).filter(|&to| to != from) {
            let mut wrong = right.clone();
            wrong[to] += 1;
            assert!(!passes(wrong.clone()));
            wrong[to] += SPECK - 1;
            wrong[from] -= SPECK;
            assert!(!passes(wrong));
        }
    }
}

#[test]
fn communities_pass_only_the_guarantees_that_they_meet() {
    let mut tallies = [(); 3].map(|()| Tally::default());
    for graph in graphs() {
        let hops = hops(NODES, |a, b| graph.has_edge(a, b));
        for labels in labellings() {
            let answer = Answer::communities(labels.clone());
            let all_are = |is_so: &dyn Fn(&[NodeId]) -> bool| {
                answer.partition().unwrap().members.iter().all(|members| is_so(members))
            };
            let is_in_one_component = |members: &[NodeId]| {
                members.iter().all(|&node| hops[members[0] as usize][node as usize].is_some())
            };
            let truths: [(&[_], _); 3] = [
                (&[Guarantee::AllAssigned], !labels.contains(&None)),
                (
                    &[Guarantee::Connected],
                    all_are(&|members| is_connected(members, |a, b| graph.has_edge(a, b))),
                ),
                (&[Guarantee::WithinComponents], all_are(&is_in_one_component)),
            ];
            for (tally, (guarantee, truth)) in tallies.iter_mut().zip(truths) {
                tally.compare(passes(&graph, guarantee, answer.clone()), truth, (&graph, &labels));
            }
        }
    }
    tallies.iter().for_each(Tally::require_both_verdicts);
}

#[test]
fn a_partition_lists_every_node_once() {
    let mut tally = Tally::default();
    for listed in near_misses(&everyone(), &Vec::from_iter(0..=NODES)) {
        let answer = Answer::Partition(Partition {
            communities: vec![listed[..2].into(), listed[2..4].into()],
            unassigned: listed[4..].into(),
            ..Partition::default()
        });
        let verdict = passes(&Graph::from_edges(NODES, []), &[Guarantee::Partition], answer);
        tally.compare(verdict, listed == everyone(), &listed);
    }
    tally.require_both_verdicts();
}

#[test]
fn levels_must_be_connected_and_in_order_and_hold_the_answer() {
    let path = Graph::from_edges(4, [(0, 1), (1, 2), (2, 3)]);
    let passes = |guarantee, resolution, labels: [u32; 4], shown| {
        let coarse = Level { resolution: 1.0, labels: vec![0, 0, 0, 1] };
        let levels = vec![coarse, Level { resolution, labels: labels.into() }];
        let partition = Partition {
            communities: vec![vec![0, 1, 2], vec![3]],
            levels: Some(Levels { all: levels, shown }),
            ..Partition::default()
        };
        passes(&path, guarantee, Answer::Partition(partition))
    };
    let (connected, ordered) = (&[Guarantee::Connected], &[Guarantee::OrderedLevels]);
    assert!(passes(connected, 2.0, [0, 0, 1, 2], 0) && passes(ordered, 2.0, [0, 0, 1, 2], 0));
    assert!(!passes(connected, 2.0, [0, 1, 0, 2], 0));
    // Four pieces and four numbers, of which one is unused.
    assert!(!passes(connected, 2.0, [0, 1, 0, 3], 0));
    assert!(!passes(ordered, 2.0, [0, 0, 1, 1], 0));
    assert!(!passes(ordered, 0.5, [0, 0, 1, 2], 0));
    assert!(!passes(ordered, 2.0, [0, 0, 1, 2], 1));
}

#[test]
fn an_answer_that_is_not_its_shown_level_must_itself_be_connected() {
    let whole = Level { resolution: 1.0, labels: vec![0, 0, 0] };
    let levels = Some(Levels { all: vec![whole], shown: 0 });
    let in_pieces = Partition { levels, ..Partition::of_labels(&[0, 1, 0].map(Some)) };
    let path = Graph::from_edges(3, [(0, 1), (1, 2)]);
    assert!(!passes(&path, &[Guarantee::Connected], Answer::Partition(in_pieces)));
}

fn near_cliques(sets: Vec<Vec<NodeId>>, epsilon: f64) -> Answer {
    Answer::NearCliques(NearCliques {
        epsilon,
        sets,
        densities: Vec::new(),
        bound: None,
        source: None,
    })
}

#[test]
fn sets_pass_only_the_guarantees_that_they_meet() {
    const EPSILON: f64 = 0.25;
    let mut tallies = [(); 3].map(|()| Tally::default());
    for graph in graphs() {
        let is_dense = |set: &Vec<NodeId>| {
            let pairs = set.iter().flat_map(|&a| set.iter().map(move |&b| (a, b)));
            let ends = pairs.filter(|&(a, b)| graph.has_edge(a, b)).count();
            set.len() > 1 && 4 * ends >= 3 * set.len() * (set.len() - 1)
        };
        let hops = hops(NODES, |a, b| graph.has_edge(a, b));
        let component = |row: &Vec<Option<u32>>| {
            Vec::from_iter((0..NODES).filter(|&node| row[node as usize].is_some()))
        };
        let wanted = Vec::from_iter(
            hops.iter().map(component).filter(|set| set.len() >= 3 && is_dense(set)),
        );
        for labels in labellings() {
            let sets = Answer::communities(labels).partition().unwrap().members.to_vec();
            let truths: [(&[_], _); 3] = [
                (&[Guarantee::DenseSets], sets.iter().all(is_dense)),
                (&[Guarantee::MinSize], sets.iter().all(|set| set.len() >= 3)),
                (&[Guarantee::DenseComponentsWhole], wanted.iter().all(|set| sets.contains(set))),
            ];
            let answer = near_cliques(sets, EPSILON);
            for (tally, (guarantee, truth)) in tallies.iter_mut().zip(truths) {
                tally.compare(passes(&graph, guarantee, answer.clone()), truth, (&graph, &answer));
            }
        }
    }
    tallies.iter().for_each(Tally::require_both_verdicts);
}

#[test]
fn sets_must_be_disjoint_and_largest_first() {
    let complete = random_graph(NODES, 200, 1);
    let passes = |sets: [&[NodeId]; 2]| {
        let sets = sets.map(Vec::from).into();
        let answer = near_cliques(sets, 0.0);
        passes(&complete, &[Guarantee::DenseSets], answer)
    };
    assert!(passes([&[0, 1, 2], &[3, 4]]));
    assert!(!passes([&[0, 1, 2], &[2, 4]]) && !passes([&[3, 4], &[0, 1, 2]]));
}

fn search(outcome: Result<Vec<NodeId>, Failure>) -> Answer {
    Answer::Cycle(CycleSearch { outcome })
}

fn edges_round(order: &[NodeId]) -> Vec<[NodeId; 2]> {
    (0..order.len()).map(|place| [order[place], order[(place + 1) % order.len()]]).collect()
}

fn cycles_of(graph: &Graph) -> Vec<Vec<NodeId>> {
    let is_cycle =
        |order: &Vec<NodeId>| edges_round(order).iter().all(|&[a, b]| graph.has_edge(a, b));
    orders(&everyone()).into_iter().filter(is_cycle).collect()
}

#[test]
fn a_cycle_passes_only_if_it_is_one() {
    let mut tally = Tally::default();
    for graph in graphs() {
        let cycles = cycles_of(&graph);
        let changed = cycles.iter().take(3).flat_map(|cycle| near_misses(cycle, &everyone()));
        let short = cycles.iter().map(|cycle| cycle[1..].to_vec());
        for order in changed.chain(short).chain(orders(&everyone())) {
            let verdict =
                passes(&graph, &[Guarantee::CycleOrTrueReason], search(Ok(order.clone())));
            tally.compare(verdict, cycles.contains(&order), (&graph, &order));
        }
    }
    tally.require_both_verdicts();
}

#[test]
fn no_reason_for_having_no_cycle_passes_where_there_is_one() {
    let mut reasons = Vec::from(
        [NoCycle::TooSmall, NoCycle::Disconnected, NoCycle::LowDegree].map(Failure::Plain),
    );
    for (a, b) in everyone().into_iter().flat_map(|a| (0..NODES).map(move |b| (a, b))) {
        let obstacles = [
            Obstacle::Bridge { ends: [a, b] },
            Obstacle::CutVertex { node: a },
            Obstacle::UnequalSides { on_larger: a, larger: b },
        ];
        reasons.extend(obstacles.map(Failure::Witnessed));
    }

    let mut tally = Tally::default();
    for graph in graphs() {
        let has_edge = |a, b| graph.has_edge(a, b);
        let has_cycle = !cycles_of(&graph).is_empty();
        for reason in &reasons {
            let verdict = passes(&graph, &[Guarantee::CycleOrTrueReason], search(Err(*reason)));
            assert!(!(verdict && has_cycle), "{graph:?}: {reason:?}");
            let truth = match *reason {
                Failure::Plain(NoCycle::Disconnected) => !is_connected(&everyone(), has_edge),
                Failure::Witnessed(Obstacle::Bridge { ends }) => {
                    let hops =
                        hops(NODES, |a, b| has_edge(a, b) && ends != [a, b] && ends != [b, a]);
                    has_edge(ends[0], ends[1]) && hops[ends[0] as usize][ends[1] as usize].is_none()
                }
                Failure::Witnessed(Obstacle::CutVertex { node }) => {
                    let hops = hops(NODES, |a, b| has_edge(a, b) && a != node && b != node);
                    let around = graph.neighbours(node);
                    around.iter().any(|&other| hops[around[0] as usize][other as usize].is_none())
                }
                _ => continue,
            };
            tally.compare(verdict, truth, (&graph, reason));
        }
    }
    tally.require_both_verdicts();
}

#[test]
fn a_verdict_on_a_claimed_cycle_passes_only_if_it_is_right() {
    let pairs = Vec::from_iter((0..NODES).flat_map(|a| (0..a).map(move |b| [a, b])));
    let mut tally = Tally::default();
    for graph in graphs() {
        let cycles = cycles_of(&graph);
        for claimed in near_misses(&edges_round(cycles.first().unwrap_or(&everyone())), &pairs) {
            let is_claimed =
                |&[a, b]: &[NodeId; 2]| claimed.contains(&[a, b]) || claimed.contains(&[b, a]);
            let is_cycle = cycles.iter().any(|cycle| edges_round(cycle).iter().all(is_claimed));
            let flaws =
                [None, Some(Flaw::NotAnEdge), Some(Flaw::WrongDegree), Some(Flaw::SeveralCycles)];
            let verdicts = flaws.map(|flaw| {
                passes(
                    &graph,
                    &[Guarantee::TrueVerdict],
                    Answer::Verdict(CycleVerdict { claimed: claimed.clone(), flaw }),
                )
            });
            tally.compare(verdicts[0], is_cycle, (&graph, &claimed));
            assert_eq!(verdicts.iter().filter(|&&verdict| verdict).count(), 1);
        }
    }
    tally.require_both_verdicts();
}

#[test]
fn an_answer_never_passes_unchecked() {
    let (graph, answer) = (Graph::from_edges(1, []), Answer::communities([Some(0)]));
    assert!(passes(&graph, &[Guarantee::Partition], answer.clone()));
    assert!(!passes(&graph, &[], answer.clone()) && !passes(&graph, &[Guarantee::MinSize], answer));
}

fn passes_with(graph: &Graph, promises: Promises, answer: Answer) -> bool {
    check(graph, answer, 0, &promises, &Interrupt::default()).is_ok()
}

/// Every set of nodes.
fn subsets() -> impl Iterator<Item = Vec<NodeId>> {
    (0..1 << NODES).map(|mask: u32| (0..NODES).filter(|node| mask >> node & 1 == 1).collect())
}

#[test]
fn sets_around_a_node_pass_only_if_each_holds_it_and_lies_within_the_last() {
    let mut tally = Tally::default();
    let promises = Promises { source: Some(2), ..Promises::of(&[Guarantee::NestedSets]) };
    for (wider, narrower) in
        subsets().flat_map(|wider| subsets().map(move |other| (wider.clone(), other)))
    {
        let all = vec![
            Level::of_set(1.0, NODES, wider.clone()),
            Level::of_set(2.0, NODES, narrower.clone()),
        ];
        let answer = Answer::Partition(Partition::of_levels(Levels { all, shown: 0 }));
        let is_within =
            narrower.len() < wider.len() && narrower.iter().all(|node| wider.contains(node));
        let verdict = passes_with(&Graph::from_edges(NODES, []), promises, answer);
        tally.compare(verdict, is_within && narrower.contains(&2), (wider, narrower));
    }
    tally.require_both_verdicts();
}

#[test]
fn a_count_is_held_to_the_nearest_that_the_graph_allows() {
    let two_components = Graph::from_edges(NODES, [(0, 1), (1, 2), (3, 4)]);
    for (asked, nearest) in [(1, 2), (2, 2), (4, 4), (9, 5)] {
        let promises = Promises { count: Some(asked), ..Promises::of(&[Guarantee::Count]) };
        for found in 1..=NODES {
            let answer = Answer::communities((0..NODES).map(|node| Some(node % found)));
            assert_eq!(passes_with(&two_components, promises, answer), found == nearest);
        }
    }
}

#[test]
fn periods_pass_only_if_they_cover_the_contacts_and_hold_those_who_met() {
    let file = "time,source,target\n1,0,1\n2,2,3\n5,0,4\n";
    let (graph, _) = Graph::read(std::io::Cursor::new(file)).unwrap();
    let right = vec![
        Period {
            start: 1.0,
            end: 2.0,
            communities: vec![vec![0, 1], vec![2, 3]],
            numbers: vec![0, 1],
        },
        Period { start: 5.0, end: 5.0, communities: vec![vec![0, 4]], numbers: vec![0] },
    ];
    let passes_after = |change: fn(&mut Vec<Period>)| {
        let mut partition = Partition { periods: right.clone(), ..Partition::default() };
        change(&mut partition.periods);
        let promises = Promises { has_periods: true, ..Promises::of(&[Guarantee::Periods]) };
        passes_with(&graph, promises, Answer::Partition(partition))
    };
    assert!(passes_after(|_| {}));
    let faults: [fn(&mut Vec<Period>); 8] = [
        |periods| periods.truncate(1),
        |periods| periods.reverse(),
        |periods| periods[0].end = 3.0,
        |periods| periods[1].start = 2.0,
        |periods| periods[0].numbers[1] = 0,
        |periods| periods[0].communities[1][0] = 1,
        |periods| periods[1].communities[0][1] = 3,
        |periods| periods[1].communities[0].truncate(1),
    ];
    assert_eq!(faults.map(passes_after), [false; 8]);
}

#[test]
fn a_bound_around_a_node_passes_only_if_no_clique_with_it_is_larger() {
    let mut tally = Tally::default();
    let promises = Promises { source: Some(0), ..Promises::of(&[Guarantee::CliqueAroundSource]) };
    for graph in graphs() {
        let is_clique = |set: &Vec<NodeId>| {
            set.iter().all(|&a| set.iter().all(|&b| a == b || graph.has_edge(a, b)))
        };
        let largest =
            subsets().filter(|set| set.contains(&0) && is_clique(set)).map(|set| set.len()).max();
        for (size, member) in (0..=NODES).flat_map(|size| [(size, 0), (size, 1)]) {
            let bound = Some(CliqueBound { size, is_verified: false });
            let labels = (0..NODES).map(|node| (node == member).then_some(0));
            let answer =
                Answer::NearCliques(NearCliques { bound, ..NearCliques::of_labels(labels, 0.0) });
            let is_right = member == 0 && Some(size as usize) >= largest;
            tally.compare(passes_with(&graph, promises, answer), is_right, (&graph, size, member));
        }
    }
    tally.require_both_verdicts();
}
