//! Whether a table is a matrix, and where its labels are.

use std::ops::Range;

use hashbrown::HashSet;

use super::kinds::{MatrixLayout, ScoredLayout, TableLayout};
use crate::graph::read::table::Table;
use crate::graph::read::table::fields::{Fields, is_number};
use crate::graph::read::table::margins::{is_plainly_total, is_total};
use crate::graph::read::table::profile::number_in;
use crate::graph::read::table::vocabulary::{EDGES, is_missing, normalised};

// Points; an edge list whose first two columns share their labels has 7.
const SQUARE: f64 = 4.0;
const SAME_LABELS_ON_BOTH_SIDES: f64 = 8.0;
const SYMMETRIC: f64 = 3.0;
const EMPTY_DIAGONAL: f64 = 2.0;
const ZEROS_AND_ONES: f64 = 6.0;
const SPARSE: f64 = 2.0;
const WIDE: f64 = 4.0;
/// Any block of numbers gets this much, as does an edge list between a column of names and one of
/// numbers.
const MERELY_NUMBERS: f64 = 1.5;

const SPARSE_SHARE: f64 = 0.3;
const WIDE_COLUMNS: usize = 5;

/// Whether rows and columns are one set of nodes or two.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum MatrixMode {
    One,
    Two,
}

/// The sampled rows, seen with or without labels along their top and left.
struct MatrixView<'a> {
    top: Option<Vec<&'a str>>,
    left: Option<Vec<&'a str>>,
    cells: Vec<Vec<f64>>,
    columns: usize,
    /// Whether its first cell shows that it has labels along both sides.
    has_corner: bool,
    has_total_column: bool,
    is_whole: bool,
}

/// Proposes the likeliest adjacency matrix, or else the likeliest two-mode one. `stated_header`
/// says whether there are labels along the top.
pub(super) fn propose(table: &Table, stated_header: Option<bool>) -> Vec<ScoredLayout> {
    let views = views(table, stated_header);
    let best = |mode: MatrixMode| {
        let scored = |view: &MatrixView| {
            let layout = TableLayout::Matrix(view.layout(mode));
            Some(ScoredLayout { layout, score: view.score(mode)? })
        };
        views.iter().filter_map(scored).max_by(|a, b| a.score.total_cmp(&b.score))
    };
    let names_its_ends =
        table.header.as_ref().is_some_and(|header| EDGES.recognise(header).is_some());
    Vec::from_iter(
        best(MatrixMode::One).or_else(|| best(MatrixMode::Two).filter(|_| !names_its_ends)),
    )
}

/// Finds the labels of a table that the caller says is a matrix: by the likeliest view, or else the
/// plainest that fits.
pub(super) fn stated(
    table: &Table,
    stated_header: Option<bool>,
    mode: MatrixMode,
) -> Option<MatrixLayout> {
    let views = views(table, stated_header);
    let fits =
        |view: &&MatrixView| mode == MatrixMode::Two || view.is_square() || view.has_same_labels();
    let score = |view: &&MatrixView| view.score(mode).unwrap_or(0.0);
    let best = views.iter().rev().filter(fits).max_by(|a, b| score(a).total_cmp(&score(b)))?;
    Some(best.layout(mode))
}

fn views(table: &Table, stated_header: Option<bool>) -> Vec<MatrixView<'_>> {
    let header = table.header.as_ref().filter(|_| table.has_header_row);
    let rows = Vec::from_iter(header.into_iter().chain(&table.sample));
    let tops = [false, true].into_iter().filter(|&top| {
        stated_header.is_none_or(|stated| stated == top) && (top || header.is_none())
    });
    let view = |top, left| MatrixView::of(&rows, top, left, table.is_sampled_whole);
    tops.flat_map(|top| [view(top, false), view(top, true)]).flatten().collect()
}

/// Whether two labels are one, as spelled along the top and down the side. R puts a letter before a
/// column name that would start with a digit, and points in place of its spaces.
pub(crate) fn is_same_label(top: &str, left: &str) -> bool {
    top == left
        || top.strip_prefix(['V', 'X']) == Some(left)
        || !is_number(left) && normalised(top) == normalised(left)
}

/// Whether a row with this label has the columns' totals. A node of that name would be among the `top` ones, which
/// are without the column of totals.
pub(crate) fn is_total_row<'a>(label: &str, mut top: impl Iterator<Item = &'a str>) -> bool {
    is_total(label) && !top.any(|name| name == label)
}

