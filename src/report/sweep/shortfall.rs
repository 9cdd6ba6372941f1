//! The ways in which a trial can fall short of success.

use serde::{Deserialize, Serialize};

use crate::report::score::Summary;

/// How a trial came to be no success. Stored trials hold these names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Shortfall {
    /// It has no answer and no measures, as after a limit.
    Failed,
    /// Its answer did not pass its check.
    Invalid,
    /// Its search ended with nothing.
    GaveUp,
    NoCycleExists,
    /// It has an answer, which is not the planted one. Its scores say by how much.
    Missed,
    /// It is `Invalid`, `GaveUp` or `NoCycleExists`. Releases up to 0.2.0 did not store which.
    Unrecorded,
}

impl Shortfall {
    /// The shortfalls that keep a mean from being the cost of solving the problem.
    pub const DOUBTFUL: [Self; 5] =
        [Self::Failed, Self::Invalid, Self::GaveUp, Self::NoCycleExists, Self::Unrecorded];

    /// The words that follow "trials" in a sentence about such trials.
    pub fn predicate(self) -> &'static str {
        match self {
            Self::Failed => "failed",
            Self::Invalid => "gave an invalid answer",
            Self::GaveUp => "gave up",
            Self::NoCycleExists => "showed that no cycle exists",
            Self::Missed | Self::Unrecorded => "did not succeed",
        }
    }

    /// How a trial with this summary falls short, and why; `None` for a success.
    pub fn of(summary: &Summary) -> Option<(Self, &str)> {
        const LEAST_RECALL: f64 = 0.9;
        if let Some(reason) = summary.why_invalid() {
            return Some((Self::Invalid, reason));
        }
        let (shortfall, reason) = match summary {
            Summary::Cycle { exists: None, reason, .. } => (Self::GaveUp, reason.as_deref()),
            Summary::Cycle { exists: Some(false), reason, .. } => {
                (Self::NoCycleExists, reason.as_deref())
            }
            Summary::Communities { community_count: 0, .. } => {
                (Self::GaveUp, Some("no node was given a community"))
            }
            Summary::Communities { quality, .. } if quality.exact == Some(false) => {
                (Self::Missed, Some("the partition is not exactly the true one"))
            }
            // A search that bounds the cliques has looked everywhere, where the others only sample.
            Summary::NearCliques { set_count: 0, upper_bound, .. } => {
                let shortfall = if upper_bound.is_some() { Self::Missed } else { Self::GaveUp };
                (shortfall, Some("the search found no set"))
            }
            Summary::NearCliques { recall: Some(recall), .. } if *recall < LEAST_RECALL => {
                (Self::Missed, Some("the largest set has under 90% of the true one"))
            }
            _ => return None,
        };
        Some((shortfall, reason.unwrap_or_default()))
    }
}
