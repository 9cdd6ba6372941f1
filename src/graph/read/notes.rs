//! The sentences that tell what a reading dropped or assumed.

use super::options::{Alternative, quote_advice};
use crate::plural::counted;

#[derive(Debug, Default)]
pub(crate) struct Notes {
    pub routine: Vec<String>,
    /// What may be a misreading, each with the option that would change it.
    pub warnings: Vec<String>,
    /// Warnings whose advice has not been tried yet.
    doubts: Vec<Doubt>,
    /// Whether the graph is so implausible that nobody should be advised to read the file this way.
    pub(super) is_misread: bool,
}

#[derive(Debug)]
struct Doubt {
    sentence: String,
    offers: Vec<Alternative>,
}

impl Notes {
    pub fn add(&mut self, sentence: impl Into<String>) {
        self.routine.push(sentence.into());
    }

    pub fn warn(&mut self, sentence: String) {
        self.warnings.push(sentence);
    }

    /// Warns, and offers other readings.
    pub(super) fn doubt(
        &mut self,
        sentence: String,
        offers: impl IntoIterator<Item = Alternative>,
    ) {
        self.doubts.push(Doubt { sentence, offers: offers.into_iter().collect() });
    }

    /// Makes warnings of the doubts, each with those of its offers that are sound.
    pub(super) fn settle_doubts(&mut self, is_sound: impl Fn(&Alternative) -> bool) {
        for Doubt { mut sentence, mut offers } in self.doubts.drain(..) {
            offers.retain(&is_sound);
            sentence.extend(quote_advice(&offers).map(|advice| format!(" Pass {advice}.")));
            self.warnings.push(sentence);
        }
    }

    /// Adds `sentence` unless `count` is 0. In it, `#` stands for the count, and `[one|many]`
    /// for the words that agree with it.
    pub fn count(&mut self, count: u64, sentence: &str) {
        if count > 0 {
            self.add(counted(count, sentence));
        }
    }
}
