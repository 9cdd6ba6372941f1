//! Which curves a sweep's rows make: one measure against a setting or a size, with a curve for each value
//! of the other settings. A plot and a fit both start from here.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use serde::Deserialize;
use serde_json::Value;
use utoipa::IntoParams;

use super::measures::{LATER_MEASURES, MEASURES, SIZES};
use super::row::{Row, names_a_graph, varied_paths};
use super::trial::Trial;
use crate::invalid::Invalid;
use crate::report::numbers::Precision;

const SUCCESS_RATE: &str = "success_rate";

#[derive(Clone, Default, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct CurveChoice {
    /// A varied path or just its last part, or else `nodes`, `edges` or `max_degree`. By default, the first path.
    pub x: Option<String>,
    /// A measure, such as `messages`, `size.sum`, `check.size` or `phase.elect.messages`. By default
    /// `rounds_to_halt`.
    pub y: Option<String>,
    /// The paths that tell curves apart, separated by commas. By default, as few as do.
    pub series: Option<String>,
}

/// What stands on the x axis.
pub(crate) enum Abscissa {
    /// A varied path.
    Setting(String),
    /// One of the [`SIZES`].
    Size(&'static str),
}

impl Abscissa {
    pub fn name(&self) -> &str {
        match self {
            Self::Setting(path) if names_a_graph(path) => "graph",
            Self::Setting(path) => last_part(path),
            Self::Size(size) => size,
        }
    }

    /// `None` if it is no number. A size is the mean of the row's graphs.
    pub fn of_row(&self, row: &Row) -> Option<f64> {
        match self {
            Self::Setting(path) => row.settings.get(path)?.as_f64(),
            Self::Size(size) => Some(row.spread(size)?.mean),
        }
    }

    pub(super) fn of_trial(&self, row: &Row, trial: &Trial) -> Option<f64> {
        match self {
            Self::Setting(_) => self.of_row(row),
            Self::Size(size) => trial.measure(size),
        }
    }

    fn is_given_by(&self, row: &Row) -> bool {
        match self {
            Self::Setting(path) => row.settings.contains_key(path),
            Self::Size(size) => row.spread(size).is_some(),
        }
    }

    /// For each row, a text that is the same for rows at the same place on the axis.
    fn places(&self, rows: &[Row], paths: &[&str]) -> Vec<String> {
        let by_paths = |paths: &[&str]| {
            Vec::from_iter(rows.iter().map(|row| format!("{:?}", row.settings_at(paths))))
        };
        if let Self::Setting(path) = self {
            return by_paths(&[path]);
        }
        // The mean of random graphs' edges differs a little even between rows of one size, so it cannot serve.
        let nodes = |row: &Row| format!("{:?}", row.spread(SIZES[0]).map(|nodes| nodes.max));
        let with_nodes = rows.iter().filter(|row| row.spread(SIZES[0]).is_some());
        let has_several_sizes = BTreeSet::from_iter(with_nodes.map(nodes)).len() > 1;
        if has_several_sizes && !paths.iter().any(|path| names_a_graph(path)) {
            return rows.iter().map(nodes).collect();
        }
        by_paths(&Vec::from_iter(paths.iter().copied().filter(|path| path.starts_with("graph"))))
    }
}

pub(crate) struct Curves {
    pub x: Abscissa,
    pub y: String,
    /// In the order in which they first have a row.
    pub names: Vec<String>,
    /// Each row's place in `names`, unless it has no x.
    pub of_row: Vec<Option<usize>>,
}

impl Curves {
    pub fn of(rows: &[Row], choice: &CurveChoice) -> Result<Self, Invalid> {
        let paths = varied_paths(rows.iter().map(|row| &row.settings));
        let x = abscissa(choice.x.as_deref(), &paths)?;
        let y = measure(choice.y.as_deref().unwrap_or_else(|| default_measure(rows)), rows)?;
        let series: Vec<&str> = match &choice.series {
            Some(given) => given
                .split(',')
                .map(|path| find("series", path, &paths))
                .collect::<Result<_, _>>()?,
            None => distinguishing_paths(rows, &paths, &x),
        };
        let series = Vec::from_iter(series.into_iter().map(|path| Series::of(path, rows)));

        let mut names = Vec::new();
        let curve_of =
            |row| x.is_given_by(row).then(|| place_in(&mut names, curve_name(row, &series)));
        let of_row = rows.iter().map(curve_of).collect();
        Ok(Self { x, y, names, of_row })
    }

