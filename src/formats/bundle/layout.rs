//! Gathering a model's files into one folder, under names that differ and are valid on every system.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::is_bundle;
use crate::formats::error::{Fault, FileError};
use crate::formats::paths::EachFile;
use crate::formats::planetlab;
use crate::model::Model;
use crate::model::units::counted;
use crate::storage::{self, Kind};

/// Leaves room for a number in front, within the 255 bytes that file systems allow.
const MAX_NAME_BYTES: usize = 200;

/// A file, or a folder of load traces, that a model names.
pub(super) struct Item {
    /// Its real path.
    pub source: PathBuf,
    pub name: String,
    pub is_folder: bool,
    /// Where each of its files is, and its new name, which begins with `name`.
    pub files: Vec<(PathBuf, String)>,
}

pub(super) struct Layout {
    /// In the order in which the model names them.
    pub items: Vec<Item>,
    /// The index of the item that each of the model's paths leads to.
    indices: BTreeMap<PathBuf, usize>,
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

/// A name that Windows accepts, and that no system hides.
fn portable(name: &str) -> String {
    let name = &name[name.ceil_char_boundary(name.len().saturating_sub(MAX_NAME_BYTES))..];
    let mut name = name.replace(|c: char| c.is_control() || "<>:\"/\\|?*".contains(c), "_");
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_uppercase();
    let is_port =
        (stem.starts_with("COM") || stem.starts_with("LPT")) && stem.chars().skip(3).map(char::is_numeric).eq([true]);
    if is_port || ["", "CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$", "__MACOSX"].contains(&&*stem) {
        name.insert(0, '_');
    }
    if name.ends_with(['.', ' ']) {
        name.push('_');
    }
    name
}

/// The load traces of a folder. VMs get them in the order of their names, so if one name must change, all are numbered.
fn traces_in(folder: &Path, name: &str) -> Result<Vec<(PathBuf, String)>, Fault> {
    let (files, _) = planetlab::files_in(folder)?;
    let mut seen = BTreeSet::new();
    let keeps_names = files.iter().all(|file| {
        let own = file.file_name().and_then(|it| it.to_str());
        own.is_some_and(|own| portable(own) == own && seen.insert(own.to_lowercase()))
    });
    let named = |(index, file): (usize, PathBuf)| {
        let (number, own) = (if keeps_names { String::new() } else { format!("{index:05}-") }, name_of(&file));
        (file, format!("{name}/{number}{}", portable(&own)))
    };
    Ok(files.into_iter().enumerate().map(named).collect())
}

impl Item {
    fn new(source: PathBuf, name: String) -> Result<Self, Fault> {
        let files = match storage::kind(&source) {
            Some(Kind::Folder) => traces_in(&source, &name)?,
            Some(Kind::File) if is_bundle(&source) => return Err(Fault::new("a bundle cannot hold another bundle")),
            Some(Kind::File) => vec![(source.clone(), name.clone())],
            _ => return Err(Fault::new("this is not an ordinary file, so it cannot be copied")),
        };
        Ok(Self { is_folder: storage::is_dir(&source), source, name, files })
    }

    /// For the user, who should see what is handed over.
    pub(super) fn described(&self) -> String {
        let source = self.source.to_string_lossy().replace(char::is_control, " ");
        // Windows gives real paths a prefix that users do not know.
        let source = source.strip_prefix(r"\\?\").unwrap_or(&source);
        if self.is_folder { format!("{source} ({})", counted(self.files.len() as u64, "file")) } else { source.into() }
    }
}

impl Layout {
    /// Of the model's files that `is_wanted` accepts. Whatever `home` holds keeps its name, and no other file gets it.
    pub(super) fn of(model: &Model, home: Option<&Path>, is_wanted: impl Fn(&Path) -> bool) -> Result<Self, FileError> {
        let mut named = Vec::new();
        model.clone().describe_all(&mut EachFile(|file: &mut PathBuf| named.push(model.locate(file))));
        let home = home.and_then(|it| storage::canonical(it).ok());
        let residents = home.iter().flat_map(|it| storage::list(it)).flatten();
        let reserved: BTreeSet<String> = residents.map(|it| name_of(&it).to_lowercase()).collect();
        let mut layout = Self { items: Vec::new(), indices: BTreeMap::new() };
        let (mut taken, mut known) = (BTreeSet::new(), BTreeMap::new());
        for path in named.into_iter().filter(|path| is_wanted(path)) {
            let unreadable = |error| Fault::from(error).within("the model reads this file").in_file(&path);
            let source = storage::canonical(&path).map_err(unreadable)?;
            let index = *known.entry(source.clone()).or_insert(layout.items.len());
            if index == layout.items.len() {
                let (own, is_resident) = (portable(&name_of(&path)), source.parent() == home.as_deref());
                let (mut name, mut number) = (own.clone(), 1);
                while reserved.contains(&name.to_lowercase()) && !(is_resident && name == name_of(&source))
                    || !taken.insert(name.to_lowercase())
                {
                    number += 1;
                    name = format!("{number}-{own}");
                }
                layout.items.push(Item::new(source, name).map_err(|fault| fault.in_file(&path))?);
            }
            layout.indices.insert(path, index);
        }
        Ok(layout)
    }

    pub(super) fn files(&self) -> impl Iterator<Item = &(PathBuf, String)> {
        self.items.iter().flat_map(|item| &item.files)
    }

    /// Makes the model name its files as `place` does, which is given their new names.
    pub(super) fn rename(&self, model: &mut Model, place: impl Fn(&str) -> PathBuf) {
        let folder = model.folder.clone();
        model.describe_all(&mut EachFile(|file: &mut PathBuf| {
            if let Some(&index) = self.indices.get(&folder.join(&file)) {
                *file = place(&self.items[index].name);
            }
        }));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_portable_name_is_one_step_that_a_bundle_accepts() {
        let long = format!("{}.swf", "é".repeat(200));
        let names = [("añó 1.swf", "añó 1.swf"), ("a:b\\c?", "a_b_c_"), ("nul.csv", "_nul.csv"), ("com1", "_com1")];
        for (name, new) in names.into_iter().chain([("._x", "_._x"), ("..", "_.._"), ("", "_"), (&long, &long[204..])])
        {
            assert_eq!(portable(name), new);
            assert_eq!(storage::archive::inner_name(new).as_deref(), Some(new));
        }
    }
}
