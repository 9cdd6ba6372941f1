//! The benchmark of Lancichinetti, Fortunato and Radicchi (2008): degrees and community sizes follow
//! power laws, and every node has the same share of its edges outside its community.

use serde::Deserialize;
use utoipa::ToSchema;

use super::pairing::{Leftovers, pair_up};
use super::power_law::PowerLaw;
use super::sampler::shuffle;
use super::{Built, Forecast, Generated, Model, node_count, probability};
use crate::graph::{Adjacency, Graph, NodeId, Truth};
use crate::interrupt::{Interrupt, Interrupted};
use crate::invalid::Invalid;
use crate::random::Random;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Lfr {
    /// The number of nodes.
    #[schema(minimum = 4)]
    n: u64,
    /// The mixing: the share of each node's edges that leave its community.
    #[schema(minimum = 0, maximum = 1)]
    mu: f64,
    #[serde(default = "defaults::average_degree")]
    #[schema(default = defaults::average_degree, minimum = 1)]
    average_degree: f64,
    #[serde(default = "defaults::max_degree")]
    #[schema(default = defaults::max_degree, minimum = 1)]
    max_degree: u64,
    /// The exponent of the degrees' power law.
    #[serde(default = "defaults::tau1")]
    #[schema(default = defaults::tau1, minimum = 0, maximum = 10)]
    tau1: f64,
    /// The fewest nodes in a community.
    #[serde(default = "defaults::min_community")]
    #[schema(default = defaults::min_community, minimum = 2)]
    min_community: u64,
    /// The most nodes in a community.
    #[serde(default = "defaults::max_community")]
    #[schema(default = defaults::max_community, minimum = 2)]
    max_community: u64,
    /// The exponent of the community sizes' power law.
    #[serde(default = "defaults::tau2")]
    #[schema(default = defaults::tau2, minimum = 0, maximum = 10)]
    tau2: f64,
}

/// The setting with big communities in Lancichinetti and Fortunato's comparison (2009).
mod defaults {
    pub fn average_degree() -> f64 {
        20.0
    }

    pub fn max_degree() -> u64 {
        50
    }

    pub fn tau1() -> f64 {
        2.0
    }

    pub fn min_community() -> u64 {
        20
    }

    pub fn max_community() -> u64 {
        100
    }

    pub fn tau2() -> f64 {
        1.0
    }
}

/// How many edges a node is to have.
#[derive(Clone, Copy)]
struct Degree {
    inside: u32,
    outside: u32,
}

impl Model for Lfr {
    fn forecast(&self) -> Result<Forecast, Invalid> {
        let nodes = node_count("n", self.n)?;
        Invalid::unless_within("n", self.n, 4..=nodes.into())?;
        probability("mu", self.mu)?;
        Invalid::unless_within("tau1", self.tau1, 0.0..=10.0)?;
        Invalid::unless_within("tau2", self.tau2, 0.0..=10.0)?;
        self.check_degrees()?;
        self.check_sizes()?;
        let plan = Forecast::in_order(nodes, f64::from(nodes) * self.average_degree / 2.0);
        Ok(Forecast { has_truth: true, peak_bytes_per_edge: 72, ..plan })
    }

    fn build(&self, plan: Forecast, random: &Random, stop: &Interrupt) -> Built {
        let degrees = self.degrees(plan.nodes, random, stop)?;
        let community_of = assign_communities(&degrees, &self.sizes(random), random, stop)?;
        let truth = Truth::new(community_of.iter().copied().map(Some).collect());

        let mut pairs = Vec::with_capacity(plan.edge_bound() as usize);
        for members in truth.communities() {
            stop.check()?;
            let room = members.len() - 1;
            let ends_of = |&node: &NodeId| {
                std::iter::repeat_n(node, room.min(degrees[node as usize].inside as usize))
            };
            let ends = members.iter().flat_map(ends_of).collect();
            let inside = pair_up(ends, |a, b| a != b, Leftovers::Dropped, random, stop)?;
            pairs.extend(inside.unwrap_or_default());
        }
        let ends_of = |node| std::iter::repeat_n(node, degrees[node as usize].outside as usize);
        let ends = (0..plan.nodes).flat_map(ends_of).collect();
        let are_apart = |a: NodeId, b: NodeId| community_of[a as usize] != community_of[b as usize];
        pairs.extend(
            pair_up(ends, are_apart, Leftovers::Dropped, random, stop)?.unwrap_or_default(),
        );

        let graph = Graph::numbered(Adjacency::from_pairs(plan.nodes, pairs, stop)?);
        Ok(Generated { graph, truth: Some(truth) })
    }
}

