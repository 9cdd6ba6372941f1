//! What a script can do.

use serde_json::json;

use super::{in_run, path, script, values, values_of};
use crate::graph::Graph;
use crate::protocols::toolkit::{Links, Tree};
use crate::script::NodeInput;
use crate::sim::{Builder, Node, wire};
use crate::testing::{program, random_graph};

wire! {
    enum Luby {
        Draw { value: u32 },
        Joined,
    }
}

async fn luby(node: &mut Node) -> bool {
    loop {
        let mine = node.random().below(1 << 32) as u32;
        node.tell_all(Luby::Draw { value: mine });
        node.next_round().await;
        let wins =
            node.inbox().read().all(|heard| matches!(heard, Luby::Draw { value } if value < mine));
        if wins {
            node.tell_all(Luby::Joined);
        }
        node.next_round().await;
        if wins || node.inbox().iter().next().is_some() {
            return wins;
        }
    }
}

#[test]
fn luby_is_the_same_in_luau_and_in_rust() {
    let source = include_str!("../../../examples/scripts/luby.luau");
    for seed in 0..10 {
        let graph = random_graph(200, 900, seed);
        let in_luau = Builder::new(&graph, script(source)).seed(seed).trace(1 << 20).run();
        let in_rust = Builder::new(&graph, program(luby)).seed(seed).trace(1 << 20).run();
        assert_eq!(in_luau.statistics, in_rust.statistics);
        for (ours, theirs) in in_luau.trace.iter().zip(&in_rust.trace) {
            assert_eq!((ours.payload(), ours.message()), (theirs.payload(), theirs.message()));
        }
        assert_eq!(values_of(in_luau), json!(in_rust.outputs.unwrap()));
    }
}

#[test]
fn a_node_sees_what_a_rust_node_sees() {
    let graph = Graph::from_weighted_edges(3, [(0, 1, 2.5), (1, 2, 4.0)]);
    let body = "node:sleep_until(7)
        return {node.id, node.n, node.m, node.round, node.neighbours, node:weight(node.neighbours[1]),
            args.list[2].inner, node.input and node.input.x or false}";
    let outcome = Builder::new(&graph, script(&in_run(body)))
        .input(2, Some(NodeInput::given(&json!({"x": "y"}))))
        .run();
    let expected = json!([
        [0, 3, 2, 7, [1], 2.5, 2, false],
        [1, 3, 2, 7, [0, 2], 2.5, 2, false],
        [2, 3, 2, 7, [1], 4, 2, "y"]
    ]);
    assert_eq!(values_of(outcome), expected);
}

#[test]
fn a_message_costs_its_fields_and_its_tag_and_arrives_whole() {
    let source = r#"
        local All = message("all", {a = "id", b = "count", c = "bool", d = "real", ["end"] = 53})
        local _, _ = message("b", {}), message("c")
        return function(node)
            if node.id == 1 then node:send(2, All {a = 3, b = 4, c = true, d = -0.5, ["end"] = 2 ^ 53 - 1}) end
            return node:next_round()
        end"#;
    let outcome = Builder::new(&path(4), script(source)).bandwidth_bits(200).trace(9).run();
    assert_eq!(outcome.statistics.bits, 2 + 2 + 3 + 1 + 64 + 53);
    let mut fields = json!({"a": 3, "b": 4, "c": true, "d": -0.5, "end": (1u64 << 53) - 1});
    assert_eq!(json!(outcome.trace[0].message()), json!({"kind": "all", "fields": fields}));
    (fields["kind"], fields["from"]) = (json!("all"), json!(1));
    assert_eq!(values_of(outcome), json!([[], [], [fields], []]));

    for (widths, bits) in [("{}", 1), ("{x = 5}", 5)] {
        let source = format!(
            "local M = message('m', {widths}) function run(node) node:broadcast(M({widths})) end"
        );
        assert_eq!(Builder::new(&path(2), script(&source)).run().statistics.bits, 2 * bits);
    }
}

