//! The flags that turn a job into a search for a counterexample.

use std::str::FromStr;

use serde_json::{Value, json};

use crate::cli::Result;
use crate::run::sweep::SweepRequest;
use crate::run::{JobRequest, parse_json};

#[derive(clap::Args)]
pub(super) struct SearchFlags {
    /// Search small graphs for one on which the job fails, in place of running it on its own graph.
    #[arg(long, conflicts_with_all = ["file", "part"])]
    pub counterexample: bool,
    /// The graphs to search. By default, the connected ones.
    #[arg(long, requires = "counterexample", value_parser = ["connected", "cycle", "path", "tree", "complete"])]
    family: Option<String>,
    /// The size at which the search starts. By default 2.
    #[arg(long, requires = "counterexample", value_name = "N")]
    min_nodes: Option<u32>,
    /// The size at which the search ends. By default 7.
    #[arg(long, requires = "counterexample", value_name = "N")]
    max_nodes: Option<u32>,
    /// The search's `trials`: its seeds for each graph and order of the ids. By default 3.
    #[arg(long, requires = "counterexample", value_name = "N")]
    seeds: Option<u32>,
    /// The weights of the search's graphs, as JSON: '{"distinct": true}'.
    #[arg(long, requires = "counterexample", value_name = "JSON", value_parser = Value::from_str)]
    random_weights: Option<Value>,
}

impl SearchFlags {
    pub fn request_for(&self, job: JobRequest) -> Result<SweepRequest> {
        let request = json!({
            "search": "counterexample",
            "job": JobRequest { graph: None, trace: None, ..job },
            "family": self.family,
            "min_nodes": self.min_nodes,
            "max_nodes": self.max_nodes,
            "trials": self.seeds,
            "weights": self.random_weights,
        });
        Ok(parse_json(request.to_string().as_bytes())?)
    }
}
