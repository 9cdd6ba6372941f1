//! What a client asks for.

use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_json::value::RawValue;
use utoipa::ToSchema;
use uuid::Uuid;

use super::error::{Result, RunError};
use super::input::{GraphRecord, Spool};
use super::network::{Network, require_plain};
use crate::catalogue;
use crate::graph::Labels;
use crate::graph::read::{Label, Nesting};
use crate::invalid::Invalid;
use crate::sim::{MAX_ROUNDS, Scale, Settings};

/// The largest integer that every JSON reader keeps exactly.
const MAX_SEED: u64 = (1 << 53) - 1;
/// The most messages that a trace records.
const TRACE_LIMIT: usize = 1_000_000;
/// The most changes of shown values that it records beside them.
const STATE_LIMIT: usize = 250_000;

/// A job to run.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct JobRequest {
    #[schema(schema_with = catalogue::name_schema)]
    pub algorithm: String,
    #[serde(default, skip_serializing_if = "Value::is_null")]
    #[schema(schema_with = catalogue::params_schema)]
    pub params: Value,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = GraphRequest, required)]
    pub graph: Option<GraphRequest>,
    /// Fixes the result and every count. One is drawn when it is absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 9007199254740991_u64)]
    pub seed: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub network: Option<Network>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limits: Option<Limits>,
    /// Record every message, up to 1,000,000, and the state that nodes show.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trace: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(inline)]
    pub engine: Option<Engine>,
}

/// The graph of a job: exactly one of `id`, `edges` and `generator`.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct GraphRequest {
    /// A stored graph.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<Uuid>,
    /// Pairs of labels, each perhaps followed by a weight.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Vec<Vec<Label>>>)]
    pub edges: Option<Box<RawValue>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(schema_with = catalogue::generator_schema)]
    pub generator: Option<Value>,
    /// The generator's seed. By default, the job's.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 9007199254740991_u64)]
    pub seed: Option<u64>,
}

/// Which of the three a [`GraphRequest`] is.
pub(crate) enum GraphChoice {
    Stored(Uuid),
    /// The edges, as a JSON file. Its faults go through [`RunError::in_inline_edges`].
    Inline(Spool),
    Generated(Box<GraphRecord>),
}

impl GraphRequest {
    pub fn stored(id: Uuid) -> Self {
        Self { id: Some(id), edges: None, generator: None, seed: None }
    }

    pub fn generated(spec: Value) -> Self {
        Self { id: None, edges: None, generator: Some(spec), seed: None }
    }

    /// `name` is for a generated graph, which is otherwise named after its model.
    pub fn choice(&self, job_seed: u64, name: Option<String>) -> Result<GraphChoice, Invalid> {
        match self {
            Self { id: Some(id), edges: None, generator: None, seed: None } => {
                Ok(GraphChoice::Stored(*id))
            }
            Self { edges: Some(edges), id: None, generator: None, seed: None } => {
                Ok(GraphChoice::Inline(Spool::in_memory(format!("{{\"edges\":{edges}}}"))))
            }
            Self { generator: Some(spec), seed, id: None, edges: None } => {
                let seed = seed_or_draw(seed.or(Some(job_seed)))?;
                Ok(GraphChoice::Generated(Box::new(GraphRecord::of_spec(spec, seed, name)?)))
            }
            _ => Err(Invalid::whole(
                "`graph` takes one of `id`, `edges` and `generator`, and `seed` only with `generator`",
            )),
        }
    }
}

/// A graph to generate.
#[derive(Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct GeneratorRequest {
    #[schema(schema_with = catalogue::generator_schema)]
    pub generator: Value,
    /// One is drawn when it is absent.
    #[schema(maximum = 9007199254740991_u64)]
    pub seed: Option<u64>,
}

