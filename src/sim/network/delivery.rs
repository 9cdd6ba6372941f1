//! The receiving side of a shard: it turns batches into inboxes, one bin of nodes at a time.

use std::ops::Range;
use std::sync::Arc;

use crate::graph::Adjacency;
use crate::prefetch::fetch_line;
use crate::sim::NodeId;
use crate::sim::message::bits::{Cell, UNKNOWN_PORT, prefetch_spill, rebase};
use crate::sim::network::batch::{Batch, Bins, ChunkPool, Envelope, LARGEST_BIN};
use crate::sim::network::bin_set::{BinList, BinSet};

/// How many messages before it is read a slot is fetched into the cache.
pub(in crate::sim) const SLOTS_AHEAD: usize = 32;

/// How this round's broadcasts reach their receivers. No node can tell the difference.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::sim) enum Mode {
    /// Few nodes spoke: each broadcast is copied to its receivers' bins.
    Push,
    /// Many spoke: each receiver's inbox is collected from its neighbours' slots.
    Gather,
    /// Nearly all spoke, and nothing else was sent: receivers read the slots in place.
    InPlace,
}

#[derive(Clone, Copy, Default)]
pub(in crate::sim) struct Letter {
    /// The sender and its port in one word, so that writing a letter is two stores.
    origin: u64,
    pub cell: Cell,
}

