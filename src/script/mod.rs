//! Node programs in Luau.
//!
//! Each shard has a pool of interpreters, in which each node is a coroutine with globals of its own.
//! A node's *turn* lasts from when its coroutine is resumed until it next waits. This file runs one
//! node: it gives it a turn, carries out what it asks for, and resumes it with the reply.
//!
//! - `compile/` turns the source into bytecode, rewritten so that nodes cannot observe each other.
//! - `sandbox/` has the library that a script may use, and the limits on its memory and time.
//! - `pool.rs` spreads a shard's nodes over interpreters.
//! - `interpreter.rs` and `runtime.luau` are the two halves of one interpreter, and run a turn.
//! - `knowledge.rs` says what the nodes are told, and what they are refused.
//! - `host.rs` has the methods of `node` that return at once. `sending.rs` holds `send` to the model, and
//!   `outputs.rs` keeps what a node decides or returns.
//! - `requests.rs` has those that wait, and `tree.rs` carries out `elect` and the steps of its tree.
//! - `measures.rs` adds up the figures that nodes measure.
//! - `kinds.rs` and `widths.rs` pack a script's messages into bits, and `codec.rs` writes the Luau side of that.
//! - `checker/` runs the second script that makes a job's inputs and judges its values.
//! - `values.rs` converts between Luau's values and JSON.
//! - `bytecode.rs` compiles our own Luau, and loads bytecode.
//! - `fault.rs` words errors for the script's author.

mod bytecode;
mod checker;
mod codec;
mod compile;
mod fault;
mod host;
mod interpreter;
mod kinds;
mod knowledge;
mod measures;
mod outputs;
mod pool;
mod requests;
mod sandbox;
mod sending;
#[cfg(test)]
mod tests;
mod tree;
mod values;
mod widths;

use std::cell::OnceCell;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub(crate) use self::checker::{CheckedGraph, Checker, Objection};
pub(crate) use self::compile::{compile, has_member};
pub(crate) use self::fault::Fault;
pub(crate) use self::host::MOST_SHOWN_NAMES;
pub(crate) use self::kinds::LONGEST_MESSAGE_BITS;
pub(crate) use self::knowledge::{Knowledge, Withheld};
pub(crate) use self::measures::MOST_MEASURES;
pub(crate) use self::outputs::Returned;
use self::pool::{Placement, Pool};
use self::requests::{Reply, Request};
pub(crate) use self::values::{Keys, VALUE_BYTES_PER_NEIGHBOUR, value_bytes_per_node};
use crate::protocols::toolkit::Tree;
use crate::sim::{EventKind, Node, NodeFigures, NodeId, Output, Program, SharedInterpreter};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Script {
    pub source: String,
    /// As JSON. It can be long, so the shards share it.
    pub args: Arc<String>,
    /// The memory of all the nodes together. Each shard gets an equal part.
    pub heap_bytes: u64,
    pub knowledge: Knowledge,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct NodeInput {
    pub json: Box<str>,
    pub keys: Keys,
}

impl NodeInput {
    /// An input from a job's request.
    pub fn given(json: &serde_json::Value) -> Self {
        Self { json: json.to_string().into(), keys: Keys::Text }
    }
}

type Input = Option<NodeInput>;

/// What the nodes of a shard have in common, and cannot see.
struct Shard {
    pool: Result<Pool, Fault>,
    /// Once a node has failed the others do not run, since each might take as long to fail.
    first_failure: OnceCell<FailedAt>,
}

struct FailedAt {
    node: NodeId,
    line: Option<u32>,
}

impl SharedInterpreter for Shard {
    fn stopped_node(&self) -> Option<NodeId> {
        self.first_failure.get().map(|failure| failure.node)
    }

    fn line_of(&self, node: NodeId) -> Option<u32> {
        match self.first_failure.get() {
            Some(failure) if failure.node == node => failure.line,
            _ => self.pool.as_ref().ok()?.last_line_of(node),
        }
    }

    fn take_figures(&self) -> NodeFigures {
        self.pool.as_ref().map(Pool::take_figures).unwrap_or_default()
    }
}

impl Program for Script {
    type Input = Input;
    type Output = Returned;

    async fn run(&self, node: &mut Node, input: Input) -> Returned {
        let shard = node.shared_in_shard(|| Shard {
            pool: Pool::new(self, node),
            first_failure: OnceCell::new(),
        });
        match run_node(node, &shard, input).await {
            Ok(output) => return outputs::conclude(node, output),
            Err(fault) => {
                shard
                    .first_failure
                    .get_or_init(|| FailedAt { node: node.index(), line: fault.line });
                node.fail(match node.interrupt().reason_to_stop() {
                    Some(reason) => reason.into(),
                    None => fault.at(node, &self.source),
                });
            }
        }
        std::future::pending().await
    }
}

impl Shard {
    fn pool(&self) -> Result<&Pool, Fault> {
        if self.first_failure.get().is_some() {
            return Err(Fault::new("another node has failed"));
        }
        self.pool.as_ref().map_err(Fault::clone)
    }
}

async fn run_node(node: &mut Node, shard: &Shard, input: Input) -> Result<Output, Fault> {
    let Placement { interpreter, slot } = shard.pool()?.place(node)?;
    shard.pool()?.switch_to(&interpreter)?;
    let mut request = interpreter.start(node, slot, input);
    let mut elected: Option<Box<Tree>> = None;
    loop {
        let located = |fault| interpreter.locate(fault, slot);
        let reply = match request.map_err(located)? {
            Request::Return(output) => return Ok(output),
            // A round that has come is no wait, and the script has already been given its inbox.
            Request::SleepUntil(round) | Request::NextMessageOr(round) if round <= node.round() => {
                Reply::NoMail
            }
            Request::SleepUntil(round) => {
                if round > node.round() + 1 {
                    node.record_event(|| EventKind::Slept { until: round });
                }
                node.sleep_until(round).await;
                Reply::Inbox
            }
            Request::NextMessageOr(round) => {
                node.next_message_or(round).await;
                Reply::Inbox
            }
            // Boxed, so that a script that uses no tree has no room set aside for one.
            Request::Elect => {
                let line = interpreter.line_of(slot).map_err(located)?;
                let tree = Box::pin(tree::elect(node, line)).await.map_err(located)?;
                Reply::Tree(elected.insert(Box::new(tree)))
            }
            Request::Step(step) => {
                let tree = elected.as_ref().ok_or_else(|| Fault::new("no tree was elected"))?;
                let line = interpreter.line_of(slot).map_err(located)?;
                Box::pin(step.take(node, tree, line)).await.map_err(located)?
            }
        };
        shard.pool()?.switch_to(&interpreter)?;
        request = interpreter.resume(node, slot, reply);
    }
}
