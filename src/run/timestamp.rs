//! Times as records hold them.

use std::time::Duration;

/// The time in RFC 3339, always to the microsecond so that times also sort as text.
pub(crate) fn now() -> String {
    format!("{:.6}", jiff::Timestamp::now())
}

/// [`now`], but `period` earlier.
pub(crate) fn time_ago(period: Duration) -> String {
    let time = jiff::Timestamp::now().checked_sub(period).unwrap_or(jiff::Timestamp::UNIX_EPOCH);
    format!("{time:.6}")
}
