//! Choosing files, and replacing the document without losing work.

use std::path::{Path, PathBuf};

use egui::{Context, ViewportCommand};

use super::dialogs::{Dialog, RecoveryOffer};
use super::pending::{Next, Purpose};
use super::workbench::Workbench;
use super::{App, Views};
use crate::formats::bundle;
use crate::gui::panels::import::Import;
use crate::gui::platform::IN_BROWSER;
use crate::gui::platform::file_dialog::Chooser;
use crate::gui::platform::files::{self, Native, Origin, fingerprint};
use crate::gui::platform::job::Job;
use crate::gui::platform::question::{Colours, Question, Wanted};
use crate::gui::state::command::View;
use crate::gui::state::request::{Opening, Request};
use crate::gui::state::session::Session;
use crate::gui::widgets::file_preview::more_warnings;
use crate::gui::widgets::theme;
use crate::lesson::Lesson;
use crate::report::table::slug;

const MAX_RECENT: usize = 8;
/// More notices than this would cover the window.
const MAX_WARNINGS: usize = 5;

#[derive(Default)]
pub(super) struct Files {
    pub closing: bool,
    /// Where the files that come in links are kept, for recovered work to find them. Without it they stay in memory.
    pub link_folder: Option<PathBuf>,
    system_dialogs: bool,
    chooser: Option<(Purpose, Chooser)>,
    /// Gives none for a file that is to be imported.
    reading: Option<(PathBuf, Job<Option<Request>>)>,
    writing: Vec<Job<Request>>,
}

impl Files {
    pub(super) fn new(link_folder: Option<PathBuf>) -> Self {
        Self { link_folder, ..Self::default() }
    }

    pub(super) fn is_choosing(&self) -> bool {
        self.chooser.is_some()
    }
}

/// A lesson whose bounds come from its solution is opened as a master, from which a handout can be made.
pub(super) fn lesson_request(lesson: &Lesson) -> Request {
    if lesson.needs_handout() { Request::open(lesson.to_master()) } else { Request::lesson(lesson) }
}

/// The request that opens what was read from `path`.
fn open_request(path: &Path, read: Result<Native, String>) -> Request {
    match read {
        Ok(Native::Example(model)) => Request::open(model),
        Ok(Native::Model(model, warnings)) => {
            Request::Open(Box::new(Opening { model, path: Some(path.into()), warnings, ..Opening::default() }))
        }
        Ok(Native::Lesson(lesson)) => {
            let mut request = lesson_request(&lesson);
            request.set_source(path);
            request
        }
        Err(error) => Request::Error(error),
    }
}

impl App {
    pub(crate) fn use_system_dialogs(&mut self) {
        self.files.system_dialogs = true;
    }

    pub(super) fn choose(&mut self, context: &Context, purpose: Purpose) {
        let (title, wanted) = match &purpose {
            Purpose::Open => ("Open", Wanted::File),
            Purpose::Import => ("Import a trace, workflow, table or platform", Wanted::File),
            Purpose::Lesson => ("Open a lesson", Wanted::File),
            Purpose::SaveAs(_) => ("Save the model as", Wanted::NewFile(self.name_to_save_as())),
            Purpose::SaveBundle(Some(lesson)) => (
                "Save the handout",
                Wanted::NewFile(format!(
                    "{}.{}",
                    slug(&format!("{} handout", lesson.exercise.title), "-"),
                    bundle::EXTENSION
                )),
            ),
            Purpose::SaveBundle(None) => ("Save as a bundle", Wanted::NewFile(self.file_name(bundle::EXTENSION))),
            Purpose::Export(name, _) => ("Export", Wanted::NewFile(name.clone())),
            Purpose::Pick { title, folder, .. } => {
                (title.as_str(), if *folder { Wanted::Folder } else { Wanted::File })
            }
        };
        let folder = files::start_folder(self.preferences.folder.clone());
        let question = Question { title: title.into(), wanted, folder };
        if self.files.chooser.is_none() {
            self.files.chooser = Some((purpose, Chooser::new(context, question, self.files.system_dialogs)));
        }
    }

    /// A download has no folder in which the model could find its files, so a browser packs them in.
    fn name_to_save_as(&self) -> String {
        if IN_BROWSER && files::reads_files(self.session.document.model()) {
            self.file_name(bundle::EXTENSION)
        } else if self.session.origin.path.is_some() {
            self.name()
        } else if self.session.document.model().master().is_some() {
            self.file_name("ron").replace(".ron", "-master.ron")
        } else {
            self.file_name("ron")
        }
    }

    fn chosen(&mut self, context: &Context, purpose: Purpose, path: PathBuf) {
        self.preferences.folder = path.parent().map(Into::into);
        match purpose {
            Purpose::Open => self.read(context, path),
            Purpose::Import => self.import(path),
            Purpose::Lesson => self.session.request(open_request(&path, files::read_lesson(&path))),
            Purpose::SaveAs(next) => self.save_to(context, path, next),
            Purpose::SaveBundle(lesson) => self.save_bundle(context, path, lesson.as_deref()),
            Purpose::Export(_, content) => {
                let inputs: Vec<PathBuf> = self.session.inputs().into_iter().chain(self.marks.inputs()).collect();
                self.files.writing.push(Job::start(context, move |_| {
                    files::export(&path, content, &inputs)
                        .map_or_else(Request::Error, |()| Request::Notice(files::written("Wrote", &path)))
                }))
            }
            Purpose::Pick { key, .. } => self.session.picked = Some((key, path)),
        }
    }