#[test]
fn waiting_returns_only_what_is_new() {
    let body =
        "if node.id == 0 then node:sleep_until(4) node:broadcast(Word {value = 1}) return 0 end
        local first = node:next_message(9)
        return {node.round, #first, #node:sleep_until(2), #node:next_message(node.round)}";
    assert_eq!(values(&in_run(body)), json!([0, [5, 1, 0, 0], [9, 0, 0, 0]]));
}

#[test]
fn the_tree_is_the_toolkits() {
    let graph = random_graph(40, 45, 3);
    let body = "local tree = node:elect()
        return {tree.root, tree.parent or -1, tree.depth, tree.size, #tree.children, node.round}";
    let in_rust = program(async |node: &mut Node| {
        let tree = Tree::elect_at_random(node, &Links::all()).await;
        let parent = tree.parent().map_or(-1, i64::from);
        json!([tree.root(), parent, tree.depth(), tree.size(), tree.children().len(), node.round()])
    });
    let in_rust = Builder::new(&graph, in_rust).seed(4).run();
    let in_luau = Builder::new(&graph, script(&in_run(body))).seed(4).run();
    assert_eq!(in_luau.statistics, in_rust.statistics);
    assert_eq!(values_of(in_luau), json!(in_rust.outputs.unwrap()));

    let body = "local tree = node:elect()
        local totals = {tree:sum(node.id + 0.5), tree:min(if node.id > 0 then node.id else nil), tree:max(-node.id),
            tree:any(node.id == 2), tree:any(false), tree:sum(nil) == nil}
        node:broadcast(Word {value = 1})
        return {totals, #node:next_round() == #node.neighbours}";
    assert_eq!(
        values(&in_run(body)),
        json!(vec![json!([[4.5, 1, 0, true, false, true], true]); 3])
    );
}

#[test]
fn phases_and_shown_values_are_recorded() {
    let body = "node:phase('step ' .. 1) node:broadcast(Word {value = 1})
        node:show {z = 1, a = 'x', m = -0.5, f = true}";
    let outcome = Builder::new(&path(2), script(&in_run(body))).trace(99).run();
    assert_eq!(
        (&*outcome.statistics.phases[0].name, &*outcome.trace[0].phase),
        ("step 1", "step 1")
    );
    let shown =
        outcome.states[..4].iter().map(|change| format!("{} {:?}", change.name, change.value));
    assert_eq!(
        Vec::from_iter(shown),
        [r#"a Text("x")"#, "f Flag(true)", "m Real(-0.5)", "z Number(1)"]
    );
}

#[test]
fn ordinary_luau_works() {
    for (body, expected) in [
        (
            "local t, s = {b = 1, a = 2, [3] = 3, [-1] = 4, [true] = 5}, '' for _, v in t do s ..= v end return s",
            json!("43215"),
        ),
        (
            "local s = '' for k in pairs({z = 1, y = 2}) do s ..= k end for k in next, {q = 1} do s ..= k end return s",
            json!("yzq"),
        ),
        (
            "local t = {5, 6} for i, v in t do if i < 3 then table.insert(t, v) end end return t",
            json!([5, 6, 5, 6]),
        ),
        (
            "local t = {a = 1, b = 2} local n = 0 for k in t do t.b = nil n += 1 end return {n, next(t), next({}) == nil}",
            json!([1, "a", true]),
        ),
        (
            "local C = {} local c = setmetatable({}, C) C.__index = C function C:f() return 7 end return c:f()",
            json!(7),
        ),
        (
            "local s = 0 for _, v in setmetatable({}, {__iter = function() return ipairs({1, 2}) end}) do s += v end return s",
            json!(3),
        ),
        (
            "return `{setmetatable({}, {__tostring = function() return 'it' end})} {1.5} {nil}` .. ('%d'):format(2)",
            json!("it 1.5 nil2"),
        ),
        (
            "local t = {3, 1, 2} table.sort(t) local u = {1, 2} table.sort(u, function(a, b) return a > b end) return {t, u}",
            json!([[1, 2, 3], [2, 1]]),
        ),
        (
            "return {math.log(8, 2), math.exp(0), math.huge, [9] = ('a,b'):split(',')}",
            json!({"1": 3, "2": 1, "3": null, "9": ["a", "b"]}),
        ),
        (
            "return {select(2, xpcall(error, function(e) return e.code end, {code = 4})), (pcall(node.next_round, node))}",
            json!([4, true]),
        ),
        (
            "return select(2, pcall(node.weight, node, 7))",
            json!("7 is not among `node.neighbours`"),
        ),
        ("local t: {[number]: number} = {} t[1], t[2] = 1, 2 t[1] += t[2] return t", json!([3, 2])),
    ] {
        assert_eq!(values(&in_run(body))[0], expected, "{body}");
    }
}
