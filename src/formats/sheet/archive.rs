//! Measuring a workbook's zip archive before it is read, since a small file can stand for a huge one.

use std::fmt::Display;
use std::io::{self, BufRead, BufReader, Read, Seek};

use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use crate::formats::error::{Fault, lower_first};
use crate::formats::found::Format;
use crate::formats::limits::{
    self, FREELY_UNPACKED_BYTES, STYLE_BYTES, UNPACKING_RATIO, WORKBOOK_BYTES, WORKBOOK_CELLS,
};

const ROW: &str = "table:table-row";
const CELL: &str = "table:table-cell";
const COVERED_CELL: &str = "table:covered-table-cell";

/// Tells which kind of workbook an archive of `size` bytes is, and refuses one that is past a limit.
pub(super) fn check(size: u64, file: impl Read + Seek) -> Result<Format, Fault> {
    let mut archive = ZipArchive::new(file).map_err(damaged)?;
    let has = |name| archive.index_for_name(name).is_some();
    let format = if has("content.xml") && has("mimetype") {
        Format::Ods
    } else if has("xl/workbook.bin") {
        return Err(Fault::new("this is a binary Excel workbook; save it as .xlsx or CSV"));
    } else if has("[Content_Types].xml") && !has("word/document.xml") && !has("ppt/presentation.xml") {
        Format::Xlsx
    } else {
        return Err(Fault::new("this is a zip archive, not a workbook; unpack it first"));
    };
    // The sizes that an archive declares may be false, so its files are unpacked and counted.
    let (limit, mut unpacked) = (FREELY_UNPACKED_BYTES.max(size * UNPACKING_RATIO).min(WORKBOOK_BYTES), 0);
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(damaged)?;
        let bytes = io::copy(&mut entry.take(limit + 1 - unpacked), &mut io::sink()).map_err(damaged)?;
        let is_styles = |name: &str| name.to_lowercase().ends_with("styles.xml");
        if bytes > STYLE_BYTES && archive.name_for_index(index).is_some_and(|name| name.is_ok_and(|it| is_styles(&it)))
        {
            return Err(Fault::new(limits::passed(STYLE_BYTES, "bytes of styles; save the sheet as CSV")));
        }
        unpacked += bytes;
        check_size(0, unpacked)?;
        if unpacked > limit {
            return Err(Fault::new(format!("it unpacks to {}", limits::passed(UNPACKING_RATIO, "times its size"))));
        }
    }
    if format == Format::Ods {
        check_repeats(BufReader::new(archive.by_name("content.xml").map_err(damaged)?))?;
    }
    Ok(format)
}

pub(super) fn check_size(cells: u64, bytes: u64) -> Result<(), Fault> {
    let passed = [(cells, WORKBOOK_CELLS, "cells in a workbook"), (bytes, WORKBOOK_BYTES, "bytes in a workbook")];
    match passed.into_iter().find(|(count, limit, _)| count > limit) {
        Some((_, limit, what)) => Err(Fault::new(format!("{}; save the sheet as CSV", limits::passed(limit, what)))),
        None => Ok(()),
    }
}

/// How often a row or a cell is repeated, and whether it has a value or a formula.
fn repeats_and_value(tag: &BytesStart) -> (u64, bool) {
    let (mut repeats, mut has_value) = (1, false);
    for attribute in tag.attributes().with_checks(false).flatten() {
        let key = attribute.key.0;
        if key.ends_with("-repeated") || key == "text:c" {
            // What cannot be read here counts as the most that a sheet can hold.
            repeats = repeats.max(attribute.value.parse::<u32>().map_or(1 << 20, u64::from));
        }
        has_value |= key.ends_with("value") || key.ends_with("value-type") || key.ends_with("formula");
    }
    (repeats, has_value)
}

/// What calamine will hold for an `.ods` file, which can repeat a row or a cell a million times in a few bytes.
#[derive(Default)]
struct Extent {
    /// Where the latest row and cell end.
    row: u64,
    column: u64,
    in_row: bool,
    in_cell: bool,
    row_repeats: u64,
    /// Of the latest cell's value.
    copies: u64,
    /// How far this sheet's values reach. The whole rectangle is filled.
    height: u64,
    width: u64,
    /// The rectangles of the sheets before this one.
    earlier_cells: u64,
    /// Each row is held once, up to its last cell, even if that is empty.
    row_cells: u64,
    cell_repeats: u64,
    bytes: u64,
}

impl Extent {
    fn open(&mut self, tag: &BytesStart) -> Result<(), Fault> {
        let (repeats, has_value) = repeats_and_value(tag);
        match tag.name().0 {
            ROW if !self.in_row => {
                (self.row, self.column, self.in_row) = (self.row + repeats, 0, true);
                (self.row_repeats, self.cell_repeats) = (repeats, 0);
            }
            CELL | COVERED_CELL if !self.in_cell => {
                self.row_cells += std::mem::replace(&mut self.cell_repeats, repeats);
                (self.column, self.in_cell) = (self.column + repeats, true);
                if has_value {
                    self.copies = repeats.saturating_mul(self.row_repeats);
                    (self.height, self.width) = (self.row, self.width.max(self.column));
                }
            }
            ROW | CELL | COVERED_CELL => return Err(Fault::new("a cell holds a table; save the sheet as CSV")),
            "text:s" => self.text(repeats),
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, name: &str) {
        match name {
            ROW => self.in_row = false,
            CELL | COVERED_CELL => (self.in_cell, self.copies) = (false, 0),
            "table:table" if !self.in_row => {
                self.earlier_cells += self.height * self.width;
                (self.row, self.height, self.width) = (0, 0, 0);
            }
            _ => {}
        }
    }

    fn text(&mut self, length: u64) {
        self.bytes = self.bytes.saturating_add(length.saturating_mul(self.copies));
    }

    fn cells(&self) -> u64 {
        self.height.saturating_mul(self.width).saturating_add(self.earlier_cells).max(self.row_cells)
    }
}

fn check_repeats(content: impl BufRead) -> Result<(), Fault> {
    let (mut reader, mut buffer, mut extent) = (quick_xml::Reader::from_reader(content), Vec::new(), Extent::default());
    reader.config_mut().expand_empty_elements = true;
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Eof => return Ok(()),
            Event::Start(tag) => {
                extent.open(&tag)?;
                let kept = |key: &str| key.ends_with("-value") || key.ends_with("formula");
                let attributes = tag
                    .attributes()
                    .with_checks(false)
                    .flatten()
                    .filter(|it| kept(it.key.0))
                    .map(|it| it.value.len())
                    .sum::<usize>();
                extent.text(attributes as u64 + 1);
            }
            Event::End(tag) => extent.close(tag.name().0),
            other => extent.text(other.len() as u64),
        }
        check_size(extent.cells(), extent.bytes)?;
    }
}

pub(super) fn damaged(error: impl Display) -> Fault {
    Fault::new(format!("the workbook is damaged or incomplete ({})", lower_first(&error.to_string())))
}
