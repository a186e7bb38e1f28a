//! What part of a board is in view.

use egui::{Align, Layout, Painter, PointerButton, Pos2, Rect, Response, Ui, UiBuilder, Vec2, pos2, vec2};
use egui_graphs::MetadataFrame;

use super::Rules;
use crate::gui::widgets::theme::{self, icon};
use crate::model::layout::GRID;
use crate::report::diagram::NAMED;

/// One press of a zoom button or key.
const STEP: f32 = 1.15;
const LARGEST: f32 = 2.5;
/// The user can zoom out to this, and further only until the whole drawing is in view.
const SMALL: f32 = NAMED;
/// Fitting never makes icons larger than this.
const LARGEST_FIT: f32 = 1.15;
/// The space that a fitted drawing leaves on each side.
const MARGIN: f32 = 12.0;
/// And what it leaves at the bottom besides, for the buttons and the counts of a replay.
const FOOT: f32 = 18.0;

pub(crate) struct Camera {
    /// The board on the screen.
    pub area: Rect,
    /// The point of the canvas at the board's top left.
    origin: Pos2,
    zoom: f32,
    /// Whether everything is kept in view. It lasts until the user moves the view or draws.
    fitted: bool,
    /// What is kept in view in place of everything.
    chosen: Option<Rect>,
    /// The least zoom for this drawing.
    smallest: f32,
    /// The size of the board at the latest click, while the pointer stays on it. A click may resize the panels around
    /// the board, and a fitted drawing must not move under the pointer for that.
    size_at_click: Option<Vec2>,
    /// The zoom of the interface in the frame before.
    interface: Option<f32>,
    /// For so many frames after a call to fit, a new zoom of the interface does not end the fitting.
    insisting: u8,
}

impl Default for Camera {
    fn default() -> Self {
        Self {
            area: Rect::from_min_size(Pos2::ZERO, vec2(800.0, 600.0)),
            origin: Pos2::ZERO,
            zoom: 1.0,
            fitted: true,
            chosen: None,
            smallest: SMALL,
            size_at_click: None,
            interface: None,
            insisting: 0,
        }
    }
}

impl Camera {
    pub(super) fn frame(&self) -> MetadataFrame {
        let mut frame = MetadataFrame::default();
        (frame.zoom, frame.pan) = (self.zoom, self.area.min.to_vec2() - self.origin.to_vec2() * self.zoom);
        frame
    }

    pub(crate) fn to_canvas(&self, at: Pos2) -> Pos2 {
        self.origin + (at - self.area.min) / self.zoom
    }

    pub(super) fn to_screen(&self, at: Pos2) -> Pos2 {
        self.area.min + (at - self.origin) * self.zoom
    }

    pub(super) fn rect_to_screen(&self, rect: Rect) -> Rect {
        Rect::from_min_size(self.to_screen(rect.min), rect.size() * self.zoom)
    }

    /// The part of the canvas in view.
    pub(crate) fn view(&self) -> Rect {
        Rect::from_min_size(self.origin, self.area.size() / self.zoom)
    }

    pub(super) fn zoom(&self) -> f32 {
        self.zoom
    }

    pub(crate) fn fit(&mut self) {
        (self.fitted, self.chosen, self.size_at_click, self.insisting) = (true, None, None, 2);
    }

    /// Keeps a part of the canvas in view, until the user moves the view.
    pub(crate) fn fit_to(&mut self, area: Rect) {
        self.fit();
        self.chosen = Some(area);
    }

    /// The part of the canvas in view, unless the view follows the whole drawing.
    pub(crate) fn chosen_view(&self) -> Option<Rect> {
        if self.fitted { self.chosen } else { Some(self.view()) }
    }

    /// Keeps the view where it is, whatever is drawn next.
    pub(crate) fn hold(&mut self) {
        self.fitted = false;
    }

    pub(crate) fn zoom_in(&mut self) {
        self.zoom_at(self.area.center(), STEP);
    }

    pub(crate) fn zoom_out(&mut self) {
        self.zoom_at(self.area.center(), 1.0 / STEP);
    }

    fn zoom_at(&mut self, anchor: Pos2, factor: f32) {
        let under = self.to_canvas(anchor);
        self.zoom = (self.zoom * factor).min(LARGEST).max(self.smallest.min(self.zoom));
        (self.origin, self.fitted) = (under - (anchor - self.area.min) / self.zoom, false);
    }

    pub(super) fn pan(&mut self, by: Vec2) {
        if by != Vec2::ZERO {
            (self.origin, self.fitted) = (self.origin - by / self.zoom, false);
        }
    }

    fn size(&self) -> Vec2 {
        self.size_at_click.unwrap_or(self.area.size()).max(Vec2::splat(4.0 * MARGIN))
    }

    fn zoom_for(&self, rect: Rect) -> f32 {
        ((self.size() - vec2(2.0 * MARGIN, 2.0 * MARGIN + FOOT)) / rect.size()).min_elem().min(LARGEST_FIT)
    }

    fn centre(&mut self, on: Rect, zoom: f32) {
        (self.zoom, self.origin) = (zoom, on.center() - self.size() / 2.0 / zoom);
    }

