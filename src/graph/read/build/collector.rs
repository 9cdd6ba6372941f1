//! What every format's reader fills: nodes, edges and notes, within a memory limit.

use super::interner::{Interner, Key};
use super::memberships::truth_of_values;
use super::records::NodeRecords;
use super::weights::WeightList;
use crate::graph::adjacency::EdgeRows;
use crate::graph::labels::Labels;
use crate::graph::read::{
    Format, LabelSource, Limits, Notes, Options, ReadingOptions, Result, excerpt, invalid,
    too_large,
};
use crate::graph::{Attributes, Contacts, Graph, MAX_SIZE, NodeId, Truth, Weights};

// Bytes at the peak of reading, when the pairs are being sorted into rows.
const BYTES_PER_PAIR: u64 = 20;
/// A weight is held as it is read, at both ends of its edge, and packed.
const BYTES_PER_WEIGHT: u64 = 40;
const BYTES_PER_CONTACT: u64 = 48;
const BYTES_PER_NODE: u64 = 36;
const BYTES_PER_TEXT_LABEL: u64 = 120;

pub(crate) struct Collector<'a> {
    pub options: &'a Options,
    limits: &'a Limits,
    /// The options that repeat the reading, as far as the format's reader has settled them.
    pub used: ReadingOptions,
    pub interner: Interner,
    pub pairs: Vec<[Key; 2]>,
    /// In a contact trace, the time of each pair.
    pub times: Vec<f64>,
    /// Nodes that the file lists, with or without edges.
    pub declared: Vec<Key>,
    /// In a format with node records, one for each declared node.
    pub records: NodeRecords,
    /// The attributes that may hold the nodes' names, the likeliest first.
    pub name_attributes: &'static [&'static str],
    largest_integer: u64,
    pub notes: Notes,
    pub directed_edges: u64,
    pub weights: WeightList<'a>,
}

/// A graph, and how its file was read.
pub(crate) struct Reading {
    pub graph: Graph,
    pub truth: Option<Truth>,
    pub attributes: Attributes,
    pub format: Format,
    /// The options that read the file this way.
    pub options: ReadingOptions,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl<'a> Collector<'a> {
    pub fn new(format: Format, options: &'a Options, limits: &'a Limits) -> Self {
        Self {
            options,
            limits,
            used: ReadingOptions::of_format(format),
            interner: Interner::default(),
            pairs: Vec::new(),
            times: Vec::new(),
            declared: Vec::new(),
            records: NodeRecords::default(),
            name_attributes: &["label", "name"],
            largest_integer: 0,
            notes: Notes::default(),
            directed_edges: 0,
            weights: WeightList::new(options),
        }
    }

    #[inline]
    pub fn edge(&mut self, source: &str, target: &str) -> Result<()> {
        let pair = [self.interner.key(source)?, self.interner.key(target)?];
        self.pair(pair)
    }

    /// Adds an edge between two separate id spaces.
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
        self.weights.add(index, text, || format!("{}–{}", label(source), label(target)))
    }

    /// Does what [`weigh`](Self::weigh) does, for a value that the format gives no name.
    pub fn weigh_unnamed(&mut self, text: Option<&str>) -> Result<()> {
        let is_meant = |name| self.weights.option.rank_of(name).is_some();
        if is_meant("weight") || is_meant("value") {
            self.weigh(text.unwrap_or(""))
        } else {
            Ok(())
        }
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

    /// Declares a node that may have no edge.
    pub fn declare(&mut self, label: &str) -> Result<Key> {
        let key = self.interner.key(label)?;
        self.declared.push(key);
        self.check_memory(0, 0)?;
        Ok(key)
    }

    /// Adds a node record, with the names and values of its attributes. A file has either records
    /// or other declared nodes, never both.
    pub fn record<'b>(
        &mut self,
        id: &str,
        values: impl IntoIterator<Item = (&'b str, &'b str)>,
    ) -> Result<()> {
        self.records.add(values);
        self.declare(id).map(drop)
    }

    /// Gives the last pair these times, as that many contacts.
    pub fn time_last_pair(&mut self, times: impl Iterator<Item = Result<f64>>) -> Result<()> {
        let Some(&pair) = self.pairs.last() else { return Ok(()) };
        for time in times {
            if self.times.len() == self.pairs.len() {
                self.weights.add_nothing(self.pairs.len());
                self.pair(pair)?;
            }
            self.times.push(time?);
        }
        Ok(())
    }

    /// Drops one of each edge's two listings, in a file that lists every edge from both ends with
    /// one weight.
    pub fn keep_one_direction(&mut self) {
        self.weights.retain(|place| self.pairs[place].is_sorted());
        self.pairs.retain(|pair| pair.is_sorted());
    }

    /// Forgets the labels that no node or edge has any more.
    pub fn forget_unused_labels(&mut self) -> Result<()> {
        let old = std::mem::take(&mut self.interner);
        for key in self.pairs.as_flattened_mut().iter_mut().chain(&mut self.declared) {
            *key = self.interner.key(&old.label(*key))?;
        }
        Ok(())
    }

