//! The algorithms on offer. The API, its OpenAPI document and the web form all follow from here.
//!
//! A job's parameters are read as a struct that implements [`Algorithm`]. Its `prepare` sees a
//! [`Context`], and returns the [`Prepared`] run, which `run` launches and then has checked.
//!
//! - [`algorithms`]: a file for each algorithm, and the list of them all. A new one goes here.
//! - [`algorithm`]: the trait, and the [`Entry`] in the list that is made from it.
//! - [`context`]: what an algorithm may know when it is prepared.
//! - [`prepared`]: what it hands over to be run.
//! - [`resources`]: the memory and the threads that it needs.
//! - [`mod@launch`]: simulating its program, whose type the caller need not know.
//! - [`checker`]: a user's own code that makes a run's inputs and judges its answer.
//! - [`guarantees`]: the sentences in which `/algorithms` lists its guarantees.
//! - [`experiments`]: the sweeps that test the papers' claims.
//! - [`schema`]: the JSON Schemas of the algorithms' and the generators' parameters.

mod algorithm;
mod algorithms;
mod checker;
mod context;
mod experiments;
mod guarantees;
mod launch;
mod prepared;
mod resources;
mod schema;

use self::algorithm::{Algorithm, Entry, Guarantees};
pub(crate) use self::algorithms::{
    ALGORITHMS, CHECKER_EXAMPLES, CheckerExample, SCRIPT, SCRIPT_EXAMPLES, asks_for_weights,
};
pub(crate) use self::checker::{Checker, CheckerError, DrawnInputs, StartChecker};
pub(crate) use self::context::{Context, NetworkKind, Timeline};
pub(crate) use self::experiments::EXPERIMENTS;
use self::launch::Collector;
#[cfg(test)]
pub(crate) use self::launch::launch;
pub(crate) use self::launch::{Backend, Callbacks, Environment, Simulated};
pub(crate) use self::prepared::Prepared;
use self::prepared::Setup;
pub(crate) use self::resources::Footprint;
pub(crate) use self::schema::{generator_schema, model_schema, name_schema, params_schema};
use crate::invalid::Invalid;

pub(crate) fn find(name: &str) -> Result<&'static Entry, Invalid> {
    let names = ALGORITHMS.iter().map(|entry| entry.name);
    let found = ALGORITHMS.iter().find(|entry| entry.name == name);
    found.ok_or_else(|| Invalid::unknown("algorithm", name, names))
}
