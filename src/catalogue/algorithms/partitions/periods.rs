//! The parameter `periods`, and what the nodes are told of a trace's times for it.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::openapi::schema::{ObjectBuilder, SchemaType, Type};
use utoipa::openapi::{RefOr, Schema};

use super::weighing::{MOST_SLICES, Weighing};
use crate::catalogue::{Context, Footprint, Timeline};
use crate::graph::{
    Calendar, Graph, Length, Meeting, Pooling, Span, TimeReading, TimeScale, Timetable,
    split_offset,
};
use crate::invalid::Invalid;
use crate::protocols::communities::PeriodSearch;

const MOST_PERIODS: u32 = 256;
/// Looking for changes takes several times as long as the rest, so beyond this `auto` does not.
const MOST_CONTACTS_FOR_AUTO: u64 = 1_000_000;

/// A meeting at its two nodes, on its way, and in the root's lists.
const BYTES_PER_CONTACT: u64 = 160;
/// A node's label in a period: at the root, on its way, at the node and in the answer.
const BYTES_PER_LABEL: u64 = 48;

pub(super) const DID_NOT_LOOK: &str = "It did not look for periods, since the trace has over 1,000,000 contacts. \
    `\"periods\": \"search\"` looks all the same.";
const TOLD_TICKS: &str = "To look for periods, the trace is cut into at most 48 slices, and each of those into \
    at most 16 ticks. Each node is told in which ticks it met each neighbour. Sending that to the root is counted, \
    and so are the labels that come back; `\"periods\": \"none\"` saves both.";
const TOLD_PERIODS: &str = "Each node is told in which periods it met each neighbour, and all are told each \
    period's number of edges. A period without a contact is left out. Each is searched on its own, so \
    where contacts are few, nodes also move by chance; `auto` keeps only the changes that the contacts bear out.";

/// A word, a number or a length, as a request gave it.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct PeriodsParam(Value);

impl utoipa::PartialSchema for PeriodsParam {
    fn schema() -> RefOr<Schema> {
        ObjectBuilder::new().schema_type(SchemaType::from_iter([Type::String, Type::Number])).into()
    }
}

impl utoipa::ToSchema for PeriodsParam {}

impl PeriodsParam {
    fn word(word: &str) -> Self {
        Self(word.into())
    }

    /// Whether it asks for more than a run without periods gives.
    pub fn asks_for_periods(&self) -> bool {
        *self != Self::word("none") && *self != Self::word("auto")
    }
}

/// What a run does about periods.
pub(super) struct Periods {
    /// What `resolved` shows. Only a trace has it.
    pub param: Option<PeriodsParam>,
    pub notes: Vec<String>,
    cutting: Option<(Cutting, Span)>,
}

#[derive(Clone, Copy)]
enum Cutting {
    AtChanges,
    ByCalendar(Calendar),
}

/// A loaded trace, cut up.
pub(super) struct Schedule {
    pub timetable: Timetable,
    /// Each node's.
    pub meetings: Vec<Vec<Meeting>>,
}

impl Periods {
    pub fn resolve(given: Option<PeriodsParam>, context: &Context) -> Result<Self, Invalid> {
        let param = given.unwrap_or(PeriodsParam::word("auto"));
        let Timeline::Trace { span, .. } = context.timeline else {
            if param.asks_for_periods() {
                let detail = "`periods` is for contact traces, and this graph has no times";
                return Err(Invalid::at("periods", detail));
            }
            return Ok(Self { param: None, notes: Vec::new(), cutting: None });
        };

        let text = param.0.as_str().map_or_else(|| param.0.to_string(), String::from);
        let (param, notes, cutting) = match text.as_str() {
            "none" => (param, Vec::new(), None),
            "auto" if span.count > MOST_CONTACTS_FOR_AUTO => {
                (PeriodsParam::word("none"), vec![DID_NOT_LOOK.into()], None)
            }
            "auto" | "search" => (param, vec![TOLD_TICKS.into()], Some(Cutting::AtChanges)),
            length => {
                let calendar =
                    calendar(length, span).map_err(|detail| Invalid::at("periods", detail))?;
                let notes = note_on(calendar.reading).into_iter().chain([TOLD_PERIODS.into()]);
                (param, notes.collect(), Some(Cutting::ByCalendar(calendar)))
            }
        };
        Ok(Self { param: Some(param), notes, cutting: cutting.map(|cutting| (cutting, span)) })
    }

    pub fn are_wanted(&self) -> bool {
        self.cutting.is_some()
    }

