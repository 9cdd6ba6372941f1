//! Gives each distinct label a provisional key, and at the end turns keys into node ids.

use std::borrow::Cow;
use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::graph::labels::{Labels, TextList, is_plain_integer, label_order, label_prefix};
use crate::graph::read::{MAX_LABEL_BYTES, Notes, Result, counted, excerpt, invalid};

/// A plain integer below 2^31 is its own key, so that the usual file needs no hashing. Any other
/// label is [`TEXT`] plus its place in the list of texts.
pub(crate) type Key = u32;
const TEXT: Key = 1 << 31;

#[derive(Default)]
pub(crate) struct Interner {
    texts: TextList,
    table: HashTable<Entry>,
    hasher: DefaultHashBuilder,
    /// Whether the file declares its nodes, and so means two that differ by an invisible mark.
    pub are_labels_declared: bool,
}

#[derive(Clone, Copy)]
struct Entry {
    /// A place in the list of texts.
    index: u32,
    digest: Digest,
}

/// A label's length, and then its bytes if they fit, or else a hash of them. Looking up a text would miss
/// the cache twice, which this spares a short label always, and a long one while the table grows.
#[derive(Clone, Copy, PartialEq)]
struct Digest([u8; 8]);

impl Digest {
    const LONGEST_WHOLE: usize = 7;

    #[inline]
    fn of(label: &str, hasher: &DefaultHashBuilder) -> Self {
        let content = match label.len() {
            ..=Self::LONGEST_WHOLE => {
                label.bytes().fold(0, |word, byte| word << 8 | u64::from(byte))
            }
            _ => hasher.hash_one(label),
        };
        let length = label.len().min(Self::LONGEST_WHOLE + 1) as u64;
        Self((content << 8 | length).to_le_bytes())
    }

    #[inline]
    fn hash(self, hasher: &DefaultHashBuilder) -> u64 {
        hasher.hash_one(u64::from_le_bytes(self.0))
    }
}

impl Interner {
    #[inline]
    pub fn key(&mut self, label: &str) -> Result<Key> {
        if label.len() <= 10
            && is_plain_integer(label)
            && let Ok(number @ ..TEXT) = label.parse()
        {
            return Ok(number);
        }
        let digest = Digest::of(label, &self.hasher);
        if let Some(index) = self.find_by(digest, label) {
            return Ok(TEXT + index);
        }
        check_label(label)?;
        let Self { texts, table, hasher, .. } = self;
        let index = texts.len() as u32;
        texts.push(label);
        table.insert_unique(digest.hash(hasher), Entry { index, digest }, |entry| {
            entry.digest.hash(hasher)
        });
        Ok(TEXT + index)
    }

    fn find(&self, label: &str) -> Option<u32> {
        self.find_by(Digest::of(label, &self.hasher), label)
    }

    #[inline]
    fn find_by(&self, digest: Digest, label: &str) -> Option<u32> {
        let is_whole = label.len() <= Digest::LONGEST_WHOLE;
        let is_label = |entry: &Entry| {
            entry.digest == digest && (is_whole || self.texts.get(entry.index as usize) == label)
        };
        self.table.find(digest.hash(&self.hasher), is_label).map(|entry| entry.index)
    }

    /// Whether it has seen this label, which is no plain integer.
    pub fn contains(&self, label: &str) -> bool {
        self.find(label).is_some()
    }

