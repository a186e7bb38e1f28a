//! A scene drawn by egui_plot.

use std::ops::RangeInclusive;
use std::sync::{Arc, Weak};

use crate::report::item::Item;
use egui::{Align2, Color32, FontId, Id, Mesh, Rect, RichText, Sense, Shape, Stroke, StrokeKind, Ui, pos2, vec2};
use egui_plot::{
    FilledArea, GridMark, Line, LineStyle, Plot, PlotBounds, PlotGeometry, PlotItem, PlotItemBase, PlotPoint,
    PlotTransform, PlotUi, Points, VLine,
};

use super::zoom::Zoom;
use crate::gui::widgets::theme::{self, PAD, SMALL};
use crate::report::chart::scene::{Block, Label, Probe, Scale, Scene, Side, Ticks, View};
use crate::report::chart::{Chart, Colour, Marks};

const FONT: FontId = FontId::proportional(11.5);
/// The height of a line of labels beside the plot.
const LINE: f32 = 18.0;
/// The height of the labels and the title of the horizontal axis.
pub(super) const FOOTER: f32 = SMALL + 2.0 * LINE;
/// A chart lower than this leaves out the title of its horizontal axis.
const LOW: f32 = 120.0;
/// Space for the half of the last label that reaches past the plot.
const OVERHANG: f32 = 16.0;

fn colour(ui: &Ui, colour: Colour) -> Color32 {
    theme::chart_colour(colour, ui.visuals().dark_mode)
}

/// What a chart remembers between frames.
#[derive(Clone, Default)]
pub(super) struct State {
    pub zoom: Zoom,
    /// The last scene, and what it was made from.
    drawn: Option<(Weak<dyn Marks>, View, Arc<Scene>)>,
    /// The width that the labels at the left took.
    gutter: f32,
    /// The height that the note and the legend left for the plot.
    height: f32,
}

impl State {
    pub(super) fn load(ui: &Ui, id: Id, chart: &Chart) -> Self {
        let mut state: Self = ui.data(|data| data.get_temp(id)).unwrap_or_default();
        if !state.drawn.as_ref().is_some_and(|(marks, ..)| marks.ptr_eq(&Arc::downgrade(&chart.marks))) {
            state.drawn = None;
            state.zoom.set_whole(chart.marks.zoomable());
        }
        state
    }

    pub(super) fn store(self, ui: &Ui, id: Id) {
        ui.data_mut(|data| data.insert_temp(id, self));
    }

    fn scene(&mut self, chart: &Chart, view: View) -> Arc<Scene> {
        self.drawn.take_if(|(_, drawn, _)| *drawn != view);
        let made = || (Arc::downgrade(&chart.marks), view, Arc::new(chart.marks.scene(&view)));
        self.drawn.get_or_insert_with(made).2.clone()
    }

    /// The scene at the size that the plot had last, for its legend.
    pub(super) fn last_scene(&mut self, chart: &Chart, width: f32) -> Arc<Scene> {
        self.scene(chart, self.view(width, self.gutter))
    }

    fn view(&self, width: f32, gutter: f32) -> View {
        View { size: [(width - OVERHANG - gutter).max(40.0), self.height.max(24.0)], window: self.zoom.window() }
    }

