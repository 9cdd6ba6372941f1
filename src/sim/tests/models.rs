//! The models beside CONGEST, as a program in Rust meets them.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;

use super::path;
use crate::graph::Graph;
use crate::sim::*;
use crate::testing::{program, random_graph, seeded_cases};

/// A node's view of a message: its sender's port, its size, and its first 16 bits.
type Heard = (Port, u32, u64);

/// For a few turns, sends numbered messages at random, and decides on all that it has read.
struct Gossip {
    sends_per_edge: u64,
}

impl Program for Gossip {
    type Input = ();
    type Output = Vec<Heard>;

    async fn run(&self, node: &mut Node, (): ()) -> Vec<Heard> {
        let mut heard = Vec::new();
        for turn in 0.. {
            for _ in (0..self.sends_per_edge).filter(|_| turn < 4) {
                let number = node.random().bits(16);
                let message = Message::of(number, 16).with(0, node.random().below(65) as u32);
                if node.random().chance(0.5) {
                    node.broadcast(&message);
                } else {
                    let ports = (0..node.degree()).rev().filter(|_| node.random().chance(0.5));
                    ports.for_each(|port| node.send(port, &message));
                }
            }
            node.decide(heard.clone());
            node.next_message().await;
            for mut message in &node.inbox() {
                assert_eq!(node.neighbours()[message.port()], message.sender());
                heard.push((message.port(), message.remaining(), message.take(16)));
            }
        }
        heard
    }
}

fn any_ids() -> impl Strategy<Value = Ids> {
    prop::sample::select(vec![Ids::Sorted, Ids::Reversed, Ids::Shuffled, Ids::Sparse])
}

fn any_delay() -> impl Strategy<Value = Option<Delay>> {
    let up_to = Delay::up_to(6);
    prop::sample::select(vec![None, Some(up_to), Some(up_to.unordered()), Some(up_to.per_edge())])
}

proptest! {
    #![proptest_config(seeded_cases(150))]

    #[test]
    fn nodes_read_just_what_the_trace_delivers_on_any_number_of_threads(
        ids in any_ids(), delay in any_delay(), seed in 0..1000u64, is_lossy: bool,
    ) {
        let graph = random_graph(14, 30, seed);
        let run = |threads, trace_limit| {
            let gossip = Gossip { sends_per_edge: if delay.is_some() { 3 } else { 1 } };
            let builder = Builder::new(&graph, gossip).seed(seed).ids(ids.clone());
            let builder = builder.loss(if is_lossy { 0.2 } else { 0.0 }).trace(trace_limit);
            delay.into_iter().fold(builder, Builder::delay).threads(threads).run()
        };
        let Outcome { outputs, statistics, trace, .. } = run(1, usize::MAX);
        let (split, untraced) = (run(3, usize::MAX), run(2, 0));
        prop_assert_eq!((&split.outputs, &split.statistics, &split.trace), (&outputs, &statistics, &trace));
        prop_assert_eq!((&untraced.outputs, &untraced.statistics), (&outputs, &statistics));
        prop_assert_eq!(trace.len() as u64, statistics.messages);

        let ids = ids.of_nodes(14, seed).unwrap();
        let arrival = |sent: &SentMessage| sent.arrives.unwrap_or(sent.round + 1);
        let mut delivered = Vec::from_iter(trace.iter().filter(|sent| !sent.is_lost));
        delivered.sort_by_key(|sent| (arrival(sent), ids[sent.from as usize]));
        let mut expected = vec![Vec::new(); 14];
        for sent in &delivered {
            let is_before = |&&other: &&NodeId| ids[other as usize] < ids[sent.from as usize];
            let port = graph.neighbours(sent.to).iter().filter(is_before).count();
            let payload = u128::from_str_radix(&sent.payload(), 16).unwrap();
            expected[sent.to as usize].push((port, sent.bits, payload as u64));
        }
        prop_assert_eq!(outputs.unwrap(), expected);
        let end = delivered.last().map_or(0, |sent| arrival(sent) - 1).max(statistics.rounds);
        prop_assert_eq!(statistics.rounds_to_halt, Some(end));
        prop_assert_eq!(statistics.time, delay.map(|_| end as f64 / 6.0));
    }
}

