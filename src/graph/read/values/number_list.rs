//! A column of numbers. Whether `1.200` is 1.2 or 1200 is settled once, from all of it.

use super::number::{Marks, Number};
use crate::graph::read::DecimalMark::{self, Comma, Point};
use crate::graph::read::{Notes, ReadingOptions, excerpt};

/// What the kind of file says of the decimal mark.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Habit {
    /// Its format has only points.
    Specified,
    /// It is a workbook, whose numbers come with points. Its texts may have either.
    Workbook,
    /// Semicolons part its cells, as they do where commas are in the numbers.
    Semicolons,
    Unknown,
}

#[derive(Default)]
pub(crate) struct NumberList {
    /// By place, up to the last place that has one. NaN is a place without.
    values: Vec<f64>,
    /// The places and marks of the numbers that have two readings.
    open: Vec<(u32, DecimalMark)>,
    evidence: Evidence,
}

#[derive(Default)]
struct Evidence {
    /// By decimal mark: how many numbers fit only it, and the first of them.
    fitting: [u64; 2],
    first_fitting: [Option<String>; 2],
    /// By mark: the first number that it leaves open.
    first_open: [Option<String>; 2],
    /// Whether there are whole numbers such as 950, such as 2, and such as 1200.
    has_tens_or_hundreds: bool,
    has_units: bool,
    has_ungrouped: bool,
    /// Whether an open number ends in 0.
    has_padded: bool,
}

/// A column's decimal mark.
#[derive(Clone, Copy)]
enum Verdict {
    Certain(DecimalMark),
    Likely(DecimalMark),
}

impl NumberList {
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// NaN for a place without a number. An open mark is not settled yet, so only the sign is certain.
    pub fn get(&self, place: usize) -> f64 {
        self.values.get(place).copied().unwrap_or(f64::NAN)
    }

    /// Gives a value to `place`, which is beyond all those that have one.
    #[inline]
    pub fn put(&mut self, place: usize, value: f64) {
        self.values.resize(place, f64::NAN);
        self.values.push(value);
    }

    /// The same, for the number that `text` spells.
    #[inline]
    pub fn put_spelled(&mut self, place: usize, number: Number, text: &str) {
        self.put(place, number.value);
        let evidence = &mut self.evidence;
        match number.marks {
            Marks::None if number.value.abs() < 10.0 => evidence.has_units = true,
            Marks::None => evidence.has_tens_or_hundreds = true,
            Marks::Ungrouped => evidence.has_ungrouped = true,
            Marks::Decimal(mark) => {
                evidence.first_fitting[mark as usize].get_or_insert_with(|| excerpt(text));
                evidence.fitting[mark as usize] += 1;
            }
            Marks::Open(mark) => {
                evidence.first_open[mark as usize].get_or_insert_with(|| excerpt(text));
                evidence.has_padded |= number.value % 10.0 == 0.0;
                self.open.push((place as u32, mark));
            }
        }
    }

    /// Returns `count` values. The `stated` mark holds where the numbers do not show theirs.
    pub fn settle(
        self,
        count: usize,
        habit: Habit,
        stated: Option<DecimalMark>,
        notes: &mut Notes,
    ) -> Vec<f64> {
        let Self { mut values, open, mut evidence } = self;
        if let [Some(point), Some(comma)] = &evidence.first_fitting {
            notes.warn(format!(
                "One column has numbers with a decimal point, such as {point}, and with a decimal comma, such \
                 as {comma}. Each was read as it is spelled."
            ));
        }

        // A format's and a workbook's own numbers keep their points, whatever the texts beside them have.
        let keeps_points = match habit {
            Habit::Specified => true,
            Habit::Workbook => stated.map_or(!evidence.has_padded, |stated| stated == Point),
            Habit::Semicolons | Habit::Unknown => false,
        };
        if keeps_points
            && let Some(point) = evidence.first_open[Point as usize].take()
            && evidence.fitting[Comma as usize] > 0
            && stated.is_none()
        {
            let thousands = ReadingOptions { decimal: Some(Comma), ..<_>::default() };
            let sentence = format!(
                "One column has texts with a decimal comma, and numbers such as {point}, which were read with decimals."
            );
            notes.doubt(
                sentence,
                (habit == Habit::Workbook).then(|| thousands.described("thousands")),
            );
        }

        let verdict = evidence.verdict(habit, stated, open.len());
        let (Verdict::Certain(decimal) | Verdict::Likely(decimal)) = verdict;
        if let (Verdict::Likely(_), Some(example)) =
            (verdict, evidence.first_open.iter().flatten().next())
        {
            warn_of_guess(example, decimal, notes);
        }
        for (place, mark) in open {
            if mark == decimal || mark == Point && keeps_points {
                values[place as usize] /= 1000.0;
            }
        }
        values.resize(count, f64::NAN);
        values
    }
}

