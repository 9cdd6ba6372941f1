//! Running a program on some nodes only, while the others replay an earlier run.

use std::sync::Arc;

use crate::sim::{Node, NodeId, Program, SentMessage};

/// The nodes from some id on, as the others saw them in an earlier run.
#[derive(Clone)]
pub struct StandIns {
    first: NodeId,
    /// What they sent to the others.
    sent: Arc<[SentMessage]>,
}

impl StandIns {
    pub fn from(first: NodeId, trace: &[SentMessage]) -> Self {
        let crossing = trace.iter().filter(|sent| sent.from >= first && sent.to < first);
        Self { first, sent: crossing.cloned().collect() }
    }
}

/// Stand-ins repeat their messages and never return. The other nodes run `program`.
pub struct AmongStandIns<P> {
    pub program: P,
    pub stand_ins: StandIns,
}

impl<P: Program> Program for AmongStandIns<P> {
    type Input = P::Input;
    type Output = P::Output;

    async fn run(&self, node: &mut Node, input: P::Input) -> P::Output {
        let id = node.id();
        if id < self.stand_ins.first {
            return self.program.run(node, input).await;
        }
        for sent in self.stand_ins.sent.iter().filter(|sent| sent.from == id) {
            node.sleep_until(sent.round).await;
            node.send_to(sent.to, &sent.to_send_again());
        }
        loop {
            node.next_message().await;
        }
    }
}
