//! The toolkit's tree, for scripts.
//!
//! The toolkit trusts all nodes to take each step together, and a script may not. So a step's
//! messages are stamped, and a node that meets any other stamp fails the run.

use std::pin::pin;
use std::task::Poll;

use super::fault::Fault;
use crate::protocols::toolkit::{Links, Tree};
use crate::sim::{Node, Real, mix, wire};

wire! {
    struct Partial { value: Real }
}

#[derive(Clone, Copy)]
pub(super) enum Combination {
    Sum,
    Min,
    Max,
}

#[derive(Clone, Copy)]
pub(super) enum Step {
    /// A node without a number has no say.
    Combine(Combination, Option<f64>),
    Any(bool),
}

pub(super) enum Total {
    Number(Option<f64>),
    Flag(bool),
}

pub(super) struct Elected {
    pub tree: Tree,
    stamp: u32,
}

/// Never 0, which is the stamp of a script's own messages.
fn stamp(context: u32, round: u64) -> u32 {
    mix(mix(round) ^ u64::from(context)) as u32 | 1
}

pub(super) fn out_of_step(neighbour: u32) -> Fault {
    Fault::new(format!(
        "the neighbour with id {neighbour} is out of step; all nodes must call `elect`, and then the same \
         steps of its tree, in the same round"
    ))
}

impl Elected {
    pub async fn by(node: &mut Node) -> Result<Self, Fault> {
        require_room(node, Tree::bits_needed(node.scale()))?;
        let stamp = stamp(0, node.round());
        let (watcher, links) = (node.lend(), Links::all());
        let tree = in_step(&watcher, stamp, Tree::elect_at_random(node, &links)).await?;
        Ok(Self { tree, stamp })
    }

    pub async fn take(&self, step: Step, node: &mut Node) -> Result<Total, Fault> {
        let watcher = node.lend();
        let stamp_of = |kind: u32| stamp(self.stamp.wrapping_add(kind), watcher.round());
        match step {
            Step::Any(is_so) => {
                require_room(node, 1)?;
                in_step(&watcher, stamp_of(0), self.tree.any(node, is_so)).await.map(Total::Flag)
            }
            Step::Combine(combination, own) => {
                require_room(node, node.scale().bits_of::<Partial>())?;
                let partial = |value| Partial { value: Real::new(value) };
                let combine =
                    |a: Partial, b: Partial| partial(combination.of(a.value.get(), b.value.get()));
                let reduction = self.tree.reduce(node, own.map(partial), combine);
                let total = in_step(&watcher, stamp_of(1 + combination as u32), reduction).await?;
                Ok(Total::Number(total.map(|total| total.value.get())))
            }
        }
    }
}

impl Combination {
    fn of(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Sum => a + b,
            Self::Min => libm::fmin(a, b),
            Self::Max => libm::fmax(a, b),
        }
    }
}

fn require_room(node: &Node, bits: u32) -> Result<(), Fault> {
    let bandwidth = node.bandwidth_bits();
    if node.has_sent() {
        let cause = "a tree needs the edges to itself, and this node has sent in this round; wait for the next";
        Err(Fault::of_bandwidth(cause.into()))
    } else if bits > bandwidth {
        Err(Fault::of_bandwidth(format!(
            "the tree's messages have {bits} bits, and an edge carries {bandwidth}; raise `network.bandwidth_bits`"
        )))
    } else {
        Ok(())
    }
}

/// Runs `work`, which has the node that `watcher` looks at.
async fn in_step<T>(watcher: &Node, stamp: u32, work: impl Future<Output = T>) -> Result<T, Fault> {
    let start = watcher.round();
    let mut work = pin!(work);
    std::future::poll_fn(|context| {
        let stranger =
            watcher.inbox().iter().find(|message| message.stamp() != stamp).map(|m| m.sender());
        if let Some(neighbour) = stranger.filter(|_| watcher.round() > start) {
            return Poll::Ready(Err(out_of_step(neighbour)));
        }
        let progress = work.as_mut().poll(context);
        watcher.stamp_sent(stamp);
        progress.map(Ok)
    })
    .await
}
