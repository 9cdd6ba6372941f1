//! `roundwise run` for a sweep.

use std::io::Write;

use indicatif::ProgressBar;
use serde_json::json;

use super::flags::Flags;
use crate::cli::signals::blocking_stop_signal;
use crate::cli::{Format, NotStrictlyRight, Result, warn};
use crate::graph::export::Escape;
use crate::report::{rows_as_csv, trials_as_csv};
use crate::run::sweep::run_locally;

pub(super) fn run(flags: &Flags, body: &[u8], bar: &ProgressBar, out: &mut dyn Write) -> Result {
    exit_on_signal(bar.clone())?;
    let on_progress = |done, total| bar.set_message(format!("{done} of {total} trials"));
    let trials = run_locally(flags.sweep(body)?, &flags.resources.executor(), &on_progress)?;
    bar.finish_and_clear();

    trials.warnings().iter().for_each(|warning| warn(warning));
    let faulty = trials.faulty_count();
    let escape = Escape::of_csv(flags.escape);
    match (flags.trials, flags.format) {
        (true, Format::Csv) => trials_as_csv(trials.lines(), escape, out),
        (true, Format::Json) => {
            writeln!(out, "{}", json!({"items": Vec::from_iter(trials.lines())}))
        }
        (false, Format::Csv) => rows_as_csv(&trials.into_sweep().rows, escape, out),
        (false, Format::Json) => writeln!(out, "{}", json!(trials.into_sweep())),
    }?;
    if flags.strict && faulty > 0 {
        let complaint = format!("{faulty} of the trials failed or gave an invalid answer");
        return Err(NotStrictlyRight(complaint).into());
    }
    Ok(())
}

/// The first process of a container gets only the signals that it listens for.
fn exit_on_signal(bar: ProgressBar) -> Result {
    let wait_for_stop = blocking_stop_signal()?;
    std::thread::spawn(move || {
        wait_for_stop();
        bar.finish_and_clear();
        eprintln!("roundwise: the sweep was interrupted");
        std::process::exit(1)
    });
    Ok(())
}