/// Passing a limit fails the job, and keeps its statistics.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Limits {
    /// The most that `stats.rounds_to_halt` may be: every node must have returned by then.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 9007199254740991_u64)]
    pub rounds_to_halt: Option<u64>,
    /// The last round in which a node may send. Nodes may wait in silence after it.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 9007199254740991_u64)]
    pub rounds: Option<u64>,
    /// Wall-clock time, with loading and without waits for a turn. `--max-seconds` may lower it.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0, maximum = 1000000000)]
    pub seconds: Option<f64>,
}

/// Where the nodes run. The result and the counts are the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Engine {
    #[default]
    Local,
    Cluster,
}

/// Reads a JSON body, with the place of any fault in it.
pub(crate) fn parse_json<T: DeserializeOwned>(body: &[u8]) -> Result<T> {
    let body = body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body);
    Nesting::default().follow(body)?;
    let syntax =
        serde_json::from_slice::<&RawValue>(body).map_err(|e| RunError::NotJson(e.to_string()))?;
    if !syntax.get().starts_with('{') {
        return Err(Invalid::whole("the body must be a JSON object").into());
    }
    let mut parser = serde_json::Deserializer::from_slice(body);
    Ok(serde_path_to_error::deserialize(&mut parser).map_err(Invalid::from)?)
}

/// The JSON of a request or a record, as it is stored.
pub(crate) fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("stored types have string keys")
}

/// The seed that was given, or a fresh one.
pub(crate) fn seed_or_draw(seed: Option<u64>) -> Result<u64, Invalid> {
    seed.map_or_else(
        || Ok(rand::random::<u64>() & MAX_SEED),
        |seed| Invalid::unless_within("seed", seed, 0..=MAX_SEED),
    )
}

impl JobRequest {
    pub(super) fn time_limit(&self) -> Result<Option<Duration>, Invalid> {
        let in_range = |seconds: f64| match seconds > 0.0 && seconds <= 1e9 {
            true => Ok(Duration::from_secs_f64(seconds)),
            false => Err(Invalid::at(
                "limits/seconds",
                "`limits.seconds` must be above 0, and at most 1e9",
            )),
        };
        self.limits.and_then(|limits| limits.seconds).map(in_range).transpose()
    }

    /// Draws a seed if there is none, and returns the one that the job then has.
    pub fn fix_seed(&mut self) -> Result<u64, Invalid> {
        Ok(*self.seed.insert(seed_or_draw(self.seed)?))
    }

    pub fn stored_graph(&self) -> Option<Uuid> {
        self.graph.as_ref()?.id
    }

    pub fn is_script(&self) -> bool {
        self.algorithm == catalogue::SCRIPT
    }

    pub fn has_checker(&self) -> bool {
        self.is_script() && !self.params["checker"].is_null()
    }

    /// All but what the algorithm decides. Of `scale`, only n counts.
    pub(super) fn settings(&self, scale: Scale, labels: &Labels) -> Result<Settings, Invalid> {
        let of_network =
            self.network.as_ref().unwrap_or(&Network::default()).settings(scale, labels)?;
        if !self.is_script() {
            require_plain(&self.algorithm, &of_network)?;
        }
        let limits = self.limits.unwrap_or_default();
        let round_limit = limits.rounds.unwrap_or(MAX_ROUNDS);
        Invalid::unless_within("limits/rounds", round_limit, 0..=MAX_ROUNDS)?;
        if let Some(rounds) = limits.rounds_to_halt {
            Invalid::unless_within("limits/rounds_to_halt", rounds, 0..=MAX_ROUNDS)?;
        }

        let is_traced = self.trace == Some(true);
        Ok(Settings {
            seed: self.seed.unwrap_or(0),
            hides_ranks: self.is_script(),
            round_limit,
            halt_limit: limits.rounds_to_halt,
            trace_limit: if is_traced { TRACE_LIMIT } else { 0 },
            state_limit: if is_traced { STATE_LIMIT } else { 0 },
            ..of_network
        })
    }
}
