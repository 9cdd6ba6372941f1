//! What the text of a cell or an attribute means, in any format.
//!
//! - `number.rs` reads one number, however it is spelled.
//! - `number_list.rs` collects a column of them, and settles from all of it which mark is the decimal one.
//! - `time.rs` reads one time: a number, a date or a time of day.

mod number;
mod number_list;
mod time;

pub(super) use self::number::{EXACT_BELOW, Number};
pub(super) use self::number_list::{Habit, NumberList};
pub(super) use self::time::{Instant, LEAST_TIMESTAMP, Time, is_date, is_timestamp};
pub(super) use crate::graph::TimeKind;
