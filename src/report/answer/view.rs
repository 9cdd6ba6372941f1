//! Another of the partitions that an answer holds: one of its levels, or one of its periods.

use super::partition::{ShownPeriod, unlabelled};
use super::{Answer, Levels, Partition, Period};
use crate::graph::Graph;
use crate::invalid::Invalid;

/// Which partition to show. By default it is the answer itself.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct View {
    pub level: Option<u32>,
    pub period: Option<u32>,
}

impl View {
    pub const ONE_AT_A_TIME: &str =
        "give `level` or `period`, not both: the levels are those of the whole trace";
}

impl Answer {
    /// Its levels, coarsest first, for a client that has asked for one.
    pub fn levels(&self) -> Result<&Levels, Invalid> {
        match self {
            Self::Partition(Partition { levels: Some(levels), .. }) => Ok(levels),
            _ => Err(Invalid::at(
                "level",
                "this result has no `levels`; those of `gather-fit` and `walk-cut` do",
            )),
        }
    }

    /// The same for its periods.
    pub fn periods(&self) -> Result<&[Period], Invalid> {
        match self {
            Self::Partition(Partition { periods, .. }) if !periods.is_empty() => Ok(periods),
            _ => Err(Invalid::at(
                "period",
                "this result has no `periods`; run `communities` on a file with times, with `periods` if it has \
                 over 1,000,000 contacts",
            )),
        }
    }

    /// The partition that `view` asks for, or `None` if that is this one.
    pub fn other_in(&self, view: View) -> Result<Option<Self>, Invalid> {
        let partition = match (view.level, view.period) {
            (None, None) => return Ok(None),
            (Some(level), None) => {
                let levels = self.levels()?;
                require_place("level", level, levels.all.len())?;
                if level == levels.shown {
                    return Ok(None);
                }
                let seeds =
                    if let Self::Partition(own) = self { own.seeds.clone() } else { Vec::new() };
                let levels = Levels { all: levels.all.clone(), shown: level };
                Partition {
                    is_reason_final: !seeds.is_empty(),
                    seeds,
                    ..Partition::of_levels(levels)
                }
            }
            (None, Some(place)) => {
                let periods = self.periods()?;
                require_place("period", place, periods.len())?;
                of_period(self.levels()?.all[0].labels.len() as u32, periods, place)
            }
            (Some(_), Some(_)) => {
                return Err(Invalid::at("level", View::ONE_AT_A_TIME));
            }
        };
        Ok(Some(Self::Partition(partition)))
    }

    pub fn in_view(self, view: View) -> Result<Self, Invalid> {
        Ok(self.other_in(view)?.unwrap_or(self))
    }

    pub fn shown_period(&self) -> Option<&ShownPeriod> {
        if let Self::Partition(partition) = self { partition.shown_period.as_deref() } else { None }
    }

    /// The edges that this answer is about: a period's own, and otherwise all of `graph`.
    pub fn edges_in(&self, graph: Graph) -> Graph {
        self.shown_period().map(|period| graph.during(period.start..=period.end)).unwrap_or(graph)
    }
}

fn require_place(field: &str, place: u32, count: usize) -> Result<(), Invalid> {
    if (place as usize) < count {
        return Ok(());
    }
    Err(Invalid::at(
        field,
        format!("`{field}` must be from 0 to {}, a place in `{field}s`", count - 1),
    ))
}

fn of_period(nodes: u32, periods: &[Period], place: u32) -> Partition {
    let period = &periods[place as usize];
    let before = place.checked_sub(1).map(|before| periods[before as usize].clone());
    let Period { start, end, communities, numbers } = period.clone();
    Partition {
        communities,
        unassigned: unlabelled(&period.groups().membership(nodes)),
        shown_period: Some(Box::new(ShownPeriod { place, start, end, numbers, before })),
        is_reason_final: true,
        ..Partition::default()
    }
}
