//! From a script's source to its bytecode.
//!
//! - `lexer.rs` splits the source into tokens.
//! - `parser.rs` finds its loops over tables, and the keys that it writes.
//! - `rewrite.rs` sends both through the sandbox's checks, and says why.

mod lexer;
mod parser;
mod rewrite;

use mlua::chunk::Compiler;

use self::rewrite::rewrite;
pub(super) use self::rewrite::{EACH, KEY};
use super::fault::Fault;
use super::sandbox::library::replaced_builtins;

const MOST_SOURCE_BYTES: usize = 64 << 10;
/// Luau's compiler and our parser recurse as deep as the source is nested, up to Luau's limit.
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
        // Luau inlines calls to some library functions, which would bypass our replacements for them.
        let compiler = Compiler::new().set_disabled_builtins(replaced_builtins());
        // The source is first compiled as it was written, so that syntax errors are Luau's own.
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

/// Whether `source` has `.name` or `:name`, outside its comments and strings.
pub(crate) fn has_member(source: &str, name: &str) -> bool {
    let tokens = lexer::tokens(source);
    tokens.windows(2).any(|pair| matches!(pair[0].text, "." | ":") && pair[1].text == name)
}
