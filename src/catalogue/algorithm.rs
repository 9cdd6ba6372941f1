//! What each algorithm must say of itself, and its entry in the list.

use std::convert::Infallible;
use std::io;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use utoipa::PartialSchema;
use utoipa::openapi::{RefOr, Schema};

use super::context::Context;
use super::launch::{Collector, Launch, launch};
use super::prepared::{Prepared, Setup};
use super::resources::Resources;
use crate::invalid::{Invalid, decode};
use crate::report::{Guarantee, Promises};
use crate::sim::Program;
use crate::sim::cluster::{self, AssignedShard, Portable};

/// Implemented by an algorithm's parameters, every one of which has a default.
pub(super) trait Algorithm: DeserializeOwned + PartialSchema {
    /// What its nodes run. An entry that only picks another names any of the programs that it may pick.
    type Program: Portable;
    const NAME: &str;
    /// The `kind` of its result.
    const KIND: &str;
    const PURPOSE: &str;
    /// What is checked of each of its answers before it is stored.
    const GUARANTEES: Guarantees;
    /// The rest of a request that shows it at work on a small graph.
    const EXAMPLE: &str;

    /// Checks the parameters, fills in their defaults, and says what to run.
    fn prepare(self, context: &Context) -> Result<Prepared, Invalid>;

    /// The usual run of `setup`: on a static graph without weights, and with no notes. `resolved` has
    /// every parameter, with its default filled in.
    fn prepared(
        resolved: &impl Serialize,
        context: &Context,
        setup: Setup<Self::Program, impl Collector<<Self::Program as Program>::Output>>,
    ) -> Prepared {
        let Setup { program, inputs, bits_needed, footprint, collect } = setup;
        let launch = launch(Self::NAME, program, inputs, collect);
        let prepared = Self::launched_by(launch, resolved, context, Resources::of(footprint));
        Prepared { bits_needed, ..prepared }
    }

    /// The same for an algorithm that launches its program itself, and can run at any bandwidth.
    fn launched_by(
        launch: Launch,
        resolved: &impl Serialize,
        context: &Context,
        resources: Resources,
    ) -> Prepared {
        Prepared {
            algorithm: Self::NAME,
            params: serde_json::to_value(resolved).unwrap_or_default(),
            notes: Vec::new(),
            promises: Promises::of(Self::GUARANTEES.own()),
            scale: context.scale,
            is_dynamic: false,
            topology: None,
            uses_weights: false,
            forward: <_>::default(),
            bits_needed: 1,
            resources,
            launch,
            checker: None,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Guarantees {
    Own(&'static [Guarantee]),
    /// The entry picks one of the algorithms with these names, and gives that one's guarantees.
    OfChoice(&'static [&'static str]),
}

impl Guarantees {
    /// An entry that only picks another has none, since it prepares no run of its own.
    pub(super) fn own(self) -> &'static [Guarantee] {
        if let Self::Own(guarantees) = self { guarantees } else { &[] }
    }
}

/// An [`Algorithm`] without its type, so that all fit in one list.
pub(crate) struct Entry {
    pub name: &'static str,
    pub kind: &'static str,
    pub purpose: &'static str,
    pub guarantees: Guarantees,
    example: &'static str,
    pub schema: fn() -> RefOr<Schema>,
    /// Runs one shard of its nodes in a worker.
    pub run_shard: fn(AssignedShard) -> io::Result<Infallible>,
    prepare: fn(&Value, &Context) -> Result<Prepared, Invalid>,
}

impl Entry {
    pub(super) const fn of<A: Algorithm>() -> Self {
        Self {
            name: A::NAME,
            kind: A::KIND,
            purpose: A::PURPOSE,
            guarantees: A::GUARANTEES,
            example: A::EXAMPLE,
            schema: A::schema,
            run_shard: cluster::run_shard::<A::Program>,
            prepare: |params, context| decode::<A>(params)?.prepare(context),
        }
    }

    /// A whole request that runs as it is.
    pub fn example(&self) -> Value {
        let request = format!(r#"{{"algorithm": "{}", {}, "seed": 1}}"#, self.name, self.example);
        serde_json::from_str(&request).expect("a test runs every example")
    }

    /// Whatever the algorithm asked of the truth is told in its last notes.
    pub fn prepare(&self, params: &Value, context: Context) -> Result<Prepared, Invalid> {
        let prepared = match params {
            Value::Null => (self.prepare)(&Value::Object(<_>::default()), &context)?,
            Value::Object(_) => (self.prepare)(params, &context)?,
            _ => return Err(Invalid::whole("`params` must be an object")),
        };
        Ok(prepared.with_notes(context.into_notes_on_truth()))
    }
}