    /// Draws the plot and its axes in `whole_height` points. Returns the item that was clicked.
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        id: Id,
        chart: &Chart,
        whole_height: f32,
        cursor: Option<f64>,
    ) -> Option<Item> {
        let (width, footer) = (ui.available_width(), if whole_height < LOW { FOOTER - LINE } else { FOOTER });
        let height = (whole_height - footer).max(24.0).floor();
        self.height = height;
        let mut scene = self.scene(chart, self.view(width, self.gutter));
        let up = scene.y.ticks_up(height);
        let label_width =
            |(_, text): &(f64, String)| ui.painter().layout_no_wrap(text.clone(), FONT, Color32::WHITE).size().x;
        let gutter =
            up.iter().map(label_width).fold(0.0, f32::max) + PAD + if scene.y.title.is_empty() { 0.0 } else { LINE };
        if gutter.ceil() != self.gutter {
            self.gutter = gutter.ceil();
            scene = self.scene(chart, self.view(width, self.gutter));
        }
        let view = self.view(width, self.gutter);
        let across = scene.x.ticks_across(view.size[0]);

        let (area, _) = ui.allocate_exact_size(vec2(width, height + footer), Sense::hover());
        if !ui.is_rect_visible(area) {
            return None;
        }
        let frame = Rect::from_min_size(area.min + vec2(self.gutter, SMALL), view.size.into());
        let inner = &mut ui.new_child(egui::UiBuilder::new().max_rect(frame).id_salt(id));
        let style = &*ui;
        let plotted = plot(id, &scene, &across, &up, theme::palette(ui).border).width(frame.width()).height(height);
        let plotted = plotted.show(inner, |plot| {
            let (x, y) = (scene.x.range, scene.y.range);
            plot.set_plot_bounds(PlotBounds::from_min_max([x[0], y[0]], [x[1], y[1]]));
            add_marks(plot, style, &scene);
            if let Some(time) = cursor.filter(|_| scene.x.is_clock()) {
                plot.vline(VLine::new("", time).color(theme::palette(style).accent).width(2.0));
            }
        });
        let (response, transform) = (plotted.response, plotted.transform);
        response.widget_info(|| {
            egui::WidgetInfo::labeled(egui::WidgetType::Image, true, format!("Chart: {}", chart.title))
        });
        label_axes(ui, &scene, &transform, area, [across, up]);
        label_marks(ui, &scene, &transform);
        self.zoom.follow(ui, &response, &transform);

        let pointer = transform.value_from_position(response.hover_pos().filter(|_| !response.dragged())?);
        let probe = chart.marks.probe([pointer.x, pointer.y], &view)?;
        highlight(ui, &probe, &scene, &transform);
        let clicked = response.clicked();
        egui::Tooltip::always_open(ui.ctx().clone(), ui.layer_id(), response.id, egui::PopupAnchor::Pointer)
            .gap(PAD)
            .show(|ui| {
                let (heading, details) = probe.text.split_once('\n').unwrap_or((&probe.text, ""));
                ui.set_max_width(ui.spacing().tooltip_width);
                ui.label(theme::strong(heading));
                if !details.is_empty() {
                    ui.label(details);
                }
            });
        probe.item.filter(|_| clicked)
    }
}

/// A plot with grid lines at the scene's ticks. Its range is set from outside.
fn plot<'a>(id: Id, scene: &Scene, across: &Ticks, up: &Ticks, grid: Color32) -> Plot<'a> {
    let spacer = |scale: &Scale, ticks: &Ticks| {
        let step_size = scale.range[1] - scale.range[0];
        let marks: Vec<_> = ticks.iter().map(|&(value, _)| GridMark { value, step_size }).collect();
        move |_| marks.clone()
    };
    Plot::new(id.with("plot"))
        .min_size(vec2(1.0, 1.0))
        .show_axes(false)
        .show_grid([!scene.x.is_names(), !scene.y.is_names()])
        .x_grid_spacer(spacer(&scene.x, across))
        .y_grid_spacer(spacer(&scene.y, up))
        .grid_color(grid)
        .grid_fade(0.0)
        .show_x(false)
        .show_y(false)
        .show_crosshair(false)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_drag(false)
        .allow_boxed_zoom(false)
        .allow_double_click_reset(false)
}

