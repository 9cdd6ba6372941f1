//! A tree's steps give the right total, or fail with their line.

use serde_json::{Value, json};

use super::{assert_failures, in_run, path, script, values, values_of};
use crate::graph::Graph;
use crate::protocols::toolkit::{Links, Tree};
use crate::sim::{Builder, Error, Node, Real, wire};
use crate::testing::{program, random_graph};

const NODES: u32 = 6;

/// Each call with its total on ids 0 to 5.
fn steps() -> [(&'static str, Value); 6] {
    [
        ("sum(1)", json!(6)),
        ("sum(nil)", json!(null)),
        ("min(node.id + 1)", json!(1)),
        ("max(node.id)", json!(5)),
        ("any(node.id == 5)", json!(true)),
        ("any(false)", json!(false)),
    ]
}

#[test]
fn a_late_node_fails_the_sum_and_is_named() {
    let body = "local t = node:elect() if node.id == 5 then node:next_round() end return t:sum(1)";
    let outputs = Builder::new(&path(NODES), script(&in_run(body))).run().outputs;
    let Err(Error::Script { node: 4, line: Some(3), cause, .. }) = outputs else {
        panic!("{outputs:?}")
    };
    let expected = "the neighbour with id 5 is out of step: it does not call `sum` in this round";
    assert!(cause.starts_with(expected), "{cause}");
}

#[test]
fn every_call_fails_with_its_line_whoever_is_late_early_or_gone() {
    let star = Graph::from_edges(NODES, (1..NODES).map(|leaf| (0, leaf)));
    let calls = steps().map(|(step, _)| format!("tree:{step}"));
    for call in calls.iter().map(String::as_str).chain(["node:elect()"]) {
        for (graph, odd) in
            [&path(NODES), &star].into_iter().flat_map(|g| [0, 2, 5].map(|id| (g, id)))
        {
            for slip in [
                format!("if node.id == {odd} then node:next_round() end"),
                format!("if node.id ~= {odd} then node:next_round() end"),
                format!("if node.id == {odd} then node:sleep_until(999) end"),
                format!("if node.id == {odd} then node:next_message() end"),
                format!("if node.id == {odd} then return 0 end"),
                format!("if node.id ~= {odd} then return 0 end"),
            ] {
                let source = in_run(&format!("local tree = node:elect()\n{slip}\nreturn {call}"));
                let [together, apart] = [1, 3].map(|threads| {
                    Builder::new(graph, script(&source)).threads(threads).run().outputs
                });
                assert!(
                    matches!(&together, Err(Error::Script { line: Some(5), cause, .. }) if cause.contains("out of step")),
                    "{source}: {together:?}"
                );
                assert_eq!(together, apart, "{source}");
            }
        }
    }
}

#[test]
fn nodes_that_take_different_steps_are_told_so() {
    let with_tree = |rest: &str| format!("local tree = node:elect() {rest}");
    assert_failures(&[
        (
            "if node.id == 1 then node:broadcast(Word {value = 1}) else node:elect() end",
            "node 0 round 1 line 3: the neighbour with id 1 is out of step",
        ),
        ("if node.id == 1 then node:next_message() else node:elect() end", "not call `elect`"),
        ("if node.id == 0 then node:next_round() end node:elect()", "node 1 round 1 line 3"),
        ("if node.id < 2 then pcall(node.elect, node) end", "node 1 round 1 line 3"),
        (&with_tree("if tree.parent then tree:any(true) else tree:sum(1) end"), "out of step"),
        (&with_tree("if node.id == 2 then tree:max(1) else tree:min(1) end"), "not call `min`"),
        (&with_tree("if node.id == 0 then tree:any(false) end tree:sum(1)"), "not call `any`"),
    ]);
}

#[test]
fn components_keep_their_own_time_and_a_step_may_be_called_from_any_line() {
    let graph = Graph::from_edges(6, [(0, 2), (2, 4), (1, 3)]);
    let body = "if node.id % 2 == 1 then node:sleep_until(3 + node.id // 5) end
        local tree = node:elect()
        if node.id == 0 then return tree:sum(10) end
        return tree:sum(1)";
    let outcome = Builder::new(&graph, script(&in_run(body))).threads(2).run();
    assert_eq!(values_of(outcome), json!([12, 2, 12, 2, 12, 1]));

    let after_talking = "local tree = node:elect()
        node:broadcast(Word {value = 1}) node:next_round()
        return tree:sum(1)";
    assert_eq!(values(&in_run(after_talking)), json!([3, 3, 3]));
}

#[test]
fn watching_the_steps_changes_no_message() {
    wire! { struct Partial { value: Real } }
    let graph = random_graph(40, 45, 3);
    let in_rust = program(async |node: &mut Node| {
        let tree = Tree::elect_at_random(node, &Links::all()).await;
        let own = node.id().is_multiple_of(3).then_some(Partial { value: Real::new(1.0) });
        let add =
            |a: Partial, b: Partial| Partial { value: Real::new(a.value.get() + b.value.get()) };
        tree.reduce(node, own, add).await;
        tree.any(node, node.id() == 7).await;
    });
    let body = "local tree = node:elect()
        tree:sum(if node.id % 3 == 0 then 1 else nil)
        tree:any(node.id == 7)";
    let in_rust = Builder::new(&graph, in_rust).trace(9999).run();
    let in_luau = Builder::new(&graph, script(&in_run(body))).trace(9999).run();
    assert_eq!(in_luau.statistics, in_rust.statistics);
    assert!(in_luau.trace == in_rust.trace);
}

#[test]
fn a_lost_message_never_leaves_a_wrong_total() {
    let (mut right_despite_loss, mut refused) = (0, 0);
    for (step, total) in steps() {
        for seed in 0..60 {
            let source = in_run(&format!("return node:elect():{step}"));
            let outcome = Builder::new(&path(NODES), script(&source)).seed(seed).loss(0.03).run();
            match &outcome.outputs {
                Ok(_) => {
                    right_despite_loss += u32::from(outcome.statistics.lost_messages > Some(0));
                    assert_eq!(values_of(outcome), json!(vec![&total; 6]), "{step}, seed {seed}");
                }
                Err(Error::Script { line: Some(3), cause, .. }) if cause.contains("lost") => {
                    refused += 1
                }
                Err(error) => assert!(matches!(error, Error::Stalled { .. }), "{error}"),
            }
        }
    }
    assert!(right_despite_loss > 0 && refused > 0, "{right_despite_loss} and {refused}");
}

#[test]
fn a_crash_leaves_the_total_of_the_others_or_fails() {
    let source = in_run("local tree = node:elect() node:sleep_until(100) return tree:sum(1)");
    let run = |crashed| Builder::new(&path(NODES), script(&source)).crash(crashed, 50).run();
    let election = Builder::new(&path(NODES), script(&in_run("return node:elect().root"))).run();
    let leaf = if values_of(election)[0] == 0 { 5 } else { 0 };
    let outputs = run(leaf).outputs.unwrap();
    assert_eq!(outputs.iter().filter(|returned| &*returned.json == "5").count(), 5);

    let error = run(2).outputs.unwrap_err().to_string();
    assert!(error.contains("its parent in the tree, with id 2, has crashed"), "{error}");

    let before_electing = Builder::new(&path(NODES), script(&source)).crash(2, 1).run().outputs;
    assert!(matches!(before_electing, Err(Error::Script { node: 1, line: Some(3), .. })));
}

#[test]
fn no_mix_of_steps_makes_the_toolkit_panic_or_miscount() {
    let body = "local tree
        for _ = 1, 6 do
            local move = if node:random() < 0.9 then node.round % 5 else node:random(5)
            if move == 0 then node:broadcast(Word {value = 1}) node:next_round()
            elseif move == 1 or not tree then tree = node:elect()
            elseif move == 2 then assert(tree:sum(1) == node.n, 'miscounted')
            elseif move == 3 then assert(tree:any(node.id == 0), 'miscounted')
            else node:sleep_until(node.round + 40) end
        end";
    let mut successes = 0;
    for seed in 0..300 {
        let loss = if seed % 3 == 0 { 0.05 } else { 0.0 };
        let outcome = Builder::new(&path(4), script(&in_run(body))).seed(seed).loss(loss).run();
        match outcome.outputs {
            Ok(_) => successes += 1,
            Err(Error::Stalled { .. }) if loss > 0.0 => {}
            Err(Error::Script { line: Some(_), cause, .. }) if !cause.contains("miscounted") => {}
            Err(error) => panic!("seed {seed}: {error}"),
        }
    }
    assert!((1..300).contains(&successes));
}
