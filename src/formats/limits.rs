//! How much a file may hold. Past a limit, reading stops at once.

use std::fmt::Display;

use crate::model::units::thousands;
pub(super) use crate::storage::archive::{FREELY_UNPACKED_BYTES, UNPACKING_RATIO};

/// Of a log or a table, which is read line by line; after unpacking.
pub(super) const STREAM_BYTES: u64 = 8_000_000_000;
/// Of a RON, XML or JSON file, which is read whole; after unpacking.
pub(super) const DOCUMENT_BYTES: u64 = 1_000_000_000;
/// Of one line of a log or a table.
pub(super) const LINE_BYTES: u64 = 16_000_000;
/// Of brackets in RON, and of elements in XML.
pub(super) const NESTING: usize = 64;
/// In one file.
pub(super) const JOBS: u64 = 50_000_000;

/// The cause to give when there is more of `what` than `limit`.
pub(super) fn passed(limit: u64, what: impl Display) -> String {
    format!("more than the limit of {} {what}", thousands(limit))
}

/// In one XML file.
pub(super) const ELEMENTS: u64 = 20_000_000;
/// Of one XML element.
pub(super) const ATTRIBUTES: usize = 200;
/// Of the icons and links that an import draws, and of the hosts and links that an export lists one by one.
pub(super) const PARTS: u64 = 1_000_000;

/// Of a workbook, which is read whole; after unpacking.
pub(super) const WORKBOOK_BYTES: u64 = 250_000_000;
/// Of a workbook's styles, which take far more memory once they are read.
pub(super) const STYLE_BYTES: u64 = 16_000_000;
/// In all sheets of a workbook.
pub(super) const WORKBOOK_ROWS: u64 = 2_000_000;
/// In all sheets of a workbook, with the empty cells among the filled ones.
pub(super) const WORKBOOK_CELLS: u64 = 10_000_000;
/// Of a workbook.
pub(super) const SHEETS: usize = 1000;
