//! What every format's reader fills: nodes, edges and notes, within a memory limit.

use super::assembly::Parts;
use super::edge_attributes::EdgeAttributes;
use super::interner::{Interner, Key};
use super::memberships::truth_of_values;
use super::records::NodeRecords;
use super::sides::{Separation, Side, SideLists};
use super::times::TimeList;
use super::weights::WeightList;
use super::{look_alikes, naming, plausibility};
use crate::graph::labels::Labels;
use crate::graph::read::input::Source;
use crate::graph::read::values::Habit;
use crate::graph::read::{
    Format, Limits, Mirrored, Notes, Options, ReadingOptions, Result, Sides, excerpt, invalid,
    too_large,
};
use crate::graph::{Attributes, Graph, MAX_SIZE, Truth};

// Bytes at the peak of reading, when the pairs are being sorted into rows.
const BYTES_PER_PAIR: u64 = 20;
/// A weight is held as it is read, at both ends of its edge, and packed.
const BYTES_PER_WEIGHT: u64 = 40;
const BYTES_PER_CONTACT: u64 = 48;
const BYTES_PER_NODE: u64 = 36;
const BYTES_PER_TEXT_LABEL: u64 = 120;
/// A label such as `left:1`, and its entries while the sides are told apart.
const BYTES_PER_PREFIXED_LABEL: u64 = BYTES_PER_TEXT_LABEL + 48;

pub(crate) struct Collector<'a> {
    pub options: &'a Options,
    limits: &'a Limits,
    /// The options that repeat the reading, as far as the format's reader has settled them.
    pub used: ReadingOptions,
    pub notes: Notes,

    pub interner: Interner,
    largest_integer: u64,
    /// Nodes that the file lists, with or without edges.
    pub declared: Vec<Key>,
    /// In a format with node records, one for each declared node.
    pub records: NodeRecords,
    /// The attributes that may hold the nodes' names, the likeliest first.
    pub name_attributes: &'static [&'static str],
    /// Whether the records' ids are only their places in the file.
    pub are_ids_made_up: bool,
    /// Why the file has two sides, if it has; and the nodes that it lists on each.
    pub separation: Option<Separation>,
    sides: SideLists,

    pub pairs: Vec<[Key; 2]>,
    pub directed_edges: u64,
    /// What the format says of a pair that is listed both ways.
    pub mirrored: Option<Mirrored>,
    pub habit: Habit,
    pub weights: WeightList<'a>,
    pub times: TimeList<'a>,
    pub edge_attributes: EdgeAttributes,
}

/// A graph, and how its file was read.
pub(crate) struct Reading {
    pub graph: Graph,
    pub truth: Option<Truth>,
    pub attributes: Attributes,
    pub format: Format,
    /// The options that read the file this way.
    pub options: ReadingOptions,
    pub notes: Notes,
}

impl<'a> Collector<'a> {
    pub fn new(format: Format, &Source { options, limits, origin, .. }: &Source<'a>) -> Self {
        Self {
            options,
            limits,
            used: ReadingOptions::of_format(format),
            notes: Notes::default(),
            interner: Interner::default(),
            largest_integer: 0,
            declared: Vec::new(),
            records: NodeRecords::default(),
            name_attributes: &["label", "name"],
            are_ids_made_up: false,
            separation: None,
            sides: SideLists::default(),
            pairs: Vec::new(),
            directed_edges: 0,
            mirrored: None,
            habit: if origin.sheet.is_some() { Habit::Workbook } else { Habit::Specified },
            weights: WeightList::new(options),
            times: TimeList::new(options),
            edge_attributes: EdgeAttributes::default(),
        }
    }

