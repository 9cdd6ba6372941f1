//! `roundwise run`: one job without a server.

use std::fs::File;
use std::io::{BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::{HumanCount, ProgressBar, ProgressStyle};
use serde_json::json;

use super::{Resources, Result, or_cores};
use crate::graph::read::Options;
use crate::run::{DirectJob, JobRequest, Spool, Status, parse_json};

#[derive(clap::Args)]
pub(super) struct Flags {
    /// A file with a job's JSON request; or, before FILE, an algorithm's name.
    #[arg(value_name = "REQUEST.json|ALGORITHM")]
    request: String,
    /// A graph file in any format; - is standard input.
    file: Option<PathBuf>,
    /// The algorithm's parameters, as JSON.
    #[arg(long)]
    params: Option<String>,
    /// Fixes the result. One is drawn when it is absent.
    #[arg(long)]
    seed: Option<u64>,
    /// A file of the graph's known communities.
    #[arg(long, requires = "file")]
    truth: Option<PathBuf>,
    /// How to read FILE, as in an upload's query: 'columns=time,source,target&header=false'.
    #[arg(long, requires = "file", default_value = "")]
    read: String,
    #[command(flatten)]
    resources: Resources,
}

fn open(path: &Path) -> Result<Spool> {
    let unreadable = |error| format!("cannot read {}: {error}", path.display());
    let mut source: Box<dyn Read> = match path.to_str() {
        Some("-") => Box::new(std::io::stdin()),
        _ if path.is_file() => return Ok(Spool::Disk(File::open(path).map_err(unreadable)?)),
        _ => Box::new(File::open(path).map_err(unreadable)?),
    };
    // A pipe cannot be read twice, as a file may have to be.
    let mut bytes = Vec::new();
    source.read_to_end(&mut bytes).map_err(unreadable)?;
    Ok(Spool::in_memory(bytes))
}

impl Flags {
    fn job(self) -> Result<DirectJob> {
        let mut body = Vec::new();
        match self.file {
            Some(_) => serde_json::to_writer(&mut body, &json!({"algorithm": self.request}))?,
            None => drop(open(self.request.as_ref())?.read_to_end(&mut body)?),
        }
        let mut request: JobRequest = parse_json(&body)?;
        request.seed = self.seed.or(request.seed);
        if let Some(params) = &self.params {
            request.params = serde_json::from_str(params)
                .map_err(|error| format!("--params is not JSON: {error}"))?;
        }
        let options =
            serde_urlencoded::from_str(&self.read).map_err(|error| format!("--read: {error}"))?;
        Ok(DirectJob {
            request,
            file: self.file.as_deref().map(open).transpose()?,
            truth: self.truth.as_deref().map(open).transpose()?,
            options: Options {
                file_name: self.file.map(|path| path.display().to_string()),
                ..options
            },
            threads: or_cores(self.resources.threads),
            memory_limit: self.resources.memory_limit.bytes(),
        })
    }
}

pub(super) fn run(flags: Flags) -> Result {
    // How many rounds a run will take is not known, so the bar only shows that it is alive.
    let frames = [
        "[==    ]", "[ ==   ]", "[  ==  ]", "[   == ]", "[    ==]", "[   == ]", "[  ==  ]",
        "[ ==   ]", "",
    ];
    let style =
        ProgressStyle::with_template("{spinner} {elapsed:>3} {wide_msg}")?.tick_strings(&frames);
    let bar = ProgressBar::new_spinner().with_style(style).with_message("reading the graph");
    bar.enable_steady_tick(Duration::from_millis(120));
    let outcome = flags.job().and_then(|job| {
        Ok(job.run(&mut |progress| {
            bar.set_message(format!(
                "{}: round {}, {} messages",
                progress.phase,
                HumanCount(progress.round),
                HumanCount(progress.messages)
            ));
        })?)
    });
    bar.finish_and_clear();
    let (outcome, mut out) = (outcome?, BufWriter::new(std::io::stdout().lock()));
    for warning in outcome.warnings() {
        eprintln!("roundwise: warning: {warning}");
    }
    outcome.write_json(&mut out).and_then(|()| out.flush())?;
    if outcome.status == Status::Succeeded {
        Ok(())
    } else {
        Err("the job failed; its `error` says why".into())
    }
}