/// For each direction of each edge, its messages' rounds of sending and of arrival, in order.
fn timetable(delay: Delay) -> Vec<Vec<(u64, u64)>> {
    let graph = random_graph(30, 90, 1);
    let builder = Builder::new(&graph, Gossip { sends_per_edge: 3 }).delay(delay);
    let mut by_edge = BTreeMap::<_, Vec<_>>::new();
    for sent in builder.trace(usize::MAX).run().trace {
        by_edge.entry((sent.from, sent.to)).or_default().push((sent.round, sent.arrives.unwrap()));
    }
    by_edge.into_values().collect()
}

#[test]
fn each_kind_of_delay_keeps_its_promise() {
    let delays =
        |edge: &Vec<(u64, u64)>| BTreeSet::from_iter(edge.iter().map(|(sent, at)| at - sent));
    let is_in_order = |edge: &Vec<(u64, u64)>| edge.is_sorted_by_key(|&(_, arrival)| arrival);
    let up_to = Delay::up_to(4);
    let [ordered, unordered, fixed] = [up_to, up_to.unordered(), up_to.per_edge()].map(timetable);
    for edges in [&ordered, &unordered, &fixed] {
        assert!(BTreeSet::from_iter(edges.iter().flat_map(delays)).into_iter().eq(1..=4));
    }
    assert!(ordered.iter().all(is_in_order) && !unordered.iter().all(is_in_order));
    assert!(fixed.iter().all(|edge| delays(edge).len() == 1));
    assert!(ordered.iter().any(|edge| delays(edge).len() > 1));
}

#[test]
fn an_asynchronous_node_has_no_clock() {
    let read_the_clock = program(async |node| {
        node.broadcast(&Message::of(1, 1));
        node.next_message().await;
        node.round()
    });
    let delay = Delay::up_to(9);
    assert_eq!(Builder::new(&path(3), read_the_clock).delay(delay).run().outputs, Ok(vec![1; 3]));
    let wait = program(async |node| node.next_message_or(5).await);
    let error = Builder::new(&path(3), wait).delay(delay).run().outputs.unwrap_err();
    assert!(matches!(error, Error::Forbidden { node: 0, round: 1, .. }), "{error}");
}

#[test]
fn a_local_message_of_any_size_arrives_and_is_counted() {
    for trace_limit in [0, 100] {
        let long = program(async |node| {
            let message =
                (0..3000).fold(Message::default(), |message, word| message.with(word, 64));
            match node.id() {
                1 => node.broadcast(&message),
                _ => node.send(0, &message),
            }
            node.next_round().await;
            let sum = |mut message: Received| (0..3000).map(|_| message.take(64)).sum::<u64>();
            node.inbox().iter().map(sum).sum::<u64>()
        });
        let outcome = Builder::new(&path(3), long).model(Model::Local).trace(trace_limit).run();
        assert_eq!(outcome.outputs, Ok(vec![4_498_500, 8_997_000, 4_498_500]));
        assert_eq!(
            (outcome.statistics.bits, outcome.statistics.max_message_bits),
            (768_000, 192_000)
        );
    }
}

#[test]
fn the_clique_links_all_nodes_and_keeps_the_neighbours() {
    let greet = program(async |node| {
        match node.id() {
            0 => node.broadcast(&Message::of(1, 1)),
            _ => node.send_to(0, &Message::of(1, 1)),
        }
        node.next_round().await;
        (node.degree(), Vec::from_iter(node.inbox().iter().map(|message| message.sender())))
    });
    let graph = Graph::from_edges(4, [(0, 1)]);
    let outcome =
        Builder::new(&graph, greet).model(Model::Clique).ids(Ids::Reversed).threads(2).run();
    assert_eq!(
        outcome.outputs.unwrap(),
        [(1, vec![0]), (1, vec![0]), (0, vec![0]), (0, vec![1, 2, 3])]
    );
    assert_eq!((outcome.statistics.messages, outcome.statistics.max_node_messages), (6, 6));
}

