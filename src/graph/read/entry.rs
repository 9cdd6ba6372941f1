//! Reading a file from end to end: open it, choose its format, run that reader, and build the graph.

use std::io::{Read, Seek};

use super::advice::Trial;
use super::build::{Collector, Reading};
use super::formats::{could_be_metis, format_of, is_metis_ending};
use super::input::{Extent, Request, Source, Text, Wanted, with_text};
use super::{
    Alternative, Fault, Format, Limits, Options, Preview, ReadError, Result, formats, invalid,
};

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
    read_with_preview(file, options, limits, Extent::Whole, None)
}

/// Reads a file, and fills in any `preview` as far as the reading of a table gets.
pub(super) fn read_with_preview(
    file: &mut (impl Read + Seek),
    options: &Options,
    limits: &Limits,
    extent: Extent,
    mut preview: Option<&mut Preview>,
) -> Result<Upload> {
    let request = Request { wanted: Wanted::Edges, options, limits };
    // METIS looks like an edge list, but its counts and its symmetry cannot hold by accident. So a
    // table that could be METIS is first read as that, and if that fails, as a table.
    let (mut has_tried_metis, mut is_named_metis) = (false, false);
    let first = with_text(file, request, extent, |text, source| {
        let format = match options.format {
            Some(stated) => stated,
            None if source.origin.sheet.is_some() => Format::Delimited,
            None => format_of(text.lines_ahead(), &source.ending())?,
        };
        is_named_metis = is_metis_ending(&source.ending());
        let is_unstated =
            options.format.is_none() && options.columns.is_none() && format == Format::Delimited;
        has_tried_metis = is_unstated && (is_named_metis || could_be_metis(text.lines_ahead()));
        let format = if has_tried_metis { Format::Metis } else { format };
        read_as(format, text, source, preview.as_deref_mut())
    });
    match first {
        Err(as_metis) if has_tried_metis && as_metis.fault != Fault::Interrupted => {
            let as_table = with_text(file, request, extent, |text, source| {
                read_as(Format::Delimited, text, source, preview)
            });
            let is_table = matches!(&as_table, Ok(Upload::Graph(reading)) if reading.format == Format::Delimited);
            if is_named_metis && !is_table { Err(as_metis) } else { as_table }
        }
        outcome => outcome,
    }
}

fn read_as(
    format: Format,
    text: &mut Text,
    source: &Source,
    preview: Option<&mut Preview>,
) -> Result<Upload> {
    let trial = Trial::of(text, format, source);
    let is_sound = |alternative: &Alternative| trial.is_sound(alternative);
    let mut outcome = match preview {
        Some(shown) => {
            let outcome = collect(format, text, source, shown);
            shown.alternatives.retain(is_sound);
            outcome
        }
        None => collect(format, text, source, &mut Preview::default()),
    };
    match &mut outcome {
        Ok(Upload::Graph(reading)) => reading.notes.settle_doubts(is_sound),
        Ok(Upload::Generator(_)) => {}
        Err(error) => error.alternatives.retain(is_sound),
    }
    outcome
}

fn collect(
    format: Format,
    text: &mut Text,
    source: &Source,
    shown: &mut Preview,
) -> Result<Upload> {
    let mut collector = Collector::new(format, source);
    let may_break_off =
        |error: &ReadError| source.extent == Extent::Start && error.fault != Fault::Ambiguous;
    match formats::read(text, format, &source.ending(), &mut collector, shown) {
        Ok(Some(request)) => return Ok(Upload::Generator(request)),
        Ok(None) => {}
        Err(error) if may_break_off(&error) && text.is_exhausted() => collector.notes.warn(
            format!("This was read as the start of a file. As a whole one it is refused: {error}."),
        ),
        Err(error) => return Err(error),
    }

    collector.used.member = source.origin.member.clone();
    collector.used.sheet = source.origin.sheet.clone();
    let mut reading = collector.finish()?;
    reading.notes.routine.extend(source.origin_notes(text));
    Ok(Upload::Graph(Box::new(reading)))
}
