//! `dhc1` and `dhc2`, which take the same parameters.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Density, SearchParams, prepare_search};
use crate::catalogue::{Algorithm, Context, Guarantees, Prepared};
use crate::invalid::Invalid;
use crate::protocols::cycles::{FindCycleOrWitness, Method, Variant};
use crate::report::Guarantee;
use crate::sim::Scale;

/// A colour class with fewer nodes than this too often has no cycle.
const SMALLEST_CLASS: f64 = 16.0;
/// The mean degree within a class, in multiples of ln n, at which each variant's DRA is safe.
const PAPER_CLASS_DEGREE: f64 = 7.0;
const IMPROVED_CLASS_DEGREE: f64 = 2.0;

#[derive(Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Params<const NUMBER: u8> {
    /// `paper` has only the repairs that correctness needs.
    #[schema(inline, default = "improved")]
    pub variant: Option<Variant>,
    /// The number of colour classes. By default it follows from n and m.
    #[serde(alias = "colors")]
    #[schema(minimum = 1)]
    pub colours: Option<u32>,
    /// Instead of `colours`: use the paper's n^(1 − delta).
    #[schema(minimum = 0, maximum = 1)]
    pub delta: Option<f64>,
    /// Run Upcast if nothing is found.
    #[schema(default = false)]
    pub fallback: Option<bool>,
    /// With `fallback`: multiplies the budget of the search at Upcast's root.
    #[schema(exclusive_minimum = 0, maximum = 1000000, default = 1)]
    pub effort: Option<f64>,
}

pub(crate) type Dhc1Params = Params<1>;
pub(crate) type Dhc2Params = Params<2>;

#[derive(Serialize)]
struct Resolved {
    #[serde(flatten)]
    search: SearchParams,
    colours: u32,
    delta: Option<f64>,
}

impl<const NUMBER: u8> Params<NUMBER> {
    pub fn default_colours(scale: Scale, variant: Variant) -> u32 {
        let Density { nodes, log, mean_degree } = Density::of(scale);
        let colours = match (NUMBER, variant) {
            (1, Variant::Paper) => nodes.sqrt().round(),
            (1, _) => nodes.sqrt().round().min(nodes / SMALLEST_CLASS),
            // The nodes are not told delta. This is the paper's n^(1 − delta), for the least constant c in
            // p = c·ln n / n^delta at which its DRA is safe.
            (_, Variant::Paper) => (mean_degree / (PAPER_CLASS_DEGREE * log)).round(),
            _ => (mean_degree / (IMPROVED_CLASS_DEGREE * log)).min(nodes / SMALLEST_CLASS),
        };
        (colours as u32).max(1)
    }

    fn colours(&self, scale: Scale, variant: Variant) -> Result<u32, Invalid> {
        match (self.colours, self.delta) {
            (Some(colours), None) => Invalid::unless_within("colours", colours, 1..=scale.nodes),
            (given, Some(delta)) => {
                Invalid::unless_within("delta", delta, 0.0..=1.0)?;
                let colours = libm::pow(scale.nodes.into(), 1.0 - delta).round() as u32;
                if given.is_some_and(|given| given != colours) {
                    let detail = format!(
                        "`delta` makes {colours} colours; give `colours` or `delta`, not both"
                    );
                    return Err(Invalid::at("delta", detail));
                }
                Ok(colours)
            }
            (None, None) => Ok(Self::default_colours(scale, variant)),
        }
    }
}

impl<const NUMBER: u8> Algorithm for Params<NUMBER> {
    type Program = FindCycleOrWitness;
    const NAME: &str = if NUMBER == 1 { "dhc1" } else { "dhc2" };
    const KIND: &str = "cycle";
    const PURPOSE: &str = match NUMBER {
        1 => "Cycles in √n colour classes, joined by one more rotation. For dense graphs.",
        _ => "Cycles in colour classes, merged in pairs. For any density above the threshold.",
    };
    const GUARANTEES: Guarantees = Guarantees::Own(&[Guarantee::CycleOrTrueReason]);
    const EXAMPLE: &str = r#""graph": {"generator": {"model": "gnp", "n": 80, "p": 0.6}}"#;

    fn prepare(self, context: &Context) -> Result<Prepared, Invalid> {
        let search = SearchParams::new(self.variant, self.fallback, self.effort)?;
        let colours = self.colours(context.scale, search.variant)?;

        let method = if NUMBER == 1 { Method::Dhc1(colours) } else { Method::Dhc2(colours) };
        let resolved = Resolved { search, colours, delta: self.delta };
        Ok(prepare_search::<Self>(&resolved, context, search.program(method)))
    }
}
