//! Graphs so large that one shard has several interpreters.

use std::time::Duration;

use super::{Returned, Script, in_run, path, script, values_of};
use crate::sim::{Builder, Error, Interrupt, Outcome};

const NODES: u32 = 15_000;

fn run(body: &str, heap_mib: u64, interrupt: Interrupt) -> Outcome<Returned> {
    let script = Script { heap_bytes: heap_mib << 20, ..script(&in_run(body)) };
    Builder::new(&path(NODES), script).interrupt(interrupt).run()
}

#[test]
fn messages_cross_between_interpreters_and_each_node_keeps_its_state() {
    let body = "local heard = 0
        for _ = 1, 3 do
            for _, to in node.neighbours do node:send(to, Word { value = node.id % 256 }) end
            for _, m in node:next_round() do heard += m.value + m.from end
        end
        return heard + args.limit";
    let expected = (0..NODES).map(|node| {
        let neighbours = [node.wrapping_sub(1), node + 1].into_iter().filter(|&id| id < NODES);
        3 * neighbours.map(|id| id % 256 + id).sum::<u32>() + 10
    });
    let heard = values_of(run(body, 128, Interrupt::default()));
    assert!(heard == expected.collect::<serde_json::Value>());
}

#[test]
fn the_interpreters_share_one_memory_limit() {
    // About 90 MB in all, and under 30 MB in any one.
    let body = "local kept = buffer.create(4000) node:next_round() return buffer.len(kept)";
    assert!(run(body, 256, Interrupt::default()).outputs.is_ok());
    let error = run(body, 48, Interrupt::default()).outputs.unwrap_err();
    assert!(error.to_string().contains("ran out of memory"), "{error}");
}

#[test]
fn the_time_limit_reaches_the_last_interpreter() {
    let interrupt = Interrupt::default().with_time_limit(Duration::from_secs(1));
    let outcome = run("while node.id == node.n - 1 do end", 128, interrupt);
    assert_eq!(outcome.outputs, Err(Error::TimeLimit));
}
