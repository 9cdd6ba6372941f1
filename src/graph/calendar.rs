//! Cutting a trace's time into periods of one length.

use jiff::civil::DateTime;
use jiff::fmt::strtime::BrokenDownTime;
use jiff::tz::Offset;

use super::times::{SECONDS_PER_DAY, Span, TimeKind, instant, timestamp_rate};

/// 1970 began on a Thursday, which is this many days after a Monday.
const DAYS_SINCE_MONDAY: f64 = 3.0;
/// A time this near to the next period, as a share of the length, is in it: 0.3 / 0.1 is just under 3.
const ROUNDING: f64 = 1e-9;

/// The length of a period.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Length {
    /// In the file's own units, counted from its first time.
    Units(f64),
    /// Seconds, minutes or hours, which start on the full hour and at midnight wherever they divide those.
    Seconds(f64),
    /// Counted from the midnight before the first time.
    Days(f64),
    /// Counted from the Monday before the first time.
    Weeks(f64),
    /// Months or years, counted from the year 0. So three months are a quarter, and ten years a decade.
    Months(f64),
}

impl Length {
    /// Reads a number above 0, or a whole one with a unit, such as `10 years`. Without a number it is 1.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim().to_lowercase();
        if let Ok(units) = text.parse::<f64>() {
            return (units > 0.0 && units.is_finite()).then_some(Self::Units(units));
        }
        let (count, unit) = text.split_at(text.find(char::is_alphabetic)?);
        let count = match count.trim() {
            "" => 1.0,
            digits => f64::from(digits.parse::<u32>().ok().filter(|&count| count > 0)?),
        };
        Some(match unit.strip_suffix('s').unwrap_or(unit) {
            "second" => Self::Seconds(count),
            "minute" => Self::Seconds(60.0 * count),
            "hour" => Self::Seconds(3600.0 * count),
            "day" => Self::Days(count),
            "week" => Self::Weeks(count),
            "month" => Self::Months(count),
            "quarter" => Self::Months(3.0 * count),
            "year" => Self::Months(12.0 * count),
            _ => return None,
        })
    }
}

/// Parts a text such as `1 day +11:00` into a length, and the seconds by which its clocks are ahead of UTC.
pub(crate) fn split_offset(text: &str) -> (&str, i32) {
    let with_offset = || {
        let (length, offset) = text.trim_end().rsplit_once(' ')?;
        Some((length, BrokenDownTime::parse("%:z", offset).ok()?.offset()?.seconds()))
    };
    with_offset().unwrap_or((text, 0))
}

/// What a trace's times are taken for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum TimeReading {
    /// No guess is needed: they are dates or times of day, or the length is in their own units.
    AsTheyAre,
    /// Numbers that count from 1970, with this many in a second.
    Timestamps(f64),
    Years,
    /// Dates as whole numbers: 202405, 20240531, 202405311200 or 20240531120000.
    Digits,
}

/// Says which period each time of one trace is in.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Calendar {
    length: Length,
    pub reading: TimeReading,
    span: Span,
    /// The seconds by which the calendar's clocks are ahead of UTC.
    ahead: f64,
}

impl Calendar {
    /// `ahead` is in seconds. It is `None` if the length has a unit, and the times are numbers that do not show theirs.
    pub fn new(length: Length, ahead: i32, span: Span) -> Option<Self> {
        let is_year = |time: f64| (1000.0..3000.0).contains(&time);
        let reading = match (length, span.time_kind) {
            (Length::Units(_), _) | (_, TimeKind::Date | TimeKind::Clock) => TimeReading::AsTheyAre,
            (Length::Months(months), _)
                if months % 12.0 == 0.0 && is_year(span.first_time) && is_year(span.last_time) =>
            {
                TimeReading::Years
            }
            _ if are_in_digits(span) => TimeReading::Digits,
            _ => TimeReading::Timestamps(timestamp_rate(span.last_time)?),
        };
        Some(Self { length, reading, span, ahead: ahead.into() })
    }

    /// The periods from the first time to the last, with those that have no contact.
    pub fn period_count(&self) -> f64 {
        self.period_of(self.span.last_time) - self.period_of(self.span.first_time) + 1.0
    }

