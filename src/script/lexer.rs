//! Splits Luau source just far enough to find its words and brackets. The source must have compiled.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    /// A name, a keyword, or a piece of a number.
    Word,
    /// A bracket, or the start of an expression inside an interpolated string.
    Open,
    Close,
    /// A string, or one character of an operator.
    Other,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub class: Class,
    pub start: usize,
    pub text: &'a [u8],
}

/// All but spaces and comments.
pub(super) fn tokens(source: &str) -> Vec<Token<'_>> {
    let mut lexer = Lexer { source: source.as_bytes(), at: 0, braces: Vec::new() };
    let mut tokens = Vec::new();
    while lexer.at < source.len() {
        let start = lexer.at;
        if let Some(class) = lexer.advance() {
            let text = &lexer.source[start..lexer.at.min(source.len())];
            tokens.push(Token { class, start, text });
        }
    }
    tokens
}

#[derive(PartialEq)]
enum Brace {
    Table,
    Interpolation,
}

struct Lexer<'a> {
    source: &'a [u8],
    at: usize,
    braces: Vec<Brace>,
}

fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

impl Lexer<'_> {
    fn rest(&self) -> &[u8] {
        self.source.get(self.at..).unwrap_or_default()
    }

    fn skip_while(&mut self, holds: impl Fn(u8) -> bool) {
        self.at += self.rest().iter().take_while(|&&byte| holds(byte)).count();
    }

    /// Moves over one token, or over a space or a comment, which have no class.
    fn advance(&mut self) -> Option<Class> {
        if self.rest().starts_with(b"--") {
            self.at += 2;
            if !self.skip_long_string() {
                self.skip_while(|byte| byte != b'\n' && byte != b'\r');
            }
            return None;
        }
        if self.skip_long_string() {
            return Some(Class::Other);
        }
        let first = self.source[self.at];
        self.at += 1;
        Some(match first {
            b'"' | b'\'' | b'`' => self.skip_string(first),
            b'{' => {
                self.braces.push(Brace::Table);
                Class::Open
            }
            // Between two expressions, one bracket closes and the next opens.
            b'}' if self.braces.pop() == Some(Brace::Interpolation) => match self.skip_string(b'`')
            {
                Class::Open => Class::Other,
                _ => Class::Close,
            },
            b'(' | b'[' => Class::Open,
            b')' | b']' | b'}' => Class::Close,
            b'\x0b' => return None,
            _ if first.is_ascii_whitespace() => return None,
            _ if is_in_word(first) => {
                self.skip_while(is_in_word);
                Class::Word
            }
            _ => Class::Other,
        })
    }

    /// To its closing quote, or to an expression inside it.
    fn skip_string(&mut self, quote: u8) -> Class {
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
                return Class::Open;
            }
        }
        Class::Other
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