    #[inline]
    pub fn edge(&mut self, source: &str, target: &str) -> Result<()> {
        let pair = [self.interner.key(source)?, self.interner.key(target)?];
        self.pair(pair)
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

    /// Gives the last pair its weight; empty text means that it has none.
    #[inline]
    pub fn weigh(&mut self, text: &str) {
        self.weights.add(self.pairs.len() - 1, text);
    }

    /// Does what [`weigh`](Self::weigh) does, for a value that the format gives no name.
    #[inline]
    pub fn weigh_unnamed(&mut self, text: Option<&str>) {
        let is_meant = |name| self.weights.option.rank_of(name).is_some();
        if let Some(text) = text.filter(|_| is_meant("weight") || is_meant("value")) {
            self.weigh(text);
        }
    }

    /// Gives the last pair its time; empty text means that it has none.
    #[inline]
    pub fn time(&mut self, text: &str) {
        self.times.add(self.pairs.len() - 1, text);
    }

    /// Gives the last pair attributes, by name, among which its weight and its time may be.
    pub fn describe<'b>(&mut self, attributes: impl IntoIterator<Item = (&'b str, &'b str)>) {
        let pair = self.pairs.len() - 1;
        for attribute in attributes {
            self.edge_attributes.add(pair, attribute, &mut self.weights, &mut self.times);
        }
    }

    /// Declares the nodes 1 to `count`, if there is room for them.
    pub fn declare_numbered(&mut self, count: u64) -> Result<()> {
        self.check_memory(count, 0)?;
        self.declared.extend(1..=count as Key);
        Ok(())
    }

    /// Declares two sides that are each numbered from 1, if there is room for them.
    pub fn declare_two_sides(&mut self, left: u64, right: u64) -> Result<()> {
        self.check_memory(left.saturating_add(right), BYTES_PER_PREFIXED_LABEL)?;
        self.sides.0 = [left, right].map(|count| (1..=count as Key).collect());
        self.separation = Some(Separation::Numbered);
        Ok(())
    }

    /// Declares a node that may have no edge.
    pub fn declare(&mut self, label: &str) -> Result<Key> {
        let key = self.interner.key(label)?;
        self.declared.push(key);
        self.check_memory(0, 0)?;
        Ok(key)
    }

