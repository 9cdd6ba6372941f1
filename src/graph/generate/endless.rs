//! Planted partitions whose edges change every step, for ever. Steps are made as they are needed.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::blocks::Permutation;
use super::equal_blocks::EqualBlocks;
use super::{Built, Forecast, Generated, Model, probability};
use crate::graph::{Adjacency, Dynamics, Graph, NodeId};
use crate::interrupt::{Interrupt, Interrupted};
use crate::invalid::Invalid;
use crate::random::{Purpose, Random, mix};

/// The checked fields of either model.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Rates {
    pub nodes: u64,
    pub blocks: u64,
    /// The least and the greatest probability of an edge inside a block.
    p: [f64; 2],
    pub q: f64,
    /// `None` when steps are independent.
    pub deaths: Option<Deaths>,
}

/// The probability that an edge is gone in the next step, inside a block and between two.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Deaths {
    pub inside: f64,
    pub between: f64,
}

impl Rates {
    pub fn mean_p(&self) -> f64 {
        f64::midpoint(self.p[0], self.p[1])
    }

    pub fn mean_edges(&self) -> f64 {
        self.partition().expected_edges(self.mean_p(), self.q)
    }

    fn partition(&self) -> EqualBlocks {
        EqualBlocks { nodes: self.nodes, count: self.blocks }
    }

    fn forecast(self) -> Result<Forecast, Invalid> {
        EqualBlocks::checked(self.nodes, self.blocks)?;
        Invalid::unless_within("p_max", self.p[1], probability("p", self.p[0])?..=1.0)?;
        probability("q", self.q)?;
        let forecast = Forecast::in_order(self.nodes as u32, self.mean_edges());
        Ok(Forecast { has_truth: true, endless: Some(self), ..forecast })
    }