    /// A whole number that rises by 1 from each period to the next. It is NaN for a number that is no date.
    pub(super) fn period_of(&self, time: f64) -> f64 {
        let first = self.span.first_time;
        let day_of = |time| (self.seconds(time) / SECONDS_PER_DAY).floor();
        let week_of = |time| ((day_of(time) + DAYS_SINCE_MONDAY) / 7.0).floor();
        let lengths = match self.length {
            Length::Units(units) => (time - first) / units + ROUNDING,
            Length::Seconds(seconds) => self.seconds(time) / seconds,
            Length::Days(days) => (day_of(time) - day_of(first)) / days,
            Length::Weeks(weeks) => (week_of(time) - week_of(first)) / weeks,
            Length::Months(months) => self.month_of(time) / months,
        };
        lengths.floor()
    }

    /// Since 1970, by the calendar's own clocks.
    fn seconds(&self, time: f64) -> f64 {
        match self.reading {
            TimeReading::Timestamps(rate) => time / rate + self.ahead,
            TimeReading::Digits => from_digits(time).unwrap_or(f64::NAN) + self.ahead,
            TimeReading::AsTheyAre | TimeReading::Years => time + self.ahead,
        }
    }

    /// Counted from January of the year 0.
    fn month_of(&self, time: f64) -> f64 {
        if self.reading == TimeReading::Years {
            return 12.0 * time;
        }
        instant(self.seconds(time)).map_or(f64::NAN, |instant| {
            let date = Offset::UTC.to_datetime(instant);
            12.0 * f64::from(date.year()) + f64::from(date.month() - 1)
        })
    }
}

/// Whether the first time and the last are dates [in digits](from_digits), and both in one form.
fn are_in_digits(Span { first_time, last_time, .. }: Span) -> bool {
    from_digits(first_time).and(from_digits(last_time)).is_some() && last_time < 2.0 * first_time
}

/// The seconds since 1970 of a date from 1900 to 2099 that is written as one number.
fn from_digits(number: f64) -> Option<f64> {
    let digits = number.to_string();
    let rest = match digits.len() {
        6 => "01000000",
        8 => "000000",
        12 => "00",
        14 => "",
        _ => return None,
    };
    let date = DateTime::strptime("%Y%m%d%H%M%S", digits + rest).ok();
    let date = date.filter(|date| (1900..2100).contains(&date.year()))?;
    Some(Offset::UTC.to_timestamp(date).ok()?.as_second() as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn periods(length: &str, time_kind: TimeKind, first_time: f64, last_time: f64) -> Option<f64> {
        let span = Span { count: 2, first_time, last_time, time_kind };
        let (length, ahead) = split_offset(length);
        Some(Calendar::new(Length::parse(length)?, ahead, span)?.period_count())
    }

    #[test]
    fn dates_are_cut_by_the_calendar() {
        let between = |length, first: &str, last: &str| {
            let seconds = |text: &str| text.parse::<jiff::Timestamp>().unwrap().as_second() as f64;
            periods(length, TimeKind::Date, seconds(first), seconds(last)).unwrap()
        };
        // A Sunday night and the Monday morning, which also begins a month and a quarter.
        let (sunday, monday) = ("2024-03-31T23:59Z", "2024-04-01T00:00Z");
        for length in ["1 hour", "day", "1 week", "1 Month", "3 months", "1 quarter"] {
            assert_eq!(between(length, sunday, monday), 2.0, "{length}");
        }
        for length in ["2 days", "2 weeks", "6 months", "1 year", "1 month +11:00", "day -05:30"] {
            assert_eq!(between(length, sunday, monday), 1.0, "{length}");
        }
        assert_eq!(between("1 month", "2024-02-01T00:00Z", "2024-02-29T23:59Z"), 1.0);
        assert_eq!(between("10 years", "1959-12-31T00:00Z", "1970-01-01T00:00Z"), 3.0);
    }

    #[test]
    fn numbers_take_a_unit_only_if_they_show_their_own() {
        let of_numbers = |length, first, last| periods(length, TimeKind::Number, first, last);
        assert_eq!(of_numbers("10", 1.0, 30.0), Some(3.0));
        assert_eq!(of_numbers("0.1", 0.0, 0.3), Some(4.0));
        assert_eq!(of_numbers("10 years", 2005.0, 2019.0), Some(2.0));
        assert_eq!(of_numbers("1 day", 1.7e12, 1.7e12 + 2.0 * 86_400_000.0), Some(3.0));
        assert_eq!(of_numbers("1 day", 20_240_228.0, 20_240_301.0), Some(3.0));
        assert_eq!(of_numbers("3 months", 202_312.0, 202_404.0), Some(3.0));
        assert_eq!(of_numbers("1 day", 2005.0, 2019.0), None);
        for length in ["0", "-1", "inf", "0 days", "1.5 days", "3 fortnights", ""] {
            assert_eq!(Length::parse(length), None, "{length}");
        }
    }
}
