//! The engine against the model's definition.

use std::time::Duration;

use proptest::prelude::*;

use super::*;
use crate::graph::Graph;
use crate::testing::{program, random_graph, seeded_cases};

fn path(nodes: u32) -> Graph {
    Graph::from_edges(nodes, (1..nodes).map(|node| (node - 1, node)))
}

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

fn late_speaker() -> impl Program<Output = ()> {
    program(async |node| {
        node.sleep_until(1_000_000_000).await;
        node.broadcast(&Message::of(0, 5));
        node.sleep_until(2_000_000_000).await;
    })
}

#[test]
fn silent_rounds_are_skipped_and_counted() {
    let outcome = Builder::new(&path(2), late_speaker()).machines(1).run();
    assert_eq!((outcome.statistics.rounds, outcome.statistics.bits), (1_000_000_000, 10));
    assert_eq!(outcome.statistics.phases[0].rounds, 1);
    let on_one_machine = outcome.statistics.k_machine.unwrap();
    assert_eq!((on_one_machine.rounds, on_one_machine.messages), (1_000_000_000, 0));
    assert!(outcome.rounds.len() <= 2000);
    assert_eq!(outcome.rounds.last().map(|b| (b.last_round, b.messages)), Some((1_000_000_000, 2)));
}

#[test]
fn the_round_limit_is_exact() {
    let run = |limit| Builder::new(&path(2), late_speaker()).round_limit(limit).run().outputs;
    assert_eq!(run(1_000_000_000), Ok(vec![(), ()]));
    assert_eq!(run(999_999_999), Err(Error::RoundLimit { limit: 999_999_999 }));
}

#[test]
fn the_busiest_machine_link_sets_a_rounds_cost() {
    use crate::random::Purpose;
    let complete = Graph::from_edges(30, (0..30).flat_map(|a| (0..a).map(move |b| (a, b))));
    let speak = program(async |node| node.broadcast(&Message::of(0, 50)));
    let cost = Builder::new(&complete, speak).seed(4).machines(2).threads(2).run().statistics;
    let on_first = (0..30).filter(|&id| Random::new(4, Purpose::Machine, id).below(2) == 0).count();
    let each_way = (on_first * (30 - on_first)) as u64;
    let expected = MachineCost {
        machines: 2,
        rounds: (each_way * (50 + 2 * 5)).div_ceil(96),
        messages: 2 * each_way,
    };
    assert_eq!(cost.k_machine, Some(expected));
}

#[test]
fn waiting_for_nothing_stalls() {
    let outcome = Builder::new(&path(2), program(async |node| node.next_message().await)).run();
    assert_eq!(outcome.outputs, Err(Error::Stalled { round: 1, waiting: 2 }));
}

#[test]
fn a_checkpoint_lets_the_time_limit_through() {
    let endless = program(async |node| {
        loop {
            node.checkpoint().await;
        }
    });
    let interrupt = Interrupt::default().with_time_limit(Duration::from_millis(5));
    let outcome: Outcome<()> = Builder::new(&path(2), endless).interrupt(interrupt).run();
    assert_eq!(outcome.outputs, Err(Error::TimeLimit));
}

#[test]
fn a_full_trace_says_so() {
    let speak = program(async |node| node.broadcast(&Message::of(0x2b, 7)));
    let outcome = Builder::new(&path(3), speak).trace(3).threads(2).run();
    let sent: Vec<_> = outcome.trace.iter().map(|m| (m.from, m.to, m.payload())).collect();
    assert_eq!(sent, [(0, 1, "2b".into()), (1, 0, "2b".into()), (1, 2, "2b".into())]);
    assert!(outcome.statistics.trace_truncated);
}

#[test]
#[should_panic(expected = "the last node fails")]
fn a_panic_on_another_thread_reaches_the_caller() {
    let failing = program(async |node| assert!(node.id() < 9, "the last node fails"));
    Builder::new(&path(10), failing).threads(2).run();
}

/// Counts down from its id, and in its first round changes its mind.
fn countdown() -> impl Program<Output = ()> {
    program(async |node| {
        node.show("left", 99u32);
        for left in (0..=node.id()).rev() {
            node.show("left", left);
            node.show_node("friend", node.neighbours()[0]);
            node.next_round().await;
        }
    })
}

#[test]
fn only_what_differs_at_the_end_of_a_round_is_recorded() {
    let states = Builder::new(&path(2), countdown()).trace(99).run().states;
    let recorded = states.iter().map(|state| (state.round, state.node, &*state.name, &state.value));
    let expected = [
        (1, 0, "left", &Shown::Number(0)),
        (1, 0, "friend", &Shown::Node(1)),
        (1, 1, "left", &Shown::Number(1)),
        (1, 1, "friend", &Shown::Node(0)),
        (2, 1, "left", &Shown::Number(0)),
    ];
    assert_eq!(Vec::from_iter(recorded), expected);
    assert_eq!(Builder::new(&path(2), countdown()).run().states, []);
}

