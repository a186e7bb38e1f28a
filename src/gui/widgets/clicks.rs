//! The second click of a double click acts only on the control that took the first.
//!
//! The first click may close a panel, a dialog or a menu, or open one. Another control is then under the pointer, and
//! the user has not seen it.

use egui::{Context, Event, Id, LayerId, PointerButton, Pos2, RawInput, Ui};

/// The longest time between the two clicks, in seconds. It is the default of Windows and macOS.
const MAX_DELAY: f64 = 0.5;

struct Click {
    widget: Id,
    layer: Option<LayerId>,
    at: Pos2,
    time: f64,
}

impl Click {
    /// Whether the control is still under the position of the click, with nothing over it.
    fn is_still_there(&self, context: &Context) -> bool {
        let (rect, reach) = (
            context.viewport(|viewport| viewport.prev_pass.widgets.get(self.widget).map(|it| it.interact_rect)),
            context.global_style().interaction.interact_radius,
        );
        rect.is_some_and(|rect| rect.expand(reach).contains(self.at)) && context.layer_id_at(self.at) == self.layer
    }
}

#[derive(Default)]
pub(crate) struct DoubleClickGuard {
    last: Option<Click>,
    /// The layer that was under the pointer at the latest press.
    pressed_on: Option<LayerId>,
    /// Whether a press was dropped, so that its release must be too.
    dropping: bool,
}

impl egui::Plugin for DoubleClickGuard {
    fn debug_name(&self) -> &'static str {
        "double click guard"
    }

    fn input_hook(&mut self, context: &Context, input: &mut RawInput) {
        let now = input.time.unwrap_or_else(|| context.input(|it| it.time) + f64::from(input.predicted_dt));
        let reach = context.options(|options| options.input_options.max_click_dist);
        input.events.retain(|event| match *event {
            Event::PointerButton { pos, button: PointerButton::Primary, pressed: true, .. } => {
                self.pressed_on = context.layer_id_at(pos);
                self.dropping = self.last.as_ref().is_some_and(|first| {
                    now - first.time <= MAX_DELAY && first.at.distance(pos) <= reach && !first.is_still_there(context)
                });
                !self.dropping
            }
            Event::PointerButton { button: PointerButton::Primary, .. } => !std::mem::take(&mut self.dropping),
            _ => true,
        });
    }

    fn on_end_pass(&mut self, ui: &mut Ui) {
        let (at, time) = ui.input(|it| (it.pointer.interact_pos().filter(|_| it.pointer.primary_clicked()), it.time));
        if let Some((widget, at)) = ui.ctx().interaction_snapshot(|it| it.clicked).zip(at) {
            self.last = Some(Click { widget, layer: self.pressed_on, at, time });
        }
    }
}
