//! `roundwise run`: one job or a sweep without a server.

use std::fs::File;
use std::io::{BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::{Value, json};

use super::job::JobCommand;
use super::sweep::SweepCommand;
use super::{Format, Resources, Result};
use crate::catalogue;
use crate::graph::read::Options;
use crate::run::sweep::SweepRequest;
use crate::run::{JobRequest, Spool, parse_json};

#[derive(clap::Args)]
pub(super) struct Flags {
    /// A file with a job's or a sweep's JSON request; or, before FILE, an algorithm's name or a script.
    #[arg(value_name = "REQUEST.json|ALGORITHM|SCRIPT.luau")]
    request: String,
    /// A graph file in any format; - is standard input.
    file: Option<PathBuf>,
    /// The algorithm's parameters, as JSON.
    #[arg(long)]
    params: Option<String>,
    /// The job's limits, as JSON: '{"rounds_to_halt": 10000, "seconds": 60}'.
    #[arg(long)]
    limits: Option<String>,
    /// The job's network, as JSON: '{"bandwidth_bits": 64, "loss": 0.05}'.
    #[arg(long)]
    network: Option<String>,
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
    /// Exit with status 3 if an answer does not pass its check, or a trial of a sweep fails.
    #[arg(long)]
    strict: bool,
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

fn json_flag<T: DeserializeOwned>(flag: &str, text: Option<&str>) -> Result<Option<T>> {
    let parsed = text.map(serde_json::from_str).transpose();
    Ok(parsed.map_err(|error| format!("{flag} cannot be read as JSON: {error}"))?)
}

/// Only a sweep's request has a `job`.
#[derive(Deserialize)]
struct Outline {
    job: Option<IgnoredAny>,
}

impl Flags {
    fn is_script(&self) -> bool {
        Path::new(&self.request).extension().is_some_and(|end| end == "luau" || end == "lua")
    }

    fn named_file(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        open(self.request.as_ref())?.read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn body(&self) -> Result<Vec<u8>> {
        let name = &self.request;
        if self.file.is_some() {
            let algorithm = if self.is_script() { catalogue::SCRIPT } else { name };
            return Ok(json!({"algorithm": algorithm}).to_string().into());
        } else if self.is_script() || catalogue::find(name).is_ok() && !Path::new(name).is_file() {
            return Err(format!("name a graph's file too: roundwise run {name} graph.csv").into());
        }
        let body = self.named_file()?;
        if body.trim_ascii_start().starts_with(b"{") || body.starts_with("\u{feff}{".as_bytes()) {
            return Ok(body);
        }
        Err(format!(
            "{name} is not a JSON request. If it is a graph, name an algorithm before it: \
             roundwise run communities {name}"
        )
        .into())
    }

    fn params(&self) -> Result<Option<Value>> {
        let given = json_flag("--params", self.params.as_deref())?;
        if !self.is_script() {
            return Ok(given);
        }
        let Value::Object(mut params) = given.unwrap_or(json!({})) else {
            return Err("--params must be a JSON object".into());
        };
        let source = String::from_utf8(self.named_file()?);
        let source = source.map_err(|_| format!("{} is not UTF-8 text", self.request))?;
        params.insert("source".into(), source.into());
        Ok(Some(params.into()))
    }

    fn sweep(&self, body: &[u8]) -> Result<SweepCommand> {
        if self.params.is_some() || self.limits.is_some() || self.network.is_some() {
            return Err(
                "--params, --limits and --network are for a job; a sweep has them in its `job`"
                    .into(),
            );
        }
        let mut request: SweepRequest = parse_json(body)?;
        request.seed = self.seed.or(request.seed);
        Ok(SweepCommand {
            request,
            executor: self.resources.executor(),
            format: self.format,
            lists_each_trial: self.trials,
            is_strict: self.strict,
        })
    }

    fn job(self, body: &[u8]) -> Result<JobCommand> {
        if self.trials {
            return Err("--trials is for a sweep, and this request has no `job`".into());
        }
        let mut request: JobRequest = parse_json(body)?;
        request.seed = self.seed.or(request.seed);
        request.params = self.params()?.unwrap_or(request.params);
        request.limits = json_flag("--limits", self.limits.as_deref())?.or(request.limits);
        request.network = json_flag("--network", self.network.as_deref())?.or(request.network);
        let options =
            serde_urlencoded::from_str(&self.read).map_err(|error| format!("--read: {error}"))?;
        Ok(JobCommand {
            request,
            file: self.file.as_deref().map(open).transpose()?,
            truth: self.truth.as_deref().map(open).transpose()?,
            options: Options {
                file_name: self.file.map(|path| path.display().to_string()),
                ..options
            },
            executor: self.resources.executor(),
            format: self.format,
            is_strict: self.strict,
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
        _ => flags.job(&body).and_then(|job| job.run(&bar, &mut out)),
    };
    bar.finish_and_clear();
    out.flush()?;
    outcome
}
