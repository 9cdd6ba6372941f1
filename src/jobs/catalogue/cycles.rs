//! Hamiltonian cycles.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::recipe::{Footprint, Parts};
use super::{Algorithm, Context, Recipe};
use crate::graph::NodeId;
use crate::graph::read::Label;
use crate::invalid::Invalid;
use crate::protocols::cycles::{FindCycle, Flaw, Method, Variant, VerifyCycle};
use crate::report::Answer;
use crate::sim::Scale;

const DENSE_GRAPH: &str = r#""graph": {"generator": {"model": "gnp", "n": 60, "p": 0.4}}"#;

fn recipe<A: Algorithm<Program = FindCycle>>(
    params: &A,
    context: &Context,
    program: FindCycle,
) -> Recipe {
    let own_edge_bytes = match program.method {
        Method::Dra => 4,
        Method::Insertion => 12,
        Method::Dhc1(_) => 20,
        Method::Dhc2(_) => 56,
        Method::Upcast(_) => 0,
    };
    let may_collect_all = program.fallback || matches!(program.method, Method::Upcast(_));
    let footprint = match may_collect_all {
        true => Footprint { per_node: 2600, per_edge: 100 },
        false => Footprint { per_node: 2000, per_edge: own_edge_bytes },
    };
    let bits_needed = FindCycle::bits_needed(context.scale);
    let parts =
        Parts { program, inputs: Vec::new(), bits_needed, footprint, collect: Answer::cycle };
    Recipe { is_sequential: program.method == Method::Dra, ..Recipe::new(params, context, parts) }
}

/// n, ln n and the mean degree.
fn figures(scale: Scale) -> [f64; 3] {
    let nodes = f64::from(scale.nodes);
    [nodes, libm::log(nodes.max(2.0)), 2.0 * scale.edges as f64 / nodes]
}

#[derive(Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct BestCycle {}

impl Algorithm for BestCycle {
    type Program = FindCycle;
    const NAME: &str = "hamiltonian-cycle";
    const KIND: &str = "cycle";
    const PURPOSE: &str = "Finds a cycle through every node, by the best algorithm for the graph's density, \
        and by Upcast if that fails.";
    const EXAMPLE: &str = DENSE_GRAPH;

    fn prepare(self, context: &Context) -> Result<Recipe, Invalid> {
        let ([nodes, log, degree], fallback) = (figures(context.scale), Some(true));
        if degree * degree >= 0.5 * nodes * log {
            InsertionParams { fallback, variant: None }.prepare(context)
        } else if Dhc2Params::default_colours(context.scale, Variant::Improved) >= 2 {
            Dhc2Params { fallback, variant: None, colours: None, delta: None }.prepare(context)
        } else {
            UpcastParams { variant: None, sample_size: None }.prepare(context)
        }
    }
}

#[derive(Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct DraParams {
    /// `paper` has only the repairs that correctness needs.
    #[schema(inline, default = "improved")]
    variant: Option<Variant>,
    /// Run Upcast if nothing is found.
    #[schema(default = false)]
    fallback: Option<bool>,
}

fn program(
    method: Method,
    variant: &mut Option<Variant>,
    fallback: &mut Option<bool>,
) -> FindCycle {
    FindCycle {
        method,
        variant: *variant.get_or_insert_default(),
        fallback: *fallback.get_or_insert_default(),
    }
}

impl Algorithm for DraParams {
    type Program = FindCycle;
    const NAME: &str = "dra";
    const KIND: &str = "cycle";
    const PURPOSE: &str = "The distributed rotation algorithm (Chatterjee, Fathi, Pandurangan and Pham): one path \
        grows through the graph.";
    const EXAMPLE: &str = DENSE_GRAPH;

    fn prepare(mut self, context: &Context) -> Result<Recipe, Invalid> {
        let program = program(Method::Dra, &mut self.variant, &mut self.fallback);
        Ok(recipe(&self, context, program))
    }
}

/// The parameters of DHC1 and DHC2.
#[derive(Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct DhcParams<const NUMBER: u8> {
    /// `paper` has only the repairs that correctness needs.
    #[schema(inline, default = "improved")]
    variant: Option<Variant>,
    /// The number of colour classes. By default it follows from n and m.
    #[serde(alias = "colors")]
    #[schema(minimum = 1)]
    colours: Option<u32>,
    /// Instead of `colours`: use the paper's n^(1 − delta).
    #[schema(minimum = 0, maximum = 1)]
    delta: Option<f64>,
    /// Run Upcast if nothing is found.
    #[schema(default = false)]
    fallback: Option<bool>,
}

type Dhc2Params = DhcParams<2>;

impl<const NUMBER: u8> DhcParams<NUMBER> {
    fn default_colours(scale: Scale, variant: Variant) -> u32 {
        let [nodes, log, degree] = figures(scale);
        let colours = match (NUMBER, variant) {
            (1, Variant::Paper) => nodes.sqrt().round(),
            (1, _) => nodes.sqrt().round().min(nodes / 16.0),
            // No node knows delta. This is n^(1 − delta) if c is 7, where the paper's DRA is safe.
            (_, Variant::Paper) => (degree / (7.0 * log)).round(),
            _ => (degree / (2.0 * log)).min(nodes / 16.0),
        };
        (colours as u32).max(1)
    }
}

