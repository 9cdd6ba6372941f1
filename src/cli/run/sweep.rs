//! `roundwise run` for a sweep.

use std::io::Write;

use indicatif::ProgressBar;

use super::flags::Flags;
use crate::cli::Result;
use crate::cli::signals::blocking_stop_signal;
use crate::run::sweep::{LocalSweep, Part, SweepRequest};
use crate::run::to_json;

pub(super) fn run(
    flags: &Flags,
    request: SweepRequest,
    bar: &ProgressBar,
    out: &mut dyn Write,
) -> Result {
    exit_on_signal(bar.clone())?;
    let executor = flags.resources.executor();
    let limits = &executor.reading_limits();
    let graph = flags.file.as_ref().map(|path| flags.reading.graph_for_sweep(path, limits));
    let sweep = LocalSweep::new(request, graph.transpose()?, &executor)?;
    let total = sweep.planned.record.total;
    let numbers = flags.part.map_or(0..total, |part| part.trials(total));
    let count = numbers.len();
    let ended = sweep.run(numbers, &|done| bar.set_message(format!("{done} of {count} trials")));
    bar.finish_and_clear();

    let Some(part) = flags.part else {
        return flags.output.print_sweep(sweep.results(ended)?, out);
    };
    writeln!(out, "{}", to_json(&Part::new(&sweep.planned, part, ended.clone())))?;
    flags.output.complain(&sweep.results(ended)?.sum_up()?.sweep)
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
