//! How well a node's label and attributes match what someone has typed.

use unicode_normalization::UnicodeNormalization;

/// The best come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Match {
    /// The label is just as it was typed.
    Exact,
    /// It is the same but for case and accents.
    Label,
    AttributeWhole,
    /// The text is whole words of the label, as `Ann` is of `Lee, Ann`.
    Words,
    /// It starts a word of the label, as `Ann` does in `Anna Lee`.
    WordStart,
    InLabel,
    InAttribute,
    /// The label has each of the words somewhere, as `Lee, Ann` has those of `Ann Lee`.
    Scattered,
}

pub(super) struct TextSearch<'a> {
    typed: &'a str,
    folded: String,
    takes_any_order: bool,
}

impl<'a> TextSearch<'a> {
    pub fn new(text: &'a str, takes_any_order: bool) -> Self {
        Self { typed: text.trim(), folded: folded(text.trim()), takes_any_order }
    }

    /// The best way in which a node matches, if it does.
    pub fn rank<'b>(
        &self,
        label: &str,
        attributes: impl Iterator<Item = &'b str>,
    ) -> Option<Match> {
        let of_attribute = |value: &str| match folded(value) {
            value if value == self.folded => Some(Match::AttributeWhole),
            value => value.contains(&self.folded).then_some(Match::InAttribute),
        };
        attributes.filter_map(of_attribute).chain(self.rank_label(label)).min()
    }

    fn rank_label(&self, label: &str) -> Option<Match> {
        if label == self.typed {
            return Some(Match::Exact);
        }
        let label = folded(label);
        if label == self.folded {
            return Some(Match::Label);
        }
        let rank_at = |(start, found): (usize, &str)| {
            let starts_word = !label[..start].ends_with(char::is_alphanumeric);
            let ends_word = !label[start + found.len()..].starts_with(char::is_alphanumeric);
            match (starts_word, ends_word) {
                (true, true) => Match::Words,
                (true, false) => Match::WordStart,
                (false, _) => Match::InLabel,
            }
        };
        let has_all_words = || {
            self.folded.split_whitespace().all(|word| label.contains(word.trim_end_matches(',')))
        };
        let scattered = || (self.takes_any_order && has_all_words()).then_some(Match::Scattered);
        label.match_indices(&self.folded).map(rank_at).min().or_else(scattered)
    }
}

/// The text in lower case and without accents. Going by way of capitals makes ß equal to ss, and a final
/// σ to any other σ.
fn folded(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    // The marks of other scripts, such as the vowels of Devanagari, are letters to their readers.
    let is_accent = |letter: &char| ('\u{300}'..='\u{36f}').contains(letter);
    // Unicode does not take these apart, and phones type the curly apostrophe.
    let plainest = |letter| match letter {
        'ø' => 'o',
        'ł' => 'l',
        'đ' => 'd',
        '’' | 'ʼ' => '\'',
        other => other,
    };
    let plain = text.nfkd().filter(|letter| !is_accent(letter));
    plain.flat_map(char::to_uppercase).flat_map(char::to_lowercase).map(plainest).nfc().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn case_and_accents_do_not_count() {
        assert_eq!(
            ["Straße", "ÉMILE", "ΟΔΟΣ", "José", "Łódź", "O’Neil"].map(folded),
            ["STRASSE", "émile", "οδος", "jose", "lodz", "o'neil"].map(folded)
        );
    }

    #[test]
    fn a_closer_match_ranks_higher() {
        let labels = ["Ann Lee", "ann lée", "Dr Ann Lee", "Ann Leeds", "Joann Leeds", "Lee, Ann"];
        let search = TextSearch::new(" Ann Lee", true);
        let ranks = labels.map(|label| search.rank(label, [].into_iter()).unwrap());
        assert!(ranks.is_sorted_by(|a, b| a < b), "{ranks:?}");
        assert_eq!(search.rank("7", ["x", "ANN LEE"].into_iter()), Some(Match::AttributeWhole));
        assert_eq!(search.rank("Bo", ["Lee"].into_iter()), None);
    }
}
