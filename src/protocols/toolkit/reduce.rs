//! Moving one value up or down a tree. `None` is sent as silence, which the schedule makes clear.

use super::Tree;
use crate::sim::{Message, Node};

/// Adds field by field.
pub fn sum<const N: usize>(a: [u64; N], b: [u64; N]) -> [u64; N] {
    std::array::from_fn(|field| a[field] + b[field])
}

/// Keeps the larger value, comparing the first fields first.
pub fn largest<const N: usize>(a: [u64; N], b: [u64; N]) -> [u64; N] {
    a.max(b)
}

/// Keeps the smaller value, comparing the first fields first.
pub fn smallest<const N: usize>(a: [u64; N], b: [u64; N]) -> [u64; N] {
    a.min(b)
}

impl Tree {
    /// Gives every node the root's `value`, in h rounds and at most n − 1 messages.
    pub async fn broadcast<const N: usize>(
        &self,
        node: &mut Node,
        mut value: Option<[u64; N]>,
        widths: [u32; N],
    ) -> Option<[u64; N]> {
        let start = node.round();
        node.sleep_until(start + u64::from(self.depth)).await;
        value = self.pass_down(node, value, widths);
        node.sleep_until(start + u64::from(self.schedule)).await;
        value
    }

    /// Combines the values of each subtree, in h rounds and at most n − 1 messages. Every node
    /// gets its own subtree's result, and so the root gets the total.
    pub async fn convergecast<const N: usize>(
        &self,
        node: &mut Node,
        mut value: Option<[u64; N]>,
        widths: [u32; N],
        combine: impl Fn([u64; N], [u64; N]) -> [u64; N],
    ) -> Option<[u64; N]> {
        let start = node.round();
        if value.is_some() || !self.children.is_empty() {
            node.sleep_until(start + self.levels_below()).await;
            value = self.pass_up(node, value, widths, combine);
        }
        node.sleep_until(start + u64::from(self.schedule)).await;
        value
    }

    /// Gives every node the combination of all values: a convergecast, then a broadcast.
    pub async fn all_reduce<const N: usize>(
        &self,
        node: &mut Node,
        mut value: Option<[u64; N]>,
        widths: [u32; N],
        combine: impl Fn([u64; N], [u64; N]) -> [u64; N],
    ) -> Option<[u64; N]> {
        let turn = node.round() + u64::from(self.schedule);
        if value.is_some() || !self.children.is_empty() {
            node.sleep_until(turn - u64::from(self.depth)).await;
            value = self.pass_up(node, value, widths, combine);
        }
        node.sleep_until(turn + u64::from(self.depth)).await;
        value = self.pass_down(node, value, widths);
        node.sleep_until(turn + u64::from(self.schedule)).await;
        value
    }

    /// Tells every node whether `is_so` at any. When it is at none, that takes no message.
    pub async fn any(&self, node: &mut Node, is_so: bool) -> bool {
        self.all_reduce(node, is_so.then_some([1]), [1], largest).await.is_some()
    }

    /// A broadcast that the root starts whenever it is ready, and that brings the tree back into
    /// lockstep. Every other node must be waiting in it by the time its parent speaks.
    pub async fn announce<const N: usize>(
        &self,
        node: &mut Node,
        value: [u64; N],
        widths: [u32; N],
    ) -> [u64; N] {
        let mut heard = self.is_root().then_some(value);
        let value = loop {
            match heard {
                Some(value) => break value,
                None => node.next_message().await,
            }
            heard = self.read_parent(node, |mut message| message.unpack(widths));
        };
        self.send_down(node, &Message::pack(value, widths));
        node.sleep_until(node.round() + self.levels_below()).await;
        value
    }

    /// An all-reduce that nodes may enter in different rounds, and that all leave together, at
    /// most 2h + 2 rounds after the last has entered. It is the barrier after groups of nodes have
    /// worked apart. Each group must ignore messages from outside it, and enter all at once.
    ///
    /// Messages have one bit more than the value.
    pub async fn join<const N: usize>(
        &self,
        node: &mut Node,
        mut value: [u64; N],
        widths: [u32; N],
        combine: impl Fn([u64; N], [u64; N]) -> [u64; N],
    ) -> [u64; N] {
        // A parent that is still at work misses its children's reports, so on entering it asks for
        // them with a lone bit. Those who reported too early then report again.
        self.send_down(node, &Message::of(0, 1));
        let (mut missing, mut reported_in) = (self.children.len(), None);
        while missing > 0 || !self.is_root() {
            if missing == 0 && reported_in.is_none() {
                self.send_up(node, &Message::pack(value, widths).with(1, 1));
                reported_in = Some(node.round());
            }
            node.next_message().await;
            self.read_children(node, |_, mut report| {
                value = combine(value, report.unpack(widths));
                missing -= 1;
            });
            match self.read_parent(node, |mut m| (m.remaining() > 1).then(|| m.unpack(widths))) {
                Some(Some(total)) => {
                    value = total;
                    break;
                }
                Some(None) => reported_in = reported_in.filter(|&round| round + 1 == node.round()),
                None => {}
            }
        }
        self.send_down(node, &Message::pack(value, widths).with(1, 1));
        node.sleep_until(node.round() + self.levels_below()).await;
        value
    }

    fn pass_up<const N: usize>(
        &self,
        node: &Node,
        mut value: Option<[u64; N]>,
        widths: [u32; N],
        combine: impl Fn([u64; N], [u64; N]) -> [u64; N],
    ) -> Option<[u64; N]> {
        self.read_children(node, |_, mut message| {
            let theirs = message.unpack(widths);
            value = Some(value.map_or(theirs, |ours| combine(ours, theirs)));
        });
        value.inspect(|&value| self.send_up(node, &Message::pack(value, widths)))
    }

    fn pass_down<const N: usize>(
        &self,
        node: &Node,
        at_root: Option<[u64; N]>,
        widths: [u32; N],
    ) -> Option<[u64; N]> {
        let heard = || self.read_parent(node, |mut message| message.unpack(widths));
        let value = if self.is_root() { at_root } else { heard() };
        value.inspect(|&value| self.send_down(node, &Message::pack(value, widths)))
    }
}
