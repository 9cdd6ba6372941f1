//! Node labels, and the order that turns them into ids.

use std::borrow::Cow;
use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::NodeId;
use crate::invalid::Invalid;

/// The label of every node, in id order. Stored graphs hold this shape: only add variants.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Labels {
    /// The numbers `first`, `first + 1` and so on.
    Consecutive {
        first: u64,
        count: u32,
    },
    Text(TextList),
}

/// Strings packed end to end.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct TextList {
    text: String,
    ends: Vec<usize>,
}

impl TextList {
    pub fn push(&mut self, item: &str) {
        self.text.push_str(item);
        self.ends.push(self.text.len());
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn text_bytes(&self) -> usize {
        self.text.len()
    }

    pub fn heap_bytes(&self) -> u64 {
        (self.text.len() + size_of::<usize>() * self.ends.len()) as u64
    }

    #[inline]
    pub fn get(&self, index: usize) -> &str {
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.text[start..self.ends[index]]
    }
}

impl Labels {
    /// The node that a client named in `field`.
    pub fn named_in(&self, field: &str, label: &str) -> Result<NodeId, Invalid> {
        let missing = || Invalid::at(field, format!("the graph has no node `{label}`"));
        self.find(label).ok_or_else(missing)
    }

    pub fn len(&self) -> u32 {
        match self {
            Self::Consecutive { count, .. } => *count,
            Self::Text(list) => list.len() as u32,
        }
    }

    /// The bytes that the labels take in memory.
    pub fn heap_bytes(&self) -> u64 {
        match self {
            Self::Consecutive { .. } => 0,
            Self::Text(list) => list.heap_bytes(),
        }
    }

    pub fn get(&self, node: NodeId) -> Cow<'_, str> {
        match self {
            Self::Consecutive { first, .. } => Cow::Owned((first + u64::from(node)).to_string()),
            Self::Text(list) => Cow::Borrowed(list.get(node as usize)),
        }
    }

    pub fn find(&self, label: &str) -> Option<NodeId> {
        match self {
            Self::Consecutive { first, count } => {
                let offset = label.parse::<u64>().ok()?.checked_sub(*first)?;
                (is_plain_integer(label) && offset < u64::from(*count)).then_some(offset as u32)
            }
            Self::Text(list) => {
                let (mut low, mut high) = (0, list.len());
                while low < high {
                    let middle = (low + high) / 2;
                    match label_order(list.get(middle), label) {
                        Ordering::Less => low = middle + 1,
                        Ordering::Greater => high = middle,
                        Ordering::Equal => return Some(middle as NodeId),
                    }
                }
                None
            }
        }
    }
}

/// Digits without a sign or a leading zero: `7` is plain, `007` is text.
pub(crate) fn is_plain_integer(label: &str) -> bool {
    let digits = label.as_bytes();
    matches!(digits, [b'0'] | [b'1'..=b'9', ..]) && digits.iter().all(u8::is_ascii_digit)
}

/// Plain integers first, by value, then everything else by its bytes.
pub(crate) fn label_order(a: &str, b: &str) -> Ordering {
    match (is_plain_integer(a), is_plain_integer(b)) {
        (true, true) => a.len().cmp(&b.len()).then_with(|| a.cmp(b)),
        (false, false) => a.cmp(b),
        (a_is_integer, b_is_integer) => b_is_integer.cmp(&a_is_integer),
    }
}

/// A number whose order agrees with [`label_order`] wherever two labels get different ones. Sorting by it
/// first spares most comparisons a look at the texts, which lie all over memory.
pub(crate) fn label_prefix(label: &str) -> u64 {
    if is_plain_integer(label) {
        return 0;
    }
    let mut bytes = [0; 8];
    let length = label.len().min(bytes.len());
    bytes[..length].copy_from_slice(&label.as_bytes()[..length]);
    u64::from_be_bytes(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #[test]
        fn prefixes_never_contradict_the_order(a in "[0-9a-bé -]{1,11}", b in "[0-9a-bé -]{1,11}") {
            let by_prefix = label_prefix(&a).cmp(&label_prefix(&b));
            proptest::prop_assert!(by_prefix.is_eq() || by_prefix == label_order(&a, &b));
        }
    }

    #[test]
    fn integers_come_first_by_value() {
        let mut labels = ["b", "10", "007", "18446744073709551617", "9", "-1", "A"];
        labels.sort_by(|a, b| label_order(a, b));
        assert_eq!(labels, ["9", "10", "18446744073709551617", "-1", "007", "A", "b"]);
    }

    #[test]
    fn a_padded_number_is_not_that_number() {
        let labels = Labels::Consecutive { first: 1, count: 9 };
        assert_eq!(labels.find("7"), Some(6));
        for missing in ["007", "+7", "0", "10"] {
            assert_eq!(labels.find(missing), None, "{missing}");
        }
    }
}
