//! Moving vectors up or down a tree, as many items to a message as fit, and a message each round.

use smallvec::SmallVec;

use super::{Carrier, Tree, items_per_message};
use crate::sim::{Message, Node, Packer, Wire};

impl Tree {
    /// Combines the nodes' vectors of `length` items, item by item, and returns the result at the
    /// root; elsewhere it returns nothing. Where `own` is shorter, `neutral` items follow.
    ///
    /// With c messages to a vector it takes h + c − 1 rounds. A message of only `neutral` items is
    /// left out, so combining with one must change nothing.
    pub fn reduce_vector_up<M: Wire<Given = ()> + PartialEq>(
        &self,
        node: &mut Node,
        length: usize,
        own: impl IntoIterator<Item = M>,
        neutral: M,
        combine: impl Fn(M, M) -> M,
    ) -> impl Future<Output = Vec<M>> {
        self.given(()).reduce_vector_up(node, length, own, neutral, combine)
    }

    /// Gives every node the root's list, whose length only the root needs to know.
    ///
    /// With c messages to the list it takes h + c rounds and (c + 1)(n − 1) messages at most.
    pub fn share_list<M: Wire<Given = ()>>(
        &self,
        node: &mut Node,
        items: Vec<M>,
    ) -> impl Future<Output = Vec<M>> {
        self.given(()).share_list(node, items)
    }
}

impl<G: Copy> Carrier<'_, G> {
    /// See [`Tree::reduce_vector_up`].
    pub fn reduce_vector_up<M: Wire<Given = G> + PartialEq>(
        self,
        node: &mut Node,
        length: usize,
        own: impl IntoIterator<Item = M>,
        neutral: M,
        combine: impl Fn(M, M) -> M,
    ) -> impl Future<Output = Vec<M>> {
        let own = own.into_iter().take(length).enumerate();
        self.reduce_sparse_up(node, length, own, neutral, combine)
    }

    /// [`reduce_vector_up`](Self::reduce_vector_up), where `own` has only some of the items, each
    /// with its index, in ascending order.
    pub(crate) async fn reduce_sparse_up<M: Wire<Given = G> + PartialEq>(
        self,
        node: &mut Node,
        length: usize,
        own: impl IntoIterator<Item = (usize, M)>,
        neutral: M,
        combine: impl Fn(M, M) -> M,
    ) -> Vec<M> {
        let tree = self.tree;
        let fitting = items_per_message::<M>(node, self.given, 0);
        let first_round = node.round() + tree.levels_below();
        let round_of = |index: usize| first_round + (index / fitting) as u64;
        let end = first_round + length.div_ceil(fitting) as u64 + u64::from(tree.depth) - 1;

        let mut own = own.into_iter().filter(|(_, item)| *item != neutral).peekable();
        let mut totals = vec![neutral; if tree.is_root() { length } else { 0 }];
        loop {
            if let Some(turn) = node.round().checked_sub(first_round) {
                let start = length.min(turn as usize * fitting);
                let count = fitting.min(length - start);
                let mut items = SmallVec::<[M; 8]>::from_elem(neutral, count);
                while let Some((index, item)) = own.next_if(|(index, _)| *index < start + count) {
                    items[index - start] = item;
                }
                tree.read_children(node, |_, mut message| {
                    for item in &mut items {
                        *item = combine(*item, message.read_given(self.given));
                    }
                });
                if tree.is_root() {
                    totals[start..start + count].copy_from_slice(&items);
                } else if items.iter().any(|item| *item != neutral) {
                    tree.send_up(node, &self.pack_list(node, &items));
                }
            }
            if node.round() >= end {
                return totals;
            }
            node.next_message_or(own.peek().map_or(end, |(index, _)| round_of(*index))).await;
        }
    }

    /// See [`Tree::share_list`].
    pub async fn share_list<M: Wire<Given = G>>(
        self,
        node: &mut Node,
        mut items: Vec<M>,
    ) -> Vec<M> {
        let tree = self.tree;
        node.sleep_until(node.round() + u64::from(tree.depth)).await;
        if !tree.is_root() {
            items.clear();
        }
        // The list ends with the first silent round. A message that is not full shows that the
        // next round will be that one, so nobody has to wake for it.
        let fitting = items_per_message::<M>(node, self.given, 0);
        let mut sent = 0;
        loop {
            tree.read_parent(node, |mut message| {
                while message.remaining() > 0 {
                    items.push(message.read_given(self.given));
                }
            });
            let piece = &items[sent..items.len().min(sent + fitting)];
            if !piece.is_empty() && !tree.children.is_empty() {
                tree.send_down(node, &self.pack_list(node, piece));
            }
            if piece.len() < fitting {
                let silent_round = node.round() + u64::from(!piece.is_empty());
                node.sleep_until(silent_round + tree.levels_below()).await;
                return items;
            }
            sent += fitting;
            node.next_round().await;
        }
    }

    #[inline(always)]
    fn pack_list<M: Wire<Given = G>>(self, node: &Node, items: &[M]) -> Message {
        Packer::new(node).list(items.iter().copied(), self.given).finish()
    }
}
