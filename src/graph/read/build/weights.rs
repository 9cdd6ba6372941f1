//! The weights that a file gives its edges. One bad value costs one value: an edge without a usable
//! weight weighs 1, and one with a negative weight is left out, as by default is one of weight 0.

use crate::graph::NodeId;
use crate::graph::labels::Labels;
use crate::graph::read::table::{is_amount_name, is_weight_name};
use crate::graph::read::values::{Habit, Number, NumberList};
use crate::graph::read::{
    Alternative, Notes, Options, ReadingOptions, Result, Zeros, counted, excerpt, invalid,
};

/// The largest weight. Even 2^31 such weights add up to a finite number.
const LARGEST: f64 = 1e290;
/// In a list of weights, this stands for a value that is none.
const UNUSABLE: f64 = f64::INFINITY;

/// What the `weight` option asks for.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum WeightOption<'a> {
    /// Whatever the file says is a weight.
    #[default]
    Detect,
    None,
    /// How often each pair occurs, unless the file has a field called `count`.
    Count,
    /// This column or attribute.
    Field(&'a str),
}

impl<'a> WeightOption<'a> {
    pub fn of(options: &'a Options) -> Self {
        match options.weight.as_deref() {
            None => Self::Detect,
            Some("none") => Self::None,
            Some("count") => Self::Count,
            Some(name) => Self::Field(name),
        }
    }

    /// How well an edge attribute of this name fits; the highest is taken. `value` is what GML and
    /// D3 call a weight.
    pub fn rank_of(self, attribute: &str) -> Option<u8> {
        let is = |name: &str| attribute.eq_ignore_ascii_case(name);
        match self {
            Self::Field(name) => is(name).then_some(u8::from(attribute == name)),
            Self::Count => is("count").then_some(0),
            Self::Detect | Self::None if is("weight") => Some(3),
            Self::Detect | Self::None if is("value") => Some(2),
            Self::Detect | Self::None if is_weight_name(attribute) => Some(1),
            Self::Detect | Self::None => is_amount_name(attribute).then_some(0),
        }
    }
}

/// The weights of the pairs that have been read.
#[derive(Default)]
pub(crate) struct WeightList<'a> {
    pub option: WeightOption<'a>,
    /// Whether the format says that an edge without a weight weighs 1, so that it needs no warning.
    pub is_one_implied: bool,
    /// Whether the `zeros` option is stated, so that a file of only zeros is meant as it is.
    are_zeros_meant: bool,
    numbers: NumberList,
    /// Pairs for which the file writes a weight, usable or not.
    written: u64,
    /// The first weight that is no number, quoted.
    first_unusable: Option<String>,
}

/// The edges that have one kind of bad value.
#[derive(Default)]
struct Tally {
    count: u64,
    first: Option<usize>,
}

impl<'a> WeightList<'a> {
    pub fn new(options: &'a Options) -> Self {
        let are_zeros_meant = options.zeros.is_some();
        Self { option: WeightOption::of(options), are_zeros_meant, ..Self::default() }
    }

    /// Whether weights take memory, as far as the file has been read.
    pub fn is_active(&self) -> bool {
        self.numbers.len() > 0 || self.option == WeightOption::Count
    }

    pub fn has_any(&self) -> bool {
        self.written > 0
    }

    /// Whether each pair weighs how often it is listed.
    pub fn is_counting(&self) -> bool {
        self.option == WeightOption::Count && !self.has_any()
    }

    /// Whether the graph of these `pairs` will be weighted. It is not if that would leave it no edge. While two
    /// sides still share their keys, a pair of equal keys is no self-loop.
    pub fn is_kept(&self, pairs: &[[NodeId; 2]], are_sides_mixed: bool) -> bool {
        let is_usable = |weight: f64| match weight {
            UNUSABLE => false,
            0.0 => self.are_zeros_meant,
            _ => weight > 0.0 || weight.is_nan() && self.is_one_implied,
        };
        let has_usable = || {
            (0..).zip(pairs).any(|(place, [a, b])| {
                (a != b || are_sides_mixed) && is_usable(self.numbers.get(place))
            })
        };
        self.is_counting() && !pairs.is_empty() || self.numbers.len() > 0 && has_usable()
    }

    /// Forgets the weights so far, since an attribute with a better claim has turned up.
    pub fn restart(&mut self) {
        (self.numbers, self.written, self.first_unusable) = Default::default();
    }

