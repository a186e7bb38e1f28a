//! How frames, lines and icons look. Text never shrinks below a readable size: as a drawing gets smaller, it says less.

use rustc_hash::FxHashMap;

use super::marks::{Align, Glyph, Ink, Mark, Paint, shortened, text_width};
use super::{Caption, Drawing, Line, Style};
use crate::model::Kind;
use crate::model::layout::{Card, Frame, HEAD, LINE, MARGIN, Rect, wrapped};
use crate::model::names::Id;
use crate::model::problem::Severity;
use crate::model::quantity::Point;
use crate::report::chart::Colour;
use crate::report::overlay::{Badge, Member, Overlay};

/// The size on the screen of the smallest text.
pub(super) const MIN_TEXT: f32 = 10.0;
/// Below these zooms an icon loses its glyph, then its details, and then its name.
const ILLUSTRATED: f32 = 0.8;
const DETAILED: f32 = 0.66;
pub(crate) const NAMED: f32 = 0.25;
/// Below this zoom, names need the space of the buttons that fold.
pub(crate) const WITH_BUTTONS: f32 = 0.4;
/// With more lines in view, they have no labels.
pub(crate) const MAX_LABELS: usize = 32;
const SMALL: f32 = 10.5;
const RADIUS: f32 = 8.0;
const FRAME: Paint = Paint(Ink::Accent, 0.045);

/// What the canvas adds to a picture, and an export does not.
#[derive(Clone, Copy)]
pub(crate) struct Emphasis<'a> {
    pub is_selected: &'a dyn Fn(Id) -> bool,
    /// The one host or VM that is selected in its group.
    pub member: Option<Member>,
    /// What the pointer is on.
    pub pointed: Option<Member>,
    pub problems: &'a FxHashMap<Id, Severity>,
    /// Whether cards and frames have buttons that fold them.
    pub editable: bool,
}

pub(crate) struct Picture<'a> {
    pub drawing: &'a Drawing,
    pub overlay: &'a Overlay,
    /// Points of the screen for each of the canvas.
    pub zoom: f32,
    /// Bars outside it are left out.
    pub view: Rect,
    pub emphasis: Option<Emphasis<'a>>,
}

fn alarm(severity: Severity) -> Ink {
    if severity == Severity::Error { Ink::Error } else { Ink::Warning }
}

/// VMs have the colours of the charts.
fn tint(card: &Card) -> Ink {
    match card.kind {
        Kind::Vm => Ink::Chart(Colour::vm(card.index)),
        Kind::Vmm | Kind::Workload | Kind::Broker => Ink::Accent,
        _ => Ink::Weak,
    }
}

impl<'a> Picture<'a> {
    /// Of the whole drawing, with nothing selected.
    pub(crate) fn new(drawing: &'a Drawing, overlay: &'a Overlay, zoom: f32) -> Self {
        Self { drawing, overlay, zoom, view: drawing.layout.bounds().unwrap_or_default(), emphasis: None }
    }

    /// Everything, from the bottom up.
    pub(crate) fn marks(&self) -> Vec<Mark> {
        let (drawing, mut marks) = (self.drawing, Vec::new());
        drawing.layout.frames.iter().for_each(|frame| self.frame(frame, &mut marks));
        drawing.lines.iter().for_each(|line| self.line(line, drawing.lines.len() <= MAX_LABELS, &mut marks));
        drawing.layout.shown().for_each(|(card, _)| self.icon(card, &mut marks));
        drawing.layout.frames.iter().for_each(|frame| self.title(frame, &mut marks));
        self.activity(&mut marks);
        marks
    }

    /// The length on the canvas of so many points of the screen.
    pub(super) fn points(&self, points: f32) -> f32 {
        points / self.zoom
    }

    pub(super) fn readable(&self, size: f32) -> f32 {
        size.max(self.points(MIN_TEXT))
    }

    pub(super) fn text(&self, at: Point, align: Align, text: impl Into<String>, ink: Ink, width: f32) -> Mark {
        Mark::Text { at, align, text: text.into(), size: self.readable(SMALL), bold: false, ink, width }
    }

    pub(super) fn is_selected(&self, id: Id) -> bool {
        self.emphasis.is_some_and(|it| (it.is_selected)(id))
    }

    fn has_buttons(&self) -> bool {
        self.zoom >= WITH_BUTTONS && self.emphasis.is_some_and(|it| it.editable)
    }

    fn problem(&self, id: Id) -> Option<Severity> {
        self.emphasis?.problems.get(&id).copied()
    }

