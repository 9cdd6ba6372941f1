//! The five-phase label propagation protocol for dynamic graphs.
//!
//! ```text
//! if the snapshots of a step are not given: measure how sparse the graph is
//! each source takes a label: its id if sources are given, or a random one if they are elected
//! for each phase of the schedule, and each window of that phase:
//!     in every snapshot of the window, each labelled node sends its label
//!     at the window's end, each node applies the phase's rule to the labels that it heard
//! ```
//!
//! A node's label is frozen during a window, and once it has a label it always has one. The windows
//! follow from n, the parameters and the length of a step, so the nodes need no messages to stay in
//! step.
//!
//! - `phases.rs`: the schedules, and the rule of each phase.

mod phases;

use serde::{Deserialize, Serialize};

use self::phases::{HeardLabels, Phase, Rule};
pub use self::phases::{Schedule, Tuning};
use super::labels::{Label, publish_label, random_label};
use crate::sim::{Node, Packer, Program, Scale, wire};

wire! {
    /// Follows the label under link-proc: the directions of this edge that the sender would keep.
    /// The end with the larger draw decides.
    #[derive(Default)]
    struct LinkDraw { hear_me: bool, hear_you: bool, draw: u16 }

    /// The earliest time at which any node is known to have met enough others.
    struct Measured { time: u64 = 16 }
}

/// Labels spread from a few sources, and are then thinned out and put to a vote. A node returns its
/// label, if any reached it.
///
/// # What nodes know
/// Whether they are a given source, and any p or q in the fields, which describe the graph's
/// generator.
///
/// # Rounds
/// O(log n) steps, each of `snapshots_per_step` · `wait` rounds.
///
/// # Messages
/// At most 2m a snapshot, of 32 bits, or 50 under link-proc.
///
/// # Reference
/// Clementi, Di Ianni, Gambosi, Natale and Silvestri, *Distributed Community Detection in Dynamic
/// Graphs*. `docs/dynamic-graphs.md` says which of its parameters are inferred.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DynamicLpa {
    /// The phases and their lengths. With given sources, a source's input is `true`.
    pub schedule: Schedule,
    /// In a sparse graph, the snapshots that count as one step. With `None` the nodes first
    /// measure how sparse it is.
    pub snapshots_per_step: Option<u64>,
    /// Use only one snapshot in this many, so that edges that last have time to change.
    pub wait: u64,
    /// Run the paper's link-proc for this p in the last two phases, so that the two directions
    /// of an edge are heard independently.
    pub link_proc: Option<f64>,
    /// Constants in place of the schedule's own.
    #[serde(default)]
    pub tuning: Tuning,
}

/// A node that knows of no measurement after this many snapshots gives up, since a graph so sparse
/// has no use for labels.
const LONGEST_MEASUREMENT: u64 = 20_000;

impl DynamicLpa {
    /// With every snapshot as a step.
    pub fn new(schedule: Schedule) -> Self {
        let tuning = Tuning::default();
        Self { schedule, snapshots_per_step: Some(1), wait: 1, link_proc: None, tuning }
    }

    pub(crate) fn bits_needed(&self, scale: Scale) -> u32 {
        scale.bits_of::<Label>() + self.link_proc.map_or(0, |_| scale.bits_of::<LinkDraw>())
    }
}

impl Program for DynamicLpa {
    type Input = bool;
    type Output = Option<u32>;

    async fn run(&self, node: &mut Node, is_source: bool) -> Option<u32> {
        let snapshots = match self.snapshots_per_step {
            Some(snapshots) => snapshots,
            None => Box::pin(self.measure_sparseness(node)).await?,
        };
        let mut label = is_source.then_some(node.id());
        if let Some(chance) = self.schedule.source_chance(node.scale(), self.tuning) {
            node.phase("sources");
            label = node.random().chance(chance).then(|| random_label(node));
            node.next_round().await;
        }
        if let Some(label) = label {
            publish_label(node, label);
        }
        for index in 0u8.. {
            let Some(Phase { name, rule, windows, steps }) =
                self.schedule.phase(index.into(), node.scale(), self.tuning)
            else {
                break;
            };
            node.phase(name);
            let window = u64::from(steps) * snapshots * self.wait;
            let end = node.round() + u64::from(windows) * window;
            let mut window_end = node.round() + window;
            let mut heard = HeardLabels::nothing();
            while node.round() < end {
                if label.is_none() && self.wait == 1 && self.link_proc.is_none() {
                    // With nothing to say, a node can sleep through the windows in which it hears nothing.
                    node.next_message_or(if heard.is_nothing() { end } else { window_end }).await;
                    window_end += node.round().saturating_sub(window_end).next_multiple_of(window);
                    listen(node, None, |label| heard.add(label, rule));
                } else {
                    node.sleep_until(node.round() + self.wait - 1).await;
                    let draws = self.speak(node, label, rule);
                    node.next_round().await;
                    if rule != Rule::Spread || label.is_none() {
                        listen(node, draws.as_deref(), |label| heard.add(label, rule));
                    }
                }

                if node.round() == window_end {
                    let decided = rule.apply(label, &heard);
                    if let Some(new) = decided.filter(|_| decided != label) {
                        publish_label(node, new);
                    }
                    label = decided;
                    heard = HeardLabels::nothing();
                    window_end += window;
                }
            }
        }
        label
    }
}

