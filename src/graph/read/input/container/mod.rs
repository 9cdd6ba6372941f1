//! What a file comes wrapped in: compression, an archive, or a workbook.
//!
//! - `compression.rs` reads gzip, bzip2, xz and zstd.
//! - `archive.rs` reads zip and tar.
//! - `workbook.rs` opens one sheet, once `sheet_size.rs` has found that it fits in memory, and `sheet_csv.rs`
//!   writes it out as CSV.
//!   `merged_cells.rs` fills in the cells that are merged over several rows.
//! - `selection.rs` chooses among several files or sheets.
//! - `isolated/` has another process do the work of `archive.rs` and `workbook.rs`.

mod archive;
mod compression;
mod isolated;
mod merged_cells;
mod selection;
mod sheet_csv;
mod sheet_size;
mod workbook;

use std::io::{Read, Seek};

use serde::{Deserialize, Serialize};

use self::compression::Compression;
pub(crate) use self::isolated::serve_unpacking;
pub(crate) use self::selection::Wanted;
use self::workbook::WorkbookKind;
use crate::graph::read::{Limits, Options, Result};

/// This many bytes hold every signature, of which tar's lies furthest in.
const SIGNATURE_BYTES: u64 = 512;
const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
const EMPTY_ZIP_SIGNATURE: &[u8] = b"PK\x05\x06";

/// The innermost bytes of a file.
pub(super) struct Content<'a> {
    pub bytes: &'a mut dyn Read,
    pub origin: Origin,
    /// The limits, less the memory that the wrapper itself takes.
    pub limits: &'a Limits,
}

/// Where in its wrapper the content was.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Origin {
    /// The name that gzip remembers.
    pub packed_name: Option<String>,
    pub member: Option<String>,
    /// The name of a workbook's sheet, whose cells are then the content, as CSV.
    pub sheet: Option<String>,
    /// How many of the sheet's cells have their text from a merged cell above them.
    pub merged_cells: u64,
}

/// Which part of a wrapper to open.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub wanted: Wanted,
    pub options: &'a Options,
    pub limits: &'a Limits,
}

/// A file's outermost wrapping.
enum Wrapper {
    Zip,
    OldExcel,
    Tar(Compression),
    /// One file, compressed or not.
    Stream(Compression),
}

impl Wrapper {
    fn of(file: &mut (impl Read + Seek), limits: &Limits) -> Result<Self> {
        file.rewind()?;
        let start = start_of(file)?;
        file.rewind()?;
        if start.starts_with(ZIP_SIGNATURE) || start.starts_with(EMPTY_ZIP_SIGNATURE) {
            return Ok(Self::Zip);
        }
        if start.starts_with(workbook::OLD_EXCEL_SIGNATURE) {
            return Ok(Self::OldExcel);
        }
        let compression = Compression::of(&start);
        let inner_start = start_of(&mut compression.open(file, &compression.share_of(limits))?.0);
        let is_tar = inner_start.is_ok_and(|start| archive::is_tar(&start));
        Ok(if is_tar { Self::Tar(compression) } else { Self::Stream(compression) })
    }
}

pub(super) fn with_content<T>(
    file: &mut (impl Read + Seek),
    request: Request,
    read: impl FnOnce(Content) -> Result<T>,
) -> Result<T> {
    match (Wrapper::of(file, request.limits)?, request.limits.start_unpacker) {
        // Each decoder takes a limit on its memory, so a stream needs no process of its own.
        (Wrapper::Stream(compression), _) => {
            let limits = &compression.share_of(request.limits);
            let (mut bytes, packed_name) = compression.open(file, limits)?;
            let origin = Origin { packed_name, ..Origin::default() };
            read(Content { bytes: &mut bytes, origin, limits })
        }
        (_, Some(start)) => isolated::with_content(start, file, request, read),
        (Wrapper::Zip, None) => archive::with_zip_member(file, request, read),
        (Wrapper::OldExcel, None) => {
            workbook::with_sheet(file, WorkbookKind::OldExcel, request, read)
        }
        (Wrapper::Tar(compression), None) => {
            let limits = &compression.share_of(request.limits);
            archive::with_tar_member(file, compression, Request { limits, ..request }, read)
        }
    }
}

pub(crate) fn is_packed(file: &mut (impl Read + Seek)) -> bool {
    let start = file.rewind().ok().and_then(|()| start_of(file).ok()).unwrap_or_default();
    start.starts_with(ZIP_SIGNATURE) || !matches!(Compression::of(&start), Compression::None)
}

fn start_of(bytes: &mut impl Read) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    bytes.take(SIGNATURE_BYTES).read_to_end(&mut start)?;
    Ok(start)
}
