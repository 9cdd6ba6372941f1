//! The times that a file gives its edges, which make it a contact trace.
//!
//! They are all numbers, all dates or all times of day. The first day over 12 settles whether days or
//! months come first, however late in the file it is. An edge without a usable time gets the earliest.

use crate::graph::TimeScale;
use crate::graph::read::table::time_name_rank;
use crate::graph::read::values::{EXACT_BELOW, Habit, Instant, NumberList, Time, TimeKind};
use crate::graph::read::{
    DateOrder, Notes, Options, ReadingOptions, Result, ambiguous, counted, excerpt, invalid,
};

/// Times beyond the range of 64 bits are left as floats.
const BEYOND_INTEGERS: f64 = 1e19;

/// What the `time` option asks for.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum TimeOption<'a> {
    #[default]
    Detect,
    None,
    /// This column or attribute.
    Field(&'a str),
}

impl TimeOption<'_> {
    /// How well an edge attribute of this name fits; the highest is taken.
    pub fn rank_of(self, attribute: &str) -> Option<u8> {
        match self {
            Self::Detect => time_name_rank(attribute),
            Self::None => None,
            Self::Field(name) => attribute.eq_ignore_ascii_case(name).then_some(0),
        }
    }
}

#[derive(Default)]
pub(crate) struct TimeList<'a> {
    pub option: TimeOption<'a>,
    /// The line that is being read, if the file is to be refused for dates that have two readings.
    pub line: Option<u64>,
    stated_order: Option<DateOrder>,
    read: ReadTimes,
}

#[derive(Default)]
struct ReadTimes {
    values: NumberList,
    /// Each time's [remainder](Instant::remainder), up to the last that has one.
    remainders: Vec<f32>,
    kind: Option<TimeKind>,
    usable: usize,
    first_unusable: Option<String>,
    order: Option<DateOrder>,
    /// The place and the month-first value of each date that came before the order was known.
    undecided: Vec<(usize, f64)>,
    first_undecided: Option<(Option<u64>, String)>,
}

