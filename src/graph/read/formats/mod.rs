//! A reader for each file format. It takes decoded [`Text`], and fills a [`Collector`].
//!
//! - `delimited/` reads tables: edge lists, adjacency lists, SIF and matrices.
//! - `dot/` reads Graphviz's DOT.
//! - `json/` reads node-link and Cytoscape files, JSON Lines and inline edges.
//! - `xml/` reads GraphML and GEXF.
//! - `dimacs.rs`, `gml.rs`, `hcp.rs`, `matrix_market.rs`, `metis.rs` and `pajek.rs` each read the
//!   format of that name. `numbers.rs` reads the counts and node numbers that several of them have.
//! - `detect.rs` tells a file's format from its first lines.
//! - `unsupported.rs` refuses the text formats that have no reader, by name.
//!
//! To add a format, write its reader in a file here (`dimacs.rs` is a short model), and enter it in:
//!
//! 1. the enum [`Format`] in `../options.rs`, which is part of `openapi/openapi.json`;
//! 2. the `match` in [`read`] below;
//! 3. `format_of` in `detect.rs`, and take it out of `unsupported.rs` if it is there;
//! 4. `EDGE_NAMES` in `../input/container/selection.rs`, if its file ending should mark it in an archive;
//! 5. the table in `docs/formats.md`, and the test `every_format_gives_the_same_graph`.

mod delimited;
mod detect;
mod dimacs;
mod dot;
mod gml;
mod hcp;
mod json;
mod matrix_market;
mod metis;
mod numbers;
mod pajek;
mod unsupported;
mod xml;

pub(super) use self::detect::{format_of, is_json};
pub(super) use self::json::scalar;
pub(crate) use self::json::{Label, Nesting};
pub(super) use self::metis::{could_be_metis, is_metis_ending};
use self::xml::{Gexf, Graphml};
use super::build::Collector;
use super::input::Text;
use super::{Format, Preview, Result};

/// Reads `text` in `format`. `ending` is that of the file's name. A table also fills in `preview`,
/// as far as it gets. JSON may turn out to be a request for a generator, which is returned.
pub(super) fn read(
    text: &mut Text,
    format: Format,
    ending: &str,
    graph: &mut Collector,
    preview: &mut Preview,
) -> Result<Option<serde_json::Value>> {
    match format {
        Format::Delimited
        | Format::AdjacencyList
        | Format::Matrix
        | Format::TwoModeMatrix
        | Format::Sif => delimited::read(text, graph, preview)?,
        Format::MatrixMarket => matrix_market::read(text, graph)?,
        Format::Dimacs => dimacs::read(text, graph)?,
        Format::Hcp => hcp::read(text, graph)?,
        Format::Metis => metis::read(text, ending, graph)?,
        Format::Pajek => pajek::read(text, graph)?,
        Format::Dot => dot::read(text, graph)?,
        Format::Gml => gml::read(text, graph)?,
        Format::Graphml => xml::read::<Graphml>(text, graph)?,
        Format::Gexf => xml::read::<Gexf>(text, graph)?,
        Format::JsonLines => json::read_lines(text, graph)?,
        Format::NodeLink | Format::InlineEdges | Format::Cytoscape => {
            return json::read(text, graph);
        }
    }
    Ok(None)
}
