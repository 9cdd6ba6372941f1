//! The cost by phase and in the k-machine model.

use super::path;
use crate::graph::Graph;
use crate::sim::*;
use crate::testing::program;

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
