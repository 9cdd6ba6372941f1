//! The rules of the model, tested from outside on every algorithm in the catalogue.

mod guarantees;
mod locality;
mod truth;

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::JobRequest;
use crate::catalogue::{
    ALGORITHMS, Backend, Callbacks, Context, Environment, Prepared, SCRIPT, SCRIPT_EXAMPLES,
    Simulated, Timeline, find,
};
use crate::graph::{Graph, Labels};
use crate::interrupt::Interrupt;
use crate::report::{self, Answer, Summary};
use crate::sim::{Error, Recorded, RoundBucket, Scale, SentMessage, StateChange, Statistics};
use crate::testing::{StandIns, random_graph};

/// An algorithm's name, and its parameters.
type Case = (&'static str, Value);

/// Every algorithm with its defaults, and then the settings that take other paths through its code.
fn cases() -> Vec<Case> {
    let others = [
        ("bfs", json!({"source": 0})),
        ("memory-lpa", json!({"memory": "recent", "new_links_only": true})),
        ("dynamic-lpa", json!({"schedule": "tuned", "link_proc": true, "wait": 2})),
        ("dynamic-lpa", json!({"schedule": "two-sources", "sources": [0], "unknown_p": true})),
        ("dra", json!({"variant": "paper"})),
        ("dhc1", json!({"variant": "paper", "delta": 0.7})),
        ("dhc2", json!({"variant": "paper", "delta": 0.7})),
        ("dhc2", json!({"delta": 0.4, "fallback": true})),
        ("upcast", json!({"variant": "paper"})),
        ("upcast", json!({"sample_size": 1})),
        ("cdrw", json!({"communities": 2})),
        ("memory-lpa", json!({"memory": "none"})),
        ("core-clique", json!({"epsilon": 0})),
        ("peel-grow", json!({"epsilon": 0, "swaps": 10, "fill": true, "repetitions": 2})),
        ("dist-near-clique", json!({"refine": true, "component_cap": 7, "repetitions": 2})),
        ("gather-fit", json!({"objective": "modularity", "resolution": 2})),
        ("gather-fit", json!({"repeats": 3})),
        ("ego-clique", json!({"epsilon": 0})),
        ("partition-fit", json!({"objective": "modularity", "resolution": 2})),
        ("cdrw", json!({"source": 0, "search": "binary"})),
    ];
    let built_in = ALGORITHMS.iter().filter(|entry| entry.name != SCRIPT);
    let scripts = SCRIPT_EXAMPLES.iter().filter(|_| cfg!(feature = "scripts"));
    let scripts = scripts.map(|example| example.request()).filter(suits_any_congest_graph);
    let scripts = scripts.map(|mut request| (SCRIPT, request["params"].take()));
    built_in.map(|entry| (entry.name, Value::Null)).chain(others).chain(scripts).collect()
}

/// The other examples are tested in their own models, over HTTP.
fn suits_any_congest_graph(request: &Value) -> bool {
    let Value::Object(params) = &request["params"] else { return true };
    request["network"]["model"].is_null()
        && !params.contains_key("oriented")
        && !params.contains_key("inputs")
}

fn context(scale: Scale, labels: &Labels) -> Context<'_> {
    Context::new(scale, Timeline::Static, false, labels, 5)
}

#[derive(Clone)]
struct Trial<'a> {
    case: &'a Case,
    graph: &'a Graph,
    threads: usize,
    round_limit: Option<u64>,
    /// Use the least bandwidth that the algorithm claims to need.
    is_narrow: bool,
    is_traced: bool,
    machines: Option<u32>,
    stand_ins: Option<StandIns>,
    /// Plants a fault in the prepared run.
    tamper: fn(Prepared, &Graph) -> Prepared,
}

impl<'a> Trial<'a> {
    fn new(case: &'a Case, graph: &'a Graph) -> Self {
        Self {
            case,
            graph,
            threads: 1,
            round_limit: None,
            is_narrow: false,
            is_traced: true,
            machines: Some(3),
            stand_ins: None,
            tamper: |prepared, _| prepared,
        }
    }

    fn prepared(&self) -> Prepared {
        let scale = Scale::of(&self.graph.topology());
        let context = context(scale, self.graph.labels()).with_graph(self.graph, None);
        let prepared = find(self.case.0).unwrap().prepare(&self.case.1, context).unwrap();
        (self.tamper)(prepared, self.graph)
    }