    /// Its background and its border, which lie under the lines.
    pub(crate) fn frame(&self, frame: &Frame, marks: &mut Vec<Mark>) {
        let (rect, radius) = (frame.rect, 12.0);
        let selected = self.is_selected(self.drawing.layout.cards[frame.vmm].id);
        let paint = Paint(Ink::Accent, if selected { 0.9 } else { 0.35 });
        marks.push(Mark::Panel { rect, radius, fill: FRAME });
        marks.push(Mark::Outline { rect, radius, width: self.points(1.0), paint });
    }

    /// The title of a frame. It stands above a frame that is too small on the screen to hold it.
    pub(crate) fn title(&self, frame: &Frame, marks: &mut Vec<Mark>) {
        let (caption, title, size) = (&self.drawing.captions[frame.vmm], frame.title(), self.readable(11.5));
        if title.width() < 4.0 * size {
            return;
        }
        let is_inside = size < title.height();
        let y = if is_inside { title.centre().y } else { title.top - 0.7 * size };
        let left = title.left + if is_inside && self.has_buttons() { 26.0 } else { 10.0 };
        let (width, long) = (title.right - left - 8.0, format!("Datacenter of {}", caption.name));
        let text = if text_width(&long, size) <= width { long } else { caption.name.clone() };
        let (named, held) = (1.06 * text_width(&text, size), text_width(&caption.holds, self.readable(SMALL)));
        let used = named + self.points(8.0);
        // Lines pass under the words.
        let words = if used + held <= width { used + held } else { named.min(width) };
        let rect = Rect::new(left, y, words, 0.0).grown(2.0, 0.5 * size);
        let fills = [Ink::Canvas.into(), FRAME].into_iter().filter(|_| is_inside && self.zoom >= DETAILED);
        marks.extend(fills.map(|fill| Mark::Block(rect, fill)));
        marks.push(Mark::Text {
            at: Point { x: left, y },
            align: Align::Left,
            text,
            size,
            bold: true,
            ink: Ink::Accent,
            width,
        });
        if used + held <= width {
            marks.push(self.text(Point { x: left + used, y }, Align::Left, &caption.holds, Ink::Weak, width));
        }
    }

    pub(crate) fn line(&self, line: &Line, labelled: bool, marks: &mut Vec<Mark>) {
        let (ends, load) = (line.ends, line.link.and_then(|link| self.overlay.links.get(&link)));
        let (level, selected) = (load.map_or(0.0, |it| it.0), line.link.is_some_and(|link| self.is_selected(link)));
        let paint = match (line.link.and_then(|link| self.problem(link)), line.style) {
            _ if selected => Ink::Accent.into(),
            (Some(severity), _) => alarm(severity).into(),
            _ if level < 0.0 => Ink::Error.into(),
            (None, Style::Flow) => Paint(Ink::Accent, 0.75),
            _ => Paint(Ink::Weak, if self.zoom < NAMED { 0.35 } else { 0.7 }),
        };
        let thickness = 1.5 + 3.0 * level.max(0.0) + f32::from(u8::from(selected));
        let width = self.points((thickness * self.zoom.min(1.0)).max(1.0));
        let (length, dashed) = (ends[0].distance(ends[1]), line.style == Style::Relation || level < 0.0);
        let has_arrow = matches!(line.style, Style::Flow | Style::Link { one_way: true }) && self.zoom >= NAMED;
        let head = if has_arrow && length > 0.0 { (self.points(6.0) + 4.0).min(length) / length } else { 0.0 };
        let (tip, base) = (ends[1], ends[1].towards(ends[0], head));
        marks.push(Mark::Line { ends: [ends[0], base], width, paint, dashed: dashed && self.zoom >= NAMED });
        if level > 0.01 && paint.0 == Ink::Weak {
            let paint = Paint(Ink::Chart(Colour::TRANSFER), (level * 1.4).min(1.0));
            marks.push(Mark::Line { ends: [ends[0], base], width, paint, dashed: false });
        }
        if head > 0.0 {
            let side = Point { x: 0.45 * (base.y - tip.y), y: 0.45 * (tip.x - base.x) };
            marks.push(Mark::Triangle([tip, base + side, base - side], paint));
        }
        if labelled && self.zoom >= DETAILED {
            self.label(ends, [&line.label, load.map_or("", |it| &it.1)], marks);
        }
    }

