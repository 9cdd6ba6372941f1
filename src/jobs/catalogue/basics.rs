//! `bfs` and `random-walk`.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::recipe::{Footprint, Parts, source_input};
use super::{Algorithm, Context, Recipe};
use crate::graph::read::Label;
use crate::invalid::Invalid;
use crate::protocols::{Bfs, RandomWalk, Reached};
use crate::report::Answer;

#[derive(Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct BfsParams {
    /// The root. Without it, each component elects one.
    #[schema(inline)]
    source: Option<Label>,
}

impl Algorithm for BfsParams {
    type Program = Bfs;
    const NAME: &str = "bfs";
    const KIND: &str = "tree";
    const PURPOSE: &str = "A breadth-first tree: each node's distance from a root, and its parent.";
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
        Ok(Recipe::new(&self, context, parts))
    }
}

#[derive(Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct RandomWalkParams {
    /// Where the walk starts. By default, the first node in label order.
    #[schema(inline)]
    source: Option<Label>,
    /// The walk's length. By default ⌈log₂ n⌉.
    #[schema(maximum = 1000000000)]
    steps: Option<u64>,
}

impl Algorithm for RandomWalkParams {
    type Program = RandomWalk;
    const NAME: &str = "random-walk";
    const KIND: &str = "distribution";
    const PURPOSE: &str = "The exact distribution of a simple random walk after some steps.";
    const EXAMPLE: &str = r#""params": {"source": "0", "steps": 8}, "graph": {"generator": {"model": "gnp", "n": 80, "p": 0.05}}"#;

    fn prepare(mut self, context: &Context) -> Result<Recipe, Invalid> {
        let label = self.source.get_or_insert_with(|| Label(context.labels.get(0).into()));
        let source = context.node("source", label)?;
        let steps = *self.steps.get_or_insert(context.scale.id_bits().into());
        let parts = Parts {
            program: RandomWalk::new(Invalid::unless_within("steps", steps, 0..=1_000_000_000)?),
            inputs: source_input(Some(source)),
            bits_needed: RandomWalk::MASS_BITS,
            footprint: Footprint { per_node: 350, per_edge: 8 },
            collect: move |masses| Answer::Distribution { source, steps, masses },
        };
        Ok(Recipe::new(&self, context, parts))
    }
}
