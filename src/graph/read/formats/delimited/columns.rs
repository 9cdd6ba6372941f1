//! Which column of an edge list has the weights, and which the times. For each role, the first of these counts:
//!
//! 1. the option `weight` or `time`;
//! 2. the role in the option `columns`, or the one that the layout has found;
//! 3. a header that names it outright, and then KONECT's first line;
//! 4. the only column that could have the role.
//!
//! With `columns`, times are not looked for beyond step 2, so that naming the two ends reads a static graph.

use super::konect::Konect;
use super::spare_column::{Content, SpareColumn};
use crate::graph::read::build::{Collector, TimeOption, WeightOption};
use crate::graph::read::table::{
    EdgeColumns, Table, column_numbered, is_amount_name, is_category_name, is_clock_name,
    is_distance_name, is_end_name, is_start_name, is_weight_name, normalised, time_name_rank,
};
use crate::graph::read::values::TimeKind;
use crate::graph::read::{Alternative, Notes, Options, Result, excerpt, invalid};

pub(super) struct Columns {
    pub roles: EdgeColumns,
    /// The time of day, beside a time column that has only the date.
    pub clock: Option<usize>,
    /// Whether the caller or the header says outright that the times are times.
    pub is_time_named: bool,
    /// Gephi's `Type`, which says whether an edge is directed.
    pub direction: Option<usize>,
    /// All but the two ends.
    spare: Vec<SpareColumn>,
    /// Whether the caller has chosen the weights, and the times.
    pub is_weight_stated: bool,
    pub is_time_stated: bool,
}

#[derive(Default)]
pub(super) struct UnforeseenColumns {
    empty: Vec<usize>,
    first_beyond: usize,
}

impl UnforeseenColumns {
    /// Those that a row of this width has.
    pub fn within(&self, width: usize) -> impl Iterator<Item = usize> {
        self.empty.iter().copied().chain(self.first_beyond..width)
    }
}

/// The roles that the `columns` option gives.
pub(super) fn stated_roles(table: &Table, option: &str) -> Result<EdgeColumns> {
    // `Person,Friend,weight` names the two ends, where three other names would start with a time.
    let rest = option.strip_suffix(",weight").filter(|ends| ends.split(',').count() == 2);
    let rest = rest.filter(|ends| !ends.contains("source")).unwrap_or(option);
    let [source, target, time] = table.stated_columns(rest, ["source", "target", "time"])?;
    let weight = table.stated_column(option, "weight");
    let ends = EdgeColumns::of([source.unwrap_or(0), target.unwrap_or(1)]);
    let further_targets = Table::places_with_role(option, "target").into_iter().skip(1);
    Ok(EdgeColumns { time, weight, ..ends.with_targets(further_targets) })
}

impl Columns {
    /// `roles` are those that the caller has stated or the layout has found.
    pub fn assign(
        table: &Table,
        roles: EdgeColumns,
        mut spare: Vec<SpareColumn>,
        konect: Option<Konect>,
        graph: &mut Collector,
    ) -> Result<Self> {
        let Options { columns: option, weight, time, .. } = graph.options;
        // The caller has accounted for a column whose role is `_`.
        for (place, role) in option.iter().flat_map(|option| option.split(',').enumerate()) {
            let dismissed = spare.iter_mut().filter(|column| role == "_" && column.place == place);
            dismissed.for_each(|column| column.content = Content::Dismissed);
        }
        let is_direction = |column: &&SpareColumn| normalised(&column.name) == "type";
        let mut columns = Self {
            roles,
            clock: None,
            is_time_named: roles.time.is_some() || time.is_some(),
            direction: spare.iter().find(is_direction).map(|column| column.place),
            spare,
            is_weight_stated: weight.is_some() || option.is_some() && roles.weight.is_some(),
            is_time_stated: time.is_some() || option.is_some() && roles.time.is_some(),
        };

        // What the caller names comes first, so that it is not taken for the other role.
        if graph.weights.option != WeightOption::Detect {
            columns.roles.weight = columns.asked_weights(table, graph.weights.option)?;
        }
        columns.roles.time = columns.find_times(table, graph.times.option, konect)?;
        columns.clock = columns.find_clock();
        if graph.weights.option == WeightOption::Detect && roles.weight.is_none() {
            columns.roles.weight = columns.find_weights(table, konect, &mut graph.notes);
        }
        Ok(columns)
    }

    pub fn count_used(&self) -> usize {
        let others = [self.roles.weight, self.roles.time, self.clock].into_iter().flatten();
        2 + self.roles.further_targets().chain(others).count()
    }

    pub fn uses(&self, place: usize) -> bool {
        self.roles.role_of(place).is_some() || self.clock == Some(place)
    }

    /// The columns that are not read and in which the sample had nothing, so that they could not be judged.
    pub fn unforeseen(&self) -> UnforeseenColumns {
        let empty = self.free().filter(|column| column.content == Content::Empty);
        let sampled = self.spare.iter().map(|column| column.place).chain(self.roles.ends).max();
        UnforeseenColumns {
            empty: empty.map(|column| column.place).collect(),
            first_beyond: sampled.unwrap_or(0) + 1,
        }
    }

    pub fn at(&self, place: usize) -> Option<&SpareColumn> {
        self.spare.iter().find(|column| column.place == place)
    }

    /// Those that have no role.
    pub fn free(&self) -> impl Iterator<Item = &SpareColumn> + Clone {
        self.spare.iter().filter(|column| !self.uses(column.place))
    }