#[test]
fn only_broadcasts_pass_where_only_they_are_allowed() {
    let send = |is_broadcast| {
        let speak = program(async move |node| match is_broadcast {
            true => node.broadcast(&Message::of(1, 1)),
            false => node.send(0, &Message::of(1, 1)),
        });
        Builder::new(&path(2), speak).broadcast_only().run().outputs
    };
    assert!(send(true).is_ok());
    assert!(matches!(send(false), Err(Error::Forbidden { node: 0, .. })));
}

#[test]
fn weights_and_ids_follow_the_ports() {
    let star = Graph::from_weighted_edges(4, [(0, 1, 10.0), (0, 2, 20.0), (0, 3, 30.0)]);
    let look = program(async |node| {
        let ids = Vec::from_iter((0..node.degree()).filter_map(|port| node.identifier_at(port)));
        (
            node.id(),
            node.identifier(),
            node.neighbours().to_vec(),
            ids,
            node.weights().unwrap().to_vec(),
        )
    });
    let outputs = Builder::new(&star, look).ids(Ids::Given([70, 900, 5, 80].into())).run().outputs;
    let centre = (0, Some(70), vec![0, 1, 2], vec![5, 80, 900], vec![20.0, 30.0, 10.0]);
    assert_eq!(outputs.unwrap()[0], centre);
}

/// Ports in an order that all nodes share would make one node the first of all the others.
#[test]
fn anonymous_ports_follow_no_common_order() {
    let complete = Graph::from_edges(12, (0..12).flat_map(|a| (0..a).map(move |b| (a, b))));
    for seed in 0..20 {
        let count_firsts = program(async |node| {
            assert_eq!((node.id(), node.identifier()), (0, None));
            node.send(0, &Message::of(1, 1));
            node.next_round().await;
            node.inbox().iter().count()
        });
        let outputs =
            Builder::new(&complete, count_firsts).ids(Ids::Anonymous).seed(seed).run().outputs;
        assert!(outputs.unwrap().into_iter().max() < Some(8));
    }
}

#[test]
fn a_crash_in_mid_round_reaches_some_and_voids_what_follows_its_sending() {
    let run = |decides_first: bool| {
        let announce = program(async move |node| {
            if node.id() != 1 {
                node.next_round().await;
                return node.inbox().iter().count();
            } else if decides_first {
                node.decide(7_usize);
            }
            node.broadcast(&Message::of(1, 1));
            node.decide(8_usize);
            9
        });
        let outcome = Builder::new(&path(3), announce).crash_reaching(1, 1, [2]).run();
        assert_eq!((outcome.crashed, outcome.statistics.messages), (vec![1], 1));
        outcome.outputs.unwrap()
    };
    assert_eq!([run(true), run(false)], [[0, 7, 1], [0, 0, 1]]);
}

#[test]
fn a_crash_in_mid_round_wakes_no_sleeper() {
    let late = program(async |node| {
        node.sleep_until(5).await;
        node.broadcast(&Message::of(1, 1));
    });
    let outcome = Builder::new(&path(2), late).crash_reaching(0, 3, [1]).trace(9).run();
    assert_eq!(Vec::from_iter(outcome.trace.iter().map(|sent| (sent.round, sent.from))), [(5, 1)]);
}

#[test]
fn a_run_falls_quiet_only_when_every_waiting_node_has_decided() {
    let run = |deciders: u32| {
        let wait = program(async move |node| -> u32 {
            node.broadcast(&Message::of(1, 1));
            // The message comes first, and this deadline must not keep the run going.
            node.next_message_or(1000).await;
            if node.id() < deciders {
                node.decide(node.id());
            }
            loop {
                node.next_message().await;
            }
        });
        let outcome = Builder::new(&path(3), wait).threads(2).run();
        (outcome.outputs, outcome.statistics.rounds_to_halt)
    };
    assert_eq!(run(3), (Ok(vec![0, 1, 2]), Some(1)));
    assert_eq!(run(2).0, Err(Error::Stalled { round: 2, waiting: 1 }));
}
