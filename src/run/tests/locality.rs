//! No node knows more than its own edges and its inbox, in any phase of any algorithm.
//!
//! Each test runs a case on two graphs with the same n and m, which differ only far from some
//! watched nodes, and compares what those nodes send and show. A program that read the graph, or
//! another node's state, would differ. The planted faults at the end show that it would be seen.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{Case, Traced, Trial, cases};
use crate::catalogue::{Prepared, SCRIPT, launch};
use crate::graph::{Graph, NodeId};
use crate::protocols::toolkit::{Links, Tree};
use crate::random::{Purpose, Random};
use crate::report::{Answer, Guarantee, Promises};
use crate::sim::{Message, Node, Program, SentMessage, StateChange};
use crate::testing::{StandIns, random_graph};

/// The phases in which each built-in algorithm must be seen to send. They are all that it has, but
/// for those of a fallback or of another pick, which are listed under their own algorithm.
const PHASES: [(&str, &str); 22] = [
    ("communities", "elect upcast downcast"),
    ("hamiltonian-cycle", "elect insert number upcast downcast verify"),
    ("near-clique", CORE_CLIQUE_PHASES),
    ("gather-fit", "elect upcast downcast"),
    ("partition-fit", "elect move merge regroup"),
    ("cdrw", "elect seed walk search select vote label"),
    ("walk-cut", "push sweep"),
    ("memory-lpa", "propagate"),
    ("dynamic-lpa", "measure sources spread unique min majority"),
    ("dra", "elect step rotation verify"),
    ("dhc1", "elect colour rotation hypernodes splice verify"),
    ("dhc2", "elect colour rotation merge verify"),
    ("upcast", "elect upcast downcast verify"),
    ("insertion", "elect insert rotation number verify"),
    ("verify-cycle", "elect degrees fragments"),
    ("core-clique", CORE_CLIQUE_PHASES),
    ("ego-clique", "call lists search fill count"),
    ("peel-grow", "elect seed peel grow fill swap count decide"),
    ("dist-near-clique", "elect sample explore choose peel grow count decide"),
    ("shingles", "label count"),
    ("bfs", "elect flood"),
    ("random-walk", "walk"),
];
const CORE_CLIQUE_PHASES: &str = "elect cores order lists search vote seed peel fill count decide";

/// These stop after their election if the graph is not connected.
const NEED_A_CONNECTED_GRAPH: [&str; 7] =
    ["hamiltonian-cycle", "dra", "dhc1", "dhc2", "upcast", "insertion", "verify-cycle"];

const NODES: u32 = 96;
/// The nodes below this are watched, and the others are far.
const FIRST_FAR: NodeId = NODES / 2;

/// What the watched nodes did.
#[derive(PartialEq)]
struct Conduct {
    sent: Vec<SentMessage>,
    shown: Vec<StateChange>,
}

impl Conduct {
    fn of(run: Traced) -> Self {
        assert!(!run.statistics.trace_truncated && !run.statistics.states_truncated);
        Self {
            sent: run.trace.into_iter().filter(|sent| sent.from < FIRST_FAR).collect(),
            shown: run.states.into_iter().filter(|change| change.node < FIRST_FAR).collect(),
        }
    }

    /// The phases in which both sent the same, or else the phase of the first difference.
    fn compared_with(&self, other: &Self) -> Result<BTreeSet<String>, String> {
        if self == other {
            return Ok(self.sent.iter().map(|sent| sent.phase.to_string()).collect());
        }
        let first = self.sent.iter().zip(&other.sent).find(|(ours, theirs)| ours != theirs);
        Err(first.map_or("the end, or a shown state".into(), |(sent, _)| sent.phase.to_string()))
    }
}

fn graph_of(edges: impl IntoIterator<Item = [NodeId; 2]>) -> Graph {
    Graph::from_edges(NODES, edges.into_iter().map(Into::into))
}

