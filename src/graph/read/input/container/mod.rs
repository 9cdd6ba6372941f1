//! What a file comes wrapped in: compression, an archive, or a workbook.

mod archive;
mod compression;
mod selection;
mod sheet_size;
mod workbook;

use std::io::{Read, Seek};

use self::compression::Compression;
pub(crate) use self::selection::Wanted;
use self::workbook::WorkbookKind;
use crate::graph::read::{Limits, Options, Result};

/// Enough for every signature, of which tar's comes last.
const SIGNATURE_BYTES: u64 = 512;
const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
const EMPTY_ZIP_SIGNATURE: &[u8] = b"PK\x05\x06";

/// The innermost bytes of a file.
pub(super) struct Content<'a> {
    pub bytes: &'a mut dyn Read,
    pub origin: Origin,
    /// What is left beside the wrapper's own memory.
    pub limits: &'a Limits,
}

/// Where in its wrapper the content was.
#[derive(Clone, Default)]
pub(crate) struct Origin {
    /// The name that gzip remembers.
    pub packed_name: Option<String>,
    pub member: Option<String>,
    /// With a sheet, the content is its cells as CSV.
    pub sheet: Option<String>,
}

/// Which part of a wrapper to open.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub wanted: Wanted,
    pub options: &'a Options,
    pub limits: &'a Limits,
}

pub(super) fn with_content<T>(
    file: &mut (impl Read + Seek),
    request: Request,
    read: impl FnOnce(Content) -> Result<T>,
) -> Result<T> {
    file.rewind()?;
    let start = start_of(file)?;
    file.rewind()?;
    if start.starts_with(ZIP_SIGNATURE) || start.starts_with(EMPTY_ZIP_SIGNATURE) {
        return archive::with_zip_member(file, request, read);
    }
    if start.starts_with(workbook::OLD_EXCEL_SIGNATURE) {
        return workbook::with_sheet(file, WorkbookKind::OldExcel, request, read);
    }

    let compression = Compression::of(&start);
    let limits = &compression.share_of(request.limits);
    let inner_start = start_of(&mut compression.open(file, limits)?.0);
    if inner_start.is_ok_and(|start| archive::is_tar(&start)) {
        return archive::with_tar_member(file, compression, Request { limits, ..request }, read);
    }
    let (mut bytes, packed_name) = compression.open(file, limits)?;
    read(Content { bytes: &mut bytes, origin: Origin { packed_name, ..Origin::default() }, limits })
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
