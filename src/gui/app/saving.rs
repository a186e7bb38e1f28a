//! Saving the document, without losing what a file holds.

use std::path::PathBuf;

use egui::Context;

use super::App;
use super::dialogs::Dialog;
use super::pending::{Next, Purpose};
use crate::gui::platform::files;
use crate::gui::state::request::Request;
use crate::lesson::Lesson;

/// More are listed in a dialog, which stays until it is closed.
const MAX_SOURCES_IN_NOTICE: usize = 3;

impl App {
    /// Saves to the document's own file, after asking if another program has changed it.
    pub(super) fn save(&mut self, context: &Context, next: Option<Next>) {
        match self.session.origin.path.clone() {
            None => self.choose(context, Purpose::SaveAs(next)),
            Some(path) if files::would_leave_files_behind(self.session.document.model(), &path) => {
                self.choose(context, Purpose::SaveAs(next))
            }
            Some(path) if files::fingerprint(&path).is_some_and(|now| Some(now) != self.session.origin.fingerprint) => {
                self.dialogs.push(Dialog::Changed(path, next))
            }
            Some(path) => self.save_to(context, path, next),
        }
    }

    /// Saves to `path`, unless the model reads that file. Asks first if that would remove comments.
    pub(super) fn save_to(&mut self, context: &Context, path: PathBuf, next: Option<Next>) {
        if files::is_input(&path, self.session.document.model(), &self.session.origin) {
            self.tell_not_saved(format!("{} is an input of this model. Save the model somewhere else.", path.display()))
        } else if files::has_comments(&path) {
            self.dialogs.push(Dialog::Comments(path, next))
        } else {
            self.write(context, path, false, next)
        }
    }

    /// The model's bundle becomes the document's file. That of a lesson is a copy to hand out.
    pub(super) fn save_bundle(&mut self, context: &Context, path: PathBuf, lesson: Option<&Lesson>) {
        let path = match files::with_bundle_extension(path) {
            Ok(path) => path,
            Err(cause) => return self.tell_not_saved(cause),
        };
        let Some(lesson) = lesson else { return self.save_to(context, path, None) };
        match files::save_lesson(lesson, &path, &self.session.inputs()) {
            Ok(sources) => {
                self.session.request(Request::Notice(files::written("Saved the handout as", &path)));
                self.tell_included("bundle", sources);
            }
            Err(cause) => self.tell_not_saved(cause),
        }
    }

    /// Says which files went into a bundle or a link, since a model from someone else may name any of the user's.
    pub(super) fn tell_included(&mut self, container: &str, sources: Vec<String>) {
        if sources.len() > MAX_SOURCES_IN_NOTICE {
            self.dialogs.push(Dialog::Included(format!("The {container} includes these files"), sources));
        } else {
            let notice = |source: &String| Request::Notice(format!("The {container} includes {source}"));
            self.session.requests.extend(sources.iter().map(notice));
        }
    }

    /// Keeps the recovery copy of unsaved work up to date.
    pub(super) fn autosave(&mut self, context: &Context) {
        let document = &self.session.document;
        let unsaved = document.is_modified().then(|| (document.snapshot(), document.revision()));
        if let Err(warning) = self.recovery.keep(context, unsaved, &self.session.origin) {
            self.session.request(Request::Notice(warning));
            context.request_repaint();
        }
    }

    fn tell_not_saved(&mut self, cause: impl std::fmt::Display) {
        self.dialogs.push(Dialog::Error(format!("{cause}\n\nThe model is still open, and no file has changed.")));
    }

    /// With `backup`, a copy of the old file is kept.
    pub(super) fn write(&mut self, context: &Context, path: PathBuf, backup: bool, next: Option<Next>) {
        let mut model = self.model_to_save();
        let is_own = self.session.origin.path.as_ref() == Some(&path);
        let backup = backup || is_own && files::drops_part_of_bundle(&model, &path);
        let (saved, backup) = match files::save_model(&mut model, &path, backup) {
            Ok(outcome) => outcome,
            Err(error) => return self.tell_not_saved(error),
        };
        self.session.document.mark_saved(model);
        let kept = backup.as_deref().and_then(|it| it.file_name()).map(|it| format!(", and kept {}", it.display()));
        self.session.request(Request::Notice(files::written("Saved", &path) + &kept.unwrap_or_default()));
        if let Some(folder) = saved.unpacked {
            let text =
                format!("The bundle's files are copied to {}. Keep that folder with the model.", folder.display());
            self.session.request(Request::Notice(text));
        }
        if self.session.document.model().master().is_some() && !is_own {
            self.session.request(Request::Notice(
                "This master has the solution and the answers. Give students the handout.".into(),
            ));
        }
        self.tell_included("bundle", saved.bundled);
        self.set_path(Some(path));
        next.into_iter().for_each(|next| self.proceed(context, next));
    }
}
