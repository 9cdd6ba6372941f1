//! Community detection. Each node returns a label that it shares with its community.

mod cdrw;
mod mixing;

pub use self::cdrw::{Cdrw, SizeSearch};
