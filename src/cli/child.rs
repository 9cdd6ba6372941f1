//! `roundwise child`, which a server, a worker or a run starts for work whose memory must be capped.

use std::io::ErrorKind::{BrokenPipe, UnexpectedEof};

use super::Result;
use crate::run::executor::child_process::VERSION;
use crate::run::executor::{serve_scripts, serve_unpacking};

#[derive(clap::Args)]
pub(super) struct Flags {
    parent_version: String,
    #[command(subcommand)]
    purpose: Purpose,
}

#[derive(clap::Subcommand)]
enum Purpose {
    Scripts,
    Unpack { memory_bytes: u64 },
}

pub(super) fn run(flags: &Flags) -> Result {
    if flags.parent_version != VERSION {
        return Err(
            format!("the program's file is now version {VERSION}; restart the server").into()
        );
    }
    let served = match flags.purpose {
        Purpose::Scripts => serve_scripts(),
        Purpose::Unpack { memory_bytes } => serve_unpacking(memory_bytes),
    };
    match served {
        // The parent has read all that it wanted, or has gone.
        Err(error) if matches!(error.kind(), BrokenPipe | UnexpectedEof) => Ok(()),
        served => Ok(served?),
    }
}
