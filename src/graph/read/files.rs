//! From a file's bytes to a graph, a truth or attributes.

use std::io::{Read, Seek};

use super::collector::{Collected, Collector};
use super::container::{self, Content, Origin, Request, Wanted};
use super::decode::Decoder;
use super::error::{Fault, Result, excerpt, invalid};
use super::gexf::Gexf;
use super::graphml::Graphml;
use super::limits::Limits;
use super::notes::Notes;
use super::options::{Format, Options};
use super::reading::{Preview, ReadingOptions};
use super::text::Text;
use super::{
    delimited, detect, dimacs, gml, hcp, json, matrix_market, memberships, metis, node_table,
    pajek, truth, xml,
};
use crate::graph::{Attributes, Graph, Labels, Truth};

pub(crate) struct Reading {
    pub graph: Graph,
    pub truth: Option<Truth>,
    pub attributes: Attributes,
    pub format: Format,
    /// The options that read the file this way.
    pub options: ReadingOptions,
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
    read_and_show(file, options, limits, Extent::Whole, &mut Preview::default())
}

/// How much of a file there is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extent {
    Whole,
    /// It may break off anywhere.
    Start,
}

/// Also fills in `preview` as far as a table gets.
pub(super) fn read_and_show(
    file: &mut (impl Read + Seek),
    options: &Options,
    limits: &Limits,
    extent: Extent,
    preview: &mut Preview,
) -> Result<Upload> {
    let request = Request { wanted: Wanted::Edges, options, limits };
    // METIS looks like an edge list, but its counts and its symmetry cannot hold by accident.
    let (mut has_tried_metis, mut is_named_metis) = (false, false);
    let first = with_text(file, request, extent, |text, source| {
        let mut format = source.format(text)?;
        is_named_metis = source.is_named_metis();
        let is_open =
            options.format.is_none() && options.columns.is_none() && format == Format::Delimited;
        has_tried_metis = is_open && (is_named_metis || metis::could_be(text.preview()));
        if has_tried_metis {
            format = Format::Metis;
        }
        source.read(text, format, preview)
    });
    match first {
        Err(as_metis) if has_tried_metis && as_metis.fault != Fault::Interrupted => {
            let as_table = with_text(file, request, extent, |text, source| {
                source.read(text, Format::Delimited, preview)
            });
            let is_table = matches!(&as_table, Ok(Upload::Graph(reading)) if reading.format == Format::Delimited);
            if is_named_metis && !is_table { Err(as_metis) } else { as_table }
        }
        outcome => outcome,
    }
}

/// What is known of a text before it is read.
struct Source<'a> {
    origin: &'a Origin,
    options: &'a Options,
    limits: &'a Limits,
    extent: Extent,
}

impl Source<'_> {
    fn ending(&self) -> String {
        let Origin { member, packed_name, .. } = self.origin;
        let names = [member, packed_name, &self.options.file_name, &self.options.name];
        names
            .into_iter()
            .flatten()
            .map(|name| detect::ending_of(name))
            .find(|ending| !ending.is_empty())
            .unwrap_or_default()
    }

    fn is_named_metis(&self) -> bool {
        ["graph", "metis"].contains(&&*self.ending())
    }

    fn format(&self, text: &Text) -> Result<Format> {
        match self.options.format {
            Some(stated) => Ok(stated),
            None if self.origin.sheet.is_some() => Ok(Format::Delimited),
            None => detect::format_of(text.preview(), &self.ending()),
        }
    }

    fn read(&self, text: &mut Text, format: Format, preview: &mut Preview) -> Result<Upload> {
        let mut collector = Collector::new(self.options, self.limits);
        let mut used = ReadingOptions::of_format(format);
        match self.fill(text, &mut used, &mut collector, preview) {
            Ok(Some(request)) => return Ok(Upload::Generator(request)),
            Ok(None) => {}
            Err(error)
                if self.extent == Extent::Start
                    && text.is_exhausted()
                    && error.fault != Fault::Ambiguous =>
            {
                collector.notes.warn(format!(
                    "This was read as the start of a file. As a whole one it is refused: {error}."
                ));
            }
            Err(error) => return Err(error),
        }

        let Collected { graph, truth, attributes, mut notes } = collector.finish()?;
        self.note_origin(text, &mut notes);
        let Origin { member, sheet, .. } = self.origin;
        Ok(Upload::Graph(Box::new(Reading {
            graph,
            truth,
            attributes,
            format: used.format.unwrap_or(format),
            options: ReadingOptions { member: member.clone(), sheet: sheet.clone(), ..used }
                .beside(self.options),
            notes: notes.routine,
            warnings: notes.warnings,
        })))
    }

    /// `used` comes with the format, and leaves with all that was settled. A generator request is returned.
    fn fill(
        &self,
        text: &mut Text,
        used: &mut ReadingOptions,
        graph: &mut Collector,
        preview: &mut Preview,
    ) -> Result<Option<serde_json::Value>> {
        match used.format.unwrap_or(Format::Delimited) {
            Format::Delimited
            | Format::AdjacencyList
            | Format::Matrix
            | Format::TwoModeMatrix
            | Format::Sif => {
                delimited::read(text, graph, used, preview)?;
            }
            Format::MatrixMarket => matrix_market::read(text, graph)?,
            Format::Dimacs => dimacs::read(text, graph)?,
            Format::Hcp => hcp::read(text, graph)?,
            Format::Metis => metis::read(text, self.is_named_metis(), graph)?,
            Format::Pajek => pajek::read(text, graph)?,
            Format::Gml => gml::read(text, graph)?,
            Format::Graphml => xml::read(text, Graphml::default(), graph)?,
            Format::Gexf => xml::read(text, Gexf::default(), graph)?,
            Format::JsonLines => json::read_lines(text, graph)?,
            Format::NodeLink | Format::InlineEdges | Format::Cytoscape => {
                match json::read(text, graph)? {
                    json::Content::Graph(found) => used.format = Some(found),
                    json::Content::Request(request) => return Ok(Some(request)),
                }
            }
        }
        Ok(None)
    }

    fn note_origin(&self, text: &Text, notes: &mut Notes) {
        if let Some(member) = &self.origin.member {
            notes.add(format!(
                "The archive's file {} was read; `member` names another.",
                excerpt(member)
            ));
        }
        if let Some(sheet) = &self.origin.sheet {
            notes.add(format!(
                "The workbook's sheet {} was read; `sheet` names another.",
                excerpt(sheet)
            ));
        }
        if text.decoder.guessed_windows_1252 {
            notes.add(
                "The file is not UTF-8, and was read as Windows-1252. `encoding` names another.",
            );
        }
    }
}

