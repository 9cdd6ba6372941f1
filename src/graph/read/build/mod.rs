//! From what a format's reader finds to a graph, with notes on what was dropped.
//!
//! - `collector.rs` is what every reader fills, and builds the graph at the end.
//! - `interner.rs` gives labels provisional keys, and then node ids.
//! - `weights.rs` collects the edges' weights.
//! - `records.rs` collects the nodes' attributes.
//! - `memberships.rs` collects known communities.

mod collector;
mod interner;
mod memberships;
mod records;
mod weights;

pub(super) use self::collector::Collector;
pub(crate) use self::collector::Reading;
pub(super) use self::interner::Key;
pub(super) use self::memberships::{Memberships, truth_of_values};
pub(super) use self::records::{NodeRecords, RecordValues};
pub(super) use self::weights::{BestWeight, DecimalMark, WeightOption};
