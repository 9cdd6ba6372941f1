//! `roundwise merge`: the parts that `roundwise run --part` printed, as one sweep.

use std::io::BufWriter;
use std::path::{Path, PathBuf};

use super::Result;
use super::output::Output;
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
    /// The parts' `--seed`. By default, that of the first.
    #[arg(long)]
    seed: Option<u64>,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(flags: &Flags) -> Result {
    let parts = flags.parts.iter().map(|path| read_part(path)).collect::<Result<Vec<_>>>()?;
    let mut request: SweepRequest = parse_json(&read(&flags.request)?)?;
    request.seed = flags.seed.or(parts.first().map(|(_, part)| part.seed));
    // Nothing runs here, so a trial need not fit in this machine.
    let executor = Executor::in_process(1, u64::MAX);
    let sweep = LocalSweep::new(request, &executor)?;
    let trials = sweep.results(merge(&sweep.planned, parts)?)?;
    flags.output.print_sweep(trials, &mut BufWriter::new(std::io::stdout().lock()))
}

fn read(path: &Path) -> Result<Vec<u8>> {
    Ok(std::fs::read(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?)
}

fn read_part(path: &Path) -> Result<(String, Part)> {
    let name = path.display().to_string();
    match serde_json::from_slice(&read(path)?) {
        Ok(part) => Ok((name, part)),
        Err(error) if error.is_eof() => Err(format!(
            "{name} is empty or cut short, so its run has not ended; run that part again"
        )
        .into()),
        Err(error) => {
            Err(format!("{name} is not what `roundwise run --part` prints: {error}").into())
        }
    }
}
