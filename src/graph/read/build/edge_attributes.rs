//! Edges that have named attributes, as in GraphML or JSON. One name holds the weights for the whole
//! file, and one the times. The others are accounted for, as a table's columns are.

use hashbrown::HashMap;

use super::times::{TimeList, TimeOption};
use super::unused::Unused;
use super::weights::{WeightList, WeightOption};
use crate::graph::read::table::{is_coordinate_name, is_id_name, is_missing, suggests_time};
use crate::graph::read::values::{Number, Time, is_date, is_timestamp};
use crate::graph::read::{Notes, ReadingOptions, excerpt};

/// Attributes beyond this many are not looked at.
const MOST_NAMES: usize = 1024;
const LONGEST_TEXT: usize = 1024;
/// An attribute is judged by this many of its values.
const SAMPLED_VALUES: u32 = 1000;

#[derive(Default)]
pub(crate) struct EdgeAttributes {
    seen: Vec<Attribute>,
    places: HashMap<String, usize>,
    /// Of the attributes that are being read.
    weight: Option<Claim>,
    time: Option<Claim>,
}

/// An attribute, by its place, with how well its name fits a role.
#[derive(Clone, Copy)]
struct Claim {
    place: usize,
    rank: u8,
}

#[derive(Default)]
struct Attribute {
    name: String,
    first_value: String,
    is_varied: bool,
    sampled: u32,
    numbers: u32,
    dates: u32,
}

impl EdgeAttributes {
    /// Takes one attribute of the pair at `pair`. Of two values with one name, the first counts.
    pub fn add(
        &mut self,
        pair: usize,
        (name, value): (&str, &str),
        weights: &mut WeightList,
        times: &mut TimeList,
    ) {
        if name.len() > LONGEST_TEXT {
            return;
        }
        // One long text can be the default of many edges, and it is neither a number nor a time.
        let value = if value.len() > LONGEST_TEXT { "…" } else { value.trim() };
        let Some(place) = self.place_of(name, value, weights, times) else { return };
        self.seen[place].sample(value);
        let holds = |claim: Option<Claim>| claim.is_some_and(|claim| claim.place == place);
        if holds(self.weight) {
            weights.add(pair, value);
        }
        if holds(self.time) {
            times.add(pair, value);
        }
    }

    /// The first value of an attribute enters it, and may win it a role.
    fn place_of(
        &mut self,
        name: &str,
        value: &str,
        weights: &mut WeightList,
        times: &mut TimeList,
    ) -> Option<usize> {
        if let Some(&place) = self.places.get(name) {
            return Some(place).filter(|_| !value.is_empty());
        }
        if value.is_empty() || is_missing(value) || self.places.len() == MOST_NAMES {
            return None;
        }
        let weight_rank = weights.option.rank_of(name);
        // `Weight` on one edge and `weight` on another are one attribute.
        if let Some(Claim { place, rank }) = self.weight
            && weight_rank == Some(rank)
            && self.seen[place].name.eq_ignore_ascii_case(name)
        {
            self.places.insert(name.into(), place);
            return Some(place);
        }

        let place = self.seen.len();
        self.places.insert(name.into(), place);
        self.seen.push(Attribute {
            name: name.into(),
            first_value: excerpt(value),
            ..<_>::default()
        });
        // A loose name such as `score` claims the weights only for a number.
        let is_loose = weights.option == WeightOption::Detect && weight_rank == Some(0);
        let weight_rank = weight_rank.filter(|_| !is_loose || Number::parse(value).is_some());
        if displaces(&mut self.weight, place, weight_rank) {
            weights.restart();
        }
        let is_time = times.option != TimeOption::Detect || Time::parse(value).is_some();
        if displaces(&mut self.time, place, times.option.rank_of(name).filter(|_| is_time)) {
            times.restart();
        }
        Some(place)
    }

    /// The name of the attribute with the weights.
    pub fn weight_name(&self) -> Option<&str> {
        Some(&self.seen[self.weight?.place].name)
    }

    pub fn account(&self, weights: WeightOption, times: TimeOption, notes: &mut Notes) {
        let mut unused = Unused::default();
        let mut ignored = Vec::new();
        for (place, attribute) in self.seen.iter().enumerate() {
            let Attribute { name, sampled, numbers, dates, is_varied, .. } = attribute;
            let shown = || format!("the edge attribute {}", excerpt(name));
            if let Some(claim) = self.weight.filter(|claim| claim.place == place) {
                if claim.rank == 0 && weights == WeightOption::Detect {
                    notes.add(format!("The weights were read from {}.", shown()));
                }
                continue;
            }
            if self.time.is_some_and(|claim| claim.place == place) {
                continue;
            }

            ignored.push(excerpt(name));
            let says_something = *is_varied && !is_id_name(name) && !is_coordinate_name(name);
            let has_numbers = says_something && 2 * numbers > *sampled;
            let has_times =
                says_something && 2 * dates > *sampled || has_numbers && suggests_time(name);
            if has_numbers && weights == WeightOption::Detect {
                unused.add_numbers(
                    shown(),
                    ReadingOptions { weight: Some(name.clone()), ..<_>::default() },
                );
            }
            if has_times && times == TimeOption::Detect {
                unused.add_times(
                    shown(),
                    ReadingOptions { time: Some(name.clone()), ..<_>::default() },
                );
            }
        }
        unused.warn(notes);
        if !ignored.is_empty() {
            ignored.truncate(10);
            notes.add(format!("Other edge attributes ({}) were ignored.", ignored.join(", ")));
        }
    }
}

/// Gives a role to the attribute at `place` if it has the better claim. Returns whether another had it.
fn displaces(holder: &mut Option<Claim>, place: usize, rank: Option<u8>) -> bool {
    match rank {
        Some(rank) if holder.is_none_or(|holder| rank > holder.rank) => {
            holder.replace(Claim { place, rank }).is_some()
        }
        _ => false,
    }
}

impl Attribute {
    fn sample(&mut self, value: &str) {
        if self.sampled < SAMPLED_VALUES {
            self.sampled += 1;
            self.is_varied |= excerpt(value) != self.first_value;
            match Number::parse(value) {
                Some(number) if !is_timestamp(number.alone()) => self.numbers += 1,
                Some(_) => self.dates += 1,
                None => self.dates += u32::from(is_date(value)),
            }
        }
    }
}
