//! Splits one row of a table into its fields.

use crate::graph::read::values::Number;
use crate::graph::read::{Result, excerpt, invalid};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Delimiter {
    /// Any run of spaces and tabs.
    Spaces,
    Char(u8),
    /// Commas inside the brackets around a row, as Python prints an edge: `('a', 'b')`.
    Tuple,
    /// `::`, as in MovieLens's files.
    TwoColons,
}

impl Delimiter {
    pub fn parse(option: &str) -> Result<Self> {
        Ok(match option {
            "space" | "whitespace" | " " => Self::Spaces,
            "tab" | "\t" | "\\t" => Self::Char(b'\t'),
            "tuple" => Self::Tuple,
            "::" => Self::TwoColons,
            "comma" => Self::Char(b','),
            "semicolon" => Self::Char(b';'),
            "pipe" => Self::Char(b'|'),
            _ => match option.as_bytes() {
                &[byte] if byte.is_ascii_punctuation() && byte != b'"' => Self::Char(byte),
                _ => {
                    return Err(invalid(format!(
                        "`delimiter` must be a punctuation mark, tab, comma, semicolon, pipe or \
                         space, not {}",
                        excerpt(option)
                    )));
                }
            },
        })
    }

    /// The value of the `delimiter` option that asks for this.
    pub fn name(self) -> String {
        match self {
            Self::Spaces => "space".into(),
            Self::Tuple => "tuple".into(),
            Self::TwoColons => "::".into(),
            Self::Char(b'\t') => "tab".into(),
            Self::Char(byte) => char::from(byte).into(),
        }
    }

    #[inline]
    pub fn matches(self, byte: u8) -> bool {
        match self {
            Self::Spaces => byte == b' ' || byte == b'\t',
            Self::Char(delimiter) => byte == delimiter,
            Self::Tuple => byte == b',',
            Self::TwoColons => false,
        }
    }
}

/// The fields of one row, unquoted and trimmed. It is reused from row to row.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Fields {
    text: String,
    ends: Vec<usize>,
    /// networkx's `{...}` or a `# remark` at the end of the row, which is not among the fields.
    pub tail: String,
}

/// No real table has this many fields. The rest of a longer row stays in its last field.
const MAX_FIELDS: usize = 1 << 16;

pub(super) fn has_odd_quotes(text: &str) -> bool {
    text.matches('"').count() % 2 == 1
}

fn is_padding(c: char) -> bool {
    c.is_whitespace() || c == '\u{feff}'
}

impl Fields {
    pub fn of(line: &str, delimiter: Delimiter) -> Self {
        let mut fields = Self::default();
        fields.split(line, delimiter);
        fields
    }

    /// Returns false if a quote is still open at the end of `line`.
    #[inline]
    pub fn split(&mut self, line: &str, delimiter: Delimiter) -> bool {
        self.split_plain(line, delimiter) || self.split_any(line, delimiter)
    }

    fn clear(&mut self) {
        self.text.clear();
        self.ends.clear();
        self.tail.clear();
    }

    /// The usual row has no quotes, brackets, padding or empty fields, and takes one pass over its
    /// bytes. Returns false for any other.
    fn split_plain(&mut self, line: &str, delimiter: Delimiter) -> bool {
        if line.len() >= MAX_FIELDS || matches!(delimiter, Delimiter::Tuple | Delimiter::TwoColons)
        {
            return false;
        }
        self.clear();
        let mut field_start = 0;
        for byte in line.bytes() {
            let is_end = delimiter.matches(byte);
            if is_end && self.text.len() > field_start {
                field_start = self.text.len();
                self.ends.push(field_start);
            } else if !is_end && matches!(byte, b'!' | b'$'..=b'\'' | b')'..=b'z') {
                self.text.push(byte.into());
            } else {
                return false;
            }
        }
        self.ends.push(self.text.len());
        self.text.len() > field_start
    }

