//! A node's output, which it may set before it returns.

use std::cell::RefCell;

use super::Node;

/// A shard's outputs, by each node's place in it.
pub(in crate::sim) type Outputs<O> = RefCell<Vec<Option<O>>>;

impl Node {
    /// Sets this node's output and lets it go on; a later call, or returning, replaces it. A run ends well
    /// once nothing is in flight, and every node that has not returned has decided and waits only for a
    /// message.
    ///
    /// # Panics
    /// If `O` is not the program's [`Output`](crate::sim::Program::Output).
    pub fn decide<O: 'static>(&self, output: O) {
        if !self.has_died_sending() {
            self.outputs().borrow_mut()[self.place_in_shard()] = Some(output);
        }
    }

    /// What this node has last decided.
    #[cfg(feature = "scripts")]
    pub(crate) fn decision<O: Clone + 'static>(&self) -> Option<O> {
        self.outputs().borrow()[self.place_in_shard()].clone()
    }

    /// Whether the node has begun the sending in which it crashes. The rest of that turn only shows what it
    /// would have sent, so what it decides or returns from then on does not count.
    pub(crate) fn has_died_sending(&self) -> bool {
        let faults = &self.context.settings.faults;
        faults.last_reach(self.index, self.context.round.get()).is_some() && self.has_sent()
    }

    fn outputs<O: 'static>(&self) -> &Outputs<O> {
        self.context.outputs.downcast_ref().expect("a node decides on its program's type of output")
    }

    fn place_in_shard(&self) -> usize {
        (self.index - self.context.first_node) as usize
    }
}
