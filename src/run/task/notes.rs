//! The sentences of a job's `resolved.notes` that only its run can tell.

use crate::catalogue::DrawnInputs;
use crate::graph::{Labels, NodeId};
use crate::report::excerpt;
use crate::sim::Crash;

pub(super) const SHARED_RANDOMNESS: &str = "The nodes use shared randomness: all know one random word, which the seed \
    fixes, and rank the candidates of an election by it. That word is not paid for.";

pub(super) const FALLEN_QUIET: &str = "The run ended once no message was in flight and every waiting node had decided. \
    The nodes do not know that it is over, and the counts include nothing that would tell them.";

pub(super) fn note_on_crashes(drawn: &[(NodeId, Crash)], labels: &Labels) -> String {
    let name = |node: &NodeId| format!("`{}`", labels.get(*node));
    let describe = |(node, crash): &(NodeId, Crash)| {
        let reached = match crash.reaches.as_deref() {
            None | Some([]) => "nobody".into(),
            Some(nodes) => listed(nodes.iter().map(name), ", "),
        };
        format!("{} in round {}, reaching {reached}", name(node), crash.round)
    };
    match drawn {
        [] => "The seed draws no crash.".into(),
        _ => format!("The seed draws these crashes: {}.", listed(drawn.iter().map(describe), "; ")),
    }
}

pub(super) fn note_on_inputs(drawn: &DrawnInputs, labels: &Labels) -> String {
    const LONGEST_INPUT_BYTES: usize = 60;
    let inputs = drawn.iter().map(|(&node, json)| {
        format!("`{}` gets {}", labels.get(node), excerpt(json, LONGEST_INPUT_BYTES))
    });
    format!("The checker draws these inputs: {}.", listed(inputs, "; "))
}

pub(super) fn note_on_unseen_contacts(rounds: u64, windows: u64) -> String {
    format!(
        "The run ended after {rounds} of the trace's {windows} windows, so no message went over the later \
         contacts."
    )
}

fn listed(mut items: impl ExactSizeIterator<Item = String>, separator: &str) -> String {
    const MOST_LISTED: usize = 10;
    let mut shown = Vec::from_iter(items.by_ref().take(MOST_LISTED));
    shown.extend((items.len() > 0).then(|| format!("and {} more", items.len())));
    shown.join(separator)
}