fn add_marks<'a>(plot: &mut PlotUi<'a>, ui: &Ui, scene: &'a Scene) {
    for band in &scene.bands {
        let [x, low, high] = [0, 1, 2].map(|part| band.points.iter().map(|point| point[part]).collect::<Vec<_>>());
        plot.add(FilledArea::new("", &x, &low, &high).fill_color(colour(ui, band.colour).gamma_multiply(0.18)));
    }
    plot.add(Blocks { base: PlotItemBase::new(String::new()), blocks: &scene.blocks });
    for path in scene.paths.iter().filter(|path| path.points.len() > 1) {
        let style = if path.dashed { LineStyle::Dashed { length: 5.0 } } else { LineStyle::Solid };
        let width = if path.colour == Colour::Ink { 1.0 } else { 1.5 };
        plot.line(Line::new("", path.points.clone()).color(colour(ui, path.colour)).width(width).style(style));
    }
    for dots in scene.dots.chunk_by(|a, b| (a.colour, a.radius) == (b.colour, b.radius)) {
        let points: Vec<_> = dots.iter().map(|dot| dot.at).collect();
        plot.points(Points::new("", points).color(colour(ui, dots[0].colour)).radius(dots[0].radius));
    }
}

/// Thousands of rectangles as one mesh, each at least a pixel in size.
struct Blocks<'a> {
    base: PlotItemBase,
    blocks: &'a [Block],
}

fn on_screen(transform: &PlotTransform, x: [f64; 2], y: [f64; 2]) -> Rect {
    let corner = |end: usize| transform.position_from_point(&PlotPoint::new(x[end], y[1 - end]));
    Rect::from_min_max(corner(0), corner(1))
}

impl PlotItem for Blocks<'_> {
    fn shapes(&self, ui: &Ui, transform: &PlotTransform, shapes: &mut Vec<Shape>) {
        let (mut mesh, mut outlines) = (Mesh::default(), Vec::new());
        let pixel = 1.0 / ui.pixels_per_point();
        for block in self.blocks {
            let mut rect = on_screen(transform, block.x, block.y);
            rect.max.x = rect.max.x.max(rect.min.x + pixel);
            rect.min.y = rect.min.y.min(rect.max.y - pixel);
            mesh.add_colored_rect(rect, colour(ui, block.colour));
            if block.outlined {
                outlines.push(Shape::rect_stroke(rect, 0, (2.5, theme::palette(ui).card), StrokeKind::Inside));
                outlines.push(Shape::rect_stroke(rect, 0, (2.0, colour(ui, Colour::Ink)), StrokeKind::Middle));
            }
        }
        shapes.push(Shape::mesh(mesh));
        shapes.append(&mut outlines);
    }

    fn initialize(&mut self, _: RangeInclusive<f64>) {}

    fn color(&self) -> Color32 {
        Color32::TRANSPARENT
    }

    fn geometry(&self) -> PlotGeometry<'_> {
        PlotGeometry::None
    }

    fn bounds(&self) -> PlotBounds {
        PlotBounds::NOTHING
    }

    fn base(&self) -> &PlotItemBase {
        &self.base
    }

    fn base_mut(&mut self) -> &mut PlotItemBase {
        &mut self.base
    }
}

fn legend_entry(ui: &mut Ui, (name, swatch): &(String, Colour)) {
    let text = ui.painter().layout_no_wrap(name.clone(), FONT, theme::palette(ui).text);
    let (rect, _) = ui.allocate_exact_size(text.size() + vec2(18.0, 0.0), Sense::hover());
    let square = Rect::from_center_size(rect.left_center() + vec2(5.0, 0.0), vec2(10.0, 10.0));
    ui.painter().rect_filled(square, 2, colour(ui, *swatch));
    ui.painter().galley(rect.min + vec2(14.0, 0.0), text, Color32::PLACEHOLDER);
}

pub(super) fn legend(ui: &mut Ui, entries: &[(String, Colour)]) {
    if !entries.is_empty() {
        ui.scope(|ui| {
            ui.spacing_mut().interact_size.y = 14.0;
            ui.horizontal_wrapped(|ui| entries.iter().for_each(|entry| legend_entry(ui, entry)));
        });
    }
}

