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

/// What a first pass over a workbook finds.
#[derive(Clone, Copy)]
pub(super) struct Survey {
    pub held_bytes: u64,
    /// If not, a further pass to find them is saved.
    pub may_have_merged_cells: bool,
}

/// The sheets of an `.xlsx` are streamed, and the rest, with its shared strings, is held. So is a
/// sheet's list of merged cells.
pub(super) fn of_excel(file: &mut (impl Read + Seek), limits: &Limits) -> Result<Survey> {
    const MERGED_CELL: &str = "mergeCell";
    let (mut xml_bytes, mut merged_cells) = (0, 0);
    unpack_all(file, limits, |name, bytes| {
        if name.contains("worksheets/") {
            merged_cells += memchr::memmem::find_iter(bytes, MERGED_CELL).count();
        } else {
            xml_bytes += bytes.len();
        }
    })?;
    let held_bytes = XML_EXPANSION * (xml_bytes + MERGED_CELL.len() * merged_cells) as u64;
    Ok(Survey { held_bytes, may_have_merged_cells: merged_cells > 0 })
}

/// Calls `visit` with each entry's name and its bytes, in pieces. Returns their true size, whatever the
/// archive declares.
fn unpack_all(
    file: &mut (impl Read + Seek),
    limits: &Limits,
    mut visit: impl FnMut(&str, &[u8]),
) -> Result<u64> {
    const STEP_BYTES: u64 = 1 << 20;
    let mut archive = ZipArchive::new(file)?;
    let (mut total, mut step) = (0, Vec::new());
    for place in 0..archive.len() {
        let mut entry = archive.by_index(place)?;
        let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        while let size @ 1.. = (&mut entry).take(STEP_BYTES).read_to_end(&mut step)? {
            total += size as u64;
            limits.check_unpacked(total)?;
            visit(&name, &step);
            step.clear();
        }
    }
    Ok(total)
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
pub(super) fn of_open_document(file: &mut (impl Read + Seek), limits: &Limits) -> Result<Survey> {
    let xml_bytes = unpack_all(file, limits, |_, _| {})?;
    limits.check_memory("the workbook", xml_bytes)?;
    let mut archive = ZipArchive::new(file)?;
    let cells = survey_cells(BufReader::new(archive.by_name("content.xml")?))?;
    Ok(Survey { held_bytes: xml_bytes.saturating_add(cells.held_bytes), ..cells })
}

fn survey_cells(content: impl BufRead) -> Result<Survey> {
    let mut may_have_merged_cells = false;
    let mut reader = quick_xml::Reader::from_reader(content);
    let (mut buffer, mut rectangles) = (Vec::new(), Rectangles::default());
    let (mut rows, mut columns, mut text_bytes) = (0u64, 0u64, 0u64);
    let (mut row_copies, mut cell_copies) = (1, 1);
    loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer);
        let mut new_text = 0;
        match event.map_err(|error| invalid(format!("the workbook cannot be read: {error}")))? {
            Event::Eof => {
                let held_bytes = rectangles.bytes().saturating_add(text_bytes);
                return Ok(Survey { held_bytes, may_have_merged_cells });
            }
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
                        may_have_merged_cells |= element.contains("number-rows-spanned");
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
pub(super) fn of_old_excel(file: &mut (impl Read + Seek), limits: &Limits) -> Result<Survey> {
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
    Ok(Survey {
        held_bytes: (4 * total).saturating_add(rectangles.bytes()),
        may_have_merged_cells: true,
    })
}
