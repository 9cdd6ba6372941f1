//! The form in which an answer is stored, and the only conversions to and from it.
//!
//! Answers are packed with postcard, which writes a variant's number and then its fields in order,
//! without names. So variants may be added at the end, and nothing else may change, here or in the
//! types that the fields have. The test below pins the bytes of them all.

use serde::{Deserialize, Serialize};

use crate::graph::packed::{self, UnpackError};
use crate::graph::{NodeId, TextList};
use crate::protocols::cycles::{Failure, Flaw, NoCycle, Obstacle};
use crate::report::Checked;
use crate::report::answer::{
    Answer, Claim, CliqueBound, Counterexample, CycleSearch, CycleVerdict, Distribution, Level,
    Levels, NearCliques, NodeNames, NodeValues, Partition, Period, Tree,
};

pub(crate) fn pack(checked: Checked) -> Vec<u8> {
    packed::pack(&StoredAnswer::from(checked.into_answer()))
}

pub(crate) fn unpack(bytes: &[u8]) -> Result<Answer, UnpackError> {
    packed::unpack::<StoredAnswer>(bytes).map(Answer::from)
}

/// Groups of nodes: communities, or sets.
type Groups = Vec<Vec<NodeId>>;

#[derive(Serialize, Deserialize)]
enum StoredAnswer {
    Tree {
        source: Option<NodeId>,
        distances: Vec<Option<u32>>,
        parents: Vec<Option<NodeId>>,
    },
    Distribution {
        source: NodeId,
        steps: u64,
        masses: Vec<u64>,
    },
    Communities {
        communities: Groups,
        unassigned: Vec<NodeId>,
        seeds: Vec<NodeId>,
    },
    Cycle(Result<Vec<NodeId>, NoCycle>),
    Verdict {
        claimed: Vec<[NodeId; 2]>,
        flaw: Option<Flaw>,
    },
    NearCliques {
        epsilon: f64,
        sets: Groups,
        densities: Vec<f64>,
    },
    Levels {
        communities: Groups,
        all: Vec<Level>,
        shown: u32,
    },
    BoundedCliques {
        epsilon: f64,
        sets: Groups,
        densities: Vec<f64>,
        bound: CliqueBound,
    },
    Obstructed(Obstacle),
    Values(StoredValues),
    NestedSets {
        nodes: u32,
        source: NodeId,
        sets: Vec<(f64, Vec<NodeId>)>,
        shown: u32,
    },
    Extended {
        all: Vec<Level>,
        shown: u32,
        periods: Vec<Period>,
        confidences: Vec<u16>,
    },
    /// `crashed` has every node that crashed, of which some had decided.
    DecidedValues {
        values: StoredValues,
        crashed: Vec<NodeId>,
    },
    WithIds {
        ids: Vec<u64>,
        answer: Box<StoredAnswer>,
    },
    WithPorts {
        ports: Vec<Vec<NodeId>>,
        answer: Box<StoredAnswer>,
    },
}

/// A node that crashed has an empty text.
#[derive(Serialize, Deserialize)]
struct StoredValues {
    texts: TextList,
    claim: Option<Claim>,
    counterexample: Option<Counterexample>,
}

impl From<NodeValues> for StoredAnswer {
    fn from(NodeValues { texts, crashed, claim, counterexample, .. }: NodeValues) -> Self {
        let had_any_decided = crashed.iter().any(|&node| !texts.get(node as usize).is_empty());
        let values = StoredValues { texts, claim, counterexample };
        if had_any_decided { Self::DecidedValues { values, crashed } } else { Self::Values(values) }
    }
}

impl From<StoredValues> for NodeValues {
    fn from(StoredValues { texts, claim, counterexample }: StoredValues) -> Self {
        Self { counterexample, ..Self::of_texts(texts, claim) }
    }
}