impl<const NUMBER: u8> Algorithm for DhcParams<NUMBER> {
    type Program = FindCycle;
    const NAME: &str = if NUMBER == 1 { "dhc1" } else { "dhc2" };
    const KIND: &str = "cycle";
    const PURPOSE: &str = match NUMBER {
        1 => "Cycles in √n colour classes, joined by one more rotation. For dense graphs.",
        _ => "Cycles in colour classes, merged in pairs. For any density above the threshold.",
    };
    const EXAMPLE: &str = r#""graph": {"generator": {"model": "gnp", "n": 80, "p": 0.6}}"#;

    fn prepare(mut self, context: &Context) -> Result<Recipe, Invalid> {
        let nodes = context.scale.nodes;
        let colours = match (self.colours, self.delta) {
            (Some(_), Some(_)) => {
                return Err(Invalid::at("delta", "give `colours` or `delta`, not both"));
            }
            (Some(colours), None) => Invalid::unless_within("colours", colours, 1..=nodes)?,
            (None, Some(delta)) => {
                libm::pow(nodes.into(), 1.0 - Invalid::unless_within("delta", delta, 0.0..=1.0)?)
                    .round() as u32
            }
            (None, None) => Self::default_colours(context.scale, self.variant.unwrap_or_default()),
        };
        self.colours = Some(colours);
        let method = if NUMBER == 1 { Method::Dhc1(colours) } else { Method::Dhc2(colours) };
        let program = program(method, &mut self.variant, &mut self.fallback);
        Ok(recipe(&self, context, program))
    }
}

#[derive(Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct UpcastParams {
    /// `paper` runs its rotation algorithm once at the root. `improved` has a stronger solver, and
    /// asks for all edges if the sample has no cycle.
    #[schema(inline, default = "improved")]
    variant: Option<Variant>,
    /// The edges that each node sends. By default 5, and ⌈3 ln n⌉ in the paper's variant.
    #[schema(minimum = 1)]
    sample_size: Option<u32>,
}

impl Algorithm for UpcastParams {
    type Program = FindCycle;
    const NAME: &str = "upcast";
    const KIND: &str = "cycle";
    const PURPOSE: &str = "A sample of the edges goes to one node, which searches them. It alone can prove that no \
        cycle exists.";
    const EXAMPLE: &str = DENSE_GRAPH;

    fn prepare(mut self, context: &Context) -> Result<Recipe, Invalid> {
        let default = match self.variant {
            Some(Variant::Paper) => (3.0 * figures(context.scale)[1]).ceil() as u32,
            _ => FindCycle::SAMPLE,
        };
        let sample = Invalid::unless_within(
            "sample_size",
            *self.sample_size.get_or_insert(default),
            1..=u32::MAX,
        )?;
        let program = program(Method::Upcast(sample), &mut self.variant, &mut None);
        Ok(recipe(&self, context, program))
    }
}

#[derive(Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct InsertionParams {
    /// The form of the rotation algorithm that takes in any leftover nodes; only `improved` can.
    #[schema(inline, default = "improved")]
    variant: Option<Variant>,
    /// Run Upcast if nothing is found.
    #[schema(default = false)]
    fallback: Option<bool>,
}

impl Algorithm for InsertionParams {
    type Program = FindCycle;
    const NAME: &str = "insertion";
    const KIND: &str = "cycle";
    const PURPOSE: &str =
        "A cycle doubles by taking in outside nodes, in O(log n) rounds on a dense graph.";
    const EXAMPLE: &str = DENSE_GRAPH;

    fn prepare(mut self, context: &Context) -> Result<Recipe, Invalid> {
        if self.variant == Some(Variant::Paper) {
            return Err(Invalid::at(
                "variant",
                "`insertion` is not in the paper, so its only variant is `improved`",
            ));
        }
        let program = program(Method::Insertion, &mut self.variant, &mut self.fallback);
        Ok(recipe(&self, context, program))
    }
}

#[derive(Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct VerifyParams {
    /// The claimed cycle's edges as pairs of labels, in any order. By default, none.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(inline, value_type = Option<Vec<Vec<Label>>>)]
    edges: Option<Vec<[Label; 2]>>,
}

impl Algorithm for VerifyParams {
    type Program = VerifyCycle;
    const NAME: &str = "verify-cycle";
    const KIND: &str = "verdict";
    const PURPOSE: &str =
        "Checks a claimed Hamiltonian cycle, of which each node knows only its own edges.";
    const EXAMPLE: &str = r#""params": {"edges": [[0, 1], [1, 3], [3, 2], [2, 0]]}, "graph": {"generator": {"model": "complete", "n": 4}}"#;

    fn prepare(mut self, context: &Context) -> Result<Recipe, Invalid> {
        let (mut claimed, mut inputs) = (Vec::new(), BTreeMap::<NodeId, Vec<NodeId>>::new());
        for (index, [a, b]) in self.edges.take().iter().flatten().enumerate() {
            let find = |label| {
                context
                    .node("edges", label)
                    .map_err(|fault| Invalid::at(&format!("edges/{index}"), fault.detail))
            };
            let [a, b] = [find(a)?, find(b)?];
            claimed.push([a, b]);
            inputs.entry(a).or_default().push(b);
            inputs.entry(b).or_default().push(a);
        }
        let parts = Parts {
            program: VerifyCycle,
            inputs: inputs.into_iter().collect(),
            bits_needed: VerifyCycle::bits_needed(context.scale),
            footprint: Footprint { per_node: 1600, per_edge: 8 },
            // Components cannot confer, so each reports the first flaw that it sees itself.
            collect: |verdicts: Vec<Result<(), Flaw>>| Answer::Verdict {
                claimed,
                flaw: verdicts.into_iter().filter_map(Result::err).min(),
            },
        };
        Ok(Recipe::new(&self, context, parts))
    }
}
