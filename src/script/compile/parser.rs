//! A recursive-descent parser of Luau. It builds no tree, and only finds what must be rewritten.
//!
//! Luau must have compiled the source. So this parser need not tell good syntax from bad, and its
//! recursion is bounded by Luau's own limit on nesting. It refuses what it cannot follow, so syntax
//! that a later Luau adds cannot slip past the rewrite.
//!
//! The crate `full_moon` cannot do this job. Its version 3.0 takes code after a lone carriage return
//! for part of a comment, which would hide that code from the rewrite, and it refuses scripts that
//! Luau runs. The tests of [`rewrite`](super::rewrite) have examples of both.

use std::ops::Range;

use super::lexer::{LAST_TEXT, NUMBER, STRING, TEXT_BEFORE_EXPRESSION, Token};

const ASSIGNMENTS: [&str; 9] = ["=", "+=", "-=", "*=", "/=", "//=", "%=", "^=", "..="];
const BINARY_OPERATORS: [&str; 16] =
    ["+", "-", "*", "/", "//", "%", "^", "..", "==", "~=", "<", "<=", ">", ">=", "and", "or"];
/// The text of the token after the last.
const END_OF_SOURCE: &str = "<end>";
const BLOCK_ENDS: [&str; 5] = ["end", "else", "elseif", "until", END_OF_SOURCE];

/// Ranges of the source, in bytes.
#[derive(Default)]
pub(super) struct Sites {
    /// What lies between the `in` and the `do` of each loop.
    pub iterated: Vec<Range<usize>>,
    /// What lies between `[` and `]` in the target of an assignment, or in a table's constructor.
    pub written_keys: Vec<Range<usize>>,
}

/// The parser could not follow the source from this byte on.
pub(super) struct Unexpected(pub usize);

type Parsed<T = ()> = Result<T, Unexpected>;

pub(super) fn find_sites(tokens: &[Token]) -> Parsed<Sites> {
    let mut parser = Parser { rest: tokens, last_end: 0, sites: Sites::default() };
    parser.block()?;
    if parser.rest.is_empty() { Ok(parser.sites) } else { Err(Unexpected(parser.last_end)) }
}

struct Parser<'a> {
    rest: &'a [Token<'a>],
    /// Where the last token that was taken ends, if it is a keyword or a symbol.
    last_end: usize,
    sites: Sites,
}

// Tokens.
impl<'a> Parser<'a> {
    fn peek(&self, ahead: usize) -> &'a str {
        self.rest.get(ahead).map_or(END_OF_SOURCE, |token| token.text)
    }

    fn next(&mut self) -> Parsed<&'a str> {
        let token = self.rest.split_off_first().ok_or(Unexpected(self.last_end))?;
        self.last_end = token.start + token.text.len();
        Ok(token.text)
    }

    /// Takes the next token if it is one of `texts`, and returns whether it was.
    fn accept(&mut self, texts: &[&str]) -> bool {
        texts.contains(&self.peek(0)) && self.next().is_ok()
    }

    fn expect(&mut self, text: &str) -> Parsed {
        if self.accept(&[text]) { Ok(()) } else { Err(Unexpected(self.last_end)) }
    }

    /// Parses expressions and then `closer`. Returns all that lies between that and the token before them.
    fn expressions_until(&mut self, closer: &str) -> Parsed<Range<usize>> {
        let start = self.last_end;
        if self.peek(0) != closer {
            self.expressions()?;
        }
        self.expect(closer)?;
        Ok(start..self.last_end - closer.len())
    }
}

// Statements.
impl Parser<'_> {
    fn block(&mut self) -> Parsed {
        while !BLOCK_ENDS.contains(&self.peek(0)) {
            self.statement()?;
        }
        Ok(())
    }

    fn block_and_end(&mut self) -> Parsed {
        self.block()?;
        self.expect("end")
    }

    /// A prefix such as `local` in `local function`, or `while x` in `while x do … end`, is taken
    /// for a statement of its own, since what follows it parses as one.
    fn statement(&mut self) -> Parsed {
        match self.next()? {
            ";" | "break" => Ok(()),
            "@" => self.attribute(),
            "do" => self.block_and_end(),
            "if" => self.if_statement(),
            "for" => self.for_statement(),
            "while" => self.expression(),
            "repeat" => {
                self.block()?;
                self.expect("until")?;
                self.expression()
            }
            "function" => self.function(),
            "local" => self.declaration(),
            "return" if self.peek(0) == ";" || BLOCK_ENDS.contains(&self.peek(0)) => Ok(()),
            "return" => self.expressions(),
            first => self.statement_from_expression(first),
        }
    }

    fn if_statement(&mut self) -> Parsed {
        loop {
            self.expressions_until("then")?;
            self.block()?;
            if !self.accept(&["elseif"]) {
                self.accept(&["else"]);
                return self.block_and_end();
            }
        }
    }

    fn for_statement(&mut self) -> Parsed {
        self.bindings()?;
        let is_generic = self.next()? == "in";
        let values = self.expressions_until("do")?;
        if is_generic {
            self.sites.iterated.push(values);
        }
        self.block_and_end()
    }

    /// What follows `local` or `const`.
    fn declaration(&mut self) -> Parsed {
        if self.peek(0) == "function" {
            return Ok(());
        }
        self.bindings()?;
        if self.accept(&["="]) { self.expressions() } else { Ok(()) }
    }

    fn bindings(&mut self) -> Parsed {
        loop {
            self.next()?;
            self.skip_type_after(":")?;
            if !self.accept(&[","]) {
                return Ok(());
            }
        }
    }

    /// A call, an assignment, or a statement whose keyword is not reserved, and so looks like a name.
    fn statement_from_expression(&mut self, first: &str) -> Parsed {
        let tokens_left = self.rest.len();
        let key = self.suffixed_expression(first)?;
        self.sites.written_keys.extend(key);
        while self.accept(&[","]) {
            let first = self.next()?;
            let key = self.suffixed_expression(first)?;
            self.sites.written_keys.extend(key);
        }
        match first {
            _ if self.accept(&ASSIGNMENTS) => self.expressions(),
            // Only a call has suffixes and no assignment.
            _ if self.rest.len() < tokens_left => Ok(()),
            "const" => self.declaration(),
            "type" if self.peek(0) != "function" => {
                self.next()?;
                self.skip_generics()?;
                self.skip_type_after("=")
            }
            "type" | "export" | "continue" => Ok(()),
            _ => Err(Unexpected(self.last_end)),
        }
    }

    /// What follows `function`: any name, the signature and the body.
    fn function(&mut self) -> Parsed {
        while !["<", "("].contains(&self.peek(0)) {
            self.next()?;
        }
        self.skip_generics()?;
        self.skip_brackets()?;
        self.skip_type_after(":")?;
        self.block_and_end()
    }

    /// What follows `@`. Its arguments can only be literals.
    fn attribute(&mut self) -> Parsed {
        if self.peek(0) == "[" { self.skip_brackets() } else { self.next().map(drop) }
    }
}

