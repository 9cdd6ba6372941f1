//! A sweep's request, and its expansion into one job request for each row.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use utoipa::ToSchema;

use super::record::SweepRecord;
use super::search::{self, Family, SearchRow, SearchSpace};
use crate::graph::generate::RandomWeights;
use crate::invalid::{Invalid, decode};
use crate::run::error::{Result, RunError};
use crate::run::json_size::value_bytes;
use crate::run::request::{JobRequest, Limits};

const MAX_ROWS: usize = 1000;
/// Each part of a path may make an object, and what is nested without limit overflows the stack.
const MAX_PATH_PARTS: usize = 8;
const MAX_TRIALS: usize = 100_000;
/// Of all rows' requests together.
const MAX_EXPANDED_BYTES: usize = 64 << 20;
/// A row's text is held as a request, as the stored JSON, and by the database as it writes that.
const COPIES_OF_TEXT: u64 = 4;

/// A job to run many times, over some settings and over seeds.
#[derive(Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct SweepRequest {
    /// The title of its plots.
    #[schema(max_length = 200)]
    pub name: Option<String>,
    /// A job's request, which may leave out what `vary` supplies.
    #[schema(value_type = HashMap<String, Value>)]
    job: Map<String, Value>,
    /// Paths into the job, such as `graph.generator.q`. An object gives each path a list of values,
    /// and every combination is a row; a list of objects gives each row's values. A
    /// `label` among them changes nothing in the job, and names the row's curve.
    #[serde(default, skip_serializing_if = "Value::is_null")]
    #[schema(value_type = Vary)]
    vary: Value,
    /// Seeds for each row; by default 10. In a search, for each graph and order of the ids; by default 3.
    #[schema(minimum = 1, maximum = 100000)]
    trials: Option<u32>,
    /// Fixes every trial's seed. One is drawn when it is absent.
    #[schema(maximum = 9007199254740991_u64)]
    pub seed: Option<u64>,
    /// Runs the job, which has no graph, on small graphs in order of size, and stops at the first on which
    /// it fails. The next four fields are for a search.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(inline)]
    search: Option<SearchGoal>,
    /// By default `connected`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(inline)]
    family: Option<Family>,
    /// By default 2. A search starts later if the job's inputs or crashes name a later node.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 64)]
    min_nodes: Option<u32>,
    /// By default 7, which is also the most for `connected` and `tree`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 64)]
    max_nodes: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(inline)]
    weights: Option<RandomWeights>,
}

#[derive(Clone, Copy, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum SearchGoal {
    Counterexample,
}

/// What a sweep varies.
#[derive(Deserialize, ToSchema)]
#[serde(untagged)]
enum Vary {
    #[schema(value_type = HashMap<String, Vec<Value>>)]
    Combinations(Settings),
    #[schema(value_type = Vec<HashMap<String, Value>>)]
    Rows(Vec<Settings>),
}

/// What one row varies: a value for each path.
pub(super) type Settings = Map<String, Value>;

pub(super) struct Expanded {
    pub rows: Vec<ExpandedRow>,
    /// The request's `trials`, or its default.
    pub trials: u32,
    /// Of all the rows.
    pub total: u32,
}

pub(super) struct ExpandedRow {
    pub settings: Settings,
    pub request: JobRequest,
    pub search: Option<SearchRow>,
}

/// A row as it is stored.
#[derive(Deserialize)]
struct StoredRow {
    settings: Settings,
    request: Value,
}

impl SweepRequest {
    /// Whether a seed would be drawn for it.
    pub fn lacks_seed(&self) -> bool {
        self.seed.is_none() && self.expand().is_ok_and(|all| all.rows[0].request.seed.is_none())
    }

    pub fn is_search(&self) -> bool {
        self.search.is_some()
    }

    /// A search fills in limits that its job lacks, and whoever repeats one of its trials needs them too.
    pub(super) fn set_limits(&mut self, limits: Option<Limits>) {
        self.job.insert("limits".into(), serde_json::json!(limits));
    }

    pub(super) fn set_stored_graph(&mut self, id: uuid::Uuid) {
        self.job.insert("graph".into(), serde_json::json!({"id": id}));
    }

    /// With what the sweep was given, or drew, where the request left it open.
    pub(super) fn completed(self, record: &SweepRecord, trials: u32) -> Self {
        Self {
            name: Some(record.name.clone()),
            seed: Some(record.seed),
            trials: Some(trials),
            ..self
        }
    }

