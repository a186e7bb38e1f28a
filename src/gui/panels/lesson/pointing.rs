//! Showing the control that a step means.

use egui::Context;

use crate::gui::state::command::Sheet;
use crate::gui::state::request::{Owner, Request};
use crate::gui::state::session::Session;
use crate::gui::widgets::spotlight;
use crate::lesson::locks;
use crate::model::Model;
use crate::model::exercise::Pointer;
use crate::model::form::Form;
use crate::model::form::outline::outline;

/// None if the model has no such part.
fn way_to_field(model: &Model, title: &str, key: &str) -> Option<Request> {
    let reveal = |owner: Owner, describe: &dyn Fn(&mut dyn Form)| {
        let listed = outline(describe).into_iter().find(|it| it.field.key == key && it.address.within.is_none())?;
        Some(Request::RevealField(owner, listed.address))
    };
    let Some(id) = locks::find(model, title)? else {
        return reveal(Owner::Model(Sheet::Fields), &|form| model.clone().describe_settings(form))
            .or_else(|| reveal(Owner::Model(Sheet::Prices), &|form| model.clone().describe_billing(form)));
    };
    let part = model.part(id)?;
    reveal(Owner::Part(id), &|form| part.cloned().describe(form)).or(Some(Request::Reveal(id)))
}

pub(crate) fn show_control(context: &Context, session: &mut Session, pointer: &Pointer) {
    match pointer {
        Pointer::Field(title, key) => {
            let missing = || Request::Notice(format!("This step is about the {title}, which the model does not have."));
            session.request(way_to_field(session.document.model(), title, key).unwrap_or_else(missing));
        }
        Pointer::Chart(key) => session.request(Request::Dock(key.clone(), None)),
        Pointer::Button(label) => spotlight::point_at_button(context, label),
    }
}