// Expressions.
impl Parser<'_> {
    fn expressions(&mut self) -> Parsed {
        self.expression()?;
        while self.accept(&[","]) {
            self.expression()?;
        }
        Ok(())
    }

    /// Precedence does not change where an expression ends, so operators are taken as they come.
    fn expression(&mut self) -> Parsed {
        loop {
            self.operand()?;
            self.skip_type_after("::")?;
            if !self.accept(&BINARY_OPERATORS) {
                return Ok(());
            }
        }
    }

    fn operand(&mut self) -> Parsed {
        match self.next()? {
            "not" | "-" | "#" => self.operand(),
            "@" => self.attribute().and_then(|()| self.operand()),
            "nil" | "true" | "false" | "..." | NUMBER | STRING => Ok(()),
            TEXT_BEFORE_EXPRESSION => loop {
                self.expression()?;
                if self.next()? == LAST_TEXT {
                    return Ok(());
                }
            },
            "{" => self.table(),
            "function" => self.function(),
            "if" => loop {
                self.expressions_until("then")?;
                self.expression()?;
                if self.next()? == "else" {
                    return self.expression();
                }
            },
            first => self.suffixed_expression(first).map(drop),
        }
    }

    /// A name or an expression in parentheses, of which `first` has been taken, with the fields,
    /// indices and calls that follow it. Returns the key, if the last of them is an index.
    fn suffixed_expression(&mut self, first: &str) -> Parsed<Option<Range<usize>>> {
        if first == "(" {
            self.expressions_until(")")?;
        }
        let mut key = None;
        loop {
            if self.accept(&["["]) {
                key = Some(self.expressions_until("]")?);
                continue;
            } else if self.accept(&[".", ":"]) {
                self.next()?;
            } else if self.accept(&["("]) {
                self.expressions_until(")")?;
            } else if self.accept(&["{"]) {
                self.table()?;
            } else if [self.peek(0), self.peek(1)] == ["<", "<"] {
                self.skip_brackets()?;
            } else if !self.accept(&[STRING]) {
                return Ok(key);
            }
            key = None;
        }
    }

    /// What follows `{`.
    fn table(&mut self) -> Parsed {
        while !self.accept(&["}"]) {
            if self.accept(&["["]) {
                let key = self.expressions_until("]")?;
                self.sites.written_keys.push(key);
            } else if self.peek(1) == "=" {
                self.next()?;
            }
            self.accept(&["="]);
            self.expression()?;
            self.accept(&[",", ";"]);
        }
        Ok(())
    }
}

// Types. Nothing in one is ever run, not even the expression in a `typeof`, so they are skipped.
impl Parser<'_> {
    /// Skips `mark` and a type, if `mark` comes next.
    fn skip_type_after(&mut self, mark: &str) -> Parsed {
        let mut has_more = self.accept(&[mark]);
        while has_more {
            self.skip_simple_type()?;
            while self.accept(&["?", "..."]) {}
            has_more = self.accept(&["|", "&", "->"]);
        }
        Ok(())
    }

    fn skip_simple_type(&mut self) -> Parsed {
        while self.accept(&["...", "|", "&"]) {}
        self.skip_generics()?;
        if ["(", "{"].contains(&self.peek(0)) {
            return self.skip_brackets();
        }
        match self.next()? {
            "nil" | "true" | "false" | STRING => Ok(()),
            _ if self.accept(&["."]) => self.next().and_then(|_| self.skip_generics()),
            "typeof" => self.skip_brackets(),
            _ => self.skip_generics(),
        }
    }

    fn skip_generics(&mut self) -> Parsed {
        if self.peek(0) == "<" { self.skip_brackets() } else { Ok(()) }
    }

    /// Skips an opening bracket, its closing one, and all between them.
    fn skip_brackets(&mut self) -> Parsed {
        let closer = match self.next()? {
            "(" => ")",
            "[" => "]",
            "{" => "}",
            _ => ">",
        };
        while !self.accept(&[closer]) {
            match self.peek(0) {
                "(" | "[" | "{" => self.skip_brackets()?,
                // Inside any other bracket, it may be the comparison in a `typeof`.
                "<" if closer == ">" => self.skip_brackets()?,
                _ => self.next().map(drop)?,
            }
        }
        Ok(())
    }
}