impl From<Partition> for StoredAnswer {
    fn from(partition: Partition) -> Self {
        let Partition { communities, unassigned, seeds, levels, periods, confidences, .. } =
            partition;
        let Some(Levels { all, shown }) = levels else {
            return Self::Communities { communities, unassigned, seeds };
        };
        if let Some(&source) = seeds.first() {
            // The sets are far smaller than the graph, and so than a label for each node.
            let sets = all.iter().map(|level| (level.resolution, level.communities().concat()));
            Self::NestedSets {
                nodes: all[0].labels.len() as u32,
                source,
                sets: sets.collect(),
                shown,
            }
        } else if periods.is_empty() && confidences.is_empty() {
            Self::Levels { communities, all, shown }
        } else {
            Self::Extended { all, shown, periods, confidences }
        }
    }
}

impl From<Answer> for StoredAnswer {
    fn from(answer: Answer) -> Self {
        let names = answer.names().clone();
        let stored = match answer {
            Answer::Tree(Tree { source, distances, parents }) => {
                Self::Tree { source, distances, parents }
            }
            Answer::Distribution(Distribution { source, steps, masses }) => {
                Self::Distribution { source, steps, masses }
            }
            Answer::Partition(partition) => partition.into(),
            Answer::Cycle(CycleSearch { outcome }) => match outcome {
                Ok(cycle) => Self::Cycle(Ok(cycle)),
                Err(Failure::Plain(reason)) => Self::Cycle(Err(reason)),
                Err(Failure::Witnessed(obstacle)) => Self::Obstructed(obstacle),
            },
            Answer::Verdict(CycleVerdict { claimed, flaw }) => Self::Verdict { claimed, flaw },
            Answer::NearCliques(NearCliques { epsilon, sets, densities, bound, .. }) => match bound
            {
                None => Self::NearCliques { epsilon, sets, densities },
                Some(bound) => Self::BoundedCliques { epsilon, sets, densities, bound },
            },
            Answer::Values(values) => values.into(),
        };
        match names {
            NodeNames::Sorted => stored,
            NodeNames::Ids { by_node, .. } => Self::WithIds { ids: by_node, answer: stored.into() },
            NodeNames::Ports(ports) => Self::WithPorts { ports, answer: stored.into() },
        }
    }
}

impl From<StoredAnswer> for Answer {
    fn from(stored: StoredAnswer) -> Self {
        match stored {
            StoredAnswer::Tree { source, distances, parents } => {
                Self::Tree(Tree { source, distances, parents })
            }
            StoredAnswer::Distribution { source, steps, masses } => {
                Self::Distribution(Distribution { source, steps, masses })
            }
            StoredAnswer::Communities { communities, unassigned, seeds } => {
                Self::Partition(Partition { communities, unassigned, seeds, ..<_>::default() })
            }
            StoredAnswer::Levels { communities, all, shown } => {
                let levels = Some(Levels { all, shown });
                Self::Partition(Partition { communities, levels, ..<_>::default() })
            }
            StoredAnswer::Cycle(outcome) => {
                Self::Cycle(CycleSearch { outcome: outcome.map_err(Failure::Plain) })
            }
            StoredAnswer::Obstructed(obstacle) => {
                Self::Cycle(CycleSearch { outcome: Err(Failure::Witnessed(obstacle)) })
            }
            StoredAnswer::Verdict { claimed, flaw } => {
                Self::Verdict(CycleVerdict { claimed, flaw })
            }
            StoredAnswer::NearCliques { epsilon, sets, densities } => {
                Self::NearCliques(NearCliques {
                    epsilon,
                    sets,
                    densities,
                    bound: None,
                    source: None,
                })
            }
            StoredAnswer::BoundedCliques { epsilon, sets, densities, bound } => {
                Self::NearCliques(NearCliques {
                    epsilon,
                    sets,
                    densities,
                    bound: Some(bound),
                    source: None,
                })
            }
            StoredAnswer::Values(values) => Self::Values(values.into()),
            StoredAnswer::DecidedValues { values, crashed } => {
                Self::Values(NodeValues { crashed, ..values.into() })
            }
            StoredAnswer::WithIds { ids, answer } => {
                Self::from(*answer).with_names(NodeNames::of_ids(ids))
            }
            StoredAnswer::WithPorts { ports, answer } => {
                Self::from(*answer).with_names(NodeNames::Ports(ports))
            }
            StoredAnswer::NestedSets { nodes, source, sets, shown } => {
                let all =
                    sets.into_iter().map(|(resolution, set)| Level::of_set(resolution, nodes, set));
                let partition = Partition::of_levels(Levels { all: all.collect(), shown });
                Self::Partition(Partition { seeds: vec![source], ..partition })
            }
            StoredAnswer::Extended { all, shown, periods, confidences } => {
                let partition = Partition::of_levels(Levels { all, shown });
                Self::Partition(Partition { periods, confidences, ..partition })
            }
        }
    }
}

