//! An answer as clients download it, with the nodes' labels in place of their ids.
//!
//! - [`json`]: the whole result as one object.
//! - [`columns`]: a value for each node, for tables and graph files.
//! - [`table`]: those columns, with every level, every period or the nodes' roles.

mod columns;
mod json;
mod table;

pub(super) use self::columns::AnswerColumn;
pub(crate) use self::json::{JobResult, write_groups, write_json};
pub(crate) use self::table::{NodeTable, OneOrAll, Selection, WriteGraph};
