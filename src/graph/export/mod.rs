//! Writing graphs, and values on their nodes, for other tools to read.
//!
//! - `tables.rs` writes CSV and TSV.
//! - `xml.rs` writes GraphML and GEXF.
//! - `attribute.rs` has the values on the nodes, which both write.

mod attribute;
mod tables;
mod xml;

pub(crate) use self::attribute::{Attribute, Values, beside_the_graphs};
pub(crate) use self::tables::{
    Columns, Escape, csv_header, csv_rows, edges_as_csv, edges_as_tsv, unguarded,
};
pub(crate) use self::xml::{CONTACT_WEIGHTS, SIGNATURE, TIMES, as_gexf, as_graphml};
