//! A job's `network`: the model that it asks for, and its faults.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;
use utoipa::openapi::schema::{ObjectBuilder, OneOfBuilder, Type};
use utoipa::openapi::{RefOr, Schema};

use crate::graph::Labels;
use crate::graph::read::Label;
use crate::invalid::Invalid;
use crate::sim::{
    self, Faults, Ids, MAX_BANDWIDTH_BITS, MAX_ID, MAX_MACHINES, MAX_ROUNDS, Model, Scale, Settings,
};

const LONGEST_DELAY: u32 = 1_000_000;
const MOST_RANDOM_CRASHES: u32 = 10_000;
const NAMED_IDS: [(&str, Ids); 5] = [
    ("sorted", Ids::Sorted),
    ("reversed", Ids::Reversed),
    ("shuffled", Ids::Shuffled),
    ("sparse", Ids::Sparse),
    ("anonymous", Ids::Anonymous),
];

/// The simulated network. The built-in algorithms take a bandwidth and `machines`; the rest is for a script.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Network {
    /// The largest message. By default 6·max(16, ⌈log₂ n⌉).
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 16384)]
    bandwidth_bits: Option<u32>,
    /// Also count the cost on this many machines.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 1024)]
    machines: Option<u32>,
    /// For a script: the probability that a message is lost.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1)]
    loss: Option<f64>,
    /// For a script: nodes that stop for good.
    #[serde(skip_serializing_if = "Option::is_none")]
    crashes: Option<Vec<Crash>>,
    /// In place of `bandwidth_bits`: the largest message as a multiple of ⌈log₂ n⌉.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 16384)]
    bandwidth_log_n: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    model: Option<Model>,
    /// For a script: `send` is an error.
    #[serde(skip_serializing_if = "Option::is_none")]
    broadcast_only: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(schema_with = ids_schema)]
    pub(super) ids: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    delay: Option<Delay>,
    #[serde(skip_serializing_if = "Option::is_none")]
    random_crashes: Option<RandomCrashes>,
}

/// A node that has returned by then keeps its value.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Crash {
    node: Label,
    /// The first round in which it does nothing, unless there is `reaches`.
    #[schema(minimum = 1, maximum = 9007199254740991_u64)]
    round: u64,
    /// The node still takes its turn in `round`, and of its messages only those to these nodes are sent.
    #[serde(skip_serializing_if = "Option::is_none")]
    reaches: Option<Vec<Label>>,
}

/// The asynchronous model, in which nodes have no clock.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields, expecting = r#"an object such as {"max": 5}"#)]
struct Delay {
    /// A message takes from 1 to this many rounds, as the seed decides.
    #[schema(minimum = 1, maximum = 1000000)]
    max: u32,
    /// Whether the messages over one edge arrive in the order of their sending. By default they do.
    #[serde(skip_serializing_if = "Option::is_none")]
    fifo: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(inline)]
    per: Option<DelayOwner>,
}

/// What has a delay of its own: each message, which is the default, or each direction of an edge.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
enum DelayOwner {
    Message,
    Edge,
}

/// Crashes in the middle of a round, which the seed draws. The job's `resolved.notes` list them.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct RandomCrashes {
    /// At most this many nodes crash, in the first `count` + 1 rounds. One always survives.
    #[schema(maximum = 10000)]
    count: u32,
}

fn ids_schema() -> RefOr<Schema> {
    let names = NAMED_IDS.map(|(name, _)| name);
    let id = ObjectBuilder::new().schema_type(Type::Integer).minimum(Some(0)).maximum(Some(MAX_ID));
    OneOfBuilder::new()
        .item(ObjectBuilder::new().schema_type(Type::String).enum_values(Some(names)))
        .item(ObjectBuilder::new().schema_type(Type::Object).additional_properties(Some(id)))
        .description(Some("For a script: the nodes' ids, or an object from each label to its id."))
        .into()
}

impl Network {
    /// The settings that it decides. Of `scale`, only n counts.
    pub(super) fn settings(&self, scale: Scale, labels: &Labels) -> Result<Settings, Invalid> {
        if let Some(machines) = self.machines {
            Invalid::unless_within("network/machines", machines, 1..=MAX_MACHINES)?;
        }
        Ok(Settings {
            model: self.model.unwrap_or_default(),
            is_broadcast_only: self.broadcast_only == Some(true),
            delay: self.delay.map(Delay::checked).transpose()?,
            ids: self.ids.as_ref().map_or(Ok(Ids::Sorted), |ids| read_ids(ids, labels))?,
            machines: self.machines,
            faults: self.faults(labels)?,
            ..Settings::congest(self.bandwidth_bits(scale)?)
        })
    }

    pub(super) fn labels_in_crashes(&self) -> impl Iterator<Item = &str> {
        let crashes = self.crashes.iter().flatten();
        let labels = crashes.flat_map(|crash| crash.reaches.iter().flatten().chain([&crash.node]));
        labels.map(|Label(label)| label.as_str())
    }

