//! `bfs`.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::algorithm::Algorithm;
use super::context::Context;
use super::guarantees::Guarantees;
use super::recipe::{Footprint, Parts, Recipe, source_input};
use crate::graph::read::Label;
use crate::invalid::Invalid;
use crate::protocols::{Bfs, Reached};
use crate::report::{Answer, Guarantee};

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Params {
    /// The root. Without it, each component elects one.
    #[schema(inline)]
    source: Option<Label>,
}

#[derive(Serialize)]
struct Resolved {
    source: Option<Label>,
}

impl Algorithm for Params {
    type Program = Bfs;
    const NAME: &str = "bfs";
    const KIND: &str = "tree";
    const PURPOSE: &str = "A breadth-first tree: each node's distance from a root, and its parent.";
    const GUARANTEES: Guarantees = Guarantees::Own(&[Guarantee::BreadthFirstTree]);
    const EXAMPLE: &str = r#""params": {"source": "0"}, "graph": {"generator": {"model": "grid", "rows": 8, "columns": 10}}"#;

    fn prepare(self, context: &Context) -> Result<Recipe, Invalid> {
        let source = context.optional_node("source", self.source.as_ref())?;
        let program = if source.is_some() { Bfs::FromSource } else { Bfs::FromElectedRoots };
        let parts = Parts {
            program,
            inputs: source_input(source),
            bits_needed: program.bits_needed(context.scale),
            footprint: Footprint { per_node: 750, per_edge: 8 },
            collect: move |nodes: Vec<Option<Reached>>| Answer::Tree {
                source,
                distances: nodes.iter().map(|node| Some(node.as_ref()?.distance)).collect(),
                parents: nodes.iter().map(|node| node.as_ref()?.parent).collect(),
            },
        };
        Ok(Self::recipe(&Resolved { source: self.source }, context, parts))
    }
}
