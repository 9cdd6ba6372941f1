//! Reading graph files: one module for each format, behind shared unpacking, decoding and notes.
//!
//! An ordinary file must give the same graph as its clean form. Where two readings are fair, the
//! refusal names the line and the option that settles it.

mod collector;
mod decode;
mod delimited;
mod detect;
mod dimacs;
mod error;
mod fields;
mod gml;
mod graphml;
mod hcp;
mod interner;
mod json;
mod matrix_market;
mod memberships;
mod metis;
mod notes;
mod options;
mod pajek;
mod sniff;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod time;
mod truth;
mod unpack;
mod vocabulary;
mod weighing;
mod weight_column;
#[cfg(test)]
mod weight_tests;

use std::io::{Read, Seek};

use self::collector::Collector;
use self::decode::Decoder;
pub(crate) use self::error::{Fault, ReadError};
use self::error::{Result, invalid};
pub(crate) use self::json::{Label, Nesting};
use self::notes::Notes;
pub(crate) use self::options::{Format, Limits, Options};
use self::text::Text;
use super::{Graph, Labels, Truth};

pub(crate) struct Reading {
    pub graph: Graph,
    pub truth: Option<Truth>,
    pub format: Format,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

/// What a request's body turned out to be.
pub(crate) enum Upload {
    Graph(Box<Reading>),
    /// A JSON object with `generator`, and perhaps `seed`.
    Generator(serde_json::Value),
}

pub(crate) fn read_graph(
    file: &mut (impl Read + Seek),
    options: &Options,
    limits: &Limits,
) -> Result<Reading> {
    match read_upload(file, options, limits)? {
        Upload::Graph(reading) => Ok(*reading),
        Upload::Generator(_) => Err(invalid("this is a generator spec, not a graph file")),
    }
}

pub(crate) fn read_upload(
    file: &mut (impl Read + Seek),
    options: &Options,
    limits: &Limits,
) -> Result<Upload> {
    let mut attempt = |format| {
        let mut clues = Clues::default();
        let upload = with_text(file, options, limits, |text, inner_name| {
            let names = [inner_name.as_ref(), options.file_name.as_ref(), options.name.as_ref()];
            clues.is_named_metis =
                names.into_iter().flatten().any(|name| detect::is_named_metis(name));
            let format = Option::map_or_else(format, || detect::format_of(text.preview()), Ok)?;
            clues.may_be_metis = format == Format::Delimited && options.columns.is_none();
            read_text(text, format, options, limits)
        });
        (upload, clues)
    };
    let (upload, clues) = attempt(options.format);
    // METIS looks like a ragged edge list, but its counts and symmetry cannot hold by accident.
    let is_ragged =
        upload.as_ref().is_err_and(|e| matches!(e.fault, Fault::Invalid | Fault::Ambiguous));
    if options.format.is_none() && clues.may_be_metis && (clues.is_named_metis || is_ragged) {
        let (metis, _) = attempt(Some(Format::Metis));
        if metis.is_ok() || (clues.is_named_metis && is_ragged) {
            return metis;
        }
    }
    upload
}

#[derive(Default)]
struct Clues {
    is_named_metis: bool,
    may_be_metis: bool,
}

fn read_text(
    text: &mut Text,
    mut format: Format,
    options: &Options,
    limits: &Limits,
) -> Result<Upload> {
    let mut collector = Collector::new(options, limits);
    let graph = &mut collector;
    match format {
        Format::Delimited => delimited::read(text, graph)?,
        Format::MatrixMarket => matrix_market::read(text, graph)?,
        Format::Dimacs => dimacs::read(text, graph)?,
        Format::Hcp => hcp::read(text, graph)?,
        Format::Metis => metis::read(text, graph)?,
        Format::Pajek => pajek::read(text, graph)?,
        Format::Gml => gml::read(text, graph)?,
        Format::Graphml => graphml::read(text, graph)?,
        Format::NodeLink | Format::InlineEdges => match json::read(text, graph)? {
            json::Content::Graph(found) => format = found,
            json::Content::Request(request) => return Ok(Upload::Generator(request)),
        },
    }
    let (graph, truth, mut notes) = collector.finish()?;
    note_encoding(text, &mut notes);
    let Notes { routine: notes, warnings } = notes;
    Ok(Upload::Graph(Box::new(Reading { graph, truth, format, notes, warnings })))
}

pub(crate) fn read_truth(
    file: &mut (impl Read + Seek),
    labels: &Labels,
    options: &Options,
    limits: &Limits,
) -> Result<(Truth, Vec<String>)> {
    with_text(file, options, limits, |text, _| {
        let mut notes = Notes::default();
        let truth = truth::read(text, labels, options, &mut notes)?;
        note_encoding(text, &mut notes);
        Ok((truth, notes.routine))
    })
}

fn with_text<T>(
    file: &mut (impl Read + Seek),
    options: &Options,
    limits: &Limits,
    read: impl FnOnce(&mut Text, Option<String>) -> Result<T>,
) -> Result<T> {
    unpack::with_content(file, |content, inner_name| {
        let mut text = Text::new(Decoder::new(content, options.encoding.as_deref(), limits)?)?;
        let start = text.ahead();
        if start.trim().is_empty() && text.decoder.ended {
            return Err(invalid("the file is empty"));
        }
        let is_one_line = !start.contains(['\n', '\r']) && !start.starts_with(['{', '[', '<']);
        read(&mut text, inner_name).map_err(|mut error| {
            if is_one_line && matches!(error.fault, Fault::Invalid | Fault::Ambiguous) {
                error.cause += ". The upload has no line breaks: `curl -d @file` strips them, so \
                                use `--data-binary @file`";
            }
            error
        })
    })
}

fn note_encoding(text: &Text, notes: &mut Notes) {
    if text.decoder.guessed_windows_1252 {
        notes.add("The file is not UTF-8, and was read as Windows-1252. `encoding` names another.");
    }
}

fn too_deep() -> ReadError {
    let limit = options::MAX_NESTING;
    ReadError::new(
        Fault::TooLarge,
        format!("the nesting is deeper than the limit of {limit} levels"),
    )
}