    /// A request that makes the stored rows, for a sweep that release 0.1.0 stored without its own.
    pub fn from_rows(record: &SweepRecord, stored_rows: &str) -> Result<Self> {
        let rows: Vec<StoredRow> = parse_stored(stored_rows)?;
        let mut job = rows.first().map(|first| first.request.clone()).unwrap_or_default();
        // The job's own value at a path that the first row varies shows in any row that leaves it alone.
        for path in rows.iter().take(1).flat_map(|first| first.settings.keys()) {
            let pointer = format!("/{}", path.replace('.', "/"));
            if let Some(plain) = rows.iter().find(|row| !row.settings.contains_key(path))
                && let Some(value) = job.pointer_mut(&pointer)
            {
                *value = plain.request.pointer(&pointer).cloned().unwrap_or_default();
            }
        }
        let Value::Object(job) = job else { return Err(RunError::Damaged) };
        let trials = record.total / rows.len() as u32;
        let vary = rows.into_iter().map(|row| Value::Object(row.settings)).collect();
        Ok(Self { job, vary, ..Self::default() }.completed(record, trials))
    }

    /// The memory that its rows will take, which can be a thousand times its own.
    pub fn expanded_bytes(&self) -> u64 {
        let mut job = Value::Object(self.job.clone());
        // Inline edges stay text in a request; all else is parsed.
        let edges = job.pointer_mut("/graph/edges").map(Value::take).unwrap_or_default();
        let job_bytes = COPIES_OF_TEXT * edges.to_string().len() as u64 + bytes_in_a_row(&job);
        let (rows, varied_bytes) = match &self.vary {
            Value::Array(rows) => (rows.len() as u64, bytes_in_a_row(&self.vary)),
            Value::Object(lists) => {
                let length = |list: &Value| list.as_array().map_or(1, Vec::len).max(1) as u64;
                let rows =
                    lists.values().map(length).fold(1, u64::saturating_mul).min(MAX_ROWS as u64);
                (rows, lists.values().map(|list| rows * bytes_in_a_row(list) / length(list)).sum())
            }
            _ if self.is_search() => {
                (self.max_nodes.unwrap_or(8).min(search::MOST_NODES).into(), 0)
            }
            _ => (1, 0),
        };
        // A varied value is in the row's settings, and in its request.
        rows.min(MAX_ROWS as u64) * job_bytes + 2 * varied_bytes + 2 * value_bytes(&edges)
    }

