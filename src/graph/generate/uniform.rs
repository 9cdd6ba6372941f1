//! G(n, p) and G(n, m).

use serde::Deserialize;
use utoipa::ToSchema;

use super::sampler::{Sampler, in_order};
use super::{Built, Forecast, Model, node_count, pairs_among, probability};
use crate::graph::NodeId;
use crate::interrupt::{Interrupt, Interrupted};
use crate::invalid::Invalid;
use crate::random::Random;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Gnp {
    /// The number of nodes.
    #[schema(minimum = 1)]
    n: u64,
    /// The probability of each edge. Give this, or both `c` and `delta`.
    #[schema(minimum = 0, maximum = 1)]
    p: Option<f64>,
    /// The constant in p = c·ln n / n^delta.
    #[schema(minimum = 0)]
    c: Option<f64>,
    /// The exponent in p = c·ln n / n^delta.
    delta: Option<f64>,
}

impl Gnp {
    fn probability(&self) -> Result<f64, Invalid> {
        match (self.p, self.c, self.delta) {
            (Some(p), None, None) => probability("p", p),
            (None, Some(c), Some(delta)) => {
                let p = c * libm::log(self.n as f64) / libm::pow(self.n as f64, delta);
                let detail = format!("p = c·ln n / n^delta must be from 0 to 1, not {p}");
                probability("c", p).map_err(|_| Invalid::at("c", detail))
            }
            _ => Err(Invalid::at("p", "give either `p`, or both `c` and `delta`")),
        }
    }
}

impl Model for Gnp {
    fn forecast(&self) -> Result<Forecast, Invalid> {
        let nodes = node_count("n", self.n)?;
        Ok(Forecast::in_order(nodes, pairs_among(self.n) as f64 * self.probability()?))
    }

    fn build(&self, plan: Forecast, random: &Random, stop: &Interrupt) -> Built {
        let sampler = Sampler::new(self.probability().unwrap_or(0.0), random, stop);
        in_order(plan, stop, |rows| sample_pairs(self.n, sampler, |a, b| rows.push(a, b)))
    }
}

fn sample_pairs(
    nodes: u64,
    mut sampler: Sampler,
    mut pick: impl FnMut(NodeId, NodeId),
) -> Result<(), Interrupted> {
    (0..nodes)
        .try_for_each(|low| sampler.sample(low + 1..nodes, |high| pick(low as u32, high as u32)))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Gnm {
    /// The number of nodes.
    #[schema(minimum = 1)]
    n: u64,
    /// The number of edges.
    m: u64,
}

impl Model for Gnm {
    fn forecast(&self) -> Result<Forecast, Invalid> {
        let nodes = node_count("n", self.n)?;
        let edges = Invalid::unless_within("m", self.m, 0..=pairs_among(self.n))?;
        Ok(Forecast::in_order(nodes, edges as f64))
    }

    /// Draws a G(n, p) with a few edges too many, then keeps a uniform choice of m of them.
    fn build(&self, plan: Forecast, random: &Random, stop: &Interrupt) -> Built {
        let p = ((plan.edge_bound() + 6) as f64 / pairs_among(self.n) as f64).min(1.0);
        in_order(plan, stop, |rows| {
            let mut pairs = Vec::with_capacity(plan.edge_bound() as usize);
            while (pairs.len() as u64) < self.m {
                pairs.clear();
                sample_pairs(self.n, Sampler::new(p, random, stop), |a, b| pairs.push([a, b]))?;
            }
            let mut wanted = self.m;
            for (left, [low, high]) in (1..=pairs.len()).rev().zip(pairs) {
                stop.check_sometimes(left)?;
                if random.below(left as u64) < wanted {
                    rows.push(low, high);
                    wanted -= 1;
                }
            }
            Ok(())
        })
    }
}
