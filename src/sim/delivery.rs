//! The receiving side of a shard: it turns batches into inboxes, one bin of nodes at a time.

use std::ops::Range;
use std::sync::Arc;

use super::NodeId;
use super::batch::{Batch, Bins, Envelope, LARGEST_BIN};
use super::message::{Cell, UNKNOWN_PORT, rebase};
use crate::graph::Adjacency;

/// How this round's broadcasts reach their receivers. No node can tell the difference.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    /// Few nodes spoke: each broadcast is copied to its receivers' bins.
    Push,
    /// Many spoke: each receiver's inbox is collected from its neighbours' slots.
    Gather,
    /// Nearly all spoke, and nothing else was sent: receivers read the slots in place.
    InPlace,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Letter {
    pub sender: NodeId,
    pub port: u32,
    pub cell: Cell,
}

/// A set of places in a bin.
#[derive(Default)]
pub(super) struct BinSet {
    words: [u64; LARGEST_BIN / 64],
    used_words: u32,
}

impl BinSet {
    #[inline]
    pub fn insert(&mut self, place: usize) {
        self.words[place / 64 % self.words.len()] |= 1 << (place % 64);
        self.used_words |= 1 << (place / 64);
    }

    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(usize)) {
        let mut used_words = self.used_words;
        while used_words != 0 {
            let index = used_words.trailing_zeros() as usize;
            used_words &= used_words - 1;
            let mut word = self.words[index];
            while word != 0 {
                visit(index * 64 + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
    }
}

pub(super) struct Mail {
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
    receivers: BinSet,
    received: Vec<u64>,
    /// Each sender's broadcasts that were read in place, and so not counted at their receivers.
    read_in_place: Vec<u64>,
}

impl Mail {
    pub fn new(links: Arc<Adjacency>, range: Range<NodeId>, bin_bits: u32) -> Self {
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
            receivers: BinSet::default(),
            received: vec![0; range.len()],
            read_in_place: vec![0; nodes],
            range,
        }
    }

    /// Takes in the round's batches, and lists in `bins` those that were sent mail singly.
    pub fn open(&mut self, batches: &[Batch], is_static: bool, bins: &mut Vec<u32>) {
        self.mode = self.choose_mode(batches, is_static);
        for batch in batches {
            let base = self.spill.len() as u64;
            self.spill_bases.push(base);
            self.spill.extend_from_slice(&batch.spill);
            bins.extend(&batch.unicasts.used);
            for &(sender, cell) in &batch.broadcasts {
                let cell = rebase(cell, base);
                if self.mode == Mode::Push {
                    for &node in self.carried_by.within(sender, &self.range) {
                        let receiver = node - self.range.start;
                        self.pushed.push(self.bin_bits, Envelope { receiver, sender, cell });
                    }
                } else {
                    self.slots[sender as usize] = cell;
                    if self.mode == Mode::InPlace {
                        self.read_in_place[sender as usize] += 1;
                    }
                }
            }
        }
        bins.extend(&self.pushed.used);
    }

    fn choose_mode(&self, batches: &[Batch], is_static: bool) -> Mode {
        let speakers: usize = batches.iter().map(|batch| batch.broadcasts.len()).sum();
        if speakers == 0 {
            return Mode::Push;
        }
        let only_broadcasts = batches.iter().all(|batch| batch.unicasts.used.is_empty());
        if is_static && only_broadcasts && speakers * 16 >= self.slots.len() * 15 {
            return Mode::InPlace;
        }
        // Copying a message costs about as much as looking at eight slots.
        let pull_cost = self.carried_by.volume(&self.range) + 4 * self.range.len() as u64;
        let mut push_cost = 0;
        for &(sender, _) in batches.iter().flat_map(|batch| &batch.broadcasts) {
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
    pub fn sort_bin(&mut self, bin: u32, batches: &[Batch], due: &mut BinSet) {
        let first = self.places(bin).start;
        let spans = &mut self.spans;
        std::mem::take(&mut self.receivers).for_each(|place| spans[place] = [0; 2]);
        let place = |envelope: &Envelope| (envelope.receiver as usize - first) % LARGEST_BIN;
        let unicasts = batches.iter().map(|batch| batch.unicasts.get(bin));
        let pushed = self.pushed.get(bin);
        let sources = unicasts.zip(self.spill_bases.iter().copied()).chain([(pushed, 0)]);

        let mut total = 0;
        for (envelopes, _) in sources.clone() {
            total += envelopes.len();
            for envelope in envelopes {
                let count = &mut spans[place(envelope)][1];
                if *count == 0 {
                    self.receivers.insert(place(envelope));
                }
                *count += 1;
            }
        }
        let mut start = 0;
        self.receivers.for_each(|place| {
            let count = spans[place][1];
            spans[place] = [start, start];
            start += count;
            self.received[first + place] += u64::from(count);
            due.insert(place);
        });
        grow(&mut self.letters, total);
        for (envelopes, base) in sources {
            for envelope in envelopes {
                let cursor = &mut spans[place(envelope)][1];
                let (sender, cell) = (envelope.sender, rebase(envelope.cell, base));
                self.letters[*cursor as usize] = Letter { sender, port: UNKNOWN_PORT, cell };
                *cursor += 1;
            }
        }
        if !pushed.is_empty() && pushed.len() < total {
            self.receivers.for_each(|place| {
                let [start, end] = spans[place];
                self.letters[start as usize..end as usize].sort_by_key(|letter| letter.sender);
            });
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
            for (&sender, port) in self.carried_by.of(node).iter().zip(0..) {
                // Written first and kept only if present, since the branch cannot be predicted.
                let cell = slots[sender as usize];
                letters[end] = Letter { sender, port, cell };
                end += usize::from(cell != 0);
            }
            self.received[places.start + place] += (end - start) as u64;
            let [from, to] = self.spans[place].map(|index| index as usize);
            if from < to {
                letters[end..end + to - from].copy_from_slice(&self.spare_letters[from..to]);
                end += to - from;
                letters[start..end].sort_by_key(|letter| letter.sender);
            }
            self.spans[place] = [start as u32, end as u32];
            self.receivers.insert(place);
        }
    }

    /// Whether `node`, at `place` in the current bin, has mail.
    #[inline]
    pub fn has_mail(&self, node: NodeId, place: usize) -> bool {
        if self.mode == Mode::InPlace {
            self.carried_by.of(node).iter().any(|&sender| self.slots[sender as usize] != 0)
        } else {
            let [start, end] = self.spans[place];
            start < end
        }
    }

    /// Throws away the round's mail.
    pub fn close(&mut self, batches: &mut [Batch]) {
        if self.mode == Mode::InPlace {
            self.slots.fill(0);
        }
        for batch in batches {
            if self.mode == Mode::Gather {
                batch.broadcasts.iter().for_each(|&(sender, _)| self.slots[sender as usize] = 0);
            }
            batch.clear();
        }
        self.pushed.clear();
        self.spill.clear();
        self.spill_bases.clear();
    }

    /// The messages that each of the shard's nodes has received.
    pub fn received(&self) -> impl Iterator<Item = u64> + '_ {
        let any_in_place = self.read_in_place.iter().any(|&count| count > 0);
        self.range.clone().zip(&self.received).map(move |(node, counted)| {
            let senders = if any_in_place { self.links.of(node) } else { &[] };
            counted + senders.iter().map(|&sender| self.read_in_place[sender as usize]).sum::<u64>()
        })
    }
}

fn grow(letters: &mut Vec<Letter>, length: usize) {
    if letters.len() < length {
        letters.resize(length, Letter::default());
    }
}
