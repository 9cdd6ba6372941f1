//! Label propagation with a memory, which needs no phases and no knowledge of the graph.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use utoipa::ToSchema;

use super::{Label, display, random_label};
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

/// In every step each node sends its label, and takes the commonest one that it remembers. Nodes do
/// not detect that they are done: it runs for `steps` rounds, of at most 2m messages of 32 bits.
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

    async fn propagate(&self, node: &mut Node, mut memory: impl Recollection) -> u32 {
        node.phase("propagate");
        let mut label = random_label(node.random());
        let mut earlier = Vec::new();
        memory.start(label);
        display(node, label);
        while node.round() <= self.steps {
            match self.new_links_only {
                true => tell_new_neighbours(node, label, &mut earlier),
                false => node.tell_all(Label { label }),
            }
            node.next_round().await;
            let before = label;
            label = memory.hear(node, label);
            if label != before {
                display(node, label);
            }
        }
        label
    }
}

impl Program for MemoryLpa {
    type Input = ();
    type Output = u32;

    async fn run(&self, node: &mut Node, _: ()) -> u32 {
        match self.memory {
            Memory::Recent => self.propagate(node, Recent::default()).await,
            Memory::Decayed => self.propagate(node, Decayed::default()).await,
            Memory::None => self.propagate(node, Forgetful).await,
        }
    }
}

fn tell_new_neighbours(node: &Node, label: u32, earlier: &mut Vec<NodeId>) {
    let neighbours = node.neighbours();
    for port in
        (0..neighbours.len()).filter(|&port| earlier.binary_search(&neighbours[port]).is_err())
    {
        node.tell(port, Label { label });
    }
    neighbours.clone_into(earlier);
}

trait Recollection {
    fn start(&mut self, label: u32);
    /// Takes in the inbox, and returns the label to hold now.
    fn hear(&mut self, node: &Node, own: u32) -> u32;
}

struct Forgetful;

impl Recollection for Forgetful {
    fn start(&mut self, _: u32) {}

    /// A node keeps its label if that is among the commonest, and other ties are drawn.
    fn hear(&mut self, node: &Node, own: u32) -> u32 {
        let mut heard: SmallVec<[u32; 16]> =
            node.inbox().read().map(|Label { label }| label).collect();
        heard.sort_unstable();
        let runs = heard.chunk_by(|a, b| a == b);
        let most = runs.clone().map(<[u32]>::len).max();
        let commonest: SmallVec<[u32; 16]> =
            runs.filter(|run| Some(run.len()) == most).map(|run| run[0]).collect();
        if commonest.contains(&own) { own } else { node.random().choose(&commonest).unwrap_or(own) }
    }
}

#[derive(Default)]
struct Recent {
    labels: [u32; 16],
    /// How many have been heard; it stays within 16 to 31 once the memory is full.
    heard: u8,
}

impl Recollection for Recent {
    fn start(&mut self, label: u32) {
        (self.labels[0], self.heard) = (label, 1);
    }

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
        // Ties go to the smallest.
        !(labels
            .iter()
            .map(|&label| u64::from(count(label)) << 32 | u64::from(!label))
            .max()
            .unwrap_or(0) as u32)
    }
}

#[derive(Default)]
struct Decayed(Vec<(u32, f32)>);

const DECAY: f32 = 63.0 / 64.0;
const KEPT_LABELS: usize = 8;

impl Recollection for Decayed {
    fn start(&mut self, label: u32) {
        self.0.push((label, 1.0));
    }

    fn hear(&mut self, node: &Node, own: u32) -> u32 {
        let mut heard: SmallVec<[u32; 16]> =
            node.inbox().read().map(|Label { label }| label).collect();
        if heard.is_empty() {
            return own;
        }
        let fading = heard.iter().fold(1.0, |fading, _| fading * DECAY);
        let mut weights: SmallVec<[(u32, f32); 24]> =
            self.0.iter().map(|&(label, weight)| (label, weight * fading)).collect();
        heard.sort_unstable();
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