impl Lfr {
    fn check_degrees(&self) -> Result<(), Invalid> {
        let high = Invalid::unless_within("max_degree", self.max_degree, 1..=self.n - 1)? as f64;
        let least_mean = PowerLaw { exponent: self.tau1, low: 1.0, high }.mean();
        let least_mean = (least_mean * 100.0).ceil() / 100.0;
        Invalid::unless_within("average_degree", self.average_degree, least_mean..=high).map(drop)
    }

    fn check_sizes(&self) -> Result<(), Invalid> {
        let least = Invalid::unless_within("min_community", self.min_community, 2..=self.n / 2)?;
        let most = Invalid::unless_within("max_community", self.max_community, least..=self.n)?;
        if self.n.div_ceil(most) > self.n / least {
            let detail = format!("{} nodes make no communities of {least} to {most} each", self.n);
            return Err(Invalid::at("max_community", detail));
        }
        let inside = ((1.0 - self.mu) * self.max_degree as f64).round() as u64;
        if inside >= most {
            let detail = format!(
                "a node of `max_degree` has {inside} edges inside its community, so `max_community` must be more than that"
            );
            return Err(Invalid::at("max_community", detail));
        }
        Ok(())
    }

    /// Draws one degree from each of n equal slices of the law, which keeps the mean close to the
    /// one asked for.
    fn degrees(
        &self,
        nodes: u32,
        random: &Random,
        stop: &Interrupt,
    ) -> Result<Vec<Degree>, Interrupted> {
        let law = PowerLaw::with_mean(self.tau1, self.max_degree as f64, self.average_degree);
        let round_by_lot = |value: f64| (value + random.fraction()) as u32;
        let mut degrees = Vec::with_capacity(nodes as usize);
        for slice in 0..nodes {
            stop.check_sometimes(slice as usize)?;
            let share = (f64::from(slice) + random.fraction()) / f64::from(nodes);
            let all = round_by_lot(law.quantile(share));
            let outside = round_by_lot(self.mu * f64::from(all)).min(all);
            degrees.push(Degree { inside: all - outside, outside });
        }
        shuffle(&mut degrees, random, stop)?;
        Ok(degrees)
    }

    /// At least two sizes that add up to n, largest first.
    fn sizes(&self, random: &Random) -> Vec<u64> {
        let (least, most) = (self.min_community, self.max_community);
        let law = PowerLaw { exponent: self.tau2, low: least as f64, high: most as f64 + 1.0 };
        let (mut sizes, mut total) = (Vec::new(), 0);
        while (total < self.n || sizes.len() < 2) && (sizes.len() as u64) < self.n / least {
            let size = (law.quantile(random.fraction()) as u64).min(most);
            sizes.push(size);
            total += size;
        }
        // The sizes that were drawn last grow or shrink until the total is n.
        for size in sizes.iter_mut().rev() {
            let fitted = (*size + self.n).saturating_sub(total).clamp(least, most);
            total = total + fitted - *size;
            *size = fitted;
        }
        sizes.sort_unstable_by(|a, b| b.cmp(a));
        sizes
    }
}

/// Each node's community. The nodes with most edges inside come first, and each takes a random free
/// place in a community that is large enough for it, or else in the largest that has one.
fn assign_communities(
    degrees: &[Degree],
    sizes: &[u64],
    random: &Random,
    stop: &Interrupt,
) -> Result<Vec<u32>, Interrupted> {
    let mut nodes = Vec::from_iter(0..degrees.len());
    nodes.sort_by_key(|&node| std::cmp::Reverse(degrees[node].inside));

    let mut unopened = (0..).zip(sizes).peekable();
    let mut vacancies = Vec::new();
    let mut community_of = vec![0; degrees.len()];
    for (count, node) in nodes.into_iter().enumerate() {
        stop.check_sometimes(count)?;
        let inside = u64::from(degrees[node].inside);
        while let Some((community, &size)) =
            unopened.next_if(|&(_, &size)| size > inside || vacancies.is_empty())
        {
            vacancies.extend(std::iter::repeat_n(community, size as usize));
        }
        community_of[node] = vacancies.swap_remove(random.below(vacancies.len() as u64) as usize);
    }
    Ok(community_of)
}
