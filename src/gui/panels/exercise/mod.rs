//! The lecturer's panel, which edits the exercise of a master. Each page edits a copy, and a change is one undo step.

mod goals;
mod handing_out;
mod locks;
mod questions;
mod texts;
mod variants;

use std::sync::Arc;

use egui::{Panel, Ui};

use self::handing_out::HandingOut;
use crate::gui::state::restrictions::Restrictions;
use crate::gui::state::session::Session;
use crate::gui::widgets::prose;
use crate::gui::widgets::theme::{self, icon};
use crate::model::Model;
use crate::model::exercise::Exercise;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, Debug)]
enum Page {
    #[default]
    Text,
    Locks,
    Goals,
    Questions,
    Variants,
    HandOut,
}

impl Page {
    const ALL: [Self; 6] = [Self::Text, Self::Locks, Self::Goals, Self::Questions, Self::Variants, Self::HandOut];

    fn title(self) -> &'static str {
        ["1 Text", "2 Locks", "3 Goals", "4 Questions", "5 Variants", "6 Hand out"][self as usize]
    }
}

#[derive(Default)]
pub(crate) struct ExerciseEditor {
    page: Page,
    locks: locks::LocksPage,
    /// The name whose variant is shown as an example.
    sample_student: String,
    handing_out: HandingOut,
    /// With the document's revision.
    start: Option<(u64, Arc<Model>)>,
}

/// What was done with the buttons of an item in a list.
#[derive(Clone, Copy)]
enum Action {
    Remove(usize),
    MoveUp(usize),
}

/// The title of an item, with the buttons that remove and move it. `tools` adds others.
fn item_bar(ui: &mut Ui, noun: &str, index: usize, action: &mut Option<Action>, tools: impl FnOnce(&mut Ui)) {
    let title = format!("{noun} {}", index + 1);
    egui::Sides::new().height(theme::ROW).show(
        ui,
        |ui| ui.label(theme::strong(&title)),
        |ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            if theme::icon_button(ui, icon::TRASH, &format!("Delete {}", title.to_lowercase())).clicked() {
                *action = Some(Action::Remove(index));
            }
            if index > 0
                && theme::icon_button(ui, icon::ARROW_UP, &format!("Move {} up", title.to_lowercase())).clicked()
            {
                *action = Some(Action::MoveUp(index));
            }
            tools(ui);
        },
    );
}

/// Shows each item of a list, and carries out what `show` sets.
fn each<T>(
    ui: &mut Ui,
    noun: &str,
    items: &mut Vec<T>,
    mut show: impl FnMut(&mut Ui, usize, &mut T, &mut Option<Action>),
) {
    let mut action = None;
    for (index, item) in items.iter_mut().enumerate() {
        ui.push_id((noun, index), |ui| show(ui, index, item, &mut action));
    }
    match action {
        Some(Action::Remove(index)) => _ = items.remove(index),
        Some(Action::MoveUp(index)) => items.swap(index - 1, index),
        None => {}
    }
}

fn card(ui: &mut Ui, body: impl FnOnce(&mut Ui)) {
    theme::card(ui).inner_margin(theme::GAP).show(ui, |ui| {
        ui.set_width(ui.available_width());
        body(ui)
    });
}

/// A menu that scrolls if it is long.
fn long_menu(ui: &mut Ui, entries: impl FnOnce(&mut Ui)) {
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
    egui::ScrollArea::vertical().max_height(420.0).min_scrolled_height(420.0).show(ui, entries);
}

/// Switches the drawing between the start and the solution.
fn sides(ui: &mut Ui, session: &mut Session) {
    let (is_solution, mut wanted) = (session.document.model().shows_solution(), None);
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.weak("The drawing shows ");
        for (label, side) in [("The start", false), ("My solution", true)] {
            wanted = wanted.or(theme::tab(ui, label, side == is_solution).clicked().then_some(side));
        }
    });
    prose::note(
        ui,
        if is_solution { "Solve it here. Students never get this." } else { "Students begin with this model." },
    );
    if let Some(side) = wanted {
        session
            .document
            .edit(if side { "Show the solution" } else { "Show the start" }, |model| model.show_solution(side));
    }
}

impl ExerciseEditor {
    /// Shows nothing unless the document is a master.
    pub(crate) fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let master = session.document.model().master().map(Exercise::without_models);
        let Some((before, restrictions)) = master.zip(session.document.restrictions().cloned()) else { return };
        let mut exercise = before.clone();
        theme::side(ui, Panel::left("exercise"), 320.0, |ui| {
            theme::title(ui, "Exercise", |ui| {
                if theme::icon_button(ui, icon::TRASH, "Remove the exercise, and keep its start").clicked() {
                    session.document.edit("Remove the exercise", |model| *model = model.start_of_exercise());
                }
            });
            sides(ui, session);
            ui.separator();
            let mut next = self.page;
            for pages in Page::ALL.chunks(3) {
                ui.columns(3, |columns| {
                    for (ui, &page) in columns.iter_mut().zip(pages) {
                        if theme::tab(ui, page.title(), page == self.page).clicked() {
                            next = page;
                        }
                    }
                });
            }
            ui.separator();
            ui.push_id(self.page, |ui| self.page(ui, session, &mut exercise, &restrictions));
            // A field takes what was typed when it is drawn without the focus, so the old page is drawn once more.
            self.page = next;
        });
        if exercise != before {
            // All that is typed into one field, or done in one drag, is one undo step.
            let context = ui.ctx();
            let widget =
                context.dragged_id().or(context.memory(|it| it.focused()).filter(|_| context.text_edit_focused()));
            let gesture = widget.unwrap_or(egui::Id::new(context.cumulative_pass_nr())).value();
            session.document.edit_merged("Change the exercise", gesture, |model| {
                let Some(own) = model.exercise.as_mut().map(Arc::make_mut) else { return };
                *own = Exercise { start: own.start.take(), solution: own.solution.take(), ..exercise };
            });
        }
    }

    fn page(&mut self, ui: &mut Ui, session: &mut Session, exercise: &mut Exercise, restrictions: &Restrictions) {
        let revision = session.document.revision();
        self.start.take_if(|it| it.0 != revision);
        let start =
            self.start.get_or_insert_with(|| (revision, session.document.model().start_of_exercise().into())).1.clone();
        match self.page {
            Page::Text => texts::show(ui, session, exercise, &restrictions.locks.start),
            Page::Locks => self.locks.show(ui, session, exercise, restrictions),
            Page::Goals => goals::show(ui, session, exercise),
            Page::Questions => questions::show(ui, session, &mut exercise.questions),
            Page::Variants => variants::show(ui, session, exercise, &start, &mut self.sample_student),
            Page::HandOut => self.handing_out.show(ui, session),
        }
    }
}
