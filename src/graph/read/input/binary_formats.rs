//! Binary formats that are not read. Each is refused by name, with what to save instead.

use crate::graph::read::{Result, unsupported};

pub(super) fn refuse_binary(start: &[u8]) -> Result<()> {
    const IMAGE: (&str, &str) = ("an image or a PDF", "upload the edge list behind it, as text");
    const ARCHIVE: (&str, &str) = ("a 7z or RAR archive", "unpack it, or use zip or tar");
    const NESTED: (&str, &str) = ("an archive or a workbook inside an archive", "unpack it first");
    const EXPORT: &str = "export its edges as CSV";
    let signatures: [(&[u8], (&str, &str)); 26] = [
        (b"\x89PNG", IMAGE),
        (b"\xff\xd8\xff", IMAGE),
        (b"GIF89a", IMAGE),
        (b"%PDF-", IMAGE),
        (b"7z\xbc\xaf", ARCHIVE),
        (b"Rar!\x1a", ARCHIVE),
        (b"\x1f\x8b", NESTED),
        (b"PK\x03\x04", NESTED),
        (b"\xfd7zXZ", NESTED),
        (b"\x28\xb5\x2f\xfd", NESTED),
        (b"\xd0\xcf\x11\xe0", NESTED),
        (b"PAR1\x15", ("a Parquet table", EXPORT)),
        (b"ARROW1\0", ("an Arrow or Feather table", EXPORT)),
        (b"\x89HDF", ("an HDF5 file", EXPORT)),
        (b"\xe2\x9b\xbe gt", ("graph-tool's binary format", "write the graph as GraphML")),
        (b"X\n\0\0\0", ("a file of R objects", EXPORT)),
        (b"RDX2\n", ("a file of R objects", EXPORT)),
        (b"RDX3\n", ("a file of R objects", EXPORT)),
        (b"<stata_dta>", ("a Stata table", EXPORT)),
        (b"\x04\x22\x4d\x18", ("an LZ4 file", "unpack it, or use gzip or zstd")),
        (b"Obj\x01", ("an Avro table", EXPORT)),
        (b"SQLite format 3\0", ("an SQLite database", EXPORT)),
        (b"\x93NUMPY", ("a NumPy array", "write it as text, with `savetxt`")),
        (b"MATLAB 5.0", ("a MATLAB file", "write the matrix as text, or as Matrix Market")),
        (b"\x80\x04\x95", ("a Python pickle", "write the graph as GraphML")),
        (b"\x80\x05\x95", ("a Python pickle", "write the graph as GraphML")),
    ];
    let found = signatures.into_iter().find(|(signature, _)| start.starts_with(signature));
    found.map_or(Ok(()), |(_, (what, remedy))| Err(unsupported(what, remedy)))
}
