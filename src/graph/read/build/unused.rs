//! The warnings for columns and edge attributes whose numbers or times were not used.

use crate::graph::read::{Alternative, Notes, ReadingOptions};

/// A warning offers this many of them.
const MOST_OFFERS: usize = 4;

#[derive(Default)]
pub(crate) struct Unused {
    numbers: Vec<(String, Alternative)>,
    times: Vec<(String, Alternative)>,
}

impl Unused {
    /// `shown` names it in a message, and `reading` would make it the weights.
    pub fn add_numbers(&mut self, shown: String, reading: ReadingOptions) {
        let offer = reading.described(format!("weights from {shown}"));
        self.numbers.push((shown, offer));
    }

    /// `reading` would make it the times.
    pub fn add_times(&mut self, shown: String, reading: ReadingOptions) {
        let offer = reading.described(format!("a contact trace at the times in {shown}"));
        self.times.push((shown, offer));
    }

    pub fn warn(self, notes: &mut Notes) {
        for (what, mut list) in [("numbers", self.numbers), ("times", self.times)] {
            let others = list.split_off(list.len().min(MOST_OFFERS)).len();
            let (mut names, offers): (Vec<_>, Vec<_>) = list.into_iter().unzip();
            names.extend((others > 0).then(|| format!("{others} more")));
            let listed = match &names[..] {
                [] => continue,
                [only] => only.clone(),
                [first @ .., last] => format!("{} and {last}", first.join(", ")),
            };
            notes.doubt(format!("The {what} in {listed} were not used."), offers);
        }
    }
}
