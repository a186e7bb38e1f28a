//! The Marks tab: a class's submissions, marked against the open master. It outlasts the document.

mod marking;
mod student;
mod table;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::{Context, Id, Panel, ProgressBar, Ui};

use self::marking::Marking;
use self::student::StudentView;
use self::table::ClassTable;
use crate::gui::platform::{IN_BROWSER, files};
use crate::gui::state::command::Command;
use crate::gui::state::request::Request;
use crate::gui::state::session::Session;
use crate::gui::widgets::commands;
use crate::gui::widgets::prose;
use crate::gui::widgets::theme::{self, GAP, icon};
use crate::lesson::marking::{Marker, Submission};
use crate::lesson::{self, Lesson};

use crate::report::table::slug;

#[derive(Default)]
pub(crate) struct Marks {
    marking: Option<(Marking, PathBuf)>,
    table: ClassTable,
    student: StudentView,
    /// Those that were opened as the document. Their files must stay in memory.
    opened: Vec<Arc<Submission>>,
}

/// The lesson to mark with, and its file. The one inside a student's work is never used: they could have changed it.
fn lesson_to_mark(session: &Session) -> Result<(Lesson, Option<PathBuf>), String> {
    let (model, origin) = (session.document.model(), &session.origin);
    let title = model.exercise.as_ref().map(|it| &it.title);
    let built_in = lesson::built_in().iter().find(|it| Some(&it.exercise.title) == title);
    match (model.master(), &origin.source, built_in) {
        (Some(_), ..) if origin.path.is_none() && !IN_BROWSER => {
            Err("Save the master first. The marks that you give by hand are kept beside it.".into())
        }
        (Some(_), ..) => Ok((
            Lesson::held_by(model).map_err(|cause| format!("The exercise is not ready: {cause}."))?,
            origin.path.clone(),
        )),
        (None, Some(source), _) if title.is_some() => Ok((files::open_lesson(source)?, Some(source.clone()))),
        (None, _, Some(built_in)) => Ok((built_in.clone(), None)),
        _ => Err("Open the master of the exercise first, or one of the built-in lessons.".into()),
    }
}

fn choose_buttons(ui: &mut Ui, session: &mut Session, mut button: impl FnMut(&mut Ui, &str, &str) -> bool) {
    for (glyph, label, folder) in
        [(icon::FILE_ZIP, "Choose a zip…", false), (icon::FOLDER_OPEN, "Choose a folder…", true)]
    {
        if button(ui, glyph, label) {
            session.request(Request::Pick {
                key: Id::new("submissions"),
                title: "Choose the submissions".into(),
                folder,
            });
        }
    }
}

fn invitation(ui: &mut Ui, session: &mut Session) {
    let Some(exercise) = session.document.model().exercise.clone() else {
        let text =
            "Open the master of your exercise, or the built-in lesson that your students did. Then come back here.";
        return theme::empty_state(ui, icon::EXAM, "Mark a class", text, |ui| {
            commands::button(ui, session, icon::FOLDER_OPEN, Command::Open);
            commands::button(ui, session, icon::GRADUATION_CAP, Command::StartPage);
        });
    };
    let text = format!(
        "Drop the zip or the folder from Moodle or Canvas here. Every model is run again, and marked against \"{}\".",
        exercise.title
    );
    theme::empty_state(ui, icon::EXAM, "Mark a class", &text, |ui| {
        choose_buttons(ui, session, |ui, glyph, label| theme::button(ui, glyph, label).clicked())
    });
}

fn export_menu(ui: &mut Ui, session: &mut Session, marking: &Marking) {
    if marking.class.rows.iter().any(|row| marking.class.unmarked(row) > 0) {
        ui.colored_label(theme::palette(ui).warning, "Some answers have no points yet.");
    }
    if ui.button("Marks as CSV…").clicked() {
        session.request(Request::save_csv(Arc::new(marking.class.clone()).gradebook()));
    }
    if ui.button("Feedback pages as a zip…").clicked() {
        let class = marking.class.clone();
        let name = format!("{}.zip", slug(&format!("{} feedback", class.lesson.exercise.title), "-"));
        session.request(Request::save_with(name, move || class.feedback_zip().map_err(|error| error.to_string())));
    }
}

impl Marks {
    pub(crate) fn has_class(&self) -> bool {
        self.marking.is_some()
    }

