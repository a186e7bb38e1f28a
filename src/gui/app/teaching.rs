//! The commands of an exercise: making it, handing it out, and handing work in.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use egui::{Context, ProgressBar, Ui};

use super::App;
use super::dialogs::Dialog;
use super::pending::Purpose;
use crate::formats::bundle::{self, Bundle};
use crate::gui::platform::files;
use crate::gui::platform::job::Job;
use crate::gui::state::request::{Opening, Request};
use crate::gui::state::session::Session;
use crate::gui::widgets::prose;
use crate::gui::widgets::theme;
use crate::lesson::marking::parse_number;
use crate::lesson::variant::normalised;
use crate::lesson::{self, Lesson};
use crate::model::Model;
use crate::model::exercise::{QuestionKind, Work};
use crate::model::units::counted;
use crate::report::table::slug;

/// What a handout is made for.
#[derive(Clone, Copy)]
pub(super) enum Delivery {
    File,
    Link,
    /// To be opened as a student would open it.
    Trial,
}

/// The dialog that is shown while a handout's bounds are worked out.
pub(super) struct HandoutInMaking {
    job: Job<Result<Lesson, String>>,
    /// In thousandths.
    progress: Arc<AtomicU32>,
    delivery: Delivery,
}

impl HandoutInMaking {
    pub(super) fn show(&self, ui: &mut Ui) {
        ui.label("Your solution is run on every variant, to find the bounds of the goals.");
        ui.add(ProgressBar::new(self.progress.load(Ordering::Relaxed) as f32 / 1000.0).show_percentage());
        ui.ctx().request_repaint_after_secs(0.1);
    }
}

/// The dialog that writes a student's work as one file.
pub(super) struct HandIn {
    name: String,
    with_report: bool,
    is_met: bool,
}

impl HandIn {
    pub(super) fn has_name(&self) -> bool {
        !normalised(&self.name).is_empty()
    }

    /// Returns whether Enter was pressed after the name.
    pub(super) fn show(&mut self, ui: &mut Ui, session: &Session) -> bool {
        let (Some(lesson), Some(work)) = (session.lesson(), &session.document.model().work) else { return false };
        ui.label("This writes one file with your name, your model, its traces and your answers. Give that file to your lecturer.");
        ui.weak("Your name or number");
        // The variant was drawn from the name, so that must stay.
        let field = ui.add_enabled_ui(!lesson.has_variants(), |ui| {
            prose::text_box(ui, "Your name or number", "", &mut self.name, 1)
        });
        if self.name.is_empty() && ui.memory(|memory| memory.focused().is_none()) {
            field.inner.request_focus();
        }
        if !self.has_name() {
            prose::note(ui, "The file can be saved once it has your name or number.");
        }
        let has_run = session.current().is_some();
        self.with_report &= has_run;
        ui.add_enabled(
            has_run,
            egui::Checkbox::new(&mut self.with_report, "Add a printable report of my drawing and charts"),
        )
        .on_disabled_hover_text("Run the model first.");
        if !self.is_met && !lesson.exercise.goal.checks.is_empty() {
            theme::warning(
                ui,
                if has_run {
                    "Your model does not meet every goal."
                } else {
                    "The model has not been run since you changed it."
                },
            );
        }
        match lesson.exercise.questions.iter().filter(|it| work.answer(it.key).trim().is_empty()).count() {
            0 => {}
            open => theme::warning(ui, &format!("You have not answered {}.", counted(open as u64, "question"))),
        }
        for (question, number) in lesson.exercise.questions.iter().zip(1..) {
            let answer = work.answer(question.key);
            if matches!(question.kind, QuestionKind::Number { unit, .. } if !answer.is_empty() && parse_number(unit, answer).is_err())
            {
                theme::warning(
                    ui,
                    &format!("Your answer to question {number} cannot be read as a number, so it earns no points."),
                );
            }
        }
        field.inner.lost_focus() && ui.input_mut(|input| input.consume_key(input.modifiers, egui::Key::Enter))
    }
}

