//! Zooming and panning, always within the chart.

use crate::report::chart::scene::Area;
use egui::{PointerButton, Rect, Response, Stroke, StrokeKind, Ui, Vec2};
use egui_plot::PlotTransform;

use crate::gui::widgets::keys;
use crate::gui::widgets::theme::{self, icon};

type Ranges = [[f64; 2]; 2];

/// Zooming stops while a double can still tell the pixels apart.
const FINEST: f64 = 1e-11;

#[derive(Clone, Copy, Default)]
pub(super) struct Zoom {
    /// None for a chart that does not zoom.
    whole: Option<Ranges>,
    window: Option<Ranges>,
    /// Where the drag began that is marking a part to zoom into.
    corner: Option<egui::Pos2>,
}

impl Zoom {
    pub(super) fn window(&self) -> Option<Ranges> {
        self.window
    }

    /// Keeps the zoomed range as far as a new chart allows.
    pub(super) fn set_whole(&mut self, whole: Option<Ranges>) {
        let all_rows = self.window.zip(self.whole).is_some_and(|(window, whole)| window[1] == whole[1]);
        self.whole = whole;
        match self.window.zip(whole) {
            Some(([times, rows], whole)) => self.look_at([times, if all_rows { whole[1] } else { rows }]),
            None => self.window = None,
        }
    }

    fn look_at(&mut self, wanted: Ranges) {
        let Some(whole) = self.whole else { return };
        let window = [0, 1].map(|axis| {
            let ([low, high], [from, to]) = (whole[axis], wanted[axis]);
            // At least one row stays in view.
            let length = (to - from).max(if axis == 0 { (high - low) * FINEST } else { 1.0 });
            if length >= (high - low) * 0.999 {
                return whole[axis];
            }
            let from = from.min(high - length).max(low);
            [from, from + length]
        });
        self.window = Some(window).filter(|&window| window != whole);
    }

    /// Moves the view to the first of `areas`, unless one of them is in it.
    pub(super) fn reveal(&mut self, areas: &[Area]) {
        let (Some(window), Some(first)) = (self.window, areas.first()) else { return };
        let is_seen = |area: &Area, axis: usize| {
            let [from, to] = [area.x, area.y][axis];
            from < window[axis][1] && to > window[axis][0]
        };
        if !areas.iter().any(|area| is_seen(area, 0) && is_seen(area, 1)) {
            self.look_at([0, 1].map(|axis| {
                let ([from, to], half) = ([first.x, first.y][axis], (window[axis][1] - window[axis][0]) / 2.0);
                let centre = if axis == 0 { from.midpoint(to) } else { from.midpoint(to).max(to - half) };
                if is_seen(first, axis) { window[axis] } else { [centre - half, centre + half] }
            }));
        }
    }

    /// By a distance on screen.
    pub(super) fn pan(&mut self, shift: Vec2, transform: &PlotTransform) {
        if let Some(ranges) = self.window.filter(|_| shift != Vec2::ZERO) {
            let per_point = transform.dvalue_dpos();
            self.look_at([0, 1].map(|axis| ranges[axis].map(|end| end - f64::from(shift[axis]) * per_point[axis])));
        }
    }

    /// Magnifies each axis by its factor, around `centre` or else the middle.
    fn magnify(&mut self, factors: [f64; 2], centre: Option<[f64; 2]>) {
        let Some(ranges) = self.window.or(self.whole) else { return };
        self.look_at([0, 1].map(|axis| {
            let centre = centre.map_or(ranges[axis][0].midpoint(ranges[axis][1]), |centre| centre[axis]);
            ranges[axis].map(|end| centre + (end - centre) / factors[axis])
        }));
    }

    /// For a layout that runs from right to left.
    pub(super) fn buttons(&mut self, ui: &mut Ui) {
        let Some([_, [bottom, top]]) = self.window.or(self.whole) else { return };
        let zoom_in = theme::icon_button(ui, icon::MAGNIFYING_GLASS_PLUS, "Zoom in");
        let hint = "The wheel zooms time, and with Ctrl the rows too. Drag with Shift to pan.";
        if zoom_in.on_hover_text(keys::localised(ui.ctx(), hint)).clicked() {
            self.magnify([2.0, if top - bottom > 24.0 { 2.0 } else { 1.0 }], None);
        }
        if self.window.is_some() {
            if theme::icon_button(ui, icon::CORNERS_OUT, "Show the whole run").clicked() {
                self.window = None;
            }
            if theme::icon_button(ui, icon::MAGNIFYING_GLASS_MINUS, "Zoom out").clicked() {
                self.magnify([0.5; 2], None);
            }
        }
    }

    /// The wheel zooms time, and with Ctrl the rows too. A drag with Shift or the middle button pans, and one with
    /// the right button marks a part.
    pub(super) fn follow(&mut self, ui: &Ui, response: &Response, transform: &PlotTransform) {
        let Some(before) = self.window.or(self.whole) else { return };
        let value = |position| {
            let point = transform.value_from_position(position);
            [point.x, point.y]
        };
        let is_panned = response.dragged_by(PointerButton::Middle)
            || response.dragged_by(PointerButton::Primary) && ui.input(|input| input.modifiers.shift);
        let mut shift = if is_panned { response.drag_delta() } else { Vec2::ZERO };
        if let Some(pointer) = response.hover_pos() {
            let (pinch, wheel) =
                ui.input_mut(|input| (input.zoom_delta(), std::mem::take(&mut input.smooth_scroll_delta)));
            if pinch != 1.0 || wheel.y != 0.0 {
                self.magnify([pinch * (wheel.y / 200.0).exp(), pinch].map(f64::from), Some(value(pointer)));
            }
            shift.x += wheel.x;
        }
        self.pan(shift, transform);
        if response.drag_started_by(PointerButton::Secondary) {
            self.corner = ui.input(|input| input.pointer.press_origin());
        }
        if let Some((corner, pointer)) = self.corner.zip(ui.input(|input| input.pointer.latest_pos())) {
            let part = Rect::from_two_pos(corner, pointer).intersect(*transform.frame());
            let accent = theme::palette(ui).accent;
            ui.painter().rect(part, 0, accent.gamma_multiply(0.15), Stroke::new(1.0, accent), StrokeKind::Inside);
            if !response.dragged() {
                let ([left, bottom], [right, top]) = (value(part.left_bottom()), value(part.right_top()));
                self.corner = None;
                self.look_at([[left, right], [bottom.floor(), top.ceil()]]);
            }
        }
        if response.double_clicked() {
            self.window = None;
        }
        if self.window.or(self.whole) != Some(before) {
            ui.ctx().request_repaint();
        }
    }
}
