//! Writing a bundle. Entries have a fixed order, date and mode, so the same model and files give the same bytes.

use std::collections::BTreeSet;
use std::io::{self, Read, Write};
use std::path::Path;

use flate2::CrcWriter;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, System, ZipWriter};

use super::layout::{Item, Layout};
use super::read::unpacked_size;
use super::{EXTENSION, FILES, MANIFEST, REPORT, Subject, VERSION, has_extension, is_bundle};
use crate::formats::error::{Fault, FileError};
use crate::formats::limits::STREAM_BYTES;
use crate::formats::ron;
use crate::formats::save::{has_comments, write_atomic_with};
use crate::model::Model;
use crate::storage::{self, archive};

/// Whether a model that is saved to `path` is written as a bundle.
pub(crate) fn is_target(path: &Path) -> bool {
    has_extension(path, EXTENSION) || !has_extension(path, "ron") && is_bundle(path)
}

/// A bundle that is ready to be written.
pub(crate) struct Bundle {
    pub subject: Subject,
    pub text: String,
    pub report: Option<String>,
    /// It names its files as the bundle does.
    model: Model,
    layout: Layout,
}

impl Bundle {
    pub(crate) fn of_model(model: &Model) -> Result<Self, FileError> {
        Self::new(Subject::Model, model, ron::write_model)
    }

    /// `to_text` writes the document around the model, whose files have been renamed.
    pub(crate) fn new(
        subject: Subject,
        model: &Model,
        to_text: impl FnOnce(&Model) -> String,
    ) -> Result<Self, FileError> {
        // A name that an earlier save used never goes to another file, since Undo can bring that name back.
        let home = storage::is_file(&model.folder).then(|| model.folder.join(FILES));
        let (layout, mut model) = (Layout::of(model, home.as_deref(), |_| true)?, model.clone());
        layout.rename(&mut model, |name| format!("{FILES}/{name}").into());
        Ok(Self { subject, text: to_text(&model), report: None, model, layout })
    }

    /// The files and folders that go in, for the user to see. Those that come from the bundle `except` are left out.
    pub(crate) fn sources(&self, except: Option<&Path>) -> Vec<String> {
        let except = except.and_then(|it| storage::canonical(it).ok());
        let is_listed = |item: &&Item| except.as_ref().is_none_or(|it| !item.source.starts_with(it));
        self.layout.items.iter().filter(is_listed).map(Item::described).collect()
    }

    pub(crate) fn has_files(&self) -> bool {
        !self.layout.items.is_empty()
    }

    /// Whether the bundle at `path` has comments or files that this one lacks.
    pub(crate) fn lacks_part_of(&self, path: &Path) -> bool {
        let Ok(old) = storage::canonical(path) else { return false };
        let own = [old.join(MANIFEST), old.join(self.subject.entry())];
        let kept: BTreeSet<_> = self.layout.files().map(|(source, _)| source).chain(&own).collect();
        has_comments(&own[1])
            || storage::files_in_archive(&old).is_ok_and(|all| all.iter().any(|it| !kept.contains(it)))
    }

    fn size_of_texts(&self) -> u64 {
        (manifest().len() + self.text.len() + self.report.as_ref().map_or(0, String::len)) as u64
    }

    /// What a reader unpacks, gzip included. Counting stops once past `limit`.
    pub(in crate::formats) fn unpacked_size(&self, limit: u64) -> Result<u64, FileError> {
        let mut total = self.size_of_texts();
        for (source, _) in self.layout.files() {
            let Some(left) = limit.checked_sub(total) else { break };
            total += unpacked_size(source, left).map_err(|error| Fault::from(error).in_file(source))?;
        }
        Ok(total)
    }

    /// Refuses at once what is too large by the sizes of its files alone.
    fn check_totals(&self) -> io::Result<()> {
        let sizes = self.layout.files().flat_map(|(source, _)| storage::open(source)).map(|file| file.size());
        let texts = self.size_of_texts();
        archive::check_totals(self.layout.files().count() + 2, sizes.fold(texts, u64::saturating_add))
    }

    pub(in crate::formats) fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let (mut zip, options) = (ZipWriter::new_stream(out), options());
        let (manifest, report) = (manifest(), self.report.as_ref().map(|text| (REPORT, text)));
        for (name, text) in [(MANIFEST, &manifest), (self.subject.entry(), &self.text)].into_iter().chain(report) {
            zip.start_file(name, options)?;
            zip.write_all(text.as_bytes())?;
        }
        for (source, name) in self.layout.files() {
            zip.start_file(format!("{FILES}/{name}"), options)?;
            copy(source, &mut zip)?;
        }
        Ok(zip.finish().map(drop)?)
    }

    pub(crate) fn to_bytes(&self) -> io::Result<Vec<u8>> {
        self.check_totals()?;
        let mut bytes = Vec::new();
        self.write(&mut bytes).map(|()| bytes)
    }

    /// Returns the model as the saved bundle has it. No bundle is written that could not be opened.
    pub(crate) fn save(&self, path: &Path) -> Result<Model, FileError> {
        self.check_totals().map_err(|error| Fault::from(error).in_file(path))?;
        let unpacked = self.unpacked_size(STREAM_BYTES)?;
        write_atomic_with(path, |out| {
            let mut counted = CrcWriter::new(out);
            self.write(&mut counted)?;
            let fits = unpacked <= archive::allowance(counted.crc().amount().into());
            if fits { Ok(()) } else { Err(archive::past_allowance()) }
        })?;
        Ok(Model { folder: storage::absolute(path), ..self.model.clone() })
    }
}

fn options() -> SimpleFileOptions {
    SimpleFileOptions::DEFAULT
        .compression_method(CompressionMethod::DEFLATE)
        .last_modified_time(DateTime::DEFAULT)
        .system(System::Unix)
        .unix_permissions(0o644)
}

/// A plain zip of texts, each after its name.
pub(crate) fn zip_of(entries: impl Iterator<Item = (String, String)>) -> io::Result<Vec<u8>> {
    let mut zip = ZipWriter::new(io::Cursor::new(Vec::new()));
    for (name, text) in entries {
        zip.start_file(name, options())?;
        zip.write_all(text.as_bytes())?;
    }
    Ok(zip.finish()?.into_inner())
}

fn manifest() -> String {
    format!("Bundle(version: {VERSION})\n")
}

/// Copies a file that has the size that it says. Those in which a system reports its state, as in `/proc`, have not.
fn copy(source: &Path, out: &mut dyn Write) -> io::Result<()> {
    let named = |fault: Fault| io::Error::other(fault.in_file(source).to_string());
    let file = storage::open(source).map_err(|error| named(error.into()))?;
    let size = file.size();
    let is_whole = io::copy(&mut file.take(size + 1), out)? == size;
    if is_whole { Ok(()) } else { Err(named(Fault::new("the file changed while it was read"))) }
}
