//! `roundwise merge`: the parts that `roundwise run --part` printed, as one sweep.

use std::io::BufWriter;
use std::path::{Path, PathBuf};

use super::graph_file::ReadingFlags;
use super::output::Output;
use super::{Result, warn};
use crate::run::executor::Executor;
use crate::run::parse_json;
use crate::run::sweep::{LocalSweep, Part, SweepRequest, merge};

#[derive(clap::Args)]
pub(super) struct Flags {
    /// The sweep's JSON request, as the parts were run with it.
    #[arg(value_name = "SWEEP.json")]
    request: PathBuf,
    /// What each `roundwise run SWEEP.json --part` printed, in any order.
    #[arg(value_name = "PART", required = true)]
    parts: Vec<PathBuf>,
    /// The parts' `--seed`, if it replaced a seed in the request.
    #[arg(long)]
    seed: Option<u64>,
    /// The graph's file, if the parts were run on one.
    #[arg(long)]
    file: Option<PathBuf>,
    #[command(flatten)]
    reading: ReadingFlags,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(flags: &Flags) -> Result {
    flags.output.figure.check()?;
    let mut parts = Vec::new();
    for path in &flags.parts {
        match read_part(path)? {
            Some(part) => parts.push((path.display().to_string(), part)),
            None => warn(&format!("{} is empty or cut short, so it is left out", path.display())),
        }
    }
    let (_, first) = parts.first().ok_or("none of the parts has been run to its end")?;
    let mut request: SweepRequest = parse_json(&read(&flags.request)?)?;
    request.seed = flags.seed.or(request.seed);
    if request.lacks_seed() {
        request.seed = Some(first.seed);
    }
    // Nothing runs here, so a trial need not fit in this machine.
    let executor = Executor::in_process(1, u64::MAX);
    let limits = &executor.reading_limits();
    let graph = flags.file.as_ref().map(|path| flags.reading.graph_for_sweep(path, limits));
    let sweep = LocalSweep::new(request, graph.transpose()?, &executor)?;
    let trials = sweep.results(merge(&sweep.planned, parts)?)?;
    flags.output.print_sweep(trials, &mut BufWriter::new(std::io::stdout().lock()))
}

fn read(path: &Path) -> Result<Vec<u8>> {
    Ok(std::fs::read(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?)
}

/// `None` for the output of a run that did not end.
fn read_part(path: &Path) -> Result<Option<Part>> {
    match serde_json::from_slice(&read(path)?) {
        Ok(part) => Ok(Some(part)),
        Err(error) if error.is_eof() => Ok(None),
        Err(error) => {
            let name = path.display();
            Err(format!("{name} is not what `roundwise run --part` prints: {error}").into())
        }
    }
}
