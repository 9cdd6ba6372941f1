//! `roundwise run`: one job or a sweep without a server.

use std::fs::File;
use std::io::{BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::{HumanCount, ProgressBar, ProgressStyle};
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::json;

use super::sweep::DirectSweep;
use super::{Format, Resources, Result, or_cores};
use crate::graph::read::Options;
use crate::run::{DirectJob, JobRequest, Spool, parse_json};
use crate::service::SweepRequest;

#[derive(clap::Args)]
pub(super) struct Flags {
    /// A file with a job's or a sweep's JSON request; or, before FILE, an algorithm's name.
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
    /// CSV has a row for each node of a job, or for each setting of a sweep.
    #[arg(long, default_value = "json")]
    format: Format,
    /// For a sweep: list its trials, in place of their means.
    #[arg(long, conflicts_with_all = ["file", "params"])]
    trials: bool,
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

/// Only a sweep's request has a `job`.
#[derive(Deserialize)]
struct Outline {
    job: Option<IgnoredAny>,
}

impl Flags {
    fn body(&self) -> Result<Vec<u8>> {
        let mut body = Vec::new();
        match self.file {
            Some(_) => serde_json::to_writer(&mut body, &json!({"algorithm": self.request}))?,
            None => drop(open(self.request.as_ref())?.read_to_end(&mut body)?),
        }
        Ok(body)
    }

    fn sweep(&self, body: &[u8]) -> Result<DirectSweep<'_>> {
        if self.params.is_some() {
            return Err("--params is for a job; a sweep has them in its `job`".into());
        }
        let mut request: SweepRequest = parse_json(body)?;
        request.seed = self.seed.or(request.seed);
        let Self { resources, format, trials, .. } = self;
        Ok(DirectSweep { request, resources, format: *format, lists_each_trial: *trials })
    }

    fn job(self, body: &[u8]) -> Result<DirectJob> {
        if self.trials {
            return Err("--trials is for a sweep, and this request has no `job`".into());
        }
        let mut request: JobRequest = parse_json(body)?;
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

fn spinner() -> Result<ProgressBar> {
    // How many rounds a run will take is not known, so the bar only shows that it is alive.
    let frames = [
        "[==    ]", "[ ==   ]", "[  ==  ]", "[   == ]", "[    ==]", "[   == ]", "[  ==  ]",
        "[ ==   ]", "",
    ];
    let style =
        ProgressStyle::with_template("{spinner} {elapsed:>3} {wide_msg}")?.tick_strings(&frames);
    let bar = ProgressBar::new_spinner().with_style(style).with_message("reading the graph");
    bar.enable_steady_tick(Duration::from_millis(120));
    Ok(bar)
}

pub(super) fn run(flags: Flags) -> Result {
    let body = flags.body()?;
    let bar = spinner()?;
    let mut out = BufWriter::new(std::io::stdout().lock());
    let outcome = match parse_json::<Outline>(&body) {
        Ok(Outline { job: Some(_) }) => {
            flags.sweep(&body).and_then(|sweep| sweep.run(&bar, &mut out))
        }
        _ => run_job(flags, &body, &bar, &mut out),
    };
    bar.finish_and_clear();
    out.flush()?;
    outcome
}

fn run_job(flags: Flags, body: &[u8], bar: &ProgressBar, out: &mut dyn Write) -> Result {
    let format = flags.format;
    let outcome = flags.job(body)?.run(&mut |progress| {
        let [round, messages] = [progress.round, progress.messages].map(HumanCount);
        bar.set_message(format!("{}: round {round}, {messages} messages", progress.phase));
    })?;
    bar.finish_and_clear();
    for warning in outcome.warnings() {
        eprintln!("roundwise: warning: {warning}");
    }
    match format {
        Format::Json => outcome.write_json(out)?,
        Format::Csv => outcome.write_csv(out)?,
    }
    match outcome.failure() {
        Some(failure) => Err(format!("the job failed: {}", failure.detail).into()),
        None => Ok(()),
    }
}
