//! How any graph is turned into steps, for the algorithms that run on one that changes.

use std::sync::Arc;

use serde::Serialize;

use crate::catalogue::algorithms::mean_degree;
use crate::catalogue::{Context, Prepared, Timeline};
use crate::graph::{Contacts, NodeId, Span, Topology, Window};
use crate::invalid::Invalid;
use crate::sim::Scale;

/// The protocols are tuned to hear this many neighbours in a step.
const STEP_DEGREE: f64 = 2.5;
/// A step that lacks only this share of a snapshot to reach that degree does without it.
const STEP_TOLERANCE: f64 = 0.05;
/// A step keeps at most this share of a static graph's edges, or the steps would be too alike.
const MAX_SAMPLED_SHARE: f64 = 0.5;
pub(super) const MAX_SNAPSHOTS: u64 = 1_000_000;

const NOT_A_TRACE: &str =
    "`window` and `window_pairs` are for contact traces, and this graph is not one";

/// How a trace is cut into windows: by time, or by a number of distinct pairs.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Windowing {
    pub window: Option<f64>,
    pub window_pairs: Option<u64>,
}

/// What a step is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pace {
    /// To hear a few neighbours, so that times without a contact are skipped.
    ByContacts,
    /// To follow the file as a schedule: a step for each of its times, or for each `window` even if empty.
    #[cfg_attr(not(feature = "scripts"), expect(dead_code, reason = "only a script keeps to it"))]
    ByTheClock,
}

impl Pace {
    fn default_pairs(self, nodes: u32) -> u64 {
        match self {
            Self::ByContacts => Window::default_pairs(nodes),
            Self::ByTheClock => 1,
        }
    }

    fn cut(self, contacts: &Contacts, window: Window) -> Result<Vec<Vec<[NodeId; 2]>>, Invalid> {
        let (Self::ByTheClock, Window::Time(length)) = (self, window) else {
            return Ok(contacts.windows(window));
        };
        contacts.windows_with_gaps(length, MAX_SNAPSHOTS).ok_or_else(|| {
            let detail = format!(
                "a `window` of {length} cuts the trace into over {MAX_SNAPSHOTS} steps; lengthen it, or \
                 leave it out to have a step for each time in the file"
            );
            Invalid::at("window", detail)
        })
    }
}

impl Windowing {
    fn window(self, default_pairs: u64) -> Result<Window, Invalid> {
        match (self.window, self.window_pairs) {
            (Some(_), Some(_)) => {
                Err(Invalid::at("window", "give `window` or `window_pairs`, not both"))
            }
            (Some(length), None) => {
                Invalid::unless_within("window", length, 0.000_000_001..=1e18).map(Window::Time)
            }
            (None, pairs) => {
                let pairs = pairs.unwrap_or(default_pairs);
                Invalid::unless_within("window_pairs", pairs, 1..=u32::MAX.into())
                    .map(Window::Pairs)
            }
        }
    }
}

/// A graph as a sequence of steps.
pub(super) struct Steps {
    pub scale: Scale,
    /// As the job gave it, with its default filled in.
    pub windowing: Windowing,
    /// For a trace, the steps in one pass over it.
    pub windows: Option<u64>,
    /// It is `None` at submission, and for an endless generator, which has steps of its own.
    topology: Option<Topology>,
    note: Option<String>,
}

impl Steps {
    pub fn of(context: &Context, windowing: Windowing, pace: Pace) -> Result<Self, Invalid> {
        let as_it_is =
            Self { scale: context.scale, windowing, windows: None, topology: None, note: None };
        let is_windowed = windowing.window.is_some() || windowing.window_pairs.is_some();
        match context.timeline {
            Timeline::Trace { span, .. } => as_it_is.in_windows(context, span, pace),
            _ if is_windowed => Err(Invalid::at("window", NOT_A_TRACE)),
            Timeline::Endless(_) => {
                let m = context.scale.edges;
                let note =
                    format!("The m that the nodes know is the generator's mean for a step, {m}.");
                Ok(Self { note: Some(note), ..as_it_is })
            }
            Timeline::Static => Ok(as_it_is.sampled(context)),
        }
    }

    fn in_windows(mut self, context: &Context, span: Span, pace: Pace) -> Result<Self, Invalid> {
        let nodes = self.scale.nodes;
        let default_pairs = pace.default_pairs(nodes);
        let window = self.windowing.window(default_pairs)?;
        if let Window::Pairs(pairs) = window {
            self.windowing.window_pairs = Some(pairs);
        }

        let mut count = span.count.div_ceil(default_pairs);
        if let Some(contacts) = context.graph.and_then(|graph| graph.contacts()) {
            let windows = pace.cut(contacts, window)?;
            count = windows.len() as u64;
            let topology = Topology::Windows { nodes, windows: Arc::new(windows) };
            self.scale.edges = topology.edges();
            self.topology = Some(topology);
        }
        self.windows = Some(count);
        self.note = Some(format!(
            "The trace is cut into {count} windows, one a step, and replayed from the start as needed."
        ));
        Ok(self)
    }

    fn sampled(mut self, context: &Context) -> Self {
        let probability = (STEP_DEGREE / mean_degree(self.scale)).min(MAX_SAMPLED_SHARE);
        self.scale.edges = (self.scale.edges as f64 * probability).round() as u64;
        self.topology = context.graph.map(|graph| graph.sampled(probability, context.seed));
        self.note = Some(format!(
            "The graph is static: each step keeps each edge with probability {probability:.4}."
        ));
        self
    }

    /// The same run, on these steps.
    pub fn apply(self, prepared: Prepared) -> Prepared {
        let Self { scale, topology, note, .. } = self;
        Prepared { scale, topology, is_dynamic: true, ..prepared }.with_notes(note)
    }
}

/// How many snapshots of mean `degree` must count as one step, for it to have about [`STEP_DEGREE`].
pub(super) fn snapshots_to_merge(degree: f64) -> u64 {
    let needed = if degree > 0.0 { STEP_DEGREE / degree - STEP_TOLERANCE } else { 1.0 };
    (needed.ceil() as u64).clamp(1, MAX_SNAPSHOTS)
}

/// The note that lists what defaults have read off the generator, if they have read anything.
pub(super) fn note_on_generator(facts: &[String]) -> Option<String> {
    let list = facts.join("; ");
    (!facts.is_empty())
        .then(|| format!("The nodes are told this of the generator, at no cost: {list}."))
}

/// The steps after which most edges of an edge-Markovian graph are new.
pub(super) fn mixing_time(context: &Context) -> u64 {
    let deaths = context.timeline.rates().and_then(|rates| rates.deaths);
    deaths.map_or(1, |deaths| (1.0 / deaths.inside.min(deaths.between)).ceil() as u64)
}
