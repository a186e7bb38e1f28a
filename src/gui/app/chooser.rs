//! Asking for a path: in the system's dialog, or in one of our own where the system has none.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use egui::Context;
use egui_file_dialog::{DialogState, FileDialog};

use super::files::Next;
use crate::gui::job::Job;
use crate::gui::request::Writer;
use crate::gui::theme::icon;

/// rfd answers "no dialog" as it does "cancelled". Nobody cancels this fast.
const AT_ONCE: Duration = Duration::from_millis(500);

pub(super) enum Purpose {
    Open,
    Import,
    Lesson,
    /// With what is to follow a good save.
    SaveAs(Option<Next>),
    Export(String, Writer),
    Pick {
        key: egui::Id,
        title: String,
        folder: bool,
    },
}

#[derive(Clone)]
pub(super) enum Wanted {
    File,
    Folder,
    /// With the name to suggest.
    NewFile(String),
}

#[derive(Clone)]
pub(super) struct Question {
    pub title: String,
    pub wanted: Wanted,
    pub folder: PathBuf,
}

enum Stage {
    /// It gives the path, and whether a dialog was shown.
    System(Job<(Option<PathBuf>, bool)>),
    Own(Box<FileDialog>),
}

pub(super) struct Chooser {
    pub purpose: Purpose,
    question: Question,
    stage: Stage,
}

fn ask_system(question: Question) -> (Option<PathBuf>, bool) {
    let (began, dialog) =
        (Instant::now(), rfd::FileDialog::new().set_title(question.title).set_directory(question.folder));
    let path = match question.wanted {
        Wanted::File => dialog.pick_file(),
        Wanted::Folder => dialog.pick_folder(),
        Wanted::NewFile(name) => dialog.set_file_name(name).save_file(),
    };
    let shown = path.is_some() || began.elapsed() > AT_ONCE;
    (path, shown)
}

fn own_dialog(question: &Question) -> Stage {
    let dialog = FileDialog::new()
        .title(&question.title)
        .initial_directory(question.folder.clone())
        .default_size([720.0, 400.0]);
    let mut dialog = dialog
        .anchor(egui::Align2::CENTER_CENTER, [0.0, 0.0])
        .default_file_icon(icon::FILE)
        .default_folder_icon(icon::FOLDER);
    let labels = dialog.labels_mut();
    (labels.open_button, labels.save_button, labels.cancel_button) = ("Open".into(), "Save".into(), "Cancel".into());
    match &question.wanted {
        Wanted::File => dialog.pick_file(),
        Wanted::Folder => dialog.pick_directory(),
        Wanted::NewFile(name) => {
            dialog = dialog.default_file_name(name);
            dialog.save_file();
        }
    }
    Stage::Own(Box::new(dialog))
}

impl Chooser {
    pub(super) fn new(context: &Context, purpose: Purpose, question: Question, system: bool) -> Self {
        let own = question.clone();
        let stage =
            if system { Stage::System(Job::start(context, move |_| ask_system(own))) } else { own_dialog(&question) };
        Self { purpose, question, stage }
    }

    /// The answer once there is one: a path, or none if the user cancelled. Clears `system` if it has no dialogs.
    pub(super) fn poll(&mut self, context: &Context, system: &mut bool) -> Option<Option<PathBuf>> {
        match &mut self.stage {
            Stage::System(job) => match job.poll()? {
                Ok((path, true)) => Some(path),
                _ => {
                    (self.stage, *system) = (own_dialog(&self.question), false);
                    context.request_repaint();
                    None
                }
            },
            Stage::Own(dialog) => {
                // Its search and path fields are always black, and can be read only in the dark theme.
                let theme = context.options(|options| options.theme_preference);
                context.set_theme(egui::Theme::Dark);
                dialog.update(context);
                context.set_theme(theme);
                match dialog.state() {
                    DialogState::Open => None,
                    DialogState::Picked(path) => Some(Some(path.clone())),
                    _ => Some(None),
                }
            }
        }
    }
}