    fn bandwidth_field(&self) -> &'static str {
        match self.bandwidth_log_n {
            Some(_) => "network/bandwidth_log_n",
            None => "network/bandwidth_bits",
        }
    }

    fn bandwidth_bits(&self, scale: Scale) -> Result<u32, Invalid> {
        let field = self.bandwidth_field();
        match (self.bandwidth_bits, self.bandwidth_log_n) {
            (None, None) => Ok(scale.default_bandwidth_bits()),
            _ if self.model == Some(Model::Local) => Err(Invalid::at(
                field,
                "the model `local` has no limit on a message's size, and so takes no bandwidth",
            )),
            (Some(_), Some(_)) => {
                Err(Invalid::at(field, "give `bandwidth_bits` or `bandwidth_log_n`, not both"))
            }
            // A bandwidth of 0 is refused by `require_bandwidth`, which can say what would do.
            (Some(0), None) => Ok(0),
            (Some(bits), None) => Invalid::unless_within(field, bits, 1..=MAX_BANDWIDTH_BITS),
            (None, Some(factor)) => {
                let most = MAX_BANDWIDTH_BITS / scale.id_bits();
                Ok(Invalid::unless_within(field, factor, 1..=most)? * scale.id_bits())
            }
        }
    }

    pub(super) fn require_bandwidth(
        &self,
        algorithm: &str,
        bits_needed: u32,
        scale: Scale,
    ) -> Result<(), Invalid> {
        let bits = self.bandwidth_bits(scale)?;
        let (name, needed, given) = match self.bandwidth_log_n {
            _ if bits >= bits_needed => return Ok(()),
            Some(factor) => ("bandwidth_log_n", bits_needed.div_ceil(scale.id_bits()), factor),
            None => ("bandwidth_bits", bits_needed, bits),
        };
        let detail =
            format!("`{algorithm}` needs `{name}` of at least {needed} on this graph, not {given}");
        Err(Invalid::at(self.bandwidth_field(), detail))
    }

    fn faults(&self, labels: &Labels) -> Result<Faults, Invalid> {
        let loss = Invalid::unless_within("network/loss", self.loss.unwrap_or(0.0), 0.0..=1.0)?;
        let count = self.random_crashes.map_or(0, |random| random.count);
        Invalid::unless_within("network/random_crashes/count", count, 0..=MOST_RANDOM_CRASHES)?;
        let mut faults = Faults { loss, undrawn_crashes: count, ..Faults::default() };
        for (index, Crash { node, round, reaches }) in self.crashes.iter().flatten().enumerate() {
            let field = |name: &str| format!("network/crashes/{index}/{name}");
            let node = labels.named_in(&field("node"), &node.0)?;
            let round = Invalid::unless_within(&field("round"), *round, 1..=MAX_ROUNDS)?;
            let find = |Label(label): &Label| labels.named_in(&field("reaches"), label);
            let crash = match reaches {
                None => sim::Crash::clean(round),
                Some(reached) => sim::Crash::reaching(
                    round,
                    reached.iter().map(find).collect::<Result<Vec<_>, _>>()?,
                ),
            };
            faults.crash(node, crash);
        }
        Ok(faults)
    }
}

impl Delay {
    fn checked(self) -> Result<sim::Delay, Invalid> {
        Ok(sim::Delay {
            max: Invalid::unless_within("network/delay/max", self.max, 1..=LONGEST_DELAY)?,
            is_fifo: self.fifo != Some(false),
            is_per_edge: self.per == Some(DelayOwner::Edge),
        })
    }
}

fn read_ids(ids: &Value, labels: &Labels) -> Result<Ids, Invalid> {
    const FIELD: &str = "network/ids";
    let refuse = |detail: String| Err(Invalid::at(FIELD, detail));
    let Value::Object(by_label) = ids else {
        if let Some((_, named)) = NAMED_IDS.into_iter().find(|(name, _)| ids == name) {
            return Ok(named);
        }
        let names = NAMED_IDS.map(|(name, _)| name).join(", ");
        return refuse(format!(
            "`network.ids` must be one of {names}, or an object from each label to its id"
        ));
    };

    let mut owners = BTreeMap::new();
    let mut by_node = BTreeMap::new();
    for (label, id) in by_label {
        let Some(id) = id.as_u64().filter(|&id| id <= MAX_ID) else {
            return refuse(format!(
                "the id of `{label}` must be a whole number from 0 to {MAX_ID}"
            ));
        };
        if let Some(other) = owners.insert(id, label) {
            return refuse(format!("`{other}` and `{label}` both have the id {id}"));
        }
        by_node.insert(labels.named_in(FIELD, label)?, id);
    }
    if let Some(node) = (0..labels.len()).find(|node| !by_node.contains_key(node)) {
        return refuse(format!(
            "`network.ids` must give every node an id, and `{}` has none",
            labels.get(node)
        ));
    }
    Ok(Ids::Given(by_node.into_values().collect()))
}

/// Refuses a network that a built-in algorithm was not written for.
pub(super) fn require_plain(algorithm: &str, settings: &Settings) -> Result<(), Invalid> {
    const RELIABLE: &str =
        "assumes a reliable network, and would stall or answer wrongly on another";
    let faults = &settings.faults;
    let departures = [
        (faults.loss > 0.0, "loss", RELIABLE),
        (!faults.crashes.is_empty(), "crashes", RELIABLE),
        (faults.undrawn_crashes > 0, "random_crashes", RELIABLE),
        (
            settings.model != Model::Congest,
            "model",
            "is written for CONGEST, and would not use another model",
        ),
        (
            settings.is_broadcast_only,
            "broadcast_only",
            "is written for nodes that may send to one neighbour",
        ),
        (
            settings.delay.is_some(),
            "delay",
            "counts on rounds, and would answer wrongly without a clock",
        ),
        (
            settings.ids != Ids::Sorted,
            "ids",
            "takes a node's place among the sorted labels for its id",
        ),
    ];
    let Some((_, field, reason)) = departures.into_iter().find(|(applies, ..)| *applies) else {
        return Ok(());
    };
    let detail = format!("`{algorithm}` {reason}; `network.{field}` is for the algorithm `script`");
    Err(Invalid::at(&format!("network/{field}"), detail))
}
