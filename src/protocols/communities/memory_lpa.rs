//! Label propagation with a memory, which needs no phases and no knowledge of the graph.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use utoipa::ToSchema;

use super::labels::{Label, publish_label, random_label};
use crate::sim::{Node, NodeId, Program, Scale};

/// What a node of [`MemoryLpa`] remembers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Memory {
    /// The last 16 labels heard. It is the faster on planted graphs.
    Recent,
    /// A slowly fading count of each label. It is the steadier on real traces.
    Decayed,
    /// Only the present step: plain label propagation (Raghavan, Albert and Kumara, 2007), as a baseline.
    None,
}

/// In every step each node sends its label, and takes the commonest one that it remembers.
///
/// # Rounds
/// Exactly `steps`, since nodes do not detect that they are done.
///
/// # Messages
/// At most 2m a round, of 32 bits.
///
/// # Reference
/// It adds a memory to the label propagation of Raghavan, Albert and Kumara (2007); see
/// `docs/dynamic-graphs.md`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MemoryLpa {
    /// What a node remembers.
    pub memory: Memory,
    /// The rounds to run.
    pub steps: u64,
    /// Speak only over edges that were not there in the step before, where edges last long.
    pub new_links_only: bool,
}

impl MemoryLpa {
    /// Runs for `steps` rounds, over all edges.
    pub fn new(memory: Memory, steps: u64) -> Self {
        Self { memory, steps, new_links_only: false }
    }

    pub(crate) fn bits_needed(scale: Scale) -> u32 {
        scale.bits_of::<Label>()
    }

    /// `remembering` makes a memory that holds only the node's first label.
    async fn propagate<M: LabelMemory>(
        &self,
        node: &mut Node,
        remembering: impl Fn(u32) -> M,
    ) -> u32 {
        node.phase("propagate");
        let mut label = random_label(node);
        let mut memory = remembering(label);
        let mut earlier = Vec::new();
        publish_label(node, label);
        while node.round() <= self.steps {
            match self.new_links_only {
                true => tell_new_neighbours(node, label, &mut earlier),
                false => node.tell_all(Label { label }),
            }
            node.next_round().await;
            let before = label;
            label = memory.hear(node, label);
            if label != before {
                publish_label(node, label);
            }
        }
        label
    }
}

impl Program for MemoryLpa {
    type Input = ();
    type Output = u32;

    async fn run(&self, node: &mut Node, _: ()) -> u32 {
        let recent = |own| Recent { labels: [own; 16], heard: 1 };
        match self.memory {
            Memory::Recent => self.propagate(node, recent).await,
            Memory::Decayed => self.propagate(node, |own| Decayed(vec![(own, 1.0)])).await,
            Memory::None => self.propagate(node, |_| NoMemory).await,
        }
    }
}

fn tell_new_neighbours(node: &Node, label: u32, earlier: &mut Vec<NodeId>) {
    let neighbours = node.neighbours();
    let is_new = |&port: &usize| earlier.binary_search(&neighbours[port]).is_err();
    for port in (0..neighbours.len()).filter(is_new) {
        node.tell(port, Label { label });
    }
    neighbours.clone_into(earlier);
}

trait LabelMemory {
    /// Takes in the inbox, and returns the label to hold now.
    fn hear(&mut self, node: &Node, own: u32) -> u32;
}

#[inline]
fn sorted_labels(node: &Node) -> SmallVec<[u32; 16]> {
    let mut labels = SmallVec::from_iter(node.inbox().read().map(|Label { label }| label));
    labels.sort_unstable();
    labels
}

struct NoMemory;

impl LabelMemory for NoMemory {
    /// A node keeps its label if that is among the commonest, and other ties are drawn.
    fn hear(&mut self, node: &Node, own: u32) -> u32 {
        let heard = sorted_labels(node);
        let runs = heard.chunk_by(|a, b| a == b);
        let most = runs.clone().map(<[u32]>::len).max();
        let commonest: SmallVec<[u32; 16]> =
            runs.filter(|run| Some(run.len()) == most).map(|run| run[0]).collect();
        if commonest.contains(&own) { own } else { node.random().choose(&commonest).unwrap_or(own) }
    }
}

struct Recent {
    /// The last labels heard, in a ring.
    labels: [u32; 16],
    /// How many have been heard; it stays within 16 to 31 once the memory is full.
    heard: u8,
}

impl LabelMemory for Recent {
    fn hear(&mut self, node: &Node, own: u32) -> u32 {
        let mut is_challenged = false;
        node.inbox().read().for_each(|Label { label }| {
            is_challenged |= label != own;
            self.labels[usize::from(self.heard % 16)] = label;
            self.heard = if self.heard == 31 { 16 } else { self.heard + 1 };
        });
        let labels = &self.labels[..usize::from(self.heard.min(16))];
        let count = |label: u32| labels.iter().map(|&other| u32::from(other == label)).sum::<u32>();
        if !is_challenged || count(own) > 8 {
            return own;
        }
        // The label is inverted below its count, so that the largest key breaks a tie for the smallest.
        let key = |&label: &u32| u64::from(count(label)) << 32 | u64::from(!label);
        !(labels.iter().map(key).max().unwrap_or(0) as u32)
    }
}

/// The heaviest labels, each with its weight. A weight fades by [`DECAY`] for each label heard.
struct Decayed(Vec<(u32, f32)>);

const DECAY: f32 = 63.0 / 64.0;
const KEPT_LABELS: usize = 8;

impl LabelMemory for Decayed {
    fn hear(&mut self, node: &Node, own: u32) -> u32 {
        let heard = sorted_labels(node);
        if heard.is_empty() {
            return own;
        }
        let fading = heard.iter().fold(1.0, |fading, _| fading * DECAY);
        let mut weights: SmallVec<[(u32, f32); 24]> =
            self.0.iter().map(|&(label, weight)| (label, weight * fading)).collect();
        for run in heard.chunk_by(|a, b| a == b) {
            match weights[..self.0.len()].iter_mut().find(|known| known.0 == run[0]) {
                Some(known) => known.1 += run.len() as f32,
                None => weights.push((run[0], run.len() as f32)),
            }
        }
        weights.sort_unstable_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
        let heaviest =
            &weights[..weights.iter().take_while(|entry| entry.1 == weights[0].1).count()];
        weights[..weights.len().min(KEPT_LABELS)].clone_into(&mut self.0);
        let kept = heaviest.iter().find(|entry| entry.0 == own).copied();
        kept.or_else(|| node.random().choose(heaviest)).map_or(own, |entry| entry.0)
    }
}
