//! The page that checks the exercise, and hands it out.

use std::sync::Arc;

use egui::{RichText, Ui};

use crate::gui::platform::job::Derived;
use crate::gui::state::command::Command;
use crate::gui::state::request::Request;
use crate::gui::state::session::Session;
use crate::gui::widgets::commands;
use crate::gui::widgets::prose::{self, heading, item, tick};
use crate::gui::widgets::theme::{self, icon};
use crate::lesson::review::{Finding, Rating, review};
use crate::lesson::{Lesson, in_points};

#[derive(Default)]
pub(super) struct HandingOut {
    /// The points in all and the findings, by the document's revision. The error is a fault of the exercise.
    review: Derived<u64, Result<(f64, Vec<Finding>), String>>,
}

fn findings(ui: &mut Ui, findings: &[Finding]) {
    for finding in findings {
        let mark = match finding.rating {
            Rating::Doubtful => RichText::new(icon::WARNING).color(theme::palette(ui).warning),
            rating => tick(ui, Some(rating == Rating::Good)),
        };
        item(ui, mark, &finding.text);
    }
}

impl HandingOut {
    pub(super) fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let model = session.document.snapshot();
        let is_current = self.review.want_stepped(ui.ctx(), session.document.revision(), || {
            async move |control: &_| {
                let lesson = Arc::new(Lesson::held_by(&model)?);
                Ok((lesson.points(), review(lesson, control).await))
            }
        });
        ui.horizontal(|ui| {
            ui.label(theme::strong("Check").color(theme::palette(ui).accent));
            if !is_current {
                theme::waiting(ui);
            }
        });
        theme::faded_unless(ui, is_current, |ui| match self.review.latest().map(|it| it.1) {
            Some(Ok(Ok((points, found)))) => {
                findings(ui, found);
                prose::note(ui, &format!("The exercise has {} in all.", in_points(*points)));
            }
            Some(Ok(Err(cause)) | Err(cause)) => theme::error(ui, &format!("The exercise is not ready: {cause}.")),
            None => {}
        });
        heading(ui, "For you");
        prose::note(ui, "The master has the solution and the answers. Keep it: marking needs it.");
        ui.horizontal_wrapped(|ui| {
            if theme::button(ui, icon::FLOPPY_DISK, "Save the master").clicked() {
                session.request(Request::Do(Command::Save));
            }
            commands::button(ui, session, icon::EXAM, Command::Mark);
        });
        heading(ui, "For students");
        prose::note(ui, "The handout has neither the solution nor the answers to marked questions.");
        ui.horizontal_wrapped(|ui| {
            commands::button(ui, session, icon::FILE_ARROW_DOWN, Command::SaveHandout);
            commands::button(ui, session, icon::LINK, Command::CopyLink);
        });
        commands::button(ui, session, icon::STUDENT, Command::TryHandout);
    }
}
