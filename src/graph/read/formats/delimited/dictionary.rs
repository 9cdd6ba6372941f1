//! The attributes that networkx writes after an edge, as a Python dictionary: `{'weight': 2}`.

const QUOTES: [char; 2] = ['\'', '"'];

/// Each key and its value, without their quotes. NumPy's `np.float64(2.5)` gives its number.
pub(super) fn entries(dictionary: &str) -> impl Iterator<Item = (&str, &str)> {
    let inner = dictionary.trim().strip_prefix('{').and_then(|rest| rest.strip_suffix('}'));
    let (mut depth, mut open_quote) = (0i32, None);
    let ends_an_entry = move |letter: char| {
        match (letter, open_quote) {
            (_, Some(quote)) if letter == quote => open_quote = None,
            (_, Some(_)) => {}
            ('\'' | '"', None) => open_quote = Some(letter),
            ('(' | '[' | '{', None) => depth += 1,
            (')' | ']' | '}', None) => depth -= 1,
            _ => {}
        }
        letter == ',' && depth == 0 && open_quote.is_none()
    };
    inner.unwrap_or("").split(ends_an_entry).filter_map(|entry| {
        let (key, value) = entry.split_once(':')?;
        let value = value.trim();
        let wrapped =
            value.strip_prefix("np.").and_then(|call| call.split_once('(')?.1.strip_suffix(')'));
        Some((key.trim().trim_matches(QUOTES), wrapped.unwrap_or(value).trim_matches(QUOTES)))
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn commas_inside_a_value_part_nothing() {
        let entries = super::entries("{'a': 'x, y', \"at\": (1, 2), 'weight': np.float64(2.5)}");
        assert_eq!(Vec::from_iter(entries), [("a", "x, y"), ("at", "(1, 2)"), ("weight", "2.5")]);
    }
}
