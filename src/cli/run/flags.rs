//! The flags of `roundwise run`, and the request and the files that they name.

use std::io::Read;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::recording::RecordingFlags;
use super::search::SearchFlags;
use crate::catalogue;
use crate::cli::graph_file::{ReadingFlags, open};
use crate::cli::output::{Format, Output};
use crate::cli::{Resources, Result};
use crate::report::{OneOrAll, Selection};
use crate::run::sweep::{PartNumber, SweepRequest};
use crate::run::{JobRequest, parse_json};

#[derive(clap::Args)]
pub(in crate::cli) struct Flags {
    /// A file with a job's or a sweep's JSON request; or, before FILE, an algorithm's name or a script.
    #[arg(value_name = "REQUEST.json|ALGORITHM|SCRIPT.luau")]
    request: String,
    /// A graph file in any format, which takes the place of a request's own graph; - is standard input.
    pub(super) file: Option<PathBuf>,
    /// The algorithm's parameters, as JSON.
    #[arg(long)]
    params: Option<String>,
    /// For a script: the Luau that makes its inputs or judges its values.
    #[arg(long, value_name = "FILE")]
    checker: Option<PathBuf>,
    /// The job's limits, as JSON: '{"rounds_to_halt": 10000, "seconds": 60}'.
    #[arg(long)]
    limits: Option<String>,
    /// The job's network, as JSON: '{"ids": "shuffled", "delay": {"max": 5}}'.
    #[arg(long)]
    network: Option<String>,
    /// Fixes the result. One is drawn when it is absent.
    #[arg(long)]
    seed: Option<u64>,
    #[command(flatten)]
    pub(super) reading: ReadingFlags,
    /// For a sweep: run only a share of its trials, such as 3/100, and print it for `roundwise merge`.
    #[arg(long, value_name = "K/N", conflicts_with_all = ["format", "escape", "trials", "fit", "plot"])]
    pub(super) part: Option<PartNumber>,
    /// For a job with `levels`: print this one, from 0. For CSV, `all` adds a column for each.
    #[arg(long, value_name = "N|all")]
    level: Option<OneOrAll>,
    /// For a job with `periods`: print this one, from 0. For CSV, `all` gives a row for each node and period.
    #[arg(long, value_name = "N|all")]
    period: Option<OneOrAll>,
    /// For a job's CSV: add each node's `inside_share` and `second`.
    #[arg(long)]
    roles: bool,
    /// For a script whose check says that its values are ids: print labels in their place.
    #[arg(long)]
    pub(super) named: bool,
    #[command(flatten)]
    pub(super) recording: RecordingFlags,
    #[command(flatten)]
    pub(super) search: SearchFlags,
    #[command(flatten)]
    pub(super) output: Output,
    #[command(flatten)]
    pub(super) resources: Resources,
}

