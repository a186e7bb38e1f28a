//! A ring that is drawn for a moment around the control that a step of a lesson points at.

use egui::{Context, Id, Response, StrokeKind};

const SECONDS: f64 = 2.5;

#[derive(Clone, Copy)]
struct Spot {
    /// Of a widget, or made from the label of a button.
    target: Id,
    until: f64,
}

pub(crate) fn point_at(context: &Context, target: Id) {
    let until = context.input(|input| input.time) + SECONDS;
    context.data_mut(|data| data.insert_temp(Id::NULL, Spot { target, until }));
    context.request_repaint();
}

pub(crate) fn point_at_button(context: &Context, label: &str) {
    point_at(context, Id::new(label));
}

/// Draws the ring if `target` is pointed at.
pub(crate) fn mark(response: &Response, target: Id) {
    let context = &response.ctx;
    let Some(spot) = context.data(|data| data.get_temp::<Spot>(Id::NULL)).filter(|it| it.target == target) else {
        return;
    };
    let left = spot.until - context.input(|input| input.time);
    if left > 0.0 && response.interact_rect.is_positive() {
        let stroke = (3.0, context.global_style().visuals.warn_fg_color);
        let painter = context.layer_painter(egui::LayerId::new(egui::Order::Tooltip, target));
        painter.rect_stroke(response.interact_rect.expand(2.0), 7.0, stroke, StrokeKind::Outside);
        context.request_repaint_after_secs(left as f32);
    }
}