impl Letter {
    #[inline(always)]
    pub fn new(sender: NodeId, port: u32, cell: Cell) -> Self {
        Self { origin: u64::from(sender) | u64::from(port) << 32, cell }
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

pub(in crate::sim) struct Mail {
    range: Range<NodeId>,
    bin_bits: u32,
    /// This round's edges.
    pub links: Arc<Adjacency>,
    /// Last round's edges, over which the mail came. Only a dynamic graph has two sets.
    pub carried_by: Arc<Adjacency>,
    pub mode: Mode,
    /// Each sender's broadcast, unless the mode is `Push`.
    pub slots: Vec<Cell>,
    pub spill: Vec<u64>,
    spill_bases: Vec<u64>,
    pushed: Bins,
    /// The current bin's inboxes, and where each node's lies.
    pub letters: Vec<Letter>,
    pub spans: Box<[[u32; 2]; LARGEST_BIN]>,
    spare_letters: Vec<Letter>,
    /// The places in that bin whose spans are not empty, and perhaps more.
    receivers: BinList,
    /// The messages that each node has sent and received. A node that does one mostly does the other
    /// in the same round, so one count saves a cache miss.
    loads: Vec<std::cell::Cell<u64>>,
    /// Each sender's broadcasts that were read in place, and so not counted at their receivers. It is
    /// empty for a dynamic graph, whose receivers change.
    read_in_place: Vec<u64>,
}

impl Mail {
    pub fn new(
        links: Arc<Adjacency>,
        is_static: bool,
        range: Range<NodeId>,
        bin_bits: u32,
    ) -> Self {
        let nodes = links.nodes() as usize;
        Self {
            bin_bits,
            carried_by: links.clone(),
            links,
            mode: Mode::Push,
            slots: vec![0; nodes],
            spill: Vec::new(),
            spill_bases: Vec::new(),
            pushed: Bins::default(),
            letters: Vec::new(),
            spans: Box::new([[0; 2]; LARGEST_BIN]),
            spare_letters: Vec::new(),
            receivers: BinList::default(),
            loads: vec![0.into(); range.len()],
            read_in_place: vec![0; if is_static { nodes } else { 0 }],
            range,
        }
    }

    /// Takes in the round's batches, and lists in `bins` those that were sent mail singly.
    pub fn open(&mut self, batches: &[Batch], bins: &mut Vec<u32>, pool: &mut ChunkPool) {
        self.mode = self.choose_mode(batches);
        let is_static = !self.read_in_place.is_empty();
        for batch in batches {
            self.spill_bases.push(self.spill.len() as u64);
            self.spill.extend_from_slice(&batch.spill);
            let base = self.spill.len() as u64;
            self.spill.extend_from_slice(&batch.broadcasts.spill);
            bins.extend(&batch.unicasts.used);
            let broadcasts =
                batch.broadcasts.list.iter().map(|&(sender, cell)| (sender, rebase(cell, base)));
            let (slots, read_in_place) = (&mut self.slots[..], &mut self.read_in_place[..]);
            match self.mode {
                Mode::Push => broadcasts.for_each(|(sender, cell)| {
                    for &node in self.carried_by.within(sender, &self.range) {
                        let receiver = node - self.range.start;
                        self.pushed.push(
                            receiver >> self.bin_bits,
                            Envelope::new(sender, receiver, cell),
                            pool,
                        );
                    }
                }),
                Mode::InPlace if is_static => broadcasts.for_each(|(sender, cell)| {
                    slots[sender as usize] = cell;
                    read_in_place[sender as usize] += 1;
                }),
                _ => broadcasts.for_each(|(sender, cell)| slots[sender as usize] = cell),
            }
        }
        bins.extend(&self.pushed.used);
        if self.mode == Mode::InPlace && !is_static {
            self.count_received_in_place();
        }
    }

    /// A node has a message from each neighbour, but for the few that were silent.
    fn count_received_in_place(&mut self) {
        for (node, load) in self.range.clone().zip(&mut self.loads) {
            *load.get_mut() += self.carried_by.entries_of(node).len() as u64;
        }
        for (silent, _) in (0..).zip(&self.slots).filter(|(_, cell)| **cell == 0) {
            for &node in self.carried_by.within(silent, &self.range) {
                *self.loads[(node - self.range.start) as usize].get_mut() -= 1;
            }
        }
    }

    fn choose_mode(&self, batches: &[Batch]) -> Mode {
        let speakers: usize = batches.iter().map(|batch| batch.broadcasts.list.len()).sum();
        if speakers == 0 {
            return Mode::Push;
        }
        let only_broadcasts = batches.iter().all(|batch| batch.unicasts.used.is_empty());
        if only_broadcasts && speakers * 16 >= self.slots.len() * 15 {
            return Mode::InPlace;
        }
        // Copying a message costs about as much as looking at eight slots.
        let pull_cost = self.carried_by.volume(&self.range) + 4 * self.range.len() as u64;
        let mut push_cost = 0;
        for &(sender, _) in batches.iter().flat_map(|batch| &batch.broadcasts.list) {
            push_cost += 8 * self.carried_by.within(sender, &self.range).len() as u64;
            if push_cost >= pull_cost {
                return Mode::Gather;
            }
        }
        Mode::Push
    }

    /// The places in the shard of the nodes of `bin`.
    pub fn places(&self, bin: u32) -> Range<usize> {
        let start = (bin as usize) << self.bin_bits;
        start..(start + (1 << self.bin_bits)).min(self.range.len())
    }

    /// Fills the inboxes of `bin`, each in the order of its senders, and adds to `due` the nodes
    /// that were sent something singly.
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
        // With mail for most nodes, listing them all is cheaper than a branch for each message.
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

        let (mut start, loads) = (0, &mut self.loads[places.clone()]);
        receivers.iter().for_each(|place| {
            let count = spans[place][1];
            spans[place] = [start, start];
            start += count;
            *loads[place].get_mut() += u64::from(count);
            due.insert(place);
        });
        grow(&mut self.letters, total);
        let letters = &mut self.letters[..];
        let mut deliver = |bins: &mut Bins, base: u64| {
            for chunk in bins.chunks(bin) {
                for envelope in chunk {
                    let cursor = &mut spans[place(envelope)][1];
                    let (sender, cell) = (envelope.sender(), rebase(envelope.cell, base));
                    letters[*cursor as usize] = Letter::new(sender, UNKNOWN_PORT, cell);
                    *cursor += 1;
                }
            }
            bins.recycle(bin, pool);
        };
        batches
            .iter_mut()
            .zip(&self.spill_bases)
            .for_each(|(batch, &base)| deliver(&mut batch.unicasts, base));
        deliver(&mut self.pushed, 0);
        if 0 < unicasts && unicasts < total {
            receivers.iter().for_each(|place| {
                let [start, end] = spans[place];
                letters[start as usize..end as usize].sort_by_key(Letter::sender);
            });
        }
        if !self.spill.is_empty() {
            letters[..total].iter().for_each(|letter| prefetch_spill(letter.cell, &self.spill));
        }
        if self.mode == Mode::Gather {
            self.gather(bin, total);
        }
    }

    /// Rebuilds the bin's inboxes with the broadcasts in the neighbours' slots.
    fn gather(&mut self, bin: u32, unicasts: usize) {
        let places = self.places(bin);
        let nodes = self.range.start + places.start as u32..self.range.start + places.end as u32;
        std::mem::swap(&mut self.letters, &mut self.spare_letters);
        grow(&mut self.letters, self.carried_by.volume(&nodes) as usize + unicasts + 1);
        let (letters, slots) = (&mut self.letters[..], &self.slots[..]);
        let mut end = 0;
        for (place, node) in nodes.enumerate() {
            let start = end;
            let soon = self.carried_by.beyond(node, SLOTS_AHEAD);
            for ((&sender, &later), port) in self.carried_by.of(node).iter().zip(soon).zip(0..) {
                fetch_line(slots.as_ptr().wrapping_add(later as usize));
                // Written first and kept only if present, since the branch cannot be predicted.
                let cell = slots[sender as usize];
                letters[end] = Letter::new(sender, port, cell);
                end += usize::from(cell != 0);
            }
            *self.loads[places.start + place].get_mut() += (end - start) as u64;
            let [from, to] = self.spans[place].map(|index| index as usize);
            if from < to {
                letters[end..end + to - from].copy_from_slice(&self.spare_letters[from..to]);
                end += to - from;
                letters[start..end].sort_by_key(Letter::sender);
            }
            self.spans[place] = [start as u32, end as u32];
        }
        self.receivers.fill_below(places.len());
    }

    /// Whether the node at `place` in the current bin has mail, unless the mode is `InPlace`.
    #[inline]
    pub fn has_letters(&self, place: usize) -> bool {
        let [start, end] = self.spans[place];
        start < end
    }

    /// Whether `node` has mail, if it is.
    #[inline]
    pub fn has_mail_in_place(&self, node: NodeId) -> bool {
        self.carried_by.of(node).iter().any(|&sender| self.slots[sender as usize] != 0)
    }

    /// Throws away the round's mail.
    pub fn close(&mut self, batches: &mut [Batch], pool: &mut ChunkPool) {
        if self.mode == Mode::InPlace {
            self.slots.fill(0);
        }
        for batch in batches {
            if self.mode == Mode::Gather {
                batch
                    .broadcasts
                    .list
                    .iter()
                    .for_each(|&(sender, _)| self.slots[sender as usize] = 0);
            }
            batch.clear(pool);
        }
        self.pushed.clear(pool);
        self.spill.clear();
        self.spill_bases.clear();
    }

    #[inline(always)]
    pub fn add_load(&self, node: NodeId, messages: u64) {
        self.loads[(node - self.range.start) as usize].update(|load| load + messages);
    }

    /// The messages that each of the shard's nodes has sent and received.
    pub fn loads(&self) -> impl Iterator<Item = u64> + '_ {
        let any_in_place = self.read_in_place.iter().any(|&count| count > 0);
        self.range.clone().zip(&self.loads).map(move |(node, counted)| {
            let senders = if any_in_place { self.links.of(node) } else { &[] };
            counted.get()
                + senders.iter().map(|&sender| self.read_in_place[sender as usize]).sum::<u64>()
        })
    }
}

fn grow(letters: &mut Vec<Letter>, length: usize) {
    if letters.len() < length {
        letters.resize(length, Letter::default());
    }
}
