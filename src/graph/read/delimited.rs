//! Edge lists: SNAP, KONECT, Gephi's CSV, networkx, and whatever a spreadsheet saves.

use super::collector::Collector;
use super::error::{Fault, ReadError, Result, ambiguous, excerpt, invalid};
use super::fields::{Delimiter, Fields, is_number};
use super::interner::Key;
use super::notes::counted;
use super::table::Table;
use super::text::Text;
use super::time::{COLUMN_NAMES, Clock};
use super::vocabulary::{EDGES, column_named};
use super::weighing::{Notation, Wish};
use super::weight_column::{self, Declared, WeightPlace};

/// What the first line of a KONECT file declares, such as `% bip unweighted`.
struct Konect {
    is_two_sided: bool,
    is_directed: bool,
    weights: Declared,
}

impl Konect {
    fn of(text: &str) -> Self {
        let line = text.strip_prefix('%').and_then(|rest| rest.split(['\n', '\r']).next());
        let mut words = line.unwrap_or("").split_whitespace();
        let kind = words.next().filter(|kind| ["sym", "asym", "bip"].contains(kind));
        let weights = match kind.and(words.next()) {
            None => Declared::Nothing,
            Some("unweighted" | "dynamic") => Declared::Unweighted,
            Some(_) => Declared::Weighted,
        };
        Self { is_two_sided: kind == Some("bip"), is_directed: kind == Some("asym"), weights }
    }
}

/// Where a row has what else is read of it, beside its two ends.
struct Roles<'a> {
    time: Option<usize>,
    weight: Option<WeightPlace<'a>>,
    /// Gephi's `Type`, which says whether an edge is directed.
    kind: Option<usize>,
}

impl<'a> Roles<'a> {
    /// It also moves the table's two ends to where `columns` puts them.
    fn assign(table: &mut Table, konect: &Konect, graph: &mut Collector<'a>) -> Result<Self> {
        let named = |table: &Table, names| column_named(table.header.as_ref()?, names);
        let mut time = named(table, COLUMN_NAMES);
        let mut stated_weight = None;
        if let Some(option) = &graph.options.columns {
            stated_weight = table.stated_column(option, "weight");
            // `Person,Friend,weight` names the two ends, where three other names would start with a time.
            let rest = option.strip_suffix(",weight").filter(|ends| ends.split(',').count() == 2);
            let rest = rest.filter(|ends| !ends.contains("source")).unwrap_or(option);
            let [source, target, stated_time] =
                table.stated_columns(rest, ["source", "target", "time"])?;
            time = stated_time;
            table.columns = [source.unwrap_or(0), target.unwrap_or(1)];
            table.columns_are_stated = true;
        }

        let weighing = &mut graph.weighing;
        let weight = match stated_weight {
            Some(column) if weighing.wish == Wish::Detect => {
                weighing.wish = Wish::Field("weight");
                Some(WeightPlace::Column(column))
            }
            _ => weight_column::find(table, weighing.wish, konect.weights, &mut graph.notes)?,
        };
        if let Some(weight) = weight {
            weighing.notation = Notation::of(table.sample.iter().map(|row| weight.in_row(row)));
        }
        let mut roles = Self { time: None, weight, kind: named(table, "type") };
        roles.time = time.filter(|&column| !table.columns.contains(&column) && !roles.uses(column));
        Ok(roles)
    }

    fn uses(&self, column: usize) -> bool {
        self.time == Some(column)
            || matches!(self.weight, Some(WeightPlace::Column(own)) if own == column)
    }

    fn leaves_some_of(&self, row: &Fields) -> bool {
        let has_weight_column = matches!(self.weight, Some(WeightPlace::Column(_)));
        let used = 2 + usize::from(self.time.is_some()) + usize::from(has_weight_column);
        match self.weight {
            Some(WeightPlace::Attribute(_)) => row.dictionary().contains(','),
            _ => !row.tail.is_empty() || (row.len() > used && row.filled() > used),
        }
    }
}

