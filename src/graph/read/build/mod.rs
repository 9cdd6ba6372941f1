//! From what a format's reader finds to a graph, with notes on what was dropped.
//!
//! - `collector.rs` is what every reader fills. At the end, `assembly.rs` makes the graph of it.
//! - `interner.rs` gives labels provisional keys, and then node ids.
//! - `records.rs` collects the nodes' attributes, among which `naming.rs` looks for their names.
//! - `sides.rs` keeps two kinds of node apart.
//! - `weights.rs` and `times.rs` collect the edges' values. `edge_attributes.rs` finds them among named
//!   attributes, and `unused.rs` warns of those that were not used.
//! - `directions.rs` weighs a pair that is listed both ways.
//! - `plausibility.rs` questions the finished graph, and `look_alikes.rs` its labels.
//! - `memberships.rs` collects known communities.

mod assembly;
mod collector;
mod directions;
mod edge_attributes;
mod interner;
mod look_alikes;
mod memberships;
mod naming;
mod plausibility;
mod records;
mod sides;
mod times;
mod unused;
mod weights;

pub(super) use self::collector::Collector;
pub(crate) use self::collector::Reading;
pub(super) use self::interner::Key;
pub(super) use self::memberships::{Memberships, truth_of_values};
pub(super) use self::records::{NodeRecords, RecordValues};
pub(super) use self::sides::{Separation, Side};
pub(super) use self::times::TimeOption;
pub(super) use self::unused::Unused;
pub(super) use self::weights::WeightOption;