impl<'a> TimeList<'a> {
    pub fn new(options: &'a Options) -> Self {
        let option = match options.time.as_deref() {
            None => TimeOption::Detect,
            Some("none") => TimeOption::None,
            Some(name) => TimeOption::Field(name),
        };
        Self { option, stated_order: options.dates, ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.read.values.len()
    }

    /// Whether a graph of so many pairs will be a trace. Most of them must have a time.
    pub fn is_kept(&self, pairs: usize) -> bool {
        2 * self.read.usable > pairs
    }

    /// Fixes the kind of the times by a sample, so that a slip in the first row does not.
    pub fn expect(&mut self, kind: Option<TimeKind>) {
        self.read.kind = kind;
    }

    /// Forgets the times so far, since an attribute with a better claim has turned up.
    pub fn restart(&mut self) {
        self.read = ReadTimes::default();
    }

    /// Takes the time of the pair at `place`, unless it has one. Empty text means that it has none.
    #[inline]
    pub fn add(&mut self, place: usize, text: &str) {
        if text.is_empty() || place < self.len() || self.option == TimeOption::None {
            return;
        }
        let kind = &mut self.read.kind;
        let time =
            if *kind == Some(TimeKind::Date) { Time::parse_words(text) } else { Time::parse(text) };
        let time = time.filter(|time| *kind.get_or_insert(time.kind()) == time.kind());
        match time.and_then(|time| self.put(place, time, text)) {
            Some(()) => self.read.usable += 1,
            None => drop(self.read.first_unusable.get_or_insert_with(|| excerpt(text))),
        }
    }

    /// Returns `None` for a date that has its day and month in another order than the rest.
    fn put(&mut self, place: usize, time: Time, text: &str) -> Option<()> {
        let mut finer = 0.0;
        match time {
            Time::Number { number, remainder } => {
                self.read.values.put_spelled(place, number, text);
                finer = remainder;
            }
            Time::Date(Instant { rounded, remainder }) => {
                self.read.values.put(place, rounded);
                finer = remainder;
            }
            Time::Clock(seconds) => self.read.values.put(place, seconds),
            Time::EitherOrder(both_ways) => {
                let seconds = self.in_order(place, both_ways, text)?;
                self.read.values.put(place, seconds);
            }
        }
        if finer != 0.0 {
            self.read.remainders.resize(place, 0.0);
            self.read.remainders.push(finer);
        }
        Some(())
    }

    fn in_order(&mut self, place: usize, both_ways: [Option<f64>; 2], text: &str) -> Option<f64> {
        let read = &mut self.read;
        match (self.stated_order.or(read.order), both_ways) {
            (Some(DateOrder::DayFirst), [time, _]) | (Some(DateOrder::MonthFirst), [_, time]) => {
                time
            }
            (None, [Some(day_first), Some(month_first)]) => {
                if day_first != month_first {
                    read.undecided.push((place, month_first));
                    // Dates with a short year are not refused, since every release has taken such files.
                    let has_long_year =
                        text.split(|c: char| !c.is_ascii_digit()).any(|part| part.len() == 4);
                    let line = self.line.filter(|_| has_long_year);
                    read.first_undecided.get_or_insert_with(|| (line, excerpt(text)));
                }
                Some(day_first)
            }
            (None, [day_first, month_first]) => {
                let is_day_first = day_first.is_some();
                read.order =
                    Some(if is_day_first { DateOrder::DayFirst } else { DateOrder::MonthFirst });
                day_first.or(month_first)
            }
        }
    }

    /// A time for each of so many `pairs`, if the graph is to be a trace.
    pub fn finish(
        self,
        pairs: usize,
        habit: Habit,
        used: &mut ReadingOptions,
        notes: &mut Notes,
    ) -> Result<Option<(Vec<f64>, TimeScale)>> {
        let is_kept = self.is_kept(pairs);
        let read = self.read;
        let unusable = (pairs - read.usable) as u64;
        let mut lack = counted(unusable, "# edge[ has|s have] no usable time");
        lack.extend(read.first_unusable.as_ref().map(|text| format!(", such as {text}")));
        match self.option {
            TimeOption::Field(name) if !is_kept => {
                return Err(invalid(format!("`time` names {}, but {lack}", excerpt(name))));
            }
            _ if is_kept => {}
            _ if read.usable == 0 && read.first_unusable.is_none() => return Ok(None),
            _ => {
                notes.warn(format!("{lack}, so the times were not used and the graph is static."));
                return Ok(None);
            }
        }

        if read.order.is_none() && read.first_undecided.is_some() {
            used.dates = Some(DateOrder::DayFirst);
        }
        account_for_order(read.order, read.first_undecided, notes)?;
        let mut times = read.values.settle(pairs, habit, used.decimal, notes);
        if read.order == Some(DateOrder::MonthFirst) {
            read.undecided.into_iter().for_each(|(place, month_first)| times[place] = month_first);
        }
        let origin = count_from_origin(&mut times, &read.remainders, notes);
        if unusable > 0 {
            let earliest = times.iter().copied().fold(f64::MAX, f64::min);
            times.iter_mut().filter(|time| time.is_nan()).for_each(|time| *time = earliest);
            notes.warn(format!(
                "{lack}, and {} the trace's first.",
                counted(unusable, "[was|were] given")
            ));
        }
        if read.kind == Some(TimeKind::Clock) {
            notes.add("The times are times of day, and count as seconds since midnight.");
        }
        Ok(Some((times, TimeScale { origin, kind: read.kind.unwrap_or_default() })))
    }
}

/// `order` is the one that the dates have shown.
fn account_for_order(
    order: Option<DateOrder>,
    first_undecided: Option<(Option<u64>, String)>,
    notes: &mut Notes,
) -> Result<()> {
    let describe = |order| match order {
        DateOrder::DayFirst => "with the day before the month",
        DateOrder::MonthFirst => "with the month before the day",
    };
    let offer = |order| {
        let reading = ReadingOptions { dates: Some(order), ..<_>::default() };
        reading.described(format!("dates {}", describe(order)))
    };
    match (order, first_undecided) {
        (Some(order), _) => notes.add(format!("Dates were read {}.", describe(order))),
        (None, Some((Some(line), date))) => {
            let cause = format!("no day is over 12, so the date {date} has two readings");
            let offers = [DateOrder::DayFirst, DateOrder::MonthFirst].map(offer);
            return Err(ambiguous(cause).offering(offers).on(line));
        }
        (None, Some((None, date))) => notes.doubt(
            format!("No day is over 12, so the date {date} has two readings. The day was taken to come first."),
            [offer(DateOrder::MonthFirst)],
        ),
        (None, None) => {}
    }
    Ok(())
}

/// If the times have more digits than a float holds, makes them count from about the first, and returns
/// that origin. Otherwise it is 0.
fn count_from_origin(times: &mut [f64], remainders: &[f32], notes: &mut Notes) -> f64 {
    let largest = times.iter().map(|time| time.abs()).fold(0.0, f64::max);
    if remainders.is_empty() && largest < EXACT_BELOW || largest >= BEYOND_INTEGERS {
        return 0.0;
    }
    let origin = times.iter().copied().fold(f64::MAX, f64::min).floor();
    let mut largest_error = 0.0f64;
    for (place, time) in times.iter_mut().enumerate() {
        let (coarse, remainder) =
            (*time - origin, f64::from(remainders.get(place).copied().unwrap_or(0.0)));
        *time = coarse + remainder;
        largest_error = largest_error.max((*time - coarse - remainder).abs());
    }
    // Times are written back to nine decimals.
    if largest_error >= 0.5e-9 {
        notes.warn(format!(
            "The times have more digits than can be kept over so long a span, and were rounded by up to {:.0e}. \
             Contacts that close may have become one.",
            largest_error
        ));
    }
    origin
}
