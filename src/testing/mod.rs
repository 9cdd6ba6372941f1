//! Helpers shared by the unit tests.
//!
//! - Here: random graphs, programs from closures, and seeded property tests.
//! - [`brute_force`]: trying everything on tiny inputs, to hold a check against.
//! - [`stand_ins`]: running a program on some nodes only, while the others replay an earlier run.

mod brute_force;
mod stand_ins;

use proptest::test_runner::{Config, RngSeed};

pub use self::brute_force::{Tally, choices, hops, near_misses, orders};
pub use self::stand_ins::{AmongStandIns, StandIns};
use crate::graph::Graph;
use crate::random::{Purpose, Random};
use crate::sim::{Node, Program};

pub fn seeded_cases(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// About `edges` uniform edges; often disconnected.
pub fn random_graph(nodes: u32, edges: u32, seed: u64) -> Graph {
    let random = Random::new(seed, Purpose::Generator, 0);
    let node = || random.below(nodes.into()) as u32;
    Graph::from_edges(nodes, (0..edges).map(|_| (node(), node())))
}

/// A program without input, from a closure.
pub fn program<O: Send + 'static>(
    body: impl AsyncFn(&mut Node) -> O + Send + Sync + 'static,
) -> impl Program<Output = O> {
    struct Closure<F>(F);
    impl<O: Send + 'static, F> Program for Closure<F>
    where
        F: AsyncFn(&mut Node) -> O + Send + Sync + 'static,
    {
        type Input = ();
        type Output = O;

        async fn run(&self, node: &mut Node, (): ()) -> O {
            self.0(node).await
        }
    }
    Closure(body)
}

/// For each node, the lowest node of its connected piece over the edges that `keep` accepts.
pub fn pieces(graph: &Graph, keep: impl Fn(u32, u32) -> bool) -> Vec<u32> {
    crate::graph::components(graph, keep)
}

/// The size of the largest clique, by trying them all.
pub fn clique_number(graph: &Graph) -> u32 {
    fn among(graph: &Graph, nodes: &[u32]) -> u32 {
        let starting_at = |place: usize| {
            let later = nodes[place + 1..].iter().copied();
            1 + among(
                graph,
                &Vec::from_iter(later.filter(|&node| graph.has_edge(nodes[place], node))),
            )
        };
        (0..nodes.len()).map(starting_at).max().unwrap_or(0)
    }
    among(graph, &Vec::from_iter(0..graph.nodes()))
}