#[test]
fn the_states_are_cut_between_nodes_and_the_same_on_any_threads() {
    let run =
        |limit, threads| Builder::new(&path(9), countdown()).trace(limit).threads(threads).run();
    let all = run(999, 1).states;
    for (limit, kept) in [(5, 4), (18, 18), (30, 30), (all.len(), all.len())] {
        for threads in [1, 3] {
            let outcome = run(limit, threads);
            assert_eq!(outcome.states, all[..kept]);
            assert_eq!(outcome.statistics.states_truncated, kept < all.len());
        }
    }
}

#[test]
fn machine_rounds_can_be_recounted_from_the_trace() {
    use crate::random::Purpose;
    let graph = Graph::generate(r#"{"model": "gnp", "n": 1024, "p": 0.04}"#, 1).unwrap();
    let flood = Builder::new(&graph, crate::protocols::Bfs::FromSource).input(0, true);
    let outcome = flood.seed(1).machines(2).trace(1 << 20).run();
    let home = |node: NodeId| Random::new(1, Purpose::Machine, node.into()).below(2) as usize;
    let cost = |round: &[SentMessage]| {
        let mut bits_from = [0; 2];
        for sent in round.iter().filter(|sent| home(sent.from) != home(sent.to)) {
            bits_from[home(sent.from)] += u64::from(sent.bits) + 2 * 10;
        }
        bits_from[0].max(bits_from[1]).div_ceil(96).max(1)
    };
    let recounted: u64 = outcome.trace.chunk_by(|a, b| a.round == b.round).map(cost).sum();
    assert_eq!(outcome.statistics.k_machine.unwrap().rounds, recounted);
    assert!((2250..2450).contains(&recounted), "{recounted}");
}

#[test]
fn every_round_until_the_halt_goes_to_one_phase() {
    let speak_and_wait = || {
        program(async |node| {
            node.phase("listen");
            node.sleep_until(4).await;
            node.phase("speak");
            node.broadcast(&Message::of(1, 1));
            node.sleep_until(7).await;
            node.phase("wait");
            node.sleep_until(20 + u64::from(node.id())).await;
        })
    };
    for threads in [1, 3] {
        let cost = Builder::new(&path(3), speak_and_wait()).threads(threads).run().statistics;
        assert_eq!((cost.rounds, cost.rounds_to_halt), (4, Some(21)));
        let elapsed = cost.phases.iter().map(|phase| (phase.name.as_str(), phase.elapsed_rounds));
        assert_eq!(
            Vec::from_iter(elapsed),
            [("listen", Some(3)), ("speak", Some(3)), ("wait", Some(15))]
        );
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
fn a_wake_up_is_counted_for_each_turn_and_none_for_sleep() {
    for threads in [1, 3] {
        let relay = program(async |node| {
            if node.id() > 0 {
                node.next_message().await;
            }
            node.broadcast(&Message::of(1, 1));
            node.sleep_until(100).await;
        });
        let outcome = Builder::new(&path(10), relay).threads(threads).run();
        // All start and all end, and all but the first are woken by the flood.
        assert_eq!(outcome.wake_ups, 10 + 10 + 9);
    }
}

#[test]
fn the_limit_on_the_rounds_to_halt_is_exact_and_counts_silence() {
    let sleeper = || program(async |node| node.sleep_until(1000 * u64::from(node.id())).await);
    for threads in [1, 3] {
        let run =
            |limit| Builder::new(&path(3), sleeper()).threads(threads).halt_limit(limit).run();
        assert_eq!(run(1999).outputs, Ok(vec![(); 3]));
        assert_eq!(run(1998).outputs, Err(Error::HaltLimit { limit: 1998, running: 1 }));
        assert_eq!(run(0).outputs, Err(Error::HaltLimit { limit: 0, running: 2 }));
        assert_eq!(run(50).statistics.rounds_to_halt, Some(50));
    }

    let ticker = program(async |node| {
        loop {
            node.next_round().await;
        }
    });
    let outcome: Outcome<()> = Builder::new(&path(2), ticker).halt_limit(50).run();
    assert_eq!((outcome.statistics.rounds_to_halt, outcome.wake_ups), (Some(50), 2 * 51));
}

#[test]
fn a_last_message_counts_towards_the_rounds_to_halt() {
    let speaker = || {
        program(async |node| {
            node.sleep_until(7).await;
            node.broadcast(&Message::of(0, 5));
        })
    };
    let run = |limit| Builder::new(&path(2), speaker()).halt_limit(limit).run().outputs;
    assert_eq!(run(7), Ok(vec![(), ()]));
    assert_eq!(run(6), Err(Error::RoundLimit { limit: 6 }));
}