    fn split_any(&mut self, line: &str, delimiter: Delimiter) -> bool {
        self.clear();
        if delimiter == Delimiter::Tuple {
            self.split_tuple(line);
            return true;
        }
        if delimiter == Delimiter::TwoColons {
            line.splitn(MAX_FIELDS, "::").for_each(|field| self.push(field.trim()));
            return true;
        }
        let mut rest = line;
        loop {
            let keeps = |c: char| c.is_ascii() && delimiter == Delimiter::Char(c as u8);
            rest = rest.trim_start_matches(|c| is_padding(c) && !keeps(c));
            if delimiter == Delimiter::Spaces && rest.is_empty() {
                return true;
            }
            if self.ends.len() >= 2 && is_tail(rest, delimiter) {
                self.tail.push_str(rest);
                return true;
            }
            let end_from = |start: usize| {
                let found = rest.bytes().skip(start).position(|byte| delimiter.matches(byte));
                found.filter(|_| self.ends.len() < MAX_FIELDS).map_or(rest.len(), |i| start + i)
            };
            let mut end = end_from(0);
            let mut quoted = None;
            if rest.starts_with('"') {
                let Some(closing) = closing_quote(rest) else { return false };
                // With text after the closing quote, the quotes are part of the value.
                if rest[closing + 1..end_from(closing)].trim().is_empty() {
                    (quoted, end) = (Some(&rest[1..closing]), end_from(closing));
                }
            }
            if let Some(closing) = closing_bracket(rest)
                && rest[closing + 1..end_from(closing)].trim().is_empty()
            {
                end = end_from(closing);
            }
            match quoted {
                Some(inner) => self.text += &inner.trim_matches(is_padding).replace("\"\"", "\""),
                None => self.text += rest[..end].trim_end_matches(is_padding),
            }
            self.ends.push(self.text.len());
            let Some(after) = rest.get(end + 1..) else { return true };
            rest = after;
        }
    }

    #[cold]
    fn split_tuple(&mut self, line: &str) {
        let inner = Self::of(inside_brackets(line).unwrap_or(line), Delimiter::Char(b','));
        for field in inner.iter() {
            let unquoted = field.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\''));
            self.push(unquoted.unwrap_or(field));
        }
        self.tail = inner.tail;
    }

    fn push(&mut self, field: &str) {
        self.text += field;
        self.ends.push(self.text.len());
    }

    /// Shifts a header by one column, to line it up with rows that start with their names.
    pub fn with_empty_first_cell(&self) -> Self {
        std::iter::once("").chain(self.iter()).collect()
    }

    /// Makes one field of all those from `column` on, with commas between them.
    pub fn joined_from(&self, column: usize) -> Self {
        let rest = Vec::from_iter(self.iter().take(self.width()).skip(column)).join(",");
        self.iter().take(column).chain([rest.as_str()]).collect()
    }

    /// The number of fields, with empty ones at the end.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The number of fields, without empty ones at the end.
    pub fn width(&self) -> usize {
        (0..self.len()).rfind(|&column| !self.get(column).is_empty()).map_or(0, |last| last + 1)
    }

    /// The field in `column`, which is empty if the row is shorter.
    #[inline]
    pub fn get(&self, column: usize) -> &str {
        let Some(&end) = self.ends.get(column) else { return "" };
        &self.text[if column == 0 { 0 } else { self.ends[column - 1] }..end]
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.len()).map(|column| self.get(column))
    }

    /// The row's `{...}` of attributes, bare or in a quoted last field; empty if it has none.
    pub fn dictionary(&self) -> &str {
        let last = self.get(self.len().saturating_sub(1));
        [&self.tail, last].into_iter().find(|text| text.starts_with('{')).unwrap_or("")
    }

    pub fn is_one_word(&self) -> bool {
        self.width() == 1 && !self.get(0).contains(' ')
    }

    pub fn filled(&self) -> usize {
        self.iter().filter(|field| !field.is_empty()).count()
    }
}

impl<'a> FromIterator<&'a str> for Fields {
    fn from_iter<I: IntoIterator<Item = &'a str>>(cells: I) -> Self {
        let mut fields = Self::default();
        cells.into_iter().for_each(|cell| fields.push(cell));
        fields
    }
}

