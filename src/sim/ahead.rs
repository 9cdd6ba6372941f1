//! Letting a node run ahead of the round, so that sleeps that follow each other cost one wake-up.
//!
//! A node that sleeps, and will not read its inbox on waking, learns nothing by the sleep. So it may
//! go on at once with its clock put forward. What it then does waits in the [agenda](super::agenda)
//! until that round comes, and no node and no count can tell the difference.

use super::Node;
use super::wait::{Pause, Wait};

impl Node {
    /// [`sleep_until`](Self::sleep_until) for a node that will not read its inbox in that round.
    #[inline]
    pub(crate) fn rest_until(&mut self, round: u64) -> impl Future<Output = ()> + '_ {
        self.run_ahead_to(round);
        self.sleep_until(round)
    }

    /// Says that nothing which arrives up to `round` matters to this node. If the run allows it, that
    /// round has then come.
    #[inline]
    pub(crate) fn run_ahead_to(&mut self, round: u64) {
        let is_allowed = self.station.may_run_ahead && round > self.round();
        if is_allowed && self.station.tray.borrow_mut().run_ahead(self.id, round) {
            self.station.round.set(round);
        }
    }

    /// Waits until the round that this node has run ahead to has really come.
    pub(crate) fn catch_up(&mut self) -> impl Future<Output = ()> + '_ {
        self.station.wait.set(Wait::until(self.round()));
        Pause { is_over: !self.is_ahead() }
    }

    pub(super) fn is_ahead(&self) -> bool {
        self.station.tray.borrow().is_ahead()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use crate::sim::{Builder, Message, Node, NodeId, Program};
    use crate::testing::{random_graph, seeded_cases};

    /// Sends, rests and listens at random, and returns all that it heard.
    struct Dozer<const RUNS_AHEAD: bool>;

    #[derive(Debug, PartialEq)]
    struct Heard {
        round: u64,
        sender: NodeId,
        word: u64,
    }

    impl<const RUNS_AHEAD: bool> Program for Dozer<RUNS_AHEAD> {
        type Input = ();
        type Output = Vec<Heard>;
        const RUNS_AHEAD: bool = RUNS_AHEAD;

        async fn run(&self, node: &mut Node, (): ()) -> Vec<Heard> {
            let mut heard = Vec::new();
            let laziness = node.random().fraction();
            for _ in 0..24 {
                if node.random().chance(0.05) {
                    node.catch_up().await;
                }
                speak(node);
                let longest = if node.random().chance(0.05) { 100 } else { 3 };
                let later = node.round() + 1 + node.random().below(longest);
                if node.random().chance(laziness) {
                    node.rest_until(later).await;
                    continue;
                }
                node.next_message_or(later).await;
                heard.extend(node.inbox().iter().map(|mut message| Heard {
                    round: node.round(),
                    sender: message.sender(),
                    word: message.take(60),
                }));
            }
            heard
        }
    }

    fn speak(node: &Node) {
        let random = node.random();
        let message = || Message::of(random.bits(60), 60).with(0, random.below(9) as u32);
        node.phase(if random.chance(0.5) { "heads" } else { "tails" });
        match random.below(3) {
            0 => node.broadcast(&message()),
            1 => (0..node.degree()).step_by(2).for_each(|port| node.send(port, &message())),
            _ => {}
        }
    }

    proptest! {
        #![proptest_config(seeded_cases(40))]
        #[test]
        fn running_ahead_changes_only_the_wake_ups(
            seed in 0..1000u64,
            nodes in prop::sample::select(vec![5, 40, 2500]),
            threads in 1..4usize,
            loss in prop::sample::select(vec![0.0, 0.2]),
        ) {
            let graph = random_graph(nodes, 2 * nodes, seed);
            let plain = Builder::new(&graph, Dozer::<false>).seed(seed).machines(3).loss(loss).run();
            let ahead = Builder::new(&graph, Dozer::<true>).seed(seed).machines(3).loss(loss).threads(threads).run();
            prop_assert_eq!(ahead.outputs.unwrap(), plain.outputs.unwrap());
            prop_assert_eq!(ahead.statistics, plain.statistics);
            prop_assert_eq!(ahead.rounds, plain.rounds);
            prop_assert!(ahead.wake_ups < plain.wake_ups);
        }
    }
}