    pub(super) fn read(&mut self, context: &Context, path: PathBuf) {
        let own = path.clone();
        let job = Job::start(context, move |_| files::read_native(&own).map(|read| open_request(&own, read)));
        self.files.reading = Some((path, job));
    }

    fn import(&mut self, path: PathBuf) {
        self.dialogs.push(Dialog::Import(Box::new(Import::file(path.clone())), Some(path)));
    }

    /// Goes on with what reading `path` gave, after offering the unsaved work that a crash left on that file.
    fn finish_reading(&mut self, path: PathBuf, read: Option<Request>) {
        match (self.recovery.left_on(&path), read) {
            (Some(recoverable), read) => {
                let changed =
                    recoverable.origin.fingerprint.zip(fingerprint(&path)).is_some_and(|(then, now)| then != now);
                self.dialogs.push(Dialog::Recover(Box::new(RecoveryOffer { recoverable, path, changed, read })))
            }
            (None, read) => self.open_read(path, read),
        }
    }

    pub(super) fn open_read(&mut self, path: PathBuf, read: Option<Request>) {
        match read {
            Some(request) => self.session.request(request),
            None => self.import(path),
        }
    }

    /// `file` is the one to open among what was dropped, and `whole` is all of it. A folder or a zip is marked
    /// if it is dropped on the Marks tab or on a master.
    pub(super) fn take_drop(&mut self, context: &Context, file: PathBuf, whole: &Path) {
        let (model, is_marks) = (self.session.document.model(), self.views.view == View::Marks);
        let can_mark = is_marks && (model.exercise.is_some() || self.marks.has_class()) || model.master().is_some();
        if can_mark && !self.start_page && files::is_folder_or_zip(whole) {
            self.views.view = View::Marks;
            self.marks.mark(context, &mut self.session, whole);
        } else {
            self.read(context, file);
        }
    }

    /// Handles dropped files, answers from the dialog, and what other threads have read or written.
    pub(super) fn follow_files(&mut self, context: &Context) {
        let dropped = context.input(|input| input.raw.dropped_files.first().map(|file| file.path().to_owned()));
        if let Some(path) = dropped.filter(|_| !self.files.is_choosing()) {
            self.take_drop(context, path.clone(), &path);
        }
        let palette = theme::palette_for(context.global_style().visuals.dark_mode);
        let colours = Colours { field: palette.control, selection: palette.accent_soft, text: palette.text };
        if let Some(answer) =
            self.files.chooser.as_mut().and_then(|(_, it)| it.poll(context, colours, &mut self.files.system_dialogs))
        {
            context.request_repaint();
            if let Some(((purpose, _), path)) = self.files.chooser.take().zip(answer) {
                self.chosen(context, purpose, path);
            }
        }
        if let Some((outcome, (path, _))) =
            self.files.reading.as_ref().and_then(|it| it.1.poll()).and_then(|it| Some((it, self.files.reading.take()?)))
        {
            context.request_repaint();
            self.finish_reading(path, outcome.unwrap_or_else(|error| Some(Request::Error(error))));
        }
        self.files.writing.retain(|job| {
            job.poll().map(|outcome| self.session.request(outcome.unwrap_or_else(Request::Error))).is_none()
        });
    }

    /// Goes on to `next`, after asking about unsaved work.
    pub(super) fn leave(&mut self, context: &Context, next: Next) {
        if self.session.document.is_modified() {
            self.dialogs.push(Dialog::Unsaved(next))
        } else {
            self.proceed(context, next)
        }
    }

    pub(super) fn proceed(&mut self, context: &Context, next: Next) {
        match next {
            Next::Quit => {
                // A failure is shown on the Marks tab already.
                let _ = self.marks.flush();
                self.files.closing = true;
                self.files.writing.drain(..).for_each(Job::wait);
                self.recovery.close();
                context.send_viewport_cmd(ViewportCommand::Close);
            }
            Next::Open(opening) => self.open(*opening),
            Next::Recover(recoverable) if self.recovery.adopt(&recoverable) => {
                let Origin { path, source, fingerprint } = recoverable.origin;
                self.open(Opening { model: recoverable.model, path, source, ..Opening::default() });
                // Saving asks first if the file has changed since this work was begun.
                self.session.origin.fingerprint = fingerprint;
                self.session.document.mark_unsaved();
            }
            Next::Recover(_) => {
                self.dialogs.push(Dialog::Error("Another window has already recovered or discarded this work.".into()))
            }
        }
        context.request_repaint();
    }

    fn open(&mut self, Opening { model, path, source, mut warnings }: Opening) {
        self.views = Views { workbench: Workbench::of(&model), ..Views::default() };
        (self.session, self.start_page) = (Session::new(model), false);
        self.session.origin.source = source.map(files::absolute);
        self.set_path(path);
        if warnings.len() > MAX_WARNINGS {
            let rest = more_warnings(warnings.len());
            warnings.splice(MAX_WARNINGS - 1.., [rest]);
        }
        self.session.requests.extend(warnings.into_iter().map(Request::Notice));
    }

    pub(super) fn set_path(&mut self, path: Option<PathBuf>) {
        let path = path.map(files::absolute);
        if let Some(path) = &path {
            self.preferences.recent.retain(|other| other != path);
            self.preferences.recent.insert(0, path.clone());
            self.preferences.recent.truncate(MAX_RECENT);
            self.preferences.folder = path.parent().map(Into::into);
        }
        self.session.origin.fingerprint = path.as_deref().and_then(fingerprint);
        self.session.origin.path = path;
    }
}
