//! What every format's reader fills: nodes, edges and notes, within a memory limit.

use bytesize::ByteSize;

use super::error::{Fault, ReadError, Result, excerpt, invalid};
use super::interner::{Interner, Key};
use super::memberships::Memberships;
use super::notes::Notes;
use super::options::{LabelSource, Limits, Options};
use super::weighing::Weighing;
use crate::graph::adjacency::EdgeRows;
use crate::graph::labels::{Labels, TextList};
use crate::graph::{Contacts, Graph, MAX_SIZE, NodeId, Truth, Weights};

// Bytes at the peak of reading, when the pairs are being sorted into rows.
const BYTES_PER_PAIR: u64 = 20;
/// As it is read, at both ends of its edge, and packed.
const BYTES_PER_WEIGHT: u64 = 40;
const BYTES_PER_CONTACT: u64 = 48;
const BYTES_PER_NODE: u64 = 36;
const BYTES_PER_TEXT_LABEL: u64 = 120;

pub(super) struct Collector<'a> {
    pub options: &'a Options,
    limits: &'a Limits,
    pub interner: Interner,
    pub pairs: Vec<[Key; 2]>,
    /// In a contact trace, the time of each pair.
    pub times: Vec<f64>,
    /// Nodes that the file lists, with or without edges.
    pub declared: Vec<Key>,
    /// The name and the known community of each declared node; empty where it has none.
    names: TextList,
    communities: TextList,
    largest_integer: u64,
    pub notes: Notes,
    pub directed_edges: u64,
    pub weighing: Weighing<'a>,
}

impl<'a> Collector<'a> {
    pub fn new(options: &'a Options, limits: &'a Limits) -> Self {
        Self {
            options,
            limits,
            interner: Interner::default(),
            pairs: Vec::new(),
            times: Vec::new(),
            declared: Vec::new(),
            names: TextList::default(),
            communities: TextList::default(),
            largest_integer: 0,
            notes: Notes::default(),
            directed_edges: 0,
            weighing: Weighing::new(options),
        }
    }

    #[inline]
    pub fn edge(&mut self, source: &str, target: &str) -> Result<()> {
        let pair = [self.interner.key(source)?, self.interner.key(target)?];
        self.pair(pair)
    }

    /// An edge between two separate id spaces.
    pub fn two_sided_edge(&mut self, left: impl ToString, right: impl ToString) -> Result<()> {
        self.edge(&format!("left:{}", left.to_string()), &format!("right:{}", right.to_string()))
    }

    pub fn note_two_sides(&mut self) {
        self.notes.add(
            "The file declares two separate id spaces, so labels start with `left:` or `right:`.",
        );
    }

    #[inline]
    pub fn pair(&mut self, pair: [Key; 2]) -> Result<()> {
        self.pairs.push(pair);
        if self.pairs.len().is_multiple_of(1024) {
            let recent = self.pairs[self.pairs.len() - 1024..].as_flattened();
            let largest = recent.iter().map(|&key| key as i32).max().unwrap_or(0);
            self.largest_integer = self.largest_integer.max(largest.max(0) as u64);
            self.check_memory(0, 0)?;
        }
        Ok(())
    }

    /// Gives the last pair its weight; empty text means that it has none. A pair for which this is
    /// not called has the weight 1.
    #[inline]
    pub fn weigh(&mut self, text: &str) -> Result<()> {
        let index = self.pairs.len() - 1;
        let [source, target] = self.pairs[index];
        if source == target {
            return Ok(());
        }
        let label = |key| excerpt(&self.interner.label(key));
        self.weighing.add(index, text, || format!("{}–{}", label(source), label(target)))
    }

    /// [`weigh`](Self::weigh), for a value that the format gives no name.
    pub fn weigh_unnamed(&mut self, text: Option<&str>) -> Result<()> {
        let is_meant = self.weighing.wish.rank_of("weight").or(self.weighing.wish.rank_of("value"));
        if is_meant.is_some() { self.weigh(text.unwrap_or("")) } else { Ok(()) }
    }

