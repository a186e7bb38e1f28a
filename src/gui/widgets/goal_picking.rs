//! Choosing a goal by a click on a number, wherever it is shown.

use egui::{Context, CursorIcon, Id, Response, Sense, StrokeKind};

use super::theme;
use crate::report::outcome::Metric;

#[derive(Clone, Default)]
struct Picking {
    /// The last pass in which numbers can be picked.
    until: u64,
    picked: Option<&'static Metric>,
}

/// Keeps the numbers clickable for another frame, and returns the one that was clicked.
pub(crate) fn poll(context: &Context) -> Option<&'static Metric> {
    let until = context.cumulative_pass_nr() + 1;
    context
        .data_mut(|data| std::mem::replace(data.get_temp_mut_or_default(Id::NULL), Picking { until, picked: None }))
        .picked
}

/// Makes `shown` pick its metric. Returns false if no goal is being chosen.
pub(crate) fn offer(shown: &Response, metric: &'static Metric) -> bool {
    let (context, pass) = (&shown.ctx, shown.ctx.cumulative_pass_nr());
    if context.data(|data| data.get_temp::<Picking>(Id::NULL)).is_none_or(|it| it.until < pass) {
        return false;
    }
    let button = theme::named(shown.interact(Sense::click()), &format!("Make a goal of {}", metric.label));
    let stroke =
        (if button.hovered() { 2.0 } else { 1.0 }, theme::palette_for(context.global_style().visuals.dark_mode).accent);
    context.layer_painter(shown.layer_id).rect_stroke(shown.interact_rect.expand(2.0), 5.0, stroke, StrokeKind::Middle);
    if button.on_hover_cursor(CursorIcon::PointingHand).on_hover_text("Make this a goal").clicked() {
        context.data_mut(|data| data.get_temp_mut_or_default::<Picking>(Id::NULL).picked = Some(metric));
        context.request_repaint();
    }
    true
}
