//! Asking for a path: in the system's dialog, or in one of our own where the system has none.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use egui::Context;

use super::files::Next;
use super::own_dialog::OwnDialog;
use crate::gui::job::Job;
use crate::gui::request::Writer;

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
    Own(Box<OwnDialog>),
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
    Stage::Own(Box::new(OwnDialog::new(question)))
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
            Stage::Own(dialog) => dialog.show(context),
        }
    }
}
