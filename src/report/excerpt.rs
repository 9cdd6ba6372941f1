//! The start of a text that may be too long to repeat.

/// At most `most_bytes` of `text`, with an ellipsis if it goes on.
pub(crate) fn excerpt(text: &str, most_bytes: usize) -> String {
    if text.len() <= most_bytes {
        return text.into();
    }
    format!("{}…", &text[..text.floor_char_boundary(most_bytes)])
}
