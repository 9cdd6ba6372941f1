//! The units, totals and footnotes around a table, which are not its data.

use super::fields::Fields;
use super::vocabulary::normalised;

/// Whether a label is what spreadsheets, pandas or R call a row or a column of totals.
pub(crate) fn is_total(label: &str) -> bool {
    #[rustfmt::skip]
    const NAMES: [&str; 22] = [
        "total", "totals", "grandtotal", "subtotal", "rowtotal", "columntotal", "totalresult", "sum", "all", "overall",
        "summe", "gesamt", "gesamtergebnis", "ergebnis", "totale", "totaal", "totalgénéral", "totalgeneral", "итого",
        "合计", "合計", "总计",
    ];
    // Every row of a matrix is asked, so the quick tests come first.
    if label.bytes().any(|byte| byte.is_ascii_digit()) {
        return false;
    }
    let first = label.chars().flat_map(char::to_lowercase).find(|letter| letter.is_alphanumeric());
    let could_be = |name: &&str| name.chars().next() == first && name.len() <= label.len();
    NAMES.iter().any(could_be) && NAMES.contains(&&*normalised(label))
}

/// Whether it could be nothing else, as `All` and `Sum` could.
pub(super) fn is_plainly_total(label: &str) -> bool {
    is_total(label) && !["all", "overall", "sum"].contains(&&*normalised(label))
}

/// A row of an edge list that is no edge.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Margin {
    /// `Total,,10`, which may stand anywhere.
    Total,
    /// `(name),(name),(kg)`, which may stand above the edges.
    Units,
    /// `,,EUR`, which may stand above or below them.
    NoEnds,
    /// `Source: our survey`, which may stand below them.
    Footnote,
}

impl Margin {
    /// `ends` are the columns of the two ends.
    #[inline]
    pub fn of(row: &Fields, ends: [usize; 2]) -> Option<Self> {
        match ends.map(|end| row.get(end)) {
            ["", ""] => Some(Self::NoEnds),
            [unit, same] if unit.starts_with('(') && unit == same && !unit.contains(',') => {
                Some(Self::Units)
            }
            [lone, ""] | ["", lone] => Self::of_lone_end(lone, row),
            _ => None,
        }
    }

    #[cold]
    fn of_lone_end(cell: &str, row: &Fields) -> Option<Self> {
        // Excel calls a group's subtotal `Ann Total`.
        if is_total(cell) || cell.rsplit(' ').next().is_some_and(is_total) {
            return Some(Self::Total);
        }
        let is_prose = cell.contains(": ") || cell.starts_with('*') || cell.split(' ').count() > 3;
        (is_prose && row.filled() == 1).then_some(Self::Footnote)
    }
}
