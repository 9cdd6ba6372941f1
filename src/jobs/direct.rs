//! One job without a server or a database.

use std::io::{self, Cursor, Write};

use serde::Serialize;

use super::ingest::{Spool, describe};
use super::input::{Facts, Loaded, Stored, spec_record};
use super::memory::Memory;
use super::plan::Plan;
use super::refusal::Result;
use super::request::{Engine, GraphRequest, JobRequest, seed_or_draw};
use super::run::{Host, run};
use crate::graph::Labels;
use crate::graph::read::{self, Limits, Options};
use crate::interrupt::Interrupt;
use crate::invalid::Invalid;
use crate::report::{self, Answer};
use crate::store::{Progress, Report, Resolved, Status};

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
    pub status: Status,
    algorithm: String,
    seed: u64,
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
    notes: Vec<String>,
}

impl DirectJob {
    pub fn run(mut self, on_progress: &mut dyn FnMut(&Progress)) -> Result<DirectOutcome> {
        let request = &mut self.request;
        if request.engine == Some(Engine::Cluster) || request.trace == Some(true) {
            return Err(Invalid::at("engine", "a cluster or a trace needs the server").into());
        }
        let seed = *request.seed.insert(seed_or_draw(request.seed)?);
        let (spec, file) = match (request.graph.take(), self.file) {
            (None, Some(file)) => (None, Some(file)),
            (Some(GraphRequest { edges: Some(edges), .. }), None) => {
                (None, Some(Spool::Memory(Cursor::new(edges.get().into()))))
            }
            (Some(GraphRequest { generator: Some(spec), seed: own, .. }), None) => {
                (Some((spec, own.unwrap_or(seed))), None)
            }
            _ => {
                return Err(Invalid::at(
                    "graph",
                    "without a server, the graph is a file, `edges` or a `generator`",
                )
                .into());
            }
        };
        let limits = Limits { memory_bytes: self.memory_limit, ..Limits::none() };
        let (record, read) = match (spec.unwrap_or_default(), file) {
            (_, Some(mut file)) => {
                let reading = read::read_graph(&mut file, &self.options, &limits)?;
                describe(reading, self.truth.as_mut(), &self.options, &limits)
                    .map(|(record, loaded)| (record, Some(loaded)))?
            }
            ((spec, seed), None) => (spec_record(&spec, seed, None)?, None),
        };
        let (facts, numbers) =
            (Facts::of(&record)?, Labels::Consecutive { first: 0, count: record.nodes });
        let plan = Plan::new(
            request,
            &facts,
            read.as_ref().map_or(&numbers, |read| read.graph.labels()),
            None,
        )?;
        Memory::new(self.memory_limit).check_fits(plan.memory_bytes(self.threads))?;

        let load =
            |interrupt: &_| read.map_or_else(|| Stored::spec(record.source).load(interrupt), Ok);
        let host = Host {
            threads: self.threads,
            interrupt: Interrupt::default(),
            cluster: None,
            on_progress,
        };
        let (run, loaded) = run(request, &facts, load, host);
        let edges = loaded
            .as_ref()
            .map(|loaded| &loaded.graph)
            .filter(|graph| !graph.is_endless())
            .map(|graph| graph.edges());
        Ok(DirectOutcome {
            status: if run.answer.is_some() { Status::Succeeded } else { Status::Failed },
            algorithm: self.request.algorithm,
            seed,
            resolved: run.resolved,
            graph: GraphOutline {
                nodes: record.nodes,
                edges,
                notes: [record.notes, record.truth_notes].concat(),
            },
            report: run.report,
            answer: run.answer.zip(loaded),
        })
    }
}

impl DirectOutcome {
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
