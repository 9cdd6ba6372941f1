//! What may be sent, and what arrives: the model, delivery and faults.

use proptest::prelude::*;

use super::path;
use crate::graph::Graph;
use crate::sim::*;
use crate::testing::{program, random_graph, seeded_cases};

/// Sends, sleeps and listens at random, and returns each (round, sender, payload) that it read
/// together with the rounds in which it was awake.
struct Chatter {
    broadcast_chance: f64,
    unicast_chance: f64,
}

impl Program for Chatter {
    type Input = ();
    type Output = (Vec<(u64, NodeId, String)>, Vec<u64>);

    async fn run(&self, node: &mut Node, (): ()) -> Self::Output {
        let (mut heard, mut awake) = (Vec::new(), Vec::new());
        while node.round() < 12 {
            awake.push(node.round());
            for mut message in &node.inbox() {
                assert_eq!(node.neighbours()[message.port()], message.sender());
                let digits: Vec<_> =
                    (0..message.remaining() / 4).map(|_| message.take(4)).collect();
                let payload = digits.iter().rev().map(|digit| format!("{digit:x}")).collect();
                heard.push((node.round(), message.sender(), payload));
            }
            let random = node.random();
            let message = || {
                let digits = 0..=random.below(24);
                digits.fold(Message::default(), |message, _| message.with(random.bits(4), 4))
            };
            node.phase(if random.chance(0.5) { "heads" } else { "tails" });
            if random.chance(self.broadcast_chance) {
                node.broadcast(&message());
            } else {
                for port in (0..node.degree()).filter(|_| random.chance(self.unicast_chance)) {
                    node.send(port, &message());
                }
            }
            let later = node.round() + 1 + random.below(4);
            match random.below(60) {
                0 => node.sleep_until(later).await,
                1..4 => node.next_message_or(later).await,
                _ => node.next_round().await,
            }
        }
        (heard, awake)
    }
}

proptest! {
    #![proptest_config(seeded_cases(48))]
    #[test]
    fn every_mode_and_thread_count_delivers_exactly_the_trace(
        seed in 0..1000u64,
        nodes in prop::sample::select(vec![2, 40, 1100]),
        broadcast_chance in prop::sample::select(vec![0.0, 0.05, 0.5, 1.0]),
        unicast_chance in prop::sample::select(vec![0.0, 0.3]),
    ) {
        let graph = random_graph(nodes, 2 * nodes, seed);
        let run = |threads| {
            let program = Chatter { broadcast_chance, unicast_chance };
            Builder::new(&graph, program).seed(seed).machines(3).trace(1 << 20).threads(threads).run()
        };
        let (one, three) = (run(1), run(3));
        prop_assert_eq!(&one.outputs, &three.outputs);
        prop_assert_eq!(&one.statistics, &three.statistics);
        prop_assert_eq!(&one.rounds, &three.rounds);
        prop_assert_eq!(&one.trace, &three.trace);

        let outputs = one.outputs.unwrap();
        let mut expected = vec![Vec::new(); nodes as usize];
        let mut load = vec![0; nodes as usize];
        for sent in &one.trace {
            load[sent.from as usize] += 1;
            load[sent.to as usize] += 1;
            if outputs[sent.to as usize].1.contains(&(sent.round + 1)) {
                expected[sent.to as usize].push((sent.round + 1, sent.from, sent.payload()));
            }
        }
        prop_assert_eq!(Vec::from_iter(outputs.into_iter().map(|output| output.0)), expected);
        prop_assert_eq!(one.statistics.max_node_messages, load.into_iter().max().unwrap());
        prop_assert_eq!(one.statistics.messages, one.trace.len() as u64);
    }
}

fn refusal(send: fn(&Node)) -> String {
    let outcome = Builder::new(&path(3), program(async move |node| send(node))).run();
    match outcome.outputs {
        Err(Error::BandwidthExceeded { cause, round: 1, .. }) => cause,
        other => panic!("not refused: {other:?}"),
    }
}

