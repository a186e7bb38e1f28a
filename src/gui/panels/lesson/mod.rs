//! The student's panel: a prediction, steps, a goal that is checked against their own run, and questions.

pub(super) mod pointing;
mod questions;

use std::sync::Arc;

use egui::{Key, Label, Panel, RichText, Sense, Ui};

use crate::gui::platform::job::Derived;
use crate::gui::state::command::Command;
use crate::gui::state::request::Request;
use crate::gui::state::restrictions::HeldLesson;
use crate::gui::state::session::Session;
use crate::gui::widgets::prose::{self, heading, item, tick};
use crate::gui::widgets::theme::{self, GAP, icon};
use crate::gui::widgets::{commands, keys};
use crate::lesson::assignment::{self, Assignment, Verdict};
use crate::lesson::variant::{Variant, normalised};
use crate::lesson::{self, Lesson, in_points};
use crate::model::exercise::Work;

#[derive(Default)]
pub(crate) struct LessonPanel {
    /// The name that is being typed, from which a variant will be drawn.
    name: String,
    assignment: Derived<Variant, Result<Arc<Assignment>, String>>,
    /// By the run's revision.
    verdict: Derived<u64, Result<Verdict, String>>,
    /// Whether the model, as it is now, is known to meet the goal.
    pub is_met: bool,
}

fn lesson_and_work(session: &Session) -> Option<(HeldLesson, Arc<Work>)> {
    session.document.restrictions()?.lesson.clone().zip(session.document.model().work.clone())
}

fn awaits_name(lesson: &Lesson, work: &Work) -> bool {
    lesson.has_variants() && lesson.variant_of(&work.student).is_none()
}

fn awaits_prediction(lesson: &Lesson, work: &Work) -> bool {
    lesson.exercise.prediction.is_some() && work.prediction.is_none()
}

/// Live does not run until the student has begun, since its results would show the answer or be of another variant.
pub(crate) fn holds_back_live(session: &Session) -> bool {
    let waits = |lesson: &Lesson, work: &Work| awaits_name(lesson, work) || awaits_prediction(lesson, work);
    lesson_and_work(session).is_some_and(|(lesson, work)| lesson.is_ok_and(|lesson| waits(&lesson, &work)))
}

/// Opens the lesson afresh, as this student.
fn begin(session: &mut Session, lesson: &Lesson, student: &str) {
    let mut request = Request::open(lesson.begin(student));
    session.origin.source.iter().for_each(|path| request.set_source(path));
    session.request(request);
}

fn steps(ui: &mut Ui, session: &mut Session, lesson: &Lesson, work: &mut Work) {
    if !lesson.exercise.steps.is_empty() {
        heading(ui, "Steps");
    }
    for (index, step) in lesson.exercise.steps.iter().enumerate() {
        let is_done = work.done.contains(&index);
        ui.horizontal_top(|ui| {
            let mark = RichText::new(if is_done { icon::CHECK_SQUARE } else { icon::SQUARE }).color(if is_done {
                theme::palette(ui).good
            } else {
                theme::palette(ui).weak
            });
            let number = theme::named(
                ui.add(Label::new(mark).selectable(false).sense(Sense::click())),
                &format!("Tick step {}", index + 1),
            );
            if number.on_hover_text(if is_done { "Mark as not done" } else { "Mark as done" }).clicked() {
                work.done.retain(|&other| other != index);
                work.done.extend((!is_done).then_some(index));
            }
            ui.vertical(|ui| {
                ui.spacing_mut().item_spacing.y = 1.0;
                ui.add(Label::new(format!("{}. {}", index + 1, keys::localised(ui.ctx(), &step.text))).wrap());
                let Some(pointer) = &step.pointer else { return };
                if theme::named(ui.link(RichText::new("Show me").size(12.0)), &format!("Show step {}", index + 1))
                    .clicked()
                {
                    pointing::show_control(ui.ctx(), session, pointer);
                }
            });
        });
    }
}