    pub fn is_of_success_rate(&self) -> bool {
        self.y == SUCCESS_RATE
    }

    /// The rows that are on a curve, each with its place in `names`.
    pub fn rows<'a>(&self, rows: &'a [Row]) -> impl Iterator<Item = (usize, &'a Row)> {
        self.of_row.iter().zip(rows).filter_map(|(&curve, row)| Some((curve?, row)))
    }

    pub fn has_numeric_x(&self, rows: &[Row]) -> bool {
        self.rows(rows).all(|(_, row)| self.x.of_row(row).is_some())
    }
}

/// The place of `item` in `list`, to which it is added if it is new.
pub(crate) fn place_in(list: &mut Vec<String>, item: String) -> usize {
    list.iter().position(|known| *known == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

fn last_part(path: &str) -> &str {
    path.rsplit('.').next().unwrap_or(path)
}

fn find<'a>(parameter: &str, given: &str, known: &[&'a str]) -> Result<&'a str, Invalid> {
    let exact = known.iter().find(|&&name| name == given);
    let found = exact.or_else(|| known.iter().find(|name| last_part(name) == given));
    found.copied().ok_or_else(|| Invalid::unknown(parameter, given, known.iter().copied()))
}

/// A path goes before a size of the same name, such as a generator's own `max_degree`.
fn abscissa(given: Option<&str>, paths: &[&str]) -> Result<Abscissa, Invalid> {
    let no_curve = || Invalid::at("x", "this sweep varies nothing, so it has no curve");
    let given = given.or(paths.first().copied()).ok_or_else(no_curve)?;
    let size = SIZES.into_iter().find(|&size| size == given);
    match (find("x", given, paths), size) {
        (Ok(path), Some(size)) if names_a_graph(path) => Ok(Abscissa::Size(size)),
        (Ok(path), _) => Ok(Abscissa::Setting(path.into())),
        (Err(_), Some(size)) => Ok(Abscissa::Size(size)),
        (Err(_), None) => Err(Invalid::unknown("x", given, paths.iter().copied().chain(SIZES))),
    }
}

fn measure(asked: &str, rows: &[Row]) -> Result<String, Invalid> {
    let own = BTreeSet::from_iter(rows.iter().flat_map(|row| row.measures.keys()));
    let of_phases = BTreeSet::from_iter(rows.iter().flat_map(|row| row.phase_costs.keys()));
    let built_in = MEASURES.into_iter().chain(LATER_MEASURES).chain([SUCCESS_RATE]);
    let known =
        Vec::from_iter(built_in.chain(own.into_iter().chain(of_phases).map(String::as_str)));
    // A script's own names are known only once a trial has had an answer.
    let may_yet_come = asked.contains('.') && rows.iter().all(|row| row.trials == row.failed);
    let without_mean = asked.trim_end_matches(".mean").trim_end_matches("_mean");
    if known.contains(&asked) {
        return Ok(asked.into());
    }
    match find("y", without_mean, &known) {
        Err(_) if may_yet_come => Ok(asked.into()),
        found => found.map(String::from),
    }
}

/// The trials that release 0.1.0 ran have only `rounds`.
fn default_measure(rows: &[Row]) -> &'static str {
    let is_old =
        |row: &Row| row.spread("rounds").is_some() && row.spread("rounds_to_halt").is_none();
    if rows.iter().any(is_old) { "rounds" } else { "rounds_to_halt" }
}

