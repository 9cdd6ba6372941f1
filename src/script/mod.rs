//! Node programs in Luau.
//!
//! Each shard has a [`Fleet`] of interpreters, in which each node is a coroutine with globals of its
//! own. The [`library`] and a [`rewrite`] of the source leave the nodes nothing to share but messages.

mod bytecode;
mod codec;
mod compile;
mod fault;
mod fleet;
mod heap;
mod host;
mod kinds;
mod lexer;
mod library;
mod machine;
mod requests;
mod rewrite;
#[cfg(test)]
mod tests;
mod tree;
mod values;
mod watchdog;

use std::cell::Cell;

use serde::{Deserialize, Serialize};

pub(crate) use self::compile::compile;
use self::fault::Fault;
use self::fleet::{Berth, Fleet};
pub(crate) use self::host::MOST_SHOWN_NAMES;
pub(crate) use self::kinds::LONGEST_MESSAGE_BITS;
use self::requests::{Reply, Request};
pub(crate) use self::values::{VALUE_BYTES_PER_NEIGHBOUR, value_bytes_per_node};
use crate::protocols::toolkit::Tree;
use crate::sim::{Node, NodeId, Program};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Script {
    pub source: String,
    /// As JSON.
    pub args: String,
    /// For all the nodes together. Each shard gets an equal part.
    pub heap_bytes: u64,
}

/// As JSON.
pub(crate) type Input = Option<Box<str>>;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(Default))]
pub(crate) struct Returned {
    pub node: NodeId,
    pub json: Box<str>,
}

/// What the nodes of a shard have in common, and cannot see.
struct Shard {
    fleet: Result<Fleet, Fault>,
    /// The other nodes then do not run: each might take as long to fail as the first did.
    has_failed: Cell<bool>,
}

impl Program for Script {
    type Input = Input;
    type Output = Returned;

    async fn run(&self, node: &mut Node, input: Input) -> Returned {
        let shard = node.shared_in_shard(|| Shard {
            fleet: Fleet::new(self, node),
            has_failed: Cell::new(false),
        });
        match live(node, &shard, input).await {
            Ok(json) => return Returned { node: node.id(), json },
            Err(fault) => node.fail(match node.interrupt().check() {
                Err(reason) => reason.into(),
                Ok(()) => fault.at(node, &self.source),
            }),
        }
        shard.has_failed.set(true);
        std::future::pending().await
    }
}

impl Shard {
    fn fleet(&self) -> Result<&Fleet, Fault> {
        if self.has_failed.get() {
            return Err(Fault::new("another node has failed"));
        }
        self.fleet.as_ref().map_err(Fault::clone)
    }
}

/// Returns the node's value, as JSON.
async fn live(node: &mut Node, shard: &Shard, input: Input) -> Result<Box<str>, Fault> {
    let Berth { machine, slot } = shard.fleet()?.admit(node)?;
    shard.fleet()?.turn_to(&machine)?;
    let mut request = machine.start(node, slot, input);
    let mut elected: Option<Box<Tree>> = None;
    loop {
        let located = |fault| machine.locate(fault, slot);
        let reply = match request.map_err(located)? {
            Request::Return(json) => return Ok(json),
            // The inbox is still the one that the script has already been given.
            Request::SleepUntil(round) | Request::NextMessageOr(round) if round <= node.round() => {
                Reply::NoMail
            }
            Request::SleepUntil(round) => {
                node.sleep_until(round).await;
                Reply::Inbox
            }
            Request::NextMessageOr(round) => {
                node.next_message_or(round).await;
                Reply::Inbox
            }
            // Boxed, so that a script that uses no tree has no room set aside for one.
            Request::Elect => {
                let line = machine.line_of(slot).map_err(located)?;
                let tree = Box::pin(tree::elect(node, line)).await.map_err(located)?;
                Reply::Tree(elected.insert(Box::new(tree)))
            }
            Request::Step(step) => {
                let tree = elected.as_ref().ok_or_else(|| Fault::new("no tree was elected"))?;
                let line = machine.line_of(slot).map_err(located)?;
                Box::pin(step.take(node, tree, line)).await.map_err(located)?.into()
            }
        };
        shard.fleet()?.turn_to(&machine)?;
        request = machine.resume(node, slot, reply);
    }
}
