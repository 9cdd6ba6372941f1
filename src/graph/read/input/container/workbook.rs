//! Excel and OpenDocument workbooks. One sheet is written out as CSV, a line for each of its rows,
//! and then read like any other table.

use std::collections::BTreeMap;
use std::io::{Cursor, Read, Seek};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Data, Ods, Reader, SheetVisible, Sheets, Xls, Xlsx};

use super::merged_cells::MergedCells;
use super::selection::PartKind;
use super::sheet_csv::SheetCsv;
use super::sheet_size::Survey;
use super::{Content, Origin, Request, sheet_size};
use crate::graph::read::{Limits, ReadError, Result, invalid, unsupported};

pub(super) const OLD_EXCEL_SIGNATURE: &[u8] = b"\xd0\xcf\x11\xe0";

#[derive(Clone, Copy)]
pub(super) enum WorkbookKind {
    Excel,
    OldExcel,
    OpenDocument,
}

impl WorkbookKind {
    /// Tells the kind from the names in a zip. A plain archive has none.
    pub fn of_zip(names: &[String]) -> Result<Option<Self>> {
        let has = |wanted: &str| names.iter().any(|name| name == wanted);
        if has("xl/workbook.xml") {
            Ok(Some(Self::Excel))
        } else if has("mimetype") && has("content.xml") {
            Ok(Some(Self::OpenDocument))
        } else if has("[Content_Types].xml") {
            let what = "an office document or a binary workbook";
            Err(unsupported(what, "save the edges as CSV or .xlsx"))
        } else {
            Ok(None)
        }
    }
}

pub(super) fn with_sheet<T>(
    file: &mut (impl Read + Seek),
    kind: WorkbookKind,
    request: Request,
    read: impl FnOnce(Content) -> Result<T>,
) -> Result<T> {
    let survey = match kind {
        WorkbookKind::Excel => sheet_size::of_excel(file, request.limits)?,
        WorkbookKind::OldExcel => sheet_size::of_old_excel(file, request.limits)?,
        WorkbookKind::OpenDocument => sheet_size::of_open_document(file, request.limits)?,
    };
    request.limits.check_memory("the workbook", survey.held_bytes)?;
    file.rewind()?;

    // calamine indexes by what the file says, and a damaged file must not pass for a fault of ours.
    let convert = AssertUnwindSafe(|| chosen_sheet(file, kind, request, survey));
    let (origin, csv) =
        catch_unwind(convert).unwrap_or_else(|_| Err(unreadable("it is damaged")))?;

    let memory_bytes = request.limits.memory_bytes.saturating_sub(csv.capacity() as u64);
    let limits = &Limits { memory_bytes, ..request.limits.clone() };
    read(Content { bytes: &mut Cursor::new(csv), origin, limits })
}

fn unreadable(cause: impl std::fmt::Display) -> ReadError {
    invalid(format!("the workbook cannot be read: {cause}; save the edges as CSV"))
}

fn chosen_sheet(
    mut file: impl Read + Seek,
    kind: WorkbookKind,
    request: Request,
    Survey { held_bytes, may_have_merged_cells }: Survey,
) -> Result<(Origin, String)> {
    let mut merged_by_sheet = BTreeMap::new();
    if may_have_merged_cells && matches!(kind, WorkbookKind::OpenDocument) {
        merged_by_sheet = MergedCells::of_open_document(&mut file)?;
        file.rewind()?;
    }
    let mut book = match kind {
        WorkbookKind::Excel => Sheets::Xlsx(Xlsx::new(file).map_err(unreadable)?),
        WorkbookKind::OldExcel => Sheets::Xls(Xls::new(file).map_err(unreadable)?),
        WorkbookKind::OpenDocument => Sheets::Ods(Ods::new(file).map_err(unreadable)?),
    };
    let asked = request.options.sheet.as_deref();
    let mut names = Vec::new();
    for sheet in book.sheets_metadata().to_vec() {
        let has_cells =
            |book| visit_cells(book, &sheet.name, |_, _| Err(invalid("a cell"))).is_err();
        let is_shown =
            sheet.visible == SheetVisible::Visible && sheet.typ == calamine::SheetType::WorkSheet;
        if asked.is_some() || is_shown && has_cells(&mut book) {
            names.push(sheet.name);
        }
    }
    let names = Vec::from_iter(names.iter().map(String::as_str));
    let name = names[PartKind::Sheet.choose(&names, asked, request.wanted, "a workbook")?];

    let merged = match merged_by_sheet.remove(name) {
        None if may_have_merged_cells => MergedCells::of_excel(&mut book, name)?,
        found => found.unwrap_or_default(),
    };
    let mut csv = SheetCsv::new(merged);
    visit_cells(&mut book, name, |place, value| {
        csv.add(place, text_of(value));
        request.limits.check_unpacked(csv.most_text_bytes())?;
        request.limits.check_memory("the workbook", held_bytes.saturating_add(csv.peak_bytes()))
    })?;
    let (text, merged_cells) = csv.finish();
    Ok((Origin { sheet: Some(name.into()), merged_cells, ..Origin::default() }, text))
}

/// Calls `visit` with the row, column and value of each cell that is not empty, row by row.
fn visit_cells<R: Read + Seek>(
    book: &mut Sheets<R>,
    name: &str,
    mut visit: impl FnMut([u32; 2], &Data) -> Result<()>,
) -> Result<()> {
    if let Sheets::Xlsx(book) = book {
        let mut cells = book.worksheet_cells_reader(name).map_err(unreadable)?;
        while let Some(cell) = cells.next_cell().map_err(unreadable)? {
            let value = Data::from(cell.get_value().clone());
            if value != Data::Empty {
                visit(cell.get_position().into(), &value)?;
            }
        }
        return Ok(());
    }
    let range = book.worksheet_range(name).map_err(unreadable)?;
    let (top, left) = range.start().unwrap_or_default();
    let mut cells = range.used_cells();
    cells
        .try_for_each(|(row, column, value)| visit([top + row as u32, left + column as u32], value))
}

fn text_of(value: &Data) -> String {
    match value {
        Data::DateTime(time) if time.is_datetime() => {
            let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}.{milli:03}")
                .trim_end_matches(".000")
                .trim_end_matches("T00:00:00")
                .to_owned()
        }
        // OpenDocument writes a clock time as `PT09H30M00S`.
        Data::DurationIso(text) if let Ok(time) = text.parse::<jiff::SignedDuration>() => {
            let seconds = time.as_secs_f64() - 60.0 * time.as_mins() as f64;
            let clock = format!("{:02}:{:02}:{seconds:06.3}", time.as_hours(), time.as_mins() % 60);
            clock.trim_end_matches(".000").to_owned()
        }
        other => other.to_string(),
    }
}
