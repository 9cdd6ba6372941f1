//! The names of a sweep's measures, and the order in which they are listed.
//!
//! A built-in measure has no dot in its name. The others depend on what ran: a script's own, such as
//! `size.sum`; its checker's, such as `check.size`; and a phase's costs, such as `phase.elect.messages`.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

/// The built-in measures whose columns stand in the middle of a CSV. Programs may read the columns by
/// place, so a new one goes in [`LATER_MEASURES`].
pub(crate) const MEASURES: [&str; 22] = [
    "rounds",
    "messages",
    "bits",
    "machine_rounds",
    "modularity",
    "nmi",
    "ari",
    "f_score",
    "community_count",
    "first_exact_step",
    "largest_set",
    "precision",
    "recall",
    "ami",
    "conductance",
    "rounds_to_halt",
    "max_node_messages",
    "steps",
    "mixing_time",
    "period_count",
    "stability",
    "time",
];

/// The measures of a trial's graph, which a failed trial has too.
pub(super) const SIZES: [&str; 3] = ["nodes", "edges", "max_degree"];

pub(super) const LATER_MEASURES: [&str; 4] = [SIZES[0], SIZES[1], SIZES[2], "distinct_count"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum MeasureKind {
    BuiltIn,
    /// A script's or its checker's.
    Own,
    PhaseCost,
}

impl MeasureKind {
    pub fn of(name: &str) -> Self {
        match name.matches('.').count() {
            0 => Self::BuiltIn,
            1 => Self::Own,
            _ => Self::PhaseCost,
        }
    }
}

/// Serialises built-in `measures` in the order of their lists.
pub(super) fn in_order<S: serde::Serializer>(
    measures: &BTreeMap<String, impl Serialize>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let names = MEASURES.into_iter().chain(LATER_MEASURES);
    serializer.collect_map(names.filter_map(|name| measures.get_key_value(name)))
}

/// The measures that a sweep's trials have had. A script can make up new names in every trial, so there
/// is a limit, which the names of any one trial stay under.
#[derive(Default)]
pub(crate) struct MeasureNames {
    known: BTreeSet<String>,
    has_refused: bool,
}

impl MeasureNames {
    const MOST: usize = 500;

    /// Returns whether the measure is, or now becomes, one of them.
    pub(super) fn admit(&mut self, name: &str) -> bool {
        if self.known.contains(name) {
            return true;
        }
        let has_room =
            self.known.len() < Self::MOST || MeasureKind::of(name) == MeasureKind::BuiltIn;
        if has_room {
            self.known.insert(name.to_owned());
        }
        self.has_refused |= !has_room;
        has_room
    }

    /// Those among [`MEASURES`], in its order.
    pub(super) fn earlier(&self) -> Vec<&'static str> {
        MEASURES.into_iter().filter(|&name| self.known.contains(name)).collect()
    }

    /// All the others, by their kinds.
    pub(super) fn later(&self) -> Vec<&str> {
        let built_in = LATER_MEASURES.into_iter().filter(|&name| self.known.contains(name));
        let of_kind = |kind| {
            self.known.iter().map(String::as_str).filter(move |name| MeasureKind::of(name) == kind)
        };
        built_in.chain(of_kind(MeasureKind::Own)).chain(of_kind(MeasureKind::PhaseCost)).collect()
    }

    pub fn warning(&self) -> Option<String> {
        self.has_refused.then(|| {
            format!(
                "The trials have over {} different measures and costs of phases. The rows and the CSV \
                 leave out those that came later.",
                Self::MOST
            )
        })
    }
}