    /// Above and below a level line, beside an upright one, and across any other. Words that would reach the icons are left out.
    fn label(&self, [a, b]: [Point; 2], words: [&str; 2], marks: &mut Vec<Mark>) {
        let (middle, size, span) = (a.towards(b, 0.5), self.readable(SMALL), Rect::between(a, b));
        if span.height() < 0.2 * span.width() {
            for (words, side) in words.into_iter().zip([-0.9, 0.9]) {
                if !words.is_empty() && text_width(words, size) + 4.0 <= span.width() {
                    let at = Point { y: middle.y + side * size, ..middle };
                    marks.push(self.text(at, Align::Centre, words, Ink::Weak, 400.0));
                }
            }
            return;
        }
        let text = words.into_iter().filter(|it| !it.is_empty()).collect::<Vec<_>>().join(", ");
        if span.width() < 0.1 * span.height() && span.height() >= 1.2 * size {
            let at = Point { x: middle.x + self.points(6.0), ..middle };
            return marks.extend((!text.is_empty()).then(|| self.text(at, Align::Left, text, Ink::Weak, 400.0)));
        }
        let rect = Rect::between(middle, middle).grown(text_width(&text, size) / 2.0 + 3.0, 0.65 * size);
        if !text.is_empty() && (span.height() >= rect.height() + 6.0 || span.width() >= rect.width() + 6.0) {
            marks.push(Mark::Panel { rect, radius: 4.0, fill: Paint(Ink::Canvas, 0.92) });
            marks.push(self.text(middle, Align::Centre, text, Ink::Weak, 400.0));
        }
    }

    pub(crate) fn icon(&self, index: usize, marks: &mut Vec<Mark>) {
        let (card, caption) = (&self.drawing.layout.cards[index], &self.drawing.captions[index]);
        let (problem, selected) = (self.problem(card.id), self.is_selected(card.id));
        let pointed = self.emphasis.is_some_and(|it| it.pointed.is_some_and(|it| it.part == card.id));
        let is_tiny = self.zoom * card.rect.height() < MIN_TEXT;
        let badge = self.overlay.badges.get(&card.id).filter(|_| !is_tiny || card.kind == Kind::Vm);
        let alarming = badge.is_some_and(|badge| badge.alarming);
        let marked =
            (selected || pointed).then_some(Ink::Accent).or(problem.map(alarm)).or(alarming.then_some(Ink::Error));
        if is_tiny {
            let rect = card.rect.grown(0.0, (self.points(1.5) - card.rect.height()).max(0.0));
            return marks.push(Mark::Block(rect, marked.unwrap_or(tint(card)).into()));
        }
        if self.zoom < NAMED {
            // Blocks are much cheaper to draw than panels, and thousands of icons may be in view.
            let border = self.points(1.0);
            marks
                .push(Mark::Block(card.rect.grown(border, border), marked.map_or(Paint(tint(card), 0.7), Paint::from)));
            marks.push(Mark::Block(card.rect, Ink::Card.into()));
            return self.bars(index, marks);
        }
        // The cause of an alarm is given in full, under the card.
        let cause = badge.filter(|_| alarming && card.bars.is_none() && self.zoom >= DETAILED);
        let cause = cause.map_or(Vec::new(), |badge| wrapped(&badge.text, 5));
        let rect = Rect { bottom: card.rect.bottom + LINE * cause.len().saturating_sub(1) as f32, ..card.rect };
        let outline = marked.map_or(Paint(Ink::Weak, 0.55), Paint::from);
        let mut panel = |rect: Rect, width: f32| {
            marks.push(Mark::Panel { rect, radius: RADIUS, fill: Ink::Card.into() });
            if card.kind == Kind::Note {
                marks.push(Mark::Panel { rect, radius: RADIUS, fill: Paint(Ink::Chart(Colour::WAITING), 0.14) });
            }
            marks.push(Mark::Outline { rect, radius: RADIUS, width: self.points(width), paint: outline });
        };
        // A second card behind it shows that it holds more.
        if card.folded == Some(true) {
            panel(rect.moved(Point { x: 3.0, y: 3.0 }), 1.0);
        }
        panel(rect, if selected { 2.0 } else { 1.0 });
        self.bars(index, marks);
        match card.kind {
            Kind::Note => self.note(card, caption, marks),
            _ if self.zoom < DETAILED => self.brief(card, caption, badge, marks),
            _ => self.details(card, caption, badge, &cause, marks),
        }
        if let Some(button) = self.drawing.fold_button(index).filter(|_| self.has_buttons()) {
            let glyph = if card.folded == Some(true) { Glyph::Folded } else { Glyph::Unfolded };
            marks.push(Mark::Glyph { centre: button.centre(), size: self.readable(13.0), glyph, ink: Ink::Weak });
        }
        if let Some(severity) = problem {
            let (centre, radius) = (Point { x: rect.right, y: rect.top }, self.points(8.0));
            let rect = Rect::between(centre, centre).grown(radius, radius);
            marks.push(Mark::Panel { rect, radius, fill: alarm(severity).into() });
            marks.push(Mark::Glyph { centre, size: self.points(13.0), glyph: Glyph::Alert, ink: Ink::Card });
        }
    }

