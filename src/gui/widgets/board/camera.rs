//! What part of a board is in view.

use egui::{Align, Layout, Painter, PointerButton, Pos2, Rect, Response, Ui, UiBuilder, Vec2, pos2, vec2};
use egui_graphs::MetadataFrame;

use crate::gui::widgets::theme::{self, icon};

pub(crate) const GRID: f32 = 20.0;
const ZOOMS: std::ops::RangeInclusive<f32> = 0.005..=3.0;
/// Fitting never makes icons larger than this.
const LARGEST_FIT: f32 = 1.15;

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
}

impl Default for Camera {
    fn default() -> Self {
        Self {
            area: Rect::from_min_size(Pos2::ZERO, vec2(800.0, 600.0)),
            origin: Pos2::ZERO,
            zoom: 1.0,
            fitted: true,
            chosen: None,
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
        (self.fitted, self.chosen) = (true, None);
    }

    /// Keeps a part of the canvas in view, until the user moves the view.
    pub(crate) fn fit_to(&mut self, area: Rect) {
        (self.fitted, self.chosen) = (true, Some(area));
    }

    /// The part of the canvas in view, unless the view follows the whole drawing.
    pub(crate) fn chosen_view(&self) -> Option<Rect> {
        if self.fitted { self.chosen } else { Some(self.view()) }
    }

    /// Keeps the view where it is, whatever is drawn next.
    pub(crate) fn hold(&mut self) {
        self.fitted = false;
    }

    pub(super) fn wants_fit(&self) -> bool {
        self.fitted
    }

    pub(crate) fn zoom_by(&mut self, factor: f32) {
        self.zoom_at(self.area.center(), factor);
    }

    fn zoom_at(&mut self, anchor: Pos2, factor: f32) {
        let under = self.to_canvas(anchor);
        self.zoom = (self.zoom * factor).clamp(*ZOOMS.start(), *ZOOMS.end());
        (self.origin, self.fitted) = (under - (anchor - self.area.min) / self.zoom, false);
    }

    pub(super) fn pan(&mut self, by: Vec2) {
        if by != Vec2::ZERO {
            (self.origin, self.fitted) = (self.origin - by / self.zoom, false);
        }
    }

    fn zoom_for(&self, rect: Rect) -> f32 {
        ((self.area.size() - vec2(48.0, 72.0)) / rect.size()).min_elem().clamp(*ZOOMS.start(), LARGEST_FIT)
    }

    fn centre(&mut self, on: Rect, zoom: f32) {
        (self.zoom, self.origin) = (zoom, on.center() - self.area.size() / 2.0 / zoom);
    }

    /// Shows `all` if it can still be read then, and otherwise just `wanted`.
    pub(super) fn reveal(&mut self, wanted: Rect, all: Rect) {
        if !wanted.is_positive() || self.view().contains_rect(wanted) && self.zoom >= 0.5 {
            return;
        }
        self.fitted = self.zoom_for(all) >= 0.6;
        self.centre(wanted, self.zoom_for(wanted).min(self.zoom.max(0.8)));
    }

    pub(super) fn update(&mut self, ui: &Ui, response: &Response, bounds: Option<Rect>, wheel_pans: bool) {
        self.area = response.rect;
        self.chosen.take_if(|_| !self.fitted);
        if let Some(area) = self.chosen.filter(Rect::is_positive) {
            self.centre(area, (self.area.size() / area.size()).min_elem().clamp(*ZOOMS.start(), *ZOOMS.end()));
        } else if let Some(bounds) = bounds.filter(Rect::is_positive) {
            self.centre(bounds, self.zoom_for(bounds));
        }
        if response.dragged_by(PointerButton::Middle) || response.dragged_by(PointerButton::Secondary) {
            self.pan(response.drag_delta());
        }
        if let Some(pointer) = response.hover_pos() {
            let (factor, wheel) = ui.input(|input| (input.zoom_delta(), input.smooth_scroll_delta));
            if factor != 1.0 {
                self.zoom_at(pointer, factor);
            } else if wheel_pans {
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
        if theme::icon_button(&mut ui, icon::CORNERS_OUT, "Fit the drawing").clicked() {
            self.fit();
        }
        for (icon, label, factor) in [(icon::PLUS, "Zoom in", 1.25), (icon::MINUS, "Zoom out", 0.8)] {
            if theme::icon_button(&mut ui, icon, label).clicked() {
                self.zoom_by(factor);
            }
        }
    }
}
