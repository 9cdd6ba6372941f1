//! Graphs whose edges join two kinds of thing, such as users and films. User 1 is not film 1.

use hashbrown::HashMap;

use super::interner::{Interner, Key};
use crate::graph::labels::TextList;
use crate::graph::read::{Notes, ReadingOptions, Result, Sides};
use crate::graph::{NodeAttribute, NodeId};

const NAMES: [&str; 2] = ["left", "right"];

/// Of an edge's first end, or of its second.
#[derive(Clone, Copy)]
pub(crate) enum Side {
    Left,
    Right,
}

/// Why a file has two sides.
pub(crate) enum Separation {
    /// Its format numbers each side on its own, so the labels always say which they are on.
    Numbered,
    /// Its layout or the caller says so.
    Stated,
    /// Its header suggests it, as this sentence tells.
    Guessed(String),
}

/// The nodes of each side.
#[derive(Default)]
pub(super) struct SideLists(pub [Vec<Key>; 2]);

impl SideLists {
    pub fn len(&self) -> usize {
        self.0.iter().map(Vec::len).sum()
    }

    /// Adds the ends of `pairs`, and leaves each node once on a side. Returns whether any is on both.
    pub fn complete(&mut self, pairs: &[[Key; 2]]) -> bool {
        for (side, nodes) in self.0.iter_mut().enumerate() {
            nodes.extend(pairs.iter().map(|pair| pair[side]));
            // Rows are often grouped by their first end, which leaves little to sort.
            nodes.dedup();
            nodes.sort_unstable();
            nodes.dedup();
            nodes.shrink_to_fit();
        }
        let [left, right] = &self.0;
        right.iter().any(|node| left.binary_search(node).is_ok())
    }

    /// Puts each side's name before its labels. Of the `declared` nodes, only those on neither side stay.
    pub fn prefix(
        &mut self,
        interner: &mut Interner,
        pairs: &mut [[Key; 2]],
        declared: &mut Vec<Key>,
    ) -> Result<()> {
        let old = std::mem::take(interner);
        for (side, nodes) in self.0.iter_mut().enumerate() {
            let mut renamed = HashMap::with_capacity(nodes.len());
            for node in nodes {
                let key = interner.key(&format!("{}:{}", NAMES[side], old.label(*node)))?;
                renamed.insert(std::mem::replace(node, key), key);
            }
            pairs.iter_mut().for_each(|pair| pair[side] = renamed[&pair[side]]);
            declared.retain(|node| !renamed.contains_key(node));
        }
        for node in declared {
            *node = interner.key(&old.label(*node))?;
        }
        Ok(())
    }

    /// The attribute `side`, once the lists hold node ids.
    pub fn into_attribute(self, nodes: NodeId) -> NodeAttribute {
        let mut name_of = vec![""; nodes as usize];
        for (name, members) in NAMES.into_iter().zip(self.0) {
            members.into_iter().for_each(|node| name_of[node as usize] = name);
        }
        let mut values = TextList::default();
        name_of.into_iter().for_each(|name| values.push(name));
        NodeAttribute { name: "side".into(), values }
    }
}

impl Separation {
    /// Says why the labels have prefixes.
    pub(super) fn explain(self, notes: &mut Notes) {
        let prefixes = "so labels start with `left:` or `right:`";
        match self {
            Self::Guessed(grounds) => {
                let one = ReadingOptions { sides: Some(Sides::One), ..<_>::default() };
                let sentence = format!("{grounds} They were kept apart, {prefixes}.");
                notes.doubt(sentence, [one.described("one set of nodes")]);
            }
            _ => notes.add(format!("The file has two separate id spaces, {prefixes}.")),
        }
    }
}
