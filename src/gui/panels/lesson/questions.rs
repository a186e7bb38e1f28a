//! The prediction and the marked questions, as a student answers them.

use egui::Ui;

use crate::gui::widgets::prose::{self, heading};
use crate::gui::widgets::theme::{self, SMALL, icon};
use crate::lesson::in_points;
use crate::lesson::marking::{MAX_ANSWER, parse_number};
use crate::model::exercise::{Prediction, Question, QuestionKind, Work};
use crate::model::units::{Dimension, thousands};

/// A radio button whose text wraps.
fn choice(ui: &mut Ui, is_chosen: bool, text: &str) -> bool {
    ui.scope(|ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Wrap);
        ui.radio(is_chosen, text).clicked()
    })
    .inner
}

pub(super) fn prediction(ui: &mut Ui, question: &Prediction, work: &mut Work, has_run: bool) {
    let words = |number: usize| question.choices.get(number.checked_sub(1)?);
    let Some((predicted, right)) = work.prediction.and_then(words).zip(words(question.answer)) else {
        heading(ui, "Predict the result");
        ui.label(&question.text);
        let clicked = question.choices.iter().zip(1..).filter(|(text, _)| choice(ui, false, text)).last();
        work.prediction = clicked.map(|it| it.1).or(work.prediction);
        return;
    };
    let (palette, because) = (theme::palette(ui), &question.because);
    if !has_run {
        ui.label(format!("Your answer: {predicted}. Press Run to check it."));
    } else if work.prediction == Some(question.answer) {
        theme::callout(ui, icon::CHECK, palette.good, &format!("Correct: {right}. {because}"));
    } else {
        let text = format!("Your answer: {predicted}. Correct answer: {right}. {because}");
        theme::callout(ui, icon::LIGHTBULB, palette.warning, &text);
    }
}

fn number(ui: &mut Ui, label: &str, answer: &mut String, unit: Dimension, tolerance: f64) {
    let hint = if unit == Dimension::Plain {
        "A number".into()
    } else {
        format!("A value like {}", unit.name_and_example().1)
    };
    let is_typing = prose::text_box(ui, label, &hint, answer, 1).has_focus();
    match parse_number(unit, answer) {
        Err(cause) if !answer.is_empty() && !is_typing => _ = ui.colored_label(theme::palette(ui).error, cause),
        _ if tolerance > 0.0 => {
            prose::note(ui, &format!("It may be off by {}.", Dimension::Fraction.rounded(tolerance)))
        }
        _ => prose::note(ui, "It must be exact."),
    }
}

pub(super) fn marked(ui: &mut Ui, questions: &[Question], work: &mut Work) {
    for (question, position) in questions.iter().zip(1..) {
        heading(ui, &format!("Question {position} ({})", in_points(question.points)));
        ui.label(&question.text);
        let (mut answer, label) = (work.answer(question.key).to_owned(), format!("Answer {position}"));
        match &question.kind {
            QuestionKind::Choice { choices, .. } => {
                for (text, number) in choices.iter().zip((1..).map(|number: u32| number.to_string())) {
                    if choice(ui, answer == number, text) {
                        answer = number;
                    }
                }
            }
            QuestionKind::Number { unit, tolerance, .. } => number(ui, &label, &mut answer, *unit, tolerance.0),
            QuestionKind::Written => _ = prose::text_box(ui, &label, "A few sentences", &mut answer, 3),
        }
        if answer.chars().count() > MAX_ANSWER {
            theme::warning(ui, &format!("Only the first {} characters are marked.", thousands(MAX_ANSWER as u64)));
        }
        if answer != work.answer(question.key) {
            work.set_answer(question.key, answer);
        }
        ui.add_space(SMALL);
    }
}
