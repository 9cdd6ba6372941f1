//! Compiling our own Luau once, and loading bytecode into each interpreter.

use mlua::chunk::{ChunkMode, Compiler};
use mlua::{Function, Lua};

/// Small functions are inlined, which is safe since no error message names a line of ours.
pub(super) fn compile_own(source: &str) -> mlua::Result<Vec<u8>> {
    Compiler::new().set_optimization_level(2).compile(source)
}

pub(super) fn load(lua: &Lua, name: &str, bytecode: &[u8]) -> mlua::Result<Function> {
    lua.load(bytecode).set_mode(ChunkMode::Binary).set_name(format!("={name}")).into_function()
}
