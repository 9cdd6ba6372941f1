//! zip and tar.

use std::io::{self, Read, Seek};
use std::ops::ControlFlow;

use tar::EntryType;
use zip::{CompressionMethod, ZipArchive};

use super::compression::Compression;
use super::selection::PartKind;
use super::workbook::WorkbookKind;
use super::{Content, Origin, Request, workbook};
use crate::graph::read::{Limits, Result, invalid, too_large, unsupported};

const MAX_FILES: usize = 10_000;
const MAX_NAME_BYTES: u64 = 4096;

pub(super) fn is_tar(start: &[u8]) -> bool {
    let magic = start.get(257..).unwrap_or_default();
    magic.starts_with(b"ustar\0") || magic.starts_with(b"ustar  \0")
}

/// Returns the index and the name of the file to read. `whole` names the archive in a message.
fn choose(names: Vec<String>, request: Request, whole: &str) -> Result<(usize, String)> {
    // macOS adds a hidden twin to each file.
    let is_content = |name: &str| {
        let last = name.rsplit('/').next().unwrap_or("");
        !last.is_empty()
            && !last.starts_with("._")
            && last != ".DS_Store"
            && !name.starts_with("__MACOSX/")
    };
    let files = names.iter().map(String::as_str).enumerate().filter(|(_, name)| is_content(name));
    let (places, files): (Vec<usize>, Vec<&str>) = files.unzip();
    let chosen = PartKind::Member.choose(
        &files,
        request.options.member.as_deref(),
        request.wanted,
        whole,
    )?;
    Ok((places[chosen], files[chosen].to_owned()))
}

pub(super) fn with_zip_member<T>(
    file: &mut (impl Read + Seek),
    request: Request,
    read: impl FnOnce(Content) -> Result<T>,
) -> Result<T> {
    let mut archive = ZipArchive::new(file)?;
    let names = archive.file_names_raw().map(|name| String::from_utf8_lossy(name).into_owned());
    let names = Vec::from_iter(names);
    if let Some(kind) = WorkbookKind::of_zip(&names)? {
        return workbook::with_sheet(archive.into_inner(), kind, request, read);
    }
    let (place, name) = choose(names, request, "a zip")?;
    check_method(archive.by_index_raw(place)?.compression())?;
    let origin = Origin { member: Some(name), ..Origin::default() };
    read(Content { bytes: &mut archive.by_index(place)?, origin, limits: request.limits })
}

fn check_method(method: CompressionMethod) -> Result<()> {
    use CompressionMethod::{Bzip2, Deflate64, Deflated, Stored};
    if matches!(method, Stored | Deflated | Deflate64 | Bzip2) {
        return Ok(());
    }
    let known = [
        (CompressionMethod::LZMA, "LZMA"),
        (CompressionMethod::XZ, "xz"),
        (CompressionMethod::ZSTD, "zstd"),
        (CompressionMethod::PPMD, "PPMd"),
        (CompressionMethod::AES, "a password"),
    ];
    let name =
        known.iter().find(|(own, _)| *own == method).map_or("a rare method", |(_, name)| name);
    Err(unsupported(&format!("a zip whose file is packed with {name}"), "unpack it first"))
}

/// A tar has no index, so it is unpacked twice: for its names, and for the chosen file.
pub(super) fn with_tar_member<T>(
    file: &mut (impl Read + Seek),
    compression: Compression,
    request: Request,
    read: impl FnOnce(Content) -> Result<T>,
) -> Result<T> {
    let mut names = Vec::new();
    let (mut bytes, _) = compression.open(file, request.limits)?;
    visit_tar(&mut bytes, request, |name, _| {
        names.push(name);
        ControlFlow::<()>::Continue(())
    })?;
    // The compression's checksum comes after the tar's own end.
    read_to_end(bytes, request.limits)?;
    let (place, _) = choose(names, request, "a tar archive")?;

    let (mut read, mut places) = (Some(read), 0..);
    let outcome = visit_tar(compression.open(file, request.limits)?.0, request, |name, bytes| {
        let Some(read) = read.take_if(|_| places.next() == Some(place)) else {
            return ControlFlow::Continue(());
        };
        let origin = Origin { member: Some(name), ..Origin::default() };
        ControlFlow::Break(read(Content { bytes, origin, limits: request.limits }))
    })?;
    outcome.unwrap_or_else(|| Err(invalid("the archive changed while it was read")))
}

fn read_to_end(mut bytes: impl Read, limits: &Limits) -> Result<()> {
    let mut total = 0;
    while let size @ 1.. = io::copy(&mut (&mut bytes).take(1 << 20), &mut io::sink())? {
        total += size;
        limits.check_unpacked(total)?;
    }
    Ok(())
}

/// Calls `visit` with each file. Long names are entries of their own, and are read here, since the
/// crate sets no limit on them.
fn visit_tar<T>(
    bytes: impl Read,
    request: Request,
    mut visit: impl FnMut(String, &mut dyn Read) -> ControlFlow<T>,
) -> Result<Option<T>> {
    let mut archive = tar::Archive::new(bytes);
    let mut long_name = None;
    for (count, entry) in archive.entries()?.raw(true).enumerate() {
        let mut entry = entry?;
        request.limits.check_unpacked(entry.raw_file_position().saturating_add(entry.size()))?;
        if count == MAX_FILES {
            return Err(too_large(format!("the archive has over {MAX_FILES} entries")));
        }
        match entry.header().entry_type() {
            EntryType::GNULongName => {
                long_name = Some(short_text(&mut entry)?.trim_end_matches('\0').to_owned())
            }
            EntryType::XHeader => {
                let path_in = |record: &str| Some(record.split_once(" path=")?.1.to_owned());
                long_name = short_text(&mut entry)?.lines().find_map(path_in);
            }
            EntryType::Regular => {
                let own_name = || String::from_utf8_lossy(&entry.path_bytes()).into();
                let name = long_name.take().unwrap_or_else(own_name);
                if let ControlFlow::Break(outcome) = visit(name, &mut entry) {
                    return Ok(Some(outcome));
                }
            }
            _ => long_name = None,
        }
    }
    Ok(None)
}

fn short_text(entry: &mut impl Read) -> Result<String> {
    let mut bytes = Vec::new();
    entry.take(MAX_NAME_BYTES).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into())
}
