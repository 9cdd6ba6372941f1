//! What a traced run recorded, as gzipped JSON Lines.

use std::borrow::Cow;
use std::collections::HashMap;
use std::io::{self, BufWriter, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use serde::Serialize;
use serde_json::{Map, Value};
use utoipa::ToSchema;

use crate::graph::{Labels, NodeId};
use crate::sim::{Decoded, SentMessage, Shown, StateChange};

pub(crate) struct Recording {
    pub messages: Vec<SentMessage>,
    pub states: Vec<StateChange>,
}

/// One line of a trace.
#[derive(Serialize, ToSchema)]
pub(crate) struct TraceLine<'a> {
    /// From 1.
    round: u64,
    from: &'a str,
    to: &'a str,
    bits: u32,
    /// The bits as one hexadecimal number, with the first field at the low end.
    payload: &'a str,
    phase: &'a str,
    /// The payload, decoded. A message of raw bits has none, nor has a trace from release 0.1.0.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<DecodedMessage>, nullable = false)]
    message: Option<Decoded<'a>>,
}

/// A message by the names in its protocol.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it documents how `Decoded` is written")]
struct DecodedMessage {
    kind: String,
    /// Numbers and flags. A node is given by its id, which is its place among the sorted labels.
    /// A message of several items lists them as `items`.
    fields: HashMap<String, Value>,
}

/// A node's state at the end of a round in which it changed.
#[derive(Serialize, ToSchema)]
pub(crate) struct StateLine<'a> {
    /// From 1.
    round: u64,
    node: Cow<'a, str>,
    /// All that the node shows. Other nodes are given by their labels.
    #[schema(value_type = HashMap<String, Value>)]
    state: &'a Map<String, Value>,
}

struct Lines(BufWriter<GzEncoder<Vec<u8>>>);

impl Lines {
    fn new() -> Self {
        Self(BufWriter::with_capacity(1 << 16, GzEncoder::new(Vec::new(), Compression::fast())))
    }

    fn push(&mut self, line: &impl Serialize) -> io::Result<()> {
        serde_json::to_writer(&mut self.0, line)?;
        self.0.write_all(b"\n")
    }

    fn finish(self) -> io::Result<Vec<u8>> {
        self.0.into_inner()?.finish()
    }
}

impl Recording {
    pub fn pack_messages(&self, labels: &Labels) -> io::Result<Vec<u8>> {
        let mut lines = Lines::new();
        for sent in &self.messages {
            lines.push(&TraceLine {
                round: sent.round,
                from: &labels.get(sent.from),
                to: &labels.get(sent.to),
                bits: sent.bits,
                payload: &sent.payload(),
                phase: &sent.phase,
                message: sent.message(),
            })?;
        }
        lines.finish()
    }

    pub fn pack_states(&self, labels: &Labels) -> io::Result<Vec<u8>> {
        let mut lines = Lines::new();
        let mut latest = HashMap::<NodeId, Vec<&StateChange>>::new();
        for turn in self.states.chunk_by(StateChange::is_same_turn) {
            let StateChange { round, node, .. } = turn[0];
            let shown = latest.entry(node).or_default();
            for change in turn {
                match shown.iter_mut().find(|earlier| earlier.name == change.name) {
                    Some(earlier) => *earlier = change,
                    None => shown.push(change),
                }
            }
            let entry = |last: &&StateChange| (last.name.to_string(), as_json(&last.value, labels));
            let state = &shown.iter().map(entry).collect();
            lines.push(&StateLine { round, node: labels.get(node), state })?;
        }
        lines.finish()
    }
}

fn as_json(value: &Shown, labels: &Labels) -> Value {
    match *value {
        Shown::Nothing => Value::Null,
        Shown::Flag(flag) => flag.into(),
        Shown::Number(number) => number.into(),
        Shown::Real(real) => real.into(),
        Shown::Text(ref text) => text.clone().into(),
        Shown::Node(node) => labels.get(node).into(),
    }
}
