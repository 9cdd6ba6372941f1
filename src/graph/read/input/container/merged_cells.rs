//! A workbook's cells that are merged over several rows. Each holds for all of its rows.
//!
//! A cell that is merged sideways is a heading, and stays in its first column.

use std::collections::BTreeMap;
use std::io::{BufReader, Read, Seek};

use calamine::Sheets;
use quick_xml::XmlVersion;
use quick_xml::events::Event;
use zip::ZipArchive;

use super::sheet_size::count_in;
use crate::graph::read::{ReadError, Result, invalid};

#[derive(Default)]
pub(super) struct MergedCells {
    /// The last row of each merged cell, by its first row and column.
    last_rows: BTreeMap<[u32; 2], u32>,
    /// By column: the last row and the text of the latest merged cell.
    latest: BTreeMap<u32, (u32, String)>,
    /// How many cells were given the text of one above them.
    pub filled: u64,
}

impl MergedCells {
    pub fn of_excel<R: Read + Seek>(book: &mut Sheets<R>, sheet: &str) -> Result<Self> {
        let regions = match book {
            Sheets::Xlsx(book) => book.merge_cells_by_sheet_name(sheet).map_err(damaged)?,
            Sheets::Xls(book) => book.merge_cells_by_sheet_name(sheet).map_err(damaged)?,
            _ => Vec::new(),
        };
        let tall = regions.iter().filter(|region| region.end.0 > region.start.0);
        let last_rows = tall.map(|region| (region.start.into(), region.end.0)).collect();
        Ok(Self { last_rows, ..Self::default() })
    }

    /// By the sheets' names. calamine does not give these.
    pub fn of_open_document(file: impl Read + Seek) -> Result<BTreeMap<String, Self>> {
        let mut archive = ZipArchive::new(file)?;
        let mut reader =
            quick_xml::Reader::from_reader(BufReader::new(archive.by_name("content.xml")?));
        let mut sheets: Vec<(String, Self)> = Vec::new();
        let (mut row, mut next_row, mut column) = (0u32, 0u32, 0u32);
        let mut buffer = Vec::new();
        loop {
            buffer.clear();
            let element = match reader.read_event_into(&mut buffer).map_err(damaged)? {
                Event::Eof => return Ok(sheets.into_iter().collect()),
                Event::Start(element) | Event::Empty(element) => element,
                _ => continue,
            };
            let count = |attribute| count_in(&element, attribute) as u32;
            match element.local_name().into_inner() {
                "table" => {
                    if let Some(name) = element.try_get_attribute("table:name").map_err(damaged)? {
                        let name = name.normalized_value(XmlVersion::Implicit1_0);
                        sheets.push((name.map_err(damaged)?.into_owned(), Self::default()));
                    }
                    next_row = 0;
                }
                "table-row" => {
                    (row, column) = (next_row, 0);
                    next_row = row.saturating_add(count("table:number-rows-repeated"));
                }
                "table-cell" | "covered-table-cell" => {
                    if let rows @ 2.. = count("table:number-rows-spanned")
                        && let Some((_, merged)) = sheets.last_mut()
                    {
                        merged.last_rows.insert([row, column], row.saturating_add(rows - 1));
                    }
                    column = column.saturating_add(count("table:number-columns-repeated"));
                }
                _ => {}
            }
        }
    }

    /// Adds to the `cells` of a row, by column, those that are merged down into it. Rows must come
    /// in order.
    pub fn fill(&mut self, row: u32, cells: &mut BTreeMap<u32, String>) {
        for (&[_, column], &last_row) in self.last_rows.range([row, 0]..=[row, u32::MAX]) {
            if let Some(text) = cells.get(&column) {
                self.latest.insert(column, (last_row, text.clone()));
            }
        }
        self.latest.retain(|_, (last_row, _)| *last_row >= row);
        for (&column, (_, text)) in &self.latest {
            cells.entry(column).or_insert_with(|| {
                self.filled += 1;
                text.clone()
            });
        }
    }
}

fn damaged(cause: impl std::fmt::Display) -> ReadError {
    invalid(format!("the workbook's merged cells cannot be read: {cause}"))
}
