//! Reading and writing the user's files. Errors are messages for the user.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{IN_BROWSER, stored_path};
use crate::examples::Example;
use crate::formats::bundle::{self, Bundle, Document, Subject};
use crate::formats::link::{self, LinkError};
use crate::formats::{self, Contents, FileError, Format, Found, Outline, Saved};
// These resolve symbolic links, so they read the file system.
pub(crate) use crate::formats::{move_to, portable};
use crate::lesson::Lesson;
use crate::lesson::class::HandMarks;
use crate::model::Model;
use crate::model::log::Reading;
use crate::report::output::{Inputs, is_same_file};
use crate::report::table::{CsvEncoding, Table, slug};
use crate::storage;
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
    storage::read(path).ok()?.hash(&mut hasher);
    Some(hasher.finish())
}

pub(crate) fn absolute(path: PathBuf) -> PathBuf {
    storage::absolute(&path)
}

/// A path as the user knows it. The folders in a browser's memory mean nothing to them.
pub(crate) fn shown(path: &Path) -> String {
    path.file_name().filter(|_| IN_BROWSER).map_or(path, Path::new).display().to_string()
}

/// The notice that a file has been written, which begins with `verb` on the desktop.
pub(crate) fn written(verb: &str, path: &Path) -> String {
    format!("{} {}", if IN_BROWSER { "Downloaded" } else { verb }, shown(path))
}

pub(crate) fn reads_files(model: &Model) -> bool {
    let mut reads = false;
    model.clone().describe_all(&mut formats::EachFile(|_: &mut PathBuf| reads = true));
    reads
}

/// Whether `path` would be a download that lacks the files which the model reads.
pub(crate) fn would_leave_files_behind(model: &Model, path: &Path) -> bool {
    IN_BROWSER && !bundle::is_target(path) && reads_files(model)
}

/// `last` if it still exists, or else the working directory.
pub(crate) fn start_folder(last: Option<PathBuf>) -> PathBuf {
    last.filter(|it| storage::is_dir(it)).unwrap_or_else(|| storage::absolute(Path::new(".")))
}

/// Adds a bundle's extension to a name with another. Fails if that file exists: no dialog has asked about replacing it.
pub(crate) fn with_bundle_extension(path: PathBuf) -> Result<PathBuf, String> {
    if bundle::has_extension(&path, bundle::EXTENSION) {
        return Ok(path);
    }
    let path = path.with_added_extension(bundle::EXTENSION);
    if storage::exists(&path) {
        return Err(format!("{} exists. To replace it, choose it by its full name.", path.display()));
    }
    Ok(path)
}

fn native(document: &Document) -> Result<Native, FileError> {
    Ok(match document.subject {
        Subject::Model => Native::Model(document.model()?, Vec::new()),
        Subject::Lesson => Native::Lesson(Box::new(Lesson::of_document(document)?)),
    })
}

/// The files that the link carries are kept in `folder`, or else in memory.
pub(crate) fn read_link(text: &str, folder: Option<&Path>) -> Result<Native, LinkError> {
    Ok(native(&link::decode(text, folder)?)?)
}

/// A link to the lesson, or else to the model, and the files that it includes.
pub(crate) fn make_link(
    site: &str,
    lesson: Option<&Lesson>,
    model: &Model,
) -> Result<(String, Vec<String>), LinkError> {
    let bundle = lesson.map_or_else(|| Bundle::of_model(model), Lesson::to_bundle)?;
    Ok((link::encode(site, &bundle)?, bundle.sources(None)))
}

pub(crate) fn open_lesson(path: &Path) -> Result<Lesson, String> {
    Lesson::open(path).map_err(|error| error.to_string())
}

/// A student's saved work is resumed.
pub(crate) fn read_lesson(path: &Path) -> Result<Native, String> {
    let work =
        Model::open(path).ok().filter(|model| model.work.is_some()).map(|model| Ok(Native::Model(model, Vec::new())));
    work.unwrap_or_else(|| Ok(Native::Lesson(open_lesson(path)?.into())))
}

pub(crate) fn is_folder_or_zip(path: &Path) -> bool {
    storage::is_dir(path) || bundle::has_extension(path, "zip")
}

