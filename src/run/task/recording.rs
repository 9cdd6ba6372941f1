//! What a traced run records, written round by round as gzipped JSON Lines.

use std::borrow::Cow;
use std::collections::HashMap;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;
use serde::Serialize;
use serde_json::{Map, Value};
use tempfile::{SpooledData, SpooledTempFile};
use utoipa::ToSchema;

use crate::graph::{Labels, NodeId};
use crate::interrupt::{Interrupt, Interrupted};
use crate::sim::{Decoded, Recorded, SentMessage, Shown, StateChange};

/// A recording that is longer than this goes to a file.
const MOST_IN_MEMORY: usize = 256 << 10;

pub(crate) struct Recording {
    pub messages: SpooledData,
    pub states: SpooledData,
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
    /// Present if the network lost it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    #[schema(required = false)]
    lost: bool,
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

struct Lines(BufWriter<GzEncoder<SpooledTempFile>>);

impl Lines {
    fn new(folder: &Path) -> Self {
        let file = SpooledTempFile::new_in(MOST_IN_MEMORY, folder);
        Self(BufWriter::with_capacity(1 << 16, GzEncoder::new(file, Compression::fast())))
    }

    fn push(&mut self, line: &impl Serialize) -> io::Result<()> {
        serde_json::to_writer(&mut self.0, line)?;
        self.0.write_all(b"\n")
    }

    fn finish(self) -> io::Result<SpooledData> {
        Ok(self.0.into_inner()?.finish()?.into_inner())
    }
}

pub(super) struct Recorder<'a> {
    labels: &'a Labels,
    interrupt: &'a Interrupt,
    messages: Lines,
    states: Lines,
    /// All that each node shows.
    shown: HashMap<NodeId, Vec<StateChange>>,
    /// Nothing more is written after either of these.
    pub interruption: Option<Interrupted>,
    fault: Option<io::Error>,
}

impl<'a> Recorder<'a> {
    pub fn new(folder: &Path, labels: &'a Labels, interrupt: &'a Interrupt) -> Self {
        Self {
            labels,
            interrupt,
            messages: Lines::new(folder),
            states: Lines::new(folder),
            shown: HashMap::new(),
            interruption: None,
            fault: None,
        }
    }

    pub fn record(&mut self, round: &Recorded) {
        for sent in &round.messages {
            self.unless_stopped(|recorder| recorder.push_message(sent));
        }
        for turn in round.states.chunk_by(StateChange::is_same_turn) {
            self.unless_stopped(|recorder| recorder.push_state(turn));
        }
    }

    fn unless_stopped(&mut self, write: impl FnOnce(&mut Self) -> io::Result<()>) {
        self.interruption = self.interruption.or_else(|| self.interrupt.check().err());
        if self.interruption.is_none() && self.fault.is_none() {
            self.fault = write(self).err();
        }
    }

    fn push_message(&mut self, sent: &SentMessage) -> io::Result<()> {
        self.messages.push(&TraceLine {
            round: sent.round,
            from: &self.labels.get(sent.from),
            to: &self.labels.get(sent.to),
            bits: sent.bits,
            payload: &sent.payload(),
            phase: &sent.phase,
            message: sent.message(),
            lost: sent.is_lost,
        })
    }

    fn push_state(&mut self, turn: &[StateChange]) -> io::Result<()> {
        let StateChange { round, node, .. } = turn[0];
        let shown = self.shown.entry(node).or_default();
        for change in turn.iter().cloned() {
            match shown.iter_mut().find(|earlier| earlier.name == change.name) {
                Some(earlier) => *earlier = change,
                None => shown.push(change),
            }
        }
        let entry = |last: &StateChange| (last.name.to_string(), as_json(&last.value, self.labels));
        let state = &shown.iter().map(entry).collect();
        self.states.push(&StateLine { round, node: self.labels.get(node), state })
    }

    pub fn finish(self) -> io::Result<Recording> {
        match self.fault {
            Some(fault) => Err(fault),
            None => {
                Ok(Recording { messages: self.messages.finish()?, states: self.states.finish()? })
            }
        }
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
