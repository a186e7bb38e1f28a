//! Asking for a path: in the system's dialog, or in one of our own where the system has none.

mod built_in;
mod extension;

use std::path::PathBuf;
use std::sync::OnceLock;
use std::time::Duration;

use egui::Context;

use self::built_in::BuiltInDialog;
use super::clock::Stopwatch;
use super::job::Job;
use super::question::{Colours, Question, Wanted};

/// rfd gives the same answer for "no dialog" and "cancelled". An answer within this time means "no dialog".
const AT_ONCE: Duration = Duration::from_millis(500);
const ALWAYS_HAS_DIALOG: bool = cfg!(any(windows, target_os = "macos"));

/// A dialog that belongs to the window.
static OWNED: OnceLock<rfd::FileDialog> = OnceLock::new();

/// On Windows, a dialog without an owner can be hidden behind the window, which then seems to ignore its keys.
pub(super) fn set_owner(window: &eframe::CreationContext) {
    if cfg!(windows) {
        OWNED.get_or_init(|| rfd::FileDialog::new().set_parent(window));
    }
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

/// Blocks until the dialog closes. On macOS, rfd passes the dialog to the main thread, as AppKit requires.
fn ask_system(question: Question) -> (Option<PathBuf>, bool) {
    let began = Stopwatch::start();
    let dialog = OWNED.get().cloned().unwrap_or_default().set_title(question.title).set_directory(question.folder);
    let path = match question.wanted {
        Wanted::File => dialog.pick_file(),
        Wanted::Folder => dialog.pick_folder(),
        Wanted::NewFile(name) => {
            let extensions = extension::accepted(&name);
            let dialog = match extensions.first() {
                Some(first) => dialog.add_filter(format!("{} files", first.to_uppercase()), &extensions),
                None => dialog,
            };
            dialog.set_file_name(&name).save_file()
        }
    };
    let shown = ALWAYS_HAS_DIALOG || path.is_some() || began.elapsed() > AT_ONCE;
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
        let answer = self.poll_dialog(context, colours, system)?;
        let completed = match (&answer, &self.question.wanted) {
            (Some(path), Wanted::NewFile(suggested)) => extension::added(path, suggested),
            _ => None,
        };
        let Some(path) = completed.as_deref().filter(|path| path.exists()) else { return Some(completed.or(answer)) };
        // The dialog has not asked about replacing this file, so it opens again with the whole name.
        let (folder, name) = (path.parent().unwrap_or(path), path.file_name().unwrap_or_default().to_string_lossy());
        let question =
            Question { wanted: Wanted::NewFile(name.into()), folder: folder.into(), ..self.question.clone() };
        *self = Self::new(context, question, *system);
        context.request_repaint();
        None
    }

    fn poll_dialog(&mut self, context: &Context, colours: Colours, system: &mut bool) -> Option<Option<PathBuf>> {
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