    pub fn label(&self, key: Key) -> Cow<'_, str> {
        match key.checked_sub(TEXT) {
            Some(index) => self.texts.get(index as usize).into(),
            None => key.to_string().into(),
        }
    }

    pub fn text_count(&self) -> u64 {
        self.texts.len() as u64
    }

    pub fn text_bytes(&self) -> u64 {
        self.texts.text_bytes() as u64
    }

    /// Sorts the labels, and replaces every key in `lists` by its node's id.
    pub fn number(&self, lists: &mut [&mut [Key]], notes: &mut Notes) -> Labels {
        let integers = Integers::among(lists);
        let (order, text_ids) = self.order_texts(notes);
        let count = integers.values.len() as u32;
        let first = integers.values.first().copied().unwrap_or(0);
        let has_gaps = integers.values.last().is_some_and(|last| last - first >= count);
        if order.is_empty() && !has_gaps {
            if first > 0 {
                lists.iter_mut().for_each(|list| list.iter_mut().for_each(|key| *key -= first));
            }
            return Labels::Consecutive { first: first.into(), count };
        }
        for key in lists.iter_mut().flat_map(|list| list.iter_mut()) {
            *key = match key.checked_sub(TEXT) {
                Some(index) => count + text_ids[index as usize],
                None => integers.rank(*key),
            };
        }
        let mut list = TextList::default();
        integers.values.iter().for_each(|value| list.push(&value.to_string()));
        order.iter().for_each(|&index| list.push(self.texts.get(index as usize)));
        Labels::Text(list)
    }

    /// Returns the texts in label order, and each one's place in that order.
    fn order_texts(&self, notes: &mut Notes) -> (Vec<u32>, Vec<u32>) {
        let text = |index: u32| self.texts.get(index as usize);
        let (distinct, twins): (Vec<u32>, Vec<u32>) =
            (0..self.texts.len() as u32).partition(|&index| self.plainer_twin(index).is_none());
        let order = self.sorted(distinct);
        let mut ids = vec![0; self.texts.len()];
        (0..).zip(&order).for_each(|(id, &index)| ids[index as usize] = id);
        for &index in &twins {
            ids[index as usize] = ids[self.plainer_twin(index).unwrap_or(index) as usize];
        }

        let (marked, accented): (Vec<u32>, Vec<u32>) =
            twins.into_iter().partition(|&index| text(index).contains(is_invisible));
        notes.count(
            accented.len() as u64,
            "# label[ was|s were] spelled both with joined and with separate accents, and the two \
             spellings were taken as one node.",
        );
        if let Some(example) = marked.iter().map(|&index| text(index)).min() {
            let start =
                counted(marked.len() as u64, "# label[ was|s were] spelled both with and without");
            let example = excerpt(&example.replace(is_invisible, ""));
            notes.warn(format!("{start} an invisible mark, such as {example}. The two spellings were taken as one node."));
        }
        (order, ids)
    }

    /// Puts places in the list of texts in the order of their labels.
    fn sorted(&self, mut indices: Vec<u32>) -> Vec<u32> {
        let text = |index: u32| self.texts.get(index as usize);
        let mut keyed =
            Vec::from_iter(indices.drain(..).map(|index| (label_prefix(text(index)), index)));
        keyed.sort_unstable_by(|(a_prefix, a), (b_prefix, b)| {
            a_prefix.cmp(b_prefix).then_with(|| label_order(text(*a), text(*b)))
        });
        indices.extend(keyed.into_iter().map(|(_, index)| index));
        indices
    }

    /// A label with a separate accent or an invisible mark is the same node as its plain form, if the
    /// file has both.
    fn plainer_twin(&self, index: u32) -> Option<u32> {
        let text = self.texts.get(index as usize);
        let is_dropped = |letter: char| is_invisible(letter) && !self.are_labels_declared;
        if text.is_ascii() || is_nfc(text) && !text.contains(is_dropped) {
            return None;
        }
        let plain = String::from_iter(text.replace(is_dropped, "").nfc());
        self.find(&plain)
            .or_else(|| self.find(&String::from_iter(text.nfc())))
            .filter(|&twin| twin != index)
    }
}

/// Marks of width zero and of direction, which come along with text that is copied from a page.
pub(super) fn is_invisible(letter: char) -> bool {
    matches!(letter, '\u{ad}' | '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}')
}

pub(super) fn is_unfit(letter: char) -> bool {
    matches!(letter, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}')
}

/// Every label must survive export, and XML cannot hold most control characters.
fn check_label(label: &str) -> Result<()> {
    if label.is_empty() {
        Err(invalid("a node's label is empty"))
    } else if label.len() > MAX_LABEL_BYTES {
        let shown = excerpt(label);
        Err(invalid(format!("the label {shown} is over the limit of {MAX_LABEL_BYTES} bytes")))
    } else if let Some(unfit) = label.chars().find(|&c| is_unfit(c)) {
        let (shown, code) = (excerpt(label), u32::from(unfit));
        Err(invalid(format!("the label {shown} holds the control character U+{code:04X}")))
    } else {
        Ok(())
    }
}

/// The distinct integer keys in order, with a bitmap for ranking them when they are dense enough.
struct Integers {
    values: Vec<Key>,
    /// For each 32 integers: those that are present, and how many came before.
    blocks: Vec<[u32; 2]>,
}

impl Integers {
    fn among(lists: &[&mut [Key]]) -> Self {
        let mentions: usize = lists.iter().map(|list| list.len()).sum();
        let as_bound = |&key: &Key| if key < TEXT { key + 1 } else { 0 };
        let bounds = lists.iter().filter_map(|list| list.iter().map(as_bound).max());
        let bound = bounds.max().unwrap_or(0) as usize;
        let integers = lists.iter().flat_map(|list| list.iter()).filter(|&&key| key < TEXT);
        if bound > 16 * mentions {
            let mut values = Vec::from_iter(integers.copied());
            values.sort_unstable();
            values.dedup();
            values.shrink_to_fit();
            return Self { values, blocks: Vec::new() };
        }
        let mut blocks = vec![[0u32; 2]; bound.div_ceil(32)];
        integers.for_each(|&key| blocks[key as usize / 32][0] |= 1 << (key % 32));
        let mut values = Vec::new();
        for (index, [present, before]) in (0..).zip(&mut blocks) {
            *before = values.len() as u32;
            values
                .extend((0..32).filter(|bit| *present >> bit & 1 == 1).map(|bit| 32 * index + bit));
        }
        Self { values, blocks }
    }

    #[inline]
    fn rank(&self, key: Key) -> u32 {
        match self.blocks.get(key as usize / 32) {
            Some([present, before]) => before + (present & ((1 << (key % 32)) - 1)).count_ones(),
            None => self.values.partition_point(|&value| value < key) as u32,
        }
    }
}
