//! Asking for a path: in the system's dialog, or in one of our own where the system has none.

mod built_in;

use std::path::PathBuf;
use std::time::Duration;

use egui::{Color32, Context};

use self::built_in::BuiltInDialog;
use super::clock::Stopwatch;
use super::job::Job;

/// rfd gives the same answer for "no dialog" and "cancelled". An answer within this time means "no dialog".
const AT_ONCE: Duration = Duration::from_millis(500);

#[derive(Clone)]
pub(crate) enum Wanted {
    File,
    Folder,
    /// With the name to suggest.
    NewFile(String),
}

#[derive(Clone)]
pub(crate) struct Question {
    pub title: String,
    pub wanted: Wanted,
    pub folder: PathBuf,
}

/// The colours of the theme that the built-in dialog needs.
#[derive(Clone, Copy)]
pub(crate) struct Colours {
    pub field: Color32,
    pub selection: Color32,
    pub text: Color32,
}

enum Stage {
    /// It gives the path, and whether a dialog was shown.
    System(Job<(Option<PathBuf>, bool)>),
    Own(Box<BuiltInDialog>),
}

pub(crate) struct Chooser {
    question: Question,
    stage: Stage,
}

fn ask_system(question: Question) -> (Option<PathBuf>, bool) {
    let (began, dialog) =
        (Stopwatch::start(), rfd::FileDialog::new().set_title(question.title).set_directory(question.folder));
    let path = match question.wanted {
        Wanted::File => dialog.pick_file(),
        Wanted::Folder => dialog.pick_folder(),
        Wanted::NewFile(name) => dialog.set_file_name(name).save_file(),
    };
    let shown = path.is_some() || began.elapsed() > AT_ONCE;
    (path, shown)
}

fn built_in_dialog(question: &Question) -> Stage {
    Stage::Own(Box::new(BuiltInDialog::new(question)))
}

impl Chooser {
    pub(crate) fn new(context: &Context, question: Question, system: bool) -> Self {
        let own = question.clone();
        let stage = if system {
            Stage::System(Job::start(context, move |_| ask_system(own)))
        } else {
            built_in_dialog(&question)
        };
        Self { question, stage }
    }

    /// The answer once there is one: a path, or none if the user cancelled. Clears `system` if it has no dialogs.
    pub(crate) fn poll(&mut self, context: &Context, colours: Colours, system: &mut bool) -> Option<Option<PathBuf>> {
        match &mut self.stage {
            Stage::System(job) => match job.poll()? {
                Ok((path, true)) => Some(path),
                _ => {
                    (self.stage, *system) = (built_in_dialog(&self.question), false);
                    context.request_repaint();
                    None
                }
            },
            Stage::Own(dialog) => dialog.show(context, colours),
        }
    }
}