/// The bytes follow from postcard's format: a variant, a length and an integer are each a LEB128 number,
/// an `Option` and a `bool` start with 0 or 1, an array has no length, and a float is little-endian.
#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::answer::Check;

    const HALF: [u8; 8] = [0, 0, 0, 0, 0, 0, 0xe0, 0x3f];
    const ONE: [u8; 8] = [0, 0, 0, 0, 0, 0, 0xf0, 0x3f];

    #[track_caller]
    fn assert_stored_as(answer: Answer, bytes: &[u8]) {
        assert_eq!(unpack(bytes).unwrap(), answer);
        assert_eq!(packed::pack(&StoredAnswer::from(answer)), bytes);
    }

    #[test]
    fn trees_and_distributions_keep_their_bytes() {
        let (distances, parents) = (vec![Some(7), None], vec![None, Some(9)]);
        let tree = Tree { source: Some(5), distances, parents };
        assert_stored_as(Answer::Tree(tree), &[0, 1, 5, 2, 1, 7, 0, 2, 0, 1, 9]);
        let walk = Distribution { source: 5, steps: 6, masses: vec![300, 7] };
        assert_stored_as(Answer::Distribution(walk), &[1, 5, 6, 2, 0xac, 2, 7]);
    }

    #[test]
    fn partitions_keep_their_bytes() {
        let seeded = Partition::of_seeds(&[Some(2), None, Some(2), Some(3)]);
        assert_stored_as(Answer::Partition(seeded), &[2, 2, 2, 0, 2, 1, 3, 1, 1, 2, 2, 3]);

        let coarse = Level { resolution: 0.5, labels: vec![0, 0] };
        let fine = Level { resolution: 1.0, labels: vec![1, 0] };
        let partition = Partition::of_levels(Levels { all: vec![coarse, fine], shown: 1 });
        let bytes = [&[6, 2, 1, 0, 1, 1, 2][..], &HALF, &[2, 0, 0], &ONE, &[2, 1, 0], &[1]];
        assert_stored_as(Answer::Partition(partition), &bytes.concat());
    }

    #[test]
    fn nested_sets_periods_and_confidences_keep_their_bytes() {
        let all = vec![Level::of_set(0.5, 3, [0, 2]), Level::of_set(1.0, 3, [2])];
        let around = Partition { seeds: vec![2], ..Partition::of_levels(Levels { all, shown: 1 }) };
        let bytes = [&[10, 3, 2, 2][..], &HALF, &[2, 0, 2], &ONE, &[1, 2], &[1]];
        assert_stored_as(Answer::Partition(around), &bytes.concat());

        let all = vec![Level { resolution: 1.0, labels: vec![0, 0] }];
        let period =
            Period { start: 0.5, end: 1.0, communities: vec![vec![0, 1]], numbers: vec![7] };
        let (periods, confidences) = (vec![period], vec![300, 9]);
        let dated =
            Partition { periods, confidences, ..Partition::of_levels(Levels { all, shown: 0 }) };
        let bytes = [
            &[11, 1][..],
            &ONE,
            &[2, 0, 0, 0, 1],
            &HALF,
            &ONE,
            &[1, 2, 0, 1, 1, 7],
            &[2, 0xac, 2, 9],
        ];
        assert_stored_as(Answer::Partition(dated), &bytes.concat());
    }

    #[test]
    fn searches_for_cycles_keep_their_bytes() {
        let search = |outcome| Answer::Cycle(CycleSearch { outcome });
        assert_stored_as(search(Ok(vec![0, 2, 1])), &[3, 0, 3, 0, 2, 1]);
        let reasons = [
            NoCycle::NotFound,
            NoCycle::TooSmall,
            NoCycle::Disconnected,
            NoCycle::LowDegree,
            NoCycle::Exhausted,
            NoCycle::Bridge,
            NoCycle::CutVertex,
            NoCycle::UnequalSides,
        ];
        for (number, reason) in (0..).zip(reasons) {
            assert_stored_as(search(Err(Failure::Plain(reason))), &[3, 1, number]);
        }
        for (obstacle, bytes) in [
            (Obstacle::Bridge { ends: [5, 6] }, &[8, 0, 5, 6][..]),
            (Obstacle::CutVertex { node: 5 }, &[8, 1, 5]),
            (Obstacle::UnequalSides { on_larger: 5, larger: 6 }, &[8, 2, 5, 6]),
        ] {
            assert_stored_as(search(Err(Failure::Witnessed(obstacle))), bytes);
        }
    }

    #[test]
    fn verdicts_keep_their_bytes() {
        let verdict = |flaw| Answer::Verdict(CycleVerdict { claimed: vec![[5, 6]], flaw });
        assert_stored_as(verdict(None), &[4, 1, 5, 6, 0]);
        for (number, flaw) in (0..).zip([Flaw::NotAnEdge, Flaw::WrongDegree, Flaw::SeveralCycles]) {
            assert_stored_as(verdict(Some(flaw)), &[4, 1, 5, 6, 1, number]);
        }
    }

    #[test]
    fn near_cliques_keep_their_bytes() {
        let found = |bound| {
            let (sets, densities) = (vec![vec![5, 6]], vec![1.0]);
            Answer::NearCliques(NearCliques { epsilon: 0.5, sets, densities, bound, source: None })
        };
        let fields = [&HALF[..], &[1, 2, 5, 6], &[1], &ONE].concat();
        assert_stored_as(found(None), &[&[5], &fields[..]].concat());
        let bound = CliqueBound { size: 9, is_verified: true };
        assert_stored_as(found(Some(bound)), &[&[7], &fields[..], &[9, 1]].concat());
    }

    #[test]
    fn ids_ports_and_the_decisions_of_crashed_nodes_keep_their_bytes() {
        let values =
            NodeValues { crashed: vec![1], ..NodeValues::new(2, [(0, "7"), (1, "8")], None) };
        let bytes = [12, 2, b'7', b'8', 2, 1, 2, 0, 0, 1, 1];
        assert_stored_as(Answer::Values(values.clone()), &bytes);
        let with_ids = Answer::Values(values).with_names(NodeNames::of_ids(vec![300, 5]));
        assert_stored_as(with_ids, &[&[13, 2, 0xac, 2, 5][..], &bytes].concat());
        let ports = NodeNames::Ports(vec![vec![1], vec![0]]);
        let anonymous = Answer::communities([Some(0), Some(0)]).with_names(ports);
        assert_stored_as(anonymous, &[14, 2, 1, 1, 1, 0, 2, 1, 2, 0, 1, 0, 0]);
    }

    #[test]
    fn values_keep_their_bytes() {
        let values = |claim| NodeValues::new(3, [(0, "7"), (2, "[]")], claim);
        let start = [9, 3, b'7', b'[', b']', 3, 1, 1, 3];
        assert_stored_as(Answer::Values(values(None)), &[&start[..], &[0, 0]].concat());
        let checks = [
            Check::Leader,
            Check::Distances,
            Check::SpanningTree,
            Check::MinimumSpanningTree,
            Check::IndependentSet,
            Check::Matching,
            Check::Colouring,
            Check::Cycle,
            Check::Communities,
            Check::Consensus,
        ];
        for (number, check) in (0..).zip(checks) {
            let mut values = values(Some(Claim { check, uses_weights: false, sources: vec![5] }));
            values.counterexample = Some(Counterexample { reason: "no".into(), nodes: vec![2] });
            let bytes = [&start[..], &[1, number, 0, 1, 5], &[1, 2, b'n', b'o', 1, 2]];
            assert_stored_as(Answer::Values(values), &bytes.concat());
        }
    }
}