/// Whether a row's cell in the `last` column is the sum of those between its label and that.
pub(crate) fn adds_up(row: &Fields, last: usize) -> bool {
    let value = |column: usize| cell_value(row.get(column)).unwrap_or(0.0);
    // Each cell may have been rounded.
    ((1..last).map(value).sum::<f64>() - value(last)).abs() <= 0.01 * value(last).abs()
}

/// Whether the last column has totals. Under `Total` they may be means too, so each row need only have one.
fn ends_with_totals(header: &Fields, body: &[&Fields], width: usize) -> bool {
    if header.width() < 3 {
        return false;
    }
    let name = header.get(header.width() - 1);
    let is_nothing = |cell: &str| cell_value(cell).is_none_or(|value| value == 0.0);
    let has_total =
        |row: &&Fields| !is_nothing(row.get(width - 1)) || row.iter().skip(1).all(is_nothing);
    is_plainly_total(name) && body.iter().all(has_total)
        || is_total(name) && body.iter().all(|row| adds_up(row, width - 1))
}

/// The numbers in these `columns` of `body`. So many `slips` may be no numbers, and count as 0; so do blank
/// cells, in a matrix with labels along both sides.
fn cells_of(
    body: &[&Fields],
    columns: Range<usize>,
    has_labels: bool,
    mut slips: usize,
) -> Option<Vec<Vec<f64>>> {
    let mut value = |cell: &str| match cell_value(cell) {
        None if is_blank(cell) && has_labels => Some(0.0),
        None => {
            slips = slips.checked_sub(1)?;
            Some(0.0)
        }
        value => value,
    };
    body.iter().map(|row| columns.clone().map(|column| value(row.get(column))).collect()).collect()
}

