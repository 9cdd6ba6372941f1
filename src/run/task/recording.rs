//! What a traced run records, written round by round as gzipped JSON Lines.

use std::borrow::Cow;
use std::collections::HashMap;
use std::io::{self, BufWriter, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use serde::Serialize;
use serde_json::Value;

use super::lines::{ActivityLine, LogLine, NonFinite, StateLine, TraceLine};
use super::spools::RecordingPart;
use crate::graph::{Labels, NodeId};
use crate::interrupt::{Interrupt, Interrupted};
use crate::report::answer::NodeNames;
use crate::sim::{
    Decoded, EventKind, NodeEvent, Output, Recorded, SentMessage, Shown, StateChange,
};

/// A round of up to this many lines is written whole even once the run has been interrupted, so that the
/// replay of a small run has all that was counted.
const SHORT_ROUND_LINES: usize = 1000;

/// Takes the next compressed bytes of one part of a recording.
pub(crate) type Sink<'a> = &'a dyn Fn(RecordingPart, &[u8]);

#[derive(Clone, Copy)]
struct PartWriter<'a> {
    sink: Sink<'a>,
    part: RecordingPart,
}

impl Write for PartWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        (self.sink)(self.part, bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

type Compressor<'a> = BufWriter<GzEncoder<PartWriter<'a>>>;

/// Most runs leave some of their files empty, so each gets its compressor only with its first line.
struct Lines<'a> {
    out: PartWriter<'a>,
    compressor: Option<Compressor<'a>>,
}

impl<'a> Lines<'a> {
    fn new(sink: Sink<'a>, part: RecordingPart) -> Self {
        Self { out: PartWriter { sink, part }, compressor: None }
    }

    fn start(out: PartWriter<'a>) -> Compressor<'a> {
        BufWriter::with_capacity(1 << 16, GzEncoder::new(out, Compression::fast()))
    }

    fn push(&mut self, line: &impl Serialize) -> io::Result<()> {
        let compressor = self.compressor.get_or_insert_with(|| Self::start(self.out));
        serde_json::to_writer(&mut *compressor, line)?;
        compressor.write_all(b"\n")
    }

    fn finish(self) -> io::Result<()> {
        let compressor = self.compressor.unwrap_or_else(|| Self::start(self.out));
        compressor.into_inner().map_err(io::IntoInnerError::into_error)?.finish().map(drop)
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
    is_round_short: bool,
    /// Nothing more is written after either of these, but for the log after an interruption.
    pub interruption: Option<Interrupted>,
    fault: Option<io::Error>,
}

impl<'a> Recorder<'a> {
    pub fn new(sink: Sink<'a>, labels: &'a Labels, interrupt: &'a Interrupt) -> Self {
        Self {
            labels,
            interrupt,
            messages: Lines::new(sink, RecordingPart::Messages),
            states: Lines::new(sink, RecordingPart::States),
            activity: Lines::new(sink, RecordingPart::Activity),
            log: Lines::new(sink, RecordingPart::Log),
            shown: HashMap::new(),
            is_round_short: false,
            interruption: None,
            fault: None,
        }
    }

    /// Starts the activity with each node's id or ports, without which its messages could not be read.
    pub fn record_names(&mut self, names: &NodeNames) {
        let labels = self.labels;
        let blank = || ActivityLine { round: 1, ..ActivityLine::default() };
        match names {
            NodeNames::Sorted => {}
            NodeNames::Ids { by_node, .. } => {
                for (node, &id) in (0..).zip(by_node) {
                    let node = &labels.get(node);
                    self.push_activity(ActivityLine { node, id: Some(id), ..blank() });
                }
            }
            NodeNames::Ports(by_node) => {
                for (node, neighbours) in (0..).zip(by_node) {
                    let (node, ports) = (&labels.get(node), Some(self.labels_of(neighbours)));
                    self.push_activity(ActivityLine { node, ports, ..blank() });
                }
            }
        }
    }

    pub fn record(&mut self, round: &Recorded) {
        let lines = round.messages.len() + round.states.len() + round.events.len();
        self.is_round_short = lines <= SHORT_ROUND_LINES;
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
            EventKind::Slept { until } => {
                self.push_activity(ActivityLine { sleeps_until: Some(*until), ..blank })
            }
            EventKind::Decided(output) => {
                self.push_output(ActivityLine { decided: true, ..blank }, output)
            }
            EventKind::Returned(output) => {
                self.push_output(ActivityLine { returned: true, ..blank }, output)
            }
            EventKind::CrashesMidRound { reaches } => {
                self.push_activity(ActivityLine { reaches: Some(self.labels_of(reaches)), ..blank })
            }
        }
    }

    fn labels_of(&self, nodes: &[NodeId]) -> Vec<Cow<'a, str>> {
        nodes.iter().map(|&node| self.labels.get(node)).collect()
    }

    fn push_activity(&mut self, line: ActivityLine) {
        self.unless_stopped(|recorder| recorder.activity.push(&line));
    }

    fn push_output(&mut self, line: ActivityLine, Output { json, number }: &Output) {
        let value = serde_json::from_str(json).ok();
        let non_finite = NonFinite::among(number.iter().map(|&number| ("value", number)));
        self.push_activity(ActivityLine { value, non_finite, ..line });
    }

    fn unless_stopped(&mut self, write: impl FnOnce(&mut Self) -> io::Result<()>) {
        if !self.is_round_short {
            self.interruption = self.interruption.or_else(|| self.interrupt.check().err());
        }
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
            arrives: sent.arrives,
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

    pub fn finish(self) -> io::Result<()> {
        let parts = [self.messages, self.states, self.activity, self.log];
        self.fault.map_or_else(|| parts.into_iter().try_for_each(Lines::finish), Err)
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
