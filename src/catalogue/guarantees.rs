//! What an entry of the catalogue promises of its answers.

use super::ALGORITHMS;
use crate::report::Guarantee;

#[derive(Clone, Copy)]
pub(crate) enum Guarantees {
    Own(&'static [Guarantee]),
    /// For an entry that picks one of these algorithms, by name: those of the one that it picks.
    OfChoice(&'static [&'static str]),
}

impl Guarantees {
    /// None for an entry that only picks another, and so prepares no recipe of its own.
    pub(super) fn own(self) -> &'static [Guarantee] {
        match self {
            Self::Own(guarantees) => guarantees,
            Self::OfChoice(_) => &[],
        }
    }

    /// As `/algorithms` shows them. One that only some of the choices give says which.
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
