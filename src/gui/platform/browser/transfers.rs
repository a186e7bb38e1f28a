//! Moving files between the page and the program's memory.

use std::path::{Path, PathBuf};

use egui::Context;
use wasm_bindgen::{JsCast, JsValue};

use super::page::{self, PageEvent};
use super::scripts::{self, File, Upload};
use crate::storage::{self, Scratch, memory};

/// Files with these extensions can be opened again, so they are stored.
const OWN_EXTENSIONS: [&str; 2] = ["cloudsketch", "ron"];

fn is_own(path: &Path) -> bool {
    path.extension().is_some_and(|extension| OWN_EXTENSIONS.iter().any(|own| extension.eq_ignore_ascii_case(own)))
}

/// Puts files that the page has stored into memory.
pub(super) fn load(files: Vec<File>) -> Vec<PathBuf> {
    send_written();
    let insert = |file: File| {
        let path = PathBuf::from(file.path());
        memory::insert(&path, file.bytes().into());
        path
    };
    let paths = files.into_iter().map(insert).collect();
    memory::take_changes();
    paths
}

/// Takes in an [`Upload`]. Returns what to open, which is the model nearest to its top or else its first file or folder,
/// and the file or the folder that is all of it.
pub(super) fn receive(upload: JsValue, context: &Context) -> Option<(PathBuf, PathBuf)> {
    let upload: Upload = upload.unchecked_into();
    if let Some(error) = upload.error() {
        page::tell(context, PageEvent::Error(error));
    }
    let paths = load(upload.files());
    let model = paths.iter().filter(|path| is_own(path)).min_by_key(|path| path.iter().count());
    // The root, the upload's own folder, and what was chosen.
    let first: PathBuf = paths.first()?.iter().take(3).collect();
    let whole = if paths.iter().all(|path| path.starts_with(&first)) { &first } else { first.parent()? };
    Some((model.unwrap_or(&first).clone(), whole.into()))
}

/// Downloads what the program has written since the last call, and stores what can be opened again.
pub(super) fn send_written() {
    for path in memory::take_changes() {
        let Some(bytes) = memory::get(&path).filter(|_| !Scratch::is_at(&path)) else { continue };
        let is_of_link = path.starts_with(storage::memory_folder());
        if !is_of_link {
            scripts::download(&path.file_name().unwrap_or_default().to_string_lossy(), &bytes);
        }
        if is_of_link || is_own(&path) {
            scripts::store_file(&path.to_string_lossy(), &bytes);
        } else {
            memory::remove(&path);
        }
    }
}
