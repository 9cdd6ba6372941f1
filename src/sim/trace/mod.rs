//! What a traced run records: the messages that were sent, the states that nodes show, and what else they do.
//!
//! - [`messages`]: a recorded message, and the table of the formats that decode messages.
//! - [`states`]: a shown value, and how a shard finds the values that changed in a round.
//! - [`events`]: what a script's nodes print, when they sleep, decide and return, and who crashes in mid-round.
//! - [`recorder`]: collects all three from all shards, up to the run's limits.

mod events;
mod messages;
mod recorder;
mod states;

pub(super) use self::events::EventTracker;
#[cfg(feature = "scripts")]
pub(crate) use self::events::LOG_BYTES;
#[cfg(feature = "server")]
pub(crate) use self::events::Output;
pub(crate) use self::events::{EventKind, NodeEvent};
pub(super) use self::messages::FormatTable;
pub use self::messages::SentMessage;
pub(crate) use self::recorder::Recorded;
pub(super) use self::recorder::Recorder;
pub(super) use self::states::StateTracker;
pub use self::states::{Shown, StateChange};