    fn run(&self) -> Traced {
        let mut prepared = self.prepared();
        // A script claims nothing before it runs.
        let is_narrow = self.is_narrow && self.case.0 != SCRIPT;
        let request = json!({
            "algorithm": self.case.0, "seed": 5, "trace": self.is_traced, "limits": {"rounds": self.round_limit},
            "network": {"machines": self.machines, "bandwidth_bits": is_narrow.then_some(prepared.bits_needed)},
        });
        let request: JobRequest = serde_json::from_value(request).unwrap();
        let settings = request.settings(prepared.scale, self.graph.labels()).unwrap();
        let environment = Environment {
            topology: prepared.take_topology(self.graph),
            settings,
            interrupt: Interrupt::default(),
            drawn_inputs: <_>::default(),
            backend: self
                .stand_ins
                .clone()
                .map_or(Backend::Threads(self.threads), Backend::AmongStandIns),
        };
        let (mut trace, mut states) = (Vec::new(), Vec::new());
        let on_recorded = &mut |round: &Recorded| {
            trace.extend_from_slice(&round.messages);
            states.extend_from_slice(&round.states);
        };
        let callbacks = Callbacks { on_step: &mut |_| {}, on_recorded };
        let Simulated { answer, statistics, rounds, .. } =
            (prepared.launch)(environment, callbacks).unwrap();
        let answer = answer.map(|answer| {
            let (rounds, interrupt) = (statistics.rounds_to_halt.unwrap(), Interrupt::default());
            let checked = report::check(self.graph, answer, rounds, &prepared.promises, &interrupt);
            checked.unwrap_or_else(|why| panic!("{:?}: {why}", self.case)).into_answer()
        });
        match &answer {
            Ok(answer) => {
                let summary = Summary::of(answer, self.graph, None, None);
                assert!(
                    !matches!(summary, Summary::Values { valid: Some(false), .. }),
                    "{summary:?}"
                );
            }
            Err(Error::RoundLimit { .. }) => {}
            Err(Error::Stalled { .. }) if self.stand_ins.is_some() => {}
            Err(error) => panic!("{:?} on {:?}: {error}", self.case, self.graph),
        }
        Traced { answer, statistics, rounds, trace, states }
    }
}

struct Traced {
    answer: Result<Answer, Error>,
    statistics: Statistics,
    rounds: Vec<RoundBucket>,
    trace: Vec<SentMessage>,
    states: Vec<StateChange>,
}

#[test]
fn every_message_is_decoded_and_encodes_back_and_every_algorithm_shows_state() {
    let ring = Graph::from_edges(40, (0..40).map(|node| (node, (node + 1) % 40)));
    let claims = json!({"edges": Vec::from_iter(ring.edge_list())});
    let graphs = [random_graph(48, 3000, 1), random_graph(48, 300, 2), ring];
    for case in cases().iter().chain([&("verify-cycle", claims)]) {
        for graph in &graphs {
            let Traced { trace, states, .. } = Trial::new(case, graph).run();
            for sent in trace {
                assert_eq!(sent.encoded_again().as_ref(), Some(&sent), "{case:?}");
            }
            assert!(!states.is_empty(), "{case:?}");
        }
    }
}

#[test]
fn the_trace_obeys_the_model_and_sums_to_the_statistics() {
    let graph = random_graph(48, 420, 1);
    for (case, is_narrow) in cases().iter().flat_map(|case| [(case, false), (case, true)]) {
        let Traced { statistics: stats, trace, rounds: buckets, .. } =
            Trial { is_narrow, ..Trial::new(case, &graph) }.run();
        let elapsed = stats.phases.iter().map(|phase| phase.elapsed_rounds).sum::<Option<u64>>();
        assert!(elapsed == stats.rounds_to_halt && elapsed >= Some(stats.rounds), "{case:?}");
        let mut used = BTreeSet::new();
        let mut phases = BTreeMap::<&str, (BTreeSet<u64>, u64, u64)>::new();
        let mut load = vec![0; 48];
        for sent in &trace {
            assert!(graph.has_edge(sent.from, sent.to), "{case:?}");
            assert!(used.insert((sent.round, sent.from, sent.to)), "{case:?}");
            assert!((1..=stats.bandwidth_bits).contains(&sent.bits), "{case:?}");
            let phase = phases.entry(&sent.phase).or_default();
            phase.0.insert(sent.round);
            (phase.1, phase.2) = (phase.1 + 1, phase.2 + u64::from(sent.bits));
            load[sent.from as usize] += 1;
            load[sent.to as usize] += 1;
        }
        let bits: u64 = trace.iter().map(|sent| u64::from(sent.bits)).sum();
        let counted =
            (trace.last().unwrap().round, trace.len() as u64, bits, load.into_iter().max());
        assert_eq!(
            (stats.rounds, stats.messages, stats.bits, Some(stats.max_node_messages)),
            counted,
            "{case:?}"
        );
        assert_eq!(Some(stats.max_message_bits), trace.iter().map(|sent| sent.bits).max());
        assert_eq!(
            buckets.iter().fold((0, 0), |sum, b| (sum.0 + b.messages, sum.1 + b.bits)),
            (stats.messages, bits)
        );
        let speaking = stats.phases.iter().filter(|phase| phase.messages > 0);
        assert_eq!(speaking.clone().count(), phases.len());
        for phase in speaking {
            let (rounds, messages, bits) = &phases[phase.name.as_str()];
            assert_eq!(
                (phase.rounds, phase.messages, phase.bits),
                (rounds.len() as u64, *messages, *bits)
            );
        }
    }
}

