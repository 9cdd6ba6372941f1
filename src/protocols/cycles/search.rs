//! What every method of [`FindCycle`] runs in: the election before it, its fallback, and the check of
//! the cycle that it finds.

use super::rotation::{Rotation, dhc1, dhc2};
use super::{Failure, FindCycle, FindCycleOrWitness, Method, NoCycle, Place, Variant};
use super::{insertion, rotation, upcast};
use crate::protocols::toolkit::{Links, Tree, longest};
use crate::sim::{COUNT, Node, NodeId, Program, Scale, boxed, wire};

wire! {
    /// From each node of a finished cycle to its successor.
    struct Check { index: u32 = COUNT }
}

impl FindCycle {
    pub(crate) fn bits_needed(scale: Scale) -> u32 {
        longest([
            Tree::bits_needed(scale),
            rotation::bits_needed(scale),
            upcast::bits_needed(scale),
            insertion::bits_needed(scale),
        ])
    }

    /// Runs the method. Its future is boxed, so that a node holds the state of one method only.
    async fn search(&self, node: &mut Node, tree: &Tree) -> Result<Place, Failure> {
        let place = match self.method {
            // DRA is not boxed: its nodes wake for every message, and the engine prefetches only
            // the state that is inline.
            Method::Dra => {
                node.phase("rotation");
                let links = Links::all();
                Rotation::new(node, tree, &links, *self).run(node).await
            }
            Method::Dhc1(colours) => boxed(dhc1::run(node, tree, colours, *self)).await,
            Method::Dhc2(colours) => boxed(dhc2::run(node, tree, colours, *self)).await,
            Method::Upcast(sample) => return boxed(upcast::run(node, tree, sample, *self)).await,
            Method::Insertion => boxed(insertion::run(node, tree, *self)).await,
        };
        place.ok_or(NoCycle::NotFound.into())
    }
}

impl Program for FindCycle {
    type Input = ();
    type Output = Result<[NodeId; 2], NoCycle>;

    async fn run(&self, node: &mut Node, _: ()) -> Self::Output {
        FindCycleOrWitness(*self).run(node, ()).await.map_err(Failure::reason)
    }
}

impl Program for FindCycleOrWitness {
    type Input = ();
    type Output = Result<[NodeId; 2], Failure>;

    async fn run(&self, node: &mut Node, _: ()) -> Self::Output {
        let Self(program) = self;
        let tree = Box::pin(elect_unless_ruled_out(node, program)).await?;
        let mut settings = *program;
        let place = loop {
            let place = settings.search(node, &tree).await;
            if !settings.fallback || !matches!(place, Err(Failure::Plain(NoCycle::NotFound))) {
                break place;
            }
            let upcast = FindCycle::by(Method::Upcast(FindCycle::SAMPLE));
            settings = FindCycle { effort: program.effort, ..upcast };
        };
        Ok(Box::pin(check(node, &tree, place?)).await?)
    }
}

/// Builds the global tree, unless the graph plainly has no cycle.
async fn elect_unless_ruled_out(node: &mut Node, program: &FindCycle) -> Result<Tree, NoCycle> {
    if node.scale().nodes < 3 {
        return Err(NoCycle::TooSmall);
    }
    node.phase("elect");
    let tree = match (program.method, program.variant) {
        // Elections are most of its messages.
        (Method::Dhc2(_), Variant::Improved) => Tree::elect_staggered(node).await,
        _ => Tree::elect_at_random(node, &Links::all()).await,
    };
    if tree.size() < node.scale().nodes {
        return Err(NoCycle::Disconnected);
    }
    let is_low = node.degree() < 2;
    if tree.any(node, is_low).await { Err(NoCycle::LowDegree) } else { Ok(tree) }
}

/// If every node hears from exactly one other, whose index is one lower modulo n, then following
/// successors visits all n nodes.
async fn check(node: &mut Node, tree: &Tree, place: Place) -> Result<[NodeId; 2], NoCycle> {
    node.phase("verify");
    place.show(node);
    if let Some(port) = node.port_to(place.successor) {
        node.tell(port, Check { index: place.index });
    }
    node.next_round().await;

    let predecessor = sole_predecessor(node, place);
    let has_fault = tree.any(node, predecessor.is_none()).await;
    let predecessor = predecessor.filter(|_| !has_fault).ok_or(NoCycle::NotFound)?;
    Ok([predecessor, place.successor])
}

fn sole_predecessor(node: &Node, place: Place) -> Option<NodeId> {
    let inbox = node.inbox();
    let mut messages = inbox.iter();
    let mut first = messages.next()?;
    let is_one_lower = (first.read::<Check>().index + 1) % node.scale().nodes == place.index;
    (is_one_lower && messages.next().is_none()).then(|| first.sender())
}
