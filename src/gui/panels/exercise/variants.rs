//! The page that says how students' starts differ.

use egui::{Popup, Ui};

use super::{card, each, item_bar, long_menu};
use crate::gui::state::session::Session;
use crate::gui::widgets::form;
use crate::gui::widgets::prose::{self, heading, text_box};
use crate::gui::widgets::theme::{self, icon};
use crate::lesson::settings::{Number, titles};
use crate::lesson::{Lesson, locks};
use crate::model::Model;
use crate::model::exercise::{Exercise, Varied};
use crate::model::form::{Form, Range, field};
use crate::model::names::Names;
use crate::model::parameters::SweepParameter;

const MAX_PARTS: usize = 100;

/// The two ends of a range of a number. The one that is moved takes the other along.
pub(super) fn describe_range(form: &mut dyn Form, within: &mut (String, String), number: &Number) {
    let (unit, (low, high)) = (number.unit(), number.range.clone().into_inner());
    let before = [&within.0, &within.1].map(|text| unit.parse(text).unwrap_or(number.value));
    let mut ends = before;
    for (field, end) in [field("least", "From", ""), field("most", "To", "")].into_iter().zip(&mut ends) {
        if number.dimension.is_some() {
            form.number(field, end, unit, Range::NotNegative);
        } else {
            let mut whole = *end as i128;
            form.integer(field, &mut whole, low as i128..=high as i128);
            *end = whole as f64;
        }
    }
    if ends != before {
        let [least, most] = ends.map(|end| end.clamp(low, high));
        let ends = if least != before[0] { [least, most.max(least)] } else { [least.min(most), most] };
        *within = ends.map(|end| unit.exact(end)).into();
    }
}

fn number(parameter: &SweepParameter) -> Number {
    Number { value: parameter.value, dimension: parameter.dimension, range: parameter.range.clone() }
}

/// From a fifth below its value to a fifth above.
fn around(title: &str, parameter: &SweepParameter) -> Varied {
    let end = |factor: f64| {
        let end = crate::lesson::variant::to_digits(number(parameter).unit(), parameter.value * factor, 3, f64::round);
        let end = if parameter.dimension.is_none() { end.round() } else { end };
        parameter.exact(end.clamp(*parameter.range.start(), *parameter.range.end()))
    };
    Varied { of: title.into(), field: parameter.key.clone(), within: (end(0.8), end(1.2)) }
}

fn add_menu(ui: &mut Ui, start: &Model, values: &mut Vec<Varied>) {
    for (title, .., id) in titles(start, &Names::new(start)).into_iter().take(MAX_PARTS) {
        ui.menu_button(&title, |ui| {
            long_menu(ui, |ui| {
                for parameter in start.parameters(Some(id)) {
                    let is_new = !values.iter().any(|it| it.of == title && it.field == parameter.key);
                    let button = egui::Button::new(&parameter.label).shortcut_text(parameter.show(parameter.value));
                    values.extend(ui.add_enabled(is_new, button).clicked().then(|| around(&title, &parameter)));
                }
            })
        });
    }
}

pub(super) fn show(ui: &mut Ui, session: &mut Session, exercise: &mut Exercise, start: &Model, student: &mut String) {
    prose::note(
        ui,
        "Each student's start is drawn from their name or number. Do not change this page after handing out.",
    );
    let mut variation = exercise.variation.take().unwrap_or_default();
    ui.checkbox(&mut variation.seed, "A seed of their own")
        .on_hover_text("It changes only what is random, such as the sizes of tasks.");
    each(ui, "Value", &mut variation.values, |ui, index, varied, action| {
        card(ui, |ui| {
            item_bar(ui, "Value", index, action, |_| {});
            let parameters = locks::find(start, &varied.of).map(|part| start.parameters(part)).unwrap_or_default();
            let Some(parameter) = parameters.iter().find(|it| it.key == varied.field) else {
                return theme::error(ui, &format!("The start no longer has \"{}\" of {}.", varied.field, varied.of));
            };
            ui.label(format!("{}: {}", varied.of, parameter.label));
            form::show(ui, session, "range", |form| describe_range(form, &mut varied.within, &number(parameter)));
        })
    });
    Popup::menu(&theme::button(ui, icon::PLUS, "Vary a value"))
        .show(|ui| long_menu(ui, |ui| add_menu(ui, start, &mut variation.values)));
    exercise.variation = Some(variation).filter(|it| it.seed || !it.values.is_empty());
    if exercise.variation.is_some() {
        heading(ui, "See a student's variant");
        text_box(ui, "A student's name", "Ann Lee", student, 1);
        let lesson = Lesson { exercise: exercise.clone(), start: start.clone(), solution: None };
        let variant = lesson.variant_of(if student.is_empty() { "Ann Lee" } else { student });
        lesson.varied_values(&lesson.start_of(variant)).iter().for_each(|value| _ = ui.label(value));
        prose::note(ui, "Goals that are a share of your solution's numbers are equally hard in every variant.");
    }
}