#[test]
fn threads_change_nothing() {
    let graph = random_graph(60, 600, 2);
    for case in &cases() {
        let [one, two] = [1, 2].map(|threads| Trial { threads, ..Trial::new(case, &graph) }.run());
        assert_eq!(one.answer, two.answer, "{case:?}");
        assert_eq!(one.statistics, two.statistics, "{case:?}");
        assert!(one.trace == two.trace && one.rounds == two.rounds, "{case:?}");
        assert!(one.states == two.states, "{case:?}");
    }
}

/// A trace turns some of the engine's short cuts off, and most jobs run without one.
#[test]
fn a_trace_changes_no_answer_and_no_count() {
    let blocks = r#"{"model": "planted-partition", "n": 90, "blocks": 3, "p": 0.5, "q": 0.02}"#;
    let graphs =
        [random_graph(48, 1500, 1), random_graph(60, 90, 2), Graph::generate(blocks, 1).unwrap()];
    for case in &cases() {
        for (graph, threads) in graphs.iter().zip([1, 1, 2]) {
            let traced = Trial::new(case, graph).run();
            // Counting for machines would make the engine look at each message, as a trace does.
            let plain =
                Trial { is_traced: false, machines: None, threads, ..Trial::new(case, graph) }
                    .run();
            assert!(!traced.trace.is_empty() && plain.trace.is_empty(), "{case:?}");
            assert_eq!(plain.answer, traced.answer, "{case:?}");
            assert_eq!(
                plain.statistics,
                Statistics { k_machine: None, ..traced.statistics },
                "{case:?}"
            );
            assert!(plain.rounds == traced.rounds, "{case:?}");
        }
    }
}

#[test]
fn awkward_graphs_end_cleanly() {
    let graphs = [
        Graph::from_edges(1, []),
        Graph::from_edges(5, []),
        Graph::from_edges(2, [(0, 1)]),
        Graph::from_edges(3, [(0, 1), (1, 2), (0, 2)]),
        Graph::from_edges(12, (1..12).map(|leaf| (0, leaf))),
        Graph::from_edges(17, (1..17).map(|node| (node - 1, node))),
        Graph::from_edges(16, (0..16).map(|node| (node, (node + 1) % 16))),
        Graph::from_edges(7, (0..3).flat_map(|a| (3..7).map(move |b| (a, b)))),
        Graph::from_edges(8, (0..8).flat_map(|a| (0..a).map(move |b| (a, b)))),
        Graph::from_edges(9, [(0, 1), (1, 2), (0, 2), (4, 5), (5, 6), (4, 6), (7, 8)]),
    ];
    let random = (0..12).map(|seed| random_graph(20, 12 + 9 * seed, seed.into()));
    for graph in graphs.into_iter().chain(random) {
        for (case, is_narrow) in cases().iter().flat_map(|case| [(case, false), (case, true)]) {
            assert!(
                Trial { is_narrow, ..Trial::new(case, &graph) }.run().answer.is_ok(),
                "{case:?}"
            );
        }
    }
}

#[test]
fn the_default_bandwidth_is_enough_at_every_size() {
    for id_bits in [1, 8, 15, 16, 17, 20, 24, 31] {
        let nodes = ((1u64 << id_bits).min(crate::graph::MAX_SIZE)) as u32;
        let edges = (u64::from(nodes) * u64::from(nodes - 1) / 2).min(crate::graph::MAX_SIZE);
        let labels = Labels::Consecutive { first: 0, count: nodes };
        let scale = Scale { nodes, edges };
        for (name, params) in cases() {
            let needed =
                find(name).unwrap().prepare(&params, context(scale, &labels)).unwrap().bits_needed;
            assert!(
                needed <= scale.default_bandwidth_bits(),
                "{name} needs {needed} bits at n = {nodes}"
            );
        }
    }
}