    /// Takes the weight of the pair at `place`, unless it has one. Empty text means that it has none.
    #[inline]
    pub fn add(&mut self, place: usize, text: &str) {
        if text.is_empty() || place < self.numbers.len() {
            return;
        }
        self.written += 1;
        if self.option == WeightOption::None {
            return;
        }
        let is_in_range =
            |number: &Number| !number.alone().is_subnormal() && number.alone() <= LARGEST;
        match Number::parse(text).filter(is_in_range) {
            Some(number) => self.numbers.put_spelled(place, number, text),
            None => {
                self.numbers.put(place, UNUSABLE);
                self.first_unusable.get_or_insert_with(|| excerpt(text));
            }
        }
    }

    /// A weight for each of `pairs`, if the graph is to have any. A pair that is to be left out has NaN.
    pub fn finish(
        mut self,
        pairs: &[[NodeId; 2]],
        labels: &Labels,
        habit: Habit,
        options: &Options,
        notes: &mut Notes,
    ) -> Result<Option<Vec<f64>>> {
        if !self.is_kept(pairs, false) {
            return self.account_for_none(pairs, notes).map(|()| None);
        }
        if self.is_counting() {
            notes.add("Each edge's weight is the number of times that its pair is listed.");
            return Ok(Some(vec![1.0; pairs.len()]));
        }

        let mut weights =
            std::mem::take(&mut self.numbers).settle(pairs.len(), habit, options.decimal, notes);
        let [mut absent, mut unusable, mut zero, mut negative] = <[Tally; 4]>::default();
        for (place, (weight, [a, b])) in weights.iter_mut().zip(pairs).enumerate() {
            let (tally, instead) = match *weight {
                _ if a == b => (None, 1.0),
                UNUSABLE => (Some(&mut unusable), 1.0),
                0.0 if options.zeros == Some(Zeros::Keep) => (None, 0.0),
                0.0 => (Some(&mut zero), f64::NAN),
                ..0.0 => (Some(&mut negative), f64::NAN),
                _ if weight.is_nan() => (Some(&mut absent).filter(|_| !self.is_one_implied), 1.0),
                _ => continue,
            };
            *weight = instead;
            if let Some(tally) = tally {
                tally.count += 1;
                tally.first.get_or_insert(place);
            }
        }

        let sentence = |tally: Tally, what: &str| {
            let [a, b] = pairs[tally.first?].map(|node| excerpt(&labels.get(node)));
            let such = if tally.count == 1 { ":" } else { ", such as" };
            Some(format!("{}{such} {a}–{b}.", counted(tally.count, what)))
        };
        if let Some(sentence) =
            sentence(absent, "# edge[ has|s have] no weight, and [was|were] given 1")
        {
            notes.doubt(sentence, [Alternative::unweighted()]);
        }
        let what = "# edge[ has a weight that is no usable number|s have weights that are no usable numbers], and [was|were] given 1";
        if let (Some(sentence), Some(text)) = (sentence(unusable, what), &self.first_unusable) {
            notes.doubt(
                format!("{sentence} The first such weight is {text}."),
                [Alternative::unweighted()],
            );
        }
        notes.warnings.extend(sentence(
            negative,
            "# [entry has|entries have] a negative weight, and [was|were] left out",
        ));
        match sentence(zero, "# [entry has|entries have] the weight 0, and [was|were] left out") {
            Some(sentence) if self.are_zeros_meant => notes.add(sentence),
            Some(sentence) => {
                let keep = ReadingOptions { zeros: Some(Zeros::Keep), ..<_>::default() };
                notes.doubt(sentence, [keep.described("edges that weigh nothing")]);
            }
            None => {}
        }
        Ok(Some(weights))
    }

    /// Says why the graph has no weights, if the file has any or the caller asked for them.
    fn account_for_none(&self, pairs: &[[NodeId; 2]], notes: &mut Notes) -> Result<()> {
        let has_edges = pairs.iter().any(|[a, b]| a != b);
        let example = match &self.first_unusable {
            Some(text) => format!("; the first that is no number is {text}"),
            None => String::new(),
        };
        match self.option {
            WeightOption::Field(name) if !self.has_any() => {
                return Err(invalid(format!("`weight` names {}, which no edge has", excerpt(name))));
            }
            WeightOption::Field(name) if has_edges => {
                let name = excerpt(name);
                return Err(invalid(format!("no weight in {name} is a positive number{example}")));
            }
            WeightOption::None => {
                notes.count(self.written, "# edge[ has a weight|s have weights]; weights were ignored.")
            }
            _ if self.has_any() && has_edges => notes.warn(format!(
                "No edge's weight is a positive number, so weights were ignored and every edge was kept{example}."
            )),
            _ => {}
        }
        Ok(())
    }
}
