//! What the root of a component tells of the partition that it has chosen.

use serde::{Deserialize, Serialize};

use crate::solvers::communities::Grounds;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ComponentChoice {
    pub grounds: Grounds,
    pub resolution: f64,
    /// The size of the component.
    pub nodes: u32,
}
