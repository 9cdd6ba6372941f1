//! A sweep's rows and its single trials, as they are listed.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, Write};

use serde::Serialize;
use serde_json::{Map, Value};
use utoipa::ToSchema;

use super::measures::{MeasureKind, MeasureNames, in_order};
use super::row::{Row, Successful, setting_text, varied_paths};
use super::spread::Spread;
use super::trial::Trial;
use crate::graph::export::Escape;
use crate::report::score::NodeMeasure;

/// One trial. Beside these fields it has a number for each of its row's built-in measures.
#[derive(Serialize, ToSchema)]
pub(crate) struct TrialLine<'a> {
    /// Trials go round the rows, from 0.
    number: u32,
    /// What its row varies, by path. In a search, its own graph and ids.
    #[schema(value_type = HashMap<String, Value>)]
    settings: Cow<'a, Map<String, Value>>,
    /// The name of its stored graph, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    graph_name: Option<&'a str>,
    /// A job with this seed and these settings repeats it.
    seed: u64,
    success: bool,
    /// The code of its failure, if it failed.
    #[schema(required)]
    error: Option<&'a str>,
    /// Why it is no success: its failure, with a script's line, or what is wrong with its answer.
    #[schema(required)]
    reason: Option<&'a str>,
    /// The algorithm that gave its answer, which is `upcast` after a fallback.
    #[schema(required)]
    solved_by: Option<&'a str>,
    /// Of its simulation; null for a trial that release 0.1.0 ran, or that never began.
    #[schema(required)]
    seconds: Option<f64>,
    /// Its graph's size. All three are null for a trial that a release up to 0.2.0 ran, or that never began.
    #[schema(required)]
    nodes: Option<u32>,
    /// Null on an endless generator too, like `max_degree`.
    #[schema(required)]
    edges: Option<u64>,
    #[schema(required)]
    max_degree: Option<u32>,
    #[serde(flatten, serialize_with = "in_order")]
    #[schema(ignore)]
    built_in: &'a BTreeMap<String, f64>,
    /// As in a job's summary.
    measures: &'a BTreeMap<String, NodeMeasure>,
    check_measures: &'a BTreeMap<String, f64>,
    /// Such as `phase.elect.messages`.
    phase_costs: BTreeMap<String, f64>,
    #[serde(skip)]
    trial: &'a Trial,
}

impl<'a> TrialLine<'a> {
    pub fn new(
        number: u32,
        settings: Cow<'a, Map<String, Value>>,
        graph_name: Option<&'a str>,
        seed: u64,
        trial: &'a Trial,
    ) -> Self {
        let Trial { is_success, error, reason, solved_by, seconds, size, .. } = trial;
        let mut phase_costs = BTreeMap::new();
        trial.visit_measures(|name, value| {
            if MeasureKind::of(name) == MeasureKind::PhaseCost {
                phase_costs.insert(name.to_owned(), value);
            }
        });
        Self {
            number,
            settings,
            graph_name,
            seed,
            success: *is_success,
            error: error.as_deref(),
            reason: reason.as_deref(),
            solved_by: solved_by.as_deref(),
            seconds: *seconds,
            nodes: size.map(|size| size.nodes),
            edges: size.and_then(|size| size.edges),
            max_degree: size.and_then(|size| size.max_degree),
            built_in: &trial.measures,
            measures: &trial.node_measures,
            check_measures: &trial.check_measures,
            phase_costs,
            trial,
        }
    }
}

fn or_blank(value: Option<impl Display>) -> String {
    value.map_or_else(String::new, |value| value.to_string())
}

/// Writes each cell with a comma after it.
fn write_cells(
    out: &mut dyn Write,
    escape: Escape,
    mut cells: impl Iterator<Item = String>,
) -> io::Result<()> {
    cells.try_for_each(|cell| write!(out, "{},", escape.csv_cell(cell.into())))
}

/// Writes each cell with a comma before it.
fn append_cells<'a>(
    out: &mut dyn Write,
    escape: Escape,
    cells: impl IntoIterator<Item: Into<Cow<'a, str>>>,
) -> io::Result<()> {
    cells.into_iter().try_for_each(|cell| write!(out, ",{}", escape.csv_cell(cell.into())))
}

/// A CSV table of trials. It must be shown every trial first, to know its columns.
pub(crate) struct TrialTable {
    escape: Escape,
    paths: Vec<String>,
    measures: MeasureNames,
    has_graph_names: bool,
}

impl TrialTable {
    pub fn new(escape: Escape) -> Self {
        Self { escape, paths: Vec::new(), measures: <_>::default(), has_graph_names: false }
    }

    pub fn add_columns_for(&mut self, line: &TrialLine) {
        for path in line.settings.keys() {
            if !self.paths.contains(path) {
                self.paths.push(path.clone());
            }
        }
        line.trial.visit_measures(|name, _| _ = self.measures.admit(name));
        self.has_graph_names |= line.graph_name.is_some();
    }

    pub fn write_head(&self, out: &mut dyn Write) -> io::Result<()> {
        // A sweep may vary `seed`, and two columns must not share a name.
        let head = |path: &String| if path == "seed" { "settings.seed" } else { path }.to_owned();
        write_cells(out, self.escape, self.paths.iter().map(head))?;
        write!(out, "number,seed,success,error,seconds")?;
        append_cells(out, self.escape, self.measures.earlier())?;
        // Programs may read the columns by place, so newer ones go last.
        write!(out, ",solved_by,reason")?;
        append_cells(out, self.escape, self.has_graph_names.then_some("graph_name"))?;
        append_cells(out, self.escape, self.measures.later())?;
        writeln!(out)
    }