    /// The same, with the side that it is on if the graph has two.
    pub fn declare_on(&mut self, side: Side, label: &str) -> Result<Key> {
        let key = self.interner.key(label)?;
        self.sides.0[side as usize].push(key);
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

    /// Whether the graph will be weighted, once all has been read.
    pub fn will_be_weighted(&self) -> bool {
        let has_two_sides =
            self.options.sides.map_or(self.separation.is_some(), |sides| sides == Sides::Two);
        self.weights.is_kept(&self.pairs, has_two_sides)
    }

    pub fn is_empty(&self) -> bool {
        self.pairs.is_empty() && self.declared.is_empty() && self.sides.len() == 0
    }

    /// Forgets the labels that no node or edge has any more.
    pub fn forget_unused_labels(&mut self) -> Result<()> {
        let old = std::mem::take(&mut self.interner);
        for key in self.pairs.as_flattened_mut().iter_mut().chain(&mut self.declared) {
            *key = self.interner.key(&old.label(*key))?;
        }
        Ok(())
    }

    /// It also notices a cancel, since every loop that adds much comes by here.
    pub fn check_memory(&self, more_nodes: u64, more_bytes_each: u64) -> Result<()> {
        self.limits.interrupt.check()?;
        let (pairs, texts) = (self.pairs.len() as u64, self.interner.text_count());
        let declared = (self.declared.len() + self.sides.len()) as u64;
        let nodes = declared.max(self.largest_integer.min(2 * pairs));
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
        let format = self.used.format.unwrap_or(Format::Delimited);
        let is_two_sided = self.separate_sides()?;
        let labels = self.number_nodes()?;
        look_alikes::warn(&labels, &mut self.notes);
        if format == Format::Delimited {
            plausibility::question_rounded_ids(&labels, &mut self.notes);
            plausibility::question_listed_labels(&labels, &mut self.notes);
        }
        let truth = self.truth(labels.len())?;

        let Self { options, mut notes, pairs, habit, weights, times, .. } = self;
        let mut attributes = self.records.into_attributes(&self.declared, &labels, &mut notes);
        if is_two_sided {
            let side = Attributes::new(vec![self.sides.into_attribute(labels.len())], &labels);
            attributes = side.updated(attributes, &labels);
        }

        notes.count(self.directed_edges, "# edge[ is|s are] directed; direction was dropped.");
        self.edge_attributes.account(weights.option, times.option, &mut notes);
        let mut used = self.used.beside(options);
        let parts = Parts {
            stated: options.mirrored,
            implied: if weights.is_counting() { Some(Mirrored::Sum) } else { self.mirrored },
            is_matrix: matches!(
                format,
                Format::Matrix | Format::TwoModeMatrix | Format::MatrixMarket
            ),
            weights: weights.finish(&pairs, &labels, habit, options, &mut notes)?,
            times: times.finish(pairs.len(), habit, &mut used, &mut notes)?,
            labels,
            pairs,
        };
        let graph = parts.assemble(&mut notes, &self.limits.interrupt)?;
        Ok(Reading { graph, truth, attributes, format, options: used, notes })
    }

    /// Returns whether the graph has two sides. If so, no label is on both afterwards.
    fn separate_sides(&mut self) -> Result<bool> {
        let separation = match (self.options.sides, self.separation.take()) {
            (Some(Sides::Two), None | Some(Separation::Guessed(_))) => Separation::Stated,
            (Some(Sides::One), _) | (None, None) => {
                self.declared.extend(std::mem::take(&mut self.sides).0.into_iter().flatten());
                return Ok(false);
            }
            (_, Some(separation)) => separation,
        };
        self.used.sides = Some(Sides::Two);
        let do_overlap = self.sides.complete(&self.pairs);
        if do_overlap && self.records.len() > 0 {
            return Err(invalid(
                "`sides=two` does not fit: the file declares its nodes, and one is both a source and a target",
            ));
        }
        if do_overlap || matches!(separation, Separation::Numbered) {
            self.check_memory(
                self.sides.len() as u64,
                BYTES_PER_PREFIXED_LABEL - 2 * BYTES_PER_NODE,
            )?;
            self.sides.prefix(&mut self.interner, &mut self.pairs, &mut self.declared)?;
            separation.explain(&mut self.notes);
        }
        Ok(true)
    }

    /// Replaces every key by its node's id, and returns the labels: the records' names where that is safe.
    fn number_nodes(&mut self) -> Result<Labels> {
        self.interner.are_labels_declared = self.records.len() > 0;
        let [left, right] = &mut self.sides.0;
        let lists = &mut [self.pairs.as_flattened_mut(), &mut self.declared, left, right];
        let ids = std::mem::take(&mut self.interner).number(lists, &mut self.notes);
        if ids.len() == 0 {
            return Err(invalid("the file has no nodes and no edges"));
        }
        if self.records.len() == 0 {
            return Ok(ids);
        }
        let (attributes, wanted) = (self.name_attributes, self.options.labels);
        let names = naming::choose(
            &self.records,
            &self.declared,
            &ids,
            attributes,
            wanted,
            &mut self.notes,
        )?;
        let Some(naming::Names { labels, nodes }) = names else { return Ok(ids) };

        let old_ids = || self.declared.iter().map(|&node| ids.get(node));
        let are_names_the_ids = old_ids().eq(nodes.iter().map(|&node| labels.get(node)));
        if !are_names_the_ids
            && !self.are_ids_made_up
            && let Some(name) = self.records.add_column("id", old_ids())
        {
            self.notes.add(format!(
                "The nodes' names are the labels, and their ids are the attribute `{name}`; `labels=id` labels them by those."
            ));
        }

        let mut renamed = vec![0; nodes.len()];
        self.declared.iter().zip(&nodes).for_each(|(&old, &new)| renamed[old as usize] = new);
        for node in
            self.pairs.as_flattened_mut().iter_mut().chain(self.sides.0.iter_mut().flatten())
        {
            *node = renamed[*node as usize];
        }
        self.declared = nodes;
        Ok(labels)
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
