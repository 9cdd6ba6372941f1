//! Closes the two leaks that lie in Luau's instructions, where no library can reach them.
//!
//! A loop visits a table in an order that depends on addresses, and on when garbage was collected.
//! A weak table shows the collector at work. Both depend on what other nodes have done. So each
//! `for … in` takes its values through the function [`EACH`], and each key that is written goes
//! through the function [`KEY`]. Lines stay where they are.

use super::lexer::tokens;
use super::parser::{Unexpected, find_sites};
use crate::script::fault::Fault;

pub(crate) const EACH: &str = "__each";
pub(crate) const KEY: &str = "__key";
/// A script must not replace the first two. The others make a table weak, and hide how it is iterated.
const RESERVED: [&str; 4] = [EACH, KEY, "__mode", "__metatable"];

/// Luau must have compiled `source`.
pub(super) fn rewrite(source: &str) -> Result<String, Fault> {
    let tokens = tokens(source);
    if let Some(word) = tokens.iter().find(|token| RESERVED.contains(&token.text)) {
        let name = word.text;
        let cause =
            format!("`{name}` is not available, since it could let nodes observe each other");
        return Err(fault_at(source, word.start, cause));
    }
    let sites = find_sites(&tokens).map_err(|Unexpected(place)| {
        fault_at(source, place, "the sandbox does not know this syntax".into())
    })?;

    let mut insertions = Vec::new();
    for values in sites.iterated {
        insertions.extend([(values.start, format!(" {EACH}(")), (values.end, ")".into())]);
    }
    for key in sites.written_keys {
        insertions.extend([(key.start, format!("{KEY}(")), (key.end, ")".into())]);
    }
    Ok(with_insertions(source, insertions))
}

fn fault_at(source: &str, place: usize, cause: String) -> Fault {
    let line_ends = source.bytes().take(place).filter(|&byte| byte == b'\n').count();
    Fault { line: Some(1 + line_ends as u32), ..Fault::new(cause) }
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
    use mlua::chunk::Compiler;
    use proptest::prelude::*;

    use super::*;

    /// In `marked`, `«…»` must be wrapped as a loop's values, `‹…›` as a key, and nothing else at all.
    #[track_caller]
    fn assert_wraps(marked: &str) {
        let source = marked.replace(['«', '»', '‹', '›'], "");
        let expected =
            marked.replace('«', " __each(").replace('‹', "__key(").replace(['»', '›'], ")");
        Compiler::new().compile(&source).expect(marked);
        assert_eq!(rewrite(&source).expect(marked), expected);
    }

    #[test]
    fn loops_and_written_keys_are_wrapped_and_nothing_else_is() {
        for marked in [
            "for k in« t »do while k do end end",
            "for k in« f(function() for i = 1, 2 do do end end end) »do end",
            "for k in« t -- do\n»do end",
            "for k in« function() do end return if a then b else c end »do end",
            "for k in« function() if a then do end else for j in« u »do end end end, 1 »do end",
            "t[‹a[b]›], u[‹1›] = 1, {[‹k›] = v[w]}",
            "t[‹k›] --[[ ]] ..= x; t[‹k›] //= 2",
            "t[a][‹b›], t[c].d, (t[e])[‹f›], g(t[h], 1)[‹i›] = t[j], t[k] l = 1",
            "f(seen[k], 1) x = {t[k], y = 1, function() t[‹k›], y = 1, 2 end} return t[k], 1",
            "local same = t[k] == u[k] or t[k] <= 1 or t[k] ~= 2",
            "local t: {[number]: string} = {}",
            r#"s = "for k in t do \" t[k] = 1" .. [==[ ]] t[k] = 1 ]==] .. '__mode'"#,
            r"s = `t[k] = \{ \u{41} {f({[‹k›] = 1})} in {1}end{`{2}`}` t[‹k›] = 1",
            "x = 1 -- a comment ends here:\rt[‹k›] = 1",
            "t[‹k›] = 1\0 Luau reads no further: t[k] = (",
        ] {
            assert_wraps(marked);
        }
    }

    /// One of each form of statement, expression, type and literal.
    const STATEMENTS: &[&str] = &[
        "@native function f() end",
        "@[native, deprecated {use = 'g'}] local function f() end",
        "@native const function f() end",
        "x = @native @[deprecated] function() end",
        "function a.b:c<T, U...>(x: T, ...: U...): U... end",
        "function f(): ...number end",
        "function f(): (A, B) -> (C)? end",
        "const a: number, b = 1, 2",
        "local a: A.B<C<D>, (E) -> F>?, b: typeof(a < b)",
        "local a: typeof.B",
        "type T<A = B, C... = ...D> = | 'a' | <E>(E) -> ...F",
        "export type T = & {read a: B, [C]: D} & E",
        "export type function f(t) return t end",
        "type = 1 export = 2 const.a, continue = 3, 4",
        "type(1); const 'a'; continue {};",
        "for i: number = 1, 2 do continue end",
        "repeat break; until a :: nil < 1",
        "if a then return elseif b then return; else return 1 end",
        "f<<A, B<C>>>(1); t:f<<(A) -> B>>'a';",
        "x = if a then b elseif c then -d else not #e ^ 2 :: number",
        "x = nil",
        "x = ...",
        "x = `a{b}c`",
        "x = `{a `{b}`",
        "x = 'a\\z\n\n  b\\\r\nc'",
        "x = 0_xf_e+1e+_1 - .5 - 0b1 // 5.",
        "x =\x0b\x0c{1; a = 2, [‹ [[b]] ›] = 3,}",
    ];

    #[test]
    fn every_kind_of_statement_ends_where_luau_ends_it() {
        for statement in STATEMENTS {
            for next in ["t[‹k›], u = 1, 2", "(t)[‹k›], u = 1, 2", "for k in« t »do end"]
            {
                assert_wraps(&format!("{statement} {next}"));
            }
            assert_wraps(&format!("for k in« function(...) {statement} do end end »do end"));
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded_cases(2000))]
        #[test]
        fn any_text_keeps_its_lines_or_is_refused(
            text in r#"(for |in |do |end |--|[\[\]{}()=,`"'\\u\né ]){0,30}"#
        ) {
            match rewrite(&text) {
                Ok(rewritten) => prop_assert_eq!(rewritten.lines().count(), text.lines().count()),
                Err(_) => prop_assert!(Compiler::new().compile(&text).is_err()),
            }
        }
    }
}