    pub(super) fn expand(&self) -> Result<Expanded, Invalid> {
        if self.is_search() {
            return self.expand_search();
        }
        let of_search = [
            ("family", self.family.is_some()),
            ("min_nodes", self.min_nodes.is_some()),
            ("max_nodes", self.max_nodes.is_some()),
            ("weights", self.weights.is_some()),
        ];
        if let Some((field, _)) = of_search.into_iter().find(|&(_, is_given)| is_given) {
            return Err(Invalid::at(
                field,
                format!(r#"`{field}` goes with "search": "counterexample""#),
            ));
        }
        self.expand_variations()
    }

    fn expand_search(&self) -> Result<Expanded, Invalid> {
        if !self.vary.is_null() {
            return Err(Invalid::at(
                "vary",
                "a search varies the graph itself, and takes no `vary`",
            ));
        }
        let Self { min_nodes, max_nodes, weights, .. } = *self;
        let seeds =
            Invalid::unless_within("trials", self.trials.unwrap_or(3), 1..=MAX_TRIALS as u32)?;
        let space = SearchSpace {
            family: self.family.unwrap_or_default(),
            min_nodes,
            max_nodes,
            weights,
            seeds,
        };
        let job = self.request_for(&Settings::new()).map_err(|fault| fault.inside("job"))?;
        self.require_room_for(search::MOST_NODES as usize)?;
        let rows = space.rows(job)?;
        let total: u64 = rows.iter().map(|(row, _)| u64::from(row.trial_count)).sum();
        if total > MAX_TRIALS as u64 {
            let detail = format!(
                "with {seeds} seeds, this search has {total} runs, and a sweep has at most {MAX_TRIALS}"
            );
            return Err(Invalid::at("trials", detail));
        }
        let expanded = |(row, request): (SearchRow, JobRequest)| {
            let settings = Settings::from_iter([("nodes".into(), row.nodes.into())]);
            ExpandedRow { settings, request, search: Some(row) }
        };
        Ok(Expanded {
            rows: rows.into_iter().map(expanded).collect(),
            trials: seeds,
            total: total as u32,
        })
    }

    fn require_room_for(&self, rows: usize) -> Result<(), Invalid> {
        if Value::Object(self.job.clone()).to_string().len() * rows <= MAX_EXPANDED_BYTES {
            return Ok(());
        }
        let detail =
            "the job is too long to repeat in every row; store its graph first, and give its `id`";
        Err(Invalid::at("job", detail))
    }

    fn expand_variations(&self) -> Result<Expanded, Invalid> {
        let rows = match &self.vary {
            Value::Null => vec![Settings::new()],
            vary => match decode(vary).map_err(|_| {
                Invalid::at("vary", "`vary` must be an object, or a list of objects")
            })? {
                Vary::Combinations(lists) => combinations(lists)?,
                Vary::Rows(rows) => rows,
            },
        };
        if !(1..=MAX_ROWS).contains(&rows.len()) {
            return Err(row_count_fault());
        }
        let trials = self.trials.unwrap_or(10);
        if trials == 0 || rows.len() * trials as usize > MAX_TRIALS {
            let detail = format!(
                "a sweep has 1 to {MAX_TRIALS} trials in all, not {trials} in each of {} rows",
                rows.len()
            );
            return Err(Invalid::at("trials", detail));
        }
        self.require_room_for(rows.len())?;
        let with_request = |settings: Settings| {
            let request = self.request_for(&settings).map_err(|fault| in_row(fault, &settings))?;
            Ok(ExpandedRow { settings, request, search: None })
        };
        Ok(Expanded {
            total: rows.len() as u32 * trials,
            rows: rows.into_iter().map(with_request).collect::<Result<_, Invalid>>()?,
            trials,
        })
    }

    fn request_for(&self, settings: &Settings) -> Result<JobRequest, Invalid> {
        let mut job = Value::Object(self.job.clone());
        for (path, value) in settings.iter().filter(|(path, _)| *path != "label") {
            let place = path.split('.').enumerate().try_fold(&mut job, |place, (depth, part)| {
                (depth < MAX_PATH_PARTS && (place.is_object() || place.is_null()))
                    .then(|| &mut place[part])
            });
            *place.ok_or_else(|| {
                Invalid::at(
                    &path.replace('.', "/"),
                    format!("`{path}` is not a path to a field of the job"),
                )
            })? = value.clone();
        }
        decode(&job)
    }
}

pub(super) fn parse_stored<'a, T: Deserialize<'a>>(json: &'a str) -> Result<T> {
    serde_json::from_str(json).map_err(|_| RunError::Damaged)
}

fn bytes_in_a_row(value: &Value) -> u64 {
    value_bytes(value) + COPIES_OF_TEXT * value.to_string().len() as u64
}

/// A fault in one row's job, seen from the sweep's request.
pub(super) fn in_row(fault: Invalid, settings: &Settings) -> Invalid {
    // A script that no row varies has its fault in all of them.
    let is_in_every_row =
        fault.line.is_some() && !settings.keys().any(|path| path.starts_with("params"));
    let row = if settings.is_empty() || is_in_every_row {
        String::new()
    } else {
        format!(", in the row {}", Value::Object(settings.clone()))
    };
    Invalid {
        detail: fault.detail + &row,
        pointer: format!("/job{}", fault.pointer),
        line: fault.line,
    }
}

fn row_count_fault() -> Invalid {
    Invalid::at("vary", format!("`vary` must make 1 to {MAX_ROWS} rows"))
}

/// The last path changes fastest.
fn combinations(lists: Settings) -> Result<Vec<Settings>, Invalid> {
    lists.into_iter().try_fold(vec![Settings::new()], |rows, (path, values)| {
        let values = values
            .as_array()
            .ok_or_else(|| Invalid::at("vary", format!("`{path}` needs a list of values")))?;
        if rows.len() * values.len() > MAX_ROWS {
            return Err(row_count_fault());
        }
        let with = |row: &Settings, value: &Value| {
            row.clone().into_iter().chain([(path.clone(), value.clone())]).collect()
        };
        Ok(rows.iter().flat_map(|row| values.iter().map(move |value| with(row, value))).collect())
    })
}
