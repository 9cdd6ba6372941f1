//! Reading graph files: one module for each format, behind shared unpacking, decoding and notes.
//!
//! An ordinary file must give the same graph as its clean form. Where two readings are fair, the
//! refusal names the line and the option that settles it.

mod collector;
mod comments;
mod container;
mod decode;
mod delimited;
mod detect;
mod dimacs;
mod edge_list;
mod error;
mod fields;
mod files;
mod foreign;
mod gexf;
mod gml;
mod graphml;
mod hcp;
mod integer_rows;
mod interner;
mod json;
mod json_stream;
mod json_value;
mod layout;
mod limits;
mod matrix;
mod matrix_market;
mod memberships;
mod metis;
mod neighbour_lists;
mod node_table;
mod notes;
mod options;
mod pajek;
mod preview;
mod reading;
mod records;
mod sample;
mod signatures;
mod sniff;
mod stated_columns;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod time;
mod truth;
mod vocabulary;
mod weighing;
mod weight_column;
mod xml;

pub(crate) use self::container::is_packed;
pub(crate) use self::error::{Fault, ReadError};
pub(crate) use self::files::{
    Reading, Upload, read_attributes, read_graph, read_truth, read_upload, truth_of_attribute,
};
pub(crate) use self::json_stream::Nesting;
pub(crate) use self::json_value::Label;
pub(crate) use self::limits::Limits;
pub(crate) use self::notes::Notes;
pub(crate) use self::options::{Format, Options};
pub(crate) use self::preview::preview;
pub(crate) use self::reading::{Alternative, Preview, ReadingOptions};