    /// What no export may replace.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = PathBuf> {
        self.marking.iter().flat_map(|(it, _)| {
            it.submissions.files.iter().map(|name| it.submissions.root.join(name)).chain([it.file.clone()])
        })
    }

    /// Call it in every frame, whichever tab is shown.
    pub(crate) fn update(&mut self, context: &Context) {
        self.marking.iter_mut().for_each(|(marking, _)| marking.update(context));
    }

    /// Returns once the marks by hand are saved.
    pub(crate) fn flush(&mut self) -> Result<(), String> {
        self.marking.as_mut().map_or(Ok(()), |(marking, _)| marking.flush())
    }

    /// Marks with the open master, or if a student's model is open with the master that was used before.
    pub(crate) fn mark(&mut self, context: &Context, session: &mut Session, path: &Path) {
        let is_students = session.document.model().work.is_some() && session.origin.source.is_none();
        let title = session.document.model().exercise.as_ref().map(|it| &it.title);
        let is_same = |it: &&Marking| title.is_none_or(|title| is_students && *title == it.class.lesson.exercise.title);
        let earlier =
            self.marking.as_ref().map(|it| &it.0).filter(is_same).map(|it| (it.marker.clone(), it.file.clone()));
        let fresh = || {
            let (lesson, master) = lesson_to_mark(session)?;
            let file = files::marks_file(master.as_deref().unwrap_or(path), &lesson.exercise.title);
            Ok((Arc::new(Marker::new(lesson).map_err(|cause| format!("Nothing was marked: {cause}."))?), file))
        };
        let started = self.flush().and_then(|()| earlier.map_or_else(fresh, Ok));
        match started.and_then(|(marker, file)| Marking::start(context, marker, path, file)) {
            Ok(marking) => {
                (self.marking, self.table, self.student) =
                    (Some((marking, path.into())), Default::default(), Default::default())
            }
            Err(cause) => session.request(Request::Error(cause)),
        }
    }

    pub(crate) fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        if let Some(path) = session.picked(Id::new("submissions")) {
            self.mark(ui.ctx(), session, &path);
        }
        let title = session.document.model().exercise.as_ref().map(|it| &it.title);
        let is_of_this_lesson =
            |it: &&mut (Marking, PathBuf)| title.is_none_or(|title| *title == it.0.class.lesson.exercise.title);
        let Some((marking, path)) = self.marking.as_mut().filter(is_of_this_lesson) else {
            return theme::centre(ui, |ui| invitation(ui, session));
        };
        if let Some(index) = self.table.selected {
            theme::side(ui, Panel::right("student"), 480.0, |ui| {
                theme::title(ui, marking.class.rows[index].student(), |ui| {
                    ui.spacing_mut().item_spacing.x = 2.0;
                    self.table.selected.take_if(|_| theme::icon_button(ui, icon::X, "Close this student").clicked());
                    for (glyph, label, forward) in
                        [(icon::CARET_DOWN, "Next student", true), (icon::CARET_UP, "Previous student", false)]
                    {
                        if theme::icon_button(ui, glyph, label).clicked() {
                            self.table.step(&marking.class, forward, |_| true);
                        }
                    }
                });
                self.opened.extend(self.student.show(ui, session, marking, index));
            });
        }
        let mut again = None;
        egui::CentralPanel::default().frame(theme::panel(ui)).show(ui, |ui| {
            let (class, count) = (&marking.class, marking.class.rows.len());
            theme::title(ui, &class.lesson.exercise.title, |ui| {
                let export =
                    ui.add_enabled_ui(!marking.is_running(), |ui| theme::button(ui, icon::EXPORT, "Export")).inner;
                egui::Popup::menu(&export).show(|ui| export_menu(ui, session, marking));
                egui::Popup::menu(&theme::button(ui, icon::ARROW_CLOCKWISE, "Mark")).show(|ui| {
                    again = ui.button("The same submissions again").clicked().then(|| path.clone());
                    choose_buttons(ui, session, |ui, _, label| ui.button(label).clicked());
                });
            });
            if marking.is_running() {
                ui.add(
                    ProgressBar::new(marking.marked() as f32 / count as f32)
                        .text(format!("{} of {count} marked", marking.marked())),
                );
            }
            match &marking.failure {
                Some(cause) => theme::error(ui, &format!("Your points and comments are not saved. {cause}")),
                None if IN_BROWSER => prose::note(
                    ui,
                    "Points and comments that you type are kept in this browser. Export the marks to keep them safe.",
                ),
                None => {
                    let text = format!(
                        "Points and comments that you type are saved in {}.",
                        marking.file.file_name().unwrap_or_default().display()
                    );
                    ui.scope(|ui| prose::note(ui, &text)).response.on_hover_text(marking.file.display().to_string());
                }
            }
            ui.scope(|ui| table::summary(ui, class));
            let is_waiting = |row: &lesson::class::Row| row.outcome.is_some() && class.unmarked(row) > 0;
            let is_entered = std::mem::take(&mut self.student.is_entered);
            let help = "Enter, after typing the points, does the same.";
            if class.rows.iter().any(is_waiting)
                && (theme::button(ui, icon::PENCIL_SIMPLE, "Next answer to mark").on_hover_text(help).clicked()
                    || is_entered)
            {
                if !(is_entered && self.table.selected.is_some_and(|row| is_waiting(&class.rows[row]))) {
                    self.table.step(class, true, is_waiting);
                }
                self.student.wants_focus = true;
                ui.ctx().request_repaint();
            }
            ui.add_space(GAP);
            self.table.show(ui, class);
        });
        marking.update(ui.ctx());
        again.into_iter().for_each(|path| self.mark(ui.ctx(), session, &path));
    }
}
