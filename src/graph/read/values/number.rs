//! One number, as people and programs spell it.

use unicode_normalization::UnicodeNormalization;

use crate::graph::read::DecimalMark::{self, Comma, Point};

/// A float holds every whole number below this.
pub(crate) const EXACT_BELOW: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

const CURRENCY_SIGNS: [char; 5] = ['$', '€', '£', '¥', '₹'];
#[rustfmt::skip]
const CURRENCY_CODES: [&str; 14] =
    ["USD", "EUR", "GBP", "CHF", "JPY", "CNY", "INR", "CAD", "AUD", "SEK", "NOK", "DKK", "PLN", "BRL"];
/// No number with marks in it is longer than this.
const LONGEST: usize = 64;
/// What stands between thousands, beside a point or a comma. Other spaces have been made plain ones.
const GROUP_MARKS: [char; 3] = [' ', '\'', '’'];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Number {
    /// For [`Marks::Open`], the value without its mark.
    pub(super) value: f64,
    pub(super) marks: Marks,
}

/// What a number shows of how its column is spelled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Marks {
    /// `950`.
    None,
    /// `1200` or `1 200`, whose writer puts neither a point nor a comma between thousands.
    Ungrouped,
    /// `0.5` or `1,200,300`, which fit only this decimal mark.
    Decimal(DecimalMark),
    /// `1.200`, in which this mark could be either.
    Open(DecimalMark),
}

impl Number {
    /// Returns `None` unless `text` is a finite number.
    #[inline]
    pub fn parse(text: &str) -> Option<Self> {
        let Ok(value) = text.parse::<f64>() else { return Self::parse_decorated(text) };
        let number = match text.split_once('.') {
            None => Self::whole(value),
            Some((whole, rest))
                if could_be_thousands(whole.trim_start_matches(['+', '-']), rest) =>
            {
                Self { value: (1000.0 * value).round(), marks: Marks::Open(Point) }
            }
            Some(_) => Self { value, marks: Marks::Decimal(Point) },
        };
        value.is_finite().then_some(number)
    }

    /// Its value where the rest of its column does not matter. An open mark is a decimal one.
    pub fn alone(self) -> f64 {
        if matches!(self.marks, Marks::Open(_)) { self.value / 1000.0 } else { self.value }
    }

    /// Whether it is 1 with either decimal mark.
    pub fn is_one(self) -> bool {
        self.value == 1.0
    }

    fn whole(value: f64) -> Self {
        Self { value, marks: if value.abs() < 1000.0 { Marks::None } else { Marks::Ungrouped } }
    }

    fn parse_decorated(text: &str) -> Option<Self> {
        if text.len() > LONGEST || !text.contains(char::is_numeric) {
            return None;
        }
        // East Asian text has its digits at full width.
        let text = if text.is_ascii() { text } else { &String::from_iter(text.nfkc()) };
        let (sign, text) = without_sign(without_currency(text));
        let text = without_currency(text);
        if !text.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == ',') {
            return None;
        }

        let Self { value, marks } = if let Some(percent) = text.strip_suffix('%') {
            Self::of_digits(percent.trim_end(), Some(-2))?
        } else if let Some(hex) = text.strip_prefix("0x").or(text.strip_prefix("0X")) {
            Self { value: hex_float(hex)?, marks: Marks::Decimal(Point) }
        } else if let Some((digits, exponent)) = text.split_once(['e', 'E', 'd', 'D']) {
            // Fortran's `1.5D+00` is a number, and the label `3d1` is not.
            let is_marked = digits.contains(['.', ',']) || exponent.starts_with(['+', '-']);
            Self::of_digits(digits, Some(exponent.parse().ok().filter(|_| is_marked)?))?
        } else {
            Self::of_digits(text, None)?
        };
        value.is_finite().then_some(Self { value: sign * value, marks })
    }

    /// Reads digits with any marks among them, times a power of ten.
    fn of_digits(text: &str, exponent: Option<i32>) -> Option<Self> {
        let value_of = |whole: &str, fraction: &str| {
            let is_sound = is_digits(fraction) && whole.len() + fraction.len() > 0;
            let plain = format!("0{}.{fraction}e{}", without_groups(whole)?, exponent.unwrap_or(0));
            plain.parse().ok().filter(|_| is_sound)
        };
        let Some(place) = text.rfind(['.', ',']) else {
            return value_of(text, "").map(Self::whole);
        };
        let (whole, rest) = (&text[..place], &text[place + 1..]);
        let (sign, mark, other) =
            if text.as_bytes()[place] == b'.' { ('.', Point, Comma) } else { (',', Comma, Point) };
        Some(if whole.contains(sign) {
            Self { value: value_of(text, "")?, marks: Marks::Decimal(other) }
        } else if exponent.is_none() && could_be_thousands(whole, rest) {
            Self { value: value_of(text, "")?, marks: Marks::Open(mark) }
        } else {
            Self { value: value_of(whole, rest)?, marks: Marks::Decimal(mark) }
        })
    }
}