pub(super) fn read(text: &mut Text, graph: &mut Collector) -> Result<()> {
    let konect = Konect::of(text.ahead());
    let has_line_end =
        text.ahead().trim_end().contains(['\n', '\r']) || text.ahead().ends_with('\n');
    let mut table = Table::open(text, graph.options, &EDGES, &mut graph.notes)?;
    if graph.options.columns.is_none() {
        refuse_other_tables(&table, has_line_end).map_err(|error| error.on(table.first_line))?;
    }
    let roles = Roles::assign(&mut table, &konect, graph)?;

    let rows_with_extras = read_rows(text, &mut table, &konect, &roles, graph)?;
    if graph.pairs.is_empty() {
        return Err(invalid(
            "the file has no edges; if its rows start with # or %, pass `comments=none`",
        ));
    }
    if konect.is_directed {
        graph.directed_edges = graph.pairs.len() as u64;
    }
    if konect.is_two_sided {
        graph.note_two_sides();
    }

    table.note_skipped(&mut graph.notes);
    note_other_columns(&table, &roles, rows_with_extras, graph);
    note_doubtful_first_row(&table, graph);
    Ok(())
}

/// Returns how many rows had more than was read of them.
fn read_rows(
    text: &mut Text,
    table: &mut Table,
    konect: &Konect,
    roles: &Roles,
    graph: &mut Collector,
) -> Result<u64> {
    let has_only_ends = roles.time.is_none() && roles.weight.is_none() && table.width == 2;
    let is_plain = has_only_ends && !konect.is_two_sided && table.columns == [0, 1];
    let mut clock = Clock::default();
    let mut row = Fields::default();
    let mut rows_with_extras = 0;
    loop {
        if is_plain {
            read_integer_rows(text, table.delimiter, graph)?;
        }
        let Some(line) = table.next_row(text, &mut row)? else { return Ok(rows_with_extras) };
        let mut add = || -> Result<()> {
            match [table.required(&row, 0)?, table.required(&row, 1)?] {
                [left, right] if konect.is_two_sided => graph.two_sided_edge(left, right)?,
                [source, target] => graph.edge(source, target)?,
            }
            if let Some(weight) = roles.weight {
                graph.weigh(weight.in_row(&row))?;
            }
            if let Some(column) = roles.time {
                graph.times.push(clock.read(row.get(column))?);
            }
            Ok(())
        };
        add().map_err(|error| error.on(line))?;
        rows_with_extras += u64::from(roles.leaves_some_of(&row));
        let says_directed = |column| row.get(column).eq_ignore_ascii_case("directed");
        graph.directed_edges += u64::from(roles.kind.is_some_and(says_directed));
    }
}

/// Takes rows of two plain integers straight from the buffer, up to the first row of any other kind.
fn read_integer_rows(text: &mut Text, delimiter: Delimiter, graph: &mut Collector) -> Result<()> {
    let bytes = text.ahead().as_bytes();
    let (mut taken, mut rows) = (0, 0);
    while let Some(window) = bytes[taken..].first_chunk::<32>()
        && let Some((source, gap)) = leading_integer(window)
        && delimiter.matches(window[gap])
        && let Some((target, digits)) = leading_integer(&window[gap + 1..])
        && let [b'\n', ..] | [b'\r', b'\n', ..] = window[gap + 1 + digits..]
    {
        let end = gap + 1 + digits;
        taken += end + 1 + usize::from(window[end] == b'\r');
        rows += 1;
        graph.pair([source, target])?;
    }
    text.skip(taken, rows);
    Ok(())
}

/// The value and length of a plain integer of up to eight digits, found without a branch per digit.
#[inline]
fn leading_integer(bytes: &[u8]) -> Option<(Key, usize)> {
    const EACH: u64 = u64::from_le_bytes([1; 8]);
    let digits = u64::from_le_bytes(*bytes.first_chunk()?) ^ (EACH * u64::from(b'0'));
    let non_digits = (digits.wrapping_add(EACH * 0x76) | digits) & (EACH * 0x80);
    let length = non_digits.trailing_zeros() as usize / 8;
    if length == 0 || (length > 1 && bytes[0] == b'0') {
        return None;
    }
    let value = digits << (64 - 8 * length);
    let value = (value.wrapping_mul(10) + (value >> 8)) & 0x00ff_00ff_00ff_00ff;
    let value = (value.wrapping_mul(100) + (value >> 16)) & 0x0000_ffff_0000_ffff;
    Some(((value.wrapping_mul(10_000) + (value >> 32)) as Key, length))
}