impl<'a> MatrixView<'a> {
    fn of(rows: &[&'a Fields], has_top: bool, has_left: bool, is_whole: bool) -> Option<Self> {
        let mut body = rows.get(usize::from(has_top)..)?.to_vec();
        let full_width = rows.iter().map(|row| row.width()).max()?;
        let has_total_column = has_top && ends_with_totals(rows[0], &body, full_width);
        let width = full_width - usize::from(has_total_column);
        let columns = width.checked_sub(usize::from(has_left)).filter(|&columns| columns > 1)?;
        // It is 0 where the header has no cell above the rows' labels, as R writes it.
        let first_label = (rows[0].width() - usize::from(has_total_column)).checked_sub(columns)?;
        let top = has_top.then(|| Vec::from_iter(rows[0].iter().skip(first_label).take(columns)));
        body.retain(|row| !has_left || !is_total_row(row.get(0), top.iter().flatten().copied()));

        let has_both = has_top && has_left;
        // Under a corner such as `userId`, numbers along the top are labels too.
        let is_named_corner = !is_number(rows[0].get(0)) && !has_names(&top);
        let has_corner =
            has_both && (first_label == 0 || rows[0].get(0).is_empty() || is_named_corner);
        // Where the corner shows a matrix, a few cells that are no numbers do not hide it.
        let slips = if has_corner { (body.len() * columns / 10).max(1) } else { 0 };
        let cells = cells_of(&body, width - columns..width, has_both, slips)?;

        let left = has_left.then(|| Vec::from_iter(body.iter().map(|row| row.get(0))));
        let are_labels = |labels: &Vec<&str>| {
            labels.iter().filter(|label| !label.is_empty()).collect::<HashSet<_>>().len()
                == labels.len()
        };
        // A triangle's rows may stop at the diagonal.
        let is_triangle = has_corner && has_names(&left) && first_label == 1;
        let is_even = is_triangle || body.iter().all(|row| row.len() >= width);
        let has_an_edge = cells.iter().flatten().any(|&cell| cell != 0.0);
        let is_sound = is_even && has_an_edge && top.iter().chain(&left).all(are_labels);
        is_sound.then_some(Self {
            top,
            left,
            cells,
            columns,
            has_corner,
            has_total_column,
            is_whole,
        })
    }

    fn score(&self, mode: MatrixMode) -> Option<f64> {
        match mode {
            MatrixMode::One => self.square_score(),
            MatrixMode::Two => self.two_mode_score(),
        }
    }

    fn layout(&self, mode: MatrixMode) -> MatrixLayout {
        MatrixLayout {
            has_top_labels: self.top.is_some(),
            has_left_labels: self.left.is_some(),
            is_two_mode: mode == MatrixMode::Two,
            has_total_column: self.has_total_column,
        }
    }

    fn is_square(&self) -> bool {
        self.cells.len() == self.columns || !self.is_whole && self.cells.len() < self.columns
    }

    fn has_same_labels(&self) -> bool {
        let Some((top, left)) = self.top.as_ref().zip(self.left.as_ref()) else { return false };
        let known = HashSet::<&str>::from_iter(top.iter().copied());
        let is_in_order = left.len() <= top.len()
            && top.iter().zip(left).all(|(top, left)| is_same_label(top, left));
        let shared = left.iter().filter(|label| known.contains(*label)).count();
        // A triangle without its diagonal has one name on each side only, and so has a slip of the pen.
        let share_most = has_names(&self.left) && 2 * shared >= left.len().max(top.len());
        is_in_order || shared == left.len() || share_most
    }

    fn share_of(&self, is_counted: fn(f64) -> bool) -> f64 {
        let counted = self.cells.iter().flatten().filter(|&&cell| is_counted(cell)).count();
        counted as f64 / (self.cells.len() * self.columns) as f64
    }

    fn is_binary(&self) -> bool {
        self.share_of(|cell| cell == 0.0 || cell == 1.0) == 1.0
    }

    fn is_sparse(&self) -> bool {
        self.share_of(|cell| cell == 0.0) >= SPARSE_SHARE
    }

    fn square_score(&self) -> Option<f64> {
        let side = self.cells.len().min(self.columns);
        let is_symmetric = (0..side).all(|a| (0..a).all(|b| self.cells[a][b] == self.cells[b][a]));
        let has_empty_diagonal = (0..side).all(|place| self.cells[place][place] == 0.0);
        let has_same_labels = self.has_same_labels();
        let has_same_names = has_same_labels && has_names(&self.left);
        let has_other_labels = self.top.is_some() && self.left.is_some() && !has_same_labels;
        // pandas numbers the rows of a matrix whose columns have names.
        let is_renumbered = has_other_labels && !has_names(&self.left) && is_symmetric;

        let looks_like_one = is_symmetric
            || has_empty_diagonal
            || self.is_binary()
            || has_same_labels && self.is_sparse();
        let is_shaped =
            self.is_square() && self.columns > 2 && (!has_other_labels || is_renumbered);
        (has_same_names || is_shaped && looks_like_one).then(|| {
            SQUARE
                + SAME_LABELS_ON_BOTH_SIDES * f64::from(has_same_labels)
                + SYMMETRIC * f64::from(is_symmetric)
                + EMPTY_DIAGONAL * f64::from(has_empty_diagonal)
                + ZEROS_AND_ONES * f64::from(self.is_binary())
                + WIDE * f64::from(self.columns >= WIDE_COLUMNS)
        })
    }

    fn two_mode_score(&self) -> Option<f64> {
        let has_both_names = has_names(&self.top) && has_names(&self.left);
        let is_wide = self.columns >= WIDE_COLUMNS;
        // Numbers are labels only where the corner shows it, or they would be taken from any table.
        let is_plain = |side: &Option<_>| side.is_none() || has_names(side) || self.is_binary();
        let are_labels_plain = self.has_corner || is_plain(&self.top) && is_plain(&self.left);
        let has_names_over_bits = has_names(&self.top) && self.left.is_some() && self.is_binary();
        let is_too_narrow = self.columns < 3 && !has_both_names && !has_names_over_bits;
        if !are_labels_plain || is_too_narrow || self.cells.len() < 2 {
            return None;
        }
        let width_points = WIDE * f64::from(is_wide);
        if self.is_binary() {
            Some(SQUARE + ZEROS_AND_ONES + width_points + f64::from(self.has_corner))
        } else if self.is_sparse() && (has_both_names || is_wide)
            || has_both_names && self.has_corner
        {
            Some(SQUARE + SPARSE + width_points + f64::from(self.has_corner))
        } else {
            (has_both_names && self.columns > 2).then_some(MERELY_NUMBERS)
        }
    }
}

fn has_names(labels: &Option<Vec<&str>>) -> bool {
    labels.as_ref().is_some_and(|labels| !labels.iter().all(|label| is_number(label)))
}

/// Whether a cell of a matrix is empty, or marked as having no value.
pub(crate) fn is_blank(cell: &str) -> bool {
    matches!(cell, "" | "-" | "–" | "—" | ".") || is_missing(cell)
}

/// A table of correlations marks the significant ones with stars.
pub(crate) fn without_stars(cell: &str) -> &str {
    cell.trim_end_matches('*')
}

pub(crate) fn cell_value(cell: &str) -> Option<f64> {
    match cell {
        "0" | "FALSE" | "False" | "false" => Some(0.0),
        "1" | "TRUE" | "True" | "true" | "x" | "X" | "✓" => Some(1.0),
        _ => number_in(without_stars(cell)),
    }
}
