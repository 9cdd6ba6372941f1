//! The distributed rotation algorithm, DRA, and the two algorithms that run it in colour classes.
//!
//! ```text
//! DRA:   the path starts at the tree's root
//!        until it closes or the head gives up, the head steps to a neighbour:
//!            off the path: that neighbour is the new head
//!            the tail, when the path has all nodes: the cycle closes
//!            elsewhere on the path: that neighbour is a pivot; it floods a rotation,
//!                which reverses the path behind it, so that its old successor is the head
//!
//! DHC1:  each node draws a colour, and each class runs DRA
//!        DRA runs over one edge from each class's cycle, and the classes are spliced in
//!
//! DHC2:  each node draws a colour, and each class runs DRA
//!        until one class is left: classes merge in pairs, joining their cycles over a bridge
//! ```
//!
//! Invariants:
//!
//! - A path has one head, and after a rotation the new head waits until the flood has reached every
//!   node. So whenever a head steps, each node's position is right.
//! - A run of DRA ignores messages from outside its class, and all nodes of its tree leave it in
//!   one round.
//!
//! The files:
//!
//! - `dra.rs`: one run of DRA, in the paper's form or with a look-ahead.
//! - `classes.rs`: drawing colours, and DRA in one class.
//! - `dhc1.rs`, `dhc2.rs`: the two ways to join the classes' cycles.

mod classes;
pub(super) mod dhc1;
pub(super) mod dhc2;
mod dra;

pub(super) use self::dra::Rotation;
use crate::protocols::toolkit::longest;
use crate::sim::Scale;

pub(super) fn bits_needed(scale: Scale) -> u32 {
    longest([dra::bits_needed(scale), dhc1::bits_needed(scale), dhc2::bits_needed(scale)])
}
