//! The files that a run reads, under whatever name.

use std::fs;
use std::path::{Path, PathBuf};

use super::OutputError;
use crate::model::Model;

/// As many symbolic links in a row as Linux follows.
const MAX_LINKS: usize = 40;

/// The path from the root that writing to `path` would reach, even if no file is there yet.
fn destination(path: &Path) -> PathBuf {
    let mut path = Path::new(".").join(path);
    for _ in 0..MAX_LINKS {
        let Ok(target) = fs::read_link(&path) else { break };
        path = path.with_file_name(target);
    }
    let in_real_folder = || Some(fs::canonicalize(path.parent()?).ok()?.join(path.file_name()?));
    fs::canonicalize(&path).ok().or_else(in_real_folder).unwrap_or(path)
}

#[cfg(unix)]
fn is_same_inode(a: &Path, b: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let inode = |path| fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
    inode(a).is_some_and(|own| Some(own) == inode(b))
}

#[cfg(not(unix))]
fn is_same_inode(_: &Path, _: &Path) -> bool {
    false
}

/// Whether writing to one would replace the other. A pipe or a device is never replaced.
pub(crate) fn is_same_file(a: &Path, b: &Path) -> bool {
    (a.is_file() || !a.exists()) && (is_same_inode(a, b) || destination(a) == destination(b))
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
        self.0.push(path.into());
        // A file in a folder of traces may be a link to somewhere else.
        let links = fs::read_dir(path).into_iter().flatten().flatten().map(|entry| entry.path());
        self.0.extend(links.filter(|path| path.is_symlink() && path.is_file()));
    }

    /// Refuses an output that would replace an input, or be read as one next time.
    pub(crate) fn protect(&self, output: &Path) -> Result<(), OutputError> {
        let folder = destination(output).parent().map(Path::to_owned);
        for input in self.0.iter().filter(|input| input.exists()) {
            let cause = if input.is_dir() && Some(destination(input)) == folder {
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
