//! `roundwise backup`.

use std::path::PathBuf;

use super::Result;
use super::serve::DEFAULT_DATA;
use crate::store::back_up;

#[derive(clap::Args)]
pub(super) struct Flags {
    /// The copy, which must not exist yet.
    file: PathBuf,
    /// The folder of the database.
    #[arg(long, env = "ROUNDWISE_DATA", default_value = DEFAULT_DATA)]
    data: PathBuf,
}

pub(super) fn run(flags: &Flags) -> Result {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    Ok(runtime.block_on(back_up(&flags.data, &flags.file))?)
}
