//! `send` and `broadcast`. The simulator enforces a model's rules too, but cannot name the script's line.

use std::cell::RefCell;
use std::collections::VecDeque;

use mlua::Value;

use super::fault::Fault;
use super::kinds::Packed;
use super::knowledge::handle_of;
use super::values::describe;
use crate::sim::{LEAST_MAIL_BYTES, Model, Node, NodeId, Port};

/// Whom a message is for.
#[derive(Clone, Copy)]
pub(super) enum Receiver {
    Neighbour(Port),
    /// Any node of the clique.
    Node(NodeId),
    All,
}

impl Receiver {
    /// The one that a script has given to `send`.
    #[inline]
    pub fn named(node: &Node, name: &Value) -> Result<Self, Fault> {
        if !node.is_in_clique() {
            return port_to(node, name).map(Self::Neighbour);
        }
        let handle = handle_of(node, name).filter(|&handle| node.can_send_to(handle));
        handle.map(Self::Node).ok_or_else(|| {
            let (name, last) = (describe(name), node.scale().nodes - 1);
            Fault::new(format!("{name} is no node's id; in the clique they are 0 to {last}"))
        })
    }

    /// A number of its own among the running node's receivers, unless it stands for all.
    fn link(self) -> Option<usize> {
        match self {
            Self::Neighbour(port) => Some(port),
            Self::Node(handle) => Some(handle as usize),
            Self::All => None,
        }
    }

    #[inline]
    fn count(self, node: &Node) -> usize {
        match self {
            Self::All if node.is_in_clique() => node.scale().nodes as usize - 1,
            Self::All => node.degree(),
            _ => 1,
        }
    }
}

#[inline]
pub(super) fn port_to(node: &Node, neighbour: &Value) -> Result<Port, Fault> {
    handle_of(node, neighbour).and_then(|handle| node.port_to(handle)).ok_or_else(|| {
        Fault::new(format!("{} is not among `node.neighbours`", describe(neighbour)))
    })
}

/// Holds a shard's nodes to what their model lets them send. None of its faults may be caught.
pub(super) struct Sender {
    /// Present if the model is synchronous.
    used_links: Option<RefCell<UsedLinks>>,
    /// Present if the model does not bound what is in flight by the number of edges.
    budget: Option<RefCell<MailBudget>>,
}

impl Sender {
    /// `node` is any of the shard's.
    pub fn new(node: &Node, budget_bytes: u64) -> Self {
        let settings = node.settings();
        let budget = MailBudget {
            bytes_left: budget_bytes,
            longest_delay: settings.delay.map_or(1, |delay| delay.max.into()),
            spent: VecDeque::new(),
        };
        Self {
            used_links: settings.delay.is_none().then(RefCell::default),
            budget: settings.has_unbounded_mail().then(|| RefCell::new(budget)),
        }
    }

    /// Stops the packing of a list that could never be sent. A table may hold another many times over, so
    /// the interpreter's memory does not bound this work.
    pub fn watch_size(&self, node: &Node, bits: u32) -> Result<(), Fault> {
        /// Up to this size, the fault tells exactly how long a message is.
        const MOST_COUNTED_BITS: u32 = 1 << 20;
        /// It leaves room for what is packed until the next look.
        const MOST_LOCAL_BITS: u32 = 1 << 30;
        let most =
            if node.settings().model == Model::Local { MOST_LOCAL_BITS } else { MOST_COUNTED_BITS };
        if bits > most {
            return Err(Fault::of_bandwidth(format!("this message has over {most} bits")));
        }
        node.interrupt().check().map_err(|reason| Fault::new(reason.to_string()))
    }

    #[inline]
    pub fn send(&self, node: &Node, receiver: Receiver, packed: Packed) -> Result<(), Fault> {
        let Packed { mut message, kind, format } = packed;
        let copies = receiver.count(node);
        if copies == 0 {
            return Ok(());
        }
        let (bits, bandwidth) = (message.bits(), node.bandwidth_bits());
        if bits > bandwidth {
            return Err(Fault::of_bandwidth(format!(
                "a `{kind}` has {bits} bits, and an edge carries {bandwidth}; narrow it, split it over \
                 rounds, or raise `network.bandwidth_bits`"
            )));
        } else if self
            .used_links
            .as_ref()
            .is_some_and(|used| !used.borrow_mut().take(node, receiver))
        {
            return Err(Fault::of_bandwidth(format!(
                "this `{kind}` is a second message over one edge in one round"
            )));
        } else if let Some(budget) = &self.budget {
            budget.borrow_mut().spend(node.true_round(), copies, bits)?;
        }

        node.attach_format(&mut message, format);
        match receiver {
            Receiver::Neighbour(port) => node.send(port, &message),
            Receiver::Node(handle) => node.send_to(handle, &message),
            Receiver::All => node.broadcast(&message),
        }
        Ok(())
    }
}

/// The links over which the running node has sent in this round.
#[derive(Default)]
struct UsedLinks {
    /// Counts the turns in which anything was sent.
    turn: u64,
    has_broadcast: bool,
    last_turns: Vec<u64>,
}

impl UsedLinks {
    /// Marks the links to `receiver` as used. Returns whether they were free.
    #[inline]
    fn take(&mut self, node: &Node, receiver: Receiver) -> bool {
        let link = receiver.link();
        if !node.has_sent() {
            self.turn += 1;
            self.has_broadcast = link.is_none();
        } else if self.has_broadcast || link.is_none() {
            return false;
        }
        let Some(link) = link else { return true };
        if link >= self.last_turns.len() {
            self.last_turns.resize(link + 1, 0);
        }
        std::mem::replace(&mut self.last_turns[link], self.turn) != self.turn
    }
}

/// The memory for a shard's messages. Each is taken to be in flight for the longest delay.
struct MailBudget {
    bytes_left: u64,
    longest_delay: u64,
    /// Rounds in ascending order, each with the bytes that were sent in it.
    spent: VecDeque<(u64, u64)>,
}

impl MailBudget {
    fn spend(&mut self, round: u64, copies: usize, bits: u32) -> Result<(), Fault> {
        let has_arrived = |(sent, _): &mut (u64, u64)| *sent + self.longest_delay <= round;
        while let Some((_, bytes)) = self.spent.pop_front_if(has_arrived) {
            self.bytes_left += bytes;
        }
        let bytes = copies as u64 * (LEAST_MAIL_BYTES + u64::from(bits / 8));
        self.bytes_left = self.bytes_left.checked_sub(bytes).ok_or_else(|| {
            Fault::new(
                "the messages in flight ran out of memory; `params.memory_mib` gives them more",
            )
        })?;
        match self.spent.back_mut() {
            Some((last, spent)) if *last == round => *spent += bytes,
            _ => self.spent.push_back((round, bytes)),
        }
        Ok(())
    }
}
