//! The lesson panel: a prediction, a few steps, and a goal that is checked against the student's own run.

use egui::{Panel, RichText, Ui};

use crate::gui::platform::job::Derived;
use crate::gui::state::request::Request;
use crate::gui::state::session::Session;
use crate::gui::widgets::keys;
use crate::gui::widgets::theme::{self, GAP, icon};
use crate::lesson::{self, Lesson, Mark};

pub(crate) struct LessonPanel {
    lesson: std::sync::Arc<Lesson>,
    /// Counted from 1.
    prediction: Option<usize>,
    hints: usize,
    marks: Derived<u64, Result<Vec<Mark>, String>>,
}

fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(GAP);
    ui.label(theme::strong(text).color(theme::palette(ui).accent));
}

fn item(ui: &mut Ui, mark: RichText, text: &str) {
    ui.horizontal_top(|ui| {
        ui.label(mark);
        ui.add(egui::Label::new(keys::localised(ui.ctx(), text)).wrap());
    });
}

impl LessonPanel {
    pub(crate) fn new(lesson: Lesson) -> Self {
        Self { lesson: lesson.into(), prediction: None, hints: 0, marks: Derived::default() }
    }

    pub(crate) fn lesson(&self) -> &Lesson {
        &self.lesson
    }

    /// Live does not run until then, since its results would show the answer.
    pub(crate) fn awaits_prediction(&self) -> bool {
        self.lesson.question.is_some() && self.prediction.is_none()
    }

    /// Returns whether it stays open.
    pub(crate) fn show(&mut self, ui: &mut Ui, session: &mut Session) -> bool {
        let mut open = true;
        theme::side(ui, Panel::left("lesson"), 290.0, |ui| {
            theme::title(ui, "Lesson", |ui| {
                open = !theme::icon_button(ui, icon::X, "Close the lesson").clicked();
                if theme::icon_button(ui, icon::ARROW_COUNTER_CLOCKWISE, "Start the lesson again").clicked() {
                    let mut request = Request::lesson(&self.lesson);
                    session.origin.source.iter().for_each(|path| request.set_source(path));
                    session.request(request);
                }
            });
            ui.label(theme::strong(&self.lesson.title));
            self.question(ui, session);
            if !self.awaits_prediction() {
                heading(ui, "Steps");
                self.lesson
                    .steps
                    .iter()
                    .zip(1..)
                    .for_each(|(step, number)| item(ui, RichText::new(format!("{number}.")).weak(), step));
                self.goal(ui, session);
            }
        });
        open
    }

    fn question(&mut self, ui: &mut Ui, session: &Session) {
        let (palette, Some(question)) = (theme::palette(ui), &self.lesson.question) else {
            ui.label(&self.lesson.summary);
            return;
        };
        let Some(prediction) = self.prediction else {
            ui.label(&self.lesson.summary);
            heading(ui, "Predict the result");
            ui.label(&question.text);
            self.prediction = question
                .choices
                .iter()
                .zip(1..)
                .filter(|(choice, _)| ui.radio(false, *choice).clicked())
                .map(|it| it.1)
                .last();
            return;
        };
        let (predicted, right) = (&question.choices[prediction - 1], &question.choices[question.answer - 1]);
        match session.run {
            None => _ = ui.label(format!("Your answer: {predicted}. Press Run to check it.")),
            Some(_) if prediction == question.answer => {
                theme::callout(ui, icon::CHECK, palette.good, &format!("Correct: {right}. {}", question.because))
            }
            Some(_) => theme::callout(
                ui,
                icon::LIGHTBULB,
                palette.warning,
                &format!("Your answer: {predicted}. Correct answer: {right}. {}", question.because),
            ),
        }
    }

    fn goal(&mut self, ui: &mut Ui, session: &mut Session) {
        heading(ui, "Goal");
        ui.label(&self.lesson.goal.text);
        let (lesson, model, palette) = (self.lesson.clone(), session.document.snapshot(), theme::palette(ui));
        let current = session.current().is_some_and(|run| {
            self.marks
                .want_stepped(ui.ctx(), run.revision, || async move |control: &_| lesson.mark(&model, control).await)
        });
        let mut met = false;
        match self.marks.latest().map(|it| it.1).filter(|_| session.shown().is_some()) {
            Some(Ok(Ok(marks))) => {
                // What must be kept is listed only once it has been changed.
                for mark in marks.iter().filter(|mark| mark.measured.is_some() || !mark.met) {
                    let text = mark.measured.map_or(mark.text.clone(), |(metric, value)| {
                        format!("{} (now\u{a0}{})", mark.text, metric.show_if_any(value).replace(' ', "\u{a0}"))
                    });
                    item(
                        ui,
                        if mark.met {
                            RichText::new(icon::CHECK_CIRCLE).color(palette.good)
                        } else {
                            RichText::new(icon::X_CIRCLE).color(palette.error)
                        },
                        &text,
                    );
                }
                met = current && marks.iter().all(|mark| mark.met);
            }
            Some(Ok(Err(cause)) | Err(cause)) => theme::error(ui, cause),
            None => {
                _ = ui.weak(if session.errors() > 0 {
                    "Fix the model's problems to check the goal."
                } else {
                    "Run the model to check the goal."
                })
            }
        }
        if met {
            theme::callout(ui, icon::TROPHY, palette.good, "Goal reached. Save the model if you need to submit it.");
            let next = lesson::built_in().iter().skip_while(|it| it.title != self.lesson.title).nth(1);
            session.requests.extend(
                next.filter(|_| theme::primary_button(ui, icon::ARROW_RIGHT, "Next lesson").clicked())
                    .map(Request::lesson),
            );
        } else {
            self.lesson
                .hints
                .iter()
                .take(self.hints)
                .for_each(|hint| theme::callout(ui, icon::LIGHTBULB, palette.accent, hint));
            self.hints += usize::from(
                self.hints < self.lesson.hints.len() && theme::button(ui, icon::LIGHTBULB, "Give me a hint").clicked(),
            );
        }
    }
}
