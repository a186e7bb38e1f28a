//! Saving the document, without losing what a file holds.

use std::path::{Path, PathBuf};

use egui::Context;

use super::App;
use super::chooser::Purpose;
use super::dialogs::Dialog;
use super::files::{Next, fingerprint};
use crate::formats;
use crate::gui::request::Request;
use crate::report::output::{Inputs, is_same_file};

impl App {
    /// Saves to the document's own file, after asking if another program has changed it.
    pub(super) fn save(&mut self, context: &Context, next: Option<Next>) {
        match self.session.origin.path.clone() {
            None => self.choose(context, Purpose::SaveAs(next)),
            Some(path) if fingerprint(&path).is_some_and(|now| Some(now) != self.session.origin.fingerprint) => {
                self.dialogs.push(Dialog::Changed(path, next))
            }
            Some(path) => self.save_to(context, path, next),
        }
    }

    /// Saves to `path`, unless the model reads that file. Asks first if that would remove comments.
    pub(super) fn save_to(&mut self, context: &Context, path: PathBuf, next: Option<Next>) {
        // A model that was imported from RON may be saved back.
        let is_model = |file: &Path| formats::is_ron(file) && crate::model::Model::open(file).is_ok();
        let is_source = self.session.origin.source.as_ref().is_some_and(|it| is_same_file(it, &path) && !is_model(it));
        if is_source || Inputs::of(self.session.document.model()).protect(&path).is_err() {
            self.tell_not_saved(format!("{} is an input of this model. Save the model somewhere else.", path.display()))
        } else if formats::has_comments(&path) {
            self.dialogs.push(Dialog::Comments(path, next))
        } else {
            self.write(context, path, None, next)
        }
    }

    pub(super) fn save_with_backup(&mut self, context: &Context, path: PathBuf, next: Option<Next>) {
        match formats::keep_backup(&path) {
            Ok(backup) => self.write(context, path, Some(backup), next),
            Err(error) => self.tell_not_saved(error),
        }
    }

    fn tell_not_saved(&mut self, cause: impl std::fmt::Display) {
        self.dialogs.push(Dialog::Error(format!("{cause}\n\nThe model is still open, and no file has changed.")));
    }

    fn write(&mut self, context: &Context, path: PathBuf, backup: Option<PathBuf>, next: Option<Next>) {
        let mut model = self.session.document.model().clone();
        if let Err(error) = formats::save_model(&mut model, &path) {
            // The old file is whole, so its copy is not needed.
            let _ = backup.map(std::fs::remove_file);
            return self.tell_not_saved(error);
        }
        self.session.document.mark_saved(model);
        let kept = backup.as_deref().and_then(|it| it.file_name()).map(|it| format!(", and kept {}", it.display()));
        self.session.request(Request::Notice(format!("Saved {}{}", path.display(), kept.unwrap_or_default())));
        self.settle_at(Some(path));
        next.into_iter().for_each(|next| self.go_on(context, next));
    }
}
