//! The sheets of an Excel (`.xlsx`) or OpenDocument (`.ods`) workbook, as rows of cells.

use std::io::{BufReader, Read, Seek};
use std::path::Path;

use calamine::{Data, ExcelDateTime, Ods, Reader, SheetType, SheetVisible, Xlsx};

use super::archive::{self, damaged};
use super::headings::MAX_COLUMNS;
use super::records::Record;
use super::times::{self, DAY};
use crate::formats::error::Fault;
use crate::formats::found::Format;
use crate::formats::limits::{self, WORKBOOK_CELLS, WORKBOOK_ROWS};
use crate::storage::{self, ReadLimited};

pub(super) struct Sheet {
    pub name: String,
    pub hidden: bool,
    pub records: Vec<Record>,
}

pub(super) struct Workbook {
    pub format: Format,
    /// Those that are not empty.
    pub sheets: Vec<Sheet>,
}

/// Whether `path` is a zip archive, as workbooks are. A pipe is left unread.
pub(crate) fn is_zip(path: &Path) -> bool {
    storage::begins_with(path, b"PK\x03\x04")
}

impl Workbook {
    pub(super) fn open(path: &Path) -> Result<Self, Fault> {
        archive::check_size(0, storage::open(path)?.size())?;
        let (size, file) = storage::open_seekable(path)?;
        let mut file = BufReader::new(file);
        let format = archive::check(size, &mut file)?;
        file.rewind()?;
        // Many sheets could name one large part of the file.
        let file = ReadLimited::new(file, 4 * size + 200_000, "its sheets share their data");
        let mut sheets = Sheets::default();
        if format == Format::Ods { sheets.read_ods(file) } else { sheets.read_xlsx(file) }?;
        sheets.all.retain(|sheet| !sheet.records.is_empty());
        Ok(Self { format, sheets: sheets.all })
    }
}

/// Sheets that are being read.
#[derive(Default)]
struct Sheets {
    all: Vec<Sheet>,
    /// With the empty ones to the left of a filled one.
    cells: u64,
    rows: u64,
    bytes: u64,
}

impl Sheets {
    /// Reads cell by cell, so that two cells far apart cost no more than two that are near.
    fn read_xlsx(&mut self, file: impl Read + Seek) -> Result<(), Fault> {
        let mut book = Xlsx::new(file).map_err(damaged)?;
        for sheet in book.sheets_metadata().to_vec().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet) {
            self.begin(sheet)?;
            let mut cells = book.worksheet_cells_reader(&sheet.name).map_err(damaged)?;
            while let Some(cell) = cells.next_cell().map_err(damaged)? {
                let (row, column) = cell.get_position();
                self.add(row.into(), column as usize, &cell.get_value().clone().into())?;
            }
        }
        Ok(())
    }

    fn read_ods(&mut self, file: impl Read + Seek) -> Result<(), Fault> {
        let mut book = Ods::new(file).map_err(damaged)?;
        for sheet in &book.sheets_metadata().to_vec() {
            self.begin(sheet)?;
            let range = book.worksheet_range(&sheet.name).map_err(damaged)?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, value) in range.used_cells() {
                self.add(u64::from(top) + row as u64, left as usize + column, value)?;
            }
        }
        Ok(())
    }

    fn begin(&mut self, sheet: &calamine::Sheet) -> Result<(), Fault> {
        if self.all.len() >= limits::SHEETS {
            return Err(Fault::new(limits::passed(limits::SHEETS as u64, "sheets")));
        }
        let hidden = sheet.visible != SheetVisible::Visible;
        self.all.push(Sheet { name: sheet.name.clone(), hidden, records: Vec::new() });
        Ok(())
    }

    /// Adds a cell to the latest sheet. Rows and columns count from 0.
    fn add(&mut self, row: u64, column: usize, value: &Data) -> Result<(), Fault> {
        let text = text_of(value);
        let Some(Sheet { records, .. }) = self.all.last_mut() else { return Ok(()) };
        let (line, last) = (row + 1, records.last().map_or(0, |record| record.line));
        if line > last && !text.trim().is_empty() {
            self.rows += 1;
            if self.rows > WORKBOOK_ROWS {
                return Err(Fault::new(limits::passed(WORKBOOK_ROWS, "rows in a workbook")));
            }
            records.push(Record { line, after_blank: line > last + 1, ..Record::default() });
        }
        self.cells += 1;
        self.bytes += text.len() as u64;
        if let Some(record) = records.last_mut().filter(|_| !text.trim().is_empty()) {
            if line < last || column < record.cells.len() {
                return Err(damaged("its cells are out of order"));
            }
            self.cells += (column - record.cells.len()) as u64;
            if self.cells <= WORKBOOK_CELLS {
                record.cells.extend(std::iter::repeat_n("", column - record.cells.len()).chain([&*text]));
                let is_number = matches!(value, Data::Int(_) | Data::Float(_));
                record.numeric.extend((is_number && column < MAX_COLUMNS).then_some(column));
            }
        }
        archive::check_size(self.cells, self.bytes)
    }
}

/// Dates and times are written in forms that have one reading.
fn text_of(value: &Data) -> String {
    match value {
        Data::DateTime(time) => date_or_clock(time),
        Data::DurationIso(text) => times::compound(text).map_or_else(|| text.clone(), clock),
        other => other.to_string(),
    }
}

fn date_or_clock(time: &ExcelDateTime) -> String {
    /// Fewer days than this are a duration that is formatted as a time of day.
    const FIRST_DATE: f64 = 366.0;
    const LAST_DATE: f64 = 2_958_465.0;
    if time.is_duration() || !(FIRST_DATE..LAST_DATE).contains(&time.as_f64()) {
        return clock(time.as_f64() * DAY);
    }
    let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
    format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{milli:03}")
}

/// To the millisecond, which is what a spreadsheet keeps.
fn clock(seconds: f64) -> String {
    let millis = (seconds.abs() * 1e3).round() as u64;
    let (sign, seconds) = (if seconds < 0.0 { "-" } else { "" }, (millis % 60_000) as f64 / 1e3);
    format!(
        "{sign}{}:{:02}:{}{seconds}",
        millis / 3_600_000,
        millis / 60_000 % 60,
        if seconds < 10.0 { "0" } else { "" }
    )
}
