//! Writing result files.

use std::path::Path;

use super::Failure;
use crate::formats::{write_atomic, write_atomic_with};
use crate::report::table::{CsvEncoding, Table};

pub(super) fn folder(path: &Path) -> Result<(), Failure> {
    std::fs::create_dir_all(path)
        .map_err(|error| Failure::other(format!("{}: cannot make the folder: {error}", path.display())))
}

pub(super) fn text(path: &Path, text: &str) -> Result<(), Failure> {
    write_atomic(path, text.as_bytes()).map_err(Failure::other)
}

pub(super) fn csv(path: &Path, table: &Table) -> Result<(), Failure> {
    write_atomic_with(path, |out| table.write_csv_as(CsvEncoding::Utf8, out)).map_err(Failure::other)
}