    pub fn write_line(&self, line: &TrialLine, out: &mut dyn Write) -> io::Result<()> {
        let TrialLine { number, seed, success, .. } = line;
        let mut values = BTreeMap::new();
        line.trial.visit_measures(|name, value| _ = values.insert(name.to_owned(), value));
        let write_values = |out: &mut dyn Write, names: Vec<&str>| {
            names.into_iter().try_for_each(|name| write!(out, ",{}", or_blank(values.get(name))))
        };

        write_cells(
            out,
            self.escape,
            self.paths.iter().map(|path| setting_text(&line.settings, path)),
        )?;
        let (error, seconds) = (or_blank(line.error), or_blank(line.seconds));
        write!(out, "{number},{seed},{success},{error},{seconds}")?;
        write_values(out, self.measures.earlier())?;
        let texts = [line.solved_by, line.reason]
            .into_iter()
            .chain(self.has_graph_names.then_some(line.graph_name));
        append_cells(out, self.escape, texts.map(Option::unwrap_or_default))?;
        write_values(out, self.measures.later())?;
        writeln!(out)
    }
}

/// A group of columns in the CSV of rows.
enum RowColumns<'a> {
    Counts,
    /// A measure's mean, standard deviation, least and largest value.
    Spread(&'a str),
    /// The same over the successful trials.
    SuccessfulSpread(&'a str),
    Shortfalls,
    /// How many trials have a measure.
    Coverage(&'a str),
    Checked,
    GraphName,
}

impl<'a> RowColumns<'a> {
    /// Programs may read the columns by place, so newer ones go last.
    fn in_order(measures: &'a MeasureNames, has_graph_names: bool) -> Vec<Self> {
        let earlier = || measures.earlier().into_iter();
        let mut columns = vec![Self::Counts];
        columns.extend(earlier().map(Self::Spread));
        columns.extend(earlier().map(Self::SuccessfulSpread));
        columns.push(Self::Shortfalls);
        columns.extend(earlier().map(Self::Coverage));
        columns.push(Self::Checked);
        columns.extend(has_graph_names.then_some(Self::GraphName));
        for name in measures.later() {
            columns.extend([Self::Spread(name), Self::Coverage(name)]);
            columns.extend(
                (MeasureKind::of(name) == MeasureKind::Own).then_some(Self::SuccessfulSpread(name)),
            );
        }
        columns
    }

    fn heads(&self, escape: Escape) -> Vec<String> {
        let of_spread =
            |name| Vec::from(["mean", "stddev", "min", "max"].map(|part| format!("{name}_{part}")));
        let heads = match self {
            Self::Counts => ["trials", "failed", "success_rate"].map(String::from).into(),
            Self::Spread(name) => of_spread(name.to_string()),
            Self::SuccessfulSpread(name) => of_spread(format!("successful_{name}")),
            Self::Shortfalls => ["invalid", "gave_up", "fell_back"].map(String::from).into(),
            Self::Coverage(name) => vec![format!("{name}_trials")],
            Self::Checked => vec!["checked".into()],
            Self::GraphName => vec!["graph_name".into()],
        };
        heads.into_iter().map(|head| escape.csv_cell(head.into()).into()).collect()
    }

    fn cells(&self, row: &Row, escape: Escape) -> Vec<String> {
        let of_spread = |spread: Option<&Spread>| match spread {
            Some(Spread { mean, stddev, min, max, .. }) => {
                [mean, stddev, min, max].map(f64::to_string).into()
            }
            None => vec![String::new(); 4],
        };
        let Successful { built_in, measures, .. } = &row.successful;
        match *self {
            Self::Counts => {
                vec![row.trials.to_string(), row.failed.to_string(), or_blank(row.success_rate)]
            }
            Self::Spread(name) => of_spread(row.spread(name)),
            Self::SuccessfulSpread(name) => of_spread(built_in.get(name).or(measures.get(name))),
            Self::Shortfalls => [row.invalid, row.gave_up, row.fell_back].map(or_blank).into(),
            Self::Coverage(name) => {
                vec![row.spread(name).map_or(0, |spread| spread.trials).to_string()]
            }
            Self::Checked => vec![row.checked.to_string()],
            Self::GraphName => {
                vec![escape.csv_cell(row.graph_name.as_deref().unwrap_or_default().into()).into()]
            }
        }
    }
}

pub(crate) fn rows_as_csv(rows: &[Row], escape: Escape, out: &mut dyn Write) -> io::Result<()> {
    let paths = varied_paths(rows.iter().map(|row| &row.settings));
    let mut measures = MeasureNames::default();
    // The built-in ones come last, since they are admitted however many others there are.
    let own = rows.iter().flat_map(|row| [&row.measures, &row.phase_costs]);
    for name in own.chain(rows.iter().map(|row| &row.built_in)).flat_map(BTreeMap::keys) {
        measures.admit(name);
    }
    let columns = RowColumns::in_order(&measures, rows.iter().any(|row| row.graph_name.is_some()));

    write_cells(out, escape, paths.iter().map(|&path| path.to_owned()))?;
    writeln!(
        out,
        "{}",
        Vec::from_iter(columns.iter().flat_map(|each| each.heads(escape))).join(",")
    )?;
    for row in rows {
        write_cells(out, escape, paths.iter().map(|path| row.setting(path)))?;
        writeln!(
            out,
            "{}",
            Vec::from_iter(columns.iter().flat_map(|each| each.cells(row, escape))).join(",")
        )?;
    }
    Ok(())
}
