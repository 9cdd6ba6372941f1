//! Finding a node that is out of step with its neighbours, without sending a message.
//!
//! A *joint step*, such as a sum over a tree, works only if neighbours begin it in the same round. A
//! node that begins one says so in its shard's report of the round, and names the neighbours that
//! must begin it too. The merged report then shows who is missing.
//! No node can read any of this, and all that it can do is fail the run, so it changes no count.

use std::borrow::Cow;

use hashbrown::HashSet;
use serde::{Deserialize, Serialize};

use crate::sim::{Error, Naming, NodeId};

/// The joint steps that nodes begin in one round.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(in crate::sim) struct LockstepCheck {
    steps: Vec<JointStep>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct JointStep {
    /// What is said of a neighbour that is missing. It also tells one step from another.
    complaint: Cow<'static, str>,
    /// The nodes that begin it, in ascending order.
    callers: Vec<Caller>,
    /// The neighbours that each caller expects, one caller after another.
    expected: Vec<NodeId>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Caller {
    node: NodeId,
    line: Option<u32>,
    expected_count: u32,
}

/// A neighbour that a caller expected in vain. The least in this order is the one reported.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Absence<'a> {
    caller: NodeId,
    neighbour: NodeId,
    complaint: &'a str,
    line: Option<u32>,
}

impl LockstepCheck {
    /// Notes that `node` begins a step at `line` of its script, and that each of `expected` must
    /// begin it too.
    #[cfg(feature = "scripts")]
    pub fn add(
        &mut self,
        node: NodeId,
        line: Option<u32>,
        complaint: &'static str,
        expected: impl Iterator<Item = NodeId>,
    ) {
        let step = self.step(complaint.into());
        let before = step.expected.len();
        step.expected.extend(expected);
        let expected_count = (step.expected.len() - before) as u32;
        step.callers.push(Caller { node, line, expected_count });
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    /// Adds the steps of a later shard.
    pub fn merge(&mut self, other: Self) {
        for theirs in other.steps {
            let ours = self.step(theirs.complaint);
            ours.callers.extend(theirs.callers);
            ours.expected.extend(theirs.expected);
        }
    }

    /// The failure of the lowest node that misses a neighbour, once all shards have been merged.
    pub fn failure(&self, round: u64, naming: &Naming) -> Option<Error> {
        let Absence { caller, neighbour, complaint, line } =
            self.steps.iter().filter_map(JointStep::first_absence).min()?;
        let id = naming.id_of(neighbour).unwrap_or_default();
        let cause = format!("the neighbour with id {id} {complaint}");
        Some(Error::Script { node: caller, round, line, cause, is_about_bandwidth: false })
    }

    fn step(&mut self, complaint: Cow<'static, str>) -> &mut JointStep {
        let known = self.steps.iter().position(|step| step.complaint == complaint);
        let place = known.unwrap_or(self.steps.len());
        if known.is_none() {
            self.steps.push(JointStep { complaint, callers: Vec::new(), expected: Vec::new() });
        }
        &mut self.steps[place]
    }
}

impl JointStep {
    fn first_absence(&self) -> Option<Absence<'_>> {
        let present: HashSet<NodeId> = self.callers.iter().map(|caller| caller.node).collect();
        let mut expected = self.expected.iter().copied();
        self.callers.iter().find_map(|&Caller { node, line, expected_count }| {
            let mut neighbours = expected.by_ref().take(expected_count as usize);
            let neighbour = neighbours.find(|neighbour| !present.contains(neighbour))?;
            Some(Absence { caller: node, neighbour, complaint: &self.complaint, line })
        })
    }
}
