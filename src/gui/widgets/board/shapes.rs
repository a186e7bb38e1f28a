//! How the nodes and edges of a board look, with less detail as they get smaller.

use std::sync::Arc;

use egui::text::{LayoutJob, TextWrapping};
use egui::{Align2, Color32, FontId, Pos2, Rect, Shape, Stroke, StrokeKind, Vec2, vec2};
use egui_graphs::{DisplayEdge, DisplayNode, DrawContext, EdgeProps, NodeProps};
use petgraph::Directed;

use super::bars;
use crate::gui::widgets::theme::{self, icon};
use crate::model::Kind;
use crate::model::problem::Severity;
use crate::report::chart::Colour;
use crate::report::diagram::{self, BAR, CARD, Icon, LINE, Line};
use crate::report::overlay::Badge;

/// Below these zooms an icon shows only its name, and then only its colour.
const DETAILED: f32 = 0.58;
pub(super) const NAMED: f32 = 0.3;

pub(super) type Node = egui_graphs::Node<Arc<Card>, Arc<Wire>, Directed, u32, CardShape>;

pub(super) struct Card {
    pub icon: Icon,
    pub badge: Option<Badge>,
    pub problem: Option<Severity>,
    body: Vec<String>,
    height: f32,
}

impl Card {
    pub(super) fn new(icon: Icon, badge: Option<Badge>, problem: Option<Severity>) -> Arc<Self> {
        let (body, height) = diagram::body(&icon, badge.as_ref());
        Arc::new(Self { icon, badge, problem, body, height })
    }

    /// VMs have the colours of the charts.
    pub(super) fn tint(&self, dark: bool) -> Color32 {
        match self.icon.kind {
            Kind::Vm => theme::chart_colour(Colour::nth(self.icon.index), dark),
            Kind::Vmm | Kind::Workload => theme::palette_for(dark).accent,
            _ => theme::palette_for(dark).weak,
        }
    }
}

fn alarm(severity: Severity, dark: bool) -> Color32 {
    let palette = theme::palette_for(dark);
    if severity == Severity::Error { palette.error } else { palette.warning }
}

/// One line, cut short at `width`. Sizes go in steps, so that zooming does not fill the atlas of glyphs.
fn text(
    context: &DrawContext,
    at: Pos2,
    anchor: Align2,
    words: &str,
    mut font: FontId,
    colour: Color32,
    width: f32,
) -> Shape {
    font.size = (font.size * 2.0).round() / 2.0;
    let job = LayoutJob {
        wrap: TextWrapping::truncate_at_width(width.round()),
        ..LayoutJob::simple_singleline(words.into(), font, colour)
    };
    let galley = context.painter.layout_job(job);
    Shape::galley(anchor.anchor_size(at, galley.size()).min, galley, colour)
}

#[derive(Clone)]
pub(super) struct CardShape {
    card: Arc<Card>,
    at: Pos2,
    selected: bool,
    hovered: bool,
    pub dark: bool,
}

impl From<NodeProps<Arc<Card>>> for CardShape {
    fn from(props: NodeProps<Arc<Card>>) -> Self {
        Self {
            at: props.location(),
            card: props.payload,
            selected: props.selected,
            hovered: props.hovered,
            dark: false,
        }
    }
}

impl CardShape {
    pub(super) fn rect(&self) -> Rect {
        Rect::from_min_size(self.at - vec2(CARD.x, CARD.y) / 2.0, vec2(CARD.x, self.card.height))
    }

