//! Which rounds run, which nodes wake, and how a run ends.

use std::time::Duration;

use super::path;
use crate::sim::*;
use crate::testing::program;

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
#[should_panic(expected = "the last node fails")]
fn a_panic_on_another_thread_reaches_the_caller() {
    let failing = program(async |node| assert!(node.id() < 9, "the last node fails"));
    Builder::new(&path(10), failing).threads(2).run();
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
