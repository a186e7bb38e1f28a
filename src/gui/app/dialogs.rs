//! The modal dialogs.

use std::path::PathBuf;

use egui::{Context, Ui};

use super::App;
use super::links::{SiteQuestion, address_field};
use super::pending::{Next, Purpose};
use super::teaching::{HandIn, HandoutInMaking};
use crate::formats::export::Exported;
use crate::gui::panels::command_palette::CommandPalette;
use crate::gui::panels::import::Import;
use crate::gui::panels::problems::Rows;
use crate::gui::platform::files;
use crate::gui::platform::recovery::Recoverable;
use crate::gui::state::request::Request;

use crate::gui::widgets::{focus, form, theme};
use crate::model::form::Describe;
use crate::model::quantity::Point;
use crate::model::templates::topologies::Blueprint;
use crate::model::units::counted;

pub(super) enum Dialog {
    Error(String),
    Unsaved(Next),
    /// Another program has changed the file that is about to be saved.
    Changed(PathBuf, Option<Next>),
    /// The file that is about to be saved has comments.
    Comments(PathBuf, Option<Next>),
    /// An export that leaves something out, with its file's name.
    Losses(String, Exported),
    /// A bundle is to be saved while a lesson is open.
    BundleSubject,
    Handout(HandoutInMaking),
    HandIn(HandIn),
    LeaveLesson,
    /// A title, and the files that went into a bundle or a link.
    Included(String, Vec<String>),
    /// With what has been typed.
    OpenLink(String),
    Site(SiteQuestion),
    /// Run was pressed on a model with warnings.
    Warnings(Rows),
    Build(Blueprint),
    /// With the file, unless the text was pasted.
    Import(Box<Import>, Option<PathBuf>),
    Recover(Box<RecoveryOffer>),
    Find(CommandPalette),
    Shortcuts,
    About,
}

/// Unsaved work that a crash left on a file that is being opened.
pub(super) struct RecoveryOffer {
    pub recoverable: Recoverable,
    pub path: PathBuf,
    /// Whether the file has changed since the work was begun.
    pub changed: bool,
    /// What reading the file gave.
    pub read: Option<Request>,
}

impl RecoveryOffer {
    fn show(&self, ui: &mut Ui) {
        let age = match self.recoverable.age().as_secs() / 60 {
            0 => "less than a minute".into(),
            minutes @ ..120 => counted(minutes, "minute"),
            minutes @ ..2880 => counted(minutes / 60, "hour"),
            minutes => counted(minutes / 1440, "day"),
        };
        ui.label(format!(
            "CloudSketch closed with unsaved work on {}. The work is {age} old.",
            files::shown(&self.path)
        ));
        if self.changed {
            theme::warning(ui, "The file has changed since then. The unsaved work does not have those changes.");
        }
        ui.weak("\"Not now\" opens the file as it is, and keeps the work for later.");
    }
}

/// Shows a dialog whose buttons end it. Returns the index of the one pressed; the first is the main one, and the
/// last is also what Escape means.
fn ask(context: &Context, title: &str, width: f32, buttons: &[&str], body: impl FnOnce(&mut Ui)) -> Option<usize> {
    let mut pressed = None;
    let closed = theme::dialog(context, title, width, |ui| {
        egui::ScrollArea::vertical()
            .max_height(context.content_rect().height() - 180.0)
            .show(ui, |ui| focus::follow(ui, body));
        theme::footer(ui, |ui| {
            let mut button = |index: usize| {
                if index == 0 { theme::default_button(ui, buttons[0]) } else { ui.button(buttons[index]) }
            };
            pressed = (0..buttons.len()).filter(|&index| button(index).clicked()).last();
        });
    });
    pressed.or(closed.then_some(buttons.len() - 1))
}

fn say(text: impl Into<String>) -> impl FnOnce(&mut Ui) {
    move |ui| _ = ui.add(egui::Label::new(text.into()).selectable(true))
}

impl App {
    pub(super) fn show_dialogs(&mut self, context: &Context) {
        if let Some(dialog) = self.dialogs.pop() {
            let index = self.dialogs.len();
            match self.show_dialog(context, dialog) {
                Some(open) => self.dialogs.insert(index, open),
                None => context.request_repaint(),
            }
        }
    }

