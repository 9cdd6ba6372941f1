//! What each algorithm must say of itself, and its entry in the list.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use utoipa::PartialSchema;
use utoipa::openapi::{RefOr, Schema};

use super::context::Context;
use super::guarantees::Guarantees;
use super::launch::launch;
use super::recipe::{Parts, Recipe};
use crate::invalid::{Invalid, decode};
use crate::report::{Answer, Promises};
use crate::sim::Program;
use crate::sim::cluster::{self, Portable, Session};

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
    fn prepare(self, context: &Context) -> Result<Recipe, Invalid>;

    /// `resolved` has every parameter, with its default filled in.
    fn recipe(
        resolved: &impl Serialize,
        context: &Context,
        parts: Parts<Self::Program, impl FnOnce(Vec<Output<Self>>) -> Answer + Send + 'static>,
    ) -> Recipe {
        let Parts { program, inputs, bits_needed, footprint, collect } = parts;
        Recipe {
            algorithm: Self::NAME,
            params: serde_json::to_value(resolved).unwrap_or_default(),
            notes: Vec::new(),
            promises: Promises::of(Self::GUARANTEES.own()),
            scale: context.scale,
            is_dynamic: false,
            topology: None,
            bits_needed,
            footprint,
            gathered_bytes: 0,
            uses_weights: false,
            why_one_community: None,
            publishes_mixing_times: false,
            is_sequential: false,
            script: None,
            launch: launch(Self::NAME, program, inputs, collect),
        }
    }
}

type Output<A> = <<A as Algorithm>::Program as Program>::Output;

pub(crate) struct Entry {
    pub name: &'static str,
    pub kind: &'static str,
    pub purpose: &'static str,
    pub guarantees: Guarantees,
    example: &'static str,
    pub schema: fn() -> RefOr<Schema>,
    /// Runs one shard of it in a worker.
    pub serve: fn(Session) -> !,
    prepare: fn(&Value, &Context) -> Result<Recipe, Invalid>,
}

pub(super) const fn entry<A: Algorithm>() -> Entry {
    let prepare = |params: &Value, context: &Context| decode::<A>(params)?.prepare(context);
    Entry {
        name: A::NAME,
        kind: A::KIND,
        purpose: A::PURPOSE,
        guarantees: A::GUARANTEES,
        example: A::EXAMPLE,
        schema: A::schema,
        serve: cluster::serve::<A::Program>,
        prepare,
    }
}

impl Entry {
    /// A whole request that runs as it is.
    pub fn example(&self) -> Value {
        let request = format!(r#"{{"algorithm": "{}", {}, "seed": 1}}"#, self.name, self.example);
        serde_json::from_str(&request).expect("a test runs every example")
    }

    pub fn prepare(&self, params: &Value, context: &Context) -> Result<Recipe, Invalid> {
        match params {
            Value::Null => (self.prepare)(&Value::Object(<_>::default()), context),
            Value::Object(_) => (self.prepare)(params, context),
            _ => Err(Invalid::whole("`params` must be an object")),
        }
    }
}
