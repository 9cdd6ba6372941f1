//! The lines of a traced job's `/trace`, `/states`, `/activity` and `/log`.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};

use serde::Serialize;
use serde_json::value::RawValue;
use serde_json::{Map, Value};
use utoipa::ToSchema;

use crate::sim::Decoded;

/// One line of a trace.
#[derive(Serialize, ToSchema)]
pub(crate) struct TraceLine<'a> {
    /// From 1.
    pub(super) round: u64,
    pub(super) from: &'a str,
    pub(super) to: &'a str,
    pub(super) bits: u32,
    /// The bits as one hexadecimal number, with the first field at the low end.
    pub(super) payload: &'a str,
    pub(super) phase: &'a str,
    /// The payload, decoded. A message of raw bits has none, nor has a trace from release 0.1.0.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<DecodedMessage>, nullable = false)]
    pub(super) message: Option<&'a Decoded<'a>>,
    /// The fields that are null in `message`, since JSON has no such number.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    #[schema(required = false)]
    pub(super) non_finite: BTreeMap<&'a str, NonFinite>,
    /// Present if the network lost it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    #[schema(required = false)]
    pub(super) lost: bool,
    /// With `delay`: the round in which it reaches its receiver, unless it is lost.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub(super) arrives: Option<u64>,
}

/// A message by the names in its protocol.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it documents how `Decoded` is written")]
struct DecodedMessage {
    kind: String,
    /// Numbers, flags and a script's lists. A node is given by its id, by default its place among the sorted labels.
    /// A message of several items lists them as `items`.
    fields: HashMap<String, Value>,
}

/// A node's state at the end of a round in which it changed.
#[derive(Serialize, ToSchema)]
pub(crate) struct StateLine<'a> {
    /// From 1.
    pub(super) round: u64,
    pub(super) node: Cow<'a, str>,
    /// All that the node shows. Other nodes are given by their labels.
    #[schema(value_type = HashMap<String, Value>)]
    pub(super) state: &'a Map<String, Value>,
    /// The values that are null in `state`, since JSON has no such number.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    #[schema(required = false)]
    pub(super) non_finite: BTreeMap<&'a str, NonFinite>,
}

/// A number that JSON cannot hold.
#[derive(Clone, Copy, Serialize, ToSchema)]
pub(super) enum NonFinite {
    Infinity,
    #[serde(rename = "-Infinity")]
    NegativeInfinity,
    NaN,
}

impl NonFinite {
    pub fn among<'a>(reals: impl Iterator<Item = (&'a str, f64)>) -> BTreeMap<&'a str, Self> {
        let of = |real: f64| match real {
            f64::INFINITY => Some(Self::Infinity),
            f64::NEG_INFINITY => Some(Self::NegativeInfinity),
            _ => real.is_nan().then_some(Self::NaN),
        };
        reals.filter_map(|(name, real)| Some((name, of(real)?))).collect()
    }
}

/// A script's node gets its id or its ports, goes to sleep, decides, returns, or crashes in mid-round.
#[derive(Default, Serialize, ToSchema)]
pub(crate) struct ActivityLine<'a> {
    /// From 1. The node has still run in this round.
    pub(super) round: u64,
    pub(super) node: &'a str,
    /// The round in which it wakes. It misses the mail that arrives earlier.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub(super) sleeps_until: Option<u64>,
    /// Present if it has returned.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    #[schema(required = false)]
    pub(super) returned: bool,
    /// Present if it has decided, and goes on.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    #[schema(required = false)]
    pub(super) decided: bool,
    /// Present if it crashes in the middle of this round: the only nodes to which it can still send.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Vec<String>>, nullable = false)]
    pub(super) reaches: Option<Vec<Cow<'a, str>>>,
    /// Its id. Unless the ids are sorted, the record starts with such a line for each node.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub(super) id: Option<u64>,
    /// In place of that, for an anonymous node of a static graph: its neighbours, from port 1 on.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Vec<String>>, nullable = false)]
    pub(super) ports: Option<Vec<Cow<'a, str>>>,
    /// What it has decided or returned.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Value>)]
    pub(super) value: Option<&'a RawValue>,
    /// It names `value`, if that is null since JSON has no such number.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    #[schema(required = false)]
    pub(super) non_finite: BTreeMap<&'a str, NonFinite>,
}

/// What a script's node has printed.
#[derive(Serialize, ToSchema)]
pub(crate) struct LogLine<'a> {
    /// From 1.
    pub(super) round: u64,
    pub(super) node: &'a str,
    pub(super) text: &'a str,
}
