//! A model as a drawing: what each icon says, and the whole as SVG.

use std::fmt::Write;

use super::chart::Colour;
use super::escape::escape;
use super::overlay::{Badge, Overlay};
use crate::model::form::Variants;
use crate::model::names::{Id, Ref};
use crate::model::network::Direction;
use crate::model::policies::Policy;
use crate::model::quantity::Point;
use crate::model::units::{counted, thousands};
use crate::model::{Kind, Model};

/// The size of an icon, and what a result adds under it.
pub(crate) const CARD: Point = Point { x: 160.0, y: 48.0 };
pub(crate) const LINE: f32 = 15.0;
pub(crate) const BAR: f32 = 14.0;
/// About how many letters of small text fit across an icon.
const LETTERS: usize = 27;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Icon {
    pub id: Id,
    pub kind: Kind,
    /// Its index in the model's list of that kind.
    pub index: usize,
    /// The centre of its card, without what a result adds.
    pub at: Point,
    pub name: String,
    /// "×16", or empty.
    pub count: String,
    pub detail: String,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Line {
    /// None for a dashed line, which says "manages" or "is pinned to".
    pub link: Option<Id>,
    pub ends: [Id; 2],
    pub label: String,
    pub one_way: bool,
}

fn detail(model: &Model, kind: Kind, index: usize) -> String {
    let cores = |cores: u32| counted(cores.into(), "core");
    match kind {
        Kind::Host => format!("{}, {}", cores(model.hosts[index].cores), model.hosts[index].speed),
        Kind::Vm if model.vms[index].memory.0 == 0.0 => cores(model.vms[index].cores),
        Kind::Vm => format!("{}, {}", cores(model.vms[index].cores), model.vms[index].memory),
        Kind::Vmm if model.vms.is_empty() => model.vmms[index].scheduling.label(model),
        Kind::Vmm => {
            format!("{}, {}", model.vmms[index].allocation.label(model), model.vmms[index].scheduling.label(model))
        }
        Kind::Switch => format!("{} switch", model.switches[index].role.choice().label),
        Kind::Internet => format!("Internet, {}", model.internets[index].latency),
        Kind::Storage => model.storage[index].bandwidth.map_or("Storage".into(), |speed| format!("Storage, {speed}")),
        _ => model.notes[index].text.clone(),
    }
}

/// Notes first, so that they lie under the nodes.
pub(crate) fn icons(model: &Model) -> Vec<Icon> {
    let positions = model.positions();
    let parts = [Kind::Note].into_iter().chain(Kind::NODES).flat_map(|kind| model.parts(kind).enumerate());
    let icons = parts.map(|(index, part)| Icon {
        id: part.id(),
        kind: part.kind(),
        index,
        at: positions.get(&part.id()).copied().unwrap_or_default(),
        name: part.name().unwrap_or_default().into(),
        count: if part.count() == 1 { String::new() } else { format!("×{}", thousands(part.count())) },
        detail: detail(model, part.kind(), index),
    });
    icons.collect()
}

/// Dashed lines first. A VMM that lists many hosts gets none to them, since they would hide the network.
pub(crate) fn lines(model: &Model) -> Vec<Line> {
    let dashed =
        |from: Id, to: &Ref| Some(Line { link: None, ends: [from, to.id()?], label: String::new(), one_way: false });
    let several = model.vmms.len() > 1;
    let vms =
        model.vms.iter().filter_map(|vm| dashed(vm.id, vm.host.as_ref().or(vm.vmm.as_ref().filter(|_| several))?));
    let vmms = model
        .vmms
        .iter()
        .filter(|vmm| vmm.hosts.len() <= 4)
        .flat_map(|vmm| vmm.hosts.iter().filter_map(|host| dashed(vmm.id, host)));
    let links = model.links.iter().filter_map(|link| {
        let label = if link.bandwidth.0 < 1e17 { link.bandwidth.to_string() } else { String::new() };
        Some(Line {
            link: Some(link.id),
            ends: [link.from.id()?, link.to.id()?],
            label,
            one_way: link.direction == Direction::OneWay,
        })
    });
    vms.chain(vmms).chain(links).collect()
}

/// Breaks text between words, into at most `most` lines that fit an icon.
pub(crate) fn wrapped(text: &str, most: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for paragraph in text.lines() {
        let first = lines.len();
        for word in paragraph.split_whitespace() {
            match lines[first..].last_mut().filter(|line| line.chars().count() + word.chars().count() < LETTERS) {
                Some(line) => *line += &format!(" {word}"),
                None => lines.push(shortened(word, LETTERS)),
            }
        }
    }
    lines.truncate(most);
    lines
}

fn shortened(text: &str, most: usize) -> String {
    if text.chars().count() <= most { text.into() } else { text.chars().take(most - 1).chain(['…']).collect() }
}

/// The lines under an icon's card, and the height of the whole.
pub(crate) fn body(icon: &Icon, badge: Option<&Badge>) -> (Vec<String>, f32) {
    if icon.kind == Kind::Note {
        let lines = wrapped(&icon.detail, 40);
        let height = CARD.y.max(lines.len() as f32 * LINE + 16.0);
        return (lines, height);
    }
    let lines = badge.map_or(Vec::new(), |badge| wrapped(&badge.text, 4));
    let height =
        CARD.y + lines.len() as f32 * LINE + badge.map_or(0.0, |it| if it.cells.is_empty() { 4.0 } else { BAR + 8.0 });
    (lines, height)
}

/// The bars of a badge, each as its left, its width and its colour, within a width of 1. Each host's empty bar comes first.
pub(crate) fn bars(badge: &Badge) -> Vec<(f32, f32, Colour, f32)> {
    let (mut bars, step) = (Vec::new(), 1.0 / badge.cells.len().max(1) as f32);
    for (index, cell) in badge.cells.iter().enumerate() {
        let (mut left, width) = (index as f32 * step, step - if badge.cells.len() > 1 { 0.015 } else { 0.0 });
        bars.push((left, width, if badge.off.contains(&index) { Colour::Ink } else { Colour::Muted }, 0.0));
        for segment in cell {
            bars.push((left, width * segment.part.min(1.0), Colour::nth(segment.group.unwrap_or(0)), segment.busy));
            left += width * segment.part;
        }
    }
    bars
}

fn text(svg: &mut String, (x, y): (f32, f32), style: &str, text: &str) {
    let _ = writeln!(svg, "<text x=\"{x}\" y=\"{y}\" {style}>{}</text>", escape(text));
}

fn card(svg: &mut String, icon: &Icon, badge: Option<&Badge>) {
    let ((lines, height), left, top) = (body(icon, badge), icon.at.x - CARD.x / 2.0, icon.at.y - CARD.y / 2.0);
    let alarming = badge.is_some_and(|badge| badge.alarming);
    let fill = if icon.kind == Kind::Note { "#fff8dc" } else { "#ffffff" };
    let stroke = if icon.kind == Kind::Vm { Colour::nth(icon.index).hex() } else { "#aab2bf".into() };
    let _ = writeln!(
        svg,
        "<rect x=\"{left}\" y=\"{top}\" width=\"{}\" height=\"{height}\" rx=\"8\" fill=\"{fill}\" stroke=\"{stroke}\"/>",
        CARD.x
    );
    let mut y = top + 4.0;
    if icon.kind != Kind::Note {
        text(
            svg,
            (left + 10.0, top + 20.0),
            "font-size=\"13\" font-weight=\"600\"",
            &format!("{} {}", shortened(&icon.name, 19 - icon.count.len().min(12)), icon.count),
        );
        text(svg, (left + 10.0, top + 37.0), "fill=\"#606b7b\"", &shortened(&icon.detail, LETTERS));
        y = top + CARD.y - 3.0;
    }
    if let Some(badge) = badge.filter(|badge| !badge.cells.is_empty()) {
        for (from, width, colour, _) in bars(badge) {
            let (x, width) = (left + 10.0 + from * (CARD.x - 20.0), width * (CARD.x - 20.0));
            let _ = writeln!(
                svg,
                "<rect x=\"{x:.1}\" y=\"{y}\" width=\"{width:.1}\" height=\"{BAR}\" fill=\"{}\" stroke=\"#fff\" stroke-width=\"0.5\"/>",
                colour.hex()
            );
        }
        y += BAR + 2.0;
    }
    for line in lines {
        y += LINE;
        text(svg, (left + 10.0, y - 2.0), if alarming { "fill=\"#c62f2f\"" } else { "" }, &line);
    }
}

/// On white, and needing no other file.
pub(crate) fn svg(model: &Model, overlay: &Overlay) -> String {
    let icons = icons(model);
    let at: rustc_hash::FxHashMap<Id, Point> = icons.iter().map(|icon| (icon.id, icon.at)).collect();
    let extent =
        |read: &dyn Fn(&Icon) -> f32, pick: fn(f32, f32) -> f32| icons.iter().map(read).reduce(pick).unwrap_or(0.0);
    let (left, top) = (extent(&|it| it.at.x, f32::min) - CARD.x / 2.0 - 16.0, extent(&|it| it.at.y, f32::min) - CARD.y);
    let width = extent(&|it| it.at.x, f32::max) + CARD.x / 2.0 + 16.0 - left;
    let height = extent(&|it| it.at.y + body(it, overlay.badges.get(&it.id)).1, f32::max) - top;
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"{left} {top} {width} {height}\" \
         font-family=\"Inter, sans-serif\" font-size=\"10.5\" fill=\"#1d2430\">\n\
         <rect x=\"{left}\" y=\"{top}\" width=\"{width}\" height=\"{height}\" fill=\"#ffffff\"/>\n"
    );
    for line in lines(model) {
        let [Some(a), Some(b)] = line.ends.map(|end| at.get(&end)) else { continue };
        let load = line.link.and_then(|link| overlay.links.get(&link));
        let (dash, thickness) =
            (if line.link.is_some() { "none" } else { "5 4" }, 1.5 + 3.0 * load.map_or(0.0, |load| load.0));
        let _ = writeln!(
            svg,
            "<path d=\"M{} {}L{} {}\" stroke=\"#8a94a3\" stroke-width=\"{thickness}\" stroke-dasharray=\"{dash}\"/>",
            a.x, a.y, b.x, b.y
        );
        let label = load.map_or(line.label.clone(), |load| format!("{} {}", line.label, load.1));
        let style = "text-anchor=\"middle\" fill=\"#606b7b\" stroke=\"#fff\" stroke-width=\"3\" paint-order=\"stroke\"";
        text(&mut svg, ((a.x + b.x) / 2.0, (a.y + b.y) / 2.0 + 4.0), style, &label);
    }
    icons.iter().for_each(|icon| card(&mut svg, icon, overlay.badges.get(&icon.id)));
    svg + "</svg>\n"
}
