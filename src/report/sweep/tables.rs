//! A sweep's rows and its single trials, as they are listed.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, Write};

use serde::Serialize;
use serde_json::{Map, Value};
use utoipa::ToSchema;

use super::row::{Row, in_order, setting_text, varied_paths};
use super::spread::Spread;
use super::trial::{MEASURES, Trial};
use crate::graph::export::Escape;

/// One trial. Beside these fields it has a number for each of its row's measures.
#[derive(Serialize, ToSchema)]
pub(crate) struct TrialLine<'a> {
    /// Trials go round the rows, from 0.
    number: u32,
    /// What its row varies, by path.
    #[schema(value_type = HashMap<String, Value>)]
    settings: &'a Map<String, Value>,
    /// A job with this seed and these settings repeats it.
    seed: u64,
    success: bool,
    /// The code of its failure, if it failed.
    #[schema(required)]
    error: Option<&'a str>,
    /// Why it is no success: its failure, with a script's line, or what is wrong with its answer.
    #[schema(required)]
    reason: Option<&'a str>,
    /// The algorithm that gave its answer, which is `upcast` after a fallback.
    #[schema(required)]
    solved_by: Option<&'a str>,
    /// Of its simulation; null for a trial that release 0.1.0 ran, or that never began.
    #[schema(required)]
    seconds: Option<f64>,
    #[serde(flatten, serialize_with = "in_order")]
    #[schema(ignore)]
    measures: &'a BTreeMap<String, f64>,
}

impl<'a> TrialLine<'a> {
    pub fn new(number: u32, settings: &'a Map<String, Value>, seed: u64, trial: &'a Trial) -> Self {
        let Trial { is_success, error, reason, solved_by, measures, seconds, .. } = trial;
        Self {
            number,
            settings,
            seed,
            success: *is_success,
            error: error.as_deref(),
            reason: reason.as_deref(),
            solved_by: solved_by.as_deref(),
            seconds: *seconds,
            measures,
        }
    }
}

fn or_blank(value: Option<impl Display>) -> String {
    value.map_or_else(String::new, |value| value.to_string())
}

/// Writes each cell with a comma after it.
fn write_cells(
    out: &mut dyn Write,
    escape: Escape,
    mut cells: impl Iterator<Item = String>,
) -> io::Result<()> {
    cells.try_for_each(|cell| write!(out, "{},", escape.csv_cell(cell.into())))
}

/// A CSV table of trials. It must be shown every trial first, to know its columns.
pub(crate) struct TrialTable<'a> {
    escape: Escape,
    paths: Vec<&'a str>,
    has_measure: [bool; MEASURES.len()],
}

impl<'a> TrialTable<'a> {
    pub fn new(escape: Escape) -> Self {
        Self { escape, paths: Vec::new(), has_measure: [false; MEASURES.len()] }
    }

    pub fn add_columns_for(&mut self, settings: &'a Map<String, Value>, trial: &Trial) {
        for path in settings.keys() {
            if !self.paths.contains(&path.as_str()) {
                self.paths.push(path);
            }
        }
        for (name, is_present) in MEASURES.into_iter().zip(&mut self.has_measure) {
            *is_present |= trial.measures.contains_key(name);
        }
    }

    fn measures(&self) -> impl Iterator<Item = &'static str> {
        MEASURES
            .into_iter()
            .zip(self.has_measure)
            .filter_map(|(name, is_present)| is_present.then_some(name))
    }

    pub fn write_head(&self, out: &mut dyn Write) -> io::Result<()> {
        // A sweep may vary `seed`, and two columns must not share a name.
        let head = |&path: &&str| if path == "seed" { "settings.seed" } else { path }.to_owned();
        write_cells(out, self.escape, self.paths.iter().map(head))?;
        write!(out, "number,seed,success,error,seconds")?;
        self.measures().try_for_each(|name| write!(out, ",{name}"))?;
        // Programs may read the columns by place, so newer ones go last.
        writeln!(out, ",solved_by,reason")
    }

    pub fn write_line(&self, trial: &TrialLine, out: &mut dyn Write) -> io::Result<()> {
        let TrialLine { number, seed, success, .. } = trial;
        write_cells(
            out,
            self.escape,
            self.paths.iter().map(|path| setting_text(trial.settings, path)),
        )?;
        let (error, seconds) = (or_blank(trial.error), or_blank(trial.seconds));
        write!(out, "{number},{seed},{success},{error},{seconds}")?;
        for name in self.measures() {
            write!(out, ",{}", or_blank(trial.measures.get(name)))?;
        }
        let reason = self.escape.csv_cell(trial.reason.unwrap_or_default().into());
        writeln!(out, ",{},{reason}", or_blank(trial.solved_by))
    }
}

pub(crate) fn rows_as_csv(rows: &[Row], escape: Escape, out: &mut dyn Write) -> io::Result<()> {
    let paths = varied_paths(rows.iter().map(|row| &row.settings));
    let is_present = |name: &&str| rows.iter().any(|row| row.measures.contains_key(*name));
    let measures = Vec::from_iter(MEASURES.into_iter().filter(is_present));

    write_cells(out, escape, paths.iter().map(|&path| path.to_owned()))?;
    write!(out, "trials,failed,success_rate")?;
    for prefix in ["", "successful_"] {
        for name in measures.iter().map(|name| format!("{prefix}{name}")) {
            write!(out, ",{name}_mean,{name}_stddev,{name}_min,{name}_max")?;
        }
    }
    // Programs may read the columns by place, so newer ones go last.
    write!(out, ",invalid,gave_up,fell_back")?;
    measures.iter().try_for_each(|name| write!(out, ",{name}_trials"))?;
    for row in rows {
        writeln!(out)?;
        write_cells(out, escape, paths.iter().map(|path| row.setting(path)))?;
        write!(out, "{},{},{}", row.trials, row.failed, or_blank(row.success_rate))?;
        for spreads in [&row.measures, &row.successful.measures] {
            for &name in &measures {
                match spreads.get(name) {
                    Some(Spread { mean, stddev, min, max, .. }) => {
                        write!(out, ",{mean},{stddev},{min},{max}")?
                    }
                    None => write!(out, ",,,,")?,
                }
            }
        }
        for count in [row.invalid, row.gave_up, row.fell_back] {
            write!(out, ",{}", or_blank(count))?;
        }
        for &name in &measures {
            write!(out, ",{}", row.measures.get(name).map_or(0, |spread| spread.trials))?;
        }
    }
    writeln!(out)
}
