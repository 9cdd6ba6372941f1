//! Tables of one edge a row: SNAP, KONECT, Gephi's CSV, networkx, and whatever a spreadsheet saves.

use std::borrow::Cow;

use super::time_column::TimeParser;
use super::weight_column::{KonectWeights, WeightSource};
use super::{integer_rows, time_column, weight_column};
use crate::graph::export::unguarded;
use crate::graph::read::build::{Collector, DecimalMark, WeightOption};
use crate::graph::read::input::Text;
use crate::graph::read::table::{Delimiter, EdgeColumns, Fields, Table, column_named, is_number};
use crate::graph::read::{Result, counted, excerpt};

/// What the first line of a KONECT file declares, such as `% bip unweighted`.
pub(super) struct Konect {
    pub is_declared: bool,
    is_two_sided: bool,
    is_directed: bool,
    weights: KonectWeights,
}

impl Konect {
    pub fn of(text: &str) -> Self {
        let line = text.strip_prefix('%').and_then(|rest| rest.split(['\n', '\r']).next());
        let mut words = line.unwrap_or("").split_whitespace();
        let kind = words.next().filter(|kind| ["sym", "asym", "bip"].contains(kind));
        let weights = match kind.and(words.next()) {
            None => KonectWeights::Nothing,
            Some("unweighted" | "dynamic") => KonectWeights::Unweighted,
            Some(_) => KonectWeights::Weighted,
        };
        Self {
            is_declared: kind.is_some(),
            is_two_sided: kind == Some("bip"),
            is_directed: kind == Some("asym"),
            weights,
        }
    }
}

/// The columns that are read beside the two ends.
struct ExtraColumns<'a> {
    time: Option<usize>,
    weight: Option<WeightSource<'a>>,
    /// Gephi's `Type`, which says whether an edge is directed.
    kind: Option<usize>,
}

impl<'a> ExtraColumns<'a> {
    /// Finds those columns, and gives the table its two ends: those `found`, unless `columns`
    /// states others.
    fn assign(
        table: &mut Table,
        found: EdgeColumns,
        konect: &Konect,
        graph: &mut Collector<'a>,
    ) -> Result<Self> {
        let stated = graph.options.columns.as_deref();
        let stated = stated.map(|option| stated_edge_columns(table, option)).transpose()?;
        let places = stated.unwrap_or(found);
        table.columns = places.ends;
        table.columns_are_stated = stated.is_some();

        let weights = &mut graph.weights;
        let is_detected = weights.option == WeightOption::Detect;
        let weight = match places.weight {
            Some(column) if is_detected => {
                if stated.is_some() {
                    weights.option = WeightOption::Field("weight");
                }
                Some(WeightSource::Column(column))
            }
            None if is_detected && places.time.is_some() && table.header.is_none() => None,
            _ => weight_column::find(table, weights.option, konect.weights, &mut graph.notes)?,
        };
        if let Some(weight) = weight {
            weights.decimal_mark =
                DecimalMark::of(table.sample.iter().map(|row| weight.in_row(row)));
        }

        let kind = table.header.as_ref().and_then(|header| column_named(header, "type"));
        let mut extra = Self { time: None, weight, kind };
        let is_free = |column: usize| !table.columns.contains(&column) && !extra.uses(column);
        extra.time = match places.time {
            None if stated.is_none() => time_column::find(table, is_free, &mut graph.notes),
            time => time.filter(|&column| is_free(column)),
        };
        Ok(extra)
    }

    fn weight_column(&self) -> Option<usize> {
        if let Some(WeightSource::Column(column)) = self.weight { Some(column) } else { None }
    }

    fn uses(&self, column: usize) -> bool {
        self.time == Some(column) || self.weight_column() == Some(column)
    }

    fn leaves_unread(&self, row: &Fields) -> bool {
        let used =
            2 + usize::from(self.time.is_some()) + usize::from(self.weight_column().is_some());
        match self.weight {
            Some(WeightSource::Attribute(_)) => row.dictionary().contains(','),
            _ => !row.tail.is_empty() || (row.len() > used && row.filled() > used),
        }
    }
}

fn stated_edge_columns(table: &Table, option: &str) -> Result<EdgeColumns> {
    // `Person,Friend,weight` names the two ends, where three other names would start with a time.
    let rest = option.strip_suffix(",weight").filter(|ends| ends.split(',').count() == 2);
    let rest = rest.filter(|ends| !ends.contains("source")).unwrap_or(option);
    let [source, target, time] = table.stated_columns(rest, ["source", "target", "time"])?;
    let weight = table.stated_column(option, "weight");
    Ok(EdgeColumns { time, weight, ..EdgeColumns::of([source.unwrap_or(0), target.unwrap_or(1)]) })
}

/// What a writer has done to the labels, and reading undoes.
#[derive(Clone, Copy, PartialEq)]
enum LabelSpelling {
    Plain,
    /// Our own CSV has an apostrophe before what a spreadsheet would run.
    Guarded,
    /// R writes the id 100000 as 1e+05.
    Exponents,
}

impl LabelSpelling {
    fn of(table: &Table) -> Self {
        let is_ours = |header: &Fields| header.iter().take(2).eq(["source", "target"]);
        let is_guarded =
            table.delimiter == Delimiter::Char(b',') && table.header.as_ref().is_some_and(is_ours);
        match table.columns.iter().all(|&column| table.cells(column).all(is_number)) {
            true => Self::Exponents,
            false if is_guarded => Self::Guarded,
            false => Self::Plain,
        }
    }

