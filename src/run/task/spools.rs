//! Where a recording is kept from when it is made until it is stored.

use std::cell::RefCell;
use std::io::{self, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};
use tempfile::{SpooledData, SpooledTempFile};

/// A part that is longer than this goes to a file.
const MOST_IN_MEMORY: usize = 256 << 10;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum RecordingPart {
    Messages,
    States,
    Activity,
    Log,
}

/// Each part is gzipped JSON Lines.
pub(crate) struct Recording {
    pub messages: SpooledData,
    pub states: SpooledData,
    pub activity: SpooledData,
    pub log: SpooledData,
}

pub(crate) struct RecordingSpools<'a> {
    folder: &'a Path,
    /// A file for each [`RecordingPart`] once anything has been recorded, or the first failure to write.
    files: RefCell<io::Result<Option<[SpooledTempFile; 4]>>>,
}

impl<'a> RecordingSpools<'a> {
    pub fn new(folder: &'a Path) -> Self {
        Self { folder, files: RefCell::new(Ok(None)) }
    }

    pub fn append(&self, part: RecordingPart, bytes: &[u8]) {
        let mut state = self.files.borrow_mut();
        let Ok(files) = &mut *state else { return };
        let new_file = |_| SpooledTempFile::new_in(MOST_IN_MEMORY, self.folder);
        let files = files.get_or_insert_with(|| std::array::from_fn(new_file));
        if let Err(error) = files[part as usize].write_all(bytes) {
            *state = Err(error);
        }
    }

    /// `None` if the run was not traced.
    pub(super) fn finish(self) -> io::Result<Option<Recording>> {
        let Some(files) = self.files.into_inner()? else { return Ok(None) };
        let [messages, states, activity, log] = files.map(SpooledTempFile::into_inner);
        Ok(Some(Recording { messages, states, activity, log }))
    }
}
