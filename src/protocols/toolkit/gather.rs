//! Collecting everyone's items at the root.

use std::cmp::Reverse;
use std::collections::VecDeque;

use super::{Carrier, Tree, items_per_message};
use crate::sim::{Node, Packer, Wire, wire};

wire! {
    /// Follows the items of each message.
    struct Trailer { is_last: bool }
}

/// Items that become one wherever they meet, if they have the same key.
pub(crate) trait Keyed: Copy {
    fn key(self) -> u64;
    fn combine(self, other: Self) -> Self;
}

/// The items that wait at one node to be sent to its parent.
trait Backlog<M> {
    fn add(&mut self, child: usize, item: M);
    fn child_is_done(&mut self, _child: usize) {}
    /// The next item that may go up.
    fn take(&mut self) -> Option<M>;
    fn is_empty(&self) -> bool;
}

impl<M> Backlog<M> for VecDeque<M> {
    fn add(&mut self, _: usize, item: M) {
        self.push_back(item);
    }

    fn take(&mut self) -> Option<M> {
        self.pop_front()
    }

    fn is_empty(&self) -> bool {
        self.is_empty()
    }
}

/// A backlog that releases items in the order of their keys, each once no child can still send that
/// key.
struct ByKey<M> {
    /// One for each key, the lowest last. Children send ascending keys, so a new one mostly belongs near
    /// the front, where a deque inserts without moving the rest.
    items: VecDeque<M>,
    /// The lowest key that each child may still send.
    next_keys: Vec<u64>,
}

impl<M: Keyed> ByKey<M> {
    fn new(mut items: Vec<M>, children: usize) -> Self {
        items.sort_unstable_by_key(|item| Reverse(item.key()));
        items.dedup_by(|item, kept| {
            let is_same = item.key() == kept.key();
            if is_same {
                *kept = kept.combine(*item);
            }
            is_same
        });
        Self { items: items.into(), next_keys: vec![0; children] }
    }
}

impl<M: Keyed> Backlog<M> for ByKey<M> {
    fn add(&mut self, child: usize, item: M) {
        self.next_keys[child] = item.key() + 1;
        let place = self.items.partition_point(|other| other.key() > item.key());
        match self.items.get_mut(place) {
            Some(same) if same.key() == item.key() => *same = same.combine(item),
            _ => self.items.insert(place, item),
        }
    }

    fn child_is_done(&mut self, child: usize) {
        self.next_keys[child] = u64::MAX;
    }

    fn take(&mut self) -> Option<M> {
        self.items.pop_back_if(|item| self.next_keys.iter().all(|&next| next > item.key()))
    }

    fn is_empty(&self) -> bool {
        self.items.is_empty()
    }
}

impl Tree {
    /// An upcast: sends every node's `items` to the root, and returns them there in the order of
    /// arrival; elsewhere it returns nothing. Messages carry one bit beside their items.
    ///
    /// It takes about h rounds plus the messages of the heaviest subtree. A node leaves as soon as
    /// its subtree is done, the root last, so follow it with
    /// [`share_when_ready`](Self::share_when_ready).
    pub fn gather<M: Wire<Given = ()>>(
        &self,
        node: &mut Node,
        items: Vec<M>,
    ) -> impl Future<Output = Vec<M>> {
        self.given(()).gather(node, items)
    }
}

impl<G: Copy> Carrier<'_, G> {
    /// See [`Tree::gather`].
    pub fn gather<M: Wire<Given = G>>(
        self,
        node: &mut Node,
        items: Vec<M>,
    ) -> impl Future<Output = Vec<M>> {
        self.send_all_up(node, VecDeque::from(items))
    }

    /// A [`gather`](Self::gather) that combines on the way all items with the same key. With k
    /// distinct keys it takes at most h + k rounds.
    pub(crate) fn gather_by_key<M: Wire<Given = G> + Keyed>(
        self,
        node: &mut Node,
        items: Vec<M>,
    ) -> impl Future<Output = Vec<M>> {
        self.send_all_up(node, ByKey::new(items, self.tree.children.len()))
    }

    async fn send_all_up<M: Wire<Given = G>>(
        self,
        node: &mut Node,
        mut backlog: impl Backlog<M>,
    ) -> Vec<M> {
        let trailer_bits = node.scale().bits_of::<Trailer>();
        let fitting = items_per_message::<M>(node, self.given, trailer_bits);
        let mut unfinished_children = self.tree.children.len();
        loop {
            let mut sent = 0;
            if !self.tree.is_root() {
                let ready = std::iter::from_fn(|| backlog.take()).take(fitting);
                let items = Packer::new(node).list(ready.inspect(|_| sent += 1), self.given);
                let is_last = backlog.is_empty() && unfinished_children == 0;
                if sent > 0 || is_last {
                    self.tree.send_up(node, &items.fields(Trailer { is_last }, ()).finish());
                }
                if is_last {
                    return Vec::new();
                }
            } else if unfinished_children == 0 {
                return std::iter::from_fn(|| backlog.take()).collect();
            }

            if unfinished_children == 0 {
                node.next_round().await;
                continue;
            }
            if sent == fitting && !backlog.is_empty() {
                node.next_round().await;
            } else {
                node.next_message().await;
            }
            self.tree.read_children(node, |child, mut message| {
                while message.remaining() > trailer_bits {
                    backlog.add(child, message.read_given(self.given));
                }
                if message.read::<Trailer>().is_last {
                    backlog.child_is_done(child);
                    unfinished_children -= 1;
                }
            });
        }
    }
}
