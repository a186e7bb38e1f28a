//! The page of the title, the steps, the hints and the prediction.

use egui::{Popup, Ui};

use super::{each, item_bar, long_menu, questions};
use crate::gui::panels::lesson::pointing;
use crate::gui::state::session::Session;
use crate::gui::widgets::prose::{self, heading, text_box};
use crate::gui::widgets::theme::{self, icon};
use crate::lesson::settings::Settings;
use crate::model::exercise::{Exercise, Pointer, Prediction, Step};
use crate::report::pages::Entry;

/// The labels of the buttons and tabs that a step can point at.
const BUTTONS: [&str; 6] = ["Run", "Replay", "Pin as baseline", "Model", "Results", "Compare"];
const MAX_PARTS: usize = 100;

fn in_words(pointer: &Pointer, start: &Settings) -> String {
    match pointer {
        Pointer::Field(title, key) => match start.part(title).and_then(|part| part.setting(key)) {
            Some(setting) => format!("{title}: {}", setting.field.label),
            None => title.clone(),
        },
        Pointer::Chart(key) => Entry::find(key).map_or(&**key, |entry| entry.title).into(),
        Pointer::Button(label) => label.clone(),
    }
}

fn choose_pointer(ui: &mut Ui, session: &Session, start: &Settings, pointer: &mut Option<Pointer>) {
    let mut offer = |ui: &mut Ui, label: &str, new: Option<Pointer>| {
        if ui.button(label).clicked() {
            *pointer = new;
        }
    };
    ui.menu_button("A field", |ui| {
        long_menu(ui, |ui| {
            for part in start.parts.iter().take(MAX_PARTS) {
                let at = |key: &str| Some(Pointer::Field(part.title.clone(), key.into()));
                ui.menu_button(&part.title, |ui| {
                    long_menu(ui, |ui| {
                        part.part.iter().for_each(|_| offer(ui, "The whole part", at("")));
                        part.settings.iter().for_each(|it| offer(ui, it.field.label, at(it.field.key)));
                    })
                });
            }
        })
    });
    ui.menu_button("A chart or a table", |ui| {
        let entries = Entry::all().filter(|entry| session.run.as_ref().is_none_or(|run| entry.is_in(&run.report)));
        long_menu(ui, |ui| entries.for_each(|it| offer(ui, it.title, Some(Pointer::Chart(it.key.into())))))
    });
    ui.menu_button("A button", |ui| BUTTONS.iter().for_each(|&it| offer(ui, it, Some(Pointer::Button(it.into())))));
    offer(ui, "Nothing", None);
}

fn prediction(ui: &mut Ui, prediction: &mut Option<Prediction>) {
    heading(ui, "Prediction");
    let mut is_asked = prediction.is_some();
    ui.checkbox(&mut is_asked, "Ask for one before the first run");
    prose::note(ui, "It earns no points. Its answer is in the handout, and is shown after the first run.");
    prediction.take_if(|_| !is_asked);
    if is_asked {
        let own = prediction.get_or_insert_with(|| Prediction {
            choices: vec![String::new(); 2],
            answer: 1,
            ..Prediction::default()
        });
        text_box(ui, "Question of the prediction", "What will happen?", &mut own.text, 2);
        questions::choices(ui, &mut own.choices, &mut own.answer);
        text_box(ui, "Reason", "Why that is the answer", &mut own.because, 2);
    }
}

pub(super) fn show(ui: &mut Ui, session: &mut Session, exercise: &mut Exercise, start: &Settings) {
    ui.weak("Title");
    text_box(ui, "Title of the exercise", "", &mut exercise.title, 1);
    text_box(ui, "Introduction", "What the exercise is about", &mut exercise.summary, 2);
    heading(ui, "Steps");
    each(ui, "Step", &mut exercise.steps, |ui, index, step, action| {
        item_bar(ui, "Step", index, action, |ui| {
            let button = theme::named(
                theme::button(ui, icon::CURSOR_CLICK, "Point at"),
                &format!("Point step {} at", index + 1),
            );
            let button = button.on_hover_text("The step gets a link that shows this control.");
            Popup::menu(&button).show(|ui| choose_pointer(ui, session, start, &mut step.pointer));
        });
        text_box(ui, &format!("Text of step {}", index + 1), "What the student should do", &mut step.text, 2);
        if let Some(pointer) =
            step.pointer.as_ref().filter(|it| ui.link(format!("Points at {}", in_words(it, start))).clicked())
        {
            pointing::show_control(ui.ctx(), session, pointer);
        }
    });
    exercise.steps.extend(theme::button(ui, icon::PLUS, "Add a step").clicked().then(Step::default));
    heading(ui, "Hints");
    each(ui, "Hint", &mut exercise.hints, |ui, index, hint, action| {
        item_bar(ui, "Hint", index, action, |_| {});
        text_box(ui, &format!("Text of hint {}", index + 1), "Shown when the student asks for it", hint, 2);
    });
    exercise.hints.extend(theme::button(ui, icon::PLUS, "Add a hint").clicked().then(String::new));
    prediction(ui, &mut exercise.prediction);
}
