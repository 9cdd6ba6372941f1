//! The time column of a contact trace.

use std::sync::LazyLock;

use jiff::civil::DateTime;
use jiff::tz::Offset;

use super::error::{Result, ambiguous, excerpt, invalid};

/// The header names that make a table a contact trace.
pub(super) const COLUMN_NAMES: &str = "time timestamp datetime date t ts unixtime epoch";

/// Beside ISO's, the forms that have only one reading, as 01/02/2024 has not.
const DATE_FORMS: [&str; 5] = ["%Y/%m/%d", "%d.%m.%Y", "%d %b %Y", "%d %B %Y", "%b %d, %Y"];
const TIME_FORMS: [&str; 3] = ["", " %H:%M", " %H:%M:%S"];

static FORMS: LazyLock<Vec<String>> = LazyLock::new(|| {
    DATE_FORMS.iter().flat_map(|date| TIME_FORMS.map(|time| format!("{date}{time}"))).collect()
});

/// Reads times that are all numbers or all dates. A date without a zone is in UTC.
#[derive(Default)]
pub(super) struct Clock {
    are_dates: Option<bool>,
}

impl Clock {
    pub fn read(&mut self, field: &str) -> Result<f64> {
        let number = field.parse::<f64>().ok().filter(|number| number.is_finite());
        let Some(time) = number.or_else(|| seconds_since_1970(field)) else {
            return Err(ambiguous(format!(
                "the time {} is neither a number nor an ISO date such as 2024-05-31T09:30; rewrite \
                 it, or name the two ends in `columns` to read a static graph",
                excerpt(field)
            )));
        };
        match *self.are_dates.get_or_insert(number.is_none()) == number.is_none() {
            true => Ok(time),
            false => Err(invalid(format!(
                "the time {} is not of the same kind as those above it",
                excerpt(field)
            ))),
        }
    }
}

fn seconds_since_1970(field: &str) -> Option<f64> {
    let in_other_form = || {
        // A year of two digits could be the day.
        FORMS.iter().find_map(|form| {
            DateTime::strptime(form, field).ok().filter(|date| date.year() >= 1000)
        })
    };
    let without_zone = || Offset::UTC.to_timestamp(field.parse().ok().or_else(in_other_form)?).ok();
    Some(field.parse::<jiff::Timestamp>().ok().or_else(without_zone)?.as_duration().as_secs_f64())
}
