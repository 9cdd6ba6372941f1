//! The receiving side of a shard. It turns batches into inboxes, one bin of nodes at a time.
//!
//! Unicasts come grouped by bin, and a counting sort groups them by receiver. A broadcast comes once
//! for all its receivers, and reaches them in the [way](BroadcastMode) that is cheapest in that round.

use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use super::batch::{Batch, Bins, ChunkPool, Envelope};
use super::ports::PortMap;
use super::{BinList, BinSet, LARGEST_BIN};
use crate::graph::Adjacency;
use crate::prefetch::fetch_line;
use crate::sim::message::UNKNOWN_PORT;
use crate::sim::message::payload::{Payload, prefetch_spill, rebase};
use crate::sim::{Naming, NodeId, Settings};

/// A slot is fetched into the cache this many messages before it is read.
pub(in crate::sim) const SLOTS_AHEAD: usize = 32;

/// How this round's broadcasts reach their receivers. No node can tell the difference.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::sim) enum BroadcastMode {
    /// Few nodes broadcast, so each broadcast is copied to its receivers' bins, like a unicast.
    Push,
    /// Many nodes broadcast, so each receiver's inbox is collected from its neighbours' slots.
    Gather,
    /// Nearly all nodes broadcast, and none sent a unicast, so receivers read the slots directly.
    InPlace,
}

/// A message in an inbox.
#[derive(Clone, Copy, Default)]
pub(in crate::sim) struct Incoming {
    /// The sender and its port share one word, so that writing a message is two stores.
    origin: u64,
    pub payload: Payload,
}

impl Incoming {
    #[inline(always)]
    pub fn new(sender: NodeId, port: u32, payload: Payload) -> Self {
        Self { origin: u64::from(sender) | u64::from(port) << 32, payload }
    }

    #[inline(always)]
    pub fn sender(&self) -> NodeId {
        self.origin as NodeId
    }

    #[inline(always)]
    pub fn port(&self) -> u32 {
        (self.origin >> 32) as u32
    }
}

/// The messages that a shard's nodes can read in this round.
pub(in crate::sim) struct Inboxes {
    range: Range<NodeId>,
    bin_bits: u32,
    /// This round's edges.
    pub edges: Arc<Adjacency>,
    /// Last round's edges, over which the messages came. They differ from `edges` only in a dynamic
    /// graph.
    pub previous_edges: Arc<Adjacency>,
    /// This round's edges as the nodes see them: lists of handles.
    pub handles: Arc<Adjacency>,
    /// Where handles are not indices, the translation for `edges` and that for `previous_edges`.
    pub ports: Option<Rc<PortMap>>,
    previous_ports: Option<Rc<PortMap>>,
    pub mode: BroadcastMode,
    /// A slot for each node of the graph, which holds its broadcast unless the mode is `Push`.
    pub slots: Vec<Payload>,
    /// The spill areas of all the batches, one after another.
    pub spill: Vec<u64>,
    /// Where the spill area of each batch's unicasts starts in `spill`.
    spill_bases: Vec<u64>,
    /// The copies of the broadcasts, if the mode is `Push`.
    pushed: Bins,
    /// The current bin's inboxes, one after another.
    pub incoming: Vec<Incoming>,
    /// For each place in that bin, the start and the end of its inbox in `incoming`.
    pub spans: Box<[[u32; 2]; LARGEST_BIN]>,
    /// Holds the sorted unicasts while [`gather`](Self::gather) merges them with the broadcasts.
    spare_incoming: Vec<Incoming>,
    /// Includes every place in the current bin whose span is not empty.
    receivers: BinList,
    /// The messages that each node has sent and received. A node that does one mostly does the other
    /// in the same round, so one count saves a cache miss.
    loads: Vec<Cell<u64>>,
    /// For each node of the graph, how many of its broadcasts were read in place. They are added to
    /// its neighbours' loads when the run ends. In a dynamic graph the neighbours change, so they are
    /// added in each round, and this is empty.
    read_in_place: Vec<u64>,
}

