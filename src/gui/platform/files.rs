//! Reading and writing the user's files. Errors are messages for the user.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::stored_path;
use crate::examples::Example;
use crate::formats::{self, Contents, FileError, Format, Found, Outline};
// These resolve symbolic links, so they read the file system.
pub(crate) use crate::formats::{move_to, portable};
use crate::lesson::Lesson;
use crate::model::Model;
use crate::model::log::Reading;
use crate::report::output::{Inputs, is_same_file};
use crate::report::table::{CsvEncoding, Table};
use crate::study::{Design, slurm};

/// The files that the document came from.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Origin {
    /// The file that Save writes to.
    #[serde(with = "stored_path::optional")]
    pub path: Option<PathBuf>,
    /// Of the file's bytes when it was last read or written.
    pub fingerprint: Option<u64>,
    /// The lesson or the file of another format that the model was read from.
    #[serde(default, with = "stored_path::optional")]
    pub source: Option<PathBuf>,
}

/// A model or a lesson in CloudSketch's own format.
pub(crate) enum Native {
    /// A built-in model, which has no file.
    Example(Model),
    /// With the warnings of reading it.
    Model(Model, Vec<String>),
    Lesson(Box<Lesson>),
}

/// What an export writes.
pub(crate) enum Content {
    /// Made only once the user has chosen a path.
    Bytes(Box<dyn FnOnce() -> Result<Vec<u8>, String> + Send>),
    /// Streamed, with the byte-order mark that Excel needs to read UTF-8.
    Csv(Table),
}

/// A hash of the bytes of a file, to notice that another program has changed it.
pub(crate) fn fingerprint(path: &Path) -> Option<u64> {
    let mut hasher = DefaultHasher::new();
    std::fs::read(path).ok()?.hash(&mut hasher);
    Some(hasher.finish())
}

pub(crate) fn absolute(path: PathBuf) -> PathBuf {
    std::path::absolute(&path).unwrap_or(path)
}

/// `last` if it still exists, or else the working directory.
pub(crate) fn start_folder(last: Option<PathBuf>) -> PathBuf {
    last.filter(|it| it.is_dir()).or(std::env::current_dir().ok()).unwrap_or_default()
}

/// Adds `.ron` to a name without an extension, unless that file exists: the dialog has not asked about replacing it.
pub(crate) fn with_ron_extension(path: PathBuf) -> PathBuf {
    Some(path.with_extension("ron")).filter(|it| path.extension().is_none() && !it.exists()).unwrap_or(path)
}

pub(crate) fn read_lesson(path: &Path) -> Result<Native, String> {
    Lesson::open(path).map(|lesson| Native::Lesson(Box::new(lesson))).map_err(|error| error.to_string())
}

/// None for a file of another format, which must be imported.
pub(crate) fn read_native(path: &Path) -> Option<Result<Native, String>> {
    if let Some(example) = Example::standing_for(path) {
        return Some(example.model().map(Native::Example).map_err(|error| error.to_string()));
    }
    match formats::is_ron(path).then(|| formats::read(path, &Reading::default()))? {
        Ok(Found { format: Format::Ron, contents: Contents::Model(model), warnings }) => {
            Some(Ok(Native::Model(*model, warnings)))
        }
        Ok(_) => None,
        Err(error) => Some(read_lesson(path).map_err(|_| error.to_string())),
    }
}

/// Reads a file of any format, with its sheets and columns if it is a table.
pub(crate) fn read_any(path: &Path, reading: &Reading) -> (Result<Found, FileError>, Outline) {
    (formats::read(path, reading), Outline::of_file(path, reading))
}

/// Whether saving `model` to `path` would replace a file that it reads, or the file that it was imported from.
pub(crate) fn is_input(path: &Path, model: &Model, origin: &Origin) -> bool {
    // A model that was imported from RON may be saved back.
    let is_model = |file: &Path| formats::is_ron(file) && Model::open(file).is_ok();
    origin.source.as_ref().is_some_and(|it| is_same_file(it, path) && !is_model(it))
        || Inputs::of(model).protect(path).is_err()
}

pub(crate) fn has_comments(path: &Path) -> bool {
    formats::has_comments(path)
}

/// Returns the path of the old file's copy, if `backup` asks for one.
pub(crate) fn save_model(model: &mut Model, path: &Path, backup: bool) -> Result<Option<PathBuf>, FileError> {
    let copy = backup.then(|| formats::keep_backup(path)).transpose()?;
    // After a failure the old file is unchanged, so its copy is not needed.
    formats::save_model(model, path).inspect_err(|_| _ = copy.as_ref().map(std::fs::remove_file))?;
    Ok(copy)
}

fn protected(paths: &[PathBuf]) -> Inputs {
    let mut inputs = Inputs::default();
    paths.iter().for_each(|path| inputs.add(path));
    inputs
}

/// Writes `content`, unless that would replace one of `inputs`.
pub(crate) fn export(path: &Path, content: Content, inputs: &[PathBuf]) -> Result<(), String> {
    protected(inputs).protect(path).map_err(|error| error.to_string())?;
    match content {
        Content::Bytes(make) => formats::write_atomic(path, &make()?),
        Content::Csv(table) => {
            formats::write_atomic_with(path, |out| table.write_csv_as(CsvEncoding::Utf8WithBom, out))
        }
    }
    .map_err(|error| error.to_string())
}

/// Writes a study as a Slurm job array, unless that would replace one of `inputs`. Returns the path of the script.
pub(crate) fn export_slurm_job(
    design: &Design,
    shards: usize,
    folder: &Path,
    inputs: &[PathBuf],
) -> Result<PathBuf, String> {
    slurm::write(design, shards, folder, &protected(inputs)).map(|job| job.script).map_err(|error| error.to_string())
}
