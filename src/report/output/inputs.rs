//! The files that a run reads, under whatever name.

use std::path::{Path, PathBuf};

use super::OutputError;
use crate::model::Model;
use crate::storage;

/// As many symbolic links in a row as Linux follows.
const MAX_LINKS: usize = 40;

/// The path from the root that writing to `path` would reach, even if no file is there yet.
fn destination(path: &Path) -> PathBuf {
    let mut path = Path::new(".").join(path);
    for _ in 0..MAX_LINKS {
        let Some(target) = storage::link_target(&path) else { break };
        path = path.with_file_name(target);
    }
    let in_real_folder = || Some(storage::canonical(path.parent()?).ok()?.join(path.file_name()?));
    storage::canonical(&path).ok().or_else(in_real_folder).unwrap_or(path)
}

#[cfg(unix)]
fn is_same_inode(a: &Path, b: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let inode = |path| std::fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
    inode(a).is_some_and(|own| Some(own) == inode(b))
}

#[cfg(not(unix))]
fn is_same_inode(_: &Path, _: &Path) -> bool {
    false
}

/// Whether writing to one would replace the other. A pipe or a device is never replaced.
pub(crate) fn is_same_file(a: &Path, b: &Path) -> bool {
    (storage::is_file(a) || !storage::exists(a)) && (is_same_inode(a, b) || destination(a) == destination(b))
}

/// Files, and folders that are read whole.
#[derive(Clone, Debug, Default)]
pub(crate) struct Inputs(Vec<PathBuf>);

impl Inputs {
    /// The files that a model names. Its own file must be added.
    pub(crate) fn of(model: &Model) -> Self {
        let mut inputs = Self::default();
        model.clone().describe_all(&mut crate::formats::EachFile(|file: &mut PathBuf| inputs.add(&model.locate(file))));
        inputs
    }

    pub(crate) fn add(&mut self, path: &Path) {
        self.0.push(storage::archive_of(path).unwrap_or(path).into());
        // A file in a folder of traces may be a link to somewhere else.
        let links = storage::list(path).into_iter().flatten();
        self.0.extend(links.filter(|path| storage::link_target(path).is_some() && storage::is_file(path)));
    }

    /// Refuses an output that would replace an input, or be read as one next time.
    pub(crate) fn protect(&self, output: &Path) -> Result<(), OutputError> {
        let folder = destination(output).parent().map(Path::to_owned);
        for input in self.0.iter().filter(|input| storage::exists(input)) {
            let cause = if storage::is_dir(input) && Some(destination(input)) == folder {
                format!("it would go into {}, whose files are inputs of this model", input.display())
            } else if is_same_file(output, input) {
                format!("it would replace {}, which is an input", input.display())
            } else {
                continue;
            };
            return Err(OutputError::refused(output, format!("{cause}; write the results somewhere else")));
        }
        Ok(())
    }
}
