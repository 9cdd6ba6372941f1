//! What a trace's times mean, and how they are written.

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

pub(super) const SECONDS_PER_DAY: f64 = 86_400.0;

/// What a file had for times. Dates count as seconds since 1970, and times of day as seconds since midnight.
// Stored graphs hold the variants' numbers and names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum TimeKind {
    #[default]
    Number,
    Date,
    Clock,
}

/// Stored graphs hold this shape.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct TimeScale {
    /// The whole number from which the times count. It is 0 unless they have more digits than a float
    /// holds, as nanoseconds since 1970 do.
    pub origin: f64,
    pub kind: TimeKind,
}

/// The extent of a contact trace. ISO dates count as seconds since 1970.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
pub(crate) struct Span {
    /// Distinct contacts.
    pub count: u64,
    pub first_time: f64,
    pub last_time: f64,
    /// What the file had for times. It is `number` for any trace that release 0.2.0 stored.
    #[serde(default)]
    #[schema(inline)]
    pub time_kind: TimeKind,
}

impl TimeScale {
    /// A contact's time as a number, with all its digits.
    pub fn spell(self, time: f64) -> String {
        if self.origin == 0.0 {
            return time.to_string();
        }
        let nanos = self.origin as i128 * 1_000_000_000
            + time.trunc() as i128 * 1_000_000_000
            + (time.fract() * 1e9).round() as i128;
        let (sign, size) = (if nanos < 0 { "-" } else { "" }, nanos.abs());
        let text = format!("{sign}{}.{:09}", size / 1_000_000_000, size % 1_000_000_000);
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    }

    /// A contact's time as the kind of thing that the file had. A date is in ISO's form and in UTC, and
    /// has no time of day if that is midnight.
    pub fn spell_as_read(self, time: f64) -> String {
        let in_words = match self.kind {
            TimeKind::Number => None,
            TimeKind::Date => as_date(self.origin + time),
            TimeKind::Clock => Some(as_clock(self.origin + time)),
        };
        in_words.unwrap_or_else(|| self.spell(time))
    }
}

/// The instant so many seconds after 1970 began, to the microsecond.
pub(super) fn instant(seconds: f64) -> Option<Timestamp> {
    let micros = Some((seconds * 1e6).round()).filter(|micros| !micros.is_nan())?;
    Timestamp::from_duration(SignedDuration::from_micros(micros as i64)).ok()
}

fn as_date(seconds: f64) -> Option<String> {
    let text = instant(seconds)?.to_string();
    Some(text.strip_suffix("T00:00:00Z").unwrap_or(&text).to_owned())
}

/// Hours go on beyond 24, as in a timetable.
fn as_clock(seconds: f64) -> String {
    let minutes = (seconds / 60.0) as u64;
    let text = format!("{:02}:{:02}:{:09.6}", minutes / 60, minutes % 60, seconds % 60.0);
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// If a number is a time from 1990 to 2040, in seconds or a finer unit since 1970: that unit's ticks in a second.
pub(super) fn timestamp_rate(number: f64) -> Option<f64> {
    [1.0, 1e3, 1e6, 1e9].into_iter().find(|rate| (6.3e8..2.2e9).contains(&(number / rate)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_is_spelled_as_what_the_file_had() {
        let spell = |kind, time| TimeScale { origin: 0.0, kind }.spell_as_read(time);
        assert_eq!(spell(TimeKind::Number, 2019.0), "2019");
        assert_eq!(spell(TimeKind::Date, -86_400.0), "1969-12-31");
        assert_eq!(spell(TimeKind::Date, 989_883_540.25), "2001-05-14T23:39:00.25Z");
        assert_eq!(spell(TimeKind::Clock, 34_200.0), "09:30:00");
        assert_eq!(spell(TimeKind::Clock, 90_001.5), "25:00:01.5");
    }
}
