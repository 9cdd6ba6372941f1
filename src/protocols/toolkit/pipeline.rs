//! Moving vectors up or down a tree, as many items to a message as fit, and a message each round.

use smallvec::SmallVec;

use super::{Tree, items_per_message};
use crate::sim::{Message, Node};

impl Tree {
    /// Combines the nodes' vectors item by item, and returns the result at the root; elsewhere it
    /// returns nothing. All vectors must be equally long.
    ///
    /// With c messages to a vector it takes h + c − 1 rounds. A message of only zeros is left
    /// out, so zero must be neutral for `combine`.
    pub async fn convergecast_vector<const N: usize>(
        &self,
        node: &mut Node,
        own: impl IntoIterator<Item = [u64; N]>,
        widths: [u32; N],
        combine: impl Fn([u64; N], [u64; N]) -> [u64; N],
    ) -> Vec<[u64; N]> {
        let (mut own, mut totals) = (own.into_iter().peekable(), Vec::new());
        let mut round = node.round() + self.levels_below();
        while own.peek().is_some() {
            node.sleep_until(round).await;
            let fitting = own.by_ref().take(items_per_message(node, widths, 0));
            let mut items: SmallVec<[[u64; N]; 8]> = fitting.collect();
            self.read_children(node, |_, mut message| {
                items.iter_mut().for_each(|item| *item = combine(*item, message.unpack(widths)));
            });
            if self.is_root() {
                totals.extend(items);
            } else if items.iter().any(|item| *item != [0; N]) {
                self.send_up(node, &packed(&items, widths));
            }
            round += 1;
        }
        node.sleep_until(round + u64::from(self.depth) - 1).await;
        totals
    }

    /// Gives every node the root's list, whose length only the root needs to know.
    ///
    /// With c messages to the list it takes h + c rounds and (c + 1)(n − 1) messages at most.
    pub async fn broadcast_list<const N: usize>(
        &self,
        node: &mut Node,
        mut items: Vec<[u64; N]>,
        widths: [u32; N],
    ) -> Vec<[u64; N]> {
        node.sleep_until(node.round() + u64::from(self.depth)).await;
        if !self.is_root() {
            items.clear();
        }
        // The list ends with the first silent round.
        let mut sent = 0;
        loop {
            self.read_parent(node, |mut message| {
                while message.remaining() > 0 {
                    items.push(message.unpack(widths));
                }
            });
            let end = items.len().min(sent + items_per_message(node, widths, 0));
            if end == sent {
                break;
            }
            self.send_down(node, &packed(&items[sent..end], widths));
            sent = end;
            node.next_round().await;
        }
        node.sleep_until(node.round() + self.levels_below()).await;
        items
    }
}

fn packed<const N: usize>(items: &[[u64; N]], widths: [u32; N]) -> Message {
    let mut message = Message::default();
    items.iter().for_each(|&item| message.put_all(item, widths));
    message
}