pub(crate) fn read_truth(
    file: &mut (impl Read + Seek),
    labels: &Labels,
    options: &Options,
    limits: &Limits,
) -> Result<(Truth, Notes)> {
    read_nodes(file, options, limits, |text, source, notes| {
        truth::read(text, labels, source.options, source.limits, notes)
    })
}

pub(crate) fn read_attributes(
    file: &mut (impl Read + Seek),
    labels: &Labels,
    options: &Options,
    limits: &Limits,
) -> Result<(Attributes, Notes)> {
    read_nodes(file, options, limits, |text, source, notes| {
        node_table::read_attributes(text, labels, source.options, source.limits, notes)
    })
}

fn read_nodes<T>(
    file: &mut (impl Read + Seek),
    options: &Options,
    limits: &Limits,
    read: impl FnOnce(&mut Text, &Source, &mut Notes) -> Result<T>,
) -> Result<(T, Notes)> {
    with_text(
        file,
        Request { wanted: Wanted::Nodes, options, limits },
        Extent::Whole,
        |text, source| {
            let mut notes = Notes::default();
            let found = read(text, source, &mut notes)?;
            source.note_origin(text, &mut notes);
            Ok((found, notes))
        },
    )
}

/// The truth that the attribute called `name` gives.
pub(crate) fn truth_of_attribute(
    attributes: &Attributes,
    name: &str,
    options: &Options,
) -> Result<(Truth, Notes)> {
    let values = attributes.get(name).ok_or_else(|| {
        let known = Vec::from_iter(attributes.names().iter().map(|name| excerpt(name)));
        let known = if known.is_empty() { "none".into() } else { known.join(", ") };
        invalid(format!(
            "without a file, `column` names a node attribute. The graph has {known}, and not {}",
            excerpt(name)
        ))
    })?;
    let mut notes = Notes::default();
    notes.add(format!("The communities were read from the attribute {}.", excerpt(name)));
    let nodes = values.len() as u32;
    let truth = memberships::of_values(
        (0..nodes).map(|node| (node, values.get(node as usize))),
        nodes,
        options,
        &mut notes,
    )?;
    Ok((truth, notes))
}

fn with_text<T>(
    file: &mut (impl Read + Seek),
    request: Request,
    extent: Extent,
    read: impl FnOnce(&mut Text, &Source) -> Result<T>,
) -> Result<T> {
    container::with_content(file, request, |Content { bytes, origin, limits }| {
        let mut options = request.options.clone();
        if origin.sheet.is_some() {
            (options.delimiter, options.encoding) = (Some(",".into()), None);
        }
        let mut unbroken = UpToTheBreak(&mut *bytes);
        let bytes: &mut dyn Read = if extent == Extent::Start { &mut unbroken } else { unbroken.0 };
        let mut text = Text::new(Decoder::new(bytes, options.encoding.as_deref(), limits)?)?;
        let start = text.ahead();
        if start.trim().is_empty() && text.decoder.ended {
            return Err(invalid("the file is empty"));
        }
        let is_one_line = !start.contains(['\n', '\r']) && !start.starts_with(['{', '[', '<']);

        read(&mut text, &Source { origin: &origin, options: &options, limits, extent }).map_err(|mut error| {
            if is_one_line && matches!(error.fault, Fault::Invalid | Fault::Ambiguous) {
                error.cause += ". The upload has no line breaks: `curl -d @file` strips them, so use `--data-binary @file`";
            }
            error
        })
    })
}

/// Ends where a compressed stream breaks off.
struct UpToTheBreak<'a>(&'a mut dyn Read);

impl Read for UpToTheBreak<'_> {
    fn read(&mut self, into: &mut [u8]) -> std::io::Result<usize> {
        Ok(self.0.read(into).unwrap_or(0))
    }
}
