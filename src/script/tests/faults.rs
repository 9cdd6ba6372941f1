//! What a script's author is told.

use super::{assert_failures, failure, in_run, path, script};
use crate::script::compile;
use crate::sim::{Builder, Error};

#[test]
fn a_syntax_error_has_its_line() {
    let fault = compile("\u{feff}local a = 1\r\nfor x in y do\r\nlocal = 2 end").unwrap_err();
    assert!(fault.line == Some(3) && fault.cause.starts_with("Expected identifier"), "{fault:?}");
    assert_eq!(compile("\n\nlocal t = {__mode = 'k'}").unwrap_err().line, Some(3));
    assert!(compile(&" ".repeat(70_000)).unwrap_err().cause.contains("65536"));
    for nested in ["(", "{", "- ", "a+", "a.", "do ", "function() "] {
        assert!(compile(&format!("return {}", nested.repeat(5000))).is_err(), "{nested}");
    }
}

#[test]
fn the_deepest_nesting_that_luau_allows_is_compiled() {
    for (start, open, inner, close, depth) in [
        ("", "do ", "", " end", 995),
        ("return ", "(", "1", ")", 995),
        ("return ", "- ", "1", "", 995),
        ("return ", "function() return ", "1", " end", 495),
        ("type T = ", "{", "a", "}", 495),
    ] {
        compile(&[start, &open.repeat(depth), inner, &close.repeat(depth)].concat()).expect(open);
    }
}

#[test]
fn an_error_names_its_node_round_and_line() {
    assert_failures(&[
        (
            "node:sleep_until(5)\nif node.id > 0 then\nreturn {} + 1 end",
            "node 1 round 5 line 5: attempt to perform",
        ),
        ("error('mine')", "node 0 round 1 line 3: mine"),
        ("error({})", "line 3: the script raised a table"),
        (
            "node:broadcast(Word {value = 256})",
            "line 3: the field `value` of a `word` is 256, and must be a whole number from 0 to 255, in its 8 bits",
        ),
        ("node:broadcast(Word {value = -1})", "is -1, and must"),
        ("node:broadcast(Word {value = 0.5})", "is 0.5, and must"),
        ("node:broadcast(Word {})", "is nil, and must"),
        ("node:broadcast(Word {valeu = 1})", "line 3: a `word` has no field `valeu`"),
        ("node:broadcast({value = 1})", "this is no message"),
        ("node:broadcast(Word)", "this is no message"),
        ("node:send(2, Word {value = 1})", "line 3: 2 is not among `node.neighbours`"),
        ("node.next_round()", "line 3: call `next_round` with a colon"),
        ("node.show {a = 1}", "call `show` with a colon"),
        ("node:sleep_until(1.5)", "line 3: `sleep_until` takes a round"),
        ("node:random(0)", "`random` takes a whole number"),
        ("return math.random(4)", "draw from `node:random`"),
        ("message('late', {})", "outside `run`"),
        ("local function f() return 1 + f() end f()", "line 3: stack overflow"),
        ("node:show {a = {}}", "line 3: a shown value"),
        ("node:show {a = ('x'):rep(65)}", "up to 64 bytes, not a string of 65 bytes"),
        ("for _ in node.neighbors do end", "it is spelt `node.neighbours`"),
        ("node:send(node.forward, Word {value = 1})", "needs `params.oriented`"),
        ("for i = 1, 33 do node:show {['v' .. i] = 1} end", "at most 32 names"),
        ("for i = 1, 65 do pcall(node.phase, node, 'p' .. i) end", "at most 64 phases"),
        ("return run", "a function, which JSON cannot hold"),
        ("local t = {} t[1] = t return t", "holds itself"),
        ("return ('x'):rep(1e6)", "limit of 65548 bytes"),
        (
            "local t = {} for _ = 1, 15 do t = {t, t, t, t, t, t} end return t",
            "limit of 65548 bytes",
        ),
    ]);
    for (source, expected) in [
        ("local function run() end", "must define a global `function run(node)`"),
        ("\nmessage('a', {x = 65})", "line 2: the width of `x` must be 1 to 64 bits"),
        ("message('a', {from = 1})", "neither `kind` nor `from`"),
        ("message('a') message('a')", "declared twice"),
        ("message('a\"', {})", "a kind's name"),
    ] {
        assert!(failure(source).contains(expected), "{}", failure(source));
    }
}

#[test]
fn the_bandwidth_is_enforced_even_through_pcall() {
    let twice = "line 4 bandwidth: this `word` is a second message";
    assert_failures(&[
        ("node:broadcast(Word {value = 1})\nnode:broadcast(Word {value = 1})", twice),
        ("node:send(1, Word {value = 1})\npcall(node.send, node, 1, Word {value = 1})", twice),
        (
            "node:send(1, Word {value = 1}) node:sleep_until(1)\nnode:broadcast(Word {value = 1})",
            twice,
        ),
        (
            "node:broadcast(Word {value = 1})\nnode:elect()",
            "line 4 bandwidth: a tree needs the edges",
        ),
    ]);
    for (body, expected) in
        [("node:broadcast(Word {value = 1})", "8 bits"), ("node:elect():sum(1)", "64 bits")]
    {
        let outputs = Builder::new(&path(2), script(&in_run(body))).bandwidth_bits(7).run().outputs;
        assert!(
            matches!(&outputs, Err(Error::Script { is_about_bandwidth: true, cause, .. }) if cause.contains(expected)),
            "{outputs:?}"
        );
    }
}
