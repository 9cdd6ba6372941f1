//! What an algorithm can promise of its answers.

use crate::graph::NodeId;

/// [`check`](super::check) refuses a guarantee that it has no check for, so none goes unchecked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Guarantee {
    BreadthFirstTree,
    WalkDistribution,
    Partition,
    AllAssigned,
    Connected,
    WithinComponents,
    AroundSource,
    OrderedLevels,
    NestedSets,
    Count,
    Periods,
    CycleOrTrueReason,
    TrueVerdict,
    DenseSets,
    MinSize,
    DenseComponentsWhole,
    CliqueBound,
    CliqueAroundSource,
    TimeBound,
    #[cfg_attr(not(feature = "scripts"), expect(dead_code, reason = "only a script gives it"))]
    JudgedValues,
}

impl Guarantee {
    /// The guarantee as `/algorithms` and the manual state it.
    pub fn sentence(self) -> &'static str {
        match self {
            Self::BreadthFirstTree => {
                "Each distance is the fewest hops from the root, and each parent is a neighbour one hop \
                 nearer. The root is `source`; without that, each component has one."
            }
            Self::WalkDistribution => {
                "The probabilities sum to 1, and each is the walk's to within rounding: \
                 (steps + 1)·(m/256 + the largest degree + 2)·2^−52, and at most 10^−7."
            }
            Self::Partition => "Each node is in exactly one community, or is listed as unassigned.",
            Self::AllAssigned => "No node is unassigned.",
            Self::Connected => "Every community is connected, at every level.",
            Self::WithinComponents => "No community has nodes of two components.",
            Self::AroundSource => {
                "With a `source`, there is one community, and it holds that node."
            }
            Self::OrderedLevels => {
                "Each of the `levels` is a partition, with more communities and a higher resolution than \
                 the one before. The answer is one of them."
            }
            Self::NestedSets => {
                "Each of the `levels` is one set that holds `source`, and lies within the one before. The \
                 answer is one of them."
            }
            Self::Count => {
                "With a `count`, there are that many communities, but no fewer than components and no more \
                 than nodes."
            }
            Self::Periods => {
                "With `periods`, each contact is in one period. There, just the nodes that have a contact \
                 have a community, and no two communities have one number."
            }
            Self::CycleOrTrueReason => {
                "A cycle visits every node once, over edges of the graph. A reason why none exists is \
                 true if it has `verified: true`; an exhausted search is not checked."
            }
            Self::TrueVerdict => {
                "The verdict and its reason agree with a direct look at the claimed edges."
            }
            Self::DenseSets => {
                "The sets are disjoint and come largest first. In each, a share of at least 1 − `epsilon` of \
                 the pairs are edges."
            }
            Self::MinSize => "Each set has at least `min_size` nodes.",
            Self::DenseComponentsWhole => {
                "A graph that is large and dense enough is one set. Otherwise, so is each component that is."
            }
            Self::CliqueBound => {
                "No clique is larger than `upper_bound`. The check's own search has a budget, and \
                 `upper_bound_verified` says whether it finished."
            }
            Self::CliqueAroundSource => {
                "There is at most one set, and it holds `source`. No clique that holds that node is larger \
                 than `upper_bound`; `upper_bound_verified` says whether the check's own search finished."
            }
            Self::TimeBound => "With a `time_bound`, `rounds_to_halt` is no more than that.",
            Self::JudgedValues => {
                "With a `check`, `valid` says whether the values pass it; `communities` only scores them. \
                 Without one, nothing is checked."
            }
        }
    }
}

/// An algorithm's guarantees in one run, with the parameters that they speak of.
#[derive(Clone, Copy)]
pub(crate) struct Promises {
    pub guarantees: &'static [Guarantee],
    pub source: Option<NodeId>,
    pub count: Option<u32>,
    pub has_periods: bool,
    pub min_size: u32,
    pub time_bound: Option<u64>,
}

impl Promises {
    pub fn of(guarantees: &'static [Guarantee]) -> Self {
        Self {
            guarantees,
            source: None,
            count: None,
            has_periods: false,
            min_size: 0,
            time_bound: None,
        }
    }
}