impl Evidence {
    /// For a column with so many `open` numbers.
    fn verdict(&self, habit: Habit, stated: Option<DecimalMark>, open: usize) -> Verdict {
        let Some(shown) = self.shown_mark() else {
            return stated.map_or_else(|| self.guess(habit), Verdict::Certain);
        };
        // One stray number must not multiply many others by 1,000 in silence.
        let makes_thousands = self.first_open[1 - shown as usize].is_some();
        if makes_thousands && open > 1 && self.fitting[shown as usize] == 1 {
            return stated.map_or(Verdict::Likely(shown), Verdict::Certain);
        }
        Verdict::Certain(shown)
    }

    fn shown_mark(&self) -> Option<DecimalMark> {
        match (self.fitting, &self.first_open) {
            ([0, 0], [Some(_), None]) if self.has_ungrouped => Some(Point),
            ([0, 0], [None, Some(_)]) if self.has_ungrouped => Some(Comma),
            ([0, 0], _) => None,
            ([points, commas], _) => Some(if commas > points { Comma } else { Point }),
        }
    }

    /// Where no number shows the mark.
    fn guess(&self, habit: Habit) -> Verdict {
        let has_semicolons = habit == Habit::Semicolons;
        if self.first_open[Comma as usize].is_some() {
            return Verdict::Likely(if has_semicolons { Comma } else { Point });
        }
        let has_wholes = self.has_units || self.has_tens_or_hundreds;
        // Whatever writes 950 without decimals would write 1.2 without zeros.
        if self.has_tens_or_hundreds && self.has_padded || has_wholes && has_semicolons {
            Verdict::Likely(Comma)
        } else if has_wholes || has_semicolons {
            Verdict::Likely(Point)
        } else {
            Verdict::Certain(Point)
        }
    }
}

fn warn_of_guess(example: &str, guess: DecimalMark, notes: &mut Notes) {
    let (sign, other) = if guess == Point { ('.', Comma) } else { (',', Point) };
    let mut readings = ["decimals", "thousands"];
    if !example.contains(sign) {
        readings.reverse();
    }
    let offer = ReadingOptions { decimal: Some(other), ..<_>::default() }.described(readings[1]);
    let sentence = format!(
        "The mark in numbers such as {example} could stand before decimals or between thousands. It was \
         taken for {}.",
        readings[0]
    );
    notes.doubt(sentence, [offer]);
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first value, and whether there is a warning.
    fn settled(column: &str, habit: Habit) -> (f64, bool) {
        let mut list = NumberList::default();
        for (place, text) in column.split(' ').enumerate() {
            list.put_spelled(place, Number::parse(text).unwrap(), text);
        }
        let mut notes = Notes::default();
        let values = list.settle(1, habit, None, &mut notes);
        notes.settle_doubts(|_| true);
        (values[0], !notes.warnings.is_empty())
    }

    #[test]
    fn the_whole_column_settles_an_open_mark() {
        let columns = [
            ("1.200 950 0.5", Habit::Semicolons, (1.2, false)),
            ("1.200 950 0,5", Habit::Unknown, (1200.0, false)),
            ("1.200 1.200.300", Habit::Unknown, (1200.0, false)),
            ("1,250 4000", Habit::Unknown, (1.25, false)),
            ("1.200 3.125", Habit::Unknown, (1.2, false)),
            ("1.200 950", Habit::Specified, (1.2, false)),
            ("1.125 950", Habit::Workbook, (1.125, false)),
            ("1.125 2,5", Habit::Specified, (1.125, true)),
            ("1.250 2.125 1,5", Habit::Unknown, (1250.0, true)),
            ("1.250 2", Habit::Unknown, (1.25, true)),
            ("1.125 12,50", Habit::Workbook, (1.125, true)),
            ("1.200 950", Habit::Unknown, (1200.0, true)),
            ("1.125 950", Habit::Unknown, (1.125, true)),
            ("1,250 2", Habit::Unknown, (1250.0, true)),
            ("1,250 2", Habit::Semicolons, (1.25, true)),
            ("1.5 2,5", Habit::Unknown, (1.5, true)),
        ];
        for (column, habit, expected) in columns {
            assert_eq!(settled(column, habit), expected, "{column}");
        }
    }
}
