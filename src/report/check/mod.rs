//! Checks an answer for each guarantee of its algorithm, by plain methods that share nothing with
//! the protocols.
//!
//! - [`guarantee`]: what an algorithm can promise, each with its sentence for the manual.
//! - [`tree`], [`walk`], [`communities`], [`periods`], [`cycles`], [`cliques`]: the checks of each kind of answer.
//! - [`values`]: the checks that a job may ask for on the values of a script.
//! - [`rejection`]: how a check fails.
//! - [`counting`]: counting the nodes of an answer.
//!
//! To add a check, add a [`Guarantee`], write a function in the file of its kind of answer, and call
//! it from the `match` below. Then list the guarantee in the `GUARANTEES` of each algorithm that gives
//! it, and compare the check with brute force in `tests.rs`.

mod cliques;
mod communities;
mod counting;
mod cycles;
mod guarantee;
mod periods;
mod rejection;
#[cfg(test)]
mod tests;
mod tree;
mod values;
mod walk;

use std::ops::Deref;

use serde::{Deserialize, Serialize};

pub(super) use self::communities::count_disconnected;
pub(crate) use self::guarantee::{Guarantee, Promises};
pub(crate) use self::rejection::Rejection;
use self::rejection::require;
pub(super) use self::tree::distances_from;
pub(super) use self::values::named_edges;
use super::answer::{Answer, Counterexample, NearCliques};
use crate::graph::Graph;
use crate::interrupt::Interrupt;

/// An answer that has passed its checks. Only [`check`] makes one, here or in a child process, and nothing
/// else can be stored.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Checked(Answer);

impl Checked {
    pub fn into_answer(self) -> Answer {
        self.0
    }

    /// Keeps what a script's checker holds against its values, for their pictures to show, unless the
    /// job's `check` has found fault too.
    pub fn keep_objection(&mut self, objection: Option<Counterexample>) {
        if let Answer::Values(values) = &mut self.0 {
            values.counterexample = values.counterexample.take().or(objection);
        }
    }
}

impl Deref for Checked {
    type Target = Answer;

    fn deref(&self) -> &Answer {
        &self.0
    }
}

/// Holds `answer` to the `promises`, and writes into it what the checks find on the way: the densities
/// of near-cliques, whether their bound could be verified, and a counterexample to a script's values.
pub(crate) fn check(
    graph: &Graph,
    mut answer: Answer,
    rounds_to_halt: u64,
    promises: &Promises,
    interrupt: &Interrupt,
) -> Result<Checked, Rejection> {
    require(!promises.guarantees.is_empty(), "its algorithm lists no guarantee to check")?;
    for guarantee in promises.guarantees {
        match (guarantee, &mut answer) {
            (Guarantee::BreadthFirstTree, Answer::Tree(tree)) => tree::check(graph, tree)?,
            (Guarantee::WalkDistribution, Answer::Distribution(walk)) => {
                walk::check(graph, walk, interrupt)?
            }

            // With `check: communities`, a script's values have become a partition.
            (Guarantee::Partition | Guarantee::JudgedValues, Answer::Partition(partition)) => {
                communities::check_partition(graph, partition)?
            }
            (Guarantee::AllAssigned, Answer::Partition(partition)) => {
                require(partition.unassigned.is_empty(), "a node is in no community")?
            }
            (Guarantee::Connected, Answer::Partition(partition)) => {
                communities::check_connected(graph, partition)?;
                partition.is_known_connected = true;
            }
            (Guarantee::WithinComponents, Answer::Partition(partition)) => {
                communities::check_within_components(graph, partition)?
            }
            (Guarantee::AroundSource, Answer::Partition(partition)) => {
                communities::check_around(promises.source, partition)?
            }
            (Guarantee::OrderedLevels, Answer::Partition(partition)) => {
                communities::check_levels(graph, partition)?
            }
            (Guarantee::NestedSets, Answer::Partition(partition)) => {
                communities::check_nested(graph, promises.source, partition)?
            }
            (Guarantee::Count, Answer::Partition(partition)) => {
                communities::check_count(graph, promises.count, partition)?
            }
            (Guarantee::Periods, Answer::Partition(partition)) if promises.has_periods => {
                periods::check(graph, &partition.periods)?
            }
            (Guarantee::Periods, Answer::Partition(partition)) => {
                require(partition.periods.is_empty(), "it has periods that were not asked for")?
            }

            (Guarantee::CycleOrTrueReason, Answer::Cycle(search)) => {
                cycles::check_search(graph, search)?
            }
            (Guarantee::TrueVerdict, Answer::Verdict(verdict)) => {
                cycles::check_verdict(graph, &verdict.claimed, verdict.flaw)?
            }

            (Guarantee::DenseSets, Answer::NearCliques(found)) => {
                found.densities = cliques::check_sets(graph, found)?
            }
            (Guarantee::MinSize, Answer::NearCliques(found)) => {
                let is_large = |set: &Vec<_>| set.len() >= promises.min_size as usize;
                require(found.sets.iter().all(is_large), "a set has fewer than `min_size` nodes")?
            }
            (Guarantee::DenseComponentsWhole, Answer::NearCliques(found)) => {
                cliques::check_dense_components_are_whole(graph, found, promises.min_size)?
            }
            (
                Guarantee::CliqueBound,
                Answer::NearCliques(NearCliques { bound: Some(bound), .. }),
            ) => bound.is_verified = cliques::check_bound(graph, bound.size, interrupt)?,
            (
                Guarantee::CliqueAroundSource,
                Answer::NearCliques(NearCliques { sets, bound: Some(bound), .. }),
            ) => {
                let source = promises.source.ok_or(Rejection::Wrong(WRONG_KIND))?;
                bound.is_verified =
                    cliques::check_around(graph, source, sets, bound.size, interrupt)?
            }
            (Guarantee::TimeBound, _) => {
                let is_in_time = promises.time_bound.is_none_or(|bound| rounds_to_halt <= bound);
                require(is_in_time, "the run took longer than its `time_bound`")?
            }

            // Wrong values are the script's own result, and so no failure of the job.
            (Guarantee::JudgedValues, Answer::Values(values)) => {
                values.counterexample = values::judge(graph, values).err()
            }

            _ => return Err(Rejection::Wrong(WRONG_KIND)),
        }
    }
    Ok(Checked(answer))
}

/// A guarantee that has no arm in the `match` above is rejected this way too.
const WRONG_KIND: &str = "it is not of the kind that its algorithm's guarantees are about";