impl Inboxes {
    pub fn new(
        edges: Arc<Adjacency>,
        is_static: bool,
        range: Range<NodeId>,
        bin_bits: u32,
    ) -> Self {
        let nodes = edges.nodes() as usize;
        Self {
            bin_bits,
            previous_edges: edges.clone(),
            handles: edges.clone(),
            edges,
            ports: None,
            previous_ports: None,
            mode: BroadcastMode::Push,
            slots: vec![0; nodes],
            spill: Vec::new(),
            spill_bases: Vec::new(),
            pushed: Bins::default(),
            incoming: Vec::new(),
            spans: Box::new([[0; 2]; LARGEST_BIN]),
            spare_incoming: Vec::new(),
            receivers: BinList::default(),
            loads: vec![0.into(); range.len()],
            read_in_place: vec![0; if is_static { nodes } else { 0 }],
            range,
        }
    }

    /// Works out how the nodes see the edges, once those of a new `step` are in place. A static graph has
    /// only step 0.
    pub fn map_ports(&mut self, naming: &Naming, settings: &Settings, step: u64) {
        if matches!(naming, Naming::Indices) {
            self.handles = self.edges.clone();
            return;
        }
        let map = |edges, step| Rc::new(PortMap::new(edges, &self.range, naming, settings, step));
        let ports = map(&self.edges, step);
        self.previous_ports = Some(match self.ports.take() {
            _ if step == 0 => ports.clone(),
            Some(last) if last.step == step - 1 => last,
            _ => map(&self.previous_edges, step - 1),
        });
        self.handles = ports.handles.clone();
        self.ports = Some(ports);
    }

    /// Whether the graph has the same edges in every round.
    pub fn is_static(&self) -> bool {
        !self.read_in_place.is_empty()
    }

    /// Takes in the round's batches, and adds to `bins` those that have envelopes to sort.
    pub fn open(&mut self, batches: &[Batch], bins: &mut Vec<u32>, pool: &mut ChunkPool) {
        self.mode = self.choose_mode(batches);
        let is_static = self.is_static();
        for batch in batches {
            self.spill_bases.push(self.spill.len() as u64);
            self.spill.extend_from_slice(&batch.spill);
            let base = self.spill.len() as u64;
            self.spill.extend_from_slice(&batch.broadcasts.spill);
            bins.extend(&batch.unicasts.used);
            let list = batch.broadcasts.list.iter();
            let broadcasts = list.map(|&(sender, payload)| (sender, rebase(payload, base)));
            let (slots, read_in_place) = (&mut self.slots[..], &mut self.read_in_place[..]);
            match self.mode {
                BroadcastMode::Push => broadcasts.for_each(|(sender, payload)| {
                    for &node in self.previous_edges.within(sender, &self.range) {
                        let receiver = node - self.range.start;
                        let envelope = Envelope::new(sender, receiver, payload);
                        self.pushed.push(receiver >> self.bin_bits, envelope, pool);
                    }
                }),
                BroadcastMode::InPlace if is_static => broadcasts.for_each(|(sender, payload)| {
                    slots[sender as usize] = payload;
                    read_in_place[sender as usize] += 1;
                }),
                _ => broadcasts.for_each(|(sender, payload)| slots[sender as usize] = payload),
            }
        }
        bins.extend(&self.pushed.used);
        if self.mode == BroadcastMode::InPlace && !is_static {
            self.count_received_in_place();
        }
    }

    /// Adds a message from each neighbour to each node's load, and takes off those of the few
    /// silent nodes.
    fn count_received_in_place(&mut self) {
        for (node, load) in self.range.clone().zip(&mut self.loads) {
            *load.get_mut() += self.previous_edges.entries_of(node).len() as u64;
        }
        for (silent, _) in (0..).zip(&self.slots).filter(|(_, payload)| **payload == 0) {
            for &node in self.previous_edges.within(silent, &self.range) {
                *self.loads[(node - self.range.start) as usize].get_mut() -= 1;
            }
        }
    }

