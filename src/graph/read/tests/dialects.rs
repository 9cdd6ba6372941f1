//! Random weighted and dated graphs, written as people and programs write them. Each is read back exactly,
//! or warned of, or refused with its cause.

use std::collections::BTreeMap;

use jiff::Timestamp;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::read_with;
use crate::graph::Graph;
use crate::testing::seeded_cases;

#[derive(Clone, Copy, Debug)]
struct Row {
    ends: [u32; 2],
    /// In eighths, so that every sum is exact.
    eighths: u32,
    minute: u32,
}

#[derive(Clone, Copy, Debug)]
enum NumberStyle {
    /// With these marks before the decimals and between thousands, and with or without padding.
    Marked {
        decimal: &'static str,
        thousands: &'static str,
        is_padded: bool,
    },
    Percent,
    Fortran,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Layout {
    Table { delimiter: char, has_header: bool, is_time_first: bool, has_margins: bool },
    JsonLines,
    Graphml,
    Dot,
}

#[derive(Clone, Copy, Debug)]
struct Dialect {
    layout: Layout,
    label_prefix: &'static str,
    /// The names of the two ends, the weight and the time.
    names: [&'static str; 4],
    numbers: NumberStyle,
    /// For `strftime`. `None` gives no times.
    time_form: Option<&'static str>,
}

const FIRST_SECOND: i64 = 1_700_000_040;

impl Row {
    fn second(&self) -> i64 {
        FIRST_SECOND + 60 * i64::from(self.minute)
    }
}

impl NumberStyle {
    fn write(self, weight: f64) -> String {
        match self {
            Self::Percent => format!("{}%", 100.0 * weight),
            Self::Fortran => format!("{weight:.9E}").replace('E', "D"),
            Self::Marked { decimal, thousands, is_padded } => {
                let text = if is_padded { format!("{weight:.3}") } else { weight.to_string() };
                let whole = text.split('.').next().unwrap();
                let groups =
                    whole.as_bytes().rchunks(3).rev().map(|group| str::from_utf8(group).unwrap());
                Vec::from_iter(groups).join(thousands) + &text[whole.len()..].replace('.', decimal)
            }
        }
    }
}

impl Dialect {
    fn cells(&self, row: &Row) -> Vec<String> {
        let ends = row.ends.map(|end| format!("{}{end}", self.label_prefix));
        let time = self
            .time_form
            .map(|form| Timestamp::from_second(row.second()).unwrap().strftime(form).to_string());
        ends.into_iter()
            .chain([self.numbers.write(f64::from(row.eighths) / 8.0)])
            .chain(time)
            .collect()
    }

