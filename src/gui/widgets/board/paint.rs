//! The marks of a drawing as egui's shapes.

use egui::text::{LayoutJob, TextWrapping};
use egui::{Align2, Color32, FontId, Mesh, Painter, Pos2, Rect, Shape, Stroke, StrokeKind, pos2};
use egui_graphs::MetadataFrame;

use crate::gui::widgets::theme::{self, icon};
use crate::model::layout;
use crate::model::quantity::Point;
use crate::report::diagram::{Align, Glyph, Ink, Mark, NAMED, Paint};

pub(crate) fn to_pos(at: Point) -> Pos2 {
    pos2(at.x, at.y)
}

pub(crate) fn to_point(at: Pos2) -> Point {
    Point::new(at.x, at.y)
}

pub(crate) fn to_rect(rect: layout::Rect) -> Rect {
    Rect::from_min_max(pos2(rect.left, rect.top), pos2(rect.right, rect.bottom))
}

fn colour(Paint(ink, opacity): Paint, dark: bool) -> Color32 {
    let palette = theme::palette_for(dark);
    let solid = match ink {
        Ink::Canvas => palette.canvas,
        Ink::Card => palette.card,
        Ink::OnMark => Color32::BLACK,
        Ink::Border => palette.border,
        Ink::Text => palette.text,
        Ink::Weak => palette.weak,
        Ink::Accent => palette.accent,
        Ink::Warning => palette.warning,
        Ink::Error => palette.error,
        Ink::Chart(colour) => theme::chart_colour(colour, dark),
    };
    if opacity < 1.0 { solid.gamma_multiply(opacity) } else { solid }
}

/// One line, cut short at `width`. Sizes go in steps, so that zooming does not fill the atlas of glyphs.
fn text(painter: &Painter, at: (Pos2, Align2), words: String, mut font: FontId, colour: Color32, width: f32) -> Shape {
    font.size = (font.size * 2.0).round() / 2.0;
    let wrap = TextWrapping::truncate_at_width(width.round());
    let galley = painter.layout_job(LayoutJob { wrap, ..LayoutJob::simple_singleline(words, font, colour) });
    Shape::galley(at.1.anchor_size(at.0, galley.size()).min, galley, colour)
}

/// `frame` takes the canvas to the screen. Blocks and the lines of a small drawing are batched into meshes.
pub(crate) fn shapes(marks: Vec<Mark>, painter: &Painter, frame: &MetadataFrame) -> Vec<Shape> {
    let (zoom, pixels, dark) = (frame.zoom, painter.pixels_per_point(), painter.ctx().global_style().visuals.dark_mode);
    let point = |at: Point| frame.canvas_to_screen_pos(to_pos(at));
    let area = |rect: layout::Rect| (to_rect(rect) * zoom).translate(frame.pan);
    let (colour, mut shapes, mut mesh) = (|paint| colour(paint, dark), Vec::new(), Mesh::default());
    for mark in marks {
        let shape = match mark {
            Mark::Block(rect, paint) => {
                let rect = area(rect) * pixels;
                mesh.add_colored_rect(Rect::from_min_max(rect.min.round(), rect.max.round()) / pixels, colour(paint));
                continue;
            }
            Mark::Line { ends, width, paint, .. } if zoom < NAMED => {
                let ([a, b], first) = (ends.map(point), mesh.vertices.len() as u32);
                let side = (b - a).normalized().rot90() * width * zoom / 2.0;
                [a + side, a - side, b + side, b - side]
                    .into_iter()
                    .for_each(|at| mesh.colored_vertex(at, colour(paint)));
                mesh.indices.extend([0, 1, 2, 1, 2, 3].map(|corner| first + corner));
                continue;
            }
            Mark::Line { ends, width, paint, dashed } => {
                let ([a, b], stroke) = (ends.map(point), Stroke::new(width * zoom, colour(paint)));
                if dashed {
                    // A long line gets longer dashes instead of more.
                    let step = (a.distance(b) / 60.0).max(9.0);
                    Shape::Vec(Shape::dashed_line(&[a, b], stroke, 0.55 * step, 0.45 * step))
                } else {
                    Shape::line_segment([a, b], stroke)
                }
            }
            Mark::Panel { rect, radius, fill } => Shape::rect_filled(area(rect), radius * zoom, colour(fill)),
            Mark::Outline { rect, radius, width, paint } => {
                Shape::rect_stroke(area(rect), radius * zoom, (width * zoom, colour(paint)), StrokeKind::Middle)
            }
            Mark::Triangle(corners, paint) => {
                Shape::convex_polygon(corners.map(point).into(), colour(paint), Stroke::NONE)
            }
            Mark::Text { at, align, text: words, size, bold, ink, width } => {
                let anchor = match align {
                    Align::Left => Align2::LEFT_CENTER,
                    Align::Centre => Align2::CENTER_CENTER,
                    Align::Right => Align2::RIGHT_CENTER,
                };
                let font = if bold { theme::bold(size * zoom) } else { FontId::proportional(size * zoom) };
                text(painter, (point(at), anchor), words, font, colour(ink.into()), width * zoom)
            }
            Mark::Glyph { centre, size, glyph, ink } => {
                let letter = match glyph {
                    Glyph::Kind(kind) => theme::kind_icon(kind),
                    Glyph::Folded => icon::CARET_RIGHT,
                    Glyph::Unfolded => icon::CARET_DOWN,
                    Glyph::Alert => icon::EXCLAMATION_MARK,
                };
                let (at, font) = ((point(centre), Align2::CENTER_CENTER), FontId::proportional(size * zoom));
                text(painter, at, letter.into(), font, colour(ink.into()), f32::INFINITY)
            }
        };
        shapes.extend((!mesh.is_empty()).then(|| Shape::mesh(std::mem::take(&mut mesh))));
        shapes.push(shape);
    }
    shapes.extend((!mesh.is_empty()).then(|| Shape::mesh(mesh)));
    shapes
}
