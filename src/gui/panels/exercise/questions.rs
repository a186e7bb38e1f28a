//! The page of the marked questions.

use egui::{Popup, Ui};

use super::goals::{describe_points, describe_text_value};
use super::{card, each, item_bar};
use crate::gui::state::session::Session;
use crate::gui::widgets::form;
use crate::gui::widgets::prose::{self, text_box};
use crate::gui::widgets::theme::{self, icon};
use crate::model::exercise::{Basis, Question, QuestionKind};
use crate::model::form::{Choice, Form, Range, Variants, choice, field};
use crate::model::quantity::Fraction;
use crate::model::units::Dimension;
use crate::report::outcome::Metric;

const UNITS: [(Dimension, &str); 11] = [
    (Dimension::Plain, "No unit"),
    (Dimension::Time, "Time"),
    (Dimension::Money, "Money"),
    (Dimension::Fraction, "Percentage"),
    (Dimension::Energy, "Energy"),
    (Dimension::Power, "Power"),
    (Dimension::Data, "Data"),
    (Dimension::Memory, "Memory"),
    (Dimension::Bandwidth, "Bandwidth"),
    (Dimension::Work, "Work"),
    (Dimension::Speed, "Speed"),
];

/// The texts of the choices, with a radio button at the right one. `answer` is counted from 1.
pub(super) fn choices(ui: &mut Ui, choices: &mut Vec<String>, answer: &mut usize) {
    let (mut removed, can_remove) = (None, choices.len() > 2);
    for (text, number) in choices.iter_mut().zip(1..) {
        ui.horizontal(|ui| {
            let radio = theme::named(ui.radio(*answer == number, ""), &format!("Choice {number} is right"));
            if radio.on_hover_text("This is the right answer.").clicked() {
                *answer = number;
            }
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                if can_remove && theme::icon_button(ui, icon::X, &format!("Delete choice {number}")).clicked() {
                    removed = Some(number);
                }
                let label = format!("Choice {number}");
                text_box(ui, &label, &label, text, 1);
            });
        });
    }
    if let Some(number) = removed {
        choices.remove(number - 1);
        *answer = if *answer == number { 1 } else { *answer - usize::from(*answer > number) };
    }
    ui.horizontal(|ui| {
        choices.extend(ui.link("Add a choice").clicked().then(String::new));
        prose::note(ui, "The dot marks the right one.");
    });
}

fn describe_number(form: &mut dyn Form, unit: &mut Dimension, answer: &mut Option<String>, basis: &mut Basis) {
    let bases =
        [choice("A fixed value", ""), choice("A result of the start", ""), choice("A result of my solution", "")];
    let (mut picked, help) = (basis.index(), "A result is that of one run on the student's own variant.");
    form.pick(field("basis", "Answer is", help), &mut picked, &bases);
    if (picked == 0) != (*basis == Basis::Fixed) {
        *answer = None;
    }
    *basis = Basis::variant(picked);
    if *basis == Basis::Fixed {
        let mut picked = UNITS.iter().position(|it| it.0 == *unit).unwrap_or(0);
        form.pick(
            field("unit", "Unit", "Students may answer in any unit of this kind."),
            &mut picked,
            &UNITS.map(|it| choice(it.1, "")),
        );
        if std::mem::replace(unit, UNITS[picked].0) != *unit {
            *answer = None;
        }
        describe_text_value(
            form,
            field("answer", "Right answer", ""),
            answer.get_or_insert_with(|| unit.exact(0.0)),
            *unit,
        );
    } else {
        let metrics: Vec<Choice> = Metric::ALL.iter().map(|metric| choice(metric.label, "")).collect();
        let mut picked = Metric::ALL.iter().position(|it| Some(it.key) == answer.as_deref()).unwrap_or(0);
        form.pick(field("metric", "Result", ""), &mut picked, &metrics);
        (*answer, *unit) = (Some(Metric::ALL[picked].key.into()), Metric::ALL[picked].unit());
    }
}

fn question(ui: &mut Ui, session: &mut Session, question: &mut Question, position: usize) {
    text_box(ui, &format!("Text of question {position}"), "The question", &mut question.text, 2);
    match &mut question.kind {
        QuestionKind::Choice { choices: texts, answer } => {
            let mut number = answer.unwrap_or(0);
            choices(ui, texts, &mut number);
            *answer = Some(number).filter(|&it| it > 0);
        }
        QuestionKind::Number { unit, tolerance, answer, of } => {
            form::show(ui, session, "number", |form| {
                describe_number(form, unit, answer, of);
                let help = "How far an answer may be off, as a share of the right one.";
                form.quantity(field("tolerance", "Tolerance", help), tolerance, Range::UpToOne);
            });
        }
        QuestionKind::Written => prose::note(ui, "You mark the answers by hand."),
    }
    form::show(ui, session, "points", |form| describe_points(form, &mut question.points, ""));
}

pub(super) fn show(ui: &mut Ui, session: &mut Session, questions: &mut Vec<Question>) {
    prose::note(ui, "These earn points. Their answers stay in your master, and are not in the handout.");
    each(ui, "Question", questions, |ui, index, own, action| {
        card(ui, |ui| {
            item_bar(ui, "Question", index, action, |_| {});
            question(ui, session, own, index + 1);
        })
    });
    Popup::menu(&theme::button(ui, icon::PLUS, "Add a question")).show(|ui| {
        let number = QuestionKind::Number {
            unit: Dimension::Plain,
            tolerance: Fraction(0.05),
            answer: Some("0".into()),
            of: Basis::Fixed,
        };
        for (label, kind) in [
            ("A choice", QuestionKind::Choice { choices: vec![String::new(); 2], answer: Some(1) }),
            ("A number", number),
            ("A few sentences", QuestionKind::Written),
        ] {
            if ui.button(label).clicked() {
                let key = questions.iter().map(|it| it.key).max().unwrap_or(0).wrapping_add(1);
                questions.push(Question { key, text: String::new(), points: 1.0, kind });
            }
        }
    });
}
