//! The five-phase label propagation protocol for dynamic graphs.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::phases::{Phase, Rule, Schedule, Tuning};
use super::{Label, display, random_label};
use crate::sim::{Node, Packer, Program, Scale, wire};

wire! {
    /// Follows the label under link-proc: the directions of this edge that the sender would keep.
    /// The end with the larger draw decides.
    #[derive(Default)]
    struct LinkDraw { hear_me: bool, hear_you: bool, draw: u16 }

    /// The earliest time at which any node is known to have met enough others.
    struct Measured { time: u64 = 16 }
}

/// The protocol of Clementi, Di Ianni, Gambosi, Natale and Silvestri, *Distributed Community
/// Detection in Dynamic Graphs*. Labels spread from a few sources, and are then thinned out and
/// put to a vote. A node returns its label, if any reached it.
///
/// It takes O(log n) steps, each of `snapshots_per_step` · `wait` rounds and at most 2m messages
/// of 32 bits a snapshot. `docs/dynamic-graphs.md` says which of its parameters are inferred.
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

/// A node that has heard nothing by then gives up; a graph so sparse has no use for labels.
const LONGEST_MEASUREMENT: u64 = 20_000;

impl DynamicLpa {
    /// With every snapshot as a step.
    pub fn new(schedule: Schedule) -> Self {
        Self {
            schedule,
            snapshots_per_step: Some(1),
            wait: 1,
            link_proc: None,
            tuning: Tuning::default(),
        }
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
            None => self.measure_sparseness(node).await?,
        };
        let mut label = is_source.then_some(node.id());
        if let Some(chance) = self.schedule.source_chance(node.scale(), self.tuning) {
            node.phase("sources");
            label = node.random().chance(chance).then(|| random_label(node.random()));
            node.next_round().await;
        }
        if let Some(label) = label {
            display(node, label);
        }
        let mut next_phase = 0;
        while let Some(Phase { name, rule, windows, steps }) =
            self.schedule.phase(next_phase, node.scale(), self.tuning)
        {
            node.phase(name);
            next_phase += 1;
            for _ in 0..windows {
                let heard = self.listen(node, label, rule, u64::from(steps) * snapshots).await;
                let before = label;
                label = rule.apply(label, &heard);
                if let Some(new) = label
                    && label != before
                {
                    display(node, new);
                }
            }
        }
        label
    }
}

impl DynamicLpa {
    /// Says `label` for a window of snapshots, and counts the labels heard.
    async fn listen(
        &self,
        node: &mut Node,
        label: Option<u32>,
        rule: Rule,
        snapshots: u64,
    ) -> SmallVec<[(u32, u32); 2]> {
        let link_proc = self.link_proc.filter(|_| rule != Rule::Spread);
        let (mut heard, mut draws) = (SmallVec::new(), Vec::new());
        for _ in 0..snapshots {
            node.sleep_until(node.round() + self.wait - 1).await;
            if let Some(p) = link_proc {
                offer_links(node, label, p, &mut draws);
            } else if let Some(label) = label {
                node.tell_all(Label { label });
            }
            node.next_round().await;
            if rule == Rule::Spread && label.is_some() {
                continue;
            }
            for mut message in &node.inbox() {
                // A shorter message is from a node that is still measuring.
                if message.remaining() < node.scale().bits_of::<Label>() {
                    continue;
                }
                let Label { label } = message.read();
                if link_proc.is_some() {
                    let theirs = message.read_if_whole().unwrap_or_default();
                    if !is_link_heard(draws[message.port()], theirs) {
                        continue;
                    }
                }
                count(&mut heard, label);
            }
        }
        heard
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

fn count(heard: &mut SmallVec<[(u32, u32); 2]>, label: u32) {
    match heard.iter_mut().find(|entry| entry.0 == label) {
        Some(entry) => entry.1 += 1,
        None => heard.push((label, 1)),
    }
}

/// For each edge, draws a number and which directions to keep.
fn offer_links(node: &Node, label: Option<u32>, p: f64, draws: &mut Vec<LinkDraw>) {
    // With p′ = 1 − √(1 − p) this is p′² / p, which makes each direction an edge of probability p′.
    let both = (1.0 - (1.0 - p).sqrt()) / (1.0 + (1.0 - p).sqrt());
    let random = node.random();
    draws.clear();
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
}

fn is_link_heard(own: LinkDraw, theirs: LinkDraw) -> bool {
    (own.draw > theirs.draw && own.hear_you) || (theirs.draw > own.draw && theirs.hear_me)
}
