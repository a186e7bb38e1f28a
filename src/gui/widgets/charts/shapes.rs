//! The shapes and labels of a scene, as items of egui_plot.

use std::ops::RangeInclusive;

use egui::{Align2, Color32, FontId, Id, Mesh, Pos2, Rect, RichText, Shape, Stroke, StrokeKind, Ui, pos2, vec2};
use egui_plot::{
    FilledArea, GridMark, Line, Plot, PlotBounds, PlotGeometry, PlotItem, PlotItemBase, PlotPoint, PlotTransform,
    PlotUi, Points,
};

use crate::gui::widgets::theme::{self, SMALL};
use crate::report::chart::Colour;
use crate::report::chart::scene::{Area, Label, Marker, Scale, Scene, Side, Ticks};

pub(super) const FONT: FontId = FontId::proportional(11.5);
/// The height of a line of labels beside the plot.
pub(super) const LINE: f32 = 18.0;

pub(super) fn colour(ui: &Ui, colour: Colour) -> Color32 {
    theme::chart_colour(colour, ui.visuals().dark_mode)
}

/// A plot with grid lines at the scene's ticks. Its range is set from outside.
pub(super) fn plot<'a>(id: Id, scene: &Scene, across: &Ticks, up: &Ticks, grid: Color32) -> Plot<'a> {
    let spacer = |scale: &Scale, places: Vec<f64>| {
        let step_size = scale.range[1] - scale.range[0];
        let marks: Vec<_> = places.into_iter().map(|value| GridMark { value, step_size }).collect();
        move |_| marks.clone()
    };
    Plot::new(id.with("plot"))
        .min_size(vec2(1.0, 1.0))
        .show_axes(false)
        .show_grid([!scene.x.is_names(), true])
        .x_grid_spacer(spacer(&scene.x, across.iter().map(|tick| tick.0).collect()))
        .y_grid_spacer(spacer(&scene.y, scene.grid_up(up)))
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

pub(super) fn add_marks<'a>(plot: &mut PlotUi<'a>, ui: &Ui, scene: &'a Scene) {
    for band in &scene.bands {
        let [x, low, high] = [0, 1, 2].map(|part| band.points.iter().map(|point| point[part]).collect::<Vec<_>>());
        plot.add(FilledArea::new("", &x, &low, &high).fill_color(colour(ui, band.colour).gamma_multiply(0.18)));
    }
    plot.add(Painted { base: PlotItemBase::new(String::new()), scene, paint: blocks });
    for path in scene.paths.iter().filter(|path| path.points.len() > 1 && path.dashes.is_none()) {
        plot.line(Line::new("", path.points.clone()).color(colour(ui, path.colour)).width(path.width()));
    }
    plot.add(Painted { base: PlotItemBase::new(String::new()), scene, paint: dashes });
    for dots in scene.dots.chunk_by(|a, b| (a.colour, a.radius, a.marker) == (b.colour, b.radius, b.marker)) {
        if dots[0].marker == Marker::Circle {
            let points: Vec<_> = dots.iter().map(|dot| dot.at).collect();
            plot.points(Points::new("", points).color(colour(ui, dots[0].colour)).radius(dots[0].radius));
        }
    }
    plot.add(Painted { base: PlotItemBase::new(String::new()), scene, paint: markers });
}

/// An area on screen, as far as it is within the axes. None if it is outside them.
pub(super) fn place(area: &Area, scene: &Scene, transform: &PlotTransform) -> Option<Rect> {
    let within = |[from, to]: [f64; 2], [low, high]: [f64; 2]| {
        (from <= high && to >= low).then(|| [from.max(low), to.min(high)])
    };
    Some(on_screen(transform, within(area.x, scene.x.range)?, within(area.y, scene.y.range)?))
}

fn on_screen(transform: &PlotTransform, x: [f64; 2], y: [f64; 2]) -> Rect {
    let corner = |end: usize| transform.position_from_point(&PlotPoint::new(x[end], y[1 - end]));
    Rect::from_min_max(corner(0), corner(1))
}

