//! Holding a node to its crash, and to a model without clocks. Each wraps the node's future, so that other
//! runs and nodes pay nothing for it.

use std::task::Poll;

use super::scheduler::NodeFuture;
use crate::sim::node::Wait;
use crate::sim::{Crash, Error, EventKind, Node};

/// Runs `future` until `node` crashes. The node is woken for that, if it sleeps.
pub(super) fn until_crash(mut future: NodeFuture, node: Node, crash: Crash) -> NodeFuture {
    let mut own_wait = Wait::until(1);
    Box::pin(std::future::poll_fn(move |task| {
        let context = &node.context;
        let round = context.round.get();
        if round < crash.round {
            let progress = future.as_mut().poll(task);
            own_wait = context.wait.get();
            context.wait.set(own_wait.no_later_than(crash.round));
            return progress;
        }

        if let Some(reaches) = &crash.reaches {
            let has_mail = || node.inbox().iter().next().is_some();
            let has_turn = own_wait.round() <= round || (own_wait.or_message() && has_mail());
            // A node that returns without sending has nothing for the crash to cut short.
            if has_turn && future.as_mut().poll(task).is_ready() && !node.has_sent() {
                return Poll::Ready(());
            }
            node.record_event(|| EventKind::CrashesMidRound { reaches: reaches.clone() });
        }
        node.show("crashed", true);
        context.crashed.borrow_mut().push(node.index());
        Poll::Ready(())
    }))
}

/// Fails the run if `node` waits for a round.
pub(super) fn without_clock(mut future: NodeFuture, node: Node) -> NodeFuture {
    Box::pin(std::future::poll_fn(move |task| {
        let progress = future.as_mut().poll(task);
        let context = &node.context;
        if progress.is_pending() && context.wait.get().since().is_none() {
            let cause = "waited for a round, in a model without clocks".into();
            node.fail(Error::Forbidden { node: node.index(), round: context.round.get(), cause });
            context.wait.set(Wait::NEVER);
        }
        progress
    }))
}
