//! Writing result files.

use std::path::{Path, PathBuf};

use super::Failure;
use crate::formats::{write_atomic, write_atomic_with};
use crate::report::output::{Inputs, OutputError, is_same_file};
use crate::report::table::{CsvEncoding, Table};

#[derive(clap::Args)]
pub(super) struct CsvFlags {
    /// Begin CSV with a byte-order mark, which Excel needs for names that are not ASCII
    #[arg(long)]
    bom: bool,
}

impl CsvFlags {
    pub(super) fn encoding(&self) -> CsvEncoding {
        if self.bom { CsvEncoding::Utf8WithBom } else { CsvEncoding::Utf8 }
    }
}

impl From<OutputError> for Failure {
    fn from(error: OutputError) -> Self {
        match error {
            OutputError::Refused(error) => Self::input(error),
            OutputError::Failed(error) => Self::other(error),
        }
    }
}

/// Refuses the files that flags name if one would replace an input, another of them, or one of `others`.
pub(super) fn check(named: &[&Option<PathBuf>], inputs: &Inputs, mut others: Vec<PathBuf>) -> Result<(), Failure> {
    for file in named.iter().copied().flatten() {
        inputs.protect(file)?;
        if let Some(other) = others.iter().find(|other| is_same_file(file, other)) {
            let cause = format!("it would replace {}, which is another output; give it another name", other.display());
            return Err(OutputError::refused(file, cause).into());
        }
        others.push(file.clone());
    }
    Ok(())
}

pub(super) fn text(path: &Path, text: &str) -> Result<(), Failure> {
    write_atomic(path, text.as_bytes()).map_err(Failure::other)
}

pub(super) fn csv(path: &Path, table: &Table, encoding: CsvEncoding) -> Result<(), Failure> {
    write_atomic_with(path, |out| table.write_csv_as(encoding, out)).map_err(Failure::other)
}
