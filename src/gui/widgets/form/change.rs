//! What the user did to a form.

use egui::Response;

use crate::model::form::values::{Key, Value};

/// What a field shows when the parts that are edited together disagree.
pub(super) const MIXED: &str = "mixed";

/// The fields in which the parts disagree.
pub(super) type Mixed = rustc_hash::FxHashSet<Key>;

/// What the user did to a form in this frame: the arguments for `Document::edit_merged`.
#[derive(Clone, Debug)]
pub(crate) struct Change {
    pub label: String,
    pub gesture: u64,
    /// The field and its new value, unless it lies in a list.
    pub(super) setting: Option<(Key, Value)>,
}

impl Change {
    /// A change that is more than one field's.
    pub(crate) fn whole(label: &str, response: &Response) -> Self {
        Self { label: label.into(), gesture: gesture(response), setting: None }
    }
}

/// A key that stays the same throughout one drag of a widget, and is new for any other change.
pub(crate) fn gesture(response: &Response) -> u64 {
    let pressed = response.ctx.input(|input| input.pointer.press_start_time()).filter(|_| response.dragged());
    match pressed {
        Some(time) => response.id.with(("drag", time.to_bits())).value(),
        None => response.id.with(response.ctx.cumulative_pass_nr()).value(),
    }
}