    pub fn check_memory(&self, more_nodes: u64, more_bytes_each: u64) -> Result<()> {
        let (pairs, texts) = (self.pairs.len() as u64, self.interner.text_count());
        let nodes = (self.declared.len() as u64).max(self.largest_integer.min(2 * pairs));
        if pairs.max(nodes.saturating_add(more_nodes)).max(texts) > MAX_SIZE - 4096 {
            let cause = "the graph has more than the 2.1 billion nodes or edges that one can hold";
            return Err(too_large(cause.into()));
        }
        let needed = pairs * BYTES_PER_PAIR
            + pairs * u64::from(self.weights.is_active()) * BYTES_PER_WEIGHT
            + self.times.len() as u64 * BYTES_PER_CONTACT
            + nodes * BYTES_PER_NODE
            + more_nodes * (BYTES_PER_NODE + more_bytes_each)
            + (texts + self.records.len() as u64) * BYTES_PER_TEXT_LABEL
            + 5 * self.interner.text_bytes()
            + self.records.bytes(nodes.max(texts));
        self.limits.check_memory("the graph", needed)
    }

    pub fn finish(mut self) -> Result<Reading> {
        self.check_memory(0, 0)?;
        if !self.times.is_empty() && self.times.len() != self.pairs.len() {
            return Err(invalid("some edges have times and some do not"));
        }
        let lists = &mut [self.pairs.as_flattened_mut(), &mut self.declared];
        let mut labels = std::mem::take(&mut self.interner).number(lists, &mut self.notes);
        if labels.len() == 0 {
            return Err(invalid("the file has no nodes and no edges"));
        }
        if self.records.len() > 0 {
            labels = self.apply_records(labels)?;
        }
        let truth = self.truth(labels.len())?;
        let records = std::mem::take(&mut self.records);
        let attributes = records.into_attributes(&self.declared, &labels, &mut self.notes);
        let options = self.used.clone().beside(self.options);
        let format = options.format.unwrap_or(Format::Delimited);
        let (graph, Notes { routine: notes, warnings }) = self.build(labels)?;
        Ok(Reading { graph, truth, attributes, format, options, notes, warnings })
    }

    fn build(self, labels: Labels) -> Result<(Graph, Notes)> {
        let interrupt = &self.limits.interrupt;
        let (rows, mut dropped) = EdgeRows::from_pairs(labels.len(), &self.pairs, interrupt)?;
        let contacts = (!self.times.is_empty()).then(|| Contacts::new(self.times, &self.pairs));
        let mut notes = self.notes;
        if let Some(contacts) = &contacts {
            let count = contacts.span().count;
            let trace = "This is a trace of # contact[|s]; its edges are the pairs that ever met.";
            notes.count(count, trace);
            let repeats = self.pairs.len() as u64 - dropped.self_loops - count;
            notes.count(repeats, "# contact[ was|s were] listed twice for one time.");
            (dropped.duplicates, dropped.mirrored) = (0, 0);
        }
        notes.count(self.directed_edges, "# edge[ is|s are] directed; direction was dropped.");
        let weights = self.weights.finish(self.pairs.len(), &mut notes)?;
        notes.count(dropped.self_loops, "# self-loop[ was|s were] dropped.");

        let mirrored = "# edge[ was|s were] listed in both directions; direction was dropped, and";
        let Some(weights) = weights else {
            drop(self.pairs);
            notes.count(dropped.duplicates, "# duplicate edge[ was|s were] dropped.");
            notes.count(dropped.mirrored, &format!("{mirrored} each counts once."));
            let graph = Graph::new(labels, rows.mirror(interrupt)?);
            return Ok((graph.with_contacts(contacts), notes));
        };
        let added = "# duplicate edge[ adds its weight|s add their weights] to the first.";
        notes.count(dropped.duplicates, added);
        notes.count(dropped.mirrored, &format!("{mirrored} the two weights add up."));
        let edges = rows.mirror(interrupt)?;
        let weights = Weights::of_pairs(&edges, &self.pairs, &weights, interrupt)?;
        Ok((Graph::new(labels, edges).with_weights(weights).with_contacts(contacts), notes))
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
        let has_names = self.name_attributes.iter().any(|name| self.records.column(name).is_some());
        if wanted == Some(LabelSource::Id) || (wanted.is_none() && !has_names) {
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

    /// Labels the nodes by the first attribute that names every node; or else by two, of which the
    /// second fills the first one's gaps.
    fn distinct_names(&self) -> Option<(Labels, Vec<NodeId>)> {
        let attributes =
            if self.name_attributes.is_empty() { &["label", "name"] } else { self.name_attributes };
        let columns =
            Vec::from_iter(attributes.iter().filter_map(|name| self.records.column(name)));
        let filled = || {
            let [first, second] = &columns[..] else { return None };
            let both = first.clone().zip(second.clone());
            as_labels(both.map(|(own, other)| if own.is_empty() { other } else { own }))
        };
        columns.iter().find_map(|column| as_labels(column.clone())).or_else(filled)
    }

    fn truth(&mut self, nodes: u32) -> Result<Option<Truth>> {
        let Some(attribute) = &self.options.truth else { return Ok(None) };
        let Some(column) = self.records.column(attribute) else {
            let name = excerpt(attribute);
            return Err(invalid(format!("`truth` names the attribute {name}, which no node has")));
        };
        let values = self.declared.iter().copied().zip(column);
        truth_of_values(values, nodes, self.options, &mut self.notes).map(Some)
    }
}

/// The labels, and the node of each name, if all are there and distinct.
fn as_labels<'a>(names: impl Iterator<Item = &'a str>) -> Option<(Labels, Vec<NodeId>)> {
    let mut interner = Interner::default();
    let mut ids: Vec<Key> = names.map(|name| interner.key(name).ok()).collect::<Option<_>>()?;
    let labels = interner.number(&mut [&mut ids], &mut Notes::default());
    (labels.len() as usize == ids.len()).then_some((labels, ids))
}
