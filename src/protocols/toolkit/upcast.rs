//! Collecting everyone's items at the root.

use std::collections::VecDeque;

use super::{Tree, items_per_message};
use crate::sim::{Message, Node};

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
        let mut queue = VecDeque::from(items);
        let mut unfinished_children = self.children.len();
        loop {
            if self.is_root() && unfinished_children == 0 {
                return queue.into();
            }
            if !self.is_root() && (!queue.is_empty() || unfinished_children == 0) {
                let count = queue.len().min(items_per_message(node, widths, 1));
                let is_last = count == queue.len() && unfinished_children == 0;
                let mut message = Message::of(is_last.into(), 1);
                queue.drain(..count).for_each(|item| message.put_all(item, widths));
                self.send_up(node, &message);
                if is_last {
                    return Vec::new();
                }
            }
            match self.is_root() || queue.is_empty() {
                true => node.next_message().await,
                false => node.next_round().await,
            }
            self.read_children(node, |_, mut message| {
                unfinished_children -= message.take(1) as usize;
                while message.remaining() > 0 {
                    queue.push_back(message.unpack(widths));
                }
            });
        }
    }
}
