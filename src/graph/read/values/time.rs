//! One time: a number, a date or a time of day. A date without a zone is in UTC.

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::fmt::strtime::BrokenDownTime;
use jiff::tz::Offset;

use super::number::Number;
use crate::graph::times::{TimeKind, timestamp_rate};

/// Times in seconds since 1970 are above this from May 1970 on, as are dates written as 19990531.
pub(crate) const LEAST_TIMESTAMP: f64 = 1e7;

/// The forms of a date, beside ISO's, that have only one reading. A time of day may follow.
#[rustfmt::skip]
const PLAIN_FORMS: [&str; 15] = [
    "%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%d.%m.%Y", "%d.%m.%y", "%d %b %Y", "%d %B %Y", "%d %b %y", "%d-%b-%Y",
    "%d-%b-%y", "%d/%b/%Y", "%b %d, %Y", "%B %d, %Y", "%b %d %Y", "%B %d %Y",
];
const DAY_FIRST: [&str; 3] = ["%d/%m/%Y", "%d-%m-%Y", "%d/%m/%y"];
const MONTH_FIRST: [&str; 3] = ["%m/%d/%Y", "%m-%d-%Y", "%m/%d/%y"];
/// The zones that e-mail defines and those of Europe, with their hours ahead of UTC. Others are not guessed at.
#[rustfmt::skip]
const ZONES: [(&str, i32); 17] = [
    ("UTC", 0), ("UT", 0), ("GMT", 0), ("Z", 0), ("CEST", 2), ("CET", 1), ("EEST", 3), ("EET", 2), ("WEST", 1),
    ("EST", -5), ("EDT", -4), ("CST", -6), ("CDT", -5), ("MST", -7), ("MDT", -6), ("PST", -8), ("PDT", -7),
];
const WEEKDAYS: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Time {
    /// `remainder` is as an [`Instant`]'s.
    Number { number: Number, remainder: f32 },
    /// In seconds since 1970.
    Date(Instant),
    /// A date such as 05/06/2024, with the day first and with the month first.
    EitherOrder([Option<f64>; 2]),
    /// In seconds since midnight.
    Clock(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Instant {
    pub rounded: f64,
    /// What rounding took off, for a time that is finer than a float can hold.
    pub remainder: f32,
}

impl Time {
    #[inline]
    pub fn parse(text: &str) -> Option<Self> {
        match Number::parse(text) {
            Some(number) => {
                Some(Self::Number { number, remainder: remainder_of(text, number).unwrap_or(0.0) })
            }
            None => Self::parse_words(text),
        }
    }

    pub fn kind(self) -> TimeKind {
        match self {
            Self::Number { .. } => TimeKind::Number,
            Self::Date(_) | Self::EitherOrder(_) => TimeKind::Date,
            Self::Clock(_) => TimeKind::Clock,
        }
    }

    /// Reads a date or a time of day, and so saves trying the spellings of a number.
    pub fn parse_words(text: &str) -> Option<Self> {
        if text.len() > 96 || !text.contains(|c: char| c.is_ascii_digit()) {
            return None;
        }
        if let Some(timestamp) = iso_date(text) {
            return Some(Self::Date(Instant::of(timestamp)));
        }
        if let Some(seconds) = clock(text) {
            return Some(Self::Clock(seconds));
        }

        // E-mail and JavaScript add the zone's name in brackets.
        let text = without_weekday(text.split(" (").next()?);
        let both_ways = [in_forms(text, &DAY_FIRST), in_forms(text, &MONTH_FIRST)];
        if both_ways != [None; 2] {
            return Some(Self::EitherOrder(both_ways));
        }
        let rounded = in_forms(text, &PLAIN_FORMS).or_else(|| with_year_last(text))?;
        Some(Self::Date(Instant { rounded, remainder: 0.0 }))
    }
}

impl Instant {
    fn of(timestamp: Timestamp) -> Self {
        let duration = timestamp.as_duration();
        let rounded = duration.as_secs_f64();
        // A float tells microseconds apart, and prints them as they were.
        let is_finer = duration.subsec_nanos() % 1000 != 0;
        let exact =
            (duration.as_secs() as f64 - rounded) + f64::from(duration.subsec_nanos()) / 1e9;
        Self { rounded, remainder: if is_finer { exact as f32 } else { 0.0 } }
    }
}

/// Whether a cell is a date or a time of day, with no header to say so.
pub(crate) fn is_date(cell: &str) -> bool {
    // `1234-05` and `1.2.10` are more often labels.
    let is_marked = cell.len() >= 8 || cell.contains(['/', ':']);
    is_marked && Time::parse(cell).is_some_and(|time| time.kind() != TimeKind::Number)
}

/// Whether a number is a time from 1990 to 2040, in seconds or a finer unit since 1970.
pub(crate) fn is_timestamp(number: f64) -> bool {
    timestamp_rate(number).is_some()
}

/// What a float loses of a long whole number, or of a timestamp with nanoseconds.
#[inline]
fn remainder_of(text: &str, number: Number) -> Option<f32> {
    if text.len() <= f64::DIGITS as usize {
        return None;
    }
    let rounded = number.alone();
    let Some((whole, decimals)) = text.split_once(['.', ',']) else {
        return Some((i128::from(text.parse::<i64>().ok()?) - rounded as i128) as f32);
    };
    let whole = f64::from(whole.parse::<u32>().ok()?);
    let fraction: f64 =
        format!("0.{decimals}").parse().ok().filter(|_| !decimals.contains(['e', 'E']))?;
    (whole >= LEAST_TIMESTAMP && decimals.len() >= 8).then_some((whole - rounded + fraction) as f32)
}

fn iso_date(text: &str) -> Option<Timestamp> {
    let in_utc = |text: &str| Offset::UTC.to_timestamp(text.parse::<DateTime>().ok()?).ok();
    match text.as_bytes() {
        [_, _, _, _, b'-', _, _] => in_utc(&format!("{text}-01")),
        [b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', ..] | [b'-' | b'+', ..] => {
            let may_have_zone = text.len() > "2024-05-31".len();
            may_have_zone.then(|| text.parse().ok()).flatten().or_else(|| in_utc(text))
        }
        _ => None,
    }
}

fn without_weekday(text: &str) -> &str {
    if !WEEKDAYS.iter().any(|day| text.starts_with(day)) {
        return text;
    }
    text.trim_start_matches(char::is_alphabetic).trim_start_matches(['.', ',', ' '])
}

fn in_forms(text: &str, forms: &[&str]) -> Option<f64> {
    // A failed form is slow, and the mark after its first field rules most out.
    let mark = text.bytes().find(|byte| !byte.is_ascii_alphanumeric())?;
    forms.iter().filter(|form| form.as_bytes()[2] == mark).find_map(|form| {
        let (date, length) = BrokenDownTime::parse_prefix(form, text).ok()?;
        // Under a form for four digits, a year of two could be the day.
        let date = date.to_date().ok().filter(|date| date.year() >= 1000)?;
        let midnight = Offset::UTC.to_timestamp(date.into()).ok()?.as_second() as f64;
        match text.get(length..)? {
            "" => Some(midnight),
            rest => {
                let time = rest.strip_prefix([' ', ',', 'T', ':'])?.trim_start();
                Some(midnight + clock_in_utc(time.trim_start_matches("at "))?)
            }
        }
    })
}

/// Reads `May 14 16:39:00 2001` as C prints it, and with a zone before the year as Twitter did.
fn with_year_last(text: &str) -> Option<f64> {
    let [month, day, time @ .., year] = &Vec::from_iter(text.split_whitespace())[..] else {
        return None;
    };
    in_forms(&format!("{day} {month} {year} {}", time.join(" ")), &["%d %b %Y"])
}

/// Reads a time of day that may have a zone after it.
fn clock_in_utc(text: &str) -> Option<f64> {
    let (time, offset) = text.split_at(text.rfind(['+', '-']).unwrap_or(text.len()));
    let before_zone =
        |&(zone, hours): &(&str, i32)| Some((time.trim_end().strip_suffix(zone)?, hours));
    let (time, hours) = ZONES.iter().find_map(before_zone).unwrap_or((time, 0));
    let offset = match offset {
        "" => 3600 * hours,
        _ => {
            let parse = |form| BrokenDownTime::parse(form, offset).ok()?.offset();
            ["%z", "%:z", "%:::z"].into_iter().find_map(parse)?.seconds()
        }
    };
    Some(clock(time.trim_end())? - f64::from(offset))
}

/// Reads `9:30`, `09:30:15.5` or `9:30 PM`. Timetables and durations count hours beyond 24.
fn clock(text: &str) -> Option<f64> {
    let (hours, rest) = text.split_once(':')?;
    let (rest, half) = rest.split_at(rest.find(char::is_alphabetic).unwrap_or(rest.len()));
    let (minutes, seconds) = rest.trim_end().split_once(':').unwrap_or((rest.trim_end(), "00"));
    let sixtieths = |text: &str| {
        let has_two_digits = text.bytes().take_while(u8::is_ascii_digit).count() == 2;
        text.replace(',', ".").parse::<f64>().ok().filter(|&value| has_two_digits && value <= 60.0)
    };
    let hours = match (hours.parse::<u8>().ok()?, half.to_lowercase().replace('.', "").as_str()) {
        (hours, "") => hours,
        (hours @ 1..=12, "am") => hours % 12,
        (hours @ 1..=12, "pm") => hours % 12 + 12,
        _ => return None,
    };
    Some(3600.0 * f64::from(hours) + 60.0 * sixtieths(minutes)? + sixtieths(seconds)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_a_date_gives_its_second() {
        let spellings = [
            "2001-05-14T23:39Z",
            "2001-05-14 23:39:00 UTC",
            "2001-05-14 16:39:00 -0700",
            "2001/05/14 11:39 PM",
            "Mon, 14 May 2001 16:39:00 -0700",
            "Mon, 14 May 2001 16:39:00 -0700 (PDT)",
            "14 May 2001 16:39 PDT",
            "Mon May 14 23:39:00 2001",
            "Mon May 14 23:39:00 +0000 2001",
            "14/May/2001:16:39:00 -0700",
            "Monday, May 14, 2001 11:39 pm",
            "2001-05-15 01:39:00 CEST",
            "Tue May 15 2001 01:39:00 GMT+0200 (Central European Summer Time)",
            "14.05.01 23:39",
        ];
        for text in spellings {
            let expected = Time::Date(Instant { rounded: 989_883_540.0, remainder: 0.0 });
            assert_eq!(Time::parse(text), Some(expected), "{text}");
        }
        assert_eq!(
            Time::parse("1/2/70"),
            Some(Time::EitherOrder([31.0, 1.0].map(|day| Some(day * 86_400.0))))
        );
        assert_eq!(Time::parse("12:30:01.5 AM"), Some(Time::Clock(1801.5)));
        for text in [
            "noon",
            "left:1",
            "1:5",
            "31.02.2024",
            "3B",
            "14 May 2001 16:39 AEST",
            "Mon 1",
            "10.0.0.1:80",
        ] {
            assert_eq!(Time::parse(text), None, "{text}");
        }
    }
}