/// The same graph, with as many edges among the far nodes drawn afresh.
fn rewired(graph: &Graph) -> Graph {
    let mut edges = BTreeSet::from_iter(graph.edge_list().filter(|&[low, _]| low < FIRST_FAR));
    let random = Random::new(9, Purpose::Generator, 0);
    while (edges.len() as u64) < graph.edges() {
        let [a, b] = [(); 2].map(|()| FIRST_FAR + random.below((NODES - FIRST_FAR).into()) as u32);
        if a != b {
            edges.insert([a.min(b), a.max(b)]);
        }
    }
    graph_of(edges)
}

/// Watched nodes with dense groups among them, and far nodes that no edge leads to from those.
fn two_components() -> Vec<Graph> {
    let far = random_graph(NODES - FIRST_FAR, 150, 1);
    let far = || far.edge_list().map(|ends| ends.map(|end| FIRST_FAR + end));
    let beside_far = |spec: Value| {
        let watched = Graph::generate(&spec.to_string(), 1).unwrap();
        graph_of(watched.edge_list().chain(far()))
    };
    vec![
        beside_far(
            json!({"model": "planted-partition", "n": FIRST_FAR, "blocks": 3, "p": 0.8, "q": 0.03}),
        ),
        beside_far(json!({"model": "gnp", "n": FIRST_FAR, "p": 0.5})),
    ]
}

fn ring() -> Vec<[NodeId; 2]> {
    (0..NODES).map(|node| [node, (node + 1) % NODES]).collect()
}

/// Each has a Hamiltonian cycle.
fn connected() -> Vec<Graph> {
    let with_ring = |edges| graph_of(random_graph(NODES, edges, 2).edge_list().chain(ring()));
    vec![with_ring(400), with_ring(4000)]
}

/// Runs a trial before and after a rewiring, and [compares](Conduct::compared_with) the two.
type Comparison = fn(Trial) -> Result<BTreeSet<String>, String>;

/// The far component is rewired, and all nodes run.
fn beside_another_component(trial: Trial) -> Result<BTreeSet<String>, String> {
    let after = Conduct::of(Trial { graph: &rewired(trial.graph), ..trial.clone() }.run());
    Conduct::of(trial.run()).compared_with(&after)
}

/// The far nodes are rewired, and run no program: they only repeat what they sent to the watched
/// nodes the first time. News of a rewiring would otherwise arrive before the election is over.
fn among_stand_ins(trial: Trial) -> Result<BTreeSet<String>, String> {
    let before = trial.run();
    let stand_ins = Some(StandIns::from(FIRST_FAR, &before.trace));
    let after = Conduct::of(Trial { graph: &rewired(trial.graph), stand_ins, ..trial }.run());
    Conduct::of(before).compared_with(&after)
}

/// Holds every case to `compare`, and returns the phases that each built-in algorithm reached.
fn phases_reached(
    graphs: &[Graph],
    compare: Comparison,
) -> BTreeMap<&'static str, BTreeSet<String>> {
    let mut reached = BTreeMap::<_, BTreeSet<_>>::new();
    for case in cases().iter().chain([&("verify-cycle", json!({"edges": ring()}))]) {
        for graph in graphs {
            let phases = compare(Trial::new(case, graph));
            let phases = phases.unwrap_or_else(|phase| panic!("{case:?} is not local in {phase}"));
            assert!(!phases.is_empty(), "{case:?}");
            reached.entry(case.0).or_default().extend(phases);
        }
    }
    reached.remove(SCRIPT);
    reached
}

fn listed_phases() -> BTreeMap<&'static str, BTreeSet<String>> {
    PHASES.map(|(name, phases)| (name, phases.split(' ').map(String::from).collect())).into()
}

#[test]
fn rewiring_one_component_changes_nothing_in_the_other() {
    let mut expected = listed_phases();
    let mut reached = phases_reached(&two_components(), beside_another_component);
    for phases in [&mut expected, &mut reached] {
        phases.retain(|name, _| !NEED_A_CONNECTED_GRAPH.contains(name));
    }
    assert_eq!(reached, expected);
}