fn without_currency(text: &str) -> &str {
    let text = text.trim_matches(|c: char| c.is_whitespace() || CURRENCY_SIGNS.contains(&c));
    let without = |code: &&str| text.strip_prefix(code).or(text.strip_suffix(code));
    CURRENCY_CODES.iter().find_map(without).unwrap_or(text).trim()
}

/// Accounts also write a loss as `(1.50)` or `1,50-`, and a price without cents as `12,-`.
fn without_sign(text: &str) -> (f64, &str) {
    let in_brackets = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    // `(0,1)` is a pair.
    let loss = in_brackets.filter(|inner| inner.contains('.') || !inner.contains(','));
    match text.strip_suffix('-') {
        Some(price) if price.ends_with([',', '.']) => (1.0, price),
        trailing => match text.strip_prefix(['-', '−']).or(trailing).or(loss) {
            Some(size) => (-1.0, size),
            None => (1.0, text.strip_prefix('+').unwrap_or(text)),
        },
    }
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

#[inline]
fn could_be_thousands(first: &str, last: &str) -> bool {
    last.len() == 3
        && (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && is_digits(first)
        && is_digits(last)
}

/// The digits of a whole number, if one kind of mark stands between its thousands.
fn without_groups(whole: &str) -> Option<String> {
    let Some(mark) = whole.chars().find(|c| !c.is_ascii_digit()) else { return Some(whole.into()) };
    let groups = Vec::from_iter(whole.split(mark));
    let [first, middle @ .., last] = &groups[..] else { return None };
    // India writes 12,34,567.
    let is_group =
        |group: &&str| is_digits(group) && (group.len() == 3 || group.len() == 2 && mark == ',');
    let is_mark = mark == '.' || mark == ',' || GROUP_MARKS.contains(&mark);
    (is_mark && could_be_thousands(first, last) && middle.iter().all(is_group))
        .then(|| groups.concat())
}

/// Reads what follows `0x` in C's `0x1.4p+1`. Without its exponent, it is more likely a label.
fn hex_float(text: &str) -> Option<f64> {
    let (digits, exponent) = text.split_once(['p', 'P'])?;
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mantissa = u128::from_str_radix(&format!("{whole}{fraction}"), 16).ok()?;
    let shift = i32::try_from(4 * fraction.len()).ok()?;
    Some(libm::scalbn(mantissa as f64, exponent.parse::<i32>().ok()?.checked_sub(shift)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_its_value() {
        let spellings = [
            (
                1200.5,
                "1200.5|1,200.50|1.200,50|1 200,5|1'200.5|1200,5|$1,200.50|1.200,50 €|1,2005E3|1\u{a0}200,5 EUR|CHF 1'200.50|１２００.５",
            ),
            (2.5, "0x1.4p+1|2.5D+00|25d-1|250%|250,0 %|+2,5"),
            (-1234567.0, "-1,234,567|−1.234.567|-$12,34,567|($1,234,567.00)|1.234.567,00-"),
        ];
        for (value, texts) in spellings {
            for text in texts.split('|') {
                assert_eq!(Number::parse(text).map(Number::alone), Some(value), "{text}");
            }
        }
        for text in
            "|inf|NaN|1e999|0x1a|3d1|1,2,3|10.0.0.1|1.200,300.5|2024-05-31|5 km|%|,|$|(0,1)|1-2"
                .split('|')
        {
            assert_eq!(Number::parse(text), None, "{text}");
        }
    }

    #[test]
    fn only_one_mark_before_three_digits_is_open() {
        let marks = |text| Number::parse(text).unwrap().marks;
        assert_eq!(["12.400", "1,250"].map(marks), [Marks::Open(Point), Marks::Open(Comma)]);
        assert_eq!(["0.400", "1200.400", "1,250,000"].map(marks), [Marks::Decimal(Point); 3]);
    }
}
