//! A chart on screen, with the selection and the time cursor, and what the pointer does to it.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use egui::{Color32, Id, PointerButton, Rect, Response, Sense, Shape, Stroke, StrokeKind, Ui, vec2};
use egui_plot::{PlotBounds, PlotTransform, VLine};

use super::Click;
use super::shapes::{self, FONT, LINE};
use super::zoom::Zoom;
use crate::gui::platform::job::Job;
use crate::gui::state::request::Request;
use crate::gui::state::session::Session;
use crate::gui::widgets::theme::{self, PAD, SMALL};
use crate::report::chart::scene::{Area, Probe, Scene, View};
use crate::report::chart::{Chart, Marks};
use crate::report::item::Items;

/// The height of the labels and the title of the horizontal axis.
pub(super) const FOOTER: f32 = SMALL + 2.0 * LINE;
/// A chart lower than this leaves out the title of its horizontal axis.
const LOW: f32 = 240.0;
/// Space for the half of the last label that reaches past the plot.
const OVERHANG: f32 = 16.0;

/// What a chart remembers between frames.
#[derive(Clone, Default)]
pub(super) struct State {
    pub zoom: Zoom,
    /// The last scene, and what it was made from.
    drawn: Option<(Weak<dyn Marks>, View, Arc<Scene>)>,
    /// Where the selection is in that scene.
    located: Option<(Items, Arc<[Area]>)>,
    /// The selection that the view was last moved to.
    revealed: Items,
    /// Reads what a zoomed view needs, while a draft is shown.
    reading: Arc<Mutex<Option<Job<()>>>>,
    /// The width that the labels at the left took.
    gutter: f32,
    /// The height that the note and the legend left for the plot.
    height: f32,
    /// Where a newly selected row is on screen, for a scroll area around the chart.
    pub scroll_to: Option<Rect>,
}

impl State {
    pub(super) fn load(ui: &Ui, id: Id, chart: &Chart) -> Self {
        let mut state: Self = ui.data(|data| data.get_temp(id)).unwrap_or_default();
        if !state.drawn.as_ref().is_some_and(|(marks, ..)| marks.ptr_eq(&Arc::downgrade(&chart.marks))) {
            state.drawn = None;
            state.zoom.set_whole(chart.zoomable());
        }
        state
    }

    pub(super) fn store(self, ui: &Ui, id: Id) {
        ui.data_mut(|data| data.insert_temp(id, Self { scroll_to: None, ..self }));
    }

    /// The scene at the size that the plot had last, within `width`.
    pub(super) fn scene(&mut self, ui: &Ui, chart: &Chart, width: f32) -> (View, Arc<Scene>) {
        let size = [(width - OVERHANG - self.gutter).max(40.0), self.height.max(24.0)];
        let exact = View { size, window: self.zoom.window(), draft: false };
        let view = View { draft: !chart.marks.is_quick(&exact), ..exact };
        let mut reading = self.reading.lock().unwrap_or_else(PoisonError::into_inner);
        reading.take_if(|job| job.poll().is_some());
        if view.draft && reading.is_none() {
            let chart = chart.clone();
            *reading = Some(Job::start(ui.ctx(), move |_| _ = chart.scene(&exact)));
        }
        if self.drawn.as_ref().is_none_or(|(_, drawn, _)| *drawn != view) {
            (self.drawn, self.located) = (None, None);
        }
        let made = || (Arc::downgrade(&chart.marks), view, Arc::new(chart.scene(&view)));
        (view, self.drawn.get_or_insert_with(made).2.clone())
    }