    fn details(&self, context: &DrawContext, rect: Rect, shapes: &mut Vec<Shape>) {
        let (card, zoom, palette) = (&*self.card, context.meta.zoom, theme::palette_for(self.dark));
        let (at, small) = (|x: f32, y: f32| rect.min + vec2(x, y) * zoom, FontId::proportional(10.5 * zoom));
        let mut y = 8.0;
        if card.icon.kind != Kind::Note {
            let (tile, tint) = (Rect::from_min_max(at(7.0, 10.0), at(35.0, 38.0)), card.tint(self.dark));
            // A long name is shortened so that the count fits.
            let title = |left: Pos2, words: &str, width: f32| {
                text(context, left, Align2::LEFT_CENTER, words, theme::bold(13.0 * zoom), palette.text, width)
            };
            let width = |shape: &Shape| if let Shape::Text(it) = shape { it.galley.size().x } else { 0.0 };
            let mut count = title(at(44.0, 16.0), &card.icon.count, 80.0 * zoom);
            let name = title(at(41.0, 16.0), &card.icon.name, 113.0 * zoom - width(&count));
            count.translate(vec2(width(&name), 0.0));
            shapes.extend([
                name,
                count,
                Shape::rect_filled(tile, 6.0 * zoom, tint.gamma_multiply(0.16)),
                text(
                    context,
                    tile.center(),
                    Align2::CENTER_CENTER,
                    theme::kind_icon(card.icon.kind),
                    FontId::proportional(18.0 * zoom),
                    tint,
                    99.0,
                ),
                text(
                    context,
                    at(41.0, 32.0),
                    Align2::LEFT_CENTER,
                    &card.icon.detail,
                    small.clone(),
                    palette.weak,
                    116.0 * zoom,
                ),
            ]);
            y = CARD.y - 3.0 + if card.badge.as_ref().is_some_and(|it| !it.cells.is_empty()) { BAR + 3.0 } else { 0.0 };
        }
        let text_colour = if card.badge.as_ref().is_some_and(|it| it.alarming) { palette.error } else { palette.text };
        let lines = card.body.iter().zip(0u8..);
        shapes.extend(lines.map(|(line, row)| {
            text(
                context,
                at(8.0, y + f32::from(row) * LINE),
                Align2::LEFT_TOP,
                line,
                small.clone(),
                text_colour,
                148.0 * zoom,
            )
        }));
    }
}

impl DisplayNode<Arc<Card>, Arc<Wire>, Directed, u32> for CardShape {
    fn closest_boundary_point(&self, direction: Vec2) -> Pos2 {
        let vertical = if direction.y > 0.0 { self.card.height - CARD.y / 2.0 } else { CARD.y / 2.0 };
        self.at + direction * (CARD.x / 2.0 / direction.x.abs()).min(vertical / direction.y.abs()).min(1e6)
    }

    fn shapes(&mut self, context: &DrawContext) -> Vec<Shape> {
        let (card, zoom, palette) = (&*self.card, context.meta.zoom, theme::palette_for(self.dark));
        let rect = Rect::from_min_size(context.meta.canvas_to_screen_pos(self.rect().min), self.rect().size() * zoom);
        let problem = card
            .problem
            .or(card.badge.as_ref().and_then(|it| it.alarming.then_some(Severity::Error)))
            .map(|it| alarm(it, self.dark));
        let marked = (self.selected || self.hovered).then_some(palette.accent).or(problem);
        if zoom < NAMED {
            return vec![Shape::rect_filled(
                rect.expand((1.5 - rect.height()).max(0.0)),
                0.0,
                marked.unwrap_or_else(|| card.tint(self.dark)),
            )];
        }
        let fill = if card.icon.kind == Kind::Note {
            palette.card.lerp_to_gamma(Color32::from_rgb(255, 210, 60), 0.16)
        } else {
            palette.card
        };
        let stroke =
            Stroke::new(if self.selected { 2.0 } else { 1.0 }, marked.unwrap_or(palette.weak.gamma_multiply(0.55)));
        let mut shapes = vec![egui::epaint::RectShape::new(rect, 8.0 * zoom, fill, stroke, StrokeKind::Middle).into()];
        if zoom < DETAILED {
            let name = card.body.first().filter(|_| card.icon.kind == Kind::Note).unwrap_or(&card.icon.name);
            let centre = context.meta.canvas_to_screen_pos(self.at);
            shapes.push(text(
                context,
                centre,
                Align2::CENTER_CENTER,
                name,
                FontId::proportional(10.5),
                palette.text,
                rect.width() - 4.0,
            ));
        } else {
            self.details(context, rect, &mut shapes);
        }
        if let Some(badge) = card.badge.as_ref().filter(|badge| !badge.cells.is_empty()) {
            let area = Rect::from_min_size(rect.min + vec2(8.0, CARD.y - 3.0) * zoom, vec2(CARD.x - 16.0, BAR) * zoom);
            shapes.extend(bars::shapes(badge, area, context.ctx.pixels_per_point(), self.dark));
        }
        if let Some(severity) = card.problem {
            shapes.push(Shape::circle_filled(rect.right_top(), 8.0, alarm(severity, self.dark)));
            shapes.push(text(
                context,
                rect.right_top(),
                Align2::CENTER_CENTER,
                icon::EXCLAMATION_MARK,
                FontId::proportional(13.0),
                palette.card,
                99.0,
            ));
        }
        shapes
    }