fn contents(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open(path)?.read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn json_flag<T: DeserializeOwned>(flag: &str, text: Option<&str>) -> Result<Option<T>> {
    let parsed = text.map(serde_json::from_str).transpose();
    Ok(parsed.map_err(|error| format!("{flag} cannot be read as JSON: {error}"))?)
}

impl Flags {
    fn is_script(&self) -> bool {
        self.has_extension(&["luau", "lua"])
    }

    fn has_extension(&self, any_of: &[&str]) -> bool {
        Path::new(&self.request).extension().is_some_and(|end| any_of.iter().any(|&one| end == one))
    }

    /// The request or the script, the checker, and the graph's file.
    pub(super) fn input_paths(&self) -> impl Iterator<Item = &Path> {
        [Path::new(&self.request)]
            .into_iter()
            .chain(self.checker.as_deref())
            .chain(self.file.as_deref())
    }

    pub(super) fn body(&self) -> Result<Vec<u8>> {
        let name = &self.request;
        if (self.file.is_some() || self.search.counterexample) && !self.has_extension(&["json"]) {
            let algorithm = if self.is_script() { catalogue::SCRIPT } else { name };
            return Ok(json!({"algorithm": algorithm}).to_string().into());
        } else if self.is_script() || catalogue::find(name).is_ok() && !Path::new(name).is_file() {
            return Err(format!("name a graph's file too: roundwise run {name} graph.csv").into());
        }
        let body = contents(name.as_ref())?;
        if body.trim_ascii_start().starts_with(b"{") || body.starts_with("\u{feff}{".as_bytes()) {
            return Ok(body);
        }
        Err(format!(
            "{name} is not a JSON request. If it is a graph, name an algorithm before it: \
             roundwise run communities {name}"
        )
        .into())
    }

    fn params(&self, of_request: Value) -> Result<Value> {
        let mut params = json_flag("--params", self.params.as_deref())?.unwrap_or(of_request);
        let script = self.is_script().then_some(Path::new(&self.request));
        for (parameter, path) in [("source", script), ("checker", self.checker.as_deref())] {
            let Some(path) = path else { continue };
            if !params.is_null() && !params.is_object() {
                return Err("--params must be a JSON object".into());
            }
            let source = String::from_utf8(contents(path)?);
            params[parameter] =
                source.map_err(|_| format!("{} is not UTF-8 text", path.display()))?.into();
        }
        Ok(params)
    }

    fn require_none_for_one_job(&self) -> Result {
        if self.level.or(self.period).is_some() || self.roles || self.named {
            return Err(
                "--level, --period, --roles and --named are for a job, and this request is a sweep"
                    .into(),
            );
        } else if self.recording.is_any_given() {
            return Err("a sweep's trials are not traced; run one of them as a job".into());
        }
        Ok(())
    }

    /// The search for a counterexample to the job in `body`.
    pub(super) fn search(&self, body: &[u8]) -> Result<SweepRequest> {
        self.require_none_for_one_job()?;
        self.search.request_for(self.with_flags(body)?)
    }

    pub(super) fn sweep(&self, body: &[u8]) -> Result<SweepRequest> {
        let of_job = [&self.params, &self.limits, &self.network];
        if of_job.iter().any(|flag| flag.is_some()) || self.checker.is_some() {
            return Err(
                "--params, --limits and --network are for a job, as is --checker; a sweep has them in its `job`"
                    .into(),
            );
        } else if self.search.counterexample {
            return Err(
                r#"--counterexample is for a job; a sweep has "search": "counterexample""#.into()
            );
        }
        self.require_none_for_one_job()?;
        let mut request: SweepRequest = parse_json(body)?;
        request.seed = self.seed.or(request.seed);
        if self.part.is_some() && request.is_search() {
            return Err("a search stops at its first failure, and so cannot run in parts".into());
        } else if self.part.is_some() && request.lacks_seed() {
            return Err(
                "the parts of a sweep must share its seed; give it a `seed`, or pass --seed".into(),
            );
        }
        Ok(request)
    }

    /// What to print of a job's result.
    pub(super) fn selection(&self) -> Result<Selection> {
        let selection = Selection { level: self.level, period: self.period, roles: self.roles };
        let is_csv = matches!(self.output.format, Format::Csv);
        selection.require_room(is_csv, is_csv)?;
        Ok(selection)
    }

    pub(super) fn job(&self, body: &[u8]) -> Result<JobRequest> {
        if self.part.is_some() {
            return Err("--part is for a sweep, and this request has no `job`".into());
        } else if self.output.trials {
            return Err("--trials is for a sweep, and this request has no `job`".into());
        } else if self.output.figure.is_any_given() {
            return Err("--fit and --plot are for a sweep, and this request has no `job`".into());
        }
        let mut request = self.with_flags(body)?;
        if self.recording.is_any_given() {
            request.trace = Some(true);
        } else if request.trace == Some(true) {
            return Err("the request asks for a trace; name its file with --trace FILE".into());
        }
        Ok(request)
    }

    /// The job in `body`, with what the flags replace.
    fn with_flags(&self, body: &[u8]) -> Result<JobRequest> {
        let mut request: JobRequest = parse_json(body)?;
        request.seed = self.seed.or(request.seed);
        request.params = self.params(request.params)?;
        request.limits = json_flag("--limits", self.limits.as_deref())?.or(request.limits);
        request.network = json_flag("--network", self.network.as_deref())?.or(request.network);
        Ok(request)
    }
}
