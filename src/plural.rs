//! Sentences whose words agree with a count.

/// In `sentence`, `#` stands for the count, and `[one|many]` picks a word by it.
pub(crate) fn counted(count: u64, sentence: &str) -> String {
    let sentence = sentence.replacen('#', &count.to_string(), 1);
    let mut text = String::new();
    for (index, part) in sentence.split(['[', ']']).enumerate() {
        text += match part.split_once('|').filter(|_| index % 2 == 1) {
            Some((one, _)) if count == 1 => one,
            Some((_, many)) => many,
            None => part,
        };
    }
    text
}

#[cfg(test)]
mod tests {
    #[test]
    fn words_agree_with_the_count() {
        let sentence = "# self-loop[ was|s were] dropped.";
        assert_eq!(super::counted(1, sentence), "1 self-loop was dropped.");
        assert_eq!(super::counted(12, sentence), "12 self-loops were dropped.");
    }
}