    /// What it adds to a run's memory.
    pub fn footprint(&self, context: &Context) -> Footprint {
        let Some((cutting, span)) = self.cutting else {
            return Footprint { per_node: 0, per_edge: 0 };
        };
        let most_periods = match cutting {
            Cutting::AtChanges => MOST_SLICES.into(),
            Cutting::ByCalendar(calendar) => calendar.period_count() as u64,
        };
        let per_edge = (BYTES_PER_CONTACT * span.count).div_ceil(context.scale.edges.max(1));
        Footprint { per_node: BYTES_PER_LABEL * most_periods, per_edge }
    }

    /// What the root is to do, and once the graph has been loaded, what the nodes are told.
    pub fn plan(
        &self,
        weighing: Weighing,
        graph: Option<&Graph>,
    ) -> (Option<PeriodSearch>, Option<Schedule>) {
        let Some((cutting, _)) = self.cutting else { return (None, None) };
        let slices = weighing.slices.unwrap_or(0);
        let pooling = match graph {
            _ if slices > 0 => Pooling::BySlices,
            Some(graph) if weighing.weights && graph.is_weighted() => Pooling::Sum,
            _ => Pooling::Once,
        };
        let schedule = graph.map(|graph| {
            let timetable = match cutting {
                Cutting::AtChanges => {
                    Timetable::of_slices(graph, MOST_SLICES.into(), PeriodSearch::TICKS_PER_SLICE)
                }
                Cutting::ByCalendar(calendar) => {
                    Timetable::of_calendar(graph, &calendar, slices.into())
                }
            };
            Schedule { meetings: timetable.meetings(graph, pooling), timetable }
        });
        let search = match (cutting, &schedule) {
            (Cutting::AtChanges, _) => PeriodSearch::Changes { slices: MOST_SLICES, pooling },
            (Cutting::ByCalendar(_), Some(schedule)) => {
                PeriodSearch::EachTick { edges: schedule.edges_by_tick() }
            }
            // At submission only their number matters, for the width of a tick.
            (Cutting::ByCalendar(calendar), None) => {
                PeriodSearch::EachTick { edges: vec![0; calendar.period_count() as usize] }
            }
        };
        (Some(search), schedule)
    }
}

impl Schedule {
    fn edges_by_tick(&self) -> Vec<u64> {
        let mut ends = vec![0; self.timetable.len()];
        self.meetings.iter().flatten().for_each(|meeting| ends[usize::from(meeting.tick)] += 1);
        ends.into_iter().map(|ends: u64| ends / 2).collect()
    }
}

fn calendar(text: &str, span: Span) -> Result<Calendar, String> {
    let (length, ahead) = split_offset(text);
    let Some(length) = Length::parse(length) else {
        return Err(format!(
            "`periods` must be `auto`, `search`, `none` or a length, not `{}`. A length is a number above 0 in the \
             file's units, or a whole number of seconds, minutes, hours, days, weeks, months or years, such as \
             `1 month`, or `1 day +11:00` for clocks that are ahead of UTC",
            String::from_iter(text.chars().take(60))
        ));
    };
    let scale = TimeScale { origin: 0.0, kind: span.time_kind };
    let [first, last] = [span.first_time, span.last_time].map(|time| scale.spell_as_read(time));
    let Some(calendar) = Calendar::new(length, ahead, span) else {
        return Err(format!(
            "the times are plain numbers, from {first} to {last}, so `{text}` cannot be measured in them. \
             Give `periods` as a number in the file's units, such as 86400 for a day if those are seconds"
        ));
    };
    let count = calendar.period_count();
    if !(1.0..=MOST_PERIODS.into()).contains(&count) {
        let count =
            if count < 1e15 { format!("{count} periods") } else { "too many periods".into() };
        return Err(format!(
            "a length of `{text}` gives {count} from the first contact, at {first}, to the last, at {last}. There may be \
             at most {MOST_PERIODS}; choose a longer one, or take out any row whose time is far off"
        ));
    }
    Ok(calendar)
}

fn note_on(reading: TimeReading) -> Option<String> {
    let meaning = match reading {
        TimeReading::AsTheyAre => return None,
        TimeReading::Years => "years",
        TimeReading::Digits => "dates, written as the year, the month and so on",
        TimeReading::Timestamps(1.0) => "seconds since 1970, in UTC",
        TimeReading::Timestamps(1e3) => "milliseconds since 1970, in UTC",
        TimeReading::Timestamps(1e6) => "microseconds since 1970, in UTC",
        TimeReading::Timestamps(_) => "nanoseconds since 1970, in UTC",
    };
    Some(format!("For `periods`, the times were taken to be {meaning}."))
}
