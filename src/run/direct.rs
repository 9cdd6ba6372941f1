//! One job without a server or a database.

use std::io::{self, Write};

use serde::Serialize;

use super::error::{Result, RunError};
use super::execute::{Host, run};
use super::input::{Facts, Loaded, Stored, describe};
use super::job::{Failure, Progress, Report, Resolved, Status};
use super::plan::Plan;
use super::record::GraphRecord;
use super::request::{Engine, GraphRequest, JobRequest, seed_or_draw};
use super::spool::Spool;
use crate::graph::read::{self, Limits, Options};
use crate::graph::{Labels, export};
use crate::interrupt::Interrupt;
use crate::invalid::Invalid;
use crate::report::{self, Answer, Summary};

pub(crate) struct DirectJob {
    pub request: JobRequest,
    pub file: Option<Spool>,
    pub truth: Option<Spool>,
    pub options: Options,
    pub threads: usize,
    pub memory_limit: u64,
}

/// A job as the service would show it, without ids or times.
#[derive(Serialize)]
pub(crate) struct DirectOutcome {
    status: Status,
    algorithm: String,
    warnings: Vec<String>,
    seed: u64,
    version: &'static str,
    resolved: Option<Resolved>,
    graph: GraphOutline,
    #[serde(flatten)]
    report: Report,
    #[serde(skip)]
    answer: Option<(Answer, Loaded)>,
}

#[derive(Serialize)]
struct GraphOutline {
    nodes: u32,
    edges: Option<u64>,
    weighted: bool,
    notes: Vec<String>,
    warnings: Vec<String>,
}

struct Input {
    record: GraphRecord,
    /// A file has been read by now; a generator has yet to run.
    read: Option<Loaded>,
}

impl DirectJob {
    pub fn run(mut self, on_progress: &mut dyn FnMut(&Progress)) -> Result<DirectOutcome> {
        if self.request.engine == Some(Engine::Cluster) || self.request.trace == Some(true) {
            return Err(Invalid::at("engine", "a cluster or a trace needs the server").into());
        }
        let seed = seed_or_draw(self.request.seed)?;
        self.request.seed = Some(seed);
        let Input { record, read } = self.input(seed)?;

        let warnings = record.all_warnings();
        let facts = Facts::of(&record)?;
        let numbers = Labels::Consecutive { first: 0, count: record.nodes };
        let labels = read.as_ref().map_or(&numbers, |read| read.graph.labels());
        let needed = Plan::new(&self.request, &facts, labels, None)?.memory_bytes(self.threads);
        RunError::unless_fits(needed, self.memory_limit)?;

        let load = |interrupt: &_| match read {
            Some(loaded) => Ok(loaded),
            None => Stored::spec(record.source).load(interrupt),
        };
        let interrupt = Interrupt::default();
        let host =
            Host { threads: self.threads, interrupt, cluster: None, scratch: None, on_progress };
        let run = run(&self.request, &facts, load, host);

        let graph = run.loaded.as_ref().map(|loaded| &loaded.graph);
        let outline = GraphOutline {
            nodes: record.nodes,
            edges: graph.filter(|graph| !graph.is_endless()).map(|graph| graph.edges()),
            weighted: record.weighted,
            notes: [record.notes, record.truth_notes].concat(),
            warnings: [record.warnings, record.truth_warnings].concat(),
        };
        Ok(DirectOutcome {
            status: if run.answer.is_some() { Status::Succeeded } else { Status::Failed },
            algorithm: self.request.algorithm,
            warnings,
            seed,
            version: env!("CARGO_PKG_VERSION"),
            resolved: run.resolved,
            graph: outline,
            report: run.report,
            answer: run.answer.zip(run.loaded),
        })
    }

    fn input(&mut self, job_seed: u64) -> Result<Input> {
        match (self.request.graph.take(), self.file.take()) {
            (None, Some(file)) => self.read(file),
            (Some(GraphRequest { edges: Some(edges), .. }), None) => {
                self.read(Spool::in_memory(edges.get()))
            }
            (Some(GraphRequest { generator: Some(spec), seed, .. }), None) => {
                let record = GraphRecord::of_spec(&spec, seed.unwrap_or(job_seed), None)?;
                Ok(Input { record, read: None })
            }
            _ => {
                let detail = "without a server, the graph is a file, `edges` or a `generator`";
                Err(Invalid::at("graph", detail).into())
            }
        }
    }

    fn read(&mut self, mut file: Spool) -> Result<Input> {
        let limits = Limits { memory_bytes: self.memory_limit, ..Limits::none() };
        let reading = read::read_graph(&mut file, &self.options, &limits)?;
        let (record, loaded, _) = describe(reading, self.truth.as_mut(), &self.options, &limits)?;
        Ok(Input { record, read: Some(loaded) })
    }
}

impl DirectOutcome {
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub fn summary(&self) -> Option<&Summary> {
        self.report.summary.as_ref()
    }

    pub fn failure(&self) -> Option<&Failure> {
        self.report.error.as_ref()
    }

    /// A row for each node, or nothing if the job failed.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let Some((answer, Loaded { graph, .. })) = &self.answer else { return Ok(()) };
        export::nodes_as_csv(graph.labels(), &report::attributes(answer, graph.nodes()), out)
    }

    /// One JSON object, whose `result` is streamed.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let head = serde_json::to_string(self)?;
        write!(out, "{},\"result\":", &head[..head.len() - 1])?;
        match self.answer.as_ref().zip(self.report.summary.as_ref()) {
            Some(((answer, loaded), summary)) => {
                report::write_json(answer, summary, loaded.graph.labels(), out)?
            }
            None => write!(out, "null")?,
        }
        writeln!(out, "}}")
    }
}
