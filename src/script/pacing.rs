//! How eagerly an interpreter collects its garbage.
//!
//! A collection visits every node's coroutine. While the nodes start, nearly all of the heap is alive,
//! so collections are put off until it nears the size that it is bound to reach.

use mlua::Lua;
use mlua::state::{GcIncParams, GcMode};

use crate::sim::Node;

/// A collection is due when the heap is this percentage of what the last one left.
const USUAL_GOAL: u64 = 160;
const LAZIEST_GOAL: u64 = 400;
/// It then works this percentage as fast as the nodes allocate.
const SPEED: i32 = 400;
/// What a plain script's node comes to, garbage included.
const BYTES_PER_NODE: u64 = 2000;
const STARTS_BETWEEN_CHANGES: u32 = 256;

pub(super) fn be_usual(lua: &Lua) {
    set_goal(lua, USUAL_GOAL);
}

/// Before `node` starts, after `started` others of its shard.
pub(super) fn note_start(lua: &Lua, node: &Node, started: u32) {
    if started.is_multiple_of(STARTS_BETWEEN_CHANGES) {
        let expected_bytes =
            BYTES_PER_NODE * u64::from(node.scale().nodes) / node.shard_count() as u64;
        let goal = 100 * expected_bytes / lua.used_memory().max(1) as u64;
        set_goal(lua, goal.clamp(USUAL_GOAL, LAZIEST_GOAL));
    }
}

fn set_goal(lua: &Lua, goal: u64) {
    lua.gc_set_mode(GcMode::Incremental(
        GcIncParams::default().goal(goal as i32).step_multiplier(SPEED),
    ));
}
