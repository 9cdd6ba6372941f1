//! Closes the two leaks that lie in Luau's instructions, where no library can reach them.
//!
//! A loop visits a table in an order that depends on addresses, and on when garbage was collected.
//! A weak table shows the collector at work. Both depend on what other nodes have done. So each
//! `for … in` takes its values through [`EACH`], and each key that is written goes through [`KEY`].
//! Lines stay where they are.

use super::fault::Fault;
use super::lexer::{Class, Token, tokens};

pub(super) const EACH: &str = "__each";
pub(super) const KEY: &str = "__key";
/// The last two make a table weak, and hide how it is iterated.
const RESERVED: [&str; 4] = [EACH, KEY, "__mode", "__metatable"];

/// A loop whose `do` has not come yet.
#[derive(PartialEq)]
enum Header {
    Plain,
    OverValues,
}

/// What lies between a pair of brackets.
#[derive(Default)]
struct Nest {
    start: usize,
    headers: Vec<Header>,
}

pub(super) fn rewrite(source: &str) -> Result<String, Fault> {
    let tokens = tokens(source);
    let mut insertions = Vec::new();
    let mut outer = Vec::new();
    let mut nest = Nest::default();
    for (index, token) in tokens.iter().enumerate() {
        let end = token.start + token.text.len();
        match (token.class, token.text) {
            (Class::Open, _) => {
                outer.push(std::mem::replace(&mut nest, Nest { start: end, headers: Vec::new() }))
            }
            (Class::Close, bracket) => {
                if bracket == b"]" && may_assign(&tokens[index + 1..]) {
                    insertions.push((nest.start, format!("{KEY}(")));
                    insertions.push((token.start, ")".into()));
                }
                nest = outer.pop().unwrap_or_default();
            }
            (Class::Word, b"for" | b"while") => nest.headers.push(Header::Plain),
            (Class::Word, b"in") => {
                nest.headers.pop();
                nest.headers.push(Header::OverValues);
                insertions.push((end, format!(" {EACH}(")));
            }
            (Class::Word, b"do") if nest.headers.pop() == Some(Header::OverValues) => {
                insertions.push((token.start, ")".into()));
            }
            (Class::Word, _) => refuse_if_reserved(token, source)?,
            _ => {}
        }
    }
    Ok(with_insertions(source, insertions))
}

/// Whether these tokens can follow the target of an assignment: `=`, `+=` and its kin, or a comma.
fn may_assign(following: &[Token]) -> bool {
    let is_operator =
        |token: &&Token| matches!(token.text, [b'+' | b'-' | b'*' | b'/' | b'%' | b'^' | b'.']);
    let mut rest = following.iter().skip_while(is_operator).map(|token| token.text);
    match rest.next() {
        Some(b"=") => rest.next() != Some(b"="),
        _ => following.first().is_some_and(|token| token.text == b","),
    }
}

fn refuse_if_reserved(word: &Token, source: &str) -> Result<(), Fault> {
    let Some(name) = RESERVED.iter().find(|name| name.as_bytes() == word.text) else {
        return Ok(());
    };
    let line = 1 + source[..word.start].matches('\n').count() as u32;
    let cause = format!("`{name}` is not available, since it could let nodes observe each other");
    Err(Fault { line: Some(line), ..Fault::new(cause) })
}

fn with_insertions(source: &str, mut insertions: Vec<(usize, String)>) -> String {
    insertions.sort_by_key(|(place, _)| *place);
    let mut text = String::new();
    let mut copied = 0;
    for (place, inserted) in insertions {
        text += &source[copied..place];
        text += &inserted;
        copied = place;
    }
    text + &source[copied..]
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn loops_and_written_keys_are_wrapped_and_nothing_else_is() {
        for expected in [
            "for k in __each( t )do while k do end end",
            "for k in __each( f(function() for i = 1, 2 do do end end end) )do end",
            "for k in __each( t -- do\n)do end",
            "t[__key(a[b])], u[__key(1)] = 1, {[__key(k)] = v[w]}",
            "t[__key(k)] --[[ ]] ..= x; t[__key(k)] //= 2",
            "local same = t[k] == u[k] or t[k] <= 1 or t[k] ~= 2",
            "local t: {[number]: string} = {}",
            r#"s = "for k in t do \" t[k] = 1" .. [==[ ]] t[k] = 1 ]==] .. '__mode'"#,
            r"s = `t[k] = \{ \u{41} {f({[__key(k)] = 1})} in {1} in` t[__key(k)] = 1",
        ] {
            let original = expected
                .replace(" __each(", "")
                .replace(")do", "do")
                .replace("__key(", "")
                .replace(")]", "]");
            assert_eq!(rewrite(&original).unwrap(), expected);
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded_cases(2000))]
        #[test]
        fn any_text_keeps_its_lines(text in r#"(for |in |do |--|[\[\]{}()=,`"'\\u\né ]){0,30}"#) {
            prop_assert_eq!(rewrite(&text).unwrap().lines().count(), text.lines().count());
        }
    }
}
