//! Each channel between nodes, and each way out of the sandbox.

use std::time::Duration;

use serde_json::json;

use super::{assert_failures, in_run, path, script, values};
use crate::sim::{Builder, Error, Interrupt};

#[test]
fn globals_and_upvalues_are_each_nodes_own() {
    let source = "count = (count or 0) + 1
        local seen, calls = {}, 0
        local function call() calls += 1 return calls end
        function run(node)
            table.insert(seen, node.id)
            later = (later or 0) + call()
            node.extra = (node.extra or 0) + 1
            node:next_round()
            return {count, #seen, later, call(), node.extra}
        end";
    assert_eq!(values(source), json!(vec![[1, 1, 1, 2, 1]; 3]));
    assert_eq!(
        values(&in_run("if node.id == 0 then math = false end return math ~= false")),
        json!([false, true, true])
    );
}

#[test]
fn whatever_nodes_share_is_read_only() {
    let places = [
        "_G",
        "math",
        "string",
        "table",
        "bit32",
        "utf8",
        "buffer",
        "args",
        "args.list",
        "args.list[2]",
        "getmetatable('')",
        "getmetatable('').__index",
    ];
    for place in places {
        for write in [
            "t.x = 1",
            "rawset(t, 'x', 1)",
            "setmetatable(t, {})",
            "table.insert(t, 1)",
            "table.clear(t)",
        ] {
            assert_failures(&[(&format!("local t = {place} {write}"), "readonly")]);
        }
    }
    let body = "local sent = Word {value = 1} node:broadcast(sent) local inbox = node:next_round()
        return {getmetatable(node), getmetatable(node:elect()), getmetatable(sent) or getmetatable(inbox[1]) or 'none'}";
    assert_eq!(values(&in_run(body))[1], json!(["locked", "locked", "none"]));
}

#[test]
fn a_message_is_only_its_bits() {
    let body = "if node.id == 1 then
            local m = Word {value = 5}
            m.secret = 9
            node:broadcast(m)
            m.value = 6
            return 0
        end
        local m = node:next_round()[1]
        m.value += 1
        node:next_round()
        return m";
    let received = json!({"from": 1, "kind": "word", "value": 6});
    assert_eq!(values(&in_run(body)), json!([received, 0, received]));
}

#[test]
fn no_address_is_visible() {
    let body = "return {tostring({}), tostring(run), `{node}`, string.format('%*', buffer.create(1)), ('%*'):format({})}";
    assert_eq!(values(&in_run(body))[2], json!(["table", "function", "table", "buffer", "table"]));
    let no_order = "has no fixed order";
    assert_failures(&[
        ("local t = {} t[{}] = 1", no_order),
        ("local t = {[run] = 1}", no_order),
        ("local t = {} t[{}], t[1] = 1, 2", no_order),
        ("local t = setmetatable({}, {__index = function() return 0 end}) t[{}] += 1", no_order),
        ("local set = rawset set({}, {}, 1)", no_order),
        ("local s = `{({[{}] = 1})}`", no_order),
        ("local t = {} -- a comment\rt[{}] = 1", no_order),
    ]);
}

#[test]
fn any_value_may_be_looked_up() {
    let body = "local seen, a_table = {}, {} return select('#', seen[a_table], 1)";
    assert_eq!(values(&in_run(body)), json!([2, 2, 2]));
}

#[test]
fn a_loop_may_have_a_block_in_its_iterator() {
    let body = "local i, total = 0, 0
        for x in function() do i += 1 end return if i <= 3 then i else nil end do total += x end
        return total";
    assert_eq!(values(&in_run(body)), json!([6, 6, 6]));
}

#[test]
fn the_collector_cannot_be_watched() {
    let refused = "is not available";
    assert_failures(&[
        ("setmetatable({}, {['__mode'] = 'v'})", refused),
        ("local mt = {} setmetatable({}, mt) mt['__mo' .. 'de'] = 'v'", refused),
        ("rawset({}, '__metatable', 1)", refused),
        ("setmetatable({}, args.weak)", refused),
        ("local __key = 1", refused),
    ]);
    // Where a key goes that was removed depends on whether the collector has been by.
    let body = "local t, order = {}, ''
        for i = 1, 30 do t['k' .. i] = i end
        for i = 1, 30, 2 do t['k' .. i] = nil end
        for _ = 1, 20000 * node.id do local _ = {node.id} end
        for i = 29, 1, -2 do t['k' .. i] = i end
        for key in t do order ..= key end
        return order";
    let orders = values(&in_run(body));
    assert_eq!(orders[0], orders[2]);
}

#[test]
fn the_globals_are_these_and_no_others() {
    let body = "local names = {} for name in _G do table.insert(names, name) end return table.concat(names, ' ')";
    let expected = "_G __each __key args assert bit32 buffer error getmetatable ipairs math message network next pairs \
        pcall print rawequal rawget rawlen rawset select setmetatable string table tonumber tostring type typeof \
        unpack utf8 xpcall";
    assert_eq!(values(&in_run(body))[0], expected);
    // Luau resolves a global such as these while it loads, without asking the table.
    let escapes = [
        "os.clock()",
        "io.open('x')",
        "require('x')",
        "loadstring('')",
        "load('')",
        "debug.info(1, 'f')",
        "getfenv(0)",
        "setfenv(1, {})",
        "collectgarbage('count')",
        "gcinfo()",
        "newproxy()",
        "coroutine.running()",
        "math.random()",
        "math.randomseed(1)",
        "string.dump(run)",
    ];
    for escape in escapes {
        assert_failures(&[(escape, "nil")]);
    }
}

#[test]
fn running_out_of_memory_cannot_be_caught() {
    for body in [
        "local t = {} while true do table.insert(t, {#t}) end",
        "local s = 'x' while true do s ..= s end",
        "return pcall(string.rep, 'x', 2 ^ 29)",
        "return xpcall(buffer.create, function() return 1 end, 2 ^ 29)",
        "return xpcall(error, function() return table.create(2 ^ 25) end)",
        "local t = {} while true do pcall(function() while true do t = {t} end end) end",
    ] {
        assert_failures(&[(body, "ran out of memory")]);
    }
}

#[test]
fn garbage_is_collected_as_fast_as_it_is_made() {
    // Each makes some 600 MB in all, in a heap of 16 MiB.
    for copy in [
        "#table.clone(list)",
        "#table.create(20000, 0)",
        "#table.move(list, 1, 20000, 1, {})",
        "#string.rep('sixteen letters!', 20000) // 16",
        "buffer.len(buffer.create(320000)) // 16",
    ] {
        let body = format!(
            "local list, total = table.create(20000, 1), 0
            for _ = 1, 2000 do total += {copy} end
            return total"
        );
        let outcome = Builder::new(&path(1), script(&in_run(&body))).run();
        assert_eq!(outcome.outputs.expect(copy)[0].json.as_ref(), "40000000");
    }
}

#[test]
fn the_time_limit_gets_through_everything() {
    for source in [
        "while true do end".to_owned(),
        in_run("while true do end"),
        in_run("while true do node:sleep_until(1) end"),
        in_run("while true do pcall(function() while true do end end) end"),
        in_run("local function f() while true do xpcall(f, f) end end f()"),
        in_run("local function f(n) if n > 0 then f(n - 1) f(n - 1) end end f(99)"),
        in_run("return (('a'):rep(99)):find(('a*'):rep(40) .. 'b')"),
        in_run(
            "local t = table.create(2 ^ 16, ('a'):rep(2 ^ 20)) t[1] ..= 'b' while true do table.sort(t) end",
        ),
        in_run("for _ in function() return 1 end do end"),
    ] {
        let interrupt = Interrupt::default().with_time_limit(Duration::from_millis(50));
        let outcome = Builder::new(&path(3), script(&source)).interrupt(interrupt).run();
        assert_eq!(outcome.outputs, Err(Error::TimeLimit), "{source}");
    }
    // These would never look up from their work.
    assert_failures(&[
        ("local s = ('a'):rep(2 ^ 20) return (s .. s):find(s .. 'b', 1, true)", "too long"),
        ("local s = ('a'):rep(2 ^ 20) return (s .. s):split(s .. 'b')", "too long"),
        ("table.move({}, 1, 2 ^ 31 - 2, 1)", "at most"),
    ]);
}
