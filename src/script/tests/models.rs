//! What a script can see and do in each model, and what it cannot.

use serde_json::{Value, json};

use super::{in_run, path, script, values_of};
use crate::graph::Graph;
use crate::script::{Script, Withheld};
use crate::sim::{Builder, Delay, Ids, Model};
use crate::testing::random_graph;

type Change = fn(Builder<Script>) -> Builder<Script>;

/// As a job starts it, and with the same outcome on one thread and on three.
#[track_caller]
fn outcome_on(graph: &Graph, script: &Script, change: Change) -> Result<Value, String> {
    let [together, apart] = [1, 3].map(|threads| {
        let outcome =
            change(Builder::new(graph, script.clone()).hiding_ranks()).threads(threads).run();
        match &outcome.outputs {
            Ok(_) => Ok(values_of(outcome)),
            Err(error) => Err(error.to_string()),
        }
    });
    assert_eq!(together, apart, "{}", script.source);
    together
}

#[track_caller]
fn assert_refused(script: &Script, change: Change, expected: &str) {
    let error = outcome_on(&path(3), script, change).expect_err(&script.source);
    assert!(error.contains(expected), "{}: {error}", script.source);
}

#[test]
fn each_model_refuses_what_it_lacks() {
    let delayed: Change = |builder| builder.delay(Delay::up_to(3));
    let anonymous: Change = |builder| builder.ids(Ids::Anonymous);
    let clique: Change = |builder| builder.model(Model::Clique);
    let local: Change = |builder| builder.model(Model::Local);
    let twice = "node:broadcast(Word {value = 1}) node:send(1, Word {value = 1})";
    let cases: [(Change, &str, &str); 15] = [
        (anonymous, "return node.id < 3", "anonymous nodes have no `node.id`"),
        (delayed, "return node.round", "`round` is not available: with `delay`"),
        (delayed, "node:next_round()", "`next_round` is not available"),
        (delayed, "node:sleep_until(1)", "`sleep_until` is not available"),
        (delayed, "node:next_message(1)", "a deadline is not available"),
        (delayed, "node:elect()", "`elect` is not available"),
        (
            delayed,
            "while true do node:broadcast(Word {value = 1}) end",
            "in flight ran out of memory",
        ),
        (anonymous, "node:elect()", "the nodes are anonymous"),
        (anonymous, "node:send(0, Word {value = 1})", "0 is not among `node.neighbours`"),
        (Builder::broadcast_only, "node:send(1, Word {value = 1})", "`broadcast_only`"),
        (Builder::broadcast_only, "node:elect()", "`broadcast_only`"),
        (
            clique,
            "node:send(3, Word {value = 1})",
            "3 is no node's id; in the clique they are 0 to 2",
        ),
        (clique, "return node:weight(2)", "2 is not among `node.neighbours`"),
        (clique, twice, "a second message"),
        (local, twice, "a second message"),
    ];
    for (change, body, expected) in cases {
        assert_refused(&script(&in_run(body)), change, expected);
    }
    let with_an_id = script("message('m', {to = {list = 'id'}}) function run() end");
    assert_refused(&with_an_id, anonymous, "the nodes are anonymous");
}

#[test]
fn what_a_job_withholds_cannot_be_had_by_a_side_door() {
    let without = |what, source: &str| {
        let mut script = script(source);
        script.knowledge.without.push(what);
        script
    };
    for (what, body) in [
        (Withheld::N, "return node.n"),
        (Withheld::N, "return network.n"),
        (Withheld::N, "return network.id_bits"),
        (Withheld::M, "return node.m + network.m"),
        (Withheld::MaxDegree, "return network.max_degree"),
        (Withheld::Random, "return node:random()"),
        (Withheld::Random, "return node:elect().root"),
        (Withheld::Elect, "return node:elect().root"),
    ] {
        assert_refused(&without(what, &in_run(body)), |same| same, "is not available");
    }
    let listing = "local all = {} for name in network do table.insert(all, name) end return {all, rawget(network, 'n')}";
    let listed = outcome_on(&path(2), &without(Withheld::N, &in_run(listing)), |same| same);
    assert_eq!(listed.unwrap()[0], json!([["m", "max_degree"]]));

    let probing_a_width = "local Size = message('size', {n = 'count'})
        function run(node) return pcall(node.broadcast, node, Size {n = 4}) end";
    assert_refused(&without(Withheld::N, probing_a_width), |same| same, "must be a whole number");
    let probing_the_limit = in_run("return pcall(node.decide, node, string.rep('x', 1e6))");
    assert_refused(
        &without(Withheld::N, &probing_the_limit),
        |same| same,
        "`decide` was given more",
    );
    assert_refused(&script(&in_run("network.n = 1")), |same| same, "readonly");
}

