//! Understanding a table before any of it is taken for edges: its columns are profiled, whole readings
//! are proposed, and [`weigh`] decides among them.

mod candidate;
mod ends;
mod grid;
mod profile;
mod shapes;

use self::candidate::Candidate;
pub(super) use self::candidate::{Grid, Layout, Places};
pub(super) use self::grid::{cell_value, is_same_label};
pub(super) use self::profile::{Column, profile};
use super::error::{ReadError, Result, ambiguous, invalid};
use super::options::{Format, Options};
use super::reading::Alternative;
use super::table::Table;

/// A winner by this many points is read without a word, and one by fewer with a warning.
const CLEAR_MARGIN: f64 = 3.0;
/// One by fewer than this is not read.
const LEAST_MARGIN: f64 = 1.0;
const MOST_ALTERNATIVES: usize = 5;

/// How sure the choice of the best candidate is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Verdict {
    Clear,
    Likely,
    Tie,
}

/// Sorts `candidates`, best first.
pub(super) fn weigh<T>(candidates: &mut [T], score: impl Fn(&T) -> f64) -> Verdict {
    candidates.sort_by(|a, b| score(b).total_cmp(&score(a)));
    match candidates {
        [best, next, ..] if score(best) - score(next) < LEAST_MARGIN => Verdict::Tie,
        [best, next, ..] if score(best) - score(next) < CLEAR_MARGIN => Verdict::Likely,
        _ => Verdict::Clear,
    }
}

pub(super) struct Choice {
    pub layout: Layout,
    pub warning: Option<String>,
    /// The other readings that were considered, likeliest first.
    pub alternatives: Vec<Alternative>,
}

pub(super) fn choose(table: &Table, columns: &[Column], options: &Options) -> Result<Choice> {
    let stated = |layout| Ok(Choice { layout, warning: None, alternatives: Vec::new() });
    match options.format {
        Some(Format::AdjacencyList) => return stated(Layout::AdjacencyList),
        Some(Format::Sif) => return stated(Layout::Sif),
        Some(format @ (Format::Matrix | Format::TwoModeMatrix)) => {
            let mode = if format == Format::Matrix { grid::Mode::One } else { grid::Mode::Two };
            let grid = grid::stated(table, options.header, mode);
            let cause = "a matrix has only numbers beside its labels, and is square unless `format=two-mode-matrix`";
            return stated(Layout::Matrix(grid.ok_or_else(|| invalid(cause))?));
        }
        _ => {}
    }

    let mut candidates = ends::propose(table, columns);
    if options.columns.is_none() {
        candidates.extend(shapes::propose(table, columns));
        candidates.extend(grid::propose(table, options.header));
    }
    let verdict = weigh(&mut candidates, |candidate| candidate.score);
    let Some((best, others)) = candidates.split_first() else {
        return stated(Layout::Edges(Places::of([0, 1])));
    };
    // The caller has chosen the columns, and only whether the header is out of line was open.
    if options.columns.is_some() {
        return stated(best.layout);
    }
    if verdict == Verdict::Tie || !best.layout.is_readable() {
        return Err(refusal(table, &candidates));
    }

    let described = best.layout.describe(table);
    let warning = match others
        .first()
        .map(|next| next.layout)
        .filter(|_| verdict == Verdict::Likely)
    {
        Some(next) if next.is_readable() => Some(format!(
            "The table was read as {described}. If it holds {}, pass {}.",
            next.describe(table),
            next.advice(table)
        )),
        Some(next) => Some(format!(
            "The table was read as {described}, but may be {}. `columns` names other ends.",
            next.describe(table)
        )),
        None if best.score < 0.0 && table.width > 2 => Some(format!(
            "The table was read as {described}, which do not look like labels. `columns` names other ends."
        )),
        None => None,
    };
    Ok(Choice { layout: best.layout, warning, alternatives: alternatives(table, others) })
}

fn readable(candidates: &[Candidate]) -> impl Iterator<Item = Layout> {
    candidates
        .iter()
        .map(|candidate| candidate.layout)
        .filter(|layout| layout.is_readable())
        .take(MOST_ALTERNATIVES)
}

fn alternatives(table: &Table, candidates: &[Candidate]) -> Vec<Alternative> {
    readable(candidates)
        .map(|layout| Alternative {
            reading: layout.options(table),
            description: layout.describe(table),
        })
        .collect()
}

fn refusal(table: &Table, candidates: &[Candidate]) -> ReadError {
    let offers = readable(candidates)
        .map(|layout| format!("{} for {}", layout.advice(table), layout.describe(table)));
    let offers = Vec::from_iter(offers).join(", or ");
    let cause = match candidates[0].layout {
        Layout::NodeTable => {
            return invalid(format!(
                "this is a table of nodes, not edges; upload the table of edges, and then `PUT` this one to \
                 the graph's `/attributes`. If its rows are edges after all, pass {offers}"
            ));
        }
        Layout::SplitLabels => format!(
            "the rows have labels with spaces, or extra columns; put quotes around such labels or a comma \
             between them, or pass {offers}"
        ),
        _ => format!("the table can be read in more than one way; pass {offers}"),
    };
    ambiguous(cause).offering(alternatives(table, candidates))
}