    fn choose_mode(&self, batches: &[Batch]) -> BroadcastMode {
        let broadcasters: usize = batches.iter().map(|batch| batch.broadcasts.list.len()).sum();
        if broadcasters == 0 {
            return BroadcastMode::Push;
        }
        let only_broadcasts = batches.iter().all(|batch| batch.unicasts.used.is_empty());
        if only_broadcasts && broadcasters * 16 >= self.slots.len() * 15 && self.ports.is_none() {
            return BroadcastMode::InPlace;
        }
        // Copying a message costs about as much as looking at eight slots.
        let pull_cost = self.previous_edges.volume(&self.range) + 4 * self.range.len() as u64;
        let mut push_cost = 0;
        for &(sender, _) in batches.iter().flat_map(|batch| &batch.broadcasts.list) {
            push_cost += 8 * self.previous_edges.within(sender, &self.range).len() as u64;
            if push_cost >= pull_cost {
                return BroadcastMode::Gather;
            }
        }
        BroadcastMode::Push
    }

    /// The places in the shard of the nodes of `bin`.
    pub fn places(&self, bin: u32) -> Range<usize> {
        let start = (bin as usize) << self.bin_bits;
        start..(start + (1 << self.bin_bits)).min(self.range.len())
    }

    /// Fills the inboxes of `bin`, each in the order of its senders, and adds to `due` the nodes
    /// that have an envelope, or all of them if most do.
    pub fn sort_bin(
        &mut self,
        bin: u32,
        batches: &mut [Batch],
        due: &mut BinSet,
        pool: &mut ChunkPool,
    ) {
        let places = self.places(bin);
        let first = places.start;
        let (spans, receivers) = (&mut *self.spans, &mut self.receivers);
        receivers.iter().for_each(|place| spans[place] = [0; 2]);
        receivers.clear();
        let place = |envelope: &Envelope| (envelope.receiver() as usize - first) % LARGEST_BIN;
        let unicasts: usize = batches.iter().map(|batch| batch.unicasts.preload(bin)).sum();
        let total = unicasts + self.pushed.preload(bin);
        // First count each receiver's messages, in the end of its span. If most nodes have some,
        // listing all nodes as receivers is cheaper than a branch for each message.
        let is_busy = total >= 2 * places.len();
        if is_busy {
            receivers.fill_below(places.len());
        }
        for bins in batches.iter().map(|batch| &batch.unicasts).chain([&self.pushed]) {
            for chunk in bins.chunks(bin) {
                if is_busy {
                    chunk.iter().for_each(|envelope| spans[place(envelope)][1] += 1);
                    continue;
                }
                receivers.extend_if(chunk.iter().map(place), |place| {
                    spans[place][1] += 1;
                    spans[place][1] == 1
                });
            }
        }

        // Then give each receiver an empty span with room for them, and fill the spans.
        let (mut start, loads) = (0, &mut self.loads[places.clone()]);
        receivers.iter().for_each(|place| {
            let count = spans[place][1];
            spans[place] = [start, start];
            start += count;
            *loads[place].get_mut() += u64::from(count);
            due.insert(place);
        });
        grow(&mut self.incoming, total);
        let incoming = &mut self.incoming[..];
        let mut deliver = |bins: &mut Bins, base: u64| {
            for chunk in bins.chunks(bin) {
                for envelope in chunk {
                    let cursor = &mut spans[place(envelope)][1];
                    let (sender, payload) = (envelope.sender(), rebase(envelope.payload, base));
                    incoming[*cursor as usize] = Incoming::new(sender, UNKNOWN_PORT, payload);
                    *cursor += 1;
                }
            }
            bins.recycle(bin, pool);
        };
        for (batch, &base) in batches.iter_mut().zip(&self.spill_bases) {
            deliver(&mut batch.unicasts, base);
        }
        deliver(&mut self.pushed, 0);
        // The unicasts are in the order of their senders, and so are the broadcasts, but not both
        // together.
        if 0 < unicasts && unicasts < total {
            receivers.iter().for_each(|place| {
                let [start, end] = spans[place];
                incoming[start as usize..end as usize].sort_by_key(Incoming::sender);
            });
        }
        if !self.spill.is_empty() {
            incoming[..total].iter().for_each(|each| prefetch_spill(each.payload, &self.spill));
        }
        if self.mode == BroadcastMode::Gather {
            self.gather(bin, total);
        }
        if self.previous_ports.is_some() {
            self.translate_senders(self.range.start + first as NodeId);
        }
    }

