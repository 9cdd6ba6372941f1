//! What an upload would make of a file, or of its start, without storing anything.

use std::io::{Read, Seek};

use super::build::Reading;
use super::input::Extent;
use super::table::ColumnProfile;
use super::{
    ColumnSummary, Fault, Format, Limits, Options, Preview, Result, Upload, invalid,
    read_with_preview,
};
use crate::graph::Graph;

const SAMPLED_EDGES: usize = 1000;

pub(crate) fn preview(
    file: &mut (impl Read + Seek),
    options: &Options,
    limits: &Limits,
) -> Result<Preview> {
    let mut preview = Preview::default();
    let outcome = match read_with_preview(file, options, limits, Extent::Whole, Some(&mut preview))
    {
        Err(as_whole) if matches!(as_whole.fault, Fault::Invalid | Fault::NotJson) => {
            read_with_preview(file, options, limits, Extent::Start, Some(&mut preview))
                .map_err(|_| as_whole)
        }
        outcome => outcome,
    };
    match outcome {
        Ok(Upload::Generator(_)) => {
            return Err(invalid("this is a generator spec, which has no reading to preview"));
        }
        Ok(Upload::Graph(reading)) => {
            let Reading { graph, format, options, notes, .. } = *reading;
            if preview.columns.is_empty() || format == Format::Metis {
                show_edges(&graph, &mut preview);
            }
            preview.reading = Some(options);
            (preview.notes, preview.warnings) = (notes.routine, notes.warnings);
        }
        Err(error) if error.fault == Fault::Ambiguous => {
            preview.reading = None;
            preview.warnings = vec![format!("The file is ambiguous: {error}.")];
            preview.alternatives = error.alternatives;
        }
        Err(error) => return Err(error),
    }
    for alternative in &mut preview.alternatives {
        alternative.reading = alternative.reading.beside(options);
    }
    Ok(preview)
}

/// A file that is no table is shown as the table of its edges.
fn show_edges(graph: &Graph, preview: &mut Preview) {
    let roles = &["source", "target", "weight"][..2 + usize::from(graph.is_weighted())];
    let row = |([a, b], weight): ([u32; 2], f64)| {
        let cells = [graph.label(a).into(), graph.label(b).into(), weight.to_string()];
        cells[..roles.len()].to_vec()
    };
    let mut rows =
        Vec::from_iter(graph.edge_list().zip(graph.edge_weights()).take(SAMPLED_EDGES).map(row));
    let summary = |(place, &role): (usize, &&'static str)| {
        let column = ColumnProfile::of(rows.iter().map(|row| row[place].as_str()));
        ColumnSummary { role: Some(role), ..column.summary(role.to_owned()) }
    };
    preview.columns = roles.iter().enumerate().map(summary).collect();
    rows.truncate(Preview::ROWS);
    preview.rows = rows;
}
