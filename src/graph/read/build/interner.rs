//! Gives each distinct label a provisional key, and at the end turns keys into node ids.

use std::borrow::Cow;
use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::graph::labels::{Labels, TextList, is_plain_integer, label_order};
use crate::graph::read::{MAX_LABEL_BYTES, Notes, Result, counted, excerpt, invalid};

/// A plain integer below 2^31 is its own key, so that the usual file needs no hashing. Any other
/// label is [`TEXT`] plus its place in the list of texts.
pub(crate) type Key = u32;
const TEXT: Key = 1 << 31;

#[derive(Default)]
pub(crate) struct Interner {
    texts: TextList,
    table: HashTable<u32>,
    hasher: DefaultHashBuilder,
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
        if let Some(index) = self.find(label) {
            return Ok(TEXT + index);
        }
        check_label(label)?;
        let Self { texts, table, hasher } = self;
        let index = texts.len() as u32;
        texts.push(label);
        let hash_of = |index: &u32| hasher.hash_one(texts.get(*index as usize));
        table.insert_unique(hash_of(&index), index, hash_of);
        Ok(TEXT + index)
    }

    #[inline]
    fn find(&self, label: &str) -> Option<u32> {
        let is_label = |index: &u32| self.texts.get(*index as usize) == label;
        self.table.find(self.hasher.hash_one(label), is_label).copied()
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
        let labels = Labels::Text(list);
        note_look_alikes(&labels, count, notes);
        labels
    }

    /// Returns the texts in label order, and each one's place in that order. A label with a
    /// separate accent is the same node as its composed form, if the file has both.
    fn order_texts(&self, notes: &mut Notes) -> (Vec<u32>, Vec<u32>) {
        let text = |index: u32| self.texts.get(index as usize);
        let composed_twin = |index: u32| {
            let is_composed = text(index).is_ascii() || is_nfc(text(index));
            (!is_composed).then(|| self.find(&text(index).nfc().collect::<String>()))?
        };
        let (mut order, twins): (Vec<u32>, Vec<u32>) =
            (0..self.texts.len() as u32).partition(|&index| composed_twin(index).is_none());
        order.sort_unstable_by(|&a, &b| label_order(text(a), text(b)));
        let mut ids = vec![0; self.texts.len()];
        (0..).zip(&order).for_each(|(id, &index)| ids[index as usize] = id);
        for &index in &twins {
            ids[index as usize] = ids[composed_twin(index).unwrap_or(index) as usize];
        }
        notes.count(
            twins.len() as u64,
            "# label[ was|s were] spelled both with joined and with separate accents, and the two \
             spellings were taken as one node.",
        );
        (order, ids)
    }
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

/// Warns of labels that a person may have meant as one node, such as `Ann` and `ann`, or `7` and `7.0`.
fn note_look_alikes(labels: &Labels, first_text: u32, notes: &mut Notes) {
    let plain = |label: &str| {
        let folded = label.nfkc().collect::<String>().to_lowercase();
        let spaced = Vec::from_iter(folded.split_whitespace()).join(" ");
        spaced.strip_suffix(".0").unwrap_or(&spaced).trim_end_matches('.').to_owned()
    };
    let is_plain = |label: &str| {
        let is_plain_byte = |byte: u8| byte.is_ascii_graphic() && !byte.is_ascii_uppercase();
        label.bytes().all(is_plain_byte) && !label.ends_with('.') && !label.ends_with(".0")
    };
    let mut seen = HashMap::new();
    let (mut count, mut example) = (0, None);
    for node in (first_text..labels.len()).filter(|&node| !is_plain(&labels.get(node))) {
        let key = plain(&labels.get(node));
        let twin = labels.find(&key).filter(|&twin| twin != node);
        if let Some(twin) = twin.or_else(|| seen.insert(key, node)) {
            count += 1;
            example.get_or_insert([twin, node]);
        }
    }
    if let Some(example) = example {
        let [a, b] = example.map(|node| excerpt(&labels.get(node)));
        let start = counted(count, "# label[ looks|s look] like another but for case, spacing or");
        let sentence =
            format!("{start} a last point, such as {a} and {b}. They are separate nodes.");
        // One id as an integer and as a float is a program's doing, where a name's case may be meant.
        if example.iter().any(|&node| node < first_text) {
            notes.warn(format!("{sentence} Write the ids as whole numbers to make them one."));
        } else {
            notes.add(sentence);
        }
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
