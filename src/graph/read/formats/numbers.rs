//! The counts and node numbers of formats whose nodes are numbered from 1.

use crate::graph::read::build::Key;
use crate::graph::read::{Result, excerpt, invalid};

/// Reads a field that must be a whole number.
pub(super) fn number(field: Option<&str>, what: &str) -> Result<u64> {
    let field = field.ok_or_else(|| invalid(format!("{what} is missing")))?;
    let wrong = |_| invalid(format!("{what} must be a whole number, not {}", excerpt(field)));
    field.parse().map_err(wrong)
}

/// Reads a field that must be one of the nodes 1 to `count`.
pub(super) fn numbered_node(field: Option<&str>, count: u64) -> Result<Key> {
    match number(field, "a node")? {
        node if (1..=count).contains(&node) => Ok(node as Key),
        node => Err(invalid(format!("node {node} is outside the declared 1 to {count}"))),
    }
}
