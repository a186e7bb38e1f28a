//! A copy of unsaved work, which outlives a crash.
//!
//! Each window keeps `NAME.ron` beside a `NAME.lock` that it holds locked. The system frees the lock however the
//! process ends, so a copy whose lock can be taken was left behind.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use egui::Context;

use crate::formats::{self, FileError};
use crate::gui::job::Job;
use crate::gui::request::{Arrival, Request};
use crate::gui::session::Session;
use crate::model::Model;

/// The least time between two copies, in seconds.
const INTERVAL: f64 = 2.0;
/// Begins a copy's first line, which names the document's own file.
const ORIGIN: &str = "// Unsaved work on ";

/// A copy, with the lock that makes it ours.
struct Claim {
    file: PathBuf,
    _lock: File,
}

impl Claim {
    fn take(file: PathBuf) -> Option<Self> {
        let lock = File::options().create(true).append(true).open(file.with_extension("lock")).ok()?;
        lock.try_lock().ok().map(|()| Self { file, _lock: lock })
    }

    fn remove(self) {
        let _ = (fs::remove_file(&self.file), fs::remove_file(self.file.with_extension("lock")));
    }
}

/// Work that another window left behind.
pub(super) struct Orphan {
    claim: Claim,
    pub model: Model,
    pub path: Option<PathBuf>,
}

impl Orphan {
    fn read(file: PathBuf) -> Option<Self> {
        let claim = Claim::take(file)?;
        let text = fs::read_to_string(&claim.file).ok()?;
        let path = text.lines().next().and_then(|line| serde_json::from_str(line.strip_prefix(ORIGIN)?).ok());
        Some(Self { model: Model::from_ron(&text).ok()?, path, claim })
    }

    pub(super) fn discard(self) {
        self.claim.remove();
    }
}

#[derive(Default)]
pub(super) struct Recovery {
    folder: Option<PathBuf>,
    own: Option<Claim>,
    /// The revision that the copy has, and when it was begun.
    kept: Option<(u64, f64)>,
    writing: Option<Job<Result<(), FileError>>>,
    pub orphans: Vec<Orphan>,
    /// Recovered work keeps its old copy until this window has made its own.
    adopted: Option<Claim>,
    warned: bool,
}

impl Recovery {
    pub(super) fn new(folder: Option<PathBuf>) -> Self {
        let files = folder.iter().flat_map(fs::read_dir).flatten().flatten().map(|entry| entry.path());
        let orphans =
            files.filter(|file| file.extension().is_some_and(|it| it == "ron")).filter_map(Orphan::read).collect();
        Self { folder, orphans, ..Self::default() }
    }

    pub(super) fn recover(&mut self, orphan: usize) -> Request {
        let Orphan { claim, model, path } = self.orphans.remove(orphan);
        self.adopted = Some(claim);
        Request::Open(Box::new(Arrival { model, path, unsaved: true, lesson: None }))
    }

    fn claim(&mut self) -> Option<PathBuf> {
        if self.own.is_none() {
            let (folder, now) =
                (self.folder.as_ref()?, SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default());
            self.own = fs::create_dir_all(folder)
                .ok()
                .and_then(|()| Claim::take(folder.join(format!("{}-{}.ron", std::process::id(), now.as_nanos()))));
        }
        self.own.as_ref().map(|claim| claim.file.clone())
    }

    fn warn(&mut self, session: &mut Session, cause: impl std::fmt::Display) {
        if !std::mem::replace(&mut self.warned, true) {
            session.request(Request::Notice(format!("Autosave does not work: {cause}")));
        }
    }

    /// Brings the copy up to date, or removes it if nothing is unsaved.
    pub(super) fn keep(&mut self, context: &Context, session: &mut Session, path: Option<&Path>) {
        if let Some(job) = &self.writing {
            let Some(outcome) = job.poll() else { return };
            self.writing = None;
            match outcome.and_then(|written| written.map_err(|error| error.to_string())) {
                Ok(()) => self.adopted.take().into_iter().for_each(Claim::remove),
                Err(cause) => self.warn(session, cause),
            }
        }
        let (revision, now) = (session.document.revision(), context.input(|input| input.time));
        match self.kept {
            _ if self.folder.is_none() => {}
            _ if !session.document.is_modified() => self.forget(),
            Some((kept, _)) if kept == revision => {}
            Some((_, when)) if now < when + INTERVAL => {
                context.request_repaint_after(Duration::from_secs_f64(when + INTERVAL - now))
            }
            _ => {
                self.kept = Some((revision, now));
                let Some(file) = self.claim() else { return self.warn(session, "its folder cannot be written to") };
                let (model, origin) = (session.document.snapshot(), serde_json::to_string(&path).unwrap_or_default());
                let text = move || format!("{ORIGIN}{origin}\n{}", formats::portable(Model::clone(&model)).to_ron());
                self.writing = Some(Job::start(context, move |_| formats::write_atomic(&file, text().as_bytes())));
            }
        }
    }

    fn forget(&mut self) {
        self.kept = None;
        self.own.take().into_iter().for_each(Claim::remove);
    }

    /// For a window that is closed on purpose.
    pub(super) fn close(&mut self) {
        self.writing.take().into_iter().for_each(Job::wait);
        self.folder = None;
        self.forget();
    }
}