    fn write(&self, rows: &[Row]) -> String {
        let rows = Vec::from_iter(rows.iter().map(|row| self.cells(row)));
        let values = |row: &[String], form: fn(&str, &str) -> String| {
            String::from_iter(
                self.names.iter().zip(row).skip(2).map(|(name, cell)| form(name, cell)),
            )
        };
        let lines = |line: &dyn Fn(&[String]) -> String| {
            String::from_iter(rows.iter().map(|row| line(row) + "\n"))
        };
        match self.layout {
            Layout::JsonLines => lines(&|row| {
                let values = values(row, |name, cell| format!(r#", "{name}": "{cell}""#));
                format!(r#"{{"source": "{}", "target": "{}"{values}}}"#, row[0], row[1])
            }),
            Layout::Graphml => {
                let edges = lines(&|row| {
                    let values =
                        values(row, |name, cell| format!(r#"<data key="{name}">{cell}</data>"#));
                    format!(r#"<edge source="{}" target="{}">{values}</edge>"#, row[0], row[1])
                });
                format!("<graphml><graph>{edges}</graph></graphml>")
            }
            Layout::Dot => {
                let edges = lines(&|row| {
                    let values = values(row, |name, cell| format!(r#""{name}"="{cell}" "#));
                    format!(r#""{}" -- "{}" [{values}]"#, row[0], row[1])
                });
                format!("graph {{\n{edges}}}")
            }
            Layout::Table { delimiter, has_header, is_time_first, has_margins } => {
                let line = |row: &[String]| {
                    let quoted = |cell: &String| {
                        if cell.contains(delimiter) { format!("\"{cell}\"") } else { cell.clone() }
                    };
                    let mut cells = Vec::from_iter(row.iter().take(rows[0].len()).map(quoted));
                    cells.rotate_right(usize::from(is_time_first && self.time_form.is_some()));
                    cells.join(&delimiter.to_string())
                };
                let margin = |cells: [&str; 4], is_written: bool| {
                    if is_written { line(&cells.map(String::from)) + "\n" } else { String::new() }
                };
                let has_margins = has_margins && has_header && delimiter != ' ';
                margin(["Our ties", "", "", ""], has_margins)
                    + &margin(self.names, has_header)
                    + &lines(&line)
                    + &margin(["Total", "", "99", ""], has_margins)
            }
        }
    }
}

fn dialects() -> impl Strategy<Value = Dialect> {
    let table = (select(vec![',', ';', '\t', ' ', '|']), any::<[bool; 4]>()).prop_map(
        |(delimiter, [a, b, is_time_first, has_margins])| Layout::Table {
            delimiter,
            has_header: a || b,
            is_time_first,
            has_margins,
        },
    );
    let layouts =
        prop_oneof![3 => table, 1 => select(vec![Layout::JsonLines, Layout::Graphml, Layout::Dot])];
    let marks =
        select(vec![(".", ""), (".", ","), (",", ""), (",", "."), (",", "\u{a0}"), (".", "'")]);
    let marked = (marks, any::<bool>()).prop_map(|((decimal, thousands), is_padded)| {
        NumberStyle::Marked { decimal, thousands, is_padded }
    });
    let numbers =
        prop_oneof![4 => marked, 1 => select(vec![NumberStyle::Percent, NumberStyle::Fortran])];
    let ends = select(vec![
        ["source", "target"],
        ["From", "To"],
        ["node1", "node2"],
        ["Person", "Friend"],
    ]);
    let names = (
        ends,
        select(vec!["weight", "Freq", "value", "calls"]),
        select(vec!["time", "Date", "sent"]),
    )
        .prop_map(|([source, target], weight, time)| [source, target, weight, time]);
    let time_forms = prop::option::of(select(vec![
        "%s",
        "%FT%TZ",
        "%F %R",
        "%d/%m/%Y %R",
        "%m/%d/%y %I:%M %p",
        "%d.%m.%Y %T",
        "%a, %d %b %Y %T +0000",
        "%a %b %d %T %Y",
    ]));
    (layouts, select(vec!["", "n", "Zoë "]), names, numbers, time_forms)
        .prop_map(|(layout, label_prefix, names, numbers, time_form)| Dialect {
            layout,
            label_prefix,
            names,
            numbers,
            time_form,
        })
        .prop_filter("outside tables, a format says that a point is the decimal mark", |dialect| {
            matches!(dialect.layout, Layout::Table { .. })
                || !matches!(dialect.numbers, NumberStyle::Marked { thousands: ".", .. })
        })
}

fn graphs() -> impl Strategy<Value = Vec<Row>> {
    let rows = |(nodes, step, most): (u32, u32, u32)| {
        let row =
            (0..nodes, 1..nodes, 1..most, 0..200_000u32).prop_map(move |(a, gap, size, minute)| {
                let b = (a + gap) % nodes;
                Row { ends: [a, b], eighths: size * step, minute }
            });
        prop::collection::vec(row, 4..40)
    };
    (4..30u32, select(vec![1, 8]), select(vec![10, 3000, 20_000_000])).prop_flat_map(rows)
}

/// The weight of each pair of labels at each time, which is 0 without times.
type Content = BTreeMap<([String; 2], i64), f64>;

fn content_of(contacts: impl Iterator<Item = ([String; 2], i64, f64)>) -> Content {
    let mut content = Content::new();
    for (mut ends, time, weight) in contacts {
        ends.sort();
        *content.entry((ends, time)).or_default() += weight;
    }
    content
}

fn written(rows: &[Row], dialect: &Dialect) -> Content {
    content_of(rows.iter().map(|row| {
        let ends = row.ends.map(|end| format!("{}{end}", dialect.label_prefix));
        (ends, dialect.time_form.map_or(0, |_| row.second()), f64::from(row.eighths) / 8.0)
    }))
}

fn read_back(graph: &Graph) -> Content {
    let labels = |pair: [u32; 2]| pair.map(|node| graph.label(node).into_owned());
    match graph.contacts() {
        Some(_) => content_of(
            graph
                .weighted_contacts()
                .map(|(contact, weight)| (labels(contact.pair), contact.time as i64, weight)),
        ),
        None => content_of(
            graph
                .edge_list()
                .zip(graph.edge_weights())
                .map(|(pair, weight)| (labels(pair), 0, weight)),
        ),
    }
}

/// Returns whether it is read exactly, and fails if it is misread in silence.
fn is_exact(rows: &[Row], dialect: &Dialect) -> Result<bool, TestCaseError> {
    let file = dialect.write(rows);
    match read_with(&file, "") {
        Ok(reading) if read_back(&reading.graph) == written(rows, dialect) => return Ok(true),
        Ok(reading) => {
            prop_assert!(!reading.notes.warnings.is_empty(), "{file}{:?}", reading.notes)
        }
        Err(refusal) => prop_assert!(refusal.line.is_some(), "{file}{refusal}"),
    }
    Ok(false)
}

proptest! {
    #![proptest_config(seeded_cases(1500))]
    #[test]
    fn no_dialect_is_misread_in_silence(rows in graphs(), dialect in dialects()) {
        is_exact(&rows, &dialect)?;
    }
}

/// A reader that warned of every file would pass the test above.
#[test]
fn most_dialects_are_read_exactly() {
    let mut runner = TestRunner::deterministic();
    let mut draw = || (graphs(), dialects()).new_tree(&mut runner).unwrap().current();
    let exact =
        (0..500).map(|_| draw()).filter(|(rows, dialect)| is_exact(rows, dialect).unwrap()).count();
    assert!(exact >= 400, "{exact} of 500");
}