/// Refuses tables whose first two columns would read as edges but very likely are not.
fn refuse_other_tables(table: &Table, has_line_end: bool) -> Result<()> {
    let (rows, width) = (&table.sample, table.width);
    let is_named = table.header.as_ref().is_some_and(|header| EDGES.recognise(header).is_some());
    if is_named || rows.is_empty() || width < 3 {
        return Ok(());
    }
    if !has_line_end {
        return Err(ambiguous(format!(
            "the whole file is one row of {width} fields; if that is one edge, pass \
             `columns=source,target`"
        )));
    }
    let column = |index: usize| rows.iter().map(move |row| row.get(index));
    let is_labelled_matrix = table.header.as_ref().is_some_and(|header| {
        (rows.len() + 1 == width && width > 3 || rows.len() > 50)
            && header.iter().skip(1).zip(column(0)).all(|(name, label)| name == label)
    });
    let is_bare_matrix = (rows.len() == width || rows.len() < width && width > 50)
        && rows.iter().all(|row| row.len() == width && row.iter().all(is_number))
        && (0..rows.len()).all(|i| rows[i].get(i).parse() == Ok(0.0));
    if is_labelled_matrix || is_bare_matrix {
        return Err(ReadError::new(
            Fault::Ambiguous,
            "this looks like an adjacency matrix; save it with one edge a row, or pass \
             `columns=source,target` if it is an edge list",
        ));
    }
    let is_integer = |field: &str| field.bytes().all(|byte| byte.is_ascii_digit());
    let is_measure =
        |field: &str| !is_integer(field) && is_number(field.split([' ', 'T']).next().unwrap_or(""));
    let is_id_column = |index| column(index).all(is_integer) || !column(index).any(is_number);
    if table.header.is_none() && column(0).any(is_measure) && is_id_column(1) && is_id_column(2) {
        return Err(ambiguous(
            "the first column holds weights or times, not labels like the next two; pass \
             `columns=_,source,target`, `columns=time,source,target` or `columns=source,target`",
        ));
    }
    Ok(())
}

fn note_other_columns(table: &Table, roles: &Roles, rows_with_extras: u64, graph: &mut Collector) {
    if let Some(WeightPlace::Column(column)) = roles.weight
        && graph.weighing.wish != Wish::None
    {
        let number = column + 1;
        graph
            .notes
            .add(format!("Column {number} was read as the weight; `weight=none` ignores it."));
    }
    if rows_with_extras == 0 {
        return;
    }

    let header = table.header.iter().flat_map(|header| header.iter().enumerate());
    let extras = header.filter(|&(column, name)| {
        !table.columns.contains(&column) && !roles.uses(column) && !name.is_empty()
    });
    let names: Vec<String> = extras.take(10).map(|(_, name)| excerpt(name)).collect();
    let listed = if names.is_empty() { String::new() } else { format!(" ({})", names.join(", ")) };
    let rows = counted(rows_with_extras, "# row[|s]");
    let is_open = roles.weight.is_none() && graph.weighing.wish == Wish::Detect;
    let advice = if is_open { " `weight` names one that holds weights." } else { "" };
    graph.notes.add(format!("Extra columns{listed} were ignored in {rows}.{advice}"));

    let has_three_numbers = |row: &Fields| row.len() >= 3 && row.iter().take(3).all(is_number);
    if table.header.is_none()
        && !table.columns_are_stated
        && table.sample.iter().all(has_three_numbers)
    {
        graph.notes.add(
            "If a column holds times, pass `columns=time,source,target` or `columns=source,target,time` to read a contact trace.",
        );
    }
}

/// Says so when the first row was read as an edge although it stands out.
fn note_doubtful_first_row(table: &Table, graph: &mut Collector) {
    let [first, rest @ ..] = &graph.pairs[..] else { return };
    if table.header.is_some() || graph.options.header.is_some() || rest.len() < 2 {
        return;
    }
    let [source, target] = first.map(|key| graph.interner.label(key));
    let is_lone_text = || {
        !is_number(&source)
            && !is_number(&target)
            && !rest.iter().flatten().any(|k| first.contains(k))
    };
    let counts_the_rest =
        || target.parse() == Ok(rest.len()) && rest.iter().flatten().all(|&key| key <= first[0]);
    if is_lone_text() || counts_the_rest() {
        let (line, source, target) = (table.first_line, excerpt(&source), excerpt(&target));
        graph.notes.add(format!(
            "Line {line} was read as an edge from {source} to {target}. If it is a header or a \
             count, pass `header=true`."
        ));
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded_cases(500))]
        #[test]
        fn fast_integers_equal_parsed_ones(text in "[0-9]{0,8}[ ,/:a\u{e9}\u{7ff}][0-9 ]{8}") {
            let length = text.bytes().take_while(u8::is_ascii_digit).count();
            let is_plain = crate::graph::labels::is_plain_integer(&text[..length]);
            let expected = is_plain.then(|| (text[..length].parse().unwrap(), length));
            prop_assert_eq!(leading_integer(text.as_bytes()), expected);
        }
    }
}
