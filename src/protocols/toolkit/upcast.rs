//! Collecting everyone's items at the root.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::{Tree, items_per_message};
use crate::sim::{Message, Node};

/// The items that wait at one node.
trait Backlog<const N: usize> {
    fn add(&mut self, child: usize, item: [u64; N]);
    fn child_is_done(&mut self, _child: usize) {}
    /// The next item that may go up.
    fn take(&mut self) -> Option<[u64; N]>;
    fn is_empty(&self) -> bool;
}

impl<const N: usize> Backlog<N> for VecDeque<[u64; N]> {
    fn add(&mut self, _: usize, item: [u64; N]) {
        self.push_back(item);
    }

    fn take(&mut self) -> Option<[u64; N]> {
        self.pop_front()
    }

    fn is_empty(&self) -> bool {
        self.is_empty()
    }
}

/// Items go up in the order of their keys, each once no child can still send the same key.
struct ByKey<const N: usize, F> {
    items: BinaryHeap<Reverse<[u64; N]>>,
    /// The lowest key that each child may still send.
    next_keys: Vec<u64>,
    combine: F,
}

impl<const N: usize, F: Fn([u64; N], [u64; N]) -> [u64; N]> Backlog<N> for ByKey<N, F> {
    fn add(&mut self, child: usize, item: [u64; N]) {
        self.next_keys[child] = item[0] + 1;
        self.items.push(Reverse(item));
    }

    fn child_is_done(&mut self, child: usize) {
        self.next_keys[child] = u64::MAX;
    }

    fn take(&mut self) -> Option<[u64; N]> {
        let key = self.items.peek()?.0[0];
        let is_complete = self.next_keys.iter().all(|&next| key < next);
        let same_key =
            || self.items.peek().is_some_and(|item| item.0[0] == key).then(|| self.items.pop())?;
        is_complete
            .then(|| std::iter::from_fn(same_key).map(|item| item.0).reduce(&self.combine))?
    }

    fn is_empty(&self) -> bool {
        self.items.is_empty()
    }
}

impl Tree {
    /// Sends every node's `items` to the root, and returns them there in the order of arrival;
    /// elsewhere it returns nothing. Messages carry one bit beside their items.
    ///
    /// It takes about h rounds plus the messages of the heaviest subtree. A node leaves as soon as
    /// its subtree is done, the root last, so follow it with [`announce`](Self::announce).
    pub async fn upcast<const N: usize>(
        &self,
        node: &mut Node,
        items: Vec<[u64; N]>,
        widths: [u32; N],
    ) -> Vec<[u64; N]> {
        self.send_all_up(node, VecDeque::from(items), widths).await
    }

    /// An [`upcast`](Self::upcast) that combines on the way all items with the same first field.
    /// With k distinct keys it takes at most h + k rounds.
    pub(crate) async fn upcast_by_key<const N: usize>(
        &self,
        node: &mut Node,
        items: Vec<[u64; N]>,
        widths: [u32; N],
        combine: impl Fn([u64; N], [u64; N]) -> [u64; N],
    ) -> Vec<[u64; N]> {
        let items = items.into_iter().map(Reverse).collect();
        self.send_all_up(
            node,
            ByKey { items, next_keys: vec![0; self.children.len()], combine },
            widths,
        )
        .await
    }

    async fn send_all_up<const N: usize>(
        &self,
        node: &mut Node,
        mut backlog: impl Backlog<N>,
        widths: [u32; N],
    ) -> Vec<[u64; N]> {
        let mut unfinished_children = self.children.len();
        loop {
            let mut is_link_full = false;
            if !self.is_root() {
                let (mut message, fitting) =
                    (Message::default(), items_per_message(node, widths, 1));
                let ready = std::iter::from_fn(|| backlog.take()).take(fitting);
                is_link_full = ready.map(|item| message.put_all(item, widths)).count() == fitting;
                let is_last = backlog.is_empty() && unfinished_children == 0;
                if message.bits() > 0 || is_last {
                    self.send_up(node, &message.with(is_last.into(), 1));
                }
                if is_last {
                    return Vec::new();
                }
            } else if unfinished_children == 0 {
                return std::iter::from_fn(|| backlog.take()).collect();
            }
            match is_link_full && !backlog.is_empty() {
                true => node.next_round().await,
                false => node.next_message().await,
            }
            self.read_children(node, |child, mut message| {
                while message.remaining() > 1 {
                    backlog.add(child, message.unpack(widths));
                }
                if message.take(1) == 1 {
                    backlog.child_is_done(child);
                    unfinished_children -= 1;
                }
            });
        }
    }
}