    /// The column that an option gives by its name, or by its number from 1.
    fn named(&self, name: &str) -> Option<usize> {
        let is_named = |column: &&SpareColumn| {
            !column.name.is_empty() && normalised(&column.name) == normalised(name)
        };
        let exact = self.spare.iter().find(|column| column.name == name);
        let by_name = exact.or_else(|| self.spare.iter().find(is_named));
        Some(by_name.or_else(|| self.at(column_numbered(name)?))?.place)
    }

    fn asked_weights(&self, table: &Table, option: WeightOption) -> Result<Option<usize>> {
        Ok(match option {
            WeightOption::Count => self.named("count"),
            WeightOption::Field(name) => {
                // Without a header, `weight` is the third column.
                let third = || {
                    self.at(2).filter(|_| {
                        name == "weight" && table.header.is_none() && !has_dictionaries(table)
                    })
                };
                let place = self.named(name).or_else(|| Some(third()?.place));
                return if has_dictionaries(table) {
                    Ok(place)
                } else {
                    require(place, "weight", name)
                };
            }
            // These are read only to be counted as ignored.
            _ => self.free().find(|column| is_weight_name(&column.name)).map(|column| column.place),
        })
    }

    fn find_times(
        &mut self,
        table: &Table,
        option: TimeOption,
        konect: Option<Konect>,
    ) -> Result<Option<usize>> {
        match option {
            TimeOption::None => return Ok(None),
            TimeOption::Field(name) if has_dictionaries(table) => return Ok(self.named(name)),
            TimeOption::Field(name) => return require(self.named(name), "time", name),
            TimeOption::Detect if self.is_time_named || table.columns_are_stated => {
                return Ok(self.roles.time.filter(|&place| Some(place) != self.roles.weight));
            }
            TimeOption::Detect => {}
        }

        let usable =
            || self.free().filter(|column| column.time_kind.is_some() && column.is_mostly_filled);
        // Of a date and its time of day, the date comes first.
        let rank = |column: &SpareColumn| {
            Some((column.time_kind != Some(TimeKind::Clock), time_name_rank(&column.name)?))
        };
        let named =
            usable().filter(|column| rank(column).is_some()).max_by_key(|column| rank(column));
        let by_konect =
            || usable().find(|column| konect.is_some() && column.place == Konect::TIME_COLUMN);
        let has_end = usable().any(|column| is_end_name(&column.name));
        let start = || usable().find(|column| has_end && is_start_name(&column.name));
        let lone_dates =
            || only(usable().filter(|column| column.time_kind == Some(TimeKind::Date)));
        let found =
            named.or_else(by_konect).or_else(start).or_else(lone_dates).map(|column| column.place);
        self.is_time_named = named.is_some();
        Ok(found)
    }

    fn find_clock(&self) -> Option<usize> {
        self.at(self.roles.time?)
            .filter(|column| column.time_kind == Some(TimeKind::Date) && !column.has_clock)?;
        let clocks = self.free().filter(|column| column.time_kind == Some(TimeKind::Clock));
        let is_of_day =
            |column: &&SpareColumn| column.name.is_empty() || is_clock_name(&column.name);
        Some(only(clocks.filter(is_of_day))?.place)
    }

    fn find_weights(
        &self,
        table: &Table,
        konect: Option<Konect>,
        notes: &mut Notes,
    ) -> Option<usize> {
        if let Some(column) = self.free().find(|column| is_weight_name(&column.name)) {
            return Some(column.place);
        }
        if let Some(is_weighted) = konect.and_then(|konect| konect.is_weighted) {
            let column =
                self.at(Konect::WEIGHT_COLUMN).filter(|column| column.content != Content::Empty);
            return column.filter(|_| is_weighted).map(|column| column.place);
        }
        // In a survey, a number is about the person who was asked.
        if has_dictionaries(table) || self.roles.more_targets != 0 {
            return None;
        }

        let with = |content| self.free().filter(move |column| column.content == content);
        let last_end = table.columns[0].max(table.columns[1]);
        let is_expected = |column: &&SpareColumn| {
            is_amount_name(&column.name) || column.name.is_empty() && column.place == last_end + 1
        };
        let lone = match with(Content::Numbers).count() {
            0 => only(with(Content::Constant)).filter(is_expected)?,
            _ => only(with(Content::Numbers))?,
        };
        let could_weigh = match lone.name.as_str() {
            // Where the caller lists the columns, one without a name is not meant.
            "" => lone.place > last_end && !table.columns_are_stated,
            name => is_amount_name(name) || !is_category_name(name) && !lone.is_binary,
        };
        if !could_weigh || !lone.is_mostly_filled {
            return None;
        }
        let taken =
            format!("The weights were read from {}, the only one with numbers.", lone.shown());
        if is_distance_name(&lone.name) {
            notes.warn(format!(
                "{taken} That suits shortest paths, but `communities` takes a heavier edge for a closer tie; give \
                 it `\"weights\": false`."
            ));
        } else if !lone.name.is_empty() && !is_amount_name(&lone.name) {
            notes.doubt(taken, [Alternative::unweighted()]);
        }
        Some(lone.place)
    }

    /// How the `weight` option names the column of the weights.
    pub fn weight_option(&self) -> Option<String> {
        let place = self.roles.weight?;
        Some(self.at(place).map_or_else(|| (place + 1).to_string(), SpareColumn::as_option))
    }
}

fn has_dictionaries(table: &Table) -> bool {
    table.sample.iter().any(|row| !row.dictionary().is_empty())
}

fn require(place: Option<usize>, option: &str, name: &str) -> Result<Option<usize>> {
    let others = if option == "weight" { "`none`, `count`," } else { "`none`," };
    let cause = || {
        format!(
            "`{option}` must be {others} or the name or number of a column beside the two ends, not {}",
            excerpt(name)
        )
    };
    place.map(Some).ok_or_else(|| invalid(cause()))
}

fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}
