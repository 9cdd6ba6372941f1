//! What a traced run records, written round by round as gzipped JSON Lines.

use std::collections::HashMap;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;
use serde::Serialize;
use serde_json::Value;
use tempfile::{SpooledData, SpooledTempFile};

use super::lines::{ActivityLine, LogLine, NonFinite, StateLine, TraceLine};
use crate::graph::{Labels, NodeId};
use crate::interrupt::{Interrupt, Interrupted};
use crate::sim::{Decoded, EventKind, NodeEvent, Recorded, SentMessage, Shown, StateChange};

/// A recording that is longer than this goes to a file.
const MOST_IN_MEMORY: usize = 256 << 10;

pub(crate) struct Recording {
    pub messages: SpooledData,
    pub states: SpooledData,
    pub activity: SpooledData,
    pub log: SpooledData,
}

type Compressor = BufWriter<GzEncoder<SpooledTempFile>>;

/// Most runs leave some of their files empty, so each gets its compressor only with its first line.
struct Lines<'a> {
    folder: &'a Path,
    compressor: Option<Compressor>,
}

impl<'a> Lines<'a> {
    fn new(folder: &'a Path) -> Self {
        Self { folder, compressor: None }
    }

    fn start(folder: &Path) -> Compressor {
        let file = SpooledTempFile::new_in(MOST_IN_MEMORY, folder);
        BufWriter::with_capacity(1 << 16, GzEncoder::new(file, Compression::fast()))
    }

    fn push(&mut self, line: &impl Serialize) -> io::Result<()> {
        let compressor = self.compressor.get_or_insert_with(|| Self::start(self.folder));
        serde_json::to_writer(&mut *compressor, line)?;
        compressor.write_all(b"\n")
    }

    fn finish(self) -> io::Result<SpooledData> {
        let compressor = self.compressor.unwrap_or_else(|| Self::start(self.folder));
        Ok(compressor.into_inner()?.finish()?.into_inner())
    }
}

pub(super) struct Recorder<'a> {
    labels: &'a Labels,
    interrupt: &'a Interrupt,
    messages: Lines<'a>,
    states: Lines<'a>,
    activity: Lines<'a>,
    log: Lines<'a>,
    /// All that each node shows.
    shown: HashMap<NodeId, Vec<StateChange>>,
    /// Nothing more is written after either of these, but for the log after an interruption.
    pub interruption: Option<Interrupted>,
    fault: Option<io::Error>,
}

impl<'a> Recorder<'a> {
    pub fn new(folder: &'a Path, labels: &'a Labels, interrupt: &'a Interrupt) -> Self {
        Self {
            labels,
            interrupt,
            messages: Lines::new(folder),
            states: Lines::new(folder),
            activity: Lines::new(folder),
            log: Lines::new(folder),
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
        round.events.iter().for_each(|event| self.record_event(event));
    }

    fn record_event(&mut self, NodeEvent { round, node, kind }: &NodeEvent) {
        let (round, node) = (*round, &*self.labels.get(*node));
        let blank = ActivityLine { round, node, ..ActivityLine::default() };
        match kind {
            // It is kept after an interruption too: what an endless loop printed is what its author needs.
            EventKind::Printed(text) if self.fault.is_none() => {
                self.fault = self.log.push(&LogLine { round, node, text }).err();
            }
            EventKind::Printed(_) => {}
            EventKind::Slept { until } => self.unless_stopped(|recorder| {
                recorder.activity.push(&ActivityLine { sleeps_until: Some(*until), ..blank })
            }),
            EventKind::Returned { value, number } => self.unless_stopped(|recorder| {
                let value = Some(serde_json::from_str(value)?);
                let non_finite = NonFinite::among(number.iter().map(|&number| ("value", number)));
                recorder.activity.push(&ActivityLine { returned: true, value, non_finite, ..blank })
            }),
        }
    }

    fn unless_stopped(&mut self, write: impl FnOnce(&mut Self) -> io::Result<()>) {
        self.interruption = self.interruption.or_else(|| self.interrupt.check().err());
        if self.interruption.is_none() && self.fault.is_none() {
            self.fault = write(self).err();
        }
    }

    fn push_message(&mut self, sent: &SentMessage) -> io::Result<()> {
        let message = sent.message();
        self.messages.push(&TraceLine {
            round: sent.round,
            from: &self.labels.get(sent.from),
            to: &self.labels.get(sent.to),
            bits: sent.bits,
            payload: &sent.payload(),
            phase: &sent.phase,
            non_finite: NonFinite::among(message.iter().flat_map(Decoded::reals)),
            message: message.as_ref(),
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
        let non_finite = NonFinite::among(shown.iter().filter_map(|last| match last.value {
            Shown::Real(real) => Some((&*last.name, real)),
            _ => None,
        }));
        self.states.push(&StateLine { round, node: self.labels.get(node), state, non_finite })
    }

    pub fn finish(self) -> io::Result<Recording> {
        match self.fault {
            Some(fault) => Err(fault),
            None => Ok(Recording {
                messages: self.messages.finish()?,
                states: self.states.finish()?,
                activity: self.activity.finish()?,
                log: self.log.finish()?,
            }),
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
