//! Moving one value up or down a tree. `None` is sent as silence, which the schedule makes clear.

use super::{Carrier, Tree, next_from};
use crate::sim::{ID, Message, Node, Packer, Received, Wire, wire};

wire! {
    /// The answer is yes at some node of the sender's subtree. A no is sent as silence.
    struct Yes;

    /// An answer that must be heard either way.
    struct Answer { is_yes: bool }

    /// Ends each message of [`Tree::meet`]. Sent alone, it asks a child for its value.
    struct Meeting { has_value: bool }

    #[derive(PartialOrd, Ord)]
    struct Tallest { height: u32 = ID }
}

impl Tree {
    /// A broadcast: gives every node the root's `value`, in h rounds and at most n − 1 messages.
    pub fn share<M: Wire<Given = ()>>(
        &self,
        node: &mut Node,
        value: Option<M>,
    ) -> impl Future<Output = Option<M>> {
        self.given(()).share(node, value)
    }

    /// A convergecast: combines the values of each subtree, in h rounds and at most n − 1 messages.
    /// Every node gets its own subtree's result, and so the root gets the total.
    pub fn reduce_up<M: Wire<Given = ()>>(
        &self,
        node: &mut Node,
        value: Option<M>,
        combine: impl Fn(M, M) -> M,
    ) -> impl Future<Output = Option<M>> {
        self.given(()).reduce_up(node, value, combine)
    }

    /// Gives every node the combination of all values: a convergecast, then a broadcast.
    pub fn reduce<M: Wire<Given = ()>>(
        &self,
        node: &mut Node,
        value: Option<M>,
        combine: impl Fn(M, M) -> M,
    ) -> impl Future<Output = Option<M>> {
        self.given(()).reduce(node, value, combine)
    }

    /// Tells every node whether `is_so` at any. When it is at none, that takes no message.
    pub async fn any(&self, node: &mut Node, is_so: bool) -> bool {
        self.reduce(node, is_so.then_some(Yes), |yes, _| yes).await.is_some()
    }

    /// A broadcast that the root starts whenever it is ready, and that brings the tree back into
    /// lockstep. Every other node must be waiting in it by the time its parent speaks.
    pub fn share_when_ready<M: Wire<Given = ()>>(
        &self,
        node: &mut Node,
        value: M,
    ) -> impl Future<Output = M> {
        self.given(()).share_when_ready(node, value)
    }

    /// A [`reduce`](Self::reduce) that nodes may enter in different rounds, and that all leave
    /// together, at most 2h + 2 rounds after the last has entered. It is the barrier after groups
    /// of nodes have worked apart. Each group must ignore messages from outside it, and enter all
    /// at once.
    ///
    /// Messages have one bit more than the value.
    pub fn meet<M: Wire<Given = ()>>(
        &self,
        node: &mut Node,
        value: M,
        combine: impl Fn(M, M) -> M,
    ) -> impl Future<Output = M> {
        self.given(()).meet(node, value, combine)
    }

    /// A [`meet`](Self::meet) that tells every node whether `is_so` at any.
    pub async fn meet_and_ask(&self, node: &mut Node, is_so: bool) -> bool {
        let either = |a: Answer, b: Answer| Answer { is_yes: a.is_yes || b.is_yes };
        self.meet(node, Answer { is_yes: is_so }, either).await.is_yes
    }

    /// A [`meet`](Self::meet) with nothing to say.
    pub async fn barrier(&self, node: &mut Node) {
        self.meet_and_ask(node, false).await;
    }

    /// A barrier after which each group's tree keeps the schedule of the tallest, so that the groups
    /// stay in lockstep. Its messages are shorter than an election's.
    pub(crate) async fn synchronise(&self, node: &mut Node, group: &mut Tree) {
        let tallest = self.meet(node, Tallest { height: group.height }, Ord::max).await;
        group.keep_schedule_of(tallest.height);
    }
}