    fn note(&self, card: &Card, caption: &Caption, marks: &mut Vec<Mark>) {
        let step = LINE.max(self.readable(SMALL));
        let lines = wrapped(&caption.detail, (((card.rect.height() - 8.0) / step) as usize).max(1));
        let top = card.rect.centre().y - step * (lines.len() as f32 - 1.0) / 2.0;
        marks.extend(lines.into_iter().zip(0u8..).map(|(line, row)| {
            let at = Point { x: card.rect.left + MARGIN, y: top + step * f32::from(row) };
            self.text(at, Align::Left, line, Ink::Text, card.rect.width() - 1.5 * MARGIN)
        }));
    }

    /// A long name is shortened so that the count fits.
    fn name(&self, card: &Card, caption: &Caption, at: Point, marks: &mut Vec<Mark>) {
        let has_button = self.has_buttons() && card.folded.is_some();
        let (size, width) = (self.readable(13.0), card.rect.right - at.x - if has_button { 22.0 } else { 4.0 });
        let times = Some(caption.times()).filter(|times| text_width(times, size) < 0.6 * width).unwrap_or_default();
        let name = shortened(&caption.name, size, (width - text_width(&times, size)) / 1.04);
        let text = if times.is_empty() { caption.name.clone() } else { name + &times };
        marks.push(Mark::Text { at, align: Align::Left, text, size, bold: true, ink: Ink::Text, width });
    }

    /// The name, and one more line if there is space for it.
    fn brief(&self, card: &Card, caption: &Caption, badge: Option<&Badge>, marks: &mut Vec<Mark>) {
        let (x, size) = (card.rect.left + MARGIN, self.readable(SMALL));
        let head = if card.bars.is_some() { Rect { bottom: card.rect.top + HEAD.y, ..card.rect } } else { card.rect };
        let half = if head.height() >= 2.4 * size { 0.57 * size } else { 0.0 };
        self.name(card, caption, Point { x, y: head.centre().y - half }, marks);
        if half > 0.0 {
            let (text, ink) =
                badge.filter(|it| it.alarming).map_or((&caption.detail, Ink::Weak), |it| (&it.text, Ink::Error));
            marks.push(self.text(Point { x, y: head.centre().y + half }, Align::Left, text, ink, head.right - x - 2.0));
        }
    }

    /// What a run says replaces the status, or the detail of a card that has no line for a status.
    fn details(&self, card: &Card, caption: &Caption, badge: Option<&Badge>, cause: &[String], marks: &mut Vec<Mark>) {
        let (rect, illustrated) = (card.rect, self.zoom >= ILLUSTRATED);
        let at = |x: f32, y: f32| Point { x: rect.left + x, y: rect.top + y };
        let indent = if illustrated { 39.0 } else { MARGIN };
        if illustrated {
            let tile = Rect::new(rect.left + 7.0, rect.top + 7.0, 26.0, 26.0);
            marks.push(Mark::Panel { rect: tile, radius: 6.0, fill: Paint(tint(card), 0.16) });
            marks.push(Mark::Glyph {
                centre: tile.centre(),
                size: 17.0,
                glyph: Glyph::Kind(card.kind),
                ink: tint(card),
            });
        } else if card.kind == Kind::Vm {
            let edge = Rect::new(rect.left + 2.0, rect.top + 7.0, 3.0, rect.height() - 14.0);
            marks.push(Mark::Block(edge, tint(card).into()));
        }
        self.name(card, caption, at(indent, 13.0), marks);
        let said = badge.filter(|badge| !badge.text.is_empty()).map(|badge| badge.text.replace('\n', ", "));
        let ink = if badge.is_some_and(|badge| badge.alarming) { Ink::Error } else { Ink::Text };
        let mut line = |x: f32, y: f32, text: &str, ink: Ink| {
            marks.push(self.text(at(x, y), Align::Left, text, ink, rect.width() - x - 4.0));
        };
        if rect.height() <= HEAD.y {
            return line(
                indent,
                28.5,
                said.as_ref().unwrap_or(&caption.detail),
                said.as_ref().map_or(Ink::Weak, |_| ink),
            );
        }
        line(indent, 28.5, &caption.detail, Ink::Weak);
        let last = rect.height() - 10.0;
        match said {
            _ if !cause.is_empty() => {
                cause.iter().zip(0u8..).for_each(|(text, row)| line(MARGIN, last + LINE * f32::from(row), text, ink));
            }
            Some(said) => line(MARGIN, last, &said, ink),
            None if card.kind == Kind::Vmm && card.bars.is_some() => line(MARGIN, last, &caption.holds, Ink::Weak),
            None => line(MARGIN, last, &caption.status, Ink::Weak),
        }
    }
}