/// Where marks by hand are kept: beside a file, or in a browser under the title of the exercise.
pub(crate) fn marks_file(beside: &Path, title: &str) -> PathBuf {
    let name = format!("{}.json", slug(&format!("marks {title}"), "-"));
    if IN_BROWSER { storage::memory_folder().join("marks").join(name) } else { HandMarks::file_beside(beside) }
}

/// A web page from a stranger, made so that it runs no script and loads nothing.
pub(crate) fn page_without_scripts(path: &Path) -> Result<Vec<u8>, String> {
    const POLICY: &str = r#"<!DOCTYPE html><meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; form-action 'none'">"#;
    formats::read_text(path).map(|page| [POLICY, &page].concat().into()).map_err(|error| error.to_string())
}

/// None for a file of another format, which must be imported.
pub(crate) fn read_native(path: &Path) -> Option<Result<Native, String>> {
    if let Some(example) = Example::standing_for(path) {
        return Some(example.model().map(Native::Example).map_err(|error| error.to_string()));
    }
    if bundle::is_bundle(path) {
        return Some(bundle::open(path).and_then(|document| native(&document)).map_err(|error| error.to_string()));
    }
    match formats::is_ron(path).then(|| formats::read(path, &Reading::default()))? {
        Ok(Found { format: Format::Ron, contents: Contents::Model(model), warnings }) => {
            Some(Ok(Native::Model(*model, warnings)))
        }
        Ok(_) => None,
        Err(_) if formats::is_lesson(path) => Some(read_lesson(path)),
        Err(error) => Some(Err(error.to_string())),
    }
}

/// Reads a file of any format, with its sheets and columns if it is a table.
pub(crate) fn read_any(path: &Path, reading: &Reading) -> (Result<Found, FileError>, Outline) {
    (formats::read(path, reading), Outline::of_file(path, reading))
}

/// Whether saving `model` to `path` would replace a file that it reads, or the file that it was imported from.
pub(crate) fn is_input(path: &Path, model: &Model, origin: &Origin) -> bool {
    // A model that was imported from RON or a bundle may be saved back.
    let is_model = |file: &Path| (formats::is_ron(file) || bundle::is_bundle(file)) && Model::open(file).is_ok();
    // A new bundle takes in the files that the model reads from the old one.
    let renews_bundle = bundle::is_target(path) && bundle::is_bundle(path);
    origin.source.as_ref().is_some_and(|it| is_same_file(it, path) && !is_model(it))
        || !renews_bundle && Inputs::of(model).protect(path).is_err()
}

/// Whether saving to `path` would remove comments. A download replaces no file of the user's.
pub(crate) fn has_comments(path: &Path) -> bool {
    !IN_BROWSER && formats::has_comments(path)
}

/// Whether `path` is a bundle with comments or files that saving `model` over it would leave out.
pub(crate) fn drops_part_of_bundle(model: &Model, path: &Path) -> bool {
    !IN_BROWSER && bundle::is_bundle(path) && Bundle::of_model(model).is_ok_and(|new| new.lacks_part_of(path))
}

/// Also returns the path of the old file's copy, if `backup` asks for one.
pub(crate) fn save_model(model: &mut Model, path: &Path, backup: bool) -> Result<(Saved, Option<PathBuf>), FileError> {
    let copy = backup.then(|| formats::keep_backup(path)).transpose()?;
    // After a failure the old file is unchanged, so its copy is not needed.
    let saved = formats::save_model(model, path).inspect_err(|_| _ = copy.as_deref().map(storage::remove))?;
    Ok((saved, copy))
}

/// Writes a lesson as a bundle, unless that would replace one of `inputs`. Returns the files that it includes.
pub(crate) fn save_lesson(lesson: &Lesson, path: &Path, inputs: &[PathBuf]) -> Result<Vec<String>, String> {
    if protected(inputs).protect(path).is_err() {
        return Err(format!("{} is an input of this lesson. Save the bundle somewhere else.", path.display()));
    }
    let bundle = lesson.to_bundle().and_then(|bundle| bundle.save(path).map(|_| bundle));
    bundle.map(|bundle| bundle.sources(None)).map_err(|error| error.to_string())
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
