//! Which row a trial belongs to, and its seed.

use super::search::{Case, SearchRow};
use crate::random::{Purpose, Random};

/// Seeds are integers that every JSON reader keeps exactly.
const SEED_BITS: u32 = 53;

pub(super) enum TrialOrder {
    /// A plain sweep's trials go round its rows, so that every row has results early.
    RoundTheRows { row_count: usize },
    /// A search finishes one size of graph before it starts the next.
    RowByRow(Vec<SearchRow>),
}

/// Where a trial stands in its sweep.
#[derive(Clone, Copy)]
pub(super) struct TrialPlace {
    pub row: usize,
    /// How many of that row's trials come before it.
    repetition: u32,
}

impl TrialPlace {
    /// Rows that share a seed get the same one here, so that all their algorithms see the same graph.
    pub fn seed(self, row_seed: u64) -> u64 {
        Random::new(row_seed, Purpose::Trial, self.repetition.into()).bits(SEED_BITS)
    }
}

impl TrialOrder {
    /// From each stored row's `search`.
    pub fn of(rows: impl ExactSizeIterator<Item = Option<SearchRow>>) -> Self {
        let row_count = rows.len();
        rows.collect::<Option<_>>().map_or(Self::RoundTheRows { row_count }, Self::RowByRow)
    }

    /// It is empty for a plain sweep.
    pub fn search_rows(&self) -> &[SearchRow] {
        if let Self::RowByRow(rows) = self { rows } else { &[] }
    }

    pub fn is_search(&self) -> bool {
        !self.search_rows().is_empty()
    }

    pub fn place(&self, trial: u32) -> TrialPlace {
        match self {
            &Self::RoundTheRows { row_count } => {
                TrialPlace { row: trial as usize % row_count, repetition: trial / row_count as u32 }
            }
            Self::RowByRow(rows) => {
                let mut place = TrialPlace { row: 0, repetition: trial };
                while place.repetition >= rows[place.row].trial_count && place.row + 1 < rows.len()
                {
                    place.repetition -= rows[place.row].trial_count;
                    place.row += 1;
                }
                place
            }
        }
    }

    /// In a search, the graph and the ids of the trial at `place`.
    pub fn case(&self, place: TrialPlace, row_seed: u64) -> Option<Case> {
        Some(self.search_rows().get(place.row)?.case(place.repetition, place.seed(row_seed)))
    }
}
