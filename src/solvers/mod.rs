//! Sequential searches that one node runs on what it has been sent. They never see the real graph.
//!
//! Local work takes no rounds, so each search stops at checkpoints for cancelling and the time limit.

pub(crate) mod clique;
pub(crate) mod communities;
pub(crate) mod cycle;
mod meter;
