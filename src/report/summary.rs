//! A result without its node lists.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Answer;
use super::check::probability;
use super::quality::Quality;
use crate::graph::{Graph, Truth};

/// The most groups whose sizes a summary lists.
const LISTED_GROUPS: usize = 100;

/// A result without its node lists.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Summary {
    Tree {
        /// The nodes reached.
        reached: u32,
        /// The largest distance.
        depth: u32,
    },
    Distribution {
        /// The nodes with a probability above 0.
        support: u32,
        max_probability: f64,
    },
    Communities {
        community_count: u32,
        /// The sizes of the largest 100.
        sizes: Vec<u32>,
        unassigned_count: u32,
        quality: Quality,
    },
}

impl Summary {
    pub fn of(answer: &Answer, graph: &Graph, truth: Option<&Truth>) -> Self {
        match answer {
            Answer::Tree { distances, .. } => Self::Tree {
                reached: distances.iter().flatten().count() as u32,
                depth: distances.iter().flatten().copied().max().unwrap_or(0),
            },
            Answer::Distribution { masses, .. } => Self::Distribution {
                support: masses.iter().filter(|&&mass| mass > 0).count() as u32,
                max_probability: probability(masses.iter().copied().max().unwrap_or(0)),
            },
            Answer::Communities { communities, unassigned, seeds } => Self::Communities {
                community_count: communities.len() as u32,
                sizes: communities.iter().take(LISTED_GROUPS).map(|c| c.len() as u32).collect(),
                unassigned_count: unassigned.len() as u32,
                quality: Quality::of(graph, truth, communities, seeds),
            },
        }
    }
}