    /// Shows `all` if it can still be read then, and otherwise just `wanted`.
    pub(super) fn reveal(&mut self, wanted: Rect, all: Rect) {
        if !wanted.is_positive() || self.view().contains_rect(wanted) && self.zoom >= 0.5 {
            return;
        }
        (self.size_at_click, self.chosen) = (None, None);
        self.fitted = self.zoom_for(all) >= 0.6;
        self.centre(wanted, self.zoom_for(wanted).min(self.zoom.max(0.8)));
    }

    /// A new zoom of the interface ends the fitting, which would otherwise undo it. Returns whether there is one.
    fn follow_interface(&mut self, ui: &Ui, area: Rect) -> bool {
        let factor = ui.ctx().zoom_factor();
        let is_new = self.interface.replace(factor).is_some_and(|before| before != factor) && self.insisting == 0;
        if is_new {
            (self.origin, self.fitted) = (self.view().center() - area.size() / 2.0 / self.zoom, false);
        }
        self.insisting = self.insisting.saturating_sub(1);
        is_new
    }

    /// `bounds` are those of the whole drawing.
    pub(super) fn update(&mut self, ui: &Ui, response: &Response, bounds: Rect, rules: Rules) {
        let is_rescaled = self.follow_interface(ui, response.rect);
        // A panel that opens must not hide a part of a drawing that was all in view.
        let was_in_view = self.area != response.rect && !is_rescaled && self.view().contains_rect(bounds);
        self.area = response.rect;
        let is_held = response.contains_pointer() && (self.size_at_click.is_some() || response.dragged());
        self.fitted |= was_in_view && !is_held && !self.view().contains_rect(bounds);
        self.chosen.take_if(|_| !self.fitted);
        self.size_at_click = self.size_at_click.filter(|_| response.contains_pointer());
        self.smallest = if bounds.is_positive() { SMALL.min(0.8 * self.zoom_for(bounds)) } else { SMALL };
        if let Some(area) = self.chosen.filter(Rect::is_positive) {
            self.centre(area, (self.size() / area.size()).min_elem().min(LARGEST).max(self.smallest));
        } else if self.fitted && bounds.is_positive() {
            self.centre(bounds, self.zoom_for(bounds).min(if rules.aside { 1.0 } else { LARGEST_FIT }));
            self.origin.y += FOOT / 2.0 / self.zoom;
            self.origin.x = if rules.aside { bounds.left() - 2.0 * MARGIN } else { self.origin.x };
        }
        if response.clicked() {
            self.size_at_click = Some(self.size());
        }
        if response.dragged_by(PointerButton::Middle) || response.dragged_by(PointerButton::Secondary) {
            self.pan(response.drag_delta());
        }
        if let Some(pointer) = response.hover_pos() {
            let (factor, wheel) = ui.input(|input| (input.zoom_delta(), input.smooth_scroll_delta));
            let is_pinch =
                ui.input(|it| it.any_touches() || it.events.iter().any(|event| matches!(event, egui::Event::Zoom(_))));
            if factor != 1.0 {
                // A notch of the wheel zooms by half of what egui makes of it: about a tenth.
                self.zoom_at(pointer, if is_pinch { factor } else { factor.sqrt() });
            } else if rules.wheel_pans {
                self.pan(wheel);
            }
        }
    }

    /// The background, with a dot at every second line of the grid.
    pub(super) fn backdrop(&self, ui: &Ui, painter: &Painter) {
        let (palette, step, mut dots) = (theme::palette(ui), 2.0 * GRID, egui::Mesh::default());
        painter.rect_filled(self.area, 0.0, palette.canvas);
        if step * self.zoom >= 20.0 {
            let (first, counts) = (self.to_screen((self.origin / step).ceil() * step), self.view().size() / step);
            for (column, row) in
                (0..=counts.x as u16).flat_map(|column| (0..=counts.y as u16).map(move |row| (column, row)))
            {
                let at = (first + vec2(column.into(), row.into()) * step * self.zoom).round();
                dots.add_colored_rect(Rect::from_center_size(at, Vec2::splat(2.0)), palette.border);
            }
            painter.add(dots);
        }
    }

    pub(super) fn buttons(&mut self, ui: &mut Ui) {
        let corner =
            Rect::from_min_max(pos2(self.area.left(), self.area.bottom() - 32.0), self.area.max - vec2(8.0, 8.0));
        let mut ui = ui.new_child(UiBuilder::new().max_rect(corner).layout(Layout::right_to_left(Align::Center)));
        ui.spacing_mut().item_spacing.x = 2.0;
        let behind = corner.with_min_x(corner.right() - 3.0 * theme::ROW - 6.0);
        ui.painter().rect_filled(behind, theme::RADIUS, theme::palette(&ui).canvas.gamma_multiply(0.9));
        if theme::icon_button(&mut ui, icon::CORNERS_OUT, "Fit the drawing").clicked() {
            self.fit();
        }
        for (icon, label, factor) in [(icon::PLUS, "Zoom in", STEP), (icon::MINUS, "Zoom out", 1.0 / STEP)] {
            if theme::icon_button(&mut ui, icon, label).clicked() {
                self.zoom_at(self.area.center(), factor);
            }
        }
    }
}
