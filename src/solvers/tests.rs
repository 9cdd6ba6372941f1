use std::sync::mpsc;
use std::time::Duration;

use super::clique::{CliqueSearch, Matrix};
use super::communities::{Edge, Goal, Network};
use super::cycle::{Strategy, solve};
use super::*;
use crate::graph::Graph;
use crate::sim::{Builder, Error, Interrupt};
use crate::testing::{program, random_graph};

const NODES: u32 = 502;

type Solver = fn(&Meter) -> Result<(), Stopped>;

/// The second and the fourth would not end in a lifetime.
const SOLVERS: [Solver; 4] =
    [communities_of_a_random_graph, clique_in_a_dense_graph, rotations, cycle_where_there_is_none];

fn communities_of_a_random_graph(meter: &Meter) -> Result<(), Stopped> {
    let graph = random_graph(NODES, 40_000, 1);
    let network = Network::new(NODES, || graph.edge_list().map(|ends| Edge { ends, weight: 1.0 }));
    Goal::default()
        .search(&network, graph.edges(), meter.node.random(), Workers::of(meter.node))
        .map(drop)
}

fn clique_in_a_dense_graph(meter: &Meter) -> Result<(), Stopped> {
    let mut matrix = Matrix::without_edges(NODES as usize);
    for [a, b] in random_graph(NODES, 300_000, 1).edge_list() {
        matrix.join(a as usize, b as usize);
    }
    CliqueSearch::new(matrix).resume(0, u64::MAX, meter)
}

fn rotations(meter: &Meter) -> Result<(), Stopped> {
    let complete = (0..NODES).flat_map(|a| (a + 1..NODES).map(move |b| [a, b]));
    solve(complete.collect(), Strategy::Paper, meter).map(drop)
}

/// The generalised Petersen graph GP(k, 2) has no cycle if k is 5 modulo 6, and no plain obstacle.
fn cycle_where_there_is_none(meter: &Meter) -> Result<(), Stopped> {
    let k = NODES / 2;
    let edges = (0..k).flat_map(|i| [(i, (i + 1) % k), (i, k + i), (k + i, k + (i + 2) % k)]);
    let edges = Graph::from_edges(NODES, edges).edge_list().collect();
    solve(edges, Strategy::Full { effort: 1e9 }, meter).map(drop)
}

/// Runs `solver` at node 0, and returns the run's error, having checked that the solver itself stopped.
fn error_of(
    interrupt: Interrupt,
    solver: impl Fn(&Meter) -> Result<(), Stopped> + Send + Sync + 'static,
) -> Error {
    let (report, stopped) = mpsc::channel();
    let solving = program(async move |node| {
        if node.id() == 0 {
            run(node, |meter| solver(meter).inspect_err(|_| report.send(()).unwrap())).await;
        }
    });
    let outcome = Builder::new(&Graph::from_edges(NODES, []), solving).interrupt(interrupt).run();
    assert!(stopped.try_recv().is_ok());
    outcome.outputs.unwrap_err()
}

#[test]
fn a_cancel_stops_every_solver() {
    for solver in SOLVERS {
        let interrupt = Interrupt::default();
        let error = error_of(interrupt.clone(), move |meter| {
            interrupt.cancel();
            solver(meter)
        });
        assert_eq!(error, Error::Cancelled);
    }
}

#[test]
fn the_time_limit_stops_a_search_that_is_under_way() {
    for solver in [clique_in_a_dense_graph, cycle_where_there_is_none] {
        let interrupt = Interrupt::default().with_time_limit(Duration::from_secs(1));
        assert_eq!(error_of(interrupt, solver), Error::TimeLimit);
    }
}

#[test]
fn a_budget_runs_out_with_its_last_step() {
    let spend_singly = |meter: &Meter| {
        meter.set_budget(100_000);
        let mut steps = 0;
        while !meter.is_exhausted() {
            meter.spend(1)?;
            steps += 1;
        }
        Ok(steps)
    };
    let counting = program(async move |node| run(node, spend_singly).await);
    assert_eq!(Builder::new(&Graph::from_edges(1, []), counting).run().outputs, Ok(vec![100_000]));
}