/// The fields that are not locked, each as a link to it.
fn freedoms(ui: &mut Ui, session: &mut Session, own: &Assignment) {
    const MAX_LISTED: usize = 12;
    let Some(unlocked) = &own.lesson.exercise.unlocked else { return };
    let fields = unlocked.fields.iter().filter_map(|unlock| Some((unlock, own.locks.describe(unlock)?)));
    let fields: Vec<_> = fields.collect();
    if fields.is_empty() && unlocked.add.is_empty() {
        return;
    }
    heading(ui, "You may change");
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        for (unlock, text) in fields.iter().take(MAX_LISTED) {
            if ui.link(text).clicked() {
                let pointer = crate::model::exercise::Pointer::Field(unlock.of.clone(), unlock.field.clone());
                pointing::show_control(ui.ctx(), session, &pointer);
            }
        }
        if fields.len() > MAX_LISTED {
            ui.weak("and all else that shows no lock");
        }
        if !unlocked.add.is_empty() {
            ui.label(format!(
                "You may add: {}.",
                unlocked.add.iter().map(|kind| kind.noun()).collect::<Vec<_>>().join(", ")
            ));
        }
    });
}

fn hints(ui: &mut Ui, lesson: &Lesson, work: &mut Work) {
    let hints = &lesson.exercise.hints;
    hints.iter().take(work.hints).for_each(|hint| theme::callout(ui, icon::LIGHTBULB, theme::palette(ui).accent, hint));
    work.hints +=
        usize::from(work.hints < hints.len() && theme::button(ui, icon::LIGHTBULB, "Give me a hint").clicked());
}

