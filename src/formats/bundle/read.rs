//! Opening a bundle. It may come from a stranger, so it is measured first, and its model may name no file outside it.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;

use super::{EXTENSION, MANIFEST, Subject, VERSION, has_extension};
use crate::formats::error::{Fault, FileError, quoted};
use crate::formats::paths::EachFile;
use crate::formats::ron;
use crate::formats::text::{Text, read_text};
use crate::model::Model;
use crate::storage::{self, archive};

/// The model or the lesson of a bundle or a link, as text.
#[derive(Debug)]
pub(crate) struct Document {
    pub subject: Subject,
    pub text: String,
    /// The file that messages name, and that others are relative to.
    pub origin: PathBuf,
}

impl Document {
    pub(crate) fn model(&self) -> Result<Model, FileError> {
        if self.subject == Subject::Lesson {
            let cause = "this is a lesson, not a model; open it in the window, or give it to `cloudsketch grade`";
            return Err(FileError::new(&self.origin, cause));
        }
        let mut model = ron::read_model(&self.text, &self.origin)?;
        confine(&mut model, &self.origin).map(|()| model)
    }
}

/// Refuses a model that names a file outside the bundle that `origin` is in, or any file if that is in none.
pub(crate) fn confine(model: &mut Model, origin: &Path) -> Result<(), FileError> {
    let (has_files, mut outside) = (storage::archive_of(origin).is_some(), None);
    model.describe_all(&mut EachFile(|file: &mut PathBuf| {
        match file.to_str().and_then(archive::inner_name).filter(|name| has_files && !name.is_empty()) {
            Some(name) => *file = name.into(),
            None => _ = outside.get_or_insert_with(|| quoted(&file.to_string_lossy())),
        }
    }));
    let container = if has_files { "bundle" } else { "link" };
    let refusal = |name| format!("not opened, since the model names {name}, which is outside the {container}");
    outside.map_or(Ok(()), |name| Err(FileError::new(origin, refusal(name))))
}

/// By its extension, unless it holds RON text, or else by its entries: a zip program names it `.zip`.
pub(crate) fn is_bundle(path: &Path) -> bool {
    let is_ron = || Text::open(path, "").is_ok_and(|text| ron::version(text.head()).is_some());
    has_extension(path, EXTENSION) && storage::is_file(path) && !is_ron()
        || storage::is_archive_with(path, &[MANIFEST, Subject::Model.entry(), Subject::Lesson.entry()])
}

/// The size of a file once all is unpacked, gzip included. Counting stops just past `limit`.
pub(super) fn unpacked_size(file: &Path, limit: u64) -> io::Result<u64> {
    let count = |bytes: &mut dyn Read| {
        let mut bytes = bytes.take(limit + 1);
        (io::copy(&mut bytes, &mut io::sink()), limit + 1 - bytes.limit())
    };
    let stored = count(&mut storage::open(file)?).0?;
    // A fault in the gzip data is reported by the file's reader.
    let is_gzip = storage::begins_with(file, &[0x1f, 0x8b]);
    Ok(if is_gzip { stored.max(count(&mut MultiGzDecoder::new(storage::open(file)?)).1) } else { stored })
}

/// One without a manifest counts as version 1, so that a model can be zipped with its files by hand.
fn check_version(path: &Path) -> Result<(), FileError> {
    let manifest = path.join(MANIFEST);
    if !storage::exists(&manifest) {
        return Ok(());
    }
    match ron::version(&read_text(&manifest)?) {
        Some(1..=VERSION) => Ok(()),
        Some(0) | None => Err(FileError::new(&manifest, format!("it must say `Bundle(version: {VERSION})`"))),
        Some(version) => Err(FileError::new(
            path,
            format!(
                "the bundle is of version {version}, from a newer release of CloudSketch; \
                 this one reads up to version {VERSION}"
            ),
        )),
    }
}

pub(crate) fn open(path: &Path) -> Result<Document, FileError> {
    let size = storage::open(path).map_err(|error| Fault::from(error).in_file(path))?.size();
    open_within(path, archive::allowance(size), archive::past_allowance().into())
}

/// Fails with `excess` if the bundle unpacks to more than `limit` bytes.
pub(in crate::formats) fn open_within(path: &Path, limit: u64, excess: Fault) -> Result<Document, FileError> {
    if storage::archive_of(path).is_some() {
        return Err(FileError::new(path, "a bundle inside a bundle is not opened"));
    } else if !storage::begins_with(path, b"PK\x03\x04") {
        return Err(FileError::new(path, "the bundle is empty or damaged: it does not begin as a zip archive does"));
    }
    let files = storage::files_in_archive(path).map_err(|error| Fault::from(error).in_file(path))?;
    let (mut left, mut damage) = (limit, Ok(()));
    for file in files {
        match unpacked_size(&file, left) {
            Ok(size) => left = left.checked_sub(size).ok_or_else(|| excess.clone().in_file(path))?,
            Err(error) => {
                damage = Err(Fault::from(error).in_file(&file));
                break;
            }
        }
    }
    // A newer release may pack its files in a way that looks like damage.
    check_version(path).and(damage)?;
    let subject = [Subject::Lesson, Subject::Model].into_iter().find(|it| storage::is_file(&path.join(it.entry())));
    let subject =
        subject.ok_or_else(|| FileError::new(path, "the bundle has no model.ron or lesson.ron at its top"))?;
    let origin = path.join(subject.entry());
    Ok(Document { subject, text: read_text(&origin)?, origin })
}
