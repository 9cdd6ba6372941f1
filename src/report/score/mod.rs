//! How good an answer is. Scoring happens after the check, and rejects nothing.
//!
//! - [`summary`]: what a job shows of its answer, which holds the scores.
//! - [`periods`]: what changed from each period of a trace to the next.
//! - [`quality`]: a partition's scores, such as modularity and conductance.
//! - [`contingency`]: the scores that compare two partitions: NMI, AMI, ARI and the F-score.
//! - [`seeded`]: the scores of each community that grew from a seed.
//! - [`measures`]: the figures that a script's nodes gave.
//! - [`exactness`]: the first step in which a dynamic algorithm's labels matched the truth.

mod contingency;
mod exactness;
mod measures;
mod periods;
mod quality;
mod seeded;
mod summary;

pub(super) use self::contingency::ContingencyTable;
pub(crate) use self::exactness::ExactnessWatch;
pub(crate) use self::measures::{NodeMeasure, NodeMeasures};
pub(super) use self::periods::PeriodSummary;
pub(crate) use self::quality::least_conductance;
pub(super) use self::seeded::SeededCommunity;
pub(super) use self::summary::SetSummary;
pub(crate) use self::summary::Summary;

/// The most groups that a list in a summary has.
const LISTED_GROUPS: usize = 100;
