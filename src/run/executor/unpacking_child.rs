//! The child process in which an archive or a workbook is opened. Each file gets a new one.

use std::io::{self, Read, Write};
use std::process::{ChildStdin, ChildStdout};

use super::allocator;
use super::child_process::{ChildProcess, Death, become_expendable, cap_own_memory};
use crate::graph::read::{self, Unpacker, UnpackerEnd};

/// The blocks of the file and the buffers of the pipes, which no reader counts.
const BUFFER_BYTES: u64 = 2 << 20;

struct UnpackingChild {
    process: ChildProcess,
    to_child: ChildStdin,
    from_child: ChildStdout,
}

pub(crate) fn start_unpacker(memory_bytes: u64) -> io::Result<Box<dyn Unpacker>> {
    let (process, to_child, from_child) =
        ChildProcess::start(&["unpack", &memory_bytes.to_string()])?;
    Ok(Box::new(UnpackingChild { process, to_child, from_child }))
}

impl Unpacker for UnpackingChild {
    fn input(&mut self) -> &mut dyn Write {
        &mut self.to_child
    }

    fn output(&mut self) -> &mut dyn Read {
        &mut self.from_child
    }

    fn end(&mut self) -> UnpackerEnd {
        match self.process.death() {
            Death::PassedCap => UnpackerEnd::OutOfMemory,
            Death::Other(cause) => UnpackerEnd::Died(cause),
        }
    }
}

/// The child's side.
pub(crate) fn serve_unpacking(memory_bytes: u64) -> io::Result<()> {
    become_expendable();
    cap_own_memory(memory_bytes.saturating_add(allocator::writable_bytes() + BUFFER_BYTES));
    let held_bytes = || {
        allocator::trim();
        allocator::resident_bytes().unwrap_or(0)
    };
    read::serve_unpacking(io::stdin().lock(), io::stdout().lock(), held_bytes)
}
