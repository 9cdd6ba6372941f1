//! The dates and numbers that a time column may hold.

use std::sync::LazyLock;

use jiff::civil::DateTime;
use jiff::tz::Offset;

/// Times in seconds since 1970 are above this from May 1970 on, as are dates written as 19990531.
pub(crate) const LEAST_TIMESTAMP: f64 = 1e7;

const TIME_FORMS: [&str; 5] = ["", " %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p"];

/// The forms of a date, beside ISO's, that have only one reading.
static PLAIN_FORMS: LazyLock<Vec<String>> =
    LazyLock::new(|| with_times(&["%Y/%m/%d", "%d.%m.%Y", "%d %b %Y", "%d %B %Y", "%b %d, %Y"]));
static DAY_FIRST: LazyLock<Vec<String>> = LazyLock::new(|| with_times(&["%d/%m/%Y", "%d-%m-%Y"]));
static MONTH_FIRST: LazyLock<Vec<String>> = LazyLock::new(|| with_times(&["%m/%d/%Y", "%m-%d-%Y"]));

fn with_times(dates: &[&str]) -> Vec<String> {
    dates.iter().flat_map(|date| TIME_FORMS.map(|time| format!("{date}{time}"))).collect()
}

/// Returns seconds since 1970. A date without a zone is in UTC.
fn in_utc(date: DateTime) -> Option<f64> {
    Some(Offset::UTC.to_timestamp(date).ok()?.as_duration().as_secs_f64())
}

fn in_forms(field: &str, forms: &[String]) -> Option<f64> {
    // A year of two digits could be the day.
    let parse = |form| DateTime::strptime(form, field).ok().filter(|date| date.year() >= 1000);
    in_utc(forms.iter().find_map(parse)?)
}

pub(crate) fn plain_date(field: &str) -> Option<f64> {
    let with_zone =
        field.parse::<jiff::Timestamp>().ok().map(|time| time.as_duration().as_secs_f64());
    with_zone.or_else(|| in_utc(field.parse().ok()?)).or_else(|| in_forms(field, &PLAIN_FORMS))
}

/// Reads a date with the day first, and with the month first.
pub(crate) fn both_ways(field: &str) -> [Option<f64>; 2] {
    [in_forms(field, &DAY_FIRST), in_forms(field, &MONTH_FIRST)]
}

pub(crate) fn finite_number(field: &str) -> Option<f64> {
    field.parse::<f64>().ok().filter(|number| number.is_finite())
}

pub(crate) fn is_date(field: &str) -> bool {
    let could_be = field.len() >= 8
        && field.contains(|c: char| c.is_ascii_digit())
        && finite_number(field).is_none();
    could_be && (plain_date(field).is_some() || both_ways(field) != [None; 2])
}
