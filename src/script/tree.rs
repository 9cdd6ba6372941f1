//! The toolkit's tree, for scripts.
//!
//! The toolkit trusts all nodes to take each step together, over a reliable network. A script may
//! do neither, and must never get a wrong total for it. So two things are watched from outside the
//! messages, and fail the run: a neighbour that does not begin a step in the same round, and a lost
//! message or a crash that changes a total.

use super::fault::Fault;
use super::knowledge::name_of;
use super::requests::{Combination, Reply, Step};
use crate::protocols::toolkit::{Links, Tree};
use crate::sim::{Node, NodeId, Real, Wire, wire};

wire! {
    struct Partial { value: Real }

    /// Says that `any` is true somewhere. A subtree in which it is false sends nothing.
    struct Yes;
}

/// What is said of a neighbour that does not call `$step` when this node does.
macro_rules! out_of_step {
    ($step:literal) => {
        concat!(
            "is out of step: it does not call `",
            $step,
            "` in this round, as this node does; all the nodes of a component must call `elect`, \
             and then the same steps of its tree, in the same round"
        )
    };
}

const LEFT_IN_THE_ELECTION: &str = "has not heard that the election is over, since a message was \
    lost or a node has crashed; `elect` needs a reliable network";

/// `line` is where the script calls it.
pub(super) async fn elect(node: &mut Node, line: Option<u32>) -> Result<Tree, Fault> {
    require_free_edges(node, Tree::bits_needed_at(node))?;
    // An election would leave a broadcast to nobody, which a step in this round would take for a message.
    if node.degree() == 0 {
        return Ok(Tree::alone(node.id()));
    }
    let has_crashed = |&neighbour: &NodeId| node.has_crashed_by(neighbour, node.round());
    if let Some(crashed) = node.neighbours().iter().copied().find(has_crashed) {
        let crashed = name_of(node, crashed);
        return Err(Fault::new(format!(
            "the neighbour with id {crashed} has crashed, so the election would never end; `elect` needs a \
             reliable network"
        )));
    }
    node.begin_joint_step(line, out_of_step!("elect"), node.neighbours().iter().copied());
    let tree = Tree::elect_at_random(node, &Links::edges_of(node)).await;
    // A neighbour that is still electing would read this node's next messages as the election's.
    if !node.is_network_reliable() {
        node.begin_joint_step(line, LEFT_IN_THE_ELECTION, node.neighbours().iter().copied());
    }
    Ok(tree)
}

impl Step {
    /// `line` is where the script calls it.
    pub async fn take(
        self,
        node: &mut Node,
        tree: &Tree,
        line: Option<u32>,
    ) -> Result<Reply<'static>, Fault> {
        // The tree spans its component, so if each of its edges is in step, all nodes are.
        node.begin_joint_step(
            line,
            self.out_of_step_text(),
            tree.links().map(|link| link.neighbour),
        );
        match self {
            Self::Any(is_so) => {
                let total = reduce(node, tree, is_so.then_some(Yes), |yes, _| yes).await?;
                Ok(Reply::Flag(total.is_some()))
            }
            Self::Combine(combination, own) => {
                let partial = |value| Partial { value: Real::new(value) };
                let combine =
                    |a: Partial, b: Partial| partial(combination.of(a.value.get(), b.value.get()));
                let total = reduce(node, tree, own.map(partial), combine).await?;
                Ok(Reply::Number(total.map(|total| total.value.get())))
            }
        }
    }

    fn out_of_step_text(self) -> &'static str {
        match self {
            Self::Combine(Combination::Sum, _) => out_of_step!("sum"),
            Self::Combine(Combination::Min, _) => out_of_step!("min"),
            Self::Combine(Combination::Max, _) => out_of_step!("max"),
            Self::Any(_) => out_of_step!("any"),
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

/// Sends what [`Tree::reduce`] sends, and fails where the network's faults make the total wrong. The
/// way down is spelled out, since the failure must come in the round in which the fault is met.
async fn reduce<M: Wire<Given = ()> + PartialEq>(
    node: &mut Node,
    tree: &Tree,
    own: Option<M>,
    combine: impl Fn(M, M) -> M,
) -> Result<Option<M>, Fault> {
    require_free_edges(node, node.scale().bits_of::<M>())?;
    let (depth, height) = (u64::from(tree.depth()), u64::from(tree.height()));
    let of_subtree = tree.reduce_up(node, own, &combine).await;
    let root_round = node.round();

    node.sleep_until(root_round + depth).await;
    let mut total = of_subtree;
    if let Some(parent) = tree.parent() {
        if node.has_crashed_by(parent, node.round() - 1) {
            let parent = name_of(node, parent);
            return Err(wrong_total(format!(
                "its parent in the tree, with id {parent}, has crashed"
            )));
        }
        total = tree.read_parent(node, |mut message| message.read());
        let was_needed = |partial: M| total.is_none_or(|total| combine(total, partial) != total);
        if node.loses_message(parent, root_round - depth) && of_subtree.is_some_and(was_needed) {
            return Err(lost_on_the_way_to(name_of(node, parent)));
        }
    }
    if let Some(total) = total {
        tree.tell_children(node, total);
        let round = node.round();
        let is_left_out = |&child: &NodeId| {
            node.loses_message(child, round) && !node.has_crashed_by(child, round + 1)
        };
        if let Some(child) = tree.children().iter().map(|link| link.neighbour).find(is_left_out) {
            return Err(lost_on_the_way_to(name_of(node, child)));
        }
    }
    node.sleep_until(root_round + height).await;
    Ok(total)
}

fn lost_on_the_way_to(neighbour: f64) -> Fault {
    wrong_total(format!("its message to the neighbour with id {neighbour} was lost"))
}

fn wrong_total(cause: String) -> Fault {
    Fault::new(format!("{cause}, so the total would be wrong; a tree needs a reliable network"))
}

fn require_free_edges(node: &Node, bits: u32) -> Result<(), Fault> {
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