/// Hands `hear` each label of one snapshot. `draws` are this node's own, under link-proc.
#[inline(always)]
fn listen(node: &Node, draws: Option<&[LinkDraw]>, mut hear: impl FnMut(u32)) {
    let label_bits = node.scale().bits_of::<Label>();
    for mut message in &node.inbox() {
        // A shorter message is from a node that is still measuring.
        if message.remaining() < label_bits {
            continue;
        }
        let Label { label } = message.read();
        let is_heard = draws.is_none_or(|draws| {
            is_link_heard(draws[message.port()], message.read_if_whole().unwrap_or_default())
        });
        if is_heard {
            hear(label);
        }
    }
}

impl DynamicLpa {
    /// Says `label` in one snapshot, and returns the draws if link-proc runs.
    #[inline(always)]
    fn speak(&self, node: &Node, label: Option<u32>, rule: Rule) -> Option<Box<[LinkDraw]>> {
        if let Some(p) = self.link_proc.filter(|_| rule != Rule::Spread) {
            return Some(offer_links(node, label, p));
        }
        node.tell_all(Label { label: label? });
        None
    }

    /// The first node to have met 4 lg n others notes the time T. Everyone passes on the lowest T
    /// that they know, and starts at 2T: estimates of their own would put their phases out of step.
    async fn measure_sparseness(&self, node: &mut Node) -> Option<u64> {
        node.phase("measure");
        let (log, mut contacts, mut time) = (u64::from(node.id_bits()), 0, u64::MAX);
        for now in 1..=2 * LONGEST_MEASUREMENT {
            node.sleep_until(node.round() + self.wait - 1).await;
            contacts += node.degree() as u64;
            time = time.min(if contacts >= 4 * log { now.max(log) } else { u64::MAX });
            if time < u64::MAX {
                node.tell_all(Measured { time });
            }
            node.next_round().await;
            for mut message in &node.inbox() {
                if let Some(Measured { time: theirs }) = message.read_if_whole() {
                    time = time.min(theirs);
                }
            }
            if time <= now / 2 {
                return Some(time.div_ceil(log));
            } else if (now == LONGEST_MEASUREMENT && time == u64::MAX) || node.scale().edges == 0 {
                break;
            }
        }
        None
    }
}

/// For each edge, draws a number and which directions to keep.
fn offer_links(node: &Node, label: Option<u32>, p: f64) -> Box<[LinkDraw]> {
    // With p′ = 1 − √(1 − p) this is p′² / p, which makes each direction an edge of probability p′.
    let both = (1.0 - (1.0 - p).sqrt()) / (1.0 + (1.0 - p).sqrt());
    let random = node.random();
    let mut draws = Vec::with_capacity(node.degree());
    for port in 0..node.degree() {
        let keeps_both = random.chance(both);
        let hear_you = keeps_both || random.bits(1) == 1;
        let hear_me = keeps_both || !hear_you;
        let draw = LinkDraw { hear_me, hear_you, draw: random.bits(u16::BITS) as u16 };
        draws.push(draw);
        if let Some(label) = label {
            let message = Packer::new(node).fields(Label { label }, ()).fields(draw, ());
            node.send(port, &message.finish());
        }
    }
    draws.into()
}

fn is_link_heard(own: LinkDraw, theirs: LinkDraw) -> bool {
    (own.draw > theirs.draw && own.hear_you) || (theirs.draw > own.draw && theirs.hear_me)
}
