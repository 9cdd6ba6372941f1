//! An answer as clients download it, with the nodes' labels in place of their ids.
//!
//! - [`json`]: the whole result as one object.
//! - [`columns`]: a value for each node, for tables and graph files.

mod columns;
mod json;

pub(super) use self::columns::AnswerColumn;
pub(crate) use self::columns::attributes;
pub(crate) use self::json::{JobResult, write_groups, write_json};
