//! Going to one field: the form that draws it unfolds its sections, scrolls to it and gives it the focus.

use egui::{Context, Id, Response, Ui};

use crate::gui::widgets::{keys, spotlight};
use crate::model::form::outline::Address;

/// A field that no form has drawn after so many frames is given up.
const MAX_PASSES: u64 = 8;

#[derive(Clone)]
struct Wanted {
    address: Address,
    last_pass: u64,
}

/// The caller must bring the field's form on screen.
pub(crate) fn reveal(context: &Context, address: Address) {
    let wanted = Wanted { address, last_pass: context.cumulative_pass_nr() + MAX_PASSES };
    context.data_mut(|data| data.insert_temp(Id::NULL, wanted));
}

fn wanted(ui: &Ui) -> Option<Address> {
    let wanted = ui.data(|data| data.get_temp::<Wanted>(Id::NULL));
    wanted.filter(|it| ui.ctx().cumulative_pass_nr() <= it.last_pass).map(|it| it.address)
}

pub(super) fn must_unfold(ui: &Ui, section: &str) -> bool {
    wanted(ui).is_some_and(|address| address.sections.contains(&section))
}

/// Tells that `response` is the widget of the field with this key. `within` is the label of its distribution.
pub(crate) fn drawn(ui: &Ui, response: &Response, within: Option<&str>, key: &str) {
    spotlight::mark(response, response.id);
    if wanted(ui).is_some_and(|address| (address.within, address.key) == (within, key)) {
        // A dialog keeps the focus for one frame after it has closed.
        if keys::are_active(ui) {
            response.request_focus();
            spotlight::point_at(ui.ctx(), response.id);
            response.scroll_to_me(Some(egui::Align::Center));
            ui.data_mut(|data| data.remove::<Wanted>(Id::NULL));
        }
        ui.ctx().request_repaint();
    }
}
