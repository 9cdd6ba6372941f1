//! A graph's file as the command line names it, with its truth and how to read it.

use std::fs::File;
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};
use uuid::Uuid;

use super::Result;
use crate::graph::read::{Limits, Options};
use crate::run::{GraphInput, Spool, UploadedFiles};

/// They go beside an argument `file`.
#[derive(clap::Args)]
pub(super) struct ReadingFlags {
    /// A file of the graph's known communities.
    #[arg(long, requires = "file")]
    truth: Option<PathBuf>,
    /// How to read FILE, as in an upload's query: 'columns=time,source,target&header=false'.
    #[arg(long, requires = "file", default_value = "")]
    read: String,
}

pub(super) fn open(path: &Path) -> Result<Spool> {
    let unreadable = |error| format!("cannot read {}: {error}", path.display());
    let mut source: Box<dyn Read> = match path.to_str() {
        Some("-") => Box::new(std::io::stdin()),
        _ if path.is_file() => return Ok(Spool::Disk(File::open(path).map_err(unreadable)?)),
        _ => Box::new(File::open(path).map_err(unreadable)?),
    };
    // A pipe cannot be read twice, as a file may have to be.
    let mut bytes = Vec::new();
    source.read_to_end(&mut bytes).map_err(unreadable)?;
    Ok(Spool::in_memory(bytes))
}

impl ReadingFlags {
    pub fn files(&self, path: &Path) -> Result<UploadedFiles> {
        let options =
            serde_urlencoded::from_str(&self.read).map_err(|error| format!("--read: {error}"))?;
        let options = Options { file_name: Some(path.display().to_string()), ..options };
        let file = open(path)?;
        let truth = self.truth.as_deref().map(open).transpose()?;
        Ok(UploadedFiles { file, truth, options })
    }

    /// Its id follows from what was read, so that the parts of a sweep show whether they had one graph.
    pub fn graph_for_sweep(&self, path: &Path, limits: &Limits) -> Result<GraphInput> {
        let mut files = self.files(path)?;
        let mut digest = Sha256::new_with_prefix(&self.read);
        let mut block = vec![0; 64 << 10];
        for spool in [&mut files.file].into_iter().chain(&mut files.truth) {
            while let count @ 1.. = spool.read(&mut block)? {
                digest.update(&block[..count]);
            }
            spool.rewind()?;
        }
        let mut graph = files.into_input(limits)?;
        graph.record.id = Uuid::from_slice(&digest.finalize()[..16])?;
        Ok(graph)
    }
}
