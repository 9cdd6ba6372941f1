//! Chooses how a table is laid out. Every layout that fits is proposed, with points for its evidence,
//! and [`rank`] decides among them.
//!
//! - `kinds.rs` has the layouts, and how each is described and asked for.
//! - `edge_columns.rs` proposes edge lists, one for each pair of columns that could be the ends.
//! - `lists.rs` proposes adjacency lists, SIF and surveys.
//! - `matrices.rs` proposes matrices.
//! - `unread.rs` proposes the layouts that are recognised only to be refused.

mod edge_columns;
mod kinds;
mod lists;
mod matrices;
mod unread;

pub(crate) use self::edge_columns::has_layers;
pub(crate) use self::kinds::{EdgeColumns, MatrixLayout, TableLayout};
use self::kinds::{ScoredLayout, UnreadLayout};
pub(crate) use self::lists::{has_colons, has_weights_between, split_at_colon};
use self::matrices::MatrixMode;
pub(crate) use self::matrices::{
    adds_up, cell_value, is_blank, is_same_label, is_total_row, without_stars,
};
use super::Table;
use super::profile::ColumnProfile;
use crate::graph::read::{
    Alternative, Format, Notes, Options, ReadError, Result, ambiguous, invalid,
};

/// A layout that wins by this many points is read without a warning.
const CLEAR_MARGIN: f64 = 3.0;
/// A win by fewer points than this is a tie, and the table is refused.
const LEAST_MARGIN: f64 = 1.0;
const MOST_ALTERNATIVES: usize = 5;

/// How sure the choice of the best candidate is.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Confidence {
    Clear,
    Likely,
    Tie,
}

/// Sorts `candidates`, best first, and says how clearly the best wins.
pub(crate) fn rank<T>(candidates: &mut [T], score: impl Fn(&T) -> f64) -> Confidence {
    candidates.sort_by(|a, b| score(b).total_cmp(&score(a)));
    match candidates {
        [best, next, ..] if score(best) - score(next) < LEAST_MARGIN => Confidence::Tie,
        [best, next, ..] if score(best) - score(next) < CLEAR_MARGIN => Confidence::Likely,
        _ => Confidence::Clear,
    }
}

pub(crate) struct LayoutChoice {
    pub layout: TableLayout,
    /// The other readings that were considered, likeliest first.
    pub alternatives: Vec<Alternative>,
}

impl LayoutChoice {
    /// A layout that the caller or the file has stated, so that no other was considered.
    pub fn stated(layout: TableLayout) -> Self {
        Self { layout, alternatives: Vec::new() }
    }
}

pub(crate) fn choose_layout(
    table: &Table,
    columns: &[ColumnProfile],
    options: &Options,
    notes: &mut Notes,
) -> Result<LayoutChoice> {
    let stated = |layout| Ok(LayoutChoice::stated(layout));
    match options.format {
        Some(Format::AdjacencyList) => return stated(TableLayout::AdjacencyList),
        Some(Format::Sif) => return stated(TableLayout::Sif),
        Some(format @ (Format::Matrix | Format::TwoModeMatrix)) => {
            let mode = if format == Format::Matrix { MatrixMode::One } else { MatrixMode::Two };
            let grid = matrices::stated(table, options.header, mode);
            let cause = "a matrix has only numbers beside its labels, and is square unless `format=two-mode-matrix`";
            return stated(TableLayout::Matrix(grid.ok_or_else(|| invalid(cause))?));
        }
        _ => {}
    }

    let mut candidates = edge_columns::propose(table, columns);
    if options.columns.is_none() {
        candidates.extend(lists::propose(table, columns));
        candidates.extend(unread::propose(table, columns));
        candidates.extend(matrices::propose(table, options.header));
    }
    let confidence = rank(&mut candidates, |candidate| candidate.score);
    let Some((best, others)) = candidates.split_first() else {
        return stated(TableLayout::Edges(EdgeColumns::of([0, 1])));
    };
    // The caller has chosen the columns, and it only remained to see whether the rows start with
    // their names.
    if options.columns.is_some() {
        return stated(best.layout);
    }
    if confidence == Confidence::Tie || !best.layout.is_readable() {
        return Err(refusal(table, &candidates));
    }

    let read_as = format!("The table was read as {}", best.layout.describe(table));
    match others.first().filter(|_| confidence == Confidence::Likely).map(|next| next.layout) {
        Some(next) if next.is_readable() => {
            notes.doubt(format!("{read_as}, but that is not certain."), [next.offer(table)])
        }
        Some(next) => notes.warn(format!(
            "{read_as}, but may be {}. `columns` names other ends.",
            next.describe(table)
        )),
        None if best.score < 0.0 && table.width > 2 => notes
            .warn(format!("{read_as}, which do not look like labels. `columns` names other ends.")),
        None => {}
    }
    Ok(LayoutChoice { layout: best.layout, alternatives: alternatives(table, others) })
}

fn alternatives(table: &Table, candidates: &[ScoredLayout]) -> Vec<Alternative> {
    let layouts = candidates.iter().map(|candidate| candidate.layout);
    let readable = layouts.filter(|layout| layout.is_readable()).take(MOST_ALTERNATIVES);
    readable.map(|layout| layout.offer(table)).collect()
}

fn refusal(table: &Table, candidates: &[ScoredLayout]) -> ReadError {
    let offers = alternatives(table, candidates);
    match candidates[0].layout {
        TableLayout::Unread(layout @ UnreadLayout::SplitLabels) => {
            let with_extra_columns =
                offers.into_iter().filter(|offer| offer.reading.columns.is_some());
            ambiguous(layout.cause_of_refusal()).offering(with_extra_columns)
        }
        TableLayout::Unread(layout @ UnreadLayout::NodeTable) => {
            let hedged = offers.into_iter().map(|mut offer| {
                offer.description += " if the rows are edges after all";
                offer
            });
            invalid(layout.cause_of_refusal()).offering(hedged)
        }
        // Any reading of these rows as edges would be a wrong one.
        TableLayout::Unread(layout) => invalid(layout.cause_of_refusal()),
        _ => ambiguous("the table can be read in more than one way").offering(offers),
    }
}