impl App {
    /// The document's model, with the arrangement of the window.
    pub(super) fn model_to_save(&self) -> Model {
        let mut model = self.session.document.model().clone();
        model.layout = self.views.workbench.layout_to_save(&model);
        model
    }

    /// A lesson that is open becomes a master, with its solution if it is built in or comes from a file that has one.
    pub(super) fn make_exercise(&mut self) {
        let model = self.model_to_save();
        if let Some(own) = self.session.lesson() {
            let from_file = self.session.origin.source.as_deref().and_then(|path| files::open_lesson(path).ok());
            let built_in = lesson::built_in().iter().find(|it| it.exercise.title == own.exercise.title);
            let mut request = Request::open(from_file.as_ref().or(built_in).unwrap_or(own).to_master());
            self.session.origin.source.iter().for_each(|path| request.set_source(path));
            return self.session.request(request);
        } else if model.master().is_none() {
            self.session.document.edit("Make an exercise", Model::make_exercise);
        }
        self.show_workbench();
    }

    pub(super) fn make_handout(&mut self, context: &Context, delivery: Delivery) {
        let model = self.model_to_save();
        let mut lesson = match Lesson::held_by(&model) {
            Ok(lesson) => lesson,
            Err(cause) => return self.dialogs.push(Dialog::Error(format!("The exercise is not ready: {cause}."))),
        };
        lesson.start.layout = model.layout;
        let progress = Arc::new(AtomicU32::new(0));
        let own = progress.clone();
        let job = Job::start_stepped(context, async move |control: &_| {
            lesson.handout(control, |part| own.store((part * 1000.0) as u32, Ordering::Relaxed)).await
        });
        self.dialogs.push(Dialog::Handout(HandoutInMaking { job, progress, delivery }));
    }

    /// Returns whether the handout is finished.
    pub(super) fn deliver(&mut self, context: &Context, making: &HandoutInMaking) -> bool {
        let Some(outcome) = making.job.poll() else { return false };
        match (outcome.flatten(), making.delivery) {
            (Err(cause), _) => self.session.request(Request::Error(format!("No handout was made. {cause}"))),
            (Ok(handout), Delivery::File) => self.choose(context, Purpose::SaveBundle(Some(handout.into()))),
            (Ok(handout), Delivery::Link) => self.copy_link_to(context, Some(&handout)),
            (Ok(handout), Delivery::Trial) => {
                let warnings = vec!["This is what students see. File > Open recent leads back to the master.".into()];
                self.session.request(Request::Open(Box::new(Opening {
                    model: handout.begin(""),
                    warnings,
                    ..Opening::default()
                })))
            }
        }
        true
    }

    pub(super) fn ask_to_hand_in(&mut self) {
        let name = self.session.document.model().work.as_ref().map(|work| work.student.clone()).unwrap_or_default();
        self.dialogs.push(Dialog::HandIn(HandIn { name, with_report: false, is_met: self.views.lesson.is_met }));
    }

    pub(super) fn hand_in(&mut self, answers: &HandIn) {
        let Some(work) = self.session.document.model().work.clone() else { return };
        self.session.document.set_work(Work { student: answers.name.trim().into(), ..Work::clone(&work) });
        let model = self.model_to_save();
        let mut bundle = match Bundle::of_model(&model) {
            Ok(bundle) => bundle,
            Err(error) => return self.dialogs.push(Dialog::Error(format!("Nothing was handed in.\n\n{error}"))),
        };
        self.tell_included("file", bundle.sources(None));
        let runs = self.session.current().filter(|_| answers.with_report).map(|run| self.session.to_chart(run));
        let title = model.exercise.as_ref().map(|it| it.title.clone()).unwrap_or_default();
        let (name, student) = (slug(&format!("{title} {}", answers.name), "-"), answers.name.clone());
        self.session.request(Request::save_with(format!("{name}.{}", bundle::EXTENSION), move || {
            bundle.report = runs.map(|runs| runs.to_html(&Model { name: title, description: student, ..model }));
            bundle.to_bytes().map_err(|error| error.to_string())
        }));
    }
}