    fn build(self, random: &Random, stop: &Interrupt) -> Built {
        let order = Permutation::draw(self.nodes as u32, random, stop)?;
        let truth = Some(order.truth(self.partition().ranges()));
        let planted = Arc::new(Planted { rates: self, order, seed: random.bits(64) });
        let graph = Graph {
            dynamics: Some(Dynamics::Endless(planted)),
            ..Graph::numbered(Adjacency::empty(self.nodes as u32))
        };
        Ok(Generated { graph, truth })
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Planted {
    pub rates: Rates,
    order: Permutation,
    seed: u64,
}

/// An edge-Markovian graph's latest step, with its edges as sorted pairs of positions.
#[derive(Default)]
pub(crate) struct Evolution {
    step: u64,
    edges: Vec<[u32; 2]>,
}

impl Planted {
    pub fn nodes(&self) -> u32 {
        self.rates.nodes as u32
    }

    pub fn pairs(
        &self,
        step: u64,
        evolution: &mut Evolution,
        stop: &Interrupt,
    ) -> Result<Vec<[NodeId; 2]>, Interrupted> {
        let mut pairs = match self.rates.deaths {
            None => self.draw(step, stop)?,
            Some(deaths) => {
                while evolution.step < step {
                    stop.check()?;
                    self.evolve(evolution, deaths, stop)?;
                }
                evolution.edges.clone()
            }
        };
        pairs.iter_mut().for_each(|pair| *pair = self.order.pair(pair[0].into(), pair[1].into()));
        Ok(pairs)
    }

    /// Pairs of positions in order: a step's edges or, after an edge-Markovian graph's first step, the
    /// births that make up for its deaths.
    fn draw(&self, step: u64, stop: &Interrupt) -> Result<Vec<[u32; 2]>, Interrupted> {
        let Rates { p: [least, greatest], q, .. } = self.rates;
        let rates = match self.rates.deaths.filter(|_| step > 1) {
            Some(deaths) => [birth_rate(greatest, deaths.inside), birth_rate(q, deaths.between)],
            None => [greatest, q],
        };
        let random = Random::new(self.seed, Purpose::Snapshot, step);
        let partition = self.rates.partition();
        let mut pairs =
            Vec::with_capacity((1.1 * partition.expected_edges(rates[0], rates[1])) as usize);
        if least == greatest {
            partition.sample(rates, (&random, stop), |a, b, _| pairs.push([a as u32, b as u32]))?;
            return Ok(pairs);
        }

        // Candidates come at the greatest rate, and each pair thins them by a hash of its own.
        let key = Random::new(self.seed, Purpose::PairProbability, 0).bits(64);
        let mut are_kept = Vec::with_capacity(pairs.capacity());
        partition.sample(rates, (&random, stop), |a, b, is_inside| {
            let own_rate =
                || least + (greatest - least) * (mix(key ^ (a << 32 | b)) as f64 / u64::MAX as f64);
            pairs.push([a as u32, b as u32]);
            are_kept.push(!is_inside || random.chance(own_rate() / greatest));
        })?;
        // The loop has no branch, since the processor could not predict it.
        let mut kept = 0;
        for (place, is_kept) in are_kept.into_iter().enumerate() {
            pairs[kept] = pairs[place];
            kept += usize::from(is_kept);
        }
        pairs.truncate(kept);
        pairs.shrink_to_fit();
        Ok(pairs)
    }

    fn evolve(
        &self,
        evolution: &mut Evolution,
        deaths: Deaths,
        stop: &Interrupt,
    ) -> Result<(), Interrupted> {
        evolution.step += 1;
        let mut births = self.draw(evolution.step, stop)?.into_iter().peekable();
        let partition = self.rates.partition();
        let random = Random::new(self.seed, Purpose::Death, evolution.step);
        let mut next = Vec::with_capacity(evolution.edges.len());
        for &edge in &evolution.edges {
            next.extend(std::iter::from_fn(|| births.next_if(|&birth| birth < edge)));
            births.next_if_eq(&edge);
            let [a, b] = edge.map(|position| partition.block_of(position.into()));
            let death = if a == b { deaths.inside } else { deaths.between };
            next.extend((!random.chance(death)).then_some(edge));
        }
        next.extend(births);
        evolution.edges = next;
        Ok(())
    }
}

fn birth_rate(stationary: f64, death: f64) -> f64 {
    stationary * death / (1.0 - stationary)
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct DynamicPlantedPartition {
    /// The number of nodes.
    #[schema(minimum = 1)]
    n: u64,
    /// The number of blocks.
    #[schema(minimum = 1)]
    blocks: u64,
    /// The probability of an edge inside a block, in each step.
    #[schema(minimum = 0, maximum = 1)]
    p: f64,
    /// The probability of an edge between blocks, in each step.
    #[schema(minimum = 0, maximum = 1)]
    q: f64,
    /// With this, each pair inside a block draws its probability once, from `p` to `p_max`.
    #[schema(minimum = 0, maximum = 1)]
    p_max: Option<f64>,
}

impl DynamicPlantedPartition {
    fn rates(&self) -> Rates {
        let p = [self.p, self.p_max.unwrap_or(self.p)];
        Rates { nodes: self.n, blocks: self.blocks, p, q: self.q, deaths: None }
    }
}

impl Model for DynamicPlantedPartition {
    fn forecast(&self) -> Result<Forecast, Invalid> {
        self.rates().forecast()
    }

    fn build(&self, _: Forecast, random: &Random, stop: &Interrupt) -> Built {
        self.rates().build(random, stop)
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct EdgeMarkovian {
    /// The number of nodes.
    #[schema(minimum = 1)]
    n: u64,
    /// The number of blocks.
    #[schema(minimum = 1)]
    blocks: u64,
    /// The stationary probability of an edge inside a block.
    #[schema(minimum = 0, maximum = 1)]
    p: f64,
    /// The stationary probability of an edge between blocks.
    #[schema(minimum = 0, maximum = 1)]
    q: f64,
    /// The probability that an edge is gone in the next step.
    #[schema(minimum = 0.000001, maximum = 1)]
    death: f64,
    /// The same for an edge between blocks, if it differs from `death`.
    #[schema(minimum = 0.000001, maximum = 1)]
    death_between: Option<f64>,
}

impl EdgeMarkovian {
    fn deaths(&self) -> Deaths {
        Deaths { inside: self.death, between: self.death_between.unwrap_or(self.death) }
    }

    fn rates(&self) -> Rates {
        let deaths = Some(self.deaths());
        Rates { nodes: self.n, blocks: self.blocks, p: [self.p; 2], q: self.q, deaths }
    }
}

impl Model for EdgeMarkovian {
    fn forecast(&self) -> Result<Forecast, Invalid> {
        let forecast = self.rates().forecast()?;
        Invalid::unless_within("death", self.death, 0.000_001..=1.0)?;
        let Deaths { inside, between } = self.deaths();
        Invalid::unless_within("death_between", between, 0.000_001..=1.0)?;
        for (field, rate, death) in [("p", self.p, inside), ("q", self.q, between)] {
            let birth = birth_rate(rate, death);
            if birth > 1.0 {
                let detail = format!(
                    "the birth probability {field}·death / (1 − {field}) is {birth}, above 1"
                );
                return Err(Invalid::at(field, detail));
            }
        }
        Ok(forecast)
    }

    fn build(&self, _: Forecast, random: &Random, stop: &Interrupt) -> Built {
        self.rates().build(random, stop)
    }
}