    /// Gives each sender the handle by which its receiver knows it, and puts each inbox in that order. The
    /// current bin starts at the node `first`.
    #[inline(never)]
    fn translate_senders(&mut self, first: NodeId) {
        let Some(ports) = &self.previous_ports else { return };
        for place in self.receivers.iter() {
            let [start, end] = self.spans[place];
            let inbox = &mut self.incoming[start as usize..end as usize];
            for message in inbox.iter_mut() {
                let receiver = first + place as NodeId;
                let (handle, port) =
                    ports.handle_of(&self.previous_edges, receiver, message.sender());
                *message = Incoming::new(handle, port as u32, message.payload);
            }
            inbox.sort_by_key(Incoming::sender);
        }
    }

    /// Rebuilds the bin's inboxes with the broadcasts in the neighbours' slots.
    fn gather(&mut self, bin: u32, unicasts: usize) {
        let places = self.places(bin);
        let nodes = self.range.start + places.start as u32..self.range.start + places.end as u32;
        std::mem::swap(&mut self.incoming, &mut self.spare_incoming);
        let edges = &self.previous_edges;
        grow(&mut self.incoming, edges.volume(&nodes) as usize + unicasts + 1);
        let (incoming, slots) = (&mut self.incoming[..], &self.slots[..]);
        let mut end = 0;
        for (place, node) in nodes.enumerate() {
            let start = end;
            let soon = edges.beyond(node, SLOTS_AHEAD);
            for ((&sender, &later), port) in edges.of(node).iter().zip(soon).zip(0..) {
                fetch_line(slots.as_ptr().wrapping_add(later as usize));
                // A branch here could not be predicted, so each slot is written, and kept by
                // counting it.
                let payload = slots[sender as usize];
                incoming[end] = Incoming::new(sender, port, payload);
                end += usize::from(payload != 0);
            }
            *self.loads[places.start + place].get_mut() += (end - start) as u64;
            let [from, to] = self.spans[place].map(|index| index as usize);
            if from < to {
                incoming[end..end + to - from].copy_from_slice(&self.spare_incoming[from..to]);
                end += to - from;
                incoming[start..end].sort_by_key(Incoming::sender);
            }
            self.spans[place] = [start as u32, end as u32];
        }
        self.receivers.fill_below(places.len());
    }

    /// Whether the node at `place` in the current bin has a message. The mode must not be `InPlace`.
    #[inline]
    pub fn has_sorted(&self, place: usize) -> bool {
        let [start, end] = self.spans[place];
        start < end
    }

    /// Whether `node` has a message. The mode must be `InPlace`.
    #[inline]
    pub fn has_any_in_place(&self, node: NodeId) -> bool {
        self.previous_edges.of(node).iter().any(|&sender| self.slots[sender as usize] != 0)
    }

    /// Throws away the round's messages, and empties `batches`.
    pub fn close(&mut self, batches: &mut [Batch], pool: &mut ChunkPool) {
        if self.mode == BroadcastMode::InPlace {
            self.slots.fill(0);
        }
        for batch in batches {
            if self.mode == BroadcastMode::Gather {
                for &(sender, _) in &batch.broadcasts.list {
                    self.slots[sender as usize] = 0;
                }
            }
            batch.clear(pool);
        }
        self.pushed.clear(pool);
        self.spill.clear();
        self.spill_bases.clear();
    }

    /// Counts messages that `node` has sent.
    #[inline(always)]
    pub fn add_load(&self, node: NodeId, messages: u64) {
        self.loads[(node - self.range.start) as usize].update(|load| load + messages);
    }

    /// The messages that each of the shard's nodes has sent and received.
    pub fn loads(&self) -> impl Iterator<Item = u64> + '_ {
        let any_in_place = self.read_in_place.iter().any(|&count| count > 0);
        self.range.clone().zip(&self.loads).map(move |(node, counted)| {
            let senders = if any_in_place { self.edges.of(node) } else { &[] };
            counted.get()
                + senders.iter().map(|&sender| self.read_in_place[sender as usize]).sum::<u64>()
        })
    }
}

fn grow(incoming: &mut Vec<Incoming>, length: usize) {
    if incoming.len() < length {
        incoming.resize(length, Incoming::default());
    }
}