    fn update(&mut self, props: &NodeProps<Arc<Card>>) {
        (self.at, self.selected, self.hovered) = (props.location(), props.selected, props.hovered);
        if !Arc::ptr_eq(&self.card, &props.payload) {
            self.card = props.payload.clone();
        }
    }

    fn is_inside(&self, at: Pos2) -> bool {
        self.rect().contains(at)
    }
}

pub(super) struct Wire {
    pub line: Line,
    pub load: Option<(f32, String)>,
    pub problem: Option<Severity>,
}

#[derive(Clone)]
pub(super) struct WireShape {
    wire: Arc<Wire>,
    pub selected: bool,
    pub labelled: bool,
    pub dark: bool,
    /// How near to it, on the canvas, a point counts as on it.
    pub reach: f32,
}

impl From<EdgeProps<Arc<Wire>>> for WireShape {
    fn from(props: EdgeProps<Arc<Wire>>) -> Self {
        Self { wire: props.payload, selected: props.selected, labelled: false, dark: false, reach: 0.0 }
    }
}

pub(super) fn ends(start: &Node, end: &Node) -> [Pos2; 2] {
    let direction = end.location() - start.location();
    [start.display().closest_boundary_point(direction), end.display().closest_boundary_point(-direction)]
}

impl DisplayEdge<Arc<Card>, Arc<Wire>, Directed, u32, CardShape> for WireShape {
    fn shapes(&mut self, start: &Node, end: &Node, context: &DrawContext) -> Vec<Shape> {
        let (wire, zoom, palette) = (&*self.wire, context.meta.zoom, theme::palette_for(self.dark));
        let [a, b] = ends(start, end).map(|at| context.meta.canvas_to_screen_pos(at));
        let (plain, load) = (palette.weak.gamma_multiply(0.7), wire.load.as_ref().map_or(0.0, |load| load.0));
        let colour = match wire.problem {
            _ if self.selected => palette.accent,
            Some(severity) => alarm(severity, self.dark),
            None if load < 0.0 => palette.error,
            None => plain.lerp_to_gamma(theme::chart_colour(Colour::WAITING, self.dark), (load * 1.4).min(1.0)),
        };
        let stroke = Stroke::new(
            (1.5 + 3.0 * load.max(0.0) + f32::from(u8::from(self.selected))) * zoom.clamp(0.4, 1.0),
            colour,
        );
        let dashed = (wire.line.link.is_none() || load < 0.0) && zoom >= NAMED && a.distance(b) < 5000.0;
        let mut shapes = if dashed {
            Shape::dashed_line(&[a, b], stroke, 5.0, 4.0)
        } else {
            vec![Shape::line_segment([a, b], stroke)]
        };
        if wire.line.one_way && zoom >= NAMED {
            let back = (a - b).normalized() * (6.0 + 4.0 * zoom);
            shapes.push(Shape::convex_polygon(
                vec![b, b + back + back.rot90() * 0.4, b + back - back.rot90() * 0.4],
                colour,
                Stroke::NONE,
            ));
        }
        if self.labelled && zoom >= DETAILED && a.distance(b) > 30.0 {
            let words = [wire.line.label.as_str(), wire.load.as_ref().map_or("", |load| &load.1)];
            let rows = words.iter().filter(|it| !it.is_empty()).count() as f32;
            for (words, row) in words.into_iter().filter(|it| !it.is_empty()).zip([0.0, 1.0]) {
                let at = a.lerp(b, 0.5) + vec2(0.0, (row - (rows - 1.0) / 2.0) * 18.0 * zoom);
                let label = text(
                    context,
                    at,
                    Align2::CENTER_CENTER,
                    words,
                    FontId::proportional(10.5 * zoom),
                    palette.weak,
                    200.0,
                );
                shapes
                    .extend([Shape::rect_filled(label.visual_bounding_rect().expand(2.0), 3.0, palette.canvas), label]);
            }
        }
        shapes
    }

    fn update(&mut self, props: &EdgeProps<Arc<Wire>>) {
        (self.wire, self.selected) = (props.payload.clone(), props.selected);
    }

    fn is_inside(&self, start: &Node, end: &Node, at: Pos2) -> bool {
        let [a, b] = ends(start, end);
        let along = ((at - a).dot(b - a) / a.distance_sq(b).max(1e-6)).clamp(0.0, 1.0);
        a.lerp(b, along).distance(at) <= self.reach
    }
}

/// Brings a node's look up to date with its position and its state.
pub(super) fn refresh(node: &mut Node) {
    let props = node.props().clone();
    node.display_mut().update(&props);
}
