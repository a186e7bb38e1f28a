//! The marks of a drawing as SVG.

use std::fmt::Write;

use super::marks::{Align, Glyph, Ink, Mark, Paint, shortened};
use super::{Drawing, Picture};
use crate::model::layout::Rect;
use crate::model::{Kind, Model};
use crate::report::escape::escape;
use crate::report::overlay::Overlay;

/// The colours of the window's light theme, on white.
fn hex(ink: Ink) -> String {
    let fixed = match ink {
        Ink::Canvas | Ink::Card => "#ffffff",
        Ink::OnMark => "#000000",
        Ink::Border => "#d8dde5",
        Ink::Text => "#1d2430",
        Ink::Weak => "#606b7b",
        Ink::Accent => "#2563d9",
        Ink::Warning => "#a15c00",
        Ink::Error => "#c62f2f",
        Ink::Chart(colour) => return colour.hex(),
    };
    fixed.into()
}

/// The attributes that give `property`, which is "fill" or "stroke", its paint.
fn painted(property: &str, Paint(ink, opacity): Paint) -> String {
    let opacity = if opacity < 1.0 { format!(" {property}-opacity=\"{opacity:.2}\"") } else { String::new() };
    format!("{property}=\"{}\"{opacity}", hex(ink))
}

fn placed(rect: Rect) -> String {
    let (width, height) = (rect.width().max(0.0), rect.height().max(0.0));
    format!("x=\"{:.1}\" y=\"{:.1}\" width=\"{width:.1}\" height=\"{height:.1}\"", rect.left, rect.top)
}

/// An outline like that of the window's icon font, within 16 by 16 around the origin.
fn outline(glyph: Glyph) -> &'static str {
    match glyph {
        Glyph::Kind(Kind::Host) => "M-6-5.5h12v4.5h-12zM-6 1h12v4.5h-12zM3-3.2h.5M3 3.2h.5",
        Glyph::Kind(Kind::Switch) => "M5-3h-10l2-2m-2 2l2 2M-5 3h10l-2-2m2 2l-2 2",
        Glyph::Kind(Kind::Internet) => "M-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0h12M0-6q-5 6 0 12q5-6 0-12",
        Glyph::Kind(Kind::Storage) => {
            "M-5.5-3a5.5 3 0 1 0 11 0a5.5 3 0 1 0-11 0v6a5.5 3 0 0 0 11 0v-6M-5.5 0a5.5 3 0 0 0 11 0"
        }
        Glyph::Kind(Kind::Vmm) => "M-7-1.5h3v3h-3zM1.5-5.5h4v4h-4zM1.5 1.5h4v4h-4zM-4 0h2.5M1.5-3.5h-3v7h3",
        Glyph::Kind(Kind::Vm) => "M0-6.5l6 3.2v6.6l-6 3.2l-6-3.2v-6.6zM-6-3.3l6 3.3l6-3.3M0 0v6.5",
        Glyph::Kind(Kind::Broker) => "M0-6v2.5M0 2v4M-6-3.5h10l2.5 2.75l-2.5 2.75h-10z",
        Glyph::Kind(_) => "M0-6.5l6 3.5l-6 3.5l-6-3.5zM-6 0l6 3.5l6-3.5M-6 3l6 3.5l6-3.5",
        Glyph::Folded => "M-2-5l5 5l-5 5",
        Glyph::Unfolded => "M-5-2l5 5l5-5",
        Glyph::Alert => "M0-5v6.5M0 4.5v.5",
    }
}

fn element(mark: &Mark) -> String {
    match *mark {
        Mark::Panel { rect, radius, fill } => {
            format!("<rect {} rx=\"{radius}\" {}/>", placed(rect), painted("fill", fill))
        }
        Mark::Outline { rect, radius, width, paint } => {
            let (place, stroke) = (placed(rect), painted("stroke", paint));
            format!("<rect {place} rx=\"{radius}\" fill=\"none\" {stroke} stroke-width=\"{width}\"/>")
        }
        Mark::Block(rect, fill) => format!("<rect {} {}/>", placed(rect), painted("fill", fill)),
        Mark::Line { ends: [a, b], width, paint, dashed } => {
            let (stroke, dashes) = (painted("stroke", paint), if dashed { " stroke-dasharray=\"5 4\"" } else { "" });
            format!(
                "<path d=\"M{:.1} {:.1}L{:.1} {:.1}\" {stroke} stroke-width=\"{width:.1}\"{dashes}/>",
                a.x, a.y, b.x, b.y
            )
        }
        Mark::Triangle(corners, fill) => {
            let points = corners.map(|at| format!("{:.1},{:.1}", at.x, at.y)).join(" ");
            format!("<polygon points=\"{points}\" {}/>", painted("fill", fill))
        }
        Mark::Text { at, align, ref text, size, bold, ink, width } => {
            let anchor = match align {
                Align::Left => "",
                Align::Centre => " text-anchor=\"middle\"",
                Align::Right => " text-anchor=\"end\"",
            };
            let (weight, text) =
                (if bold { " font-weight=\"600\"" } else { "" }, escape(&shortened(text, size, width)));
            let (x, y, fill) = (at.x, at.y + 0.36 * size, hex(ink));
            format!(
                "<text x=\"{x:.1}\" y=\"{y:.1}\" font-size=\"{size}\" fill=\"{fill}\"{anchor}{weight}>{text}</text>"
            )
        }
        Mark::Glyph { centre, size, glyph, ink } => {
            let (path, stroke, scale) = (outline(glyph), hex(ink), size / 16.0);
            let transform = format!("translate({:.1} {:.1}) scale({scale:.2})", centre.x, centre.y);
            format!(
                "<path d=\"{path}\" transform=\"{transform}\" fill=\"none\" stroke=\"{stroke}\" stroke-linecap=\"round\"/>"
            )
        }
    }
}

/// On white, and needing no other file.
pub(crate) fn svg(model: &Model, overlay: &Overlay) -> String {
    let drawing = Drawing::of(model);
    let picture = Picture::new(&drawing, overlay, 1.0);
    let marks = picture.marks();
    let panels = marks.iter().filter_map(|mark| if let Mark::Panel { rect, .. } = mark { Some(*rect) } else { None });
    let all = panels.fold(picture.view, Rect::union).grown(16.0, 16.0);
    let (left, top, width, height) = (all.left, all.top, all.width(), all.height());
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"{left} {top} {width} {height}\" \
         font-family=\"Inter, sans-serif\" stroke-linejoin=\"round\">\n"
    );
    for mark in [Mark::Block(all, Ink::Canvas.into())].iter().chain(&marks) {
        let _ = writeln!(svg, "{}", element(mark));
    }
    svg + "</svg>\n"
}
