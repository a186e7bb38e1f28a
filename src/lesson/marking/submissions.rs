//! Finding submissions in a folder or a zip, and whose they are by the names that Moodle and Canvas give them.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};

use crate::formats::FileError;
use crate::formats::bundle::{self, has_extension};
use crate::storage;

/// How deep in folders of their own submissions may lie.
const MAX_DEPTH: usize = 4;

/// Who handed a file in.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Owner {
    /// Canvas writes it as one word, the family name first.
    pub name: String,
    /// Moodle's number of the participant, or Canvas's of the user.
    pub id: String,
    pub is_moodle: bool,
}

impl Owner {
    /// From `Ann Lee_12345_assignsubmission_file/…` or `leeann_LATE_12345_67890_…`.
    pub(crate) fn of(file: &Path) -> Option<Self> {
        let is_number = |word: &str| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit());
        file.iter().map(|step| step.to_string_lossy()).find_map(|step| {
            if let Some((before, _)) = step.split_once("_assignsubmission_") {
                let (name, id) = before.rsplit_once('_').filter(|(_, id)| is_number(id))?;
                return Some(Self { name: name.into(), id: id.into(), is_moodle: true });
            }
            let words: Vec<&str> = step.split('_').filter(|word| !word.eq_ignore_ascii_case("late")).collect();
            let [name, id, attachment, _, ..] = words[..] else { return None };
            // The number of an attachment is long, which tells it from a date.
            let is_canvas = is_number(id) && is_number(attachment) && attachment.len() > 4 && !is_number(name);
            is_canvas.then(|| Self { name: name.into(), id: id.into(), is_moodle: false })
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Submissions {
    /// A folder or a zip.
    pub root: PathBuf,
    /// In order, and relative to the root.
    pub files: Vec<PathBuf>,
    /// Whose they all are, if they lie in one student's folder.
    sole_owner: Option<Owner>,
}

pub(super) fn is_named_as_model(file: &Path) -> bool {
    ["ron", bundle::EXTENSION, "zip"].iter().any(|extension| has_extension(file, extension))
}

/// Adds each file with whether it is listed. A link to a folder, and a folder that cannot be read, are listed, so that
/// their owners get a row that says what is wrong.
fn visit(root: &Path, folder: &Path, found: &mut Vec<(PathBuf, bool)>) -> io::Result<()> {
    for path in storage::list(&root.join(folder))? {
        let (name, is_link) =
            (folder.join(path.file_name().unwrap_or_default()), storage::link_target(&path).is_some());
        let is_listed = if storage::is_dir(&path) && !is_link {
            if is_hidden(&name) || name.iter().count() > MAX_DEPTH || visit(root, &name, found).is_ok() {
                continue;
            }
            true
        } else if has_extension(&name, "zip") {
            !is_link && bundle::is_bundle(&path)
        } else {
            is_named_as_model(&name) || storage::is_dir(&path)
        };
        found.push((name, is_listed));
    }
    Ok(())
}

fn is_hidden(name: &Path) -> bool {
    name.iter().any(|step| step.as_encoded_bytes().starts_with(b"."))
}

impl Submissions {
    pub(crate) fn owner(&self, file: &Path) -> Option<Owner> {
        self.sole_owner.clone().or_else(|| Owner::of(file))
    }

    /// In a folder or a zip, or else the one file. A student who handed in no model is listed with another file.
    pub(crate) fn at(path: &Path) -> Result<Self, FileError> {
        let (mut found, mut sole_owner, unreadable) =
            (Vec::new(), None, |error: io::Error| FileError::new(path, error));
        if storage::is_file(path) && has_extension(path, "zip") && !storage::exists(&path.join("bundle.ron")) {
            let files = storage::files_in_archive(path).map_err(unreadable)?;
            sole_owner =
                Owner::of(&storage::top_folder_in_archive(path).map_err(unreadable)?).filter(|it| it.is_moodle);
            let names = files.iter().filter_map(|file| file.strip_prefix(path).ok());
            found.extend(names.map(|name| (name.to_owned(), is_named_as_model(name))));
        } else if let Some(name) = path.file_name().filter(|_| storage::is_file(path)) {
            return Ok(Self {
                root: Path::new(".").join(path.with_file_name("")),
                files: vec![name.into()],
                sole_owner,
            });
        } else {
            visit(path, Path::new(""), &mut found).map_err(unreadable)?;
        }
        found.retain(|(name, _)| !is_hidden(name));
        let mut owners: BTreeSet<Owner> = found.iter().filter(|it| it.1).filter_map(|it| Owner::of(&it.0)).collect();
        found.retain(|(name, is_listed)| *is_listed || Owner::of(name).is_some_and(|owner| owners.insert(owner)));
        let mut files: Vec<PathBuf> = found.into_iter().map(|it| it.0).collect();
        files.sort();
        if files.is_empty() {
            return Err(FileError::new(path, "it holds no .ron files or bundles"));
        }
        Ok(Self { root: path.into(), files, sole_owner })
    }
}
