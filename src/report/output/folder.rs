//! A folder that holds the results of one whole run or study, beside any other files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::draft::Draft;
use super::recognise::{RUN_TABLES, is_result};
use super::{Inputs, OutputError};
use crate::report::outcome::Report;
use crate::report::table::{CsvEncoding, Table};

/// Whose results a folder is for. One folder may hold both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Results {
    Run,
    Study,
}

impl Results {
    /// Every file that they can have. The first is the JSON file.
    fn names(self) -> Vec<&'static str> {
        match self {
            Self::Run => ["summary.json"].into_iter().chain(RUN_TABLES.map(|table| table.0)).collect(),
            Self::Study => vec!["compare.json", "variants.csv", "runs.csv"],
        }
    }

    fn always_has(self, name: &str) -> bool {
        self == Self::Study || ["summary.json", "tasks.csv", "vms.csv", "transfers.csv"].contains(&name)
    }
}

/// What goes into a folder.
pub(crate) struct Contents {
    pub json: String,
    /// With the names of their files, without `.csv`.
    pub tables: Vec<(&'static str, Table)>,
}

impl Contents {
    pub(crate) fn of_run(report: &Arc<Report>) -> Self {
        Self { json: serde_json::to_string_pretty(&report.summary).unwrap_or_default(), tables: report.tables() }
    }
}

pub(crate) struct ResultFolder {
    path: PathBuf,
    results: Results,
    inputs: Inputs,
}

impl ResultFolder {
    /// Makes the folder, and refuses it now if the results are sure to be refused later.
    pub(crate) fn open(path: &Path, results: Results, inputs: Inputs) -> Result<Self, OutputError> {
        make_folder(path)?;
        let (folder, names) = (Self { path: path.into(), results, inputs }, results.names());
        folder.draft(&names).and_then(|_locked| folder.replaced(|name| results.always_has(name)))?;
        Ok(folder)
    }

    /// The files that [`Self::write`] may write or remove.
    pub(crate) fn files(&self) -> impl Iterator<Item = PathBuf> {
        self.results.names().into_iter().map(|name| self.path.join(name))
    }

    fn draft<'a>(&'a self, names: &'a [&'static str]) -> Result<Draft<'a>, OutputError> {
        Draft::open(&self.path, names).map_err(|error| OutputError::failed(&self.path, "write", &error))
    }

    /// The files of the earlier results, which all have to go. Fails if anything else is in the way of a new file.
    fn replaced(&self, is_written: impl Fn(&str) -> bool) -> Result<Vec<&'static str>, OutputError> {
        let names = self.results.names();
        // A table without its JSON file was put here by someone, even if it came from CloudSketch.
        let has_results = is_result(&self.path, names[0]);
        let mut old = Vec::new();
        for name in names {
            let path = self.path.join(name);
            let (file, is_ours) = (path.symlink_metadata().ok(), has_results && is_result(&self.path, name));
            if is_ours || is_written(name) {
                self.inputs.protect(&path)?;
            }
            match file {
                Some(file) if is_ours && file.permissions().readonly() => {
                    return Err(OutputError::failed(&path, "write", &std::io::Error::other("the file is read-only")));
                }
                Some(_) if is_ours => old.push(name),
                Some(_) if is_written(name) => return Err(OutputError::foreign(&path)),
                _ => {}
            }
        }
        Ok(old)
    }

    /// Replaces all of the earlier results, or on failure none of them.
    pub(crate) fn write(&self, contents: &Contents, encoding: CsvEncoding) -> Result<(), OutputError> {
        let names = self.results.names();
        let draft = self.draft(&names)?;
        let tables: Vec<_> = contents.tables.iter().map(|(name, table)| (format!("{name}.csv"), table)).collect();
        debug_assert!(tables.iter().all(|table| names.contains(&table.0.as_str())));
        let old = self.replaced(|name| name == names[0] || tables.iter().any(|table| table.0 == name))?;
        let failed = |name: &str, error| OutputError::failed(&self.path.join(name), "write", &error);
        draft.write(names[0], |out| writeln!(out, "{}", contents.json)).map_err(|error| failed(names[0], error))?;
        for (name, table) in &tables {
            draft.write(name, |out| table.write_csv_as(encoding, out)).map_err(|error| failed(name, error))?;
        }
        draft.commit(&old).map_err(|error| OutputError::failed(&self.path, "write", &error))
    }
}

pub(crate) fn make_folder(path: &Path) -> Result<(), OutputError> {
    std::fs::create_dir_all(path).map_err(|error| OutputError::failed(path, "make the folder", &error))
}