    /// Gives the dialog back while it stays open.
    fn show_dialog(&mut self, context: &Context, mut dialog: Dialog) -> Option<Dialog> {
        let answer = match &mut dialog {
            Dialog::Error(text) => ask(context, "Error", 520.0, &["Close"], say(&*text)),
            Dialog::Unsaved(_) => {
                let text = format!("\"{}\" has changes that are not saved.", self.name());
                ask(context, "Save your changes?", 420.0, &["Save", "Discard them", "Cancel"], say(text))
            }
            Dialog::Changed(path, _) => {
                let text = format!(
                    "{} was changed by another program. If you overwrite it, those changes are lost.",
                    path.display()
                );
                ask(context, "The file has changed", 460.0, &["Save as…", "Overwrite", "Cancel"], say(text))
            }
            Dialog::Comments(path, _) => {
                let text = format!(
                    "{} has comments, and saving removes them. A copy of the file as it is now will be kept beside it, \
                     with a name that ends in .bak.",
                    path.display()
                );
                ask(
                    context,
                    "The file has comments",
                    460.0,
                    &["Save and keep a backup", "Save as…", "Cancel"],
                    say(text),
                )
            }
            Dialog::Losses(_, exported) => {
                ask(context, "This format cannot store the whole model", 560.0, &["Export…", "Cancel"], |ui| {
                    exported.losses.iter().for_each(|loss| theme::warning(ui, loss))
                })
            }
            Dialog::BundleSubject => {
                let text =
                    "A lesson is open. Save your work to go on with it later, or the lesson to give it to others.";
                ask(context, "What goes into the bundle?", 460.0, &["My work…", "The lesson…", "Cancel"], say(text))
            }
            Dialog::Handout(making) if self.deliver(context, making) => Some(0),
            Dialog::Handout(making) => ask(context, "Making the handout", 420.0, &["Cancel"], |ui| making.show(ui)),
            Dialog::HandIn(answers) => {
                let mut entered = false;
                let answer = ask(context, "Hand in", 440.0, &["Save the file…", "Cancel"], |ui| {
                    entered = answers.show(ui, &self.session)
                });
                answer.or(entered.then_some(0)).filter(|&answer| answer != 0 || answers.has_name())
            }
            Dialog::LeaveLesson => {
                let text = "You get a copy of the model without the lesson, its locks, your name and your answers. That copy cannot be handed in.";
                ask(context, "Leave the lesson?", 440.0, &["Leave it", "Cancel"], say(text))
            }
            Dialog::Included(title, sources) => ask(context, title, 640.0, &["Close"], say(sources.join("\n"))),
            Dialog::OpenLink(text) => {
                let mut entered = false;
                let answer = ask(context, "Open a link", 520.0, &["Open it", "Cancel"], |ui| {
                    entered = address_field(ui, "Paste the link", text)
                });
                answer.or(entered.then_some(0))
            }
            Dialog::Site(question) => {
                let (buttons, mut entered) = ([question.action(), "Cancel"], false);
                let answer = ask(context, "Site for links", 520.0, &buttons, |ui| entered = question.show(ui));
                answer.or(entered.then_some(0)).filter(|&answer| answer != 0 || question.check())
            }
            Dialog::Warnings(rows) => {
                let (revision, mut acted) = (self.session.document.revision(), false);
                let answer = ask(context, "Before you run", 640.0, &["Run anyway", "Cancel"], |ui| {
                    acted = rows.show(ui, &mut self.session)
                });
                // After a fix the run goes on. It comes back here if a warning is left.
                if self.session.document.revision() != revision {
                    self.views.runner.run();
                }
                answer.or(acted.then_some(1))
            }
            Dialog::Build(blueprint) => ask(context, "Insert a network", 400.0, &["Insert it", "Cancel"], |ui| {
                form::show(ui, &mut self.session, "blueprint", |form| blueprint.describe(form));
            }),
            Dialog::Import(import, path) => {
                let ended = import.show(context, &mut self.session);
                if let Some(path) = path {
                    self.session.requests.iter_mut().for_each(|request| request.set_source(path));
                }
                ended.then_some(0)
            }
            Dialog::Recover(offer) => {
                ask(context, "Recover unsaved work?", 460.0, &["Recover", "Discard it", "Not now"], |ui| offer.show(ui))
            }
            Dialog::Find(palette) => palette.show(context, &mut self.session).then_some(0),
            Dialog::Shortcuts => ask(context, "Shortcuts and gestures", 980.0, &["Close"], super::shortcuts::show),
            Dialog::About => {
                let text = "Draw a datacenter, simulate it, and read the charts.\n\nLicence: MIT or Apache-2.0. The typeface is Inter (SIL Open Font License), and the icons are Phosphor (MIT).";
                ask(context, concat!("CloudSketch ", env!("CARGO_PKG_VERSION")), 420.0, &["Close"], say(text))
            }
        };
        match (dialog, answer) {
            (dialog, None) => return Some(dialog),
            (Dialog::Unsaved(next), Some(0)) => self.save(context, Some(next)),
            (Dialog::Unsaved(next), Some(1)) => self.proceed(context, next),
            (Dialog::Changed(_, next), Some(0)) => self.choose(context, Purpose::SaveAs(next)),
            (Dialog::Changed(path, next), Some(1)) => self.save_to(context, path, next),
            (Dialog::Comments(path, next), Some(0)) => self.write(context, path, true, next),
            (Dialog::Comments(_, next), Some(1)) => self.choose(context, Purpose::SaveAs(next)),
            (Dialog::Recover(offer), Some(0)) => self.leave(context, Next::Recover(Box::new(offer.recoverable))),
            (Dialog::Recover(offer), Some(1)) => {
                self.recovery.discard(&offer.recoverable);
                self.open_read(offer.path, offer.read);
            }
            (Dialog::Recover(offer), _) => self.open_read(offer.path, offer.read),
            (Dialog::Losses(name, exported), Some(0)) => self.session.request(Request::save(name, exported.text)),
            (Dialog::BundleSubject, Some(0)) => self.choose(context, Purpose::SaveBundle(None)),
            (Dialog::BundleSubject, Some(1)) => {
                let lesson = self.session.lesson().cloned().map(Box::new);
                self.choose(context, Purpose::SaveBundle(lesson))
            }
            (Dialog::LeaveLesson, Some(0)) => {
                self.session.request(Request::open(self.model_to_save().without_exercise()))
            }
            (Dialog::HandIn(answers), Some(0)) => self.hand_in(&answers),
            (Dialog::OpenLink(text), Some(0)) => self.session.request(Request::OpenLink(text)),
            (Dialog::Site(question), Some(0)) => self.set_site(context, &question),
            (Dialog::Warnings(_), Some(0)) => {
                self.views.runner.mark_seen(&self.session.problems);
                self.views.runner.run();
            }
            (Dialog::Build(blueprint), Some(0)) => {
                self.insert("Insert a network", blueprint.build(), Point::default());
                self.session.document.selection.clear();
                self.views.canvas.board.camera.fit();
            }
            _ => {}
        }
        None
    }
}