/// Returns all that it sees, in the order in which it sees it.
const OBSERVER: &str = "local Name = message('name', {id = 'id', draw = 16})
    function run(node)
        local tree = node:elect()
        node:broadcast(Name {id = node.id, draw = node:random(2 ^ 16)})
        local weights = {}
        for _, id in node.neighbours do table.insert(weights, node:weight(id)) end
        return {node.id, node.neighbours, weights, tree.root, tree.children, node:next_round(), tree:sum(node.id)}
    end";

/// So nothing that a script sees depends on the labels.
#[test]
fn nodes_with_the_same_ids_see_the_same_under_any_labels() {
    const NODES: u32 = 12;
    let edges = Vec::from_iter(random_graph(NODES, 25, 3).edge_list().zip(1..));
    for spacing in [1, 1_000_003] {
        let seen_by_id = |place_of: fn(u32) -> u32| {
            let moved =
                edges.iter().map(|&([a, b], weight)| (place_of(a), place_of(b), f64::from(weight)));
            let mut ids = [0; NODES as usize];
            (0..NODES).for_each(|node| ids[place_of(node) as usize] = spacing * u64::from(node));
            let graph = Graph::from_weighted_edges(NODES, moved);
            let builder =
                Builder::new(&graph, script(OBSERVER)).hiding_ranks().ids(Ids::Given(ids.into()));
            let outcome = builder.threads(2).run();
            let statistics = outcome.statistics.clone();
            let seen = values_of(outcome);
            (
                Vec::from_iter((0..NODES).map(|node| seen[place_of(node) as usize].clone())),
                statistics,
            )
        };
        let (seen, statistics) = seen_by_id(|node| node);
        assert_eq!(seen[5][0], 5 * spacing);
        assert_eq!((seen, statistics), seen_by_id(|node| (node * 5 + 3) % NODES));
    }
}

#[test]
fn an_election_among_sparse_ids_sends_them_whole() {
    let elect = script("function run(node) return node:elect().root end");
    let ids = Ids::Given([1 << 39, 7].into());
    let outcome = Builder::new(&path(2), elect).hiding_ranks().ids(ids).trace(9).run();
    let wave = outcome.trace[0].clone();
    let root = wave.message().unwrap().field("root").unwrap();
    assert_eq!((wave.bits, values_of(outcome)), (82, json!([root, root])));
    assert!([1 << 39, 7].contains(&root));
}

#[test]
fn an_election_in_the_clique_keeps_to_the_graph() {
    let graph = Graph::from_edges(4, [(0, 1), (1, 2)]);
    let body = "if node.id < 3 then return node:elect():sum(1) end
        for _ = 1, 12 do node:broadcast(Word {value = 2}) node:next_round() end";
    let sizes = outcome_on(&graph, &script(&in_run(body)), |builder| builder.model(Model::Clique));
    assert_eq!(sizes.unwrap(), json!([3, 3, 3, null]));
}

#[test]
fn anonymous_nodes_know_each_other_by_ports() {
    let body = "node:send(node.forward, Word {value = 1}) node:send(2, Word {value = 2})
        return {node.id == nil, network.id_bits == nil, node.neighbours, node:next_round()}";
    let ring = Graph::from_edges(5, (0..5).map(|node| (node, (node + 1) % 5)));
    let seen =
        outcome_on(&ring, &script(&in_run(body)), |builder| builder.ids(Ids::Anonymous).oriented());
    let inbox =
        json!([{"from": 1, "kind": "word", "value": 2}, {"from": 2, "kind": "word", "value": 1}]);
    assert_eq!(seen.unwrap(), json!(vec![json!([true, true, [1, 2], inbox]); 5]));
}

#[test]
fn a_decision_is_a_copy_and_stands_unless_another_value_follows() {
    for (body, expected) in [
        ("local list = {1} node:decide(list) list[1] = 2 node:next_message()", json!([1])),
        ("node:decide(1) node:decide(2)", json!(2)),
        ("node:decide(1) return false", json!(false)),
        ("node:decide(nil) node:next_message()", Value::Null),
    ] {
        assert_eq!(outcome_on(&path(2), &script(&in_run(body)), |same| same).unwrap()[0], expected);
    }
}