    /// Declares the nodes 1 to `count`, if there is room for them.
    pub fn declare_numbered(&mut self, count: u64) -> Result<()> {
        self.check_memory(count, 0)?;
        self.declared.extend(1..=count as Key);
        Ok(())
    }

    /// Declares the nodes `left:1` and `right:1` onwards, if there is room for them.
    pub fn declare_two_sides(&mut self, left: u64, right: u64) -> Result<()> {
        self.check_memory(left.saturating_add(right), BYTES_PER_TEXT_LABEL + 48)?;
        for (side, count) in [("left", left), ("right", right)] {
            for number in 1..=count {
                self.declared.push(self.interner.key(&format!("{side}:{number}"))?);
            }
        }
        self.note_two_sides();
        Ok(())
    }

    /// A node record. A file has these or numbered nodes, never both.
    pub fn record(&mut self, id: &str, name: &str, community: &str) -> Result<()> {
        self.declared.push(self.interner.key(id)?);
        self.names.push(name.trim());
        self.communities.push(community.trim());
        self.check_memory(0, 0)
    }

    /// Whether `attribute` is the one that the caller named as the truth.
    pub fn is_truth(&self, attribute: &str) -> bool {
        self.options.truth.as_deref() == Some(attribute)
    }

    pub fn check_memory(&self, more_nodes: u64, more_bytes_each: u64) -> Result<()> {
        let (pairs, texts) = (self.pairs.len() as u64, self.interner.text_count());
        let nodes = (self.declared.len() as u64).max(self.largest_integer.min(2 * pairs));
        if pairs.max(nodes.saturating_add(more_nodes)).max(texts) > MAX_SIZE - 4096 {
            let cause = "the graph has more than the 2.1 billion nodes or edges that one can hold";
            return Err(ReadError::new(Fault::TooLarge, cause));
        }
        let text_bytes = self.interner.text_bytes()
            + (self.names.text_bytes() + self.communities.text_bytes()) as u64;
        let needed = pairs * BYTES_PER_PAIR
            + pairs * u64::from(self.weighing.is_active()) * BYTES_PER_WEIGHT
            + self.times.len() as u64 * BYTES_PER_CONTACT
            + nodes * BYTES_PER_NODE
            + more_nodes * (BYTES_PER_NODE + more_bytes_each)
            + (texts + self.names.len() as u64) * BYTES_PER_TEXT_LABEL
            + 5 * text_bytes;
        if needed > self.limits.memory_bytes {
            let [needed, limit] = [needed, self.limits.memory_bytes].map(ByteSize);
            let cause = format!("the graph needs at least {needed}; the memory limit is {limit}");
            return Err(ReadError::new(Fault::OutOfMemory, cause));
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<(Graph, Option<Truth>, Notes)> {
        let lists = &mut [self.pairs.as_flattened_mut(), &mut self.declared];
        let mut labels = std::mem::take(&mut self.interner).number(lists, &mut self.notes);
        if labels.len() == 0 {
            return Err(invalid("the file has no nodes and no edges"));
        }
        if self.names.len() > 0 {
            labels = self.apply_records(labels)?;
        }
        let truth = self.truth(labels.len())?;
        let interrupt = &self.limits.interrupt;
        let (rows, mut dropped) = EdgeRows::from_pairs(labels.len(), &self.pairs, interrupt)?;
        let contacts = (!self.times.is_empty()).then(|| Contacts::new(self.times, &self.pairs));
        let mut notes = self.notes;
        if let Some(contacts) = &contacts {
            let count = contacts.span().count;
            notes.count(
                count,
                "This is a trace of # contact[|s]; its edges are the pairs that ever met.",
            );
            notes.count(
                self.pairs.len() as u64 - dropped.self_loops - count,
                "# contact[ was|s were] listed twice for one time.",
            );
            (dropped.duplicates, dropped.mirrored) = (0, 0);
        }
        notes.count(self.directed_edges, "# edge[ is|s are] directed; direction was dropped.");
        let weights = self.weighing.finish(self.pairs.len(), &mut notes)?;
        notes.count(dropped.self_loops, "# self-loop[ was|s were] dropped.");

        let Some(weights) = weights else {
            drop(self.pairs);
            notes.count(dropped.duplicates, "# duplicate edge[ was|s were] dropped.");
            notes.count(
                dropped.mirrored,
                "# edge[ was|s were] listed in both directions; direction was dropped, and each counts once.",
            );
            let graph = Graph::new(labels, rows.mirror(interrupt)?);
            return Ok((graph.with_contacts(contacts), truth, notes));
        };
        notes.count(
            dropped.duplicates,
            "# duplicate edge[ adds its weight|s add their weights] to the first.",
        );
        notes.count(
            dropped.mirrored,
            "# edge[ was|s were] listed in both directions; direction was dropped, and the two weights add up.",
        );
        let edges = rows.mirror(interrupt)?;
        let weights = Weights::of_pairs(&edges, &self.pairs, &weights, interrupt)?;
        Ok((Graph::new(labels, edges).with_weights(weights).with_contacts(contacts), truth, notes))
    }

    /// Checks the node records, and relabels the nodes by name when that is safe.
    fn apply_records(&mut self, ids: Labels) -> Result<Labels> {
        let mut has_record = vec![false; ids.len() as usize];
        for &node in &self.declared {
            if std::mem::replace(&mut has_record[node as usize], true) {
                return Err(invalid(format!("two nodes have the id {}", excerpt(&ids.get(node)))));
            }
        }
        let unrecorded = u64::from(ids.len()) - self.declared.len() as u64;
        self.notes.count(unrecorded, "# node[ is|s are] named by an edge but not declared.");
        let wanted = self.options.labels;
        if wanted == Some(LabelSource::Id) || (wanted.is_none() && self.names.text_bytes() == 0) {
            return Ok(ids);
        }
        let Some((names, new_ids)) = self.distinct_names().filter(|_| unrecorded == 0) else {
            if wanted.is_some() {
                return Err(invalid("`labels=name` needs a distinct name on every node"));
            }
            self.notes
                .add("The nodes' names are not all there and distinct, so ids are the labels.");
            return Ok(ids);
        };
        let mut renamed = vec![0; new_ids.len()];
        self.declared.iter().zip(&new_ids).for_each(|(&old, &new)| renamed[old as usize] = new);
        self.pairs.as_flattened_mut().iter_mut().for_each(|node| *node = renamed[*node as usize]);
        self.declared = new_ids;
        Ok(names)
    }

    fn distinct_names(&self) -> Option<(Labels, Vec<NodeId>)> {
        let mut interner = Interner::default();
        let keys = (0..self.names.len()).map(|index| interner.key(self.names.get(index)).ok());
        let mut ids: Vec<Key> = keys.collect::<Option<_>>()?;
        let names = interner.number(&mut [&mut ids], &mut Notes::default());
        (names.len() as usize == ids.len()).then_some((names, ids))
    }

    fn truth(&mut self, nodes: u32) -> Result<Option<Truth>> {
        let Some(attribute) = &self.options.truth else { return Ok(None) };
        if self.communities.text_bytes() == 0 {
            let attribute = excerpt(attribute);
            return Err(invalid(format!(
                "`truth` names the attribute {attribute}, which no node has"
            )));
        }
        let mut truth = Memberships::new(nodes);
        for (index, &node) in self.declared.iter().enumerate() {
            truth.assign(node, self.communities.get(index))?;
        }
        Ok(Some(truth.finish(&mut self.notes)))
    }
}

/// Reads a field that must be a whole number.
pub(super) fn number(field: Option<&str>, what: &str) -> Result<u64> {
    let field = field.ok_or_else(|| invalid(format!("{what} is missing")))?;
    field
        .parse()
        .map_err(|_| invalid(format!("{what} must be a whole number, not {}", excerpt(field))))
}

/// Reads a field that must be one of the nodes 1 to `count`.
pub(super) fn numbered_node(field: Option<&str>, count: u64) -> Result<Key> {
    match number(field, "a node")? {
        node if (1..=count).contains(&node) => Ok(node as Key),
        node => Err(invalid(format!("node {node} is outside the declared 1 to {count}"))),
    }
}
