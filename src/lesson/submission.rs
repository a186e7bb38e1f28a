//! Finding and opening submitted models. They come from strangers, so they may name any file, or be a link to one.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::Lesson;
use crate::formats::{EachFile, FileError, bundle};
use crate::model::Model;
use crate::storage;

/// How deep in folders of their own submissions may lie.
const MAX_DEPTH: usize = 4;

/// The `.ron` files and the bundles under `folder`, in order and relative to it. A link to a folder, and a folder that cannot be read,
/// are listed too, so that their owners get a row that says what is wrong.
pub(crate) fn find(folder: &Path) -> io::Result<Vec<PathBuf>> {
    fn visit(root: &Path, folder: &Path, found: &mut Vec<PathBuf>) -> io::Result<()> {
        for entry in fs::read_dir(root.join(folder))? {
            let entry = entry?;
            let (name, is_folder) = (folder.join(entry.file_name()), entry.file_type()?.is_dir());
            let is_listed = if entry.file_name().as_encoded_bytes().starts_with(b".") {
                false
            } else if is_folder {
                name.iter().count() <= MAX_DEPTH && visit(root, &name, found).is_err()
            } else {
                let has = |wanted: &str| name.extension().is_some_and(|ending| ending.eq_ignore_ascii_case(wanted));
                let is_zipped = || has("zip") && !entry.path().is_symlink() && bundle::is_bundle(&entry.path());
                has("ron") || has(bundle::EXTENSION) || is_zipped() || entry.path().is_dir()
            };
            found.extend(is_listed.then_some(name));
        }
        Ok(())
    }
    let mut found = Vec::new();
    visit(folder, Path::new(""), &mut found)?;
    found.sort();
    Ok(found)
}

/// The folders whose ordinary files may be opened, with no link in their paths.
struct Bounds {
    folders: Vec<PathBuf>,
    /// As a message names them.
    described: &'static str,
}

impl Bounds {
    /// The real path of an ordinary file, or of a folder whose files are all within bounds. Nothing is opened.
    fn admit(&self, path: &Path) -> Result<PathBuf, FileError> {
        let unreadable = |error: io::Error| FileError::new(path, format!("cannot read it: {error}"));
        let real = storage::canonical(path).map_err(unreadable)?;
        if !self.folders.iter().any(|folder| real.starts_with(folder)) {
            return Err(FileError::new(path, format!("not opened, since it leads outside {}", self.described)));
        }
        if storage::is_dir(&real) {
            let files = storage::list(&real).map_err(unreadable)?.into_iter();
            files.filter(|file| storage::is_file(file)).try_for_each(|file| self.admit(&file).map(drop))?;
        } else if !storage::is_file(&real) {
            return Err(FileError::new(path, "not opened, since it is not an ordinary file"));
        }
        Ok(real)
    }

    /// Gives each file of a model its real path. One that is missing is replaced by the spare of that name, if any.
    fn confine(&self, model: &mut Model, fallbacks: &[PathBuf]) -> Result<(), FileError> {
        let (folder, mut outcome) = (model.folder.clone(), Ok(()));
        model.describe_all(&mut EachFile(|file: &mut PathBuf| {
            let own = folder.join(&file);
            // The path may be from another system.
            let name = file.to_str().and_then(|path| path.rsplit(['/', '\\']).next());
            let fallback = fallbacks.iter().find(|fallback| fallback.file_name().is_some_and(|it| it.to_str() == name));
            let found = Some(&own).filter(|own| storage::exists(own)).or(fallback);
            match found.map(|found| self.admit(found)) {
                Some(Ok(real)) => *file = real,
                Some(Err(error)) => outcome = outcome.clone().and(Err(error)),
                // The run reports that it is missing.
                None => {}
            }
        }));
        outcome
    }
}

/// A lesson that submissions are marked against.
pub(crate) struct Marking {
    pub lesson: Lesson,
    /// None for a built-in lesson.
    folder: Option<PathBuf>,
    /// The files that its model names.
    files: Vec<PathBuf>,
}

impl Marking {
    /// From a file, or else the built-in lesson of that name.
    pub(crate) fn open(path: &Path) -> Result<Self, FileError> {
        let is_built_in = Lesson::built_in_text(path).is_some();
        if !is_built_in && storage::kind(path) == Some(storage::Kind::Other) {
            return Err(FileError::new(path, "not opened, since it is not an ordinary file"));
        }
        let mut lesson = Lesson::open(path)?;
        let folder = storage::canonical(&Path::new(".").join(&lesson.model.folder)).ok().filter(|_| !is_built_in);
        let (own, mut files) = (lesson.model.folder.clone(), Vec::new());
        lesson.model.describe_all(&mut EachFile(|file: &mut PathBuf| files.push(own.join(file))));
        let bounds = Bounds { folders: folder.iter().cloned().collect(), described: "the lesson's folder" };
        bounds.confine(&mut lesson.model, &[])?;
        Ok(Self { lesson, folder, files })
    }

    /// Opens the submission `name` under `root`. Its own folder is the first in `name`, or else `root`.
    pub(crate) fn open_submission(&self, root: &Path, name: &Path) -> Result<Model, FileError> {
        let path = root.join(name);
        let real_root = storage::canonical(root).map_err(|error| FileError::new(root, error))?;
        let own =
            name.iter().next().filter(|_| name.iter().count() > 1).map_or(real_root.clone(), |it| real_root.join(it));
        if path.is_symlink() && path.is_dir() {
            return Err(FileError::new(&path, "not opened, since it is a link to a folder"));
        }
        Bounds { folders: vec![own.clone()], described: "the submission's folder" }.admit(&path)?;
        let mut model = Model::open(&path)?;
        let folders = self.folder.iter().cloned().chain([own]).collect();
        Bounds { folders, described: "the folders of the submission and the lesson" }
            .confine(&mut model, &self.files)?;
        Ok(model)
    }
}
