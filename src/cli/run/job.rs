//! `roundwise run` for one job.

use std::io::{self, Write};

use indicatif::{HumanCount, ProgressBar};
use serde::Serialize;

use super::flags::Flags;
use crate::cli::output::Format;
use crate::cli::{NotStrictlyRight, Result, warn};
use crate::graph::Graph;
use crate::graph::export::Escape;
use crate::graph::read::Limits;
use crate::interrupt::Interrupt;
use crate::report::{self, Answer, NodeTable, Selection, Summary};
use crate::run::{
    Caller, Engine, GraphInput, GraphRecord, GraphRequest, Keep, LoadedGraph, Progress, Report,
    Resolved, Spool, Status, Task, TaskOutcome, UploadedFiles,
};

/// A job as the service would show it, without ids or times.
#[derive(Serialize)]
struct PrintedJob<'a> {
    status: Status,
    algorithm: &'a str,
    warnings: &'a [String],
    seed: u64,
    version: &'static str,
    resolved: Option<&'a Resolved>,
    graph: PrintedGraph,
    #[serde(flatten)]
    report: &'a Report,
}

#[derive(Serialize)]
struct PrintedGraph {
    nodes: u32,
    edges: Option<u64>,
    weighted: bool,
    notes: Vec<String>,
    warnings: Vec<String>,
}

pub(super) fn run(flags: &Flags, body: &[u8], bar: &ProgressBar, out: &mut dyn Write) -> Result {
    let mut request = flags.job(body)?;
    if request.engine == Some(Engine::Cluster) {
        return Err("a cluster needs the server".into());
    }
    let selection = flags.selection()?;
    let seed = request.fix_seed()?;
    let executor = flags.resources.executor();
    let graph = open_graph(flags, request.graph.take(), seed, &executor.reading_limits())?;
    let estimate = executor.estimate(&request, &graph.outline()?)?;
    estimate.require_admitted()?;

    let record = graph.record.clone();
    let algorithm = request.algorithm.clone();
    let has_count = request.params.get("count").is_some_and(|count| !count.is_null());
    let on_progress = |progress: &Progress| {
        let [round, messages] = [progress.round, progress.messages].map(HumanCount);
        bar.set_message(format!("{}: round {round}, {messages} messages", progress.phase));
    };
    let files = flags.recording.create_files(flags.input_paths())?;
    let caller = Caller {
        interrupt: Interrupt::default(),
        on_progress: &on_progress,
        on_recorded: &|part, bytes| files.append(part, bytes),
    };
    let task = Task {
        request,
        graph: Some(graph),
        memory_bytes: estimate.memory_bytes,
        keep: Keep::Answer,
    };
    let mut outcome = executor.run(task, 1, caller);
    bar.finish_and_clear();
    files.finish(outcome.report.stats.as_ref())?;

    let warnings = record.all_warnings();
    warnings.iter().for_each(|warning| warn(warning));
    let mut shown = Shown::of(&mut outcome, selection)?;
    if flags.named {
        shown = shown.map(Shown::with_labels);
    }
    let job = PrintedJob {
        status: if shown.is_some() { Status::Succeeded } else { Status::Failed },
        algorithm: &algorithm,
        warnings: &warnings,
        seed,
        version: env!("CARGO_PKG_VERSION"),
        resolved: outcome.resolved.as_ref(),
        graph: PrintedGraph::of(record, &outcome),
        report: &outcome.report,
    };
    match flags.output.format {
        Format::Json => write_json(&job, shown, out)?,
        Format::Csv => write_csv(shown, selection, flags.output.escape(), out)?,
    }
    // Stray components can use up a count, and a table would not show that.
    if has_count
        && let Some(Summary::Communities { reason: Some(reason), .. }) = &outcome.report.summary
    {
        warn(reason);
    }
    complain(&outcome.report, flags.output.strict)
}

