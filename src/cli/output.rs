//! The flags for what is printed of a run, and printing a sweep by them.

use std::io::Write;

use serde_json::json;

use super::figure::FigureFlags;
use super::{NotStrictlyRight, Result, warn};
use crate::graph::export::Escape;
use crate::report::{Row, rows_as_csv};
use crate::run::sweep::{Sweep, TrialRange, Trials};

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Format {
    Json,
    Csv,
}

#[derive(clap::Args)]
pub(super) struct Output {
    /// CSV has a row for each node of a job, or for each setting of a sweep.
    #[arg(long, default_value = "json")]
    pub format: Format,
    /// For CSV: false leaves out the apostrophe before text that a spreadsheet would run as a formula.
    #[arg(long)]
    escape: Option<bool>,
    /// For a sweep: list its trials, in place of their means.
    #[arg(long)]
    pub trials: bool,
    /// Exit with status 3 if an answer does not pass its check, or a trial of a sweep fails.
    #[arg(long)]
    pub strict: bool,
    #[command(flatten)]
    pub figure: FigureFlags,
}

impl Output {
    pub fn escape(&self) -> Escape {
        Escape::of_csv(self.escape)
    }

    /// A fault in a figure is told only after the sweep has been printed, which may have taken hours.
    pub fn print_sweep(&self, trials: Trials, out: &mut dyn Write) -> Result {
        match (self.trials, self.format) {
            (true, Format::Csv) => trials.write_csv(TrialRange::ALL, self.escape(), out)?,
            (true, Format::Json) => {
                write!(out, r#"{{"items":"#)?;
                trials.write_json(TrialRange::ALL, out)?;
                writeln!(out, "}}")?;
            }
            (false, _) => {}
        }
        let summed = trials.sum_up()?;
        let fits = self.figure.fits(&summed);
        match (self.trials, self.format) {
            (false, Format::Csv) => rows_as_csv(&summed.sweep.rows, self.escape(), out)?,
            (false, Format::Json) => {
                let mut sweep = json!(summed.sweep);
                if let Ok(Some(fits)) = &fits {
                    sweep["fit"] = json!(fits);
                }
                writeln!(out, "{sweep}")?
            }
            (true, _) => {}
        }
        out.flush()?;
        let doubts = fits.iter().flatten().flatten().filter_map(|fit| fit.warning.as_deref());
        doubts.for_each(warn);
        let complaint = self.complain(&summed.sweep);
        self.figure.write_plot(&summed).and(fits).and(complaint)
    }

    /// Prints the sweep's warnings, and holds it to `--strict`.
    pub fn complain(&self, sweep: &Sweep) -> Result {
        sweep.warnings.iter().for_each(|warning| warn(warning));
        if let Some(verdict) = &sweep.verdict {
            eprintln!("roundwise: the search found {verdict}");
        }
        let faulty: u32 = sweep.rows.iter().map(Row::faulty_count).sum();
        if self.strict && faulty > 0 {
            let complaint = format!("{faulty} of the trials failed or gave an invalid answer");
            return Err(NotStrictlyRight(complaint).into());
        }
        Ok(())
    }
}