#[test]
fn nodes_that_hear_the_same_do_the_same_in_every_phase() {
    assert_eq!(phases_reached(&connected(), among_stand_ins), listed_phases());
}

/// News of a change travels one edge a round, so a node d edges away cannot act on it before then.
/// An election outlasts that, so this covers the engine's timing and each algorithm's first phase.
#[test]
fn a_distant_change_cannot_be_felt_early() {
    const LENGTH: u32 = 240;
    let band = || (0..LENGTH).flat_map(|a| [(a, a + 1), (a, a + 2)]).filter(|edge| edge.1 < LENGTH);
    let (removed, added) = ([(230, 231), (237, 238)], [(230, 237), (231, 238)]);
    let before = Graph::from_edges(LENGTH, band());
    let after =
        Graph::from_edges(LENGTH, band().filter(|edge| !removed.contains(edge)).chain(added));
    assert_eq!(before.edges(), after.edges());
    let distance = |node: u32| u64::from(230u32.saturating_sub(node).div_ceil(2));
    for case in &cases() {
        let [before, after] = [&before, &after].map(|graph| {
            let trace =
                Trial { round_limit: Some(distance(0)), ..Trial::new(case, graph) }.run().trace;
            let early = trace.into_iter().filter(|sent| sent.round <= distance(sent.from));
            Vec::<SentMessage>::from_iter(early)
        });
        assert!(!before.is_empty() && before == after, "{case:?}");
        let has_elected = before.iter().any(|sent| sent.phase == "elect");
        assert!(has_elected || !NEED_A_CONNECTED_GRAPH.contains(&case.0), "{case:?}");
    }
}

/// Elects and waits as an honest protocol would. Its last message is then whatever `notice` holds.
#[derive(Default, Serialize, Deserialize)]
struct Peeker {
    #[serde(skip)]
    notice: Arc<AtomicU32>,
    /// Whether the last node writes its neighbours there, behind the simulator's back.
    is_written_to: bool,
}

impl Program for Peeker {
    type Input = ();
    type Output = ();

    async fn run(&self, node: &mut Node, (): ()) {
        if self.is_written_to && node.id() == NODES - 1 {
            self.notice.store(node.neighbours().iter().sum(), Ordering::Relaxed);
        }
        node.phase("elect");
        Tree::elect_at_random(node, &Links::all()).await;
        node.sleep_until(1000).await;
        node.phase("late");
        node.broadcast(&Message::of(self.notice.load(Ordering::Relaxed).into(), 32));
    }
}

fn with_peeker(prepared: Prepared, peeker: Peeker) -> Prepared {
    let collect = |_| Answer::communities([Some(0); NODES as usize]);
    let promises = Promises::of(&[Guarantee::Partition]);
    Prepared { launch: launch("peeker", peeker, Vec::new(), collect), promises, ..prepared }
}

#[test]
fn a_peek_at_a_far_node_in_a_late_phase_is_caught() {
    let honest = |prepared, _: &Graph| with_peeker(prepared, Peeker::default());
    let at_the_graph = |prepared, graph: &Graph| {
        let notice = Arc::new(AtomicU32::new(graph.neighbours(NODES - 1).iter().sum()));
        with_peeker(prepared, Peeker { notice, is_written_to: false })
    };
    let at_a_node = |prepared, _: &Graph| {
        with_peeker(prepared, Peeker { is_written_to: true, ..Peeker::default() })
    };

    let case: Case = ("bfs", Value::Null);
    let tests: [(Graph, Comparison); 2] = [
        (two_components().remove(0), beside_another_component),
        (connected().remove(0), among_stand_ins),
    ];
    for (graph, compare) in tests {
        let with = |tamper| compare(Trial { tamper, ..Trial::new(&case, &graph) });
        assert_eq!(with(honest), Ok(["elect", "late"].map(String::from).into()));
        assert_eq!(with(at_the_graph), Err("late".into()));
        assert_eq!(with(at_a_node), Err("late".into()));
    }
}
