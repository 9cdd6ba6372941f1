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
    /// By decimal mark: the first number that fits only it, and the first that is open.
    only: [Option<String>; 2],
    open: [Option<String>; 2],
    /// How many more numbers fit only a point than only a comma.
    lead_of_points: i64,
    has_small_whole: bool,
    has_ungrouped: bool,
    /// Whether an open number ends in 0.
    has_padded: bool,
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
            Marks::None => evidence.has_small_whole = true,
            Marks::Ungrouped => evidence.has_ungrouped = true,
            Marks::Decimal(mark) => {
                evidence.only[mark as usize].get_or_insert_with(|| excerpt(text));
                evidence.lead_of_points += if mark == Point { 1 } else { -1 };
            }
            Marks::Open(mark) => {
                evidence.open[mark as usize].get_or_insert_with(|| excerpt(text));
                evidence.has_padded |= number.value % 10.0 == 0.0;
                self.open.push((place as u32, mark));
            }
        }
    }

    /// Returns `count` values. `used.decimal` is the mark that the caller has stated, if any, and is set
    /// where it takes the option to repeat this reading.
    pub fn settle(
        self,
        count: usize,
        habit: Habit,
        used: &mut ReadingOptions,
        notes: &mut Notes,
    ) -> Vec<f64> {
        let Self { mut values, open, evidence } = self;
        if let [Some(point), Some(comma)] = &evidence.only {
            notes.warn(format!(
                "One column has numbers with a decimal point, such as {point}, and with a decimal comma, such \
                 as {comma}. Each was read as it is spelled."
            ));
        }
        if let Some(example) = evidence.open.iter().flatten().next() {
            // A workbook's own numbers keep their points, whatever the texts beside them have.
            let are_points_own =
                habit == Habit::Workbook && !evidence.has_padded && used.decimal.is_none();
            let decimal = used.decimal.or(evidence.shown_mark()).unwrap_or_else(|| {
                let (guess, is_doubtful) = evidence.guess(habit);
                if is_doubtful {
                    warn_of_guess(example, guess, notes);
                    used.decimal = Some(guess);
                }
                guess
            });
            if let (true, Comma, Some(point)) =
                (are_points_own, decimal, &evidence.open[Point as usize])
            {
                let thousands = ReadingOptions { decimal: Some(Comma), ..<_>::default() };
                let sentence = format!(
                    "One column has texts with a decimal comma, and numbers such as {point}, which were read with decimals."
                );
                notes.doubt(sentence, [thousands.described("thousands")]);
            }
            for (place, mark) in open {
                if mark == decimal || mark == Point && are_points_own {
                    values[place as usize] /= 1000.0;
                }
            }
        }
        values.resize(count, f64::NAN);
        values
    }
}

impl Evidence {
    fn shown_mark(&self) -> Option<DecimalMark> {
        match &self.open {
            _ if self.only != [None, None] => {
                Some(if self.lead_of_points < 0 { Comma } else { Point })
            }
            [Some(_), None] if self.has_ungrouped => Some(Point),
            [None, Some(_)] if self.has_ungrouped => Some(Comma),
            _ => None,
        }
    }

    /// The likelier decimal mark where no number shows it, and whether the other is likely too.
    fn guess(&self, habit: Habit) -> (DecimalMark, bool) {
        let has_semicolons = habit == Habit::Semicolons;
        if self.open[Comma as usize].is_some() {
            return (if has_semicolons { Comma } else { Point }, true);
        }
        match habit {
            Habit::Specified => (Point, false),
            // Whatever writes 950 without decimals would write 1.2 without zeros.
            _ if self.has_small_whole && (self.has_padded || has_semicolons) => (Comma, true),
            Habit::Workbook => (Point, false),
            Habit::Semicolons => (Point, true),
            Habit::Unknown => (Point, self.has_small_whole),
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
        let values = list.settle(1, habit, &mut <_>::default(), &mut notes);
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
