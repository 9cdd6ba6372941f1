//! Writing graphs, and values on their nodes, for other tools to read.

mod attribute;
mod tables;
mod xml;

pub(crate) use self::attribute::{Attribute, Values, beside_the_graphs};
pub(crate) use self::tables::{
    Columns, csv_cell, edges_as_csv, edges_as_tsv, nodes_as_csv, unguarded,
};
pub(crate) use self::xml::{SIGNATURE, TIMES, as_gexf, as_graphml};
