//! Archives and workbooks.

use std::io::Write;

use proptest::prelude::*;

use super::{Fault, assert_reads, read_with, zip_of};
use crate::testing::seeded_cases;

const EDGES: &str = "1 2\n2 3\n";

fn tar_of(files: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, content) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(content.len() as u64);
        archive.append_data(&mut header, name, content.as_bytes()).unwrap();
    }
    archive.into_inner().unwrap()
}

fn bzip2_of(bytes: &[u8]) -> Vec<u8> {
    let mut packed = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    packed.write_all(bytes).unwrap();
    packed.finish().unwrap()
}

fn zstd_of(bytes: &[u8]) -> Vec<u8> {
    ruzstd::encoding::compress_to_vec(bytes, ruzstd::encoding::CompressionLevel::Fastest)
}

fn gzip_of(bytes: &[u8]) -> Vec<u8> {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
    packed.write_all(bytes).unwrap();
    packed.finish().unwrap()
}

fn zip_with_bzip2(content: &str) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let options = zip::write::SimpleFileOptions::default();
    zip.start_file("edges", options.compression_method(zip::CompressionMethod::Bzip2)).unwrap();
    zip.write_all(content.as_bytes()).unwrap();
    zip.finish().unwrap().into_inner()
}

const SKIPPABLE_FRAME: &[u8] = b"\x53\x2a\x4d\x18\x02\0\0\0ab";

/// [`EDGES`], as `xz -9` packs it: with a dictionary of 64 MiB.
const XZ: &[u8] =
    b"\xfd\x37\x7a\x58\x5a\x00\x00\x04\xe6\xd6\xb4\x46\x02\x00\x21\x01\x1c\x00\x00\x00\
    \x10\xcf\x58\xcc\x01\x00\x07\x31\x20\x32\x0a\x32\x20\x33\x0a\x00\xc4\xa4\x91\x6d\
    \xde\x89\x43\x3e\x00\x01\x20\x08\xbb\x19\xd9\xbb\x1f\xb6\xf3\x7d\x01\x00\x00\x00\
    \x00\x04\x59\x5a";

/// Each sheet is its name and its rows' XML.
fn open_document(sheets: &[(&str, &str)]) -> Vec<u8> {
    let table = |(name, rows): &(&str, &str)| {
        format!(r#"<table:table table:name="{name}">{rows}</table:table>"#)
    };
    let content = format!(
        "<office:document-content>{}</office:document-content>",
        String::from_iter(sheets.iter().map(table))
    );
    zip_of(&[
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", "<manifest:manifest/>"),
        ("content.xml", &content),
    ])
}

fn rows(rows: &[[u32; 2]]) -> String {
    let cell =
        |value| format!(r#"<table:table-cell office:value-type="float" office:value="{value}"/>"#);
    rows.iter()
        .map(|row| format!("<table:table-row>{}</table:table-row>", row.map(cell).concat()))
        .collect()
}

fn samples() -> Vec<Vec<u8>> {
    let long_name = format!("{}/out.club", "folder".repeat(30));
    let beside = [("club/README.club", "About"), ("club/meta.club", "a: b"), (&long_name, EDGES)];
    vec![
        bzip2_of(EDGES.as_bytes()),
        [zstd_of(b"1 2\n"), zstd_of(b"2 3\n")].concat(),
        [SKIPPABLE_FRAME, &zstd_of(b"1 2\n"), SKIPPABLE_FRAME, &zstd_of(b"2 3\n")].concat(),
        [gzip_of(b"1 2\n"), gzip_of(b"2 3\n"), vec![0; 500]].concat(),
        zip_with_bzip2(EDGES),
        tar_of(&beside),
        bzip2_of(&tar_of(&beside)),
        zip_of(&[("nodes.csv", "id,age\n1,2\n"), ("edges.csv", EDGES), ("LICENSE", "MIT")]),
        open_document(&[("Empty", ""), ("Sheet2", &rows(&[[1, 2], [2, 3]]))]),
    ]
}

#[test]
fn the_graph_is_found_in_any_wrapper() {
    samples().iter().for_each(|file| assert_reads(file, "", "1-2 2-3"));
    let reading =
        super::read_graph(&mut std::io::Cursor::new(XZ), &<_>::default(), &super::Limits::none());
    assert_eq!(reading.unwrap().graph.edges(), 2);
}

#[test]
fn an_option_names_one_of_several_parts() {
    let workbook = open_document(&[("May", &rows(&[[1, 2]])), ("June", &rows(&[[3, 4]]))]);
    let archive = tar_of(&[("a/may.txt", "1 2\n"), ("a/june.txt", "3 4\n")]);
    for (file, query) in [(workbook, "sheet=June"), (archive, "member=june.txt")] {
        assert_eq!(read_with(&file, "").err().unwrap().alternatives.len(), 2);
        assert_reads(file, query, "3-4");
    }
}

#[test]
fn the_checksum_after_a_tar_is_read() {
    let mut file = gzip_of(&tar_of(&[("edges.txt", EDGES)]));
    let label = file.windows(EDGES.len()).position(|bytes| bytes == EDGES.as_bytes()).unwrap();
    file[label] = b'7';
    assert!(read_with(file, "").err().unwrap().cause.contains("damaged"));
}

#[test]
fn a_merged_cell_holds_for_each_of_its_rows() {
    let merged = rows(&[[1, 2]]).replacen("/>", r#" table:number-rows-spanned="2"/>"#, 1);
    let covered = r#"<table:table-row><table:covered-table-cell/>
        <table:table-cell office:value-type="float" office:value="3"/></table:table-row>"#;
    let sheet = rows(&[[4, 5]]) + &merged + &covered.replace("\n        ", "");
    assert_reads(open_document(&[("Ties", &sheet)]), "", "1-2 1-3 4-5");
}

#[test]
fn the_limits_hold_in_every_wrapper() {
    let blank_lines = vec![b'\n'; 1 << 20];
    let vast_sheet = r#"<table:table-row table:number-rows-repeated="100000"><table:table-cell
        table:number-columns-repeated="900" office:value-type="float" office:value="1"/></table:table-row>"#;
    let mut vast_tar = tar::Header::new_gnu();
    vast_tar.set_size(1 << 40);
    vast_tar.set_cksum();
    let files = [
        (zstd_of(&blank_lines).repeat(41), Fault::TooLarge),
        (vast_tar.as_bytes().to_vec(), Fault::TooLarge),
        (XZ.to_vec(), Fault::OutOfMemory),
        (open_document(&[("Vast", vast_sheet)]), Fault::OutOfMemory),
    ];
    for (file, fault) in files {
        assert_eq!(read_with(file, "").err().unwrap().fault, fault);
    }
}

proptest! {
    #![proptest_config(seeded_cases(600))]
    #[test]
    fn no_damage_panics_a_wrapper(
        mut file in prop::sample::select([samples(), vec![XZ.to_vec()]].concat()),
        changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..4),
        cut in 0..8usize,
    ) {
        changes.iter().for_each(|(place, byte)| *place.get_mut(&mut file) = *byte);
        file.truncate(file.len() - cut);
        match read_with(file, "") {
            Ok(reading) => prop_assert!(reading.graph.nodes() > 0),
            Err(refusal) => prop_assert!(!refusal.cause.is_empty()),
        }
    }
}
