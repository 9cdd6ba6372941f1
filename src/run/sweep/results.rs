//! The trials of a sweep that have ended, listed one by one or summed up by row. They are read a batch at
//! a time, so the memory that this takes follows the rows and not the trials.

use std::io::{self, Write};

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::plan::TrialPlace;
use super::record::SweepRecord;
use super::request::{Settings, parse_stored};
use crate::graph::export::Escape;
use crate::report::{Row, RowSums, Trial, TrialLine, TrialTable, WarningCounts};
use crate::run::error::Result;
use crate::run::json_size::parsed_bytes;

/// A row's sums, its spreads, and their JSON.
const BYTES_PER_ROW: u64 = 10 << 10;

/// A sweep, with its rows as far as they have come.
#[derive(Serialize, ToSchema)]
pub(crate) struct Sweep {
    #[serde(flatten)]
    pub record: SweepRecord,
    /// How many trials failed, were invalid or gave up, with the commonest cause; the warnings of its
    /// stored graphs; why it failed; and which workers it is missing.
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

    pub fn text_bytes(&self) -> u64 {
        self.0.iter().map(|row| row.settings.get().len() as u64).sum()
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

/// Where a sweep's ended trials are kept. More may arrive between two calls, but none changes.
pub(crate) trait EndedTrials: Send {
    /// Some trials from the number `first` on, in order, each with its number. It is empty at the end.
    fn batch(&self, first: u32) -> io::Result<Vec<(u32, Trial)>>;
}

/// They must be in the order of their numbers.
impl EndedTrials for Vec<(u32, Trial)> {
    fn batch(&self, first: u32) -> io::Result<Vec<(u32, Trial)>> {
        let start = self.partition_point(|&(number, _)| number < first);
        Ok(self[start..].iter().take(Trials::BATCH as usize).cloned().collect())
    }
}

/// Which trials to list.
#[derive(Clone, Copy)]
pub(crate) struct TrialRange {
    pub first: u32,
    pub most: usize,
}

impl TrialRange {
    pub const ALL: Self = Self { first: 0, most: usize::MAX };
}

/// What a pass over the trials has covered.
struct Pass {
    numbers: Vec<u32>,
    /// The first trial beyond its range.
    next: Option<u32>,
}

pub(crate) struct Trials {
    record: SweepRecord,
    rows: Vec<RowOutline<Settings>>,
    ended: Box<dyn EndedTrials>,
    /// Those that do not come from the trials.
    other_warnings: Vec<String>,
}

impl Trials {
    /// The most trials in a batch.
    pub const BATCH: u32 = 256;

    pub fn new(
        record: SweepRecord,
        RowTexts(rows): RowTexts,
        ended: impl EndedTrials + 'static,
        other_warnings: Vec<String>,
    ) -> Result<Self> {
        let parse = |row: RowOutline<Box<RawValue>>| {
            Ok(RowOutline { settings: parse_stored(row.settings.get())?, request: row.request })
        };
        let rows = rows.into_iter().map(parse).collect::<Result<_>>()?;
        Ok(Self { record, rows, ended: Box::new(ended), other_warnings })
    }

    pub fn into_sweep(self) -> io::Result<Sweep> {
        let mut sums = vec![RowSums::default(); self.rows.len()];
        let mut counts = WarningCounts::default();
        let pass = self.visit(TrialRange::ALL, |number, trial| {
            sums[self.place(number).row].add(trial);
            counts.add(number, trial);
            Ok(())
        })?;
        self.visit_again(&pass, |number, trial| {
            sums[self.place(number).row].add_deviations(trial);
            Ok(())
        })?;

        let record = SweepRecord { done: pass.numbers.len() as u32, ..self.record };
        let failure =
            record.error.iter().map(|failure| format!("The sweep failed: {}.", failure.detail));
        let warnings = failure.chain(counts.sentences()).chain(self.other_warnings).collect();
        let rows = sums.into_iter().zip(self.rows).map(|(sums, row)| sums.into_row(row.settings));
        Ok(Sweep { record, warnings, rows: rows.collect() })
    }

    /// Writes the trials as a JSON list, and returns the number of the next one beyond the range.
    pub fn write_json(&self, range: TrialRange, out: &mut dyn Write) -> io::Result<Option<u32>> {
        write!(out, "[")?;
        let mut separator = "";
        let pass = self.visit(range, |number, trial| {
            write!(out, "{}", std::mem::replace(&mut separator, ","))?;
            Ok(serde_json::to_writer(&mut *out, &self.line(number, trial))?)
        })?;
        write!(out, "]")?;
        Ok(pass.next)
    }

    pub fn write_csv(
        &self,
        range: TrialRange,
        escape: Escape,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let mut table = TrialTable::new(escape);
        let pass = self.visit(range, |number, trial| {
            table.add_columns_for(&self.rows[self.place(number).row].settings, trial);
            Ok(())
        })?;
        table.write_head(out)?;
        self.visit_again(&pass, |number, trial| table.write_line(&self.line(number, trial), out))
    }

    fn place(&self, number: u32) -> TrialPlace {
        TrialPlace::of(number, self.rows.len())
    }

    fn line<'a>(&'a self, number: u32, trial: &'a Trial) -> TrialLine<'a> {
        let place = self.place(number);
        let row = &self.rows[place.row];
        TrialLine::new(number, &row.settings, place.seed(row.request.seed), trial)
    }

    fn visit(
        &self,
        TrialRange { mut first, most }: TrialRange,
        mut visit: impl FnMut(u32, &Trial) -> io::Result<()>,
    ) -> io::Result<Pass> {
        let mut numbers = Vec::new();
        loop {
            let batch = self.ended.batch(first)?;
            for (number, trial) in &batch {
                if numbers.len() == most {
                    return Ok(Pass { numbers, next: Some(*number) });
                }
                visit(*number, trial)?;
                numbers.push(*number);
            }
            match batch.last() {
                Some((last, _)) => first = last + 1,
                None => return Ok(Pass { numbers, next: None }),
            }
        }
    }

    /// Visits the trials of an earlier pass, and none that has ended since.
    fn visit_again(
        &self,
        earlier: &Pass,
        mut visit: impl FnMut(u32, &Trial) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut left = earlier.numbers.iter().copied().peekable();
        while let Some(&first) = left.peek() {
            let batch = self.ended.batch(first)?;
            if batch.first().is_none_or(|&(number, _)| number != first) {
                return Err(io::Error::other(format!("trial {first} has gone")));
            }
            for (number, trial) in &batch {
                if left.next_if_eq(number).is_some() {
                    visit(*number, trial)?;
                }
            }
        }
        Ok(())
    }
}
