//! The models without chance.

use serde::Deserialize;
use utoipa::ToSchema;

use super::sampler::in_order;
use super::{Built, Forecast, Model, node_count, pairs_among};
use crate::graph::{MAX_SIZE, NodeId};
use crate::interrupt::Interrupt;
use crate::invalid::Invalid;
use crate::random::Random;

/// Builds the graph in which `higher` lists each node's higher neighbours in ascending order.
pub(super) fn from_rule<I: IntoIterator<Item = NodeId>>(
    plan: Forecast,
    stop: &Interrupt,
    higher: impl Fn(NodeId) -> I,
) -> Built {
    in_order(plan, stop, |rows| {
        (0..plan.nodes).try_for_each(|low| {
            let inside = higher(low).into_iter().filter(|&high| high < plan.nodes);
            inside.for_each(|high| rows.push(low, high));
            stop.check_sometimes(low as usize * 16)
        })
    })
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Path {
    /// The number of nodes.
    #[schema(minimum = 1)]
    n: u64,
}

impl Model for Path {
    fn forecast(&self) -> Result<Forecast, Invalid> {
        Ok(Forecast::in_order(node_count("n", self.n)?, (self.n - 1) as f64))
    }

    fn build(&self, plan: Forecast, _: &Random, stop: &Interrupt) -> Built {
        from_rule(plan, stop, |node| [node + 1])
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Cycle {
    /// The number of nodes.
    #[schema(minimum = 3)]
    n: u64,
}

impl Model for Cycle {
    fn forecast(&self) -> Result<Forecast, Invalid> {
        let nodes = Invalid::unless_within("n", self.n, 3..=MAX_SIZE)?;
        Ok(Forecast::in_order(nodes as u32, nodes as f64))
    }

    fn build(&self, plan: Forecast, _: &Random, stop: &Interrupt) -> Built {
        let closing = |node| (node == 0).then_some(plan.nodes - 1);
        from_rule(plan, stop, |node| [node + 1].into_iter().chain(closing(node)))
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Complete {
    /// The number of nodes.
    #[schema(minimum = 1)]
    n: u64,
}

impl Model for Complete {
    fn forecast(&self) -> Result<Forecast, Invalid> {
        Ok(Forecast::in_order(node_count("n", self.n)?, pairs_among(self.n) as f64))
    }

    fn build(&self, plan: Forecast, _: &Random, stop: &Interrupt) -> Built {
        from_rule(plan, stop, |node| node + 1..plan.nodes)
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Grid {
    /// The number of rows.
    #[schema(minimum = 1)]
    rows: u64,
    /// The number of columns.
    #[schema(minimum = 1)]
    columns: u64,
}

impl Model for Grid {
    fn forecast(&self) -> Result<Forecast, Invalid> {
        node_count("rows", self.rows)?;
        let columns = Invalid::unless_within("columns", self.columns, 1..=MAX_SIZE / self.rows)?;
        let nodes = self.rows * columns;
        Ok(Forecast::in_order(nodes as u32, (2 * nodes - self.rows - columns) as f64))
    }

    fn build(&self, plan: Forecast, _: &Random, stop: &Interrupt) -> Built {
        let columns = self.columns as u32;
        let right = |node: NodeId| Some(node + 1).filter(|next| next % columns != 0);
        from_rule(plan, stop, |node| right(node).into_iter().chain([node + columns]))
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Torus {
    /// The number of rows.
    #[schema(minimum = 3)]
    rows: u64,
    /// The number of columns.
    #[schema(minimum = 3)]
    columns: u64,
}

impl Model for Torus {
    fn forecast(&self) -> Result<Forecast, Invalid> {
        let rows = Invalid::unless_within("rows", self.rows, 3..=MAX_SIZE / 3)?;
        let nodes = rows * Invalid::unless_within("columns", self.columns, 3..=MAX_SIZE / rows)?;
        Ok(Forecast::in_order(nodes as u32, 2.0 * nodes as f64))
    }

    fn build(&self, plan: Forecast, _: &Random, stop: &Interrupt) -> Built {
        let columns = self.columns as u32;
        from_rule(plan, stop, |node| {
            let right = (node % columns < columns - 1).then_some(node + 1);
            let end_of_row = (node % columns == 0).then_some(node + columns - 1);
            let end_of_column = (node < columns).then_some(node + plan.nodes - columns);
            [right, end_of_row, Some(node + columns), end_of_column].into_iter().flatten()
        })
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Hypercube {
    /// Every node's degree. There are 2 to this power of them.
    #[schema(maximum = 27)]
    dimension: u32,
}

impl Model for Hypercube {
    fn forecast(&self) -> Result<Forecast, Invalid> {
        let nodes = 1 << Invalid::unless_within("dimension", self.dimension, 0..=27)?;
        Ok(Forecast::in_order(nodes, f64::from(nodes) * f64::from(self.dimension) / 2.0))
    }

    fn build(&self, plan: Forecast, _: &Random, stop: &Interrupt) -> Built {
        from_rule(plan, stop, |node| {
            (0..self.dimension).map(move |bit| node | 1 << bit).filter(move |&other| other != node)
        })
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Barbell {
    /// The nodes of each of the two cliques.
    #[schema(minimum = 1)]
    clique: u64,
    /// The nodes between the cliques. With 0, one edge joins them.
    path: u64,
}

impl Model for Barbell {
    fn forecast(&self) -> Result<Forecast, Invalid> {
        let clique = Invalid::unless_within("clique", self.clique, 1..=MAX_SIZE / 2)?;
        let path = Invalid::unless_within("path", self.path, 0..=MAX_SIZE - 2 * clique)?;
        let edges = 2 * pairs_among(clique) + path + 1;
        Ok(Forecast::in_order((2 * clique + path) as u32, edges as f64))
    }

    fn build(&self, plan: Forecast, _: &Random, stop: &Interrupt) -> Built {
        let clique = self.clique as u32;
        from_rule(plan, stop, |node| match node + 1 {
            next if next < clique => next..clique,
            next if node < plan.nodes - clique => next..next + 1,
            next => next..plan.nodes,
        })
    }
}
