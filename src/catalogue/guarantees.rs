//! The sentences in which `/algorithms` lists an entry's guarantees.

use super::algorithm::Guarantees;
use super::algorithms::ALGORITHMS;

impl Guarantees {
    /// Where an entry picks an algorithm, a guarantee that only some of its choices give names those.
    pub fn sentences(self) -> Vec<String> {
        let Self::OfChoice(names) = self else {
            return self.own().iter().map(|guarantee| guarantee.sentence().into()).collect();
        };
        let choices = Vec::from_iter(ALGORITHMS.iter().filter(|entry| names.contains(&entry.name)));
        let mut sentences = Vec::new();
        for guarantee in choices.iter().flat_map(|choice| choice.guarantees.own()) {
            let givers =
                choices.iter().filter(|choice| choice.guarantees.own().contains(guarantee));
            let givers = Vec::from_iter(givers.map(|choice| format!("`{}`", choice.name)));
            let mut sentence = guarantee.sentence().to_owned();
            if givers.len() < choices.len() {
                sentence += &format!(" This holds when it runs {}.", givers.join(" or "));
            }
            if !sentences.contains(&sentence) {
                sentences.push(sentence);
            }
        }
        sentences
    }
}
