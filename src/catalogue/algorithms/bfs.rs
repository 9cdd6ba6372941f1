//! `bfs`: a breadth-first tree.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::source_input;
use crate::catalogue::{Algorithm, Context, Footprint, Guarantees, Prepared, Setup};
use crate::graph::read::Label;
use crate::invalid::Invalid;
use crate::protocols::{Bfs, Reached};
use crate::report::Guarantee;
use crate::report::answer::{Answer, Tree};

#[derive(Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Params {
    /// The root. Without it, each component elects one.
    #[schema(inline)]
    source: Option<Label>,
}

impl Algorithm for Params {
    type Program = Bfs;
    const NAME: &str = "bfs";
    const KIND: &str = "tree";
    const PURPOSE: &str = "A breadth-first tree: each node's distance from a root, and its parent.";
    const GUARANTEES: Guarantees = Guarantees::Own(&[Guarantee::BreadthFirstTree]);
    const EXAMPLE: &str = r#""params": {"source": "0"}, "graph": {"generator": {"model": "grid", "rows": 8, "columns": 10}}"#;

    fn prepare(self, context: &Context) -> Result<Prepared, Invalid> {
        let source = context.optional_node("source", self.source.as_ref())?;
        let program = if source.is_some() { Bfs::FromSource } else { Bfs::FromElectedRoots };
        let setup = Setup {
            program,
            inputs: source_input(source),
            bits_needed: program.bits_needed(context.scale),
            footprint: Footprint { per_node: 750, per_edge: 8 },
            collect: move |nodes: Vec<Option<Reached>>| {
                let distances = nodes.iter().map(|node| Some(node.as_ref()?.distance)).collect();
                let parents = nodes.iter().map(|node| node.as_ref()?.parent).collect();
                Answer::Tree(Tree { source, distances, parents })
            },
        };
        Ok(Self::prepared(&self, context, setup))
    }
}
