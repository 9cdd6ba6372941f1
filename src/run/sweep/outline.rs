//! What a report reads of a sweep's stored rows, and of the stored graphs that they run on.

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;
use uuid::Uuid;

use super::order::TrialOrder;
use super::request::parse_stored;
use super::search::SearchRow;
use crate::catalogue::SCRIPT;
use crate::report::RowHead;
use crate::run::error::Result;
use crate::run::json_size::parsed_bytes;

/// A row's sums, its spreads, and their JSON: for the usual measures, and for each byte of a trial's others.
const BYTES_PER_ROW: u64 = 10 << 10;
const ROW_BYTES_PER_TRIAL_BYTE: u64 = 40;

/// A stored graph that a sweep runs on.
pub(crate) struct SweepGraph {
    pub id: Uuid,
    pub name: String,
    pub warnings: Vec<String>,
}

impl SweepGraph {
    /// As a sweep shows them, which may run on several graphs.
    pub(super) fn named_warnings(&self) -> impl Iterator<Item = String> {
        self.warnings.iter().map(|warning| format!("The graph `{}`: {warning}", self.name))
    }
}

/// Files often share a name, so later graphs of one name are numbered.
fn distinct_name(id: Uuid, graphs: &[SweepGraph]) -> Option<String> {
    let place = graphs.iter().position(|graph| graph.id == id)?;
    let name = &graphs[place].name;
    Some(match graphs[..place].iter().filter(|earlier| earlier.name == *name).count() {
        0 => name.clone(),
        earlier => format!("{name} ({})", earlier + 1),
    })
}

#[derive(Deserialize)]
struct StoredRow<'a> {
    settings: Box<RawValue>,
    #[serde(borrow)]
    request: &'a RawValue,
    search: Option<SearchRow>,
}

#[derive(Deserialize)]
struct RequestOutline {
    algorithm: String,
    seed: u64,
    graph: Option<GraphOutline>,
    params: Option<ParamsOutline>,
}

#[derive(Deserialize)]
struct GraphOutline {
    id: Option<Uuid>,
}

#[derive(Deserialize)]
struct ParamsOutline {
    check: Option<IgnoredAny>,
    checker: Option<IgnoredAny>,
}

struct RowText {
    settings: Box<RawValue>,
    request: RequestOutline,
    search: Option<SearchRow>,
    whole_request: Option<Box<RawValue>>,
}

pub(super) struct RowOutline {
    pub head: RowHead,
    pub seed: u64,
    /// Only a search keeps it, for its counterexample.
    pub request: Option<Box<RawValue>>,
}

/// A sweep's rows with their settings still as text, which tells what parsing them will take.
pub(crate) struct RowTexts(Vec<RowText>);

impl RowTexts {
    pub fn new(stored_rows: &str) -> Result<Self> {
        let read = |StoredRow { settings, request, search }| {
            let whole_request = search.map(|_| request.to_owned());
            Ok(RowText { settings, request: parse_stored(request.get())?, search, whole_request })
        };
        let rows: Vec<StoredRow> = parse_stored(stored_rows)?;
        rows.into_iter().map(read).collect::<Result<_>>().map(Self)
    }

    pub fn text_bytes(&self) -> u64 {
        let texts = self.0.iter().flat_map(|row| row.whole_request.iter().chain([&row.settings]));
        texts.map(|text| text.get().len() as u64).sum()
    }

    /// The memory that the rows take once they are summed up, if a stored trial has about `trial_bytes`.
    pub fn parsed_bytes(&self, trial_bytes: u64) -> u64 {
        let sums = BYTES_PER_ROW.max(ROW_BYTES_PER_TRIAL_BYTE * trial_bytes);
        self.0.iter().map(|row| sums + parsed_bytes(row.settings.get().as_bytes())).sum()
    }

    pub(super) fn parse(self, graphs: &[SweepGraph]) -> Result<(Vec<RowOutline>, TrialOrder)> {
        let order = TrialOrder::of(self.0.iter().map(|row| row.search));
        let parse = |RowText { settings, request, whole_request, .. }| {
            let RequestOutline { algorithm, seed, graph, params } = request;
            let has_judge = params.is_some_and(|params| params.check.or(params.checker).is_some());
            let head = RowHead {
                settings: parse_stored(settings.get())?,
                graph_name: graph.and_then(|graph| distinct_name(graph.id?, graphs)),
                asks_for_check: has_judge || algorithm != SCRIPT,
            };
            Ok(RowOutline { head, seed, request: whole_request })
        };
        Ok((self.0.into_iter().map(parse).collect::<Result<_>>()?, order))
    }
}
