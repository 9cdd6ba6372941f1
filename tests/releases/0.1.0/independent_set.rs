use roundwise::graph::Graph;
use roundwise::protocols::toolkit::{Links, Tree, sum};
use roundwise::sim::{Builder, Message, Node, Program};

struct Luby;

impl Program for Luby {
    type Input = ();
    /// Whether this node is in the set, and how many in its component are.
    type Output = (bool, u64);

    async fn run(&self, node: &mut Node, _: ()) -> Self::Output {
        node.phase("tree");
        let tree = Tree::elect(node, &Links::all()).await;
        let mut is_member = None;
        loop {
            node.phase("choose");
            is_member = choose(node, is_member).await;
            // No conductor says when all have decided: the nodes must find that out themselves.
            node.phase("count");
            let own = [is_member.is_none(), is_member == Some(true)].map(u64::from);
            let totals =
                tree.all_reduce(node, Some(own), [node.scale().count_bits(); 2], sum).await;
            if let Some([0, members]) = totals {
                return (is_member == Some(true), members);
            }
        }
    }
}

/// An undecided node joins if it draws more than its undecided neighbours, who then stay out.
async fn choose(node: &mut Node, is_member: Option<bool>) -> Option<bool> {
    let draw = node.random().bits(32);
    if is_member.is_none() {
        node.broadcast(&Message::of(draw, 32));
    }
    node.next_round().await;
    let joins = is_member.is_none() && node.inbox().iter().all(|mut other| other.take(32) < draw);
    if joins {
        node.broadcast(&Message::of(1, 1));
    }
    node.next_round().await;
    let is_beaten = node.inbox().iter().next().is_some();
    is_member.or((joins || is_beaten).then_some(joins))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let graph = Graph::generate(r#"{"model": "regular", "n": 10000, "degree": 8}"#, 1)?;
    let outcome = Builder::new(&graph, Luby).seed(1).run();
    let (cost, outputs) = (outcome.statistics, outcome.outputs?);
    println!("{} of {} nodes are in the set", outputs[0].1, graph.nodes());
    println!("{} rounds, {} messages, {} bits", cost.rounds, cost.messages, cost.bits);
    Ok(())
}
