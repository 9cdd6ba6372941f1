//! The community around one node, by a walk that goes no further than it must (Andersen, Chung and Lang, 2006).
//!
//! ```text
//! the source starts with mass 1
//! for ln(1/ε)/α rounds: a node whose unspent mass is at least ε times its degree keeps a share α of it, and
//!     spreads the rest over its edges, by weight
//! each node that has kept any tells the others its bucket: its kept mass over its weighted degree, rounded
//! each bucket's volume and inner weight are added up at the source, which chooses some prefixes of the buckets
//! their last buckets come back down
//! ```
//!
//! Invariants:
//!
//! - A push over d edges uses up at least α·ε·d of the mass, so pushes send at most 1/(αε) messages.
//! - A node's parent is the first node that it heard from, which had pushed before. So the nodes that have
//!   pushed form a tree. No other node ever sends.
//!
//! The files:
//!
//! - `push.rs`: the walk.
//! - `sweep.rs`: the buckets, and the choice among their prefixes.
//! - `float.rs`: how masses and weights travel.

mod float;
mod push;
mod sweep;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

pub(crate) use self::sweep::{ChosenSets, Standing};
use crate::protocols::toolkit::longest;
use crate::sim::{Node, Program, Scale};

/// Finds nested sets around the node whose input is `true`. Neither its rounds nor its messages depend on n.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct WalkCut {
    /// The share of its unspent mass that a node keeps in a push.
    pub alpha: f64,
    /// A node pushes once it has this much unspent mass for each of its edges.
    pub epsilon: f64,
}

impl Default for WalkCut {
    fn default() -> Self {
        Self { alpha: 0.05, epsilon: 1e-5 }
    }
}

impl WalkCut {
    pub fn bits_needed(scale: Scale) -> u32 {
        longest([push::bits_needed(scale), sweep::bits_needed(scale)])
    }
}

impl Program for WalkCut {
    type Input = bool;
    type Output = Standing;

    async fn run(&self, node: &mut Node, is_source: bool) -> Standing {
        node.phase("push");
        let Some(pushed) = push::walk(node, *self, is_source).await else {
            return Standing::default();
        };
        node.phase("sweep");
        // Boxed, so that the many nodes that the walk never reaches need no room for it.
        let standing = Box::pin(sweep::sweep(node, pushed)).await;
        node.show("is_member", standing.is_member);
        standing
    }
}