#[test]
fn oversending_is_caught() {
    fn bit() -> Message {
        Message::of(1, 1)
    }
    let too_long = refusal(|node| node.broadcast(&Message::of(0, 64).with(0, 33)));
    assert_eq!(too_long, "97 bits over a link of 96");
    assert!(refusal(|node| node.send(0, &Message::default())).contains("empty"));
    let repeats: [fn(&Node); 4] = [
        |node| (0..2).for_each(|_| node.send(0, &bit())),
        |node| (0..2).for_each(|_| node.broadcast(&bit())),
        |node| (node.send(0, &bit()), node.broadcast(&bit())).1,
        |node| (node.broadcast(&bit()), node.send(0, &bit())).1,
    ];
    for repeat in repeats {
        assert_eq!(refusal(repeat), "a second message over one edge");
    }
}

/// Each node counts what it hears in ten rounds of broadcasts.
struct Listener;

impl Program for Listener {
    type Input = ();
    type Output = usize;

    async fn run(&self, node: &mut Node, (): ()) -> usize {
        let mut heard = 0;
        for _ in 0..10 {
            node.broadcast(&Message::of(1, 64).with(1, 8));
            node.next_round().await;
            heard += node.inbox().iter().filter(|message| message.remaining() == 72).count();
        }
        heard
    }
}

#[test]
fn a_lost_message_is_paid_for_and_marked_and_the_seed_says_which() {
    let graph = random_graph(100, 500, 1);
    let run = |seed, threads| {
        Builder::new(&graph, Listener).seed(seed).loss(0.25).threads(threads).trace(1 << 20).run()
    };
    let (outcome, sent) = (run(1, 1), 20 * graph.edges());
    let lost = outcome.trace.iter().filter(|message| message.is_lost).count() as u64;
    assert_eq!((outcome.statistics.messages, outcome.statistics.bits), (sent, 72 * sent));
    assert_eq!(outcome.statistics.lost_messages, Some(lost));
    assert!((23 * sent..27 * sent).contains(&(100 * lost)));
    assert_eq!(outcome.outputs.as_ref().unwrap().iter().sum::<usize>() as u64, sent - lost);

    let apart = run(1, 3);
    assert!(apart.trace == outcome.trace && apart.outputs == outcome.outputs);
    assert_eq!(apart.statistics, outcome.statistics);
    assert!(run(2, 1).outputs != outcome.outputs);
    assert_eq!(Builder::new(&graph, Listener).loss(1.0).run().outputs, Ok(vec![0; 100]));
}

#[test]
fn a_crashed_node_does_nothing_from_its_round_on() {
    let path = Graph::from_edges(3, [(0, 1), (1, 2)]);
    let outcome = Builder::new(&path, Listener)
        .crash(1, 4)
        .crash(1, 6)
        .crash(2, 99)
        .threads(2)
        .trace(99)
        .run();
    assert_eq!((outcome.outputs, outcome.crashed), (Ok(vec![3, 0, 3]), vec![1]));
    assert_eq!((outcome.statistics.messages, outcome.statistics.rounds_to_halt), (26, Some(10)));
    assert_eq!(
        (outcome.states[0].round, outcome.states[0].node, &*outcome.states[0].name),
        (4, 1, "crashed")
    );

    let waiting = program(async |node: &mut Node| {
        if node.id() == 0 {
            node.next_message().await;
        }
    });
    let outcome = Builder::new(&path, waiting).crash(0, 50).run();
    assert_eq!((outcome.crashed, outcome.statistics.rounds_to_halt), (vec![0], Some(49)));
}

#[test]
fn a_trace_that_is_cut_short_marks_the_same_losses() {
    let graph = random_graph(30, 90, 1);
    let run = |limit| Builder::new(&graph, Listener).loss(0.5).trace(limit).run();
    let (whole, cut) = (run(1 << 20), run(101));
    assert_eq!(cut.trace, whole.trace[..101]);
    assert_eq!(cut.statistics.lost_messages, whole.statistics.lost_messages);
}

#[test]
fn a_message_to_a_crashed_node_is_lost_like_any_other_or_counts_in_its_load() {
    let star = Graph::from_edges(9, (1..9).map(|leaf| (0, leaf)));
    for loss in [0.0, 0.5] {
        let builder = || Builder::new(&star, Listener).loss(loss).trace(999);
        let (alive, crashed) = (builder().run(), builder().crash(0, 1).run());
        let to_centre = Vec::from_iter(alive.trace.into_iter().filter(|sent| sent.to == 0));
        assert_eq!(crashed.trace, to_centre);
        let arrived = to_centre.iter().filter(|sent| !sent.is_lost).count();
        assert_eq!(crashed.statistics.max_node_messages, arrived as u64);
    }
}
