//! DOT's words and marks.

use std::borrow::Cow;

use crate::graph::read::input::lines_of;
use crate::graph::read::{Result, excerpt, invalid};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'a> {
    /// A name or a number without quotes, which may be a keyword.
    Word(&'a str),
    /// What stands in quotes, or in angle brackets.
    Quoted(Cow<'a, str>),
    /// `--` or `->`.
    Edge,
    Mark(char),
    End,
}

impl Token<'_> {
    pub fn is_keyword(&self, keyword: &str) -> bool {
        matches!(self, Self::Word(word) if word.eq_ignore_ascii_case(keyword))
    }

    /// For a message.
    pub fn shown(&self) -> String {
        match self {
            Self::Word(text) => excerpt(text),
            Self::Quoted(text) => excerpt(text),
            Self::Edge => "an edge".into(),
            Self::Mark(mark) => format!("`{mark}`"),
            Self::End => "the end of the file".into(),
        }
    }
}

#[derive(Clone)]
pub(super) struct Tokens<'a> {
    text: &'a str,
    rest: &'a str,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, rest: text }
    }

    /// The line that has been reached.
    pub fn line(&self) -> u64 {
        let passed = &self.text[..self.text.len() - self.rest.len()];
        (lines_of(passed).count() + usize::from(passed.ends_with(['\n', '\r']))).max(1) as u64
    }

    pub fn next(&mut self) -> Result<Token<'a>> {
        self.skip_comments();
        let is_in_word = |c: char| {
            c.is_ascii_alphanumeric() || c == '_' || c == '.' || !c.is_ascii() && !c.is_whitespace()
        };
        Ok(match self.rest.as_bytes() {
            [] => Token::End,
            [b'-', b'-' | b'>', ..] => {
                self.take(2);
                Token::Edge
            }
            [b'"', ..] => Token::Quoted(self.quoted()?),
            [b'<', ..] => Token::Quoted(self.bracketed()?.into()),
            [first, ..] if *first == b'-' || self.rest.starts_with(is_in_word) => {
                let sign = usize::from(*first == b'-');
                let length = self.rest[sign..].find(|c| !is_in_word(c));
                Token::Word(self.take(length.map_or(self.rest.len(), |length| sign + length)))
            }
            [mark, ..] => {
                self.take(1);
                Token::Mark(char::from(*mark))
            }
        })
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn skip_comments(&mut self) {
        loop {
            self.rest = self.rest.trim_start();
            let after = match self.rest.as_bytes() {
                [b'/', b'*', ..] => self.rest[2..].split_once("*/"),
                [b'/', b'/', ..] | [b'#', ..] => self.rest.split_once(['\n', '\r']),
                _ => return,
            };
            self.rest = after.map_or("", |(_, rest)| rest);
        }
    }

    /// Reads a string, with any that `+` joins to it.
    fn quoted(&mut self) -> Result<Cow<'a, str>> {
        let mut text = self.one_string()?;
        loop {
            let next = self.rest.trim_start().strip_prefix('+').map(str::trim_start);
            let Some(next) = next.filter(|next| next.starts_with('"')) else { return Ok(text) };
            self.rest = next;
            text.to_mut().push_str(&self.one_string()?);
        }
    }

    /// A backslash escapes only a quote or a line end.
    fn one_string(&mut self) -> Result<Cow<'a, str>> {
        let mut is_escaped = false;
        let closes = |byte: u8| {
            let was_escaped = is_escaped;
            is_escaped = byte == b'\\' && !was_escaped;
            byte == b'"' && !was_escaped
        };
        let length = self.rest.bytes().skip(1).position(closes);
        let length = length.ok_or_else(|| invalid("a quote opens here and is not closed"))?;
        let inner = &self.take(length + 2)[1..length + 1];
        if !inner.contains('\\') {
            return Ok(inner.into());
        }
        Ok(inner.replace("\\\"", "\"").replace("\\\r\n", "").replace("\\\n", "").into())
    }

    /// Reads an HTML string, in which angle brackets nest.
    fn bracketed(&mut self) -> Result<&'a str> {
        let mut depth = 0i64;
        let closes = |byte: u8| {
            depth += i64::from(byte == b'<') - i64::from(byte == b'>');
            depth == 0
        };
        let end = self.rest.bytes().position(closes);
        let end = end.ok_or_else(|| invalid("a `<` opens here and is not closed"))?;
        Ok(&self.take(end + 1)[1..end])
    }
}