impl<G: Copy> Carrier<'_, G> {
    /// See [`Tree::share`].
    pub async fn share<M: Wire<Given = G>>(
        self,
        node: &mut Node,
        mut value: Option<M>,
    ) -> Option<M> {
        let start = node.round();
        node.sleep_until(start + u64::from(self.tree.depth)).await;
        value = self.pass_down(node, value);
        node.sleep_until(start + u64::from(self.tree.schedule)).await;
        value
    }

    /// See [`Tree::reduce_up`].
    pub async fn reduce_up<M: Wire<Given = G>>(
        self,
        node: &mut Node,
        mut value: Option<M>,
        combine: impl Fn(M, M) -> M,
    ) -> Option<M> {
        let start = node.round();
        if value.is_some() || !self.tree.children.is_empty() {
            node.sleep_until(start + self.tree.levels_below()).await;
            value = self.pass_up(node, value, combine);
        }
        node.sleep_until(start + u64::from(self.tree.schedule)).await;
        value
    }

    /// See [`Tree::reduce`].
    pub async fn reduce<M: Wire<Given = G>>(
        self,
        node: &mut Node,
        mut value: Option<M>,
        combine: impl Fn(M, M) -> M,
    ) -> Option<M> {
        let turn = node.round() + u64::from(self.tree.schedule);
        if value.is_some() || !self.tree.children.is_empty() {
            node.sleep_until(turn - u64::from(self.tree.depth)).await;
            value = self.pass_up(node, value, combine);
        }
        node.sleep_until(turn + u64::from(self.tree.depth)).await;
        value = self.pass_down(node, value);
        node.sleep_until(turn + u64::from(self.tree.schedule)).await;
        value
    }

    /// See [`Tree::share_when_ready`].
    pub async fn share_when_ready<M: Wire<Given = G>>(self, node: &mut Node, mut value: M) -> M {
        if let Some(parent) = self.tree.parent() {
            value = next_from(node, parent, self.given).await;
        }
        self.tree.send_down(node, &node.pack(value, self.given));
        node.sleep_until(node.round() + self.tree.levels_below()).await;
        value
    }

    /// See [`Tree::meet`].
    pub async fn meet<M: Wire<Given = G>>(
        self,
        node: &mut Node,
        mut value: M,
        combine: impl Fn(M, M) -> M,
    ) -> M {
        let tree = self.tree;
        // A parent that is still at work misses its children's reports, so on entering it asks for
        // them. Those who reported too early then report again.
        tree.tell_children(node, Meeting { has_value: false });
        let mut missing = tree.children.len();
        let mut reported_in = None;
        while missing > 0 || !tree.is_root() {
            if missing == 0 && reported_in.is_none() {
                tree.send_up(node, &self.pack_for_meeting(node, value));
                reported_in = Some(node.round());
            }
            node.next_message().await;
            tree.read_children(node, |_, mut report| {
                value = combine(value, report.read_given(self.given));
                missing -= 1;
            });

            let inbox = node.inbox();
            let Some(mut message) = tree.parent().and_then(|parent| inbox.from(parent)) else {
                continue;
            };
            if message.read_if_whole::<Meeting>().is_none() {
                value = message.read_given(self.given);
                break;
            }
            // The parent has asked. A report that crossed its question has reached it, and an older
            // one is lost.
            reported_in = reported_in.filter(|&round| round + 1 == node.round());
        }
        tree.send_down(node, &self.pack_for_meeting(node, value));
        node.sleep_until(node.round() + tree.levels_below()).await;
        value
    }

    #[inline]
    fn pack_for_meeting<M: Wire<Given = G>>(self, node: &Node, value: M) -> Message {
        Packer::new(node).fields(value, self.given).fields(Meeting { has_value: true }, ()).finish()
    }

    /// Combines `value` with what the children have just sent, and sends the result to the parent.
    fn pass_up<M: Wire<Given = G>>(
        self,
        node: &Node,
        mut value: Option<M>,
        combine: impl Fn(M, M) -> M,
    ) -> Option<M> {
        self.tree.read_children(node, |_, mut message| {
            let theirs = message.read_given(self.given);
            value = Some(value.map_or(theirs, |ours| combine(ours, theirs)));
        });
        self.tree.send_up(node, &node.pack(value?, self.given));
        value
    }

    /// Sends the children the root's value, which any other node has just got from its parent.
    fn pass_down<M: Wire<Given = G>>(self, node: &Node, at_root: Option<M>) -> Option<M> {
        let read = |mut message: Received| message.read_given(self.given);
        let value = if self.tree.is_root() { at_root } else { self.tree.read_parent(node, read) };
        if !self.tree.children.is_empty() {
            self.tree.send_down(node, &node.pack(value?, self.given));
        }
        value
    }
}
