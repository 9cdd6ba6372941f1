//! The memory that opening a workbook will take. A small file can describe a vast sheet, and calamine
//! sets no limit that we could pass to it.

use std::io::{BufRead, BufReader, Read, Seek};

use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use crate::graph::read::{Limits, Result, invalid};

/// A cell's value is held twice: in a list that grows, and then in the sheet's rectangle.
const BYTES_PER_CELL: u64 = 128;
/// Parsed XML takes this many bytes of memory for each byte of its text.
const XML_EXPANSION: u64 = 6;

/// The sheets of an `.xlsx` are streamed, and the rest, with its shared strings, is held. So is a
/// sheet's list of merged cells.
pub(super) fn of_excel(file: &mut (impl Read + Seek), limits: &Limits) -> Result<u64> {
    Ok(XML_EXPANSION * unpacked_size(file, limits, |name| !name.contains("worksheets/"))?)
}

/// The true size of the entries that `is_counted`, whatever the archive declares; and of the others, that of
/// their tags for merged cells.
fn unpacked_size(
    file: &mut (impl Read + Seek),
    limits: &Limits,
    is_counted: fn(&str) -> bool,
) -> Result<u64> {
    const STEP_BYTES: u64 = 1 << 20;
    const MERGED_CELL: &str = "mergeCell";
    let mut archive = ZipArchive::new(file)?;
    let (mut total, mut counted, mut step) = (0, 0, Vec::new());
    for place in 0..archive.len() {
        let mut entry = archive.by_index(place)?;
        let is_counted = is_counted(&String::from_utf8_lossy(entry.name_raw()));
        while let size @ 1.. = (&mut entry).take(STEP_BYTES).read_to_end(&mut step)? as u64 {
            total += size;
            let merged_cells = || memchr::memmem::find_iter(&step, MERGED_CELL).count();
            counted += if is_counted { size } else { (MERGED_CELL.len() * merged_cells()) as u64 };
            step.clear();
            limits.check_unpacked(total)?;
        }
    }
    Ok(counted)
}

/// The rectangles around the cells of all sheets so far.
#[derive(Default)]
struct Rectangles {
    closed_cells: u64,
    rows: u64,
    columns: u64,
}

impl Rectangles {
    fn cover(&mut self, rows: u64, columns: u64) {
        self.rows = self.rows.max(rows);
        self.columns = self.columns.max(columns);
    }

    fn cells(&self) -> u64 {
        self.closed_cells.saturating_add(self.rows.saturating_mul(self.columns))
    }

    fn bytes(&self) -> u64 {
        self.cells().saturating_mul(BYTES_PER_CELL)
    }

    fn start_sheet(&mut self) {
        *self = Self { closed_cells: self.cells(), ..Self::default() };
    }
}

/// OpenDocument lets a row or a cell say how often it is repeated.
pub(super) fn of_open_document(file: &mut (impl Read + Seek), limits: &Limits) -> Result<u64> {
    let xml_bytes = unpacked_size(file, limits, |_| true)?;
    limits.check_memory("the workbook", xml_bytes)?;
    let mut archive = ZipArchive::new(file)?;
    Ok(xml_bytes.saturating_add(repeated_size(BufReader::new(archive.by_name("content.xml")?))?))
}

fn repeated_size(content: impl BufRead) -> Result<u64> {
    let mut reader = quick_xml::Reader::from_reader(content);
    let (mut buffer, mut rectangles) = (Vec::new(), Rectangles::default());
    let (mut rows, mut columns, mut text_bytes) = (0u64, 0u64, 0u64);
    let (mut row_copies, mut cell_copies) = (1, 1);
    loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer);
        let mut new_text = 0;
        match event.map_err(|error| invalid(format!("the workbook cannot be read: {error}")))? {
            Event::Eof => return Ok(rectangles.bytes().saturating_add(text_bytes)),
            Event::Text(text) => new_text = text.len() as u64,
            Event::Start(element) | Event::Empty(element) => {
                match element.local_name().into_inner() {
                    "table" => {
                        rectangles.start_sheet();
                        rows = 0;
                    }
                    "table-row" => {
                        row_copies = count_in(&element, "table:number-rows-repeated");
                        rows += row_copies;
                        columns = 0;
                    }
                    "table-cell" | "covered-table-cell" => {
                        let repeats = count_in(&element, "table:number-columns-repeated");
                        cell_copies = repeats.saturating_mul(row_copies);
                        columns += repeats;
                        if element.contains("value") || element.contains("formula") {
                            rectangles.cover(rows, columns);
                            new_text = element.len() as u64;
                        }
                    }
                    "s" => new_text = count_in(&element, "text:c"),
                    _ => {}
                }
            }
            _ => {}
        }
        text_bytes = text_bytes.saturating_add(new_text.saturating_mul(cell_copies));
    }
}

pub(super) fn count_in(element: &BytesStart, attribute: &str) -> u64 {
    let found = element.try_get_attribute(attribute).ok().flatten();
    let count = found.and_then(|found| found.value.parse::<u64>().ok());
    count.unwrap_or(1).min(u32::MAX.into())
}

/// An `.xls` is a list of records, of which those of cells start with their row and column.
pub(super) fn of_old_excel(file: &mut (impl Read + Seek), limits: &Limits) -> Result<u64> {
    const START_OF_SHEET: u16 = 0x809;
    const RUN_OF_NUMBERS: u16 = 0xbd;
    /// A formula, a run of numbers, three kinds of text, two of numbers, and a boolean.
    const CELLS: [u16; 8] = [0x6, RUN_OF_NUMBERS, 0xd6, 0xfd, 0x204, 0x203, 0x27e, 0x205];
    const BYTES_PER_NUMBER_IN_A_RUN: u64 = 6;

    let mut document = cfb::CompoundFile::open(file)?;
    let name = ["Workbook", "Book"].into_iter().find(|name| document.is_stream(name));
    let name = name.ok_or_else(|| {
        invalid("this is an office document, or a workbook with a password; save the edges as CSV")
    })?;
    let mut stream = BufReader::new(document.open_stream(name)?);
    let (mut rectangles, mut total) = (Rectangles::default(), 0);
    let (mut head, mut body) = ([0; 4], Vec::new());
    let word = |bytes: &[u8], place: usize| u16::from_le_bytes([bytes[place], bytes[place + 1]]);
    while stream.read_exact(&mut head).is_ok() {
        body.clear();
        total += 4 + (&mut stream).take(word(&head, 2).into()).read_to_end(&mut body)? as u64;
        limits.check_unpacked(total)?;
        match word(&head, 0) {
            START_OF_SHEET => rectangles.start_sheet(),
            kind if CELLS.contains(&kind) && body.len() >= 4 => {
                let is_run = kind == RUN_OF_NUMBERS;
                let run = if is_run { body.len() as u64 / BYTES_PER_NUMBER_IN_A_RUN } else { 1 };
                rectangles.cover(u64::from(word(&body, 0)) + 1, u64::from(word(&body, 2)) + run);
            }
            _ => {}
        }
    }
    Ok((4 * total).saturating_add(rectangles.bytes()))
}