impl LessonPanel {
    /// Shows nothing unless the document is a student's work.
    pub(crate) fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let Some((lesson, saved)) = lesson_and_work(session) else { return };
        let mut work = Work::clone(&saved);
        theme::side(ui, Panel::left("lesson"), 290.0, |ui| {
            theme::title(ui, "Lesson", |ui| {
                if theme::icon_button(ui, icon::SIGN_OUT, "Leave the lesson").clicked() {
                    session.request(Request::Do(Command::LeaveLesson));
                }
                if let Ok(lesson) = &lesson
                    && theme::icon_button(ui, icon::ARROW_COUNTER_CLOCKWISE, "Start the lesson again").clicked()
                {
                    begin(session, lesson, if lesson.has_variants() { "" } else { &work.student });
                }
            });
            match &lesson {
                Ok(lesson) => self.contents(ui, session, lesson, &mut work),
                Err(cause) => theme::error(ui, &format!("This lesson cannot be used: {cause}.")),
            }
        });
        if work != *saved {
            session.document.set_work(work);
        }
    }

    fn contents(&mut self, ui: &mut Ui, session: &mut Session, lesson: &Arc<Lesson>, work: &mut Work) {
        let exercise = &lesson.exercise;
        ui.label(theme::strong(&exercise.title));
        if !exercise.summary.is_empty() && (exercise.prediction.is_none() || work.prediction.is_none()) {
            ui.label(&exercise.summary);
        }
        if awaits_name(lesson, work) {
            return self.ask_name(ui, session, lesson);
        } else if lesson.has_variants() {
            prose::note(ui, &format!("This is the variant of {}.", work.student));
        }
        exercise
            .prediction
            .iter()
            .for_each(|question| questions::prediction(ui, question, work, session.run.is_some()));
        if awaits_prediction(lesson, work) {
            return;
        }
        steps(ui, session, lesson, work);
        self.goal(ui, session, lesson, work);
        if !self.is_met {
            hints(ui, lesson, work);
        }
        questions::marked(ui, &exercise.questions, work);
        ui.add_space(GAP);
        ui.horizontal_wrapped(|ui| {
            let next = lesson::built_in().iter().skip_while(|it| it.exercise.title != exercise.title).nth(1);
            let next =
                next.filter(|_| self.is_met && theme::primary_button(ui, icon::ARROW_RIGHT, "Next lesson").clicked());
            session.requests.extend(next.map(Request::lesson));
            commands::button(ui, session, icon::PAPER_PLANE_TILT, Command::HandIn);
        });
    }

    fn ask_name(&mut self, ui: &mut Ui, session: &mut Session, lesson: &Lesson) {
        heading(ui, "Who are you?");
        ui.label("Each student has a variant of their own. Type your full name, or your number if your lecturer asks for that.");
        let field = prose::text_box(ui, "Your name or number", "Your name or number", &mut self.name, 1);
        let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        let is_name = !normalised(&self.name).is_empty();
        let button = ui.add_enabled_ui(is_name, |ui| theme::primary_button(ui, icon::ARROW_RIGHT, "Begin")).inner;
        if button.clicked() || is_entered && is_name {
            begin(session, lesson, &self.name);
        }
    }

    fn goal(&mut self, ui: &mut Ui, session: &mut Session, lesson: &Arc<Lesson>, work: &Work) {
        let (variant, goal) = (lesson.variant_of(&work.student), &lesson.exercise.goal);
        self.assignment.want_stepped(ui.ctx(), variant, || {
            let lesson = lesson.clone();
            async move |control: &_| Assignment::new(lesson, variant, control).await.map(Arc::new)
        });
        let own = match self.assignment.latest() {
            Some((_, Ok(Ok(own)))) => own.clone(),
            Some((_, Ok(Err(cause)) | Err(cause))) => return theme::error(ui, cause),
            None => return theme::waiting(ui),
        };
        freedoms(ui, session, &own);
        if goal.checks.is_empty() {
            return;
        }
        heading(ui, "Goal");
        if !goal.text.is_empty() {
            ui.label(&goal.text);
        }
        let is_current = session.current().is_some_and(|run| {
            let (own, model) = (own.clone(), session.document.snapshot());
            self.verdict
                .want_stepped(ui.ctx(), run.revision, || async move |control: &_| own.mark(&model, control).await)
        });
        let outcome = self.verdict.latest().map(|it| it.1).filter(|_| session.shown().is_some());
        let verdict = outcome.and_then(|it| it.as_ref().ok()?.as_ref().ok());
        checks(ui, &own, verdict);
        match outcome {
            Some(Ok(Ok(_))) => {}
            Some(Ok(Err(cause)) | Err(cause)) => theme::error(ui, cause),
            None if session.errors() > 0 => _ = ui.weak("Fix the model's problems to check the goal."),
            None => _ = ui.weak("Run the model to check the goal."),
        }
        let was_met = std::mem::replace(&mut self.is_met, is_current && verdict.is_some_and(Verdict::is_met));
        if self.is_met {
            theme::callout(ui, icon::TROPHY, theme::palette(ui).good, "Goal reached.");
            session.requests.extend((!was_met).then(|| Request::Solved(lesson.exercise.title.clone())));
        }
    }
}

/// A rule is listed only once it has been broken.
fn checks(ui: &mut Ui, own: &Assignment, verdict: Option<&Verdict>) {
    let goal = &own.lesson.exercise.goal;
    let has_points = !own.lesson.exercise.questions.is_empty() || goal.checks.iter().any(|check| check.points > 1.0);
    for (index, (check, &bound)) in goal.checks.iter().zip(&own.bounds).enumerate() {
        let (Ok((metric, _)), checked) = (check.resolve(), verdict.and_then(|it| it.checks.get(index))) else {
            continue;
        };
        let now = checked.map(|it| format!(" (now\u{a0}{})", it.shown.replace(' ', "\u{a0}"))).unwrap_or_default();
        let points = match check.points {
            _ if !has_points => String::new(),
            0.0 => ". Required.".into(),
            points => format!(". {}.", in_points(points).replace(' ', "\u{a0}")),
        };
        item(
            ui,
            tick(ui, checked.map(|it| it.met)),
            &format!("{}{now}{points}", assignment::describe(check, metric, bound)),
        );
    }
    if goal.runs > 1 {
        prose::note(ui, &format!("Each number is the mean over {} seeds.", goal.runs));
    }
    verdict
        .iter()
        .flat_map(|it| it.broken.iter().chain(&it.objections))
        .for_each(|text| item(ui, tick(ui, Some(false)), text));
}