/// Unlike the server, it passes over fields beside the one that gives the graph, as every release has.
fn open_graph(
    flags: &Flags,
    graph: Option<GraphRequest>,
    job_seed: u64,
    limits: &Limits,
) -> Result<GraphInput> {
    let files = match (&flags.file, graph) {
        (Some(path), _) => flags.reading.files(path)?,
        (None, Some(GraphRequest { edges: Some(edges), .. })) => {
            let file = Spool::in_memory(edges.get());
            UploadedFiles { file, truth: None, options: <_>::default() }
        }
        (None, Some(GraphRequest { generator: Some(spec), seed, .. })) => {
            let record = GraphRecord::of_spec(&spec, seed.unwrap_or(job_seed), None)?;
            return Ok(GraphInput::generated(record));
        }
        _ => return Err("without a server, the graph is a file, `edges` or a `generator`".into()),
    };
    Ok(files.into_input(limits)?)
}

impl PrintedGraph {
    fn of(record: GraphRecord, outcome: &TaskOutcome) -> Self {
        let graph = outcome.loaded.as_ref().map(|loaded| &loaded.graph);
        Self {
            nodes: record.nodes,
            edges: graph.filter(|graph| !graph.is_endless()).map(|graph| graph.edges()),
            weighted: record.weighted,
            notes: [record.notes, record.truth_notes].concat(),
            warnings: [record.warnings, record.truth_warnings].concat(),
        }
    }
}

/// The answer of a job that succeeded, or the level or period of it that was asked for.
struct Shown {
    answer: Answer,
    summary: Summary,
    graph: Graph,
}

impl Shown {
    fn with_labels(self) -> Self {
        Self { answer: self.answer.with_labels(self.graph.labels()), ..self }
    }

    /// Takes the answer out of `outcome`.
    fn of(outcome: &mut TaskOutcome, selection: Selection) -> Result<Option<Self>> {
        let (Some(own), Some(summary), Some(LoadedGraph { graph, truth })) =
            (outcome.answer.take(), &outcome.report.summary, &outcome.loaded)
        else {
            return Ok(None);
        };
        let (answer, summary) = match own.other_in(selection.view())? {
            None => (own.into_answer(), summary.clone()),
            Some(other) => {
                let summary =
                    summary.of_view(&other, &other.edges_in(graph.clone()), truth.as_ref());
                (other, summary)
            }
        };
        Ok(Some(Self { answer, summary, graph: graph.clone() }))
    }
}

/// One JSON object, whose `result` is streamed.
fn write_json(job: &PrintedJob, shown: Option<Shown>, out: &mut dyn Write) -> io::Result<()> {
    let head = serde_json::to_string(job)?;
    write!(out, "{},\"result\":", &head[..head.len() - 1])?;
    match shown {
        Some(Shown { answer, summary, graph }) => {
            report::write_json(&answer, &summary, graph.labels(), out)?
        }
        None => write!(out, "null")?,
    }
    writeln!(out, "}}")
}

/// A row for each node, or nothing if the job failed.
fn write_csv(
    shown: Option<Shown>,
    selection: Selection,
    escape: Escape,
    out: &mut dyn Write,
) -> Result {
    let Some(Shown { answer, summary, graph }) = shown else { return Ok(()) };
    let labels = graph.labels().clone();
    let table = NodeTable::new(answer, selection, Some(graph))?;
    Ok(table.write_csv(&summary, &labels, <_>::default(), escape, out)?)
}

/// Says what is wrong with the job or its answer, for which a table of nodes has no place.
fn complain(report: &Report, is_strict: bool) -> Result {
    if let Some(failure) = &report.error {
        let mut complaint = format!("the job failed: {}", failure.detail);
        if let (Some(node), Some(line)) = (&failure.node, failure.line)
            && !failure.detail.contains(&format!("line {line}"))
        {
            complaint = format!("{complaint}; node `{node}` was at line {line}");
        }
        return Err(complaint.into());
    }
    if let Some(reason) = report.summary.as_ref().and_then(Summary::why_invalid) {
        let complaint = format!("the answer is invalid: {reason}");
        if is_strict {
            return Err(NotStrictlyRight(complaint).into());
        }
        warn(&complaint);
    }
    if let Some(Summary::Cycle { reason: Some(reason), .. }) = &report.summary {
        warn(&format!("no cycle; {reason}"));
    }
    Ok(())
}