/// Thousands of rectangles as one mesh, each at least a pixel in size.
fn blocks(ui: &Ui, scene: &Scene, transform: &PlotTransform, shapes: &mut Vec<Shape>) {
    let (mut mesh, mut outlines) = (Mesh::default(), Vec::new());
    let pixel = 1.0 / ui.pixels_per_point();
    for block in &scene.blocks {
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

/// With dashes and gaps of any length, which egui_plot's lines do not have.
fn dashes(ui: &Ui, scene: &Scene, transform: &PlotTransform, shapes: &mut Vec<Shape>) {
    for (path, [dash, gap]) in scene.paths.iter().filter_map(|path| Some((path, path.dashes?))) {
        let near = transform.frame().expand(100.0);
        let points: Vec<Pos2> =
            path.points.iter().map(|&at| near.clamp(transform.position_from_point(&at.into()))).collect();
        Shape::dashed_line_many(&points, Stroke::new(path.width(), colour(ui, path.colour)), dash, gap, shapes);
    }
}

fn markers(ui: &Ui, scene: &Scene, transform: &PlotTransform, shapes: &mut Vec<Shape>) {
    for dot in scene.dots.iter().filter(|dot| dot.marker != Marker::Circle) {
        shapes.extend(marker(ui, transform.position_from_point(&dot.at.into()), dot.marker, dot.radius, dot.colour));
    }
}

/// With a rim in the colour of the background, so that it shows on a bar too.
pub(super) fn marker(ui: &Ui, at: Pos2, marker: Marker, radius: f32, fill: Colour) -> Vec<Shape> {
    let layers = [(radius + 1.2, theme::palette(ui).card), (radius, colour(ui, fill))];
    let layer = |(radius, fill): (f32, Color32)| {
        let points = move |polygon: Vec<[f32; 2]>| polygon.into_iter().map(|[x, y]| at + vec2(x, y) * radius).collect();
        marker.polygons().into_iter().map(move |polygon| Shape::convex_polygon(points(polygon), fill, Stroke::NONE))
    };
    layers.into_iter().flat_map(layer).collect()
}

struct Painted<'a> {
    base: PlotItemBase,
    scene: &'a Scene,
    paint: fn(&Ui, &Scene, &PlotTransform, &mut Vec<Shape>),
}

impl PlotItem for Painted<'_> {
    fn shapes(&self, ui: &Ui, transform: &PlotTransform, shapes: &mut Vec<Shape>) {
        (self.paint)(ui, self.scene, transform, shapes);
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

/// The labels are the scene's own, so that the screen and an exported picture agree.
pub(super) fn label_axes(ui: &Ui, scene: &Scene, transform: &PlotTransform, area: Rect, [across, up]: [Ticks; 2]) {
    let (frame, palette, painter) = (transform.frame(), theme::palette(ui), ui.painter());
    for (value, text) in across {
        let at = pos2(transform.position_from_point_x(value), frame.bottom() + SMALL);
        painter.text(at, Align2::CENTER_TOP, text, FONT, palette.weak);
    }
    for (value, text) in up {
        let at = pos2(frame.left() - 6.0, transform.position_from_point_y(value));
        let text = egui::WidgetText::from(RichText::new(text).font(FONT));
        let text = text.into_galley(ui, Some(egui::TextWrapMode::Truncate), at.x - area.left() + 2.0, FONT);
        let colour = if scene.y.is_names() { palette.text } else { palette.weak };
        painter.galley_with_override_text_color(Align2::RIGHT_CENTER.anchor_size(at, text.size()).min, text, colour);
    }
    if area.bottom() - frame.bottom() > 1.5 * LINE {
        painter.text(pos2(frame.center().x, area.bottom()), Align2::CENTER_BOTTOM, &scene.x.title, FONT, palette.text);
    }
    let title = egui::WidgetText::from(RichText::new(&scene.y.title).font(FONT));
    let title = title.into_galley(ui, Some(egui::TextWrapMode::Truncate), area.height(), FONT);
    let at = pos2(area.left(), frame.center().y + title.size().x / 2.0);
    painter.add(egui::epaint::TextShape::new(at, title, palette.text).with_angle(-std::f32::consts::FRAC_PI_2));
}

pub(super) fn label_marks(ui: &Ui, scene: &Scene, transform: &PlotTransform) {
    let (painter, text_colour) = (ui.painter_at(*transform.frame()), theme::palette(ui).text);
    let on = |fill: Colour| if fill.is_light(ui.visuals().dark_mode) { Color32::BLACK } else { Color32::WHITE };
    for label in &scene.labels {
        let (shift, anchor, text_colour) = match label.side {
            Side::Left => (-Label::GAP, Align2::RIGHT_CENTER, text_colour),
            Side::Right => (Label::GAP, Align2::LEFT_CENTER, text_colour),
            Side::On(fill) => (0.0, Align2::CENTER_CENTER, on(fill)),
            Side::Inside(fill) => (-Label::GAP, Align2::RIGHT_CENTER, on(fill)),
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
