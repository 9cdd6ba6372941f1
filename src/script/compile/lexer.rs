//! Splits Luau source into tokens, at the same places as Luau's own lexer.

/// The text of every string token, so that no string can pass for a keyword or a symbol.
pub(super) const STRING: &str = "<string>";
/// The text of an interpolated string up to an expression in it, and that after its last expression.
pub(super) const TEXT_BEFORE_EXPRESSION: &str = "<text{>";
pub(super) const LAST_TEXT: &str = "<}text>";
pub(super) const NUMBER: &str = "<number>";

/// The symbols of several characters. Each comes before any that is a prefix of it.
const LONG_SYMBOLS: [&str; 17] = [
    "...", "..=", "..", "//=", "//", "::", "->", "==", "~=", "<=", ">=", "+=", "-=", "*=", "/=",
    "%=", "^=",
];

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    /// In bytes.
    pub start: usize,
    /// A name, a keyword or a symbol as it is written, or one of the constants for literals.
    pub text: &'a str,
}

/// Leaves out spaces and comments.
pub(super) fn tokens(source: &str) -> Vec<Token<'_>> {
    // Luau takes a NUL for the end of the source.
    let source = source.split('\0').next().unwrap_or_default();
    let mut lexer = Lexer { source, at: 0, braces: Vec::new() };
    let mut tokens = Vec::new();
    while lexer.at < source.len() {
        let start = lexer.at;
        tokens.extend(lexer.advance().map(|text| Token { start, text }));
    }
    tokens
}

#[derive(PartialEq)]
enum Brace {
    Table,
    Interpolation,
}

struct Lexer<'a> {
    source: &'a str,
    at: usize,
    /// Those that are open, the innermost last.
    braces: Vec<Brace>,
}

fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a [u8] {
        self.source.as_bytes().get(self.at..).unwrap_or_default()
    }

    fn skip_while(&mut self, holds: impl Fn(u8) -> bool) {
        self.at += self.rest().iter().take_while(|&&byte| holds(byte)).count();
    }

    /// Moves over one token and returns its text, or over a space or a comment.
    fn advance(&mut self) -> Option<&'a str> {
        if self.skip_long_string() {
            return Some(STRING);
        }
        let (start, rest) = (self.at, self.rest());
        self.at += 1;
        match *rest {
            [b' ' | b'\t'..=b'\r', ..] => return None,
            [b'-', b'-', ..] => {
                self.skip_comment();
                return None;
            }
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
                self.skip_number();
                return Some(NUMBER);
            }
            [quote @ (b'"' | b'\'' | b'`'), ..] => return Some(self.string(quote, STRING)),
            [b'{', ..] => self.braces.push(Brace::Table),
            [b'}', ..] if self.braces.pop() == Some(Brace::Interpolation) => {
                return Some(self.string(b'`', LAST_TEXT));
            }
            [first, ..] if is_in_word(first) => self.skip_while(is_in_word),
            _ => {
                let long = LONG_SYMBOLS.iter().find(|long| rest.starts_with(long.as_bytes()));
                self.at = start + long.map_or(1, |long| long.len());
            }
        }
        self.source.get(start..self.at)
    }

    fn skip_number(&mut self) {
        self.skip_while(|byte| byte.is_ascii_digit() || byte == b'.' || byte == b'_');
        if let [b'e' | b'E', b'+' | b'-', ..] = self.rest() {
            self.at += 2;
        }
        self.skip_while(is_in_word);
    }

    /// Moves from inside a string past its closing `quote` and returns `if_closed`, unless an
    /// expression comes first.
    fn string(&mut self, quote: u8, if_closed: &'a str) -> &'a str {
        while let Some(&byte) = self.rest().first() {
            self.at += match self.rest() {
                [b'\\', b'u', b'{', ..] => 3,
                [b'\\', ..] => 2,
                _ => 1,
            };
            if byte == quote {
                break;
            } else if byte == b'{' && quote == b'`' {
                self.braces.push(Brace::Interpolation);
                return TEXT_BEFORE_EXPRESSION;
            }
        }
        if_closed
    }

    /// A lone carriage return ends a comment too, and what follows it is code.
    fn skip_comment(&mut self) {
        self.at += 1;
        if !self.skip_long_string() {
            self.skip_while(|byte| byte != b'\n' && byte != b'\r');
        }
    }

    /// Returns whether one starts here, as `[[` or `[==[` does.
    fn skip_long_string(&mut self) -> bool {
        let [b'[', rest @ ..] = self.rest() else { return false };
        let level = rest.iter().take_while(|&&byte| byte == b'=').count();
        if rest.get(level) != Some(&b'[') {
            return false;
        }
        let end = format!("]{}]", "=".repeat(level));
        let length = memchr::memmem::find(&rest[level + 1..], end.as_bytes()).unwrap_or(rest.len());
        self.at += length + 2 * end.len();
        true
    }
}
