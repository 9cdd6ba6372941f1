//! Community detection. Each node returns a label that it shares with its community.

mod cdrw;
mod mixing;
mod partition_fit;

pub use self::cdrw::{Cdrw, SizeSearch};
pub use self::partition_fit::PartitionFit;