    /// Draws the plot and its axes in `whole_height` points. Returns what was clicked.
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        id: Id,
        chart: &Chart,
        whole_height: f32,
        selected: &Items,
        session: &mut Session,
    ) -> Option<Click> {
        let (width, footer) = (ui.available_width(), if whole_height < LOW { FOOTER - LINE } else { FOOTER });
        self.height = (whole_height - footer).max(24.0).floor();
        let (view, draft) = self.scene(ui, chart, width);
        let is_new = self.revealed != *selected;
        if is_new {
            self.revealed = selected.clone();
            if self.zoom.window().is_some() {
                self.zoom.reveal(&chart.locate(selected, &view));
            }
        }
        self.gutter = gutter(ui, &draft, self.height).min(0.35 * width).ceil();
        let (view, scene) = self.scene(ui, chart, width);
        let (across, up) = (scene.x.ticks_across(view.size[0]), scene.y.ticks_up(self.height));

        let (area, _) = ui.allocate_exact_size(vec2(width, self.height + footer), Sense::hover());
        if !ui.is_rect_visible(area) {
            return None;
        }
        let frame = Rect::from_min_size(area.min + vec2(self.gutter, SMALL), view.size.into());
        let inner = &mut ui.new_child(egui::UiBuilder::new().max_rect(frame).id_salt(id));
        let (style, palette) = (&*ui, theme::palette(ui));
        let cursor = session.time_cursor.filter(|_| scene.x.is_clock());
        let plotted = shapes::plot(id, &scene, &across, &up, palette.border).width(frame.width()).height(self.height);
        let plotted = plotted.show(inner, |plot| {
            let (x, y) = (scene.x.range, scene.y.range);
            plot.set_plot_bounds(PlotBounds::from_min_max([x[0], y[0]], [x[1], y[1]]));
            shapes::add_marks(plot, style, &scene);
            if let Some(time) = cursor {
                plot.vline(VLine::new("", time).color(palette.card).width(4.0));
                plot.vline(VLine::new("", time).color(palette.accent).width(2.0));
            }
        });
        let (response, transform) = (plotted.response, plotted.transform);
        self.located.take_if(|(items, _)| items != selected);
        let areas =
            self.located.get_or_insert_with(|| (selected.clone(), chart.locate(selected, &view).into())).1.clone();
        let marked = mark(ui, &areas, &scene, &transform, area.left());
        self.scroll_to = marked.first().copied().filter(|_| is_new);
        response.widget_info(|| {
            let state = (!marked.is_empty()).then(|| format!("{} selected", marked.len()));
            let info = egui::WidgetInfo::labeled(egui::WidgetType::Image, true, format!("Chart: {}", chart.title));
            egui::WidgetInfo { current_text_value: state, ..info }
        });
        shapes::label_axes(ui, &scene, &transform, area, [across, up]);
        shapes::label_marks(ui, &scene, &transform);
        self.zoom.follow(ui, &response, &transform);

        let probe = response.hover_pos().filter(|_| !response.dragged()).and_then(|pointer| {
            let at = transform.value_from_position(pointer);
            chart.probe([at.x, at.y], &view, &scene)
        });
        probe.iter().for_each(|probe| show_probe(ui, probe, &response, &scene, &transform));
        let is_on_bar = probe.as_ref().is_some_and(|probe| probe.item.is_some() && !probe.is_instant);
        let is_scrubbed = response.dragged_by(PointerButton::Primary) && !ui.input(|input| input.modifiers.shift);
        if let Some(pointer) = response.interact_pointer_pos()
            && scene.x.is_clock()
            && (is_scrubbed || response.clicked() && !is_on_bar)
        {
            let time = transform.value_from_position(frame.clamp(pointer)).x;
            session.requests.extend((session.time_cursor != Some(time)).then_some(Request::Seek(time)));
        }
        let in_plot = probe
            .filter(|_| response.clicked())
            .and_then(|probe| Some(Click { item: probe.item?, explain: is_on_bar }));
        in_plot.or(self.names(
            ui,
            id,
            chart,
            Rect::from_x_y_ranges(area.left()..=frame.left(), frame.y_range()),
            &scene,
            &transform,
        ))
    }

    /// A click on the name of a row selects it, and a drag moves the rows.
    fn names(
        &mut self,
        ui: &Ui,
        id: Id,
        chart: &Chart,
        rect: Rect,
        scene: &Scene,
        transform: &PlotTransform,
    ) -> Option<Click> {
        if !scene.y.is_names() {
            return None;
        }
        let sense = if self.zoom.window().is_some() { Sense::CLICK | Sense::DRAG } else { Sense::CLICK };
        let response = ui.interact(rect, id.with("names"), sense);
        self.zoom.pan(vec2(0.0, response.drag_delta().y), transform);
        let y = transform.value_from_position(response.hover_pos()?).y;
        let item = chart.marks.row_item(-y as usize).filter(|_| y <= 0.0)?;
        response.on_hover_cursor(egui::CursorIcon::PointingHand).clicked().then_some(Click { item, explain: true })
    }
}

/// The width that the labels and the title at the left need.
fn gutter(ui: &Ui, scene: &Scene, height: f32) -> f32 {
    let width = |(_, text): (f64, String)| ui.painter().layout_no_wrap(text, FONT, Color32::WHITE).size().x;
    scene.y.ticks_up(height).into_iter().map(width).fold(0.0, f32::max)
        + PAD
        + if scene.y.title.is_empty() { 0.0 } else { LINE }
}

/// Marks the areas that are in view, and returns where they are. Rows are marked from `left`, with their names.
fn mark(ui: &Ui, areas: &[Area], scene: &Scene, transform: &PlotTransform, left: f32) -> Vec<Rect> {
    let (palette, painter, mut marked) = (theme::palette(ui), ui.painter(), Vec::new());
    let is_few = areas.len() <= 40;
    for (area, rect) in areas.iter().filter_map(|area| Some((area, shapes::place(area, scene, transform)?))) {
        let rect = Rect::from_center_size(rect.center(), rect.size().max(vec2(2.0, 2.0)));
        if area.is_row() {
            painter.rect_filled(rect.with_min_x(left), 0, palette.accent.gamma_multiply(0.13));
            painter.rect_filled(rect.with_min_x(left).with_max_x(left + 3.0), 0, palette.accent);
        } else if is_few {
            painter.add(Shape::rect_stroke(rect, 1, (3.5, palette.card), StrokeKind::Outside));
            painter.add(Shape::rect_stroke(rect.expand(1.0), 1, (2.0, palette.accent), StrokeKind::Outside));
        } else {
            painter.rect_filled(
                rect.expand2(vec2(0.0, if rect.height() <= 2.0 { 2.0 } else { 0.0 })),
                0,
                palette.text.gamma_multiply(0.3),
            );
        }
        marked.push(rect);
    }
    marked
}

fn show_probe(ui: &Ui, probe: &Probe, response: &Response, scene: &Scene, transform: &PlotTransform) {
    let (painter, text_colour) = (ui.painter_at(*transform.frame()), theme::palette(ui).text);
    match shapes::place(&probe.area, scene, transform) {
        Some(rect) if rect.width() > 0.0 => _ = painter.rect_filled(rect, 0, text_colour.gamma_multiply(0.12)),
        Some(rect) => _ = painter.vline(rect.left(), rect.y_range(), Stroke::new(1.0, text_colour.gamma_multiply(0.5))),
        None => {}
    }
    let tooltip = egui::Tooltip::always_open(ui.ctx().clone(), ui.layer_id(), response.id, egui::PopupAnchor::Pointer);
    tooltip.gap(PAD).show(|ui| {
        let (heading, details) = probe.text.split_once('\n').unwrap_or((&probe.text, ""));
        ui.set_max_width(ui.spacing().tooltip_width);
        ui.label(theme::strong(heading));
        if !details.is_empty() {
            ui.label(details);
        }
    });
}