    #[inline]
    fn undo(self, label: &str) -> Cow<'_, str> {
        /// Up to here a float holds every whole number.
        const EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
        match self {
            Self::Plain => label.into(),
            Self::Exponents if matches!(label.as_bytes(), [.., b'e', b'+', _, _]) => {
                let is_whole = |number: &f64| number.fract() == 0.0 && number.abs() < EXACT;
                let whole = label.parse().ok().filter(is_whole);
                whole.map_or(label.into(), |number| number.to_string().into())
            }
            _ => unguarded(label).into(),
        }
    }
}

/// Returns the columns that were read.
pub(super) fn read(
    text: &mut Text,
    table: &mut Table,
    found: EdgeColumns,
    konect: &Konect,
    graph: &mut Collector,
) -> Result<EdgeColumns> {
    let extra = ExtraColumns::assign(table, found, konect, graph)?;
    let rows_with_extras = read_rows(text, table, konect, &extra, graph)?;
    if konect.is_directed {
        graph.directed_edges = graph.pairs.len() as u64;
    }
    if konect.is_two_sided {
        graph.note_two_sides();
    }
    if rows_with_extras > 0 {
        note_other_columns(table, &extra, rows_with_extras, graph);
    }
    note_doubtful_first_row(table, graph);

    let weight = extra.weight_column().filter(|_| graph.weights.is_kept());
    Ok(EdgeColumns { time: extra.time, weight, ..EdgeColumns::of(table.columns) })
}

/// Returns how many rows had more than was read of them.
fn read_rows(
    text: &mut Text,
    table: &mut Table,
    konect: &Konect,
    extra: &ExtraColumns,
    graph: &mut Collector,
) -> Result<u64> {
    let has_only_ends = extra.time.is_none() && extra.weight.is_none() && table.width == 2;
    let is_plain = has_only_ends
        && !konect.is_two_sided
        && table.columns == [0, 1]
        && graph.options.missing.is_none();
    let spelling = LabelSpelling::of(table);
    let mut time_parser = TimeParser::new(graph.options.dates);
    let mut row = Fields::default();
    let (mut rows_with_extras, mut rows_with_gaps) = (0, 0);
    loop {
        if is_plain {
            integer_rows::read(text, table.delimiter, graph)?;
        }
        let Some(line) = table.next_row(text, &mut row)? else { break };
        let mut add = || -> Result<()> {
            let ends =
                [table.required(&row, 0)?, table.required(&row, 1)?].map(|end| spelling.undo(end));
            if ends.iter().any(|end| graph.options.marks_missing(end)) {
                rows_with_gaps += 1;
                let mut present = ends.iter().filter(|end| !graph.options.marks_missing(end));
                return present.try_for_each(|end| graph.declare(end).map(drop));
            }
            match &ends {
                [left, right] if konect.is_two_sided => graph.two_sided_edge(left, right)?,
                [source, target] => graph.edge(source, target)?,
            }
            if let Some(weight) = extra.weight {
                graph.weigh(weight.in_row(&row))?;
            }
            if let Some(column) = extra.time {
                time_parser.read(row.get(column), line, &mut graph.times)?;
            }
            Ok(())
        };
        add().map_err(|error| error.on(line))?;
        rows_with_extras += u64::from(extra.leaves_unread(&row));
        let says_directed = |column| row.get(column).eq_ignore_ascii_case("directed");
        graph.directed_edges += u64::from(extra.kind.is_some_and(says_directed));
    }
    time_parser.finish(&mut graph.notes)?;
    graph.notes.count(rows_with_gaps, "# row[ has|s have] a missing end, and gave no edge.");
    Ok(rows_with_extras)
}

/// Says which columns were ignored in that many `rows`.
fn note_other_columns(table: &Table, extra: &ExtraColumns, rows: u64, graph: &mut Collector) {
    let header = table.header.iter().flat_map(|header| header.iter().enumerate());
    let extras = header.filter(|&(column, name)| {
        !table.columns.contains(&column) && !extra.uses(column) && !name.is_empty()
    });
    let extras = Vec::from_iter(extras);
    let names: Vec<String> = extras.iter().take(10).map(|(_, name)| excerpt(name)).collect();
    let listed = if names.is_empty() { String::new() } else { format!(" ({})", names.join(", ")) };
    let rows = counted(rows, "# row[|s]");
    let lacks_weights = extra.weight.is_none() && graph.weights.option == WeightOption::Detect;
    let advice = if lacks_weights { " `weight` names one that holds weights." } else { "" };
    graph.notes.add(format!("Extra columns{listed} were ignored in {rows}.{advice}"));
    if lacks_weights {
        weight_column::warn_if_passed_over(table, &extras, &mut graph.notes);
    }

    let has_three_numbers = |row: &Fields| row.len() >= 3 && row.iter().take(3).all(is_number);
    if table.header.is_none()
        && !table.columns_are_stated
        && extra.time.is_none()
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
    // pandas calls its columns 0 and 1, unless it is told their names.
    let is_placeholder = || {
        first == &[0, 1]
            && table.delimiter == Delimiter::Char(b',')
            && rest.iter().flatten().all(|&key| key > 1)
    };
    let is_count =
        counts_the_rest() && rest.iter().flatten().filter(|&&key| key == first[0]).count() < 2;
    let is_alone = is_lone_text();
    if is_alone || is_count || is_placeholder() {
        let (line, source, target) = (table.first_line, excerpt(&source), excerpt(&target));
        let sentence = format!(
            "Line {line} was read as an edge from {source} to {target}. If it is a header or a count, pass `header=true`."
        );
        // In a graph of many isolated edges, one more is no sign of a header.
        let is_usual = is_alone && 2 * graph.interner.text_count() > 3 * rest.len() as u64;
        if is_usual { graph.notes.add(sentence) } else { graph.notes.warn(sentence) }
    }
}
