//! Checks an answer for each guarantee of its algorithm, by plain methods that share nothing with
//! the protocols.

mod communities;
mod guarantee;
#[cfg(test)]
mod tests;
mod tree;
mod walk;

pub(super) use self::communities::count_disconnected;
pub(crate) use self::guarantee::{Guarantee, Promises};
pub(super) use self::walk::probability;
use super::rejection::{Rejection, require};
use super::{Answer, cliques, cycles};
use crate::graph::Graph;
use crate::interrupt::Interrupt;

/// It also fills in the densities of near-cliques, which it has to count anyway, whether it
/// could verify their bound, and the verdict on a script's values.
pub(crate) fn check(
    graph: &Graph,
    answer: &mut Answer,
    rounds_to_halt: u64,
    promises: &Promises,
    interrupt: &Interrupt,
) -> Result<(), Rejection> {
    require(!promises.guarantees.is_empty(), "its algorithm lists no guarantee to check")?;
    let run = Run { graph, rounds_to_halt, promises, interrupt };
    promises.guarantees.iter().try_for_each(|&guarantee| run.check(guarantee, answer))
}

/// What an answer is checked against.
struct Run<'a> {
    graph: &'a Graph,
    rounds_to_halt: u64,
    promises: &'a Promises,
    interrupt: &'a Interrupt,
}

impl Run<'_> {
    fn check(&self, guarantee: Guarantee, answer: &mut Answer) -> Result<(), Rejection> {
        let Self { graph, rounds_to_halt, promises, interrupt } = *self;
        match (guarantee, answer) {
            (Guarantee::BreadthFirstTree, Answer::Tree { source, distances, parents }) => {
                tree::check(graph, *source, distances, parents)
            }
            (Guarantee::WalkDistribution, Answer::Distribution { source, steps, masses }) => {
                walk::check(graph, *source, *steps, masses, interrupt)
            }

            (Guarantee::Partition, Answer::Communities { communities, unassigned, .. }) => {
                communities::check_partition(graph, communities, unassigned)
            }
            (Guarantee::Partition, Answer::Levels { communities, .. }) => {
                communities::check_partition(graph, communities, &[])
            }
            (
                Guarantee::AllAssigned,
                answer @ (Answer::Communities { .. } | Answer::Levels { .. }),
            ) => require(answer.unassigned().is_empty(), "a node is in no community"),
            (Guarantee::Connected, Answer::Communities { communities, .. }) => {
                communities::check_connected(graph, communities, &[])
            }
            (Guarantee::Connected, Answer::Levels { communities, levels, .. }) => {
                communities::check_connected(graph, communities, levels)
            }
            (Guarantee::WithinComponents, Answer::Communities { communities, .. }) => {
                communities::check_within_components(graph, communities)
            }
            (Guarantee::AroundSource, Answer::Communities { communities, .. }) => promises
                .source
                .map_or(Ok(()), |source| communities::check_around(source, communities)),
            (Guarantee::OrderedLevels, Answer::Levels { communities, levels, shown }) => {
                communities::check_levels(graph, communities, levels, *shown)
            }

            (Guarantee::CycleOrTrueReason, Answer::Cycle(cycle)) => {
                cycles::check_cycle(graph, cycle)
            }
            (Guarantee::CycleOrTrueReason, Answer::Obstructed(obstacle)) => {
                cycles::check_obstacle(graph, *obstacle)
            }
            (Guarantee::TrueVerdict, Answer::Verdict { claimed, flaw }) => {
                cycles::check_verdict(graph, claimed, *flaw)
            }

            (
                Guarantee::DenseSets,
                Answer::NearCliques { epsilon, sets, densities }
                | Answer::BoundedCliques { epsilon, sets, densities, .. },
            ) => {
                *densities = cliques::check_sets(graph, sets, *epsilon)?;
                Ok(())
            }
            (
                Guarantee::MinSize,
                Answer::NearCliques { sets, .. } | Answer::BoundedCliques { sets, .. },
            ) => {
                let is_large = |set: &Vec<_>| set.len() >= promises.min_size as usize;
                require(sets.iter().all(is_large), "a set has fewer than `min_size` nodes")
            }
            (Guarantee::DenseComponentsWhole, Answer::BoundedCliques { epsilon, sets, .. }) => {
                cliques::check_dense_parts_are_whole(graph, sets, *epsilon, promises.min_size)
            }
            (
                Guarantee::CliqueBound,
                Answer::BoundedCliques { upper_bound, is_bound_verified, .. },
            ) => {
                *is_bound_verified = cliques::check_bound(graph, *upper_bound, interrupt)?;
                Ok(())
            }
            (Guarantee::TimeBound, _) => {
                let is_in_time = promises.time_bound.is_none_or(|bound| rounds_to_halt <= bound);
                require(is_in_time, "the run took longer than its `time_bound`")
            }

            (Guarantee::JudgedValues, Answer::Values(values)) => {
                values.judge(graph);
                Ok(())
            }
            // With `check: communities`, the values have become a partition.
            (Guarantee::JudgedValues, Answer::Communities { communities, unassigned, .. }) => {
                communities::check_partition(graph, communities, unassigned)
            }

            _ => Err(Rejection::Wrong(
                "it is not of the kind that its algorithm's guarantees are about",
            )),
        }
    }
}
