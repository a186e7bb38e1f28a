//! The paths of the files that a model names.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use crate::model::Model;
use crate::model::exercise::Exercise;
use crate::model::form::{Field, FileKind, Form};
use crate::storage;

/// A form that hands the name of every file to a function.
pub(crate) struct EachFile<F>(pub F);

impl<F: FnMut(&mut PathBuf)> Form for EachFile<F> {
    fn as_dyn(&mut self) -> &mut dyn Form {
        self
    }

    fn file(&mut self, _: Field, path: &mut PathBuf, _: FileKind) {
        if !path.as_os_str().is_empty() {
            (self.0)(path);
        }
    }

    fn exercise(&mut self, exercise: &mut Arc<Exercise>) {
        let exercise = Arc::make_mut(exercise);
        exercise.start.iter_mut().chain(&mut exercise.solution).for_each(|model| model.describe_all(self));
    }
}

/// Makes `folder` the model's own, and renames the files that it names so that they stay the same files.
/// An absolute path becomes relative only if it leads into `folder`.
pub(crate) fn move_to(model: &mut Model, folder: &Path) {
    let (old, new) = (real(&model.folder), real(folder));
    model.folder = folder.into();
    model.describe_all(&mut EachFile(|file: &mut PathBuf| {
        let whole = resolved(&old.join(&file));
        if if storage::is_absolute(file) { whole.starts_with(&new) } else { old != new } {
            // Folders that share only the root are unlikely to be moved together.
            let near = shared_steps(&whole, &new).any(|step| matches!(step, Component::Normal(_)));
            // No relative path leads out of a bundle.
            let is_outside_bundle = storage::is_file(&new) && !whole.starts_with(&new);
            *file = if near && !is_outside_bundle { relative(&whole, &new) } else { whole };
        }
    }));
}

/// Like [`move_to`], but every path becomes relative, unless it is on another drive or in memory.
pub(crate) fn make_relative(model: &mut Model, folder: &Path) {
    move_to(model, folder);
    let folder = real(folder);
    model.describe_all(&mut EachFile(|file: &mut PathBuf| {
        if storage::is_absolute(file) && !file.starts_with(storage::memory_folder()) {
            *file = relative(&resolved(file), &folder);
        }
    }));
}

/// The model with its files named from the root, for a text that may be read anywhere.
pub(crate) fn portable(mut model: Model) -> Model {
    let folder = real(&model.folder);
    model.describe_all(&mut EachFile(|file: &mut PathBuf| *file = folder.join(&file)));
    model
}

/// Looks for each missing file in the model's folder, by the longest end of its path that exists there.
/// The path may be from another system. Returns a warning for each file that is found so.
pub(super) fn find_missing(model: &mut Model) -> Vec<String> {
    const MAX_STEPS: usize = 8;
    let (folder, mut warnings) = (model.folder.clone(), Vec::new());
    model.describe_all(&mut EachFile(|file: &mut PathBuf| {
        let Some(path) = file.to_str().filter(|_| !storage::exists(&folder.join(&file))) else { return };
        let is_name = |step: &&str| matches!(Path::new(step).components().next(), Some(Component::Normal(_)));
        let steps = path.trim_end_matches(['/', '\\']).rsplit(['/', '\\']);
        let mut steps: Vec<&str> = steps.take_while(is_name).take(MAX_STEPS).collect();
        steps.reverse();
        if let Some(found) =
            (0..steps.len()).map(|from| steps[from..].join("/")).find(|it| storage::exists(&folder.join(it)))
        {
            warnings.push(format!("{path} is missing, so {found} in the model's folder is used."));
            *file = found.into();
        }
    }));
    warnings.dedup();
    warnings
}

/// A folder's path from the root, through no symbolic link if the folder exists.
fn real(folder: &Path) -> PathBuf {
    let folder = Path::new(".").join(folder);
    storage::canonical(&folder).unwrap_or_else(|_| storage::absolute(&folder))
}

/// Like [`real`], but a file that is itself a symbolic link keeps its name.
fn resolved(file: &Path) -> PathBuf {
    file.file_name().map_or_else(|| real(file), |name| real(&folder_of(file)).join(name))
}

fn shared_steps<'a>(a: &'a Path, b: &'a Path) -> impl Iterator<Item = Component<'a>> {
    a.components().zip(b.components()).take_while(|(a, b)| a == b).map(|(step, _)| step)
}

/// The way from `folder` to `file`, with `/` between its steps; `file` itself if there is none.
fn relative(file: &Path, folder: &Path) -> PathBuf {
    let shared = shared_steps(file, folder).count();
    if shared == 0 {
        return file.into();
    }
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    let steps: Vec<_> = up.chain(file.components().skip(shared)).map(Component::as_os_str).collect();
    if steps.is_empty() { ".".into() } else { steps.join("/".as_ref()).into() }
}

pub(super) fn folder_of(file: &Path) -> PathBuf {
    file.parent().unwrap_or(Path::new("")).into()
}
