//! Opening submitted models. They come from strangers, so they may name any file, or be a link to one.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::submissions::is_named_as_model;
use crate::formats::{self, EachFile, FileError, bundle};
use crate::lesson::Lesson;
use crate::model::Model;
use crate::model::exercise::Work;
use crate::storage::{self, Scratch};

/// Of a submitted file.
const MAX_BYTES: u64 = 100_000_000;
/// Of the text of its model, which takes far more memory when it is read.
const MAX_MODEL_BYTES: u64 = 20_000_000;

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

/// A submission without the lesson that it holds, which is not trusted.
pub(crate) struct Submission {
    pub model: Model,
    pub work: Work,
    /// Of the lesson that it says it is for.
    pub title: Option<String>,
    /// The printable report that was handed in with it.
    pub report: Option<PathBuf>,
    /// The copy of a bundle that came in a zip. The model reads its files from there.
    _copy: Option<Scratch>,
}

/// A lesson that submissions are marked against.
pub(crate) struct Marker {
    pub lesson: Arc<Lesson>,
    /// Where a submission may read the lesson's files.
    folder: Option<PathBuf>,
    /// The files that the lesson's start names.
    files: Vec<PathBuf>,
}

fn check_bytes(file: &Path, limit: u64) -> Result<(), FileError> {
    match storage::open(file) {
        Ok(it) if it.size() > limit => Err(FileError::new(
            file,
            format!("not opened, since it has more than the limit of {} MB", limit / 1_000_000),
        )),
        _ => Ok(()),
    }
}

impl Marker {
    /// Of the lecturer's own lesson. A submission may read its files, and no others beside them.
    pub(crate) fn new(mut lesson: Lesson) -> Result<Self, String> {
        if !lesson.has_answers()
            || lesson.solution.is_none() && lesson.exercise.variation.as_ref().is_some_and(|it| !it.bounds.is_empty())
        {
            return Err("this is a handout or a student's work, which lacks the answers; mark with the master".into());
        }
        let (own, mut files) = (lesson.start.folder.clone(), Vec::new());
        lesson.start.describe_all(&mut EachFile(|file: &mut PathBuf| files.push(own.join(file))));
        Ok(Self { lesson: lesson.into(), folder: None, files })
    }

    /// From a file, which may name only files in its folder, or else the built-in lesson of that name.
    pub(crate) fn open(path: &Path) -> Result<Self, FileError> {
        let is_built_in = Lesson::built_in_text(path).is_some();
        if !is_built_in && storage::kind(path) == Some(storage::Kind::Other) {
            return Err(FileError::new(path, "not opened, since it is not an ordinary file"));
        }
        let mut marker = Self::new(Lesson::open(path)?).map_err(|cause| FileError::new(path, cause))?;
        let lesson = Arc::make_mut(&mut marker.lesson);
        marker.folder = storage::canonical(&Path::new(".").join(&lesson.start.folder)).ok().filter(|_| !is_built_in);
        let bounds = Bounds { folders: marker.folder.iter().cloned().collect(), described: "the lesson's folder" };
        lesson.models_mut().try_for_each(|model| bounds.confine(model, &[]))?;
        Ok(marker)
    }

    /// Opens the submission `name` under `root`. Its own folder is the first in `name`, or else `root`.
    pub(crate) fn open_submission(&self, root: &Path, name: &Path) -> Result<Submission, FileError> {
        let path = root.join(name);
        let real_root = storage::canonical(root).map_err(|error| FileError::new(root, error))?;
        let own =
            name.iter().next().filter(|_| name.iter().count() > 1).map_or(real_root.clone(), |it| real_root.join(it));
        if storage::link_target(&path).is_some() && storage::is_dir(&path) {
            return Err(FileError::new(&path, "not opened, since it is a link to a folder"));
        }
        Bounds { folders: vec![own.clone()], described: "the submission's folder" }.admit(&path)?;
        if !is_named_as_model(name) {
            return Err(FileError::new(&path, "no model was handed in: no file ends in .cloudsketch or .ron"));
        }
        check_bytes(&path, MAX_BYTES)?;
        let is_nested = storage::archive_of(&path).is_some() && storage::begins_with(&path, b"PK");
        let copy =
            is_nested.then(|| Scratch::copy_of(&path)).transpose().map_err(|error| FileError::new(&path, error))?;
        let file = copy.as_ref().map_or(&*path, Scratch::path);
        let text = if bundle::is_bundle(file) { file.join(bundle::Subject::Model.entry()) } else { file.into() };
        check_bytes(&text, MAX_MODEL_BYTES)?;
        if formats::is_lesson(file) {
            return Err(FileError::new(&path, "this is the handout itself, and not the file that Hand in writes"));
        }
        let whole = Model::open(file).map_err(|error| if is_nested { error.moved_to(&path) } else { error })?;

        let mut model = whole.without_exercise();
        let lessons = self.files.iter().filter_map(|file| storage::canonical(file).ok()).chain(self.folder.clone());
        let folders = lessons.chain([own]).chain(copy.as_ref().map(|it| it.path().into())).collect();
        Bounds { folders, described: "the folders of the submission and the lesson" }
            .confine(&mut model, &self.files)?;
        Ok(Submission {
            model,
            work: whole.work.as_deref().cloned().unwrap_or_default(),
            title: whole.exercise.as_ref().map(|it| it.title.clone()),
            report: Some(file.join(bundle::REPORT)).filter(|it| storage::is_file(it)),
            _copy: copy,
        })
    }
}
