//! The state that nodes show to whoever watches a traced run.

use std::borrow::Cow;
use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use crate::sim::NodeId;

/// A value that a node shows; see [`Node::show`](crate::sim::Node::show).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Shown {
    /// No value, as for the parent of a root.
    Nothing,
    /// Yes or no.
    Flag(bool),
    /// A whole number.
    Number(u64),
    /// Any other number.
    Real(f64),
    /// A word, such as a role.
    Text(Cow<'static, str>),
    /// A node, which the service names by its label.
    Node(NodeId),
}

impl Shown {
    /// Unlike `==`, it takes NaN for the same as NaN.
    fn is_same(&self, other: &Self) -> bool {
        self == other
            || matches!((self, other), (Self::Real(a), Self::Real(b)) if a.is_nan() && b.is_nan())
    }
}

macro_rules! shown_from {
    ($($type:ty => $variant:ident),*) => {$(
        impl From<$type> for Shown {
            #[inline(always)]
            fn from(value: $type) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

shown_from!(bool => Flag, u32 => Number, u64 => Number, f64 => Real, &'static str => Text);

impl<T: Into<Self>> From<Option<T>> for Shown {
    #[inline(always)]
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Nothing, Into::into)
    }
}

/// A new value for one of the names that a node shows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StateChange {
    /// The round at whose end it holds, from 1.
    pub round: u64,
    /// The node that shows it.
    pub node: NodeId,
    /// What the node calls it.
    pub name: Cow<'static, str>,
    /// Its value from now on.
    pub value: Shown,
}

impl StateChange {
    /// Whether both are from one node in one round, and so make one new state together.
    pub(crate) fn is_same_turn(&self, other: &Self) -> bool {
        self.round == other.round && self.node == other.node
    }
}

/// Turns what a shard's nodes show into the changes of each round.
pub(in crate::sim) struct StateTracker {
    /// The last value that each node showed under each name.
    current: HashMap<(NodeId, Cow<'static, str>), Shown>,
    changes: Vec<StateChange>,
    /// Where the running node's entries start in `changes`. It may still overwrite them in this round.
    turn_start: usize,
    /// How many more changes the recorder could still take from this shard.
    room: usize,
}

impl StateTracker {
    pub fn new(limit: usize) -> Self {
        // One more than the limit tells the recorder that some were left out.
        let room = if limit == 0 { 0 } else { limit.saturating_add(1) };
        Self { current: HashMap::new(), changes: Vec::new(), turn_start: 0, room }
    }

    pub fn show(&mut self, change: StateChange) {
        if self.changes.get(self.turn_start).is_some_and(|first| first.node != change.node) {
            self.end_turn();
        }
        if self.room == 0 {
            return;
        }
        match self.changes[self.turn_start..].iter_mut().find(|other| other.name == change.name) {
            Some(earlier) => *earlier = change,
            None => self.changes.push(change),
        }
    }

    /// Keeps those of the running node's values that differ from what it showed before.
    fn end_turn(&mut self) {
        for change in self.changes.split_off(self.turn_start) {
            let key = (change.node, change.name.clone());
            let before = self.current.insert(key, change.value.clone());
            if !before.is_some_and(|before| before.is_same(&change.value)) {
                self.room = self.room.saturating_sub(1);
                self.changes.push(change);
            }
        }
        self.turn_start = self.changes.len();
    }

    /// The round's changes, in the order of their nodes.
    #[inline]
    pub fn end_round(&mut self) -> Vec<StateChange> {
        if !self.changes.is_empty() {
            self.end_turn();
            self.turn_start = 0;
        }
        std::mem::take(&mut self.changes)
    }
}
