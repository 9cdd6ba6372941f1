//! The files that `roundwise run` writes a job's recordings to, as JSON Lines.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use flate2::write::GzDecoder;

use crate::cli::{Result, warn};
use crate::run::RecordingPart;
use crate::sim::Statistics;

#[derive(clap::Args)]
pub(super) struct RecordingFlags {
    /// For a job: write its messages to this file, as JSON Lines.
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// The same for the states that its nodes show.
    #[arg(long, value_name = "FILE")]
    states: Option<PathBuf>,
    /// The same for when a script's nodes sleep, decide and return.
    #[arg(long, value_name = "FILE")]
    activity: Option<PathBuf>,
    /// The same for what a script prints.
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
}

impl RecordingFlags {
    fn paths(&self) -> impl Iterator<Item = (RecordingPart, &Path)> {
        let paths = [
            (RecordingPart::Messages, &self.trace),
            (RecordingPart::States, &self.states),
            (RecordingPart::Activity, &self.activity),
            (RecordingPart::Log, &self.log),
        ];
        paths.into_iter().filter_map(|(part, path)| Some((part, path.as_deref()?)))
    }

    pub fn is_any_given(&self) -> bool {
        self.paths().next().is_some()
    }

    /// Refuses to write over one of the files that the job `reads`, or to write two parts to one file.
    pub fn create_files<'a>(
        &'a self,
        reads: impl Iterator<Item = &'a Path>,
    ) -> Result<RecordingFiles<'a>> {
        let regular_file = |path: &Path| path.canonicalize().ok().filter(|path| path.is_file());
        let mut in_use = Vec::from_iter(reads.filter_map(regular_file));
        let mut files = Vec::new();
        for (part, path) in self.paths() {
            if regular_file(path).is_some_and(|path| in_use.contains(&path)) {
                return Err(
                    format!("{} is in use by this run; name another file", path.display()).into()
                );
            }
            let file = File::create(path).map_err(|error| cannot_write(path, &error))?;
            in_use.extend(regular_file(path));
            files.push(RecordingFile { part, path, writer: Ok(GzDecoder::new(file)) });
        }
        Ok(RecordingFiles(RefCell::new(files)))
    }
}

fn cannot_write(path: &Path, error: &io::Error) -> String {
    format!("{} cannot be written: {error}", path.display())
}

struct RecordingFile<'a> {
    part: RecordingPart,
    path: &'a Path,
    /// A task hands over its recordings gzipped. After a failure to write, this is that failure.
    writer: io::Result<GzDecoder<File>>,
}

pub(super) struct RecordingFiles<'a>(RefCell<Vec<RecordingFile<'a>>>);

impl RecordingFiles<'_> {
    pub fn append(&self, part: RecordingPart, bytes: &[u8]) {
        for file in self.0.borrow_mut().iter_mut().filter(|file| file.part == part) {
            if let Ok(Err(error)) = file.writer.as_mut().map(|writer| writer.write_all(bytes)) {
                file.writer = Err(error);
            }
        }
    }

    /// Without `stats` the run never began, and has recorded nothing.
    pub fn finish(self, stats: Option<&Statistics>) -> Result {
        let Some(stats) = stats else { return Ok(()) };
        for RecordingFile { part, path, writer } in self.0.into_inner() {
            writer.and_then(GzDecoder::finish).map_err(|error| cannot_write(path, &error))?;
            let is_truncated = match part {
                RecordingPart::Messages => stats.trace_truncated,
                RecordingPart::States => stats.states_truncated,
                RecordingPart::Activity => stats.activity_truncated,
                RecordingPart::Log => stats.log_truncated,
            };
            if is_truncated {
                warn(&format!("{} has only the start of the run", path.display()));
            }
        }
        Ok(())
    }
}
