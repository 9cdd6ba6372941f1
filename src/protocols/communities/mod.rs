//! Community detection. Each node returns a label that it shares with its community.

mod cdrw;
mod dynamic_lpa;
mod memory_lpa;
mod mixing;
mod partition_fit;
mod phases;

pub use self::cdrw::{Cdrw, SizeSearch};
pub use self::dynamic_lpa::DynamicLpa;
pub use self::memory_lpa::{Memory, MemoryLpa};
pub use self::partition_fit::PartitionFit;
pub use self::phases::Schedule;

/// The size of a random label in the propagation protocols.
pub(crate) const LABEL_BITS: u32 = 32;