/// Where the bracket closes that opens `text`, if it is short enough for a label such as `(0, 1)`.
#[inline]
fn closing_bracket(text: &str) -> Option<usize> {
    const LONGEST: usize = 256;
    let mut depth = 0;
    text.strip_prefix('(')?;
    text.bytes().take(LONGEST).position(|byte| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth == 0
    })
}

/// What is inside a line that is all one tuple or list, perhaps with a comma after it.
pub(super) fn inside_brackets(line: &str) -> Option<&str> {
    let line = line.trim().trim_end_matches(',');
    let as_list = || line.strip_prefix('[')?.strip_suffix(']').filter(|inner| !inner.contains(']'));
    let as_tuple =
        || closing_bracket(line).filter(|&end| end + 1 == line.len()).map(|end| &line[1..end]);
    as_tuple().or_else(as_list)
}

/// Whether `line` has `mark` outside all quotes and brackets.
pub(super) fn has_bare(line: &str, mark: u8) -> bool {
    let (mut depth, mut is_quoted) = (0i32, false);
    let is_bare = line.bytes().any(|byte| {
        match byte {
            b'"' => is_quoted = !is_quoted,
            b'(' | b'{' if !is_quoted => depth += 1,
            b')' | b'}' if !is_quoted => depth -= 1,
            _ => {}
        }
        byte == mark && depth <= 0 && !is_quoted
    });
    // A quote or a bracket that never closes does not hide the mark.
    is_bare || (depth > 0 || is_quoted) && line.as_bytes().contains(&mark)
}

fn is_tail(rest: &str, delimiter: Delimiter) -> bool {
    let is_dictionary = rest.starts_with('{') && rest.trim_end().ends_with('}');
    is_dictionary || (delimiter == Delimiter::Spaces && rest.starts_with('#'))
}

fn closing_quote(field: &str) -> Option<usize> {
    let mut from = 1;
    loop {
        let quote = from + field[from..].find('"')?;
        if field.as_bytes().get(quote + 1) != Some(&b'"') {
            return Some(quote);
        }
        from = quote + 2;
    }
}

/// Whether a field is a number, in any of the usual ways of writing one.
pub(crate) fn is_number(field: &str) -> bool {
    let is_numeric = |c: char| c.is_ascii_digit() || "+-.,eE".contains(c);
    let is_of_digits = field.starts_with(|c: char| is_numeric(c) && !c.is_alphabetic())
        && field.chars().all(is_numeric)
        && field.contains(|c: char| c.is_ascii_digit());
    is_of_digits || Number::parse(field).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #[test]
        fn the_short_way_splits_as_the_long_one(line in r#"([a-c1.,, \t;]|[!-~é]){0,7}"#, mark in 0..4usize) {
            let delimiter = Delimiter::parse(["space", "tab", ",", "("][mark]).unwrap();
            let (mut short, mut long) = (Fields::default(), Fields::default());
            let are_closed = [short.split(&line, delimiter), long.split_any(&line, delimiter)];
            proptest::prop_assert_eq!((short, are_closed[0]), (long, are_closed[1]));
        }
    }

    #[test]
    fn splits_the_usual_rows() {
        let comma = Delimiter::Char(b',');
        let rows: [(&str, Delimiter, &[&str]); 7] = [
            ("  1 \t 2 ", Delimiter::Spaces, &["1", "2"]),
            (r#""Ann Lee" Bo # friends"#, Delimiter::Spaces, &["Ann Lee", "Bo"]),
            (r#" "Lee, ""A""" , b,"#, comma, &[r#"Lee, "A""#, "b", ""]),
            (r#""Big" Joe,5" disk"#, comma, &[r#""Big" Joe"#, r#"5" disk"#]),
            ("u,v,{'a': 1, 'b': 2}", comma, &["u", "v"]),
            ("\t a b\tc", Delimiter::Char(b'\t'), &["", "a b", "c"]),
            ("\u{a0}é\u{a0},ü", comma, &["é", "ü"]),
        ];
        for (line, delimiter, expected) in rows {
            assert_eq!(Vec::from_iter(Fields::of(line, delimiter).iter()), expected, "{line}");
        }
    }
}
