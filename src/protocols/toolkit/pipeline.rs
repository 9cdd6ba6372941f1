//! Moving vectors up or down a tree, as many items to a message as fit, and a message each round.

use smallvec::SmallVec;

use super::{Tree, items_per_message};
use crate::sim::{Message, Node};

impl Tree {
    /// Combines the nodes' vectors of `length` items, item by item, and returns the result at the
    /// root; elsewhere it returns nothing. Where `own` is shorter, zeros follow.
    ///
    /// With c messages to a vector it takes h + c − 1 rounds. A message of only zeros is left
    /// out, so zero must be neutral for `combine`.
    pub async fn convergecast_vector<const N: usize>(
        &self,
        node: &mut Node,
        (length, own): (usize, impl IntoIterator<Item = [u64; N]>),
        widths: [u32; N],
        combine: impl Fn([u64; N], [u64; N]) -> [u64; N],
    ) -> Vec<[u64; N]> {
        let fitting = items_per_message(node, widths, 0);
        let first_round = node.round() + self.levels_below();
        let round_of = |index: usize| first_round + (index / fitting) as u64;
        let end = first_round + length.div_ceil(fitting) as u64 + u64::from(self.depth) - 1;
        let own = own.into_iter().take(length).enumerate();
        let mut own = own.filter(|(_, item)| *item != [0; N]).peekable();
        let mut totals = vec![[0; N]; if self.is_root() { length } else { 0 }];
        loop {
            if let Some(turn) = node.round().checked_sub(first_round) {
                let start = length.min(turn as usize * fitting);
                let count = fitting.min(length - start);
                let mut items = SmallVec::<[_; 8]>::from_elem([0; N], count);
                while let Some((index, item)) = own.next_if(|(index, _)| *index < start + count) {
                    items[index - start] = item;
                }
                self.read_children(node, |_, mut message| {
                    items
                        .iter_mut()
                        .for_each(|item| *item = combine(*item, message.unpack(widths)));
                });
                if self.is_root() {
                    totals[start..start + count].copy_from_slice(&items);
                } else if items.iter().any(|item| *item != [0; N]) {
                    self.send_up(node, &packed(&items, widths));
                }
            }
            if node.round() >= end {
                return totals;
            }
            node.next_message_or(own.peek().map_or(end, |(index, _)| round_of(*index))).await;
        }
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
