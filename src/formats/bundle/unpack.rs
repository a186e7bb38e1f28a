//! Copying a model's files out of bundles, so that the model can be saved as RON and no longer needs them.

use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use super::layout::{Item, Layout};
use crate::formats::error::{Fault, FileError};
use crate::formats::save::write_atomic_with;
use crate::model::Model;
use crate::storage;

const MAX_FOLDERS: u32 = 1000;

fn are_equal(a: &Path, b: &Path) -> bool {
    let (Ok(a), Ok(b)) = (storage::open(a), storage::open(b)) else { return false };
    a.size() == b.size()
        && BufReader::new(a).bytes().zip(BufReader::new(b).bytes()).all(|pair| matches!(pair, (Ok(a), Ok(b)) if a == b))
}

fn is_free(path: &Path) -> bool {
    !storage::exists(path) && storage::link_target(path).is_none()
}

/// Whether `folder` has nothing in the place of the item, or has a copy of it.
fn fits(item: &Item, folder: &Path) -> bool {
    let is_copied = |(source, name): &(PathBuf, String)| {
        storage::is_file(&folder.join(name)) && are_equal(source, &folder.join(name))
    };
    let place = folder.join(&item.name);
    let has_no_others = || storage::list(&place).is_ok_and(|files| files.len() == item.files.len());
    is_free(&place) || (!item.is_folder || has_no_others()) && item.files.iter().all(is_copied)
}

/// Copies the files that lie in bundles to `lab-files`, for the model `lab.ron`, and makes the model name the copies.
/// No file is replaced: `lab-files-2` comes next. Returns the folder, if there were such files.
pub(in crate::formats) fn unpack_beside(model: &mut Model, path: &Path) -> Result<Option<PathBuf>, FileError> {
    let layout = Layout::of(model, None, |file| storage::archive_of(file).is_some() && storage::exists(file))?;
    if layout.items.is_empty() {
        return Ok(None);
    }
    let candidate = |number| {
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(if number == 1 { "-files".into() } else { format!("-files-{number}") });
        path.with_file_name(name)
    };
    let is_usable = |it: &PathBuf| is_free(it) || storage::is_dir(it) && layout.items.iter().all(|item| fits(item, it));
    let folder = (1..=MAX_FOLDERS).map(candidate).find(is_usable);
    let folder = folder.ok_or_else(|| FileError::new(path, "there is no free name for the folder of its files"))?;
    let failed = |error| Fault::from(error).within("cannot copy the bundle's files").in_file(&folder);
    for (source, copy) in layout.files().map(|(source, name)| (source, folder.join(name))) {
        if is_free(&copy) {
            storage::make_folder(copy.parent().unwrap_or(&folder)).map_err(failed)?;
            write_atomic_with(&copy, |out| io::copy(&mut storage::open(source)?, out).map(drop))?;
        }
    }
    let whole = storage::absolute(&folder);
    layout.rename(model, |name| whole.join(name));
    Ok(Some(folder))
}
