//! The weights that a file gives its edges: which are wanted, and what becomes of unusable ones.

use crate::graph::read::{Notes, Options, Result, counted, excerpt, invalid};

/// The largest weight. Even 2^31 such weights add up to a finite number.
const LARGEST: f64 = 1e290;

/// What the `weight` option asks for.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum WeightOption<'a> {
    /// Whatever the file says is a weight, if all of it is usable.
    #[default]
    Detect,
    None,
    /// How often each pair occurs, unless the file has a field called `count`.
    Count,
    /// This column or attribute, in which anything unusable is refused.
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
            Self::Detect | Self::None if is("weight") => Some(1),
            Self::Detect | Self::None => is("value").then_some(0),
        }
    }
}

/// How a file writes the fraction of a number.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum DecimalMark {
    /// A point; or a comma where that cannot be a thousands separator, as it can in `1,250`.
    #[default]
    Unknown,
    Comma,
}

impl DecimalMark {
    pub fn of<'a>(mut cells: impl Iterator<Item = &'a str>) -> Self {
        let shows_it = |cell: &str| cell.contains(',') && !cell.contains('.') && !is_grouped(cell);
        if cells.any(shows_it) { Self::Comma } else { Self::Unknown }
    }

    #[inline]
    pub fn parse(self, text: &str) -> Option<f64> {
        match (self, text.split_once('.')) {
            (Self::Comma, Some(_)) => None,
            _ if !text.contains(',') => text.parse().ok(),
            (Self::Unknown, Some((whole, _))) if is_grouped(whole) => {
                text.replace(',', "").parse().ok()
            }
            (Self::Unknown, None) if is_grouped(text) => None,
            _ => text.replacen(',', ".", 1).parse().ok(),
        }
    }
}

/// Whether the commas in `number` could stand between thousands.
fn is_grouped(number: &str) -> bool {
    let mut groups = number.split(',');
    let leads = |first: &str| (1..=3).contains(&first.len()) && !first.starts_with('0');
    groups.next().is_some_and(leads) && groups.all(|group| group.len() == 3)
}

/// The best weight among one edge's attributes so far.
#[derive(Default)]
pub(crate) struct BestWeight {
    rank: Option<u8>,
    text: String,
}

impl BestWeight {
    pub fn offer(&mut self, rank: Option<u8>, text: &str) {
        if rank > self.rank {
            self.rank = rank;
            text.trim().clone_into(&mut self.text);
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }
}

/// The weights of the pairs that have been read.
#[derive(Default)]
pub(crate) struct WeightList<'a> {
    pub option: WeightOption<'a>,
    pub decimal_mark: DecimalMark,
    /// One weight for each pair, up to the last pair that had a usable one.
    values: Vec<f64>,
    /// Edges for which the file writes a weight, usable or not.
    written: u64,
    unusable: u64,
    first_unusable: Option<String>,
}

impl<'a> WeightList<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self { option: WeightOption::of(options), ..Self::default() }
    }

    /// Whether weights will be kept, as far as the file has been read.
    pub fn is_active(&self) -> bool {
        !self.values.is_empty() || self.option == WeightOption::Count
    }

    /// Whether the graph will be weighted, once the whole file has been read.
    pub fn is_kept(&self) -> bool {
        match self.option {
            WeightOption::Field(_) | WeightOption::Count => true,
            WeightOption::Detect => self.written > 0 && self.unusable == 0,
            WeightOption::None => false,
        }
    }

    /// Gives the pair at `index` the weight 0, since it repeats an edge that has its whole weight
    /// already.
    pub fn add_nothing(&mut self, index: usize) {
        if !self.values.is_empty() {
            self.values.resize(index, 1.0);
            self.values.push(0.0);
        }
    }

    /// Keeps the weights of the pairs whose index `is_kept` accepts.
    pub fn retain(&mut self, is_kept: impl Fn(usize) -> bool) {
        let mut places = 0..;
        self.values.retain(|_| places.next().is_some_and(&is_kept));
    }

    /// Takes the weight of the pair at `index`; empty text means that it has none.
    #[inline]
    pub fn add(&mut self, index: usize, text: &str, edge: impl FnOnce() -> String) -> Result<()> {
        self.written += u64::from(!text.is_empty());
        if self.option == WeightOption::None
            || (self.option == WeightOption::Count && text.is_empty())
        {
            return Ok(());
        }
        let is_usable = |weight: &f64| weight.is_normal() && (0.0..=LARGEST).contains(weight);
        if let Some(weight) = self.decimal_mark.parse(text).filter(is_usable) {
            // Any pairs in between are self-loops, or have the 1 that their format implies.
            self.values.resize(index, 1.0);
            self.values.push(weight);
            return Ok(());
        }

        if self.option != WeightOption::Detect {
            return Err(invalid(format!("the edge {} {}", edge(), fault_of(text))));
        }
        self.unusable += 1;
        self.first_unusable.get_or_insert_with(|| format!("{} {}", edge(), fault_of(text)));
        Ok(())
    }

    /// A weight for each of `pairs`, if the graph is to have any.
    pub fn finish(mut self, pairs: usize, notes: &mut Notes) -> Result<Option<Vec<f64>>> {
        if let (WeightOption::Field(name), 0) = (self.option, self.written) {
            let name = excerpt(name);
            return Err(invalid(format!("`weight` names {name}, which no edge has")));
        }
        if self.is_kept() && pairs > 0 {
            if self.written == 0 {
                notes.add("Each edge's weight is the number of times that its pair is listed.");
            }
            self.values.resize(pairs, 1.0);
            return Ok(Some(self.values));
        }

        notes.count(self.written, "# edge[ has a weight|s have weights]; weights were ignored.");
        if let Some(first) = self.first_unusable.filter(|_| self.written > 0) {
            let count = counted(self.unusable, "# edge[ has|s have] no usable weight");
            notes.warn(format!(
                "{count}, so the graph is unweighted: {first}. Mend the file to keep the weights, or \
                 pass `weight=none` to drop them."
            ));
        }
        Ok(None)
    }
}

fn fault_of(text: &str) -> String {
    let cause = match DecimalMark::Unknown.parse(text) {
        _ if text.is_empty() => return "has no weight".into(),
        Some(weight) if weight <= 0.0 => "is not positive",
        Some(weight) if weight.is_normal() && weight <= LARGEST => {
            "has a point where others have a comma"
        }
        Some(weight) if weight.is_finite() => "is out of range",
        None if text.contains(',') && is_grouped(text) => {
            "could have a decimal or a thousands comma"
        }
        _ => "is not a number",
    };
    format!("has the weight {}, which {cause}", excerpt(text))
}