/// Chooses the paths that tell curves apart. It adds one only while two rows share a curve and an x, so
/// that a value that moves together with x, as p does with n, does not break a curve up.
fn distinguishing_paths<'a>(rows: &[Row], paths: &[&'a str], x: &Abscissa) -> Vec<&'a str> {
    let places = x.places(rows, paths);
    let count_values = |path| BTreeSet::from_iter(rows.iter().map(|row| row.setting(path))).len();
    let count_points = |paths: &[&str]| {
        BTreeSet::from_iter(places.iter().zip(rows.iter().map(|row| row.settings_at(paths)))).len()
    };
    let mut chosen = Vec::from_iter(paths.iter().copied().filter(|&path| path == "label"));
    chosen.retain(|&label| !matches!(x, Abscissa::Setting(path) if path == label));
    loop {
        let with = |path: &'a str| count_points(&[&chosen[..], &[path]].concat());
        let helpful = paths.iter().copied().filter(|&path| with(path) > count_points(&chosen));
        match helpful.min_by_key(|&path| (count_values(path), Reverse(with(path)))) {
            Some(path) => chosen.push(path),
            None => return chosen,
        }
    }
}

/// A path that tells curves apart, and how its numbers are written in their names.
struct Series<'a> {
    path: &'a str,
    precision: Precision,
    /// Its values that have several lines, as a script has. They are numbered, and not quoted.
    long_texts: Vec<&'a str>,
}

impl<'a> Series<'a> {
    fn of(path: &'a str, rows: &'a [Row]) -> Self {
        let numbers = rows.iter().filter_map(|row| row.settings.get(path)?.as_f64());
        let mut long_texts = Vec::new();
        for text in rows.iter().filter_map(|row| row.settings.get(path)?.as_str()) {
            if text.contains('\n') && !long_texts.contains(&text) {
                long_texts.push(text);
            }
        }
        Self { path, precision: Precision::among(&Vec::from_iter(numbers)), long_texts }
    }
}

fn curve_name(row: &Row, series: &[Series]) -> String {
    let part = |Series { path, precision, long_texts }: &Series| match row.settings.get(*path)? {
        Value::String(text) if text.contains('\n') => Some(format!(
            "{} {}",
            last_part(path),
            1 + long_texts.iter().position(|long| long == text)?
        )),
        Value::Number(number) => {
            Some(format!("{} = {}", last_part(path), precision.write(number.as_f64()?)))
        }
        value if value.is_string() || names_a_graph(path) => Some(row.name_of_setting(path)),
        other => Some(format!("{} = {other}", last_part(path))),
    };
    Vec::from_iter(series.iter().filter_map(part)).join(", ")
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::report::GraphSize;

    fn names(x: &str, rows: &[Row]) -> Vec<String> {
        Curves::of(rows, &CurveChoice { x: Some(x.into()), ..<_>::default() }).unwrap().names
    }

    fn row(settings: Value, nodes: u32, edges: u64) -> Row {
        let size = Some(GraphSize { nodes, edges: Some(edges), max_degree: None });
        Row::of(settings.as_object().unwrap().clone(), &[Trial { size, ..Trial::default() }])
    }

    #[test]
    fn values_that_move_with_x_do_not_split_curves() {
        let settings = [(100, 0.2, "a"), (200, 0.1, "a"), (100, 0.2, "b"), (200, 0.1, "b")];
        let rows = settings.map(|(n, p, name)| row(json!({"n": n, "p": p, "name": name}), n, 1));
        assert_eq!(names("n", &rows), ["a", "b"]);
    }

    #[test]
    fn against_a_size_there_is_a_curve_for_each_setting_that_is_not_the_size() {
        let grid =
            [(10, 2, 10), (20, 2, 21), (10, 4, 19), (20, 4, 42)].map(|(n, degree, edges)| {
                row(json!({"graph.generator.n": n, "graph.generator.degree": degree}), n, edges)
            });
        assert_eq!(names("edges", &grid), ["degree = 2", "degree = 4"]);
        let files = [("a", 9, 12), ("b", 9, 30), ("c", 20, 50)]
            .map(|(id, nodes, edges)| row(json!({"graph.id": id}), nodes, edges));
        assert_eq!(names("nodes", &files), [""]);
    }
}
