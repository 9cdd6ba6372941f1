//! The trials of a sweep that have ended, listed one by one or summed up by row.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::plan::TrialPlace;
use super::record::SweepRecord;
use super::request::{Settings, parse_stored};
use crate::report::{Row, Trial, TrialLine, warnings_on};
use crate::run::error::Result;
use crate::run::json_size::parsed_bytes;

/// A row's spreads, and their JSON.
const BYTES_PER_ROW: u64 = 8192;

/// A sweep, with its rows as far as they have come.
#[derive(Serialize, ToSchema)]
pub(crate) struct Sweep {
    #[serde(flatten)]
    pub record: SweepRecord,
    /// How many trials failed, were invalid or gave up, with the commonest cause; and the warnings of
    /// its stored graphs.
    pub warnings: Vec<String>,
    pub rows: Vec<Row>,
}

/// What a report needs of a stored row.
#[derive(Deserialize)]
struct RowOutline<S> {
    settings: S,
    request: RowSeed,
}

#[derive(Deserialize)]
struct RowSeed {
    seed: u64,
}

/// A sweep's rows with their settings still as text, which tells what parsing them will take.
pub(crate) struct RowTexts(Vec<RowOutline<Box<RawValue>>>);

impl RowTexts {
    pub fn new(stored_rows: &str) -> Result<Self> {
        Ok(Self(parse_stored(stored_rows)?))
    }

    /// The memory that the rows take in [`Trials`] and in a [`Sweep`].
    pub fn parsed_bytes(&self) -> u64 {
        self.0.iter().map(|row| BYTES_PER_ROW + parsed_bytes(row.settings.get().as_bytes())).sum()
    }
}

/// A graph's warnings as a sweep shows them, which may run on several graphs.
pub(crate) fn graph_warnings(name: &str, warnings: &[String]) -> Vec<String> {
    warnings.iter().map(|warning| format!("The graph `{name}`: {warning}")).collect()
}

pub(crate) struct Trials {
    record: SweepRecord,
    rows: Vec<RowOutline<Settings>>,
    /// Each with its number, in ascending order.
    ended: Vec<(u32, Trial)>,
    graph_warnings: Vec<String>,
}

impl Trials {
    pub fn new(
        record: SweepRecord,
        RowTexts(rows): RowTexts,
        ended: Vec<(u32, Trial)>,
        graph_warnings: Vec<String>,
    ) -> Result<Self> {
        let parse = |row: RowOutline<Box<RawValue>>| {
            Ok(RowOutline { settings: parse_stored(row.settings.get())?, request: row.request })
        };
        let rows = rows.into_iter().map(parse).collect::<Result<_>>()?;
        Ok(Self { record, rows, ended, graph_warnings })
    }

    pub fn lines(&self) -> impl Iterator<Item = TrialLine<'_>> + Clone {
        self.ended.iter().map(|(number, trial)| {
            let place = TrialPlace::of(*number, self.rows.len());
            let row = &self.rows[place.row];
            TrialLine::new(*number, &row.settings, place.seed(row.request.seed), trial)
        })
    }

    pub fn warnings(&self) -> Vec<String> {
        [warnings_on(&self.ended), self.graph_warnings.clone()].concat()
    }

    /// The trials that failed, or whose answer did not pass its check.
    pub fn faulty_count(&self) -> usize {
        self.ended.iter().filter(|(_, trial)| trial.is_faulty()).count()
    }

    pub fn into_sweep(self) -> Sweep {
        let warnings = self.warnings();
        let record = SweepRecord { done: self.ended.len() as u32, ..self.record };
        let mut by_row = vec![Vec::new(); self.rows.len()];
        for (number, trial) in self.ended {
            by_row[TrialPlace::of(number, self.rows.len()).row].push(trial);
        }
        let rows =
            self.rows.into_iter().zip(by_row).map(|(row, trials)| Row::of(row.settings, &trials));
        Sweep { record, warnings, rows: rows.collect() }
    }
}
