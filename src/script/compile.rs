//! From a script's source to its bytecode.

use mlua::chunk::Compiler;

use super::fault::Fault;
use super::library::replaced_builtins;
use super::rewrite::rewrite;

const MOST_SOURCE_BYTES: usize = 64 << 10;
/// Luau's compiler recurses as deep as the source is nested, up to a limit of its own.
const COMPILER_STACK_BYTES: usize = 16 << 20;

pub(crate) fn compile(source: &str) -> Result<Vec<u8>, Fault> {
    if source.len() > MOST_SOURCE_BYTES {
        let length = source.len();
        return Err(Fault::new(format!(
            "it has {length} bytes, and the limit is {MOST_SOURCE_BYTES}"
        )));
    }
    let source = source.strip_prefix('\u{feff}').unwrap_or(source);
    let work = || {
        // The compiler calls some library functions directly, and would pass our own by.
        let compiler = Compiler::new().set_disabled_builtins(replaced_builtins());
        // Errors must speak of the source as it was written.
        compiler.compile(source)?;
        Ok(compiler.compile(rewrite(source)?)?)
    };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(COMPILER_STACK_BYTES);
        let compiling =
            thread.spawn_scoped(scope, work).map_err(|error| Fault::new(error.to_string()))?;
        compiling.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
