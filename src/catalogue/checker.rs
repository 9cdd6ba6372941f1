//! A user's own checker, as whoever runs a job sees it.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::graph::{Graph, NodeId};
use crate::interrupt::Interrupt;
use crate::report::answer::{NodeNames, NodeValues, Ruling};

/// The JSON of the input of each node that has one.
pub(crate) type DrawnInputs = BTreeMap<NodeId, Box<str>>;

/// Runs the checker's top level, for a run in which the nodes have these names.
pub(crate) type StartChecker = Box<
    dyn FnOnce(&Graph, &NodeNames, &Interrupt) -> Result<Box<dyn Checker>, CheckerError> + Send,
>;

pub(crate) trait Checker {
    /// Before the run. It leaves out the nodes to which the job itself gives an input.
    fn draw_inputs(&self, seed: u64) -> Result<DrawnInputs, CheckerError>;

    /// After the run. `stats` has the job's costs, and its nodes' `measures`.
    fn rule_on(&self, values: &NodeValues, stats: &Value) -> Result<Ruling, CheckerError>;

    /// The first lines that it has printed since the last call.
    fn take_printed(&self) -> Vec<String>;
}

#[derive(Debug)]
pub(crate) struct CheckerError {
    /// In the checker's source.
    pub line: Option<u32>,
    pub cause: String,
}
