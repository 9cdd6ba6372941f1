//! Known communities by name, as a truth file or a node attribute gives them.

use hashbrown::HashMap;
use unicode_normalization::UnicodeNormalization;

use crate::graph::read::table::is_missing;
use crate::graph::read::{Notes, Options, Result, counted, excerpt, invalid};
use crate::graph::{NodeId, Truth};

/// Makes a truth from each node's value of one attribute.
pub(crate) fn truth_of_values<'a>(
    values: impl Iterator<Item = (NodeId, &'a str)>,
    nodes: u32,
    options: &Options,
    notes: &mut Notes,
) -> Result<Truth> {
    let mut truth = Memberships::new(nodes, options);
    for (node, community) in values {
        truth.assign(node, community)?;
    }
    Ok(truth.finish(notes))
}

pub(crate) struct Memberships<'a> {
    options: &'a Options,
    numbers: HashMap<String, u32>,
    community_of: Vec<Option<u32>>,
    /// How many nodes had a mark such as `NA`, and the first such mark.
    missing: u64,
    first_missing: Option<String>,
}

impl<'a> Memberships<'a> {
    pub fn new(nodes: u32, options: &'a Options) -> Self {
        let community_of = vec![None; nodes as usize];
        Self { options, numbers: HashMap::new(), community_of, missing: 0, first_missing: None }
    }

    /// An empty name, or the mark of a missing one, leaves the node without a community.
    pub fn assign(&mut self, node: NodeId, community: &str) -> Result<()> {
        if community.is_empty() {
            return Ok(());
        }
        if self.options.marks_missing(community)
            || self.options.missing.is_none() && is_missing(community)
        {
            self.missing += 1;
            self.first_missing.get_or_insert_with(|| excerpt(community));
            return Ok(());
        }
        // A column with gaps turns a program's whole numbers into floats.
        let whole = community.strip_suffix(".0").filter(|whole| whole.parse::<i64>().is_ok());
        let name: String = whole.unwrap_or(community).nfc().collect();
        let next = self.numbers.len() as u32;
        let number = *self.numbers.entry(name).or_insert(next);
        if *self.community_of[node as usize].get_or_insert(number) != number {
            let name = excerpt(community);
            return Err(invalid(format!("this node is already in another community than {name}")));
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.numbers.is_empty()
    }

    pub fn finish(self, notes: &mut Notes) -> Truth {
        if let Some(mark) = self.first_missing {
            let start = counted(self.missing, "# node[ has|s have]");
            notes.add(format!("{start} a mark such as {mark}, which was read as no community; `missing=none` keeps it as one."));
        }
        let unknown =
            self.community_of.iter().filter(|community| community.is_none()).count() as u64;
        notes.count(unknown, "# node[ has|s have] no known community, and scores leave them out.");
        Truth::new(self.community_of)
    }
}