/// The entries that fit in one line. The others are shown on hover.
pub(super) fn legend_line(ui: &mut Ui, entries: &[(String, Colour)]) {
    for (index, entry) in entries.iter().enumerate() {
        let needed = ui.painter().layout_no_wrap(entry.0.clone(), FONT, Color32::WHITE).size().x + 18.0;
        if needed + if index + 1 < entries.len() { 28.0 } else { 0.0 } > ui.available_width() {
            let more = ui.label(RichText::new(format!("+{}", entries.len() - index)).font(FONT).weak());
            more.on_hover_ui(|ui| entries.iter().for_each(|entry| legend_entry(ui, entry)));
            return;
        }
        legend_entry(ui, entry);
    }
}

/// The labels are the scene's own, so that the screen and an exported picture agree.
fn label_axes(ui: &Ui, scene: &Scene, transform: &PlotTransform, area: Rect, [across, up]: [Ticks; 2]) {
    let (frame, palette, painter) = (transform.frame(), theme::palette(ui), ui.painter());
    for (value, text) in across {
        let at = pos2(transform.position_from_point_x(value), frame.bottom() + SMALL);
        painter.text(at, Align2::CENTER_TOP, text, FONT, palette.weak);
    }
    for (value, text) in up {
        let at = pos2(frame.left() - 6.0, transform.position_from_point_y(value));
        painter.text(
            at,
            Align2::RIGHT_CENTER,
            text,
            FONT,
            if scene.y.is_names() { palette.text } else { palette.weak },
        );
    }
    if area.bottom() - frame.bottom() > 1.5 * LINE {
        painter.text(pos2(frame.center().x, area.bottom()), Align2::CENTER_BOTTOM, &scene.x.title, FONT, palette.text);
    }
    let title = egui::WidgetText::from(RichText::new(&scene.y.title).font(FONT));
    let title = title.into_galley(ui, Some(egui::TextWrapMode::Truncate), area.height(), FONT);
    let at = pos2(area.left(), frame.center().y + title.size().x / 2.0);
    painter.add(egui::epaint::TextShape::new(at, title, palette.text).with_angle(-std::f32::consts::FRAC_PI_2));
}

fn label_marks(ui: &Ui, scene: &Scene, transform: &PlotTransform) {
    let (painter, text_colour) = (ui.painter_at(*transform.frame()), theme::palette(ui).text);
    for label in &scene.labels {
        let (shift, anchor, text_colour) = match label.side {
            Side::Left => (-Label::GAP, Align2::RIGHT_CENTER, text_colour),
            Side::Right => (Label::GAP, Align2::LEFT_CENTER, text_colour),
            Side::On(fill) if fill.is_light(ui.visuals().dark_mode) => (0.0, Align2::CENTER_CENTER, Color32::BLACK),
            Side::On(_) => (0.0, Align2::CENTER_CENTER, Color32::WHITE),
        };
        painter.text(
            transform.position_from_point(&label.at.into()) + vec2(shift, 0.0),
            anchor,
            &label.text,
            FONT,
            text_colour,
        );
    }
}

fn highlight(ui: &Ui, probe: &Probe, scene: &Scene, transform: &PlotTransform) {
    let within = |ends: [f64; 2], scale: &Scale| ends.map(|end| end.clamp(scale.range[0], scale.range[1]));
    let rect = on_screen(transform, within(probe.x, &scene.x), within(probe.y.unwrap_or(scene.y.range), &scene.y));
    let (painter, text_colour) = (ui.painter_at(*transform.frame()), theme::palette(ui).text);
    if probe.y.is_some() {
        painter.rect_filled(rect, 0, text_colour.gamma_multiply(0.12));
    } else {
        painter.vline(rect.left(), rect.y_range(), Stroke::new(1.0, text_colour.gamma_multiply(0.5)));
    }
}
