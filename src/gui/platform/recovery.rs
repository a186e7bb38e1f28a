//! Autosave: a copy of unsaved work, for recovery after a crash.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use egui::Context;
use serde::{Deserialize, Serialize};
use web_time::SystemTime;

use super::files::Origin;
use super::job::Job;
use super::stored_path;
use super::system::copies::{self, Claim, INTERVAL};
use crate::model::Model;
use crate::storage;

/// Begins a copy's first line. The rest of the line is a [`Header`] in JSON.
const HEADER: &str = "// Unsaved work on ";

#[derive(Default, Serialize, Deserialize)]
struct Header {
    origin: Origin,
    /// What the files that the model names are relative to.
    #[serde(with = "stored_path::optional")]
    folder: Option<PathBuf>,
}

impl Header {
    fn of(text: &str) -> Self {
        let json = text.lines().next().and_then(|line| line.strip_prefix(HEADER)).unwrap_or_default();
        // Release 0.1.0 wrote only the path.
        let path_only =
            |_| Self { origin: Origin { path: serde_json::from_str(json).ok(), ..Origin::default() }, folder: None };
        serde_json::from_str(json).unwrap_or_else(path_only)
    }
}

fn write_copy(file: &Path, model: &Model, origin: Origin) -> Result<(), String> {
    let header = Header { origin, folder: Some(storage::absolute(&Path::new(".").join(&model.folder))) };
    let text = format!("{HEADER}{}\n{}", serde_json::to_string(&header).unwrap_or_default(), model.to_ron());
    copies::write(file, &text)
}

/// Work that another window left behind. It is not locked until it is recovered, so that every window can offer it.
#[derive(Clone)]
pub(crate) struct Recoverable {
    pub file: PathBuf,
    written: SystemTime,
    pub model: Model,
    pub origin: Origin,
}

impl Recoverable {
    fn new((file, text, written): (PathBuf, String, SystemTime)) -> Option<Self> {
        let (mut model, Header { origin, folder }) = (Model::from_ron(&text).ok()?, Header::of(&text));
        model.folder = folder.unwrap_or_default();
        Some(Self { file, written, model, origin })
    }

    pub(crate) fn id(&self) -> egui::Id {
        egui::Id::new(&self.file)
    }

    pub(crate) fn age(&self) -> Duration {
        self.written.elapsed().unwrap_or_default()
    }
}

/// A path without symbolic links and `..`, even if the file itself is gone.
fn resolved(path: &Path) -> Option<PathBuf> {
    let path = storage::absolute(path);
    storage::canonical(&path).ok().or_else(|| Some(storage::canonical(path.parent()?).ok()?.join(path.file_name()?)))
}

#[derive(Default)]
pub(crate) struct Recovery {
    folder: Option<PathBuf>,
    own: Option<Claim>,
    /// The revision that the copy has, and when it was begun.
    kept: Option<(u64, f64)>,
    writing: Option<Job<Result<(), String>>>,
    /// The latest first.
    recoverables: Vec<Recoverable>,
    warned: bool,
}

impl Recovery {
    pub(crate) fn new(folder: Option<PathBuf>) -> Self {
        let mut recovery = Self { folder, ..Self::default() };
        recovery.scan();
        recovery
    }

    fn scan(&mut self) {
        self.recoverables =
            self.folder.iter().flat_map(|folder| copies::left_behind(folder)).filter_map(Recoverable::new).collect();
        self.recoverables.sort_by_key(|recoverable| std::cmp::Reverse(recoverable.written));
    }

    pub(crate) fn recoverables(&self) -> &[Recoverable] {
        &self.recoverables
    }

    /// The latest work that was left on this file, also by a window that crashed after this one opened.
    pub(crate) fn left_on(&mut self, path: &Path) -> Option<Recoverable> {
        self.scan();
        let path = resolved(path)?;
        self.recoverables
            .iter()
            .find(|it| it.origin.path.as_deref().and_then(resolved).as_ref() == Some(&path))
            .cloned()
    }

    /// Makes `recoverable` this window's own copy. Returns false if another window has recovered or discarded it.
    pub(crate) fn adopt(&mut self, recoverable: &Recoverable) -> bool {
        self.recoverables.retain(|other| other.file != recoverable.file);
        let Some(claim) = Claim::take(&recoverable.file) else { return false };
        self.writing.take().into_iter().for_each(Job::wait);
        self.forget();
        self.own = Some(claim);
        true
    }

    pub(crate) fn discard(&mut self, recoverable: &Recoverable) {
        self.recoverables.retain(|other| other.file != recoverable.file);
        Claim::take(&recoverable.file).into_iter().for_each(Claim::remove);
    }

    fn claim(&mut self) -> Option<PathBuf> {
        if self.own.is_none() {
            self.own = Claim::new(self.folder.as_ref()?);
        }
        self.own.as_ref().map(|claim| claim.file.clone())
    }

    /// Only the first failure is reported.
    fn warn(&mut self, cause: impl std::fmt::Display) -> Result<(), String> {
        if std::mem::replace(&mut self.warned, true) { Ok(()) } else { Err(format!("Autosave does not work: {cause}")) }
    }

    #[cfg(target_arch = "wasm32")]
    pub(crate) fn has_copy_of(&self, revision: u64) -> bool {
        self.writing.is_none() && self.kept.is_some_and(|(kept, _)| kept == revision)
    }

    /// Lets the next copy be written at once.
    pub(crate) fn end_interval(&mut self) {
        self.kept.iter_mut().for_each(|(_, when)| *when = f64::NEG_INFINITY);
    }

    /// Brings the copy up to date with the `unsaved` model and its revision, or removes it if there is none.
    pub(crate) fn keep(
        &mut self,
        context: &Context,
        unsaved: Option<(Arc<Model>, u64)>,
        origin: &Origin,
    ) -> Result<(), String> {
        if let Some(job) = &self.writing {
            let Some(outcome) = job.poll() else { return Ok(()) };
            self.writing = None;
            if let Err(cause) = outcome.flatten() {
                self.warn(cause)?;
            }
        }
        let Some((model, revision)) = unsaved.filter(|_| self.folder.is_some()) else {
            self.forget();
            return Ok(());
        };
        let now = context.input(|input| input.time);
        match self.kept {
            Some((kept, _)) if kept == revision => {}
            Some((_, when)) if now < when + INTERVAL => {
                context.request_repaint_after(Duration::from_secs_f64(when + INTERVAL - now))
            }
            _ => {
                self.kept = Some((revision, now));
                let Some(file) = self.claim() else { return self.warn("its folder cannot be written to") };
                let origin = origin.clone();
                self.writing = Some(Job::start(context, move |_| write_copy(&file, &model, origin)));
            }
        }
        Ok(())
    }

    fn forget(&mut self) {
        self.kept = None;
        self.own.take().into_iter().for_each(Claim::remove);
    }

    /// For a window that is closed on purpose.
    pub(crate) fn close(&mut self) {
        self.writing.take().into_iter().for_each(Job::wait);
        self.folder = None;
        self.forget();
    }
}
