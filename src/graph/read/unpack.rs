//! Opens gzip and zip wrappers, and recognises files that are not text at all.

use std::io::{Read, Seek};

use flate2::read::MultiGzDecoder;
use zip::ZipArchive;

use super::error::{Fault, ReadError, Result, excerpt, invalid};

/// Calls `read` with the file's content, and the name that its wrapper gives it.
pub(super) fn with_content<T>(
    file: &mut (impl Read + Seek),
    read: impl FnOnce(&mut dyn Read, Option<String>) -> Result<T>,
) -> Result<T> {
    let mut magic = Vec::new();
    file.rewind()?;
    file.take(4).read_to_end(&mut magic)?;
    file.rewind()?;
    if magic.starts_with(b"\x1f\x8b") {
        let mut content = MultiGzDecoder::new(file);
        let name = content.header().and_then(|header| header.filename());
        let name = name.map(|name| String::from_utf8_lossy(name).into_owned());
        read(&mut content, name)
    } else if magic == b"PK\x03\x04" || magic == b"PK\x05\x06" {
        let damaged = |error| invalid(format!("the zip archive cannot be read: {error}"));
        let mut archive = ZipArchive::new(file).map_err(damaged)?;
        let names = archive.file_names_raw().map(|name| String::from_utf8_lossy(name).into_owned());
        let (index, name) = only_file(names.collect())?;
        read(&mut archive.by_index(index).map_err(damaged)?, Some(name))
    } else {
        read(file, None)
    }
}

const WORKBOOK: &str = "a spreadsheet workbook or office document; save the edges as CSV";

fn only_file(names: Vec<String>) -> Result<(usize, String)> {
    let is_office = |name: &String| name == "[Content_Types].xml" || name == "mimetype";
    if names.iter().any(is_office) {
        return Err(unsupported(WORKBOOK));
    }
    let is_content = |(_, name): &(usize, String)| {
        !name.ends_with('/') && !name.starts_with("__MACOSX/") && !name.ends_with(".DS_Store")
    };
    let mut files: Vec<_> = names.into_iter().enumerate().filter(is_content).collect();
    if files.len() == 1 {
        return Ok(files.remove(0));
    }
    let listed: Vec<_> = files.iter().take(5).map(|(_, name)| excerpt(name)).collect();
    let (count, listed) = (files.len(), listed.join(", "));
    Err(unsupported(&format!("a zip of {count} files ({listed}); upload the graph's file alone")))
}

fn unsupported(what: &str) -> ReadError {
    ReadError::new(Fault::Unsupported, format!("this is {what}"))
}

/// Refuses content that starts like a known binary format, with what to do instead.
pub(super) fn refuse_known_binary(start: &[u8]) -> Result<()> {
    const IMAGE: &str = "an image or a PDF; upload the edge list behind it, as text";
    const ARCHIVE: &str = "an archive of a kind that is not read; unpack it, or use gzip or zip";
    const TABLE: &str = "a binary table; export its edges as CSV";
    let signatures: [(usize, &[u8], &str); 16] = [
        (0, b"\xd0\xcf\x11\xe0", WORKBOOK),
        (0, b"\x89PNG", IMAGE),
        (0, b"\xff\xd8\xff", IMAGE),
        (0, b"GIF89a", IMAGE),
        (0, b"%PDF-", IMAGE),
        (4, b"1AY&SY", ARCHIVE),
        (0, b"\xfd7zXZ", ARCHIVE),
        (0, b"\x28\xb5\x2f\xfd", ARCHIVE),
        (0, b"7z\xbc\xaf", ARCHIVE),
        (0, b"Rar!\x1a", ARCHIVE),
        (257, b"ustar\0", ARCHIVE),
        (257, b"ustar  \0", ARCHIVE),
        (0, b"\x1f\x8b", "an archive inside an archive; unpack it first"),
        (0, b"PK\x03\x04", "an archive inside an archive; unpack it first"),
        (0, b"PAR1\x15", TABLE),
        (0, b"SQLite format 3\0", TABLE),
    ];
    let found = signatures.into_iter().find(|(offset, signature, _)| {
        start.get(*offset..).is_some_and(|rest| rest.starts_with(signature))
    });
    found.map_or(Ok(()), |(_, _, what)| Err(unsupported(what)))
}
