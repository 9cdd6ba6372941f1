//! The algorithms on offer. The API, its OpenAPI document and the web form all follow from here.

mod basics;
mod cliques;
mod communities;
mod cycles;
mod dynamic;
mod recipe;
mod schema;
#[cfg(test)]
mod tests;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use utoipa::PartialSchema;
use utoipa::openapi::{RefOr, Schema};

pub(super) use self::recipe::{Context, Recipe};
pub(crate) use self::schema::{generator_schema, name_schema, params_schema};
use crate::invalid::{Invalid, decode};
use crate::sim::cluster::{self, Portable, Session};

pub(crate) static ALGORITHMS: &[Entry] = &[
    entry::<communities::BestCommunities>(),
    entry::<cycles::BestCycle>(),
    entry::<cliques::BestNearClique>(),
    entry::<communities::PartitionFitParams>(),
    entry::<communities::CdrwParams>(),
    entry::<dynamic::MemoryLpaParams>(),
    entry::<dynamic::DynamicLpaParams>(),
    entry::<cycles::DraParams>(),
    entry::<cycles::DhcParams<1>>(),
    entry::<cycles::DhcParams<2>>(),
    entry::<cycles::UpcastParams>(),
    entry::<cycles::InsertionParams>(),
    entry::<cycles::VerifyParams>(),
    entry::<cliques::PeelGrowParams>(),
    entry::<cliques::DistNearCliqueParams>(),
    entry::<cliques::ShinglesParams>(),
    entry::<basics::BfsParams>(),
    entry::<basics::RandomWalkParams>(),
];

/// Implemented by an algorithm's parameters, every one of which has a default.
trait Algorithm: Serialize + DeserializeOwned + PartialSchema {
    /// What its nodes run. An entry that only picks another names any of the programs that it may pick.
    type Program: Portable;
    const NAME: &str;
    /// The `kind` of its result.
    const KIND: &str;
    const PURPOSE: &str;
    /// The rest of a request that shows it at work on a small graph.
    const EXAMPLE: &str;

    /// Checks the parameters, fills in their defaults, and says what to run.
    fn prepare(self, context: &Context) -> Result<Recipe, Invalid>;
}

pub(crate) struct Entry {
    pub name: &'static str,
    pub kind: &'static str,
    pub purpose: &'static str,
    example: &'static str,
    pub schema: fn() -> RefOr<Schema>,
    /// Runs one shard of it in a worker.
    pub serve: fn(Session) -> !,
    prepare: fn(&Value, &Context) -> Result<Recipe, Invalid>,
}

const fn entry<A: Algorithm>() -> Entry {
    let prepare = |params: &Value, context: &Context| decode::<A>(params)?.prepare(context);
    Entry {
        name: A::NAME,
        kind: A::KIND,
        purpose: A::PURPOSE,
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

    pub(super) fn prepare(&self, params: &Value, context: &Context) -> Result<Recipe, Invalid> {
        match params {
            Value::Null => (self.prepare)(&Value::Object(<_>::default()), context),
            Value::Object(_) => (self.prepare)(params, context),
            _ => {
                Err(Invalid { pointer: String::new(), detail: "`params` must be an object".into() })
            }
        }
    }
}

pub(crate) fn find(name: &str) -> Result<&'static Entry, Invalid> {
    let names = ALGORITHMS.iter().map(|entry| entry.name);
    ALGORITHMS
        .iter()
        .find(|entry| entry.name == name)
        .ok_or_else(|| Invalid::unknown("algorithm", name, names))
}
