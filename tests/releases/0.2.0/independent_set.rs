use roundwise::graph::Graph;
use roundwise::protocols::toolkit::{Links, Tree};
use roundwise::sim::{Builder, COUNT, Node, Program, wire};

wire! {
    struct Draw { value: u32 }

    struct Joined;

    struct Census { undecided: u32 = COUNT, members: u32 = COUNT }
}

impl Census {
    fn combine(self, other: Self) -> Self {
        Self { undecided: self.undecided + other.undecided, members: self.members + other.members }
    }
}

struct Luby;

struct Outcome {
    is_member: bool,
    members_in_component: u32,
}

impl Program for Luby {
    type Input = ();
    type Output = Outcome;

    async fn run(&self, node: &mut Node, _: ()) -> Outcome {
        node.phase("tree");
        let tree = Tree::elect(node, &Links::all()).await;
        let mut decision = None;
        loop {
            node.phase("choose");
            decision = choose(node, decision).await;
            node.show("is_member", decision);

            // No conductor says when all have decided: the nodes must find that out themselves.
            node.phase("count");
            let is_member = decision == Some(true);
            let own = Census { undecided: decision.is_none().into(), members: is_member.into() };
            let census = tree.reduce(node, Some(own), Census::combine).await;
            if let Some(Census { undecided: 0, members }) = census {
                return Outcome { is_member, members_in_component: members };
            }
        }
    }
}

/// An undecided node joins if it draws more than its undecided neighbours, who then stay out.
async fn choose(node: &mut Node, decision: Option<bool>) -> Option<bool> {
    let own = Draw { value: node.random().bits(32) as u32 };
    if decision.is_none() {
        node.tell_all(own);
    }
    node.next_round().await;

    let joins = decision.is_none() && node.inbox().read().all(|Draw { value }| value < own.value);
    if joins {
        node.tell_all(Joined);
    }
    node.next_round().await;

    let is_beaten = node.inbox().read::<Joined>().next().is_some();
    decision.or((joins || is_beaten).then_some(joins))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let graph = Graph::generate(r#"{"model": "regular", "n": 10000, "degree": 8}"#, 1)?;
    let run = Builder::new(&graph, Luby).seed(1).run();
    let outcomes = run.outputs?;
    let members = outcomes.iter().filter(|outcome| outcome.is_member).count();
    assert_eq!(members, outcomes[0].members_in_component as usize);

    let cost = run.statistics;
    println!("{members} of {} nodes are in the set", graph.nodes());
    println!("{} rounds, {} messages, {} bits", cost.rounds, cost.messages, cost.bits);
    Ok(())
}
