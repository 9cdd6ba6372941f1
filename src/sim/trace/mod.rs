//! What a traced run records: the messages that were sent, and the states that nodes show.
//!
//! - [`messages`]: a recorded message, and the table of the formats that decode messages.
//! - [`states`]: a shown value, and how a shard finds the values that changed in a round.
//! - [`recorder`]: collects both from all shards, up to the run's limits.

mod messages;
mod recorder;
mod states;

pub(super) use self::messages::FormatTable;
pub use self::messages::SentMessage;
pub(crate) use self::recorder::Recorded;
pub(super) use self::recorder::Recorder;
pub(super) use self::states::StateTracker;
pub use self::states::{Shown, StateChange};
